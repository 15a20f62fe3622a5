"""Who did a job reaches a ship on 62f6e24 after her upgrade, and outlasts her corrections."""

from tests.releases.old_release import assert_at_rest, exchange
from tests.sync.sides import run


def test_her_correction_keeps_it_and_she_gets_it_when_she_upgrades(new_office, old_ship):
    office, ship = new_office, old_ship
    office.load(work=run(3, id="a", note="Ashore", done_by="Maker's fitter"))
    exchange(office, ship)
    assert office.status()["held_back_values"] == {"done_by": 1}

    ship.load(work=run(3, id="a", note="On board"))
    exchange(office, ship, rounds=2)
    assert_at_rest(office, ship)
    both = [("On board", "Maker's fitter")]
    assert office.standing("work", "note, done_by")[-1:] == both

    ship.upgrade()
    exchange(office, ship, rounds=3)
    assert_at_rest(office, ship)
    assert ship.standing("work", "note, done_by")[-1:] == both
    assert office.standing("work", "note, done_by") == ship.standing("work", "note, done_by")
    assert office.status()["held_back_values"] == {}
