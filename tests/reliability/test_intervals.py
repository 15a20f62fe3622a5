import itertools

import numpy as np
import pytest
from scipy import integrate, optimize

from pmsapp.reliability.intervals import (
    CostModel,
    Criterion,
    best_interval,
    cost_per_hour,
    regression_interval_h,
)
from pmsapp.reliability.life.weibull import mean_life_h

FAILURE_FREE, LONG_RUN = Criterion.FAILURE_FREE, Criterion.LONG_RUN
FORMULAS = [(FAILURE_FREE, False), (LONG_RUN, False), (LONG_RUN, True)]


def model(shape, scale_h, planned_cost, failure_cost, repaired=False):
    numbers = (np.asarray(x, dtype=float) for x in (shape, scale_h, planned_cost, failure_cost))
    return CostModel(*numbers, np.asarray(repaired))


def valve(scale_h):
    return model(1.2, scale_h, 1.154 * 229, 1.511 * 229)


def test_the_exhaust_valve_costs_match_laletins_table():
    costs = 1000 * cost_per_hour(valve(1289), np.arange(250.0, 2501, 250), FAILURE_FREE)
    assert costs == pytest.approx([1259, 790, 669, 642, 660, 711, 790, 901, 1046, 1234], rel=0.005)


@pytest.mark.parametrize(
    ("scale_h", "interval_h", "cost"), [(1289, 1002.2, 641.6), (1400, 1088.5, 590.7)]
)
def test_the_exhaust_valve_has_the_known_optimum(scale_h, interval_h, cost):
    best = best_interval(valve(scale_h), FAILURE_FREE, 100, 10_000)
    assert best.interval_h == pytest.approx(interval_h, abs=0.05)
    assert 1000 * best.cost_per_hour == pytest.approx(cost, abs=0.05)
    assert best.at_limit == 0


def test_in_the_long_run_the_valve_is_cheaper_run_to_failure():
    assert 1000 * cost_per_hour(valve(1400), 1088.5, LONG_RUN) == pytest.approx(386, abs=0.5)
    assert 1000 * cost_per_hour(valve(1400), np.inf, LONG_RUN) == pytest.approx(262.7, abs=0.05)


def test_the_quick_rule_is_close_for_the_valve():
    mean_h = mean_life_h(1.2, 1289)
    assert regression_interval_h(1.154, 1.511, mean_h) / mean_h == pytest.approx(0.8267, abs=5e-5)
    exact_h = best_interval(valve(1289), FAILURE_FREE, 0, np.inf).interval_h
    assert exact_h / mean_h == pytest.approx(0.8265, abs=5e-5)


def test_the_long_run_optimum_depends_on_whether_failures_are_repaired():
    best = best_interval(model(2.5, 1000, 1, 5, [False, True]), LONG_RUN, 1, 10_000)
    assert best.interval_h == pytest.approx([493.047, 446.658], abs=5e-4)
    assert 1000 * best.cost_per_hour[0] == pytest.approx(3.46204, abs=5e-6)


def test_the_failure_free_cost_ignores_repair():
    replaced, repaired = cost_per_hour(model(2.5, 1000, 1, 5, [False, True]), 500, FAILURE_FREE)
    assert replaced == repaired


@pytest.mark.parametrize(
    "part",
    [
        model([0.5, 1], 1000, 1, 5),
        model([0.5, 1], 1000, 1, 5, repaired=True),
        model(3, 1000, 5, [0, 1, 5]),
    ],
)
def test_without_wear_out_or_dearer_failures_the_long_run_goes_to_the_upper_limit(part):
    best = best_interval(part, LONG_RUN, 100, 1e6)
    assert (best.interval_h == 1e6).all()
    assert (best.at_limit == 1).all()


def test_an_optimum_beyond_a_limit_is_reported_as_that_limit():
    lower_h, upper_h = np.array([1003.0, 1002, 100]), np.array([5000.0, 1003, 1002])
    best = best_interval(valve(1289), FAILURE_FREE, lower_h, upper_h)
    assert best.at_limit.tolist() == [-1, 0, 1]
    assert best.interval_h[[0, 2]].tolist() == [1003, 1002]


