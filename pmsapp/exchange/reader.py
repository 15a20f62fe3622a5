"""From a CSV file to a table of text cells. The one place that knows about file formats."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import pandas as pd

from pmsapp import words
from pmsapp.batch import Remarks
from pmsapp.errors import InputError, Remark
from pmsapp.fields import Table
from pmsapp.frames import TEXT_DTYPE

_DELIMITERS = ",;\t"
_SAVE_AS = "Save it as 'CSV UTF-8'."
MISSPELLING = 0.8
"""A name this like a known one is taken for a slip and refused, where another is just left out."""


@dataclass(frozen=True)
class Sheet:
    """`cells` has the table's columns that the file gave, indexed by spreadsheet row number."""

    source: str
    cells: pd.DataFrame
    comma_separated: bool


def read_sheet(path: Path, table: Table, remarks: Remarks) -> Sheet:
    """Faults of single rows go to `remarks`; a file that cannot be read raises InputError."""
    source = str(path)
    content = _decode(source, path)
    first_line = content.lstrip().partition("\n")[0]
    delimiter = max(_DELIMITERS, key=first_line.count)
    lines = _split(source, content, delimiter)
    if not lines:
        _fail(source, None, "The file is empty. Its first row must name the columns.")
    header_row = next(iter(lines))
    header = lines.pop(header_row)
    ragged = []
    for row in [row for row, line in lines.items() if len(line) > len(header)]:
        text = (
            f"This row has {len(lines.pop(row))} cells and the header {len(header)}. Put quotes "
            f"around any cell that holds a {delimiter!r}, and write 1500 without a separator."
        )
        ragged.append(Remark(source, row, None, text))
    padded = [line + [""] * (len(header) - len(line)) for line in lines.values()]
    cells = pd.DataFrame(padded, index=list(lines), columns=range(len(header)), dtype=TEXT_DTYPE)
    columns = _match_header(source, header_row, header, cells, table, remarks)
    remarks.errors.extend(ragged)
    return Sheet(source, cells[list(columns)].rename(columns=columns), delimiter == ",")


def _fail(source: str, row: int | None, text: str) -> NoReturn:
    raise InputError([Remark(source, row, None, text)])


def _decode(source: str, path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        _fail(source, None, f"Cannot read the file: {error.strerror}.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        _fail(source, None, f"This is a workbook, not a CSV file. {_SAVE_AS}")
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        content = data.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        _fail(source, data.count(b"\n", 0, error.start) + 1, f"The text is not UTF-8. {_SAVE_AS}")
    if "\0" in content:
        row = content.count("\n", 0, content.index("\0")) + 1
        _fail(source, row, f"This is not plain text. {_SAVE_AS}")
    return content.replace("\r\n", "\n").replace("\r", "\n")


def _split(source: str, content: str, delimiter: str) -> dict[int, list[str]]:
    """The rows that hold anything, by number."""
    lines: dict[int, list[str]] = {}
    row = 0
    # Strict, since an unclosed quote would otherwise swallow the rows after it.
    reader = csv.reader(
        io.StringIO(content), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        for row, line in enumerate(reader, start=1):
            if "".join(line).strip():
                lines[row] = line
    except csv.Error as error:
        _fail(source, row + 1, f"This row cannot be read ({error}). Check its quotation marks.")
    return lines


def _match_header(
    source: str, row: int, header: list[str], cells: pd.DataFrame, table: Table, remarks: Remarks
) -> dict[int, str]:
    """The table's name for each of the file's columns that it knows."""
    known = [spec.name for spec in table.fields]
    names = [re.sub(r"[\s-]+", "_", title.strip().casefold()) for title in header]
    absent = [name for name in known if name not in names]
    if absent == known:
        text = (
            f"This row names no column of {table.name}, such as '{known[0]}'. The header must be "
            "the first row: add one, or remove the rows above it."
        )
        _fail(source, row, text)
    columns: dict[int, str] = {}
    errors = [
        Remark(source, row, spec.name, "This column is missing. Add it to the header.")
        for spec in table.fields
        if spec.required and spec.name in absent
    ]
    for place, name in enumerate(names):
        title = header[place].strip() or f"{place + 1} (no title)"
        if name in columns.values():
            errors.append(Remark(source, row, title, "This column stands twice. Keep one."))
        elif name in known:
            columns[place] = name
        elif hint := words.suggestion(name, absent, MISSPELLING):
            text = f"{table.name} has no such column.{hint} Rename or remove it."
            errors.append(Remark(source, row, title, text))
        elif name or cells[place].str.strip().ne("").any():
            text = f"{table.name} has no such column, so it is not imported."
            remarks.warnings.append(Remark(source, row, title, text))
    if errors:
        raise InputError(errors)
    return columns
