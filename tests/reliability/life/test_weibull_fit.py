from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from pmsapp.reliability.life.exponential_fit import fit_exponential
from pmsapp.reliability.life.spells import Spells
from pmsapp.reliability.life.weibull_fit import Outcome, fit_weibull
from tests.reliability.support import batch_of, plain_loglik, random_group, spells_of

FAILED_H = [410, 620, 790, 1010, 1340]
RUNNING_H = [500, 900, 1500]
BOUNDS = ("shape_low", "shape_high", "scale_low_h", "scale_high_h")
DROP = stats.chi2.ppf(0.95, 1) / 2

# Spells, then shape and scale, each to half a unit of the last digit given.
KNOWN_FITS = {
    "censored": (spells_of(FAILED_H, RUNNING_H), "2.4614", "1193.35"),
    "empty spell": (spells_of(FAILED_H, [*RUNNING_H, 0]), "2.4614", "1193.35"),
    "split spell": (
        spells_of(FAILED_H, [*RUNNING_H, 300], entry_h=[0, 0, 300, 0, 0, 0, 0, 0, 0]),
        "2.4614",
        "1193.35",
    ),
    "tied": (spells_of([500] * 3, [800] * 5), "2.5185", "1047.75"),
    "few failures": (spells_of([900, 2100, 3300], [4000] * 400), "1.2911", "177418"),
    "all enter late": (
        spells_of([20400, 21100, 21900, 22800], [23000] * 2, entry_h=20000),
        "9.4293",
        "22070.4",
    ),
    "mixed entry": (
        spells_of([900, 1300, 1500, 2100, 2600], entry_h=[600, 800, 0, 1500, 1000]),
        "2.349",
        "1636",
    ),
}

NO_FITS = {
    "only the oldest failed": (spells_of([9000], [3000, 5000, 8000]), Outcome.SHAPE_UNBOUNDED),
    "equal lives": (spells_of([500] * 4), Outcome.SHAPE_UNBOUNDED),
    "equal but for rounding": (spells_of([500.1, 1500.2 - 1000.1]), Outcome.SHAPE_UNBOUNDED),
    "no failures": (spells_of([], RUNNING_H), Outcome.NO_FAILURES),
    "no spells": (spells_of(), Outcome.NO_FAILURES),
    "failures just after entry": (
        spells_of([1010, 1030, 1100], [5000] * 3, entry_h=1000),
        Outcome.SHAPE_VANISHES,
    ),
    "no exposure": (spells_of([500], entry_h=500), Outcome.UNDETERMINED),
    "failure at age 0": (spells_of([0, 300], [500]), Outcome.UNDETERMINED),
    "never seen working": (spells_of(found=[(0, 100), (0, 300)]), Outcome.UNDETERMINED),
    "one inspection age": (spells_of([], [100] * 3, [(0, 100)] * 2), Outcome.UNDETERMINED),
    "one late window": (spells_of([], [900], [(600, 900)], entry_h=600), Outcome.UNDETERMINED),
    "windows overlap": (spells_of([], [50], [(100, 300), (200, 400)]), Outcome.SHAPE_UNBOUNDED),
    "windows touch": (spells_of(found=[(100, 200), (200, 300)]), Outcome.SHAPE_UNBOUNDED),
    "exact inside window": (spells_of([200], [], [(100, 300)]), Outcome.SHAPE_UNBOUNDED),
    "only the young broke": (spells_of([], [500], [(0, 100)]), Outcome.SHAPE_VANISHES),
}


def one_fit(spells, **options):
    return {name: column[0] for name, column in asdict(fit_weibull(spells, **options)).items()}


def printed(text):
    return pytest.approx(float(text), abs=0.5 * 10.0 ** -len(text.partition(".")[2]))


def highest(function, around, reach):
    limits = (around - reach, around + reach)
    options = {"xatol": 1e-9}
    return -optimize.minimize_scalar(lambda x: -function(x), bounds=limits, options=options).fun


@pytest.mark.parametrize(("spells", "shape", "scale_h"), KNOWN_FITS.values(), ids=KNOWN_FITS)
def test_known_lives_give_the_known_fit(spells, shape, scale_h):
    fit = one_fit(spells)
    assert fit["outcome"] == Outcome.FITTED
    assert fit["shape"] == printed(shape)
    assert fit["scale_h"] == printed(scale_h)


