from math import exp, gamma, log

import numpy as np
import pytest

from tests.office import OVERHAUL, ago, filled_once, one, sqlite_only

pytestmark = [pytest.mark.sums, sqlite_only]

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


def voyage(office, show="ships", *more):
    return office.json("report", "voyage", "--show", show, *more)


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
    assert "not exponential" in valve["note"]
    assert pump["p_no_failure"] is pump["clear_median"] is None
    assert "mean_life_h" in pump["note"]
    assert "Enter measurements" in pump["note"]


def test_an_engine_adds_the_rates_of_all_its_parts(liners):
    aurora, borealis = passages(liners, "--by", "engine", hours=1000)
    a = 6 * 0.0338 + 2 * 0.1 / gamma(1.5)
    assert aurora["p_no_failure"] == borealis["p_no_failure"] == pytest.approx(exp(-a))
    assert aurora["clear_passages"] == pytest.approx(7 / a * (1 - exp(-a)))
    assert aurora["left_out"] == ["Pump"]
    assert borealis["clear_passages"] is borealis["p_first_passage"] is None
    assert "mean_passage_h" in borealis["note"]
    counts = passages(liners, "--by", "engine", "--distribution", hours=1000)
    assert sum(row["p_exactly"] for row in counts) == pytest.approx(1, abs=1e-4)
    mean = sum(row["p_exactly"] * row["passages"] for row in counts)
    assert mean == pytest.approx(aurora["clear_passages"], rel=1e-3)


