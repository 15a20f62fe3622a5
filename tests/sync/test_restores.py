"""Either side may be put back to a backup."""

import pytest

from pmsapp.cache.fleet_views import DUE
from pmsapp.cache.store import Cache
from pmsapp.logbook.failure_reviews import review_failure
from pmsapp.sync import messages
from pmsapp.sync.envelope import PackageError
from tests.sync.sides import AURORA, exchange, run
from tests.wording import says


def count(side, on_hand, **more):
    side.save("stock", run(0, on_hand=on_hand, **more))


def assert_in_step(ashore, aboard, counts):
    assert ashore.standing("stock", "on_hand") == counts
    assert aboard.logbook() == ashore.logbook()
    assert aboard.packed().entries == ashore.packed(AURORA).entries == 0


@pytest.mark.parametrize("which", ["office", "aurora"])
def test_a_restored_side_gets_back_all_that_the_other_has(stage, ashore, aboard, which):
    restored = getattr(stage, which)
    backup = restored.backup()
    count(aboard, 1)
    count(ashore, 2)
    exchange(ashore, aboard, rounds=2)
    restored.restore(backup)
    # It takes the place in the table that a lost entry had.
    count(restored, 3)
    assert says(ashore.unpack(aboard.pack()).message, messages.OUT_OF_STEP)
    exchange(ashore, aboard, rounds=3)
    assert_in_step(ashore, aboard, [1, 2, 3])


def test_a_ship_may_start_again_from_her_start_file(stage, ashore, aboard):
    count(aboard, 1)
    ashore.rename("engine", 1, "Renamed", AURORA)
    exchange(ashore, aboard, rounds=3)
    anew = stage.blank
    anew.unpack(stage.start_file)
    exchange(ashore, anew, rounds=2)
    assert anew.rows("engine")[0].name == "Renamed"
    assert anew.packed().number == 5, "beyond her three from before"
    assert_in_step(ashore, anew, [1])


def test_the_ship_follows_the_register_of_a_restored_office(ashore, aboard):
    backup = ashore.backup()
    ashore.rename("engine", 1, "Renamed", AURORA)
    ashore.save("engines", {"engine": "Pump"})
    exchange(ashore, aboard, rounds=2)
    ashore.restore(backup)
    exchange(ashore, aboard)
    assert {item["engine"] for item in aboard.due_list()} == {"Main", "Aux"}


def test_her_pages_follow_an_interval_that_a_restored_office_has_lost(ashore, aboard):
    """No row of the intervals' history says so."""
    backup, cache = ashore.backup(), Cache()

    def shown():
        with cache.read(aboard.database, aboard.today) as cached:
            due = cached.rows(DUE)
        return set(due.loc[(due["engine"] == "Main") & (due["job"] == "Overhaul"), "current_h"])

    ashore.load(schedules={"interval_h": 7000, "reference": "Class letter"})
    exchange(ashore, aboard, rounds=2)
    assert shown() == {7000}
    ashore.restore(backup)
    exchange(ashore, aboard)
    assert shown() == {6000}


def test_a_review_that_comes_back_does_not_undo_a_later_one(ashore, aboard):
    def review(*, closed):
        with ashore.database.write() as session:
            review_failure(session, aboard.rows("failure")[0].uuid, "", "clerk", closed=closed)

    aboard.save("failures", run(1))
    exchange(ashore, aboard)
    backup = ashore.backup()
    review(closed=False)
    exchange(ashore, aboard)
    ashore.restore(backup)
    review(closed=True)
    exchange(ashore, aboard, rounds=3)
    assert ashore.standing("failures", "closed") == aboard.standing("failures", "closed") == [True]


@pytest.fixture
def lost_part(ashore, aboard):
    """The ship has counted a part that the office no longer knows."""
    backup = ashore.backup()
    ashore.save("parts", {"part": "Nozzle"})
    exchange(ashore, aboard)
    count(aboard, 1, part="Nozzle")
    ashore.restore(backup)


@pytest.mark.usefixtures("lost_part")
def test_entries_for_a_lost_part_are_refused_until_it_is_entered_again(ashore, aboard):
    assert says(
        ashore.refused("sync", "unpack", aboard.file(aboard.pack())),
        messages.LOST_PART,
        name="Nozzle",
    )
    aboard.unpack(ashore.pack(AURORA))
    ashore.save("parts", {"part": "Nozzle"})
    exchange(ashore, aboard, rounds=2)
    assert ashore.standing("stock", "part") == ["Nozzle"]
    assert aboard.rows("part_type")[-1] == ashore.rows("part_type")[-1]


@pytest.mark.usefixtures("lost_part")
def test_entries_never_pass_to_a_part_that_has_taken_the_id_of_a_lost_one(stage, ashore, aboard):
    ashore.save("parts", {"part": "Bearing"})
    assert ashore.rows("part_type")[-1].id == aboard.rows("part_type")[-1].id
    for receiver, sender in (ashore, aboard), (aboard, ashore):
        with pytest.raises(PackageError) as refusal:
            receiver.unpack(sender.pack(AURORA))
        assert says(refusal.value.message, messages.LOST_PART, name="Nozzle")
    assert aboard.standing("stock", "part") == ["Nozzle"]
    stage.blank.unpack(ashore.enrol(replace=True))
    exchange(ashore, stage.blank)
    assert_in_step(ashore, stage.blank, [])


@pytest.mark.usefixtures("lost_part")
def test_entries_never_pass_to_a_namesake_of_another_model(ashore, aboard):
    ashore.save("parts", {"model": "Bowmaster", "part": "Nozzle"})
    with pytest.raises(PackageError) as refusal:
        ashore.unpack(aboard.pack())
    assert says(refusal.value.message, messages.LOST_PART, name="Nozzle")
