"""The terms in which a format is declared.

A column is written `name:type`. A `?` after the type lets it be empty, and a number in an entry
ends with its range: `labour_h:float?:0..1e9`.
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from functools import reduce
from typing import Any, Protocol

import sqlalchemy as sa

REVISION = (
    "uuid:uuid origin:uuid revision:int supersedes:uuid? withdrawn:bool given_id:str? "
    "author:str channel:str recorded_at:datetime"
)
"""The columns that every kind of entry has, beside those that say what happened."""


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    nullable: bool
    limits: tuple[float, float] | None
    since: int
    """The first format that carries it."""
    otherwise: Any = None
    """Its value on a side whose format does not carry it."""
    affects_due: bool = True


def _column(written: str, since: int) -> Column:
    name, kind, *rest = written.split(":")
    lowest, _, highest = rest[0].partition("..") if rest else ("", "", "")
    limits = (float(lowest), float(highest)) if rest else None
    return Column(name, kind.removesuffix("?"), kind.endswith("?"), limits, since)


@dataclass(frozen=True)
class Table:
    name: str
    columns: tuple[Column, ...]
    since: int
    content: tuple[str, ...] = ()
    """For a kind of entry: the columns that said what happened when it was first carried."""

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def added(self) -> list[Column]:
        """The columns that came later than the table, so that a stored row may lack their value."""
        return [column for column in self.columns if column.since > self.since]


@dataclass(frozen=True)
class Format:
    number: int
    tables: Mapping[str, Table]
    settings: frozenset[str]
    """The fields of the fleet's `Policy`."""
    new_rows: tuple[tuple[int, "NewRows"], ...] = ()
    """Each with the first format that takes such rows."""

    def followed_by(self, *additions: "Addition") -> "Format":
        following = replace(self, number=self.number + 1)
        return reduce(lambda made, addition: addition.add_to(made), additions, following)

    def lacking(self, table: Table) -> dict[str, Any]:
        """Return what a side that reads this format has in a newer table's other columns."""
        return {c.name: c.otherwise for c in table.added if c.since > self.number}

    def with_table(self, table: Table) -> "Format":
        return replace(self, tables={**self.tables, table.name: table})


NO_FORMAT = Format(0, {}, frozenset())


class Addition(Protocol):
    def add_to(self, format_: Format) -> Format: ...


@dataclass(frozen=True)
class NewTable:
    """A table that is not a kind of entry."""

    table: str
    columns: str

    def add_to(self, format_: Format) -> Format:
        columns = tuple(_column(written, format_.number) for written in self.columns.split())
        return format_.with_table(Table(self.table, columns, format_.number))


@dataclass(frozen=True)
class NewKind:
    """A kind of entry, by its stored table and the columns that say what happened."""

    table: str
    content: str

    def add_to(self, format_: Format) -> Format:
        made = NewTable(self.table, f"{self.content} {REVISION}").add_to(format_)
        table = made.tables[self.table]
        content = tuple(table.names[: len(self.content.split())])
        return made.with_table(replace(table, content=content))


@dataclass(frozen=True)
class NewColumn:
    """A column of a kind of entry, or of a table that the office owns."""

    table: str
    column: str
    _: KW_ONLY
    otherwise: Any = None
    """The value that the migration gives to the rows that are already stored."""
    affects_due: bool = True
    """False spares comparing the due points of a ship that lacks nothing else."""

    def add_to(self, format_: Format) -> Format:
        table = format_.tables[self.table]
        column = _column(self.column, format_.number)
        column = replace(column, otherwise=self.otherwise, affects_due=self.affects_due)
        return format_.with_table(replace(table, columns=(*table.columns, column)))


@dataclass(frozen=True)
class WiderColumn:
    """A column that may now be empty, or has a wider range. `NewRows` must name such rows."""

    table: str
    column: str

    def add_to(self, format_: Format) -> Format:
        table, wider = format_.tables[self.table], _column(self.column, format_.number)
        columns = list(table.columns)
        place = table.names.index(wider.name)
        columns[place] = replace(columns[place], nullable=wider.nullable, limits=wider.limits)
        return format_.with_table(replace(table, columns=tuple(columns)))


@dataclass(frozen=True)
class NewRows:
    """Machines, part types, jobs or entries that an older release would refuse or misread.

    They are held back from it whole, with everything that belongs to them.
    """

    table: str
    where: Callable[[Any], sa.ColumnElement[bool]]
    """Is given the stored table's columns."""

    def add_to(self, format_: Format) -> Format:
        return replace(format_, new_rows=(*format_.new_rows, (format_.number, self)))


@dataclass(frozen=True)
class NewSettings:
    names: str

    def add_to(self, format_: Format) -> Format:
        return replace(format_, settings=format_.settings | set(self.names.split()))
