"""The logbook as planning needs it: standing entries on the engines' total hours."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.frames import day_number, floats, ints, look_up
from pmsapp.logbook.meter import HOURS_PER_DAY, timeline_of, total_entries, total_readings
from pmsapp.logbook.models import Failure, Measurement, Postponement, Reading, Work
from pmsapp.logbook.queries import standing
from pmsapp.logbook.timeline import Timeline
from pmsapp.register.policy import load_policy
from pmsapp.reliability.arrays import Floats

_DAY = ["engine_id", "day"]
_PART_PUT_IN = ("serial", "fitted_age_h")
_FAILURE = ("part_id", "position", "hours", "action", "at_sea", "stop_hours", *_PART_PUT_IN)
_WORK = ("job_id", "position", "hours", "found_failed", *_PART_PUT_IN)
_POSTPONEMENT = ("job_id", "position", "reason", "until_h", "until_date", "channel")


@dataclass(frozen=True)
class Log:
    """In `failures` and `work`, `total_h` is the engine's total, `estimated` where interpolated.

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


def load_readings(session: Session, engine_ids: Collection[int]) -> pd.DataFrame:
    return total_readings(standing(session, Reading, ("hours", "replaced_meter_h"), engine_ids))


def load_log(session: Session, engines: pd.DataFrame, until: date | None = None) -> Log:
    """The log of these register engines, leaving out what is dated after `until`."""
    readings = load_readings(session, engines.index)
    metered = [
        standing(session, model, columns, engines.index)
        for model, columns in ((Failure, _FAILURE), (Work, _WORK), (Measurement, ("hours",)))
    ]
    for entries in metered:
        entries["total_h"] = total_entries(entries, readings)
    postponements = standing(session, Postponement, _POSTPONEMENT, engines.index)
    last_day = day_number(until or date.max)
    readings, postponements, *metered = (
        frame[frame["day"] <= last_day] for frame in (readings, postponements, *metered)
    )
    timeline = _known_hours([readings, *metered])
    # On a day with a failure and a job, the failure came first, and both before the day's reading.
    stated = pd.concat(metered).groupby(_DAY, as_index=False)[["total_h"]]
    failures = _with_estimates(metered[0], stated.min(), timeline)
    work = _with_estimates(metered[1], stated.max(), timeline)
    summary = _summarise(engines, readings, timeline, load_policy(session).recent_use_days)
    return Log(summary, timeline, failures, work, postponements)


def _known_hours(sources: list[pd.DataFrame]) -> Timeline:
    """Hours stated on any entry were read off the meter too, so they count as known points."""
    points = pd.concat([frame[[*_DAY, "total_h"]] for frame in sources]).dropna()
    daily = points.groupby(_DAY, as_index=False).max()
    daily["total_h"] = daily.groupby("engine_id")["total_h"].cummax()
    return timeline_of(daily)


def _with_estimates(
    entries: pd.DataFrame, that_day: pd.DataFrame, timeline: Timeline
) -> pd.DataFrame:
    estimated = entries["total_h"].isna()
    estimates = timeline.hours_on(ints(entries["engine_id"]), floats(entries["day"]))
    beside = look_up(entries, that_day, _DAY)["total_h"]
    totals = entries["total_h"].fillna(beside).fillna(pd.Series(estimates, index=entries.index))
    return entries.drop(columns="hours").assign(total_h=totals, estimated=estimated)


def _summarise(
    engines: pd.DataFrame, readings: pd.DataFrame, known: Timeline, recent_days: int
) -> pd.DataFrame:
    ids = ints(engines.index)
    read = timeline_of(readings)
    first, last, highest = read.first(ids), read.last(ids), known.last(ids)

    def use_since(day: Floats) -> Floats:
        days = np.where(last.day > day, last.day - day, np.nan)
        return np.asarray(np.clip((last.hours - read.hours_on(ids, day)) / days, 0, HOURS_PER_DAY))

    start = floats(engines["log_from_h"])
    start = np.where(np.isnan(start), first.hours, start)
    return pd.DataFrame(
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
        index=engines.index,
    )
