"""A machine without an hour meter."""

import math

import pytest

from pmsapp.core.frames import records
from pmsapp.due import messages
from pmsapp.due.items import describe_stale, engine_states, stale_ships
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.serials import fittings
from pmsapp.logbook import service
from pmsapp.risk import messages as risk
from pmsapp.risk.losses import Horizon, expected_losses
from pmsapp.stock import messages as stock
from tests.make_fleet import due_item, make_fleet
from tests.office import TODAY, Office, ago, one
from tests.wording import says

NO_METER = {"metered": "no"}
BOAT = {"engine": "Boat"}
WEEKLY = {"interval_days": 7}
READINGS = [ago(400, 0), ago(100, 6000)]


def warnings(result):
    """The last line says where the rows were saved."""
    return result.stderr.splitlines()[:-1]


def test_it_never_marks_its_ship():
    engines = [{}, BOAT | NO_METER]
    assert not describe_stale(make_fleet(engines=engines, hours=ago(1, 10)))
    (ship,) = stale_ships(engine_states(make_fleet(engines=engines)))
    assert (ship["engine"], ship["stale"], ship["engines"]) == ("Main", 1, 1)


def test_its_failures_and_old_hours_leave_the_fit_of_its_sisters_as_it_is():
    failures = [ago(300, 2000, stop_hours=4), ago(150, 5000, stop_hours=6)]
    alone = make_fleet(hours=READINGS, failures=failures)
    beside = make_fleet(
        engines=[{}, BOAT | NO_METER | {"log_from_h": 0}],
        hours=[*READINGS, ago(400, 0, **BOAT), ago(200, 50, **BOAT)],
        failures=[*failures, ago(250, 30, stop_hours=99, **BOAT), ago(5, at_sea="no", **BOAT)],
    )
    (own,), (pooled,) = (records(fleet.laws) for fleet in (alone, beside))
    assert {key for key in own if own[key] != pooled[key]} == {"no_meter", "note"}
    assert pooled["no_meter"] == 2
    assert pooled["note"].has(distribution_notes.NO_METER)


@pytest.mark.parametrize("horizon", [Horizon(1, "years"), Horizon(5000, "hours")])
def test_its_losses_are_unknown_and_not_zero(horizon):
    fleet = make_fleet(engines=NO_METER, parts={"mean_life_h": 900}, failures=ago(5))
    (row,) = records(expected_losses(fleet, horizon))
    assert (row["failures"], row["logged_failures"], row["stop_h"]) == (None, None, None)
    assert row["note"].has(risk.NO_METER)
    assert not row["note"].has(risk.NO_RECENT_USE)


def test_each_part_put_in_has_its_own_stay_and_restarts_the_job():
    fleet = make_fleet(
        engines=NO_METER,
        jobs=WEEKLY | {"renews": "yes"},
        work=[ago(20, serial="A"), ago(12, serial="B")],
        failures=ago(2, serial="C"),
    )
    stays = [(stay["serial"], stay["failed"]) for stay in records(fittings(fleet))]
    assert stays == [(None, False), ("A", False), ("B", True), ("C", False)]
    assert due_item(fleet)["due_date"] == str(ago(-5)["date"])


def test_a_postponement_by_hours_alone_does_not_hold_for_ever():
    delay = {"date": ago(9)["date"], "reason": "Swell", "until_h": 7000}
    fleet = make_fleet(engines=NO_METER, jobs=WEEKLY, work=ago(20), postponements=delay)
    assert due_item(fleet)["status"] == "overdue"


def test_a_part_that_is_worn_out_is_due_without_hours():
    fleet = make_fleet(
        engines=NO_METER,
        parts={"wear_limit": 2},
        jobs={"interval_months": 12, "renews": "yes"},
        work=ago(30),
        measurements=ago(3, value=2.5),
    )
    assert (due_item(fleet)["status"], due_item(fleet)["wear"]) == ("due", "past_limit")


def test_its_calendar_jobs_use_spares(office):
    office.start(engines=NO_METER, jobs={"interval_days": 30, "renews": "yes"}, work=ago(10))
    need = one(office.json("report", "spares", "--years", 1), part="Valve")
    assert need["planned_use"] == math.ceil((365 - 20) / 30)
    assert says(need["note"], stock.ONLY_JOBS_COUNTED)
    need = one(office.json("report", "spares", "--hours", 1000), part="Valve")
    assert need["stock_needed"] is None
    assert says(need["note"], stock.NO_METER)


