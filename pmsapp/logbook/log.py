"""The logbook as planning needs it: the standing entries, on each machine's total hours."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date
from functools import cache

import numpy as np
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.frames import (
    Arrays,
    cells_at,
    concat,
    day_number,
    floats,
    ints,
    last_rows,
    take,
)
from pmsapp.core.rows import Frame, Row
from pmsapp.logbook.kinds import Failure, Measurement, Postponement, Reading, Work
from pmsapp.logbook.meter import HOURS_PER_DAY, timeline_of, total_entries, total_readings
from pmsapp.logbook.models import EngineEntry
from pmsapp.logbook.queries import at_least_ids, standing_arrays
from pmsapp.logbook.timeline import Timeline
from pmsapp.register.policy import Policy, load_policy
from pmsapp.register.rows import EngineRow
from pmsapp.reliability.arrays import Floats

_DAY = ["engine_id", "day"]
_Read = Callable[[type[EngineEntry], Collection[str]], Arrays]
MANOEUVRES = ("cold_starts", "warm_starts", "reversals")


class EngineHours(Row, index="id"):
    """What the log says of one machine's hours. All is missing until it has some that count."""

    id: int
    start_h: float | None
    """Where the log starts."""
    first_h: float | None
    """The lowest hours known."""
    now_h: float | None
    """The highest hours known."""
    now_day: float | None
    """When the machine stood at `now_h`."""
    read_day: float | None
    """The day of the last reading."""
    use_h_per_day: float | None
    """Recent use: 0 for an idle machine, and missing without readings on two days."""
    mean_h_per_day: float | None
    """Use over the whole log."""


class _Logged(Row):
    seq: int
    engine_id: int
    date: date
    day: float
    """The date as a day number."""


class LoggedReading(_Logged):
    hours: float
    """What the meter showed."""
    replaced_meter_h: float | None
    offset_h: float
    """The hours run on earlier meters."""
    total_h: float


class _OnHours(_Logged):
    total_h: float | None
    """The machine's total. It is missing if the entry is older than all known hours."""
    estimated: bool
    """The entry states no hours, so `total_h` comes from the hours around it."""


class LoggedFailure(_OnHours):
    part_id: int
    position: int | None
    action: str | None
    at_sea: bool
    stop_hours: float | None
    serial: str | None
    fitted_age_h: float


class LoggedWork(_OnHours):
    job_id: int
    position: int | None
    """Missing for work on every position."""
    found_failed: bool
    serial: str | None
    fitted_age_h: float


class LoggedMeasurement(_OnHours):
    part_id: int
    position: int
    value: float


class LoggedPostponement(_Logged):
    job_id: int
    position: int
    reason: str
    until_h: float | None
    until_date: date | None
    channel: str


@dataclass(frozen=True)
class Log:
    """The entries are in the order in which they were written."""

    engines: Frame[EngineHours]
    timeline: Timeline
    failures: Frame[LoggedFailure]
    work: Frame[LoggedWork]
    postponements: Frame[LoggedPostponement]
    measurements: Frame[LoggedMeasurement]
    manoeuvres: Arrays
    """The readings in time order, with their counts of starts and reversals. Only wear needs
    them, so there are no rows unless there are measurements or they were asked for."""


def measured_engines(session: Session, part_ids: Collection[int]) -> list[int]:
    """Return the machines on which any of these parts has ever been measured."""
    query = sa.select(Measurement.engine_id).where(
        at_least_ids(Measurement.__table__.c.part_id, part_ids)
    )
    return list(session.scalars(query.distinct()))


def load_readings(session: Session, engine_ids: Collection[int]) -> Frame[LoggedReading]:
    """Return the readings of each machine in time order."""
    stored = standing_arrays(session, Reading, _stored(Reading, LoggedReading), engine_ids)
    return LoggedReading.frame(total_readings(stored))


def load_log(
    session: Session,
    engines: Frame[EngineRow],
    until: date | None = None,
    *,
    manoeuvres: bool = False,
) -> Log:
    """Return the log of these machines, leaving out what is dated after `until`."""

    def read(model: type[EngineEntry], columns: Collection[str]) -> Arrays:
        return standing_arrays(session, model, columns, engines.index)

    return assemble_log(read, engines, load_policy(session), until, manoeuvres=manoeuvres)


