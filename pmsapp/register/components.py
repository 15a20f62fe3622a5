"""Components: the positions that a part's quantity makes, and what is known of each."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.bulk import insert_frame, read_columns, read_table
from pmsapp.core.frames import find_rows, frame_of, look_up, take
from pmsapp.register import messages
from pmsapp.register.models import Component, Engine, PartType
from pmsapp.register.names import PLACES, resolve
from pmsapp.register.upsert import Upsert

_PLACE = ["engine_id", "part_id", "position"]
_IDS = Engine.id.label("engine_id"), PartType.id.label("part_id")
_QUANTITIES = (
    sa.select(*_IDS, PartType.quantity).where(Engine.model_id == PartType.model_id).order_by(*_IDS)
)

Logged = Callable[[], pd.DataFrame]
"""Gives each (engine_id, part_id, position, job_id) that the logbook names; the last two may be
empty. The register lies below the logbook, so its callers pass this in."""


def save_components(session: Session, batch: Batch) -> None:
    resolve(session, batch, "ship", "engine", "part")
    upsert = Upsert(session, Component, batch, "position", ["engine_id", "part_id"])
    batch.warn(
        batch.rows["id"].isna(),
        "position",
        lambda row: messages.BEYOND_QUANTITY(
            position=int(row.position), part=row.part, engine=row.engine
        ),
    )
    upsert.save()


def add_missing_components(session: Session) -> None:
    """Give every machine the positions 1 to quantity of each part of its model."""
    parts = read_columns(session, _QUANTITIES)
    quantity = parts.pop("quantity")
    part = np.arange(len(quantity)).repeat(quantity)
    wanted = take(parts, part)
    wanted["position"] = np.arange(len(part)) - np.searchsorted(part, part) + 1
    missing = find_rows(wanted, read_columns(session, PLACES), _PLACE) < 0
    insert_frame(session, Component, frame_of(take(wanted, missing)))


def components_with_history(session: Session, logged: Logged) -> pd.DataFrame:
    """Every component, with `has_history`: it is named in the log, or has details of its own."""
    components = read_table(session, Component)
    named = logged()[_PLACE].dropna().astype("int64").drop_duplicates().assign(named=1)
    detailed = components[["serial", "installed_at_h"]].notna().any(axis="columns")
    components["has_history"] = detailed | look_up(components, named, _PLACE)["named"].notna()
    return components


def remove_components(session: Session, components: pd.DataFrame) -> None:
    """Delete positions that were entered by mistake. One with history is retired instead."""
    if not components.empty:
        statement = sa.delete(Component).where(Component.id == sa.bindparam("gone"))
        session.connection().execute(statement, [{"gone": int(id_)} for id_ in components["id"]])
