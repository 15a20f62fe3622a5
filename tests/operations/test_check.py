"""`pms check` on real databases, each damaged in one way."""

import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa

from pmsapp.admin.check import structure
from pmsapp.core.db import Base, Database, copy_file
from pmsapp.fits.stored import pack_laws, unpack_laws
from pmsapp.reliability.life.posterior import Laws
from tests.analyses import FLEET, JOB, PART
from tests.conftest import POSTGRES_URL
from tests.office import Office, at, filled_once, sqlite_only

postgresql_only = pytest.mark.parametrize(
    "backend", ["postgresql"] if POSTGRES_URL else [], indirect=True
)
_TABLES = FLEET | {
    "engines": [{}, {"engine": "Spare", "model": "N"}],
    "parts": [PART | {"quantity": 2}, {"part": "Seal"}],
    "jobs": JOB,
    "failures": at(40, position=1, id="a"),
}


@filled_once
def fleet(office):
    """Approved from analysis 1, and analysed again since."""
    office.start(**_TABLES)
    office.load(failures=at(40, position=1, id="a", cause="Burnt"))
    office.run("optimise", "--estimate", "point")
    office.run("approve", "--ship", "Aurora", "--engine", "Main")
    office.run("optimise", "--estimate", "point")


@pytest.fixture
def rows_only(monkeypatch):
    """Building the model of the tables takes longer than all the checks of a few rows."""
    monkeypatch.setattr(structure, "differences", lambda _: ([], []))


def tamper(office, *statements):
    """Past the guards and the references, which are left as they were."""
    if not office.database.path:
        with office.database.write() as session:
            for statement in ("SET LOCAL session_replication_role = replica", *statements):
                session.execute(sa.text(statement))
        return
    with closing(sqlite3.connect(office.database.path)) as connection, connection:
        guards = dict(
            connection.execute("SELECT name, sql FROM sqlite_master WHERE type='trigger'")
        )
        for statement in (*(f"DROP TRIGGER {name}" for name in guards), *statements):
            connection.execute(statement)
        for statement in guards.values():
            connection.execute(statement)


def faults(office):
    result = office.invoke("check")
    assert (result.exit_code, result.stdout) == (1, ""), result.output
    return result.stderr


def test_a_sound_database_passes_and_is_left_as_it_was(fleet):
    before = fleet.contents()
    said = fleet.run("check").stderr
    assert "Analysis 2 equals its rebuild: 2 fits and 1 recommendation." in said
    assert fleet.contents() == before


@sqlite_only
@pytest.mark.usefixtures("rows_only")
def test_an_analysis_is_rebuilt_as_it_was_made_and_only_from_the_same_log(fleet):
    fleet.run("optimise", "--criterion", "long-run", "--estimate", "point")
    fleet.today = fleet.today.replace(year=2030)
    assert "Analysis 3 equals its rebuild" in fleet.run("check").stderr
    fleet.load(failures=at(80, position=2))
    assert "Analysis 3 was not rebuilt, as the log" in fleet.run("check").stderr


