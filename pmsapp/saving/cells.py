"""From cells to typed columns. Whatever could be read in two ways is refused."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.batch import Batch, Remarks
from pmsapp.core.db import MONEY_PLACES
from pmsapp.core.fields import NUMERIC, Field, Kind, Table
from pmsapp.core.frames import DATE_DTYPE, TEXT_DTYPE
from pmsapp.saving import cell_messages as messages
from pmsapp.saving.date_cells import order_in, parse_dates
from pmsapp.saving.formulas import DASHES, FORMULA_ERRORS, NO_RESULT, NOT_AVAILABLE, unguarded
from pmsapp.saving.number_cells import parse_numbers
from pmsapp.saving.sheet import Cell, Cells, Parsed, Sheet, Spelling, as_text, excerpt

_YES_NO = {
    **dict.fromkeys("yes y true 1 да так ja oui sí si истина wahr vrai ✓ ✔".split(), True),
    **dict.fromkeys("no n false 0 нет ні nein non ложь falsch faux".split(), False),
}
_NO_VALUE = frozenset({"na", "none", "null", "unknown", "?", "tbd", "tba", "tbc"})
"""These count as empty too, except in a name or in free text."""
_SAME_CHOICES = (
    ("replace", "replaced", "replacement", "renew", "renewed", "замена"),
    ("repair", "repaired", "ремонт"),
)
_CROSSES = frozenset("x\N{CYRILLIC SMALL LETTER HA}+")
_TICKS = _CROSSES | frozenset("✓✔")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\u00ad]")


def parse_sheet(sheet: Sheet, table: Table, remarks: Remarks) -> Batch:
    batch = Batch(table, sheet.source, sheet.cells, remarks)
    batch.locate = sheet.locate
    for spec in table.fields:
        if spec.name in batch.given:
            _parse_column(sheet, spec, batch)
    batch.check_fields()
    return batch


def _parse_column(sheet: Sheet, spec: Field, batch: Batch) -> None:
    # A log repeats its names and dates, so each distinct cell is read once.
    codes, distinct = pd.factorize(sheet.cells[spec.name].to_numpy())
    cells, spelling = distinct.tolist(), sheet.spelling
    if spec.kind is Kind.DATE and not spelling.dates:
        spelling = replace(spelling, dates=order_in(sheet.titles.get(spec.name, "")))
    parsed = parse_cells(spec, cells, spelling)
    batch.rows[spec.name] = _column(spec, parsed.values).take(codes)
    _report(sheet, batch, spec.name, codes, parsed)


def parse_cells(spec: Field, given: list[Cell], spelling: Spelling) -> Parsed:
    broken: list[int] = []
    cells: Cells
    if spelling.typed:
        cells = [str(cell).strip() or None for cell in given]
    else:
        # Free text may well say #N/A.
        failures = {NO_RESULT} if spec.kind is Kind.TEXT else FORMULA_ERRORS
        broken = [place for place, cell in enumerate(given) if cell in failures]
        cells = _stated(spec, given)
    if spec.kind in NUMERIC:
        parsed = parse_numbers(spec, cells, spelling)
    elif spec.kind is Kind.DATE:
        parsed = parse_dates(cells, spelling)
    elif spec.kind is Kind.YES_NO:
        parsed = _flags(spec, cells, spelling)
    else:
        parsed = _words(spec, cells)
    for place in broken:
        parsed.values[place] = np.nan if spec.kind in NUMERIC else None
        parsed.faults[place] = (
            messages.FORMULA_WITHOUT_VALUE()
            if given[place] == NO_RESULT
            else messages.FORMULA_FAILED(cell=given[place])
        )
    return parsed


def _report(sheet: Sheet, batch: Batch, column: str, codes: Any, parsed: Parsed) -> None:
    """`codes` has, for each of the batch's rows, the place of its cell among those parsed."""
    if parsed.faults:
        found = np.isin(codes, list(parsed.faults))
        for row, code in zip(batch.rows.index[found].tolist(), codes[found].tolist(), strict=True):
            batch.refuse_row(row, column, parsed.faults[code])
    if parsed.in_doubt:
        batch.refuse_together(np.isin(codes, parsed.in_doubt), column, parsed.doubt)
    title = sheet.titles.get(column, column)
    if parsed.note:
        sheet.notes.append(messages.ABOUT_COLUMN(title=title, text=parsed.note))
    if parsed.warning:
        batch.warn_column(title, parsed.warning)


def as_cell(value: object) -> str:
    """Return the text that is read as this value."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        digits = np.format_float_positional(value + 0.0, trim="-")
        # 264.266 would be refused as possibly thousands.
        return digits + "0" if len(digits.partition(".")[2]) == 3 else digits
    return "" if value is None else str(value)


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


def _stated(spec: Field, given: list[Cell]) -> Cells:
    empty = _empty_words(spec)
    cells: list[Cell | None] = list(given)
    for place, cell in enumerate(given):
        # Figures and ids, of which there may be a million, need no cleaning.
        if isinstance(cell, str) and not (cell.isascii() and cell[:1].isdigit()):
            text = cell if spec.kind is Kind.TEXT else _visible(cell)
            if len(text) < 8 and text.casefold() in empty:
                text = ""
            cells[place] = unguarded(text).strip() or None
    return cells


def _visible(text: str) -> str:
    return text if text.isascii() else _INVISIBLE.sub("", text).strip()


def _flags(spec: Field, cells: Cells, spelling: Spelling) -> Parsed:
    said = [None if cell is None else as_text(cell).casefold() for cell in cells]
    parsed = Parsed([_YES_NO.get((word or "").removesuffix(".")) for word in said])
    # A cross is a tick only in a column that has no other way of saying yes.
    crosses_tick = not spelling.typed and True not in parsed.values
    # Somebody who only ticks means no by an empty cell.
    empty_misleads = spec.default is True and None in said and False not in parsed.values
    for place, word in enumerate(said):
        if word in _TICKS and empty_misleads:
            parsed.faults[place] = messages.TICK_UNCLEAR(cell=excerpt(cells[place]))
        elif word in _CROSSES and crosses_tick:
            parsed.values[place] = True
        elif word and parsed.values[place] is None:
            parsed.faults[place] = messages.NOT_YES_OR_NO(cell=excerpt(cells[place]))
    return parsed


def _words(spec: Field, cells: Cells) -> Parsed:
    texts = [cell if cell is None or isinstance(cell, str) else as_text(cell) for cell in cells]
    if spec.kind is Kind.TEXT:
        return Parsed([text and text.replace("\r\n", "\n").replace("\r", "\n") for text in texts])
    names = [text and (" ".join(_visible(text).split()) or None) for text in texts]
    if spec.kind is Kind.CHOICE:
        return Parsed([name and _choice(spec, name.casefold()) for name in names])
    return Parsed(names)


def _choice(spec: Field, word: str) -> str:
    same = next((group for group in _SAME_CHOICES if word in group), ())
    return next((choice for choice in spec.choices if choice in same), word)


def _column(spec: Field, values: list[Any]) -> Any:
    if spec.kind is Kind.DATE:
        return np.array(values, dtype=DATE_DTYPE)
    if spec.kind in NUMERIC:
        numbers = np.array(values, dtype=np.float64)
        with np.errstate(over="ignore", invalid="ignore"):
            return numbers.round(MONEY_PLACES) if spec.kind is Kind.MONEY else numbers
    return pd.array(values, dtype=pd.BooleanDtype() if spec.kind is Kind.YES_NO else TEXT_DTYPE)
