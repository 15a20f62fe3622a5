"""A backup gives back every row, into either kind of database, and replaces nothing unasked."""

import errno
import json
import os
import sqlite3
import threading
import zipfile
from contextlib import closing, contextmanager

import pytest
import sqlalchemy as sa

from pmsapp.accounts.first_start import new_setup_token
from pmsapp.admin import messages
from pmsapp.cli.messages import BACKUP_HOLDS, KEPT_ASIDE
from pmsapp.core import schema
from pmsapp.core.db import Base, Database
from pmsapp.core.messages import FILE_DAMAGED
from tests.core.test_schema import ADD_SHIP, execute
from tests.office import OVERHAUL, RATES, Office, ago, at, sqlite_only
from tests.web.small_fleet import add_photos
from tests.web.visitor import Site
from tests.wording import says


@contextmanager
def on_file(path):
    with Database(path) as database:
        yield Office(str(path), database, path.parent)


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    """(the backup of a SQLite database with every kind of value, its rows)"""
    with on_file(tmp_path_factory.mktemp("full") / "fleet.db") as office:
        law = {"part_cost": 100.123456, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000}
        office.start(
            ships=RATES,
            parts=[law | {"parent": "Головка"}, {"part": "Головка"}],
            jobs=OVERHAUL | {"interval_h": 1000, "labour_h": 2},
            hours=[at(0), at(900)],
            failures=at(100, description="=1+1"),
        )
        office.load(failures=at(100, description="Corrected"))
        add_photos(office)
        for command in (
            ["optimise"],
            ["approve", "--ship", "Aurora"],
            ["token", "add", "--ship", "Aurora"],
            ["sync", "enrol", "--ship", "Aurora", "-o", office.folder],
            ["backup", office.folder / "fleet.zip"],
        ):
            office.run(*command)
        return office.folder / "fleet.zip", office.contents()


def test_every_row_goes_into_either_kind_of_database_and_back(full, bare, tmp_path):
    backup, rows = full
    assert sum(map(bool, rows.values())) > 18
    bare.run("restore", backup)
    assert bare.contents() == rows
    bare.run("backup", tmp_path / "again.zip")
    with on_file(tmp_path / "new" / "back.db") as back:
        back.run("restore", tmp_path / "again.zip")
        assert back.contents() == rows
    # The counters go on from the restored rows, and history is as fixed as before.
    bare.load(ships={"ship": "Borealis"}, hours=at(1000))
    with pytest.raises(sa.exc.IntegrityError, match="append-only"):
        execute(bare.database, "DELETE FROM reading")


def test_data_is_replaced_only_on_request_and_is_kept_aside(full, office, tmp_path):
    backup = tmp_path / "fleet.zip"
    backup.write_bytes(full[0].read_bytes())
    office.start(ships={"ship": "Other"}, engines={"ship": "Other"})
    before = office.contents()
    assert says(office.refused("restore", backup), messages.NOT_EMPTY)
    assert says(office.run("restore", backup, "--dry-run").stderr, BACKUP_HOLDS, count=1)
    assert office.contents() == before
    told = office.run("restore", backup, "--overwrite").stderr
    (aside,) = (path for path in tmp_path.parent.rglob("*.before-restore.*") if str(path) in told)
    assert says(told, KEPT_ASIDE, path=aside)
    kept = str(aside)
    assert office.contents() == full[1]
    with on_file(tmp_path / "old.db") as old:
        if kept.endswith(".zip"):
            old.run("restore", kept)
        else:
            old.database.path.write_bytes((tmp_path / kept).read_bytes())
        assert old.contents() == before


def test_a_database_on_which_a_server_has_only_been_started_counts_as_empty(full, bare):
    bare.run("init")
    new_setup_token(bare.database)
    Site(bare).stranger().sign_in("nobody")
    assert bare.rows("secret")
    assert not says(bare.run("restore", full[0]).stderr, KEPT_ASIDE)
    assert bare.contents() == full[1]


@pytest.mark.parametrize("spoilt", [slice(16, 100), slice(100, 9000), slice(60_000, 200_000)])
def test_a_damaged_file_is_never_backed_up_and_can_be_restored_over(full, tmp_path, spoilt):
    with on_file(tmp_path / "fleet.db") as office:
        office.run("restore", full[0])
        data = bytearray(office.database.path.read_bytes())
        data[spoilt] = b"\x55" * len(data[spoilt])
        office.database.path.write_bytes(data)
        earlier = tmp_path / "nightly.zip"
        earlier.write_bytes(full[0].read_bytes())
        assert office.invoke("backup", earlier).exit_code == 1
        assert earlier.read_bytes() == full[0].read_bytes()
        assert says(office.invoke("restore", earlier).stderr, messages.NOT_EMPTY)
        office.run("restore", earlier, "--overwrite")
        assert office.contents() == full[1]
    assert len(list(tmp_path.glob("fleet.before-restore.*.db"))) == 1


def rezipped(backup, target, change):
    with zipfile.ZipFile(backup) as source, zipfile.ZipFile(target, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, change(name, source.read(name)))
    return target.read_bytes()


