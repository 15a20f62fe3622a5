"""Reading and writing whole tables.

Values pass to and from the driver a column at a time. SQLAlchemy's handling of each row would
take most of the time of an import or an analysis.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.db import Base
from pmsapp.core.frames import DATE_DTYPE, Record, frame_of
from pmsapp.core.recording import ENGINE_IDS, recorder_of

Query = sa.Select[*tuple[Any, ...]]

IDS_PER_QUERY = 10_000
# Few enough that the driver's Python objects stay in the processor's cache.
_ROWS_AT_ONCE = 5000
_DTYPES = {int: "int64", float: "float64", Decimal: "float64", bool: "bool", datetime: "M8[us]"}
_BOUND_DTYPES = {int: "int64", date: "M8[D]", datetime: "M8[us]"}


def read_table(session: Session, model: type[Base]) -> pd.DataFrame:
    return read_frame(session, all_of(model.__table__))


@cache
def all_of(table: sa.FromClause) -> Query:
    return sa.select(table).order_by(*table.primary_key)


def read_frame(
    session: Session, query: Query, *, index: str | None = None, given: Record | None = None
) -> pd.DataFrame:
    """The query's rows, with column types that do not depend on the values found.

    Money becomes float here: it is stored exactly, but what is computed from it is an estimate.
    A whole number that may be missing becomes float too. `given` has the query's parameters.
    """
    columns = read_columns(session, query, given)
    return frame_of(columns, pd.Index(columns.pop(index), name=index) if index else None)


def read_columns(session: Session, query: Query, given: Record | None = None) -> dict[str, Any]:
    """The arrays that `read_frame` is made of."""
    columns = list(query.selected_columns)
    pieces = []
    with session.connection().execute(query, given) as result:
        while True:
            rows = result.cursor.fetchmany(_ROWS_AT_ONCE)
            cells = np.fromiter(chain.from_iterable(rows), object, len(rows) * len(columns))
            pieces.append(list(map(_typed, columns, cells.reshape(-1, len(columns)).T)))
            if len(rows) < _ROWS_AT_ONCE:
                break
    arrays = map(np.concatenate, zip(*pieces, strict=True)) if pieces[1:] else pieces[0]
    return {str(column.key): array for column, array in zip(columns, arrays, strict=True)}


def _typed(column: sa.ColumnElement[Any], cells: np.ndarray) -> np.ndarray:
    kind = column.type.python_type
    if kind is int and getattr(column, "nullable", False):
        kind = float
    if kind in _DTYPES:
        return cells.astype(_DTYPES[kind])
    if isinstance(column.type, sa.Uuid):
        return np.array([cell and _dashed(cell) for cell in cells], dtype=object)
    # Each distinct date is parsed once, and each distinct text kept once.
    distinct: dict[Any, int] = {}
    codes = [distinct.setdefault(cell, len(distinct)) for cell in cells.tolist()]
    return np.array(list(distinct), dtype=DATE_DTYPE if kind is date else object)[codes]


def _dashed(uuid: str) -> str:
    """SQLite holds a UUID as its 32 digits."""
    if len(uuid) > 32:
        return uuid
    return f"{uuid[:8]}-{uuid[8:12]}-{uuid[12:16]}-{uuid[16:20]}-{uuid[20:]}"


def insert_rows(session: Session, table: sa.Table, rows: list[Record]) -> None:
    # Given no rows, SQLAlchemy would insert one of defaults.
    if rows:
        session.execute(sa.insert(table), rows)


def insert_frame(session: Session, model: type[Base], frame: pd.DataFrame) -> None:
    """Insert the rows in their order, with those columns that the model has."""
    if frame.empty:
        return
    table = Base.metadata.tables[model.__tablename__]
    columns = [column for column in table.columns if column.name in frame]
    connection = session.connection()
    quote = connection.dialect.identifier_preparer.quote
    target = f"{quote(table.name)} ({', '.join(quote(column.name) for column in columns)})"
    pieces = _counted(session, _bound_rows(columns, frame, connection.dialect))
    options = _naming_engines(table, frame)
    if connection.dialect.name == "postgresql":
        statement = f"COPY {target} FROM STDIN"
        if recorder := recorder_of(session):
            recorder.note(statement, options.get(ENGINE_IDS))
        _copy(connection, statement, pieces)
    else:
        statement = f"INSERT INTO {target} VALUES ({', '.join('?' * len(columns))})"
        for rows in pieces:
            connection.exec_driver_sql(statement, rows, options)


def update_frame(session: Session, model: type[Base], frame: pd.DataFrame) -> None:
    """Update rows. The frame has the primary key of each, once, and the columns to set."""
    table, connection = Base.metadata.tables[model.__tablename__], session.connection()
    dialect, quote = connection.dialect, connection.dialect.identifier_preparer.quote
    changed = [
        column for column in table.columns if column.name in frame and not column.primary_key
    ]
    columns = [*changed, *table.primary_key]
    target, names = quote(table.name), [quote(column.name) for column in columns]
    postgres = dialect.name == "postgresql"
    pairs = [f"{name} = given.{name}" if postgres else f"{name} = ?" for name in names]
    sets = ", ".join(pairs[: len(changed)])
    keys = " AND ".join(f"{target}.{pair}" for pair in pairs[len(changed) :])
    options = _naming_engines(table, frame)
    for rows in _bound_rows(columns, frame, dialect):
        if postgres:
            # One statement for many rows, since the other writers are waiting.
            arrays = ", ".join(f"%s::{column.type.compile(dialect)}[]" for column in columns)
            given = f"unnest({arrays}) AS given ({', '.join(names)})"
            connection.exec_driver_sql(
                f"UPDATE {target} SET {sets} FROM {given} WHERE {keys}",
                [tuple(map(list, zip(*rows, strict=True)))],
                options,
            )
        else:
            connection.exec_driver_sql(f"UPDATE {target} SET {sets} WHERE {keys}", rows, options)


def _naming_engines(table: sa.Table, frame: pd.DataFrame) -> Record:
    """Return the options by which the change log learns the machines of rows keyed by machine."""
    if "engine_id" not in table.primary_key.columns or "engine_id" not in frame:
        return {}
    return {ENGINE_IDS: frozenset(map(int, frame["engine_id"].unique()))}


def count_inserts(session: Session, tell: Callable[[int], None]) -> None:
    """From now on `tell` is given the number of rows in each piece that `insert_frame` sends."""
    session.info[count_inserts] = tell


def _counted(session: Session, pieces: Iterator[list[Any]]) -> Iterator[list[Any]]:
    for rows in pieces:
        yield rows
        if tell := session.info.get(count_inserts):
            tell(len(rows))


def _copy(connection: sa.Connection, statement: str, pieces: Iterator[list[Any]]) -> None:
    driver_error = connection.dialect.loaded_dbapi.Error
    try:
        with closing(connection.connection.cursor()) as cursor, cursor.copy(statement) as copy:
            for row in chain.from_iterable(pieces):
                copy.write_row(row)
    except driver_error as error:
        # SQLAlchemy has no COPY, but callers expect its kinds of error.
        raise sa.exc.DBAPIError.instance(statement, None, error, driver_error) from error


def _bound_rows(
    columns: list[sa.Column[Any]], frame: pd.DataFrame, dialect: sa.Dialect
) -> Iterator[list[Any]]:
    arrays = [np.asarray(frame[column.name]) for column in columns]
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        values = [
            _bound(column, cells[start : start + _ROWS_AT_ONCE], dialect)
            for column, cells in zip(columns, arrays, strict=True)
        ]
        yield list(zip(*values, strict=True))


def _bound(column: sa.Column[Any], cells: np.ndarray, dialect: sa.Dialect) -> Sequence[Any]:
    stated = np.isfinite(cells) if cells.dtype == np.float64 else pd.notna(cells)
    cells = cells[stated]
    if kind := _BOUND_DTYPES.get(column.type.python_type):
        cells = cells.astype(kind)
    convert: Callable[[Any], Any] | None = column.type.dialect_impl(dialect).bind_processor(dialect)
    values: list[Any]
    if convert is None:
        values = cells.tolist()
    elif cells.dtype == object:
        values = list(map(convert, cells))
    else:
        distinct, codes = np.unique(cells, return_inverse=True)
        values = np.array(list(map(convert, distinct.tolist())), dtype=object)[codes].tolist()
    if len(values) == len(stated):
        return values
    # SQLite stores NaN as NULL, and its driver takes ten times as long over a None.
    filled = np.full(len(stated), np.nan if dialect.name == "sqlite" else None, dtype=object)
    filled[stated] = values
    return list(filled.tolist())
