"""The Weibull likelihood on a grid of shapes, with the scale integrated out.

Ages are taken relative to a reference age of each group, so the unit of hours plays no part.
With rate = (reference / scale)^shape, the likelihood of failures at known ages is

    shape^failures x product of age^shape x rate^failures x exp(-rate x exposure)

where the exposure sums exit^shape - entry^shape over the spans seen working. A gamma prior on the
rate thus gives a gamma posterior at each shape. A part found failed adds the factor
1 - exp(-rate x the same over its window); the gamma is then the one with the true peak and
curvature in ln rate.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gammaln

from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.life.spells import Spells
from pmsapp.reliability.roots import Equation, find_root


@dataclass(frozen=True)
class Gammas:
    """By group and shape: rate x exp(log_exposure) has the standard gamma law of order `count`.

    `log_mass` is ln of the likelihood x the rate's prior, integrated over ln rate.
    """

    count: Floats
    log_exposure: Floats
    log_mass: Floats


@dataclass(frozen=True)
class _Spans:
    """Ranges of age: ln(end / reference), and ln(end / start), which is inf from new."""

    group: Ints
    log_end: Floats
    width: Floats


@dataclass(frozen=True)
class ShapeGrid:
    """Each group's likelihood at its own row of `log_shape`. Every group has a failure."""

    log_shape: Floats
    exact_count: Floats
    log_exact: Floats
    """The factors of the exact failures that do not depend on the rate."""
    log_exposure: Floats
    found_group: Ints
    log_window: Floats
    """By find and shape."""

    @np.errstate(all="ignore")
    def given(self, prior_count: Floats | float, log_prior_exposure: Floats | float) -> Gammas:
        """Under the prior rate^prior_count x exp(-rate x prior exposure), as a density of ln rate.

        The mass is -inf where no hours were seen working and the prior adds none.
        """
        count = np.broadcast_to(
            self.exact_count[:, None] + prior_count, self.log_shape.shape
        ).copy()
        log_exposure = np.logaddexp(self.log_exposure, log_prior_exposure)
        proper = np.isfinite(log_exposure)
        log_exposure = np.where(proper, log_exposure, 0.0)
        log_mass = self.log_exact - count * log_exposure
        integral = gammaln(count)
        groups, owner = np.unique(self.found_group, return_inverse=True)
        if len(groups):
            log_share = self.log_window - log_exposure[self.found_group]
            count[groups], shift, integral[groups] = _with_finds(count[groups], owner, log_share)
            log_exposure[groups] += shift
        return Gammas(count, log_exposure, np.where(proper, log_mass + integral, -np.inf))


