"""Past due lists, projected jobs, and a component's chance of failing."""

import math
from datetime import date, timedelta

import pytest

from pmsapp.core.db import utc_now
from pmsapp.core.frames import records
from pmsapp.due import messages
from pmsapp.due.condition import component_conditions
from pmsapp.due.hindsight import fleet_on, month_ends, overdue_shares_on
from pmsapp.due.items import due_status, due_work
from pmsapp.due.projection import monthly_work, occurrences
from pmsapp.fleet.serials import serial_hours
from pmsapp.fleet.snapshot import load_fleet
from tests.make_fleet import make_fleet
from tests.office import OVERHAUL, RATES, TODAY, ago, at, on

LAW = {"shape": 2.5, "scale_h": 1000}


def fleet_of(office):
    with office.database.read() as session:
        return load_fleet(session, office.today)


def test_a_past_due_list_is_the_one_that_the_log_until_then_gives(demo):
    fleet = fleet_of(demo)
    for day in (date(2025, 7, 31), date(2026, 2, 28)):
        key = ("ship", "engine", "job", "position")
        then = {
            tuple(map(item.get, key)): item for item in demo.json("due", "--as-of", day, "--all")
        }
        found = records(due_status(fleet_on(fleet, day)))
        # Hours that a later reading helped to estimate are better known now than they were.
        pairs = [(item, then[tuple(map(item.get, key))]) for item in found if not item["estimated"]]
        assert len(pairs) > 2000
        for status in ("overdue", "postponed", "unknown"):
            assert [a["status"] == status for a, _ in pairs] == [
                b["status"] == status for _, b in pairs
            ]
        assert any(item["status"] == "overdue" for item, _ in pairs)


def test_shortening_an_interval_today_does_not_make_the_past_overdue(office):
    # Approvals are stamped by the clock, so the log has to end at the real date.
    office.today = today = utc_now().date()
    hours = [on(today - timedelta(days=days), 900 - 5 * days) for days in (180, 40, 0)]
    office.start(
        ships=RATES,
        parts=LAW | {"part_cost": 100, "stop_hours": 0.9},
        jobs=OVERHAUL | {"interval_h": 1000, "labour_h": 2},
        hours=hours,
    )
    office.run("optimise")
    office.run("approve", "--ship", "Aurora")
    assert office.due()["status"] == "overdue"
    fleet = fleet_of(office)
    shares = overdue_shares_on(fleet, today - timedelta(days=30))
    assert records(shares) == [{"jobs": 1, "overdue": 0}]
    assert overdue_shares_on(fleet, today - timedelta(days=200)).empty


def test_month_ends_cross_the_year_and_know_leap_days():
    assert month_ends(date(2024, 3, 31), 3) == [
        date(2023, 12, 31),
        date(2024, 1, 31),
        date(2024, 2, 29),
    ]


def test_jobs_recur_by_hours_or_calendar_from_where_they_stand():
    jobs = {
        "Hours": {"interval_h": 2000, "labour_h": 3},
        "Overdue": {"interval_h": 3000},
        "Put off": {"interval_h": 3000},
        "Fixed": {"interval_months": 4, "fixed_date": "yes"},
        "Floating": {"interval_months": 4},
        "Calendar first": {"interval_h": 9000, "interval_months": 6},
        "Never logged": {"interval_months": 1},
    }
    done = {"Hours": 10, "Overdue": 160, "Put off": 160, "Fixed": 137, "Floating": 137}
    fleet = make_fleet(
        parts={"quantity": 2},
        jobs=[{"job": name, **job} for name, job in jobs.items()],
        hours=[ago(200, 6000), ago(0, 10000)],
        work=[
            ago(days, 10000 - 20 * days, job=name)
            for name, days in (done | {"Calendar first": 31}).items()
        ],
        postponements=[
            {"job": "Put off", "position": n, "date": TODAY, "reason": "No spare", "until_h": 10400}
            for n in (1, 2)
        ],
    )
    items = due_work(fleet)
    found = occurrences(fleet, items[items["position"] == 1], date(2027, 2, 28))
    found = records(found.join(items["job"]))

    def after(*days):
        return [TODAY + timedelta(days=n) for n in days]

    assert {name: [row["date"] for row in found if row["job"] == name] for name in jobs} == {
        "Hours": after(90, 190),
        "Overdue": after(0, 150),
        "Put off": after(20, 170),
        # Both were done on 15 January, and are overdue since 15 May.
        "Fixed": [TODAY, date(2026, 9, 15), date(2027, 1, 15)],
        "Floating": [TODAY, date(2026, 10, 1), date(2027, 2, 1)],
        "Calendar first": [date(2026, 11, 1)],
        "Never logged": [],
    }
    by_month = [row for row in records(monthly_work(fleet, items, 12)) if row["job"] == "Hours"]
    assert [(row["month"], row["times"], row["labour_h"]) for row in by_month] == [
        (month, 1, 6) for month in (date(2026, 8, 1), date(2026, 12, 1), date(2027, 3, 1))
    ]


def test_an_idle_machines_next_job_is_the_dated_one_and_a_retired_part_stops_ageing():
    fleet = make_fleet(
        parts=LAW | {"quantity": 2},
        components={"position": 2, "serial": "V-2", "retired": TODAY - timedelta(days=250)},
        jobs=[OVERHAUL, {"job": "Test run", "interval_months": 1}],
        hours=[ago(300, 0), ago(200, 500), ago(0, 500)],
        work=ago(29, job="Test run", position=1),
    )
    serving, retired = records(component_conditions(fleet, due_work(fleet), 1))
    assert (serving["next_job"], serving["p_failure"]) == ("Test run", None)
    assert (retired["age_h"], retired["why_not"]) == (250, messages.RETIRED())
    (serial,) = records(serial_hours(fleet))
    assert (serial["age_h"], serial["fitted"]) == (250, False)


def test_a_past_due_list_has_calendar_jobs_of_a_machine_without_hours():
    fleet = make_fleet(jobs={"interval_months": 1}, work=ago(100))
    shares = overdue_shares_on(fleet, TODAY - timedelta(days=30))
    assert records(shares) == [{"jobs": 1, "overdue": 1}]


def test_the_chance_of_failing_before_the_next_job_is_conditional_on_the_age():
    fleet = make_fleet(
        parts=[LAW | {"quantity": 3}, {"part": "Seal"}, LAW | {"part": "Chain"}],
        jobs=[OVERHAUL | {"interval_h": 900}, {"part": "Seal", "job": "Look", "interval_h": 2000}],
        hours=[at(0), at(1000)],
        work=[at(600, position=1), at(900, position=2, fitted_age_h=200, serial="V-7")],
    )
    first, spare, late, seal, chain = records(component_conditions(fleet, due_work(fleet), 1))
    assert (first["age_h"], first["next_h"]) == (400, 500)
    assert first["p_failure"] == pytest.approx(1 - math.exp(0.4**2.5 - 0.9**2.5))
    assert (spare["age_h"], spare["next_h"], spare["serial"]) == (300, 600, "V-7")
    assert spare["p_failure"] == pytest.approx(1 - math.exp(0.3**2.5 - 0.9**2.5))
    assert [(row["p_failure"], row["why_not"]) for row in (late, seal, chain)] == [
        (None, messages.DUE_NOW()),
        (None, messages.NO_DISTRIBUTION()),
        (None, messages.NO_JOB()),
    ]
