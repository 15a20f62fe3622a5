"""Recommendations, to read: for the fleet, for a machine, and for one job with its cost curve."""

from dataclasses import dataclass, replace

import pandas as pd
from flask import Blueprint, Response, abort, request

from pmsapp.advice.decisions import GroupedJob, GroupState, State, decisions_of, grouped_jobs
from pmsapp.advice.interval_case import INTERVAL
from pmsapp.advice.review import (
    NamedChange,
    interval_history,
    last_run,
    log_has_grown,
    turning_overdue,
)
from pmsapp.advice.rows import ReviewedJob
from pmsapp.advice.what_if import OPTIMA, ComparedInterval, Mark, WhatIf, what_if
from pmsapp.analysis.background import last_progress
from pmsapp.analysis.turn import Progress
from pmsapp.api.exporting import attachment
from pmsapp.cache.fleet_views import ADVICE, DUE, LADDERS
from pmsapp.core.errors import PmsError
from pmsapp.core.fields import Field, Kind
from pmsapp.core.frames import Record
from pmsapp.core.rows import Frame, Row
from pmsapp.exports.advice_list import advice_csv
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.models import AnalysisRun
from pmsapp.fleet.search import containing
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.message import phrase
from pmsapp.register.policy import is_simulated
from pmsapp.reliability.intervals import Criterion
from pmsapp.saving.typed import read_values
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.forms import Form
from pmsapp.web.inputs import as_text, input_for
from pmsapp.web.page import Page, chosen, current_page, row_of
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("schedules", __name__, url_prefix="/schedules")

_VIEWS = ("waiting", "decided", "all")
_WHAT_IF = (
    Field(
        "planned_cost",
        Kind.MONEY,
        positive=True,
        label=phrase("Cost of the planned job"),
        hint=phrase("Material and labour, for one position."),
    ),
    Field(
        "failure_cost",
        Kind.MONEY,
        positive=True,
        label=phrase("Cost of a failure"),
        hint=phrase("Material, the ship's stop and further damage."),
    ),
    replace(INTERVAL, label=phrase("Interval, h"), hint=phrase("One of your own, to compare.")),
)
_STATES = {
    State.IN_FORCE: phrase("current"),
    State.WAITING: phrase("waiting"),
    State.APPROVED: phrase("approved"),
    State.OVERRIDDEN: phrase("overridden"),
    State.REJECTED: phrase("rejected"),
}
_CAUSES = {
    "import": phrase("import"),
    "approval": phrase("approval"),
    "override": phrase("override"),
    "manual": phrase("set by hand"),
    "rule": phrase("no longer allowed"),
}
_MARKS = {
    Mark.MAKERS: phrase("Maker's"),
    Mark.CURRENT: phrase("Current"),
    Mark.RECOMMENDED: phrase("Recommended"),
    Mark.TYPED: phrase("Your interval"),
    Mark.BEST_FAILURE_FREE: phrase("Best, failure-free"),
    Mark.LIMIT_FAILURE_FREE: phrase("Limit, failure-free"),
    Mark.BEST_LONG_RUN: phrase("Best, long-run"),
    Mark.LIMIT_LONG_RUN: phrase("Limit, long-run"),
}
_ROLES = {
    Mark.MAKERS: "maker",
    Mark.CURRENT: "current",
    Mark.RECOMMENDED: "in_group",
    Mark.TYPED: "typed",
    **dict.fromkeys(OPTIMA[Criterion.LONG_RUN], "long_run"),
}


@dataclass(frozen=True)
class _Analysis:
    """The analysis that a page's advice comes from, and any that has begun since."""

    run: AnalysisRun | None
    log_has_grown: bool
    outdated: bool
    progress: Progress | None


@dataclass(frozen=True)
class _ShownGroup:
    group: GroupState
    jobs: list[GroupedJob]
    turning_overdue: int
    """The positions that its approval would make overdue."""


class _ListedEngine(Row):
    engine_id: int
    ship: str
    engine: str
    model: str
    jobs: int
    advised: int


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    view = chosen("state", _VIEWS)
    advised = current.rows(LADDERS)
    groups = advised.sort_values("yearly_saving", ascending=False)
    groups = containing(groups, ["ship", "engine", "model", "ladder"], request.args.get("q", ""))
    waiting = groups["state"] == State.WAITING
    views = dict(zip(_VIEWS, (groups[waiting], groups[~waiting], groups), strict=True))
    jobs = current.rows(ADVICE)
    engines = jobs.groupby(["engine_id", "ship", "engine", "model"], as_index=False).agg(
        jobs=("job", "size"), advised=("recommended_h", "count")
    )
    return current.render(
        "schedules/list.html",
        analysis=_analysis(current, jobs),
        view=view,
        counts={name: len(found) for name, found in views.items()},
        paged=page_of_frame(views[view], row=GroupState),
        states=_STATES,
        has_jobs=len(jobs) > 0,
        engines=_ListedEngine.rows(engines) if current.ship or advised.empty else [],
    )


@blueprint.get("/download")
@allow(Need.READ)
def download() -> Response:
    current = current_page()
    content = advice_csv(current.rows(ADVICE), simulated=is_simulated(current.session))
    return attachment(content, "text/csv", f"recommendations-{current.today}.csv")


@blueprint.get("/<id:engine_id>")
@allow(Need.READ)
def engine(engine_id: int) -> str:
    return show_engine(engine_id, Form())


