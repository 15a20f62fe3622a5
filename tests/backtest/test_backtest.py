"""The engine runs 20 h a day, and the cut falls at 10,000 h."""

import json

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from benchmarks.backtest import FLEET, Case, backtests_of, write_fleet
from pmsapp.backtest import messages
from pmsapp.backtest.cut import choose_cut, fleet_at, spells_after
from pmsapp.backtest.results import Tested as Result
from pmsapp.backtest.results import backtest_record
from pmsapp.backtest.run import run_backtest
from pmsapp.backtest.verdicts import give_verdicts
from pmsapp.core.frames import day_number
from pmsapp.fits.estimates import estimate_laws
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.reliability.intervals import Estimate
from tests.make_fleet import make_fleet
from tests.office import OVERHAUL, at, one
from tests.wording import says

CUT = at(10_000)["date"]
STATED = {"shape": 2, "scale_h": 5000}


def readings(*hours, **more):
    return [at(each, **more) for each in hours or (0, 10_000, 15_000)]


def backtest(office, *options, estimate="point"):
    return office.json("backtest", "--cut", CUT, "--estimate", estimate, *options)


def backtest_of(**tables):
    table = run_backtest(make_fleet(**tables), CUT, Estimate.POINT).table
    return [backtest_record(row) for row in Result.rows(table)]


def advised_laws(office):
    with office.database.read() as session:
        fleet = load_fleet(session, office.today)
    return {estimate: estimate_laws(fleet, estimate).iloc[0] for estimate in Estimate}


def test_the_prediction_is_the_hazard_over_the_ages_run_since_the_cut():
    names = ["Valve", "Pump", "Retired", "Gap"]
    results = backtest_of(
        parts=[{"part": n, "on_failure": "repair" if n == "Pump" else ""} | STATED for n in names],
        components={"part": "Retired", "retired": at(12_000)["date"]},
        jobs=[OVERHAUL, {"part": "Gap", "job": "Often", "interval_h": 1000, "renews": "yes"}],
        hours=readings(),
        work=[
            at(8000),
            at(13_000, fitted_age_h=500),
            at(13_000, job="Often"),
            at(14_000, job="Often"),
        ],
        failures=[
            *(at(10_000), at(11_000), at(11_000, part="Gap"), at(14_500, part="Gap")),
            *(at(hours, part="Pump") for hours in (12_000, 12_000)),
        ],
    )
    for part, logged, running_h, squares in (
        ("Valve", 1, 5000, 1**2 + 2**2 + (2.5**2 - 0.5**2)),
        ("Pump", 2, 5000, 15**2 - 10**2),
        ("Retired", 0, 2000, 12**2 - 10**2),
        ("Gap", 1, 4000, 2**2 + 1**2 + 0.5**2 + 0.5**2),
    ):
        row = one(results, part=part)
        assert (row["law"], row["logged"], row["running_h"]) == ("stated", logged, running_h)
        assert row["predicted"] == pytest.approx(squares / 25)
        assert [row["low"], row["high"]] == list(stats.poisson.ppf([0.025, 0.975], squares / 25))
    assert says(row["note"], messages.GAP, run_h=1000, count=1)


def test_nothing_written_after_the_cut_changes_the_law(office):
    office.start(
        parts={"quantity": 3},
        jobs=[OVERHAUL | {"interval_h": 4000}, {"job": "Look", "interval_h": 1000}],
        schedules={"interval_h": 3500},
        hours=readings(0, 9000),
        work=at(8000, job="Look"),
        failures=[
            *(at(hours, position=1) for hours in (1500, 3200, 4100, 6600)),
            at(5000, position=2),
            # Its hours will be interpolated once there is a later reading.
            at(9600, position=1) | {"hours": ""},
        ],
    )
    known = advised_laws(office)
    assert {law["law"] for law in known.values()} == {"weibull", "posterior"}
    office.load(
        hours=readings(15_000),
        work=[at(10_500, position=2, found_failed="yes"), at(12_000)],
        failures=[at(11_000), at(13_000, position=3)],
        components={"position": 3, "installed_at_h": 10_400},
        # Under this interval, the third valve's 9,000 h would be no gap in the records.
        schedules={"interval_h": 8000, "reference": "Maker's letter"},
    )
    today = advised_laws(office)
    for estimate, law in known.items():
        (row,) = backtest(office, estimate=estimate)
        assert (row["law"], row["estimate"], row["fitted_failures"]) == (law["law"], estimate, 6)
        assert (row["shape"], row["scale_h"]) == (law["shape"], law["scale_h"])
        assert today[estimate]["shape"] != pytest.approx(law["shape"], rel=0.01)


