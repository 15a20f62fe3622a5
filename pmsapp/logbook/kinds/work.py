"""A planned job that was done."""

from dataclasses import replace

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import check
from pmsapp.core.fields import (
    DATE,
    ENGINE,
    JOB,
    LABOUR,
    POSITION,
    SHIP,
    Asked,
    Field,
    Kind,
    also_called,
    in_section,
    split,
)
from pmsapp.i18n.message import Text, phrase
from pmsapp.logbook.kinds.common import (
    IDENTITY,
    METER_HOURS,
    PART_PUT_IN,
    EntryKind,
    Owner,
    OwnForm,
    Saving,
)
from pmsapp.logbook.models import EngineEntry, entry_rules

FOUND_FAILED_WITHOUT_POSITION = Text(
    "work.found_failed_without_position",
    "{found_failed:column} needs a position. Enter the one that was found failed.",
)
AGE_NOT_USED = Text(
    "work.age_not_used",
    "This job does not renew the part, so the part keeps its age and this is not used.",
)
SERIAL_NOT_USED = Text(
    "work.serial_not_used",
    "This job does not renew the part, so no exchange is counted. If another part was put "
    "in, log a renewing job or a failure.",
)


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
    done_by: Mapped[str | None]


def _check_found_failed(saving: Saving) -> None:
    work = saving.batch.rows
    unplaced = work["found_failed"] & work["position"].isna()
    saving.batch.refuse(unplaced, "position", FOUND_FAILED_WITHOUT_POSITION())


def _check_part_put_in(saving: Saving) -> None:
    batch, register, work = saving.batch, saving.register, saving.batch.rows
    may_renew = {*register.jobs.index[register.jobs["renews"]], *register.includes["job_id"]}
    part_stays = ~work["found_failed"] & ~work["job_id"].isin(may_renew)
    batch.warn(part_stays & work["fitted_age_h"].gt(0), "fitted_age_h", AGE_NOT_USED())
    batch.warn(part_stays & work["serial"].notna(), "serial", SERIAL_NOT_USED())


WORK = EntryKind(
    "work",
    (
        SHIP,
        ENGINE,
        JOB,
        also_called(
            DATE,
            synonyms="date done, done date, done on, completed, completion date, date completed",
        ),
        replace(POSITION, hint=phrase("If empty, all positions.")),
        Field(
            "done_by",
            Kind.NAME,
            label=phrase("Done by"),
            hint=phrase("Who did the work: a name, a rank or a company."),
            synonyms=split("performed by, carried out by, completed by, исполнитель, виконавець"),
        ),
        METER_HOURS,
        Field(
            "found_failed",
            Kind.YES_NO,
            default=False,
            label=phrase("Found failed"),
            asked=Asked.PER_POSITION,
        ),
        replace(LABOUR, asked=Asked.PER_JOB),
        Field(
            "note",
            Kind.TEXT,
            label=phrase("Findings"),
            synonyms=split("notes, remark, remarks, comment, comments, findings, примечание"),
            asked=Asked.PER_JOB,
        ),
        *in_section(phrase("The part put in"), *PART_PUT_IN),
        *IDENTITY,
    ),
    model=Work,
    owner=Owner.MACHINE,
    key=("engine_id", "job_id", "position", "date"),
    title=phrase("Work done"),
    entry_title=phrase("Sign-off"),
    new_title=phrase("Sign off"),
    synonyms=split("work done, jobs done, работы"),
    form_order=("job", "position", "date", "done_by", "hours", "labour_h"),
    carries_meter_hours=True,
    checks=(_check_found_failed, _check_part_put_in),
    own_form=OwnForm("job_forms.sign_off", opens_for=None),
    empty_hint=phrase("Jobs are signed off in the due list."),
)
