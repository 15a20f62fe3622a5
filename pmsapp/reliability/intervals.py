"""The cost per running hour of renewing a part at a fixed age, and the age that costs least.

Arguments broadcast. NaN gives NaN and a result too large for a float is inf, with no warning.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.special import exprel, gammainc, gammaln

from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.life.weibull import cumulative_hazard, expected_run_h
from pmsapp.reliability.roots import Equation, find_root

# The search runs over ln of the cumulative hazard, across nearly all that a float can hold.
_MAX_LOG_HAZARD = 690.0


class Criterion(StrEnum):
    """Which hours the cost is spread over."""

    FAILURE_FREE = "failure-free"  # only those of intervals completed without a failure
    LONG_RUN = "long-run"  # all hours run


class Estimate(StrEnum):
    """What is taken for a part's life law."""

    POSTERIOR = "posterior"  # all plausible laws, each by its weight
    POINT = "point"  # the one likeliest law


@dataclass(frozen=True)
class CostModel:
    """A part's Weibull law and what its renewal costs.

    planned_cost    Cp, the cost of renewing it as planned
    failure_cost    Cf, the whole cost of one failure
    repaired        whether a failed part is repaired and runs on at its age, not replaced
    """

    shape: Floats
    scale_h: Floats
    planned_cost: Floats
    failure_cost: Floats
    repaired: Bools


@dataclass(frozen=True)
class BestIntervals:
    """at_limit is -1 where the lower limit binds, +1 where the upper does, and otherwise 0."""

    interval_h: Floats
    cost_per_hour: Floats
    at_limit: Ints


@np.errstate(all="ignore")
def cost_per_hour(model: CostModel, interval_h: Floats | float, criterion: Criterion) -> Floats:
    """The cost per running hour at interval t, with P the chance of reaching t unbroken.

        failure-free          [Cp P + Cf (1 - P)] / (P t)
        long-run, replaced    [Cp P + Cf (1 - P)] / integral of P from 0 to t
        long-run, repaired    [Cp + Cf (t / scale)^shape] / t

    An interval of 0 or inf gives the limit: for a replaced part never renewed, Cf / mean life.
    """
    renewals, failures = rates_per_hour(
        model.shape, model.scale_h, model.repaired, interval_h, criterion
    )
    cost = _priced(renewals, model.planned_cost) + _priced(failures, model.failure_cost)
    shape_of_all = np.broadcast_shapes(cost.shape, np.shape(model.repaired))
    unknown = np.isnan(cumulative_hazard(interval_h, model.shape, model.scale_h))
    return np.where(unknown, np.full(shape_of_all, np.nan), cost)


@np.errstate(all="ignore")
def rates_per_hour(
    shape: Floats,
    scale_h: Floats,
    repaired: Bools,
    interval_h: Floats | float,
    criterion: Criterion,
) -> tuple[Floats, Floats]:
    """Planned renewals and failures, per hour that the criterion counts."""
    hazard = cumulative_hazard(interval_h, shape, scale_h)
    renewals = np.divide(1.0, interval_h)
    # This is hazard / t, in a form that has its limits.
    failures = np.power(interval_h / scale_h, shape - 1.0) / scale_h
    if criterion == Criterion.FAILURE_FREE:
        return renewals, np.where(np.isinf(hazard), np.inf, failures * exprel(hazard))
    run_h = expected_run_h(interval_h, shape, scale_h)
    replaced = np.logical_not(repaired) & (hazard > 0)
    return (
        np.where(replaced, np.exp(-hazard) / run_h, renewals),
        np.where(replaced, -np.expm1(-hazard) / run_h, failures),
    )


def best_interval(
    model: CostModel, criterion: Criterion, lower_h: Floats | float, upper_h: Floats | float
) -> BestIntervals:
    """The interval in [lower_h, upper_h] with the least cost per hour. They may be 0 and inf.

    Under each formula the slope of the cost changes sign at most once, from falling to rising,
    so the answer is the free optimum moved to the nearer limit. A cost that never rises, as in
    the long run with shape <= 1, goes to the upper limit.
    """
    free_h = _free_optimum_h(model, criterion)
    interval_h = np.asarray(np.clip(free_h, lower_h, upper_h))
    at_limit = np.select([np.isnan(interval_h), free_h >= upper_h, free_h <= lower_h], [0, 1, -1])
    return BestIntervals(interval_h, cost_per_hour(model, interval_h, criterion), at_limit)


