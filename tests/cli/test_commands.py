import socket
import subprocess
import sys
from datetime import timedelta

import pytest
import sqlalchemy as sa
from click.testing import CliRunner

from pmsapp.admin.check.messages import BROKEN_RULE
from pmsapp.admin.demo import own_demo_path
from pmsapp.admin.messages import DEMO_NEEDS_EMPTY
from pmsapp.cli.main import pms
from pmsapp.cli.messages import DEMO_WAS_LOADED
from pmsapp.core import messages
from pmsapp.core.db import Database
from pmsapp.fleet import distribution_notes
from pmsapp.i18n.stored import load_message
from pmsapp.logbook.messages import TOO_FAR_FROM_PREVIOUS
from pmsapp.web.server import CANNOT_LISTEN
from tests.office import OVERHAUL, RATES, TODAY, Office, at, one
from tests.wording import said, says

REPORTS = [["fit"], ["optimise"], ["due", "--all"], ["losses", "--years", "1"], ["serials"]]


def test_help_loads_neither_pandas_nor_scipy():
    command = [sys.executable, "-X", "importtime", "-m", "pmsapp", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "optimise" in result.stdout
    assert "click" in result.stderr
    assert "pandas" not in result.stderr
    assert "scipy" not in result.stderr


def test_the_option_goes_before_the_variable_and_that_before_the_data_folder(tmp_path):
    variable = {"PMS_DATABASE_URL": f"sqlite:///{tmp_path / 'variable.db'}"}
    for options, environment, name in (
        (["--db", str(tmp_path / "option.db")], variable, "option.db"),
        ([], variable, "variable.db"),
        ([], {}, "data/pms.sqlite3"),
    ):
        assert not (tmp_path / name).exists()
        assert CliRunner().invoke(pms, [*options, "init"], env=environment).exit_code == 0
        assert (tmp_path / name).exists()


def test_a_mistyped_path_or_a_dry_run_creates_no_database(tmp_path):
    office = Office(str(tmp_path / "typo.db"), None, tmp_path)
    assert says(office.invoke("due").stderr, messages.NO_DATABASE)
    office.run("import", office.files(ships={}), "--dry-run")
    assert not (tmp_path / "typo.db").exists()


def test_a_file_that_is_no_database_gets_a_plain_message(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("Not a database. " * 100)
    told = Office(str(path), None, tmp_path).invoke("init").stderr
    assert says(told, messages.UNUSABLE, cause="file is not a database")
    assert path.read_text() == "Not a database. " * 100


@pytest.mark.parametrize(
    "tables", [{}, {"ships": {}}, {"parts": {}, "jobs": OVERHAUL}, {"ships": {}, "engines": {}}]
)
def test_every_report_works_on_a_register_barely_begun(office, tables):
    if tables:
        office.load(**tables)
    found = [len(office.json(*report)) for report in REPORTS]
    assert found == [int("parts" in tables), 0, 0, 0, 0]
    office.run("check")


def test_check_finds_readings_that_got_past_the_rules(office):
    office.start(hours=at(1000))
    with office.database.write() as session:
        reading = sa.table("reading", *map(sa.column, office.rows("reading")[0]._fields))
        row = dict(session.execute(sa.select(reading)).one()._mapping)
        other = "0" * 32
        session.execute(
            reading.insert().values(row | {"seq": 2, "uuid": other, "origin": other, "hours": 9000})
        )
    told = office.refused("check")
    (found,) = said(told, BROKEN_RULE, ship="Aurora", engine="Main", subject="hours")
    assert says(found["fault"], TOO_FAR_FROM_PREVIOUS, hours=9000)


def test_the_number_of_queries_does_not_grow_with_the_fleet(office):
    statements = []

    def count(*arguments):
        statements.append(arguments[2])

    def queries(ships):
        names = [f"S{ships}-{n}" for n in range(ships)]
        part = {"model": f"M{ships}", "shape": 2, "scale_h": 5000, "part_cost": 1, "stop_hours": 1}
        statements.clear()
        office.load(
            ships=[RATES | {"ship": name} for name in names],
            engines=[{"ship": name, "model": part["model"]} for name in names],
            parts=[part | {"part": name} for name in names],
            jobs=[
                OVERHAUL | {"model": part["model"], "part": n, "job": n, "labour_h": 1}
                for n in names
            ],
            hours=[at(hours, ship=name) for name in names for hours in (0, 900)],
            failures=[at(500, ship=name, part=name) for name in names],
        )
        for report in REPORTS:
            office.run(*report)
        return len(statements)

    sa.event.listen(sa.Engine, "before_cursor_execute", count)
    try:
        queries(1)
        assert queries(2) == queries(12) > 0
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", count)


def test_a_port_in_use_gets_a_plain_message(office):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert says(office.refused("serve", "--port", port), CANNOT_LISTEN, port=port)


def test_the_demo_shows_what_it_promises(demo):
    fits = demo.json("fit")

    def noted(text):
        return any(says(fit["note"], text) for fit in fits)

    assert noted(distribution_notes.WEARS_OUT)
    assert noted(distribution_notes.MAY_BE_RANDOM)
    assert noted(distribution_notes.FAILS_EARLY)
    assert noted(distribution_notes.TOO_FEW)
    assert not noted(distribution_notes.GAPS)
    statuses = [item["status"] for item in demo.json("due", "--all")]
    assert set(statuses) == {"overdue", "due", "postponed", "unknown", "ok"}
    assert 0.005 < statuses.count("overdue") / len(statuses) < 0.03
    advice = [row._asdict() for row in demo.rows("recommendation")]
    assert one(advice, planned_cost=pytest.approx(1.154 * 229))["optimum_h"] == pytest.approx(
        1002.2, abs=0.05
    )
    kept = [load_message(row["note"]) for row in advice if row["recommended_h"] is None]
    assert {note.parts[0].code.partition(".")[0] for note in kept} == {"kept"}
    demo.run("check")


@pytest.mark.postgresql_only
def test_both_databases_give_the_same_answers(demo, demo_on):
    for command in (["fit"], ["due", "--all"], ["losses", "--years", 1], ["serials"]):
        assert demo_on("sqlite").json(*command) == demo.json(*command)
    assert demo_on("sqlite").rows("recommendation") == demo.rows("recommendation")


def test_the_demo_is_loaded_once(demo):
    before = demo.contents()
    assert says(demo.run("demo", "--no-serve").stderr, DEMO_WAS_LOADED)
    after = demo.contents()
    assert {name for name in after if after[name] != before[name]} == {"account", "audit_entry"}
    news = after["audit_entry"][len(before["audit_entry"]) :]
    assert [entry.after for entry in news] == [{"password": "(new)"}] * 4


def test_the_demo_never_touches_real_data(office):
    office.start()
    assert says(office.refused("demo", "--no-serve"), DEMO_NEEDS_EMPTY)


def test_the_demo_has_its_own_file_and_renews_it_only_if_nothing_was_added(tmp_path, monkeypatch):
    monkeypatch.setattr("pmsapp.cli.main.local_today", lambda: TODAY)
    real = tmp_path / "real.db"
    result = CliRunner().invoke(pms, ["demo", "--no-serve"], env={"PMS_DATABASE_URL": str(real)})
    assert (result.exit_code, real.exists()) == (0, False)
    path, tomorrow = own_demo_path(TODAY), TODAY + timedelta(days=1)
    untouched = path.read_bytes()
    assert not own_demo_path(tomorrow).exists()
    path.write_bytes(untouched)
    with Database(path) as database:
        Office(str(path), database, tmp_path).load(ships={})
    assert own_demo_path(tomorrow).exists()
