"""From the names in a batch to the register's ids."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.messages import NO_SUCH_SHIP
from pmsapp.core.batch import Batch
from pmsapp.core.bulk import Query, read_columns
from pmsapp.core.frames import Arrays, arrays_of, cells_at, find_rows, floats, frame_of, ints, text
from pmsapp.core.names import name_key, suggestion
from pmsapp.i18n.message import Message, sentences
from pmsapp.register import messages
from pmsapp.register.models import Component, Engine, EngineModel, Job, Named, PartType, Ship


class Naming(NamedTuple):
    """How the names in one column are found in the register."""

    model: type[Named]
    scope: str | None
    """The id of the owner within which a name is unique."""
    table: str
    """The import table that adds such a name."""
    brings: tuple[str, ...] = ()
    """Other ids that a row gets along with this one."""


NAMINGS = {
    "ship": Naming(Ship, None, "ships"),
    "model": Naming(EngineModel, None, "parts"),
    "engine": Naming(Engine, "ship_id", "engines", ("model_id",)),
    "part": Naming(PartType, "model_id", "parts"),
    "job": Naming(Job, "model_id", "jobs", ("part_id",)),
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
    _, scope, _, brings = NAMINGS[column]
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
    """Read the rows of the batch's owners; for a large batch, read the whole table."""
    if owner is None or len(batch.rows) > _FEW_ROWS:
        return read_columns(session, query)
    ids = np.unique(floats(batch.rows[owner]))
    return read_columns(session, _owned(query, owner), {"ids": ints(ids[~np.isnan(ids)]).tolist()})


@cache
def _owned(query: Query, owner: str) -> Query:
    return query.where(query.selected_columns[owner].in_(sa.bindparam("ids", expanding=True)))


@cache
def _names_of(column: str) -> Query:
    model, scope, _, brings = NAMINGS[column]
    read = ["id", "name", "name_key", *brings, *([scope] if scope else [])]
    return sa.select(*(model.__table__.c[name] for name in read))


def _refuse_missing(
    batch: Batch,
    column: str,
    wanted: pd.DataFrame,
    stored: pd.DataFrame,
    missing: "pd.Series[bool]",
) -> None:
    _, scope, table, _ = NAMINGS[column]
    refused = [key for kind, key in batch.remarks.refused_names if kind == column]
    explained = wanted.isna().any(axis="columns") | wanted["name_key"].isin(refused)
    explained |= table in batch.remarks.unread_tables
    batch.skip(missing & explained)
    # Finding a suggestion is slow, and thousands of rows may have the same wrong name.
    explanations: dict[tuple[str, Any], Message] = {}

    def explain(row: Any) -> Message:
        name, owner = getattr(row, column), getattr(row, scope) if scope else None
        if (name, owner) not in explanations:
            known = stored[stored[scope] == owner] if scope else stored
            explanations[name, owner] = unknown_name(column, name, row, known["name"])
        return explanations[name, owner]

    batch.refuse(missing & ~explained, column, explain)


def unknown_name(column: str, name: str, row: Any, known: Iterable[str]) -> Message:
    """Say that the owner which `row` names has no such name, and suggest the nearest one."""
    if column in ("ship", "model"):
        unknown = (NO_SUCH_SHIP if column == "ship" else messages.UNKNOWN_MODEL)(name=name)
    elif column == "engine":
        unknown = messages.UNKNOWN_ENGINE(ship=row.ship, name=name)
    elif hasattr(row, "model"):
        of_model = messages.UNKNOWN_PART if column == "part" else messages.UNKNOWN_JOB
        unknown = of_model(model=row.model, name=name)
    elif column == "part":
        unknown = messages.UNKNOWN_PART_OF_ENGINE(engine=row.engine, name=name)
    else:
        unknown = messages.UNKNOWN_JOB_OF_ENGINE(engine=row.engine, name=name)
    fix = messages.CORRECT_OR_ADD(table=NAMINGS[column].table)
    return sentences(unknown, suggestion(name, known), fix)


def refuse_unknown_positions(session: Session, batch: Batch) -> None:
    key = ["engine_id", "part_id"]
    components = _read_for(session, PLACES, batch, "engine_id")
    found = find_rows(batch.rows, components, [*key, "position"])
    missing = (found < 0) & ~np.isnan(floats(batch.rows["position"]))
    if "withdrawn" in batch.rows:
        # A withdrawal takes back the stored entry, whatever else its row says.
        missing &= ~batch.rows["withdrawn"].to_numpy(dtype=bool)
    if missing.any():
        highest = frame_of(components).groupby(key)["position"].max()
        batch.refuse(
            missing,
            "position",
            lambda row: messages.UNKNOWN_POSITION(
                engine=row.engine,
                position=int(row.position),
                highest=int(highest[row.engine_id, row.part_id]),
            ),
        )