def test_hours_are_refused_and_entries_without_them_pass_in_silence(office):
    office.start(engines=NO_METER, jobs=WEEKLY)
    assert says(office.reject(hours=ago(1, 10)), service.READING_WITHOUT_METER, engine="Main")
    for table, row in {"work": {}, "failures": {}, "measurements": {"value": 1}}.items():
        assert says(office.reject(**{table: ago(1, 10) | row}), service.HOURS_WITHOUT_METER)
        assert not warnings(office.load(**{table: ago(1) | row}))
    told = office.load(components={"installed_at_h": 5}).stderr
    assert says(told, messages.INSTALLED_WITHOUT_METER)


def test_a_job_by_hours_cannot_reach_it_from_any_side(office):
    boat = BOAT | NO_METER | {"model": "B"}
    test = {"model": "B", "job": "Test"}
    office.start(
        engines=[{}, boat],
        parts=[{}, {"model": "B"}],
        jobs=[{"interval_h": 500, "interval_months": 6}, test | WEEKLY],
    )
    for tables in (
        {"jobs": test | {"interval_h": 50}},
        {"engines": NO_METER},
        {"engines": boat | {"model": "M"}},
        {"engines": {"engine": "Second boat"} | NO_METER},
    ):
        assert says(office.reject(**tables), messages.HOURS_JOBS_WITHOUT_METER, count=1), tables
    office.reject(schedules=BOAT | {"job": "Test", "interval_h": 50})

    retired = {"retired": TODAY}
    office.load(engines=boat | retired)
    office.load(jobs=test | {"interval_h": 50})
    assert says(office.reject(engines=boat | {"retired": ""}), messages.HOURS_JOBS_WITHOUT_METER)
    office.load(engines=boat | {"retired": ""}, parts={"model": "B"} | retired)
    assert says(office.reject(parts={"model": "B", "retired": ""}), messages.USE_THE_CALENDAR)


def test_taking_the_meter_away_loses_nothing_and_says_what_no_longer_counts(office):
    jobs = [{"interval_h": 500, "interval_months": 1}, {"job": "Survey", "interval_months": 12}]
    office.start(jobs=jobs, hours=READINGS, work=ago(100, 6000), schedules={"interval_h": 400})
    assert {item["status"] for item in office.json("due")} == {"overdue"}

    told = office.load(engines=NO_METER, jobs={"interval_h": ""}).stderr
    assert says(told, messages.HOURS_SET_ASIDE, engine="Main")
    assert says(told, messages.START_NOW_UNKNOWN, jobs=["Survey"])
    due = [(item["job"], item["status"], item["current_h"]) for item in office.json("due")]
    assert due == [("Overhaul", "overdue", None), ("Survey", "unknown", None)]
    # The old files still import, since they add nothing.
    assert not warnings(office.load(engines=NO_METER, hours=READINGS, work=ago(100, 6000)))
    office.run("check")

    office.load(engines={"metered": "yes"})
    assert office.due(job="Survey")["status"] == "overdue"
    assert office.due(job="Overhaul")["since_h"] == 6000


def test_an_export_with_its_old_hours_goes_into_an_empty_database(office):
    office.start(jobs=WEEKLY, hours=READINGS, work=ago(100, 6000))
    office.load(engines=NO_METER)
    office.run("export", "all", "-o", first := office.folder / "first")
    copy = Office(str(office.folder / "other.sqlite3"), None, office.folder)
    assert says(copy.run("import", first).stderr, service.HOURS_NOT_USED, engine="Main")
    copy.run("export", "all", "-o", second := office.folder / "second")
    for name in "engines.csv", "jobs.csv", "hours.csv", "work.csv":
        assert (first / name).read_bytes() == (second / name).read_bytes()


def test_a_planning_sheet_says_which_machines_have_none(office):
    (path := office.folder / "planning.csv").write_text(
        "Ship,Machine,Metered,Component,Job,Interval,Last done date\n"
        "Aurora,Main,,Piston,Overhaul,9000,\n"
        "Aurora,Boat,no,Hook,Grease,Weekly,2026-05-20\nAurora,Boat,,Hull,Wash,Monthly,\n"
    )
    for _ in range(2):
        office.run("import", path)
        assert [engine.metered for engine in office.rows("engine")] == [True, False]
    assert office.due(job="Grease")["status"] == "overdue"
