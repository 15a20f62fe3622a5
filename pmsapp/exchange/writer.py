"""CSV files that a spreadsheet opens safely and the import reads back unchanged."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

from pmsapp.exchange.cells import as_cell
from pmsapp.exchange.formulas import guarded


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> int:
    """Returns the number of rows."""
    count = 0
    # Without the byte-order mark, Excel takes the text for the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        lines = csv.writer(file)
        lines.writerow(header)
        for row in rows:
            lines.writerow([guarded(v) if isinstance(v, str) else as_cell(v) for v in row])
            count += 1
    return count
