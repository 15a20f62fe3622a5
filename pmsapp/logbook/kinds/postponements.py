"""A decision to do a job later than it falls due."""

import datetime as dt
from dataclasses import replace

import pandas as pd
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import (
    DATE,
    ENGINE,
    JOB,
    POSITION,
    SHIP,
    Asked,
    Field,
    Kind,
)
from pmsapp.i18n.message import Text, phrase
from pmsapp.logbook.kinds.common import (
    IDENTITY,
    EntryKind,
    Indirect,
    Owner,
    OwnForm,
    Saving,
)
from pmsapp.logbook.models import EngineEntry, entry_rules
from pmsapp.logbook.submission import CAPPED_IMPORT, IMPORT

NEEDS_DATE = Text(
    "postponements.needs_date", "This job goes by the calendar alone. Enter {until_date:column}."
)
NEEDS_LIMIT = Text("postponements.needs_limit", "Enter {until_h:column} or {until_date:column}.")
ENDS_BEFORE_MADE = Text(
    "postponements.ends_before_made",
    "This is before the postponement's own date. Correct one of them.",
)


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
    """On the machine's total, as the due list shows it."""
    until_date: Mapped[dt.date | None]


def _check_limits(saving: Saving) -> None:
    batch, entries = saving.batch, saving.batch.rows
    undated = entries["until_date"].isna()
    calendar_only = entries["job_id"].map(saving.register.jobs["interval_h"]).isna()
    batch.refuse(undated & calendar_only, "until_date", NEEDS_DATE())
    batch.refuse(undated & entries["until_h"].isna(), "until_date", NEEDS_LIMIT())
    batch.refuse(entries["until_date"] < entries["date"], "until_date", ENDS_BEFORE_MADE())


def _store_capped(rows: pd.DataFrame) -> pd.DataFrame:
    capped_import = rows["capped"] & rows["channel"].eq(IMPORT)
    return rows.assign(channel=rows["channel"].mask(capped_import, CAPPED_IMPORT))


_CAPPED = Indirect("capped", _store_capped, Postponement.channel != IMPORT)
"""The due list holds a postponement to the fleet's limits, unless it is history from a file.

The channel tells which. An export says `capped`, so that importing it lifts no limit.
"""

POSTPONEMENTS = EntryKind(
    "postponements",
    (
        SHIP,
        ENGINE,
        JOB,
        replace(POSITION, required=True),
        DATE,
        Field("reason", Kind.TEXT, required=True, label=phrase("Reason")),
        Field("until_h", Kind.HOURS, label=phrase("Until, h"), asked=Asked.PER_JOB),
        Field("until_date", Kind.DATE, label=phrase("Until date"), asked=Asked.PER_JOB),
        Field(
            "capped",
            Kind.YES_NO,
            default=False,
            label=phrase("Held to the limits"),
            asked=Asked.NEVER,
        ),
        *IDENTITY,
    ),
    model=Postponement,
    owner=Owner.MACHINE,
    key=("engine_id", "job_id", "position", "date"),
    title=phrase("Postponements"),
    entry_title=phrase("Postponement"),
    new_title=phrase("Postpone"),
    sent_by_ships=False,
    correctable=False,
    checks=(_check_limits,),
    indirect=(_CAPPED,),
    own_form=OwnForm("job_forms.postpone", opens_for=None),
)
