"""A planned job that was done."""

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import Field, Kind, names, position, yes_no
from pmsapp.logbook.kinds.common import DATE, IDENTITY, METER_HOURS, PART_PUT_IN, EntryKind
from pmsapp.logbook.models import EngineEntry, entry_rules


class Work(EngineEntry):
    __tablename__ = "work"
    __table_args__ = (
        *entry_rules("work"),
        Index(None, "date"),
        check("hours", "hours >= 0 AND labour_h >= 0 AND fitted_age_h >= 0"),
        check("position", "position >= 1"),
        check("find_has_position", "position IS NOT NULL OR NOT found_failed"),
    )

    job_id: Mapped[int] = mapped_column(ForeignKey("job.id"))
    position: Mapped[int | None]
    """Empty: every position."""
    hours: Mapped[float | None]
    found_failed: Mapped[bool]
    labour_h: Mapped[float | None]
    note: Mapped[str | None]
    serial: Mapped[str | None]
    fitted_age_h: Mapped[float]


WORK = EntryKind(
    "work",
    (
        *names("ship", "engine", "job"),
        DATE,
        position(required=False),
        METER_HOURS,
        yes_no("found_failed"),
        Field("labour_h", Kind.NUMBER),
        Field("note", Kind.TEXT),
        *PART_PUT_IN,
        *IDENTITY,
    ),
    Work,
    ("engine_id", "job_id", "position", "date"),
)
