"""The due list: each due point seen from a given day."""

from datetime import date
from enum import StrEnum
from typing import TypedDict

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
)
from pmsapp.core.rows import Frame
from pmsapp.due import messages
from pmsapp.due.notes import due_notes
from pmsapp.fleet.due_points import DuePoint, due_points
from pmsapp.fleet.snapshot import Fleet, load_fleet
from pmsapp.i18n.message import Message
from pmsapp.logbook.log import EngineHours
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.register.calendar import CalendarInterval
from pmsapp.register.policy import Policy
from pmsapp.wear.due import with_wear
from pmsapp.wear.laws import WearLaws

_HOURS = ["now_h", "now_day", "read_day", "use_h_per_day"]
_MOST_NAMED = 3


class Status(StrEnum):
    """Most urgent first."""

    OVERDUE = "overdue"
    DUE = "due"
    POSTPONED = "postponed"
    UNKNOWN = "unknown"
    OK = "ok"


class DueStatus(DuePoint):
    """A due point as seen from the fleet's `today`."""

    now_h: float | None
    """This and the next three are the machine's `EngineHours`."""
    now_day: float | None
    read_day: float | None
    use_h_per_day: float | None
    remaining_h: float | None
    """From the last hours reported. It is negative once the due hours have passed."""
    forecast_day: float | None
    """When the due hours will be reached at recent use, or when they were."""
    status: Status


class DueItem(DueStatus):
    """A row of the due list. A worn part without a job has one too, with a `job_id` below 0."""

    wear: str | None
    """How the component is worn, on the one job that this calls for."""
    wear_day: float | None
    """When the wear calls for that job."""
    wear_note: Message
    due_date: date | None
    """The soonest of `calendar_date`, `forecast_date` and `wear_day`."""
    calendar_date: date | None
    forecast_date: date | None
    since_date: date | None
    stale: bool
    """The job goes by hours, and the machine has no recent running hours."""
    forecast_passed: bool
    """The forecast date has passed, though the reported hours are not due yet."""
    urgency: int
    """The place of its status in `Status`."""
    open: bool
    """It needs attention."""
    note: Message


class EngineState(EngineHours):
    ship_id: int
    ship: str
    engine: str
    metered: bool
    serving: bool
    """It is not retired."""
    stale: bool
    """It is in service and has a meter, but no recent reading."""
    read_date: date | None


class StaleShip(TypedDict):
    """A ship with machines that have no recent running hours."""

    ship_id: int
    ship: str
    engine: str
    """The first of those machines."""
    stale: int
    """How many they are."""
    engines: int
    """How many with a meter she has in service."""
    read_date: date | None
    """Their latest reading."""
    sentence: Message


def load_fleet_as_of(session: Session, as_of: date, today: date, ship: str | None) -> Fleet:
    """A past day sees the log as far as that day.

    Today sees all of it, since a ship east of the office is already writing tomorrow's date.
    """
    return load_fleet(session, as_of, ship=ship, log_until=as_of if as_of < today else None)


def due_status(fleet: Fleet) -> Frame[DueStatus]:
    """Return the due list without its wear, dates, notes and order."""
    items = due_points(fleet).join(fleet.log.engines[_HOURS], on="engine_id")
    items["remaining_h"] = (items["due_h"] - items["now_h"]).round(6)
    items["forecast_day"] = _forecast_day(fleet, items)
    items["status"] = _status(items, day_number(fleet.today), fleet.policy)
    return DueStatus.frame(items)


def due_work(fleet: Fleet, wear_laws: WearLaws | None = None) -> Frame[DueItem]:
    """Return every job on every component, most urgent first."""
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
    items["note"] = due_notes(items, postponed=np.asarray(items["status"] == Status.POSTPONED))
    return most_urgent_first(DueItem.frame(items))


def most_urgent_first(items: Frame[DueItem]) -> Frame[DueItem]:
    order = ["urgency", "due_date", "ship", "engine_id", "job_id", "position"]
    return items.sort_values(order, ignore_index=True)


