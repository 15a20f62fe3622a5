"""Reading CSV, TSV and similar text files."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice

from pmsapp.core.batch import Remarks
from pmsapp.core.errors import Remark
from pmsapp.imports.formats import messages
from pmsapp.imports.formats.code_pages import find_encoding
from pmsapp.imports.formats.grid import Grid, grid_of
from pmsapp.imports.formats.limits import check_extent, fail
from pmsapp.imports.synonyms import is_some_title

_SEPARATORS = tuple(messages.READ_AS_TEXT)
_FIRST_LINES = 40


def read_text(
    file: str, data: bytes, encoding: str | None, remarks: Remarks, advance: Callable[[float], None]
) -> Grid:
    """`advance` is told the share of the file that has been read."""
    if re.match(
        rb"%PDF|\x89PNG|\xff\xd8\xff|\x1f\x8b|\s*<(?:\?xml|!doctype|html|table)", data, re.I
    ):
        fail(file, None, messages.NOT_A_TABLE())
    check_extent(file, max(data.count(b"\n"), data.count(b"\r")), 1)
    encoding, word = find_encoding(file, data, encoding)
    if word:
        text = messages.CODE_PAGE_RECOGNISED(page=encoding, word=word)
        remarks.warnings.append(Remark(file, None, None, text))
    stream = io.BytesIO(data)
    lines = io.TextIOWrapper(stream, encoding)
    first = list(islice(lines, _FIRST_LINES))
    stated = re.fullmatch(r'"?sep=(.)"?\n', first[0], re.I) if first else None
    separator = stated[1] if stated and stated[1] in _SEPARATORS else _find_separator(first)
    lines.seek(0)

    def split() -> Iterator[list[str]]:
        row = 0
        # Strict, since an unclosed quote would otherwise swallow the rows after it.
        reader = csv.reader(
            _checked(file, lines), delimiter=separator, skipinitialspace=True, strict=True
        )
        try:
            for row, line in enumerate(reader, start=1):
                yield [] if stated and row == 1 else line
                if row % 20_000 == 0:
                    advance(stream.tell() / len(data))
        except csv.Error as error:
            fail(file, row + 1, messages.BAD_QUOTES(cause=str(error)))

    grid = grid_of(file, None, split())
    grid.separator = separator
    name = encoding.removesuffix("-sig").upper().replace("WINDOWS-", "Windows-")
    grid.format = messages.READ_AS_TEXT[separator](encoding=name)
    return grid


def _checked(file: str, lines: io.TextIOWrapper) -> Iterator[str]:
    quoted = False
    for row, line in enumerate(lines, start=1):
        if "\0" in line:
            fail(file, row, messages.NOT_PLAIN_TEXT())
        if '"' in line:
            quoted ^= line.count('"') % 2 == 1
            # Spaces after the last quotation mark are no part of the cell.
            if not quoted and line.endswith((" \n", " ")):
                line = line.rstrip(" \n") + "\n"
        # Old Windows programs end a file with Ctrl-Z.
        yield "" if line == "\x1a" else line


def _find_separator(lines: list[str]) -> str:
    """Prefer one that cuts a row into known titles, then one that cuts most rows equally."""

    def merit(separator: str) -> tuple[int, int]:
        rows = [line[:5000].split(separator) for line in lines if line.strip()]
        titles = max((sum(is_some_title(cell) for cell in row) for row in rows), default=0)
        widths = [len(row) - 1 for row in rows]
        if titles == 1 and any(is_some_title(row[0]) for row in rows[:1] if len(row) == 1):
            return titles, 0
        return titles, max((width * widths.count(width) ** 2 for width in widths), default=0)

    present = [separator for separator in _SEPARATORS if any(separator in line for line in lines)]
    return max([",", *present], key=merit) if present not in ([], [","]) else ","
