"""The cost per running hour of an interval when the law is uncertain, and the cheapest interval.

    long-run        the mean of each law's long-run cost
    failure-free    the criterion at the predictive P, which is the mean of each law's P

Either is Cp x renewals per hour + Cf x failures per hour, and those rates do not depend on the
costs. So the ships that share a part type share the work.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import logsumexp

from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.intervals import BestIntervals, Criterion, rates_per_hour
from pmsapp.reliability.life.posterior import LAWS, Laws
from pmsapp.reliability.life.weibull import cumulative_hazard, expected_run_h

# The tables' intervals are the powers of exp(_STEP), so they do not depend on who asks.
_STEP = np.log(2) / 12
_MAX_LOG_RATE = 600.0
_AT_ONCE = 50_000
"""Values, few enough to stay in the processor's cache."""
_GOLDEN = (np.sqrt(5) - 1) / 2


def long_run_rates(laws: Laws, group: Ints, repaired: Bools, interval_h: Floats) -> Floats:
    """Renewals, then failures, per hour: by each of these intervals and each law of its group."""
    rates = np.empty((2, len(group), LAWS))
    for rows in _pieces(len(group), LAWS):
        own = group[rows]
        rates[:, rows] = rates_per_hour(
            laws.shape[own],
            laws.scale_h[own],
            repaired[rows, None],
            interval_h[rows, None],
            Criterion.LONG_RUN,
        )
    return np.minimum(rates, np.exp(_MAX_LOG_RATE), out=rates)


@np.errstate(all="ignore")
def failure_free_rates(laws: Laws, group: Ints, interval_h: Floats) -> Floats:
    """Renewals, then failures, per hour of the intervals completed without a failure."""
    hazard = cumulative_hazard(interval_h[:, None], laws.shape[group], laws.scale_h[group])
    odds = -np.expm1(-hazard).sum(axis=1) * np.exp(-logsumexp(-hazard, axis=1))
    return np.minimum([1 / interval_h, odds / interval_h], np.exp(_MAX_LOG_RATE))


@dataclass(frozen=True)
class RateTables:
    """Each group's mean rates across a range of intervals, for searches. Good to 0.1%."""

    log_interval: Floats
    log_rates: dict[Criterion, Floats]
    """By kind (renewals, failures), group and interval."""

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, laws: Laws, repaired: Bools, shortest_h: float, longest_h: float) -> Self:
        first, last = np.floor(np.log([shortest_h, longest_h]) / _STEP)
        log_interval = _STEP * np.arange(first - 2, last + 4)
        rates = np.empty((2, 2, len(repaired), len(log_interval)))
        for group, is_repaired in enumerate(repaired):
            shape, scale_h = laws.shape[group], laws.scale_h[group]
            rates[:, :, group] = _mean_rates(shape, scale_h, is_repaired, log_interval)
        long_run, failure_free = np.log(rates).clip(-_MAX_LOG_RATE, _MAX_LOG_RATE)
        tables = {Criterion.LONG_RUN: long_run, Criterion.FAILURE_FREE: failure_free}
        return cls(log_interval, tables)

    def cost_per_hour(
        self, group: Ints, costs: Floats, interval_h: Floats, criterion: Criterion
    ) -> Floats:
        """`costs` has two rows: the planned job's, and a failure's."""
        result = np.empty(len(group))
        size = len(self.log_interval)
        tables = self.log_rates[criterion].reshape(2, -1)
        for rows in _pieces(len(group), 4):
            place = (np.log(interval_h[rows]) - self.log_interval[0]) / _STEP
            left = np.nan_to_num(place).clip(1, size - 3).astype(np.int64)
            x = place - left
            a, b, c, d = (tables.take(group[rows] * size + left + n, axis=1) for n in range(-1, 3))
            bend = (2 - x) * (a - 2 * b + c) + (1 + x) * (b - 2 * c + d)
            # A cubic would overshoot beside a cliff, as where the last law's parts all fail.
            bulge = np.clip(x * (x - 1) / 6 * bend, -np.abs(c - b), np.abs(c - b))
            result[rows] = (costs[:, rows] * np.exp(b + x * (c - b) + bulge.clip(-1, 1))).sum(
                axis=0
            )
        return result

    def best_interval(
        self, group: Ints, costs: Floats, criterion: Criterion, lower_h: Floats, upper_h: Floats
    ) -> BestIntervals:
        """A mean of costs can have two dips, so the whole range is scanned first."""
        lowest, highest = np.log(lower_h), np.log(upper_h)
        rates = np.exp(self.log_rates[criterion])
        nearest = np.empty(len(group))
        for rows in _pieces(len(group), len(self.log_interval)):
            scan = (costs[:, rows, None] * rates[:, group[rows]]).sum(axis=0)
            scan[self.log_interval < lowest[rows, None] - _STEP] = np.inf
            scan[self.log_interval > highest[rows, None]] = np.inf
            nearest[rows] = self.log_interval[scan.argmin(axis=1)]

        def cost_at(log_interval: Floats) -> Floats:
            return self.cost_per_hour(group, costs, np.exp(log_interval), criterion)

        low, high = (np.clip(nearest + side, lowest, highest) for side in (-_STEP, _STEP))
        for _ in range(18):
            inner = _GOLDEN * (high - low)
            rising = cost_at(high - inner) < cost_at(low + inner)
            low, high = np.where(rising, low, high - inner), np.where(rising, low + inner, high)
        best = (low + high) / 2
        # Where the cost has levelled off, nothing is gained by stopping short of the limit.
        falling = (high == highest) | (cost_at(highest) <= (1 + 1e-9) * cost_at(best))
        at_limit = np.select([falling, low == lowest], [1, -1])
        interval_h = np.select([at_limit > 0, at_limit < 0], [upper_h, lower_h], np.exp(best))
        return BestIntervals(interval_h, cost_at(np.log(interval_h)), at_limit)


def _mean_rates(shape: Floats, scale_h: Floats, repaired: bool, log_interval: Floats) -> Floats:
    """By criterion (long-run, failure-free), kind and interval, for one group's laws."""
    interval_h = np.exp(log_interval)
    log_hazard = shape * (log_interval[:, None] - np.log(scale_h))
    hazard = np.exp(np.minimum(log_hazard, _MAX_LOG_RATE))
    sound, failed = np.exp(-hazard), -np.expm1(-hazard)
    failure_free = 1 / interval_h, failed.sum(axis=1) / sound.sum(axis=1) / interval_h
    if repaired:
        return np.array([(1 / interval_h, hazard.mean(axis=1) / interval_h), failure_free])
    # The integral of P, by the trapezoid rule in ln t with its end correction. That is many times
    # quicker than the incomplete gamma function, which only the steepest laws need.
    height = sound * interval_h[:, None]
    run_h = _STEP * (np.cumsum(height, axis=0) - height * (0.5 + _STEP / 12 * (1 - shape * hazard)))
    run_h += expected_run_h(interval_h[0], shape, scale_h) - run_h[0]
    steep = (shape * _STEP > 0.5) | (hazard[0] > 1)
    if steep.any():
        run_h[:, steep] = expected_run_h(interval_h[:, None], shape[steep], scale_h[steep])
    return np.array([((sound / run_h).mean(axis=1), (failed / run_h).mean(axis=1)), failure_free])


def _pieces(rows: int, columns: int) -> list[slice]:
    size = max(_AT_ONCE // columns, 1)
    return [slice(start, start + size) for start in range(0, rows, size)]
