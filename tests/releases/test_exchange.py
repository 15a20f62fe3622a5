"""Today's release exchanges packages with the real release 62f6e24."""

from pathlib import Path

import pytest

from pmsapp.sync import formats, messages
from tests.releases.old_release import assert_at_rest, exchange
from tests.sync.sides import FLEET, run
from tests.wording import says

PHOTO = Path(__file__).with_name("62f6e24") / "photo.jpg"
SHARED = "0d5c7a52-3f0e-4b8e-9c55-1f6a2b7e9d01"
WEEKLY = {"job": "Grease", "interval_days": 7}


def format_of(path):
    return int(path.read_bytes().partition(b"\n")[0].split()[-1])


def due(side):
    keys = "engine", "job", "position", "status", "due_h", "due_date"
    return [[row[key] for key in keys] for row in side.json("due", "--all", "--ship", "Aurora")]


def test_it_is_the_old_code_that_runs(old_release, old_ship):
    assert "format" not in old_ship.status()
    files = [Path(file) for file in old_release.call("loaded_files")]
    assert old_release.folder / "pmsapp/exchange/sync/envelope.py" in files
    assert all(file.is_relative_to(old_release.folder) for file in files)


def test_the_upgraded_office_has_the_same_digest_of_its_state(new_office, old_ship):
    new_office.pack()
    assert len(set(new_office.query("SELECT state_digest FROM sync_package"))) == 1


@pytest.mark.parametrize("upgraded", ["office", "ship"])
def test_entries_corrections_and_photos_pass_before_and_after_each_upgrade(
    old_release, old_office, old_ship, upgraded
):
    office, ship = old_office, old_ship
    ship.load(failures=run(4, position=1, id=SHARED, description="Leak"))
    assert old_release.call("add_photo", ship.location, SHARED, PHOTO)
    first, last = (office, ship) if upgraded == "office" else (ship, office)
    first.upgrade()
    office.load(
        schedules={"interval_h": 5000},
        work=[run(3, id="a", note="Ashore"), run(2, id="b", position=2)],
        measurements=run(3, part="Liner", value=1.5),
    )
    ship.load(hours=run(1), stock={"date": ship.today, "on_hand": 2})
    assert not exchange(office, ship)
    ship.load(work=[run(3, id="a", note="On board"), run(2, id="b", position=2, withdrawn="yes")])
    office.load(failures=run(4, position=2, id=SHARED, description="Crack"))
    assert not exchange(office, ship, rounds=2)
    assert_at_rest(office, ship)
    for side in office, ship:
        assert side.standing("work", "note") == [("On board",)]
        assert ("Crack",) in side.standing("failure", "description")
        assert side.standing("stock_count", "on_hand") == [(2,)]
        assert side.standing("measurement", "value") == [(1.5,)]
        assert side.query("SELECT count(*) FROM photo") == [(1,)]
        assert format_of(side.pack()) == 1
    assert due(ship) == due(office)

    last.upgrade()
    assert not exchange(office, ship, rounds=2)
    assert_at_rest(office, ship)
    assert format_of(office.pack()) == format_of(ship.pack()) == formats.newest().number
    assert due(ship) == due(office)
    for side in office, ship:
        side.run("check")


def test_both_releases_make_the_same_two_versions_of_an_id_used_twice(new_office, old_ship):
    for side, number in (new_office, 1), (old_ship, 2):
        side.load(
            hours=run(2, id="h", cold_starts=number),
            failures=run(9, id="f", position=number),
            work=run(8, id="w", labour_h=number),
            measurements=run(7, id="m", part="Liner", value=number),
            stock={"date": side.today, "id": "s", "on_hand": number},
            postponements={"date": side.today, "id": "p", "reason": number, "until_h": 12000},
        )
    for_ship, for_office = new_office.pack(), old_ship.pack()
    old_ship.unpack(for_ship)
    new_office.unpack(for_office)
    for table in "reading", "failure", "work", "measurement", "stock_count", "postponement":
        made = f"SELECT uuid FROM {table} WHERE revision > 0 ORDER BY uuid"
        assert len(old_ship.query(made)) == 2
        assert new_office.query(made) == old_ship.query(made), table


def test_a_start_file_suits_the_old_release_if_that_can_hold_all_her_data(install, old_release):
    office, ship = install("office"), install("ship", old_release)
    office.load(**FLEET)
    ship.unpack(office.enrol())
    assert due(ship) == due(office)


@pytest.mark.parametrize(
    "new", [{"jobs": {"job": "Drain", "interval_days": 7}}, {"work": run(3, done_by="Fitter")}]
)
def test_a_start_file_with_newer_data_needs_format_1_for_the_old_release(install, old_release, new):
    office, ship = install("office"), install("ship", old_release)
    office.load(**FLEET)
    office.load(**new)
    assert ship.invoke("sync", "unpack", office.enrol()).exit_code == 1
    ship.unpack(office.enrol("--replace", "--format", 1))
    assert not exchange(office, ship)
    assert due(ship) == [line for line in due(office) if line[1] != "Drain"]
    assert format_of(office.enrol("--replace")) == 1


