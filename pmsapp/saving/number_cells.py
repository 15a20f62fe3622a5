"""Numbers as people write them. A separator is read from the rest of its column."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, time, timedelta

from pmsapp.core.fields import Field, Kind
from pmsapp.saving import cell_messages as messages
from pmsapp.saving.sheet import DECIMAL_MARKS, Cell, Cells, Parsed, Spelling, excerpt

HOUR_UNITS = r"h|hrs?|hours?|r/?h|ч|час(?:а|ов)?|м/?ч|годин[аи]?"
_FIGURES = {
    name: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other} '])[0-9]{{3}}"
        rf"(?:(?P=group)[0-9]{{3}})*)(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for name, mark, other in (("point", ".", ","), ("comma", ",", "."))
}
_PLAIN = re.compile(r"(?:[0-9]{1,9}|[1-9][0-9]{0,2} [0-9]{3})[.,][0-9]{1,2}")
"""Nearly all the figures of a long log match this, and skip the slower patterns."""
_DURATIONS = (
    re.compile(r"([0-9]{1,9}|[0-9]{1,3} [0-9]{3}):([0-5][0-9])(?::([0-5][0-9]))?"),
    re.compile(r"([0-9]{1,9}) ?h(?:rs?)? ?([0-5]?[0-9]) ?m(?:ins?)?", re.IGNORECASE),
    # As an OpenDocument file holds a day or more. LibreOffice may write a minute as 0-1.
    re.compile(r"PT([0-9]{1,9})H0?(-1|[0-9]{1,2})M([0-9]{1,2}(?:\.[0-9]+)?)S"),
)
_HOURS = re.compile(rf"(?P<figure>.*?) ?(?:{HOUR_UNITS})\.?", re.IGNORECASE)
_CURRENCY = r"[$€£¥₽₴₹]|US\$|USD|EUR|GBP|RUB|UAH|NOK|DKK|SEK|JPY|CNY|SGD|руб\.?|грн\.?"
_MONEY = re.compile(rf"(?P<before>{_CURRENCY})? ?(?P<figure>.*?) ?(?P<after>{_CURRENCY})?")
_POSITION = re.compile(r"(?:(?:cyl(?:inder)?|unit|pos|цил|no|nr|#)[. ]*)+(?P<figure>.*)", re.I)
_COMPUTED = re.compile(r"[0-9]+\.[0-9](?!00)[0-9]+")
_LONGEST = 400
"""Any float written out in full is shorter. The patterns would be slow on a longer cell."""
_SIGNS = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")

_Readings = dict[str, float]
"""A figure's value under each decimal mark with which it can be read."""


@dataclass
class _Marked:
    """The cells that depend on the decimal mark, by their places."""

    one_way: dict[str, list[int]] = field(default_factory=lambda: {"point": [], "comma": []})
    """Those that can be read with this mark alone."""
    two_ways: dict[int, _Readings] = field(default_factory=dict)


def parse_numbers(spec: Field, cells: Cells, spelling: Spelling) -> Parsed:
    parsed, marked = Parsed([math.nan] * len(cells)), _Marked()
    currencies: dict[str, int] = {}
    for place, cell in enumerate(cells):
        if not isinstance(cell, str):
            if cell is not None:
                _take_stored(spec, parsed, place, cell)
        elif cell.isdigit() and cell.isascii():
            parsed.values[place] = float(cell)
        elif _PLAIN.fullmatch(cell):
            parsed.values[place] = float(cell.replace(",", ".").replace(" ", ""))
            marked.one_way["point" if "." in cell else "comma"].append(place)
        else:
            figure, divisor, currency = _without_unit(spec, cell, spelling)
            currencies.setdefault(currency, place)
            if readings := _readings(spec, figure, divisor):
                _take_readings(parsed, marked, place, readings)
            else:
                parsed.faults[place] = messages.NOT_A_NUMBER(cell=excerpt(cell))
    _check_currencies(parsed, cells, currencies)
    if mark := spelling.decimal or _mark_shown(spec, cells, marked, spelling):
        _settle(parsed, cells, marked, mark)
    else:
        _leave_open(parsed, cells, marked, spelling)
    return parsed


def _leave_open(parsed: Parsed, cells: Cells, marked: _Marked, spelling: Spelling) -> None:
    if spelling.typed:
        for place in marked.two_ways:
            parsed.faults[place] = messages.DECIMAL_OR_THOUSANDS(cell=excerpt(cells[place]))
    elif marked.two_ways:
        parsed.in_doubt = list(marked.two_ways)
        parsed.doubt = messages.WHICH_DECIMAL_MARK(cell=excerpt(cells[parsed.in_doubt[0]]))


def _take_readings(parsed: Parsed, marked: _Marked, place: int, readings: _Readings) -> None:
    if len(readings) == 1:
        ((mark, parsed.values[place]),) = readings.items()
        marked.one_way[mark].append(place)
    elif readings["point"] == readings["comma"]:
        parsed.values[place] = readings["point"]
    else:
        marked.two_ways[place] = readings


