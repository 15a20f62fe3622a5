from math import exp, gamma, log

import numpy as np
import pytest

from pmsapp.cli.reports.passages import SHIP_LEFT_OUT
from pmsapp.core.frames import records
from pmsapp.due.items import due_work
from pmsapp.register.queries import NO_SUCH_SHIP
from pmsapp.risk import messages
from pmsapp.risk.passages import engine_passages, part_passages, part_rates
from pmsapp.risk.voyage import engine_risks, part_risks, plan_voyage, ship_risks
from pmsapp.risk.voyage_jobs import due_on_passage, jobs_in_port
from pmsapp.risk.voyage_start import departure
from tests.make_fleet import make_fleet
from tests.office import OVERHAUL, ago, filled_once, one
from tests.wording import says

WEARING = {"shape": 2, "scale_h": 10000}
STEADY = {"shape": 1, "scale_h": 10000}
USUAL = {"mean_passage_h": 200}
# 20 h a day, up to today.
RUNNING = [ago(250, 0), ago(0, 5000)]


def ahead(age_h, run_h=200):
    """The hazard of a `WEARING` part."""
    return ((age_h + run_h) ** 2 - age_h**2) / 1e8


def risk(hazard):
    return pytest.approx(1 - exp(-hazard), rel=1e-4)


def voyage(fleet, show="ships", hours=None):
    planned = plan_voyage(fleet, departure(fleet), hours)
    if show == "due":
        return records(due_on_passage(fleet, planned, due_work(fleet)))
    if show == "jobs":
        return records(jobs_in_port(fleet, planned, due_work(fleet), 10))
    return records(
        {"ships": ship_risks, "engines": engine_risks, "parts": part_risks}[show](planned)
    )


def reported(office, show="ships"):
    return office.json("report", "voyage", "--show", show)


def passages(office, *more, hours=8000):
    return office.json("report", "passages", "--hours", hours, *more)


@filled_once
def liners(office):
    office.start(
        ships=[{"mean_passage_h": 1000 / 7}, {"ship": "Borealis"}],
        engines=[{}, {"ship": "Borealis"}],
        parts=[
            {"part": "Liner", "quantity": 6, "shape": 1, "mean_life_h": 1000 / 0.0338},
            {"quantity": 2, **WEARING},
            {"part": "Pump", "wear_limit": 1},
            {"part": "Old", "retired": "2020-01-01", **STEADY},
        ],
    )


def test_the_published_liner_is_one_part_of_six(liners):
    found = passages(liners, "--ship", "aurora")
    assert [row["part"] for row in found] == ["Liner", "Valve", "Pump"]
    liner, valve, pump = found
    assert liner["p_no_failure"] == pytest.approx(0.763, abs=5e-4)
    assert liner["p_first_passage"] == pytest.approx(0.0338 / 7.0338)
    assert liner["clear_passages"] == pytest.approx(49.0, abs=0.1)
    assert liner["nearly_all_broken_h"] == pytest.approx(1000 * log(100) / 0.0338)
    assert (liner["p_limit_unbroken"], liner["note"]) == (None, "")
    assert valve["p_no_failure"] == pytest.approx(exp(-0.8 / gamma(1.5)))
    assert says(valve["note"], messages.RATE_RISES)
    assert pump["p_no_failure"] is pump["clear_median"] is None
    assert says(pump["note"], messages.NO_DISTRIBUTION)
    assert says(pump["note"], messages.NO_WEAR_LAW)


