"""`pms check` on real databases, each damaged in one way."""

import sqlite3
from contextlib import closing
from itertools import chain

import pytest
import sqlalchemy as sa

from pmsapp.admin.check import messages, rebuild, structure
from pmsapp.core.db import Base, Database, copy_file
from pmsapp.core.messages import DAMAGE_FOUND, DAMAGED
from pmsapp.fits.stored import pack_laws, unpack_laws
from pmsapp.reliability.life.posterior import Laws
from tests.analyses import FLEET, JOB, PART
from tests.office import Office, at, filled_once, sqlite_only
from tests.wording import said, says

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


def not_named(told, expected):
    """The expected messages that no line has. The values that one leaves out may be any."""
    return [
        message
        for message in expected
        if not any(says(line, message.text, **message.values) for line in told.splitlines())
    ]


def test_a_sound_database_passes_and_is_left_as_it_was(fleet):
    before = fleet.contents()
    told = fleet.run("check").stderr
    assert says(told, rebuild.EQUAL, run_id=2, fits=2, recommendations=1)
    assert fleet.contents() == before


@pytest.mark.usefixtures("rows_only")
def test_an_analysis_is_rebuilt_as_it_was_made_and_only_from_the_same_log(fleet):
    fleet.run("optimise", "--criterion", "long-run", "--estimate", "point")
    fleet.today = fleet.today.replace(year=2030)
    assert says(fleet.run("check").stderr, rebuild.EQUAL, run_id=3)
    fleet.load(failures=at(80, position=2))
    assert says(fleet.run("check").stderr, rebuild.OVERTAKEN, run_id=3)


_UNLIKE_HISTORY = messages.INTERVAL_UNLIKE_HISTORY(job="Overhaul")
# Each statement, and what the check must say of it. Those of a group do not hide each other.
_DAMAGED_ROWS = {
    "references": {
        "DELETE FROM part_type WHERE name = 'Seal'": [
            messages.LOST_ROW(table="fit", key="run_id 1, part_id 2", parent="part_type")
        ],
        "DELETE FROM failure WHERE revision = 0": [
            messages.LOST_ROW(key="seq 2", parent="failure")
        ],
    },
    "history": {
        "UPDATE failure SET revision = 2 WHERE revision = 1": [
            messages.BROKEN_CHAIN(table="failure")
        ],
        "DELETE FROM reading WHERE seq = 2": [messages.ENTRIES_LOST(kind="hours", seen=2, last=1)],
        "DELETE FROM recommendation WHERE run_id = 1": [
            messages.DECISION_LACKS_ADVICE(run_id=1, id=1),
            messages.CHANGE_LACKS_ADVICE(run_id=1, id=1),
        ],
        "UPDATE schedule SET reference = 'Letter'": [_UNLIKE_HISTORY],
        "UPDATE schedule SET run_id = 1": [messages.ADVICE_BEHIND()],
        "UPDATE job SET model_id = 2": [
            messages.JOB_UNDER_OTHER_MODEL(job="Overhaul", part="Valve")
        ],
    },
    "derived values": {
        "UPDATE failure SET origin = uuid WHERE revision = 1": [messages.BROKEN_CHAIN()],
        "UPDATE engine SET name = 'Aft' WHERE name = 'Spare'": [
            messages.WRONG_NAME_KEY(name="Aft", key="spare")
        ],
        "DELETE FROM component WHERE position = 2": [
            messages.POSITIONS_MISSING(engine="Main", part="Valve", quantity=2)
        ],
        "UPDATE schedule SET in_force_h = 750": [_UNLIKE_HISTORY],
        "UPDATE schedule SET recommended_h = 123": [messages.ADVICE_UNLIKE_ANALYSIS()],
        "UPDATE job SET retired = '2020-01-01'": [rebuild.SURPLUS_RECOMMENDATION()],
    },
    "results": {
        "DELETE FROM fit WHERE run_id = 2 AND part_id = 2": [
            rebuild.LACKS_FIT(place=("M", "Seal"), run_id=2)
        ],
        "UPDATE fit SET scale_h = scale_h * 1.001": [
            rebuild.ROW_DIFFERS(run_id=2, columns=["scale_h"])
        ],
        "UPDATE recommendation SET note = 'x', optimum_h = NULL": [
            rebuild.ROW_DIFFERS(columns=["optimum_h", "note"])
        ],
    },
}


@pytest.mark.usefixtures("rows_only")
@pytest.mark.parametrize("group", _DAMAGED_ROWS)
def test_damage_to_the_rows_is_named(fleet, group):
    tamper(fleet, *_DAMAGED_ROWS[group])
    assert not_named(faults(fleet), chain(*_DAMAGED_ROWS[group].values())) == []


@pytest.mark.usefixtures("rows_only")
def test_damage_to_the_log_under_the_results_is_named(fleet):
    tamper(
        fleet,
        "UPDATE reading SET hours = 99 WHERE seq = 2",
        "DELETE FROM recommendation WHERE run_id = 2",
    )
    told = faults(fleet)
    assert any(row["columns"].startswith("exposure_h") for row in said(told, rebuild.ROW_DIFFERS))
    assert says(told, rebuild.LACKS_RECOMMENDATION, run_id=2)


