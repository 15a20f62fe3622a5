"""A reading of a machine's hour meter."""

from dataclasses import replace

from sqlalchemy import Index
from sqlalchemy.orm import Mapped

from pmsapp.core.db import check
from pmsapp.core.fields import (
    DATE,
    ENGINE,
    SHIP,
    Asked,
    Field,
    Kind,
    also_called,
    in_section,
    split,
)
from pmsapp.i18n.message import phrase
from pmsapp.logbook.kinds.common import IDENTITY, METER_HOURS, EntryKind, Owner, OwnForm
from pmsapp.logbook.models import EngineEntry, entry_rules


class Reading(EngineEntry):
    """`hours`, here and in every entry, is what the meter showed, not the machine's total."""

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
        SHIP,
        ENGINE,
        also_called(DATE, synonyms="reading date, date of reading, report date"),
        replace(
            also_called(METER_HOURS, synonyms="reading"),
            required=True,
            hint=phrase("What the meter showed."),
        ),
        Field(
            "replaced_meter_h",
            Kind.HOURS,
            label=phrase("Old meter ended at, h"),
            hint=phrase("Only on the first reading of a new meter."),
            asked=Asked.PER_MACHINE,
        ),
        *in_section(
            phrase("Since the reading before"),
            Field("cold_starts", Kind.WHOLE, label=phrase("Cold starts"), asked=Asked.PER_MACHINE),
            Field("warm_starts", Kind.WHOLE, label=phrase("Warm starts"), asked=Asked.PER_MACHINE),
            Field("reversals", Kind.WHOLE, label=phrase("Reversals"), asked=Asked.PER_MACHINE),
        ),
        *IDENTITY,
    ),
    model=Reading,
    owner=Owner.MACHINE,
    key=("engine_id", "date"),
    title=phrase("Running hours"),
    entry_title=phrase("Reading"),
    new_title=phrase("Enter hours"),
    synonyms=split("running hours, r/h, readings, наработка"),
    form_order=("date", "hours", "cold_starts", "warm_starts", "reversals"),
    carries_meter_hours=True,
    own_form=OwnForm("reports.hours", opens_for=Owner.SHIP),
)