@pytest.mark.parametrize(("spells", "outcome"), NO_FITS.values(), ids=NO_FITS)
def test_without_a_maximum_the_fit_says_why_and_gives_no_numbers(spells, outcome):
    fit = one_fit(spells)
    assert fit.pop("outcome") == outcome
    assert fit.pop("failures") == spells.failed.sum()
    assert np.isnan(list(fit.values())).all()


def test_early_failures_give_a_shape_clearly_below_one():
    fit = one_fit(spells_of([2, 15, 70, 300], [20000] * 500))
    assert fit["shape"] == printed("0.15275")
    assert fit["shape_high"] < 1
    assert fit["scale_h"] < fit["scale_high_h"] < np.inf


@pytest.mark.parametrize("unit", [1e6, 1e-6, 1e200, 1e-200])
@pytest.mark.parametrize("found", [[], [(0, 700), (800, 1200)]])
def test_the_unit_of_age_only_scales_the_fit(unit, found):
    spells = spells_of(FAILED_H, RUNNING_H, found)
    fit = one_fit(spells)
    scaled = one_fit(
        replace(spells, exit_h=spells.exit_h * unit, last_ok_h=spells.last_ok_h * unit)
    )
    fit["loglik"] -= len(FAILED_H) * np.log(unit)
    for name, value in fit.items():
        expected = value * unit if name.endswith("_h") else value
        assert scaled[name] == pytest.approx(expected, rel=1e-8, abs=0), name


def test_a_censored_spell_of_no_length_changes_nothing_at_any_age():
    padded = spells_of(FAILED_H, [*RUNNING_H, 9e9], entry_h=[0] * 8 + [9e9])
    assert one_fit(padded) == one_fit(spells_of(FAILED_H, RUNNING_H))


def test_repairs_of_one_part_give_the_power_law_estimate_even_at_equal_hours():
    repairs_h = np.array([300, 800, 800, 1100.0])
    fit = one_fit(spells_of(repairs_h, [1200], entry_h=[0, *repairs_h]))
    shape = 4 / np.log(1200 / repairs_h).sum()
    assert fit["shape"] == pytest.approx(shape, rel=1e-9)
    assert fit["scale_h"] == pytest.approx(1200 / 4 ** (1 / shape), rel=1e-9)


def test_two_inspection_ages_are_matched_exactly():
    fit = one_fit(spells_of([], [100] * 9 + [200] * 4, [(0, 100)] + [(0, 200)] * 6))
    survival = np.exp(-((np.array([100, 200]) / fit["scale_h"]) ** fit["shape"]))
    assert survival == pytest.approx([0.9, 0.4], rel=1e-9)


def test_a_narrow_window_acts_as_an_exact_failure():
    narrow = one_fit(spells_of([], RUNNING_H, [(age_h - 1e-6, age_h) for age_h in FAILED_H]))
    exact = one_fit(spells_of(FAILED_H, RUNNING_H))
    for name in ("shape", "scale_h", "p_exponential", *BOUNDS):
        assert narrow[name] == pytest.approx(exact[name], rel=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_fit_bounds_and_test_agree_with_a_general_optimiser(seed):
    spells = random_group(np.random.default_rng(seed), 40, found_share=[0, 0.3, 1][seed % 3])
    fit = one_fit(spells)

    def loglik(log_shape, log_scale):
        return plain_loglik(spells, np.exp(log_shape), np.exp(log_scale))

    best = optimize.minimize(
        lambda x: -loglik(*x),
        [0.5, np.log(spells.exit_h.mean())],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-11, "maxfev": 5000},
    )
    assert best.success
    assert [fit["shape"], fit["scale_h"]] == pytest.approx(np.exp(best.x).tolist(), rel=1e-6)
    assert fit["loglik"] == pytest.approx(-best.fun, abs=1e-9)

    def at_shape(shape):
        return highest(lambda x: loglik(np.log(shape), x), best.x[1], 4)

    def at_scale(scale_h):
        return highest(lambda x: loglik(x, np.log(scale_h)), best.x[0], 2)

    assert fit["shape_low"] < fit["shape"] < fit["shape_high"]
    assert fit["scale_low_h"] < fit["scale_h"] < fit["scale_high_h"]
    for name, profile in zip(BOUNDS, (at_shape, at_shape, at_scale, at_scale), strict=True):
        assert profile(fit[name]) == pytest.approx(-best.fun - DROP, abs=1e-7), name
    p_value = stats.chi2.sf(2 * (-best.fun - at_shape(1)), 1)
    assert fit["p_exponential"] == pytest.approx(p_value, rel=1e-6, abs=0)


