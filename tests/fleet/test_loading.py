"""A whole fleet and one ship are read by different statements, which must give the same rows."""

import uuid
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa

from pmsapp.fleet.snapshot import load_fleet
from pmsapp.logbook.kinds import Failure
from pmsapp.logbook.queries import standing
from pmsapp.logbook.stock import latest_counts
from pmsapp.register import models, rows
from tests.make_fleet import make_counts, make_fleet
from tests.office import OVERHAUL, RATES, TODAY, at, filled_once, on, sqlite_only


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
        *((4, 4, 0, "corrected apart"), (6, 4, 1, "higher edit"), (5, 4, 1, "lower edit")),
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
            assert list(found["cause"]) == ["untouched", "last of three", "higher edit"]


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


@pytest.mark.parametrize(
    ("model", "row"),
    [
        (models.Ship, rows.ShipRow),
        (models.EngineModel, rows.ModelRow),
        (models.Engine, rows.EngineRow),
        (models.PartType, rows.PartRow),
        (models.Job, rows.JobRow),
        (models.Component, rows.ComponentRow),
    ],
)
def test_the_registers_frames_have_every_stored_column(model, row):
    assert set(model.__table__.c.keys()) - {"name", "name_key"} <= row.types().keys()


RICH = {
    "ships": [RATES | {"series": "A", "imo": "9074729"}, {"ship": "Boreas", "retired": TODAY}],
    "engines": [
        {"warranty_until": "2027-01-01", "log_from_h": 0},
        {"engine": "Generator", "model": "G", "stop_share": 0.2},
        {"ship": "Boreas"},
    ],
    "parts": [
        {"quantity": 4, "parent": "Head", "wear_limit": 2, "part_cost": 10.5},
        {"part": "Head", "quantity": 2, "on_failure": "repair", "critical": "yes"},
        {"model": "G", "mean_life_h": 9000},
    ],
    "components": [{"position": 2, "serial": "007", "installed_at_h": 500}, {"position": 7}],
    "jobs": [
        {"job": "Lift", "part": "Head", "interval_h": 12000, "includes": "Survey | Overhaul"},
        OVERHAUL | {"ladder": "Top", "labour_h": 3},
        {"job": "Survey", "interval_months": 12, "fixed_date": "yes"},
        OVERHAUL | {"model": "G"},
    ],
    "schedules": [{"interval_h": 5000}, {"ship": "Boreas", "interval_h": 4000, "earlier_h": 3000}],
    "hours": [
        *(at(0), at(9000, cold_starts=3), at(0, ship="Boreas"), at(4000, ship="Boreas")),
        on("2016-06-01", 100, replaced_meter_h=10000),
    ],
    "failures": [at(3000, position=3, serial="A1"), on("2015-03-01"), at(700, part="Head")],
    "work": [at(6000), at(2000, job="Lift", position=1), at(7000, position=1, found_failed="yes")],
    "measurements": "ship,engine,part,position,date,value\nAurora,Main,Valve,1,2015-08-01,0.4\n",
    "postponements": [
        {"date": "2016-05-01", "reason": "No spare", "until_h": 13500},
        {
            "date": "2016-05-01",
            "reason": "At sea",
            "until_h": 12500,
            "position": 2,
            "capped": "yes",
        },
    ],
    "settings": "criterion,due_percent,due_days,stale_days,recent_use_days,weibull_min_failures,"
    "postpone_percent,postpone_days\nlong-run,20,10,30,60,4,25,90\n",
}
COUNTS = [
    {"date": "2016-01-01", "on_hand": 2},
    {"date": "2015-06-01", "on_hand": 1, "part": "Head"},
    {"date": "2015-01-01", "on_hand": 5},
]


def test_a_fleet_made_in_memory_is_the_one_that_is_imported(office):
    office.start(**RICH, stock=COUNTS)
    for until in (None, date(2015, 9, 1)):
        made = make_fleet(**RICH, log_until=until)
        with office.database.read() as session:
            loaded = load_fleet(session, TODAY, log_until=until)
            counts = latest_counts(session, loaded.register.ships.index)
        stamps = {"author": "", "recorded_at": 0}
        assert_same(
            *(
                replace(fleet, schedule_history=fleet.schedule_history.assign(**stamps))
                for fleet in (made, loaded)
            )
        )
        assert_same(make_counts(made, COUNTS), counts)


def assert_same(made, loaded):
    if isinstance(loaded, pd.DataFrame):
        pd.testing.assert_frame_equal(made, loaded)
    elif hasattr(loaded, "__dict__"):
        for name, value in vars(loaded).items():
            assert_same(getattr(made, name), value)
    else:
        np.testing.assert_equal(made, loaded)
