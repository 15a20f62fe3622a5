"""The register as tables, for work on the whole fleet at once."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
import pandas as pd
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
        components = self.components[self.components["engine_id"].isin(engines.index)]
        return replace(self, engines=engines, components=components)

    def seen_from(self, ship_id: int | None) -> Self:
        """One ship alone, with only the part types and jobs of her engines. None leaves all."""
        if ship_id is None:
            return self
        own = self.only(self.ships["ship"][ship_id])
        models = own.engines["model_id"]
        return replace(
            own,
            ships=self.ships.loc[[ship_id]],
            models=self.models[self.models.index.isin(models)],
            parts=self.parts[self.parts["model_id"].isin(models)],
            jobs=self.jobs[self.jobs["model_id"].isin(models)],
        )

    def in_service(self, day: date) -> Self:
        """Without whatever has been retired by this day."""

        def kept(frame: pd.DataFrame) -> pd.DataFrame:
            return frame[~(frame["retired"] <= pd.Timestamp(day))]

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


def load_register(session: Session) -> Register:
    ships = _named(session, Ship, "ship")
    models = _named(session, EngineModel, "model")
    engines = _named(session, Engine, "engine")
    engines = engines.join(ships.rename(columns={"retired": "retired_ship"}), on="ship_id")
    engines["retired"] = np.fmin(engines["retired"], engines.pop("retired_ship"))
    parts = _named(session, PartType, "part").join(models["model"], on="model_id")
    components = read_table(session, Component).set_index("id")
    components = components.join(parts["retired"].rename("retired_part"), on="part_id")
    components["retired"] = np.fmin(components["retired"], components.pop("retired_part"))
    return Register(
        ships=ships,
        models=models,
        engines=engines.join(models["model"], on="model_id"),
        parts=parts,
        jobs=_named(session, Job, "job"),
        components=components,
        includes=read_table(session, JobInclude),
    )


def _named(session: Session, model: type[Base], noun: str) -> pd.DataFrame:
    frame = read_table(session, model).set_index("id")
    return frame.drop(columns="name_key").rename(columns={"name": noun})


def _find(names: "pd.Series[str]", name: str, missing: str) -> int:
    found = names.index[names.map(words.name_key) == words.name_key(name)]
    if found.empty:
        raise PmsError(f"{missing} '{name}'.{words.suggestion(name, names)}")
    return int(found[0])
