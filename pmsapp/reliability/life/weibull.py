"""The Weibull law of life: P(t) = exp(-(t / scale)^shape) is the chance to reach age t unbroken.

Arguments broadcast. NaN gives NaN and a result too large for a float is inf, with no warning.
"""

import numpy as np
from scipy.special import gammainc, gammaln, hyp1f1

from pmsapp.reliability.arrays import Floats


@np.errstate(all="ignore")
def cumulative_hazard(
    age_h: Floats | float, shape: Floats | float, scale_h: Floats | float
) -> Floats:
    """(age / scale)^shape: the failures expected by this age of a part that is always repaired."""
    # Not np.power, which takes 1 ** NaN to be 1.
    return np.asarray(np.exp(shape * np.log(np.divide(age_h, scale_h))))


def survival(age_h: Floats | float, shape: Floats | float, scale_h: Floats | float) -> Floats:
    """P(age): the share of new parts that reach this age unbroken."""
    return np.asarray(np.exp(-cumulative_hazard(age_h, shape, scale_h)))


@np.errstate(all="ignore")
def mean_life_h(shape: Floats | float, scale_h: Floats | float) -> Floats:
    """scale x Gamma(1 + 1 / shape)."""
    return np.asarray(np.exp(_log_mean_over_scale(shape)) * scale_h)


@np.errstate(all="ignore")
def scale_from_mean(shape: Floats | float, mean_h: Floats | float) -> Floats:
    """mean / Gamma(1 + 1 / shape): the scale of the law with this shape and mean life."""
    return np.asarray(np.exp(-_log_mean_over_scale(shape)) * mean_h)


@np.errstate(all="ignore")
def life_quantile_h(
    share_failed: Floats | float, shape: Floats | float, scale_h: Floats | float
) -> Floats:
    """scale x (-ln(1 - share))^(1 / shape): the age by which this share has failed; B10 at 0.1."""
    return np.asarray(scale_h * np.exp(np.log(-np.log1p(-share_failed)) / shape))


@np.errstate(all="ignore")
def expected_run_h(
    limit_h: Floats | float, shape: Floats | float, scale_h: Floats | float
) -> Floats:
    """The integral of P from 0 to the limit: the mean run of a new part removed at that age.

    It is mean life x G(1 / shape, H), with H the cumulative hazard at the limit and G the
    regularised lower incomplete gamma function. The limit may be inf.
    """
    hazard = cumulative_hazard(limit_h, shape, scale_h)
    order = np.divide(1.0, shape)
    share = gammainc(order, hazard)
    run_h = np.asarray(np.exp(np.log(scale_h) + _log_mean_over_scale(shape) + np.log(share)))
    # At extreme shapes H or G underflows though the run is close to the limit. Kummer's form of
    # the same integral has no small factor there.
    lost = (hazard < 1e-200) | (share < 1e-200)
    if lost.any():
        limits_h, orders, hazards = (
            np.broadcast_to(values, lost.shape)[lost] for values in (limit_h, order, hazard)
        )
        run_h[lost] = limits_h * np.exp(-hazards) * hyp1f1(1.0, 1 + orders, hazards)
    return np.asarray(np.minimum(run_h, limit_h))


def _log_mean_over_scale(shape: Floats | float) -> Floats:
    return np.asarray(gammaln(1 + np.divide(1.0, shape)))
