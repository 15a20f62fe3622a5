"""A header's columns: what they hold, and which are missing, doubled or unknown."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from pmsapp.core.batch import Remarks
from pmsapp.core.errors import InputError, Remark
from pmsapp.core.fields import Table
from pmsapp.core.names import MISSPELLING, suggestion
from pmsapp.i18n.message import Message
from pmsapp.imports import messages
from pmsapp.imports.choices import OWNERS, SKIP
from pmsapp.imports.formats.grid import Grid
from pmsapp.imports.header import Header
from pmsapp.saving.sheet import as_text

EXAMPLES = 3


@dataclass(frozen=True)
class Column:
    label: str
    name: str | None
    """What it is read as, if it is."""
    examples: list[str]
    skipped: bool = False


def describe(grid: Grid, header: Header, read: Mapping[int, str]) -> dict[int, Column]:
    """Return, by place, the columns that have a title or a cell."""
    below, columns = grid.cells[header.last + 1 :], {}
    for place, label in enumerate(header.labels):
        cells = below[:100, place] if place in read else below[:, place]
        found = [*dict.fromkeys(as_text(cell)[:40] for cell in cells[cells != ""][:100])]
        if found or header.titles[place]:
            skipped = header.names[place] == SKIP
            columns[place] = Column(label, read.get(place), found[:EXAMPLES], skipped)
    return columns


def owners_of(table: Table) -> list[str]:
    """Return those of ship, engine and model that may be stated once for all the table's rows."""
    names = {spec.name for spec in table.fields} - {table.name.removesuffix("s")}
    return [owner for owner in OWNERS if owner in names]


def check_columns(
    table: Table,
    grid: Grid,
    header: Header,
    columns: Mapping[int, Column],
    stated: Collection[str],
    remarks: Remarks,
) -> None:
    """`stated` has the owners that need no column."""

    def remark(column: str, text: Message) -> Remark:
        return Remark(grid.source, int(grid.rows[header.last]), column, text)

    first = {column.name: place for place, column in reversed([*columns.items()])}
    absent = {s.name: s.required for s in table.fields if s.name not in {*first, *stated}}
    errors = [remark(name, _missing(table, name)) for name, required in absent.items() if required]
    for place, column in columns.items():
        label, name = column.label, header.names[place]
        if column.skipped or (column.name and first[column.name] == place):
            continue
        if column.name:
            errors.append(remark(label, messages.COLUMN_TWICE(name=column.name)))
        elif name:
            errors.append(
                remark(label, messages.CHOSEN_COLUMN_UNKNOWN(table=table.name, name=name))
            )
        elif hint := suggestion(label.replace(" ", "_"), absent, MISSPELLING):
            errors.append(
                remark(label, messages.COLUMN_MISSPELT(table=table.name, suggestion=hint))
            )
        else:
            remarks.warnings.append(remark(label, messages.COLUMN_LEFT_OUT(table=table.name)))
    if errors:
        raise InputError(errors)


def _missing(table: Table, name: str) -> Message:
    if name in owners_of(table):
        return messages.OWNER_COLUMN_MISSING(owner=name)
    return messages.COLUMN_MISSING()