@pytest.mark.parametrize(("criterion", "repaired"), FORMULAS)
@pytest.mark.parametrize("shape", [1.3, 2.5, 12])
@pytest.mark.parametrize("failure_cost", [3, 1000])
def test_the_optimum_is_where_the_slope_is_zero_to_nine_digits(
    criterion, repaired, shape, failure_cost
):
    def cycle(t):
        """The cost of a cycle and its length, then the derivative of each."""
        rate, unbroken = shape * t ** (shape - 1), np.exp(-(t**shape))
        if repaired:
            return 1 + failure_cost * t**shape, t, failure_cost * rate, 1
        cost = unbroken + failure_cost * (1 - unbroken)
        cost_slope = (failure_cost - 1) * rate * unbroken
        if criterion == FAILURE_FREE:
            return cost, unbroken * t, cost_slope, unbroken * (1 - rate * t)
        run, _ = integrate.quad(lambda u: np.exp(-(u**shape)), 0, t, epsabs=0, epsrel=1e-12)
        return cost, run, cost_slope, unbroken

    def slope(t):
        cost, length, cost_slope, length_slope = cycle(t)
        return cost_slope * length - cost * length_slope

    optimum = optimize.brentq(slope, 1e-4, 50 ** (1 / shape), xtol=1e-15)
    best = best_interval(model(shape, 1, 1, failure_cost, repaired), criterion, 0, np.inf)
    assert best.interval_h == pytest.approx(optimum, rel=1e-9)
    assert best.cost_per_hour == pytest.approx(np.divide(*cycle(optimum)[:2]), rel=1e-9)


@pytest.mark.parametrize(("criterion", "repaired"), FORMULAS)
def test_no_interval_within_the_limits_is_cheaper_than_the_best(criterion, repaired):
    shapes = [0.004, 0.15, 0.6, 0.999, 1, 1.001, 1.05, 2, 20, 3000]
    costs = [0, 1e-6, 1, 1.0001, 7, 1e9]
    shape, planned, failure = np.array(list(itertools.product(shapes, costs, costs))).T
    part = model(shape, 1000, planned, failure, repaired)
    best = best_interval(part, criterion, 0.01, 1e7)
    tried = cost_per_hour(part, np.geomspace(0.01, 1e7, 700)[:, None], criterion)
    assert np.isfinite(best.cost_per_hour).all()
    assert (best.cost_per_hour <= tried.min(axis=0) * (1 + 1e-9)).all()


def test_extreme_intervals_give_the_limiting_costs():
    part = model([0.5, 1, 20], 1000, 1, 5, repaired=True)
    for interval_h in (0, 1e12, np.inf):
        assert (cost_per_hour(part, interval_h, FAILURE_FREE) == np.inf).all()
    assert cost_per_hour(part, np.inf, LONG_RUN) == pytest.approx([0, 0.005, np.inf])
    free_renewal = model([0.5, 1, 20], 1000, 0, 5)
    assert cost_per_hour(free_renewal, 0, LONG_RUN) == pytest.approx([np.inf, 0.005, 0])


@pytest.mark.parametrize(("criterion", "repaired"), FORMULAS)
def test_nan_in_any_argument_gives_nan(criterion, repaired):
    *numbers, interval_h = np.where(np.eye(5), np.nan, 1.0)
    part = model(*numbers, repaired)
    assert np.isnan(cost_per_hour(part, interval_h, criterion)).all()
    best = best_interval(part, criterion, 0.5, interval_h)
    assert np.isnan([best.interval_h, best.cost_per_hour]).all()
    assert not best.at_limit.any()


@pytest.mark.parametrize("criterion", Criterion)
def test_no_parts_give_empty_results(criterion):
    assert best_interval(model([], [], [], []), criterion, 1, 2).interval_h.size == 0
