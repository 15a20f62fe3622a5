import itertools
import math

import numpy as np
import pytest

from pmsapp.reliability.life.weibull import expected_run_h
from pmsapp.reliability.renewal import expected_failures

SCALE_H = 1000.0
NEVER = math.inf


def expected(shape, interval_h, age_h, horizon_h, repaired=False):
    numbers = (np.array([x], dtype=float) for x in (shape, SCALE_H, interval_h, age_h, horizon_h))
    return expected_failures(*numbers, np.array([repaired]))[0]


def simulated(shape, interval_h, age_h, horizon_h, repaired, histories):
    rng = np.random.default_rng(0)
    ages_h = np.full(histories, 0.0 if age_h >= interval_h else age_h)
    left_h = np.full(histories, float(horizon_h))
    failures = 0
    while len(left_h):
        hazard = (ages_h / SCALE_H) ** shape + rng.exponential(size=len(left_h))
        ends_h = np.minimum(SCALE_H * hazard ** (1 / shape), interval_h)
        left_h = left_h - (ends_h - ages_h)
        failed, running = ends_h < interval_h, left_h > 0
        failures += np.count_nonzero(failed & running)
        ages_h, left_h = np.where(failed & repaired, ends_h, 0.0)[running], left_h[running]
    return failures / histories


@pytest.mark.parametrize(
    ("shape", "interval_h", "age_h", "horizon_h", "repaired"),
    [
        (2.5, 500, 0, 8000, False),
        (2.5, 800, 650, 1000, False),
        (2.5, 800, 900, 1000, False),
        (1.2, NEVER, 3000, 2500, False),
        (3, NEVER, 20_000, 600, False),
        (3, 1e9, 500, 4000, False),
        (20, NEVER, 0, 1950, False),
        (20, 950, 400, 5250, False),
        (20, 1000, 999, 900, False),
        (0.5, 10, 3, 200, False),
        (0.5, NEVER, 50_000, 20_000, False),
        (0.15, NEVER, 0, 1, False),
        (0.15, NEVER, 0, 1e6, False),
        (0.15, 1000, 0, 2000, False),
        (0.15, 1500, 1499.9, 1500.5, False),
        (0.15, 3, 0, 12.01, False),
        (0.15, 5000, 4999, 1.001, False),
        (2.5, 800, 650, 3000, True),
        (2.5, 800, 900, 1000, True),
        (0.5, NEVER, 200, 5000, True),
    ],
)
def test_expected_failures_match_a_simulation(shape, interval_h, age_h, horizon_h, repaired):
    case = shape, interval_h, age_h, horizon_h, repaired
    assert expected(*case) == pytest.approx(simulated(*case, histories=400_000), rel=0.01)


@pytest.mark.parametrize("repaired", [False, True])
def test_shape_one_gives_horizon_over_scale_exactly(repaired):
    for interval_h, age_h in itertools.product([300, NEVER], [0, 5000, np.nan]):
        assert expected(1, interval_h, age_h, 7300, repaired) == 7.3


@pytest.mark.parametrize("shape", [1 - 1e-9, 1 + 1e-9])
def test_the_renewal_equation_tends_to_the_exponential_count(shape):
    for case in itertools.product([1e-3, 300, 5000, NEVER], [0, 200, 1e6], [1e-4, 700, 1e4, 1e7]):
        assert expected(shape, *case) == pytest.approx(case[-1] / SCALE_H, rel=0.003), case


@pytest.mark.parametrize(
    ("shape", "lives"), [(20, 100), (2, 5), (2, 5000), (0.5, 300), (0.15, 1e6)]
)
def test_a_long_horizon_follows_the_renewal_asymptote(shape, lives):
    mean = math.gamma(1 + 1 / shape)
    asymptote = lives + math.gamma(1 + 2 / shape) / (2 * mean**2) - 1
    assert expected(shape, NEVER, 0, lives * mean * SCALE_H) == pytest.approx(asymptote, rel=0.003)


@pytest.mark.parametrize("shape", [0.15, 0.7, 3, 20])
@pytest.mark.parametrize("interval_h", [1e-3, 400, 2000])
@pytest.mark.parametrize("repaired", [False, True])
def test_thousands_of_intervals_run_at_the_rate_used_for_an_unknown_age(
    shape, interval_h, repaired
):
    horizon_h, hazard = 5000.3 * interval_h, (interval_h / SCALE_H) ** shape
    run_h = expected_run_h(interval_h, shape, SCALE_H)
    count = horizon_h * (hazard / interval_h if repaired else -math.expm1(-hazard) / run_h)
    for age_h, tolerance in ((np.nan, 1e-12), (interval_h / 3, 0.003)):
        result = expected(shape, interval_h, age_h, horizon_h, repaired)
        assert result == pytest.approx(count, rel=tolerance, abs=0)


