import itertools
import math

import numpy as np
import pytest

from pmsapp.reliability.rates import rate_from_share_failed, rate_with_bounds, share_with_bounds
from pmsapp.reliability.rates_compared import Strata, allow_for_many, excess_p_value, rate_ratio


def floats(*values):
    return np.array(values, dtype=float)


def one_unit(own, total, share):
    return Strata(np.zeros(len(own), int), np.array(own), np.array(total), floats(*share), 1)


def fleets(random, count, worse_by=1.0):
    """Six ships of unequal hours, three part types of unequal rates. The first may be worse."""
    hours = random.uniform(2, 30, (count, 6, 3))
    ships = floats(worse_by, 1, 1, 1, 1, 1)[:, None]
    own = random.poisson(hours * ships * floats(0.03, 0.3, 1.5))
    total = np.broadcast_to(own.sum(axis=1, keepdims=True), own.shape)
    share = hours / hours.sum(axis=1, keepdims=True)
    unit = np.arange(6 * count).repeat(3)
    return Strata(unit, own.ravel(), total.ravel(), share.ravel(), 6 * count)


def marked(strata):
    return np.array([allow_for_many(p) <= 0.05 for p in excess_p_value(strata).reshape(-1, 6)])


def test_bounds_are_those_of_the_printed_tables():
    rate, low, high = rate_with_bounds(floats(0, 10, 3), floats(2, 2, 0))
    assert rate == pytest.approx([0, 5, math.nan], nan_ok=True)
    assert 2 * low == pytest.approx([0, 4.795, math.nan], abs=1e-3, nan_ok=True)
    assert 2 * high == pytest.approx([3.689, 18.390, math.nan], abs=1e-3, nan_ok=True)
    share, low, high = share_with_bounds(floats(0, 3, 10, 0), floats(10, 10, 10, 0))
    assert share == pytest.approx([0, 0.3, 1, math.nan], nan_ok=True)
    assert low == pytest.approx([0, 0.0667, 0.6915, math.nan], abs=1e-4, nan_ok=True)
    assert high == pytest.approx([0.3085, 0.6525, 1, math.nan], abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("mean", [0.5, 4, 60])
def test_bounds_cover_a_simulated_rate_and_share(mean):
    random = np.random.default_rng(1)
    _, low, high = rate_with_bounds(random.poisson(mean, 5000).astype(float), np.ones(5000))
    assert 0.95 <= np.mean((low <= mean) & (mean <= high)) < 0.995
    _, low, high = share_with_bounds(random.binomial(200, mean / 200, 5000), np.full(5000, 200))
    assert 0.945 <= np.mean((low <= mean / 200) & (mean / 200 <= high)) < 0.995


def test_the_papers_liners_give_its_rate_for_first_fitted_parts():
    # 36% of the Murom series' liners fail in 16,000 h; table 1 has 0.0280.
    rate = rate_from_share_failed(floats(0.36, 0, 1), floats(16, 16, 16))
    assert rate == pytest.approx([0.028, 0, math.nan], abs=2e-4, nan_ok=True)


def test_the_p_value_is_the_sum_over_every_way_to_fail_as_often():
    total, share = [4, 0, 7, 3], [0.2, 0.5, 0.45, 0.9]

    def chance(counts):
        return math.prod(
            math.comb(n, k) * s**k * (1 - s) ** (n - k)
            for k, n, s in zip(counts, total, share, strict=True)
        )

    ways = list(itertools.product(*(range(n + 1) for n in total)))
    for own in ([0, 0, 0, 0], [3, 0, 5, 2], total):
        expected = sum(chance(way) for way in ways if sum(way) >= sum(own))
        assert excess_p_value(one_unit(own, total, share)) == pytest.approx([expected])


def test_large_counts_at_one_share_are_one_binomial():
    apart = excess_p_value(one_unit([6200, 9100], [20000, 30000], [0.3, 0.3]))
    assert apart == pytest.approx(excess_p_value(one_unit([15300], [50000], [0.3])), rel=1e-6)
    assert excess_p_value(one_unit([900, 900], [1000, 1000], [0.1, 0.1])) == [1e-15]


def test_a_ratio_runs_from_zero_to_no_limit_and_needs_a_failure():
    own, total = np.array([3, 0, 10, 0]), np.array([10, 10, 10, 0])
    strata = Strata(np.arange(4), own, total, np.full(4, 0.2), 5)
    ratio, low, high = rate_ratio(strata)
    assert ratio == pytest.approx([12 / 7, 0, math.inf, math.nan, math.nan], nan_ok=True)
    assert (low[0], high[0]) == pytest.approx((4 * 0.0667 / 0.9333, 4 * 0.6525 / 0.3475), rel=1e-3)
    assert np.isnan(excess_p_value(strata)).tolist() == [False, False, False, True, True]


def test_holm_steps_down_and_skips_what_was_not_tested():
    adjusted = allow_for_many(floats(0.04, math.nan, 0.01, 0.03, 0.9))
    assert adjusted == pytest.approx([0.09, math.nan, 0.04, 0.09, 0.9], nan_ok=True)


def test_under_one_in_twenty_simulated_fleets_of_alike_ships_has_a_mark():
    assert 0.02 < marked(fleets(np.random.default_rng(2), 1000)).any(axis=1).mean() <= 0.05


def test_a_simulated_ship_twice_as_bad_is_mostly_marked_and_her_bounds_cover_that():
    marks = marked(fleets(np.random.default_rng(3), 1000, worse_by=2))
    assert marks[:, 0].mean() > 0.85
    assert marks[:, 1:].any(axis=1).mean() < 0.02
    ratio, low, high = (v[::6] for v in rate_ratio(fleets(np.random.default_rng(4), 2000, 2)))
    assert np.median(ratio) == pytest.approx(2, rel=0.02)
    assert 0.95 <= np.mean((low <= 2) & (high >= 2)) < 0.985
