"""What the user says of a file, where the file itself does not say it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

SKIP = "skip"
"""In place of a table or a column: leave it out."""
OWNERS = ("ship", "engine", "model")


@dataclass(frozen=True)
class Choices:
    table: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    dates: str | None = None
    owners: Mapping[str, str] = field(default_factory=dict)
    """The ship, engine or model of every row, for a sheet without that column."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """By the name key of a title: the column, or the machine, that it stands for."""


Chooser = Callable[[str, str | None], Choices]
"""Given a file's name, and a sheet's."""
