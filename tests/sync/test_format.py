"""Whatever is stored is in a format or declared local, and a released format never changes.

The files in `format_1` hold invented data and a throwaway key. They are never made anew.
"""

import hashlib
import json
from dataclasses import fields
from pathlib import Path

import pytest
import sqlalchemy as sa

from pmsapp.core.db import Base
from pmsapp.core.fields import NUMERIC
from pmsapp.register.policy import Policy, store_policy
from pmsapp.sync import envelope, formats, messages, state
from pmsapp.sync.formats.declaring import WiderColumn
from pmsapp.sync.formats.local import LOCAL_COLUMNS, LOCAL_SETTINGS, LOCAL_TABLES
from pmsapp.sync.photo_rows import PHOTOS
from pmsapp.sync.streams import ENTRIES, STREAMS
from tests.sync.sides import AURORA, CLERK
from tests.wording import says

FILES = Path(__file__).with_name("format_1")
NEWEST = formats.newest()
WHERE = f"pmsapp/sync/formats/format_{NEWEST.number}.py (a new format, if that one is released)"
OR_LOCAL = "If it must never be sent, name it in pmsapp/sync/formats/local.py."
RELEASED = {1: "553cee9927f91ef9"}
"""Add a format's digest here when it is released."""


def written(column):
    """A stored column as a format declares it, without a range."""
    kind = "uuid" if isinstance(column.type, sa.Uuid) else column.type.python_type.__name__.lower()
    return f"{column.name}:{kind}{'?' * column.nullable}"


def test_every_table_is_in_a_format_or_local():
    for name in sorted(Base.metadata.tables.keys() - NEWEST.tables.keys() - LOCAL_TABLES):
        pytest.fail(
            f'No package carries the table {name}. For a kind of entry, add NewKind("{name}", '
            f'"engine_id:int date:date ...") to {WHERE}. {OR_LOCAL}'
        )
    assert {*NEWEST.tables, *LOCAL_TABLES} == Base.metadata.tables.keys()
    assert LOCAL_TABLES.isdisjoint(NEWEST.tables)


def test_every_table_of_the_format_is_sent(ashore):
    with ashore.database.read() as session:
        owned = state.stored_rows(session, AURORA)
    assert {*owned, *(stream.name for stream in (*STREAMS, PHOTOS))} == NEWEST.tables.keys()


@pytest.mark.parametrize("table", NEWEST.tables.values(), ids=NEWEST.tables)
def test_every_column_is_in_a_format_or_local(table):
    declared = {f"{c.name}:{c.type}{'?' * c.nullable}" for c in table.columns}
    stored = [
        column
        for column in Base.metadata.tables[table.name].columns
        if column.name != "seq" and f"{table.name}.{column.name}" not in LOCAL_COLUMNS
    ]
    for column in stored:
        term = "WiderColumn" if column.name in table.names else "NewColumn"
        assert written(column) in declared, (
            f"No package carries {table.name}.{column.name} as it is stored. Add "
            f'{term}("{table.name}", "{written(column)}") to {WHERE}. {OR_LOCAL}'
        )
    assert len(stored) == len(table.columns), "the format has a column that is not stored"
    for column in table.added:
        assert column.nullable or column.otherwise is not None, (
            f"Give {table.name}.{column.name} `otherwise=`: the value that its migration stores."
        )


def test_no_column_is_added_to_rows_that_can_be_neither_replaced_nor_corrected():
    for name in "failure_review", "ruling", "photo", "schedule_change":
        assert not NEWEST.tables[name].added, "A row that was sent could never gain the value."


def test_only_entries_machines_parts_and_jobs_are_held_back_by_a_rule():
    allowed = {*state.SUBJECTS, *(stream.name for stream in ENTRIES.values())}
    assert {rows.table for _, rows in NEWEST.new_rows} <= allowed


@pytest.mark.parametrize("stream", ENTRIES.values(), ids=ENTRIES)
def test_a_package_takes_the_numbers_that_a_form_takes(stream):
    limits = {column.name: column.limits for column in stream.declared.columns}
    for spec in stream.log.fields:
        if spec.kind in NUMERIC and spec.name in limits:
            assert limits[spec.name] == (spec.at_least, spec.highest), (
                f"End the column {stream.name}.{spec.name} with :{spec.at_least:g}.."
                f"{spec.highest:g} in {WHERE}. A range that changes needs WiderColumn and NewRows."
            )


def test_every_setting_is_in_a_format_or_local():
    stored = {field.name for field in fields(Policy)}
    for name in sorted(stored - NEWEST.settings - LOCAL_SETTINGS):
        pytest.fail(f'No package carries {name}. Add NewSettings("{name}") to {WHERE}. {OR_LOCAL}')
    assert NEWEST.settings | LOCAL_SETTINGS == stored


def test_a_wider_column_leaves_the_older_format_as_it_was():
    first = formats.numbered(1)
    wider = first.followed_by(WiderColumn("stock_count", "on_hand:int?:0..1e9"))
    columns = (format_.tables["stock_count"].columns[3] for format_ in (first, wider))
    assert [(c.nullable, c.limits, c.since) for c in columns] == [
        (False, (0, 1e6), 1),
        (True, (0, 1e9), 1),
    ]


@pytest.mark.parametrize("number", RELEASED)
def test_a_released_format_has_not_changed(number):
    format_ = formats.numbered(number)
    tables = [
        [table.name, table.content, [[c.name, c.type, c.nullable, c.limits] for c in table.columns]]
        for table in format_.tables.values()
    ]
    text = json.dumps([tables, sorted(format_.settings)])
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == RELEASED[number]


def test_format_1_has_the_columns_and_keys_that_the_release_wrote():
    python_types = {"uuid": "str", "decimal": "Decimal"}
    tables = {
        table.name: " ".join(
            f"{c.name}:{python_types.get(c.type, c.type)}{'?' * c.nullable}"
            for c in sorted(table.columns, key=lambda column: column.name)
        )
        for table in formats.numbered(1).tables.values()
    }
    parts = {
        part.__name__: " ".join(sorted(n for n, f in part.model_fields.items() if not f.exclude))
        for part in (envelope.Header, envelope.Body, envelope.State)
    }
    assert tables | parts == json.loads((FILES / "columns.json").read_text())


def test_files_of_format_1_open_and_give_their_due_list(stage):
    ship = stage.blank
    told = ship.run("sync", "unpack", FILES / "start.pms", FILES / "to-ship.pms").stderr
    assert says(told, messages.FROM_OFFICE, number=2)
    assert says(told, messages.NEW_ENTRIES, count=8)
    assert not says(told, messages.OUT_OF_STEP)
    due = [item for item in ship.due_list() if item["job"] == "Overhaul"]
    assert sorted((item["position"], item["due_h"], item["status"]) for item in due) == [
        (1, 5000 + 5500, "ok"),
        (2, 5600 + 5500, "ok"),
        (3, 5500, "postponed"),
    ]


def test_format_1_carries_no_setting_that_the_old_release_would_fail_on(stage, ashore):
    with ashore.database.write() as session:
        store_policy(session, Policy(due_days=45), CLERK)
    stage.blank.unpack(ashore.enrol(replace=True, format_number=1))
    settings = stage.blank.rows("fleet_setting")
    sent = json.loads(next(row.value for row in settings if row.name == "policy"))
    assert sent["due_days"] == 45
    assert " ".join(sorted(sent)) == (
        "cold_start_h criterion currency due_days due_percent postpone_days postpone_percent "
        "recent_use_days reversal_h spares_percent stale_days warm_start_h weibull_min_failures"
    )
