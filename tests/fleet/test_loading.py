"""A whole fleet and one ship are read by different statements, which must give the same rows."""

import uuid

import pandas as pd
import sqlalchemy as sa

from pmsapp.fleet.snapshot import load_fleet
from pmsapp.logbook.kinds import Failure
from pmsapp.logbook.queries import standing
from tests.office import OVERHAUL, TODAY, at, filled_once, sqlite_only


@filled_once
def fleet(office):
    office.start(
        ships=[{}, {"ship": "Boreas"}],
        engines=[{}, {"ship": "Boreas"}],
        parts={"quantity": 4},
        jobs=OVERHAUL,
        hours=[at(hours, ship=ship) for ship in ("Aurora", "Boreas") for hours in (0, 9000)],
        failures=[at(100, cause="untouched"), at(100, ship="Boreas", cause="hers")],
    )


def test_the_same_revisions_stand_among_thousands_of_engines(fleet):
    stored = {row.cause: row._asdict() for row in fleet.rows("failure")}
    own, other = stored["untouched"]["engine_id"], stored["hers"]["engine_id"]
    # Each has a number for its UUID, its origin, its revision and its cause.
    revisions = [
        *((1, 1, 0, "corrected twice"), (2, 1, 1, "then again"), (3, 1, 2, "last of three")),
        *((4, 4, 0, "corrected apart"), (6, 4, 1, "higher rival"), (5, 4, 1, "lower rival")),
        *((7, 7, 0, "taken back"), (8, 7, 1, "withdrawal")),
    ]
    with fleet.database.write() as session:
        template = dict(session.execute(sa.select(Failure.__table__)).mappings().first())
        for number, first, revision, cause in revisions:
            name, origin = (str(uuid.UUID(int=n)) for n in (number, first))
            row = template | {"seq": 100 + number, "engine_id": own, "cause": cause}
            row |= {"uuid": name, "origin": origin, "supersedes": origin if revision else None}
            row |= {"revision": revision, "withdrawn": cause == "withdrawal"}
            session.execute(sa.insert(Failure), row)
    with fleet.database.read() as session:
        for engines in ([own], {own, *range(-1, 2000)} - {other}):
            found = standing(session, Failure, ["cause"], engines)
            assert list(found["cause"]) == ["untouched", "last of three", "higher rival"]


def test_one_ship_has_the_register_that_she_has_in_the_whole_fleet(fleet):
    with fleet.database.read() as session:
        hers = load_fleet(session, TODAY, ship="Boreas").register
        expected = load_fleet(session, TODAY).register.only("Boreas")
    assert len(hers.components) == 4
    for name, frame in vars(expected).items():
        pd.testing.assert_frame_equal(getattr(hers, name), frame)


@sqlite_only
def test_one_ship_is_read_without_a_pass_over_the_large_tables(fleet):
    statements = []
    with fleet.database.read() as session:
        connection = session.connection()
        sa.event.listen(connection, "before_cursor_execute", lambda *a: statements.append(a[2:4]))
        load_fleet(session, TODAY, ship="Boreas")
        steps = [
            step.detail.split()
            for statement, given in list(statements)
            if "0 = 1" not in statement
            for step in connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {statement}", given)
        ]
    scanned, searched = ({s[1] for s in steps if s[0] == way} for way in ("SCAN", "SEARCH"))
    assert searched >= {"component", "schedule", "reading", "work", "failure"}
    assert scanned <= {"ship", "engine", "engine_model", "part_type", "job", "job_include"}
