"""Each write transaction records what it changed, without being asked to."""

import pytest
import sqlalchemy as sa

from pmsapp.core.changes import CHANGE_LOG, Change, Subject, changes_since, has_reached, read_mark
from pmsapp.core.db import Base
from pmsapp.core.recording import _rows_after, subject_of
from pmsapp.logbook.contacts import note_contact
from pmsapp.logbook.failure_reviews import review_failure
from pmsapp.logbook.kinds import KINDS
from pmsapp.register.kept import kept_register
from pmsapp.register.models import Ship
from tests.office import OVERHAUL, RATES, TODAY, ago, filled_once, sqlite_only

A, B = {"ship": "Aurora"}, {"ship": "Borealis"}
RENAME = "UPDATE ship SET name = 'Astra' WHERE id = 1"


@filled_once
def two(office):
    office.start(
        ships=[RATES | A, RATES | B],
        engines=[A, B],
        parts={"part_cost": 100, "stop_hours": 2, "shape": 2.5, "scale_h": 3000},
        jobs=OVERHAUL | {"labour_h": 2},
        hours=[ship | reading for ship in (A, B) for reading in (ago(400, 0), ago(10, 4000))],
    )


def mark_of(office):
    with office.database.read() as session:
        return read_mark(session)


def recorded(office, action):
    mark = mark_of(office)
    action()
    with office.database.read() as session:
        assert has_reached(session, mark)
        return changes_since(session, mark)


def written(office, action):
    """`action` is given the session, or is a statement."""

    def write():
        with office.database.write() as session:
            action(session) if callable(action) else session.execute(sa.text(action))

    return recorded(office, write)


def test_every_table_is_a_subject_or_working_state():
    """Add a new table to core/recording.py, or each write to it will empty every cache."""
    unknown = [name for name in Base.metadata.tables if subject_of(name) == Subject.ANYTHING]
    assert unknown == [CHANGE_LOG.name]
    assert all(subject_of(kind.model.__tablename__) == kind.model.__tablename__ for kind in KINDS)


def test_entries_are_recorded_by_kind_and_ship_with_their_rows_and_channel(two):
    tables = {
        "hours": [B | ago(3, 4010), B | ago(2, 4020), A | ago(1, 4030)],
        "stock": B | {"date": TODAY, "on_hand": 1},
    }
    assert recorded(two, lambda: two.load(**tables)) == [
        Change("reading", 2, 5, 6, "import"),
        Change("reading", 1, 7, 7, "import"),
        Change("stock_count", 2, 1, 1, "import"),
    ]
    assert recorded(two, lambda: two.load(**tables)) == []


def test_an_interval_names_its_ship_and_an_analysis_changes_no_interval(two):
    changes = recorded(two, lambda: two.load(schedules=B | {"interval_h": 5000}))
    assert changes == [Change(Subject.INTERVALS, 2, 1, 1)]
    assert recorded(two, lambda: two.run("optimise")) == [Change(Subject.RUNS, None, 1, 1)]
    changes = recorded(two, lambda: two.run("approve", "--ship", "Aurora"))
    assert {(c.subject, c.ship_id) for c in changes} == {("intervals", 1), ("decisions", 1)}


def test_what_the_orm_has_not_yet_flushed_is_recorded_too(two):
    two.load(failures=B | ago(1))
    uuid = two.rows("failure")[0].uuid
    changes = written(two, lambda session: review_failure(session, uuid, "", "x", closed=True))
    assert changes == [Change(Subject.REVIEWS, 2, 1, 1)]


@pytest.mark.parametrize(
    ("statement", "subject"),
    [
        (RENAME, Subject.REGISTER),
        ("delete from component where id = 1", Subject.REGISTER),
        ("INSERT INTO fleet_setting (name, value) VALUES ('a', 'b')", Subject.SETTINGS),
        ("INSERT INTO schedule (engine_id, job_id) VALUES (1, 1)", Subject.INTERVALS),
        (f"WITH one AS (SELECT 1) {RENAME}", Subject.ANYTHING),
        (f"/* by hand */ {RENAME}", Subject.ANYTHING),
        ("UPDATE alembic_version SET version_num = version_num", Subject.ANYTHING),
    ],
)
def test_a_statement_that_names_no_ship_is_recorded_for_all(two, statement, subject):
    assert written(two, statement) == [Change(subject)]


def test_what_changes_no_result_is_not_recorded(two):
    def undone(session):
        session.execute(sa.text(RENAME))
        session.rollback()

    mark = mark_of(two)
    two.run("token", "add", "--ship", "Aurora")
    two.run("import", two.files(hours=ago(1, 4100)), "--dry-run")
    for action in (undone, lambda s: note_contact(s, 1, "api"), f"{RENAME} AND id = 2", "SELECT 1"):
        written(two, action)
    assert mark_of(two) == mark


def test_the_kept_register_follows_a_change_before_its_commit_and_after_its_rollback(two):
    def name(session):
        return kept_register(session).ships["ship"][1]

    for commit, after in ((False, "Aurora"), (True, "Astra")):
        with two.database.write() as session:
            assert name(session) == "Aurora"
            session.get(Ship, 1).name = "Astra"
            assert name(session) == "Astra"
            if not commit:
                session.rollback()
        with two.database.read() as session:
            assert name(session) == after


@sqlite_only
def test_recording_reads_only_the_new_rows(office):
    numbered = [*(kind.model.__tablename__ for kind in KINDS), "ruling", "failure_review"]
    with office.database.read() as session:
        for name in numbered:
            query = _rows_after(Base.metadata.tables[name]).compile(office.database.engine)
            plan = session.connection().exec_driver_sql(f"EXPLAIN QUERY PLAN {query}", (0,))
            assert not [step.detail for step in plan if step.detail.startswith("SCAN")]
