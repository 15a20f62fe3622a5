"""The log cut in two at a date: what was known by then, and the running done since."""

from bisect import bisect_right
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from pmsapp.backtest import messages
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import by_id, concat, day_number, day_numbers, floats, ints, take
from pmsapp.due.hindsight import taken_over
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import sentences
from pmsapp.logbook.log import Log
from pmsapp.logbook.timeline import Timeline
from pmsapp.reliability.arrays import Floats

SAME_H = 1e-4
"""Hours closer than this differ only by rounding."""
_SHARE_FOR_THE_FIT = 2 / 3


def choose_cut(fleet: Fleet, wanted: date | None) -> date:
    """Return the date wanted, which needs running on both sides; else one at two thirds."""
    log = fleet.log
    total_h = hours_logged_by(log, day_number(date.max)).sum()
    if not total_h > 0:
        raise PmsError(messages.NO_HOURS())
    first = int(np.nanmin(log.timeline.first(ints(log.engines.index)).day))
    days = range(first, int(log.engines["now_day"].max()) + 1)

    def last_day_up_to(hours: float) -> date:
        after = bisect_right(days, hours, key=lambda day: hours_logged_by(log, day).sum())
        return date(1970, 1, 1) + timedelta(days=first + after - 1)

    if wanted is None:
        return last_day_up_to(_SHARE_FOR_THE_FIT * total_h)
    if not 0 < hours_logged_by(log, day_number(wanted)).sum() < total_h:
        earliest = last_day_up_to(0) + timedelta(days=1)
        latest = last_day_up_to(np.nextafter(total_h, 0))
        fault = messages.NO_HOURS_BEFORE if wanted < earliest else messages.NO_HOURS_AFTER
        fix = messages.CHOOSE_CUT(earliest=earliest, latest=latest) if earliest <= latest else None
        raise PmsError(sentences(fault(cut=wanted), fix))
    return wanted


def hours_logged_by(log: Log, day: float) -> Floats:
    """Each engine's running from the start of its log to the end of that day."""
    return np.nan_to_num(np.maximum(_hours_on(log, day) - floats(log.engines["start_h"]), 0))


def fleet_at(fleet: Fleet, cut: date, *, interpolate: bool = False) -> Fleet:
    """For fitting alone: the fleet as if nothing dated after the cut had been written.

    With `interpolate`, as if every meter had also been read on that day.
    """
    history = fleet.schedule_history
    # An interval lengthened since would turn what was then a gap in the records into a life.
    known = taken_over(history) | (history["recorded_at"] < pd.Timestamp(cut + timedelta(days=1)))
    log = _log_until(fleet, day_number(cut), interpolate=interpolate)
    return replace(fleet, today=cut, log=log, schedule_history=history[known], wear_pool=None)


def _log_until(fleet: Fleet, day: float, *, interpolate: bool) -> Log:
    """Cut in memory, since reading a large log again takes longer than all the rest."""
    log, ids = fleet.log, ints(fleet.log.engines.index)
    points = take(log.timeline.points, log.timeline.points["day"] <= day)
    if interpolate:
        read = {"engine_id": ids, "day": np.full(len(ids), day), "hours": _hours_on(log, day)}
        before = log.timeline.before(ids, read["day"], inclusive=True)
        points = concat(points, take(read, read["hours"] > before.hours))
        points = take(points, np.argsort(points["engine_id"], kind="stable"))
    timeline = Timeline(*points.values())
    first, last = timeline.first(ids), timeline.last(ids)
    stated_start_h = by_id(fleet.register.engines["log_from_h"], ids)
    start_h = np.minimum(floats(log.engines["start_h"]), last.hours)
    engines = log.engines.assign(
        start_h=np.where(np.isnan(stated_start_h), start_h, stated_start_h),
        first_h=first.hours,
        now_h=last.hours,
        now_day=last.day,
        mean_h_per_day=(last.hours - first.hours) / np.maximum(last.day - first.day, 1),
    )

    def until(entries: pd.DataFrame) -> pd.DataFrame:
        entries = entries[entries["day"] <= day].reset_index(drop=True)
        # An entry without hours had them from the next reading, which may be after the cut.
        known_h = np.minimum(entries["total_h"], by_id(engines["now_h"], entries["engine_id"]))
        return entries.assign(total_h=known_h)

    failures, work = until(log.failures), until(log.work)
    return replace(log, engines=engines, timeline=timeline, failures=failures, work=work)


def spells_after(fleet: Fleet, cut: date) -> pd.DataFrame:
    """The whole log's spells that end after the cut, uncut; `gap` marks those left out of fits.

    `zero_h` is the engine's hours at the spell's age 0, and `cut_h` its age at the cut, which is
    below 0 for a part put in later.
    """
    kept, gaps = fleet.lives.spells, fleet.lives.gaps
    places = np.delete(np.arange(len(kept) + len(gaps)), gaps.index)
    spells = pd.concat([kept.assign(gap=False).set_axis(places), gaps.assign(gap=True)])
    backwards = spells.sort_index(ascending=False)
    # A component's spells follow one another without a break, up to the end of its running.
    run_h = (backwards["exit_h"] - backwards["entry_h"]).groupby(backwards["component_id"]).cumsum()
    zero_h = by_id(_last_hours(fleet), backwards["component_id"]) - run_h - backwards["entry_h"]
    cut_h = ages_on(fleet.log, backwards.assign(zero_h=zero_h), cut)
    later = backwards.assign(zero_h=zero_h, cut_h=cut_h)[(backwards["exit_h"] - cut_h) > SAME_H]
    return later.sort_index(ignore_index=True)


def ages_on(log: Log, spells: pd.DataFrame, day: date) -> Floats:
    """The age that each spell's part had, or would have had, at the end of that day."""
    hours = pd.Series(np.nan_to_num(_hours_on(log, day_number(day))), log.engines.index)
    return floats(by_id(hours, spells["engine_id"]) - floats(spells["zero_h"]))


def _hours_on(log: Log, day: float) -> Floats:
    return log.timeline.hours_on(ints(log.engines.index), np.full(len(log.engines), day))


def _last_hours(fleet: Fleet) -> "pd.Series[float]":
    components = fleet.register.components
    engine, retired = ints(components["engine_id"]), day_numbers(components["retired"])
    retired_h = np.nan_to_num(fleet.log.timeline.hours_on(engine, retired))
    now_h = by_id(fleet.log.engines["now_h"], engine)
    return pd.Series(np.where(np.isnan(retired), now_h, retired_h), components.index)