# Each statement, and what the check must say of it. Those of a group do not hide each other.
_DAMAGED_ROWS = {
    "references": {
        "DELETE FROM part_type WHERE name = 'Seal'": (
            "In table fit, the row with run_id 1, part_id 2 refers to a row of part_type that"
        ),
        "DELETE FROM failure WHERE revision = 0": "the row with seq 2 refers to a row of failure",
    },
    "history": {
        "UPDATE failure SET revision = 2 WHERE revision = 1": "In table failure, the correction",
        "DELETE FROM reading WHERE seq = 2": "read hours up to number 2, but they now end at 1",
        "DELETE FROM recommendation WHERE run_id = 1": (
            "Analysis 1 lacks the advice that decision 1 rests on.\n"
            "Analysis 1 lacks the advice that interval change 1 took."
        ),
        "UPDATE schedule SET reference = 'Letter'": "Overhaul: the interval in force, or its ref",
        "UPDATE schedule SET run_id = 1": "the schedule lacks the latest analysis's advice",
        "UPDATE job SET model_id = 2": "job Overhaul is under another model than its part, Valve",
    },
    "derived values": {
        "UPDATE failure SET origin = uuid WHERE revision = 1": "does not follow from",
        "UPDATE engine SET name = 'Aft' WHERE name = 'Spare'": "'Aft' is filed under 'spare'",
        "DELETE FROM component WHERE position = 2": "Main, Valve: not all of its 2 positions",
        "UPDATE schedule SET in_force_h = 750": "Overhaul: the interval in force, or its ref",
        "UPDATE schedule SET recommended_h = 123": "recommended interval is not the one in its",
        "UPDATE job SET retired = '2020-01-01'": "has a recommendation that a rebuild does not",
    },
    "results": {
        "DELETE FROM fit WHERE run_id = 2 AND part_id = 2": "M, Seal: analysis 2 lacks its fit.",
        "UPDATE fit SET scale_h = scale_h * 1.001": "2 differs from a rebuild in scale_h.",
        "UPDATE recommendation SET note = 'x', optimum_h = NULL": "rebuild in optimum_h and note.",
    },
    "the log under the results": {
        "UPDATE reading SET hours = 99 WHERE seq = 2": "differs from a rebuild in exposure_h",
        "DELETE FROM recommendation WHERE run_id = 2": "analysis 2 lacks its recommendation",
    },
}


@pytest.mark.usefixtures("rows_only")
@pytest.mark.parametrize("group", _DAMAGED_ROWS)
def test_damage_to_the_rows_is_named(fleet, group):
    tamper(fleet, *_DAMAGED_ROWS[group])
    said = faults(fleet)
    assert [words for words in _DAMAGED_ROWS[group].values() if words not in said] == []


@sqlite_only
@pytest.mark.usefixtures("rows_only")
def test_stored_plausible_laws_may_differ_by_rounding_and_no_more(fleet):
    fleet.run("optimise", "--estimate", "posterior")
    laws = unpack_laws(next(fit.posterior for fit in fleet.rows("fit")[::-1] if fit.posterior))
    for packed, sound in [
        (pack_laws(Laws(*laws * (1 + 1e-9))), True),
        (pack_laws(Laws(*laws * 1.01)), False),
        ("cut short", False),
    ]:
        tamper(fleet, f"UPDATE fit SET posterior = '{packed}' WHERE posterior IS NOT NULL")
        said = fleet.invoke("check").stderr
        assert ("equals its rebuild" if sound else "a rebuild in posterior.") in said


@sqlite_only
@pytest.mark.usefixtures("rows_only")
def test_values_of_the_wrong_kind_are_named(fleet):
    wrong = {
        ("component", "position"): "1.5",
        ("engine", "step_h"): "'many'",
        ("job", "renews"): "'yes'",
        ("ship", "daily_cost"): "'1 000'",
        ("reading", "date"): "'2015-02-30'",
        ("failure", "recorded_at"): "'yesterday'",
        ("analysis_run", "settings"): "'{'",
        ("part_type", "code"): "x'ff'",
    }
    tamper(fleet, *(f"UPDATE {t} SET {c} = {v} WHERE rowid = 1" for (t, c), v in wrong.items()))
    said = faults(fleet)
    for table, column in wrong:
        assert f"Row 1 of table {table} has a value in {column} that cannot be read" in said


@postgresql_only
@pytest.mark.usefixtures("rows_only")
def test_a_counter_left_behind_is_named_with_its_mend(fleet):
    tamper(fleet, "SELECT setval('reading_seq_seq', 1)")
    said = faults(fleet)
    assert "The counter of table reading is behind" in said
    tamper(fleet, said.partition("Mend it with: ")[2].splitlines()[0])
    fleet.run("check")


@sqlite_only
@pytest.mark.usefixtures("rows_only")
def test_a_fault_in_many_rows_is_listed_a_few_times_and_counted(office):
    office.start(hours=[at(20 * day) for day in range(30)])
    tamper(office, "UPDATE reading SET engine_id = 7")
    said = faults(office)
    assert (said.count("In table reading"), said.count("and 25 more like this")) == (5, 1)


