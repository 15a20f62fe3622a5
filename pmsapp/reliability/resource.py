"""Potential resource: the area under the survival curve P up to a period T, over T. 1 is ideal."""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life import weibull

# Shares of the period. They crowd towards 0, where a short life or early failures bend the curve.
_GRID = np.union1d(np.linspace(0, 1, 2001), np.geomspace(1e-9, 1, 2000))


def law_resource(period_h: float, shape: Floats, scale_h: Floats) -> Floats:
    """For P(t) = exp(-(t / scale)^shape); NaN where the law is."""
    return weibull.expected_run_h(period_h, shape, scale_h) / period_h


@np.errstate(all="ignore")
def series_resource(
    period_h: float, shape: Floats, scale_h: Floats, quantity: Floats, renewal_h: Floats
) -> float:
    """For a machine that fails when any part does: P = exp(-sum of quantity x H(t)).

    H is a part's cumulative hazard. One renewed every X hours (NaN: never) has gathered
    floor(t / X) H(X) + H(t mod X) by t.
    """
    every_h = np.fmin(renewal_h, 2 * period_h)
    renewals, age_h = np.divmod(period_h * _GRID[:, None], every_h)
    past = np.where(renewals > 0, renewals * weibull.cumulative_hazard(every_h, shape, scale_h), 0)
    hazard = ((past + weibull.cumulative_hazard(age_h, shape, scale_h)) * quantity).sum(axis=1)
    survival = np.exp(-hazard)
    return min(float(np.diff(_GRID) @ (survival[1:] + survival[:-1]) / 2), 1.0)


def series_steps(
    curves: Sequence[tuple[Floats, Floats]], quantity: Floats
) -> tuple[Floats, Floats]:
    """The product of the parts' step curves (ages, survival after each), each to its quantity."""
    ages = np.unique(np.concatenate([age for age, _ in curves]))
    survival = np.ones(len(ages))
    for (age, own), count in zip(curves, quantity, strict=True):
        survival *= np.append(1.0, own)[np.searchsorted(age, ages, side="right")] ** count
    return ages, survival


def fit_quadratic(ages: Floats, survival: Floats, until: float) -> Floats:
    """a0, a1, a2 of the least-squares P = a0 + a1 t + a2 t^2 through a step curve, 0 to `until`.

    The curve is 1 before its first step. Every age weighs the same, so that the failures' ages
    do not pull the fit to where they crowd; this makes it a projection on Legendre polynomials.
    """
    before = ages < until
    edges = 2 * np.concatenate([[0.0], ages[before], [until]]) / until - 1
    levels = np.append(1.0, survival[before])
    weights = [(n + 0.5) * levels @ np.diff(Legendre.basis(n).integ()(edges)) for n in range(3)]
    fitted = Legendre(weights, domain=[0, until]).convert(kind=Polynomial).coef
    return np.append(fitted, np.zeros(3 - len(fitted))).astype(np.float64)


def quadratic_resource(period: float, coefficients: Floats) -> float:
    """a0 + a1 T / 2 + a2 T^2 / 3, with T in the coefficients' unit of time."""
    a0, a1, a2 = coefficients
    return float(a0 + a1 * period / 2 + a2 * period**2 / 3)


@np.errstate(all="ignore")
def operation_level(resource: Floats, design: float, manufacture: float) -> Floats:
    """The third factor of resource = design x manufacture x operation.

    NaN where it would exceed 1: the equipment does better than the two levels allow.
    """
    allowed = design * manufacture
    return np.where(resource <= allowed, resource / allowed, np.nan)
