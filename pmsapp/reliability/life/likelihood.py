"""The Weibull log-likelihood of many groups of spells; the exponential is its shape 1.

With the cumulative hazard H(t) = (t / scale)^shape and the hazard h = dH/dt,

    loglik = sum over exact failures of    ln h(exit)
           - sum over all spells of        H(last age seen working) - H(entry)
           + sum over parts found failed   ln(1 - exp(H(last_ok) - H(exit)))

The scale is carried as the *level*: the logarithm of the middle sum, which is the number of
failures that the law expects in the hours worked. At any one shape the log-likelihood is concave
in the level, and the best level is near ln(failures) whatever the shape and the unit of age.
Ages enter only as logarithms of their ratio to the group's oldest working age, so no power of
an age can overflow.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.life.spells import Spells
from pmsapp.reliability.roots import Equation, find_root

# Half the 95% point of chi-squared with one degree of freedom.
LOGLIK_DROP_95 = 1.920729410347062

# Shapes outside these count as 0 and infinity. Beyond the upper one, ages that differ only by
# rounding would pass for evidence.
MIN_LOG_SHAPE = float(np.log(1e-6))
MAX_LOG_SHAPE = float(np.log(1e6))

# Stands for ln(end / 0): (start / end)^shape is exactly 0 at every shape in range, and unlike
# inf it gives 0 when multiplied by that 0.
_WIDTH_FROM_NEW = 1e12
# A level this low changes the log-likelihood by less than its rounding error.
_MIN_LEVEL = -60.0


@dataclass(frozen=True)
class Runs:
    """The layout of a flat array that holds counts[0] values of row 0, then those of row 1, ..."""

    counts: Ints

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    def spread(self, per_row: Floats) -> Floats:
        """Each row's value, repeated for each of its members."""
        return np.repeat(per_row, self.counts)

    def total(self, values: Floats) -> Floats:
        """Each row's sum."""
        totals = np.zeros(len(self.counts))
        if len(values):
            filled = self.counts > 0
            totals[filled] = np.add.reduceat(values, self._starts[filled])
        return totals

    def take(self, rows: Ints) -> tuple["Runs", Ints | slice]:
        """The layout of these rows, which may repeat, and the index that picks their members."""
        if np.array_equal(rows, np.arange(len(self.counts))):
            return self, slice(None)
        runs = Runs(self.counts[rows])
        shift = np.repeat(self._starts[rows] - runs._starts, runs.counts)
        return runs, np.arange(len(shift)) + shift


@dataclass(frozen=True)
class Spans:
    """Ranges of age, row by row: log_end = ln(end / oldest age), width = ln(end / start)."""

    runs: Runs
    log_end: Floats
    width: Floats

    @classmethod
    def of(cls, row: Ints, start_h: Floats, end_h: Floats, oldest_h: Floats) -> "Spans":
        # numpy sorts narrow integers by radix, several times faster than wide ones.
        order = np.argsort(row.astype(np.min_scalar_type(len(oldest_h))), kind="stable")
        start_h, end_h = start_h[order], end_h[order]
        runs = Runs(np.bincount(row, minlength=len(oldest_h)))
        with np.errstate(divide="ignore", over="ignore"):
            width = np.log1p((end_h - start_h) / np.abs(start_h))  # abs: -0.0 is new too
        return cls(runs, np.log(end_h / runs.spread(oldest_h)), np.minimum(width, _WIDTH_FROM_NEW))

    def take(self, rows: Ints) -> "Spans":
        runs, members = self.runs.take(rows)
        return Spans(runs, self.log_end[members], self.width[members])


