"""The use of spares, against closed forms and a simulation that follows each part's clocks."""

from dataclasses import fields

import numpy as np
import pytest
from scipy.stats import poisson

from pmsapp.reliability.renewal import expected_failures
from pmsapp.reliability.spares import Duty, pooled_use

KINDS = ("overhaul", "renewal", "fixed", "assembly", "supplied")


def part(shape=np.nan, scale_h=np.nan, age_h=0.0, **jobs):
    """A job is its interval, or (interval, hours to its first turn)."""
    values = {"shape": shape, "scale_h": scale_h, "age_h": age_h}
    for kind in KINDS:
        job = jobs.get(kind, np.inf)
        every_h, first_h = job if isinstance(job, tuple) else (job, job - np.nan_to_num(age_h))
        values |= {f"{kind}_h": every_h, f"first_{kind}_h": max(first_h, 0)}
    return values


def use_of(parts, horizon_h):
    duty = Duty(**{f.name: np.array([p[f.name] for p in parts], float) for f in fields(Duty)})
    count = len(parts)
    (use,), (planned,) = pooled_use(duty, np.full(count, float(horizon_h)), np.zeros(count, int), 1)
    return use, planned


def simulate(rng, values, horizon_h, runs):
    """The failed and the planned spares in each run. An unknown age is reached by running in."""
    shape, scale_h = values["shape"], values["scale_h"]
    unknown = np.isnan(values["age_h"])
    start_h = rng.uniform(-12, -8, runs) * scale_h if unknown else np.zeros(runs)

    def life_h(age_h=0.0):
        return scale_h * ((age_h / scale_h) ** shape + rng.exponential(size=runs)) ** (1 / shape)

    age_h = np.nan_to_num(values["age_h"])
    # Of jobs due together, the first named is done.
    names = ("fixed", "assembly", "renewal", "overhaul")
    clocks = np.array([*(start_h + values[f"first_{n}_h"] for n in names), life_h(age_h) - age_h])
    clocks[4] += start_h
    failed, planned = np.zeros(runs, int), np.zeros(runs, int)
    while (going := (now_h := clocks.min(axis=0)) <= horizon_h).any():
        event = np.where(going, clocks.argmin(axis=0), -1)
        failed += (event == 4) & (now_h >= 0)
        planned += ((event == 0) | (event == 2)) & (now_h >= 0)
        restarts = event == 0, event == 1, going & (event != 3), going
        for row, (name, restarted) in enumerate(zip(names, restarts, strict=True)):
            clocks[row] = np.where(restarted, now_h + values[f"{name}_h"], clocks[row])
        clocks[4] = np.where(going, now_h + life_h(), clocks[4])
    return failed, planned


POOLS = {
    "run to failure": [part(3, 4000, age) for age in (0, 2500, 6000)],
    "early failures": [part(0.6, 5000, age, renewal=4000) for age in (0, 1000)],
    "renewed, one overdue": [part(2.5, 7000, age, renewal=4000) for age in (0, 1500, 4500)],
    "random, but renewed": [part(1, 6000, age, renewal=3000) for age in (0, 700)],
    "overhauled with a kit": [part(3, 3500, age, overhaul=2500) for age in (300, 2600)],
    "overhauled and renewed": [part(2, 5000, 500, overhaul=2000, renewal=(7000, 2500))] * 2,
    "renewed with another part": [part(2.5, 5000, 1000, renewal=4000, fixed=4000)] * 2,
    "in an assembly": [part(2, 4000, 200, renewal=2000, assembly=(5000, 1500))] * 2,
    "unknown age": [part(2.5, 5000, np.nan, renewal=4000), part(3, 5000, np.nan, overhaul=3000)],
}


