"""Which lines a schedule has, on which days, and what a calendar knows them by."""

from datetime import date, timedelta
from types import SimpleNamespace

from pmsapp.admin.messages import NOT_A_FILE_NAME
from pmsapp.cli.messages import CANNOT_WRITE, IS_THE_DATABASE
from pmsapp.cli.schedule import GIVE_FORMAT
from pmsapp.core.db import Database
from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.due.items import due_work
from pmsapp.due.messages import IDLE, NEVER_LOGGED, SHIP_NO_HOURS_SINCE
from pmsapp.exports.labels import STATUS_LABELS
from pmsapp.exports.schedule import messages
from pmsapp.exports.schedule.lines import plan_lines
from pmsapp.exports.schedule.period import choose_period
from pmsapp.exports.schedule.wall_plan import NO_JOBS
from tests.exports.schedule.fleet import FORMULA, OTHER, export, fill, lines, pdf_pages
from tests.make_fleet import make_fleet
from tests.office import TODAY, Office, ago, on, one, sqlite_only
from tests.wording import says

ALL = [1, 2, 3]


def planned(months=None, **tables):
    """The lines of a fleet in memory, which has no database to give their UIDs."""
    fleet, no_uids = make_fleet(**tables), SimpleNamespace(of=lambda *ids: "")
    found = plan_lines(fleet, due_work(fleet), choose_period(fleet.today, months=months), no_uids)
    return [vars(line) | {"date": str(line.date)} for line in found]


def brief(found, *keys):
    return [tuple(line[key] for key in keys) for line in found]


def test_each_occurrence_has_its_day_its_hours_and_its_mark(fleet):
    found = lines(fleet, "--to", "2027-05-01")
    assert brief(found, "date", "job", "positions", "status", "due_h", "forecast") == [
        ("2026-06-01", "Late", [1, 2], "overdue", 9800, False),
        ("2026-06-21", "Put off", ALL, "postponed", 9800, True),
        ("2026-08-05", FORMULA, ALL, "ok", 11300.4, True),
        ("2026-09-09", "Late", [3], "ok", 12000, True),
        ("2026-10-19", FORMULA, ALL, "projected", 12800.4, True),
        # Done today at 10,000 h, not when it was due.
        ("2026-10-29", "Late", [1, 2], "projected", 13000, True),
        ("2026-11-01", "Survey", ALL, "ok", None, False),
        ("2026-11-01", "Both", ALL, "ok", 18380, False),
        ("2026-11-18", "Put off", ALL, "projected", 13400, True),
        ("2027-01-02", FORMULA, ALL, "projected", 14300.4, True),
        ("2027-02-06", "Late", [3], "projected", 15000, True),
        ("2027-03-18", FORMULA, ALL, "projected", 15800.4, True),
        ("2027-03-28", "Late", [1, 2], "projected", 16000, True),
        ("2027-04-17", "Put off", ALL, "projected", 16400, True),
        # 1 November is 153 days on, at 13,060 h.
        ("2027-05-01", "Both", ALL, "projected", 22060, False),
        (None, "Never logged", ALL, "unknown", None, False),
        (None, "Замена", [1], "ok", 4700, False),
    ]
    late, _, formula, *_, never, idle = found
    assert (late["due_date"], late["last_due_h"], late["remaining_h"]) == ("2026-05-21", 9900, -200)
    assert (formula["labour_h"], late["labour_h"]) == (31.2, None)
    assert says(never["note"], NEVER_LOGGED)
    assert says(idle["note"], IDLE)
    assert (idle["stale"], idle["read_date"], late["stale"]) == (True, "2026-04-22", False)
    assert len({line["uid"] for line in found}) == len(found)


def test_a_period_has_both_its_ends_and_hides_no_trouble(fleet):
    found = lines(fleet, "--ship", "aurora", "--from", "2026-10-29", "--to", "2026-11-01")
    jobs = ["Late", "Put off", "Late", "Survey", "Both", "Never logged"]
    assert [line["job"] for line in found] == jobs
    assert [says(line["note"], messages.OUTSIDE_PERIOD) for line in found[:3]] == [
        True,
        True,
        False,
    ]
    assert one(lines(fleet, "--to", TODAY), status="postponed")["date"] == "2026-06-21"


def test_a_plan_can_start_from_another_day(fleet):
    (survey,) = lines(fleet, "--as-of", "2026-11-05", "--months", 1, "--vital")
    assert (survey["date"], survey["status"]) == ("2026-11-05", "overdue")


def test_the_filters_are_those_of_the_due_list(fleet):
    def jobs(*options):
        return {line["job"] for line in lines(fleet, *options)}

    assert jobs("--engine", "помпа") == {"Замена"}
    assert jobs("--vital") == {"Survey"}
    assert jobs("--status", "open", "--containing", "aurora LATE") == {"Late"}
    (page,) = pdf_pages(export(fleet, "pdf", "--status", "overdue", "--vital"))
    assert says(page, messages.ONLY_STATUS, status=STATUS_LABELS["overdue"])
    assert says(page, messages.ONLY_CRITICAL_OR_CLASS)
    assert says(page, NO_JOBS)
    assert says(page, SHIP_NO_HOURS_SINCE, ship=OTHER)


def test_a_fixed_date_keeps_its_day_and_a_retired_position_drops_out():
    tables = {
        "parts": {"quantity": 2},
        "components": {"position": 2, "retired": "2026-03-31"},
        "jobs": {"interval_months": 1, "fixed_date": "yes"},
        "work": on("2026-01-31"),
    }
    assert brief(planned(3, today=date(2026, 2, 1), **tables), "date", "positions") == [
        ("2026-02-28", [1, 2]),
        ("2026-03-31", [1]),
        ("2026-04-30", [1]),
    ]
    # Done late, on the eve of a date, it is due again on that date.
    late = planned(2, today=date(2026, 8, 30), **tables)
    assert [line["date"] for line in late] == ["2026-08-30", "2026-08-31", "2026-09-30"]


