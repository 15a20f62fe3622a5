"""95% profile-likelihood bounds of a Weibull fit.

The laws whose log-likelihood is within 1.92 of the maximum form a region of the (shape, scale)
plane. The bounds are how far that region reaches along each axis.
"""

import numpy as np

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.life.likelihood import (
    LOGLIK_DROP_95,
    MAX_LOG_SHAPE,
    MIN_LOG_SHAPE,
    Likelihood,
)
from pmsapp.reliability.roots import Curve, Equation, find_root, highest_peak

# Half a turn round the region's edge. Steps of equal angle crowd towards the two shape bounds,
# where the edge turns fastest.
_ANGLES = np.linspace(0, np.pi, 9)


def profile_bounds(
    likelihood: Likelihood, log_shape: Floats, loglik: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Lowest and highest shape, then lowest and highest scale in hours, given each row's fit."""
    least_loglik = loglik - LOGLIK_DROP_95
    low = _log_shape_bound(likelihood, log_shape, least_loglik, -1)
    high = _log_shape_bound(likelihood, log_shape, least_loglik, +1)
    return (
        np.where(low == MIN_LOG_SHAPE, 0.0, np.exp(low)),
        np.where(high == MAX_LOG_SHAPE, np.inf, np.exp(high)),
        _scale_bound_h(likelihood, low, high, least_loglik, -1),
        _scale_bound_h(likelihood, low, high, least_loglik, +1),
    )


def _log_shape_bound(
    likelihood: Likelihood, log_shape: Floats, least_loglik: Floats, side: int
) -> Floats:
    """Where the profile falls to least_loglik on one side; the range's limit if it ends higher."""
    bound = np.full(len(likelihood), MAX_LOG_SHAPE if side > 0 else MIN_LOG_SHAPE)
    closed = np.flatnonzero(likelihood.profile(bound)[0] < least_loglik)

    def equation_for(rows: Ints) -> Equation:
        chosen = closed[rows]
        part = likelihood.take(chosen)

        def equation(x: Floats) -> tuple[Floats, Floats]:
            height, slope = part.profile(x)
            return side * (height - least_loglik[chosen]), side * slope

        return equation

    # The standard error of ln shape is roughly 0.8 / sqrt(failures).
    guess = log_shape + side * 1.6 / np.sqrt(likelihood.exact_count + likelihood.found.runs.counts)
    low, high = np.minimum(log_shape, bound), np.maximum(log_shape, bound)
    bound[closed] = find_root(equation_for, low[closed], high[closed], guess[closed])
    return bound


def _scale_bound_h(
    likelihood: Likelihood, low: Floats, high: Floats, least_loglik: Floats, side: int
) -> Floats:
    """The furthest scale along the region's edge, which runs from ln shape `low` to `high`.

    Following the edge costs one pass over the spells a step. Profiling the scale directly would
    need a whole search over the shape at each step.
    """

    def edge_for(rows: Ints) -> Curve:
        part = likelihood.take(rows)
        middle, radius = (high[rows] + low[rows]) / 2, (high[rows] - low[rows]) / 2

        def edge(angle: Floats) -> tuple[Floats, Floats]:
            section = part.at(middle - radius * np.cos(angle))
            level = section.level_bound(least_loglik[rows], -side)
            log_scale = section.log_scale(level)
            # The edge moves outwards wherever a greater shape fits better at the same scale.
            level_drift = section.exposure_slope - section.shape * log_scale
            rise = section.shape_slope(level) + section.level_slope(level) * level_drift
            return side * log_scale, rise

        return edge

    peaks = highest_peak(edge_for, np.repeat(_ANGLES[:, None], len(likelihood), axis=1))
    reach = np.maximum(peaks.height, np.maximum(peaks.first_height, peaks.last_height))
    with np.errstate(over="ignore"):  # a region open towards shape 0 may have no finite reach
        return np.asarray(likelihood.oldest_h * np.exp(side * reach))
