"""Cells on their way to values: what a file or a form gave, and how it spells things."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any

import pandas as pd

Cell = str | float | date | time | timedelta
"""Only a workbook has cells that are not text."""
Cells = Sequence[Cell | None]
"""A column's distinct cells; None is an empty one."""
DECIMAL_MARKS = {"point": ".", "comma": ","}
DATE_ORDERS = ("day-first", "month-first", "year-first")
EXCEL_DAY_ZERO = date(1899, 12, 30)


@dataclass(frozen=True)
class Spelling:
    """What is None is read from each column."""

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
    cells: pd.DataFrame
    spelling: Spelling
    titles: Mapping[str, str] = field(default_factory=dict)
    """What the file calls a column, where that is not its name."""
    notes: list[str] = field(default_factory=list)
    """Gains whatever had to be worked out to read it."""
    rows_each: int = 1
    """Where a row of the file gives several: the index is its number times this, plus a turn."""
    across: Sequence[str] = ()
    """By turn, the file's column from which the cells not in `titles` come."""

    def locate(self, row: int, column: str | None) -> tuple[int, str | None]:
        """The row and the column as the file has them."""
        row, turn = divmod(row, self.rows_each)
        return row, self.titles.get(column or "", self.across[turn] if self.across else column)


@dataclass
class Parsed:
    """One value for each cell. Faults and doubts are by a cell's place."""

    values: list[Any]
    faults: dict[int, str] = field(default_factory=dict)
    in_doubt: list[int] = field(default_factory=list)
    doubt: str = ""
    """One mend settles all the cells in doubt, so it is said once."""
    note: str = ""
    warning: str = ""