def engine_states(fleet: Fleet) -> Frame[EngineState]:
    engines = fleet.log.engines.reindex(fleet.register.engines.index)
    engines = engines.join(fleet.register.engines[["ship_id", "ship", "engine", "metered"]])
    serving = engines.index.isin(fleet.in_service.engines.index)
    stale = serving & engines["metered"] & _is_stale(engines["read_day"], fleet)
    read_date = dates(engines["read_day"])
    return EngineState.frame(engines.assign(serving=serving, stale=stale, read_date=read_date))


def stale_engines(fleet: Fleet) -> Frame[EngineState]:
    engines = engine_states(fleet)
    return engines[engines["stale"]]


def describe_stale(fleet: Fleet, only: str | None = None) -> list[Message]:
    """Return a sentence for each ship that lacks recent running hours, or for the one named."""
    engines = engine_states(fleet)
    return [ship["sentence"] for ship in stale_ships(engines) if only in (None, ship["ship"])]


def stale_ships(engines: Frame[EngineState]) -> list[StaleShip]:
    """Return, by name, the ships with machines that have no recent running hours."""
    counts = (
        engines.loc[engines["serving"] & engines["metered"], "ship_id"].value_counts().to_dict()
    )
    own: dict[int, list[Record]] = {}
    for engine in records(
        engines.loc[engines["stale"], ["ship_id", "ship", "engine", "read_date"]]
    ):
        own.setdefault(engine["ship_id"], []).append(engine)
    ships = [_stale_ship(stale, counts[ship_id]) for ship_id, stale in own.items()]
    return sorted(ships, key=lambda ship: ship["ship"])


def _stale_ship(stale: list[Record], engines: int) -> StaleShip:
    ship, names = stale[0]["ship"], [engine["engine"] for engine in stale]
    last = max(filter(None, (engine["read_date"] for engine in stale)), default=None)
    if len(names) == engines:
        text = messages.SHIP_NO_HOURS_SINCE if last else messages.SHIP_NO_HOURS
        sentence = text(ship=ship, day=last)
    elif len(names) <= _MOST_NAMED:
        text = messages.NAMED_NO_HOURS_SINCE if last else messages.NAMED_NO_HOURS
        sentence = text(ship=ship, day=last, engines=names)
    else:
        text = messages.MANY_NO_HOURS_SINCE if last else messages.MANY_NO_HOURS
        sentence = text(ship=ship, day=last, count=len(names))
    return StaleShip(
        ship_id=stale[0]["ship_id"],
        ship=ship,
        engine=names[0],
        stale=len(names),
        engines=engines,
        read_date=last,
        sentence=sentence,
    )


def _is_stale(read_day: "pd.Series[float]", fleet: Fleet) -> "pd.Series[bool]":
    return ~(day_number(fleet.today) - read_day < fleet.policy.stale_days)


def _forecast_day(fleet: Fleet, items: pd.DataFrame) -> "pd.Series[float]":
    use = items["use_h_per_day"]
    ahead = items["now_day"] + np.floor(items["remaining_h"] / use.where(use > 0) + 1e-9)
    passed = fleet.log.timeline.day_at(ints(items["engine_id"]), floats(items["due_h"]))
    return pd.Series(np.where(items["remaining_h"] > 0, ahead, passed), index=items.index)


def _status(items: pd.DataFrame, today: float, policy: Policy) -> "pd.Series[str]":
    """Only reported hours decide; a forecast can hold a job back from `due`, and no more."""
    share = policy.due_percent / 100
    remaining_h, days_left = items["remaining_h"], items["calendar_day"] - today
    overdue = (remaining_h < 0) | (days_left < 0)
    # Without a forecast, as for an idle machine, suppose that it may run round the clock.
    days_to_go = (items["forecast_day"] - today).fillna(remaining_h / HOURS_PER_DAY)
    due = (remaining_h <= share * items["current_h"] + 1e-9) & (days_to_go <= policy.due_days)
    calendar = CalendarInterval.of(items)
    due |= days_left <= np.minimum(calendar.days_of_notice(share), policy.due_days)
    unknown = items["current_h"].notna() & remaining_h.isna()
    unknown |= days_left.isna() & calendar.given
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
