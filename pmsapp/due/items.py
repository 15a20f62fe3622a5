"""The due list: each due point seen from a given day."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.frames import (
    Record,
    dates,
    day_number,
    day_numbers,
    floats,
    ints,
    records,
    rows,
    text,
)
from pmsapp.core.settings import DAYS_PER_MONTH
from pmsapp.fleet.due_points import due_points
from pmsapp.fleet.snapshot import Fleet, load_fleet
from pmsapp.i18n import words
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.register.policy import Policy
from pmsapp.wear.due import with_wear
from pmsapp.wear.laws import WearLaws

_NOTED = [
    *("wear_note", "reason", "until_h", "until_date", "status", "forecast_passed", "estimated"),
    *("due_h", "current_h", "interval_months", "since_h", "since_day", "calendar_day", "now_h"),
    *("forecast_day", "remaining_h", "use_h_per_day"),
]


class Status(StrEnum):
    """Most urgent first."""

    OVERDUE = "overdue"
    DUE = "due"
    POSTPONED = "postponed"
    UNKNOWN = "unknown"
    OK = "ok"


def load_fleet_as_of(session: Session, as_of: date, today: date, ship: str | None) -> Fleet:
    """A past day sees the log as far as that day.

    Today sees all of it, since a ship east of the office is already writing tomorrow's date.
    """
    return load_fleet(session, as_of, ship=ship, log_until=as_of if as_of < today else None)


def due_status(fleet: Fleet) -> pd.DataFrame:
    """The due points with their `status`: the due list without wear, dates, notes and order."""
    items = due_points(fleet).join(fleet.log.engines, on="engine_id")
    items["remaining_h"] = (items["due_h"] - items["now_h"]).round(6)
    items["forecast_day"] = _forecast_day(fleet, items)
    return items.assign(status=_status(items, day_number(fleet.today), fleet.policy))


def due_work(fleet: Fleet, wear_laws: WearLaws | None = None) -> pd.DataFrame:
    """Every job on every component, most urgent first. `open` marks those that need a look."""
    today = day_number(fleet.today)
    items = with_wear(fleet, due_status(fleet), wear_laws)
    worn = items["wear"].notna() & ~items["status"].isin([Status.OVERDUE, Status.POSTPONED])
    items["status"] = items["status"].mask(worn, Status.DUE.value)
    due_day = np.fmin.reduce(floats(items[["forecast_day", "calendar_day", "wear_day"]]), axis=1)
    items = items.assign(
        due_date=dates(due_day),
        calendar_date=dates(items["calendar_day"]),
        forecast_date=dates(items["forecast_day"]),
        since_date=dates(items["since_day"]),
        stale=items["current_h"].notna() & _is_stale(items["read_day"], fleet),
        forecast_passed=(items["forecast_day"] < today) & (items["remaining_h"] > 0),
        urgency=items["status"].map({status: rank for rank, status in enumerate(Status)}),
    )
    items["open"] = (items["status"] != Status.OK) | items["forecast_passed"]
    items["note"] = text([" ".join(_remarks(item)) for item in rows(items[_NOTED])], items.index)
    return most_urgent_first(items)


def most_urgent_first(items: pd.DataFrame) -> pd.DataFrame:
    order = ["urgency", "due_date", "ship", "engine_id", "job_id", "position"]
    return items.sort_values(order, ignore_index=True)


def engine_states(fleet: Fleet) -> pd.DataFrame:
    """Each engine's hours. `stale`: in service, with no recent reading or (no `read_date`) none."""
    engines = fleet.register.engines[["ship_id", "ship", "engine"]].join(fleet.log.engines)
    serving = engines.index.isin(fleet.in_service.engines.index)
    stale = serving & _is_stale(engines["read_day"], fleet)
    return engines.assign(serving=serving, stale=stale, read_date=dates(engines["read_day"]))


def stale_engines(fleet: Fleet) -> pd.DataFrame:
    engines = engine_states(fleet)
    return engines[engines["stale"]]


def describe_stale(fleet: Fleet, only: str | None = None) -> list[str]:
    """A sentence for each ship with stale engines, or for the one named."""
    engines = engine_states(fleet)
    return [ship["sentence"] for ship in quiet_ships(engines) if only in (None, ship["ship"])]


def quiet_ships(engines: pd.DataFrame) -> list[Record]:
    """From `engine_states`, by name: those with `stale` engines, of so many `engines` in all."""
    counts = engines.loc[engines["serving"], "ship_id"].value_counts().to_dict()
    own: dict[int, list[Record]] = {}
    for engine in records(
        engines.loc[engines["stale"], ["ship_id", "ship", "engine", "read_date"]]
    ):
        own.setdefault(engine["ship_id"], []).append(engine)
    ships = [_quiet_ship(stale, counts[ship_id]) for ship_id, stale in own.items()]
    return sorted(ships, key=lambda ship: ship["ship"])


