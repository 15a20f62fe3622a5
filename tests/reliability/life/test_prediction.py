import numpy as np
import pytest
from scipy import special, stats

from pmsapp.reliability.life.age_pattern import judge_ages
from pmsapp.reliability.life.plausible import PlausibleLaws
from pmsapp.reliability.life.posterior import (
    DOUBT_WIDTH,
    LOG_SHAPE_SD,
    STATED_DOUBT,
    STATED_WORTH,
    weigh_laws,
)
from pmsapp.reliability.life.prediction import predict_counts, with_finds_placed
from pmsapp.reliability.life.weibull_fit import fit_weibull
from tests.reliability.support import batch_of, spells_of


def law(shape, scale_h, worth=np.inf, groups=1):
    return PlausibleLaws.of_one_shape(*(np.full(groups, float(n)) for n in (shape, scale_h, worth)))


@pytest.mark.parametrize(
    ("worth", "known"), [(np.inf, stats.poisson(12)), (3, stats.nbinom(3, 3 / (3 + 12)))]
)
def test_one_shape_gives_the_textbook_count(worth, known):
    # (3^2 - 1^2) + 2^2 = 12.
    spells = spells_of(failed=[3000], running=[2000], entry_h=np.array([1000, 0]))
    prediction = predict_counts(law(2, 1000, worth), spells)
    assert prediction.typical == pytest.approx([12])
    assert np.ravel(prediction.bounds()).tolist() == known.ppf([0.025, 0.975]).tolist()
    for count in np.array([[0.0], [5], [60]]):
        assert prediction.at_most(count) == pytest.approx(known.cdf(count))
        assert prediction.at_least(count) == pytest.approx(known.sf(count - 1), rel=1e-6, abs=0)


FAILED, RUNNING = np.array([410, 620, 790, 880, 950]), np.full(15, 1000)
LATER = pytest.mark.parametrize(
    ("later", "counts"), [([1000] * 200, (4, 12, 60, 250)), ([1500] * 20, (1, 40, 400))]
)


def smaller_tail(count, later, log_shape_sd=np.inf, stated_h=np.nan):
    """Of the later failures, summed directly over a grid of shapes and rates."""
    k, rate = np.geomspace(0.05, 30, 150)[:, None], np.geomspace(1e-4, 10, 600)
    before, after = (
        ((np.array(hours) / 1000) ** k).sum(axis=1, keepdims=True)
        for hours in ([*FAILED, *RUNNING], later)
    )
    likelihood = (k * rate) ** 5 * np.prod(FAILED / 1000) ** k * np.exp(-rate * before)
    weight = likelihood * np.exp(-((np.log(k / 2) / log_shape_sd) ** 2) / 2)
    if stated_h > 0:
        scaled = STATED_WORTH * rate * (stated_h / 1000) ** k
        stated = scaled * stats.gamma.pdf(scaled, STATED_WORTH)
        weight *= STATED_DOUBT / DOUBT_WIDTH + (1 - STATED_DOUBT) * stated
    below = (weight * special.pdtr(count, rate * after)).sum() / weight.sum()
    return min(below, 1 - below)


@LATER
def test_a_point_fit_predicts_its_own_hazard_with_the_doubt_of_its_likelihood(later, counts):
    spells = spells_of(FAILED, RUNNING)
    fit = fit_weibull(spells)
    laws = PlausibleLaws.around_fits(spells, fit.shape, fit.shape_low, fit.shape_high)
    prediction = predict_counts(laws, spells_of([], later))
    assert prediction.typical == pytest.approx(len(later) * (later[0] / fit.scale_h) ** fit.shape)
    for count in counts:
        found = prediction.at_most(np.array([float(count)]))[0]
        known = smaller_tail(count, later)
        assert min(found, 1 - found) == pytest.approx(known, rel=0.05)


@LATER
@pytest.mark.parametrize("stated_h", [np.nan, 1500, 6000])
def test_the_posterior_s_tails_are_close_to_those_integrated_directly(later, counts, stated_h):
    two, stated = np.array([2.0]), np.array([stated_h])
    laws = weigh_laws(spells_of(FAILED, RUNNING), two, stated, np.array([0])).mixture
    prediction = predict_counts(laws, spells_of([], later))
    for count in counts:
        found = prediction.at_most(np.array([float(count)]))[0]
        known = smaller_tail(count, later, LOG_SHAPE_SD, stated_h)
        assert min(found, 1 - found) == pytest.approx(known, rel=0.05)


def test_parts_found_failed_are_spread_over_their_window_as_the_law_has_it():
    placed = with_finds_placed(law(2, 1000), spells_of([700], found=[(500, 1500)] * 200))
    assert placed.exit_h[0] == 700
    assert not placed.found_failed.any()
    known = stats.truncweibull_min(2, 0.5, 1.5, scale=1000)
    assert stats.kstest(placed.exit_h[1:], known.cdf).statistic < 0.015


def test_the_quarters_are_those_of_the_hazard_run_through():
    # All run to 1,000 h under shape 2, so the share below an age is (age / 1,000)^2.
    def repaired_at(ages):
        return spells_of(ages, [1000], entry_h=np.array([0, *ages]))

    even = 1000 * np.sqrt((np.arange(20) + 0.5) / 20)
    ends = [*range(100, 200, 10), *range(980, 1000, 2)]
    groups = [even, even / 2, 900 + even / 11, ends, 690 + even / 30, even[:2], []]
    spells = batch_of([*(repaired_at(list(ages)) for ages in groups), spells_of()])
    found = judge_ages(law(2, 300, groups=8), spells)
    assert found.quartiles_h[:7] == pytest.approx(
        np.tile(1000 * np.sqrt([0.25, 0.5, 0.75]), (7, 1))
    )
    assert found.by_quarter[:4].tolist() == [[5] * 4, [20, 0, 0, 0], [0, 0, 0, 20], [10, 0, 0, 10]]
    chances = np.array([found.p_young, found.p_old, found.p_ends, found.p_middle]).T
    assert chances[0].min() > 0.3
    assert (chances[1:5].diagonal() < 1e-4).all()
    assert np.isnan(chances[5:]).all()
    assert found.gap[:2] == pytest.approx([0, 0.75], abs=0.06)


def test_parts_run_to_failure_are_not_taken_to_fail_old():
    rng = np.random.default_rng(1)
    spells = batch_of([spells_of(1000 * rng.weibull(2, 6)) for _ in range(1000)])
    found = judge_ages(law(2, 1000, groups=1000), spells)
    for chances in (found.p_young, found.p_old, found.p_ends, found.p_middle):
        assert 0.03 < (chances < 0.05).mean() < 0.07
