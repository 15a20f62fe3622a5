"""The due list as it stood on past days, worked out from today's snapshot of the fleet."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import read_frame
from pmsapp.core.frames import day_number, day_numbers, ints, look_up
from pmsapp.core.rows import Frame, Row
from pmsapp.due.items import DueStatus, Status, due_status
from pmsapp.fleet.events import Cause, Events
from pmsapp.fleet.schedules import KEY, IntervalChange
from pmsapp.fleet.snapshot import Fleet, Known
from pmsapp.logbook.kinds import KINDS, Owner
from pmsapp.logbook.log import Log
from pmsapp.logbook.submission import IMPORT


class OverdueShare(Row, index="ship_id"):
    """A job counts once for each machine."""

    ship_id: int
    jobs: int
    """Those whose status is known."""
    overdue: int
    """Those that are overdue on any position."""


def fleet_on(fleet: Fleet, day: date) -> Fleet:
    """Return the fleet with the log up to that day and the intervals of that day.

    It serves for due work alone, and has no forecasts. A machine with no hours or work by then is
    left out.
    """
    number = day_number(day)
    ids = ints(fleet.log.engines.index)
    known = fleet.log.timeline.before(ids, np.full(len(ids), number), inclusive=True)
    engines = fleet.log.engines.assign(
        now_h=known.hours, now_day=known.day, read_day=known.day, use_h_per_day=np.nan
    )
    postponements, measurements = (
        entries[entries["day"] <= number]
        for entries in (fleet.log.postponements, fleet.log.measurements)
    )
    register, work = fleet.register, fleet.log.work
    logging = (known.row >= 0) | np.isin(ids, work.loc[work["day"] <= number, "engine_id"])
    # Cutting the events is several times quicker than deriving them again.
    events = _events_until(fleet.events, number, engines["now_h"])
    return replace(
        fleet,
        today=day,
        register=replace(register, engines=register.engines[logging]),
        log=replace(
            fleet.log, engines=engines, postponements=postponements, measurements=measurements
        ),
        schedules=fleet.schedules.assign(current_h=_intervals_on(fleet, day)),
        wear_pool=fleet.wear_pool and fleet_on(fleet.wear_pool, day),
        known=Known(events=events),
    )


def month_ends(today: date, count: int) -> list[date]:
    """Return the last day of each of the months before this one, oldest first."""
    ends = [today.replace(day=1) - timedelta(days=1)]
    while len(ends) < count:
        ends.insert(0, ends[0].replace(day=1) - timedelta(days=1))
    return ends


def overdue_shares(items: Frame[DueStatus]) -> Frame[OverdueShare]:
    # A worn part's own line is no job.
    items = items[items["job_id"] > 0]
    flags = pd.DataFrame(
        {"jobs": items["status"] != Status.UNKNOWN, "overdue": items["status"] == Status.OVERDUE}
    )
    by_job = flags.groupby([items[name] for name in ("ship_id", *KEY)]).any()
    return OverdueShare.frame(by_job.groupby("ship_id").sum())


def overdue_shares_on(fleet: Fleet, day: date) -> Frame[OverdueShare]:
    return overdue_shares(due_status(fleet_on(fleet, day)))


def first_day_touched(session: Session, log: Log, last_seq: Callable[[str], int]) -> float:
    """Return the first day whose due list the entries after `last_seq` may have changed.

    `log` has their machines. An entry moves estimates back to the known hours before it.
    """
    first_day = np.inf
    for table in (kind for kind in KINDS if kind.owner is Owner.MACHINE):
        stored = table.model.__table__.c
        query = sa.select(stored.engine_id, stored.date, stored.revision)
        new = read_frame(session, query.where(stored.seq > last_seq(table.name)))
        known = log.timeline.before(ints(new["engine_id"]), day_numbers(new["date"]))
        reach = np.where((new["revision"] == 0) & (known.row >= 0), known.day, -np.inf)
        first_day = reach.min(initial=first_day)
    return float(first_day)


def taken_over(history: Frame[IntervalChange]) -> "pd.Series[bool]":
    """The first import of an interval states what has long been so. `history` is oldest first."""
    return ~history.duplicated(KEY) & (history["cause"] == IMPORT)


def _events_until(events: Events, day: float, now_h: "pd.Series[float]") -> Events:
    renewals = events.renewals
    later = (renewals["day"] > day) & (renewals["cause"] != Cause.START)
    later |= (renewals["cause"] == Cause.INSTALLED) & ~(
        renewals["total_h"] <= renewals["engine_id"].map(now_h)
    )
    failures, jobs = (frame[frame["day"] <= day] for frame in (events.failures, events.jobs))
    return Events(failures, jobs, renewals[~later])


def _intervals_on(fleet: Fleet, day: date) -> "pd.Series[float]":
    """Shortening an interval today must not make last year overdue."""
    history = fleet.schedule_history
    history = history[~taken_over(history)]
    since = history[history["recorded_at"] >= pd.Timestamp(day + timedelta(days=1))]
    before_h = look_up(fleet.schedules, since.drop_duplicates(KEY), KEY)["before_h"]
    return before_h.fillna(fleet.schedules["current_h"])
