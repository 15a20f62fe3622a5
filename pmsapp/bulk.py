"""Reading and writing whole tables.

Values pass to and from the driver a column at a time. SQLAlchemy's handling of each row would
take most of the time of an import or an analysis.
"""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.db import Base
from pmsapp.frames import DATE_DTYPE, TEXT_DTYPE, Record, plain

Query = sa.Select[*tuple[Any, ...]]

IDS_PER_QUERY = 10_000
_ROWS_AT_ONCE = 50_000
_DTYPES = {int: "int64", float: "float64", Decimal: "float64", bool: "bool", datetime: "M8[us]"}


def read_table(session: Session, model: type[Base]) -> pd.DataFrame:
    return read_frame(session, _all_of(model.__table__))


@cache
def _all_of(table: sa.FromClause) -> Query:
    return sa.select(table).order_by(*table.primary_key)


def read_frame(session: Session, query: Query, *, index: str | None = None) -> pd.DataFrame:
    """The query's rows, with column types that do not depend on the values found.

    Money becomes float here: it is stored exactly, but what is computed from it is an estimate.
    A whole number that may be missing becomes float too.
    """
    columns = list(query.selected_columns)
    with session.connection().execute(query) as result:
        found = np.array(result.cursor.fetchall(), dtype=object).reshape(-1, len(columns))
    typed = {column.key: _typed(column, found[:, place]) for place, column in enumerate(columns)}
    labels = pd.Index(typed.pop(index), name=index) if index else pd.RangeIndex(len(found))
    # The copy puts columns of one type together, which speeds up all later work on rows.
    return pd.DataFrame(typed, index=labels, copy=True)


def _typed(column: sa.ColumnElement[Any], cells: np.ndarray) -> Any:
    kind = column.type.python_type
    if isinstance(column.type, sa.Uuid):
        return pd.array([cell and _dashed(str(cell)) for cell in cells], dtype=TEXT_DTYPE)
    if kind is date:
        codes, distinct = pd.factorize(cells)
        return np.array([*distinct, None], dtype=DATE_DTYPE)[codes]
    if kind is int and getattr(column, "nullable", False):
        kind = float
    return cells.astype(_DTYPES[kind]) if kind in _DTYPES else pd.array(cells, dtype=TEXT_DTYPE)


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
    """Inserts the columns that the model has."""
    table = Base.metadata.tables[model.__tablename__]
    columns = [column for column in table.columns if column.name in frame]
    connection = session.connection()
    dialect = connection.dialect
    quote = dialect.identifier_preparer.quote
    names = ", ".join(quote(column.name) for column in columns)
    marks = ", ".join(["?" if dialect.paramstyle == "qmark" else "%s"] * len(columns))
    statement = f"INSERT INTO {quote(table.name)} ({names}) VALUES ({marks})"
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        some = frame.iloc[start : start + _ROWS_AT_ONCE]
        values = [_bound(column, some[column.name], dialect) for column in columns]
        connection.exec_driver_sql(statement, list(zip(*values, strict=True)))


def _bound(column: sa.Column[Any], cells: "pd.Series[Any]", dialect: sa.Dialect) -> Sequence[Any]:
    whole = column.type.python_type is int and cells.dtype != np.int64
    values = plain(cells.astype(pd.Int64Dtype()) if whole else cells)
    convert: Callable[[Any], Any] | None = column.type.dialect_impl(dialect).bind_processor(dialect)
    if convert is None:
        return values
    converted = {value: convert(value) for value in set(values)}
    return [converted[value] for value in values]