def show_engine(engine_id: int, form: Form) -> str:
    current = current_page()
    cached = current.cached_for(engine_id)
    jobs = _of_engine(cached.rows(ADVICE), engine_id)
    advised = grouped_jobs(jobs).sort_values(["recommended_h", "level"])
    overdue = turning_overdue(cached.rows(DUE), advised, current.policy)
    groups = []
    for group in GroupState.rows(_of_engine(cached.rows(LADDERS), engine_id)):
        own = advised["ladder_key"] == group.ladder_key
        groups.append(_ShownGroup(group, GroupedJob.rows(advised[own]), int(overdue[own].sum())))
    return current.render(
        "schedules/engine.html",
        analysis=_analysis(current, jobs),
        form=form,
        blank=Form(sent=False),
        engine=row_of(current.register.engines, engine_id),
        groups=groups,
        states=_STATES,
        kept=ReviewedJob.rows(jobs[jobs["recommended_h"].isna()]),
        history=NamedChange.rows(_of_engine(interval_history(cached.fleet), engine_id)),
        causes=_CAUSES,
        decisions=decisions_of(current.session, engine_id),
    )


@blueprint.get("/<id:engine_id>/<id:job_id>")
@allow(Need.READ)
def job(engine_id: int, job_id: int) -> tuple[str, int]:
    current = current_page()
    found = job_of(current, engine_id, job_id)
    (row,) = ReviewedJob.rows(found)
    stored = {"planned_cost": row.planned_cost, "failure_cost": row.failure_cost}
    form = Form(
        {name: as_text(cost and round(cost, 2)) for name, cost in stored.items()},
        sent=any(spec.name in request.args for spec in _WHAT_IF),
    )
    typed: Record = {}
    try:
        typed = read_values(_WHAT_IF, form.values) if form.sent else {}
    except PmsError as error:
        form.refuse(error)
    # With the costs typed in, a job that lacks them can be explored too.
    priced = all(cost is not None or typed.get(name) is not None for name, cost in stored.items())
    has_law = row.law in (Law.WEIBULL, Law.STATED, POSTERIOR) and row.limit_h is not None
    result = None
    if has_law and priced and None not in (row.shape, row.scale_h, row.current_h):
        cached = current.cached_for(engine_id)
        jobs = _of_engine(cached.rows(ADVICE), engine_id)
        result = what_if(jobs, job_id, cached.fleet.parts_renewed, **typed)
    compared = ComparedInterval.rows(result.compared) if result else []
    return form.show(
        "schedules/job.html",
        analysis=_analysis(current, found),
        job=row,
        fields=[input_for(spec) for spec in _WHAT_IF] if has_law else [],
        compared=compared,
        marks=_MARKS,
        sooner_h=result and result.sooner_h,
        proposed=as_text(typed.get("interval_h") or _change_advised(row)),
        chart=_cost_chart(result, compared, current.policy.currency) if result else None,
    )


def _change_advised(job: ReviewedJob) -> float | None:
    """Return the recommended interval, unless it is both the maker's and the current one."""
    return None if job.recommended_h == job.current_h == job.maker_h else job.recommended_h


def job_of(current: Page, engine_id: int, job_id: int) -> Frame[ReviewedJob]:
    jobs = current.cached_for(engine_id).rows(ADVICE)
    found = jobs[(jobs["engine_id"] == engine_id) & (jobs["job_id"] == job_id)]
    return found if len(found) else abort(404)


def _of_engine(rows: pd.DataFrame, engine_id: int) -> pd.DataFrame:
    return rows[rows["engine_id"] == engine_id]


def _analysis(current: Page, jobs: Frame[ReviewedJob]) -> _Analysis:
    session, run = current.session, last_run(current.session)
    outdated = bool(jobs["outdated"].any())
    return _Analysis(run, log_has_grown(session, run), outdated, last_progress(session))


def _cost_chart(result: WhatIf, compared: list[ComparedInterval], currency: str | None) -> Chart:
    # The failure-free cost climbs without bound. The marks set how much of it is worth showing.
    long_run = [each.long_run or 0 for each in compared]
    failure_free = [each.failure_free or 0 for each in compared]
    highest = 1.3 * max(*long_run, min(max(failure_free), 3 * max(long_run)), min(failure_free))
    measure = _("Cost per part and 1,000 h")
    chart = Chart(
        _("Cost against interval"),
        Axis(_("Interval, running hours")),
        Axis(f"{measure}, {currency}" if currency else measure, highest=highest),
        note=_(
            "Long-run cost is what you pay. The failure-free criterion is more cautious, because "
            "it does not count the hours that a failed part ran."
        ),
    )
    hours, curves = result.interval_h, result.curves
    chart.add(_("Long-run cost"), "line", hours, curves[Criterion.LONG_RUN])
    chart.add(_("Failure-free criterion"), "dashed", hours, curves[Criterion.FAILURE_FREE])
    for each in compared:
        # A criterion's own best interval is marked on its own curve alone.
        costs = [each.long_run, each.failure_free]
        if each.name in OPTIMA[Criterion.LONG_RUN]:
            costs = [each.long_run]
        elif each.name in OPTIMA[Criterion.FAILURE_FREE]:
            costs = [each.failure_free]
        name, role = str(_MARKS[each.name]), _ROLES.get(each.name)
        chart.add(name, "mark", [each.interval_h] * len(costs), costs, role)
    return chart
