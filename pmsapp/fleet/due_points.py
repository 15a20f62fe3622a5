"""Where each job on each component falls due: one function of the register and the log."""

from datetime import date
from itertools import groupby
from typing import cast

import numpy as np
import pandas as pd

from pmsapp.core.frames import Arrays, arrays_of, dates, floats, ints, last_matching, merged, take
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.interval_starts import Start, interval_starts
from pmsapp.fleet.snapshot import Fleet
from pmsapp.logbook.submission import IMPORT
from pmsapp.register.calendar import CalendarInterval, WithCalendar
from pmsapp.register.policy import Policy
from pmsapp.reliability.arrays import Floats

_ITEM = ["component_id", "job_id"]


class _FromPlan(WithCalendar):
    ship_id: int
    ship: str
    engine_id: int
    engine: str
    part_id: int
    part: str
    job_id: int
    job: str
    current_h: float | None
    labour_h: float | None
    renews: bool
    fixed_date: bool
    class_item: bool
    critical: bool


class DuePoint(_FromPlan):
    """One job on one component in service. Hours are on the machine's total."""

    component_id: int
    position: int
    since_day: float | None
    """With `since_h`, when the job was last done or restarted."""
    since_h: float | None
    estimated: bool
    """`since_h` is an estimate."""
    due_h: float | None
    """Missing if the job has no interval in hours, or its start is unknown."""
    calendar_day: float | None
    """Likewise for the calendar interval."""
    latest_h: float | None
    """With `latest_date`, how far all its postponements together may go."""
    latest_date: date | None
    until_h: float | None
    """With `until_date` and `reason`, the postponement made since the start, if any."""
    until_date: date | None
    reason: str | None
    capped: bool
    """Its limits are held to the latest allowed. Those from a file stand as given."""


class FixedDate(Row):
    """One time that a fixed-date job was done on a component."""

    component_id: int
    job_id: int
    day: float
    due_day: float
    """When it was due next, after that time."""


def due_points(fleet: Fleet, fixed: Frame[FixedDate] | None = None) -> Frame[DuePoint]:
    """`fixed` is for a fleet whose events are too few to give its `fixed_dates`."""
    components = fleet.in_service.components
    places = {"component_id": ints(components.index)}
    places |= arrays_of(components, "engine_id", "part_id", "position")
    items = merged(arrays_of(fleet.plan, *_FromPlan.columns()), places)
    start = interval_starts(fleet.register, fleet.events, items)
    items |= {
        "since_day": start.day,
        "since_h": start.total_h,
        "estimated": start.estimated,
        "due_h": _due_hours(items, start),
        "calendar_day": _due_days(items, start, fixed_dates(fleet) if fixed is None else fixed),
    }
    items |= _longest_delay(items, fleet.policy)
    return DuePoint.frame(items | _postponement(fleet, items))


def _due_hours(items: Arrays, start: Start) -> Floats:
    """A used spare brings its hours, but it has had the inspections that fell within them."""
    interval_h = items["current_h"]
    used_h = np.where(items["renews"], start.age_h, start.age_h % interval_h)
    return np.asarray((start.total_h - used_h + interval_h).round(6))


def _due_days(items: Arrays, start: Start, fixed: pd.DataFrame) -> Floats:
    """A date floats with the start, unless it is fixed and the job has been done before."""
    floating = CalendarInterval.of(items).after(start.day)
    if fixed.empty:
        return floating
    due_day = last_matching(items, arrays_of(fixed), _ITEM, by=["day"])["due_day"]
    return np.where(np.isnan(due_day), floating, due_day)


def fixed_dates(fleet: Fleet) -> Frame[FixedDate]:
    jobs = fleet.register.jobs
    intervals = CalendarInterval.of(jobs)
    done = arrays_of(fleet.events.jobs, *_ITEM, "day")
    done = take(
        done, np.isin(done["job_id"], jobs.index[intervals.keeps_dates(jobs["fixed_date"])])
    )
    done = take(done, np.lexsort([done[name] for name in ("day", *_ITEM)]))
    due_days: list[float] = []
    history = zip(*(cells.tolist() for cells in done.values()), strict=True)
    for (_, job_id), times in groupby(history, key=lambda time: time[:2]):
        interval = intervals[cast(int, jobs.index.get_loc(job_id))]
        due_days += interval.due_after_each([day for *_, day in times])
    return FixedDate.frame(done | {"due_day": floats(due_days)})


def _longest_delay(items: Arrays, policy: Policy) -> Arrays:
    share = policy.postpone_percent / 100
    days = np.minimum(share * CalendarInterval.of(items).mean_days, policy.postpone_days)
    return {
        "latest_h": (items["due_h"] + share * items["current_h"]).round(6),
        "latest_date": dates(items["calendar_day"] + np.floor(days)),
    }


def _postponement(fleet: Fleet, items: Arrays) -> Arrays:
    """Return the limits and the reason of each item's latest postponement, unless it is spent."""
    key = ["engine_id", "job_id", "position"]
    stored = arrays_of(fleet.log.postponements, *key, "day", "until_h", "until_date", "reason")
    stored["as_given"] = np.asarray(fleet.log.postponements["channel"] == IMPORT, dtype=float)
    last = last_matching(items, stored, key, by=["day"])
    # It is spent once the job is done, on the same day or later.
    holds = ~np.isnan(last["day"]) & ~(last["day"] <= items["since_day"])
    # A limit in hours alone would never be reached on a machine that has lost its meter.
    endless = (last["as_given"] == 1) & pd.isna(last["until_date"])
    holds &= ~(endless & np.isin(items["engine_id"], fleet.register.without_meter))
    capped = holds & (last["as_given"] == 0)
    found = {"reason": np.where(holds, last["reason"], np.nan), "capped": capped}
    # The cap is applied here, so that it follows a shorter interval or a withdrawn job.
    for limit, latest, missing in (
        ("until_h", items["latest_h"], np.nan),
        ("until_date", items["latest_date"], np.datetime64("NaT", "s")),
    ):
        too_far = capped & pd.notna(latest) & ~(last[limit] <= latest)
        found[limit] = np.where(too_far, latest, np.where(holds, last[limit], missing))
    return found
