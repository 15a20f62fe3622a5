"""Recommendations, to act on: running an analysis, deciding on a group, setting an interval."""

from dataclasses import replace

from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.advice import approval
from pmsapp.advice.rows import ReviewedJob
from pmsapp.advice.schedule_rows import SCHEDULES
from pmsapp.analysis.background import last_progress, start_analysis
from pmsapp.analysis.messages import RUNNING_ALREADY
from pmsapp.cache.fleet_views import LADDERS
from pmsapp.core.errors import ConflictError, FieldError, PmsError
from pmsapp.core.fields import Field, Kind
from pmsapp.core.frames import Record
from pmsapp.core.rows import Frame
from pmsapp.fits.estimates import LifeEstimate
from pmsapp.fleet.models import Schedule
from pmsapp.i18n import words
from pmsapp.i18n.message import NOTHING, Message, Plural, Text, phrase, sentences
from pmsapp.i18n.message import gettext as _
from pmsapp.saving.typed import read_values
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form, local_url
from pmsapp.web.inputs import as_text, input_for
from pmsapp.web.page import current_page, row_of
from pmsapp.web.views.advice.schedules import job_of, show_engine

blueprint = Blueprint("decisions", __name__, url_prefix="/schedules")

REJECTED = Text("decision.rejected", "The advice is rejected. The current intervals stay.")
APPROVED = Plural(
    "decision.approved",
    "The advice is approved. {count} interval has changed, and the due work follows it.",
    "The advice is approved. {count} intervals have changed, and the due work follows them.",
)
TICK_OVERRIDE = Text(
    "decision.tick_override", "This raises long-run cost. Tick this box to approve it all the same."
)
TICK_GROUPS = Text("decision.tick_groups", "First tick the interval groups to approve.")
NOTHING_APPROVED = Text("decision.nothing_approved", "Nothing was approved.")
ANALYSE_AGAIN = Text(
    "decision.analyse_again", "Run the analysis again, and look at the new advice."
)
CHOOSE = Text("decision.choose", "Choose what to do with this advice.")
NEEDS_REFERENCE = Text(
    "decision.needs_reference",
    "An interval longer than the maker's needs the agreement of the maker or the class society.",
)
SAY_WHY_OVERRIDDEN = Text(
    "decision.say_why_overridden", "Say why it is approved although it raises cost."
)
NAME_THE_REFERENCE = Text(
    "decision.name_the_reference", "Name the letter or the agreement, or leave this empty."
)
FAR_FROM_THE_MAKERS = Text(
    "decision.far_from_the_makers", "{interval_h:hours} is far from the maker's {maker_h:hours}."
)
INTERVAL_SET = Text("decision.interval_set", "The current interval is now {interval_h:hours}.")

_REFERENCE = replace(SCHEDULES["reference"], kind=Kind.NAME)
_REASON = Field("reason", Kind.TEXT, label=phrase("Reason"))
_BY_HAND = (
    replace(SCHEDULES["interval_h"], at_most=1e6, hint=NOTHING),
    _REFERENCE,
    replace(_REASON, required=True),
)
_LONGEST_FLASH = 320


@blueprint.post("/analysis")
@allow(Need.OFFICE)
def analyse() -> ResponseReturnValue:
    current = current_page()
    author = current.user.name
    current.close()
    if not start_analysis(current.database, author, current.today):
        flash(str(RUNNING_ALREADY()), "warning")
    return redirect(local_url(request.form.get("back"), url_for("schedules.page")), 303)


@blueprint.get("/analysis")
@allow(Need.READ)
def progress() -> dict[str, object]:
    """Polled by the page while an analysis runs."""
    found = last_progress(current_page().session)
    if found is None or not found.running:
        return {"running": False}
    return {"running": True, "step": found.step, "share_done": found.share_done}


@blueprint.post("/<id:engine_id>/decide")
@allow(Need.OFFICE)
def decide(engine_id: int) -> ResponseReturnValue:
    current, form = current_page(), Form()
    engine = row_of(current.register.engines, engine_id)
    scope = approval.Scope(engine["ship"], engine["engine"], frozenset([form["token"]]))
    url = url_for("schedules.engine", engine_id=engine_id)
    laws = None if form["choice"] == "reject" else _laws_now()

    def save(session: Session) -> Done:
        said = _read((_REFERENCE, _REASON), form)
        if form["choice"] == "reject":
            approval.reject(session, scope, form["reason"], current.user.name, current.today)
            return Done(url, REJECTED())
        _check_choice(form, said["reference"], said["reason"])
        reference = said["reference"] if form["choice"] == "lengthen" else None
        result = _approve(session, scope, laws, reference, said["reason"], bool(form["override"]))
        if result.held:
            raise FieldError("override", TICK_OVERRIDE())
        return _approved(url, result)

    return form.attempt(save) or (show_engine(engine_id, form), form.status)