def _quiet_ship(stale: list[Record], engines: int) -> Record:
    ship, names = stale[0], [engine["engine"] for engine in stale]
    last = max(filter(None, (engine["read_date"] for engine in stale)), default=None)
    which = f" for {words.listing(names) if len(names) <= 3 else f'{len(names)} engines'}"
    since = f"since {last:%Y-%m-%d}" if last else "at all"
    lack = f"no running hours{which if len(names) < engines else ''} {since}"
    sentence = f"{ship['ship']} is stale: {lack}."
    return ship | {"stale": len(names), "engines": engines, "read_date": last, "sentence": sentence}


def _is_stale(read_day: "pd.Series[float]", fleet: Fleet) -> "pd.Series[bool]":
    return ~(day_number(fleet.today) - read_day < fleet.policy.stale_days)


def _forecast_day(fleet: Fleet, items: pd.DataFrame) -> "pd.Series[float]":
    """When the hours will be reached at recent use, or when they were."""
    use = items["use_h_per_day"]
    ahead = items["now_day"] + np.floor(items["remaining_h"] / use.where(use > 0) + 1e-9)
    passed = fleet.log.timeline.day_at(ints(items["engine_id"]), floats(items["due_h"]))
    return pd.Series(np.where(items["remaining_h"] > 0, ahead, passed), index=items.index)


def _status(items: pd.DataFrame, today: float, policy: Policy) -> "pd.Series[str]":
    """Only reported hours decide; a forecast can hold a job back from `due`, and no more."""
    share = policy.due_percent / 100
    remaining_h, days_left = items["remaining_h"], items["calendar_day"] - today
    overdue = (remaining_h < 0) | (days_left < 0)
    # Without a forecast, as for an idle engine, suppose that it may run round the clock.
    days_to_go = (items["forecast_day"] - today).fillna(remaining_h / HOURS_PER_DAY)
    due = (remaining_h <= share * items["current_h"] + 1e-9) & (days_to_go <= policy.due_days)
    window = (share * DAYS_PER_MONTH * items["interval_months"]).clip(upper=policy.due_days)
    due |= days_left <= window
    unknown = items["current_h"].notna() & remaining_h.isna()
    unknown |= items["interval_months"].notna() & days_left.isna()
    until_day = day_numbers(items["until_date"])
    postponed = (
        items["reason"].notna() & ~(items["now_h"] > items["until_h"]) & ~(today > until_day)
    )
    status = np.select(
        [postponed, overdue, due, unknown],
        [Status.POSTPONED, Status.OVERDUE, Status.DUE, Status.UNKNOWN],
        Status.OK,
    )
    return pd.Series(status, index=items.index, dtype="str")


def _remarks(item: Any) -> Iterator[str]:
    if item.wear_note:
        yield item.wear_note
    if isinstance(item.reason, str):
        limits = [words.hours(item.until_h)] if pd.notna(item.until_h) else []
        limits += [f"{item.until_date:%Y-%m-%d}"] if pd.notna(item.until_date) else []
        verb = "Postponed" if item.status == Status.POSTPONED else "Was postponed"
        yield f"{verb} until {words.listing(limits, 'or')}: {item.reason.rstrip('.')}."
    yield from _what_is_missing(item)
    if item.forecast_passed:
        yield "Probably passed at recent use; new running hours will tell."
    if item.estimated and pd.notna(item.due_h):
        yield "Its last hours are estimated from the readings."


def _what_is_missing(item: Any) -> Iterator[str]:
    by_hours, by_calendar = pd.notna(item.current_h), pd.notna(item.interval_months)
    if not (by_hours or by_calendar):
        return
    if pd.isna(item.since_h) and pd.isna(item.since_day):
        yield "Never logged, and the part's age is unknown. Enter when it was last done."
    elif by_hours and pd.isna(item.due_h):
        yield "The hours at which it was last done are unknown. Add them to that entry."
    elif by_calendar and pd.isna(item.calendar_day):
        yield "The date on which it was last done is unknown. Enter it."
    elif by_hours and pd.isna(item.now_h):
        yield "The engine has no running hours yet."
    elif by_hours and pd.isna(item.forecast_day) and item.remaining_h > 0:
        idle = item.use_h_per_day == 0
        yield f"No forecast: {'the engine is idle' if idle else 'it needs readings on two days'}."
