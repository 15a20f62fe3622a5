"""The limits of one import. Each is far above real use, and is checked before the work."""

from typing import NoReturn

from pmsapp.core.errors import InputError, Remark
from pmsapp.i18n.message import Message
from pmsapp.imports.formats import messages

LARGEST_FILE = 500_000_000
LARGEST_UNPACKED = 1_500_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 1000
MOST_CELLS = 50_000_000
"""Rows times columns of one sheet, including the empty cells."""
LONGEST_GAP = 100_000
"""Empty rows of a workbook's sheet in one run. Each would take time and memory."""


def fail(source: str, row: int | None, text: Message) -> NoReturn:
    raise InputError([Remark(source, row, None, text)])


def check_gap(source: str, last_filled: int, row: int) -> None:
    if row - last_filled - 1 > LONGEST_GAP:
        fail(source, row, messages.GAP_TOO_LONG(most=LONGEST_GAP))


def check_total(file: str, rows: int) -> None:
    """`rows` counts this file and those before it."""
    if rows > MOST_ROWS:
        fail(file, None, messages.TOO_MANY_ROWS_TOGETHER(most=MOST_ROWS))


def check_extent(source: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS:
        fail(source, None, messages.TOO_MANY_ROWS(most=MOST_ROWS))
    if columns > MOST_COLUMNS:
        fail(source, None, messages.TOO_MANY_COLUMNS(most=MOST_COLUMNS))
    if rows * columns > MOST_CELLS:
        fail(source, None, messages.TOO_MANY_CELLS(most=MOST_CELLS, rows=rows, columns=columns))