@dataclass(frozen=True)
class Likelihood:
    """What the log-likelihood needs, with one row per group that has failures and exposure.

    Without a failure the best scale is infinite; without any hours seen working it is 0.
    """

    group: Ints
    oldest_h: Floats  # the greatest age at which a part was seen working
    exact_count: Floats
    exact_log_age: Floats  # sum of ln(age / oldest_h) over the exact failures
    worked: Spans  # ages through which parts are known to have worked
    found: Spans  # ages within which parts found failed broke

    @classmethod
    def of(cls, spells: Spells) -> "Likelihood":
        found = spells.found_failed
        worked_to_h = np.where(found, spells.last_ok_h, spells.exit_h)
        worked = worked_to_h > spells.entry_h
        oldest_h = np.zeros(spells.group_count)
        np.maximum.at(oldest_h, spells.group, np.where(worked, worked_to_h, 0.0))
        usable = (oldest_h > 0) & (spells.failure_counts() > 0)
        oldest_h = oldest_h[usable]
        row = np.where(usable, np.cumsum(usable) - 1, -1)[spells.group]

        def members(mask: Bools) -> Ints:
            return np.flatnonzero(mask & (row >= 0))

        def spans(index: Ints, start_h: Floats, end_h: Floats) -> Spans:
            return Spans.of(row[index], start_h[index], end_h[index], oldest_h)

        exact = members(spells.failed & ~found)
        # The floor lets the exponential, to which age means nothing, take a failure at age 0.
        log_age = np.log(np.maximum(spells.exit_h[exact] / oldest_h[row[exact]], 1e-300))
        return cls(
            np.flatnonzero(usable),
            oldest_h,
            np.bincount(row[exact], minlength=len(oldest_h)).astype(np.float64),
            np.bincount(row[exact], log_age, len(oldest_h)).astype(np.float64),
            spans(members(worked), spells.entry_h, worked_to_h),
            spans(members(found), spells.last_ok_h, spells.exit_h),
        )

    def __len__(self) -> int:
        return len(self.group)

    def take(self, rows: Ints) -> "Likelihood":
        return Likelihood(
            self.group[rows],
            self.oldest_h[rows],
            self.exact_count[rows],
            self.exact_log_age[rows],
            self.worked.take(rows),
            self.found.take(rows),
        )

    def per_group(self, values: Floats, group_count: int) -> Floats:
        """Values by row as values by group, NaN for a group that has no row."""
        result = np.full(group_count, np.nan)
        result[self.group] = values
        return result

    def log_exposure(self, shape: Floats) -> tuple[Floats, Floats]:
        """ln S and its derivative in ln shape; S = sum of end^shape - start^shape over `worked`."""
        spans = self.worked
        shapes = spans.runs.spread(shape)
        at_end = np.exp(shapes * spans.log_end)
        # expm1 keeps the digits of a short span at a great age.
        gain = -at_end * np.expm1(-shapes * spans.width)
        exposure = spans.runs.total(gain)
        derivative = spans.runs.total(spans.log_end * gain + spans.width * (at_end - gain))
        return np.log(exposure), shape * derivative / exposure

    def at(self, log_shape: Floats) -> "Section":
        """The log-likelihood at one shape per row. This is the only pass over all the spells."""
        shape = np.exp(log_shape)
        log_exposure, exposure_slope = self.log_exposure(shape)
        runs = self.found.runs
        shapes = runs.spread(shape)
        power, width = shapes * self.found.log_end, shapes * self.found.width
        count, log_age = self.exact_count, self.exact_log_age
        return Section(
            shape,
            log_exposure,
            exposure_slope,
            count,
            count * (log_shape - log_exposure - np.log(self.oldest_h)) + (shape - 1) * log_age,
            count * (1 - exposure_slope) + shape * log_age,
            runs,
            power + np.log(-np.expm1(-width)) - runs.spread(log_exposure),
            power + _elasticity(width) - runs.spread(exposure_slope),
        )

    def profile(self, log_shape: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood at the best scale for each shape, and its derivative in ln shape."""
        section = self.at(log_shape)
        level = section.best_level()
        return section.loglik(level), section.shape_slope(level)


@dataclass(frozen=True)
class Section:
    """The log-likelihood at a fixed shape, as a function of the level L:

        base + exact_count L - exp(L) + sum over parts found failed of ln(1 - exp(-exp(L + share)))

    share is the logarithm of the hazard within the part's window over that in all hours worked.
    Each `_slope` field is the derivative of its namesake in ln shape.
    """

    shape: Floats
    log_exposure: Floats
    exposure_slope: Floats
    exact_count: Floats
    base: Floats
    base_slope: Floats
    found: Runs
    share: Floats
    share_slope: Floats

    def take(self, rows: Ints) -> "Section":
        found, members = self.found.take(rows)
        return Section(
            self.shape[rows],
            self.log_exposure[rows],
            self.exposure_slope[rows],
            self.exact_count[rows],
            self.base[rows],
            self.base_slope[rows],
            found,
            self.share[members],
            self.share_slope[members],
        )

    def log_scale(self, level: Floats) -> Floats:
        """ln(scale / oldest age) at this level."""
        return (self.log_exposure - level) / self.shape

    def loglik(self, level: Floats) -> Floats:
        log_hazard = self.found.spread(level) + self.share
        # Below the clip, ln(1 - exp(-H)) is ln H to the last digit.
        log_chance = np.where(log_hazard < -40, log_hazard, np.log(-np.expm1(-self._hazard(level))))
        return self.base + self.exact_count * level - np.exp(level) + self.found.total(log_chance)

    def level_slope(self, level: Floats) -> Floats:
        """The derivative of the log-likelihood in the level."""
        return self._weighted_failures(level)[0] - np.exp(level)

    def shape_slope(self, level: Floats) -> Floats:
        """The derivative of the log-likelihood in ln shape, with the level held."""
        weight = _elasticity(self._hazard(level))
        return self.base_slope + self.found.total(weight * self.share_slope)

    def best_level(self) -> Floats:
        """The level of greatest likelihood: ln(failures) if all of them are exact."""
        high = np.log(self.exact_count + self.found.counts)
        if not len(self.share):
            return high

        def equation_for(rows: Ints) -> Equation:
            part = self.take(rows)

            def equation(level: Floats) -> tuple[Floats, Floats]:
                failures, slope = part._weighted_failures(level)
                return np.log(failures) - level, slope / failures - 1

            return equation

        low = np.log(np.maximum(self.exact_count, np.exp(_MIN_LEVEL)))
        return find_root(equation_for, low, high, high)

    def level_bound(self, least_loglik: Floats, side: int) -> Floats:
        """The level below (side -1) or above (+1) the best at which loglik falls to least_loglik.

        Where even the best level does not reach least_loglik, it is the best level.
        """
        best = self.best_level()
        room = self.loglik(best) - least_loglik
        # With next to no room the root is double, and Newton's method would only chase noise.
        wide = np.flatnonzero(room > 1e-8)

        def equation_for(rows: Ints) -> Equation:
            chosen = wide[rows]
            part = self.take(chosen)

            def equation(distance: Floats) -> tuple[Floats, Floats]:
                level = best[chosen] + side * distance
                return part.loglik(level) - least_loglik[chosen], side * part.level_slope(level)

            return equation

        curvature = np.exp(best) - self._weighted_failures(best)[1]
        guess = np.minimum(np.sqrt(2 * room[wide] / curvature[wide]), 5.0)
        distance = np.zeros(len(best))
        distance[wide] = find_root(equation_for, np.zeros_like(guess), guess + 100, guess)
        return best + side * distance

    def _hazard(self, level: Floats) -> Floats:
        """The cumulative hazard within each window, clipped where it no longer matters."""
        return np.exp(np.clip(self.found.spread(level) + self.share, -40.0, 6.0))

    def _weighted_failures(self, level: Floats) -> tuple[Floats, Floats]:
        """The count that exp(level) equals at the maximum, and its derivative in the level.

        An exact failure counts 1; a part found failed counts less, the surer its failure was.
        """
        hazard = self._hazard(level)
        weight = _elasticity(hazard)
        return (
            self.exact_count + self.found.total(weight),
            self.found.total(weight * (1 - weight - hazard)),
        )


def _elasticity(x: Floats) -> Floats:
    """x / (exp(x) - 1): the derivative of ln(1 - exp(-x)) in ln x, for x > 0."""
    x = np.minimum(x, 700.0)
    return x / np.expm1(x)
