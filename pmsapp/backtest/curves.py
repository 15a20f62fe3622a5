"""One part type's backtest as running totals: over the parts' ages, and over the dates."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from pmsapp.backtest.cut import SAME_H, ages_on
from pmsapp.backtest.results import RunningTotal
from pmsapp.backtest.run import Backtest
from pmsapp.core.frames import by_id, day_number, floats
from pmsapp.core.rows import Frame
from pmsapp.fleet.distributions import as_spells
from pmsapp.logbook.log import Log
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life.prediction import predict_counts
from pmsapp.reliability.life.spells import Spells

_AGES, _MOST_DATES = 24, 12


def totals_by_age(backtest: Backtest, part_id: int) -> Frame[RunningTotal] | None:
    """Indexed by age in hours; None if no age is known."""
    spells = backtest.compared_spells
    spells = spells[(spells["part_id"] == part_id) & spells["age_known"]]
    if spells.empty:
        return None
    ages_h = np.linspace(spells["entry_h"].min(), spells["exit_h"].max(), _AGES + 1)
    return _totals(backtest, part_id, as_spells(spells), ages_h[:, None]).set_axis(ages_h)


def totals_by_date(backtest: Backtest, part_id: int, log: Log) -> Frame[RunningTotal]:
    """Indexed by date, from the cut to the last hours known."""
    spells = backtest.compared_spells[backtest.compared_spells["part_id"] == part_id]
    last = floats(by_id(log.engines["now_day"], spells["engine_id"])).max()
    span = int(last - day_number(backtest.cut))
    steps = np.unique(np.linspace(0, span, _MOST_DATES + 1).round())
    days: list[date] = [backtest.cut + timedelta(days=step) for step in steps]
    ages_h = np.array([ages_on(log, spells, day) for day in days])
    return _totals(backtest, part_id, as_spells(spells), ages_h).set_axis(days)


def _totals(
    backtest: Backtest, part_id: int, spells: Spells, up_to_h: Floats
) -> Frame[RunningTotal]:
    """The spells are ended at each row's ages."""
    exit_h = np.clip(up_to_h, spells.entry_h, spells.exit_h)
    steps, count = exit_h.shape
    failed = spells.failed & (spells.exit_h <= up_to_h + SAME_H)
    stepped = replace(
        spells,
        group=np.repeat(np.arange(steps), count),
        entry_h=np.tile(spells.entry_h, steps),
        exit_h=exit_h.ravel(),
        failed=failed.ravel(),
        last_ok_h=np.tile(spells.last_ok_h, steps),
        group_count=steps,
    )
    laws = backtest.laws.take(np.full(steps, backtest.part_ids.get_loc(part_id)))
    prediction = predict_counts(laws, stepped)
    low, high = prediction.bounds()
    return RunningTotal.frame(
        {"predicted": prediction.typical, "low": low, "high": high, "logged": failed.sum(axis=1)}
    )
