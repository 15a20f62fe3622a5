"""How much one import takes. Each is far above real use, and is checked before the work."""

from typing import NoReturn

from pmsapp.core.errors import InputError, Remark

LARGEST_FILE = 500_000_000
LARGEST_UNPACKED = 1_500_000_000
MOST_ROWS = 5_000_000
MOST_COLUMNS = 1000
MOST_CELLS = 50_000_000
"""Rows times columns of one sheet, the empty cells among them too."""
LONGEST_GAP = 100_000
"""Empty rows of a workbook's sheet in one run. Each would take time and memory."""


def fail(source: str, row: int | None, text: str) -> NoReturn:
    raise InputError([Remark(source, row, None, text)])


def check_gap(source: str, last_filled: int, row: int) -> None:
    if row - last_filled - 1 > LONGEST_GAP:
        text = f"This row comes after more than {LONGEST_GAP:,} empty ones. Delete it, or them."
        fail(source, row, text)


def check_extent(source: str, rows: int, columns: int) -> None:
    if rows > MOST_ROWS:
        fail(source, None, f"It has more than {MOST_ROWS:,} rows. Import it in parts.")
    if columns > MOST_COLUMNS:
        fail(source, None, f"It has more than {MOST_COLUMNS:,} columns. Delete the stray ones.")
    if rows * columns > MOST_CELLS:
        text = (
            f"Its {rows:,} rows of {columns:,} columns are more than {MOST_CELLS:,} cells. Delete "
            "any stray cells far from the table, or import it in parts."
        )
        fail(source, None, text)
