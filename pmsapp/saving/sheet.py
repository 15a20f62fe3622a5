"""Cells on their way to values: what a file or a form gave, and how it spells things."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

import pandas as pd

from pmsapp.i18n.message import NOTHING, Message

Cell = str | float | date | time | timedelta
"""Only a workbook has cells that are not text."""
Cells = Sequence[Cell | None]
"""A column's distinct cells; None is an empty one."""
DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("day-first", "month-first", "year-first")
EXCEL_DAY_ZERO = date(1899, 12, 30)


@dataclass(frozen=True)
class Spelling:
    """How numbers and dates are written. What is None is found from each column's cells."""

    decimal: str | None = None
    dates: str | None = None
    comma_separated: bool = False
    day_zero: date = EXCEL_DAY_ZERO
    typed: bool = False
    """Each cell was typed alone, so none says how to read another."""


@dataclass(frozen=True)
class Sheet:
    """`cells` has the table's columns that were given, indexed by row number."""

    source: str
    cells: pd.DataFrame  # any columns
    spelling: Spelling
    titles: Mapping[str, str] = field(default_factory=dict)
    """What the file calls a column, where that is not its name."""
    notes: list[Message] = field(default_factory=list)
    """The parsers add to this whatever they had to infer."""
    rows_each: int = 1
    """How many rows one row of the file may give. The index is `row * rows_each + offset`."""
    across: Sequence[str] = ()
    """For each offset, the file's column that gave the cells not named in `titles`."""

    def locate(self, row: int, column: str | None) -> tuple[int, str | None]:
        """Return the row and the column as the file has them."""
        row, offset = divmod(row, self.rows_each)
        return row, self.titles.get(column or "", self.across[offset] if self.across else column)


@dataclass
class Parsed:
    """One value for each cell. Faults and doubts are by a cell's place."""

    values: list[Any]
    faults: dict[int, Message] = field(default_factory=dict)
    in_doubt: list[int] = field(default_factory=list)
    doubt: Message = NOTHING
    """About the first cell in doubt. One fix settles them all, so it is said once."""
    note: Message = NOTHING
    warning: Message = NOTHING


def as_text(cell: Cell) -> str:
    """Return the cell much as a spreadsheet shows it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return str(int(cell)) if cell % 1 == 0 and abs(cell) < 1e18 else f"{cell:.15g}"
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)


def excerpt(cell: Cell | None) -> str:
    """Return as much of a cell as a message quotes."""
    return "" if cell is None else as_text(cell)[:60]
