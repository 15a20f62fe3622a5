"""Rates and shares from counts, with exact 95% bounds."""

import numpy as np
from scipy.special import betaincinv, gammaincinv

from pmsapp.reliability.arrays import Floats

_TAIL = 0.025


@np.errstate(all="ignore")
def rate_with_bounds(count: Floats, exposure: Floats) -> tuple[Floats, Floats, Floats]:
    """count / exposure, and its lower and upper bound for a Poisson count (Garwood).

    The bounds are the 2.5% point of a gamma law of shape `count` and the 97.5% point of one of
    shape `count` + 1, each over the exposure. All are NaN without exposure.
    """
    exposure = np.where(exposure > 0, exposure, np.nan)
    low = np.where(count > 0, gammaincinv(count, _TAIL), 0.0)
    return count / exposure, low / exposure, gammaincinv(count + 1, 1 - _TAIL) / exposure


@np.errstate(all="ignore")
def share_with_bounds(count: Floats, total: Floats) -> tuple[Floats, Floats, Floats]:
    """count / total, and its lower and upper bound (Clopper and Pearson). NaN for a total of 0."""
    total = np.where(total > 0, total, np.nan)
    low = np.where(count == 0, 0 * total, betaincinv(count, total - count + 1, _TAIL))
    high = np.where(count == total, 1.0, betaincinv(count + 1, total - count, 1 - _TAIL))
    return count / total, low, high


@np.errstate(all="ignore")
def rate_from_share_failed(share: Floats, hours: Floats) -> Floats:
    """The a of exp(-a t) = 1 - share, for parts that all ran until they failed or until t.

    NaN once all have failed, which only shows that the rate is high.
    """
    return np.where((share < 1) & (hours > 0), np.abs(np.log1p(-share)) / hours, np.nan)
