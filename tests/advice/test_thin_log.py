"""Advice from a thin log: against plain integration, and as new failures come."""

import itertools

import numpy as np
import pytest

from pmsapp.advice import messages, notes
from pmsapp.advice.keep_rule import passes_the_test
from pmsapp.fits import estimates
from tests.advice.support import optimise, plain_cost
from tests.make_fleet import make_fleet
from tests.office import OVERHAUL, RATES, at, one
from tests.reliability.life.test_posterior import brute_force, plain_long_run
from tests.reliability.support import spells_of
from tests.wording import says

# Cp = 100 + 2 x 50 = 200 and Cf = 100 + 1.5 x 1000 = 1,600: the ratio of `plain_long_run`.
PART = {"part_cost": 100, "stop_hours": 1.5}
JOB = OVERHAUL | {"interval_h": 1500, "labour_h": 2}
LIVES_H = [620, 900, 1300]
THOUSANDS_A_YEAR = 20 * 365.25 / 1000


def log_of(lives_h, running_h=300, **where):
    ends_h = list(itertools.accumulate(lives_h))
    place = {name: where[name] for name in where.keys() & {"ship", "engine"}}
    return {
        "hours": [at(0, **place), at(sum(lives_h) + running_h, **place)],
        "failures": [at(hours, **where) for hours in ends_h],
    }


def thin_log(lives_h=LIVES_H, part=None, job=None):
    return {
        "ships": [RATES],
        "engines": [{"step_h": 50}],
        "parts": [PART | (part or {})],
        "jobs": [JOB | (job or {})],
        **{name: rows for name, rows in log_of(lives_h).items() if rows},
    }


def advice(tables, *way, **more_rows):
    more = {name: [*tables.get(name, []), *rows] for name, rows in more_rows.items()}
    return one(optimise(make_fleet(**tables | more), *way))


@pytest.mark.parametrize("stated", [None, (3.0, 1500.0)])
def test_three_failures_give_the_advice_of_plain_integration(stated):
    tables = thin_log(part=stated and {"shape": stated[0], "scale_h": stated[1]})
    job = advice(tables, "long-run")
    shape, scale_h, weights = brute_force(spells_of(LIVES_H, [300]), stated)

    def cost(interval_h):
        return 200 * 1000 * plain_long_run(shape, scale_h, interval_h)

    least = min(weights @ cost(interval_h) for interval_h in range(200, 1500, 50))
    advised = weights @ cost(job["recommended_h"])
    assert (job["action"], advised) == ("shorten", pytest.approx(least, rel=0.002))
    saved = (cost(1500) - cost(job["recommended_h"])) * THOUSANDS_A_YEAR
    assert job["yearly_saving"] == pytest.approx(weights @ saved, rel=0.02)
    assert job["chance_to_beat"] == pytest.approx(weights @ (saved > 0), abs=0.02)
    below = [weights @ (saved < job[end]) for end in ("saving_low", "saving_high")]
    assert below == pytest.approx([0.025, 0.975], abs=0.01)
    edges = [weights @ cost(job[end]) for end in ("same_cost_low_h", "same_cost_high_h")]
    assert edges == pytest.approx([1.02 * advised] * 2, rel=0.005)
    assert job["same_cost_low_h"] < job["recommended_h"] < job["same_cost_high_h"]
    assert says(
        job["note"], estimates.FROM_LOG_AND_MAKER if stated else estimates.FROM_LOG, count=3
    )


@pytest.mark.parametrize("shape", [1.3, 3])
def test_the_makers_data_stand_until_the_first_failure_which_moves_the_advice_little(shape):
    tables = thin_log([], {"shape": shape, "scale_h": 1500, "quantity": 2, "stop_hours": 6})
    before = advice(tables)
    assert before == advice(tables, "failure-free", "point")
    assert before["chance_to_beat"] is None
    after = advice(tables, hours=[at(1000)], failures=[at(800, position=1)])
    old, new = (
        plain_cost("long-run", job["recommended_h"], shape, 1500, 200, 6100)
        for job in (before, after)
    )
    assert new == pytest.approx(old, rel=0.05)
    assert after["chance_to_beat"] > 0.5


