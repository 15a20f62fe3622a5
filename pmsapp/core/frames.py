"""Small tools for pandas frames, and the way from them to plain Python values.

Each step on a frame costs about a millisecond, however few its rows. What runs on every save or
page therefore works on `Arrays`, and makes a frame of the result.
"""

from collections import namedtuple
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd
from pandas.api.internals import create_dataframe_from_blocks  # type: ignore[import-not-found]

from pmsapp.i18n.message import Message

DATE_DTYPE: Final = "datetime64[s]"
# The same as "str", but finding a type by its name takes longer than making a short column.
TEXT_DTYPE: Final = pd.StringDtype(na_value=np.nan)

Record = dict[str, Any]
Arrays = dict[str, np.ndarray]
"""A frame's columns by name. An array of objects holds text, or messages."""
Columns = pd.DataFrame | Arrays
Mask = npt.NDArray[np.bool_]
_Rows = slice | np.ndarray
_Numbers = npt.NDArray[np.intp]


def text(cells: Any, index: Any = None) -> "pd.Series[Any]":
    return pd.Series(cells, index=index, dtype=TEXT_DTYPE)


def message_column(messages: Iterable[Message]) -> np.ndarray:
    """A column of messages has no gaps: a row with nothing to say has `NOTHING`."""
    return np.fromiter(messages, dtype=object)


def frame_of(columns: Arrays, index: "pd.Index[Any] | None" = None) -> pd.DataFrame:
    """As `pd.DataFrame` would make it, without the time that it takes to inspect each array."""
    arrays = list(columns.values())
    blocks: list[tuple[Any, np.ndarray]] = []
    # Columns of one type lie together, which speeds up all later work on rows.
    alike: dict[np.dtype[Any], list[int]] = {}
    for place, array in enumerate(arrays):
        if array.dtype == object and not (len(array) and isinstance(array[0], Message)):
            blocks.append((pd.array(array, dtype=TEXT_DTYPE), np.array([place])))
        else:
            alike.setdefault(array.dtype, []).append(place)
    for places in alike.values():
        blocks.append((np.array([arrays[place] for place in places]), np.array(places)))
    index = pd.RangeIndex(len(arrays[0])) if index is None else index
    frame: pd.DataFrame = create_dataframe_from_blocks(blocks, index, _labels(*columns).view())
    return frame


def arrays_of(frame: pd.DataFrame, *names: str) -> Arrays:
    """These columns, or all."""
    return {name: np.asarray(frame[name]) for name in names or frame.columns.tolist()}


def take(columns: Arrays, places: np.ndarray) -> Arrays:
    return {name: cells[places] for name, cells in columns.items()}