@dataclass(frozen=True)
class Evidence:
    """The spells of the groups that have a failure, which are numbered anew."""

    groups: Ints
    """Their numbers among the spells."""
    log_reference_h: Floats
    exact_count: Floats
    exact_log_age: Floats
    worked: _Spans
    found: _Spans

    @classmethod
    @np.errstate(divide="ignore", invalid="ignore")
    def of(cls, spells: Spells) -> Self:
        # The density at age 0 is infinite for every shape below 1.
        spells = spells.where(spells.exit_h > 0)
        failing = spells.failure_counts() > 0
        spells = spells.where(failing[spells.group])
        groups = np.flatnonzero(failing)
        group = (np.cumsum(failing) - 1)[spells.group]
        found = spells.found_failed
        sound_h = np.where(found, spells.last_ok_h, spells.exit_h)
        worked = sound_h > spells.entry_h
        # The oldest age seen working, so that the exposure neither overflows nor vanishes.
        reference_h = np.zeros(len(groups))
        np.maximum.at(reference_h, group[worked], sound_h[worked])
        unseen = reference_h[group] == 0
        np.maximum.at(reference_h, group[unseen], spells.exit_h[unseen])

        def spans(chosen: Bools, start_h: Floats, end_h: Floats) -> _Spans:
            start_h, end_h, own = start_h[chosen], end_h[chosen], group[chosen]
            width = np.log1p((end_h - start_h) / start_h)
            return _Spans(own, np.log(end_h / reference_h[own]), width)

        exact = spells.failed & ~found
        log_age = np.log(spells.exit_h[exact] / reference_h[group[exact]])
        return cls(
            groups,
            np.log(reference_h),
            np.bincount(group[exact], minlength=len(groups)).astype(np.float64),
            np.bincount(group[exact], log_age, len(groups)).astype(np.float64),
            spans(worked, spells.entry_h, sound_h),
            spans(found, sound_h, spells.exit_h),
        )

    @np.errstate(divide="ignore")
    def at(self, log_shape: Floats) -> ShapeGrid:
        shape, worked, found = np.exp(log_shape), self.worked, self.found
        late = np.flatnonzero(np.isfinite(worked.width))
        exposure = np.empty(shape.shape)
        for node, column in enumerate(shape.T.copy()):
            own = column[worked.group]
            hazard = np.exp(own * worked.log_end)
            hazard[late] *= -np.expm1(-own[late] * worked.width[late])
            exposure[:, node] = np.bincount(worked.group, hazard, len(column))
        own = shape[found.group]
        return ShapeGrid(
            log_shape,
            self.exact_count,
            self.exact_count[:, None] * log_shape + self.exact_log_age[:, None] * shape,
            np.log(exposure),
            found.group,
            own * found.log_end[:, None] + np.log(-np.expm1(-own * found.width[:, None])),
        )


def _with_finds(count: Floats, owner: Ints, log_share: Floats) -> tuple[Floats, Floats, Floats]:
    """The gamma that matches exp(count v - e^v) x the product of 1 - exp(-share e^v).

    Returns its order, ln of its exposure, and ln of the integral over v.
    """
    nodes = count.shape[1]
    cell = (owner[:, None] * nodes + np.arange(nodes)).ravel()
    counts, log_share = count.ravel(), log_share.ravel()

    def slopes(log_hazard: Floats) -> tuple[Floats, Floats]:
        """Of ln(1 - exp(-hazard)) against ln hazard: the slope, and how fast it falls."""
        hazard = np.exp(np.clip(log_hazard, -40, 6))
        slope = hazard / np.expm1(hazard)
        return slope, slope * (hazard + slope - 1)

    def equation_for(rows: Ints) -> Equation:
        place = np.full(len(counts), -1)
        place[rows] = np.arange(len(rows))
        chosen = place[cell] >= 0
        own, shares = place[cell[chosen]], log_share[chosen]

        def equation(v: Floats) -> tuple[Floats, Floats]:
            slope, fall = (np.bincount(own, each, len(rows)) for each in slopes(v[own] + shares))
            return np.log(counts[rows] + slope) - v, -fall / (counts[rows] + slope) - 1

        return equation

    highest = np.log(counts + np.bincount(cell))
    # The peak if each part failed halfway through its window's hazard, which is never too high.
    lowest = highest - np.log1p(np.bincount(cell, np.exp(np.minimum(log_share, 600))) / 2)
    start = np.maximum(lowest, np.log(counts))
    peak = find_root(equation_for, lowest - 1e-3, highest + 1e-3, start, tolerance=1e-6)
    log_hazard = peak[cell] + log_share
    # A gamma of lower order would have a longer tail towards no failures than any log has.
    order = np.maximum(np.exp(peak) + np.bincount(cell, slopes(log_hazard)[1]), 1)
    chances = np.log(-np.expm1(-np.exp(np.clip(log_hazard, -40, 6))))
    chances = np.where(log_hazard < -40, log_hazard, chances)
    height = counts * peak - np.exp(peak) + np.bincount(cell, chances)
    integral = height + gammaln(order) + order - order * np.log(order)
    shift = np.log(order) - peak
    return order.reshape(count.shape), shift.reshape(count.shape), integral.reshape(count.shape)
