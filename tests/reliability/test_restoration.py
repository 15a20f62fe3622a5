"""Restoration and inspection against simulations."""

import numpy as np
import pytest

from pmsapp.reliability import restoration


def test_availability_agrees_with_a_simulated_engine():
    flows, times_h = np.array([4e-4, 1e-4, 2.5e-4]), np.array([5.0, 2000, 48])
    rng = np.random.default_rng(2)
    lives = rng.exponential(1 / flows, (200_000, 3))
    up_h, down_h = lives.min(axis=1).sum(), rng.exponential(times_h[lives.argmin(axis=1)]).sum()
    found = restoration.availability(np.array([flows @ times_h]))
    assert 1 - found == pytest.approx(down_h / (up_h + down_h), rel=0.02)


@pytest.mark.parametrize("detection", [1, 0.8, 0.3])
def test_the_time_hidden_agrees_with_simulated_inspections(detection):
    rng = np.random.default_rng(3)
    arises_h = rng.uniform(0, 1e6, 100_000)
    found_h = 500 * (np.floor(arises_h / 500) + rng.geometric(detection, len(arises_h)))
    expected = restoration.hidden_h(np.array([500.0]), np.array([detection]))
    assert expected == pytest.approx(np.mean(found_h - arises_h), rel=0.01)
