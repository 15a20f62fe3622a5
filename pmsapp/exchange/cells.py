"""From cells to typed columns. Whatever could be read in two ways is refused."""

import re
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.batch import Batch, Remarks
from pmsapp.db import MONEY_PLACES
from pmsapp.exchange.date_cells import parse_dates
from pmsapp.exchange.formulas import DASHES, FORMULA_ERRORS, NOT_AVAILABLE, unguarded
from pmsapp.exchange.number_cells import parse_numbers
from pmsapp.exchange.sheet import Cell, Cells, Parsed, Sheet, Spelling
from pmsapp.fields import NUMERIC, Field, Kind, Table
from pmsapp.frames import DATE_DTYPE, TEXT_DTYPE

_YES_NO = {
    **dict.fromkeys("yes y true 1 да так ja oui sí si истина wahr vrai ✓ ✔".split(), True),
    **dict.fromkeys("no n false 0 нет ні nein non ложь falsch faux".split(), False),
}
_NO_VALUE = frozenset({"na", "none", "null", "unknown", "?", "tbd", "tba", "tbc"})
"""Empty too, except where it could be somebody's name or word."""
_SAME_CHOICES = (
    ("replace", "replaced", "replacement", "renew", "renewed", "замена"),
    ("repair", "repaired", "ремонт"),
)
_INVISIBLE = re.compile("[\u200b\u2060\ufeff\u00ad]")


def parse_sheet(sheet: Sheet, table: Table, remarks: Remarks) -> Batch:
    batch = Batch(table, sheet.source, sheet.cells, remarks)
    batch.locate = sheet.locate
    for spec in table.fields:
        if spec.name in batch.given:
            # A log repeats its names and dates, so each distinct cell is read once.
            codes, distinct = pd.factorize(sheet.cells[spec.name].to_numpy())
            parsed = parse_cells(spec, distinct.tolist(), sheet.spelling)
            batch.rows[spec.name] = _column(spec, parsed.values).take(codes)
            report(sheet, batch, spec.name, codes, distinct.tolist(), parsed)
    batch.check_fields()
    return batch


def parse_cells(spec: Field, given: list[Cell], spelling: Spelling) -> Parsed:
    broken: list[int] = []
    cells: Cells
    if spelling.typed:
        cells = [str(cell).strip() or None for cell in given]
    else:
        if spec.kind is not Kind.TEXT:
            broken = [place for place, cell in enumerate(given) if cell in FORMULA_ERRORS]
        empty = _empty_words(spec)
        cells = [_stated(cell, empty) if isinstance(cell, str) else cell for cell in given]
    if spec.kind in NUMERIC:
        parsed = parse_numbers(spec, cells, spelling)
    elif spec.kind is Kind.DATE:
        parsed = parse_dates(cells, spelling)
    elif spec.kind is Kind.YES_NO:
        parsed = _flags(cells)
    else:
        parsed = Parsed([None if cell is None else _words(spec, cell) for cell in cells])
    for place in broken:
        parsed.values[place] = np.nan if spec.kind in NUMERIC else None
        parsed.faults[place] = "is a formula's failure, not a value. Mend the formula and save."
    return parsed


def report(
    sheet: Sheet, batch: Batch, column: str, codes: Any, cells: list[Cell], parsed: Parsed
) -> None:
    """`codes` has, for each of the batch's rows, the place of its cell in `cells`."""
    if parsed.faults:
        found = np.isin(codes, list(parsed.faults))
        for row, code in zip(batch.rows.index[found], codes[found], strict=True):
            batch.refuse_row(row, column, f"'{as_text(cells[code])[:60]}' {parsed.faults[code]}")
    if parsed.in_doubt:
        found = np.isin(codes, parsed.in_doubt)
        first = as_text(cells[codes[found][0]])[:60]
        if sheet.spelling.typed:
            for row, code in zip(batch.rows.index[found], codes[found], strict=True):
                batch.refuse_row(row, column, f"'{cells[code]}' {parsed.doubt}")
        else:
            batch.refuse_together(found, column, f"'{first}' {parsed.doubt}")
    if parsed.note:
        sheet.notes.append(f"Column {sheet.titles.get(column, column)}: {parsed.note}")
    if parsed.warning:
        batch.warn_column(sheet.titles.get(column, column), parsed.warning)


def as_cell(value: object) -> str:
    """The text that is read as this value."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        digits = np.format_float_positional(value + 0.0, trim="-")
        # 264.266 would be refused as possibly thousands.
        return digits + "0" if len(digits.partition(".")[2]) == 3 else digits
    return "" if value is None else str(value)


def as_text(cell: Cell) -> str:
    """Much as a spreadsheet shows it."""
    if isinstance(cell, float):
        return str(int(cell)) if cell % 1 == 0 and abs(cell) < 1e18 else f"{cell:.15g}"
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)


def _empty_words(spec: Field) -> frozenset[str]:
    is_prose = spec.kind is Kind.TEXT and spec.name != "includes"
    if is_prose or (spec.kind is Kind.NAME and spec.required):
        return frozenset()
    if spec.kind in (Kind.NAME, Kind.TEXT):
        return NOT_AVAILABLE | DASHES
    # Where empty means yes, a dash may well mean no.
    dashes = frozenset() if spec.default is True else DASHES
    every = {"all", "все"} if spec.name == "position" else set()
    return NOT_AVAILABLE | _NO_VALUE | dashes | every


def _stated(cell: str, empty: frozenset[str]) -> str | None:
    if not cell or (len(cell) < 8 and cell.casefold() in empty):
        return None
    return (unguarded(cell).strip() if cell[0] == "'" else cell) or None


def _flags(cells: Cells) -> Parsed:
    said = [None if cell is None else as_text(cell).casefold() for cell in cells]
    parsed = Parsed([_YES_NO.get(word or "") for word in said])
    # A cross is a tick only in a column that has no other way of saying yes.
    ticks = "x\N{CYRILLIC SMALL LETTER HA}+" if True not in parsed.values else ""
    for place, word in enumerate(said):
        if word in list(ticks):
            parsed.values[place] = True
        elif word and word not in _YES_NO:
            parsed.faults[place] = "is neither yes nor no. Write one of them."
    return parsed


def _words(spec: Field, cell: Cell) -> str | None:
    text = cell if isinstance(cell, str) else as_text(cell)
    if spec.kind is Kind.TEXT:
        return text.replace("\r\n", "\n").replace("\r", "\n")
    name = " ".join((text if text.isascii() else _INVISIBLE.sub("", text)).split())
    if spec.kind is not Kind.CHOICE:
        return name or None
    same = next((group for group in _SAME_CHOICES if name.casefold() in group), ())
    return next((choice for choice in spec.choices if choice in same), name.casefold())


def _column(spec: Field, values: list[Any]) -> Any:
    if spec.kind is Kind.DATE:
        return np.array(values, dtype=DATE_DTYPE)
    if spec.kind in NUMERIC:
        numbers = np.array(values, dtype=np.float64)
        with np.errstate(over="ignore", invalid="ignore"):
            return numbers.round(MONEY_PLACES) if spec.kind is Kind.MONEY else numbers
    return pd.array(values, dtype=pd.BooleanDtype() if spec.kind is Kind.YES_NO else TEXT_DTYPE)
