"""The cost of an allowed wear, against Bukhtoyarov's tables and against simulations."""

from functools import cache

import numpy as np
import pytest

from pmsapp.reliability.wear_margin import ALLOWED, best_choice, first_life, long_run

DOWNTIMES = [0, 0.1, 0.3, 0.5, 1, 1.5, 2, 2.5]
# The first cells at 0.6 and 0.3 are misprinted as 1.001 and 1.24.
TABLE_1 = {
    0.95: [0.649, 0.700, 0.802, 0.907, 1.150, 1.43, 1.67, 1.920],
    0.90: [0.665, 0.704, 0.781, 0.867, 1.050, 1.20, 1.46, 1.640],
    0.85: [0.691, 0.717, 0.770, 0.807, 0.963, 1.07, 1.20, 1.400],
    0.80: [0.718, 0.736, 0.771, 0.822, 0.904, 0.963, 1.07, 1.170],
    0.75: [0.766, 0.776, 0.797, 0.832, 0.874, 0.920, 0.956, 1.000],
    0.70: [0.799, 0.804, 0.813, 0.824, 0.845, 0.859, 0.909, 0.925],
    0.65: [0.857, 0.860, 0.865, 0.878, 0.890, 0.882, 0.904, 0.912],
    0.60: [0.91, 0.912, 0.913, 0.904, 0.913, 0.934, 0.931, 0.927],
    0.50: [1.11, 1.13, 1.10, 1.12, 1.11, 1.11, 1.12, 1.10],
    0.40: [1.33, 1.31, 1.34, 1.34, 1.34, 1.31, 1.34, 1.34],
    0.30: [1.72, 1.72, 1.74, 1.71, 1.74, 1.74, 1.71, 1.74],
    0.20: [2.38, 2.38, 2.40, 2.40, 2.39, 2.40, 2.38, 2.35],
    0.10: [3.70, 3.65, 3.66, 3.68, 3.65, 3.70, 3.66, 3.68],
}
TABLE_2 = {5: [0.26, 0.32, 0.34, 0.36], 10: [0.20, 0.24, 0.25, 0.26]}


@cache
def solved(inspections, exponent=1.3):
    return first_life(exponent, 0.6, inspections, ALLOWED)


def margin(cost):
    return 1 - ALLOWED[np.argmin(cost)]


def draw_rates(rng, exponent, cv, count):
    """Lognormal, scaled so that the mean time to a wear of 1 is 1."""
    variance = np.log(1 + cv**2)
    return rng.lognormal(variance / exponent / 2, variance**0.5, count)


def test_the_papers_table_1_is_met_to_a_median_of_10_percent():
    outcome, _ = first_life(1.3, 0.6, 5, np.array(list(TABLE_1)))
    costs = np.transpose([outcome.cost(downtime) for downtime in DOWNTIMES])
    assert np.median(np.abs(costs / list(TABLE_1.values()) - 1)) < 0.10


@pytest.mark.parametrize("inspections", TABLE_2)
def test_the_best_margins_follow_the_papers_table_2(inspections):
    found = [margin(solved(inspections)[0].cost(downtime)) for downtime in DOWNTIMES]
    assert found[4:] == pytest.approx(TABLE_2[inspections], abs=0.07)
    assert found == sorted(found)
    assert found[0] == 0


def test_rarer_inspections_need_a_wider_margin():
    rare, usual, frequent = (margin(solved(m)[0].cost(2)) for m in (2, 5, 10))
    assert rare > usual > frequent


def test_a_margin_does_not_pay_where_a_failure_costs_little_more():
    outcome = long_run(1.3, 0.6, 0.2, ALLOWED)
    assert [best_choice(outcome.cost(downtime)) for downtime in (-0.5, 0, 0.1)] == [(0, 0)] * 3
    assert best_choice(outcome.cost(1))[1] > 0.2


def test_only_a_running_cost_that_grows_widens_the_margin():
    outcome, running = solved(5)
    none, constant, linear, faster = (margin(outcome.cost(0.5) + 2 * r) for r in (0, *running))
    assert none == constant < linear <= faster


def test_a_growing_running_cost_widens_the_margin_under_steady_wear_too():
    """The paper says so of its variant 4, and denies it of variant 3. The model does not."""
    outcome, running = solved(5, exponent=1)
    none, linear, faster = (margin(outcome.cost(0.5) + 2 * r) for r in (0, *running[1:]))
    assert none < min(linear, faster)


@pytest.mark.parametrize(
    ("exponent", "cv", "inspections", "allowed"),
    [(1.3, 0.6, 5, 0.9), (1.3, 0.6, 5, 0.3), (0.8, 1.0, 2, 0.7), (2, 0.3, 10, 1.0)],
)
def test_one_mean_life_agrees_with_a_simulation(exponent, cv, inspections, allowed):
    rng, count = np.random.default_rng(1), 120_000
    rate, fitted = draw_rates(rng, exponent, cv, count), np.zeros(count)
    renewals = failures = squares = cubes = 0

    def renew(which, when):
        nonlocal renewals, squares, cubes
        age = when - fitted[which]
        renewals, squares, cubes = renewals + len(age), squares + age @ age, cubes + (age**3).sum()
        fitted[which], rate[which] = when, draw_rates(rng, exponent, cv, len(age))

    for now in np.arange(1, inspections + 1) / inspections:
        while (broken := (wear := rate * (now - fitted) ** exponent) >= 1).any():
            failures += broken.sum()
            renew(broken, fitted[broken] + rate[broken] ** (-1 / exponent))
        renew(wear > allowed, now)
    outcome, running = first_life(exponent, cv, inspections, np.array([allowed]))
    for downtime in (0, 2.5):
        simulated = (renewals + downtime * failures) / count
        assert outcome.cost(downtime)[0] == pytest.approx(simulated, rel=0.01)
    renew(np.ones(count, dtype=bool), 1)
    assert running[:, 0] == pytest.approx([1, squares / count, cubes / count], rel=0.01)


@pytest.mark.parametrize(
    ("exponent", "cv", "interval", "allowed"),
    [(1.3, 0.6, 0.2, 0.8), (0.8, 0.3, 0.7, 0.5), (1, 1, 0.001, 0.9), (1.3, 0.6, 3, 0.5)],
)
def test_the_long_run_agrees_with_a_simulation(exponent, cv, interval, allowed):
    rate = draw_rates(np.random.default_rng(2), exponent, cv, 200_000)
    life = rate ** (-1 / exponent)
    caught = interval * np.ceil((allowed / rate) ** (1 / exponent) / interval)
    simulated = (1 + 3 * np.mean(life <= caught)) / np.minimum(life, caught).mean()
    cost = long_run(exponent, cv, interval, np.array([allowed, 1])).cost(3)
    assert cost == pytest.approx([simulated, 4], rel=0.01)
