"""What is done with ticked jobs: signing them off, postponing them, printing their cards."""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from flask import Blueprint
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.core.errors import FieldError, InputError, PmsError, Remark
from pmsapp.core.fields import Field, Kind
from pmsapp.core.frames import Record
from pmsapp.i18n import words
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import POSTPONEMENTS, WORK, EntryKind
from pmsapp.logbook.queries import newest_seq
from pmsapp.register.links import included_jobs
from pmsapp.register.outline import parts_measured
from pmsapp.register.queries import Register
from pmsapp.saving.typed import read_values
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, FieldOf, Form, warnings_of
from pmsapp.web.inputs import as_text, inputs_of
from pmsapp.web.page import current_page, row_of
from pmsapp.web.views.due.selection import ChosenJob, chosen_jobs, way_back
from pmsapp.web.views.logbook.counting import measuring_url
from pmsapp.web.views.logbook.new_entries import refuse_if_overtaken, save_entries, seen_now

blueprint = Blueprint("job_forms", __name__, url_prefix="/due")

_PER_POSITION = ("found_failed", "serial", "fitted_age_h")
_LABOUR = Field("labour_h", Kind.NUMBER)
_DATE = Field("date", Kind.DATE)
_JUST_DONE = timedelta(days=45)
_LIMITS = {"until_h": "latest_h", "until_date": "latest_date"}
Rows = list[tuple[ChosenJob, dict[str, str]]]


@blueprint.route("/sign-off", methods=["GET", "POST"])
@allow(Need.LOG)
def sign_off() -> ResponseReturnValue:
    current = current_page()
    jobs = chosen_jobs(current)
    opened = {"date": current.today.isoformat(), "seen": seen_now(current.session)}
    form = Form(_ticked_at_first(jobs) | opened)
    measured = _measured(current.register.in_service(current.today), jobs)
    rows: Rows = []

    def save(session: Session) -> Done:
        rows.extend((job, row) for job in jobs for row in _work_rows(form, job))
        reached = newest_seq(session, WORK)
        done = _save(session, form, WORK, jobs, rows, "signed off")
        # Only now is the date known to be one. A doubt rolls the entries back.
        if newest_seq(session, WORK) > reached:
            day = read_values((_DATE,), form.values)["date"]
            form.confirm([d for job in jobs if (d := _doubt(job, _ticked(form, job), day))])
        steps = dict.fromkeys(
            (job.first["engine_id"], part_id, row["hours"].strip())
            for job, row in rows
            for part_id in measured[job.key]
        )
        return replace(done, url=measuring_url(list(steps), form["date"], done.url))

    return form.attempt(save, _field_of(rows)) or form.show(
        "due/sign_off.html",
        jobs=jobs,
        fields=inputs_of(WORK),
        measured=measured,
        back=way_back(),
        meters=browsing.last_readings(current.session, {j.first["engine_id"] for j in jobs}),
    )


@blueprint.route("/postpone", methods=["GET", "POST"])
@allow(Need.LOG)
def postpone() -> ResponseReturnValue:
    current = current_page()
    jobs = chosen_jobs(current)
    form = Form(_ticked_at_first(jobs) | {"seen": seen_now(current.session)})
    rows: Rows = []

    def save(session: Session) -> Done:
        for job in jobs:
            for item in _ticked(form, job):
                limits = {name: form[f"{name}-{job.key}"].strip() for name in _LIMITS}
                if any(limits.values()):
                    # The limit that is left open is the longest allowed.
                    limits = {name: limits[name] or as_text(item[_LIMITS[name]]) for name in limits}
                said = {"date": current.today.isoformat(), "reason": form["reason"], **limits}
                rows.append((job, _place(form, job, item["position"]) | said))
        return _save(session, form, POSTPONEMENTS, jobs, rows, "postponed")

    return form.attempt(save, _field_of(rows)) or form.show(
        "due/postpone.html",
        jobs=jobs,
        fields=inputs_of(POSTPONEMENTS),
        back=way_back(),
    )


@blueprint.get("/cards")
@allow(Need.READ)
def cards() -> str:
    current = current_page()
    jobs, register = chosen_jobs(current), current.register.in_service(current.today)
    links = included_jobs(register).join(register.jobs["job"], on="included_id", how="inner")
    return current.render(
        "due/cards.html",
        cards=[(job, row_of(register.jobs, job.first["job_id"])) for job in jobs],
        includes=links.groupby("job_id")["job"].agg(", ".join).to_dict(),
        back=way_back(),
    )


def _measured(serving: Register, jobs: list[ChosenJob]) -> dict[str, list[int]]:
    """By job, the parts whose wear it measures and which its engine has."""
    by_job, places = parts_measured(serving), serving.components
    return {
        job.key: [
            part_id
            for part_id in by_job.get(job.first["job_id"], [])
            if (
                places["engine_id"].eq(job.first["engine_id"]) & places["part_id"].eq(part_id)
            ).any()
        ]
        for job in jobs
    }


