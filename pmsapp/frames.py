"""Whole tables between the database, pandas and plain Python values."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.db import Base

DATE_DTYPE = "datetime64[s]"
_INSERT_ROWS = 20_000

Record = dict[str, Any]


def read_frame(session: Session, query: sa.Select[*tuple[Any, ...]]) -> pd.DataFrame:
    """The query's rows, with column types that do not depend on the values found.

    Money becomes float here: it is stored exactly, but what is computed from it is an estimate.
    A whole number that may be missing becomes float too.
    """
    rows = session.connection().execute(query).all()
    columns = list(query.selected_columns)
    values = zip(*rows, strict=True) if rows else [()] * len(columns)
    return pd.DataFrame(
        {str(c.key): _typed(c, list(cells)) for c, cells in zip(columns, values, strict=True)}
    )


def _typed(column: sa.ColumnElement[Any], cells: list[Any]) -> "pd.Series[Any]":
    kind = column.type.python_type
    if kind is date:
        # numpy converts date objects slowly, and a log has few distinct dates.
        codes, distinct = pd.factorize(np.array(cells, dtype=object))
        return pd.Series(np.array([*distinct, None], dtype=DATE_DTYPE)[codes])
    if kind is int:
        stored = column.element if isinstance(column, sa.Label) else column
        kind = float if getattr(stored, "nullable", False) else int
    dtypes = {int: "int64", float: "float64", Decimal: "float64", bool: "bool", datetime: "M8[us]"}
    return pd.Series(np.array(cells, dtype=dtypes[kind])) if kind in dtypes else text(cells)


def text(cells: Any, index: Any = None) -> "pd.Series[Any]":
    return pd.Series(cells, index=index, dtype="str")


def insert_frame(session: Session, model: type[Base], frame: pd.DataFrame) -> None:
    table = Base.metadata.tables[model.__tablename__]
    frame = frame[[name for name in frame.columns if name in table.columns]]
    whole = [name for name in frame.columns if table.columns[name].type.python_type is int]
    frame = frame.astype(dict.fromkeys(whole, "Int64"))
    for start in range(0, len(frame), _INSERT_ROWS):
        session.execute(table.insert(), records(frame.iloc[start : start + _INSERT_ROWS]))


def records(frame: pd.DataFrame) -> list[Record]:
    """Rows of plain values: None for anything missing or infinite, and dates as dates."""
    columns = [_plain(frame[name]) for name in frame.columns]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def _plain(column: "pd.Series[Any]") -> list[Any]:
    if column.dtype == DATE_DTYPE:
        return list(column.to_numpy().astype("datetime64[D]").tolist())
    present = np.isfinite(column) if column.dtype == "float64" else column.notna()
    return list(np.where(present, column.to_numpy(dtype=object), np.array(None)).tolist())


def rows(frame: pd.DataFrame) -> Iterator[Any]:
    """Named rows, with the frame's index as `Index`."""
    return iter(frame.itertuples())


def floats(column: "pd.Series[Any]") -> npt.NDArray[np.float64]:
    return column.to_numpy(dtype=np.float64)


def ints(column: "pd.Series[Any] | pd.Index[Any]") -> npt.NDArray[np.int64]:
    return column.to_numpy(dtype=np.int64)


def day_numbers(dates: "pd.Series[Any]") -> npt.NDArray[np.float64]:
    """Days since 1970; NaN for a missing date."""
    days = dates.to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(np.float64))


def day_number(day: date) -> float:
    return float((day - date(1970, 1, 1)).days)


def dates(days: "npt.NDArray[np.float64] | pd.Series[Any]") -> npt.NDArray[np.datetime64]:
    """The inverse of `day_numbers`. A day beyond the calendar's end is no date."""
    values = np.asarray(days, dtype=np.float64)
    real = (values >= day_number(date.min)) & (values <= day_number(date.max))
    whole = np.where(real, values, 0).astype("datetime64[D]")
    return np.where(real, whole, np.datetime64("NaT")).astype(DATE_DTYPE)


def differs(left: "pd.Series[Any]", right: "pd.Series[Any]") -> "pd.Series[bool]":
    """Cell by cell, where two missing values are the same."""
    return (left != right) & ~(left.isna() & right.isna())


def look_up(frame: pd.DataFrame, table: pd.DataFrame, on: list[str]) -> pd.DataFrame:
    """For each row of `frame`, the row of `table` with the same `on`; empty where there is none."""
    found = frame[on].merge(table, on=on, how="left", validate="many_to_one")
    return found.set_axis(frame.index)
