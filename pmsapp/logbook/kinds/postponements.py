"""A decision to do a job later than it falls due."""

import datetime as dt

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import Field, Kind, names, position, yes_no
from pmsapp.logbook.kinds.common import DATE, IDENTITY, EntryKind
from pmsapp.logbook.models import EngineEntry, entry_rules


class Postponement(EngineEntry):
    __tablename__ = "postponement"
    __table_args__ = (
        *entry_rules("postponement"),
        check("has_limit", "until_h IS NOT NULL OR until_date IS NOT NULL"),
        check("limits", "until_h >= 0 AND until_date >= date"),
        check("position", "position >= 1"),
    )

    job_id: Mapped[int] = mapped_column(ForeignKey("job.id"))
    position: Mapped[int]
    reason: Mapped[str]
    until_h: Mapped[float | None]
    """On the engine's total, as the due list shows it."""
    until_date: Mapped[dt.date | None]


POSTPONEMENTS = EntryKind(
    "postponements",
    (
        *names("ship", "engine", "job"),
        position(required=True),
        DATE,
        Field("reason", Kind.TEXT, required=True),
        Field("until_h", Kind.HOURS),
        Field("until_date", Kind.DATE),
        yes_no("capped"),
        *IDENTITY,
    ),
    Postponement,
    ("engine_id", "job_id", "position", "date"),
)