def test_an_engine_adds_the_rates_of_all_its_parts(liners):
    aurora, borealis = passages(liners, "--by", "engine", hours=1000)
    a = 6 * 0.0338 + 2 * 0.1 / gamma(1.5)
    assert aurora["p_no_failure"] == borealis["p_no_failure"] == pytest.approx(exp(-a))
    assert aurora["clear_passages"] == pytest.approx(7 / a * (1 - exp(-a)))
    assert aurora["left_out"] == ["Pump"]
    assert borealis["clear_passages"] is borealis["p_first_passage"] is None
    assert says(borealis["note"], messages.NO_MEAN_PASSAGE)
    counts = passages(liners, "--by", "engine", "--distribution", hours=1000)
    assert sum(row["p_exactly"] for row in counts) == pytest.approx(1, abs=1e-4)
    mean = sum(row["p_exactly"] * row["passages"] for row in counts)
    assert mean == pytest.approx(aurora["clear_passages"], rel=1e-3)


def test_the_published_port_stays_bring_the_wear_limit_nearer():
    # A stay has 20 manoeuvres, and a quarter of its 14.5 starts are cold: 34.5 h. Eight years of
    # 2,300 h and 31 stays give whole counts.
    stays, year_h = 8 * 31, 2300 + 31 * 34.5
    counts = {"cold_starts": 899, "warm_starts": 2697, "reversals": stays * 20 - 3596}
    fleet = make_fleet(
        ships=USUAL,
        parts={"quantity": 3, "shape": 1, "scale_h": 50000, "wear_limit": 6.5},
        hours=[ago(2920, 0), ago(0, 8 * 2300, **counts)],
        # 0.1 mm for 1,000 equivalent hours.
        measurements=[
            ago(365 * (8 - year), 2300 * year, position=position, value=year * year_h / 1e4)
            for position in (1, 2, 3)
            for year in (2, 4, 8)
        ],
    )
    rates = part_rates(fleet)
    (part,), (engine,) = records(part_passages(rates, 8000)), records(engine_passages(rates, 8000))
    added = 65000 / part["to_limit_h"] - 1
    assert (round(added * 2300, -1), round(100 * added, 1)) == (1070, 46.5)
    to_limit, q = 65000 / 1.465 / 200, 250 / 251
    assert part["passages_to_limit"] == pytest.approx(to_limit, rel=1e-4)
    assert part["passages_per_wear"] == pytest.approx(to_limit / 6.5, rel=1e-4)
    assert part["p_limit_unbroken"] == pytest.approx(q * exp(-(1 - q) * to_limit), rel=1e-4)
    q = 250 / 253
    assert engine["p_limit_unbroken"] == pytest.approx(q * exp(-(1 - q) * to_limit), rel=1e-3)


def test_bad_lengths_and_ships_are_refused(liners):
    for hours in ("0", "nan"):
        assert says(liners.refused("report", "passages", "--hours", hours), messages.HORIZON_HOURS)
    assert says(
        liners.refused("report", "voyage", "--hours", 5001), messages.PASSAGE_LENGTH, most=5000
    )
    assert says(liners.refused("report", "voyage", "--ship", "Nobody"), NO_SUCH_SHIP, name="Nobody")


def test_an_empty_database_has_nothing_to_list(office):
    assert passages(office, "--distribution") == passages(office, "--by", "engine") == []
    for show in ("ships", "engines", "parts", "due", "jobs"):
        assert reported(office, show) == []


def test_what_is_missing_is_named_and_gives_no_number(liners):
    aurora, borealis = reported(liners)
    assert (aurora["left_out"], aurora["unknown_ages"], aurora["stale"]) == (["Pump"], 2, True)
    assert aurora["p_stop"] == risk(6 * 0.0338 / 7 + 2 * 0.1 / 7 / gamma(1.5))
    assert borealis["p_stop"] is borealis["arrival_date"] is None
    assert says(borealis["note"], messages.NO_LENGTH)
    pump = one(reported(liners, "parts"), ship="Aurora", part="Pump")
    assert pump["p_stop"] is None
    assert says(pump["note"], messages.LEFT_OUT_NO_DISTRIBUTION)
    assert says(
        liners.run("report", "voyage", "--show", "due").stderr, SHIP_LEFT_OUT, ship="Borealis"
    )


