"""Where each job on each component falls due: one function of the register and the log."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    by_id,
    cells_at,
    concat,
    dates,
    floats,
    frame_of,
    ints,
    joined_rows,
    last_rows,
    merged,
    same_values,
    take,
)
from pmsapp.core.settings import DAYS_PER_MONTH
from pmsapp.fleet.calendar import add_months, next_fixed_day
from pmsapp.fleet.events import ORDER, Cause
from pmsapp.fleet.snapshot import Fleet
from pmsapp.logbook.submission import IMPORT
from pmsapp.reliability.arrays import Floats, Ints

_ITEM = ["component_id", "job_id"]
_EVENT = [*_ITEM, *ORDER, "day", "total_h", "estimated"]
_BY_DATE = ["day", "order_h"]
_FROM_PLAN = [
    *("engine_id", "part_id", "job_id", "ship", "engine", "part", "job", "current_h"),
    *("interval_months", "renews", "fixed_date", "class_item", "critical", "ship_id", "labour_h"),
]


def due_points(fleet: Fleet) -> pd.DataFrame:
    """One row for each job on each component in service.

    since_day, since_h   when the job was last done or restarted
    due_h, calendar_day  NaN where the job has no such interval, or its start is unknown
    latest_h, latest_date  how far it may be put off; counted from the due point, so in all
    until_h, until_date  the limits of a postponement made since
    """
    components = fleet.in_service.components
    places = {"component_id": ints(components.index)}
    places |= arrays_of(components, "engine_id", "part_id", "position")
    items = merged(arrays_of(fleet.plan, *_FROM_PLAN), places)
    start, current_h, months = _starts(fleet, items), items["current_h"], items["interval_months"]
    # A used spare has had the inspections that fell within its hours.
    used_h = np.where(items["renews"], start["age_h"], start["age_h"] % current_h)
    items |= {
        "since_day": start["day"],
        "since_h": start["total_h"],
        "estimated": start["estimated"],
        "due_h": (start["total_h"] - used_h + current_h).round(6),
    }
    fixed = _fixed_days(fleet, items)
    items["calendar_day"] = np.where(np.isnan(fixed), add_months(start["day"], months), fixed)
    share = fleet.policy.postpone_percent / 100
    days = np.minimum(share * DAYS_PER_MONTH * months, fleet.policy.postpone_days)
    items["latest_h"] = (items["due_h"] + share * current_h).round(6)
    items["latest_date"] = dates(items["calendar_day"] + np.floor(days))
    return frame_of(items | _postponements(fleet, items))


def _starts(fleet: Fleet, items: Arrays) -> Arrays:
    """For each item, the event from which its interval counts.

    Each candidate is a place in `events` for every item, or -1.
    """
    events = concat(
        arrays_of(fleet.events.renewals, *_EVENT, "age_h"),
        arrays_of(fleet.events.jobs, *_EVENT),
    )
    renewals = np.arange(len(fleet.events.renewals))
    by_date = np.lexsort((events["order_h"], events["day"]))

    cause, distinct = pd.factorize(np.asarray(fleet.events.renewals["cause"]))

    def caused(order: Ints, *causes: Cause) -> Ints:
        order = order[order < len(renewals)]
        return order[np.isin(distinct, causes)[cause[order]]]

    def latest(among: Ints) -> Ints:
        return last_rows(items, events, ["component_id"], among)

    # Class and fixed-date jobs belong to the position, whichever part is in it.
    floating = ~items["class_item"] & ~items["fixed_date"]
    by_job = caused(renewals, Cause.JOB)
    replaced = latest(caused(by_date, Cause.REPLACED, Cause.ASSEMBLY))
    renewed = np.where(items["renews"], _renewed_by_longer_job(fleet, items, events, by_job), -1)
    done = last_rows(items, events, _ITEM, by_date[by_date >= len(renewals)])
    # Entries go by their dates, in case their hours disagree; the register has only hours.
    restart = np.where(floating, _later(events, replaced, renewed, _BY_DATE), -1)
    logged = _later(events, restart, done, _BY_DATE)
    installed, begun = (latest(caused(by_date, c)) for c in (Cause.INSTALLED, Cause.START))
    logged = _later(events, np.where(floating, installed, -1), logged, ORDER)
    as_built = np.where(np.isnan(cells_at(events["total_h"], begun)), installed, begun)
    never_inspected = np.where(floating & ~items["renews"], latest(by_job[::-1]), -1)
    found = np.select([logged >= 0, as_built >= 0], [logged, as_built], never_inspected)

    start = {
        name: cells_at(events[name], found) for name in ("day", "total_h", "order_h", "age_h")
    } | {"component_id": items["component_id"]}
    fitted = last_rows(start, events, ["component_id", "order_h"], renewals)
    after_job_h = np.where(items["renews"], cells_at(events["age_h"], fitted), 0.0)
    return start | {
        "age_h": np.where(found >= len(renewals), after_job_h, start["age_h"]),
        "estimated": np.append(events["estimated"], False)[found],
    }


def _later(events: Arrays, one: Ints, other: Ints, order: list[str]) -> Ints:
    """For each item the later in this order, and of equals the `other`."""
    (first, second), (others_first, others_second) = (
        [cells_at(events[name], places) for name in order] for places in (one, other)
    )
    ahead = (first > others_first) | ((first == others_first) & (second > others_second))
    return np.where(ahead | (other < 0), one, other)


def _renewed_by_longer_job(fleet: Fleet, items: Arrays, events: Arrays, by_job: Ints) -> Ints:
    """A part just renewed needs no overhaul; but an overhaul does not put off its renewal."""
    jobs, _ = same_values(events, events, _ITEM, by_job, by_job[:0])
    by_job = by_job[~pd.Index(jobs).duplicated(keep="last")]
    item, renewal = joined_rows(items, take(events, by_job), ["component_id"])
    renewal = by_job[renewal]
    intervals = [fleet.register.jobs[name] for name in ("interval_h", "interval_months")]
    own, other = (
        np.array([by_id(interval, ids) for interval in intervals])
        for ids in (items["job_id"][item], ints(events["job_id"][renewal]))
    )
    longer = np.flatnonzero(np.any(other >= own, axis=0) & ~np.any(other < own, axis=0))
    by_date = longer[np.lexsort([events[name][renewal[longer]] for name in reversed(_BY_DATE)])]
    last = last_rows({"item": np.arange(len(items["job_id"]))}, {"item": item}, ["item"], by_date)
    return np.append(renewal, -1)[last]


def _fixed_days(fleet: Fleet, items: Arrays) -> Floats:
    days = np.full(len(items["job_id"]), np.nan)
    fixed = np.flatnonzero(items["fixed_date"] & ~np.isnan(items["interval_months"]))
    if len(fixed):
        item, done = joined_rows({n: items[n][fixed] for n in _ITEM}, fleet.events.jobs, _ITEM)
        histories: dict[int, list[float]] = {}
        for place, day in zip(fixed[item], floats(fleet.events.jobs["day"])[done], strict=True):
            histories.setdefault(place, []).append(day)
        for place, history in histories.items():
            days[place] = next_fixed_day(sorted(history), items["interval_months"][place])
    return days


def _postponements(fleet: Fleet, items: Arrays) -> Arrays:
    stored = fleet.log.postponements
    day = floats(stored["day"])
    key = ["engine_id", "job_id", "position"]
    last = last_rows(items, stored, key, np.argsort(day, kind="stable"))
    # Done on the day of the postponement or later: the postponement is spent.
    live = np.where(cells_at(day, last) <= items["since_day"], -1, last)
    found = {name: cells_at(stored[name], live) for name in ("until_h", "until_date", "reason")}
    # The cap follows a shorter interval or a withdrawn job. A file's limits stand as given.
    found["capped"] = (live >= 0) & (cells_at(stored["channel"], live) != IMPORT)
    for limit, latest_allowed in (("until_h", "latest_h"), ("until_date", "latest_date")):
        beyond = pd.notna(items[latest_allowed]) & ~(found[limit] <= items[latest_allowed])
        found[limit] = np.where(found["capped"] & beyond, items[latest_allowed], found[limit])
    return found