def test_of_two_peaks_the_higher_is_taken():
    spells = spells_of([5000.1], [], [(0, 200), (0, 5000)], entry_h=[0.1, 0, 0])
    shapes = np.geomspace(0.01, 2, 60)
    profile = np.array(
        [highest(lambda x, k=k: plain_loglik(spells, k, np.exp(x / k)), 0, 6) for k in shapes]
    )
    assert np.sum((profile[1:-1] > profile[:-2]) & (profile[1:-1] > profile[2:])) == 2
    fit = one_fit(spells)
    assert fit["loglik"] >= profile.max()
    assert fit["loglik"] == pytest.approx(plain_loglik(spells, fit["shape"], fit["scale_h"]))


def test_late_entry_can_leave_no_lower_bounds():
    fit = one_fit(KNOWN_FITS["all enter late"][0])
    assert (fit["shape_low"], fit["scale_low_h"]) == (0, 0)
    assert np.isfinite([fit["shape_high"], fit["scale_high_h"]]).all()


def test_sparse_inspections_can_leave_no_upper_bound_on_the_scale():
    fit = one_fit(spells_of([], [100] * 9 + [200] * 8, [(0, 100)] + [(0, 200)] * 2))
    assert fit["outcome"] == Outcome.FITTED
    assert (fit["shape_low"], fit["scale_high_h"]) == (0, np.inf)


def test_the_point_fit_is_the_same_without_bounds():
    spells = random_group(np.random.default_rng(1), 30)
    full, quick = one_fit(spells), one_fit(spells, bounds=False)
    for name, value in quick.items():
        assert np.isnan(value) if name in BOUNDS else value == full[name]


def test_a_batch_gives_what_its_groups_give_one_by_one():
    rng = np.random.default_rng(2)
    groups = [random_group(rng, rng.integers(1, 25), found_share=n % 2 / 2) for n in range(20)]
    groups += [case[0] for case in (*NO_FITS.values(), *KNOWN_FITS.values())]
    batch = asdict(fit_weibull(batch_of(groups)))
    for n, group in enumerate(groups):
        together = {name: column[n] for name, column in batch.items()}
        assert together == pytest.approx(one_fit(group), rel=1e-7, nan_ok=True)


def test_no_groups_give_empty_results():
    nothing = replace(spells_of(), group_count=0)
    assert fit_weibull(nothing).shape.size == fit_exponential(nothing).mean_h.size == 0


def test_the_bounds_cover_the_true_law_19_times_in_20():
    life_h = 1000 * np.random.default_rng(3).weibull(2, 2000 * 50)
    group = np.arange(len(life_h)) % 2000
    none = np.full(len(life_h), np.nan)
    fits = fit_weibull(Spells(group, 0 * life_h, life_h.clip(max=1200), life_h < 1200, none, 2000))
    assert np.mean((fits.shape_low < 2) & (fits.shape_high > 2)) == pytest.approx(0.95, abs=0.015)
    covered = (fits.scale_low_h < 1000) & (fits.scale_high_h > 1000)
    assert covered.mean() == pytest.approx(0.95, abs=0.015)


HOURS = st.sampled_from([0, 0.1, 100, 200, 5000, 1e6])


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.tuples(HOURS, HOURS, HOURS, st.booleans()), min_size=1, max_size=6))
def test_any_spells_give_an_ordered_fit_or_none(rows):
    entry_h, worked_h, window_h, failed = (np.array(column) for column in zip(*rows, strict=True))
    last_ok_h = entry_h + worked_h + 0.0
    spells = Spells(
        np.zeros(len(rows), dtype=np.int64),
        entry_h + 0.0,
        last_ok_h + window_h,
        failed,
        np.where(failed & (window_h > 0), last_ok_h, np.nan),
        1,
    )
    fit = one_fit(spells)
    if fit["outcome"] == Outcome.FITTED:
        assert 0 <= fit["shape_low"] < fit["shape"] < fit["shape_high"]
        assert 0 <= fit["scale_low_h"] < fit["scale_h"] < fit["scale_high_h"]
        assert fit["loglik"] >= fit_exponential(spells).loglik[0] - 1e-9
    else:
        assert np.isnan(fit["shape"])
