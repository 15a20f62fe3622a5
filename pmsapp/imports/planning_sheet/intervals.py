"""A column that mixes 12000, 500hrs, Weekly and 2yrs, sorted into hours, days and months."""

import re
import unicodedata
from dataclasses import replace

import pandas as pd

from pmsapp.core.batch import Batch, Remarks
from pmsapp.core.fields import Table
from pmsapp.i18n.message import Message, Text
from pmsapp.imports.layouts import INTERVALS
from pmsapp.imports.planning_sheet import messages
from pmsapp.imports.synonyms import DAY_UNITS, WEEK_UNITS
from pmsapp.register.calendar import DAYS_PER_WEEK, IN_DAYS, IN_MONTHS
from pmsapp.register.catalogue import refuse_days_with_months
from pmsapp.saving.cells import parse_sheet
from pmsapp.saving.formulas import DASHES, NOT_AVAILABLE
from pmsapp.saving.number_cells import HOUR_UNITS
from pmsapp.saving.sheet import Cell, Sheet, as_text, excerpt

_HOURS, _WEEKS, _MIXED, _UNIT = "interval_h", "interval_weeks", "interval", "interval_unit"
_WORDS = {
    "daily|day|ежедневно|ежесуточно|день|сутки|щодня|щоденно|щодоби|добу": (IN_DAYS, 1),
    "other day": (IN_DAYS, 2),
    "weekly|week|еженедельно|неделю|щотижня|щотижнево|тиждень": (IN_DAYS, 7),
    "fortnight(?:ly)?|other week": (IN_DAYS, 14),
    "monthly|month|ежемесячно|месяц|щомісяця|щомісячно|місяць": (IN_MONTHS, 1),
    "quarterly|quarter|ежеквартально|квартал|щокварталу|щоквартально": (IN_MONTHS, 3),
    "semi-? ?annual(?:ly)?|half-? ?year(?:ly)?|twice a year|полгода|півроку": (IN_MONTHS, 6),
    "annual(?:ly)?|yearly|year|ежегодно|щороку|щорічно|рік": (IN_MONTHS, 12),
    "biennial(?:ly)?": (IN_MONTHS, 24),
}
_UNITS = {
    rf"(?:running )?(?:{HOUR_UNITS}|hourly)": (_HOURS, 1),
    DAY_UNITS: (IN_DAYS, 1),
    rf"{WEEK_UNITS}|weekly": (IN_DAYS, DAYS_PER_WEEK),
    r"m|mos?|mths?|mon|months?|monthly|мес(?:яц(?:а|ев)?)?|міс(?:яц(?:ь|і|ів))?": (IN_MONTHS, 1),
    r"y|yrs?|years?|yearly|года?|лет|рік|рок(?:и|ів)": (IN_MONTHS, 12),
}
"""Each with the column that it goes into, and how many of that column's units it is."""
_TWO_MEANINGS = re.compile("bi-? ?(?:daily|weekly|monthly|annual(?:ly)?|yearly)")
_TERM = re.compile(r"(?P<figure>[0-9][0-9., ']*?)(?P<k>k)?[ -]*(?P<unit>[^0-9., '-].*?)?\.?")
_AROUND = re.compile(
    r"(?:^|(?<=/ )|(?<=\bor ))(?:every|each|once (?:a|per|in|every)|кажд(?:ые|ый|ую)|кож(?:ні|ен)"
    r"|(?:1 )?раз (?:в|у|на)) |[ ,(]*whichever.*$"
)
_BETWEEN = re.compile(r" ?(?:(?<![rм])/|;|\bor |\bили |\bабо |\() ?|(?<=[^\W\d])\.?,? (?=[0-9])")
_COUNTS = "one two three four five six seven eight nine ten".split()
_COUNT = re.compile(rf"\b(?:{'|'.join(_COUNTS)})\b")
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
    given = [name for name in (_MIXED, *INTERVALS, _WEEKS) if name in cells]
    found: dict[str, dict[int, Cell]] = {name: {} for name in INTERVALS}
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
    kept = cells.drop(columns=[_MIXED, _UNIT, _WEEKS], errors="ignore")
    stated = {IN_DAYS if name == _WEEKS else name for name in given}
    for name, values in found.items():
        if values or {name, _MIXED} & stated:
            kept[name] = pd.Series([values.get(r, "") for r in kept.index], kept.index, object)
    title = sheet.titles.get(given[0], given[0]) if given else _HOURS
    titles = {name: title for name in found if name not in given}
    titles |= (
        {IN_DAYS: sheet.titles.get(_WEEKS, _WEEKS)}
        if _WEEKS in given and IN_DAYS not in given
        else {}
    )
    titles |= sheet.titles
    stating = set(faults).union(*found.values())
    left_out = _without_interval(cells, unplanned, stating)
    kept = kept.drop(list(left_out))
    batch = parse_sheet(replace(sheet, cells=kept, titles=titles), table, remarks)
    for row, text in faults.items():
        batch.refuse_row(row, _HOURS, text)
    refuse_days_with_months(batch)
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
    if column in INTERVALS and not re.search(r"[^\W\de]", text):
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
    for pattern, (name, count) in _WORDS.items():
        if re.fullmatch(pattern, text):
            return name, float(count)
    if _TWO_MEANINGS.fullmatch(text):
        raise _IntervalError(messages.TWO_MEANINGS)
    if not (term := _TERM.fullmatch(text)):
        raise _IntervalError(messages.NOT_AN_INTERVAL)
    figure, bare = term["figure"].strip(), not term["unit"] and not term["k"]
    if bare and column in INTERVALS:
        return column, figure
    unit = term["unit"] or ("weeks" if bare and column == _WEEKS else "h")
    name, size = next((to for u, to in _UNITS.items() if re.fullmatch(u, unit)), ("", 0))
    # A longer figure may have a thousands mark. Only days run to four digits without one.
    short = re.fullmatch(rf"[0-9]{{1,{4 if name == IN_DAYS else 3}}}(?:[.,][0-9]{{1,2}})?", figure)
    value = float(figure.replace(",", ".")) if short else None
    if name == _HOURS and not term["k"]:
        if bare and value is not None and value < _FEWEST_BARE_HOURS:
            raise _IntervalError(messages.UNIT_MISSING)
        return _HOURS, figure
    if not name or value is None or (term["k"] and name != _HOURS):
        raise _IntervalError(messages.NOT_AN_INTERVAL)
    return name, value * (1000 if term["k"] else size)
