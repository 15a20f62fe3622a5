"""Putting values into a sentence, each in the reader's format.

`{name}` shows a number with its thousands grouped, a date as a date, a tuple as "a, b and c", and
anything else as text. `{name:format}` takes one of `FORMATS`. With `column` and `option` the value
may be left out: `{labour_h:column}` is that column, as the reader calls it.
"""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import lru_cache
from numbers import Real
from string import Formatter
from typing import Any

from pmsapp.i18n import words
from pmsapp.i18n.reader import current_reader


def show(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, Real):
        return words.number(float(value))
    if isinstance(value, date):
        return words.day(value)
    if isinstance(value, tuple | list):
        return words.listing(map(show, value))
    return str(value)


def _columns(names: Iterable[str]) -> Iterable[str]:
    return map(current_reader().column, names)


FORMATS: dict[str, Callable[[Any], str]] = {
    "": show,
    "plain": str,
    "exact": words.exact,
    "whole": lambda value: words.number(round(value)),
    "figure": words.figure,
    "rounded": words.rounded,
    "hours": words.hours,
    "whole_hours": lambda value: words.hours(round(value)),
    "percent": words.percent,
    "chance": words.chance,
    "size": words.size,
    "moment": words.moment,
    "or": lambda items: words.listing(map(show, items), "or"),
    "commas": lambda items: ", ".join(map(show, items)),
    "some": lambda items: words.some_of(list(map(show, items))),
    "ranges": words.ranges,
    "column": lambda name: current_reader().column(name),
    "columns": lambda names: words.listing(_columns(names)),
    "columns_or": lambda names: words.listing(_columns(names), "or"),
    "option": lambda name: current_reader().option(name),
}
SELF_NAMING = frozenset({"column", "option"})


@lru_cache(maxsize=10_000)
def pieces(template: str) -> tuple[tuple[str, str | None, str], ...]:
    """Return each run of text with the name and the format of the value that follows it."""
    return tuple((text, name, form or "") for text, name, form, _ in Formatter().parse(template))


def fill(template: str, values: Mapping[str, Any]) -> str:
    said = []
    for text, name, form in pieces(template):
        said.append(text)
        if name is not None:
            said.append(
                FORMATS[form](values.get(name, name) if form in SELF_NAMING else values[name])
            )
    return "".join(said)
