"""The logbook as planning needs it: standing entries on the engines' total hours."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.frames import (
    Arrays,
    cells_at,
    concat,
    day_number,
    floats,
    frame_of,
    ints,
    last_rows,
    take,
)
from pmsapp.logbook.kinds import Failure, Measurement, Postponement, Reading, Work
from pmsapp.logbook.meter import HOURS_PER_DAY, timeline_of, total_entries, total_readings
from pmsapp.logbook.models import EngineEntry
from pmsapp.logbook.queries import at_least_ids, standing_arrays
from pmsapp.logbook.timeline import Timeline
from pmsapp.register.policy import Policy, load_policy
from pmsapp.reliability.arrays import Floats

_DAY = ["engine_id", "day"]
_READING = ("hours", "replaced_meter_h")
_PART_PUT_IN = ("serial", "fitted_age_h")
_FAILURE = ("part_id", "position", "hours", "action", "at_sea", "stop_hours", *_PART_PUT_IN)
_WORK = ("job_id", "position", "hours", "found_failed", *_PART_PUT_IN)
_MEASUREMENT = ("part_id", "position", "hours", "value")
MANOEUVRES = ("cold_starts", "warm_starts", "reversals")
_POSTPONEMENT = ("job_id", "position", "reason", "until_h", "until_date", "channel")


@dataclass(frozen=True)
class Log:
    """An entry's `total_h` is the engine's total, `estimated` where interpolated.

    `manoeuvres` has the readings in time order, with their counts of starts and reversals. Only
    wear needs them, so it has no rows unless there are measurements or they were asked for.

    `engines` is indexed by id:
    start_h           where the log starts
    first_h           the lowest hours known
    now_h, now_day    the highest hours known, and when they stood
    read_day          the day of the last reading
    use_h_per_day     recent use; 0 for an idle engine, NaN without readings on two days
    mean_h_per_day    use over the whole log
    """

    engines: pd.DataFrame
    timeline: Timeline
    failures: pd.DataFrame
    work: pd.DataFrame
    postponements: pd.DataFrame
    measurements: pd.DataFrame
    manoeuvres: Arrays


def measured_engines(session: Session, part_ids: Collection[int]) -> list[int]:
    """Those on which any of these parts has ever been measured."""
    query = sa.select(Measurement.engine_id).where(
        at_least_ids(Measurement.__table__.c.part_id, part_ids)
    )
    return list(session.scalars(query.distinct()))


def load_readings(session: Session, engine_ids: Collection[int]) -> pd.DataFrame:
    return frame_of(total_readings(standing_arrays(session, Reading, _READING, engine_ids)))


def load_log(
    session: Session, engines: pd.DataFrame, until: date | None = None, *, manoeuvres: bool = False
) -> Log:
    """Return the log of these engines, leaving out what is dated after `until`."""

    def read(model: type[EngineEntry], columns: Collection[str]) -> Arrays:
        return standing_arrays(session, model, columns, engines.index)

    return assemble_log(read, engines, load_policy(session), until, manoeuvres=manoeuvres)


def assemble_log(
    read: Callable[[type[EngineEntry], Collection[str]], Arrays],
    engines: pd.DataFrame,
    policy: Policy,
    until: date | None = None,
    *,
    manoeuvres: bool = False,
) -> Log:
    """`read` gives these columns of the standing entries of one kind, as `standing_arrays` does."""
    metered = [read(Failure, _FAILURE), read(Work, _WORK), read(Measurement, _MEASUREMENT)]
    manoeuvres = manoeuvres or len(metered[2]["seq"]) > 0
    readings = total_readings(read(Reading, (*_READING, *(MANOEUVRES if manoeuvres else ()))))
    for entries in metered:
        entries["total_h"] = total_entries(entries, readings)
    postponements = read(Postponement, _POSTPONEMENT)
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
    summary = _summarise(engines, readings, timeline, policy.recent_use_days)
    return Log(summary, timeline, failures, work, frame_of(postponements), measurements, counts)


def _points(*sources: Arrays) -> Arrays:
    points = concat(*({name: source[name] for name in (*_DAY, "total_h")} for source in sources))
    return take(points, ~np.isnan(points["total_h"]))


def _known_hours(points: Arrays) -> Timeline:
    """Hours stated on any entry were read off the meter too, so they count as known points."""
    points = take(points, np.lexsort((points["day"], points["engine_id"])))
    engine, day = points["engine_id"], points["day"]
    # Complex numbers compare by real part first, so each engine starts anew.
    points["total_h"] = np.maximum.accumulate(engine + 1j * points["total_h"]).imag
    ends_day = (np.diff(engine, append=-1) != 0) | (np.diff(day, append=np.nan) != 0)
    return timeline_of(take(points, ends_day))


def _with_estimates(entries: Arrays, stated: Arrays, timeline: Timeline) -> pd.DataFrame:
    """Without hours, an entry takes the last `stated` on its day, or else an interpolation."""
    totals = entries["total_h"].copy()
    estimated = np.isnan(totals)
    if estimated.any():
        bare = {name: entries[name][estimated] for name in _DAY}
        that_day = last_rows(bare, stated, _DAY, np.arange(len(stated["day"])))
        estimates = timeline.hours_on(bare["engine_id"], bare["day"])
        totals[estimated] = np.where(that_day < 0, estimates, cells_at(stated["total_h"], that_day))
    kept = {name: cells for name, cells in entries.items() if name != "hours"}
    return frame_of(kept | {"total_h": totals, "estimated": estimated})


def _summarise(
    engines: pd.DataFrame, readings: Arrays, known: Timeline, recent_days: int
) -> pd.DataFrame:
    ids = ints(engines.index)
    read = timeline_of(readings)
    first, last, highest = read.first(ids), read.last(ids), known.last(ids)

    def use_since(day: Floats) -> Floats:
        days = np.where(last.day > day, last.day - day, np.nan)
        return np.asarray(np.clip((last.hours - read.hours_on(ids, day)) / days, 0, HOURS_PER_DAY))

    start = floats(engines["log_from_h"])
    start = np.where(np.isnan(start), first.hours, start)
    return frame_of(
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