def test_the_posterior_borrows_from_the_same_part_elsewhere_but_not_from_its_future(office):
    other = {"engine": "Other"}
    repaired = {"on_failure": "repair"}
    office.start(
        engines=[{}, other | {"model": "N"}],
        parts=[repaired, {"model": "N"} | repaired],
        hours=readings() + readings(**other),
        failures=[at(6000), at(9000)],
    )

    def predicted():
        return one(backtest(office, estimate="posterior"), model="M")["predicted"]

    alone = predicted()
    office.load(failures=[at(15_000 - 100 * n, **other) for n in range(20)])
    assert predicted() == alone
    office.load(failures=[at(10_000 - 100 * n, **other) for n in range(20)])
    assert predicted() > 2 * alone


def test_what_is_missing_is_said(office):
    old = {"engine": "Old"}
    names = ["Valve", "Rate", "Lawless"]
    office.start(
        engines=[old, {"engine": "Idle", "model": "N"}],
        parts=[STATED, *({"part": name} for name in names[1:]), {"model": "N"} | STATED],
        hours=[*readings(4000, 10_000, 15_000, **old), *readings(0, 10_000, engine="Idle")],
        failures=[
            *(at(12_000, part=name, **old) for name in names),
            *(at(hours, part="Rate", **old) for hours in (5000, 7000)),
            at(16_000, part="Rate", **old) | {"hours": ""},
        ],
    )
    results = backtest(office)
    valve, rate, lawless = (one(results, model="M", part=name) for name in names)
    assert (valve["logged"], valve["predicted"]) == (0, pytest.approx((3 / 5) ** 2))
    assert says(valve["note"], messages.UNKNOWN_AGES, run_h=2000, count=1)
    # A constant rate needs no ages: two failures in 6,000 h, and 5,000 h since.
    assert (rate["law"], rate["logged"], rate["verdict"]) == (
        "exponential",
        1,
        "too little to tell",
    )
    assert rate["predicted"] == pytest.approx(5 / 3)
    assert rate["high"] == stats.nbinom.ppf(0.975, 2, 6 / 11)
    assert says(rate["note"], messages.UNPLACED, count=1)
    assert (lawless["verdict"], lawless["predicted"], lawless["logged"]) == ("no law", None, 1)
    assert one(results, model="N")["verdict"] == "no running"
    shown = office.run("backtest", "--cut", CUT, "--estimate", "point")
    assert says(shown.stderr, messages.TESTED, count=2)
    assert says(shown.stderr, messages.VERDICT_COUNTS, flagged=0)
    assert says(shown.stderr, messages.NOT_TESTED, count=2)
    assert says(shown.stdout, messages.NO_RUNNING)


def test_finds_that_straddle_the_cut_are_shared_out_by_the_law():
    results = backtest_of(
        parts={"quantity": 20, "shape": 1, "scale_h": 1e6},
        jobs=[OVERHAUL | {"interval_h": 20_000}, {"job": "Look", "interval_h": 4000}],
        hours=readings(),
        work=[
            at(9000, job="Look"),
            *(at(13_000, position=n + 1, found_failed="yes") for n in range(8)),
        ],
    )
    (row,) = results
    # A quarter of their window lies before the cut.
    assert (row["logged"], row["verdict"]) == (6, "too many")
    assert says(row["note"], messages.FOUND_EARLIER, count=2)


def test_failures_without_a_position_count_but_their_ages_are_not_trusted():
    results = backtest_of(
        parts=[
            {"quantity": 40, "shape": 1, "scale_h": 10_000},
            {"part": "Wearing", "quantity": 4, **STATED},
        ],
        hours=readings(),
        failures=[*(at(14_000 + 40 * n) for n in range(20)), at(12_000, part="Wearing")],
    )
    valve, wearing = (one(results, part=name) for name in ("Valve", "Wearing"))
    assert (valve["logged"], valve["verdict"], valve["age_gap"]) == (20, "holds", None)
    assert valve["note"].has(messages.AGES_NOT_TESTED)
    # The variance is doubled, but only where the law depends on age.
    for row, known in ((valve, stats.poisson(20)), (wearing, stats.nbinom(17.12, 0.5))):
        assert row["predicted"] == pytest.approx(known.mean())
        assert [row["low"], row["high"]] == list(known.ppf([0.025, 0.975]))


