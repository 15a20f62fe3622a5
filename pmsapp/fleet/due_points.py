"""Where each job on each component falls due: one function of the register and the log."""

from collections import defaultdict
from datetime import date

import numpy as np
import pandas as pd

from pmsapp.core.frames import Arrays, arrays_of, dates, ints, last_matching, merged, take
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.calendar import add_months, mean_days, next_fixed_day
from pmsapp.fleet.interval_starts import Start, interval_starts
from pmsapp.fleet.snapshot import Fleet
from pmsapp.logbook.submission import IMPORT
from pmsapp.register.policy import Policy
from pmsapp.reliability.arrays import Floats

_ITEM = ["component_id", "job_id"]


class _FromPlan(Row):
    ship_id: int
    ship: str
    engine_id: int
    engine: str
    part_id: int
    part: str
    job_id: int
    job: str
    current_h: float | None
    interval_months: int | None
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


def due_points(fleet: Fleet) -> Frame[DuePoint]:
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
        "calendar_day": _due_days(fleet, items, start),
    }
    items |= _longest_delay(items, fleet.policy)
    return DuePoint.frame(items | _postponement(fleet, items))


def _due_hours(items: Arrays, start: Start) -> Floats:
    """A used spare brings its hours, but it has had the inspections that fell within them."""
    interval_h = items["current_h"]
    used_h = np.where(items["renews"], start.age_h, start.age_h % interval_h)
    return np.asarray((start.total_h - used_h + interval_h).round(6))


def _due_days(fleet: Fleet, items: Arrays, start: Start) -> Floats:
    """A date floats with the start, unless it is fixed and the job has been done before."""
    months = items["interval_months"]
    due_day = add_months(start.day, months)
    fixed = items["fixed_date"] & ~np.isnan(months)
    if fixed.any():
        numbered = {name: items[name] for name in _ITEM} | {"item": np.arange(len(fixed))}
        done = merged(take(numbered, fixed), arrays_of(fleet.events.jobs, *_ITEM, "day"))
        days_done: dict[int, list[float]] = defaultdict(list)
        for item, day in zip(done["item"].tolist(), done["day"].tolist(), strict=True):
            days_done[item].append(day)
        for item, days in days_done.items():
            due_day[item] = next_fixed_day(sorted(days), months[item])
    return due_day


def _longest_delay(items: Arrays, policy: Policy) -> Arrays:
    share = policy.postpone_percent / 100
    days = np.minimum(share * mean_days(items["interval_months"]), policy.postpone_days)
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
