"""Faults that the user can fix. Each has a message, which is shown without a traceback."""

import errno
from collections.abc import Sequence
from dataclasses import dataclass

from pmsapp.i18n.message import Message, Plural, Text, lines

_MOST_LISTED = 10_000

DISK_FULL = Text(
    "error.disk_full",
    "The server cannot write a temporary file: {cause}. Its disk may be full. Make room, and try "
    "again.",
)
SENT_BEFORE = Text(
    "error.sent_before", "This was sent before, with other values, and that is stored."
)
IN_SOURCE = Text("error.in_source", "{source}: {text}")
IN_ROW = Text("error.in_row", "{source}, row {row:plain}: {text}")
IN_COLUMN = Text("error.in_column", "{source}, column {column}: {text}")
IN_CELL = Text("error.in_cell", "{source}, row {row:plain}, column {column}: {text}")
NOTHING_SAVED = Plural(
    "error.nothing_saved", "{count} error; nothing was saved.", "{count} errors; nothing was saved."
)
FIRST_LISTED = Plural(
    "error.first_listed",
    "{count} error, of which these are the first {listed}; nothing was saved.",
    "{count} errors, of which these are the first {listed}; nothing was saved.",
)


class PmsError(Exception):
    """Something was refused. The message names the cause and the fix."""

    def __init__(self, message: Message) -> None:
        self.message = message
        super().__init__(message)


class DatabaseUnavailableError(PmsError):
    """The database cannot be reached, read or written just now."""


class DiskFullError(DatabaseUnavailableError):
    """There is no room for a temporary file. The sender is treated as if the database were full."""

    def __init__(self, cause: OSError) -> None:
        super().__init__(DISK_FULL(cause=cause.strerror))


def lacks_room(error: OSError) -> bool:
    # Python finds no temporary folder "usable" if it can write in none.
    no_folder = str(error.strerror).startswith("No usable temporary directory")  # not shown
    return no_folder or error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class FieldError(PmsError):
    """A refusal that one field of a form can show."""

    def __init__(self, field: str, message: Message) -> None:
        self.field = field
        super().__init__(message)


class ConflictError(PmsError):
    """What the user acted on has changed since it was shown."""


class SentBeforeError(ConflictError):
    """These rows have the ids of stored entries that say something else."""

    def __init__(self, rows: Sequence[int]) -> None:
        self.rows = rows
        super().__init__(SENT_BEFORE())


@dataclass(frozen=True)
class Remark:
    """An error or a warning about one place in the input."""

    source: str
    row: int | None
    column: str | None
    text: Message

    @property
    def with_place(self) -> Message:
        if self.row is None:
            place = IN_SOURCE if self.column is None else IN_COLUMN
        else:
            place = IN_ROW if self.column is None else IN_CELL
        return place(source=self.source, row=self.row, column=self.column, text=self.text)

    def __str__(self) -> str:
        return str(self.with_place)


def in_file_order(remarks: Sequence[Remark]) -> list[Remark]:
    """Once each: a row of a file may have become several, all with its fault."""
    return sorted(dict.fromkeys(remarks), key=lambda remark: (remark.source, remark.row or 0))


class InputError(PmsError):
    """Input with bad rows. None of it was saved."""

    def __init__(self, errors: Sequence[Remark]) -> None:
        self.errors = in_file_order(errors)
        listed = [remark.with_place for remark in self.errors[:_MOST_LISTED]]
        total = FIRST_LISTED if len(self.errors) > _MOST_LISTED else NOTHING_SAVED
        super().__init__(lines([*listed, total(count=len(self.errors), listed=len(listed))]))
