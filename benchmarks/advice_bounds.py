"""Whether the bounds and the chances that users are shown hold on simulated part types."""

import numpy as np
import pandas as pd
from advice_fleet import advised_h, part_ids, with_log
from advice_truths import Parts

from pmsapp.advice.savings import LongRun, Savings
from pmsapp.core.frames import floats
from pmsapp.fits.life_study import plausible
from pmsapp.fits.stored import JobLaws
from pmsapp.fleet.distributions import as_spells
from pmsapp.fleet.snapshot import Fleet
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life import weibull
from pmsapp.reliability.life.posterior import middle_95
from pmsapp.reliability.life.weibull_band import survival_band
from pmsapp.reliability.life.weibull_fit import fit_weibull

_BANDS = 1200
"""A fit's band is worked out for one part type at a time, so only so many get one."""
_CHANCES = ((0.5, 0.7), (0.7, 0.9), (0.9, 1.0))
_ENDS = ("low", "high")


def coverage(
    parts: Parts, fleet: Fleet, log: pd.DataFrame, advice: pd.DataFrame
) -> dict[str, Floats]:
    """For each kind of 95% bounds: 1 where they hold the truth, else 0."""
    saved, true_saving = _savings(parts, advice)
    own = JobLaws.of(advice)
    laws = own.laws.shape[own.group], own.laws.scale_h[own.group]
    sound = parts.survival(parts.maker_h)
    weighed = middle_95(weibull.survival(parts.maker_h[:, None], *laws))
    found = {
        "Saving": _within(true_saving, saved.low, saved.high),
        "Survival to the maker's interval, posterior": _within(sound, *weighed),
    }
    if parts.kind != "Weibull":
        return found
    fits = with_log(fleet, log).laws.loc[part_ids(fleet)]
    summaries = [plausible(each) for each in advice["posterior"]]
    shapes, halves_h = np.array([(s.shape[1:], s.half_fail_h[1:]) for s in summaries]).transpose(
        1, 2, 0
    )
    half_h = parts.scale_h * np.log(2) ** (1 / parts.shape)
    return found | {
        "Shape, posterior": _within(parts.shape, *shapes),
        "Age by which half fail, posterior": _within(half_h, *halves_h),
        "Survival to the maker's interval, fit": _within(sound[:_BANDS], *_bands(parts, log)),
        "Shape, fit": _within(parts.shape, *(floats(fits[f"weibull_shape_{e}"]) for e in _ENDS)),
        "Scale, fit": _within(
            parts.scale_h, *(floats(fits[f"weibull_scale_{e}_h"]) for e in _ENDS)
        ),
    }


def calibration(parts: Parts, advice: pd.DataFrame) -> dict[str, Floats]:
    saved, true_saving = _savings(parts, advice)
    found = {}
    for low, high in _CHANCES:
        among = (saved.chance > low) & (saved.chance <= high)
        name = f"{100 * low:.0f} to {100 * high:.0f}"
        found[f"{name}: stated"] = saved.chance[among]
        found[f"{name}: came true"] = floats(true_saving[among] > 0)
    before = parts.cost(parts.maker_h)
    return found | {"Saving, stated": saved.mean / before, "Saving, true": true_saving / before}


def _savings(parts: Parts, advice: pd.DataFrame) -> tuple[Savings, Floats]:
    ages_h = {"now": parts.maker_h, "then": advised_h(advice)}
    stated = LongRun(advice, ages_h).savings("now", "then", np.ones(len(advice)))
    return stated, parts.cost(ages_h["now"]) - parts.cost(ages_h["then"])


def _bands(parts: Parts, log: pd.DataFrame) -> Floats:
    lives = log[log["part"] < _BANDS].assign(entry_h=0.0, last_ok_h=np.nan)
    bands = np.full((2, lives["part"].nunique()), np.nan)
    for part, (_, own) in enumerate(lives.groupby("part")):
        spells = as_spells(own)
        if np.isfinite((fit := fit_weibull(spells)).shape[0]):
            bands[:, part] = np.ravel(survival_band(spells, fit, parts.maker_h[[part]]))
    return bands


def _within(truth: Floats, low: Floats, high: Floats) -> Floats:
    """Where there are bounds to show."""
    return floats((low <= truth) & (truth <= high))[~np.isnan(low)]
