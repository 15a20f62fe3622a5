"""Numbers as people write them. A separator is read from the rest of its column."""

import math
import re
import unicodedata
from datetime import date, time, timedelta

from pmsapp.exchange.sheet import DECIMAL_MARKS, Cell, Cells, Parsed, Spelling
from pmsapp.fields import Field, Kind

HOUR_UNITS = r"h|hrs?|hours?|r/?h|ч|час(?:а|ов)?|м/?ч|годин[аи]?"
_NO_NUMBER = "is not a number. Write digits alone, such as 1500 or 10.4."
_A_DATE = "is a date, not a number. Format the cell as a number, or as [h]:mm, and type it again."
_FIGURES = {
    name: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other} '])[0-9]{{3}}"
        rf"(?:(?P=group)[0-9]{{3}})*)(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for name, mark, other in (("point", ".", ","), ("comma", ",", "."))
}
_DURATIONS = (
    re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?"),
    re.compile(r"([0-9]{1,9}) ?h(?:rs?)? ?([0-5]?[0-9]) ?m(?:ins?)?()", re.IGNORECASE),
    # As an OpenDocument file holds a day or more. LibreOffice may write a minute as 0-1.
    re.compile(r"PT([0-9]{1,9})H0?(-1|[0-9]{1,2})M([0-9]{2}(?:\.[0-9]+)?)S"),
)
_HOURS = re.compile(rf"(?P<figure>.*?) ?(?:{HOUR_UNITS})\.?", re.IGNORECASE)
_CURRENCY = r"[$€£¥₽₴₹]|US\$|USD|EUR|GBP|RUB|UAH|NOK|DKK|SEK|JPY|CNY|SGD|руб\.?|грн\.?"
_MONEY = re.compile(rf"(?P<before>{_CURRENCY})? ?(?P<figure>.*?) ?(?P<after>{_CURRENCY})?")
_POSITION = re.compile(r"(?:(?:cyl(?:inder)?|unit|pos|цил|no|nr|#)[. ]*)+(?P<figure>.*)", re.I)
_SIGNS = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")

_Readings = dict[str, float]
"""A figure's value under each decimal mark with which it can be read."""


def parse_numbers(spec: Field, cells: Cells, spelling: Spelling) -> Parsed:
    parsed = Parsed([math.nan] * len(cells))
    marked: dict[int, _Readings] = {}
    currencies: dict[str, int] = {}
    for place, cell in enumerate(cells):
        if isinstance(cell, str) and cell.isdigit() and cell.isascii():
            parsed.values[place] = float(cell)
        elif isinstance(cell, str):
            figure, divisor, currency = _without_unit(spec, cell, spelling)
            currencies.setdefault(currency, place)
            readings = _readings(spec, figure, divisor)
            if not readings:
                parsed.faults[place] = _NO_NUMBER
            elif readings.get("point") == readings.get("comma"):
                parsed.values[place] = readings["point"]
            else:
                marked[place] = readings
        elif cell is not None:
            _take_stored(spec, parsed, place, cell)
    _check_currencies(parsed, currencies)
    if marked:
        _settle(spec, parsed, cells, marked, spelling)
    return parsed


def _counts_hours(spec: Field) -> bool:
    return spec.kind is Kind.HOURS or spec.name.endswith(("_h", "_hours"))


def _take_stored(spec: Field, parsed: Parsed, place: int, cell: Cell) -> None:
    if isinstance(cell, int | float):
        # A spreadsheet shows 15 digits; the rest is noise from its sums.
        parsed.values[place] = float(cell) if cell % 1 == 0 else float(f"{cell:.15g}")
    elif isinstance(cell, date):
        parsed.faults[place] = _A_DATE
    elif not _counts_hours(spec):
        parsed.faults[place] = "is a time, not a number. Format the cell as a number."
    elif isinstance(cell, timedelta):
        parsed.values[place] = _in_hours(0, 0, cell.total_seconds())
    elif isinstance(cell, time):
        parsed.values[place] = _in_hours(
            cell.hour, cell.minute, cell.second + cell.microsecond / 1e6
        )


def _in_hours(hours: float, minutes: float, seconds: float) -> float:
    return round(hours + minutes / 60 + seconds / 3600, 6)


def _without_unit(spec: Field, cell: str, spelling: Spelling) -> tuple[str, int, str]:
    """The figure, what to divide it by, and its currency."""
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
                hours = _in_hours(*(float(part or 0) for part in found.groups()))
                return dict.fromkeys(_FIGURES, hours)
    if len(set(readings.values())) == 2 and spec.highest <= 1000:
        # No value in this column has thousands.
        del readings[max(readings, key=lambda name: abs(readings[name]))]
    return readings


def _check_currencies(parsed: Parsed, currencies: dict[str, int]) -> None:
    first, *others = [currency for currency in currencies if currency] or [""]
    for currency in others:
        parsed.faults[currencies[currency]] = (
            f"is in another currency than the {first} above. Convert them to the fleet's."
        )
    if first:
        parsed.warning = f"Sums in {first} are taken as the fleet's currency, unconverted."


def _settle(
    spec: Field, parsed: Parsed, cells: Cells, marked: dict[int, _Readings], spelling: Spelling
) -> None:
    mark = spelling.decimal or _mark_shown(spec, cells, marked, spelling)
    for place, readings in marked.items():
        if mark in readings:
            parsed.values[place] = readings[mark]
        elif mark:
            parsed.faults[place] = (
                f"does not use the decimal mark '{DECIMAL_MARKS[mark]}'. Correct it, or --decimal."
            )
        elif len(readings) == 1:
            (parsed.values[place],) = readings.values()
        else:
            parsed.in_doubt.append(place)
    parsed.doubt = "could be a decimal or thousands. Write it without the separator, or " + (
        "add a 0 if it is a decimal."
        if spelling.typed
        else "say which is the decimal mark: --decimal point or --decimal comma."
    )
    two_ways = next((place for place, readings in marked.items() if len(readings) == 2), None)
    if mark and two_ways is not None:
        parsed.note = f"'{cells[two_ways]}' is read as {parsed.values[two_ways]:.12g}."


def _mark_shown(
    spec: Field, cells: Cells, marked: dict[int, _Readings], spelling: Spelling
) -> str | None:
    if spelling.typed:
        return None
    shown = {name for readings in marked.values() if len(readings) == 1 for name in readings}
    if not shown and spelling.comma_separated and spec.kind is not Kind.HOURS:
        # Where the point groups thousands, spreadsheets separate cells with semicolons. So here
        # only a figure that looks typed by hand is in doubt: running hours, or a round 12.000.
        figures = (str(cells[place]) for place in marked)
        return "point" if any(re.search(r"\.[0-9](?!00)", text) for text in figures) else None
    return shown.pop() if len(shown) == 1 else None
