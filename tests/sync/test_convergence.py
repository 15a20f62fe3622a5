"""Whatever the mail does, the office and each ship end with the same logbook and due list.

PMS_TEST_VOYAGES=100 runs that many more seeds of each kind.
"""

import os

import pytest

from tests.conftest import BACKENDS
from tests.sync.sides import AURORA, BOREALIS, FLEET, Side
from tests.sync.voyage import MARKED, Voyage, marks_in

MORE = range(100, 100 + int(os.environ.get("PMS_TEST_VOYAGES", "0")))


def shared_rows(logbook, voyage):
    """Under an id that both sides used, each keeps its own first row. Revisions carry both."""
    return {
        table: [row for row in rows if row.get("uuid") not in voyage.shared_ids]
        for table, rows in logbook.items()
    }


def check_record(voyage, ship_id):
    logbooks = [side.logbook(ship_id) for side in (voyage.office, voyage.ships[ship_id])]
    assert shared_rows(logbooks[0], voyage) == shared_rows(logbooks[1], voyage)
    for logbook in logbooks:
        found = marks_in(logbook)
        expected = {mark: of for mark, of in voyage.accepted.items() if of[0] == ship_id}
        # After a restore, late mail may bring back what both sides had lost.
        assert (
            found.keys() >= expected.keys() if voyage.restores else found.keys() == expected.keys()
        )
        for mark, (_, table, withdraws) in expected.items():
            rows = [row for row in found[mark] if row["uuid"] not in voyage.shared_ids]
            (row,) = rows or found[mark]
            assert row["withdrawn"] if withdraws else float(row[MARKED[table]]) == mark


def check_agreement(voyage):
    office = voyage.office
    for ship_id, ship in voyage.ships.items():
        check_record(voyage, ship_id)
        assert ship.due_list(ship_id) == office.due_list(ship_id)
        cases = office.cases(ship_id)
        assert ship.cases(ship_id) == cases
        voyage.tally.update(case.kind.name for case in cases)
        assert [row.id for row in ship.rows("ship")] == [ship_id]
        assert {row.ship_id for row in ship.rows("engine")} == {ship_id}
        for sender in office, ship:
            body = office.opened(sender.pack(ship_id))
            assert (body.rows, body.state, body.whole) == ({}, None, False)


def sail(seed, office, stage, *, restores):
    voyage = Voyage(
        seed, office, {AURORA: stage.aurora, BOREALIS: stage.borealis}, restores=restores
    )
    voyage.sail()
    voyage.calm(rounds=4 if restores else 2)
    while voyage.mail and not restores:
        voyage.deliver()
    check_agreement(voyage)
    print(dict(voyage.tally))
    return voyage


@pytest.mark.parametrize("seed", [1, *MORE])
def test_lost_repeated_and_late_packages_end_in_one_logbook(stage, seed):
    assert not sail(seed, stage.office, stage, restores=False).fell_back


@pytest.mark.parametrize("seed", [2, *MORE])
def test_the_sides_agree_again_after_restores(stage, seed):
    sail(seed, stage.office, stage, restores=True)


@pytest.mark.parametrize("backend", BACKENDS[-1:], indirect=True)
def test_the_office_may_be_on_postgresql(backend, office, stage):
    ashore = Side(office.location, office.database, office.folder, stay_connected=True)
    ashore.load(**FLEET)
    for name, ship in ("Aurora", stage.aurora), ("Borealis", stage.borealis):
        ship.restore(stage.empty)
        ship.unpack(ashore.enrol(name))
    assert not sail(backend, ashore, stage, restores=False).fell_back
