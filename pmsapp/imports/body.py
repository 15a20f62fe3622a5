"""The rows under a header, without those that hold no entry."""

import re

import numpy as np
import numpy.typing as npt

from pmsapp.core.batch import Remarks
from pmsapp.core.errors import Remark
from pmsapp.imports import messages
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.header import Header
from pmsapp.saving.formulas import FORMULA_ERRORS, TOTAL
from pmsapp.saving.sheet import as_text

_TOTAL = re.compile(TOTAL, re.IGNORECASE)
_FIGURE = re.compile(r"[-+0-9.,: '\N{NO-BREAK SPACE}]+")
_UNIT = re.compile(
    r"[(\[]?(?:h|hrs?|hours|r/h|ч|usd|eur|\$|€|pcs|mm|months|y/n|yes/no|-|[dmy]+[-./][dmy./-]+)"
    r"\.?[)\]]?",
    re.IGNORECASE,
)
_NAMES = ("ship", "engine", "model", "part", "job")


def entry_rows(grid: Grid, header: Header, used: list[int], remarks: Remarks) -> np.ndarray:
    """Return their places in the grid. `used` has the places of the columns that are read."""
    start = header.last + 1
    cells = grid.cells[start:]
    kept = np.zeros(len(cells), dtype=bool)
    for column in used:
        kept |= cells[:, column] != ""
    kept &= ~_repeats(cells, grid.cells[header.last])
    kept &= ~_too_long(grid, header, remarks)
    _note_titles(grid, header, remarks)
    if len(cells) and len(used) > 1 and _is_units(cells[0], header):
        kept[0] = False
        grid.notes.append(messages.UNITS_IN_ROW(row=int(grid.rows[start])))
    for place in np.flatnonzero(kept)[1:][-1:]:
        if _is_total(cells[place]):
            kept[place] = False
            text = messages.TOTALS_LEFT_OUT()
            remarks.warnings.append(Remark(grid.source, int(grid.rows[start + place]), None, text))
    return start + np.flatnonzero(kept)


def headings(grid: Grid, header: Header, used: list[int]) -> dict[int, str]:
    """Return, by place in the grid, each text that is alone in its row and in an unread column."""
    others = [column for column in range(grid.cells.shape[1]) if column not in used]
    if not others:
        return {}
    filled = grid.cells[header.last + 1 :] != ""
    alone = np.flatnonzero((filled.sum(axis=1) == 1) & filled[:, others].any(axis=1))
    cells = {
        place: as_text(grid.cells[place][grid.cells[place] != ""][0])
        for place in (header.last + 1 + alone).tolist()
    }
    return {
        place: text
        for place, text in cells.items()
        if not _FIGURE.fullmatch(text) and text not in FORMULA_ERRORS
    }


def _repeats(cells: npt.NDArray[np.object_], titles: npt.NDArray[np.object_]) -> np.ndarray:
    """Mark the rows that repeat the header, as where printed pages were pasted together."""
    columns = np.flatnonzero(titles != "")
    same = np.full(len(cells), len(columns) > 1)
    for column in columns:
        same[same] = cells[same, column] == titles[column]
    return np.asarray(same)


def _too_long(grid: Grid, header: Header, remarks: Remarks) -> np.ndarray:
    """Refuse the rows where a separator inside a cell has shifted the later cells."""
    lengths = grid.lengths[header.last + 1 :]
    width = grid.lengths[header.first : header.last + 1].max()
    longer = (lengths > width) & (grid.separator is not None)
    spilt = (grid.cells[header.last + 1 :, width:] != "").any(axis=1)
    if grid.separator != "," and longer.all() and not spilt.any():
        # Each row ends with a separator. Only a comma is as likely to be a decimal mark.
        return np.zeros(len(longer), dtype=bool)
    numbers = grid.rows[header.last + 1 :][longer].tolist()
    for row, length in zip(numbers, lengths[longer].tolist(), strict=True):
        text = messages.ROW_TOO_LONG(
            cells=length, titles=int(width), separator=repr(grid.separator)
        )
        remarks.errors.append(Remark(grid.source, row, None, text))
    return np.asarray(longer)


def _note_titles(grid: Grid, header: Header, remarks: Remarks) -> None:
    first, last = int(grid.rows[header.first]), int(grid.rows[header.last])
    if header.last:
        grid.notes.append(
            messages.HEADER_IN_ROW(row=first)
            if first == last
            else messages.HEADER_IN_TWO_ROWS(first=first, last=last)
        )
    for row, cells in zip(grid.rows[: header.first], grid.cells, strict=False):
        filled = [as_text(cell) for cell in cells if cell != ""]
        like_an_entry = len(filled) >= max(2, len(header.known)) and ":" not in "".join(filled)
        if like_an_entry and any(_FIGURE.fullmatch(cell) for cell in filled):
            text = messages.ABOVE_HEADER()
            remarks.warnings.append(Remark(grid.source, int(row), None, text))


def _is_units(cells: npt.NDArray[np.object_], header: Header) -> bool:
    """A name has no unit, so a ship may be called H."""
    return all(
        cell == "-" if name in _NAMES else _UNIT.fullmatch(str(cell))
        for cell, name in zip(cells, header.names, strict=True)
        if cell != ""
    )


def _is_total(cells: npt.NDArray[np.object_]) -> bool:
    label, *sums = (as_text(cell) for cell in cells if cell != "")
    labelled = _TOTAL.fullmatch(label) and (sums or len(cells) > 2)
    return bool(labelled) and all(_FIGURE.fullmatch(cell) for cell in sums)
