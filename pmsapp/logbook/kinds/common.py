"""How a kind of entry is declared, and the fields that several kinds have."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.fields import NAMING, SERIAL, Asked, Field, Kind, Table, split
from pmsapp.i18n.message import NOTHING, Message, phrase
from pmsapp.logbook import models
from pmsapp.logbook.submission import Submission
from pmsapp.register.queries import Register


class Owner(Enum):
    """What an entry belongs to. The value is the column that holds its id."""

    MACHINE = "engine_id"
    SHIP = "ship_id"


@dataclass(frozen=True)
class Saving:
    """Entries of one kind on their way into the logbook."""

    session: Session
    register: Register
    batch: Batch
    """Its rows have the fields, and the id of each thing that they name, such as `job_id`."""
    submission: Submission


Step = Callable[[Saving], None]


@dataclass(frozen=True, eq=False)
class Indirect:
    """A field without a column of its own, which is kept in another column."""

    name: str
    store: Callable[[pd.DataFrame], pd.DataFrame]  # any columns
    """Is given the rows that are about to be stored, and returns them with the field put away."""
    read: sa.ColumnElement[Any]


@dataclass(frozen=True)
class OwnForm:
    """A form that is made for one kind."""

    endpoint: str
    opens_for: Owner | None
    """What the user chooses first. None: the form opens from the jobs ticked in the due list."""


@dataclass(frozen=True, eq=False, kw_only=True)
class EntryKind(Table):
    """Forms, lists, search, the audit trail, import, export and the API all follow from this."""

    model: type[models.Entry]
    owner: Owner
    key: tuple[str, ...]
    """Stored columns by which a row without an id is known. The owner's comes first."""
    entry_title: Message
    """What a page calls one entry. `title` is the plural."""
    new_title: Message
    """The button and the heading for making one, such as "Report a failure"."""
    sent_by_ships: bool = True
    """Whether the API and the on-board page take it."""
    carries_meter_hours: bool = False
    """Whether its field `hours` is what the meter showed, to be checked against the readings."""
    may_be_in_future: bool = False
    correctable: bool = True
    """If not, the pages only offer to withdraw it."""
    checks: tuple[Step, ...] = ()
    """Each refuses rows, or warns of them, before they are stored."""
    after_saving: tuple[Step, ...] = ()
    """What else happens in the same transaction. The rows have their `uuid` and `seq` by then."""
    indirect: tuple[Indirect, ...] = ()
    shown_with: tuple[sa.SQLColumnExpression[Any], ...] = ()
    """Further columns that its pages need, of the part type or worked out in SQL."""
    own_form: OwnForm | None = None
    """Without one it gets the general form, which makes one entry at a time."""
    empty_hint: Message = NOTHING
    """Said where its list is empty."""

    def __post_init__(self) -> None:
        if lacking := [name for name in self.content if name not in self.model.__table__.c]:
            raise TypeError(f"{self.model.__name__} has no column for the fields {lacking}.")
        if self.key[0] != self.owner.value:
            raise TypeError(f"The key of {self.name} must begin with {self.owner.value}.")

    @cached_property
    def naming(self) -> tuple[str, ...]:
        """The fields that name something in the register, outermost first."""
        return tuple(name for name in NAMING if name in self)

    @cached_property
    def owner_names(self) -> tuple[str, ...]:
        """The fields that name its owner: the ship, and perhaps the machine."""
        return ("ship", "engine") if self.owner is Owner.MACHINE else ("ship",)

    @cached_property
    def subject(self) -> str | None:
        """What it is about, beside its owner: "job", "part" or nothing."""
        return next((name for name in ("job", "part") if name in self), None)

    @property
    def content(self) -> list[str]:
        """Every stored column that says what happened, as opposed to who recorded it and when."""
        return list(self._content)

    @cached_property
    def _content(self) -> tuple[str, ...]:
        # Names are stored as the ids of the owner and the subject, from which the others follow.
        ids = [f"{self.subject}_id"] if self.subject else []
        apart = {*NAMING, *(spec.name for spec in IDENTITY), *(each.name for each in self.indirect)}
        stated = [spec.name for spec in self.fields if spec.name not in apart]
        return tuple(dict.fromkeys([*self.key, *ids, *stated]))


METER_HOURS = Field(
    "hours",
    Kind.HOURS,
    label=phrase("Meter, h"),
    hint=phrase("What the meter showed. If empty, it is estimated from the readings."),
    synonyms=split(
        "running hours, running hrs, run hours, run hrs, r/h, r/hrs, hrs, hour meter, meter, "
        "meter reading, counter, counter reading, engine hours, total hours, total running hours, "
        "total r/h, operating hours, наработка, моточасы, часы, напрацювання, мотогодини"
    ),
    asked=Asked.PER_MACHINE,
)
PART_PUT_IN = (
    replace(SERIAL, label=phrase("Serial number put in"), asked=Asked.PER_POSITION),
    Field(
        "fitted_age_h",
        Kind.HOURS,
        default=0.0,
        label=phrase("Its hours since overhaul"),
        hint=phrase("0 for a new or overhauled part."),
        asked=Asked.PER_POSITION,
    ),
)
IDENTITY = (
    Field("id", Kind.NAME, label=phrase("Entry number"), asked=Asked.NEVER),
    Field("withdrawn", Kind.YES_NO, default=False, label=phrase("Withdrawn"), asked=Asked.NEVER),
)
