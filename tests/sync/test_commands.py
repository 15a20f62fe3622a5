"""Starting a copy and exchanging packages at the command line."""

import errno
import os
import stat
from datetime import datetime
from pathlib import Path
from unittest.mock import patch

import pytest

from pmsapp.cli import sync as commands
from pmsapp.core.db import Database
from pmsapp.sync import formats, messages
from tests.office import one
from tests.sync.sides import AURORA, Side, exchange, run
from tests.wording import said, says


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    (tmp_path / "mail").mkdir()
    monkeypatch.chdir(tmp_path / "mail")


def sync(side, *arguments):
    return side.run("sync", *arguments).stdout.splitlines()


def test_a_start_file_makes_a_copy_whose_entries_reach_the_office(stage, ashore, tmp_path):
    ashore.restore(stage.unenrolled)
    assert says(ashore.refused("sync", "pack"), commands.NONE_ENROLLED)
    assert sync(ashore, "enrol", "--ship", "aurora") == ["aurora-start-0001.pms"]
    with Database(tmp_path / "new.sqlite3") as database:
        ship = Side(database.name, database, tmp_path)
        assert ship.location in ship.run("sync", "unpack", "aurora-start-0001.pms").stderr
        ship.load(hours=run(1))
        assert sync(ship, "pack") == ["aurora-to-office-0001.pms"]
        assert one(ship.json("sync", "status"))["unacknowledged_entries"] == 1
        told = ashore.run("sync", "unpack", "aurora-to-office-0001.pms").stderr
        assert says(told, messages.FROM_SHIP, number=1, ship="Aurora")
        assert says(told, messages.NEW_ENTRIES, count=1)
        assert not says(told, messages.OUT_OF_STEP)
        assert sync(ashore, "pack") == ["aurora-to-ship-0002.pms"]
        sync(ship, "unpack", "aurora-to-ship-0002.pms")
        status = one(ship.json("sync", "status"))
    assert status.pop("received_made_at")
    assert status == {
        "ship": "Aurora",
        "made": 1,
        "acknowledged": 1,
        "unacknowledged_entries": 0,
        "received": 2,
        "format": formats.newest().number,
        "held_back_entries": 0,
        "held_back_values": {},
        "held_back_settings": [],
        "missing_engines": [],
        "missing_jobs": [],
        "due_later": [],
        "note": None,
    }
    assert ashore.standing("hours", "hours") == [0, 4000, 5980]


def test_the_office_packs_for_every_ship_unless_one_is_named(ashore):
    Path("out").mkdir()
    assert sync(ashore, "pack", "-o", "out") == [
        "out/aurora-to-ship-0002.pms",
        "out/borealis-to-ship-0002.pms",
    ]
    assert sync(ashore, "pack", "--ship", "Borealis", "-o", "hers") == ["hers"]
    assert says(
        ashore.refused("sync", "pack", "-o", "both.pms"), commands.SEVERAL_ENROLLED, count=2
    )
    assert "Aurora" in ashore.refused("sync", "pack", "--ship", "Aurore")


def test_ships_whose_names_look_alike_in_ascii_get_different_files(ashore):
    ashore.rename("ship", 1, "Нева")
    ashore.rename("ship", 2, "Волга")
    assert sync(ashore, "pack") == ["ship_2-to-ship-0002.pms", "ship_1-to-ship-0002.pms"]


def test_a_file_that_cannot_be_written_leaves_the_key_and_other_files_alone(ashore):
    Path("notes.txt").write_text("Mine")
    again = "sync", "enrol", "--ship", "Aurora", "--replace", "-o"
    assert says(ashore.refused(*again, "notes.txt"), commands.OTHER_FILE, path="notes.txt")
    assert "No such file" in ashore.refused(*again, "nowhere/start.pms")
    assert Path("notes.txt").read_text() == "Mine"


def test_only_its_owner_may_read_a_start_file_even_in_place_of_another_file(ashore):
    Path("old.pms").touch()
    Path("old.pms").chmod(0o644)
    for name in "new.pms", "old.pms":
        sync(ashore, "enrol", "--ship", "Aurora", "--replace", "-o", name)
        assert stat.S_IMODE(Path(name).stat().st_mode) == 0o600


def test_files_may_be_given_in_any_order_and_twice(stage, ashore):
    files = [ashore.file(stage.start_file)]
    for name in "Older", "Newer":
        ashore.rename("engine", 1, name, AURORA)
        files.append(ashore.file(ashore.pack(AURORA)))
    told = stage.blank.run("sync", "unpack", *reversed(files), files[1]).stderr
    assert len(said(told, messages.REPEATED_FROM_OFFICE)) == 1
    assert stage.blank.rows("engine")[0].name == "Newer"


