"""Wear read with a gauge whose error is an amount, on simulated parts of any age."""

import numpy as np
import pytest

from pmsapp.reliability.wear_fit import fit_wear
from pmsapp.reliability.wear_gauge import NO_FLOOR, gauge_floor


def simulate(seed, error_mm, share=0.03):
    rng, life = np.random.default_rng(seed), np.arange(40).repeat(4)
    age_h = np.exp(rng.uniform(np.log(50), np.log(20000), len(life)))
    wear = 2 * rng.lognormal(0, 0.3, 40)[life] * (age_h / 20000) ** 1.3
    wear *= rng.lognormal(0, share, len(life))
    if error_mm:
        wear = np.maximum(wear + rng.normal(0, error_mm, len(life)), 0).round(2)
    return life, age_h, wear


def exponent(life, age_h, wear, youngest_h):
    used = (age_h >= youngest_h) & (wear > 0)
    return fit_wear(life[used], age_h[used], wear[used]).exponent


@pytest.mark.parametrize("error_mm", [0.01, 0.03])
def test_readings_of_nearly_new_parts_do_not_flatten_the_law(error_mm):
    fleets = [simulate(seed, error_mm) for seed in range(12)]
    assert np.mean([exponent(*fleet, 0) for fleet in fleets]) < 1.1
    found = [exponent(*fleet, gauge_floor(*fleet).age_h) for fleet in fleets]
    assert np.mean(found) == pytest.approx(1.3, abs=0.03)
    assert found == pytest.approx([1.3] * 12, abs=0.12)


def test_neither_scatter_in_proportion_nor_one_slip_is_taken_for_a_gauge_error():
    life, age_h, wear = simulate(1, 0, share=0.1)
    assert gauge_floor(life, age_h, wear) == NO_FLOOR
    wear[age_h.argmax()] *= 10
    assert gauge_floor(life, age_h, wear) == NO_FLOOR
