"""An import, an upgrade and an analysis, each struck while its writing is half done."""

import signal
from pathlib import Path

import pytest

from pmsapp.accounts.models import Secret
from pmsapp.admin.check import rebuild
from pmsapp.admin.check.messages import TABLE_DAMAGED
from pmsapp.analysis.messages import STOPPED
from pmsapp.analysis.turn import last_progress
from pmsapp.cli.messages import UPGRADED
from pmsapp.cli.planning import WAITING
from pmsapp.core import messages, schema
from pmsapp.core.bulk import count_inserts
from pmsapp.core.db import Database
from pmsapp.imports import importer
from tests import full_database
from tests.analyses import FLEET
from tests.office import Office, at
from tests.operations.processes import ALL_WRITTEN, Pms, limit_files, new_office
from tests.wording import said, says


@pytest.fixture(params=["sqlite", "postgresql"])
def stage(request, tmp_path):
    with new_office(request, request.param, tmp_path) as (office, cluster):
        yield Stage(office, cluster)


class Stage:
    def __init__(self, office, cluster):
        self.office, self.cluster = office, cluster
        self.faults = [self.kill, self.fill_disk, *([self.restart] if cluster else [])]

    def strike(self, fault, command, hold_at):
        # So that nothing of this process keeps a SQLite file open, and tidies up after the other.
        self.office.database.engine.dispose()
        with Pms(self.office.location, *command, hold_at=hold_at) as pms:
            pms.wait_until_held()
            fault(pms)

    def kill(self, pms):
        if path := self.office.database.path:
            assert Path(f"{path}-wal").stat().st_size > 0
        pms.kill()
        assert pms.ending()[0] == -signal.SIGKILL

    def fill_disk(self, pms):
        if self.cluster:
            with self.cluster.full_disk():
                self.fails(pms, messages.CONNECTION_LOST)
        else:
            limit_files(pms.pid, 0)
            self.fails(pms, messages.DISK_MAY_BE_FULL)

    def restart(self, pms):
        self.cluster.crash()
        self.cluster.start()
        self.fails(pms, messages.CONNECTION_LOST)

    def fails(self, pms, cause):
        pms.release()
        code, told = pms.ending()
        assert (code, "Traceback" in told) == (1, False), told
        last = told.splitlines()[-1]
        assert last.startswith("Error: "), told
        assert says(last, messages.UNUSABLE), told
        assert says(last, cause), told


def test_an_import_that_is_struck_leaves_nothing_and_can_be_repeated(stage):
    office = stage.office
    office.start(**FLEET)
    before = office.contents()
    files = office.files(
        ships={"ship": "Borealis"},
        hours=[at(20 * day) for day in range(6, 206)],
        failures=[at(1000), at(2000)],
    )
    between_two_tables = [r"max\(failure\.seq\)"]
    strikes = [(stage.kill, between_two_tables), *((fault, ALL_WRITTEN) for fault in stage.faults)]
    for fault, hold_at in strikes:
        stage.strike(fault, ["import", files], hold_at)
        assert office.contents() == before
    office.run("import", files)
    assert [len(office.rows(table)) for table in ("ship", "reading", "failure")] == [2, 202, 2]


@pytest.mark.parametrize("stage", ["postgresql"], indirect=True)
def test_a_restart_while_rows_are_copied_in_is_explained_too(stage, monkeypatch):
    def restart(_rows):
        stage.cluster.crash()
        stage.cluster.start()

    office = stage.office
    office.start()
    # The rows go by the driver's own COPY, past SQLAlchemy and its handling of faults.
    monkeypatch.setattr(
        importer, "count_inserts", lambda session, _: count_inserts(session, restart)
    )
    assert says(office.reject(hours=at(0)), messages.CONNECTION_LOST)


