"""A measurement of wear."""

from dataclasses import replace

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import DATE, ENGINE, PART, POSITION, SHIP, Asked, Field, Kind, split
from pmsapp.i18n.message import phrase
from pmsapp.logbook.kinds.common import IDENTITY, METER_HOURS, EntryKind, Owner, OwnForm
from pmsapp.logbook.models import EngineEntry, entry_rules
from pmsapp.register.models import PartType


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
        SHIP,
        ENGINE,
        PART,
        replace(POSITION, required=True),
        DATE,
        Field(
            "value",
            Kind.NUMBER,
            required=True,
            label=phrase("Wear"),
            hint=phrase("Since new, not the size."),
            synonyms=split("measurement, measured value, wear, износ"),
            asked=Asked.PER_POSITION,
            unit_column="wear_unit",
        ),
        METER_HOURS,
        *IDENTITY,
    ),
    model=Measurement,
    owner=Owner.MACHINE,
    key=("engine_id", "part_id", "position", "date"),
    title=phrase("Wear"),
    entry_title=phrase("Measurement"),
    new_title=phrase("Enter wear"),
    carries_meter_hours=True,
    shown_with=(PartType.wear_limit, PartType.wear_unit),
    own_form=OwnForm("counting.measure", opens_for=Owner.MACHINE),
)
