import sqlite3
import threading
from contextlib import closing
from decimal import Decimal

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from pmsapp.core import messages, schema
from pmsapp.core.db import Base, Database
from pmsapp.core.errors import PmsError
from tests import full_database
from tests.office import OVERHAUL, RATES, Office, at
from tests.wording import says

ADD_SHIP = "INSERT INTO ship (name, name_key) VALUES ('Aurora', 'aurora')"


def execute(database, statement):
    with database.write() as session:
        session.execute(sa.text(statement))


def fill_every_history(office):
    office.start(
        ships=RATES,
        parts={"part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000},
        jobs=OVERHAUL | {"interval_h": 1000, "labour_h": 2},
        hours=[at(0), at(900)],
        failures=at(100),
        work=at(500),
    )
    office.run("optimise", "--estimate", "point")
    office.run("approve", "--ship", "Aurora")


def test_the_migrations_build_the_models(office):
    with office.database.read() as session:
        assert (
            compare_metadata(MigrationContext.configure(session.connection()), Base.metadata) == []
        )
        inspector = sa.inspect(session.connection())
        # Alembic does not compare check constraints.
        for table in Base.metadata.tables.values():
            wanted = {c.name for c in table.constraints if isinstance(c, sa.CheckConstraint)}
            assert {c["name"] for c in inspector.get_check_constraints(table.name)} == wanted


def test_the_file_names_give_the_migrations_in_order():
    scripts = ScriptDirectory.from_config(schema.alembic_config()).walk_revisions()
    assert [script.revision for script in scripts][::-1] == schema.known_versions()


def test_an_older_database_is_refused_until_upgraded_and_keeps_its_rows(bare):
    schema.migrate(bare.database, "0001")
    execute(bare.database, ADD_SHIP)
    for command in (["due"], ["init"], ["import", bare.files(ships={})]):
        result = bare.invoke(*command)
        assert result.exit_code == 1
        assert says(result.stderr, messages.TOO_OLD, version="0001")
    assert "0001" in bare.run("upgrade").stderr
    assert schema.stored_version(bare.database) == schema.known_versions()[-1]
    assert [ship.name for ship in bare.rows("ship")] == ["Aurora"]
    assert "0001" not in bare.run("upgrade").stderr


def test_a_database_from_before_the_logins_keeps_every_row_and_its_due_list(bare, tmp_path):
    with Database(tmp_path / "source.db") as database:
        source = Office(str(database.path), database, tmp_path)
        fill_every_history(source)
        schema.migrate(bare.database, "0003")
        old = sa.MetaData()
        old.reflect(bare.database.engine, only=lambda name, _: name in Base.metadata.tables)
        rows = {}
        with bare.database.write() as session:
            for table in (t for t in Base.metadata.sorted_tables if t.name in old.tables):
                names = old.tables[table.name].columns.keys()
                rows[table] = [{n: getattr(r, n) for n in names} for r in source.rows(table.name)]
                if rows[table]:
                    session.execute(sa.insert(table), rows[table])
        bare.run("upgrade")
        assert bare.due() == source.due()
    for table, before in rows.items():
        after = [row._asdict() for row in bare.rows(table.name)]
        assert all(was.items() <= now.items() for was, now in zip(before, after, strict=True))
    assert [review.closed for review in bare.rows("failure_review")] == [True]
    with pytest.raises(sa.exc.IntegrityError, match="append-only"):
        execute(bare.database, "DELETE FROM schedule_change")


def test_upgrade_copies_a_sqlite_file_aside_with_what_is_still_in_its_journal(tmp_path):
    with Database(tmp_path / "fleet.db") as database:
        schema.migrate(database, "0002")
        execute(database, ADD_SHIP)
        assert (tmp_path / "fleet.db-wal").stat().st_size > 0
        copy = schema.upgrade(database).copy
    with closing(sqlite3.connect(copy)) as old:
        assert old.execute("SELECT version_num FROM alembic_version").fetchall() == [("0002",)]
        assert old.execute("SELECT name FROM ship").fetchall() == [("Aurora",)]


def test_a_failed_upgrade_leaves_the_database_as_it_was(bare):
    schema.migrate(bare.database, "0001")
    execute(bare.database, "CREATE TABLE schedule (id INTEGER)")
    assert bare.invoke("upgrade").exit_code == 1
    assert schema.stored_version(bare.database) == "0001"
    assert "reading" not in sa.inspect(bare.database.engine).get_table_names()


@pytest.mark.parametrize(
    "change",
    ["interval_days = 0", "interval_days = 3661", "interval_days = NULL", "interval_months = 1"],
)
def test_the_database_itself_refuses_a_wrong_calendar_interval(office, change):
    office.start(jobs={"interval_days": 7})
    with pytest.raises(sa.exc.IntegrityError, match="ck_job_"):
        execute(office.database, f"UPDATE job SET {change}")


def test_a_newer_database_is_refused(bare):
    bare.run("init")
    execute(bare.database, "UPDATE alembic_version SET version_num = '9999'")
    for command in ("due", "upgrade", "init"):
        assert says(bare.refused(command), messages.TOO_NEW, version="9999")


def test_another_programs_database_is_left_alone(bare):
    execute(bare.database, "CREATE TABLE invoices (id INTEGER)")
    assert says(bare.invoke("init").stderr, messages.FOREIGN_TABLES)
    assert sa.inspect(bare.database.engine).get_table_names() == ["invoices"]


def test_the_database_itself_keeps_history_append_only(bare):
    full_database.fill(bare.database, full_database.VERSIONS[-1])
    for table in (
        *("reading", "failure", "work", "measurement", "postponement", "stock_count"),
        *("failure_review", "photo", "ruling", "sync_package", "audit_entry"),
        *("analysis_run", "fit", "recommendation", "schedule_change", "decision"),
        "change_log",
    ):
        text = next(n for n in ("author", "note", "subject") if n in Base.metadata.tables[table].c)
        for statement in (f"UPDATE {table} SET {text} = 'x'", f"DELETE FROM {table}"):
            # PostgreSQL looks at what refers to a fit before it asks the guard.
            with pytest.raises(sa.exc.IntegrityError, match=r"append-only|fk_recommendation_run"):
                execute(bare.database, statement)


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE engine SET ship_id = 99",
        "UPDATE engine SET stop_share = 2",
        "UPDATE job SET interval_h = NULL",
        "DELETE FROM ship",
        ADD_SHIP,
    ],
)
def test_constraints_live_in_the_database(office, statement):
    office.start(jobs=OVERHAUL)
    with pytest.raises(sa.exc.IntegrityError):
        execute(office.database, statement)


