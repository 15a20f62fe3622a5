"""Passages and random failures, after the paper on the failure probability of diesel parts.

a   the constant failure rate, per running hour; the rates of parts in series add
b   passages per running hour, 1 / the mean passage; their lengths are exponential
q   b / (a + b), the chance that one passage is clear

A passage is clear if it ends within the period and before the first failure. Arguments broadcast,
and NaN gives NaN.
"""

import numpy as np
from scipy.special import exprel, gammainc, gammaln, xlogy

from pmsapp.reliability.arrays import Floats

_Values = Floats | float


def p_no_failure(a: _Values, period_h: _Values) -> Floats:
    """exp(-a T)."""
    return np.asarray(np.exp(-a * period_h))


def p_first_passage(a: _Values, b: _Values, period_h: _Values) -> Floats:
    """(1 - q)(1 - exp(-(a + b) T)): a failure in the period, before the first passage ends."""
    return np.asarray(-a / (a + b) * np.expm1(-(a + b) * period_h))


def mean_clear_passages(a: _Values, b: _Values, period_h: _Values) -> Floats:
    """(b / a)(1 - exp(-a T)), which is b T for a part that never fails."""
    return np.asarray(b * period_h * exprel(-a * period_h))


def p_exactly_clear(k: _Values, a: _Values, b: _Values, period_h: _Values) -> Floats:
    """q^k (1 - q) G(k + 1, (a + b) T) + (b T)^k / k! x exp(-(a + b) T).

    G is the regularised lower incomplete gamma function. In the first term a failure ends the
    count at k, and in the second the period does.
    """
    events = (a + b) * period_h
    failed = (b / (a + b)) ** k * a / (a + b) * gammainc(k + 1, events)
    return np.asarray(failed + np.exp(xlogy(k, b * period_h) - gammaln(k + 1) - events))


def p_at_least_clear(k: _Values, a: _Values, b: _Values, period_h: _Values) -> Floats:
    """q^k G(k, (a + b) T): the first k events are all arrivals, and fall within the period."""
    return np.asarray((b / (a + b)) ** k * gammainc(k, (a + b) * period_h))


def clear_passages_quantile(share: float, a: _Values, b: _Values, period_h: _Values) -> Floats:
    """The least k such that k or fewer passages are clear with at least this chance."""
    most = np.where(np.isnan(a), np.nan, b * period_h)
    # Ten standard deviations above the passages that the period holds.
    low, high = np.zeros_like(most), np.ceil(most + 10 * np.sqrt(most) + 10)
    for _ in range(int(np.log2(np.nanmax(high, initial=1))) + 1):
        middle = np.floor((low + high) / 2)
        enough = p_at_least_clear(middle + 1, a, b, period_h) <= 1 - share
        low, high = np.where(enough, low, middle + 1), np.where(enough, middle, high)
    return np.asarray(high)


def passages_to_limit(passages_per_wear: _Values, limit: _Values) -> Floats:
    """L w: the mean passages to the wear limit w, if a passage wears 1 / L on average."""
    return np.asarray(passages_per_wear * limit)


def p_limit_unbroken(a: _Values, b: _Values, passages: _Values) -> Floats:
    """q exp(-(1 - q) L w): a new part wears to its limit before it fails. `passages` is L w.

    Each passage's wear is exponential, so those within the limit are a Poisson count with mean
    L w. They must all be clear, and so must the one that crosses it.
    """
    return np.asarray(b / (a + b) * np.exp(-a / (a + b) * passages))


def nearly_all_broken_h(a: _Values) -> Floats:
    """ln(100) / a: the hours by which 99% have failed."""
    return np.asarray(np.log(100) / a)
