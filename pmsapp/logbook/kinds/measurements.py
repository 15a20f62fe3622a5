"""A measurement of wear."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import Field, Kind, names, position
from pmsapp.logbook.kinds.common import DATE, IDENTITY, METER_HOURS, EntryKind
from pmsapp.logbook.models import EngineEntry, entry_rules


class Measurement(EngineEntry):
    __tablename__ = "measurement"
    __table_args__ = (
        *entry_rules("measurement"),
        check("values", "hours >= 0 AND value >= 0"),
        check("position", "position >= 1"),
    )

    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"))
    position: Mapped[int]
    hours: Mapped[float | None]
    value: Mapped[float]


MEASUREMENTS = EntryKind(
    "measurements",
    (
        *names("ship", "engine", "part"),
        position(required=True),
        DATE,
        Field("value", Kind.NUMBER, required=True),
        METER_HOURS,
        *IDENTITY,
    ),
    Measurement,
    ("engine_id", "part_id", "position", "date"),
)
