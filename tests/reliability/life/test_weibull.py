import numpy as np
import pytest
from scipy import integrate, stats

from pmsapp.reliability.life import weibull

SHAPES = np.array([0.15, 0.7, 1, 2.5, 20])


def test_the_formulas_agree_with_scipy():
    law = stats.weibull_min(SHAPES, scale=1300)
    ages_h = np.array([[0], [200], [1400], [np.inf]])
    assert weibull.survival(ages_h, SHAPES, 1300) == pytest.approx(law.sf(ages_h))
    assert weibull.mean_life_h(SHAPES, 1300) == pytest.approx(law.mean())
    assert weibull.scale_from_mean(SHAPES, law.mean()) == pytest.approx(1300)
    shares = np.array([[0], [0.1], [0.99], [1]])
    assert weibull.life_quantile_h(shares, SHAPES, 1300) == pytest.approx(law.ppf(shares))


@pytest.mark.parametrize("shape", [0.002, *SHAPES, 500])
@pytest.mark.parametrize("limit_h", [0, 1e-3, 300, 1100])
def test_the_expected_run_is_the_area_under_the_survival_curve(shape, limit_h):
    area_h, _ = integrate.quad(
        lambda t: np.exp(-((t / 1000) ** shape)), 0, limit_h, epsabs=0, epsrel=1e-11, limit=200
    )
    assert weibull.expected_run_h(limit_h, shape, 1000) == pytest.approx(area_h, rel=1e-9)


def test_with_no_limit_the_expected_run_is_the_mean_life():
    mean_h = weibull.mean_life_h(SHAPES, 1000)
    assert weibull.expected_run_h(np.inf, SHAPES, 1000) == pytest.approx(mean_h)


def test_nan_in_any_argument_gives_nan():
    first, shape, scale_h = np.where(np.eye(3), np.nan, 1.0)
    for function in (weibull.survival, weibull.life_quantile_h, weibull.expected_run_h):
        assert np.isnan(function(first, shape, scale_h)).all()
        assert np.isnan(function(first * 0, shape, scale_h)).all()
    for function in (weibull.mean_life_h, weibull.scale_from_mean):
        assert np.isnan(function(shape[1:], scale_h[1:])).all()


def test_extremes_saturate_without_a_warning():
    assert weibull.survival(1e300, 20, 1e-3) == 0
    assert weibull.mean_life_h(1e-3, 1000) == np.inf
