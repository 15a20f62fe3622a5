"""The register as tables, for work on the whole fleet at once."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import IDS_PER_QUERY, Query, read_columns, read_table
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Arrays, by_id, day_number, day_numbers, frame_of
from pmsapp.core.names import name_key, suggestion
from pmsapp.register.models import (
    Component,
    Engine,
    EngineModel,
    Job,
    JobInclude,
    Named,
    PartType,
    Ship,
)


@dataclass(frozen=True)
class Register:
    """Each frame is indexed by id, and its name column is called after what it names.

    An engine carries its ship's columns, and is retired once either of them is.
    """

    ships: pd.DataFrame
    models: pd.DataFrame
    engines: pd.DataFrame
    parts: pd.DataFrame
    jobs: pd.DataFrame
    components: pd.DataFrame
    includes: pd.DataFrame

    def ship_id(self, name: str) -> int:
        return _find(self.ships["ship"], name, "The register has no ship")

    def only(self, ship: str | None, engine: str | None = None) -> Self:
        """Narrow to one ship, or one of its engines, by name. None leaves all."""
        if ship is None:
            return self
        ship_id = self.ship_id(ship)
        engines = self.engines[self.engines["ship_id"] == ship_id]
        if engine is not None:
            owner = self.ships["ship"][ship_id]
            engines = engines.loc[[_find(engines["engine"], engine, f"{owner} has no engine")]]
        return self.with_engines(engines)

    def with_engines(self, engines: pd.DataFrame) -> Self:
        components = self.components[self.components["engine_id"].isin(engines.index)]
        return replace(self, engines=engines, components=components)

    def of_ships(self, ship_ids: Collection[int]) -> Self:
        """These ships alone. Every model stays, since their entries may name any."""
        own = self.with_engines(self.engines[self.engines["ship_id"].isin(ship_ids)])
        return replace(own, ships=self.ships[self.ships.index.isin(ship_ids)])

    def seen_from(self, ship_id: int | None) -> Self:
        """One ship alone, with only the part types and jobs of her engines. None leaves all."""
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
        """Without whatever has been retired by this day."""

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


def _named(model: type[Named], noun: str) -> Query:
    table = model.__table__
    columns = (c.label(noun) if c.key == "name" else c for c in table.c if c.key != "name_key")
    return sa.select(*columns).order_by(table.c.id)


_SHIPS = _named(Ship, "ship")
_MODELS = _named(EngineModel, "model")
_JOBS = _named(Job, "job")
_MODEL_NAME = _MODELS.selected_columns.model
# Outer joins, so that a damaged file loses no rows unnoticed.
_PARTS = _named(PartType, "part").add_columns(_MODEL_NAME).outerjoin_from(PartType, EngineModel)
_ENGINES = (
    _named(Engine, "engine")
    .add_columns(*(c for c in _SHIPS.selected_columns if c.key not in ("id", "retired")))
    .add_columns(_MODEL_NAME)
    .outerjoin_from(Engine, Ship)
    .outerjoin_from(Engine, EngineModel)
)
_COMPONENTS = sa.select(Component.__table__).order_by(Component.id)


def load_register(session: Session, *, components: bool = True) -> Register:
    """The components are most of it. `load_components` adds those of some engines afterwards."""
    ships, models, engines, parts, jobs = (
        read_columns(session, query) for query in (_SHIPS, _MODELS, _ENGINES, _PARTS, _JOBS)
    )
    fleet, part_types = _indexed(ships), _indexed(parts)
    engines["retired"] = np.fmin(engines["retired"], by_id(fleet["retired"], engines["ship_id"]))
    wanted = _COMPONENTS if components else _COMPONENTS.where(sa.false())
    return Register(
        ships=fleet,
        models=_indexed(models),
        engines=_indexed(engines),
        parts=part_types,
        jobs=_indexed(jobs),
        components=_components(session, wanted, part_types),
        includes=read_table(session, JobInclude),
    )


def load_components(session: Session, register: Register) -> Register:
    """With the components of the register's own engines."""
    ids, query = register.engines.index.tolist(), _COMPONENTS
    if len(ids) <= IDS_PER_QUERY:
        query = query.where(Component.engine_id.in_(ids))
    found = replace(register, components=_components(session, query, register.parts))
    return found.with_engines(register.engines)


def _components(session: Session, query: Query, parts: pd.DataFrame) -> pd.DataFrame:
    found = read_columns(session, query)
    found["retired"] = np.fmin(found["retired"], by_id(parts["retired"], found["part_id"]))
    return _indexed(found)


def _indexed(columns: Arrays) -> pd.DataFrame:
    return frame_of(columns, pd.Index(columns.pop("id"), name="id"))


def _find(names: "pd.Series[str]", name: str, missing: str) -> int:
    found = names.index[names.map(name_key) == name_key(name)]
    if found.empty:
        raise PmsError(f"{missing} '{name}'.{suggestion(name, names)}")
    return int(found[0])
