"""What is done with ticked jobs: signing them off, postponing them, printing their cards."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import Self

from flask import Blueprint
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.core.errors import FieldError, InputError, PmsError, Remark
from pmsapp.core.fields import Asked
from pmsapp.due.items import DueItem
from pmsapp.i18n.message import NOTHING, Message, Plural, Text
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import POSTPONEMENTS, WORK, EntryKind
from pmsapp.logbook.queries import newest_seq
from pmsapp.register.links import included_jobs
from pmsapp.register.outline import parts_measured
from pmsapp.register.queries import Register
from pmsapp.saving.typed import read_values
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form, warnings_of
from pmsapp.web.inputs import Input, as_text, defaults
from pmsapp.web.page import Page, current_page, row_of
from pmsapp.web.views.due.selection import ChosenJob, chosen_jobs, way_back
from pmsapp.web.views.logbook.counting import measuring_url
from pmsapp.web.views.logbook.entry_fields import asked_for, is_filled, typed_in
from pmsapp.web.views.logbook.new_entries import refuse_if_overtaken, save_entries, seen_now

blueprint = Blueprint("job_forms", __name__, url_prefix="/due")

NOTHING_TICKED = Text("job_forms.nothing_ticked", "No position is ticked.")
FINDINGS_NOT_TICKED = Text(
    "job_forms.findings_not_ticked",
    "Position {position} has findings below but is not ticked. Tick it, or clear them.",
)
BEFORE_INTERVAL = Text(
    "job_forms.before_interval",
    "{job} counts from {since}. If it was done on {date}, it stays due as it is.",
)
JUST_DONE = Text(
    "job_forms.just_done",
    "{job} was done or restarted only on {since}. To fix that entry, correct it in the logbook "
    "instead.",
)
SIGNED_OFF = Text("job_forms.signed_off", "{job} is signed off.")
SEVERAL_SIGNED_OFF = Plural(
    "job_forms.several_signed_off", "{count} job is signed off.", "{count} jobs are signed off."
)
POSTPONED = Text("job_forms.postponed", "{job} is postponed.")
SEVERAL_POSTPONED = Plural(
    "job_forms.several_postponed", "{count} job is postponed.", "{count} jobs are postponed."
)

_RECENTLY = timedelta(days=45)
_FRESH_SHARE = 0.098
"""Of a calendar interval: three days for each month of it, or the same day for a weekly job."""
Rows = list[tuple[ChosenJob, dict[str, str]]]


@dataclass(frozen=True)
class JobFields:
    """A kind's fields, by where a form for ticked jobs asks for them."""

    once: list[Input]
    per_machine: list[Input]
    per_job: list[Input]
    per_position: list[Input]

    @classmethod
    def of(cls, kind: EntryKind) -> Self:
        return cls(
            asked_for(kind, Asked.ONCE),
            asked_for(kind, Asked.PER_MACHINE),
            asked_for(kind, Asked.PER_JOB, Asked.PER_PART),
            asked_for(kind, Asked.PER_POSITION),
        )

    def row(self, form: Form, job: ChosenJob, position: int | None) -> dict[str, str]:
        """Return the entry for one position of a job, or for all its positions."""
        first, place = job.first, f"{job.key}-{position}"
        return {
            **{"ship": first.ship, "engine": first.engine, "job": first.job},
            **{"position": as_text(position), "id": form.entry_id(place)},
            **typed_in(form, self.once),
            **typed_in(form, self.per_machine, first.engine_id),
            **typed_in(form, self.per_job, job.key),
            **typed_in(form, self.per_position, place),
        }

    def field_of(self, rows: Rows, remark: Remark) -> str | None:
        """Return the form's field for a fault. One that has no field goes to the job's ticks."""
        if remark.row is None or any(field.name == remark.column for field in self.once):
            return remark.column
        job, row = rows[remark.row]
        for fields, key in (
            (self.per_machine, job.first.engine_id),
            (self.per_job, job.key),
            (self.per_position, f"{job.key}-{row['position']}"),
        ):
            if any(field.name == remark.column for field in fields):
                return f"{remark.column}-{key}"
        return f"position-{job.key}"


@blueprint.route("/sign-off", methods=["GET", "POST"])
@allow(Need.LOG)
def sign_off() -> ResponseReturnValue:
    current = current_page()
    jobs, fields = chosen_jobs(current), JobFields.of(WORK)
    form = _open_form(current, WORK, jobs)
    measured = _measured(current.register.in_service(current.today), jobs)
    rows: Rows = []

    def save(session: Session) -> Done:
        rows.extend((job, row) for job in jobs for row in _work_rows(form, fields, job))
        reached = newest_seq(session, WORK)
        done = _save(session, form, WORK, jobs, rows, SIGNED_OFF, SEVERAL_SIGNED_OFF)
        # Only now is the date known to be valid. A doubt rolls the entries back.
        if newest_seq(session, WORK) > reached:
            day = read_values((WORK["date"],), form.values)["date"]
            form.confirm([d for job in jobs if (d := _doubt(job, _ticked(form, job), day))])
        steps = dict.fromkeys(
            (job.first.engine_id, part_id, row["hours"])
            for job, row in rows
            for part_id in measured[job.key]
        )
        return replace(done, url=measuring_url(list(steps), form["date"], done.url))

    return form.attempt(save, partial(fields.field_of, rows)) or form.show(
        "due/sign_off.html",
        jobs=jobs,
        fields=fields,
        measured=measured,
        back=way_back(),
        without_meter=current.register.without_meter,
        meters=browsing.last_readings(current.session, {job.first.engine_id for job in jobs}),
    )


