"""Upgrading a database in which every table and column has a value."""

import pytest

import pmsapp.admin.every_table  # noqa: F401
from pmsapp.core import schema
from pmsapp.core.db import Base
from tests import full_database
from tests.full_database import VERSIONS
from tests.office import ago

# What the rows from before a format must have in the columns that it adds, other than nothing.
_FILLED_IN = {
    "analysis_run": {"automatic": False},
    "engine": {"metered": True},
    "analysis_task": {"automatic": False},
    "sync_link": {
        **dict.fromkeys(("their_format", "complete_format", "state_format"), 1),
        **{name: {} for name in ("register_needs", "also_held")},
    },
}


def test_the_full_database_has_a_value_in_every_column_of_the_newest_format():
    """A new migration needs a file of its own in full_database/, with rows for what it adds."""
    assert VERSIONS[-1] == schema.known_versions()[-1]
    rows = full_database.rows_written(VERSIONS[-1])
    filled = {(table, column) for table in rows for row in rows[table] for column in row}
    tables = Base.metadata.tables.values()
    assert {(table.name, column.name) for table in tables for column in table.c} == filled


@pytest.mark.parametrize("version", [VERSIONS[0], VERSIONS[-1]])
def test_a_full_database_keeps_every_value_through_the_upgrade_and_then_works(bare, version):
    full_database.fill(bare.database, version)
    assert schema.stored_version(bare.database) == version
    bare.run("upgrade")

    found = full_database.contents(bare.database)
    assert found.pop("alembic_version") == [{"version_num": schema.known_versions()[-1]}]
    written = full_database.rows_written(version)
    # The upgrade adds to the change log, and so does filling the tables of a later format.
    changes = found.pop("change_log")
    assert [change["subject"] for change in changes[:2]] == ["anything", "runs"]
    assert all(change in changes for change in written.pop("change_log", []))
    for table, rows in found.items():
        stated = [{name: v for name, v in row.items() if v is not None} for row in rows]
        assert stated == [_FILLED_IN.get(table, {}) | row for row in written.pop(table, [])], table
    assert written == {}

    bare.run("check")
    if version != VERSIONS[-1]:
        assert bare.due(job="Overhaul")["current_h"] == 7000
        bare.load(hours=ago(1, 500, ship="Ålesund Star"))
        assert "Overhaul" in {job["job"] for job in bare.json("optimise")}
