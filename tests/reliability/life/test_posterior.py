"""The posterior and its costs, against plain integration over shape and scale."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import gamma, gammainc, softmax

from pmsapp.reliability.intervals import Criterion, same_cost_band
from pmsapp.reliability.life.posterior import LAWS, middle_95, weigh_laws
from pmsapp.reliability.life.weibull_fit import fit_weibull
from pmsapp.reliability.posterior_costs import RateTables, failure_free_rates, long_run_rates
from tests.reliability.support import batch_of, random_group, spells_of

FIVE = spells_of([410, 620, 790, 1010, 1340], [500, 900, 1500])
LOGS = {
    "censored": FIVE,
    "one failure": spells_of([900], [300, 500, 800]),
    "no maximum": spells_of([500] * 4),
    "hardly any fail": spells_of([450, 800, 950], [1000] * 40),
    "late entry": spells_of([900, 1300, 1500, 2100], entry_h=np.array([600, 800, 0, 1500])),
    "repaired": spells_of([400, 700, 900], [1000], entry_h=np.array([0, 400, 700, 900])),
    "finds": spells_of([700], [1000] * 4, found=[(500, 1000), (0, 500), (800, 1600)]),
    "only finds": spells_of([], [1000] * 3, found=[(0, 1000), (0, 1000), (500, 1000)]),
}
ONE = np.zeros(1, dtype=np.int64)


def weigh(spells, stated=(np.nan, np.nan), family=None):
    count = spells.group_count
    family = np.arange(count) if family is None else np.array(family)
    return weigh_laws(spells, np.full(count, stated[0]), np.full(count, stated[1]), family)


@np.errstate(all="ignore")
def brute_force(spells, stated=None):
    """Shapes, scales and weights on a grid of ln shape and ln of the hazard at 1,000 h."""
    log_shape, level = (
        axis.ravel() for axis in np.meshgrid(np.linspace(-2, 3.2, 131), np.linspace(-14, 14, 351))
    )
    shape = np.exp(log_shape)
    scale_h = 1000 * np.exp(-level / shape)
    density = stats.norm.logpdf(log_shape, np.log(stated[0] if stated else 2), 0.5)
    if stated:
        rate = (stated[1] / scale_h) ** shape
        doubt = {1: 0, 2: 0.1}.get(spells.failed.sum(), 0.2)
        density += np.log((1 - doubt) * stats.gamma.pdf(rate, 3, scale=1 / 3) * rate + doubt / 8)
    for entry_h, exit_h, failed, ok_h in zip(
        spells.entry_h, spells.exit_h, spells.failed, spells.last_ok_h, strict=True
    ):
        entry, end, ok = ((age_h / scale_h) ** shape for age_h in (entry_h, exit_h, ok_h))
        if np.isnan(ok_h):
            density += entry - end + failed * np.log(shape * end / exit_h)
        else:
            density += entry - ok + np.log(-np.expm1(ok - end))
    weights = softmax(np.nan_to_num(density, nan=-np.inf))
    matter = weights > 1e-9
    return shape[matter], scale_h[matter], weights[matter]


def plain_long_run(shape, scale_h, interval_h):
    hazard = (interval_h / scale_h) ** shape
    run_h = scale_h * gamma(1 + 1 / shape) * gammainc(1 / shape, hazard)
    return (1 + 7 * -np.expm1(-hazard)) / run_h


@pytest.mark.parametrize("stated", [None, (3.0, 1500.0), (1.5, 30_000.0)])
@pytest.mark.parametrize("name", LOGS)
def test_costs_chances_and_ranges_equal_plain_integration(name, stated):
    shape, scale_h, weights = brute_force(LOGS[name], stated)
    laws = (weigh(LOGS[name], stated) if stated else weigh(LOGS[name])).laws
    renewals, failures = long_run_rates(
        laws, ONE[[0, 0]], np.zeros(2, bool), np.array([400.0, 900.0])
    )
    short, long = renewals + 8 * failures
    plain_short, plain_long = (plain_long_run(shape, scale_h, t) for t in (400, 900))
    assert short.mean() == pytest.approx(weights @ plain_short, rel=0.02)
    assert long.mean() == pytest.approx(weights @ plain_long, rel=0.02)
    assert (long > short).mean() == pytest.approx(weights @ (plain_long > plain_short), abs=0.03)
    for found, plain in ((long - short, plain_long - plain_short), (laws.scale_h[0], scale_h)):
        shares = [weights @ (plain < end) for end in middle_95(found)]
        assert shares == pytest.approx([0.025, 0.975], abs=3 / LAWS)
    sound = weights @ np.exp(-((900 / scale_h) ** shape))
    renewals, failures = failure_free_rates(laws, ONE, np.array([900.0]))
    assert renewals / (renewals + failures) == pytest.approx(sound, abs=0.01)


@pytest.mark.parametrize("name", ["censored", "one failure", "finds"])
def test_the_best_interval_is_that_of_plain_integration(name):
    shape, scale_h, weights = brute_force(LOGS[name])
    tables = RateTables.of(weigh(LOGS[name]).laws, np.array([False]), 1, 5000)
    costs, limits = np.array([[1.0], [8.0]]), (np.array([1.0]), np.array([5000.0]))

    def plain(criterion, interval_h):
        if criterion == Criterion.LONG_RUN:
            return weights @ plain_long_run(shape, scale_h, interval_h)
        sound = weights @ np.exp(-((interval_h / scale_h) ** shape))
        return (sound + 8 * (1 - sound)) / (sound * interval_h)

    for criterion in Criterion:
        best = tables.best_interval(ONE, costs, criterion, *limits)
        below, there, above = (plain(criterion, n * best.interval_h[0]) for n in (0.96, 1, 1.04))
        assert below > there < above
        assert (best.cost_per_hour[0], best.at_limit[0]) == (pytest.approx(there, rel=0.01), 0)
        capped = tables.best_interval(ONE, costs, criterion, limits[0], np.array([100.0]))
        assert (capped.interval_h[0], capped.at_limit[0]) == (100, 1)


@pytest.mark.parametrize("repaired", [False, True])
def test_the_tables_give_the_costs_that_the_laws_give(repaired):
    rng = np.random.default_rng(3)
    laws = weigh(batch_of([*LOGS.values(), random_group(rng, 500)])).laws
    group = np.repeat(np.arange(len(laws.shape)), 20)
    interval_h, mended = rng.uniform(1, 1500, len(group)), np.full(len(group), repaired)
    tables = RateTables.of(laws, mended[: len(laws.shape)], 1, 1500)
    costs = np.repeat([[1.0], [8.0]], len(group), axis=1)
    for criterion, rates in (
        (Criterion.LONG_RUN, long_run_rates(laws, group, mended, interval_h).mean(axis=2)),
        (Criterion.FAILURE_FREE, failure_free_rates(laws, group, interval_h)),
    ):
        found = tables.cost_per_hour(group, costs, interval_h, criterion)
        assert found == pytest.approx((costs * rates).sum(axis=0), rel=1e-3)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_hours_and_the_other_groups_play_no_part(unit):
    spells = batch_of([spells_of([], [100]), *LOGS.values()])
    ages = {name: unit * getattr(spells, name) for name in ("entry_h", "exit_h", "last_ok_h")}
    together = weigh(replace(spells, **ages), (3, 1500 * unit)).laws
    assert np.isnan(together.shape[0]).all()
    for row, log in enumerate(LOGS.values(), 1):
        alone = weigh(log, (3, 1500)).laws
        assert together.shape[row] == pytest.approx(alone.shape[0], rel=1e-5)
        assert together.scale_h[row] == pytest.approx(unit * alone.scale_h[0], rel=1e-5)


@pytest.mark.parametrize("found_share", [0, 0.3])
def test_thousands_of_failures_give_the_bounds_of_the_likelihood(found_share):
    spells = random_group(np.random.default_rng(5), 12_000, found_share=found_share)
    fit, laws = fit_weibull(spells), weigh(spells).laws
    assert fit.failures[0] > 5000
    for values, low, high in (
        (laws.shape, fit.shape_low, fit.shape_high),
        (laws.scale_h, fit.scale_low_h, fit.scale_high_h),
    ):
        assert np.ravel(middle_95(values)) == pytest.approx([*low, *high], abs=(high - low)[0] / 25)


@pytest.mark.parametrize(
    "spells",
    [
        spells_of([2, 15, 70, 300], [20000] * 500),
        spells_of([1010, 1030, 1100], [5000] * 3, entry_h=1000.0),
        spells_of([500] * 3000),
        spells_of([1e-3], [1e9]),
        spells_of([], [1], found=[(0, 1e6), (1e5, 1e6)]),
    ],
)
@pytest.mark.parametrize("stated", [(np.nan, np.nan), (50, 1e8), (0.1, 1e-3)])
def test_extreme_logs_and_stated_laws_overflow_nothing(spells, stated):
    laws = weigh(spells, stated).laws
    for repaired in (False, True):
        tables = RateTables.of(laws, np.array([repaired]), 1, 1e5)
        for criterion in Criterion:
            best = tables.best_interval(
                ONE, np.array([[1.0], [8.0]]), criterion, np.array([1.0]), np.array([1e5])
            )
            assert 1 <= best.interval_h[0] <= 1e5
            assert 0 < best.cost_per_hour[0] < np.inf


def test_parts_never_seen_working_give_no_posterior_without_a_stated_law():
    spells = spells_of(found=[(0, 1000)] * 3)
    assert np.isnan(weigh(spells).laws.shape).all()
    assert weigh(spells, (2, 1000)).stated_trust == pytest.approx([1])


def test_a_stated_law_gives_way_to_a_log_that_belies_it():
    lives = spells_of(1000 * np.random.default_rng(1).weibull(2.5, 8))
    right, wrong = weigh(lives, (2.5, 1000)), weigh(lives, (2.5, 20_000))
    assert (right.stated_trust[0] > 0.9, wrong.stated_trust[0] < 0.05) == (True, True)
    assert np.median(wrong.laws.scale_h) == pytest.approx(fit_weibull(lives).scale_h[0], rel=0.1)


def test_a_thin_log_borrows_the_shape_of_its_family_but_not_the_life():
    rng = np.random.default_rng(2)
    thin, steep = spells_of([800, 1100], [900]), spells_of(50_000 * rng.weibull(6, 3000))
    laws = weigh(batch_of([thin, steep, thin]), family=[0, 0, 1]).laws
    # Two normal steps from the other model's shape: to the family's, and on to this model's.
    precision = 1 / 0.4**2 + 1 / 0.3**2
    centre = (np.log(2) / 0.4**2 + np.log(6) / 0.3**2) / precision
    shape, _, weights = brute_force(thin)
    weights = weights / stats.norm.pdf(np.log(shape), np.log(2), 0.5)
    weights *= stats.norm.pdf(np.log(shape), centre, np.sqrt(1 / precision + 0.3**2))
    expected = np.average(np.log(shape), weights=weights)
    assert np.log(laws.shape[0]).mean() == pytest.approx(expected, abs=0.02)
    assert laws.shape[2] == pytest.approx(weigh(thin).laws.shape[0])
    assert 900 < np.median(laws.scale_h[0]) < 1300


def test_the_band_of_like_costs_has_the_closed_form():
    # 1 / t + t is least at 1, and equals c at (c +- sqrt(c^2 - 4)) / 2.
    def roots(cost):
        return [(cost + side * np.sqrt(cost**2 - 4)) / 2 for side in (-1, 1)]

    centre, limits = np.array([1.0, 2.0, 1.0]), (np.full(3, 0.01), np.array([9, 9, 1.1]))
    low, high = same_cost_band(lambda t: 1 / t + t, centre, np.ones(3), limits, 0.02)
    assert [low[0], high[0]] == pytest.approx(roots(2.04), rel=1e-3)
    assert [low[1], high[1]] == pytest.approx([roots(2.45)[1], roots(2.55)[1]], rel=1e-3)
    assert high[2] == 1.1