@pytest.mark.parametrize("name", POOLS)
def test_the_distribution_agrees_with_a_simulation(name):
    rng, runs = np.random.default_rng(6), 20_000
    failed, planned = np.sum([simulate(rng, each, 12_000, runs) for each in POOLS[name]], axis=0)
    used = failed + planned
    use, mean_planned = use_of(POOLS[name], 12_000)
    assert use.mean() == pytest.approx(used.mean(), abs=4 * used.std() / runs**0.5)
    assert mean_planned == pytest.approx(planned.mean(), abs=4 * planned.std() / runs**0.5 + 1e-9)
    for stock in range(used.max() + 1):
        assert use.lasts(stock) == pytest.approx(np.mean(used <= stock), abs=0.012)
    needed = use.quantile(0.95)
    assert np.mean(used <= needed) > 0.945
    assert np.mean(used < needed) < 0.955


@pytest.mark.parametrize("horizon_h", [80_000, 150_000])
def test_long_horizons_agree_with_a_simulation(horizon_h):
    each = part(2, 1500, 400, renewal=1000)
    failed, planned = simulate(np.random.default_rng(6), each, horizon_h, 2000)
    use, mean_planned = use_of([each], horizon_h)
    assert use.mean() == pytest.approx(np.mean(failed + planned), abs=0.3)
    assert mean_planned == pytest.approx(planned.mean(), rel=0.01)
    assert use.quantile(0.95) == pytest.approx(np.quantile(failed + planned, 0.95), abs=1)


@pytest.mark.parametrize("shape", [0.7, 1.0, 2.0, 6.0])
@pytest.mark.parametrize("kind", ["overhaul", "renewal"])
def test_the_failed_share_is_that_of_the_renewal_equation(shape, kind):
    for age_h in (0.0, 1700.0, 3500.0, np.nan):
        use, planned = use_of([part(shape, 4000, age_h, **{kind: 3000})], 9000)
        given = (np.array([value], float) for value in (shape, 4000, 3000, age_h, 9000))
        (failures,) = expected_failures(*given, np.array([False]))
        assert use.mean() - planned == pytest.approx(failures, rel=0.002)


@pytest.mark.parametrize("mean", [0.01, 0.7, 4.8, 250, 30_000])
def test_a_random_part_without_jobs_needs_the_poisson_quantile(mean):
    use, planned = use_of([part(1, 24_000 / mean, age) for age in (0, 900, np.nan)], 8000)
    assert planned == 0
    for confidence in (0.5, 0.9, 0.95, 0.999):
        assert use.quantile(confidence) == poisson.ppf(confidence, mean)


@pytest.mark.parametrize("law", [(np.nan, np.nan), (3, 1e12), (1, 1e15)])
@pytest.mark.parametrize(("horizon_h", "count"), [(0, 1), (11_999, 5), (12_000, 7), (900_000, 451)])
def test_a_part_that_never_fails_needs_the_planned_count(law, horizon_h, count):
    use, planned = use_of([part(*law, age, renewal=6000) for age in (0, 5000, 7000)], horizon_h)
    assert use.quantile(0.5) == use.quantile(0.999) == count
    assert planned == pytest.approx(count)


def test_a_wearing_part_needs_less_than_poisson_would_ask():
    use, _ = use_of([part(4, 3000)] * 8, 20_000)
    assert use.quantile(0.95) - use.mean() < (poisson.ppf(0.95, use.mean()) - use.mean()) / 2


def test_a_new_assembly_brings_the_part_that_its_overhaul_would_have_taken():
    use, planned = use_of([part(fixed=4000, assembly=12_000, supplied=12_000)], 25_000)
    assert use.quantile(0.95) == planned == 6 - 2


@pytest.mark.parametrize("shape", [0.2, 0.5, 20, 50])
def test_extreme_laws_and_ages_give_a_distribution(shape):
    for age_h in (0, 1e6, np.nan):
        for jobs in ({}, {"renewal": 1e5}, {"overhaul": 500}):
            use, planned = use_of([part(shape, 2000, age_h, **jobs)], 8000)
            assert use.chances.min() >= 0
            assert use.chances.sum() == pytest.approx(1)
            assert 0 <= planned <= use.mean() + 1e-6