def test_an_unknown_age_and_no_interval_leave_a_repaired_part_without_a_rate():
    assert np.isnan(expected(2, NEVER, np.nan, 1000, repaired=True))
    assert np.isnan(expected(0.5, NEVER, np.nan, 1000, repaired=True))
    assert expected(2, NEVER, np.nan, 1000) == pytest.approx(1 / math.gamma(1.5))


def test_a_repaired_part_adds_up_its_cumulative_hazard():
    count = (0.8**2 - 0.5**2) + 2 * 0.8**2 + 0.1**2
    assert expected(2, 800, 500, 2000, repaired=True) == pytest.approx(count, rel=1e-12)


def test_a_very_small_chance_keeps_its_digits():
    count = (0.2**20 - 0.19**20) + 0.2**20 + 0.195**20
    assert expected(20, 200, 190, 405) == pytest.approx(count, rel=1e-6, abs=0)


def test_a_part_far_past_its_scale_fails_at_once():
    assert expected(20, NEVER, 1e30, 1500) == pytest.approx(1 + expected(20, NEVER, 0, 1500), 0.003)


@pytest.mark.parametrize("repaired", [False, True])
def test_an_overdue_part_is_renewed_now(repaired):
    counts = {expected(2, 800, age_h, 3000, repaired) for age_h in (0, 800, 9000)}
    assert len(counts) == 1


@pytest.mark.parametrize("repaired", [False, True])
def test_no_horizon_gives_no_failures(repaired):
    for case in itertools.product([0.15, 1, 20], [500, NEVER], [0, 400, 1e9]):
        assert expected(*case, 0, repaired) == 0


def test_an_unknown_law_interval_or_horizon_gives_nan():
    shape, scale_h, interval_h, horizon_h = np.where(np.eye(4), np.nan, 2.0)
    counts = expected_failures(shape, scale_h, interval_h, np.ones(4), horizon_h, np.zeros(4, bool))
    assert np.isnan(counts).all()


def test_a_batch_gives_what_its_components_give_one_by_one():
    rng = np.random.default_rng(0)
    count = 4000
    columns = (
        rng.choice([0.15, 0.8, 1, 2, 20], count),
        rng.choice([5, 700, 4000, NEVER], count),
        rng.choice([0, 3, 699.9, 5000, np.nan], count),
        rng.choice([0, 2, 701, 30_000], count),
        rng.random(count) < 0.2,
    )
    batch = expected_failures(columns[0], np.full(count, SCALE_H), *columns[1:])
    for n in range(0, count, 20):
        alone = expected(*(column[n] for column in columns))
        assert batch[n] == pytest.approx(alone, rel=1e-9, abs=0, nan_ok=True)


def test_no_components_give_an_empty_result():
    assert expected_failures(*np.zeros((5, 0)), np.zeros(0, dtype=bool)).size == 0


@pytest.mark.parametrize("repaired", [False, True])
@pytest.mark.parametrize(
    ("interval_h", "first_h"), [(800, 50), (300, 1100), (NEVER, 400), (800, 0)]
)
def test_the_first_renewal_may_come_sooner_or_later_than_the_interval(
    interval_h, first_h, repaired
):
    rng = np.random.default_rng(0)
    ages_h, left_h = np.full(400_000, 500.0), np.full(400_000, 2000.0)
    renewed_at_h, failures = ages_h + first_h, 0
    while len(left_h):
        hazard = (ages_h / SCALE_H) ** 2.5 + rng.exponential(size=len(left_h))
        ends_h = np.minimum(SCALE_H * hazard ** (1 / 2.5), renewed_at_h)
        left_h = left_h - (ends_h - ages_h)
        failed, running = ends_h < renewed_at_h, left_h > 0
        failures += np.count_nonzero(failed & running)
        renewed_at_h = np.where(failed & repaired, renewed_at_h, interval_h)[running]
        ages_h, left_h = np.where(failed & repaired, ends_h, 0.0)[running], left_h[running]
    numbers = (np.array([x], dtype=float) for x in (2.5, SCALE_H, interval_h, 500, 2000))
    (found,) = expected_failures(*numbers, np.array([repaired]), np.array([float(first_h)]))
    assert found == pytest.approx(failures / 400_000, rel=0.01)
