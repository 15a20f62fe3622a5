"""A real `Fleet`, built in memory, for tests of rules.

    fleet = make_fleet(jobs=OVERHAUL, hours=[at(0), at(9000)], work=at(6000))
    (item,) = due_records(due_work(fleet))
    assert item["due_h"] == 12000

The tables, and the names that a row may leave out, are those of `Office.start`. A module's
`..._records` function gives what its command prints with `--json`, except that a date is still a
`date` and a note a `Message`. `due_list` and `due_item` below stand for `office.due`.

This stands in for saving alone: the product's own code makes the fleet from the stored rows.
Nothing is checked, and each row is an entry of its own. Use the `office` to test refusals,
warnings, repeated rows, corrections and withdrawals.
"""

import csv
from datetime import date

import numpy as np

from pmsapp.advice.schedule_rows import SCHEDULES
from pmsapp.core.bulk import _typed
from pmsapp.core.fields import NUMERIC, Kind
from pmsapp.core.frames import day_number, day_numbers, floats, frame_of, ints
from pmsapp.core.names import name_key
from pmsapp.due.items import due_work
from pmsapp.due.results import due_records
from pmsapp.fleet.models import Schedule, ScheduleChange
from pmsapp.fleet.schedules import IntervalChange, assemble_schedules
from pmsapp.fleet.snapshot import Fleet
from pmsapp.logbook.kinds import KINDS, STOCK, Owner
from pmsapp.logbook.log import assemble_log
from pmsapp.logbook.submission import CAPPED_IMPORT, IMPORT
from pmsapp.register.models import Component, Engine, EngineModel, Job, JobInclude, PartType, Ship
from pmsapp.register.policy import POLICY, Policy
from pmsapp.register.queries import assemble_register
from pmsapp.register.tables import COMPONENTS, ENGINES, JOBS, PARTS, SHIPS
from tests.office import _DEFAULTS, TODAY, as_csv, one


def make_fleet(*, today=TODAY, log_until=None, manoeuvres=False, settings=None, **tables):
    """There is one ship, one engine and one part, unless the tables say otherwise.

    `settings` has those that differ from the defaults, such as `{"criterion": "long-run"}`.
    `log_until=day, today=day` is what `--as-of day` loads.
    """
    stored = _Stored({"ships": {}, "engines": {}, "parts": {}} | tables)
    policy = _policy(settings or {})
    register = assemble_register(stored.read)
    log = assemble_log(stored.entries, register.engines, policy, log_until, manoeuvres=manoeuvres)
    schedules = assemble_schedules(register, stored.read(Schedule), today)
    history = IntervalChange.frame(stored.read(ScheduleChange))
    return Fleet(today, policy, register, log, schedules, history)


def due_list(fleet):
    """What `pms due --all --json` prints, with dates as text. Each note is a message."""
    return [
        {key: str(value) if isinstance(value, date) else value for key, value in item.items()}
        for item in due_records(due_work(fleet))
    ]


def due_item(fleet, **where):
    return one(due_list(fleet), **where)


def make_counts(fleet, stock=()):
    """The rows of the table `stock`, as `latest_counts` gives them for this fleet."""
    parts = fleet.register.parts
    part_ids = dict(zip(zip(parts["model"], parts["part"], strict=True), parts.index, strict=True))
    latest = {}
    for row in sorted(_rows(STOCK, stock), key=lambda row: row["date"]):
        store = fleet.register.ship_id(row["ship"]), part_ids[row["model"], row["part"]]
        latest.pop(store, None)
        latest[store] = row
    return frame_of(
        {
            "ship_id": ints([ship_id for ship_id, _ in latest]),
            "part_id": ints([part_id for _, part_id in latest]),
            "counted": ints([row["on_hand"] for row in latest.values()]),
            "count_day": floats([day_number(row["date"]) for row in latest.values()]),
        }
    )


def _policy(settings):
    (row,) = _rows(POLICY, settings)
    return Policy(**{name: value for name, value in row.items() if value is not None})


def _rows(table, content):
    """Each row with a value, or None, for every declared field."""
    if isinstance(content, str):
        given = list(csv.DictReader(as_csv(table.name, content).splitlines()))
    else:
        rows = [content] if isinstance(content, dict) else content
        given = [_DEFAULTS.get(table.name, {}) | row for row in rows]
    unknown = {name for row in given for name in row} - {spec.name for spec in table.fields}
    assert not unknown, f"{table.name} has no column {unknown}."
    return [{spec.name: _value(spec, row.get(spec.name)) for spec in table.fields} for row in given]


