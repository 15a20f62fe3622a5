import numpy as np
import pytest

from pmsapp.reliability import passages
from pmsapp.reliability.passages_ahead import CERTAIN, chance, stop_hazard

PERIODS_H = np.array([8000.0, 16000.0, 32000.0])
A, B = 0.0338e-3, 7e-3


def test_the_published_chances_of_no_failure():
    assert passages.p_no_failure(A, PERIODS_H) == pytest.approx([0.763, 0.583, 0.340], abs=1e-3)
    reefers = passages.p_no_failure(0.0074e-3, PERIODS_H)
    assert reefers == pytest.approx([0.943, 0.888, 0.790], abs=1e-3)


def test_the_published_covers_follow_another_rate_than_the_one_stated():
    printed = pytest.approx([0.880, 0.774, 0.599], abs=1e-3)
    assert passages.p_no_failure(0.016e-3, PERIODS_H) == printed
    assert passages.p_no_failure(0.0087e-3, PERIODS_H) != printed


def test_the_published_clear_passages():
    found = passages.mean_clear_passages(A, B, PERIODS_H)
    assert [float(f"{mean:.3g}") for mean in found] == [49.1, 86.5, 137]
    # 49.07 is printed as 49.0.
    assert found == pytest.approx([49.0, 86.5, 137], rel=2e-3)


def test_the_published_hours_by_which_nearly_all_have_broken():
    thousands = passages.nearly_all_broken_h(np.array([0.0208, 0.028, 0.0175]))
    assert thousands.round().tolist() == [221, 164, 263]


def test_the_published_liners_break_long_before_their_wear_limit():
    to_limit = passages.passages_to_limit(261, 6.5)
    assert round(float(to_limit), -1) == 1700
    assert passages.p_limit_unbroken(0.0208, 5.75, to_limit) == pytest.approx(0.0022, abs=5e-5)


@pytest.mark.parametrize(("a", "b", "period_h"), [(A, B, 16000), (0.01, 0.002, 900), (0, B, 500)])
def test_the_distribution_sums_to_one_and_has_the_stated_mean(a, b, period_h):
    k = np.arange(400.0)
    exactly = passages.p_exactly_clear(k, a, b, period_h)
    assert exactly.sum() == pytest.approx(1, abs=1e-10)
    assert exactly @ k == pytest.approx(passages.mean_clear_passages(a, b, period_h))
    at_least = np.cumsum(exactly[::-1])[::-1]
    assert passages.p_at_least_clear(k, a, b, period_h) == pytest.approx(at_least, abs=1e-10)
    for share in (0.1, 0.5, 0.9999):
        least = np.searchsorted(np.cumsum(exactly), share)
        assert passages.clear_passages_quantile(share, a, b, period_h) == least


def test_an_unknown_rate_gives_no_quantile():
    a, b = np.array([np.nan, A]), np.array([B, np.nan])
    assert np.isnan(passages.clear_passages_quantile(0.5, a, b, 8000)).all()


def test_parts_in_series_match_a_simulation_passage_by_passage():
    draw, runs, period_h = np.random.default_rng(1), 100_000, 1000
    failure_h = draw.exponential([2000, 5000, 5000], (runs, 3)).min(axis=1)
    arrivals_h = draw.exponential(200, (runs, 25)).cumsum(axis=1)
    clear = np.sum(arrivals_h < np.minimum(failure_h, period_h)[:, None], axis=1)
    law = 1 / 2000 + 2 / 5000, 1 / 200, period_h
    unbroken = failure_h > period_h
    assert unbroken.mean() == pytest.approx(passages.p_no_failure(law[0], period_h), abs=0.004)
    on_first = np.mean(~unbroken & (clear == 0))
    assert on_first == pytest.approx(passages.p_first_passage(*law), abs=0.004)
    assert clear.mean() == pytest.approx(passages.mean_clear_passages(*law), rel=0.01)
    exactly = passages.p_exactly_clear(np.arange(12.0), *law)
    assert np.bincount(clear)[:12] / runs == pytest.approx(exactly, abs=0.004)


def test_reaching_the_wear_limit_matches_a_simulation_of_independent_wear():
    draw, runs = np.random.default_rng(2), 60_000
    within = np.sum(draw.exponential(1 / 4, (runs, 30)).cumsum(axis=1) < 2.0, axis=1)
    to_limit = passages.passages_to_limit(4, 2.0)
    assert within.mean() == pytest.approx(to_limit, rel=0.01)
    run_h = draw.gamma(within + 1, 150)
    unbroken = np.mean(draw.exponential(2000, runs) > run_h)
    assert unbroken == pytest.approx(
        passages.p_limit_unbroken(1 / 2000, 1 / 150, to_limit), abs=0.006
    )


def hazard(shape, scale_h, age_h, run_h, stopping, repaired):
    numbers = (np.array([value], float) for value in (shape, scale_h, age_h, run_h, stopping))
    return stop_hazard(*numbers, np.array([repaired]))


def simulate_stops(shape, scale_h, age_h, run_h, stopping, repaired, runs=200_000):
    """Failure by failure, until one stops the ship or she arrives."""
    draw = np.random.default_rng(3)
    age, left_h, stops = np.full(runs, float(age_h)), np.full(runs, float(run_h)), 0
    while len(age):
        used = (age / scale_h) ** shape + draw.exponential(size=len(age))
        life = scale_h * used ** (1 / shape)
        left_h = left_h - (life - age)
        stopped = (left_h > 0) & (draw.random(len(age)) < stopping)
        stops += stopped.sum()
        on = (left_h > 0) & ~stopped
        age, left_h = life[on] * repaired, left_h[on]
    return stops / runs


@pytest.mark.parametrize(
    "case",
    [
        (2.5, 5000, 6000, 400, 1.0, False),
        (2.5, 5000, 6000, 400, 0.6, False),
        (3, 1000, 4000, 300, 0.1, False),
        (3, 1000, 4000, 300, 0.1, True),
        (0.7, 3000, 0, 500, 0.5, False),
        (1, 500, 900, 600, 0.3, False),
    ],
)
def test_the_chance_of_a_stop_matches_a_simulation(case):
    assert chance(hazard(*case)) == pytest.approx(simulate_stops(*case), rel=0.02)


def test_a_part_far_beyond_its_law_fails_at_once_and_only_once():
    assert hazard(400, 100, 1e6, 100, 1, False) == CERTAIN
    assert chance(hazard(400, 1000, 1e6, 100, 0.25, False)) == pytest.approx(0.25)
    assert hazard(400, 100, 1e6, 0, 1, True) == hazard(400, 100, 1e6, 100, 0, True) == 0
