"""A ship on 62f6e24 does not know that a machine has no meter, and may send hours for it."""

from tests.releases.old_release import assert_at_rest, exchange
from tests.sync.sides import run

BOAT = {"engine": "Boat"}


def test_her_hours_are_kept_and_she_learns_of_it_with_her_upgrade(new_office, old_ship):
    office, ship = new_office, old_ship
    office.load(
        engines=BOAT | {"model": "B", "metered": "no"},
        parts={"model": "B", "part": "Hook"},
        jobs={"model": "B", "part": "Hook", "job": "Grease", "interval_months": 1},
    )
    exchange(office, ship)
    assert office.status()["held_back_values"] == {"metered": 1}

    ship.load(hours=run(50, **BOAT), work=run(40, job="Grease", **BOAT))
    assert not exchange(office, ship, rounds=2)
    assert_at_rest(office, ship)
    assert (5000,) in office.standing("reading", "hours")
    item = office.due(job="Grease")
    assert (item["status"], item["since_h"], item["stale"]) == ("overdue", None, False)

    ship.upgrade()
    assert not exchange(office, ship, rounds=2)
    assert_at_rest(office, ship)
    assert ship.due(job="Grease") == item
    assert office.status()["held_back_values"] == {}
    for side in office, ship:
        side.run("check")
