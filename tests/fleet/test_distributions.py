"""Fits from a log, as `pms fit` gives them."""

import math

import numpy as np
import pytest

import seeds
from pmsapp.fits.results import fit_records
from pmsapp.fleet import distribution_notes as notes
from tests.make_fleet import make_fleet
from tests.office import TODAY, at, one
from tests.wording import says


def fit_of(failed, running=(), entering=0, part=None):
    """One machine for each life."""
    ages = [*failed, *running]
    entries = entering if isinstance(entering, list) else [entering] * len(ages)
    names = [f"E{n}" for n in range(len(ages))]
    tables = {
        "engines": [{"engine": name} for name in names],
        "components": [{"engine": name, "installed_at_h": 0} for name in names],
        "hours": [
            at(h, engine=name)
            for name, *both in zip(names, entries, ages, strict=True)
            for h in both
        ],
    }
    if failed:
        tables["failures"] = [
            at(age, engine=name) for name, age in zip(names, failed, strict=False)
        ]
    return one(fit_records(make_fleet(parts=part or {}, **tables).laws))


@pytest.mark.parametrize(
    ("failed", "running", "entering", "shape", "scale_h"),
    [
        ([410, 620, 790, 1010, 1340], [500, 900, 1500, 0], 0, 2.4614, 1193.35),
        ([500] * 3, [800] * 5, 0, 2.5185, 1047.75),
        ([900, 2100, 3300], [4000] * 400, 0, 1.2911, 177418),
        ([20400, 21100, 21900, 22800], [23000] * 2, 20000, 9.4293, 22070.4),
        ([900, 1300, 1500, 2100, 2600], [], [600, 800, 0, 1500, 1000], 2.349, 1636),
    ],
)
def test_known_fits(failed, running, entering, shape, scale_h):
    fit = fit_of(failed, running, entering)
    assert fit["weibull"]["shape"] == pytest.approx(shape, rel=2e-4)
    assert fit["weibull"]["scale_h"] == pytest.approx(scale_h, rel=2e-4)
    assert fit["law"] == ("weibull" if len(failed) >= 5 else "exponential")


@pytest.mark.parametrize(
    ("failed", "running", "entering", "said"),
    [
        ([9000], [3000, 5000, 8000], 0, notes.SHAPE_UNBOUNDED),
        ([500] * 5, [], 0, notes.SHAPE_UNBOUNDED),
        ([1010, 1030, 1100], [5000] * 3, 1000, notes.SHAPE_VANISHES),
    ],
)
def test_where_no_maximum_exists_it_says_so(failed, running, entering, said):
    fit = fit_of(failed, running, entering)
    assert (fit["weibull"], fit["law"]) == (None, "exponential")
    assert fit["note"].has(said)


def test_early_failures_are_flagged():
    fit = fit_of([2, 15, 70, 300], [20000] * 500)
    assert fit["weibull"]["shape"] == pytest.approx(0.15275, rel=1e-4)
    assert fit["note"].has(notes.FAILS_EARLY)


def test_no_failures_give_no_fit_but_a_lower_bound():
    fit = fit_of([], [4000, 5000])
    assert (fit["law"], fit["weibull"], fit["exponential"]) == ("none", None, None)
    assert fit["mean_life_at_least_h"] == pytest.approx(9000 / math.log(20))
    assert says(fit["note"], notes.NO_FAILURES, run_h=9000, least_h=3004)


@pytest.mark.parametrize(
    ("part", "shape", "scale_h"),
    [
        ({"shape": 3, "scale_h": 5000}, 3, 5000),
        ({"mean_life_h": 5000}, 2, 10000 / math.sqrt(math.pi)),
        ({"shape": 0.5, "mean_life_h": 5000}, 0.5, 2500),
    ],
)
def test_the_makers_life_data_serve_until_the_fifth_failure(part, shape, scale_h):
    fit = fit_of([410, 620, 790, 1010], [1340], part=part)
    assert (fit["law"], fit["shape"], fit["scale_h"]) == ("stated", shape, pytest.approx(scale_h))
    assert fit_of([410, 620, 790, 1010, 1340], part=part)["law"] == "weibull"


def test_fits_of_a_simulated_log_recover_its_true_distributions(office):
    simulated = seeds.generate(TODAY, ships=60, seed=1)
    simulated.write(office.folder / "simulated")
    office.run("import", office.folder / "simulated")
    fits = office.json("fit")
    covered, shapes, scales = [], [], []
    for true in simulated.laws.itertuples():
        fit = one(fits, model=true.model, part=true.part)
        # With fewer, the likelihood's own upward bias in shape is several per cent.
        if fit["failures"] >= 50:
            low, high = fit["weibull"]["shape_ci"]
            covered.append(low <= true.shape <= high)
            shapes.append(fit["weibull"]["shape"] / true.shape)
            scales.append(fit["weibull"]["scale_h"] / true.scale_h)
    assert len(covered) >= 35
    # Three standard errors below 95%.
    assert np.mean(covered) >= 0.95 - 3 * math.sqrt(0.95 * 0.05 / len(covered))
    assert np.median(shapes) == pytest.approx(1, abs=0.05)
    assert np.median(scales) == pytest.approx(1, abs=0.05)
