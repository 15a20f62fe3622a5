"""Numbers, dates and lists as the current reader writes them."""

from collections.abc import Iterable
from datetime import date, datetime
from functools import cache
from itertools import groupby
from typing import Literal

from babel import Locale

from pmsapp.i18n.reader import ENGLISH, current_reader, translations


@cache
def _locale(language: str) -> Locale:
    # British, which puts no comma before "and".
    return Locale.parse("en_GB" if language == ENGLISH else language)


@cache
def _separators(language: str) -> dict[int, str]:
    """Babel's own formatting takes too long for the cells of a large table."""
    symbols = _locale(language).number_symbols["latn"]
    return {ord(","): symbols["group"], ord("."): symbols["decimal"]}


def _local(digits: str) -> str:
    language = current_reader().language
    return digits if language == ENGLISH else digits.translate(_separators(language))


def _(english: str, **values: str) -> str:
    return translations().gettext(english).format(**values)


def number(value: float, decimals: int = 2) -> str:
    """30,146 or 10.4: thousands grouped, and up to so many decimals where there are any."""
    return _local(f"{value:,.{decimals}f}".rstrip("0").rstrip("."))


def fixed(value: float, decimals: int) -> str:
    """With exactly so many decimals, for a column that lines up at the point."""
    return _local(f"{value:,.{decimals}f}")


def exact(value: float) -> str:
    """As it was typed: with all its decimals, and no grouping."""
    return _local(f"{value:.12g}")


def figure(value: float) -> str:
    """For a table: fewer decimals the larger the number, and never a small one shown as 0."""
    if 0 < abs(value) < 0.1:
        return _local(f"{value:.2g}" if abs(value) >= 1e-4 else "<0.0001" if value > 0 else "0")
    return number(round(value, 0 if abs(value) >= 1000 else 1 if abs(value) >= 100 else 2) + 0)


def rounded(value: float) -> str:
    """To two figures, for an estimate in a sentence: 9,000 or 0.35."""
    return figure(float(f"{value:.2g}"))


def span(low: float, high: float) -> str:
    """The range of an estimate, to two figures."""
    start, end = rounded(low), rounded(high)
    if start == end:
        return _("about {number}", number=start)
    return _("{low} to {high}", low=start, high=end)


def percent(share: float) -> str:
    return f"{fixed(100 * share, 0)}%"


def chance(share: float) -> str:
    """To a whole percent, and never certain or impossible."""
    return _("under 1%") if share < 0.01 else _("over 99%") if share > 0.99 else percent(share)


def hours(value: float) -> str:
    return _("{number} h", number=number(value))


def size(bytes_: int) -> str:
    if bytes_ < 1e6:
        return _("{number} kB", number=fixed(bytes_ / 1e3, 1))
    return _("{number} MB", number=fixed(bytes_ / 1e6, 1))


def day(value: date) -> str:
    """English has 2026-03-04, since its readers disagree on the order of day and month."""
    if current_reader().language == ENGLISH:
        return f"{value:%Y-%m-%d}"
    return dated(value, "short")


def moment(value: datetime) -> str:
    return f"{day(value)} {value:%H:%M} UTC"


def month(value: date) -> str:
    return dated(value, "LLLL y")


def dated(value: date, pattern: str) -> str:
    """`pattern` is Babel's, such as 'd MMM y'."""
    from babel.dates import format_date

    return format_date(value, pattern, _locale(current_reader().language))


def listing(items: Iterable[str], style: Literal["standard", "or"] = "standard") -> str:
    from babel.lists import format_list

    return format_list(list(items), style, _locale(current_reader().language))


def some_of(names: list[str], most: int = 4) -> str:
    """The first few, and a count of the others if there are several."""
    others = len(names) - most
    if others < 2:
        return listing(names)
    rest = translations().ngettext("{count} other", "{count} others", others)
    return listing([*names[:most], rest.format(count=number(others))])


def ranges(positions: Iterable[int]) -> str:
    """1, 2, 3, 5 as a range and a number."""
    numbered = enumerate(sorted(set(positions)))
    runs = [[n for _, n in run] for _, run in groupby(numbered, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}\N{EN DASH}{run[-1]}" if run[1:] else str(run[0]) for run in runs)


def count(how_many: int, one: str, many: str | None = None) -> str:
    """English only, for the command line. Elsewhere the whole sentence is a `Plural`."""
    return f"{how_many:,} {one if how_many == 1 else many or one + 's'}"


def sentences(*parts: object) -> str:
    """Join sentences that an edge has worded, leaving out the empty ones."""
    return " ".join(str(part) for part in parts if part)
