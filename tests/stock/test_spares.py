"""Stock, expected use and the order list, on fleets worked by hand."""

import csv
from datetime import timedelta

import pytest
from python_calamine import CalamineWorkbook
from scipy.stats import poisson

from tests.office import OVERHAUL, TODAY, ago, one, sqlite_only

# 20 h a day, and 2,000 h today.
HOURS = [ago(100, 0), ago(0, 2000)]
RENEW = {"interval_h": 3000, "renews": "yes"}
NEVER_FAILS = {"shape": 3, "scale_h": 9_000_000}


def count(days_ago, on_hand, **more):
    return {"date": TODAY - timedelta(days=days_ago), "on_hand": on_hand, **more}


def spares(office, *arguments):
    found = office.json("report", "spares", *(arguments or ("--hours", 8000)))
    return {row["part"]: row for row in found}


def ordered(office, *arguments):
    office.run("report", "spares", *arguments, "--order", office.folder / "order.csv")
    with (office.folder / "order.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["part"]: row for row in csv.DictReader(file)}


def test_the_last_standing_count_is_drawn_down_after_its_day(office):
    office.start(
        parts=[{"quantity": 4}, {"part": "Pump"}],
        jobs=RENEW,
        hours=HOURS,
        stock=[count(80, 50), count(50, 9), count(20, 70, id="slip")],
        failures=[ago(60, position=1), ago(50, position=1), ago(49, position=1), ago(5)],
        work=ago(30),
    )
    office.load(stock=count(20, 70, id="slip", withdrawn="yes"))
    found = spares(office)
    assert [found["Valve"][key] for key in ("counted", "used_since", "on_hand")] == [9, 6, 3]
    assert found["Pump"]["on_hand"] is found["Pump"]["shortfall"] is None


@sqlite_only
def test_each_exchange_takes_one_part_and_kits_and_repairs_none(office):
    names = "Valve", "Kit", "Mended", "Head", "Seat", "Piston", "Ring", "Few"
    more = {"Mended": {"on_failure": "repair"}, "Seat": {"parent": "Head"}}
    more["Ring"] = {"parent": "Piston"}
    office.start(
        parts=[{"part": name, "quantity": 2} | more.get(name, {}) for name in names],
        jobs=[
            RENEW,
            {"job": "Look", "interval_h": 500},
            *({"part": name, "job": name, **RENEW} for name in ("Seat", "Ring")),
            {"part": "Kit", "job": "Kit", "material_cost": 0, **RENEW},
            {"part": "Head", "job": "Head", "includes": "Seat", **RENEW},
            {"part": "Piston", "job": "Piston", "includes": "Ring", "material_cost": 9, **RENEW},
        ],
        hours=HOURS,
        stock=[count(90, 1 if name == "Few" else 10, part=name) for name in names],
        failures=[
            *(ago(80, 400, position=1), ago(70, 600, position=1), ago(45, action="repaired")),
            *(ago(60, part="Mended"), ago(50, part="Mended", action="replaced")),
            *[ago(40, 1200, part="Few", position=1)] * 2,
        ],
        work=[
            *(ago(80, 405, position=1), ago(69, 600, position=1)),
            ago(60, 800, position=2, found_failed="yes"),
            ago(50, job="Look", position=2, found_failed="yes"),
            ago(40, job="Look"),
            *(ago(60, job="Kit"), ago(30, job="Kit", position=1, found_failed="yes")),
            *(ago(30, job="Head"), ago(10, job="Seat", position=1)),
            ago(20, job="Piston"),
        ],
    )
    found = spares(office)
    used = [found[name]["used_since"] for name in names]
    assert used == [4, 1, 1, 2, 1, 0, 2, 2]
    assert found["Few"]["on_hand"] == 0
    assert "below zero: 1 counted, 2 put in since" in found["Few"]["note"]


@sqlite_only
def test_a_ships_engines_share_a_store_and_the_failures_are_those_of_the_losses(office):
    engines = [{}, {"engine": "Second"}, {"engine": "Old", "retired": "2026-05-31"}]
    law = {"shape": 2.5, "scale_h": 4000, "quantity": 3}
    office.start(
        ships=[{}, {"ship": "Borealis"}],
        engines=[*engines, {"ship": "Borealis"}],
        parts=[
            law,
            {"part": "Random", "shape": 1, "scale_h": 5000, "quantity": 4},
            {"part": "Mended", "on_failure": "repair", **law},
            {"part": "Filter"},
            {"part": "Unknown"},
        ],
        jobs=[
            RENEW,
            {"part": "Mended", "job": "Mended", **RENEW},
            {"part": "Filter", "job": "Filter", **RENEW, "interval_h": 1500},
        ],
        hours=[reading | {"engine": name} for reading in HOURS for name in ("Main", "Second")],
        schedules={"job": "Mended", "interval_h": 2500},
    )
    found = spares(office, "--hours", 7500, "--ship", "aurora", "--confidence", 99)
    losses = office.json("losses", "--hours", 7500, "--ship", "Aurora")
    valve = found["Valve"]
    failures = sum(row["failures"] for row in losses if row["part"] == "Valve")
    assert valve["failure_use"] == pytest.approx(failures)
    assert valve["expected_use"] == pytest.approx(failures + valve["planned_use"])
    assert valve["expected_use"] < valve["stock_needed"] < poisson.ppf(0.99, valve["expected_use"])
    assert found["Random"]["expected_use"] == pytest.approx(12)
    assert found["Random"]["stock_needed"] == poisson.ppf(0.99, 12)
    # At 500, 3,000 and 5,500 h on one engine; at 1,000, 4,000 and 7,000 h on the other.
    assert found["Mended"]["expected_use"] == found["Mended"]["stock_needed"] == 18
    # Overdue now, and five more on each engine.
    assert found["Filter"]["stock_needed"] == 12
    assert found["Filter"]["failure_use"] is None
    assert "Failures are not counted" in found["Filter"]["note"]
    assert found["Unknown"]["expected_use"] is found["Unknown"]["stock_needed"] is None
    silent = spares(office, "--years", 1, "--ship", "Borealis")["Valve"]
    assert silent["expected_use"] is None
    assert "Enter running hours" in silent["note"]


@sqlite_only
def test_the_plan_counts_parts_through_includes_and_assemblies(office):
    names = "Valve", "Head", "Seat", "Piston", "Ring"
    parents = {"Seat": "Head", "Ring": "Piston"}
    office.start(
        parts=[{"part": n, "parent": parents.get(n, ""), **NEVER_FAILS} for n in names],
        jobs=[
            {"job": "Grind", "material_cost": 5, **RENEW, "interval_h": 1000},
            OVERHAUL,
            *({"part": name, "job": name, **RENEW} for name in ("Seat", "Ring")),
            {"part": "Head", "job": "Head", "includes": "Seat", **OVERHAUL},
            {"part": "Piston", "job": "Piston", "includes": "Ring", "material_cost": 9, **OVERHAUL},
        ],
        hours=HOURS,
    )
    found = spares(office, "--hours", 10_000)
    assert [found[name]["stock_needed"] for name in names] == [2, 2, 2, 0, 4]
    assert [found[name]["planned_use"] for name in names] == pytest.approx([2, 2, 2, 0, 4])


@sqlite_only
def test_a_failure_does_not_put_off_another_parts_job(office):
    office.start(
        parts=[{"part": "Pump"}, {"shape": 3, "scale_h": 2500}],
        jobs=[OVERHAUL, {"part": "Pump", "job": "Open", "includes": "Overhaul", **RENEW}],
        hours=HOURS,
    )
    valve = spares(office, "--hours", 30_000)["Valve"]
    assert valve["planned_use"] == 10
    # Failures in the 1,000 h left, in nine whole intervals, and in the last 2,000 h.
    assert valve["expected_use"] == pytest.approx(10 + 0.71 + 9 * 0.927 + 0.41, abs=0.03)
    assert "jobs' own times" in valve["note"]


@sqlite_only
def test_an_idle_engines_calendar_jobs_still_take_parts(office):
    office.start(
        parts={"mean_life_h": 100},
        jobs={"interval_months": 6, "renews": "yes"},
        hours=[ago(200, 50), ago(0, 50)],
        work=ago(151, 50),
        stock=count(1, 0),
    )
    line = ordered(office, "--years", 2)["Valve"]
    assert (line["quantity"], line["first_needed"]) == ("4", "2026-07-01")


@sqlite_only
def test_the_order_list_says_when_each_part_is_first_needed_and_keeps_text(office):
    office.start(
        parts=[
            {"quantity": 2, "code": "007", "part_cost": 12.5},
            {"part": "=1+1", "code": "{=A1}", "shape": 1, "scale_h": 4000},
            *({"part": name, "mean_life_h": 1000} for name in ("Plenty", "Uncounted")),
        ],
        jobs=RENEW,
        hours=[ago(110, 0), ago(10, 2000)],
        stock=[count(5, 3), count(5, 0, part="=1+1"), count(5, 99, part="Plenty")],
    )
    lines = ordered(office, "--hours", 8000)
    assert list(lines) == ["'=1+1", "Valve"]
    # One chance in 20 is reached after 205 h, and 4,000 h take 200 days: both from the reading.
    assert lines["'=1+1"]["first_needed"] == str(TODAY)
    keys = "code", "quantity", "price", "cost", "first_needed"
    day = TODAY + timedelta(days=190)
    assert [lines["Valve"][key] for key in keys] == ["007", "3", "12.5", "37.5", str(day)]

    file = office.folder / "order.xlsx"
    said = office.run("report", "spares", "--hours", 8000, "--order", file).stderr
    assert "leaves out 1 part needed but never counted" in said
    _, risky, valve = CalamineWorkbook.from_path(file).get_sheet_by_name("Order").to_python()
    assert risky[2:5] == ["=1+1", "{=A1}", poisson.ppf(0.95, 2)]
    assert valve[3:9] == ["007", 3, 12.5, 37.5, "", day]


@sqlite_only
def test_stock_goes_to_the_most_urgent_jobs(office):
    office.start(
        parts=[{"quantity": 4}, {"part": "Uncounted"}],
        jobs=[
            {**RENEW, "interval_h": 1000},
            {"job": "Survey", "interval_h": 1000, "includes": "Overhaul"},
            {"job": "Look", "interval_h": 100},
            {"part": "Uncounted", "job": "Other", **RENEW, "interval_h": 1000},
        ],
        hours=HOURS,
        work=[
            ago(100 - hours // 20, hours, job="Survey", position=position)
            for position, hours in enumerate((1040, 900, 500, 1800), 1)
        ],
        stock=count(2, 1),
    )
    due = office.json("due", "--all")
    short = {(row["job"], row["position"]) for row in due if row["spares_short"]}
    assert short == {(job, position) for job in ("Overhaul", "Survey") for position in (1, 2)}
    lack = {"part": "Valve", "quantity": 1, "on_hand": 1}
    assert one(due, job="Overhaul", position=2)["spares_short"] == [lack]
    assert "Short of spares: 1 x Valve." in office.run("due").stdout
    before = office.json("due", "--as-of", TODAY - timedelta(days=3))
    assert not any(row["spares_short"] for row in before)


@sqlite_only
def test_bad_options_are_refused_and_an_empty_fleet_is_not(office):
    assert ordered(office, "--hours", 100) == {}
    for options, message in {
        (): "either --hours or --years",
        ("--hours", "nan"): "horizon must be above 0",
        ("--hours", 1, "--confidence", 0.95): "percentage from 50 to 99.9",
        ("--hours", 1, "--order", office.folder / "order.pdf"): ".csv or .xlsx",
        ("--hours", 1, "--ship", "Nobody"): "no ship 'Nobody'",
    }.items():
        assert message in office.refused("report", "spares", *options)
