import numpy as np
import pytest

from pmsapp.reliability.life.weibull import survival
from pmsapp.reliability.life.weibull_band import survival_band
from pmsapp.reliability.life.weibull_fit import fit_weibull
from tests.reliability.support import plain_loglik, random_group, spells_of


@pytest.mark.parametrize("seed", [1, 2])
def test_the_band_spans_the_laws_that_a_grid_search_finds_plausible(seed):
    spells = random_group(np.random.default_rng(seed), 25)
    fit = fit_weibull(spells)
    age_h = fit.scale_h[0] * np.array([0.2, 0.7, 1.0, 1.5])
    curves = [
        survival(age_h, shape, scale_h)
        for shape in np.geomspace(fit.shape_low[0] / 1.1, fit.shape_high[0] * 1.1, 70)
        for scale_h in np.geomspace(fit.scale_low_h[0] / 1.1, fit.scale_high_h[0] * 1.1, 70)
        if plain_loglik(spells, shape, scale_h) >= fit.loglik[0] - 3.8415 / 2
    ]
    low, high = survival_band(spells, fit, age_h)
    assert low == pytest.approx(np.min(curves, axis=0), abs=0.006)
    assert high == pytest.approx(np.max(curves, axis=0), abs=0.006)


def test_the_band_holds_the_true_survival_about_95_times_in_100():
    rng, age_h = np.random.default_rng(3), np.array([600.0])
    covered = 0
    for _ in range(120):
        lives_h = 1000 * rng.weibull(2.0, 30)
        spells = spells_of(lives_h[lives_h < 1200], np.full((lives_h >= 1200).sum(), 1200))
        low, high = survival_band(spells, fit_weibull(spells), age_h)
        covered += low[0] <= np.exp(-0.36) <= high[0]
    # The binomial range of 120 draws at 95%.
    assert 108 <= covered <= 119


def test_a_band_that_is_open_towards_shape_zero_is_still_a_band():
    spells = spells_of([900, 1300, 1500], [1600], entry_h=[800, 1200, 1400, 1500])
    fit = fit_weibull(spells)
    assert fit.shape_low[0] == 0
    age_h = np.array([500.0, 1500.0])
    low, high = survival_band(spells, fit, age_h)
    fitted = survival(age_h, fit.shape[0], fit.scale_h[0])
    assert np.all((low >= 0) & (low <= fitted) & (fitted <= high) & (high <= 1))
