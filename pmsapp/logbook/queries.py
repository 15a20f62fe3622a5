"""The entries that stand: the latest revision of each, unless it is a withdrawal."""

from collections.abc import Collection
from functools import cache, lru_cache
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import Query, read_columns, read_frame
from pmsapp.core.frames import Arrays, day_numbers, frame_of, take
from pmsapp.core.rows import Frame, Row
from pmsapp.logbook.kinds import KINDS, EntryKind, Owner, Reading
from pmsapp.logbook.models import EngineEntry, Entry
from pmsapp.register.models import Job

_MOST_LISTED_IDS = 1000


class LoggedPlace(Row):
    """A part of a machine, with its position and job, as some entry names it."""

    engine_id: int
    part_id: int
    position: int | None
    job_id: int | None


def standing(
    session: Session,
    model: type[EngineEntry],
    columns: Collection[str],
    engine_ids: Collection[int],
    *conditions: sa.ColumnExpressionArgument[bool],
) -> pd.DataFrame:  # any columns
    """Return `seq`, `engine_id`, `date`, `day` (its day number) and the columns asked for.

    They come in the order of writing, which breaks ties. The order of arrival would not do: it
    differs between the office and a ship's copy.
    """
    return frame_of(standing_arrays(session, model, columns, engine_ids, *conditions))


def standing_arrays(
    session: Session,
    model: type[EngineEntry],
    columns: Collection[str],
    engine_ids: Collection[int],
    *conditions: sa.ColumnExpressionArgument[bool],
) -> Arrays:
    many, table = len(engine_ids) > _MOST_LISTED_IDS, model.__table__
    query = (_unwithdrawn if many else _standing)(model, *columns)
    query = query.where(*conditions) if conditions else query
    entries = read_at_least(session, query, table.c.engine_id, engine_ids)
    if many:
        # Not by NOT IN, which PostgreSQL works out anew for each row once the list is long.
        old = np.concatenate([read_columns(session, q)["seq"] for q in _superseded(table)])
        wanted = np.isin(entries["engine_id"], list(engine_ids)) & ~np.isin(entries["seq"], old)
        entries = take(entries, wanted)
    return entries | {"day": day_numbers(entries["date"])}


@cache
def _standing(model: type[EngineEntry], *columns: str) -> Query:
    return _unwithdrawn(model, *columns).where(~is_superseded(model.__table__))


@cache
def _unwithdrawn(model: type[EngineEntry], *columns: str) -> Query:
    table = model.__table__
    query = sa.select(*(table.c[name] for name in ("seq", "engine_id", "date", *columns)))
    return query.where(~table.c.withdrawn).order_by(table.c.recorded_at, table.c.seq)


def highest_readings(session: Session) -> "pd.Series[float]":
    """Return each machine's highest standing reading. Its total hours are never less."""
    query = (
        _standing(Reading)
        .with_only_columns(Reading.engine_id, sa.func.max(Reading.hours).label("hours"))
        .group_by(Reading.engine_id)
    )
    return read_frame(session, query.order_by(None), index="engine_id")["hours"]


@cache
def is_superseded(table: sa.FromClause) -> sa.Exists:
    later = table.alias("later")
    return sa.exists().where(
        later.c.origin == table.c.origin,
        # Written out, not bound, so that the planner can use the index of corrections.
        later.c.revision > sa.literal_column("0"),
        sa.tuple_(later.c.revision, later.c.uuid) > sa.tuple_(table.c.revision, table.c.uuid),
    )


@cache
def _superseded(table: sa.FromClause) -> tuple[Query, Query]:
    """First revisions, and later ones. Starting from the few corrections spares a look per row."""
    later, none = table.alias("later"), sa.literal_column("0", sa.Integer)
    rows = sa.select(table.c.seq)
    return (
        rows.where(
            table.c.revision == none, table.c.uuid == later.c.origin, later.c.revision > none
        ),
        rows.where(table.c.revision > none, is_superseded(table)),
    )


def at_least_ids(column: sa.ColumnElement[Any], ids: Collection[int]) -> sa.ColumnElement[bool]:
    """Selects at least these ids: a range when there are too many to list in one statement."""
    if len(ids) > _MOST_LISTED_IDS:
        # The sum hides the index. Reading most of a table through it takes twice as long.
        return (column + sa.literal_column("0")).between(int(min(ids)), int(max(ids)))
    return column.in_([int(id_) for id_ in ids])


def read_at_least(
    session: Session, query: Query, column: sa.ColumnElement[Any], ids: Collection[int]
) -> Arrays:
    """The query's columns, where `at_least_ids` holds."""
    if len(ids) > _MOST_LISTED_IDS:
        return read_columns(session, query.where(at_least_ids(column, ids)))
    return read_columns(session, _listing(query, column), {"ids": [int(id_) for id_ in ids]})


@lru_cache(maxsize=200)
def _listing(query: Query, column: sa.ColumnElement[Any]) -> Query:
    """Building a statement takes longer than running it for a few machines."""
    return query.where(column.in_(sa.bindparam("ids", expanding=True)))


def newest_seq(session: Session, table: EntryKind) -> int:
    return session.connection().scalar(_newest(table.model)) or 0


@cache
def _newest(model: type[Entry]) -> Query:
    return sa.select(sa.func.max(model.__table__.c.seq))


def entry_count(session: Session, table: EntryKind) -> int:
    """Withdrawn ones too, and each once however often it was corrected."""
    stored = table.model.__table__
    old = sum(len(set(session.scalars(query))) for query in _superseded(stored))
    return (session.scalar(sa.select(sa.func.count()).select_from(stored)) or 0) - old


def log_mark(session: Session) -> dict[str, int]:
    """How far each table reaches. The logbook only grows, so any change moves this."""
    return {table.name: newest_seq(session, table) for table in KINDS}


def logged_places(session: Session) -> Frame[LoggedPlace]:
    queries = [_places(kind) for kind in KINDS if kind.owner is Owner.MACHINE and kind.subject]
    places = chain.from_iterable(session.execute(query.distinct()) for query in queries)
    found = pd.DataFrame(map(tuple, places), columns=LoggedPlace.columns(), dtype="float64")
    return LoggedPlace.frame(found.astype({"engine_id": "int64", "part_id": "int64"}))


def _places(kind: EntryKind) -> Query:
    stored = kind.model.__table__.c
    position = stored.get("position", sa.null())
    if kind.subject == "job":
        query = sa.select(stored.engine_id, Job.part_id, position, stored.job_id)
        return query.join(Job, Job.id == stored.job_id)
    query = sa.select(stored.engine_id, stored.part_id, position, sa.null())
    return query.where(stored.part_id.is_not(None))
