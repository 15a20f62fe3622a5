"""Files that a spreadsheet opens safely and the import reads back unchanged."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import IO

from xlsxwriter import Workbook

from pmsapp.i18n.message import Message
from pmsapp.register.calendar import IN_DAYS
from pmsapp.saving.cells import as_cell
from pmsapp.saving.formulas import guarded

# Without the byte-order mark, Excel takes the text for the local code page.
CSV_ENCODING = "utf-8-sig"
_TEXTS = (str, Message)


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> int:
    """Return the number of rows."""
    with path.open("w", encoding=CSV_ENCODING, newline="") as file:
        return write_lines(file, header, rows)


def added_last(columns: list[str]) -> list[str]:
    """Keep the first release's columns in their places, for a script that counts them."""
    return sorted(columns, key=lambda name: name == IN_DAYS)


def write_lines(file: IO[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> int:
    lines, count = csv.writer(file), 0
    lines.writerow(header)
    for row in rows:
        lines.writerow([guarded(str(v)) if isinstance(v, _TEXTS) else as_cell(v) for v in row])
        count += 1
    return count


def new_workbook(stream: IO[bytes]) -> Workbook:
    """It is written when closed. Text stays text, even if it looks like a formula or a number."""
    as_typed = {f"strings_to_{kind}": False for kind in ("formulas", "urls", "numbers")}
    return Workbook(stream, {"in_memory": True, "default_date_format": "yyyy-mm-dd", **as_typed})
