"""How a table of input is described: its columns, their kinds, defaults and ranges."""

from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

from pmsapp.i18n.message import NOTHING, Message


class Kind(Enum):
    NAME = auto()
    TEXT = auto()
    CHOICE = auto()
    YES_NO = auto()
    DATE = auto()
    WHOLE = auto()
    NUMBER = auto()
    HOURS = auto()
    MONEY = auto()


# Far above real use (a thousand years of running), and well inside what both databases store.
_HIGHEST = {Kind.WHOLE: 1e6, Kind.NUMBER: 1e9, Kind.HOURS: 1e7, Kind.MONEY: 1e11}
EARLIEST_DATE = date(1900, 1, 1)
LONGEST_TEXT = {Kind.NAME: 200, Kind.TEXT: 20_000}
NUMERIC = frozenset(_HIGHEST)


@dataclass(frozen=True)
class Field:
    """One column. Numbers are never negative; `positive` rules out zero as well."""

    name: str
    kind: Kind
    required: bool = False
    default: str | float | None = None
    positive: bool = False
    at_least: float = 0
    at_most: float | None = None
    choices: tuple[str, ...] = ()
    label: Message = NOTHING
    """What a page calls it."""
    hint: Message = NOTHING
    """The line of help under its field."""
    synonyms: tuple[str, ...] = ()
    """Other titles that people give its column."""

    @property
    def highest(self) -> float:
        return _HIGHEST[self.kind] if self.at_most is None else self.at_most


@dataclass(frozen=True)
class Table:
    name: str
    fields: tuple[Field, ...]


def names(*columns: str) -> tuple[Field, ...]:
    """Required columns that each name something."""
    return tuple(Field(column, Kind.NAME, required=True) for column in columns)


def yes_no(column: str, *, default: bool = False) -> Field:
    return Field(column, Kind.YES_NO, default=default)


def position(*, required: bool) -> Field:
    return Field("position", Kind.WHOLE, required=required, at_least=1, at_most=1000)
