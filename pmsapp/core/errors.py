"""Faults that the user can mend. Their text is shown as it stands, without a traceback."""

import errno
from collections.abc import Sequence
from dataclasses import dataclass

_MOST_LISTED = 10_000


class PmsError(Exception):
    """Something was refused. The message names the cause and the mend."""


class DatabaseUnavailableError(PmsError):
    """The database cannot be reached, read or written just now."""


class DiskFullError(DatabaseUnavailableError):
    """There is no room for a temporary file. The sender is treated as if the database were full."""

    def __init__(self, cause: OSError) -> None:
        super().__init__(
            f"The server cannot write a temporary file: {cause.strerror}. Its disk may be full. "
            "Make room, and try again."
        )


def lacks_room(error: OSError) -> bool:
    # Python finds no temporary folder "usable" if it can write in none.
    no_folder = str(error.strerror).startswith("No usable temporary directory")
    return no_folder or error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class FieldError(PmsError):
    """A refusal that one field of a form can show."""

    def __init__(self, field: str, message: str) -> None:
        self.field = field
        super().__init__(message)


class ConflictError(PmsError):
    """What the user acted on has changed since it was shown."""


class SentBeforeError(ConflictError):
    """These rows have the ids of stored entries that say something else."""

    def __init__(self, rows: Sequence[int]) -> None:
        self.rows = rows
        super().__init__("This was sent before, with other values, and that is stored.")


@dataclass(frozen=True)
class Remark:
    """An error or a warning about one place in the input."""

    source: str
    row: int | None
    column: str | None
    text: str

    def __str__(self) -> str:
        place = [self.source]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.text}"


def in_file_order(remarks: Sequence[Remark]) -> list[Remark]:
    """Once each: a row of a file may have become several, all with its fault."""
    return sorted(dict.fromkeys(remarks), key=lambda remark: (remark.source, remark.row or 0))


class InputError(PmsError):
    """Input with bad rows. None of it was saved."""

    def __init__(self, errors: Sequence[Remark]) -> None:
        self.errors = in_file_order(errors)
        count = "1 error" if len(self.errors) == 1 else f"{len(self.errors):,} errors"
        if len(self.errors) > _MOST_LISTED:
            count += f", of which these are the first {_MOST_LISTED:,}"
        listed = map(str, self.errors[:_MOST_LISTED])
        super().__init__("\n".join([*listed, f"{count}; nothing was saved."]))