def test_one_early_failure_does_not_overturn_the_makers_data():
    tables = thin_log([], {"shape": 2.5, "scale_h": 1500})
    before, after = advice(tables, "long-run"), advice(tables, "long-run", failures=[at(250)])
    assert after["recommended_h"] == pytest.approx(before["recommended_h"], rel=0.25)


def test_it_says_when_the_log_disagrees_with_the_makers_data():
    job = advice(thin_log(part={"mean_life_h": 30_000}))
    assert job["action"] == "shorten"
    assert job["note"].has(estimates.MAKER_DOUBTED)


def test_a_thin_log_borrows_from_the_same_part_on_another_model_and_says_so():
    alone = advice(thin_log(), "long-run")
    beside = advice(
        thin_log(),
        "long-run",
        engines=[{"engine": "Aux", "model": "N"}],
        parts=[{"model": "N", "part": "valve"}],
        **log_of([2900, 3000, 3050, 3100, 3200, 3300], engine="Aux", part="valve"),
    )
    assert not alone["note"].has(estimates.BORROWED_FAILURES)
    assert says(beside["note"], estimates.BORROWED_FROM_MODEL, model="N")
    assert says(beside["note"], estimates.BORROWED_FAILURES, count=6)
    # The other model's valves wear out sharply, which makes renewing in time pay more.
    assert beside["yearly_saving"] > 1.1 * alone["yearly_saving"]


@pytest.mark.parametrize(
    ("lives_h", "interval_h", "criterion", "said"),
    [
        ([400, 500, 600], 220, "long-run", notes.OTHER_COSTS_THE_SAME),
        ([100], 1500, "long-run", notes.ONE_EARLY_FAILURE),
        ([20, 40, 90, 200, 700, 1400], 1500, "failure-free", notes.NO_WEAR_IN_LOG),
    ],
)
def test_advice_too_weak_to_act_on_says_keep(lives_h, interval_h, criterion, said):
    job = advice(thin_log(lives_h, job={"interval_h": interval_h}), criterion)
    assert (job["action"], job["recommended_h"], job["yearly_saving"]) == ("keep", None, None)
    assert says(job["note"], said)


@pytest.mark.parametrize(
    ("share", "chance", "passes"),
    [
        (0.02, 0.6, True),
        (0.019, 0.99, False),
        (0.049, 0.59, False),
        (0.05, 0.51, True),
        (0.9, 0.5, False),
        (0.9, np.nan, False),
        (np.nan, 0.9, False),
    ],
)
def test_a_small_saving_must_be_surer_than_a_large_one(share, chance, passes):
    assert passes_the_test(np.array([share]), np.array([chance])).tolist() == [passes]


@pytest.mark.parametrize(
    ("lives_h", "interval_h", "overtaken"), [([400, 500, 600], 220, True), (LIVES_H, 1500, False)]
)
def test_a_reason_to_keep_an_interval_goes_when_that_is_changed(lives_h, interval_h, overtaken):
    tables = thin_log(lives_h, job={"interval_h": interval_h})
    since = make_fleet(**tables, schedules={"interval_h": 200})
    note = one(optimise(make_fleet(**tables), "long-run", reviewed_with=since))["note"]
    assert note.has(messages.CHANGED_SINCE_KEPT) == overtaken
    assert not note.has(notes.OTHER_COSTS_THE_SAME)


def test_a_repaired_part_within_the_ages_seen_has_its_saving():
    job = advice(thin_log([5000, 4000, 2000], {"on_failure": "repair"}, {"interval_h": 12_000}))
    assert job["saving_low"] < job["yearly_saving"] < job["saving_high"]
    assert not job["note"].has(messages.SAVING_HAS_NO_FIGURE)
