"""Uncertain Weibull laws in a form whose far tails can be summed: shapes with gamma rates."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import digamma, ndtri, polygamma, softmax

from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.posterior import LAWS, Laws
from pmsapp.reliability.posterior_grid import Evidence
from pmsapp.reliability.spells import Spells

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

    @classmethod
    def through(cls, laws: Laws) -> Self:
        """The smooth form of a posterior's equally likely laws.

        A few hundred laws say nothing of a chance in 10,000, which a flag among many part types
        needs. So ln shape is carried on as a skewed normal, and the rate as a gamma about its
        trend with the shape.
        """
        shape, scale_h = laws.shape, laws.scale_h
        scores = np.vander(ndtri((np.arange(LAWS) + 0.5) / LAWS), 3)
        bend, spread, middle = (np.linalg.pinv(scores) @ np.log(np.sort(shape)).T)[:, :, None]
        # Any more, and the shapes would turn back within the range.
        bend = np.clip(bend, -spread / (2 * _Z[-1]), spread / (2 * _Z[-1]))
        shapes = np.exp(middle + spread * _Z + bend * _Z**2)

        def terms(of: Floats) -> Floats:
            """These span 1, ln shape and shape, as ln of a sum of age^shape nearly does."""
            x = np.log(of) - middle
            return np.stack([np.ones_like(x), x / spread, (np.expm1(x) - x) / spread**2], axis=2)

        log_rate = -(shape * np.log(scale_h))[:, :, None]
        trend = np.linalg.pinv(terms(shape)) @ log_rate
        worth = _gamma_order((log_rate - terms(shape) @ trend).var(axis=1))
        log_mean = (terms(shapes) @ trend)[:, :, 0] + np.log(worth) - digamma(worth)
        weight = np.tile(softmax(-(_Z**2) / 2), (len(shape), 1))
        return cls(shapes, weight, weight, -log_mean / shapes, np.repeat(worth, len(_Z), axis=1))

    def widened(self, share: Floats, count: Floats) -> Self:
        """So that a count of about this size has that share more variance at each shape."""
        extra = share / np.maximum(count, 1)
        with np.errstate(divide="ignore"):
            return replace(self, worth=1 / ((1 + share[:, None]) / self.worth + extra[:, None]))

    def take(self, rows: Ints) -> Self:
        return type(self)(*(cells[rows] for cells in vars(self).values()))

    def with_rows(self, chosen: Bools, others: Self) -> Self:
        both = zip(vars(self).values(), vars(others).values(), strict=True)
        stacked = type(self)(*map(np.vstack, both))
        own = np.arange(len(chosen))
        return stacked.take(np.where(chosen, len(own) + chosen.cumsum() - 1, own))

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


def _gamma_order(log_variance: Floats) -> Floats:
    """That of the gamma law whose logarithm has this variance."""
    order = 0.5 + 1 / log_variance
    for _ in range(6):
        variance = polygamma(1, order)
        order = order + variance * (1 - variance / log_variance) / polygamma(2, order)
    return np.asarray(order)
