"""Writes a simulated fleet straight into a new database, far faster than an import could.

python benchmarks/big_fleet.py DATABASE [--ships 500] [--series 10] [--seed 1]

DATABASE is a SQLite path or a PostgreSQL URL. Each ship has 6 machines, 200 components and 4,000
log entries over the six years up to today. Each series has 4 models and 60 part types.

Lives are drawn from a Weibull distribution for each part type. Work is done at 85 to 115% of the
maker's interval, so a few jobs in a hundred are overdue. A third of the ships had run for years
before their log starts. One entry in 200 was written wrongly and then corrected.
"""

import argparse
import json
import math
import time
from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from random import Random
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor
from pmsapp.cli.context import local_today
from pmsapp.core import schema
from pmsapp.core.bulk import insert_frame
from pmsapp.core.db import Base, Database
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record, dates, day_number
from pmsapp.core.names import name_key
from pmsapp.logbook.failure_modes import FAILURE_MODES
from pmsapp.logbook.kinds import Failure, Measurement, Reading, StockCount, Work
from pmsapp.logbook.models import Entry
from pmsapp.logbook.submission import IMPORT
from pmsapp.register import models
from pmsapp.register.policy import Policy, store_policy

ENTRIES_PER_SHIP = 4000
_WEEKS = 312
_CORRECTED_PER_SHIP = 20
_AUTHOR = "simulation"


@dataclass(frozen=True)
class _Kind:
    name: str
    engines: tuple[str, ...]
    hours_per_day: float
    stop_share: float
    intervals_h: tuple[int, ...]
    parts: dict[int, str]
    """Their names, by how many of each a machine has."""


_AUXILIARY = {2: "Bearing, Seal, Gasket set, Valve, Filter", 1: "Shaft, Coupling, Motor, Casing"}
_KINDS = (
    _Kind(
        "main engine",
        ("Main engine",),
        16,
        1.0,
        (4000, 4000, 6000, 8000, 8000, 12000, 16000),
        {
            6: "Cylinder cover, Exhaust valve, Cylinder liner, Piston crown, Piston rings, "
            "Fuel injector, Fuel pump, Starting valve, Stuffing box, Crosshead bearing, "
            "Crankpin bearing, Main bearing, Lubricator, Indicator cock",
            1: "Turbocharger, Air cooler, Governor, Chain drive, Thrust bearing, Blower, "
            "Oil pump, Oil cooler, Oil filter, Fuel filter, Water pump, Air distributor, "
            "Turning gear, Vibration damper, Mist detector, Control valve",
        },
    ),
    _Kind(
        "generator",
        ("Generator 1", "Generator 2", "Generator 3"),
        9,
        0.1,
        (2000, 3000, 4000, 6000, 8000),
        {
            6: "Cylinder head, Fuel injector",
            2: "Alternator bearing, Oil filter",
            1: "Turbocharger, Air cooler, Governor, Oil pump, Water pump, Starter, "
            "Fuel filter, Voltage regulator",
        },
    ),
    _Kind("separator", ("Fuel separator",), 14, 0.05, (4000, 6000, 8000), _AUXILIARY),
    _Kind("compressor", ("Air compressor",), 5, 0.05, (1000, 2000, 4000), _AUXILIARY),
)
_PARENTS = {"Exhaust valve": "Cylinder cover"}
_MEASURED = "Cylinder liner"


@dataclass(frozen=True)
class _Part:
    id: int
    quantity: int
    parent_id: int | None
    shape: float
    scale_h: float
    repaired: bool
    renewal_id: int
    renewal_h: int
    inspection_id: int | None
    measured: bool


_Model = tuple[int, list[_Part]]
"""Its id and its part types."""


class _Rows(defaultdict[type[Base], list[Record]]):
    def __init__(self) -> None:
        super().__init__(list)

    def add(self, model: type[Base], **values: Any) -> int:
        """To the register; returns the id."""
        if "name" in values:
            values["name_key"] = name_key(values["name"])
        self[model].append(values | {"id": len(self[model]) + 1})
        return len(self[model])


