import itertools
import math
import random

import pytest

from pmsapp.advice import messages, notes
from tests.advice.support import optimise, plain_cost
from tests.make_fleet import make_fleet
from tests.office import OVERHAUL, RATES, at, on, one
from tests.wording import says

# Cp = 100 + 2 x 50 = 200 and Cf = 100 + 0.9 x 1000 = 1000: the ratio of 1 to 5.
PART = {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000}
JOB = OVERHAUL | {"interval_h": 1000, "labour_h": 2}


def valve(ship=None, engine=None, part=None, job=None, **tables):
    return make_fleet(
        ships=RATES | (ship or {}),
        engines=engine or {},
        parts=PART | (part or {}),
        jobs=JOB | (job or {}),
        **tables,
    )


def advice(*way, **changes):
    return one(optimise(valve(**changes), *way))


@pytest.mark.parametrize(
    ("scale_h", "optimum_h", "cost"), [(1289, 1002.2, 641.6), (1400, 1088.5, 590.7)]
)
def test_laletins_exhaust_valve(scale_h, optimum_h, cost):
    job = advice(
        ship={"labour_rate": 35.266, "hourly_revenue": 117.019},
        part={"part_cost": 229, "stop_hours": 1, "shape": 1.2, "scale_h": scale_h},
        job={"interval_h": 2000, "labour_h": 1},
    )
    assert (job["optimum_h"], job["cost_per_1000h"]) == pytest.approx((optimum_h, cost), abs=0.05)
    assert job["regression_h"] / (scale_h * math.gamma(1 + 1 / 1.2)) == pytest.approx(
        0.8267, abs=1e-4
    )
    assert (job["maker_h"], job["current_h"], job["recommended_h"]) == (2000, 2000, 1000)
    law = (1.2, scale_h, 1.154 * 229, 1.511 * 229)
    assert job["long_run_current"] == pytest.approx(1000 * plain_cost("long-run", 2000, *law))
    assert job["long_run_recommended"] == pytest.approx(1000 * plain_cost("long-run", 1000, *law))
    assert job["raises_cost"]
    assert job["long_run_at_limit"]
    assert job["note"].has(messages.RAISES_COST)


@pytest.mark.parametrize(("on_failure", "optimum_h"), [("replace", 493.047), ("repair", 446.658)])
def test_long_run_optima(on_failure, optimum_h):
    job = advice("long-run", part={"on_failure": on_failure})
    assert (job["optimum_h"], job["at_limit"]) == (pytest.approx(optimum_h, abs=1e-3), False)
    if on_failure == "replace":
        assert job["cost_per_1000h"] == pytest.approx(200 * 3.46204, rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "costs"),
    [
        ({"job": {"material_cost": 30}}, (130, 1000)),
        ({"part": {"on_failure": "repair", "repair_cost": 10}}, (200, 910)),
        (
            {"part": {"repair_cost": 10, "failure_extra_cost": 7}, "engine": {"stop_share": 0.5}},
            (200, 557),
        ),
        (
            {"part": {"stop_hours": "", "failure_extra_cost": 500}, "engine": {"stop_share": 0}},
            (200, 600),
        ),
        ({"job": {"labour_h": 0}, "ship": {"labour_rate": ""}}, (100, 1000)),
        (
            {
                "part": {"stop_hours": ""},
                "hours": [at(0), at(500)],
                "failures": [
                    at(100, stop_hours=2),
                    at(200, stop_hours=4),
                    at(300, stop_hours=50, at_sea="no"),
                ],
            },
            (200, 3100),
        ),
    ],
)
def test_how_the_two_costs_are_made_up(changes, costs):
    job = advice(**changes)
    assert (job["planned_cost"], job["failure_cost"]) == pytest.approx(costs)


NO_LIFE_DATA = {"part": {"shape": "", "scale_h": ""}}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"part": {"part_cost": ""}}, notes.COSTS_MISSING(missing=["part_cost"])),
        ({"part": {"stop_hours": ""}}, notes.COSTS_MISSING(missing=["stop_hours"])),
        ({"job": {"labour_h": ""}}, notes.COSTS_MISSING(missing=["labour_h"])),
        (
            {"ship": {"labour_rate": "", "hourly_revenue": ""}},
            notes.COSTS_MISSING(missing=["labour_rate", "hourly_revenue"]),
        ),
        ({"part": {"stop_hours": 0.1}}, notes.FAILURE_IS_CHEAP(failure_cost=200, planned_cost=200)),
        ({"part": {"shape": 1}}, notes.NO_WEAR_BY_MAKER()),
        (NO_LIFE_DATA, notes.TOO_FEW_FAILURES(count=0, needed=1)),
        (NO_LIFE_DATA | {"job": {"labour_h": ""}}, notes.COSTS_MISSING_TOO(missing=["labour_h"])),
        (
            NO_LIFE_DATA | {"hours": [at(0), at(900)], "failures": at(500)},
            notes.ONE_EARLY_FAILURE(oldest_h=500),
        ),
        ({"job": {"renews": "no"}}, notes.RENEWS_NOTHING()),
        ({"job": {"interval_h": "", "interval_months": 6}}, notes.CALENDAR_ONLY()),
        ({"job": {"interval_h": 100}}, notes.LIMIT_BELOW_STEP(limit_h=200, every_h=250)),
        ({"part": {"scale_h": 10}}, notes.FAILS_WITHIN_A_STEP()),
    ],
)
def test_a_job_without_a_recommendation_says_why(changes, said):
    job = advice(**changes)
    assert (job["recommended_h"], job["long_run_recommended"]) == (None, None)
    assert said in job["note"].parts
    assert says(job["note"], said.text, **said.values)