@sqlite_only
@pytest.mark.parametrize("part", ["reading", "ix_reading_engine_id_date"])
def test_a_damaged_page_of_a_sqlite_file_is_named(fleet, tmp_path, part):
    copy_file(fleet.database.path, path := tmp_path / "damaged.sqlite3")
    with closing(sqlite3.connect(path)) as connection:
        page, size = connection.execute(
            "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = ?", [part]
        ).fetchone()
    with path.open("r+b") as file:
        # The table loses its page's header, and the index the end of a date.
        file.seek((page - 1) * size if part == "reading" else page * size - 4)
        file.write(b"99")
    with Database(path) as database:
        assert "is damaged" in faults(Office(str(path), database, tmp_path))


def _rewritten(table, old, new):
    return f"UPDATE sqlite_master SET sql = replace(sql, '{old}', '{new}') WHERE name = '{table}'"


_DAMAGED_TABLES = {
    "sqlite": {
        "DROP TRIGGER work_no_update": "work, the append-only guard against UPDATE is missing",
        _rewritten("fit_no_delete", "NOT EXISTS", "EXISTS"): (
            "fit, the append-only guard against DELETE is not as it should be"
        ),
        _rewritten("job", "level >= 1", "level >= 0"): "ck_job_level is not as it should be",
        _rewritten("engine", "REFERENCES ship", "REFERENCES job"): "fk_engine_ship_id is not as",
        _rewritten("work", "note TEXT", "note INTEGER"): "column note is not as it should be",
    },
    "postgresql": {
        "ALTER TABLE work DISABLE TRIGGER work_append_only": (
            "work, the append-only guard against UPDATE is missing or switched off"
        ),
        "DROP TRIGGER fit_no_delete ON fit": "fit, the append-only guard against DELETE is missing",
        "CREATE OR REPLACE FUNCTION refuse_loss_of_evidence() RETURNS trigger LANGUAGE plpgsql "
        "AS 'BEGIN RETURN NULL; END'": "recommendation, the append-only guard against DELETE",
        "ALTER TABLE job DROP CONSTRAINT ck_job_level": "ck_job_level is missing",
        "ALTER TABLE ship DROP CONSTRAINT uq_ship_imo": "uq_ship_imo is missing",
        "ALTER TABLE job_include DROP CONSTRAINT pk_job_include": "job_include, the primary key",
        "ALTER TABLE engine DISABLE TRIGGER ALL": "fk_engine_ship_id is missing or switched off",
        "ALTER TABLE work ALTER note TYPE varchar(5)": "column note is not as it should be",
    },
    "both": {
        "DROP TABLE calendar_feed": "The table calendar_feed is missing.",
        "ALTER TABLE ship DROP COLUMN series": "In table ship, the column series is missing",
        "ALTER TABLE ship ADD COLUMN flag TEXT": "the column flag is not this program's",
        "DROP INDEX ix_job_part_id": "In table job, the index ix_job_part_id is missing",
        "CREATE INDEX harmless ON ship (name)": "",
        "CREATE TABLE also_harmless (id INTEGER)": "",
    },
}


def test_tables_that_differ_from_the_migrations_are_named(bare, backend):
    bare.run("init")
    damage = _DAMAGED_TABLES["both"] | _DAMAGED_TABLES[backend]
    with bare.database.write() as session:
        if backend == "sqlite":
            session.execute(sa.text("PRAGMA writable_schema = ON"))
        for statement in damage:
            session.execute(sa.text(statement))
    said = faults(bare)
    assert [words for words in damage.values() if words not in said] == []
    assert "harmless" not in said


@sqlite_only
def test_with_a_guard_missing_the_rows_are_checked_too(bare):
    bare.run("init")
    with bare.database.write() as session:
        session.execute(sa.text("DROP TRIGGER photo_no_delete"))
        session.execute(Base.metadata.tables["ship"].insert().values(name="A", name_key="b"))
    said = faults(bare)
    assert "photo, the append-only guard against DELETE is missing" in said
    assert "'A' is filed under 'b'" in said