def _ticked_at_first(jobs: list[ChosenJob]) -> dict[str, str]:
    """Not a cylinder that is far from due: signed off unseen, its turn would be missed."""
    ticks = {}
    for job in jobs:
        soonest = min(job.items, key=lambda i: (i["due_date"] or date.max, i["remaining_h"] or 0))
        for item in job.items:
            if item["open"] or all(item[name] == soonest[name] for name in ("due_h", "due_date")):
                ticks[f"position-{job.key}-{item['position']}"] = "yes"
    return ticks


def _ticked(form: Form, job: ChosenJob) -> list[Record]:
    return [item for item in job.items if form[f"position-{job.key}-{item['position']}"]]


def _place(form: Form, job: ChosenJob, position: int | None) -> dict[str, str]:
    names = {name: job.first[name] for name in ("ship", "engine", "job")}
    return names | {"position": as_text(position), "id": form.entry_id(f"{job.key}-{position}")}


def _work_rows(form: Form, job: ChosenJob) -> Iterator[dict[str, str]]:
    """One entry for the whole job where it was done alike everywhere; else one a position."""
    details = {
        item["position"]: {
            n: form[f"{n}-{job.key}-{item['position']}"].strip() for n in _PER_POSITION
        }
        for item in job.items
    }
    ticked = [item["position"] for item in _ticked(form, job)]
    detailed = [position for position, said in details.items() if any(said.values())]
    if stray := sorted(set(detailed) - set(ticked)):
        message = (
            f"Position {stray[0]} has findings below but is not ticked. Tick it, or clear them."
        )
        raise FieldError(f"position-{job.key}", message)
    whole = job.every_position and len(ticked) == len(job.items) > 1 and not detailed
    for position in [None] if whole else ticked:
        yield {
            **_place(form, job, position),
            **details.get(position, {}),
            "date": form["date"],
            "hours": form[f"hours-{job.first['engine_id']}"],
            "note": form[f"note-{job.key}"],
            "labour_h": _share(form, f"labour_h-{job.key}", 1 if whole else len(ticked)),
        }


def _doubt(job: ChosenJob, items: list[Record], day: date) -> str | None:
    """A mistyped year, or a job signed off again after Back."""
    dated = [item for item in items if item["since_date"]]
    if dated and day < (since := min(item["since_date"] for item in dated)):
        return f"{job.title} counts from {since}. Done on {day}, it stays due as it is."
    for item in dated:
        elapsed = day - item["since_date"]
        fresh_by_hours = (item["remaining_h"] or math.inf) > 0.9 * (item["current_h"] or 0)
        fresh_by_date = elapsed.days < 3 * (item["interval_months"] or math.inf)
        if not item["open"] and elapsed <= _JUST_DONE and fresh_by_hours and fresh_by_date:
            return (
                f"{job.title} was done or restarted only on {item['since_date']}. To mend that "
                "entry, correct it in the logbook instead."
            )
    return None


def _share(form: Form, name: str, among: int) -> str:
    """The man-hours are typed for the whole job."""
    try:
        total = read_values((_LABOUR,), {_LABOUR.name: form[name]})[_LABOUR.name]
    except InputError:
        # Saving refuses it too, and reports it along with any other fault.
        return form[name]
    return as_text(total and round(total / among, 6))


def _save(
    session: Session, form: Form, table: EntryKind, jobs: list[ChosenJob], rows: Rows, verb: str
) -> Done:
    if not rows:
        raise PmsError("No position is ticked.")
    keys = [f"{job.key}-{n}" for job in jobs for n in (None, *(i["position"] for i in job.items))]
    rivals = dict.fromkeys((WORK, table))
    refuse_if_overtaken(session, form, rivals, [(job.key, row) for job, row in rows], keys)
    summary = save_entries(session, form, table, dict(enumerate(row for _, row in rows)), keys)
    titles = {job.key: job.title for job, _ in rows}
    what = next(iter(titles.values())) if len(titles) == 1 else words.count(len(titles), "job")
    names = dict(enumerate(job.title for job, _ in rows))
    return Done(way_back(), f"{what}: {verb}.", warnings_of(summary, names))


def _field_of(rows: Rows) -> FieldOf:
    def field(remark: Remark) -> str | None:
        if remark.row is None or remark.column in ("date", "reason"):
            return remark.column
        job, row = rows[remark.row]
        if remark.column == "hours":
            return f"hours-{job.first['engine_id']}"
        if remark.column in _PER_POSITION:
            return f"{remark.column}-{job.key}-{row['position']}"
        own = remark.column in ("note", "labour_h", *_LIMITS)
        return f"{remark.column if own else 'position'}-{job.key}"

    return field
