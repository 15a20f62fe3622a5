"""Dates as people write them. The order of day and month is read from the rest of the column."""

import re
import unicodedata
from datetime import date, datetime, timedelta

from pmsapp.core.fields import EARLIEST_DATE
from pmsapp.saving import cell_messages as messages
from pmsapp.saving.sheet import DATE_ORDERS, Cell, Cells, Parsed, Spelling, excerpt

# English, Russian, Ukrainian, German, French and Spanish. A word may be cut short.
_MONTH_NAMES = (
    "january январь января січень січня januar janvier enero",
    "february февраль февраля лютий лютого februar février fevrier febrero",
    "march март марта березень березня märz mrz mars marzo",
    "april апрель апреля квітень квітня avril abril",
    "may май мая травень травня mai mayo",
    "june июнь июня червень червня juni juin junio",
    "july июль июля липень липня juli juillet julio",
    "august август августа серпень серпня août aout agosto",
    "september сентябрь сентября вересень вересня septembre septiembre",
    "october октябрь октября жовтень жовтня oktober octobre octubre",
    "november ноябрь ноября листопад листопада novembre noviembre",
    "december декабрь декабря грудень грудня dezember décembre diciembre",
)
# A time of day is dropped and never converted: the date is the ship's own.
_TIME = re.compile(
    r"(?:,? |(?<=[0-9])t)[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?"
    r"(?: ?[ap]m)?(?: ?(?:z|utc|gmt|lt)? ?(?:[+-][0-9]{2}:?(?:[0-9]{2})?)?)$"
)
_FILLERS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=[0-9])(?:st|nd|rd|th)\b| (?:of|de)(?= )"
    r"| ?[гр]\.?$| года$| року$|\.$"
)
_ISO = re.compile(r"([0-9]{4})-([0-9]{1,2})-([0-9]{1,2})(?:[ T][0-9:.]+)?")
_FIGURES = re.compile(r"([0-9]{1,4})([-./ ]) ?([0-9]{1,2})\2 ?([0-9]{1,4})")
_WITH_NAME = tuple(
    re.compile(r"[-./, ]*".join(parts))
    for parts in (
        (r"(?P<d>[0-9]{1,2})", r"(?P<m>[^\W\d]{3,})", r"'?(?P<y>[0-9]{4}|[0-9]{2})"),
        (r"(?P<m>[^\W\d]{3,})", r"(?P<d>[0-9]{1,2})\b", r"(?P<y>[0-9]{4}|[0-9]{2})"),
        (r"(?P<y>[0-9]{4})", r"(?P<m>[^\W\d]{3,})", r"(?P<d>[0-9]{1,2})"),
    )
)
_ORDER_IN_TITLE = re.compile(
    r"(?<![a-z])(?:(dd?\W?mm?)|(mm?\W?dd?))\W?yy|(?<!y)(yy\W?mm\W?dd)", re.I
)
_LONGEST = 100
_DAY_NUMBERS = date(1980, 1, 1), date(2080, 1, 1)
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = DATE_ORDERS
_NAMED = {order: text() for order, text in messages.ORDER_NAMES.items()}

_Readings = dict[str, date]
"""The date under each order in which the cell is one."""


def order_in(title: str) -> str | None:
    """Return the order that a title such as 'Date (mm/dd/yyyy)' states."""
    found = _ORDER_IN_TITLE.search(title)
    return DATE_ORDERS[(found.lastindex or 1) - 1] if found else None


def parse_dates(cells: Cells, spelling: Spelling) -> Parsed:
    parsed = Parsed([None] * len(cells))
    ordered: dict[int, _Readings] = {}
    for place, cell in enumerate(cells):
        if cell is None:
            continue
        found = _read(cell, spelling)
        if found is None and (found := _day_number(cell, spelling)) and not parsed.warning:
            parsed.warning = messages.DAY_NUMBER(cell=excerpt(cell), day=found)
        if not found:
            parsed.faults[place] = messages.NOT_A_DATE(cell=excerpt(cell))
        elif isinstance(found, date):
            parsed.values[place] = found
        elif list(found) == [_YEAR_FIRST] and not spelling.dates:
            # 31/04/25 is more likely a typing error than a day in 2031.
            parsed.faults[place] = messages.ONLY_IF_YEAR_FIRST(
                cell=excerpt(cell), order=_NAMED[_YEAR_FIRST]
            )
        else:
            ordered[place] = found
    if ordered and _half_converted(cells, ordered):
        parsed.in_doubt = list(ordered)
        parsed.doubt = messages.DAY_AND_MONTH_SWAPPED(cell=excerpt(cells[parsed.in_doubt[0]]))
    elif ordered:
        _settle(parsed, cells, ordered, spelling)
    return parsed


