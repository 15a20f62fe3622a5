"""The renewal function m(t): the failures expected in t hours, starting with a new part.

The part is replaced when it fails and when its age reaches the interval T. With P the survival
function, m solves the renewal equation

    integral over ages u from 0 to min(t, T) of P(u) dm(t - u) = 1 - P(min(t, T))

Taking m as straight between the nodes of an even grid, and integrating P exactly, turns this into
the division of one power series by another. That keeps the long-run failure rate exact at any
step, even one of many lives, so a fixed number of steps serves every horizon.
"""

from dataclasses import dataclass

import numpy as np

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.life.weibull import cumulative_hazard, expected_run_h

_STEPS = 512
# Below shape 1, m shoots up after each planned renewal. For this many steps the grid is too
# coarse to follow it, and a finer one is laid over it.
_STEEP_STEPS = 16
_FINE_STEPS = 128
# The weight with which the series' tail wraps round in the FFT. Rounding errors grow by its
# inverse square root.
_WRAP = 1e-10


@dataclass(frozen=True)
class RenewalCurves:
    """m for each of many components. The first four fields are columns, with a row for each.

    m is the chance of a first failure, which has a closed form, plus the later failures. Only
    those are read from a grid: later[curve] holds them at 0, step_h, 2 step_h, ...
    """

    shape: Floats
    scale_h: Floats
    interval_h: Floats
    step_h: Floats
    curve: Ints
    later: Floats

    @classmethod
    def solve(
        cls, shape: Floats, scale_h: Floats, interval_h: Floats, span_h: Floats, steps: int = _STEPS
    ) -> "RenewalCurves":
        """Solve out to at least span_h, which is above 0. The arguments are columns."""
        # A step of T times a power of two puts the planned renewals on nodes, and lets components
        # with the same law and similar spans share a curve.
        unit_h = np.where(np.isfinite(interval_h), interval_h, scale_h)
        step_h = unit_h * np.exp2(np.ceil(np.log2(span_h / steps / unit_h)))
        keys = np.hstack([shape, scale_h, interval_h, step_h])
        distinct, curve = np.unique(keys, axis=0, return_inverse=True)
        shapes, scales_h, intervals_h, steps_h = np.hsplit(distinct, 4)
        later = _later_failures(shapes, scales_h, intervals_h, steps_h, steps)
        return cls(shape, scale_h, interval_h, step_h, curve.reshape(-1, 1), later)

    def failures(self, intervals: Floats, rest_h: Floats) -> Floats:
        """m at a whole number of intervals (a column) plus rest_h, which is at most one more.

        Time comes in two pieces because m is steep just after each whole interval: a sum would
        round away the hours that matter. A row of rest_h may hold several times.
        """
        failures = self._from_grid(intervals, rest_h)
        span_h = rest_h.max(axis=1, keepdims=True)
        steep = (self.shape < 1) & (span_h > 0) & (span_h < _STEEP_STEPS * self.step_h)
        # The rise is over early in an interval, and once steps are this long it is lost in m.
        rows = np.flatnonzero(steep & (np.maximum(span_h, self.step_h) <= self.interval_h / 8))
        if len(rows):
            law = self.shape[rows], self.scale_h[rows], self.interval_h[rows]
            coarse = RenewalCurves(*law, self.step_h[rows], self.curve[rows], self.later)
            fine = RenewalCurves.solve(*law, span_h[rows], _FINE_STEPS)
            intervals, rest_h = intervals[rows], rest_h[rows]
            # Swap the straight line that the coarse grid drew through the rise for the rise itself.
            node, fraction = np.divmod(rest_h / coarse.step_h, 1.0)
            before, after = (coarse._rise(intervals, n * coarse.step_h) for n in (node, node + 1))
            failures[rows] += fine._rise(intervals, rest_h) - (before + fraction * (after - before))
        return failures

    def _rise(self, intervals: Floats, rest_h: Floats) -> Floats:
        """The steep part of the later failures, rest_h after n whole intervals.

        It repeats m from new, in those histories whose renewals are still nearly in step: where
        no part in n intervals failed at an age above rest_h. That is close for the small shapes
        at which it matters.
        """
        hazard = cumulative_hazard(rest_h, self.shape, self.scale_h)
        in_step = np.exp(-_repeated(intervals, self._interval_hazard() - hazard))
        first = -np.expm1(-hazard) * np.exp(-_repeated(intervals, self._interval_hazard()))
        rise: Floats = in_step * self._from_grid(np.zeros_like(intervals), rest_h) - first
        return rise

    def _interval_hazard(self) -> Floats:
        return cumulative_hazard(self.interval_h, self.shape, self.scale_h)

    def _from_grid(self, intervals: Floats, rest_h: Floats) -> Floats:
        hazard = cumulative_hazard(rest_h, self.shape, self.scale_h)
        first = -np.expm1(-hazard - _repeated(intervals, self._interval_hazard()))
        position = (_repeated(intervals, self.interval_h) + rest_h) / self.step_h
        node = np.clip(position.astype(np.int64), 0, self.later.shape[1] - 2)
        before, after = self.later[self.curve, node], self.later[self.curve, node + 1]
        later = before + (position - node) * (after - before)
        # n failures are no likelier than first^n. This keeps the grid's rounding errors from
        # swamping a very small chance.
        return first + np.clip(later, 0, first**2 / np.maximum(1 - first, 1e-300))


def _repeated(count: Floats, each: Floats) -> Floats:
    """count x each, where none of something infinite is 0."""
    return count * np.where(count > 0, each, 0.0)


def _later_failures(
    shape: Floats, scale_h: Floats, interval_h: Floats, step_h: Floats, steps: int
) -> Floats:
    """m less the chance of a first failure, at the nodes 0 to `steps` of each row's grid."""
    time_h = step_h * np.arange(steps + 1)
    age_h = np.minimum(time_h, interval_h)
    # The integral is the costly part, and it stops growing at the interval.
    row, node = np.nonzero(time_h[:, :-1] < interval_h)
    run_h = np.zeros_like(time_h)
    run_h[row, node + 1] = expected_run_h(age_h[row, node + 1], shape[row, 0], scale_h[row, 0])
    mean_survival = np.diff(np.maximum.accumulate(run_h, axis=1)) / step_h
    failed = -np.expm1(-cumulative_hazard(age_h[:, 1:], shape, scale_h))
    failures = np.cumsum(_divide_series(failed, mean_survival), axis=1)

    # Counted in steps, in which the interval is a power of two and the division is exact.
    intervals = np.floor(np.arange(1, steps + 1) / (interval_h / step_h))
    rest_h = step_h * (np.arange(1, steps + 1) - _repeated(intervals, interval_h / step_h))
    hazard = _repeated(intervals, cumulative_hazard(interval_h, shape, scale_h))
    first = -np.expm1(-hazard - cumulative_hazard(rest_h, shape, scale_h))
    return np.pad(failures - first, ((0, 0), (1, 0)))


def _divide_series(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient of two power series, row by row, to as many terms as they have.

    They are divided on a circle just inside the unit circle, where a denominator with falling,
    non-negative coefficients has no zero.
    """
    terms = numerator.shape[1]
    size = 2 * terms
    damping = _WRAP ** (np.arange(terms) / size)
    quotient = np.fft.rfft(numerator * damping, size) / np.fft.rfft(denominator * damping, size)
    return np.asarray(np.fft.irfft(quotient, size)[:, :terms] / damping)