def test_the_office_is_told_that_she_has_only_the_hours_of_a_job_with_days(new_office, old_ship):
    office, ship = new_office, old_ship
    office.load(jobs=WEEKLY | {"interval_h": 500, "fixed_date": "yes"}, work=run(9, job="Grease"))
    assert not exchange(office, ship, rounds=2)
    assert_at_rest(office, ship)
    statuses = [
        {row[3] for row in due(side) if row[:2] == ["Main", "Grease"]} for side in (office, ship)
    ]
    assert statuses == [{"overdue"}, {"ok"}]
    assert says(office.status()["note"], messages.DUE_LATER, count=1)

    ship.upgrade()
    assert not exchange(office, ship, rounds=2)
    assert due(ship) == due(office)
    assert office.status()["note"] is None


class TestAJobThatSheCannotTake:
    def test_it_is_held_back_with_its_entries_until_her_upgrade(self, new_office, old_ship):
        office, ship = new_office, old_ship
        office.load(
            jobs=[WEEKLY, {"includes": "Grease"}],
            work=[run(5, job="Grease"), run(4, position=1)],
        )
        assert not exchange(office, ship, rounds=2)
        assert_at_rest(office, ship)
        assert "Grease" not in {row[1] for row in due(ship)}
        assert len(ship.standing("work", "date")) == 1
        status = office.status()
        assert {job["engine"] for job in status["missing_jobs"]} == {"Main", "Aux"}
        assert (status["format"], status["held_back_entries"]) == (1, 1)
        told = office.run("sync", "pack", "-o", office.folder).stderr
        assert says(told, messages.JOBS_LACKING, count=2)

        late = ship.pack()
        ship.upgrade()
        assert not exchange(office, ship)
        assert due(ship) == due(office)
        office.unpack(late)
        assert not exchange(office, ship)
        assert_at_rest(office, ship)
        assert (office.status()["missing_jobs"], office.status()["note"]) == ([], None)

    def test_entries_that_she_has_for_it_cause_no_resending(self, new_office, old_ship):
        office, ship = new_office, old_ship
        office.load(jobs={"job": "Grease", "interval_months": 2}, work=run(9, job="Grease"))
        exchange(office, ship)
        ship.load(work=run(5, job="Grease"))
        office.load(jobs=WEEKLY)
        office.load(work=run(1, job="Grease"))
        assert not exchange(office, ship, rounds=2)
        assert_at_rest(office, ship)
        assert "Grease" not in {row[1] for row in due(ship)}
        assert [len(side.standing("work", "date")) for side in (office, ship)] == [3, 2]
        assert {job["job"] for job in office.status()["missing_jobs"]} == {"Grease"}

        office.load(jobs={"job": "Grease", "interval_months": 3})
        ship.unpack(office.pack())
        assert due(ship) == due(office)
        assert not exchange(office, ship)
        assert_at_rest(office, ship)

    def test_her_upgrade_causes_no_resending_whoever_writes_first(self, new_office, old_ship):
        office, ship = new_office, old_ship
        office.load(jobs={"job": "Grease", "interval_months": 2}, work=run(9, job="Grease"))
        exchange(office, ship, rounds=2)
        office.load(jobs=WEEKLY, work=run(1, job="Grease"))
        exchange(office, ship, rounds=2)
        ship.upgrade()
        ship.unpack(office.pack())
        assert not exchange(office, ship, rounds=2)
        assert_at_rest(office, ship)
        assert due(ship) == due(office)
        assert office.query("SELECT also_held FROM sync_link") == [("{}",)]

    def test_a_new_copy_starts_without_the_entries_that_her_lost_one_had(
        self, new_office, old_ship, install, old_release
    ):
        office, ship = new_office, install("new computer", old_release)
        office.load(jobs={"job": "Grease", "interval_months": 2}, work=run(9, job="Grease"))
        exchange(office, old_ship, rounds=2)
        office.load(jobs=WEEKLY)
        exchange(office, old_ship)
        ship.unpack(office.enrol("--replace"))
        exchange(office, ship, rounds=2)
        assert_at_rest(office, ship)
        assert office.status()["held_back_entries"] == 1
        ship.upgrade()
        assert not exchange(office, ship, rounds=2)
        assert ship.standing("work", "uuid") == office.standing("work", "uuid")

    def test_she_may_be_put_back_to_the_old_release(self, new_office, old_ship):
        office, ship = new_office, old_ship
        office.load(jobs=WEEKLY, work=run(5, job="Grease"))
        backup = ship.backup()
        ship.upgrade()
        exchange(office, ship, rounds=2)
        ship.load(work=[run(2, job="Grease"), run(1)])
        exchange(office, ship)
        ship.restore(backup)
        assert ship.invoke("sync", "unpack", office.pack()).exit_code == 1
        exchange(office, ship, rounds=3)
        assert_at_rest(office, ship)
        assert len(ship.standing("work", "date")) == 1
        ship.upgrade()
        assert not exchange(office, ship, rounds=2)
        assert ship.standing("work", "uuid") == office.standing("work", "uuid")

    def test_the_office_may_be_put_back_to_the_old_release(self, old_office, old_ship):
        office, ship = old_office, old_ship
        backup = office.backup()
        office.upgrade()
        ship.upgrade()
        office.load(jobs=WEEKLY)
        exchange(office, ship, rounds=2)
        ship.load(work=[run(2, job="Grease"), run(1)])
        office.restore(backup)
        assert office.invoke("sync", "unpack", ship.pack()).exit_code == 1
        ship.unpack(office.pack())
        exchange(office, ship, rounds=3)
        assert_at_rest(office, ship)
        assert [len(side.standing("work", "date")) for side in (office, ship)] == [1, 2]
        assert says(ship.status()["note"], messages.OFFICE_IS_OLDER, number=1)