@pytest.mark.usefixtures("rows_only")
def test_stored_plausible_distributions_may_differ_by_rounding_and_no_more(fleet):
    fleet.run("optimise", "--estimate", "posterior")
    laws = unpack_laws(next(fit.posterior for fit in fleet.rows("fit")[::-1] if fit.posterior))
    for packed, sound in [
        (pack_laws(Laws(*laws * (1 + 1e-9))), True),
        (pack_laws(Laws(*laws * 1.01)), False),
        ("cut short", False),
    ]:
        tamper(fleet, f"UPDATE fit SET posterior = '{packed}' WHERE posterior IS NOT NULL")
        expected = rebuild.EQUAL() if sound else rebuild.ROW_DIFFERS(columns=["posterior"])
        assert not_named(fleet.invoke("check").stderr, [expected]) == []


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
    told = faults(fleet)
    for table, column in wrong:
        assert says(told, messages.UNREADABLE_VALUE, row=1, table=table, odd=column)


@pytest.mark.postgresql_only
@pytest.mark.usefixtures("rows_only")
def test_a_counter_left_behind_is_named_with_its_fix(fleet):
    tamper(fleet, "SELECT setval('reading_seq_seq', 1)")
    behind = [
        said(line, messages.COUNTER_BEHIND, table="reading") for line in faults(fleet).splitlines()
    ]
    (found,) = chain(*behind)
    tamper(fleet, found["statement"])
    fleet.run("check")


@pytest.mark.usefixtures("rows_only")
def test_a_fault_in_many_rows_is_listed_a_few_times_and_counted(office):
    office.start(hours=[at(20 * day) for day in range(30)])
    tamper(office, "UPDATE reading SET engine_id = 7")
    told = faults(office)
    assert len(said(told, messages.LOST_ROW, table="reading")) == 5
    assert said(told, messages.MORE_LIKE_THIS) == [{"count": "25"}]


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
        told = faults(Office(str(path), database, tmp_path))
    assert says(told, DAMAGE_FOUND) or says(told, DAMAGED)


def _rewritten(table, old, new):
    return f"UPDATE sqlite_master SET sql = replace(sql, '{old}', '{new}') WHERE name = '{table}'"


def _missing(table, part):
    return messages.PART_MISSING(table=table, part=part)


def _differs(table, part):
    return messages.PART_DIFFERS(table=table, part=part)


_DAMAGED_TABLES = {
    "sqlite": {
        "DROP TRIGGER work_no_update": _missing("work", "trigger on UPDATE"),
        _rewritten("fit_no_delete", "NOT EXISTS", "EXISTS"): _differs("fit", "trigger on DELETE"),
        _rewritten("job", "level >= 1", "level >= 0"): _differs("job", "constraint ck_job_level"),
        _rewritten("engine", "REFERENCES ship", "REFERENCES job"): _differs(
            "engine", "constraint fk_engine_ship_id"
        ),
        _rewritten("work", "note TEXT", "note INTEGER"): _differs("work", "column note"),
    },
    "postgresql": {
        "ALTER TABLE work DISABLE TRIGGER work_append_only": _missing("work", "trigger on UPDATE"),
        "DROP TRIGGER fit_no_delete ON fit": _missing("fit", "trigger on DELETE"),
        "CREATE OR REPLACE FUNCTION refuse_loss_of_evidence() RETURNS trigger LANGUAGE plpgsql "
        "AS 'BEGIN RETURN NULL; END'": _missing("recommendation", "trigger on DELETE"),
        "ALTER TABLE job DROP CONSTRAINT ck_job_level": _missing("job", "constraint ck_job_level"),
        "ALTER TABLE ship DROP CONSTRAINT uq_ship_imo": _missing("ship", "constraint uq_ship_imo"),
        "ALTER TABLE job_include DROP CONSTRAINT pk_job_include": _differs(
            "job_include", "primary key"
        ),
        "ALTER TABLE engine DISABLE TRIGGER ALL": _missing(
            "engine", "constraint fk_engine_ship_id"
        ),
        "ALTER TABLE work ALTER note TYPE varchar(5)": _differs("work", "column note"),
    },
    "both": {
        "DROP TABLE calendar_feed": messages.TABLE_MISSING(table="calendar_feed"),
        "ALTER TABLE ship DROP COLUMN series": _missing("ship", "column series"),
        "ALTER TABLE ship ADD COLUMN flag TEXT": messages.PART_FOREIGN(
            table="ship", part="column flag"
        ),
        "DROP INDEX ix_job_part_id": _missing("job", "index ix_job_part_id"),
        "CREATE INDEX harmless ON ship (name)": None,
        "CREATE TABLE also_harmless (id INTEGER)": None,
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
    told = faults(bare)
    assert not_named(told, filter(None, damage.values())) == []
    assert "harmless" not in told


@sqlite_only
def test_with_a_guard_missing_the_rows_are_checked_too(bare):
    bare.run("init")
    with bare.database.write() as session:
        session.execute(sa.text("DROP TRIGGER photo_no_delete"))
        session.execute(Base.metadata.tables["ship"].insert().values(name="A", name_key="b"))
    told = faults(bare)
    expected = _missing("photo", "trigger on DELETE"), messages.WRONG_NAME_KEY(name="A", key="b")
    assert not_named(told, expected) == []
