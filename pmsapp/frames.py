"""Small tools for pandas frames, and the way from them to plain Python values."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import lru_cache
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd
from pandas.api.internals import create_dataframe_from_blocks  # type: ignore[import-not-found]

DATE_DTYPE: Final = "datetime64[s]"
# The same as "str", but finding a type by its name takes longer than making a short column.
TEXT_DTYPE: Final = pd.StringDtype(na_value=np.nan)

Record = dict[str, Any]
Arrays = dict[str, np.ndarray]
Mask = npt.NDArray[np.bool_]
_Rows = slice | np.ndarray


def text(cells: Any, index: Any = None) -> "pd.Series[Any]":
    return pd.Series(cells, index=index, dtype=TEXT_DTYPE)


def frame_of(columns: Mapping[str, Any], index: "pd.Index[Any] | None" = None) -> pd.DataFrame:
    """A frame of arrays of their final types, where one of objects holds text.

    pandas' own constructor inspects each, which for a few rows takes longer than a query.
    """
    arrays = list(columns.values())
    blocks: list[tuple[Any, np.ndarray]] = []
    # Columns of one type lie together, which speeds up all later work on rows.
    alike: dict[np.dtype[Any], list[int]] = {}
    for place, array in enumerate(arrays):
        if array.dtype == object:
            blocks.append((pd.array(array, dtype=TEXT_DTYPE), np.array([place])))
        elif isinstance(array, np.ndarray):
            alike.setdefault(array.dtype, []).append(place)
        else:
            blocks.append((array, np.array([place])))
    for places in alike.values():
        blocks.append((np.array([arrays[place] for place in places]), np.array(places)))
    index = pd.RangeIndex(len(arrays[0])) if index is None else index
    frame: pd.DataFrame = create_dataframe_from_blocks(blocks, index, _labels(*columns).view())
    return frame


def arrays_of(frame: pd.DataFrame) -> Arrays:
    """What `frame_of` takes."""
    return {str(name): np.asarray(column) for name, column in frame.items()}


@lru_cache(maxsize=1000)
def _labels(*names: str) -> "pd.Index[str]":
    return pd.Index(names, dtype=TEXT_DTYPE)


def differs(left: "pd.Series[Any]", right: "pd.Series[Any]") -> "pd.Series[bool]":
    """Cell by cell of two aligned columns, where two missing values are the same."""
    return pd.Series(differing_cells(left, right), index=left.index, dtype=bool)


def differing_cells(left: npt.ArrayLike, right: npt.ArrayLike) -> Mask:
    one, other = np.asarray(left), np.asarray(right)
    return np.asarray((one != other) & ~(pd.isna(one) & pd.isna(other)))


def differing_rows(
    left: pd.DataFrame, right: pd.DataFrame, columns: list[str]
) -> "pd.Series[bool]":
    """Where two aligned frames differ in any of these columns."""
    found = np.any([differing_cells(left[name], right[name]) for name in columns], axis=0)
    return pd.Series(found, index=left.index, dtype=bool)


def records(frame: pd.DataFrame) -> list[Record]:
    """Rows of plain values: None for anything missing or infinite, and dates as dates."""
    columns = [plain(frame[name]) for name in frame.columns]
    return [dict(zip(frame.columns, row, strict=True)) for row in zip(*columns, strict=True)]


def plain(column: "pd.Series[Any]") -> list[Any]:
    if column.dtype == DATE_DTYPE:
        return list(np.asarray(column).astype("datetime64[D]").tolist())
    cells = np.asarray(column, dtype=object)
    missing = ~np.isfinite(np.asarray(column)) if column.dtype == np.float64 else pd.isna(cells)
    return list(np.where(missing, np.array(None), cells).tolist())


def rows(frame: pd.DataFrame) -> Iterator[Any]:
    """Named rows, with the frame's index as `Index`."""
    return iter(frame.itertuples() if len(frame) else ())


def floats(column: "pd.Series[Any]") -> npt.NDArray[np.float64]:
    return column.to_numpy(dtype=np.float64)


def ints(column: "pd.Series[Any] | pd.Index[Any]") -> npt.NDArray[np.int64]:
    return column.to_numpy(dtype=np.int64)


def day_numbers(dates: "pd.Series[Any] | np.ndarray") -> npt.NDArray[np.float64]:
    """Days since 1970; NaN for a missing date."""
    days = np.asarray(dates).astype("datetime64[D]")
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
    left: pd.DataFrame,
    right: pd.DataFrame,
    columns: list[str],
    left_rows: _Rows = slice(None),
    right_rows: _Rows = slice(None),
) -> tuple[npt.NDArray[np.intp], npt.NDArray[np.intp]]:
    """A number for each of these rows of both frames, equal where they agree in these columns.

    Two missing values agree. The numbers run from 0 without gaps.
    """
    numbers: Any = 0
    for name in columns:
        cells = np.asarray(left[name])[left_rows], np.asarray(right[name])[right_rows]
        codes, distinct = pd.factorize(np.concatenate(cells))
        # One more, for the code of a missing value.
        numbers, _ = pd.factorize(numbers * (len(distinct) + 1) + codes)
    return numbers[: len(cells[0])], numbers[len(cells[0]) :]
