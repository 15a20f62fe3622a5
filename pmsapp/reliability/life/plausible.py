"""Uncertain Weibull laws in a form whose far tails can be summed: shapes with gamma rates."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import softmax

from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.life.posterior_grid import Evidence
from pmsapp.reliability.life.spells import Spells

MOST_FAILURES = 1e12
"""A steep law carried far past the ages seen predicts numbers that no log could hold."""
_Z = 0.3 * np.arange(-16, 17)
"""The shapes' places, in standard deviations."""
_MIDDLE = _Z == 0
_WIDEST_SD = 1.0


@dataclass(frozen=True)
class PlausibleLaws:
    """A row for each group, and a column for each shape that its law may have.

    weight       the chance of that shape; a row sums to 1
    say          its share in the prediction itself; a point estimate gives one shape all of it
    log_scale    ln(scale in hours) at the mean of the rate scale^-shape
    worth        the failures that the rate rests on (its gamma law's order); inf if it is certain
    """

    shape: Floats
    weight: Floats
    say: Floats
    log_scale: Floats
    worth: Floats

    @classmethod
    def of_one_shape(cls, shape: Floats, scale_h: Floats, worth: Floats) -> Self:
        shapes, log_scale, worths = (
            np.repeat(cells[:, None], len(_Z), axis=1) for cells in (shape, np.log(scale_h), worth)
        )
        weight = np.broadcast_to(1.0 * _MIDDLE, shapes.shape)
        return cls(shapes, weight, weight, log_scale, worths.astype(np.float64))

    @classmethod
    def around_fits(cls, spells: Spells, shape: Floats, low: Floats, high: Floats) -> Self:
        """Maximum-likelihood fits, with the doubt that their likelihood leaves and no prior.

        Each group has a fitted shape, whose 95% bounds only serve to spread the others.
        """
        with np.errstate(divide="ignore"):
            below, above = np.minimum(np.log([shape / low, high / shape]) / 1.96, _WIDEST_SD)
        log_shape = np.log(shape)[:, None] + _Z * np.where(_Z < 0, below[:, None], above[:, None])
        evidence = Evidence.of(spells)
        rate = evidence.at(log_shape).given(0.0, -np.inf)
        weight = softmax(rate.log_mass + np.log(np.gradient(log_shape, axis=1)), axis=1)
        shapes, log_mean = np.exp(log_shape), np.log(rate.count) - rate.log_exposure
        log_scale = evidence.log_reference_h[:, None] - log_mean / shapes
        say = np.broadcast_to(1.0 * _MIDDLE, shapes.shape)
        return cls(shapes, weight, say, log_scale, rate.count)

    def widened(self, share: Floats, count: Floats) -> Self:
        """So that a count of about this size has that share more variance at each shape."""
        extra = share / np.maximum(count, 1)
        with np.errstate(divide="ignore"):
            return replace(self, worth=1 / ((1 + share[:, None]) / self.worth + extra[:, None]))

    def take(self, rows: Ints) -> Self:
        return type(self)(*(cells[rows] for cells in vars(self).values()))

    def with_rows(self, chosen: Bools, others: Self) -> Self:
        width = max(self.shape.shape[1], others.shape.shape[1])
        both = zip(self._padded(width), others._padded(width), strict=True)
        stacked = type(self)(*map(np.vstack, both))
        own = np.arange(len(chosen))
        return stacked.take(np.where(chosen, len(own) + chosen.cumsum() - 1, own))

    def _padded(self, width: int) -> list[Floats]:
        """With columns that have no weight."""
        more = (0, 0), (0, width - self.shape.shape[1])
        return [
            np.pad(cells, more) if name in ("weight", "say") else np.pad(cells, more, "edge")
            for name, cells in vars(self).items()
        ]

    @property
    def central(self) -> tuple[Floats, Floats]:
        """The shape and ln scale of one law in their midst."""
        shape = (self.say * self.shape).sum(axis=1)
        return shape, (self.say * self.shape * self.log_scale).sum(axis=1) / shape

    def failures(self, power_sums: Floats, unit_h: Floats) -> Floats:
        """Each law's mean count, from the sums of (exit / unit)^shape - (entry / unit)^shape."""
        with np.errstate(divide="ignore"):
            log_count = np.log(power_sums) + self.shape * (np.log(unit_h)[:, None] - self.log_scale)
        return np.asarray(np.exp(np.minimum(log_count, np.log(MOST_FAILURES))))