def write_fleet(
    database: Database, today: date, *, ships: int, series: int = 10, seed: int = 1
) -> None:
    if not schema.ensure_created(database):
        raise SystemExit(f"{database.name} already holds a fleet. Name a new database.")
    register, chance = _Rows(), Random(seed)
    catalogue = _add_models(register, series, chance)
    logs: dict[type[Base], list[pd.DataFrame]] = defaultdict(list)
    for number in range(ships):
        own = _add_ship(register, catalogue, number, today, Random(f"{seed}/{number}"))
        for model, entries in own.items():
            logs[model].append(pd.DataFrame(entries))
    with database.write() as session:
        for table in Base.metadata.sorted_tables:
            for model in register:
                if model.__table__ is table:
                    insert_frame(session, model, pd.DataFrame(register[model]))
                    _follow_ids(session, table)
        for model in list(logs):
            insert_frame(session, model, _as_stored(pd.concat(logs.pop(model)), chance))
        store_policy(session, Policy(currency="USD"), Actor(_AUTHOR, "benchmark"))
        state = {"date": today.isoformat(), "extent": {}}
        session.add(models.FleetSetting(name="simulated", value=json.dumps(state)))
        if not database.path:
            # As the server would do by itself within a minute.
            session.execute(sa.text("ANALYZE"))


def true_shapes(series: int = 10, seed: int = 1) -> dict[int, float]:
    """Of the distributions that the lives were drawn from, by the part type's id."""
    catalogue = _add_models(_Rows(), series, Random(seed))
    return {part.id: part.shape for own in catalogue for _, parts in own for part in parts}


def _follow_ids(session: Session, table: sa.Table) -> None:
    """PostgreSQL's own numbering takes no notice of ids that were given."""
    if session.get_bind().dialect.name == "postgresql" and "id" in table.c:
        sequence = sa.func.pg_get_serial_sequence(table.name, "id")
        session.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.id))))


def _add_models(register: _Rows, series: int, chance: Random) -> list[list[_Model]]:
    return [[_add_model(register, kind, own, chance) for kind in _KINDS] for own in range(series)]


def _add_model(register: _Rows, kind: _Kind, series: int, chance: Random) -> _Model:
    model_id = register.add(models.EngineModel, name=f"Simulated {kind.name} {series + 1}")
    parts: dict[str, _Part] = {}
    for quantity, names in kind.parts.items():
        for name in names.split(", "):
            parent = parts.get(_PARENTS.get(name, ""))
            parts[name] = _add_part(register, kind, model_id, name, quantity, parent, chance)
    return model_id, list(parts.values())


