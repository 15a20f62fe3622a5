"""Whether each job was done in time, by the due point that it had the evening before."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from pmsapp.core.frames import day_number, day_numbers, look_up, same_values
from pmsapp.core.rows import Frame, Row
from pmsapp.due.hindsight import fleet_on
from pmsapp.fleet.due_points import FixedDate, due_points, fixed_dates
from pmsapp.fleet.events import Cause, Events
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet, Known
from pmsapp.register.calendar import CalendarInterval

_ITEM = ["component_id", "job_id"]
_COPY = ["component_id", "engine_copy", "component_copy", "done_day"]
_MOST_AT_ONCE = 5000


class TimedJob(Row):
    """A job done on one component, held against its due point."""

    seq: int
    """Of the work entry."""
    engine_id: int
    part_id: int
    component_id: int
    position: int
    job_id: int
    day: float
    total_h: float | None
    estimated: bool
    late_h: float | None
    """How far past the due hours it was done. It is negative before them."""
    late_days: float | None
    """Likewise for the calendar."""
    late: bool
    """By either."""
    allowed: bool
    """It was late, but within the limits of a postponement."""
    judged: bool
    """False if it may have been late by a due point that is unknown."""


def jobs_timed(fleet: Fleet, first: date, last: date) -> Frame[TimedJob]:
    """Return the jobs done from the first day to the last, by date."""
    jobs = fleet.events.jobs
    done = jobs[jobs["day"].between(day_number(first), day_number(last))]
    done = done.join(fleet.register.components[["part_id", "position"]], on="component_id")
    done = done.sort_values("day", kind="stable", ignore_index=True)
    if done.empty:
        flags = dict.fromkeys(("late", "allowed", "judged"), False)
        return TimedJob.frame(done.assign(late_h=np.nan, late_days=np.nan, **flags))
    # Between two changes of interval, one schedule serves for all.
    changed = np.unique(day_numbers(fleet.schedule_history["recorded_at"]))
    batches = [np.searchsorted(changed, done["day"]), done.index // _MOST_AT_ONCE]
    fixed = fixed_dates(fleet).sort_values("day")
    due = pd.concat([_due_before(fleet, batch, fixed) for _, batch in done.groupby(batches)])
    done["late_h"] = (done["total_h"] - due["due_h"]).round(6)
    done["late_days"] = done["day"] - due["calendar_day"]
    done["late"] = (done["late_h"] > 0) | (done["late_days"] > 0)
    due = due.reindex(done.index)
    beyond = (done["total_h"] > due["until_h"]) | (done["day"] > day_numbers(due["until_date"]))
    unknown = due["current_h"].notna() & done["late_h"].isna()
    unknown |= done["late_days"].isna() & CalendarInterval.of(due).given
    done["allowed"] = done["late"] & due["reason"].notna() & ~beyond
    return TimedJob.frame(done.assign(judged=done["late"] | ~unknown))


def _due_before(fleet: Fleet, done: pd.DataFrame, fixed: Frame[FixedDate]) -> pd.DataFrame:
    """A due list for each day would take minutes. Instead each day's work gets a copy of its
    machine and components, whose history ends the evening before, and one due list serves all.
    """
    copies = done.assign(
        engine_copy=same_values(done, done.iloc[:0], ["engine_id", "day"])[0],
        component_copy=same_values(done, done.iloc[:0], ["component_id", "day"])[0],
    ).rename(columns={"day": "done_day", "total_h": "done_h"})
    eve = date(1970, 1, 1) + timedelta(days=done["day"].iloc[0] - 1)
    plan = copies[[*KEY, "engine_copy"]].drop_duplicates().merge(fleet_on(fleet, eve).schedules)
    components = _as_copies(copies.drop_duplicates("component_copy")).set_index("component_id")
    days = copies[[*KEY, "engine_copy", "done_day"]].drop_duplicates()
    postponements = fleet.log.postponements.merge(days).query("day < done_day")
    known = Known(
        plan=_as_copies(plan),
        in_service=replace(fleet.register, components=components),
        events=_events_before(fleet, copies),
    )
    log = replace(fleet.log, postponements=_as_copies(postponements))
    then = replace(fleet, log=log, known=known)
    points = due_points(then, FixedDate.frame(_last_before(copies, fixed)))
    return look_up(_as_copies(copies), points, _ITEM)


def _events_before(fleet: Fleet, copies: pd.DataFrame) -> Events:
    events = fleet.events
    renewals = events.renewals.merge(copies[[*_COPY, "done_h"]].drop_duplicates("component_copy"))
    earlier = np.where(
        renewals["cause"] == Cause.INSTALLED,
        renewals["total_h"] < renewals["done_h"],
        (renewals["day"] < renewals["done_day"]) | (renewals["cause"] == Cause.START),
    )
    jobs = _last_before(copies, events.jobs.sort_values(["day", "order_h"]))
    return Events(events.failures.iloc[:0], jobs, _as_copies(renewals[earlier]))


def _last_before(copies: pd.DataFrame, done: pd.DataFrame) -> pd.DataFrame:
    """Return for each copy the last earlier row of `done`, which is in the order of its days.

    A due point depends on no more than that, and a daily job has thousands.
    """
    ids = dict.fromkeys(_ITEM, "int64")
    last = pd.merge_asof(
        copies[[*_COPY, "job_id"]].drop_duplicates().astype(ids),
        done.astype(ids),
        left_on="done_day",
        right_on="day",
        by=_ITEM,
        allow_exact_matches=False,
    )
    return _as_copies(last.dropna(subset="day")).reset_index(drop=True)


def _as_copies(frame: pd.DataFrame) -> pd.DataFrame:
    kinds = [kind for kind in ("engine", "component") if f"{kind}_copy" in frame]
    return frame.assign(**{f"{kind}_id": frame[f"{kind}_copy"] for kind in kinds})
