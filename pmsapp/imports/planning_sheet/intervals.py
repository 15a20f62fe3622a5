"""An interval column that mixes 12000, 500hrs, Monthly and 2yrs, sorted into hours and months."""

import re
import unicodedata
from dataclasses import replace

import pandas as pd

from pmsapp.core.batch import Batch, Remarks
from pmsapp.core.fields import Table
from pmsapp.i18n.message import Message, Text
from pmsapp.imports.planning_sheet import messages
from pmsapp.saving.cells import parse_sheet
from pmsapp.saving.formulas import DASHES, NOT_AVAILABLE
from pmsapp.saving.number_cells import HOUR_UNITS
from pmsapp.saving.sheet import Cell, Sheet, as_text, excerpt

_HOURS, _MONTHS, _MIXED, _UNIT = "interval_h", "interval_months", "interval", "interval_unit"
_WORDS = {
    "monthly|month|once a month|ежемесячно": 1,
    "quarterly|quarter|ежеквартально": 3,
    "semi-? ?annual(?:ly)?|half-? ?year(?:ly)?|twice a year|полгода": 6,
    "annual(?:ly)?|yearly|year|once a year|ежегодно": 12,
    "biennial(?:ly)?": 24,
}
_UNITS = {
    rf"(?:running )?(?:{HOUR_UNITS}|hourly)": 0,
    r"m|mos?|mths?|mon|months?|monthly|мес(?:яц(?:а|ев)?)?": 1,
    r"y|yrs?|years?|yearly|года?|лет": 12,
}
_TERM = re.compile(r"(?P<figure>[0-9][0-9., ']*?)(?P<k>k)?[ -]*(?P<unit>[^0-9., '-].*?)?\.?")
_AROUND = re.compile(r"^(?:every|each|каждые) |[ ,(]*whichever.*$")
_BETWEEN = re.compile(r" ?(?:(?<![rм])/|;|\bor |\bили |\() ?|(?<=[^\W\d])\.?,? (?=[0-9])")
_COUNTS = "one two three four five six".split()
_COUNT = re.compile(rf"\b(?:{'|'.join(_COUNTS)})\b")
_SHORT = re.compile(r"daily|weekly|fortnightly|(?:[0-9]+[ -]*)?(?:d|days?|w|wks?|weeks?|weekly)")
_UNPLANNED = re.compile(
    r"(?:as|when|if) (?:required|req'?d\.?|needed|necessary)|on condition|condition based"
    r"|по необходимости|по состоянию"
)
_FEWEST_BARE_HOURS = 61
"""Five years in months, and one more: a smaller number without a unit could be either."""


class _IntervalError(Exception):
    """Raised for one part of a cell. Its text is then given the whole `cell`."""

    def __init__(self, text: Text) -> None:
        self.text = text


def parse_with_intervals(sheet: Sheet, table: Table, remarks: Remarks) -> Batch:
    """Jobs done only on condition are left out, with a warning."""
    cells = sheet.cells
    given = [name for name in (_MIXED, _HOURS, _MONTHS) if name in cells]
    found: dict[str, dict[int, Cell]] = {_HOURS: {}, _MONTHS: {}}
    faults: dict[int, Message] = {}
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
            except _IntervalError as error:
                faults[row] = error.text(cell=excerpt(cell))
    kept = cells.drop(columns=[_MIXED, _UNIT], errors="ignore")
    for name, values in found.items():
        if values or {name, _MIXED} & set(given):
            kept[name] = pd.Series([values.get(r, "") for r in kept.index], kept.index, object)
    title = sheet.titles.get(given[0], given[0]) if given else _HOURS
    titles = {name: title for name in found if name not in given} | dict(sheet.titles)
    stating = {*found[_HOURS], *found[_MONTHS], *faults}
    left_out = _without_interval(cells, unplanned, stating)
    kept = kept.drop(list(left_out))
    batch = parse_sheet(replace(sheet, cells=kept, titles=titles), table, remarks)
    for row, text in faults.items():
        batch.refuse_row(row, _HOURS, text)
    for row in left_out:
        batch.warn_row(row, _HOURS, messages.UNPLANNED(cell=left_out[row]))
    return batch


def _without_interval(
    cells: pd.DataFrame, unplanned: dict[int, str], stating: set[int]
) -> dict[int, str]:
    """Return the rows to leave out. A job's first row speaks for its other cylinders too."""
    naming = cells[[name for name in ("ship", "engine", "model", "part", "job") if name in cells]]
    jobs = dict(zip(cells.index, map(tuple, naming.to_numpy().tolist()), strict=True))
    said = {jobs[row]: text for row, text in unplanned.items() if row not in stating}
    return {row: said[job] for row, job in jobs.items() if job in said and row not in stating}


def is_unit(text: str) -> bool:
    return any(re.fullmatch(unit, text.casefold().removesuffix(".")) for unit in _UNITS)


def _sort(cell: Cell, column: str, row: int, found: dict[str, dict[int, Cell]]) -> None:
    text = " ".join(unicodedata.normalize("NFKC", as_text(cell)).casefold().split())
    if not text or text in NOT_AVAILABLE | DASHES:
        return
    if column != _MIXED and not re.search(r"[^\W\de]", text):
        terms = [(column, cell)]
    else:
        text = _COUNT.sub(lambda word: str(_COUNTS.index(word[0]) + 1), _AROUND.sub("", text))
        parts = [*filter(None, _BETWEEN.split(text.removesuffix(")").removesuffix(":00")))]
        terms = [_term(part, column) for part in parts or [text]]
    for name, value in terms:
        if as_text(found[name].setdefault(row, value)) != as_text(value):
            raise _IntervalError(messages.SECOND_INTERVAL)


def _term(text: str, column: str) -> tuple[str, Cell]:
    """Hours stay text, to be read with the rest of their column."""
    for pattern, count in _WORDS.items():
        if re.fullmatch(pattern, text):
            return _MONTHS, float(count)
    if re.fullmatch("bi-? ?(?:monthly|annual(?:ly)?|yearly)", text):
        raise _IntervalError(messages.TWO_MEANINGS)
    if _SHORT.fullmatch(text):
        raise _IntervalError(messages.DAYS_OR_WEEKS)
    term = _TERM.fullmatch(text)
    if term and not term["unit"] and column != _MIXED and not term["k"]:
        return column, term["figure"]
    units = (n for unit, n in _UNITS.items() if term and re.fullmatch(unit, term["unit"] or "h"))
    if not term or (months := next(units, None)) is None:
        raise _IntervalError(messages.NOT_AN_INTERVAL)
    figure = term["figure"].strip()
    short = re.fullmatch(r"[0-9]{1,3}(?:[.,][0-9]{1,2})?", figure)
    value = float(figure.replace(",", ".")) if short else None
    if (months or term["k"]) and value is None:
        raise _IntervalError(messages.NOT_AN_INTERVAL)
    if value is not None and (months or term["k"]):
        return (_MONTHS, value * months) if months else (_HOURS, value * 1000)
    if not term["unit"] and value is not None and value < _FEWEST_BARE_HOURS:
        raise _IntervalError(messages.UNIT_MISSING)
    return _HOURS, figure