def concat(*parts: Arrays) -> Arrays:
    """One below the other. A column that a part lacks is missing in its rows."""
    sizes = [len(next(iter(part.values()))) for part in parts]
    return {
        name: np.concatenate(
            [
                part[name] if name in part else np.full(size, np.nan)
                for part, size in zip(parts, sizes, strict=True)
            ]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }


def cells_at(column: npt.ArrayLike, places: _Numbers) -> np.ndarray:
    """Missing at place -1."""
    return np.asarray(pd.api.extensions.take(np.asarray(column), places, allow_fill=True))


def by_id(column: "pd.Series[Any]", ids: npt.ArrayLike) -> np.ndarray:
    """The cells of a column that is indexed by id; missing for an id that it lacks."""
    return cells_at(column, column.index.get_indexer(pd.Index(np.asarray(ids))))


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
    if not len(frame):
        return []
    names, columns = frame.columns.tolist(), [plain(column) for _, column in frame.items()]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def plain(column: "pd.Series[Any]") -> list[Any]:
    if column.dtype.kind == "M" and column.dtype == DATE_DTYPE:
        return list(np.asarray(column).astype("datetime64[D]").tolist())
    cells = np.asarray(column, dtype=object)
    missing = ~np.isfinite(np.asarray(column)) if column.dtype == np.float64 else pd.isna(cells)
    return list(np.where(missing, np.array(None), cells).tolist())


def rows(frame: pd.DataFrame) -> Iterator[Any]:
    """Named rows, with the frame's index as `Index`."""
    if not len(frame):
        return iter(())
    columns = (column.tolist() for _, column in frame.items())
    return map(_row_type(*frame.columns.tolist()), frame.index.tolist(), *columns)


@lru_cache(maxsize=1000)
def _row_type(*names: str) -> Any:
    """`itertuples` would compile a new class at every call."""
    return namedtuple("Row", ["Index", *names], rename=True)


def floats(column: npt.ArrayLike) -> npt.NDArray[np.float64]:
    return np.asarray(column, dtype=np.float64)


def ints(column: npt.ArrayLike) -> npt.NDArray[np.int64]:
    return np.asarray(column, dtype=np.int64)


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
    places = find_rows(frame, table, on)
    if (places < 0).any():
        found = table.reset_index(drop=True).reindex(places)
    else:
        found = table.take(places)
    found.index = frame.index
    for name in on:
        found[name] = frame[name]
    return found


def find_rows(frame: Columns, table: Columns, on: list[str]) -> _Numbers:
    """Where in `table` the rows are that `look_up` gives; -1 where there is none."""
    wanted, offered = same_values(frame, table, on)
    matches = np.bincount(offered, minlength=len(wanted) + len(offered))
    if (matches[wanted] > 1).any():
        raise ValueError(f"The table has two rows with the same {on}.")
    places = np.full(len(matches), -1)
    places[offered] = np.arange(len(offered))
    return places[wanted]


def joined_rows(left: Columns, right: Columns, on: list[str]) -> tuple[_Numbers, _Numbers]:
    """The places of every two rows that agree in these columns, in the order of a merge."""
    wanted, offered = same_values(left, right, on)
    order = np.argsort(offered, kind="stable")
    counts = np.bincount(offered, minlength=len(wanted) + len(offered))
    ends, counts = np.cumsum(counts)[wanted], counts[wanted]
    places = np.repeat(np.arange(len(wanted)), counts)
    return places, order[np.arange(len(places)) + (ends - np.cumsum(counts))[places]]


def merged(left: Arrays, right: Arrays) -> Arrays:
    """An inner merge on the columns that both have."""
    left_rows, right_rows = joined_rows(left, right, [name for name in left if name in right])
    return take(left, left_rows) | take({n: right[n] for n in right if n not in left}, right_rows)


def last_rows(frame: Columns, table: Columns, on: list[str], among: _Numbers) -> _Numbers:
    """For each row, the last `among` these places in `table` with the same `on`; else -1."""
    wanted, offered = same_values(frame, table, on, right_rows=among)
    last = np.full(len(wanted) + len(offered), -1)
    np.maximum.at(last, offered, np.arange(len(offered)))
    return np.append(among, -1).take(last[wanted])


def last_matching(frame: Columns, table: Arrays, on: list[str], by: Sequence[str] = ()) -> Arrays:
    """Return, for each row of `frame`, the last row of `table` with the same `on`.

    `table` is first sorted `by` these columns. The cells are missing where no row matches.
    """
    size = len(table[on[0]])
    order = np.lexsort([table[name] for name in reversed(by)]) if by else np.arange(size)
    places = last_rows(frame, table, on, order)
    return {name: cells_at(cells, places) for name, cells in table.items() if name not in on}


def last_of_each(table: Arrays, on: list[str]) -> Arrays:
    """Keep only the last of the rows that have the same `on`."""
    groups, _ = same_values(table, table, on, right_rows=slice(0))
    return take(table, ~pd.Index(groups).duplicated(keep="last"))


def same_values(
    left: Columns,
    right: Columns,
    columns: list[str],
    left_rows: _Rows = slice(None),
    right_rows: _Rows = slice(None),
) -> tuple[_Numbers, _Numbers]:
    """A number for each of these rows of both frames, equal where they agree in these columns.

    Two missing values agree. The numbers run from 0 without gaps.
    """
    numbers: Any = None
    for name in columns:
        cells = np.asarray(left[name])[left_rows], np.asarray(right[name])[right_rows]
        codes, distinct = pd.factorize(np.concatenate(cells))
        if numbers is not None:
            # One more, for the code of a missing value.
            codes, _ = pd.factorize(numbers * (len(distinct) + 1) + codes)
        elif (codes < 0).any():
            codes, _ = pd.factorize(codes)
        numbers = codes
    return numbers[: len(cells[0])], numbers[len(cells[0]) :]
