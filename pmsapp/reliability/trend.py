"""Whether failures come faster as an engine's hours mount, and how many an engine gathers."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from pmsapp.reliability.arrays import Floats, Ints

FEWEST_FAILURES = 4
"""With fewer separate occasions, the Laplace statistic is too far from normal."""


@dataclass(frozen=True)
class Histories:
    """When each engine's parts were watched, and when they failed, in the engine's hours.

    engine, part, from_h, to_h       a value for each stretch in which one component was watched
    failed_engine, failed_part,      a value for each failure, which lies in such a stretch
    failed_h
    engine_count, part_count         engines and part types are numbered from 0
    """

    engine: Ints
    part: Ints
    from_h: Floats
    to_h: Floats
    failed_engine: Ints
    failed_part: Ints
    failed_h: Floats
    engine_count: int
    part_count: int


@dataclass(frozen=True)
class Trends:
    """One value per engine.

    laplace      standard normal under a steady rate; above 0 the failures lean late. NaN with
                 too few occasions
    p_value      two-sided
    occasions    the distinct hours of failure that the test used
    """

    laplace: Floats
    p_value: Floats
    occasions: Ints


@np.errstate(all="ignore")
def laplace_test(log: Histories) -> Trends:
    """U = sum of (t - mean) / sqrt(sum of variance), over an engine's failures at hours t.

    The mean and variance are those of an hour drawn evenly from the watched hours of the failed
    part's type. For one stretch from a to b they are (a + b) / 2 and (b - a)^2 / 12, which is
    Laplace's test; so a late start or a gap is no trend. A failure at the very end is left out,
    because it is what made the log end there. Failures at the same hours are not independent, so
    their standard deviations add, not their variances.
    """
    keys, kind = np.unique(log.engine * log.part_count + log.part, return_inverse=True)
    length_h, middle_h = log.to_h - log.from_h, (log.from_h + log.to_h) / 2
    watched_h = np.bincount(kind, length_h, len(keys))
    mean_h = np.bincount(kind, length_h * middle_h, len(keys)) / watched_h
    squares = length_h * ((middle_h - mean_h[kind]) ** 2 + length_h**2 / 12)
    deviation_h = np.sqrt(np.bincount(kind, squares, len(keys)) / watched_h)

    end_h = np.full(log.engine_count, -np.inf)
    np.maximum.at(end_h, log.engine, log.to_h)
    used = log.failed_h < end_h[log.failed_engine]
    engine, at_h = log.failed_engine[used], log.failed_h[used]
    failed = np.searchsorted(keys, engine * log.part_count + log.failed_part[used])
    moments, moment = np.unique(engine + 1j * at_h, return_inverse=True)
    owner = moments.real.astype(np.int64)
    variance = np.bincount(owner, np.bincount(moment, deviation_h[failed]) ** 2, log.engine_count)
    lean_h = np.bincount(engine, at_h - mean_h[failed], log.engine_count)
    occasions = np.bincount(owner, minlength=log.engine_count)
    laplace = np.where(occasions >= FEWEST_FAILURES, lean_h / np.sqrt(variance), np.nan)
    return Trends(laplace, 2 * ndtr(-np.abs(laplace)), occasions)


def steady_failures(log: Histories, at_h: Floats) -> Floats:
    """The failures by these hours, had each part type's been spread evenly over its hours."""
    watched_h = np.bincount(log.part, log.to_h - log.from_h, log.part_count)
    rate = np.bincount(log.failed_part, minlength=log.part_count)[log.part] / watched_h[log.part]
    return np.asarray((np.clip(at_h[:, None], log.from_h, log.to_h) - log.from_h) @ rate)


@np.errstate(all="ignore")
def mean_cumulative(
    log: Histories, quantity: Floats, at_h: Floats
) -> tuple[Floats, Floats, Floats]:
    """An engine's mean failures from at_h[0] to each of these rising hours, and 95% bounds.

    Nelson's estimate, by part type: a failure adds quantity / components watched at its hours.
    The variance is the larger of the Poisson one, the sum of these steps squared, and Lawless
    and Nadeau's, which sees that engines differ but is too small where they are few. The bounds
    are normal in the logarithm, and NaN before the first failure.
    """
    mean, poisson = np.zeros(len(at_h)), np.zeros(len(at_h))
    residual = np.zeros((log.engine_count, len(at_h)))
    within = (log.failed_h > at_h[0]) & (log.failed_h <= at_h[-1])
    for part in np.unique(log.failed_part[within]):
        rows = np.flatnonzero(within & (log.failed_part == part))
        rows = rows[np.argsort(log.failed_h[rows])]
        hours, own = log.failed_h[rows], log.part == part
        from_h, to_h = log.from_h[own], log.to_h[own]
        watched = np.searchsorted(np.sort(from_h), hours) - np.searchsorted(np.sort(to_h), hours)
        watched = np.maximum(watched, 1)
        step = quantity[part] / watched
        reached = np.searchsorted(hours, at_h, side="right")
        mean += _running(step)[reached]
        poisson += _running(step**2)[reached]
        gained = np.zeros_like(residual)
        np.add.at(gained, (log.failed_engine[rows], np.searchsorted(at_h, hours)), step)
        residual += gained.cumsum(axis=1)
        due = _running(step / watched)
        first, last = (np.searchsorted(hours, h, side="right")[:, None] for h in (from_h, to_h))
        np.subtract.at(residual, log.engine[own], due[np.clip(reached, first, last)] - due[first])
    spread = np.exp(ndtri(0.975) * np.sqrt(np.maximum(poisson, (residual**2).sum(axis=0))) / mean)
    return mean, mean / spread, mean * spread


def _running(values: Floats) -> Floats:
    return np.append(0.0, np.cumsum(values))
