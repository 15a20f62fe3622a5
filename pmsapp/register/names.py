"""From the names in a batch to the register's ids."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.bulk import Query, read_columns
from pmsapp.core.frames import Arrays, arrays_of, cells_at, find_rows, floats, frame_of, ints, text
from pmsapp.core.names import name_key, suggestion
from pmsapp.register.models import Component, Engine, EngineModel, Job, Named, PartType, Ship

# column: (model, the id that scopes its names, where to add one, ids that come with it)
_NAMED: dict[str, tuple[type[Named], str | None, str, list[str]]] = {
    "ship": (Ship, None, "ships", []),
    "model": (EngineModel, None, "parts", []),
    "engine": (Engine, "ship_id", "engines", ["model_id"]),
    "part": (PartType, "model_id", "parts", []),
    "job": (Job, "model_id", "jobs", ["part_id"]),
}
_FEW_ROWS = 500
PLACES = sa.select(Component.engine_id, Component.part_id, Component.position)


def name_keys(names: "pd.Series[Any]") -> "pd.Series[Any]":
    return text(_keys(names), names.index)


def _keys(names: "pd.Series[Any]") -> np.ndarray:
    codes, distinct = pd.factorize(np.asarray(names))
    return np.array([*map(name_key, distinct), np.nan], dtype=object)[codes]


def resolve(session: Session, batch: Batch, *columns: str) -> None:
    """Add `<column>_id` for each column, outermost first; refuse the names that are not there."""
    for column in columns:
        _resolve(session, batch, column)


def _resolve(session: Session, batch: Batch, column: str) -> None:
    _, scope, _, brings = _NAMED[column]
    stored = _read_for(session, _names_of(column), batch, scope)
    wanted = arrays_of(batch.rows, scope) if scope else {}
    wanted["name_key"] = _keys(batch.rows[column])
    found = find_rows(wanted, stored, list(wanted))
    if (found < 0).any():
        missing = pd.Series(found < 0, batch.rows.index)
        _refuse_missing(batch, column, frame_of(wanted, missing.index), frame_of(stored), missing)
    batch.rows[f"{column}_id"] = cells_at(stored["id"], found)
    for name in brings:
        batch.rows[name] = cells_at(stored[name], found)


def _read_for(session: Session, query: Query, batch: Batch, owner: str | None) -> Arrays:
    """At least the rows of the batch's owners. One entry need not wait for the whole fleet's."""
    if owner is None or len(batch.rows) > _FEW_ROWS:
        return read_columns(session, query)
    ids = np.unique(floats(batch.rows[owner]))
    return read_columns(session, _owned(query, owner), {"ids": ints(ids[~np.isnan(ids)]).tolist()})


@cache
def _owned(query: Query, owner: str) -> Query:
    return query.where(query.selected_columns[owner].in_(sa.bindparam("ids", expanding=True)))


@cache
def _names_of(column: str) -> Query:
    model, scope, _, brings = _NAMED[column]
    read = ["id", "name", "name_key", *brings, *([scope] if scope else [])]
    return sa.select(*(model.__table__.c[name] for name in read))


def _refuse_missing(
    batch: Batch,
    column: str,
    wanted: pd.DataFrame,
    stored: pd.DataFrame,
    missing: "pd.Series[bool]",
) -> None:
    _, scope, table, _ = _NAMED[column]
    refused = [key for kind, key in batch.remarks.refused_names if kind == column]
    explained = wanted.isna().any(axis="columns") | wanted["name_key"].isin(refused)
    explained |= table in batch.remarks.unread_tables
    batch.skip(missing & explained)
    messages: dict[tuple[str, Any], str] = {}

    def explain(row: Any) -> str:
        name, owner = getattr(row, column), getattr(row, scope) if scope else None
        if (name, owner) not in messages:
            known = stored[stored[scope] == owner] if scope else stored
            messages[name, owner] = (
                f"{_owner(row, scope)} has no {column} '{name}'."
                f"{suggestion(name, known['name'])} Correct the name, or add it to {table}."
            )
        return messages[name, owner]

    batch.refuse(missing & ~explained, column, explain)


def _owner(row: Any, scope: str | None) -> str:
    if scope is None:
        return "The register"
    if scope == "ship_id":
        return str(row.ship)
    return f"The model {row.model}" if hasattr(row, "model") else f"The model of {row.engine}"


def refuse_unknown_positions(session: Session, batch: Batch) -> None:
    key = ["engine_id", "part_id"]
    components = _read_for(session, PLACES, batch, "engine_id")
    found = find_rows(batch.rows, components, [*key, "position"])
    missing = (found < 0) & ~np.isnan(floats(batch.rows["position"]))
    if missing.any():
        highest = frame_of(components).groupby(key)["position"].max()
        batch.refuse(
            missing,
            "position",
            lambda row: (
                f"{row.engine} has no position {row.position:g} of this part (its highest is "
                f"{highest[row.engine_id, row.part_id]:g}). Correct it, or raise the part's "
                "quantity."
            ),
        )