def test_a_fit_that_lacked_the_running_hours_is_not_blamed(office):
    engines = [{"engine": f"E{n}"} for n in range(30)]
    office.start(
        engines=engines,
        hours=[row for engine in engines for row in readings(0, 15_000, **engine)],
        failures=[at(1500 * (n + 1), **engines[n]) for n in range(6)] + [at(12_000, **engines[9])],
    )
    shown = office.run("backtest", "--cut", CUT, "--json")
    (row,) = json.loads(shown.stdout)
    assert "--interpolate-hours" in shown.stderr
    assert row["logged"] < row["low"]
    assert row["verdict"] == "hours missing"
    assert says(row["note"], messages.UNREAD_HOURS, share=0.9)
    (row,) = backtest(office, "--interpolate-hours")
    assert row["low"] <= row["logged"] <= row["high"]
    office.load(hours=[at(10_000, **engine) for engine in engines])
    assert backtest(office) == [row]


def test_the_usual_cut_is_at_two_thirds_of_the_running_and_a_useless_one_is_refused(office):
    office.start(parts=STATED)
    assert says(office.refused("backtest"), messages.NO_HOURS)
    office.load(hours=[*readings(0, 15_000), at(40_000) | {"hours": 15_000}])
    assert one(office.json("backtest"))["cut"] == str(CUT)
    before, after = messages.NO_HOURS_BEFORE, messages.NO_HOURS_AFTER
    for day, side in (("2015-01-01", before), ("2017-01-20", after), ("9999-12-31", after)):
        message = office.refused("backtest", "--cut", day)
        assert says(message, side, cut=day)
        assert says(message, messages.CHOOSE_CUT, earliest="2015-01-02", latest="2017-01-19")
    assert "Borea" in office.refused("backtest", "--ship", "Borea")


def test_right_laws_are_seldom_flagged_and_wrong_ones_mostly(office, tmp_path):
    right = [Case("Thin", 7), Case("Shorter", 10, later_interval=0.5), Case("", 10, repaired=True)]
    wrong = {
        "too many": Case("", 30, rate=4),
        "too few": Case("", 100, rate=0.25),
        "too young": Case("", 100, shape=0.35),
        "too old": Case("", 100, shape=3),
    }
    folder = tmp_path / "simulated"
    folder.mkdir()
    write_fleet(folder, right * 60 + [case for case in wrong.values() for _ in range(4)], seed=1)
    office.run("import", folder)
    for table in backtests_of(office.database).values():
        sound = table[:180][table["law"][:180].isin(["weibull", "posterior"])]
        assert 0.94 < sound["logged"].between(sound["low"], sound["high"]).mean() < 0.995
        fleets = [give_verdicts(sound[n : n + FLEET]) for n in range(0, len(sound), FLEET)]
        assert sum(fleet["flagged"].any() for fleet in fleets) <= 1 < len(fleets) / 6
        # These are judged among all 196.
        found = table["verdict"][180:].to_numpy().reshape(4, 4)
        assert ((found == np.array(list(wrong))[:, None]).sum(axis=1) >= 3).all(), found


def test_a_stated_law_that_is_far_too_gloomy_is_to_be_corrected():
    results = backtest_of(parts={"quantity": 20, "shape": 1, "scale_h": 5000}, hours=readings())
    (row,) = results
    assert (row["verdict"], row["flagged"], row["logged"]) == ("too few", True, 0)
    assert row["p_value"] == pytest.approx(4 * np.exp(-20))
    assert row["note"].has(messages.IF_TOO_FEW)
    assert row["note"].has(messages.CORRECT_MAKERS_DATA)


def test_the_demo_cut_in_memory_has_the_earlier_log_s_lives_and_the_later_failures(demo):
    with demo.database.read() as session:
        fleet = load_fleet(session, demo.today)
        cut = choose_cut(fleet, None)
        read = load_fleet(session, cut, log_until=cut).lives.spells
    assert len(read) > 500
    assert_frame_equal(fleet_at(fleet, cut).lives.spells, read)
    ended = spells_after(fleet, cut).query("failed")
    failures = fleet.events.failures[fleet.events.failures["day"] > day_number(cut)]
    found, logged = (
        np.array(sorted(zip(frame["engine_id"], hours, strict=True)))
        for frame, hours in (
            (ended, ended["zero_h"] + ended["exit_h"]),
            (failures, failures["total_h"]),
        )
    )
    assert len(logged) > 400
    assert found == pytest.approx(logged)
