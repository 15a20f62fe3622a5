from uuid import uuid4

from pmsapp.logbook.identity import load_revisions
from pmsapp.logbook.kinds import HOURS
from tests.office import ago

SHIPS = [{"ship": "Aurora"}, {"ship": "Borealis"}]


def test_an_entry_is_compared_with_its_own_ships_corrections_and_those_that_a_uuid_can_mean(office):
    far, own = str(uuid4()), {"ship": "Aurora", "engine": "Standby"}
    places = [own | {"id": "a"}, SHIPS[1] | {"id": "b"}, SHIPS[1] | {"id": far}]
    office.start(
        ships=SHIPS,
        engines=[SHIPS[0], own, SHIPS[1]],
        hours=[place | ago(30 - n, 10 + n) for n, place in enumerate(places)],
    )
    office.load(hours=[place | ago(30 - n, 20 + n) for n, place in enumerate(places)])
    origins = {row.given_id: row.origin for row in office.rows("reading")}

    def corrected(*uuids):
        with office.database.read() as session:
            found = load_revisions(session, HOURS, [1], uuids)
        return set(found.loc[found["revision"] > 0, "hours"])

    assert corrected() == {20, 22}
    assert corrected(origins["b"]) == {20, 21, 22}
