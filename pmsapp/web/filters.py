"""How values look on a page. What is unknown shows as a dash, never as 0."""

from collections.abc import Callable
from datetime import date
from itertools import groupby
from typing import Any

from pmsapp import words

_UNKNOWN = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"


def figure(value: float | None) -> str:
    return _UNKNOWN if value is None else words.figure(value).replace("-", _MINUS)


def exact(value: float | None) -> str:
    """For hours as they were entered: 10.4 stays 10.4."""
    return _UNKNOWN if value is None else words.number(value).replace("-", _MINUS)


def whole(value: float | None) -> str:
    """For estimated hours and money, where decimals would claim too much."""
    return figure(value if value is None or abs(value) < 1 else round(value))


def tenths(value: float | None) -> str:
    """For a column of estimates that should line up at the point."""
    return figure(value) if value is None or 0 < value < 0.1 else f"{value:,.1f}"


def day(value: date | None) -> str:
    return _UNKNOWN if value is None else f"{value:%Y-%m-%d}"


def ranges(positions: list[int]) -> str:
    """1, 2, 3, 5 as a range and a number."""
    numbered = enumerate(sorted(positions))
    runs = [[n for _, n in run] for _, run in groupby(numbered, lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}\N{EN DASH}{run[-1]}" if run[1:] else str(run[0]) for run in runs)


FILTERS: dict[str, Callable[..., Any]] = {
    **{function.__name__: function for function in (figure, exact, whole, tenths, day, ranges)},
    "counted": words.count,
}
