"""An interval column that mixes 12000, 500hrs, Monthly and 2yrs, sorted into hours and months."""

import re
import unicodedata
from dataclasses import replace

import pandas as pd

from pmsapp.batch import Batch, Remarks
from pmsapp.errors import PmsError
from pmsapp.exchange.cells import as_text, parse_sheet
from pmsapp.exchange.formulas import DASHES, NOT_AVAILABLE
from pmsapp.exchange.number_cells import HOUR_UNITS
from pmsapp.exchange.sheet import Cell, Sheet
from pmsapp.fields import Table

_HOURS, _MONTHS, _MIXED, _UNIT = "interval_h", "interval_months", "interval", "interval_unit"
_WORDS = {
    "monthly|month|ежемесячно": 1,
    "quarterly|quarter|ежеквартально": 3,
    "semi-? ?annual(?:ly)?|half-? ?year(?:ly)?|six-? ?monthly|полгода": 6,
    "annual(?:ly)?|yearly|year|ежегодно": 12,
    "biennial(?:ly)?": 24,
}
_UNITS = {
    rf"(?:running )?(?:{HOUR_UNITS})": 0,
    r"m|mos?|mths?|mon|months?|monthly|мес(?:яц(?:а|ев)?)?": 1,
    r"y|yrs?|years?|yearly|года?|лет": 12,
}
_TERM = re.compile(r"(?P<figure>[0-9][0-9., ']*?)(?P<k>k)?[ -]*(?P<unit>[^0-9., '-].*?)?\.?")
_AROUND = re.compile(r"^(?:every|each|каждые) |[ ,(]*whichever.*$")
_BETWEEN = re.compile(r" ?(?:(?<!r)/|;| or | или ) ?")
_SHORT = re.compile(r"daily|weekly|fortnightly|(?:[0-9]+[ -]*)?(?:d|days?|w|wks?|weeks?|weekly)")
_UNPLANNED = re.compile(
    r"(?:as|when|if) (?:required|req'?d\.?|needed|necessary)|on condition|condition based"
    r"|по необходимости|по состоянию"
)
_FEWEST_BARE_HOURS = 61
"""Five years in months, and one more: a smaller number without a unit could be either."""


def parse_with_intervals(sheet: Sheet, table: Table, remarks: Remarks) -> Batch:
    """Jobs done only on condition are left out, with a warning."""
    cells = sheet.cells
    given = [name for name in (_MIXED, _HOURS, _MONTHS) if name in cells]
    found: dict[str, dict[int, Cell]] = {_HOURS: {}, _MONTHS: {}}
    faults: dict[int, str] = {}
    unplanned: dict[int, str] = {}
    for column in given:
        for row, cell in zip(cells.index, cells[column], strict=True):
            if column == _MIXED and _UNIT in cells and not re.search(r"[^\W\d]", as_text(cell)):
                cell = f"{as_text(cell)} {cells[_UNIT][row]}".strip() if cell != "" else ""
            try:
                if _UNPLANNED.fullmatch(as_text(cell).casefold()):
                    unplanned[row] = as_text(cell)
                else:
                    _sort(cell, column, row, found)
            except PmsError as error:
                faults[row] = f"'{as_text(cell)[:60]}' {error}"
    kept = cells.drop(columns=[_MIXED, _UNIT], errors="ignore")
    for name, values in found.items():
        if values or {name, _MIXED} & set(given):
            kept[name] = pd.Series([values.get(r, "") for r in kept.index], kept.index, object)
    title = sheet.titles.get(given[0], given[0]) if given else _HOURS
    titles = {name: title for name in found if name not in given} | dict(sheet.titles)
    left_out = [row for row in unplanned if not any(row in values for values in found.values())]
    batch = parse_sheet(replace(sheet, cells=kept.drop(left_out), titles=titles), table, remarks)
    for row, text in faults.items():
        batch.refuse_row(row, _HOURS, text)
    for row in left_out:
        batch.warn_row(row, _HOURS, f"'{unplanned[row]}' is no interval, so the row is left out.")
    return batch


def _sort(cell: Cell, column: str, row: int, found: dict[str, dict[int, Cell]]) -> None:
    text = " ".join(unicodedata.normalize("NFKC", as_text(cell)).casefold().split())
    if not text or text in NOT_AVAILABLE | DASHES:
        return
    if column != _MIXED and not re.search(r"[^\W\de]", text):
        terms = [(column, cell)]
    else:
        terms = [_term(term, column) for term in _BETWEEN.split(_AROUND.sub("", text))]
    for name, value in terms:
        if as_text(found[name].setdefault(row, value)) != as_text(value):
            raise PmsError("gives the job a second interval of the same kind. Keep one.")


def _term(text: str, column: str) -> tuple[str, Cell]:
    """Hours stay text, to be read with the rest of their column."""
    for pattern, count in _WORDS.items():
        if re.fullmatch(pattern, text):
            return _MONTHS, float(count)
    if re.fullmatch("bi-? ?(?:monthly|annual(?:ly)?|yearly)", text):
        raise PmsError("means two things to different people. Write the number of months.")
    if _SHORT.fullmatch(text):
        raise PmsError(
            "cannot be kept: an interval is running hours or whole months. Write one of those, "
            "or remove the row."
        )
    term = _TERM.fullmatch(text)
    if term and not term["unit"] and column != _MIXED and not term["k"]:
        return column, term["figure"]
    units = (n for unit, n in _UNITS.items() if term and re.fullmatch(unit, term["unit"] or "h"))
    if not term or (months := next(units, None)) is None:
        raise PmsError("is no interval. Write it as 8000, 500 h, 6 months, 2 years or Monthly.")
    figure = term["figure"].strip()
    short = re.fullmatch(r"[0-9]{1,3}(?:[.,][0-9]{1,2})?", figure)
    value = float(figure.replace(",", ".")) if short else None
    if (months or term["k"]) and value is None:
        raise PmsError("is no interval. Write it as 8000, 500 h, 6 months, 2 years or Monthly.")
    if value is not None and (months or term["k"]):
        return (_MONTHS, value * months) if months else (_HOURS, value * 1000)
    if not term["unit"] and value is not None and value < _FEWEST_BARE_HOURS:
        raise PmsError("could be hours, months or years. Add its unit, as in 6 months.")
    return _HOURS, figure
