"""Stock, expected use and the order list, on fleets worked by hand."""

import csv
from datetime import timedelta

import pytest
from python_calamine import CalamineWorkbook
from scipy.stats import poisson

from pmsapp.cli.horizon import ONE_HORIZON
from pmsapp.cli.planning import SHORT_OF_SPARES
from pmsapp.cli.reports.spares import NEVER_COUNTED, ORDER_FORMAT
from pmsapp.register.queries import NO_SUCH_SHIP
from pmsapp.risk.losses import Horizon, expected_losses
from pmsapp.risk.messages import HORIZON_HOURS
from pmsapp.stock import messages
from pmsapp.stock.on_hand import stock_on_hand
from pmsapp.stock.spares import Cover, OrderLine, Spares, spares_records
from tests.make_fleet import make_counts, make_fleet
from tests.office import OVERHAUL, TODAY, ago, one
from tests.wording import says

# 20 h a day, and 2,000 h today.
HOURS = [ago(100, 0), ago(0, 2000)]
RENEW = {"interval_h": 3000, "renews": "yes"}
NEVER_FAILS = {"shape": 3, "scale_h": 9_000_000}


def count(days_ago, on_hand, **more):
    return {"date": TODAY - timedelta(days=days_ago), "on_hand": on_hand, **more}


def forecast(fleet, amount=8000, unit="hours", percent=95, ship=None, stock=()):
    on_hand = stock_on_hand(fleet, make_counts(fleet, stock))
    return Spares(fleet, on_hand, Cover(Horizon(amount, unit), percent), ship)


def spares(*arguments, **options):
    return {row["part"]: row for row in spares_records(forecast(*arguments, **options).needs)}


