"""A sheet of any kind of file, before anything is known of its columns."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from pmsapp.i18n.message import Message
from pmsapp.imports.formats import messages
from pmsapp.imports.formats.limits import check_extent
from pmsapp.saving.sheet import EXCEL_DAY_ZERO

_CELLS_AT_ONCE = 200_000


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
    format: Message = field(default_factory=messages.READ_AS_SHEET)
    separator: str | None = None
    day_zero: date = EXCEL_DAY_ZERO
    hidden: bool = False
    notes: list[Message] = field(default_factory=list)

    @property
    def source(self) -> str:
        return source_of(self.file, self.sheet)


def source_of(file: str, sheet: str | None) -> str:
    """Name a file or a sheet without a word, so that it suits every language."""
    return file if sheet is None else f"{file} [{sheet}]"


def grid_of(file: str, sheet: str | None, lines: Iterable[Sequence[Any]]) -> Grid:
    read = width = 0
    blocks, rows, lengths = [], [], []
    for flat, counts in _runs(lines):
        given = _shared(flat)
        row = np.repeat(np.arange(len(counts)), counts)
        column = np.arange(len(given)) - (counts.cumsum() - counts)[row]
        # A sheet that was once formatted to its edge is saved with thousands of empty cells.
        filled = given != ""
        width = max(width, int(column[filled].max(initial=0)) + 1)
        check_extent(source_of(file, sheet), read + len(counts), width)
        used, row = np.unique(row[filled], return_inverse=True)
        blocks.append(np.full((len(used), width), "", dtype=object))
        blocks[-1][row, column[filled]] = given[filled]
        rows.append(read + 1 + used)
        lengths.append(counts[used])
        read += len(counts)
    cells = np.full((sum(map(len, blocks)), width), "", dtype=object)
    start = 0
    for block in blocks:
        cells[start : start + len(block), : block.shape[1]] = block
        start += len(block)
    return Grid(file, sheet, cells, np.concatenate(rows), np.concatenate(lengths))


def _runs(lines: Iterable[Sequence[Any]]) -> Iterator[tuple[list[Any], npt.NDArray[np.int64]]]:
    """Yield the cells of some lines, end to end, and how many each line has."""
    flat: list[Any] = []
    counts: list[int] = []
    for line in lines:
        flat += line
        counts.append(len(line))
        if len(flat) + len(counts) >= _CELLS_AT_ONCE:
            yield flat, np.array(counts, np.int64)
            flat, counts = [], []
    yield flat, np.array(counts, np.int64)


def _shared(flat: list[Any]) -> npt.NDArray[np.object_]:
    """Make equal cells share one object, which lets a million rows fit in memory."""
    codes, distinct = pd.factorize(np.fromiter(flat, object, len(flat)))
    trimmed = [cell.strip() if isinstance(cell, str) else cell for cell in distinct.tolist()]
    # A stored NaN has no code, and so gets the last.
    return np.fromiter([*trimmed, "#NUM!"], object, len(trimmed) + 1)[codes]