@sqlite_only
def test_a_bad_backup_is_refused_and_nothing_changes(full, office, tmp_path):
    office.start()
    backup, bad, good = full[0], tmp_path / "bad.zip", full[0].read_bytes()

    def stating(**values):
        def change(name, data):
            return json.dumps(json.loads(data) | values) if name.endswith(".json") else data

        return rezipped(backup, bad, change)

    def flipped(place):
        return good[:place] + bytes([good[place] ^ 0x10]) + good[place + 1 :]

    for data, cause in [
        (b"", messages.NOT_A_BACKUP),
        (b"ship\nAurora\n", messages.NOT_A_BACKUP),
        (office.database.path.read_bytes(), messages.IS_A_DATABASE),
        (good[:-40], messages.BACKUP_DAMAGED),
        *((flipped(place), messages.BACKUP_DAMAGED) for place in (100, 1500, len(good) // 2)),
        (
            rezipped(backup, bad, lambda _, data: data.replace(b"Corrected", b"Corrupted")),
            messages.BACKUP_DAMAGED,
        ),
        (stating(format=2), messages.BACKUP_TOO_NEW),
        (stating(rows={"ship": 2}), messages.BACKUP_LACKS_ROWS),
    ]:
        bad.write_bytes(data)
        assert says(office.refused("restore", bad, "--overwrite"), cause)
    assert os.strerror(errno.ENOENT) in office.refused("restore", tmp_path / "none.zip")


@sqlite_only
def test_a_backup_is_private_and_replaces_only_a_backup(office, tmp_path):
    office.start()
    assert says(office.refused("backup", office.database.path), messages.NAME_IN_USE)
    for target in (tmp_path, tmp_path / "none" / "a.zip"):
        assert says(office.refused("backup", target), messages.NOT_A_FILE_NAME)
    for _ in range(2):
        office.run("backup", tmp_path / "out.zip")
    assert os.name == "nt" or (tmp_path / "out.zip").stat().st_mode & 0o077 == 0
    assert not list(tmp_path.glob(".pms-*"))


def test_an_older_database_is_backed_up_as_it_is_and_restored_up_to_date(bare, tmp_path):
    schema.migrate(bare.database, "0003")
    execute(bare.database, ADD_SHIP)
    bare.run("backup", tmp_path / "old.zip")
    assert schema.stored_version(bare.database) == "0003"
    bare.run("restore", tmp_path / "old.zip", "--overwrite")
    assert bare.json("due") == []
    assert [ship.name for ship in bare.rows("ship")] == ["Aurora"]


def test_a_backup_taken_during_writes_is_of_one_moment(office, tmp_path):
    """Each transaction adds a row to the first table that is copied and to a late one."""
    office.start(hours=ago(1, 0))
    stop, begun = threading.Event(), threading.Event()
    early, late = (Base.metadata.tables[name] for name in ("engine_model", "part_type"))

    def write():
        with Database(office.location) as database:
            for number in range(2, 20_000):
                with database.write() as session:
                    named = {"name": str(number), "name_key": str(number)}
                    session.execute(sa.insert(early).values(named))
                    session.execute(sa.insert(late).values(part | named))
                begun.set()
                if stop.wait(0.002):
                    return

    part = office.rows("part_type")[0]._asdict()
    del part["id"]
    writer = threading.Thread(target=write)
    writer.start()
    try:
        assert begun.wait(60)
        office.run("backup", tmp_path / "busy.zip")
    finally:
        stop.set()
        writer.join()
    with zipfile.ZipFile(tmp_path / "busy.zip") as archive:
        file = archive.extract("fleet.sqlite3", tmp_path / "unzipped")
    with closing(sqlite3.connect(file)) as copy:
        models, parts = (len(copy.execute(f"SELECT id FROM {t}").fetchall()) for t in (early, late))
    assert 1 < models == parts


def test_a_backup_of_less_does_not_replace_one_of_more_unasked(full, office, tmp_path):
    nightly = tmp_path / "nightly.zip"
    nightly.write_bytes(full[0].read_bytes())
    (tmp_path / "link.zip").symlink_to(nightly)
    assert says(office.refused("backup", tmp_path / "link.zip"), messages.BACKUP_HOLDS_MORE)
    assert nightly.read_bytes() == full[0].read_bytes()
    office.run("backup", tmp_path / "link.zip", "--overwrite")
    assert says(office.run("restore", nightly, "--dry-run").stderr, BACKUP_HOLDS, count=0)


def test_a_database_that_lacks_a_table_is_not_backed_up(full, bare, tmp_path):
    bare.run("restore", full[0])
    execute(bare.database, "DROP TABLE work")
    result = bare.invoke("backup", tmp_path / "lacking.zip")
    assert (result.exit_code, "work" in result.stderr) == (1, True)
    assert not (tmp_path / "lacking.zip").exists()


def test_what_is_not_ours_is_not_taken_for_an_empty_or_a_damaged_database(full, tmp_path):
    with on_file(tmp_path / "fleet.db") as office:
        office.run("init")
        execute(office.database, "CREATE TABLE mine (id INTEGER)")
        assert says(office.refused("restore", full[0]), messages.NOT_EMPTY)
    with on_file(tmp_path / "letter.docx") as letter:
        letter.database.path.write_bytes(b"PK a letter")
        assert says(
            letter.invoke("restore", full[0], "--overwrite").stderr, messages.NOT_A_DATABASE
        )
        assert letter.database.path.read_bytes() == b"PK a letter"


def test_a_file_whose_schema_is_no_longer_text_can_be_restored_over(full, tmp_path):
    with on_file(tmp_path / "fleet.db") as office:
        office.run("restore", full[0])
        path = office.database.path
        path.write_bytes(
            path.read_bytes().replace(b"CREATE TABLE work", b"CREATE \xff\xfeBLE work")
        )
        assert says(office.invoke("due").stderr, FILE_DAMAGED)
        office.run("restore", full[0], "--overwrite")
        assert office.contents() == full[1]