def _value(spec, cell):
    if cell is None or cell == "":
        return spec.default
    if spec.kind is Kind.YES_NO:
        return {"yes": True, "no": False, "true": True, "false": False}[str(cell).lower()]
    if spec.kind is Kind.DATE:
        return date.fromisoformat(str(cell))
    if spec.kind is Kind.WHOLE:
        return int(cell)
    return float(cell) if spec.kind in NUMERIC else str(cell)


class _Stored:
    """The rows that an import of these tables would store."""

    def __init__(self, tables):
        self._tables = tables
        self._rows = {}
        self._named = {}
        self._add_equipment()
        self._add_components()
        self._add_jobs()
        self._add_schedules()
        self._add_entries()
        assert not tables, f"make_fleet takes no {list(tables)}. For stock, see make_counts."

    def read(self, model, names=None):
        rows, columns = self._rows.get(model, []), model.__table__.c
        return {
            name: _typed(columns[name], np.array([row.get(name) for row in rows], object))
            for name in names or columns.keys()
        }

    def entries(self, model, names):
        found = self.read(model, ("seq", "engine_id", "date", *names))
        return found | {"day": day_numbers(found["date"])}

    def _given(self, table):
        return _rows(table, self._tables.pop(table.name, []))

    def _add(self, model, row, number="id"):
        rows = self._rows.setdefault(model, [])
        rows.append(row | {number: len(rows) + 1})
        return rows[-1]

    def _add_named(self, model, name, owner_id, row):
        key = model, owner_id, name_key(name)
        if key not in self._named:
            self._named[key] = self._add(model, row | {"name": name})
        return self._named[key]

    def _find(self, model, name, owner_id=None):
        found = self._named.get((model, owner_id, name_key(name)))
        assert found, f"There is no {model.__tablename__} '{name}'."
        return found

    def _with_ids(self, row):
        """Add the id of everything that a row of one engine names."""
        engine = self._find(Engine, row["engine"], self._find(Ship, row["ship"])["id"])
        ids = {"engine_id": engine["id"]}
        for noun, model in (("part", PartType), ("job", Job)):
            if row.get(noun):
                ids[f"{noun}_id"] = self._find(model, row[noun], engine["model_id"])["id"]
        return row | ids

    def _add_of_model(self, model, name, row):
        model_id = self._add_named(EngineModel, row["model"], None, {})["id"]
        owner_id = row.get("ship_id", model_id)
        return self._add_named(model, name, owner_id, row | {"model_id": model_id})

    def _add_equipment(self):
        for row in self._given(SHIPS):
            self._add_named(Ship, row["ship"], None, row)
        for row in self._given(ENGINES):
            ship_id = self._find(Ship, row["ship"])["id"]
            self._add_of_model(Engine, row["engine"], row | {"ship_id": ship_id})
        for part in [self._add_of_model(PartType, row["part"], row) for row in self._given(PARTS)]:
            if part["parent"]:
                part["parent_id"] = self._find(PartType, part["parent"], part["model_id"])["id"]

    def _add_components(self):
        key = "engine_id", "part_id", "position"
        places = {
            (engine["id"], part["id"], position): {}
            for engine in self._rows.get(Engine, [])
            for part in self._rows.get(PartType, [])
            if part["model_id"] == engine["model_id"]
            for position in range(1, part["quantity"] + 1)
        }
        for row in map(self._with_ids, self._given(COMPONENTS)):
            places[tuple(row[name] for name in key)] = row
        for place, row in places.items():
            self._add(Component, row | dict(zip(key, place, strict=True)))

    def _add_jobs(self):
        links = set()
        for job in [self._add_of_model(Job, row["job"], row) for row in self._given(JOBS)]:
            job["part_id"] = self._find(PartType, job["part"], job["model_id"])["id"]
            for name in filter(str.strip, (job["includes"] or "").split("|")):
                links.add((job["id"], self._find(Job, name, job["model_id"])["id"]))
        self._rows[JobInclude] = [{"job_id": a, "included_id": b} for a, b in sorted(links)]

    def _add_schedules(self):
        for row in map(self._with_ids, self._given(SCHEDULES)):
            self._add(Schedule, row | {"in_force_h": row["interval_h"]})
            before_h = row["earlier_h"] or self._rows[Job][row["job_id"] - 1]["interval_h"]
            change = {"before_h": before_h, "after_h": row["interval_h"], "cause": IMPORT}
            self._add(ScheduleChange, row | change | _RECORDED)

    def _add_entries(self):
        for kind in KINDS:
            if kind.owner is Owner.MACHINE:
                for row in map(self._with_ids, self._given(kind)):
                    assert not row["withdrawn"], "Test a withdrawal with the office."
                    channel = CAPPED_IMPORT if row.get("capped") else IMPORT
                    self._add(kind.model, row | {"channel": channel} | _RECORDED, number="seq")


_RECORDED = {"author": "make_fleet", "recorded_at": np.datetime64("2015-01-01")}
