"""Small tools for pandas frames, and the way from them to plain Python values."""

from collections.abc import Iterator
from datetime import date
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

DATE_DTYPE: Final = "datetime64[s]"
# The same as "str", but finding a type by its name takes longer than making a short column.
TEXT_DTYPE: Final = pd.StringDtype(na_value=np.nan)

Record = dict[str, Any]


def text(cells: Any, index: Any = None) -> "pd.Series[Any]":
    return pd.Series(cells, index=index, dtype=TEXT_DTYPE)


def differs(left: "pd.Series[Any]", right: "pd.Series[Any]") -> "pd.Series[bool]":
    """Cell by cell of two aligned columns, where two missing values are the same."""
    return pd.Series(_differs(left, right), index=left.index, dtype=bool)


def _differs(left: "pd.Series[Any]", right: "pd.Series[Any]") -> npt.NDArray[np.bool_]:
    one, other = left.to_numpy(), right.to_numpy()
    return np.asarray((one != other) & ~(pd.isna(one) & pd.isna(other)))


def differing_rows(
    left: pd.DataFrame, right: pd.DataFrame, columns: list[str]
) -> "pd.Series[bool]":
    """Where two aligned frames differ in any of these columns."""
    found = np.any([_differs(left[name], right[name]) for name in columns], axis=0)
    return pd.Series(found, index=left.index, dtype=bool)


def records(frame: pd.DataFrame) -> list[Record]:
    """Rows of plain values: None for anything missing or infinite, and dates as dates."""
    columns = [plain(frame[name]) for name in frame.columns]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def plain(column: "pd.Series[Any]") -> list[Any]:
    if column.dtype == DATE_DTYPE:
        return list(column.to_numpy().astype("datetime64[D]").tolist())
    cells = column.to_numpy(dtype=object)
    missing = ~np.isfinite(column.to_numpy()) if column.dtype == "float64" else pd.isna(cells)
    return list(np.where(missing, np.array(None), cells).tolist())


def rows(frame: pd.DataFrame) -> Iterator[Any]:
    """Named rows, with the frame's index as `Index`."""
    return iter(frame.itertuples() if len(frame) else ())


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


def look_up(frame: pd.DataFrame, table: pd.DataFrame, on: list[str]) -> pd.DataFrame:
    """For each row of `frame`, the row of `table` with the same `on`; empty where there is none."""
    # A merge gives the same, at several times the cost for a few rows.
    wanted, offered = same_values(frame, table, on)
    matches = np.bincount(offered, minlength=len(frame) + len(table))
    if (matches[wanted] > 1).any():
        raise ValueError(f"The table has two rows with the same {on}.")
    places = np.full(len(matches), -1)
    places[offered] = np.arange(len(table))
    found = table.reset_index(drop=True).reindex(places[wanted])
    found.index = frame.index
    for name in on:
        found[name] = frame[name]
    return found


def same_values(
    left: pd.DataFrame, right: pd.DataFrame, columns: list[str]
) -> tuple[npt.NDArray[np.intp], npt.NDArray[np.intp]]:
    """A number for each row of both frames, equal where the rows agree in these columns.

    Two missing values agree. The numbers run from 0 without gaps.
    """
    numbers = np.zeros(len(left) + len(right), dtype=np.intp)
    for name in columns:
        cells = np.concatenate([left[name].to_numpy(), right[name].to_numpy()])
        codes, distinct = pd.factorize(cells)
        # One more, for the code of a missing value.
        numbers, _ = pd.factorize(numbers * (len(distinct) + 1) + codes)
    return numbers[: len(left)], numbers[len(left) :]
