"""A report that a part failed."""

from dataclasses import replace
from datetime import timedelta

import pandas as pd
import sqlalchemy as sa
from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.bulk import insert_frame
from pmsapp.core.db import check, utc_now
from pmsapp.core.fields import (
    DATE,
    ENGINE,
    PART,
    POSITION,
    SHIP,
    STOP_HOURS,
    Field,
    Kind,
    also_called,
    in_section,
    split,
)
from pmsapp.i18n.message import NOTHING, Message, Text, phrase, verbatim
from pmsapp.logbook.conflicts import most_hours
from pmsapp.logbook.failure_modes import MODE_LABELS
from pmsapp.logbook.kinds.common import (
    IDENTITY,
    METER_HOURS,
    PART_PUT_IN,
    EntryKind,
    Owner,
    OwnForm,
    Saving,
)
from pmsapp.logbook.models import EngineEntry, FailureReview, entry_rules
from pmsapp.logbook.submission import Intent

STOP_TOO_LONG = Text(
    "failures.stop_too_long",
    "This stop is longer than the time since the failure. Correct it if it is a typing error.",
)
REPAIRED_KEEPS_AGE = Text(
    "failures.repaired_keeps_age", "A repaired part keeps its age, so this is not used."
)

_NEWS_FOR = timedelta(days=30)
IMPORTED_AS_HISTORY = "Imported as history."  # not shown
"""The note of a review that an import made. It is stored, and packages carry it."""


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


def is_closed() -> sa.ColumnElement[bool]:
    """Return a condition on `Failure`: the office's latest review has closed this revision."""
    latest = (
        sa.select(FailureReview.closed)
        .where(FailureReview.failure_uuid == Failure.uuid)
        .order_by(FailureReview.recorded_at.desc(), FailureReview.id.desc())
        .limit(1)
    )
    return sa.func.coalesce(latest.scalar_subquery(), sa.false())


def review_note(stored: str | None) -> Message:
    """Return a review's note for a page: the reviewer's own words, or the import's."""
    if stored == IMPORTED_AS_HISTORY:
        return phrase("Imported as history.")
    return verbatim(stored) if stored else NOTHING


def _check_stop(saving: Saving) -> None:
    failures = saving.batch.rows
    days_since = (pd.Timestamp(saving.submission.today) - failures["date"]).dt.days + 1
    too_long = failures["stop_hours"] > most_hours(days_since)
    saving.batch.warn(too_long, "stop_hours", STOP_TOO_LONG())


def _check_repair(saving: Saving) -> None:
    failures = saving.batch.rows
    aged = failures["action"].eq("repaired") & failures["fitted_age_h"].gt(0)
    saving.batch.warn(aged, "fitted_age_h", REPAIRED_KEEPS_AGE())


def _close_history(saving: Saving) -> None:
    """Close the old reports of the office's import: they are not news, but a correction is."""
    failures, submission = saving.batch.rows, saving.submission
    if submission.intent is not Intent.MERGE or not submission.from_office:
        return
    old = failures["date"] < pd.Timestamp(submission.today - _NEWS_FOR)
    history = failures.loc[old & (failures["revision"] == 0), ["uuid"]]
    reviews = history.rename(columns={"uuid": "failure_uuid"}).assign(
        closed=True, note=IMPORTED_AS_HISTORY, author=submission.author, recorded_at=utc_now()
    )
    insert_frame(saving.session, FailureReview, reviews)


_WHAT_WAS_DONE = phrase("What was done")

FAILURES = EntryKind(
    "failures",
    (
        SHIP,
        ENGINE,
        *in_section(
            phrase("What failed, and when"),
            PART,
            also_called(DATE, synonyms="failure date, date of failure, defect date, дата отказа"),
            replace(POSITION, hint=phrase("The cylinder or unit number.")),
            also_called(METER_HOURS, synonyms="hours at failure"),
        ),
        Field(
            "action",
            Kind.CHOICE,
            choices=("replaced", "repaired"),
            label=phrase("Action taken"),
            hint=phrase("If empty, as is usual for this part type."),
            synonyms=("action taken",),
            choice_labels={"replaced": phrase("Replaced"), "repaired": phrase("Repaired")},
            section=_WHAT_WAS_DONE,
        ),
        *in_section(
            phrase("What happened"),
            Field("at_sea", Kind.YES_NO, default=True, label=phrase("At sea")),
            replace(STOP_HOURS, hint=phrase("How long the machine was stopped.")),
            Field(
                "mode",
                Kind.NAME,
                label=phrase("Failure mode"),
                hint=phrase("What was seen."),
                synonyms=("failure mode",),
                choice_labels=MODE_LABELS,
            ),
            Field(
                "cause",
                Kind.TEXT,
                label=phrase("Cause"),
                hint=phrase("Why it happened, if known."),
                synonyms=split("root cause, failure cause, причина"),
            ),
            Field(
                "description",
                Kind.TEXT,
                label=phrase("Description"),
                synonyms=split("details, defect, remarks, comments, note, notes, описание"),
            ),
        ),
        *in_section(_WHAT_WAS_DONE, *PART_PUT_IN),
        *IDENTITY,
    ),
    model=Failure,
    owner=Owner.MACHINE,
    key=("engine_id", "part_id", "position", "date"),
    title=phrase("Failures"),
    entry_title=phrase("Failure report"),
    new_title=phrase("Report a failure"),
    synonyms=split("defects, breakdowns, отказы"),
    form_order=("part", "position", "date", "hours", "mode", "stop_hours", "at_sea", "description"),
    carries_meter_hours=True,
    checks=(_check_stop, _check_repair),
    after_saving=(_close_history,),
    shown_with=(is_closed().label("closed"),),
    own_form=OwnForm("reports.failure", opens_for=Owner.MACHINE),
)
