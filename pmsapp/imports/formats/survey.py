"""What calamine does not tell of a workbook.

It gives a failed formula as an empty cell, which here would clear a value without a word. It
knows no merged cells in ods, and takes a password for damage. And it unpacks whatever it is given,
laying out every cell between the first and the last.
"""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from itertools import product
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import xlrd
from xlrd.biffh import XLRDError

from pmsapp.imports.formats import limits, messages
from pmsapp.imports.formats.grid import source_of
from pmsapp.saving.formulas import FORMULA_ERRORS, NO_RESULT
from pmsapp.saving.sheet import EXCEL_DAY_ZERO

Span = tuple[tuple[int, int], tuple[int, int]]
"""The first and last row and column, from 0."""
_MANIFEST = "META-INF/manifest.xml"
_MAC_DAY_ZERO = date(1904, 1, 1)
_CHUNK = 2**22
_SIGNS = (b't="e"', b"t='e'", b"<v></v>", b"v/>", b"v />", b"f></", b"/></c>")
_ROW = re.compile(rb'row r="([0-9]+)"')
_BEYOND_Z = re.compile(rb' r="[A-Z]{2}')
_REFERENCE = re.compile(r"([A-Z]{1,3})([0-9]+)")


@dataclass
class Findings:
    failed: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    """By row and column, from 0."""
    merged: list[Span] = field(default_factory=list)

    def note_failure(self, row: int, column: int, shown: str | None) -> None:
        self.failed[row][column] = shown if shown in FORMULA_ERRORS else "#ERROR!"


@dataclass
class Survey:
    sheets: dict[str, Findings] = field(default_factory=lambda: defaultdict(Findings))
    day_zero: date = EXCEL_DAY_ZERO


def survey_xls(file: str, data: bytes) -> Survey:
    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    except XLRDError as error:
        # An xlsx file with a password is wrapped in the container of an xls file.
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
            limits.fail(file, None, messages.HAS_PASSWORD())
        raise
    with book:
        survey = Survey(day_zero=_MAC_DAY_ZERO if book.datemode else EXCEL_DAY_ZERO)
        for sheet in book.sheets():
            for row in range(sheet.nrows):
                for column, kind in enumerate(sheet.row_types(row)):
                    if kind == xlrd.XL_CELL_ERROR:
                        shown = xlrd.error_text_from_code.get(int(sheet.cell_value(row, column)))
                        survey.sheets[sheet.name].note_failure(row, column, shown)
    return survey


def survey_zip(file: str, data: bytes) -> Survey:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.LARGEST_UNPACKED:
            text = messages.UNPACKS_TOO_LARGE(size=unpacked, largest=limits.LARGEST_UNPACKED)
            limits.fail(file, None, text)
        # calamine may take a damaged text as it comes, or unpack more than the size stated.
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} fails its checksum")
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return _survey_xlsx(file, archive)
        if _MANIFEST in names and b"encryption-data" in archive.read(_MANIFEST):
            limits.fail(file, None, messages.HAS_PASSWORD())
        if "content.xml" not in names:
            limits.fail(file, None, messages.NOT_A_WORKBOOK())
        with archive.open("content.xml") as content:
            return _survey_ods(file, content)


def _survey_xlsx(file: str, archive: zipfile.ZipFile) -> Survey:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}  # not shown
    on_mac = any(p.get("date1904") in ("1", "true") for p in book.iterfind("{*}workbookPr"))
    survey = Survey(day_zero=_MAC_DAY_ZERO if on_mac else EXCEL_DAY_ZERO)
    # A program that cannot calculate asks for this, and may write 0 for each formula meanwhile.
    uncalculated = any(p.get("fullCalcOnLoad") in ("1", "true") for p in book.iterfind("{*}calcPr"))
    signs, no_values = ((*_SIGNS, b"f><v>0<"), ("", "0")) if uncalculated else (_SIGNS, ("",))
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        name = sheet.get("name", "")
        path = posixpath.normpath(posixpath.join("/xl", targets[_attributes(sheet)["id"]]))[1:]
        with archive.open(path) as content:
            if _needs_a_look(content, signs):
                content.seek(0)
                _walk_xlsx(source_of(file, name), content, survey.sheets[name], no_values)
    return survey


def _needs_a_look(content: IO[bytes], signs: tuple[bytes, ...]) -> bool:
    """Searching the bytes is many times quicker than parsing them."""
    tail, last_row = b"", 0
    while chunk := content.read(_CHUNK):
        chunk, tail = tail + chunk, chunk[-32:]
        if any(sign in chunk for sign in signs) or _BEYOND_Z.search(chunk):
            return True
        for row in map(int, _ROW.findall(chunk)):
            if row - last_row > limits.LONGEST_GAP or row > limits.MOST_ROWS:
                return True
            last_row = row
    return False


def _walk_xlsx(
    source: str, content: IO[bytes], found: Findings, no_values: tuple[str, ...]
) -> None:
    row, last_filled, width = -1, 0, 0
    for line in _ended(content, "row"):
        row, column, used = int(line.get("r", row + 2)) - 1, -1, 0
        for cell in line:
            place = _REFERENCE.fullmatch(cell.get("r", ""))
            column = _column_number(place[1]) if place else column + 1
            if not len(cell):
                continue
            used, kind = column + 1, cell.get("t", "n")
            if kind == "e":
                found.note_failure(row, column, cell.findtext("{*}v"))
            elif kind == "n" and _is_formula(cell) and cell.findtext("{*}v", "") in no_values:
                found.note_failure(row, column, NO_RESULT)
        if used:
            limits.check_extent(source, row + 1, width := max(width, used))
            limits.check_gap(source, last_filled, last_filled := row + 1)


def _is_formula(cell: Element) -> bool:
    return _name(cell[0]) == "f"


@lru_cache(maxsize=2048)
def _column_number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**place for place, c in enumerate(reversed(letters))) - 1


def _survey_ods(file: str, content: IO[bytes]) -> Survey:
    survey, found = Survey(), Findings()
    row = last_filled = width = 0
    for element in _ended(content, "table-row", "table"):
        about = _attributes(element)
        if _name(element) == "table":
            survey.sheets[about.get("name", "")], found = found, Findings()
            row = last_filled = width = 0
            continue
        rows = range(row, row := row + int(about.get("number-rows-repeated", 1)))
        column = 0
        for cell in element:
            stated = _attributes(cell)
            columns = range(
                column, column := column + int(stated.get("number-columns-repeated", 1))
            )
            if "value-type" in stated or "formula" in stated:
                limits.check_extent(file, row, width := max(width, column))
                limits.check_gap(file, last_filled, rows.start + 1)
                last_filled = row
                if shown := _failure_in_ods(cell, stated):
                    for place in product(rows, columns):
                        found.note_failure(*place, shown)
            if spanned := int(stated.get("number-rows-spanned", 1)) - 1:
                found.merged.append(((rows[0], columns[0]), (rows[0] + spanned, columns[0])))
    return survey


def _failure_in_ods(cell: Element, stated: dict[str, str]) -> str | None:
    if any(name.endswith("}value-type") and kind == "error" for name, kind in cell.items()):
        return "".join(cell.itertext()) or "#ERROR!"
    # A formula that gives empty text has no type either, but it has a paragraph.
    return NO_RESULT if "value-type" not in stated and not len(cell) else None


def _ended(content: IO[bytes], *names: str) -> Iterator[Element]:
    for _, element in ElementTree.iterparse(content):
        if _name(element) in names:
            yield element
            element.clear()


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
