"""A reading of a machine's hour meter."""

from sqlalchemy import Index
from sqlalchemy.orm import Mapped

from pmsapp.core.db import check
from pmsapp.core.fields import Field, Kind, names
from pmsapp.logbook.kinds.common import DATE, IDENTITY, EntryKind
from pmsapp.logbook.models import EngineEntry, entry_rules


class Reading(EngineEntry):
    """`hours`, here and in every entry, is what the meter showed, not the engine's total."""

    __tablename__ = "reading"
    __table_args__ = (
        *entry_rules("reading"),
        Index(None, "date"),
        check("hours", "hours >= 0 AND replaced_meter_h >= 0"),
        check("counts", "cold_starts >= 0 AND warm_starts >= 0 AND reversals >= 0"),
    )

    hours: Mapped[float]
    replaced_meter_h: Mapped[float | None]
    cold_starts: Mapped[int | None]
    warm_starts: Mapped[int | None]
    reversals: Mapped[int | None]


HOURS = EntryKind(
    "hours",
    (
        *names("ship", "engine"),
        DATE,
        Field("hours", Kind.HOURS, required=True),
        Field("replaced_meter_h", Kind.HOURS),
        Field("cold_starts", Kind.WHOLE),
        Field("warm_starts", Kind.WHOLE),
        Field("reversals", Kind.WHOLE),
        *IDENTITY,
    ),
    Reading,
    ("engine_id", "date"),
)