def test_a_fit_that_does_not_prove_wear_out_is_advised_on_only_in_the_long_run():
    ages = itertools.accumulate([200, 500, 900, 1200, 1900])
    fleet = valve(hours=[at(0), at(4700)], failures=[at(hours) for hours in ages])
    fit = fleet.laws.iloc[0]
    assert fit["weibull_shape_low"] < 1 < fit["weibull_shape"]
    assert one(optimise(fleet, "failure-free", "point"))["recommended_h"] is None
    assert one(optimise(fleet, "long-run", "point"))["recommended_h"]


@pytest.mark.parametrize(
    ("changes", "limit_h", "said"),
    [
        ({}, 2000, notes.LIMIT_TWICE),
        ({"job": {"max_interval_h": 3000}}, 3000, notes.LIMIT_ENTERED),
        (
            {"part": {"critical": "yes"}, "job": {"max_interval_h": 3000}},
            1000,
            notes.LIMIT_CRITICAL,
        ),
        ({"engine": {"warranty_until": "2026-06-01"}}, 1000, notes.LIMIT_WARRANTY),
        ({"engine": {"warranty_until": "2026-05-31"}}, 2000, notes.LIMIT_TWICE),
        ({"part": {"shape": 0.8}}, 2000, notes.NO_WEAR_OUT),
    ],
)
def test_a_limit_is_reported_as_a_limit(changes, limit_h, said):
    changes = changes | {"part": {"scale_h": 50000} | changes.get("part", {})}
    job = advice("long-run", **changes)
    assert (job["recommended_h"], job["at_limit"], job["within_maker_h"]) == (limit_h, True, 1000)
    assert says(job["note"], notes.AT_UPPER_LIMIT, limit_h=limit_h)
    assert job["note"].has(said)


@pytest.mark.parametrize(("maker_h", "limit_h"), [(1000, 1500), (4000, 4000)])
def test_a_fit_is_trusted_half_beyond_the_oldest_age_but_forces_no_shortening(maker_h, limit_h):
    ages = itertools.accumulate([20, 20, 40, 100, 300, 1000])
    job = advice(
        "long-run",
        job={"interval_h": maker_h},
        hours=at(0),
        failures=[at(hours) for hours in ages],
    )
    assert job["recommended_h"] == limit_h


def test_a_calendar_interval_that_comes_first_sets_the_cost_and_invites_no_change():
    job = advice(job={"interval_months": 1}, hours=[on("2026-01-01", 0), on("2026-04-11", 1000)])
    cost = 1000 * plain_cost("long-run", 10 * 365.25 / 12, 2.5, 1000, 200, 1000)
    assert (job["long_run_current"], job["recommended_h"]) == (pytest.approx(cost), 1000)
    assert job["note"].has(notes.LIMIT_CALENDAR)


def test_only_a_parts_shortest_renewing_job_is_optimised():
    fleet = make_fleet(
        ships=RATES, parts=PART, jobs=[JOB | {"job": "Renew", "interval_h": 4000}, JOB]
    )
    jobs = optimise(fleet)
    assert one(jobs, job="Overhaul")["recommended_h"] == 500
    assert one(jobs, job="Renew")["note"] == notes.NOT_THE_SHORTEST(job="Overhaul")


@pytest.mark.parametrize(
    ("survey_h", "recommended_h", "noted"), [(2250, 750, False), (2300, 1000, True)]
)
def test_a_kept_job_binds_only_what_it_includes(survey_h, recommended_h, noted):
    survey = {"job": "Survey", "interval_h": survey_h, "includes": "Overhaul"}
    fleet = make_fleet(
        ships=RATES,
        parts=PART | {"scale_h": 2100},
        jobs=[JOB, survey, {"job": "Look", "interval_h": 1250}],
    )
    job = one(optimise(fleet), job="Overhaul")
    assert job["recommended_h"] == recommended_h
    assert says(job["note"], notes.DOES_NOT_DIVIDE, job="Survey", its_h=survey_h) == noted


