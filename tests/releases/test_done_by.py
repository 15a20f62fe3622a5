"""Who did a job reaches a ship on 62f6e24 after her upgrade, and outlasts her corrections."""

from pmsapp.logbook.disagreements.finding import find_disagreements
from pmsapp.register.queries import load_register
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


def test_a_correction_made_while_the_value_arrives_is_no_disagreement(new_office, old_ship):
    office, ship = new_office, old_ship
    office.load(work=run(3, id="a", note="First", done_by="Maker's fitter"))
    exchange(office, ship)
    ship.upgrade()
    exchange(office, ship)
    assert ship.standing("work", "note, done_by")[-1:] == [("First", "Maker's fitter")]

    office.load(work=run(3, id="a", note="Second"))
    exchange(office, ship, rounds=2)
    for side in office, ship:
        assert side.standing("work", "note, done_by")[-1:] == [("Second", "Maker's fitter")]
        with side.database.read() as session:
            assert find_disagreements(session, load_register(session), side.today) == []
