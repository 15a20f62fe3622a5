"""Who sends a change, and what they mean by it."""

from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

from pmsapp.accounts.audit import Actor

IMPORT = "import"
"""The channel of files."""
CAPPED_IMPORT = "import, capped"
"""A file's postponement that the due list is to cap, as it does all but a plain import's."""
DAYS_AHEAD = 1
"""A ship's date may be ahead of the office's by this much."""


class Intent(Enum):
    """What a log row means if its entry is stored already."""

    MERGE = auto()
    """A file, perhaps an old one: it corrects the entry only if it has changed since last sent."""
    ADD = auto()
    """A new entry: sent twice it is stored once, and it never corrects another."""
    CORRECT = auto()
    """The sender has the standing entry before them, and means to replace it."""


@dataclass(frozen=True)
class Submission(Actor):
    today: date
    intent: Intent = Intent.MERGE
    from_office: bool = True
    may_change_settings: bool = True