@blueprint.post("/approve")
@allow(Need.OFFICE)
def approve_many() -> ResponseReturnValue:
    """Approve the ticked groups, all or none, each in the form that lengthens nothing."""
    form = Form()
    back = local_url(form["back"], url_for("schedules.page"))
    tokens, shown = frozenset(form["token"].split("|")), current_page().cached.rows(LADDERS)
    ship_ids = frozenset(shown.loc[shown["token"].isin(tokens), "ship_id"].tolist())
    scope, laws = approval.Scope(tokens=tokens, ship_ids=ship_ids), _laws_now()

    def save(session: Session) -> Done:
        if not form["token"]:
            raise PmsError(TICK_GROUPS())
        result = _approve(session, scope, laws, None, None, False)
        if result.held:
            raise PmsError(result.held[0])
        return _approved(back, result)

    if response := form.attempt(save):
        return response
    flash(str(sentences(NOTHING_APPROVED(), form.problems[0]))[:_LONGEST_FLASH], "danger")
    return redirect(back, 303)


def _laws_now() -> Frame[LifeEstimate] | None:
    current = current_page()
    return approval.laws_now(current.session, lambda: current.cached.fleet)


def _approve(
    session: Session,
    scope: approval.Scope,
    laws: Frame[LifeEstimate] | None,
    reference: str | None,
    reason: str | None,
    override: bool,
) -> approval.Approval:
    current = current_page()
    try:
        return approval.approve(
            session,
            scope,
            reference=reference,
            override=override,
            reason=reason,
            author=current.user.name,
            today=current.today,
            laws=laws,
        )
    except approval.OutdatedAdviceError as error:
        raise ConflictError(sentences(error.message, ANALYSE_AGAIN())) from error


def _approved(url: str, result: approval.Approval) -> Done:
    return Done(url, APPROVED(count=len(result.changes)))


def _check_choice(form: Form, reference: str | None, reason: str | None) -> None:
    if form["choice"] not in ("lengthen", "approve"):
        raise FieldError("choice", CHOOSE())
    if form["choice"] == "lengthen" and not reference:
        raise FieldError("reference", NEEDS_REFERENCE())
    if form["override"] and not reason:
        raise FieldError("reason", SAY_WHY_OVERRIDDEN())


@blueprint.route("/<id:engine_id>/<id:job_id>/set", methods=["GET", "POST"])
@allow(Need.OFFICE)
def set_interval(engine_id: int, job_id: int) -> ResponseReturnValue:
    current = current_page()
    (job,) = ReviewedJob.rows(job_of(current, engine_id, job_id))
    form = Form.editing({"interval_h": as_text(job.current_h)})
    url = url_for("schedules.job", engine_id=engine_id, job_id=job_id)

    def save(session: Session) -> Done:
        schedule = session.get(Schedule, (engine_id, job_id))
        in_force_h = (schedule and schedule.in_force_h) or job.maker_h
        form.require_unchanged({"interval_h": as_text(in_force_h)}, None)
        said = _read(_BY_HAND, form)
        scope = approval.Scope(job.ship, job.engine)
        approval.set_interval(
            session, scope, job_id, **said, author=current.user.name, today=current.today
        )
        form.confirm(_far_from_the_makers(said["interval_h"], job.maker_h))
        return Done(url, INTERVAL_SET(interval_h=said["interval_h"]))

    lead = words.sentences(
        job.maker_h and _("The maker's interval is {hours:hours}.", hours=job.maker_h),
        _("An interval that is set by hand overrides the advice, and may not fit its group."),
    )
    return form.attempt(save) or form.show(
        "form.html",
        title=_("Set the interval: {place:commas}", place=(job.ship, job.engine, job.job)),
        lead=lead,
        sections={"": list(map(input_for, _BY_HAND))},
        button=_("Set the interval"),
        cancel=url,
    )


def _read(fields: tuple[Field, ...], form: Form) -> Record:
    said = read_values(fields, form.values)
    if said["reference"] and not any(map(str.isalnum, said["reference"])):
        raise FieldError("reference", NAME_THE_REFERENCE())
    return said


def _far_from_the_makers(interval_h: float, maker_h: float | None) -> list[Message]:
    """It may be a typing error, with a 0 too many or too few."""
    if maker_h is None or maker_h / 5 <= interval_h <= 2 * maker_h:
        return []
    return [FAR_FROM_THE_MAKERS(interval_h=interval_h, maker_h=maker_h)]