def _add_part(
    register: _Rows,
    kind: _Kind,
    model_id: int,
    name: str,
    quantity: int,
    parent: _Part | None,
    chance: Random,
) -> _Part:
    measured, assembly = name == _MEASURED, name in _PARENTS.values()
    renewal_h = kind.intervals_h[-1] if measured or assembly else chance.choice(kind.intervals_h)
    renewal_h = min(renewal_h, parent.renewal_h // 2) if parent else renewal_h
    shape = chance.choice((1.0, 1.5, 2.0, 2.0, 2.5, 3.0, 3.5))
    failing_share = chance.uniform(0.04, 0.25)
    scale_h = round(renewal_h / (-math.log1p(-failing_share)) ** (1 / shape))
    repaired = not assembly and chance.random() < 0.1
    stated = chance.random() < 0.2
    cost = round(chance.lognormvariate(6.5, 1))
    part_id = register.add(
        models.PartType,
        model_id=model_id,
        name=name,
        parent_id=parent and parent.id,
        quantity=quantity,
        part_cost=cost,
        repair_cost=cost // 2,
        failure_extra_cost=cost * chance.choice((0, 1, 3)),
        stop_hours=chance.choice((1.0, 2.0, 4.0, 8.0)),
        on_failure="repair" if repaired else "replace",
        critical=chance.random() < 0.1,
        on_board=True,
        shape=shape if stated else None,
        scale_h=round(scale_h * chance.uniform(0.7, 1.4)) if stated else None,
        wear_limit=4.0 if measured else None,
        wear_unit="mm" if measured else None,
    )

    def add_job(verb: str, interval_h: int, *, renews: bool) -> int:
        return register.add(
            models.Job,
            model_id=model_id,
            part_id=part_id,
            name=f"{verb} {name.lower()}",
            interval_h=interval_h,
            interval_months=60 if renews and chance.random() < 0.2 else None,
            labour_h=chance.choice((2.0, 4.0, 8.0)) if renews else 1.0,
            material_cost=cost // 3 if renews else 0,
            renews=renews,
            level=1 + kind.intervals_h.index(interval_h) if interval_h in kind.intervals_h else 1,
            ladder="Cylinder units" if quantity == 6 else None,
            fixed_date=False,
            class_item=False,
            measures=measured and not renews,
        )

    renewal_id, inspection_id = add_job("Overhaul", renewal_h, renews=True), None
    if measured or chance.random() < 0.5:
        inspection_id = add_job("Inspect", renewal_h // (4 if measured else 2), renews=False)
        register[models.JobInclude].append({"job_id": renewal_id, "included_id": inspection_id})
    links = (part_id, quantity, parent.id if parent else None)
    return _Part(*links, shape, scale_h, repaired, renewal_id, renewal_h, inspection_id, measured)


def _add_ship(
    register: _Rows,
    catalogue: list[list[_Model]],
    number: int,
    today: date,
    chance: Random,
) -> _Rows:
    """Returns her log."""
    series = number % len(catalogue)
    ship_id = register.add(
        models.Ship,
        name=f"Simulated {number + 1:03}",
        series=f"Series {series + 1}",
        hourly_revenue=chance.randrange(400, 1500),
        daily_cost=chance.randrange(5000, 12000),
        labour_rate=chance.randrange(25, 60),
        mean_passage_h=float(chance.randrange(100, 400)),
    )
    log, stocked = _Rows(), []
    last_day = int(day_number(today)) - number % 7
    earlier_days = chance.randrange(1000, 3000) if number % 3 == 2 else 0
    for kind, (model_id, parts) in zip(_KINDS, catalogue[series], strict=True):
        stocked += [part.id for part in parts]
        for name in kind.engines:
            start_h = round(earlier_days * kind.hours_per_day)
            engine_id = register.add(
                models.Engine,
                ship_id=ship_id,
                model_id=model_id,
                name=name,
                kind=kind.name,
                stop_share=kind.stop_share,
                log_from_h=float(start_h),
                step_h=250.0,
            )
            engine = _Engine(log, engine_id, kind.hours_per_day, start_h, last_day, chance)
            for part in parts:
                for position in range(1, part.quantity + 1):
                    place = {"engine_id": engine_id, "part_id": part.id, "position": position}
                    installed_at_h = engine.maintain(part, position)
                    register.add(models.Component, **place, installed_at_h=installed_at_h)
    for model in (Reading, Work):
        for entry in chance.sample(log[model], _CORRECTED_PER_SHIP // 2):
            entry["corrected"] = True
    # Stock is counted part by part, going back a quarter at a time, until her log is full.
    room = ENTRIES_PER_SHIP - _CORRECTED_PER_SHIP - sum(map(len, log.values()))
    for count in range(max(room, len(stocked))):
        quarters, place_in_list = divmod(count, len(stocked))
        counted = {"ship_id": ship_id, "part_id": stocked[place_in_list]}
        log[StockCount].append(
            counted | {"day": last_day - 91 * quarters, "on_hand": chance.randrange(8)}
        )
    return log


class _Engine:
    """Writes one engine's entries. Hours are whole, and known for the end of each day."""

    def __init__(
        self, log: _Rows, id_: int, use_h: float, start_h: int, last_day: int, chance: Random
    ) -> None:
        self._log, self._id, self._chance = log, id_, chance
        self._first_day = last_day - 7 * _WEEKS
        daily_h = [min(round(use_h * chance.uniform(0.5, 1.5)), 24) for _ in range(_WEEKS)]
        self._total_h = (start_h + np.append(0, np.repeat(daily_h, 7).cumsum())).tolist()
        self._renewed_h: dict[tuple[int | None, int], list[int]] = defaultdict(list)
        for day in range(0, len(self._total_h), 7):
            when = {"day": self._first_day + day, "hours": self._total_h[day]}
            log[Reading].append(when | {"engine_id": id_})

    def maintain(self, part: _Part, position: int) -> int | None:
        """One position's history. Returns when its first part went in, if the register says."""
        chance, start_h, end_h = self._chance, self._total_h[0], self._total_h[-1]
        with_parent = [*self._renewed_h[part.parent_id, position], math.inf]
        new_h = max(start_h - chance.randrange(int(0.8 * part.renewal_h)), 0) if start_h else 0
        installed_at_h = new_h if start_h and chance.random() < 0.9 else None
        now_h = start_h
        while now_h < end_h:
            planned_h = new_h + self._spread(part.renewal_h)
            until_h = min(planned_h, with_parent[bisect_right(with_parent, now_h)])
            since_h = now_h
            while True:
                hazard = ((now_h - new_h) / part.scale_h) ** part.shape + chance.expovariate(1)
                now_h = max(math.ceil(new_h + part.scale_h * hazard ** (1 / part.shape)), now_h + 1)
                if now_h >= min(until_h, end_h):
                    now_h = int(until_h)
                    if now_h == planned_h <= end_h:
                        self._work(part.renewal_id, position, now_h)
                    break
                self._fail(part, position, now_h)
                if not part.repaired:
                    break
            if part.inspection_id:
                self._inspect(part, position, new_h, range(since_h + 1, min(now_h, end_h + 1)))
            self._renewed_h[part.id, position].append(new_h := now_h)
        return installed_at_h

    def _spread(self, interval_h: int) -> int:
        return round(interval_h * self._chance.uniform(0.85, 1.15))

    def _inspect(self, part: _Part, position: int, new_h: int, watched: range) -> None:
        assert part.inspection_id
        wear_per_h, at_h = self._chance.lognormvariate(math.log(1.5e-4), 0.2), new_h
        interval_h = part.renewal_h // (4 if part.measured else 2)
        # An inspection that would fall just before the overhaul waits for it.
        while (at_h := at_h + self._spread(interval_h)) < new_h + 0.85 * part.renewal_h:
            if at_h in watched:
                self._work(part.inspection_id, position, at_h)
                if part.measured:
                    wear = abs(wear_per_h * (at_h - new_h) + self._chance.gauss(0, 0.03))
                    self._write(Measurement, position, at_h, part_id=part.id, value=round(wear, 2))

    def _work(self, job_id: int, position: int, at_h: int) -> None:
        self._write(Work, position, at_h, job_id=job_id, found_failed=False, fitted_age_h=0.0)

    def _fail(self, part: _Part, position: int, at_h: int) -> None:
        self._write(
            Failure,
            position,
            at_h,
            part_id=part.id,
            at_sea=self._chance.random() < 0.7,
            stop_hours=round(self._chance.uniform(0.5, 8), 1),
            mode=self._chance.choice(FAILURE_MODES),
            fitted_age_h=0.0,
        )

    def _write(self, model: type[Entry], position: int, at_h: int, **values: Any) -> None:
        day = self._first_day + bisect_left(self._total_h, at_h)
        place = {"engine_id": self._id, "position": position}
        self._log[model].append(values | place | {"day": day, "hours": at_h})


def _as_stored(entries: pd.DataFrame, chance: Random) -> pd.DataFrame:
    """In the order of their dates, so that one ship's rows lie scattered as they would in use."""
    entries = entries.reset_index(drop=True).assign(revision=0, supersedes=None)
    entries["uuid"] = entries["origin"] = _uuids(len(entries), chance)
    if "corrected" in entries:
        wrong = entries["corrected"].notna()
        corrections = entries[wrong].assign(revision=1, supersedes=entries["uuid"])
        corrections["uuid"] = _uuids(len(corrections), chance)
        entries.loc[wrong, "hours"] += 1000
        entries = pd.concat([entries, corrections])
    entries = entries.sort_values(["day", "revision"], kind="stable")
    day = dates(entries["day"])
    return entries.assign(
        date=day, recorded_at=day, withdrawn=False, author=_AUTHOR, channel=IMPORT
    )


def _uuids(count: int, chance: Random) -> list[str]:
    digits = (f"{chance.getrandbits(128):032x}" for _ in range(count))
    return [f"{d[:8]}-{d[8:12]}-4{d[13:16]}-8{d[17:20]}-{d[20:]}" for d in digits]


def extent(database: Database) -> str:
    with database.read() as session:

        def count(*tables: type[Base]) -> int:
            queries = (sa.select(sa.func.count()).select_from(table) for table in tables)
            return sum(session.scalar(query) or 0 for query in queries)

        return (
            f"{count(models.Ship):,} ships, {count(models.PartType):,} part types, "
            f"{count(models.Component):,} components, "
            f"{count(Reading, Failure, Work, Measurement, StockCount):,} log entries"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes a simulated fleet into a new database.")
    parser.add_argument("database")
    parser.add_argument("--ships", type=int, default=500)
    parser.add_argument("--series", type=int, default=10)
    parser.add_argument("--seed", type=int, default=1)
    given, start = parser.parse_args(), time.perf_counter()
    if min(given.ships, given.series) < 1:
        parser.error("A fleet needs at least one ship and one series.")
    try:
        with Database(given.database) as database:
            write_fleet(
                database, local_today(), ships=given.ships, series=given.series, seed=given.seed
            )
            print(f"{extent(database)}, written in {time.perf_counter() - start:.0f} s")
    except PmsError as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    main()
