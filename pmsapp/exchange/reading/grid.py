"""A sheet of any kind of file, before anything is known of its columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from pmsapp.exchange.reading.limits import check_extent
from pmsapp.exchange.sheet import EXCEL_DAY_ZERO

_ROWS_AT_ONCE = 20_000


@dataclass
class Grid:
    """The rows that hold anything. Text is trimmed, and an empty cell is ''."""

    file: str
    sheet: str | None
    cells: npt.NDArray[np.object_]
    rows: npt.NDArray[np.int64]
    """Their numbers, as a spreadsheet shows them."""
    lengths: npt.NDArray[np.int64]
    """How many cells each had."""
    format: str = "a workbook's sheet"
    separator: str | None = None
    day_zero: date = EXCEL_DAY_ZERO
    hidden: bool = False
    notes: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        return source_of(self.file, self.sheet)


def source_of(file: str, sheet: str | None) -> str:
    return file if sheet is None else f"{file}, sheet {sheet}"


def grid_of(file: str, sheet: str | None, lines: Iterable[Sequence[Any]]) -> Grid:
    lines, read, width = iter(lines), 0, 0
    blocks, rows, lengths = [], [], []
    while some := list(islice(lines, _ROWS_AT_ONCE)):
        counts = np.fromiter(map(len, some), np.int64, len(some))
        if counts.max() > width:
            # A sheet that was once formatted to its edge is saved with thousands of empty cells.
            width = max(width, 1, *map(_used, some))
        check_extent(source_of(file, sheet), read + len(some), width)
        block = _block(some, width)
        filled = (block != "").any(axis=1)
        blocks.append(block[filled])
        rows.append(read + 1 + np.flatnonzero(filled))
        lengths.append(counts[filled])
        read += len(some)
    cells = np.full((sum(map(len, blocks)), width), "", dtype=object)
    start = 0
    for block in blocks:
        cells[start : start + len(block), : block.shape[1]] = block
        start += len(block)
    none = np.empty(0, np.int64)
    return Grid(file, sheet, cells, np.concatenate([none, *rows]), np.concatenate([none, *lengths]))


def _used(line: Sequence[Any]) -> int:
    used = len(line)
    while used and line[used - 1] == "":
        used -= 1
    return used


def _block(lines: list[Sequence[Any]], width: int) -> npt.NDArray[np.object_]:
    """Equal cells come to share one object, which is what lets a million rows fit in memory."""
    flat: list[Any] = []
    for line in lines:
        flat += line if len(line) == width else [*line[:width], *[""] * (width - len(line))]
    codes, distinct = pd.factorize(np.fromiter(flat, object, len(flat)))
    trimmed = [cell.strip() if isinstance(cell, str) else cell for cell in distinct.tolist()]
    # A stored NaN has no code, and so gets the last.
    cells = np.fromiter([*trimmed, "#NUM!"], object, len(trimmed) + 1)
    return cells[codes].reshape(len(lines), width)
