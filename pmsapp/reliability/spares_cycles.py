"""How many spares one component uses in a run of so many hours.

A cycle starts when a spare goes in, and ends when the next does: at a failure, or after the
renewal interval T. Overhauls in between make the part as good as new and use no spare. With S_n
the end of the n-th cycle, the use N in H hours has

    P(N >= n) = P(S_n <= H)

For n cycles from new that is p^n at n T, where p is the chance of a cycle without a failure, plus
a continuous rest C_n. The jump is kept exact, since it decides the stock of a scheduled part.
C_n is convolved on a grid that has T on a node, and then averaged over the cycle now running.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr

from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life.weibull import cumulative_hazard, expected_run_h

NEGLIGIBLE = 1e-10
_STEPS = 512
_STEPS_A_CYCLE = 32
# Beyond so many cycles their sum is taken as normal.
_MOST_CYCLES = 100
# Failures bunch before each overhaul, so the first few get nodes of their own.
_SEPARATE_OVERHAULS = 4


def _quadrature(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre on [0, 1], drawn to the ends, where a quantile function is steep."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    x = (nodes + 1) / 2
    return x * x * (3 - 2 * x), 3 * x * (1 - x) * weights


_NODES, _WEIGHTS = _quadrature(24)


@dataclass(frozen=True)
class Cycle:
    """A Weibull law, with the hours between overhauls and between renewals; inf for never."""

    shape: float
    scale_h: float
    overhaul_h: float
    renewal_h: float

    def hazard(self, run_h: Floats | float) -> Floats:
        """From new: k H(overhaul) + H(rest), after k overhauls."""
        if np.isinf(self.overhaul_h):
            return self.worn(run_h)
        overhauls, rest_h = np.divmod(run_h, self.overhaul_h)
        return np.asarray(overhauls * self._each() + self.worn(rest_h))

    def hours_to(self, hazard: Floats) -> Floats:
        """The inverse of `hazard`."""
        if np.isinf(self.overhaul_h):
            return self.age_at(hazard)
        overhauls, rest = np.divmod(hazard, self._each())
        return np.asarray(overhauls * self.overhaul_h + self.age_at(rest))

    def mean_h(self, limit_h: Floats | float) -> Floats:
        """The mean length of a cycle that is cut off at the limit."""
        limit_h = np.minimum(limit_h, self.renewal_h)
        if np.isinf(self.overhaul_h):
            return expected_run_h(limit_h, self.shape, self.scale_h)
        endless = np.isinf(limit_h)
        overhauls, rest_h = np.divmod(np.where(endless, 0.0, limit_h), self.overhaul_h)
        hazard = np.where(endless, np.inf, overhauls * self._each())
        whole_h = expected_run_h(self.overhaul_h, self.shape, self.scale_h)
        last_h = np.exp(-hazard) * expected_run_h(rest_h, self.shape, self.scale_h)
        return np.asarray(whole_h * np.expm1(-hazard) / np.expm1(-self._each()) + last_h)

    def unbroken(self) -> float:
        """p: the chance that a cycle ends with the planned renewal."""
        return 0.0 if np.isinf(self.renewal_h) else float(np.exp(-self.hazard(self.renewal_h)))

    def worn(self, age_h: Floats | float) -> Floats:
        return cumulative_hazard(age_h, self.shape, self.scale_h)

    def age_at(self, hazard: Floats) -> Floats:
        return np.asarray(self.scale_h * hazard ** (1 / self.shape))

    def _each(self) -> float:
        return float(np.clip(self.worn(self.overhaul_h), 1e-300, 1e300))


@dataclass(frozen=True)
class Running:
    """The cycles now running, of parts whose age is known. The arrays are columns."""

    cycle: Cycle
    age_h: Floats
    first_overhaul_h: Floats
    first_renewal_h: Floats

    def failed_by(self, run_h: Floats) -> Floats:
        return np.asarray(-np.expm1(-self._hazard(np.clip(run_h, 0, self.first_renewal_h))))

    def renewed_by(self, run_h: Floats) -> Floats:
        reached = self.first_renewal_h <= run_h
        return np.where(reached, 1 - self.failed_by(np.where(reached, run_h, 0.0)), 0.0)

    def failing_at(self, chance: Floats) -> Floats:
        """The inverse of `failed_by`."""
        hazard = -np.log1p(-chance)
        overhauled = np.isfinite(self.first_overhaul_h)
        before = self._hazard(np.where(overhauled, self.first_overhaul_h, 0.0))
        early_h = self.cycle.age_at(self.cycle.worn(self.age_h) + hazard) - self.age_h
        late_h = self.first_overhaul_h + self.cycle.hours_to(np.maximum(hazard - before, 0))
        return np.where(overhauled & (hazard > before), late_h, np.fmax(early_h, 0))

    def overhauls_h(self) -> list[Floats]:
        later = range(1, _SEPARATE_OVERHAULS)
        return [
            self.first_overhaul_h,
            *(self.first_overhaul_h + n * self.cycle.overhaul_h for n in later),
        ]

    def _hazard(self, run_h: Floats) -> Floats:
        before_h = np.minimum(run_h, self.first_overhaul_h)
        # Not H(age + run) - H(age), which a great age would round away.
        share = -np.expm1(-self.cycle.shape * np.log1p(before_h / self.age_h))
        before = np.where(before_h > 0, self.cycle.worn(self.age_h + before_h) * share, 0.0)
        return np.asarray(before + self.cycle.hazard(run_h - before_h))


@dataclass(frozen=True)
class Settled:
    """The same where the age is unknown: the long-run state, with density P(s) / mean cycle.

    It has no moment at which a renewal is certain, so every end counts under `failed_by`.
    """

    cycle: Cycle
    span_h: float

    @property
    def first_renewal_h(self) -> float:
        return self.cycle.renewal_h

    def failed_by(self, run_h: Floats) -> Floats:
        return np.asarray(self.cycle.mean_h(np.maximum(run_h, 0)) / self.cycle.mean_h(np.inf))

    def renewed_by(self, run_h: Floats) -> Floats:
        return np.zeros_like(run_h)

    def failing_at(self, chance: Floats) -> Floats:
        longest_h = self.cycle.hours_to(np.array(-np.log(NEGLIGIBLE)))
        run_h = np.linspace(0, min(self.span_h, self.cycle.renewal_h, float(longest_h)), _STEPS)
        return np.asarray(np.interp(chance, self.failed_by(run_h), run_h))

    def overhauls_h(self) -> list[Floats]:
        return []


@np.errstate(all="ignore")
def use_in(first: Running | Settled, run_h: Floats) -> tuple[Floats, Floats]:
    """P(N >= n) for n = 1, 2, ... in a row for each run, and the mean planned part of N.

    `run_h` is a column, above 0.
    """
    cycle, span_h = first.cycle, float(run_h.max())
    cycles = span_h / float(cycle.mean_h(span_h))
    unbroken = cycle.unbroken()
    if cycles > _MOST_CYCLES:
        reached = _many_cycles(first, run_h)
        later = reached.sum(axis=1) - 1
    else:
        step_h, curves = _later_cycles(cycle, span_h, cycles)
        reached = _reached(first, run_h, step_h, curves)
        # A cycle that starts T before the end is renewed in time, unless it fails.
        later = np.zeros(len(run_h))
        if unbroken > 0:
            later = _reached(first, run_h - cycle.renewal_h, step_h, curves).sum(axis=1)
    if isinstance(first, Settled):
        return reached, unbroken * reached.sum(axis=1)
    return reached, first.renewed_by(run_h)[:, 0] + unbroken * later


def _later_cycles(cycle: Cycle, span_h: float, cycles: float) -> tuple[float, Floats]:
    """The grid's step, and C_n at its nodes in a column for each n = 1, 2, ...

    C_n = C_(n-1) * (the law of one cycle) + p^(n-1) F(t - (n-1) T), with F the chance that a
    cycle has failed. Taking C as straight between nodes keeps the mean cycle exact.
    """
    step_h = span_h / max(_STEPS, _STEPS_A_CYCLE * cycles)
    renewal_h, unbroken = cycle.renewal_h, cycle.unbroken()
    if np.isfinite(renewal_h):
        step_h = renewal_h / np.ceil(renewal_h / step_h)
    time_h = step_h * np.arange(int(span_h / step_h) + 3, dtype=np.float64)
    mean_survival = np.diff(cycle.mean_h(time_h)) / step_h
    nodes = len(mean_survival)
    size = 1 << (2 * nodes).bit_length()
    one_cycle = np.fft.rfft(-np.diff(mean_survival, prepend=1.0), size)
    failed = -np.expm1(-cycle.hazard(np.minimum(time_h[:-1], renewal_h)))
    shift = int(min(np.round(renewal_h / step_h), nodes))
    curves = [failed]
    while curves[-1][-1] > NEGLIGIBLE or len(curves) * shift < nodes:
        curve = np.fft.irfft(np.fft.rfft(curves[-1], size) * one_cycle, size)[:nodes]
        if (start := len(curves) * shift) < nodes:
            curve[start:] += unbroken ** len(curves) * failed[: nodes - start]
        curves.append(np.maximum(curve, 0))
    return step_h, np.stack(curves, axis=1)


def _reached(first: Running | Settled, run_h: Floats, step_h: float, curves: Floats) -> Floats:
    cycle, (nodes, counts) = first.cycle, curves.shape
    failed, renewed = first.failed_by(run_h), first.renewed_by(run_h)
    failing_h, chance = _failures(first, run_h)
    left_h = np.hstack([run_h - failing_h, run_h - first.first_renewal_h])
    weight = np.hstack([chance, renewed])
    node, fraction = np.divmod(np.fmax(left_h, 0) / step_h, 1.0)
    averaging = csr_array(
        (
            np.hstack([weight * (1 - fraction), weight * fraction]).ravel(),
            np.hstack([node, node + 1]).astype(np.int64).ravel(),
            np.arange(len(run_h) + 1) * 2 * weight.shape[1],
        ),
        shape=(len(run_h), nodes),
    )
    reached = np.hstack([failed + renewed, averaging @ curves])
    if np.isfinite(cycle.renewal_h):
        later = np.arange(1, counts + 1)
        in_time_h = run_h - later * cycle.renewal_h
        ended = first.failed_by(in_time_h) + first.renewed_by(in_time_h)
        reached[:, 1:] += cycle.unbroken() ** later * ended
    return np.asarray(np.minimum.accumulate(np.minimum(reached, 1), axis=1))


def _failures(first: Running | Settled, run_h: Floats) -> tuple[Floats, Floats]:
    """Hours at which the running cycle may fail, and their chances.

    They are spread by probability, so that they find the failures however bunched.
    """
    ends_h = [np.minimum(at_h, run_h) for at_h in first.overhauls_h() if (at_h < run_h).any()]
    edges = [np.zeros_like(run_h), *map(first.failed_by, (*ends_h, run_h))]
    spans = [(low, high - low) for low, high in pairwise(edges)]
    failing_h = first.failing_at(np.hstack([low + width * _NODES for low, width in spans]))
    return np.fmin(failing_h, run_h), np.hstack([width * _WEIGHTS for _, width in spans])


def _many_cycles(first: Running | Settled, run_h: Floats) -> Floats:
    """S_n as normal, with the mean and variance of the first cycle and of n - 1 from new."""
    cycle, span_h = first.cycle, run_h.max(keepdims=True)
    new = Running(cycle, *np.array([0.0, cycle.overhaul_h, cycle.renewal_h]).reshape(3, 1, 1))
    first_h, first_variance = _moments(first, run_h)
    mean_h, variance = float(cycle.mean_h(span_h).item()), _moments(new, span_h)[1].item()
    cycles = span_h.item() / mean_h
    later = np.arange(int(cycles + 8 * np.sqrt(cycles * variance) / mean_h) + 3)
    spread_h = np.maximum(np.sqrt(first_variance + later * variance), 1e-9)
    reached = ndtr((run_h - first_h - later * mean_h) / spread_h)
    # The normal has a tail where the real sum has none: no cycle is longer than T.
    return np.where(first.first_renewal_h + later * cycle.renewal_h <= run_h, 1.0, reached)


def _moments(first: Running | Settled, limit_h: Floats) -> tuple[Floats, Floats]:
    failing_h, chance = _failures(first, limit_h)
    longest_h = np.minimum(first.first_renewal_h, limit_h)
    length_h = np.hstack([np.minimum(failing_h, longest_h), longest_h])
    weight = np.hstack([chance, 1 - first.failed_by(limit_h)])
    mean_h = np.sum(weight * length_h, axis=1, keepdims=True)
    return mean_h, np.sum(weight * (length_h - mean_h) ** 2, axis=1, keepdims=True)
