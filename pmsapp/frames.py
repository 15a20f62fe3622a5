"""Small tools for pandas frames, and the way from them to plain Python values."""

from collections.abc import Iterator
from datetime import date
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

DATE_DTYPE: Final = "datetime64[s]"

Record = dict[str, Any]


def text(cells: Any, index: Any = None) -> "pd.Series[Any]":
    return pd.Series(cells, index=index, dtype="str")


def differs(left: "pd.Series[Any]", right: "pd.Series[Any]") -> "pd.Series[bool]":
    """Cell by cell of two aligned columns, where two missing values are the same."""
    one, other = left.to_numpy(), right.to_numpy()
    found = (one != other) & ~(pd.isna(one) & pd.isna(other))
    return pd.Series(found, index=left.index, dtype=bool)


def differing_rows(
    left: pd.DataFrame, right: pd.DataFrame, columns: list[str]
) -> "pd.Series[bool]":
    """Where two aligned frames differ in any of these columns."""
    found = np.any([differs(left[name], right[name]) for name in columns], axis=0)
    return pd.Series(found, index=left.index, dtype=bool)


def records(frame: pd.DataFrame) -> list[Record]:
    """Rows of plain values: None for anything missing or infinite, and dates as dates."""
    columns = [plain(frame[name]) for name in frame.columns]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def plain(column: "pd.Series[Any]") -> list[Any]:
    if column.dtype == DATE_DTYPE:
        return list(column.to_numpy().astype("datetime64[D]").tolist())
    present = np.isfinite(column) if column.dtype == "float64" else column.notna()
    return list(np.where(present, column.to_numpy(dtype=object), np.array(None)).tolist())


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
    found = frame[on].merge(table, on=on, how="left")
    # This fails, as it should, if `table` has two rows for one key.
    found.index = frame.index
    return found