def test_a_reader_cannot_write(office):
    with office.database.read() as session, pytest.raises(sa.exc.DBAPIError, match=r"read-?only"):
        session.execute(sa.text(ADD_SHIP))


def test_money_is_stored_as_it_was_written(office):
    office.start(ships=RATES | {"hourly_revenue": "1234567.89", "labour_rate": "0.1"})
    (ship,) = office.rows("ship")
    assert (ship.hourly_revenue, ship.labour_rate) == (Decimal("1234567.89"), Decimal("0.1"))


def test_writers_take_turns(office):
    def add_one_more():
        # As another process would: one `Database` lines its own threads up.
        with Database(office.location) as database, database.write() as session:
            count = session.scalar(sa.text("SELECT count(*) FROM ship"))
            session.execute(sa.text(f"INSERT INTO ship (name, name_key) VALUES ('s', '{count}')"))

    threads = [threading.Thread(target=add_one_more) for _ in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(ship.name_key for ship in office.rows("ship")) == list("01234567")


def test_a_writer_that_is_kept_waiting_gives_up_and_says_why(office, monkeypatch):
    with office.database.write():
        monkeypatch.setattr("pmsapp.core.db._BUSY_TIMEOUT_S", 0.05)
        with Database(office.location) as other, pytest.raises(PmsError) as refusal:
            execute(other, ADD_SHIP)
    assert refusal.value.message.has(messages.BUSY)


def test_nothing_is_written_to_a_sqlite_file_that_has_gone(tmp_path):
    with Database(tmp_path / "fleet.db") as database:
        schema.migrate(database)
        database.path.unlink()
        with pytest.raises(PmsError) as refusal:
            execute(database, ADD_SHIP)
    assert refusal.value.message.has(messages.FILE_GONE)


def test_sqlite_is_set_to_lose_nothing(tmp_path):
    with Database(tmp_path / "fleet.db") as database, database.write() as session:
        names = ("journal_mode", "synchronous", "foreign_keys")
        assert [session.scalar(sa.text(f"PRAGMA {name}")) for name in names] == ["wal", 2, 1]


def test_a_password_is_never_shown():
    with Database("postgresql://chief:secret@localhost/fleet?password=secret") as database:
        assert "secret" not in database.name
    with pytest.raises(PmsError) as refusal:
        Database("mysql://chief:secret@localhost/fleet")
    assert refusal.value.message == messages.BAD_LOCATION()
