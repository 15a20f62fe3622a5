"""A report that a part failed."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import Field, Kind, names, position, yes_no
from pmsapp.logbook.kinds.common import DATE, IDENTITY, METER_HOURS, PART_PUT_IN, EntryKind
from pmsapp.logbook.models import EngineEntry, entry_rules


class Failure(EngineEntry):
    __tablename__ = "failure"
    __table_args__ = (
        *entry_rules("failure"),
        check("hours", "hours >= 0 AND stop_hours >= 0 AND fitted_age_h >= 0"),
        check("position", "position >= 1"),
        check("action", "action IN ('replaced', 'repaired')"),
    )

    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"))
    position: Mapped[int | None]
    hours: Mapped[float | None]
    action: Mapped[str | None]
    """Empty: as the part's `on_failure` says."""
    at_sea: Mapped[bool]
    stop_hours: Mapped[float | None]
    mode: Mapped[str | None]
    cause: Mapped[str | None]
    description: Mapped[str | None]
    serial: Mapped[str | None]
    fitted_age_h: Mapped[float]


FAILURES = EntryKind(
    "failures",
    (
        *names("ship", "engine", "part"),
        DATE,
        position(required=False),
        METER_HOURS,
        Field("action", Kind.CHOICE, choices=("replaced", "repaired")),
        yes_no("at_sea", default=True),
        Field("stop_hours", Kind.NUMBER),
        Field("mode", Kind.NAME),
        Field("cause", Kind.TEXT),
        Field("description", Kind.TEXT),
        *PART_PUT_IN,
        *IDENTITY,
    ),
    Failure,
    ("engine_id", "part_id", "position", "date"),
)
