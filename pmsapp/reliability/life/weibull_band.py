"""A pointwise 95% likelihood-ratio band round a fitted Weibull survival curve.

At each age it spans the survival of every law whose log-likelihood is within 1.92 of the
maximum. The extremes lie on that region's edge, so they are taken over many laws along it.
"""

import numpy as np

from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life.likelihood import (
    LOGLIK_DROP_95,
    MAX_LOG_SHAPE,
    MIN_LOG_SHAPE,
    Likelihood,
)
from pmsapp.reliability.life.spells import Spells
from pmsapp.reliability.life.weibull_fit import WeibullFits

_ANGLES = np.linspace(0, np.pi, 49)


@np.errstate(divide="ignore", over="ignore")
def edge_laws(spells: Spells, fit: WeibullFits) -> tuple[Floats, Floats]:
    """Shapes and logs of scale_h round the edge. `spells` has one group, and `fit` is its fit."""
    low, high = np.clip(np.log([fit.shape_low[0], fit.shape_high[0]]), MIN_LOG_SHAPE, MAX_LOG_SHAPE)
    likelihood = Likelihood.of(spells)
    least_loglik = np.full(len(_ANGLES), fit.loglik[0] - LOGLIK_DROP_95)
    copies = likelihood.take(np.zeros(len(_ANGLES), dtype=np.int64))
    section = copies.at((high + low) / 2 - (high - low) / 2 * np.cos(_ANGLES))
    sides = [section.log_scale(section.level_bound(least_loglik, side)) for side in (+1, -1)]
    return np.tile(section.shape, 2), np.log(likelihood.oldest_h[0]) + np.concatenate(sides)


@np.errstate(divide="ignore", over="ignore")
def survival_band(spells: Spells, fit: WeibullFits, age_h: Floats) -> tuple[Floats, Floats]:
    """Lowest and highest survival at each age."""
    shape, log_scale = edge_laws(spells, fit)
    survival = np.exp(-np.exp(shape * (np.log(age_h)[:, None] - log_scale)))
    return survival.min(axis=1), survival.max(axis=1)
