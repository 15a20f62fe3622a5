import math

import numpy as np
import pytest

from pmsapp.reliability.rates_compared import allow_for_many
from pmsapp.reliability.trend import Histories, laplace_test, mean_cumulative, steady_failures


def histories(stretches, failures):
    """From rows (engine, part, from_h, to_h) and (engine, part, hours)."""
    watched, failed = np.array(stretches, float).T, np.array(failures, float).reshape(-1, 3).T
    engine, part = watched[:2].astype(int)
    counts = engine.max() + 1, part.max() + 1
    return Histories(engine, part, *watched[2:], *failed[:2].astype(int), failed[2], *counts)


def score(stretches, hours):
    log = histories([(0, 0, *stretch) for stretch in stretches], [(0, 0, h) for h in hours])
    return laplace_test(log).laplace[0]


def simulated(random, stretches, rate, shape=1.0):
    """By 10,000 h a component has had rate x 10 failures, growing as hours^shape."""
    stretches = np.array(stretches, float)
    low, high = (stretches[:, 2:].T / 10_000) ** shape
    row = np.arange(len(stretches)).repeat(random.poisson(10 * rate * (high - low)))
    hours = 10_000 * random.uniform(low[row], high[row]) ** (1 / shape)
    return histories(stretches, np.c_[stretches[row, :2], hours])


def test_one_stretch_gives_laplaces_formula_wherever_it_starts():
    hours, expected = [300, 700, 800, 950], (687.5 - 500) / (1000 / math.sqrt(12 * 4))
    assert score([(0, 1000)], hours) == pytest.approx(expected)
    assert score([(50_000, 51_000)], np.add(hours, 50_000)) == pytest.approx(expected)
    assert score([(0, 1000)], [*hours, 1000]) == pytest.approx(expected)
    assert score([(0, 1000)], hours * 3) == pytest.approx(expected)
    assert math.isnan(score([(0, 1000)], [300, 700, 700, 800, 1000]))
    assert math.isnan(score([(0, 1000)], []))


def test_steady_simulated_engines_with_late_starts_and_gaps_seldom_raise_an_alarm():
    random, engines = np.random.default_rng(5), 20_000
    # The part type that fails most has a long gap early on, which a plain test takes for a trend.
    own = [(0, 3000, 4000), (0, 9000, 15_000), (1, 3000, 15_000)]
    stretches = np.c_[np.arange(engines).repeat(3), np.tile(own, (engines, 1))]
    found = laplace_test(simulated(random, stretches, np.tile([2, 2, 0.3], engines)))
    assert (np.nanmean(found.laplace), np.nanstd(found.laplace)) == pytest.approx((0, 1), abs=0.02)
    assert np.mean(found.p_value <= 0.05) == pytest.approx(0.05, abs=0.005)
    alarms = [(allow_for_many(p) <= 0.05).any() for p in found.p_value.reshape(-1, 10)]
    assert 0.03 < np.mean(alarms) <= 0.055


def test_simulated_logs_that_end_at_a_failure_do_not_lean_late():
    hours = np.random.default_rng(6).exponential(1000, (5000, 6)).cumsum(axis=1)
    engine, zero = np.arange(5000), np.zeros(5000)
    failures = np.c_[engine.repeat(6), zero.repeat(6), hours.ravel()]
    found = laplace_test(histories(np.c_[engine, zero, zero, hours[:, -1]], failures))
    assert (found.laplace.mean(), found.laplace.std()) == pytest.approx((0, 1), abs=0.04)


def test_a_simulated_rate_that_grows_with_the_hours_is_found():
    stretches = [(engine, 0, 0, 10_000) for engine in range(1000)]
    found = laplace_test(simulated(np.random.default_rng(7), stretches, 3, shape=2))
    assert np.mean((found.p_value <= 0.05) & (found.laplace > 0)) > 0.85


def test_mean_cumulative_failures_count_each_over_the_components_watched_then():
    stretches = [(0, 0, 0, 1000), (1, 0, 0, 400), (2, 0, 300, 1000), (0, 1, 0, 1000)]
    log = histories(stretches, [(0, 0, 100), (1, 0, 400), (2, 0, 900), (0, 1, 600)])
    mean, low, high = mean_cumulative(log, np.array([1.0, 2]), np.array([0.0, 400, 1000]))
    assert mean == pytest.approx([0, 1 / 2 + 1 / 3, 1 / 2 + 1 / 3 + 1 / 2 + 2])
    assert np.isnan([low[0], high[0]]).all()
    assert high[1] == pytest.approx(5 / 6 * math.exp(1.96 * math.hypot(1 / 2, 1 / 3) * 1.2), 1e-4)


def test_the_steady_line_stands_still_in_a_gap():
    log = histories([(0, 0, 100, 200), (0, 0, 500, 800)], [(0, 0, h) for h in (150, 600)])
    steady = steady_failures(log, np.array([100.0, 200, 500, 800]))
    assert steady == pytest.approx([0, 0.5, 0.5, 2])


@pytest.mark.parametrize(("engines", "unlike", "least"), [(4, 0.01, 0.94), (30, 0.5, 0.92)])
def test_the_band_covers_the_mean_of_simulated_engines(engines, unlike, least):
    random, ends = np.random.default_rng(8), []
    for _ in range(500):
        from_h, to_h = random.uniform([0, 6000], [4000, 12_000], (engines, 2)).T
        from_h[0], to_h[0] = 0, 12_000
        stretches = np.c_[np.arange(engines), np.zeros(engines), from_h, to_h]
        rate = 2 * random.gamma(unlike**-2, unlike**2, engines)
        log = simulated(random, stretches, rate, shape=2)
        ends.append([v[-1] for v in mean_cumulative(log, np.ones(1), np.array([0.0, 8000]))])
    (mean, low, high), true = np.transpose(ends), 20 * 0.8**2
    assert mean.mean() == pytest.approx(true, rel=0.02)
    assert least <= np.mean((low <= true) & (true <= high)) < 0.985