def test_an_overtaken_package_brings_back_no_older_register(ashore, aboard):
    ashore.rename("engine", 1, "Older", AURORA)
    late = ashore.pack(AURORA)
    ashore.rename("engine", 1, "Newer", AURORA)
    aboard.unpack(ashore.pack(AURORA))
    aboard.unpack(late)
    assert aboard.rows("engine")[0].name == "Newer"


def test_a_change_undone_before_it_is_acknowledged_is_undone_on_board(ashore, aboard):
    for name in "Mistake", "Main":
        ashore.rename("engine", 1, name, AURORA)
        aboard.unpack(ashore.pack(AURORA))
        assert aboard.rows("engine")[0].name == name


def test_a_bad_file_does_not_stop_the_others_but_fails_the_command(ashore, aboard):
    aboard.save("stock", run(0, on_hand=2))
    result = ashore.invoke("sync", "unpack", "missing.pms", aboard.file(aboard.pack()))
    assert result.exit_code == 1
    assert says(
        result.stderr, messages.REFUSED, file="missing.pms", cause=os.strerror(errno.ENOENT)
    )
    assert ashore.standing("stock", "on_hand") == [2]


def test_the_start_file_unpacked_again_changes_nothing(stage, ashore, aboard):
    exchange(ashore, aboard)
    before = aboard.contents()
    assert says(
        aboard.run("sync", "unpack", aboard.file(stage.start_file)).stderr,
        messages.REPEATED_FROM_OFFICE,
    )
    assert aboard.contents() == before


def test_a_start_file_goes_into_no_database_with_other_data(stage, ashore):
    start = ashore.file(stage.start_file)
    assert says(
        stage.borealis.refused("sync", "unpack", start, "--replace"), messages.HOLDS_OTHER_DATA
    )
    assert says(ashore.refused("sync", "unpack", start), messages.FOR_THE_SHIP)
    ashore.restore(stage.unenrolled)
    assert says(ashore.refused("sync", "unpack", start), messages.HOLDS_OTHER_DATA)


def test_a_new_key_takes_consent_on_both_sides_and_keeps_every_entry(ashore, aboard):
    aboard.save("stock", run(0, on_hand=2))
    under_old_key = aboard.file(aboard.pack())
    assert says(ashore.refused("sync", "enrol", "--ship", "Aurora"), commands.ADD_REPLACE)
    (unused,) = sync(ashore, "enrol", "--ship", "Aurora", "--replace")
    (start,) = sync(ashore, "enrol", "--ship", "Aurora", "--replace")
    assert says(ashore.refused("sync", "unpack", under_old_key), messages.WRONG_SIGNATURE)
    assert says(aboard.refused("sync", "unpack", start), commands.ADD_REPLACE)
    assert not says(aboard.run("sync", "unpack", start, "--replace").stderr, messages.OUT_OF_STEP)
    assert says(aboard.refused("sync", "unpack", unused, "--replace"), messages.OLD_START_FILE)
    assert not ashore.unpack(aboard.pack()).out_of_step
    assert ashore.standing("stock", "on_hand") == [2]


def test_a_ship_was_last_heard_from_when_her_newest_package_was_made(ashore, aboard):
    def made_in(year):
        with patch("pmsapp.sync.packing.utc_now", lambda: new_year(year)):
            return aboard.pack()

    def new_year(year):
        return datetime.fromisoformat(f"{year}-01-01")

    older, newer, wrong_clock = map(made_in, (2020, 2021, 2999))
    ashore.unpack(newer)
    ashore.unpack(older)
    assert [tuple(row) for row in ashore.rows("contact")] == [(AURORA, new_year(2021), "package")]
    ashore.unpack(wrong_clock)
    assert new_year(2021) < ashore.rows("contact")[0].heard_at < new_year(2999)


def test_a_folder_that_is_missing_does_not_become_a_file(aboard):
    assert says(
        aboard.refused("sync", "pack", "-o", f"{aboard.folder}/outbox/"), commands.NO_FOLDER
    )
    assert not (aboard.folder / "outbox").exists()


def test_the_office_packs_for_a_retired_ship_only_if_she_is_named(ashore):
    ashore.load(ships={"ship": "Borealis", "retired": ashore.today})
    assert "borealis" not in ashore.run("sync", "pack", "-o", ashore.folder).stdout
    assert (
        "borealis" in ashore.run("sync", "pack", "--ship", "Borealis", "-o", ashore.folder).stdout
    )