def ordered(office, *arguments):
    office.run("report", "spares", *arguments, "--order", office.folder / "order.csv")
    with (office.folder / "order.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["part"]: row for row in csv.DictReader(file)}


def test_the_last_standing_count_is_drawn_down_after_its_day(office):
    office.start(
        parts=[{"quantity": 4}, {"part": "Pump"}],
        jobs=RENEW,
        hours=HOURS,
        stock=[count(80, 50), count(50, 9), count(20, 70, id="typo")],
        failures=[ago(60, position=1), ago(50, position=1), ago(49, position=1), ago(5)],
        work=ago(30),
    )
    office.load(stock=count(20, 70, id="typo", withdrawn="yes"))
    found = {row["part"]: row for row in office.json("report", "spares", "--hours", 8000)}
    assert [found["Valve"][key] for key in ("counted", "used_since", "on_hand")] == [9, 6, 3]
    assert found["Pump"]["on_hand"] is found["Pump"]["shortfall"] is None


def test_each_exchange_takes_one_part_and_kits_and_repairs_none():
    names = "Valve", "Kit", "Repaired", "Head", "Seat", "Piston", "Ring", "Few"
    more = {"Repaired": {"on_failure": "repair"}, "Seat": {"parent": "Head"}}
    more["Ring"] = {"parent": "Piston"}
    fleet = make_fleet(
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
        failures=[
            *(ago(80, 400, position=1), ago(70, 600, position=1), ago(45, action="repaired")),
            *(ago(60, part="Repaired"), ago(50, part="Repaired", action="replaced")),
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
    found = spares(
        fleet, stock=[count(90, 1 if name == "Few" else 10, part=name) for name in names]
    )
    used = [found[name]["used_since"] for name in names]
    assert used == [4, 1, 1, 2, 1, 0, 2, 2]
    assert found["Few"]["on_hand"] == 0
    assert says(found["Few"]["note"], messages.OVERDRAWN, counted=1, used=2)


def test_a_ships_engines_share_a_store_and_the_failures_are_those_of_the_losses():
    engines = [{}, {"engine": "Second"}, {"engine": "Old", "retired": "2026-05-31"}]
    law = {"shape": 2.5, "scale_h": 4000, "quantity": 3}
    fleet = make_fleet(
        ships=[{}, {"ship": "Borealis"}],
        engines=[*engines, {"ship": "Borealis"}],
        parts=[
            law,
            {"part": "Random", "shape": 1, "scale_h": 5000, "quantity": 4},
            {"part": "Repaired", "on_failure": "repair", **law},
            {"part": "Filter"},
            {"part": "Unknown"},
        ],
        jobs=[
            RENEW,
            {"part": "Repaired", "job": "Repaired", **RENEW},
            {"part": "Filter", "job": "Filter", **RENEW, "interval_h": 1500},
        ],
        hours=[reading | {"engine": name} for reading in HOURS for name in ("Main", "Second")],
        schedules={"job": "Repaired", "interval_h": 2500},
    )
    found = spares(fleet, 7500, percent=99, ship="aurora")
    losses = expected_losses(fleet, Horizon(7500, "hours"), "Aurora")
    valve = found["Valve"]
    failures = losses.loc[losses["part"] == "Valve", "failures"].sum()
    assert valve["failure_use"] == pytest.approx(failures)
    assert valve["expected_use"] == pytest.approx(failures + valve["planned_use"])
    assert valve["expected_use"] < valve["stock_needed"] < poisson.ppf(0.99, valve["expected_use"])
    assert found["Random"]["expected_use"] == pytest.approx(12)
    assert found["Random"]["stock_needed"] == poisson.ppf(0.99, 12)
    # At 500, 3,000 and 5,500 h on one engine; at 1,000, 4,000 and 7,000 h on the other.
    assert found["Repaired"]["expected_use"] == found["Repaired"]["stock_needed"] == 18
    # Overdue now, and five more on each engine.
    assert found["Filter"]["stock_needed"] == 12
    assert found["Filter"]["failure_use"] is None
    assert says(found["Filter"]["note"], messages.FAILURES_NOT_COUNTED)
    assert found["Unknown"]["expected_use"] is found["Unknown"]["stock_needed"] is None
    silent = spares(fleet, 1, "years", ship="Borealis")["Valve"]
    assert silent["expected_use"] is None
    assert says(silent["note"], messages.NO_RECENT_USE)


def test_the_plan_counts_parts_through_includes_and_assemblies():
    names = "Valve", "Head", "Seat", "Piston", "Ring"
    parents = {"Seat": "Head", "Ring": "Piston"}
    fleet = make_fleet(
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
    found = spares(fleet, 10_000)
    assert [found[name]["stock_needed"] for name in names] == [2, 2, 2, 0, 4]
    assert [found[name]["planned_use"] for name in names] == pytest.approx([2, 2, 2, 0, 4])


def test_a_failure_does_not_postpone_another_parts_job():
    fleet = make_fleet(
        parts=[{"part": "Pump"}, {"shape": 3, "scale_h": 2500}],
        jobs=[OVERHAUL, {"part": "Pump", "job": "Open", "includes": "Overhaul", **RENEW}],
        hours=HOURS,
    )
    valve = spares(fleet, 30_000)["Valve"]
    assert valve["planned_use"] == 10
    # Failures in the 1,000 h left, in nine whole intervals, and in the last 2,000 h.
    assert valve["expected_use"] == pytest.approx(10 + 0.71 + 9 * 0.927 + 0.41, abs=0.03)
    assert says(valve["note"], messages.UNLIKE_LOSSES)


def test_an_idle_engines_calendar_jobs_still_take_parts():
    fleet = make_fleet(
        parts={"mean_life_h": 100},
        jobs={"interval_months": 6, "renews": "yes"},
        hours=[ago(200, 50), ago(0, 50)],
        work=ago(151, 50),
    )
    (line,) = OrderLine.rows(forecast(fleet, 2, "years", stock=count(1, 0)).order)
    assert (line.shortfall, str(line.first_needed)) == (4, "2026-07-01")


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
    told = office.run("report", "spares", "--hours", 8000, "--order", file).stderr
    assert says(told, NEVER_COUNTED, count=1)
    assert says(told, messages.FOR_HOURS, hours=8000, percent=95)
    _, risky, valve = CalamineWorkbook.from_path(file).get_sheet_by_index(0).to_python()
    assert risky[2:5] == ["=1+1", "{=A1}", poisson.ppf(0.95, 2)]
    assert valve[3:9] == ["007", 3, 12.5, 37.5, "", day]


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
    assert says(office.run("due").stdout, SHORT_OF_SPARES, spares="1 x Valve")
    before = office.json("due", "--as-of", TODAY - timedelta(days=3))
    assert not any(row["spares_short"] for row in before)


def test_bad_options_are_refused_and_an_empty_fleet_is_not(office):
    assert ordered(office, "--hours", 100) == {}
    for options, message in {
        (): ONE_HORIZON,
        ("--hours", "nan"): HORIZON_HOURS,
        ("--hours", 1, "--confidence", 0.95): messages.CONFIDENCE,
        ("--hours", 1, "--order", office.folder / "order.pdf"): ORDER_FORMAT,
        ("--hours", 1, "--ship", "Nobody"): NO_SUCH_SHIP,
    }.items():
        assert says(office.refused("report", "spares", *options), message)


def test_a_cover_of_part_of_a_year_is_not_worded_as_one_year():
    assert says(Cover(Horizon(1, "years"), 95).description, messages.FOR_YEARS, count=1)
    assert says(Cover(Horizon(1.5, "years"), 95).description, messages.FOR_PART_YEARS, years=1.5)