@np.errstate(all="ignore")
def same_cost_band(
    cost_at: Callable[[Floats], Floats],
    centre_h: Floats,
    best_h: Floats,
    limits_h: tuple[Floats, Floats],
    share: float,
) -> tuple[Floats, Floats]:
    """How far the interval can move from the centre, each way, before its cost is `share` off.

    The cost is least at `best_h`.
    """
    centre_cost = cost_at(centre_h)

    def alike(interval_h: Floats) -> Bools:
        return np.abs(cost_at(interval_h) / centre_cost - 1) <= share

    def edge_h(limit_h: Floats) -> Floats:
        # Beyond a much cheaper interval the cost is the same again, but that is another band.
        dip = ((best_h - centre_h) * (limit_h - centre_h) > 0) & ~alike(best_h)
        near_h, far_h = centre_h, np.where(dip, best_h, limit_h)
        for _ in range(14):
            middle_h = np.sqrt(near_h * far_h)
            inside = alike(middle_h)
            near_h, far_h = np.where(inside, middle_h, near_h), np.where(inside, far_h, middle_h)
        return np.where(alike(far_h), far_h, near_h)

    return edge_h(np.minimum(limits_h[0], centre_h)), edge_h(np.maximum(limits_h[1], centre_h))


@np.errstate(all="ignore")
def regression_interval_h(
    planned_cost: Floats | float, failure_cost: Floats | float, mean_life_h: Floats | float
) -> Floats:
    """Laletin's quick rule: (0.328 + 0.653 Cp / Cf) x mean life. Too long below Cp / Cf = 0.1."""
    return np.asarray((0.328 + 0.653 * np.divide(planned_cost, failure_cost)) * mean_life_h)


def _priced(per_hour: Floats, cost: Floats) -> Floats:
    """What is free costs nothing, even if it happens infinitely often."""
    return np.where(cost == 0, 0.0, per_hour * cost)


@np.errstate(all="ignore")
def _free_optimum_h(model: CostModel, criterion: Criterion) -> Floats:
    """The best interval with no limits: inf if the cost never rises, 0 if it never falls."""
    shape, scale_h, planned, failure, repaired = np.broadcast_arrays(
        model.shape, model.scale_h, model.planned_cost, model.failure_cost, model.repaired
    )
    ratio = planned / failure
    # Exact for a repaired part in the long run, and the first guess for the rest.
    log_hazard = np.asarray(np.log(ratio / (shape - 1)))
    if criterion == Criterion.FAILURE_FREE:
        rises = np.isfinite(ratio)
        search = rises & ((ratio > 0) | (shape < 1))
    else:
        replaced = np.logical_not(repaired)
        rises = (shape > 1) & (ratio < np.where(replaced, 1, np.inf))
        search = rises & replaced & (ratio > 0)
    log_hazard[ratio == 0] = -np.inf
    log_hazard[search] = _solve_log_hazard(
        shape[search], ratio[search], log_hazard[search], criterion
    )
    optimum_h = np.where(rises, scale_h * np.exp(log_hazard / shape), np.inf)
    return np.where(np.isnan(shape + scale_h + planned + failure), np.nan, optimum_h)


def _solve_log_hazard(shape: Floats, ratio: Floats, guess: Floats, criterion: Criterion) -> Floats:
    """ln H at the optimum, where H = (t / scale)^shape, P = exp(-H) and ratio = Cp / Cf.

    The slope of the cost is zero where ratio P + (1 - P), the cost of a cycle in units of Cf, is
        failure-free    shape H
        long-run        (1 - ratio) x hazard rate at t x integral of P from 0 to t
    """

    def equation_for(rows: Ints) -> Equation:
        shapes, ratios = shape[rows], ratio[rows]
        order = 1 / shapes

        def equation(log_hazard: Floats) -> tuple[Floats, None]:
            hazard = np.exp(log_hazard)
            balance = shapes * hazard
            if criterion == Criterion.LONG_RUN:
                run_share = np.exp(gammaln(1 + order) - order * log_hazard) * gammainc(
                    order, hazard
                )
                balance = balance * run_share * (1 - ratios)
            return np.log((ratios * np.exp(-hazard) - np.expm1(-hazard)) / balance), None

        return equation

    limit = np.full(len(shape), _MAX_LOG_HAZARD)
    start = np.where(guess < 0, guess, 0.0)
    log_hazard = find_root(equation_for, -limit, limit, start, tolerance=1e-12)
    return np.where(log_hazard > _MAX_LOG_HAZARD - 1, np.inf, log_hazard)
