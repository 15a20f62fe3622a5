"""The log cut in two at a date: what was known by then, and the running done since."""

from bisect import bisect_right
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.errors import PmsError
from pmsapp.frames import by_id, day_number, day_numbers, floats, ints
from pmsapp.logbook.log import Log, load_log
from pmsapp.planning.fleet import Fleet
from pmsapp.planning.hindsight import taken_over
from pmsapp.reliability.arrays import Floats

SAME_H = 1e-4
"""Hours closer than this differ only by rounding."""
_SHARE_FOR_THE_FIT = 2 / 3
USUAL_CUT = "the day by which the fleet had run two thirds of its logged hours"


def choose_cut(fleet: Fleet, wanted: date | None) -> date:
    """The date wanted, if the log has running on both sides of it; by default `USUAL_CUT`."""
    log = fleet.log
    total_h = hours_logged_by(log, day_number(date.max)).sum()
    if not total_h > 0:
        raise PmsError("The log has no running hours yet, so there is nothing to compare.")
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
        side = "up to" if wanted < earliest else "after"
        mend = f"Choose a date from {earliest} to {latest}." if earliest <= latest else ""
        raise PmsError(f"The log has no running hours {side} {wanted}. {mend}".strip())
    return wanted


def hours_logged_by(log: Log, day: float) -> Floats:
    """Each engine's running from the start of its log to the end of that day."""
    return np.nan_to_num(np.maximum(_hours_on(log, day) - floats(log.engines["start_h"]), 0))


def fleet_at(session: Session, fleet: Fleet, cut: date) -> Fleet:
    """For fitting: the fleet as if nothing dated after the cut had been written.

    The log is read again, since later readings move the hours of earlier entries.
    """
    history = fleet.schedule_history
    # An interval lengthened since would turn what was then a gap in the records into a life.
    known = taken_over(history) | (history["recorded_at"] < pd.Timestamp(cut + timedelta(days=1)))
    log = load_log(session, fleet.register.engines, cut)
    return replace(fleet, today=cut, log=log, schedule_history=history[known], wear_pool=None)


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
