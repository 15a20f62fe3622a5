"""Recommendations, to act on: running an analysis, deciding on a ladder, setting an interval."""

from dataclasses import replace

import pandas as pd
from flask import Blueprint, flash, redirect, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.advice import approval
from pmsapp.analysis.background import last_progress, start_analysis
from pmsapp.cache.fleet_views import LADDERS
from pmsapp.core.errors import ConflictError, FieldError, PmsError
from pmsapp.core.fields import Field, Kind
from pmsapp.core.frames import Record, records
from pmsapp.fleet.models import Schedule
from pmsapp.i18n import words
from pmsapp.saving.typed import read_values
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form, local_url
from pmsapp.web.inputs import as_text, input_for
from pmsapp.web.page import current_page, row_of
from pmsapp.web.views.advice.schedules import job_of, show_engine

blueprint = Blueprint("decisions", __name__, url_prefix="/schedules")

_BY_HAND = (
    Field("interval_h", Kind.HOURS, required=True, at_least=1, at_most=1e6),
    Field("reference", Kind.NAME),
    Field("reason", Kind.TEXT, required=True),
)
_WORDS = (Field("reference", Kind.NAME), Field("reason", Kind.TEXT))


@blueprint.post("/analysis")
@allow(Need.OFFICE)
def analyse() -> ResponseReturnValue:
    current = current_page()
    author = current.user.name
    current.close()
    if not start_analysis(current.database, author, current.today):
        flash("An analysis is running already.", "warning")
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
        said = _read(_WORDS, form)
        if form["choice"] == "reject":
            approval.reject(session, scope, form["reason"], current.user.name, current.today)
            return Done(url, "The advice is rejected. The intervals in force stay.")
        _check_choice(form, said["reference"], said["reason"])
        reference = said["reference"] if form["choice"] == "lengthen" else None
        result = _approve(session, scope, laws, reference, said["reason"], bool(form["override"]))
        if result.held:
            raise FieldError(
                "override", "This raises long-run cost. Tick this to approve it anyway."
            )
        return _approved(url, result)

    return form.attempt(save) or (show_engine(engine_id, form), form.status)


@blueprint.post("/approve")
@allow(Need.OFFICE)
def approve_many() -> ResponseReturnValue:
    """The ticked ladders, all or none, each in the form that lengthens nothing."""
    form = Form()
    back = local_url(form["back"], url_for("schedules.page"))
    tokens, shown = frozenset(form["token"].split("|")), current_page().cached.rows(LADDERS)
    ship_ids = frozenset(shown.loc[shown["token"].isin(tokens), "ship_id"].tolist())
    scope, laws = approval.Scope(tokens=tokens, ship_ids=ship_ids), _laws_now()

    def save(session: Session) -> Done:
        if not form["token"]:
            raise PmsError("Tick the ladders to approve first.")
        result = _approve(session, scope, laws, None, None, False)
        if result.held:
            raise PmsError(result.held[0])
        return _approved(back, result)

    if response := form.attempt(save):
        return response
    flash(f"Nothing was approved. {form.problems[0][:300]}", "danger")
    return redirect(back, 303)


def _laws_now() -> pd.DataFrame | None:
    current = current_page()
    return approval.laws_now(current.session, lambda: current.cached.fleet)


def _approve(
    session: Session,
    scope: approval.Scope,
    laws: pd.DataFrame | None,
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
        raise ConflictError(
            f"{error} Run the analysis again, and look at the new advice."
        ) from error


def _approved(url: str, result: approval.Approval) -> Done:
    changed = words.count(len(result.changes), "interval")
    return Done(url, f"Approved: {changed} changed, and the due list follows.")


def _check_choice(form: Form, reference: str | None, reason: str | None) -> None:
    if form["choice"] not in ("lengthen", "approve"):
        raise FieldError("choice", "Choose what to do with this advice.")
    if form["choice"] == "lengthen" and not reference:
        message = "An interval longer than the maker's needs the maker's or class's agreement."
        raise FieldError("reference", message)
    if form["override"] and not reason:
        raise FieldError("reason", "Say why it is approved although it raises cost.")


@blueprint.route("/<id:engine_id>/<id:job_id>/set", methods=["GET", "POST"])
@allow(Need.OFFICE)
def set_interval(engine_id: int, job_id: int) -> ResponseReturnValue:
    current = current_page()
    (job,) = records(job_of(current, engine_id, job_id))
    form = Form.editing({"interval_h": as_text(job["current_h"])})
    url = url_for("schedules.job", engine_id=engine_id, job_id=job_id)

    def save(session: Session) -> Done:
        schedule = session.get(Schedule, (engine_id, job_id))
        in_force_h = (schedule and schedule.in_force_h) or job["maker_h"]
        form.require_unchanged({"interval_h": as_text(in_force_h)}, None)
        said = _read(_BY_HAND, form)
        scope = approval.Scope(job["ship"], job["engine"])
        approval.set_interval(
            session, scope, job_id, **said, author=current.user.name, today=current.today
        )
        form.confirm(_far_from_the_makers(said["interval_h"], job["maker_h"]))
        return Done(url, f"{words.hours(said['interval_h'])} is now in force.")

    interval, reference, reason = map(input_for, _BY_HAND)
    hint = "The maker's or class's agreement. Needed beyond the maker's interval."
    maker = f"The maker's is {words.hours(job['maker_h'])}. " if job["maker_h"] else ""
    return form.attempt(save) or form.show(
        "form.html",
        title=f"Set the interval: {job['ship']}, {job['engine']}, {job['job']}",
        lead=f"{maker}An interval set by hand overrides the advice, and may leave the ladder.",
        sections={"": [interval, replace(reference, hint=hint), reason]},
        button="Put into force",
        cancel=url,
    )


def _read(fields: tuple[Field, ...], form: Form) -> Record:
    said = read_values(fields, form.values)
    if said["reference"] and not any(map(str.isalnum, said["reference"])):
        raise FieldError("reference", "Name the letter or the agreement, or leave this empty.")
    return said


def _far_from_the_makers(interval_h: float, maker_h: float) -> list[str]:
    """As with a 0 too many or too few."""
    if maker_h / 5 <= interval_h <= 2 * maker_h:
        return []
    return [f"{words.hours(interval_h)} is far from the maker's {words.hours(maker_h)}."]
