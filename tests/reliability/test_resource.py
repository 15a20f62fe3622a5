import math

import numpy as np
import pytest

from pmsapp.reliability.resource import (
    fit_quadratic,
    law_resource,
    operation_level,
    quadratic_resource,
    series_resource,
    series_steps,
)

SEA_WATER, FRESH_WATER, GEAR = (0.343, -0.032, 0.0008), (0.703, -0.05, 0.001), (0.982, -0.021, 5e-4)


def test_the_papers_quadratics_give_its_resources_and_its_order():
    assert quadratic_resource(20, SEA_WATER) == pytest.approx(0.13, abs=0.005)
    assert quadratic_resource(16, (0.763, -0.078, 0.002)) == pytest.approx(0.31, abs=0.005)
    gear, fresh, sea = (quadratic_resource(20, pump) for pump in (GEAR, FRESH_WATER, SEA_WATER))
    assert gear > fresh > sea
    assert min(quadratic_resource(period, GEAR) for period in range(200)) > 0.8


def test_the_laws_agree_with_simulated_parts_and_machines():
    shape, scale_h = np.array([0.7, 1, 3.2]), np.array([90_000.0, 40_000, 9000])
    quantity, random = np.array([2, 1, 3]), np.random.default_rng(1)
    size = (50_000, 4, 6)
    lives = scale_h.repeat(quantity) * random.weibull(shape.repeat(quantity), size)
    run = np.minimum(lives[:, 0], 12_000) / 12_000
    assert law_resource(12_000, shape, scale_h) == pytest.approx(run.mean(0)[[0, 2, 3]], rel=0.005)
    never = np.full(3, np.nan)
    machine = series_resource(12_000, shape, scale_h, quantity, never)
    assert machine == pytest.approx(run.min(axis=1).mean(), rel=0.005)
    # The last part type is renewed every 3,500 h, so four of it run in turn.
    worn = lives[:, :, 3:]
    failed_h = np.where(worn < 3500, worn + 3500 * np.arange(4)[:, None], np.inf).min(axis=(1, 2))
    run = np.minimum(run[:, :3].min(axis=1), failed_h / 12_000)
    renewed = series_resource(12_000, shape, scale_h, quantity, np.array([np.nan, 50_000, 3500]))
    assert renewed == pytest.approx(run.mean(), rel=0.005)


@pytest.mark.parametrize("shape", [0.3, 1, 4, 20])
@pytest.mark.parametrize("period_h", [1, 5000, 1e6])
def test_a_machine_of_one_part_has_that_parts_resource(shape, period_h):
    law = np.array([shape]), np.array([2000.0])
    alone = series_resource(period_h, *law, np.ones(1), np.full(1, np.nan))
    assert [alone] == pytest.approx(law_resource(period_h, *law), rel=1e-4)


def test_the_quadratic_is_the_least_squares_one_and_keeps_the_curves_area():
    ages, survival = np.array([2.0, 3, 7, 15]), np.array([0.8, 0.5, 0.4, 0.1])
    grid = np.arange(0.0005, 10, 0.001)
    curve = np.append(1, survival)[np.searchsorted(ages, grid)]
    fitted = fit_quadratic(ages, survival, 10)
    assert fitted == pytest.approx(np.polyfit(grid, curve, 2)[::-1], rel=1e-5)
    assert quadratic_resource(10, fitted) == pytest.approx((2 + 0.8 + 2 + 1.2) / 10)
    assert fit_quadratic(ages, survival, 1) == pytest.approx([1, 0, 0])


def test_observed_curves_in_series_multiply():
    curves = [(np.array([1.0, 3]), np.array([0.9, 0.5])), (np.array([2.0]), np.array([0.8]))]
    ages, survival = series_steps(curves, np.array([2, 1]))
    assert (ages.tolist(), survival) == ([1, 2, 3], pytest.approx([0.81, 0.648, 0.2]))


def test_the_operation_level_is_the_third_factor_and_never_above_one():
    levels = operation_level(np.array([0.36, 0.8, math.nan]), 0.9, 0.8)
    assert levels == pytest.approx([0.5, math.nan, math.nan], nan_ok=True)
