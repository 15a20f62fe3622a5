from dataclasses import asdict

import numpy as np
import pytest
from scipy import optimize, stats

from pmsapp.reliability.life.exponential_fit import fit_exponential
from tests.reliability.support import batch_of, plain_loglik, random_group, spells_of


def one_fit(spells):
    return {name: column[0] for name, column in asdict(fit_exponential(spells)).items()}


def test_mean_life_is_exposure_over_failures():
    fit = one_fit(spells_of([400, 900], [700, 50], entry_h=[0, 300, 0, 50]))
    assert (fit["failures"], fit["exposure_h"]) == (2, 1700)
    assert fit["mean_h"] == pytest.approx(850, rel=1e-12)
    assert fit["loglik"] == pytest.approx(-2 * np.log(850) - 2)


def test_a_failure_at_age_zero_counts():
    fit = one_fit(spells_of([0, 300], [500]))
    assert fit["mean_h"] == pytest.approx(400)
    assert fit["loglik"] == pytest.approx(-2 * np.log(400) - 2)


def test_no_failures_give_only_a_lower_bound_on_mean_life():
    fit = one_fit(spells_of([], [3000, 5000]))
    assert np.isnan([fit["mean_h"], fit["loglik"]]).all()
    assert np.exp(-8000 / fit["mean_low_h"]) == pytest.approx(0.05)
    assert fit["mean_high_h"] == np.inf


@pytest.mark.parametrize(
    "spells",
    [spells_of(), spells_of([], [0]), spells_of([500], entry_h=500), spells_of(found=[(0, 100)])],
)
def test_no_hours_seen_working_give_no_mean_and_no_lower_bound(spells):
    fit = one_fit(spells)
    assert np.isnan([fit["mean_h"], fit["mean_low_h"]]).all()


def test_one_inspection_age_is_matched_exactly():
    fit = one_fit(spells_of([], [100] * 3, [(0, 100)] * 2))
    assert np.exp(-100 / fit["mean_h"]) == pytest.approx(3 / 5, rel=1e-10)
    assert fit["exposure_h"] == 500


@pytest.mark.parametrize("seed", range(12))
def test_fit_and_bounds_agree_with_a_general_optimiser(seed):
    spells = random_group(np.random.default_rng(seed), 15, found_share=seed % 3 / 2)
    fit = one_fit(spells)
    best = optimize.minimize_scalar(lambda x: -plain_loglik(spells, 1, np.exp(x)), bracket=(7, 8))
    assert fit["mean_h"] == pytest.approx(np.exp(best.x), rel=1e-6)
    assert fit["loglik"] == pytest.approx(-best.fun, abs=1e-9)
    assert fit["mean_low_h"] < fit["mean_h"] < fit["mean_high_h"]
    for bound_h in (fit["mean_low_h"], fit["mean_high_h"]):
        ratio = 2 * (-best.fun - plain_loglik(spells, 1, bound_h))
        assert ratio == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-8)


def test_a_batch_gives_what_its_groups_give_one_by_one():
    rng = np.random.default_rng(0)
    groups = [random_group(rng, n % 8, found_share=n % 3 / 2) for n in range(33)]
    batch = asdict(fit_exponential(batch_of(groups)))
    for n, group in enumerate(groups):
        together = {name: column[n] for name, column in batch.items()}
        assert together == pytest.approx(one_fit(group), rel=1e-9, nan_ok=True)
