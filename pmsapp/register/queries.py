"""The register as tables, for work on the whole fleet at once."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.bulk import read_table
from pmsapp.db import Base
from pmsapp.errors import PmsError
from pmsapp.register.models import Component, Engine, EngineModel, Job, JobInclude, PartType, Ship


@dataclass(frozen=True)
class Register:
    """Each frame is indexed by id, and its name column is called after what it names.

    An engine carries its ship's columns, and is retired once either of them is.
    """

    ships: pd.DataFrame
    engines: pd.DataFrame
    parts: pd.DataFrame
    jobs: pd.DataFrame
    components: pd.DataFrame
    includes: pd.DataFrame

    def only(self, ship: str | None, engine: str | None = None) -> Self:
        """Narrow to one ship, or one of its engines, by name. None leaves all."""
        if ship is None:
            return self
        ship_id = _find(self.ships["ship"], ship, "The register has no ship")
        engines = self.engines[self.engines["ship_id"] == ship_id]
        if engine is not None:
            owner = self.ships["ship"][ship_id]
            engines = engines.loc[[_find(engines["engine"], engine, f"{owner} has no engine")]]
        components = self.components[self.components["engine_id"].isin(engines.index)]
        return replace(self, engines=engines, components=components)

    def in_service(self, day: date) -> Self:
        """Without whatever has been retired by this day."""

        def kept(frame: pd.DataFrame) -> pd.DataFrame:
            return frame[~(frame["retired"] <= pd.Timestamp(day))]

        engines, parts, jobs = kept(self.engines), kept(self.parts), kept(self.jobs)
        components = kept(self.components)
        return replace(
            self,
            ships=kept(self.ships),
            engines=engines,
            parts=parts,
            jobs=jobs[jobs["part_id"].isin(parts.index)],
            components=components[components["engine_id"].isin(engines.index)],
        )


def load_register(session: Session) -> Register:
    ships = _named(session, Ship, "ship")
    models = _named(session, EngineModel, "model")["model"]
    engines = _named(session, Engine, "engine")
    engines = engines.join(ships.rename(columns={"retired": "retired_ship"}), on="ship_id")
    engines["retired"] = np.fmin(engines["retired"], engines.pop("retired_ship"))
    parts = _named(session, PartType, "part").join(models, on="model_id")
    components = read_table(session, Component).set_index("id")
    components = components.join(parts["retired"].rename("retired_part"), on="part_id")
    components["retired"] = np.fmin(components["retired"], components.pop("retired_part"))
    return Register(
        ships=ships,
        engines=engines.join(models, on="model_id"),
        parts=parts,
        jobs=_named(session, Job, "job"),
        components=components,
        includes=read_table(session, JobInclude),
    )


def ship_names(session: Session, day: date) -> list[str]:
    """The ships in service on this day."""
    in_service = Ship.retired.is_(None) | (Ship.retired > day)
    return sorted(session.scalars(sa.select(Ship.name).where(in_service)))


def _named(session: Session, model: type[Base], noun: str) -> pd.DataFrame:
    frame = read_table(session, model).set_index("id")
    return frame.drop(columns="name_key").rename(columns={"name": noun})


def _find(names: "pd.Series[str]", name: str, missing: str) -> int:
    found = names.index[names.map(words.name_key) == words.name_key(name)]
    if found.empty:
        raise PmsError(f"{missing} '{name}'.{words.suggestion(name, names)}")
    return int(found[0])