def test_each_occurrence_is_due_when_the_due_list_would_say_after_the_one_before():
    found = planned(
        jobs=[
            {"job": "Survey", "interval_h": 3000, "interval_months": 6, "fixed_date": "yes"},
            {"job": "Quarterly", "interval_months": 3},
        ],
        hours=[ago(200, 1000), ago(0, 4400)],
        work=[on("2025-11-13", 1000, job="Survey"), on("2026-05-31", job="Quarterly")],
    )
    assert brief(found, "job", "date", "forecast") == [
        ("Survey", "2026-06-01", False),
        ("Quarterly", "2026-08-31", False),
        # Its fixed date comes before the 176 days that its hours take; the next time they win.
        ("Survey", "2026-11-13", False),
        ("Quarterly", "2026-11-30", False),
        ("Quarterly", "2027-02-28", False),
        ("Survey", "2027-05-08", True),
        ("Quarterly", "2027-05-28", False),
    ]


def test_uids_outlast_new_hours_a_sign_off_and_new_names_and_differ_between_fleets(fleet):
    def dated(office, job):
        return {line["uid"]: line["date"] for line in lines(office) if line["job"] == job}

    before = dated(fleet, FORMULA)
    fleet.today += timedelta(days=20)
    fleet.load(hours=on(fleet.today, 10470))
    moved = dated(fleet, FORMULA)
    assert list(moved)[:4] == list(before)
    assert all(moved[uid] < before[uid] for uid in before)
    fleet.load(work=on(fleet.today, 10470, job=FORMULA))
    with fleet.database.write() as session:
        for table in ("ship", "engine", "job"):
            session.connection().exec_driver_sql(f"UPDATE {table} SET name = 'New' WHERE id = 1")
    assert list(dated(fleet, "New"))[:3] == list(before)[1:]

    with Database(fleet.folder / "twin.db") as database:
        (folder := fleet.folder / "twin").mkdir()
        fill(twin := Office(str(database.path), database, folder))
        assert dated(twin, FORMULA).keys().isdisjoint(before)


@sqlite_only
def test_a_refusal_names_its_cause_and_leaves_the_earlier_file(fleet, monkeypatch):
    file = fleet.folder / "plan.csv"
    file.write_text("earlier")
    command = "export", "schedule", "-o", file
    for options, cause in {
        ("--to", "2031-07-01"): messages.TOO_FAR(count=5, furthest="2031-06-30"),
        ("--from", "9999-12-31"): messages.TOO_FAR(count=5, furthest="2031-06-30"),
        ("--to", "2026-05-31"): messages.ALREADY_ENDED(end="2026-05-31"),
        ("--from", "2026-08-02", "--to", "2026-08-01"): messages.ENDS_BEFORE_START(
            end="2026-08-01", start="2026-08-02"
        ),
        ("--to", "2027-01-01", "--months", 2): messages.END_AND_MONTHS(),
        ("--ship", "Aurore"): DID_YOU_MEAN(name="Aurora"),
        ("--ship", OTHER, "--engine", "Main"): messages.NO_MACHINE_ON_SHIP(ship=OTHER, name="Main"),
        ("-o", fleet.folder / "plan.doc"): GIVE_FORMAT(
            formats=("csv", "xlsx", "ics", "pdf", "json")
        ),
        ("-o", fleet.folder / "nowhere" / "plan.csv"): NOT_A_FILE_NAME(
            path=fleet.folder / "nowhere" / "plan.csv"
        ),
        ("-o", fleet.location, "--format", "csv"): IS_THE_DATABASE(path=fleet.location),
    }.items():
        result = fleet.invoke(*command, *options)
        assert result.exit_code != 0
        assert str(cause) in result.stderr

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    assert says(
        fleet.invoke(*command).stderr, CANNOT_WRITE, path=file, cause="No space left on device"
    )
    monkeypatch.setattr("pmsapp.exports.schedule.lines.MOST_LINES", 3)
    assert says(fleet.invoke(*command).stderr, messages.TOO_MANY_LINES, most=3)
    assert [path.read_text() for path in fleet.folder.glob("*") if "pl" in path.name] == ["earlier"]
    assert list(fleet.folder.glob(".pms-*")) == []


def test_an_empty_register_and_an_empty_log_export_too(office):
    assert lines(office) == []
    office.start(jobs={"interval_h": 100}, hours=ago(0, 50))
    assert brief(lines(office, "--from", "2026-01-01"), "date", "status") == [(None, "unknown")]


def test_the_demos_next_occurrences_are_its_due_list_and_are_marked_as_simulated(demo):
    ship = "--ship", "Velmouth Narrows"
    found = lines(demo, *ship, "--months", 61)
    assert all(line["simulated"] for line in found)
    planned = {
        (line["engine"], line["job"], position): line
        for line in reversed(found)
        for position in line["positions"]
    }
    due = demo.json("due", "--all", *ship)
    assert len(due) > 200
    for item in (item for item in due if (item["due_date"] or "") <= "2031-06-30"):
        line = planned[item["engine"], item["job"], item["position"]]
        assert item["status"] == line["status"]
        if item["status"] != "postponed":
            assert line["date"] == (item["due_date"] and max(item["due_date"], str(TODAY)))
        if item["due_h"]:
            assert line["due_h"] <= item["due_h"] <= (line["last_due_h"] or line["due_h"])
