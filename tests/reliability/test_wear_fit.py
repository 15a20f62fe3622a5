"""The wear law and its forecasts, on simulated parts."""

import numpy as np
import pytest
from scipy import optimize, stats

from pmsapp.reliability.wear_fit import age_at_limit, fit_wear, hours_from_wear, lives_of


def simulate(seed, lives, each=3):
    rng = np.random.default_rng(seed)
    rate, life = rng.lognormal(-11, 0.4, lives), np.arange(lives).repeat(each)
    age_h = rng.uniform(2000, 12000, len(life))
    return rate, life, age_h, rate[life] * age_h**1.2 * rng.lognormal(0, 0.1, len(life))


def test_the_fit_finds_the_true_law():
    law = fit_wear(*simulate(1, 5000)[1:])
    assert (law.exponent, law.rate_sd, law.noise_sd) == pytest.approx((1.2, 0.4, 0.1), rel=0.03)


def test_the_fit_is_the_maximum_of_the_full_likelihood():
    life, age_h, wear = (each[2:] for each in simulate(2, 6)[1:])

    def deviance(guess):
        level, exponent, rate_sd, noise_sd = guess
        covariance = rate_sd**2 * (life[:, None] == life) + noise_sd**2 * np.eye(len(life))
        mean = level + exponent * np.log(age_h / 6000)
        return -stats.multivariate_normal.logpdf(np.log(wear), mean, covariance)

    best = optimize.minimize(deviance, [0, 1, 0.3, 0.2]).x
    law = fit_wear(life, age_h, wear)
    assert (law.exponent, law.rate_sd, law.noise_sd) == pytest.approx(abs(best[1:]), rel=1e-3)


def test_the_bounds_hold_the_true_age_at_the_limit_19_times_in_20():
    held = []
    for seed in range(60):
        rate, life, age_h, wear = simulate(seed, 21)
        # The last part has never been measured.
        measured = life[:-3], age_h[:-3], wear[:-3]
        forecast = age_at_limit(fit_wear(*measured), lives_of(*measured, 21), 4)
        true_h = (4 / rate) ** (1 / 1.2)
        held.append((forecast.quantile(0.025) < true_h) & (true_h < forecast.quantile(0.975)))
    assert np.mean(held) == pytest.approx(0.95, abs=0.02)
    assert np.mean(held, axis=0)[-1] > 0.88


def test_a_part_of_unknown_age_is_forecast_from_its_wear():
    rate, life, age_h, wear = simulate(3, 3000)
    left_h = (4 / rate[life]) ** (1 / 1.2) - age_h
    chances = hours_from_wear(fit_wear(life, age_h, wear), wear, 4).chance_below(left_h)
    assert np.mean((chances > 0.025) & (chances < 0.975)) == pytest.approx(0.95, abs=0.02)


def test_parts_measured_once_give_all_scatter_to_the_rate():
    law = fit_wear(*simulate(4, 3000, each=1)[1:])
    assert not law.noise_known
    assert law.rate_sd == pytest.approx(np.hypot(0.4, 0.1), rel=0.03)


def test_too_few_parts_or_one_age_give_no_law():
    assert fit_wear(*simulate(5, 2)[1:]) is None
    _, life, age_h, wear = simulate(5, 9)
    assert fit_wear(life, np.full_like(age_h, 5000), wear) is None