def test_each_engine_counts_by_its_running_and_its_stop_share():
    shares = {"Main": 1, "Generator": 0.1, "Standby": 0, "Unread": 0.2}
    fleet = make_fleet(
        ships=USUAL,
        engines=[
            {"engine": name, "stop_share": share, "model": "M" if share == 1 else "G"}
            for name, share in shares.items()
        ],
        parts=[
            {"on_failure": "repair", **WEARING},
            {"part": "Gauge", "stop_hours": 0},
            {"model": "G", **STEADY},
        ],
        hours=[*RUNNING, ago(250, 0, engine="Generator"), ago(0, 1250, engine="Generator")],
        failures=[ago(100, 3000), ago(50, 4000, at_sea="no")],
    )
    hazards = {"Main": ahead(5000) / 2, "Generator": 0.1 * 50e-4, "Unread": 0.2 * 200e-4}
    engines = voyage(fleet, "engines")
    assert {row["engine"]: row["p_stop"] for row in engines} == {
        name: risk(hazards.get(name, 0)) for name in shares
    }
    assert says(one(engines, engine="Unread")["note"], messages.RUNS_THROUGHOUT)
    (ship,) = voyage(fleet)
    assert (ship["p_stop"], ship["left_out"]) == (risk(sum(hazards.values())), [])


def test_unreported_hours_age_the_parts_and_bring_jobs_nearer():
    fleet = make_fleet(
        ships=USUAL,
        parts={"quantity": 2, **WEARING},
        jobs=OVERHAUL,
        hours=[ago(295, 0), ago(45, 5000)],
        work=ago(5, position=2),
    )
    (engine,) = voyage(fleet, "engines")
    assert (engine["unreported_h"], engine["stale"]) == (900, True)
    assert engine["p_stop"] == risk(ahead(5900) + ahead(100))
    (due,) = voyage(fleet, "due")
    assert (due["positions"], due["after_h"], due["due_by"]) == ([1], 100, "hours")


def test_an_unknown_age_is_the_usual_rate_or_the_least_age_if_that_is_worse():
    fleet = make_fleet(
        ships=USUAL,
        parts=[
            {"on_failure": "repair", **WEARING},
            {"part": "Seal", "shape": 2, "scale_h": 1000},
            {"part": "Shaft", "on_failure": "repair", **WEARING},
        ],
        jobs=OVERHAUL,
        hours=[ago(100, 50000), ago(0, 52000)],
    )
    parts = voyage(fleet, "parts")
    assert one(parts, part="Valve")["p_stop"] == risk(200 * 0.36 / 6000)
    assert one(parts, part="Seal")["p_stop"] == risk(100 * ahead(2000))
    assert says(one(parts, part="Shaft")["note"], messages.LEFT_OUT_NO_AGE)
    assert says(one(voyage(fleet, "jobs"))["note"], messages.GAIN_IS_AVERAGE)


IN_PORT = {
    "ships": USUAL,
    "parts": [
        {"part": "Cover", "quantity": 3, **STEADY},
        {"quantity": 3, "parent": "Cover", **WEARING},
        {"part": "Seal", "shape": 0.5, "scale_h": 10000},
        {"part": "Filter", **STEADY},
        {"part": "Ring", "shape": 2, "scale_h": 20000},
    ],
    "jobs": [
        {"labour_h": 2, **OVERHAUL},
        {"part": "Cover", "job": "Renew cover", "labour_h": 10, **OVERHAUL},
        {"part": "Seal", "job": "Renew seal", **OVERHAUL},
        {"part": "Filter", "job": "Renew filter", **OVERHAUL},
        {"part": "Ring", "job": "Renew ring", **OVERHAUL},
        {"part": "Ring", "job": "Strip", "includes": "Renew ring|Renew seal", **OVERHAUL},
        {"job": "Look", "interval_h": 9000},
    ],
    "hours": RUNNING,
    "work": [ago(50, 4000, position=3), ago(200, 1000, position=2)],
}