def test_the_published_port_stays_bring_the_wear_limit_nearer(office):
    # A stay has 20 manoeuvres, and a quarter of its 14.5 starts are cold: 34.5 h. Eight years of
    # 2,300 h and 31 stays give whole counts.
    stays, year_h = 8 * 31, 2300 + 31 * 34.5
    counts = {"cold_starts": 899, "warm_starts": 2697, "reversals": stays * 20 - 3596}
    office.start(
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
    (part,), (engine,) = passages(office), passages(office, "--by", "engine")
    added = 65000 / part["to_limit_h"] - 1
    assert (round(added * 2300, -1), round(100 * added, 1)) == (1070, 46.5)
    to_limit, q = 65000 / 1.465 / 200, 250 / 251
    assert part["passages_to_limit"] == pytest.approx(to_limit, rel=1e-4)
    assert part["passages_per_wear"] == pytest.approx(to_limit / 6.5, rel=1e-4)
    assert part["p_limit_unbroken"] == pytest.approx(q * exp(-(1 - q) * to_limit), rel=1e-4)
    q = 250 / 253
    assert engine["p_limit_unbroken"] == pytest.approx(q * exp(-(1 - q) * to_limit), rel=1e-3)


def test_bad_lengths_and_ships_are_refused(liners):
    for command, hours in (("passages", "0"), ("passages", "nan"), ("voyage", "5001")):
        assert "above 0 and at most" in liners.refused("report", command, "--hours", hours)
    assert "no ship 'Nobody'" in liners.refused("report", "voyage", "--ship", "Nobody")


def test_an_empty_database_has_nothing_to_list(office):
    assert passages(office, "--distribution") == passages(office, "--by", "engine") == []
    for show in ("ships", "engines", "parts", "due", "jobs"):
        assert voyage(office, show) == []


def test_what_is_missing_is_named_and_gives_no_number(liners):
    aurora, borealis = voyage(liners)
    assert (aurora["left_out"], aurora["unknown_ages"], aurora["stale"]) == (["Pump"], 2, True)
    assert aurora["p_stop"] == risk(6 * 0.0338 / 7 + 2 * 0.1 / 7 / gamma(1.5))
    assert borealis["p_stop"] is borealis["arrival_date"] is None
    assert "mean_passage_h" in borealis["note"]
    pump = one(voyage(liners, "parts"), ship="Aurora", part="Pump")
    assert pump["p_stop"] is None
    assert "no life law" in pump["note"]
    assert "Borealis is left out" in liners.run("report", "voyage", "--show", "due").stderr


def test_each_engine_counts_by_its_running_and_its_stop_share(office):
    shares = {"Main": 1, "Generator": 0.1, "Standby": 0, "Unread": 0.2}
    office.start(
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
    engines = voyage(office, "engines")
    assert {row["engine"]: row["p_stop"] for row in engines} == {
        name: risk(hazards.get(name, 0)) for name in shares
    }
    assert "whole passage" in one(engines, engine="Unread")["note"]
    (ship,) = voyage(office)
    assert (ship["p_stop"], ship["left_out"]) == (risk(sum(hazards.values())), [])


def test_unreported_hours_age_the_parts_and_bring_jobs_nearer(office):
    office.start(
        ships=USUAL,
        parts={"quantity": 2, **WEARING},
        jobs=OVERHAUL,
        hours=[ago(295, 0), ago(45, 5000)],
        work=ago(5, position=2),
    )
    (engine,) = voyage(office, "engines")
    assert (engine["unreported_h"], engine["stale"]) == (900, True)
    assert engine["p_stop"] == risk(ahead(5900) + ahead(100))
    (due,) = voyage(office, "due")
    assert (due["positions"], due["after_h"], due["due_by"]) == ([1], 100, "hours")


def test_an_unknown_age_is_the_usual_rate_or_the_least_age_if_that_is_worse(office):
    office.start(
        ships=USUAL,
        parts=[
            {"on_failure": "repair", **WEARING},
            {"part": "Seal", "shape": 2, "scale_h": 1000},
            {"part": "Shaft", "on_failure": "repair", **WEARING},
        ],
        jobs=OVERHAUL,
        hours=[ago(100, 50000), ago(0, 52000)],
    )
    parts = voyage(office, "parts")
    assert one(parts, part="Valve")["p_stop"] == risk(200 * 0.36 / 6000)
    assert one(parts, part="Seal")["p_stop"] == risk(100 * ahead(2000))
    assert "installed_at_h" in one(parts, part="Shaft")["note"]
    assert "age is unknown" in one(voyage(office, "jobs"))["note"]


@filled_once
def in_port(office):
    office.start(
        ships=USUAL,
        parts=[
            {"part": "Cover", "quantity": 3, **STEADY},
            {"quantity": 3, "parent": "Cover", **WEARING},
            {"part": "Seal", "shape": 0.5, "scale_h": 10000},
            {"part": "Filter", **STEADY},
            {"part": "Ring", "shape": 2, "scale_h": 20000},
        ],
        jobs=[
            {"labour_h": 2, **OVERHAUL},
            {"part": "Cover", "job": "Renew cover", "labour_h": 10, **OVERHAUL},
            {"part": "Seal", "job": "Renew seal", **OVERHAUL},
            {"part": "Filter", "job": "Renew filter", **OVERHAUL},
            {"part": "Ring", "job": "Renew ring", **OVERHAUL},
            {"part": "Ring", "job": "Strip", "includes": "Renew ring|Renew seal", **OVERHAUL},
            {"job": "Look", "interval_h": 9000},
        ],
        hours=RUNNING,
        work=[ago(50, 4000, position=3), ago(200, 1000, position=2)],
    )


def test_jobs_in_port_are_ranked_and_none_raises_the_risk(in_port):
    valves = ahead(5000) + ahead(4000) + ahead(1000)
    now = valves + 4 * 0.02 + 0.52**0.5 - 0.5**0.5 + ahead(5000) / 4
    valve_gain, ring_gain = 0.02 + 0.016, 0.005
    overhaul, cover, ring = voyage(in_port, "jobs")
    assert [(job["job"], job["positions"], job["labour_h"]) for job in (overhaul, cover, ring)] == [
        ("Overhaul", [1, 2], 4),
        ("Renew cover", [1, 2], 20),
        ("Renew ring", [1], None),
    ]
    assert overhaul["p_stop_before"] == risk(now)
    assert overhaul["p_stop_after"] == cover["p_stop_after"] == risk(now - valve_gain)
    assert overhaul["reduction_per_labour_h"] == pytest.approx(overhaul["reduction"] / 4)
    assert cover["p_stop_together"] == risk(now - valve_gain)
    assert "gains nothing" in cover["note"]
    assert ring["p_stop_together"] == risk(now - valve_gain - ring_gain)
    assert "1\N{EN DASH}2" in in_port.run("report", "voyage", "--show", "jobs", "--top", 1).stdout

    in_port.load(work=[ago(0, 5000, position=position) for position in (1, 2)])
    assert one(voyage(in_port))["p_stop"] == pytest.approx(overhaul["p_stop_after"])


def test_a_ships_chance_matches_a_simulation_of_her_parts(in_port):
    draw, runs = np.random.default_rng(4), 100_000
    shape = np.array([1, 1, 1, 2, 2, 2, 0.5, 1, 2])
    scale_h = np.array([10000] * 8 + [20000])
    age_h = np.array([5000] * 4 + [4000, 1000] + [5000] * 3)
    lives_h = (scale_h * draw.weibull(shape, (runs, 9))).T
    # Of new parts, those that lived to today's age.
    left_h = [(life - age)[life > age][:40_000] for life, age in zip(lives_h, age_h, strict=True)]
    simulated = np.mean(np.min(left_h, axis=0) < 600)
    (ship,) = voyage(in_port, "ships", "--hours", 600)
    assert ship["p_stop"] == pytest.approx(simulated, abs=0.008)


def test_jobs_fall_due_by_hours_calendar_postponement_or_wear(office):
    hourly = {"Late": 4000, "On arrival": 5200, "After": 5201, "Often": 80}
    hourly |= {"Put off": 4900, "Put off far": 4900}
    put_off = {"date": ago(1)["date"], "reason": "No spare"}
    office.start(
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
            {"job": "Put off", "until_h": 5100, **put_off},
            {"job": "Put off far", "until_h": 5300, **put_off},
        ],
        measurements=ago(1, 4980, part="Liner", value=1.2),
    )
    keys = ("after_h", "due_by", "times", "before_sailing")
    assert {row["job"]: tuple(row[key] for key in keys) for row in voyage(office, "due")} == {
        "Late": (0, "hours", 1, True),
        "Renew worn Liner": (0, "wear", 1, True),
        "Often": (40, "hours", 3, False),
        "Put off": (100, "hours", 1, False),
        "On arrival": (200, "hours", 1, False),
        "Monthly": (200, "calendar", 1, False),
    }
