"""The register as tables, for work on the whole fleet at once."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from typing import Self

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import IDS_PER_QUERY, Query, read_columns
from pmsapp.core.db import Base
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Arrays, by_id, cells_at, day_number, day_numbers
from pmsapp.core.names import name_key, suggestion
from pmsapp.core.rows import Frame, Row
from pmsapp.i18n.message import Message, Text, sentences
from pmsapp.register.models import (
    Component,
    Engine,
    EngineModel,
    Job,
    JobInclude,
    PartType,
    Ship,
)
from pmsapp.register.rows import (
    ComponentRow,
    EngineRow,
    IncludeRow,
    JobRow,
    ModelRow,
    PartRow,
    ShipRow,
)

NO_SUCH_SHIP = Text("register.ship_not_found", "There is no ship named '{name}'.")
NO_SUCH_ENGINE = Text("register.engine_not_found", "{ship} has no machine named '{name}'.")


@dataclass(frozen=True)
class Register:
    """The equipment of a fleet, or of some of its ships."""

    ships: Frame[ShipRow]
    models: Frame[ModelRow]
    engines: Frame[EngineRow]
    parts: Frame[PartRow]
    jobs: Frame[JobRow]
    components: Frame[ComponentRow]
    includes: Frame[IncludeRow]

    @property
    def without_meter(self) -> "pd.Index[int]":
        """The ids of the machines that have no hour meter."""
        return self.engines.index[~np.asarray(self.engines["metered"], dtype=bool)]

    def ship_id(self, name: str) -> int:
        return _find(self.ships["ship"], name, NO_SUCH_SHIP(name=name))

    def only(self, ship: str | None, engine: str | None = None) -> Self:
        """Narrow to one ship, or one of her machines, by name. None leaves all."""
        if ship is None:
            return self
        ship_id = self.ship_id(ship)
        engines = self.engines[self.engines["ship_id"] == ship_id]
        if engine is not None:
            missing = NO_SUCH_ENGINE(ship=self.ships["ship"][ship_id], name=engine)
            engines = engines.loc[[_find(engines["engine"], engine, missing)]]
        return self.with_engines(engines)

    def with_engines(self, engines: Frame[EngineRow]) -> Self:
        components = self.components[self.components["engine_id"].isin(engines.index)]
        return replace(self, engines=engines, components=components)

    def of_ships(self, ship_ids: Collection[int]) -> Self:
        """Narrow to these ships. Every model stays, since their entries may name any."""
        own = self.with_engines(self.engines[self.engines["ship_id"].isin(ship_ids)])
        return replace(own, ships=self.ships[self.ships.index.isin(ship_ids)])

    def seen_from(self, ship_id: int | None) -> Self:
        """Narrow to one ship, and the part types and jobs of her machines. None leaves all."""
        if ship_id is None:
            return self
        own = self.of_ships([ship_id])
        models = own.engines["model_id"]
        return replace(
            own,
            models=self.models[self.models.index.isin(models)],
            parts=self.parts[self.parts["model_id"].isin(models)],
            jobs=self.jobs[self.jobs["model_id"].isin(models)],
        )

    def in_service(self, day: date) -> Self:
        """Leave out whatever has been retired by this day."""

        def kept(frame: pd.DataFrame) -> pd.DataFrame:
            retired = day_numbers(frame["retired"]) <= day_number(day)
            return frame[~retired] if retired.any() else frame

        engines, parts, jobs = kept(self.engines), kept(self.parts), kept(self.jobs)
        components = kept(self.components)
        return replace(
            self,
            ships=kept(self.ships),
            models=kept(self.models),
            engines=engines,
            parts=parts,
            jobs=jobs[jobs["part_id"].isin(parts.index)],
            components=components[components["engine_id"].isin(engines.index)],
        )


def load_register(session: Session, *, components: bool = True) -> Register:
    """The components are most of it. `load_components` adds those of some machines afterwards."""

    def read(model: type[Base]) -> Arrays:
        query = _stored(model)
        skipped = model is Component and not components
        return read_columns(session, query.where(sa.false()) if skipped else query)

    return assemble_register(read)


def load_components(session: Session, register: Register) -> Register:
    """Return the register with the components of its own machines."""
    ids, query = register.engines.index.tolist(), _stored(Component)
    if len(ids) <= IDS_PER_QUERY:
        query = query.where(Component.engine_id.in_(ids))
    found = replace(register, components=_components(read_columns(session, query), register.parts))
    return found.with_engines(register.engines)


def assemble_register(read: Callable[[type[Base]], Arrays]) -> Register:
    """`read` gives the stored columns of a table, in the order of its key."""

    def named(model: type[Base], noun: str) -> Arrays:
        stored = read(model).items()
        return {noun if n == "name" else n: cells for n, cells in stored if n != "name_key"}

    ships, models = named(Ship, "ship"), named(EngineModel, "model")
    engines, parts = named(Engine, "engine"), named(PartType, "part")
    of_ship = _by_ids(ships, engines["ship_id"])
    engines["retired"] = np.fmin(engines["retired"], of_ship.pop("retired"))
    engines |= of_ship | {"model": _by_ids(models, engines["model_id"])["model"]}
    parts["model"] = _by_ids(models, parts["model_id"])["model"]
    part_types = _indexed(PartRow, parts)
    return Register(
        ships=_indexed(ShipRow, ships),
        models=_indexed(ModelRow, models),
        engines=_indexed(EngineRow, engines),
        parts=part_types,
        jobs=_indexed(JobRow, named(Job, "job")),
        components=_components(read(Component), part_types),
        includes=IncludeRow.frame(read(JobInclude)),
    )


@cache
def _stored(model: type[Base]) -> Query:
    table = model.__table__
    return sa.select(*(c for c in table.c if c.key != "name_key")).order_by(*table.primary_key)


def _by_ids(table: Arrays, ids: np.ndarray) -> Arrays:
    """An id that the table lacks gets empty cells, so that a damaged file loses no rows."""
    places = pd.Index(table["id"]).get_indexer(pd.Index(ids))
    return {name: cells_at(cells, places) for name, cells in table.items() if name != "id"}


def _components(stored: Arrays, parts: Frame[PartRow]) -> Frame[ComponentRow]:
    stored["retired"] = np.fmin(stored["retired"], by_id(parts["retired"], stored["part_id"]))
    return _indexed(ComponentRow, stored)


def _indexed(row: type[Row], columns: Arrays) -> pd.DataFrame:
    return row.frame(columns, pd.Index(columns["id"], name="id"))


def _find(names: "pd.Series[str]", name: str, missing: Message) -> int:
    found = names.index[names.map(name_key) == name_key(name)]
    if found.empty:
        raise PmsError(sentences(missing, suggestion(name, names)))
    return int(found[0])
