"""The declarations are complete: each field has its words and its column, and is really stored."""

import csv
from dataclasses import fields, replace
from datetime import timedelta

import pytest

from pmsapp.core.errors import InputError
from pmsapp.core.fields import PART, Field, Kind
from pmsapp.logbook import service
from pmsapp.logbook.kinds import FAILURES, KINDS, STOCK, WORK
from pmsapp.logbook.models import Entry
from pmsapp.logbook.submission import Submission
from pmsapp.register import models
from pmsapp.register.policy import POLICY, Policy
from pmsapp.register.queries import load_register
from pmsapp.register.tables import COMPONENTS, ENGINES, JOBS, MODELS, PARTS, SHIPS, SUBJECTS
from pmsapp.saving.tables import TABLES
from pmsapp.saving.typed import typed_batch
from tests.logbook.samples import FLEET, sample_row
from tests.office import TODAY

STORED_IN = {
    SHIPS: models.Ship,
    MODELS: models.EngineModel,
    ENGINES: models.Engine,
    PARTS: models.PartType,
    COMPONENTS: models.Component,
    JOBS: models.Job,
}


def each(*tables):
    return pytest.mark.parametrize("table", tables, ids=[table.name for table in tables])


def as_csv(rows):
    lines = [rows[0].keys(), *(row.values() for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)


def round_trip(office, table, rows):
    office.load(**{table.name: as_csv(rows)})
    office.run("export", "all", "-o", office.folder / "out")
    with (office.folder / "out" / f"{table.name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@each(*TABLES.values(), MODELS)
def test_every_field_and_choice_has_a_label(table):
    assert [spec.name for spec in table.fields if not spec.label] == []
    assert [c for spec in table.fields for c in spec.choices if c not in spec.choice_labels] == []


@each(*KINDS, *SUBJECTS.values(), POLICY)
def test_every_table_has_a_title_and_its_form_has_each_field_once(table):
    assert table.title
    names = [spec.name for spec in table.form_fields]
    assert len(names) == len(set(names))


@each(*KINDS)
def test_every_column_of_an_entry_comes_from_a_field(table):
    of_every_entry = Entry.__annotations__.keys() - {"date"}
    assert set(table.model.__table__.c.keys()) - of_every_entry == set(table.content)


@each(*SUBJECTS.values())
def test_every_column_of_the_register_comes_from_a_field(table):
    columns = set(STORED_IN[table].__table__.c.keys()) - {"id", "name", "name_key"}
    assert [name for name in columns if name.removesuffix("_id") not in table] == []


def test_every_setting_is_a_field():
    assert {setting.name for setting in fields(Policy)} == {spec.name for spec in POLICY.fields}


def test_a_kind_cannot_be_declared_with_a_field_that_has_no_column():
    with pytest.raises(TypeError, match="colour"):
        replace(WORK, fields=(*WORK.fields, Field("colour", Kind.NAME)))


@each(*KINDS)
def test_every_field_of_an_entry_is_stored_and_exported(office, table):
    office.start(**FLEET)
    row = sample_row(table)
    exported = round_trip(office, table, [row])
    assert exported[-1] | {"withdrawn": ""} == row

    office.load(**{table.name: as_csv([row | {"withdrawn": "yes"}])})
    assert office.rows(table.model.__tablename__)[-1].withdrawn


# One row for each dict. An empty cell is for a field that another in its row rules out.
REGISTER_ROWS = {
    SHIPS: [{"imo": "9074729"}],
    ENGINES: [{}],
    PARTS: [
        {"part": "Seat", "parent": "Valve", "mean_life_h": ""},
        {"part": "Stem", "parent": "Valve", "scale_h": ""},
    ],
    COMPONENTS: [{}],
    JOBS: [
        {"job": job, "includes": "Overhaul", "max_interval_h": "9000", without: ""}
        for job, without in (("Strip", "interval_days"), ("Wash", "interval_months"))
    ],
    POLICY: [{"currency": "NOK"}],
}


@each(*REGISTER_ROWS)
def test_every_field_of_the_register_is_stored_and_exported(office, table):
    office.start(**FLEET)
    rows = [sample_row(table) | own for own in REGISTER_ROWS[table]]
    assert all(any(row[spec.name] for row in rows) for spec in table.fields)
    assert round_trip(office, table, rows)[-len(rows) :] == rows


def test_the_round_trips_cover_every_table_of_the_register():
    assert {*REGISTER_ROWS, MODELS} == {*SUBJECTS.values(), POLICY}


def record(office, kind, row):
    batch = typed_batch(kind, {0: row})
    with office.database.write() as session:
        service.record(session, load_register(session), [batch], Submission("me", "form", TODAY))
        batch.remarks.raise_errors()


def test_only_a_kind_that_says_so_may_be_dated_in_the_future(office):
    office.start()
    row = sample_row(STOCK) | {"date": str(TODAY + timedelta(days=30))}
    with pytest.raises(InputError) as refused:
        record(office, STOCK, row)
    assert refused.value.message.has(service.IN_FUTURE)
    record(office, replace(STOCK, may_be_in_future=True), row)
    assert len(office.rows("stock_count")) == 1


def test_a_kinds_checks_come_before_its_rows_are_stored_and_its_other_steps_after(office):
    office.start()
    counted = []

    def count(saving):
        counted.append(saving.session.query(STOCK.model).count())

    record(office, replace(STOCK, checks=(count,), after_saving=(count,)), sample_row(STOCK))
    assert counted == [0, 1]


def test_a_row_is_not_lost_for_leaving_out_a_part_that_is_optional(office):
    office.start(**FLEET)
    part_ids = []

    def look_and_skip(saving):
        part_ids.extend(saving.batch.rows["part_id"].fillna(0))
        saving.batch.skip(saving.batch.rows["date"].notna())

    optional = [replace(f, required=False) if f.name == PART.name else f for f in FAILURES.fields]
    kind = replace(FAILURES, fields=tuple(optional), checks=(look_and_skip,))
    row = sample_row(kind)
    record(office, kind, row)
    record(office, kind, row | {"part": "", "position": ""})
    assert part_ids == [1, 0]
    with pytest.raises(InputError) as refused:
        record(office, kind, row | {"part": ""})
    assert refused.value.message.has(service.POSITION_OF_NOTHING)