@blueprint.route("/postpone", methods=["GET", "POST"])
@allow(Need.LOG)
def postpone() -> ResponseReturnValue:
    current = current_page()
    jobs, fields = chosen_jobs(current), JobFields.of(POSTPONEMENTS)
    form = _open_form(current, POSTPONEMENTS, jobs)
    rows: Rows = []

    def save(session: Session) -> Done:
        for job in jobs:
            for item in _ticked(form, job):
                row = fields.row(form, job, item.position) | {"date": current.today.isoformat()}
                if row["until_h"] or row["until_date"]:
                    # The limit that is left open is the longest allowed.
                    row["until_h"] = row["until_h"] or as_text(item.latest_h)
                    row["until_date"] = row["until_date"] or as_text(item.latest_date)
                rows.append((job, row))
        return _save(session, form, POSTPONEMENTS, jobs, rows, POSTPONED, SEVERAL_POSTPONED)

    return form.attempt(save, partial(fields.field_of, rows)) or form.show(
        "due/postpone.html", jobs=jobs, fields=fields, back=way_back()
    )


@blueprint.get("/cards")
@allow(Need.READ)
def cards() -> str:
    current = current_page()
    jobs, register = chosen_jobs(current), current.register.in_service(current.today)
    links = included_jobs(register).join(register.jobs["job"], on="included_id", how="inner")
    return current.render(
        "due/cards.html",
        cards=[(job, row_of(register.jobs, job.first.job_id)) for job in jobs],
        includes=links.groupby("job_id")["job"].agg(", ".join).to_dict(),
        back=way_back(),
    )


def _measured(serving: Register, jobs: list[ChosenJob]) -> dict[str, list[int]]:
    """Return by job the parts whose wear it measures and which its machine has."""
    by_job, places = parts_measured(serving), serving.components
    return {
        job.key: [
            part_id
            for part_id in by_job.get(job.first.job_id, [])
            if (places["engine_id"].eq(job.first.engine_id) & places["part_id"].eq(part_id)).any()
        ]
        for job in jobs
    }


def _open_form(current: Page, kind: EntryKind, jobs: list[ChosenJob]) -> Form:
    opened = {"date": current.today.isoformat(), "seen": seen_now(current.session)}
    return Form(defaults(kind) | _ticked_at_first(jobs) | opened)


def _ticked_at_first(jobs: list[ChosenJob]) -> dict[str, str]:
    """Leave out a position that is far from due: signed off unseen, its job would be missed."""
    ticks = {}
    for job in jobs:
        soonest = min(job.items, key=lambda i: (i.due_date or date.max, i.remaining_h or 0))
        for item in job.items:
            if item.open or (item.due_h, item.due_date) == (soonest.due_h, soonest.due_date):
                ticks[f"position-{job.key}-{item.position}"] = "yes"
    return ticks


def _ticked(form: Form, job: ChosenJob) -> list[DueItem]:
    return [item for item in job.items if form[f"position-{job.key}-{item.position}"]]


def _work_rows(form: Form, fields: JobFields, job: ChosenJob) -> Iterator[dict[str, str]]:
    """Yield one entry for the whole job if it was done alike everywhere, else one a position."""
    ticked = [item.position for item in _ticked(form, job)]
    with_findings = {
        item.position
        for item in job.items
        if is_filled(form, fields.per_position, f"{job.key}-{item.position}")
    }
    if unticked := with_findings - set(ticked):
        raise FieldError(f"position-{job.key}", FINDINGS_NOT_TICKED(position=min(unticked)))
    whole = job.every_position and len(ticked) == len(job.items) > 1 and not with_findings
    for position in [None] if whole else ticked:
        row = fields.row(form, job, position)
        yield row | {"labour_h": _labour_share(row, 1 if whole else len(ticked))}


def _labour_share(row: dict[str, str], entries: int) -> str:
    """The man-hours are typed for the whole job, and are shared evenly among its entries."""
    try:
        total = read_values((WORK["labour_h"],), row)["labour_h"]
    except InputError:
        # Saving refuses it too, and reports it along with any other fault.
        return row["labour_h"]
    return as_text(total and round(total / entries, 6))


def _doubt(job: ChosenJob, items: list[DueItem], day: date) -> Message:
    """Question a mistyped year, or a job that is signed off again after Back."""
    starts = [(item, item.since_date) for item in items if item.since_date]
    if starts and day < (earliest := min(since for _, since in starts)):
        return BEFORE_INTERVAL(job=job.title, since=earliest, date=day)
    for item, since in starts:
        elapsed = day - since
        fresh_by_hours = (item.remaining_h or math.inf) > 0.9 * (item.current_h or 0)
        fresh_by_date = not elapsed.days >= _FRESH_SHARE * item.calendar.mean_days
        if not item.open and elapsed <= _RECENTLY and fresh_by_hours and fresh_by_date:
            return JUST_DONE(job=job.title, since=since)
    return NOTHING


def _save(
    session: Session,
    form: Form,
    kind: EntryKind,
    jobs: list[ChosenJob],
    rows: Rows,
    one_saved: Text,
    several_saved: Plural,
) -> Done:
    if not rows:
        raise PmsError(NOTHING_TICKED())
    keys = [f"{job.key}-{n}" for job in jobs for n in (None, *(i.position for i in job.items))]
    # Work that somebody has signed off meanwhile makes any entry for that job doubtful.
    competing = dict.fromkeys((WORK, kind))
    refuse_if_overtaken(session, form, competing, [(job.key, row) for job, row in rows], keys)
    summary = save_entries(session, form, kind, dict(enumerate(row for _, row in rows)), keys)
    titles = [job.title for job, _ in rows]
    count = len({job.key for job, _ in rows})
    saved = one_saved(job=titles[0]) if count == 1 else several_saved(count=count)
    return Done(way_back(), saved, warnings_of(summary, dict(enumerate(titles))))