@filled_once
def in_port(office):
    office.start(**IN_PORT)


def test_jobs_in_port_are_ranked_and_none_raises_the_risk(in_port):
    valves = ahead(5000) + ahead(4000) + ahead(1000)
    now = valves + 4 * 0.02 + 0.52**0.5 - 0.5**0.5 + ahead(5000) / 4
    valve_gain, ring_gain = 0.02 + 0.016, 0.005
    overhaul, cover, ring = reported(in_port, "jobs")
    assert [(job["job"], job["positions"], job["labour_h"]) for job in (overhaul, cover, ring)] == [
        ("Overhaul", [1, 2], 4),
        ("Renew cover", [1, 2], 20),
        ("Renew ring", [1], None),
    ]
    assert overhaul["p_stop_before"] == risk(now)
    assert overhaul["p_stop_after"] == cover["p_stop_after"] == risk(now - valve_gain)
    assert overhaul["reduction_per_labour_h"] == pytest.approx(overhaul["reduction"] / 4)
    assert cover["p_stop_together"] == risk(now - valve_gain)
    assert says(cover["note"], messages.GAINS_NOTHING)
    assert ring["p_stop_together"] == risk(now - valve_gain - ring_gain)
    assert "1\N{EN DASH}2" in in_port.run("report", "voyage", "--show", "jobs", "--top", 1).stdout

    in_port.load(work=[ago(0, 5000, position=position) for position in (1, 2)])
    assert one(reported(in_port))["p_stop"] == pytest.approx(overhaul["p_stop_after"])


def test_a_ships_chance_matches_a_simulation_of_her_parts():
    draw, runs = np.random.default_rng(4), 100_000
    shape = np.array([1, 1, 1, 2, 2, 2, 0.5, 1, 2])
    scale_h = np.array([10000] * 8 + [20000])
    age_h = np.array([5000] * 4 + [4000, 1000] + [5000] * 3)
    lives_h = (scale_h * draw.weibull(shape, (runs, 9))).T
    # Of new parts, those that lived to today's age.
    left_h = [(life - age)[life > age][:40_000] for life, age in zip(lives_h, age_h, strict=True)]
    simulated = np.mean(np.min(left_h, axis=0) < 600)
    (ship,) = voyage(make_fleet(**IN_PORT), hours=600)
    assert ship["p_stop"] == pytest.approx(simulated, abs=0.008)


def test_jobs_fall_due_by_hours_calendar_postponement_or_wear():
    hourly = {"Late": 4000, "On arrival": 5200, "After": 5201, "Often": 80}
    hourly |= {"Postponed": 4900, "Postponed far": 4900}
    postponed = {"date": ago(1)["date"], "reason": "No spare"}
    fleet = make_fleet(
        ships=USUAL,
        parts=[{}, {"part": "Liner", "wear_limit": 1}],
        jobs=[
            *({"job": job, "interval_h": hours} for job, hours in hourly.items()),
            *({"job": job, "interval_months": 1} for job in ("Monthly", "Monthly too")),
        ],
        hours=RUNNING,
        work=[
            ago(2, 4960, job="Often"),
            ago(22, job="Monthly"),
            ago(21, job="Monthly too"),
        ],
        postponements=[
            {"job": "Postponed", "until_h": 5100, **postponed},
            {"job": "Postponed far", "until_h": 5300, **postponed},
        ],
        measurements=ago(1, 4980, part="Liner", value=1.2),
    )
    keys = ("after_h", "due_by", "times", "before_sailing")
    assert {row["job"]: tuple(row[key] for key in keys) for row in voyage(fleet, "due")} == {
        "Late": (0, "hours", 1, True),
        "Renew worn Liner": (0, "wear", 1, True),
        "Often": (40, "hours", 3, False),
        "Postponed": (100, "hours", 1, False),
        "On arrival": (200, "hours", 1, False),
        "Monthly": (200, "calendar", 1, False),
    }