def _read(cell: Cell, spelling: Spelling) -> date | _Readings | None:
    if isinstance(cell, date):
        return _day(cell.year, cell.month, cell.day)
    text = str(int(cell)) if isinstance(cell, float) and cell % 1 == 0 else str(cell)
    if found := _ISO.fullmatch(text):
        return _day(*found.groups())
    if spelling.typed or len(text) > _LONGEST:
        return None
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    text = _FILLERS.sub("", _TIME.sub("", text))
    if found := re.fullmatch(r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})", text):
        return _day(*found.groups())
    if found := _FIGURES.fullmatch(text):
        return _in_each_order(found[1], found[3], found[4])
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _WITH_NAME)), None)
    if not found:
        return None
    year, day = found["y"], found["d"]
    if spelling.dates == _YEAR_FIRST and len(year) == len(day) == 2 and text[0].isdigit():
        year, day = day, year
    return _day(year, _month(found["m"]), day)


def _in_each_order(first: str, second: str, third: str) -> date | _Readings | None:
    if len(first) > 2:
        return _day(first, second, third)
    days = {
        _DAY_FIRST: _day(third, second, first),
        _MONTH_FIRST: _day(third, first, second),
        _YEAR_FIRST: _day(first, second, third) if len(third) == len(second) == 2 else None,
    }
    return {order: day for order, day in days.items() if day}


def _day(year: str | int, month: str | int, day: str | int) -> date | None:
    if isinstance(year, str) and len(year) == 2:
        year = int(year) + (2000 if int(year) < 69 else 1900)
    try:
        found = date(int(year), int(month), int(day))
    except ValueError:
        return None
    return found if found >= EARLIEST_DATE else None


def _month(word: str) -> int:
    """Return 0 unless the word begins the name of exactly one month."""
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if f" {word}" in f" {names}"]
    return months[0] if len(months) == 1 else 0


def _day_number(cell: Cell, spelling: Spelling) -> date | None:
    """Read a date cell that has lost its format, and so shows a number."""
    if spelling.typed or not re.fullmatch(r"[0-9]{5}(?:[.,][0-9]+)?", str(cell)):
        return None
    day = spelling.day_zero + timedelta(days=int(str(cell)[:5]))
    return day if _DAY_NUMBERS[0] <= day < _DAY_NUMBERS[1] else None


def _half_converted(cells: Cells, ordered: dict[int, _Readings]) -> bool:
    """Opened under the other order, 05/03 becomes the wrong date and 25/03 stays text."""
    real = [c.date() if isinstance(c, datetime) else c for c in cells if isinstance(c, date)]
    return (
        any(day.day != day.month for day in real)
        and all(day.day <= 12 for day in real)
        and not any({_DAY_FIRST, _MONTH_FIRST} <= found.keys() for found in ordered.values())
    )


def _settle(
    parsed: Parsed, cells: Cells, ordered: dict[int, _Readings], spelling: Spelling
) -> None:
    possible = [spelling.dates] if spelling.dates else _orders_shown(cells, ordered)
    open_orders: dict[str, None] = {}
    for place, readings in ordered.items():
        # In a column that mixes orders, a cell is read only if it can be just one date.
        days = {order: readings[order] for order in possible or readings if order in readings}
        if not days:
            parsed.faults[place] = messages.OTHER_DATE_ORDER(
                cell=excerpt(cells[place]), order=_NAMED[possible[0]]
            )
        elif len(set(days.values())) == 1:
            parsed.values[place] = next(iter(days.values()))
        else:
            parsed.in_doubt.append(place)
            open_orders |= dict.fromkeys(days)
    if parsed.in_doubt:
        first = excerpt(cells[parsed.in_doubt[0]])
        parsed.doubt = (
            messages.WHICH_DATE_ORDER(cell=first, orders=[_NAMED[each] for each in open_orders])
            if possible
            else messages.MIXED_DATE_ORDERS(cell=first)
        )
    if len(possible) == 1 and not parsed.faults:
        place = max(ordered, key=lambda place: len(set(ordered[place].values())))
        parsed.note = messages.DATE_READ_AS(
            cell=excerpt(cells[place]), day=parsed.values[place], order=_NAMED[possible[0]]
        )


def _orders_shown(cells: Cells, ordered: dict[int, _Readings]) -> list[str]:
    possible = [each for each in DATE_ORDERS if all(each in found for found in ordered.values())]
    points = _DAY_FIRST in possible and all("." in str(cells[place])[:3] for place in ordered)
    if points:
        # Nobody who writes points puts the month first.
        possible = [order for order in possible if order != _MONTH_FIRST]

    def span(order: str) -> timedelta:
        days = [found[order] for found in ordered.values()]
        return max(days) - min(days)

    # Days of the month taken for years scatter the dates over decades.
    if _YEAR_FIRST in possible[1:]:
        usual = span(possible[0])
        if span(_YEAR_FIRST) >= (usual if points else 2 * usual + timedelta(731)):
            possible.remove(_YEAR_FIRST)
    # Year first is too rare to be inferred: one typing error can rule out the other orders.
    return [] if possible == [_YEAR_FIRST] else possible