@pytest.mark.parametrize("criterion", ["failure-free", "long-run"])
def test_each_group_equals_brute_force_on_random_machines(criterion):
    draw = random.Random(criterion)
    specs = [
        {
            "model": f"M{engine}",
            "part": f"P{n}",
            "quantity": draw.randint(1, 8),
            "shape": round(draw.uniform(1.3, 4), 2),
            "scale_h": draw.randint(1500, 12000),
            "stop_hours": draw.randint(1, 4),
            "interval_h": 250 * draw.randint(2, 9),
            "level": draw.randint(1, 2),
            "ladder": draw.choice(["", "", "Turbo"]),
        }
        for engine in range(15)
        for n in range(4)
    ]
    of_job = ("interval_h", "level", "ladder")
    fleet = make_fleet(
        ships=RATES,
        engines=[{"engine": f"M{n}", "model": f"M{n}"} for n in range(15)],
        parts=[PART | {k: v for k, v in spec.items() if k not in of_job} for spec in specs],
        jobs=[
            JOB | {k: spec[k] for k in ("model", "part", *of_job)} | {"job": spec["part"]}
            for spec in specs
        ],
    )
    jobs = optimise(fleet, criterion)
    groups = {}
    for spec in specs:
        job = one(jobs, engine=spec["model"], job=spec["part"])
        groups.setdefault((spec["model"], spec["ladder"]), []).append(spec | {"advice": job})
    for members in groups.values():
        members.sort(key=lambda member: (member["level"], member["advice"]["optimum_h"]))
        for key, stretch in (("recommended_h", 2), ("within_maker_h", 1)):
            costs = [
                {
                    hours: member["quantity"]
                    * plain_cost(
                        criterion,
                        hours,
                        member["shape"],
                        member["scale_h"],
                        200,
                        100 + 1000 * member["stop_hours"],
                    )
                    for hours in range(250, stretch * member["interval_h"] + 1, 250)
                }
                for member in members
            ]
            nested = (
                c
                for c in itertools.product(*costs)
                if all(b % a == 0 for a, b in itertools.pairwise(c))
            )
            best = min(nested, key=lambda chain, costs=costs: sum(map(dict.get, costs, chain)))
            assert tuple(member["advice"][key] for member in members) == best
            if stretch == 2:
                apart = sum(
                    member["quantity"] * member["advice"]["cost_per_1000h"] / 1000
                    for member in members
                )
                excess = sum(map(dict.get, costs, best)) / apart - 1
                assert members[0]["advice"]["ladder_excess"] == pytest.approx(excess, abs=1e-9)


def test_each_run_is_kept_with_its_settings_fits_and_advice(office):
    office.start(ships=RATES, parts=PART, jobs=JOB)
    job = one(office.json("optimise"))
    assert (job["recommended_h"], says(job["note"], notes.FROM_MAKER)) == (500, True)
    assert [(row.recommended_h, row.in_force_h) for row in office.rows("schedule")] == [(500, None)]
    office.load(parts={"scale_h": 3000})
    office.run("optimise", "--criterion", "long-run")
    assert [run.settings["criterion"] for run in office.rows("analysis_run")] == [
        "failure-free",
        "long-run",
    ]
    assert [fit.scale_h for fit in office.rows("fit")] == [1000, 3000]
    assert [row.recommended_h for row in office.rows("recommendation")] == [500, 1500]
    assert [(row.recommended_h, row.run_id) for row in office.rows("schedule")] == [(1500, 2)]


@pytest.mark.parametrize("part", ["Valve", "Head"])
def test_no_interval_is_advised_that_the_part_would_never_reach(part):
    fleet = make_fleet(
        ships=RATES,
        parts=[PART | {"scale_h": 50000, "parent": "Head"}, {"part": "Head"}],
        jobs=[JOB, JOB | {"job": "Renew", "part": part, "interval_h": 1500}],
    )
    job = one(optimise(fleet), job="Overhaul")
    assert job["recommended_h"] == 1500
    assert says(job["note"], notes.LIMIT_OTHER_JOB, job="Renew")


def test_no_saving_is_claimed_for_a_job_that_another_does_sooner():
    fleet = make_fleet(
        ships=RATES,
        parts=[PART | {"scale_h": 4200}, PART | {"part": "Head"}],
        jobs=[JOB, JOB | {"job": "Lift", "part": "Head", "includes": "Overhaul"}],
    )
    job = one(optimise(fleet), job="Overhaul")
    assert job["long_run_recommended"] == pytest.approx(
        1000 * plain_cost("long-run", 500, 2.5, 4200, 200, 1000)
    )
    assert says(job["note"], notes.RENEWED_SOONER, job="Lift", every_h=500)


@pytest.mark.parametrize("scale_h", [10, 40])
def test_a_hopeless_job_does_not_spoil_the_group_of_the_others(scale_h):
    fleet = make_fleet(
        ships=RATES,
        parts=[PART | {"scale_h": 2100}, PART | {"part": "Filter", "scale_h": scale_h}],
        jobs=[JOB, JOB | {"job": "Change", "part": "Filter"}],
    )
    assert one(optimise(fleet), job="Overhaul")["recommended_h"] == 1000