def _counts_hours(spec: Field) -> bool:
    return spec.kind is Kind.HOURS or spec.name.endswith(("_h", "_hours"))


def _take_stored(spec: Field, parsed: Parsed, place: int, cell: Cell) -> None:
    if isinstance(cell, int | float):
        # A spreadsheet shows 15 digits; the rest is noise from its sums.
        parsed.values[place] = float(cell) if cell % 1 == 0 else float(f"{cell:.15g}")
    elif isinstance(cell, date):
        parsed.faults[place] = messages.DATE_FOR_NUMBER(cell=excerpt(cell))
    elif not _counts_hours(spec):
        parsed.faults[place] = messages.TIME_FOR_NUMBER(cell=excerpt(cell))
    elif isinstance(cell, timedelta):
        parsed.values[place] = _in_hours(0, 0, cell.total_seconds())
    elif isinstance(cell, time):
        parsed.values[place] = _in_hours(
            cell.hour, cell.minute, cell.second + cell.microsecond / 1e6
        )


def _in_hours(hours: float, minutes: float, seconds: float = 0) -> float:
    return round(hours + minutes / 60 + seconds / 3600, 6)


def _without_unit(spec: Field, cell: str, spelling: Spelling) -> tuple[str, int, str]:
    """Return the figure, what to divide it by, and its currency."""
    if len(cell) > _LONGEST:
        return "", 1, ""
    if not cell.isascii():
        # Not for a superscript or a fraction, which would become further digits.
        plain = (c if c.isnumeric() and not c.isdecimal() else _compatible(c) for c in cell)
        cell = "".join(plain).translate(_SIGNS)
    if spelling.typed:
        return cell, 1, ""
    if spec.kind is Kind.MONEY and (found := _MONEY.fullmatch(cell)):
        return found["figure"], 1, found["before"] or found["after"] or ""
    if spec.at_most == 1 and cell.endswith("%"):
        return cell[:-1].strip(), 100, ""
    unit = _HOURS if _counts_hours(spec) else _POSITION if spec.name == "position" else None
    found = unit and unit.fullmatch(cell)
    return found["figure"] if found else cell, 1, ""


def _compatible(character: str) -> str:
    return unicodedata.normalize("NFKC", character)


def _readings(spec: Field, figure: str, divisor: int) -> _Readings:
    readings = {}
    for name, pattern in _FIGURES.items():
        if found := pattern.fullmatch(figure):
            digits = figure.replace(found["group"], "") if found["group"] else figure
            readings[name] = float(digits.replace(",", ".")) / divisor
    if not readings and _counts_hours(spec):
        for pattern in _DURATIONS:
            if found := pattern.fullmatch(figure):
                hours = _in_hours(*(float(part.replace(" ", "")) for part in found.groups("0")))
                return dict.fromkeys(_FIGURES, hours)
    if len(set(readings.values())) == 2 and spec.highest <= 1000:
        # No value in this column has thousands, unless it is the very highest.
        grouped = max(readings, key=lambda name: abs(readings[name]))
        if readings[grouped] != spec.highest:
            del readings[grouped]
    return readings


def _check_currencies(parsed: Parsed, cells: Cells, currencies: dict[str, int]) -> None:
    first, *others = [currency for currency in currencies if currency] or [""]
    for place in (currencies[currency] for currency in others):
        parsed.faults[place] = messages.OTHER_CURRENCY(cell=excerpt(cells[place]), currency=first)
    if first:
        parsed.warning = messages.CURRENCY_NOT_CONVERTED(currency=first)


def _settle(parsed: Parsed, cells: Cells, marked: _Marked, mark: str) -> None:
    for place in marked.one_way["comma" if mark == "point" else "point"]:
        parsed.values[place] = math.nan
        parsed.faults[place] = messages.OTHER_DECIMAL_MARK(
            cell=excerpt(cells[place]), mark=DECIMAL_MARKS[mark]
        )
    for place, readings in marked.two_ways.items():
        parsed.values[place] = readings[mark]
    if marked.two_ways:
        first = min(marked.two_ways)
        parsed.note = messages.NUMBER_READ_AS(
            cell=excerpt(cells[first]), number=parsed.values[first]
        )


def _mark_shown(spec: Field, cells: Cells, marked: _Marked, spelling: Spelling) -> str | None:
    if spelling.typed:
        return None
    shown = [mark for mark, places in marked.one_way.items() if places]
    if not shown and spelling.comma_separated and spec.kind is not Kind.HOURS:
        # Where the point groups thousands, spreadsheets separate cells with semicolons. So here
        # only a figure that looks typed by hand is in doubt: running hours, €1.250 or 12.000.
        figures = (str(cells[place]) for place in marked.two_ways)
        return "point" if any(map(_COMPUTED.fullmatch, figures)) else None
    return shown[0] if len(shown) == 1 else None
