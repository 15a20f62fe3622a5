"""One disagreement."""

import uuid
from dataclasses import dataclass
from enum import StrEnum

_KEYS = uuid.UUID("0b6f1f0e-52f4-4c0d-8a51-3b1f6c7d9e21")


class Kind(StrEnum):
    """Most harmful first."""

    FUTURE = "Dated in the future"
    HOURS = "Hours that contradict each other"
    RIVALS = "Two versions of one entry"
    READINGS = "Two readings for one day"
    TWINS = "One failure reported twice?"
    WORK = "One job signed off twice?"
    RETIRED = "Entry for something retired"


@dataclass(frozen=True)
class Disagreement:
    kind: Kind
    key: str
    ship_id: int
    sides: tuple[tuple[str, int], ...]
    """The table and seq of each revision in question. Of two versions, the first stands."""
    text: str

    @property
    def turn(self) -> tuple[object, ...]:
        """Its place in the list."""
        return list(Kind).index(self.kind), self.sides


def key_of(kind: Kind, *parts: object) -> str:
    return str(uuid.uuid5(_KEYS, " ".join([kind.name, *sorted(map(str, parts))])))
