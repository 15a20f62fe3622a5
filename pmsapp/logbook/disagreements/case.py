"""One disagreement."""

import uuid
from dataclasses import dataclass
from enum import StrEnum

from pmsapp.i18n.message import Message
from pmsapp.logbook.disagreements import messages

_KEYS = uuid.UUID("0b6f1f0e-52f4-4c0d-8a51-3b1f6c7d9e21")


class Kind(StrEnum):
    """The most harmful comes first. The values are part of stored keys, so they never change."""

    FUTURE = "FUTURE"
    HOURS = "HOURS"
    CONFLICTING_EDITS = "RIVALS"
    READINGS = "READINGS"
    DUPLICATE_FAILURE = "TWINS"
    DUPLICATE_WORK = "WORK"
    RETIRED = "RETIRED"

    @property
    def label(self) -> Message:
        return _TITLES[self]()


_TITLES = {
    Kind.FUTURE: messages.TITLE_FUTURE,
    Kind.HOURS: messages.TITLE_HOURS,
    Kind.CONFLICTING_EDITS: messages.TITLE_CONFLICTING_EDITS,
    Kind.READINGS: messages.TITLE_READINGS,
    Kind.DUPLICATE_FAILURE: messages.TITLE_DUPLICATE_FAILURE,
    Kind.DUPLICATE_WORK: messages.TITLE_DUPLICATE_WORK,
    Kind.RETIRED: messages.TITLE_RETIRED,
}


@dataclass(frozen=True)
class Disagreement:
    kind: Kind
    key: str
    """The same in every copy of the logbook, and in every release. A ruling names it."""
    ship_id: int
    sides: tuple[tuple[str, int], ...]
    """The table and seq of each revision in question. Of two versions, the first one counts."""
    text: Message

    @property
    def order(self) -> tuple[object, ...]:
        """Its place in the list."""
        return list(Kind).index(self.kind), self.sides


def key_of(kind: Kind, *parts: object) -> str:
    return str(uuid.uuid5(_KEYS, " ".join([kind.value, *sorted(map(str, parts))])))