def test_an_upgrade_that_is_struck_leaves_the_old_format_whole_and_can_be_repeated(stage):
    office, database = stage.office, stage.office.database
    full_database.fill(database, "0006")
    before = full_database.contents(database)
    for fault in stage.faults:
        # One migration is done, and the next has just taken a guard away.
        hold_at = ["DROP TRIGGER fit", "CREATE TRIGGER fit"]
        if stage.cluster and fault == stage.fill_disk:
            # Before that, a catalogue may need another page. PostgreSQL takes the EFBIG that it
            # then gets here for a fault of its own, which it would not do on a real full disk.
            hold_at.append("COMMIT")
        stage.strike(fault, ["upgrade"], hold_at)
        assert full_database.contents(database) == before
        assert says(office.invoke("due").stderr, messages.TOO_OLD)
    assert says(office.run("upgrade").stderr, UPGRADED, before="0006")


def test_an_analysis_that_is_struck_leaves_the_last_whole_and_blocks_nothing(stage):
    office = stage.office
    office.start(**FLEET)
    office.run("optimise")
    before = office.contents() | {"analysis_task": None}
    for fault in stage.faults:
        stage.strike(fault, ["optimise"], ["INSERT INTO analysis_run", "COMMIT"])
        assert office.contents() | {"analysis_task": None} == before
        with office.database.read() as session:
            error = last_progress(session).error
        assert error.has(STOPPED) or says(str(error), messages.UNUSABLE)
    assert not says(office.run("optimise").stderr, WAITING)
    assert len(office.rows("analysis_run")) == 2
    assert says(office.run("check").stderr, rebuild.EQUAL)


@pytest.mark.parametrize("stage", ["sqlite"], indirect=True)
def test_a_copy_that_does_not_fit_on_the_disk_stops_the_upgrade_and_is_not_left(stage):
    office = stage.office
    schema.migrate(office.database, "0006")
    office.database.engine.dispose()
    with Pms(office.location, "upgrade", hold_at=["FROM alembic_version"]) as pms:
        pms.wait_until_held()
        limit_files(pms.pid, office.database.path.stat().st_size // 2)
        pms.release()
        code, told = pms.ending()
    assert (code, says(told, messages.CANNOT_COPY_ASIDE)) == (1, True), told
    assert [path.name for path in office.folder.iterdir()] == ["fleet.sqlite3"]
    assert schema.stored_version(office.database) == "0006"


@pytest.mark.parametrize("stage", ["sqlite"], indirect=True)
def test_a_restore_that_does_not_fit_on_the_disk_can_be_repeated(stage):
    office = stage.office
    office.start(**FLEET)
    with office.database.write() as session:
        # More than SQLite caches, so that it writes other pages before the file's header.
        session.add(Secret(name="ballast", value="x" * 6_000_000))
    office.run("backup", backup := office.folder / "backup.zip")
    with Database(office.folder / "new.sqlite3") as database:
        new = Office(str(database.path), database, office.folder)
        with Pms(new.location, "restore", backup, hold_at=["integrity_check"]) as pms:
            pms.wait_until_held()
            limit_files(pms.pid, office.database.path.stat().st_size // 2)
            stage.fails(pms, messages.DISK_MAY_BE_FULL)
        new.run("restore", backup)
        assert new.contents() == office.contents()


@pytest.mark.parametrize("stage", ["postgresql"], indirect=True)
def test_check_names_a_damaged_page_and_a_damaged_index_of_postgresql(stage):
    office, cluster = stage.office, stage.cluster
    office.start(**FLEET)
    with office.database.write() as session:
        run = session.connection().exec_driver_sql
        run("CREATE EXTENSION amcheck")
        ready = "UPDATE pg_index SET indisready = {} WHERE indexrelid = 'uq_ship_imo'::regclass"
        run(ready.format(False))
        run("INSERT INTO ship (name, name_key, imo) VALUES ('B', 'b', '9074729')")
        run(ready.format(True))
        file = cluster.folder / "data" / run("SELECT pg_relation_filepath('reading')").scalar()
        run("CHECKPOINT")
    cluster.crash()
    with file.open("r+b") as pages:
        pages.write(b"\xff" * 24)
    cluster.start()
    result = office.invoke("check")
    assert result.exit_code == 1
    lines = result.stderr.splitlines()
    causes = {each["table"]: each["cause"] for line in lines for each in said(line, TABLE_DAMAGED)}
    assert causes["reading"].startswith("invalid page in block 0")
    assert causes["ship"].startswith("heap tuple")
    assert says(office.invoke("due").stderr, messages.DAMAGED)
