"""Reading xlsx, xls and ods workbooks."""

import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain, repeat
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)
from xlrd.biffh import XLRDError
from xlrd.compdoc import CompDocError

from pmsapp.imports.formats import messages
from pmsapp.imports.formats.grid import Grid, grid_of, source_of
from pmsapp.imports.formats.limits import check_extent, fail
from pmsapp.imports.formats.survey import Findings, Span, survey_xls, survey_zip

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    *(CalamineError, zipfile.BadZipFile, zlib.error, ParseError, XLRDError, CompDocError),
    struct.error,
    *(EOFError, LookupError, ValueError, ArithmeticError, RuntimeError, AssertionError, OSError),
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_workbook(file: str, data: bytes, advance: Callable[[float], None]) -> list[Grid]:
    """Return the sheets that hold anything. `advance` is told the share that has been read."""
    with _refusing_damage(file):
        survey = (survey_zip if data.startswith(_ZIP) else survey_xls)(file, data)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            listed = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
            grids = []
            for done, about in enumerate(listed):
                sheet = book.get_sheet_by_name(about.name)
                found = survey.sheets.get(about.name, Findings())

                def tell(share: float, done: int = done) -> None:
                    advance((done + share) / len(listed))

                grid = grid_of(file, about.name, _lines(file, sheet, found, tell))
                _fill_merged(grid, [*found.merged, *(sheet.merged_cell_ranges or ())])
                grid.day_zero = survey.day_zero
                grid.hidden = about.visible != SheetVisibleEnum.Visible
                grids.append(grid)
    return [grid for grid in grids if len(grid.rows)]


@contextmanager
def _refusing_damage(file: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in the Rust reader comes as a class that cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        fail(file, None, messages.DAMAGED(cause=str(error)[:100]))


def _lines(
    file: str, sheet: CalamineSheet, found: Findings, advance: Callable[[float], None]
) -> Iterator[list[Any]]:
    last_row, last_column = sheet.end or (-1, -1)
    check_extent(source_of(file, sheet.name), last_row + 1, last_column + 1)
    margin: list[Any] = [""] * (sheet.start or (0, 0))[1]
    beyond: Iterator[list[Any]] = repeat([], max(found.failed, default=0) - last_row)
    for row, stored in enumerate(chain(sheet.iter_rows() if sheet.end else (), beyond)):
        line = margin + [_plain(cell) for cell in stored]
        for column, text in found.failed.get(row, {}).items():
            line += [""] * (column + 1 - len(line))
            line[column] = text
        yield line
        if row % 20_000 == 0:
            advance(row / (last_row + 2))


def _plain(cell: Any) -> Any:
    if isinstance(cell, str):
        # Old databases pad text with NUL, which PostgreSQL cannot store.
        return cell.replace("\0", "")
    # Otherwise TRUE would pass for the number 1.
    return str(cell).upper() if isinstance(cell, bool) else cell


def _fill_merged(grid: Grid, spans: list[Span]) -> None:
    """A cell merged downwards says the same of each of its rows."""
    for (top, left), (bottom, _) in spans:
        first, end = np.searchsorted(grid.rows, [top + 1, bottom + 2])
        if first < end and grid.rows[first] == top + 1 and left < grid.cells.shape[1]:
            grid.cells[first:end, left] = grid.cells[first, left]
