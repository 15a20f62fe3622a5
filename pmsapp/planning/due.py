"""The due list: each due point seen from a given day."""

from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.frames import dates, day_number, day_numbers, floats, ints, rows
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.planning.due_points import due_points
from pmsapp.planning.fleet import Fleet, load_fleet
from pmsapp.planning.wear_due import with_wear
from pmsapp.register.policy import Policy
from pmsapp.settings import DAYS_PER_MONTH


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


def due_work(fleet: Fleet) -> pd.DataFrame:
    """Every job on every component, most urgent first. `open` marks those that need a look."""
    today = day_number(fleet.today)
    items = with_wear(fleet, due_status(fleet))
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
    items["note"] = [" ".join(_remarks(item)) for item in rows(items)]
    order = ["urgency", "due_date", "ship", "engine_id", "job_id", "position"]
    return items.sort_values(order, ignore_index=True)


def stale_engines(fleet: Fleet) -> pd.DataFrame:
    """Engines in service with no recent reading; `read_date` is missing if they have none."""
    engines = fleet.in_service.engines[["ship", "engine"]].join(fleet.log.engines["read_day"])
    stale = engines[_is_stale(engines["read_day"], fleet)]
    return stale.assign(read_date=dates(stale["read_day"]))


def describe_stale(fleet: Fleet, only: str | None = None) -> list[str]:
    """A sentence for each ship with stale engines, or for the one named."""
    sentences = []
    engine_counts = fleet.in_service.engines["ship"].value_counts()
    stale = stale_engines(fleet)
    for ship, engines in (stale if only is None else stale[stale["ship"] == only]).groupby("ship"):
        which = ""
        if len(engines) < engine_counts[ship]:
            which = f" for {words.listing(engines['engine'])}"
            which = which if len(engines) <= 3 else f" for {len(engines)} engines"
        last = engines["read_date"].max()
        since = "at all" if pd.isna(last) else f"since {last:%Y-%m-%d}"
        sentences.append(f"{ship} is stale: no running hours{which} {since}.")
    return sentences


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
