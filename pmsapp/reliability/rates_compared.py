"""Whether a unit, such as a ship, fails more often than the others that have the same parts.

If a part type has one rate everywhere, then of its n failures the unit's own are binomial, with
the unit's share of the hours as their chance. This holds whatever the rate is, so the test is
exact, and part types of very different rates can be taken together.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc, expit, gammaln, logit

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.rates import share_with_bounds

FALSE_ALARM = 0.05
"""The chance of marking any of a family of alike units."""
_LEAST_P = 1e-15
_WIDEST_LOG_RATIO = 40.0


@dataclass(frozen=True)
class Strata:
    """One value for each part type of each unit.

    unit     which comparison it belongs to, 0 to unit_count - 1; a unit may have none
    own      the unit's failures
    total    those of the unit and the others together
    share    the unit's share of their hours, above 0 and below 1
    """

    unit: Ints
    own: Ints
    total: Ints
    share: Floats
    unit_count: int

    def sums(self, values: Floats | Ints) -> Floats:
        return np.bincount(self.unit, values, self.unit_count).astype(np.float64)


def excess_p_value(strata: Strata) -> Floats:
    """The chance of at least each unit's failures, were it like the others; NaN if none failed.

    The unit's failures are a sum of binomials, whose law is found by convolution.
    """
    p_value = np.full(strata.unit_count, np.nan)
    telling = np.flatnonzero(strata.total > 0)
    telling = telling[np.argsort(strata.unit[telling], kind="stable")]
    own, total, share = strata.own[telling], strata.total[telling], strata.share[telling]
    units, first, size = np.unique(strata.unit[telling], return_index=True, return_counts=True)
    p_value[units] = bdtrc(own[first] - 1, total[first], share[first])
    log_factorial = gammaln(np.arange(total.max(initial=0) + 1) + 1)
    for unit, start, count in zip(units[size > 1], first[size > 1], size[size > 1], strict=True):
        rows = slice(start, start + count)
        p_value[unit] = _tail(int(own[rows].sum()), total[rows], share[rows], log_factorial)
    return np.asarray(np.clip(p_value, _LEAST_P, 1))


def _tail(at_least: int, totals: Ints, shares: Floats, log_factorial: Floats) -> float:
    # Counts further from the mean than this have less chance than the least p-value shown.
    reach = 9 * np.sqrt(totals * shares * (1 - shares)) + 25
    lows = np.maximum(totals * shares - reach, 0).astype(np.int64)
    highs = np.minimum(totals * shares + reach, totals).astype(np.int64)
    chances = np.ones(1)
    for total, share, low, high in zip(totals, shares, lows, highs, strict=True):
        k = np.arange(low, high + 1)
        ways = log_factorial[total] - log_factorial[k] - log_factorial[total - k]
        binomial = np.exp(ways + k * np.log(share) + (total - k) * np.log1p(-share))
        chances = np.convolve(chances, binomial)
    return float(chances[max(at_least - lows.sum(), 0) :].sum())


def rate_ratio(strata: Strata) -> tuple[Floats, Floats, Floats]:
    """Each unit's rate over the others', and its 95% bounds. NaN if none failed.

    At ratio r a failure is the unit's with chance r s / (r s + 1 - s), s being its share of the
    hours. The estimate is the r at which the mean of these chances is the share of the failures
    that the unit had (the conditional maximum likelihood); the bounds are those of that share.
    They are exact for one part type, and for several a little wide, since trials of unequal
    chances scatter less than those of equal ones.
    """
    total = strata.sums(strata.total)
    estimate, low, high = (
        _ratio_at(strata, total, share)
        for share in share_with_bounds(strata.sums(strata.own), total)
    )
    return estimate, low, high


def _ratio_at(strata: Strata, total: Floats, share: Floats) -> Floats:
    log_ratio, step, odds = np.zeros(strata.unit_count), _WIDEST_LOG_RATIO, logit(strata.share)
    for _ in range(45):
        step /= 2
        expected = strata.sums(strata.total * expit(odds + log_ratio[strata.unit]))
        log_ratio += np.where(expected < share * total, step, -step)
    ends = [np.isnan(share), share == 0, share == 1]
    return np.select(ends, [np.nan, 0.0, np.inf], np.exp(log_ratio))


def allow_for_many(p_value: Floats) -> Floats:
    """Holm's adjustment: the k-th smallest of m p-values times m - k + 1, kept in rising order.

    Marking those at or below a level marks a sound unit with at most that chance in all, however
    the tests depend on each other. NaN is no test, and stays.
    """
    tests = np.count_nonzero(~np.isnan(p_value))
    order = np.argsort(p_value)[:tests]
    adjusted = np.full(len(p_value), np.nan)
    adjusted[order] = np.maximum.accumulate(p_value[order] * np.arange(tests, 0, -1))
    return np.asarray(np.minimum(adjusted, 1))
