"""Recommendations, to read: for the fleet, for an engine, and for one job with its cost curve."""

import pandas as pd
from flask import Blueprint, Response, abort, request

from pmsapp.advice.decisions import State, decisions_of, rungs
from pmsapp.advice.interval_case import INTERVAL
from pmsapp.advice.review import interval_history, review_run, turning_overdue
from pmsapp.advice.what_if import WhatIf, what_if
from pmsapp.analysis.background import last_progress
from pmsapp.api.exporting import attachment
from pmsapp.cache.fleet_views import ADVICE, DUE, LADDERS
from pmsapp.core.errors import PmsError
from pmsapp.core.fields import Field, Kind
from pmsapp.core.frames import Record, records
from pmsapp.exports.advice_list import advice_csv
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fleet.search import containing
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
    Field("planned_cost", Kind.MONEY, positive=True),
    Field("failure_cost", Kind.MONEY, positive=True),
    INTERVAL,
)
_PRICED = ["shape", "scale_h", "planned_cost", "failure_cost", "current_h"]


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    view = chosen("state", _VIEWS)
    advised = current.rows(LADDERS)
    ladders = advised.sort_values("yearly_saving", ascending=False)
    ladders = containing(ladders, ["ship", "engine", "model", "ladder"], request.args.get("q", ""))
    waiting = ladders["state"] == State.WAITING
    views = dict(zip(_VIEWS, (ladders[waiting], ladders[~waiting], ladders), strict=True))
    jobs = current.rows(ADVICE)
    engines = jobs.groupby(["engine_id", "ship", "engine", "model"], as_index=False).agg(
        jobs=("job", "size"), advised=("recommended_h", "count")
    )
    return current.render(
        "schedules/list.html",
        **_analysis(current, jobs),
        view=view,
        counts={name: len(found) for name, found in views.items()},
        paged=page_of_frame(views[view]),
        has_jobs=len(jobs) > 0,
        engines=records(engines) if current.ship or advised.empty else [],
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
    advised = rungs(jobs).sort_values(["recommended_h", "level"])
    advised["turn_overdue"] = turning_overdue(cached.rows(DUE), advised, current.policy)
    ladders = records(_of_engine(cached.rows(LADDERS), engine_id))
    history = interval_history(cached.fleet)
    return current.render(
        "schedules/engine.html",
        **_analysis(current, jobs),
        form=form,
        blank=Form(sent=False),
        engine=row_of(current.register.engines, engine_id),
        ladders=[
            (ladder, records(advised[advised["ladder_key"] == ladder["ladder_key"]]))
            for ladder in ladders
        ],
        kept=records(jobs[jobs["recommended_h"].isna()]),
        history=records(_of_engine(history, engine_id)),
        decisions=decisions_of(current.session, engine_id),
    )


@blueprint.get("/<id:engine_id>/<id:job_id>")
@allow(Need.READ)
def job(engine_id: int, job_id: int) -> tuple[str, int]:
    current = current_page()
    found = job_of(current, engine_id, job_id)
    (row,) = records(found)
    costs = {
        name: as_text(row[name] and round(row[name], 2))
        for name in ("planned_cost", "failure_cost")
    }
    form = Form(costs, sent=any(spec.name in request.args for spec in _WHAT_IF))
    changes: Record = {}
    try:
        changes = read_values(_WHAT_IF, form.values) if form.sent else {}
    except PmsError as error:
        form.refuse(error)
    # With the costs typed in, a job that lacks them can be explored too.
    stated = row | {name: value for name, value in changes.items() if value is not None}
    has_law = row["law"] in ("weibull", "stated", POSTERIOR) and row["limit_h"] is not None
    result = None
    if has_law and all(stated[name] is not None for name in _PRICED):
        cached = current.cached_for(engine_id)
        jobs = _of_engine(cached.rows(ADVICE), engine_id)
        result = what_if(jobs, job_id, cached.fleet.parts_renewed, **changes)
    return form.show(
        "schedules/job.html",
        **_analysis(current, found),
        job=row,
        fields=[input_for(spec) for spec in _WHAT_IF] if has_law else [],
        result=result,
        proposed=as_text(changes.get("interval_h") or _change_advised(row)),
        chart=_cost_chart(result, current.policy.currency) if result else None,
    )


def _change_advised(job: Record) -> float | None:
    """The recommended interval, unless it is both the maker's and in force."""
    return (
        None if job["recommended_h"] == job["current_h"] == job["maker_h"] else job["recommended_h"]
    )


def job_of(current: Page, engine_id: int, job_id: int) -> pd.DataFrame:
    jobs = current.cached_for(engine_id).rows(ADVICE)
    found = jobs[(jobs["engine_id"] == engine_id) & (jobs["job_id"] == job_id)]
    return found if len(found) else abort(404)


def _of_engine(rows: pd.DataFrame, engine_id: int) -> pd.DataFrame:
    return rows[rows["engine_id"] == engine_id]


def _analysis(current: Page, jobs: pd.DataFrame) -> Record:
    return {
        "review": review_run(current.session),
        "outdated": bool(jobs["outdated"].any()),
        "progress": last_progress(current.session),
    }


def _cost_chart(result: WhatIf, currency: str | None) -> Chart:
    # The failure-free cost climbs without bound; the marks set how much of it is worth showing.
    long_run, failure_free = (
        [m[name] or 0 for m in result.marks] for name in ("long_run", "failure_free")
    )
    highest = 1.3 * max(*long_run, min(max(failure_free), 3 * max(long_run)), min(failure_free))
    chart = Chart(
        "Cost against interval",
        Axis("Interval, running hours"),
        Axis(f"Cost per part and 1,000 h{f', {currency}' if currency else ''}", highest=highest),
        note="Long-run cost is what you pay. The failure-free criterion is more cautious: it gives "
        "no credit for the hours that a failed part ran.",
    )
    chart.add("Long-run cost", "line", result.interval_h, result.curves[Criterion.LONG_RUN])
    chart.add(
        "Failure-free criterion", "dashed", result.interval_h, result.curves[Criterion.FAILURE_FREE]
    )
    for mark in result.marks:
        costs = [mark["long_run"], mark["failure_free"]]
        if mark["name"].endswith(tuple(Criterion)):
            costs = [
                mark["long_run" if mark["name"].endswith(Criterion.LONG_RUN) else "failure_free"]
            ]
        chart.add(mark["name"], "mark", [mark["interval_h"]] * len(costs), costs)
    return chart