def assemble_log(
    read: _Read,
    engines: Frame[EngineRow],
    policy: Policy,
    until: date | None = None,
    *,
    manoeuvres: bool = False,
) -> Log:
    """`read` gives these columns of the standing entries of one kind, as `standing_arrays` does."""
    read = _without_unused_hours(read, engines)
    metered = [
        read(model, (*_stored(model, row), "hours"))
        for model, row in (
            (Failure, LoggedFailure),
            (Work, LoggedWork),
            (Measurement, LoggedMeasurement),
        )
    ]
    manoeuvres = manoeuvres or len(metered[2]["seq"]) > 0
    counted = MANOEUVRES if manoeuvres else ()
    readings = total_readings(read(Reading, (*_stored(Reading, LoggedReading), *counted)))
    for entries in metered:
        entries["total_h"] = total_entries(entries, readings)
    postponements = read(Postponement, _stored(Postponement, LoggedPostponement))
    if until:
        readings, postponements, *metered = (
            take(entries, entries["day"] <= day_number(until))
            for entries in (readings, postponements, *metered)
        )
    stated = _points(*metered)
    timeline = _known_hours(_points(readings, stated))
    # On a day with a failure and a job, the failure came first, and both before the day's reading.
    rising = np.argsort(stated["total_h"])
    failures = _with_estimates(metered[0], take(stated, rising[::-1]), timeline)
    work = _with_estimates(metered[1], take(stated, rising), timeline)
    measurements = _with_estimates(metered[2], take(stated, rising[::-1]), timeline)
    counts = {
        name: readings[name] if manoeuvres else np.empty(0)
        for name in ("engine_id", "total_h", *MANOEUVRES)
    }
    return Log(
        _summarise(engines, readings, timeline, policy.recent_use_days),
        timeline,
        LoggedFailure.frame(failures),
        LoggedWork.frame(work),
        LoggedPostponement.frame(postponements),
        LoggedMeasurement.frame(measurements),
        counts,
    )


def _without_unused_hours(read: _Read, engines: Frame[EngineRow]) -> _Read:
    """A machine without a meter may have hours from when it had one, or from an older release.

    They would stand still from then on, and put all its later failures at one age.
    """
    no_meter = engines.index[~np.asarray(engines["metered"], dtype=bool)]

    def read_without(model: type[EngineEntry], columns: Collection[str]) -> Arrays:
        entries = read(model, columns)
        unused = np.isin(entries["engine_id"], no_meter)
        if model is Reading:
            return take(entries, ~unused)
        if "hours" in entries:
            return entries | {"hours": np.where(unused, np.nan, entries["hours"])}
        return entries

    return read_without if len(no_meter) else read


@cache
def _stored(model: type[EngineEntry], row: type[_Logged]) -> tuple[str, ...]:
    """Return the row's columns that are stored, beyond those that are read for every entry."""
    own = (name for name in row.columns() if name not in _Logged.columns())
    return tuple(name for name in own if name in model.__table__.c)


def _points(*sources: Arrays) -> Arrays:
    points = concat(*({name: source[name] for name in (*_DAY, "total_h")} for source in sources))
    return take(points, ~np.isnan(points["total_h"]))


def _known_hours(points: Arrays) -> Timeline:
    """Hours stated on any entry were read off the meter too, so they count as known points."""
    points = take(points, np.lexsort((points["day"], points["engine_id"])))
    engine, day = points["engine_id"], points["day"]
    # Complex numbers compare by real part first, so each machine starts anew.
    points["total_h"] = np.maximum.accumulate(engine + 1j * points["total_h"]).imag
    ends_day = (np.diff(engine, append=-1) != 0) | (np.diff(day, append=np.nan) != 0)
    return timeline_of(take(points, ends_day))


def _with_estimates(entries: Arrays, stated: Arrays, timeline: Timeline) -> Arrays:
    """Without hours, an entry takes the last `stated` on its day, or else an interpolation."""
    totals = entries["total_h"].copy()
    estimated = np.isnan(totals)
    if estimated.any():
        bare = {name: entries[name][estimated] for name in _DAY}
        that_day = last_rows(bare, stated, _DAY, np.arange(len(stated["day"])))
        estimates = timeline.hours_on(bare["engine_id"], bare["day"])
        totals[estimated] = np.where(that_day < 0, estimates, cells_at(stated["total_h"], that_day))
    return entries | {"total_h": totals, "estimated": estimated}


def _summarise(
    engines: Frame[EngineRow], readings: Arrays, known: Timeline, recent_days: int
) -> Frame[EngineHours]:
    ids = ints(engines.index)
    read = timeline_of(readings)
    first, last, highest = read.first(ids), read.last(ids), known.last(ids)

    def use_since(day: Floats) -> Floats:
        days = np.where(last.day > day, last.day - day, np.nan)
        return np.asarray(np.clip((last.hours - read.hours_on(ids, day)) / days, 0, HOURS_PER_DAY))

    start = np.where(engines["metered"], floats(engines["log_from_h"]), np.nan)
    start = np.where(np.isnan(start), first.hours, start)
    return EngineHours.frame(
        {
            "start_h": np.where(np.isnan(start), highest.hours, start),
            "first_h": known.first(ids).hours,
            "now_h": highest.hours,
            # An entry that repeats the last reading says nothing of the days since.
            "now_day": np.where(
                highest.hours == last.hours, last.day, known.day_at(ids, highest.hours)
            ),
            "read_day": last.day,
            "use_h_per_day": use_since(np.maximum(last.day - recent_days, first.day)),
            "mean_h_per_day": use_since(first.day),
        },
        engines.index,
    )
