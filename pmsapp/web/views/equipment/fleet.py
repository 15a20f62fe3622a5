"""The equipment, to read: fleet, ship, machine, component, model and serial number."""

from dataclasses import replace
from datetime import date
from typing import TypeVar

import pandas as pd
from flask import Blueprint, abort, request

from pmsapp.cache import fleet_views
from pmsapp.cache.pooled import life_laws
from pmsapp.cache.store import CachedFleet
from pmsapp.core.frames import Record
from pmsapp.core.rows import Frame, Row
from pmsapp.due.condition import Condition, component_conditions
from pmsapp.due.items import Status
from pmsapp.due.lines import DueLine, group_positions
from pmsapp.fleet.period import past_period
from pmsapp.fleet.serials import Fitting, fittings, in_time_order
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import FAILURES, WORK, EntryKind, Failure, Work
from pmsapp.register.rows import ComponentRow, EngineRow, JobRow, ModelRow, PartRow, ShipRow
from pmsapp.register.tables import PARTS
from pmsapp.web.access import Need, allow
from pmsapp.web.page import Page, current_page
from pmsapp.web.views.studies.wear import component_wear

blueprint = Blueprint("fleet", __name__)

_LISTED = 8
_HISTORY = 30
_Row = TypeVar("_Row", bound=Row)


class ShipSummary(ShipRow):
    """The counts are of her machines in service, and are missing if she has none."""

    engines: int | None
    overdue: int | None
    due: int | None
    stale: bool | None
    read_date: date | None


class ModelSummary(ModelRow):
    engines: int
    parts: int
    jobs: int


class EngineSummary(EngineRow):
    """With its `EngineState`, and the numbers of its jobs that are overdue and due."""

    start_h: float | None
    now_h: float | None
    use_h_per_day: float | None
    serving: bool
    stale: bool
    read_date: date | None
    overdue: int
    due: int


class ModelPart(PartRow):
    parent: str | None


class ModelJob(JobRow):
    part: str
    critical: bool
    includes: str | None
    """The names of the jobs that it includes."""


@blueprint.get("/fleet")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    register = current.register
    engines = _engines(current.cached.of_ship(current.user.ship_id))
    engines = engines[engines["serving"]]
    totals = engines.groupby("ship_id").agg(
        engines=("engine", "size"),
        overdue=("overdue", "sum"),
        due=("due", "sum"),
        stale=("stale", "any"),
        read_date=("read_date", "max"),
    )
    counts = {
        name: frame["model_id"].value_counts().reindex(register.models.index, fill_value=0)
        for name, frame in (
            ("engines", engines),
            ("parts", register.parts),
            ("jobs", register.jobs),
        )
    }
    return current.render(
        "register/fleet.html",
        ships=_listed(ShipSummary, _serving_first(register.ships.join(totals), "ship")),
        models=_listed(ModelSummary, _serving_first(register.models.assign(**counts), "model")),
    )


@blueprint.get("/ships/<id:ship_id>")
@allow(Need.READ)
def ship(ship_id: int) -> str:
    current = current_page()
    cached = current.cached.of_ship(ship_id)
    return current.render(
        "register/ship.html",
        ship=_one(ShipRow, current.register.ships, ship_id),
        engines=EngineSummary.rows(_engines(cached)),
        period=past_period(current.today),
        lines=DueLine.rows(cached.rows(fleet_views.LINES).head(_LISTED)),
        failures=_latest(current, FAILURES, browsing.Selection(ship_id, withdrawn_too=False)),
    )


@blueprint.get("/engines/<id:engine_id>")
@allow(Need.READ)
def engine(engine_id: int) -> str:
    current = current_page()
    cached = current.cached_for(engine_id)
    components, lines = cached.register.components, cached.rows(fleet_views.LINES)
    laws = life_laws(cached, components.loc[components["engine_id"] == engine_id, "part_id"])
    conditions = component_conditions(cached.fleet, cached.rows(fleet_views.DUE), engine_id, laws)
    selection = browsing.Selection(engine_id=engine_id, withdrawn_too=False)
    return current.render(
        "register/engine.html",
        engine=_one(EngineSummary, _engines(cached), engine_id),
        components=Condition.rows(conditions),
        lines=DueLine.rows(lines[lines["engine_id"] == engine_id].head(_LISTED)),
        failures=_latest(current, FAILURES, selection),
        work=_latest(current, WORK, selection),
    )


@blueprint.get("/components/<id:component_id>")
@allow(Need.READ)
def component(component_id: int) -> str:
    current = current_page()
    found = _one(ComponentRow, current.register.components, component_id)
    engine_id, cached = found.engine_id, current.cached_for(found.engine_id)
    fleet, items = cached.fleet, cached.rows(fleet_views.DUE)
    items = items[items["component_id"] == component_id]
    laws = life_laws(cached, [found.part_id])
    stays = fittings(fleet, [component_id])
    condition = _one(
        Condition, component_conditions(fleet, items, engine_id, laws, stays), component_id
    )
    selection = browsing.Selection(engine_id=engine_id, withdrawn_too=False)
    place = Failure.position
    failures = browsing.latest_entries(FAILURES, replace(selection, part_id=found.part_id))
    failures = failures.where((place == found.position) | place.is_(None)).limit(_HISTORY)
    # By the events, so that a job done as part of another is there too.
    done = fleet.events.jobs[fleet.events.jobs["component_id"] == component_id]
    done = done.join(fleet.register.jobs["job"], on="job_id").sort_values("day", kind="stable")
    jobs_done = done.groupby("seq", sort=False)["job"].agg(", ".join).tail(_HISTORY)
    work = browsing.latest_entries(WORK, selection).where(Work.seq.in_(jobs_done.index.tolist()))
    return current.render(
        "register/component.html",
        component=condition,
        engine=_one(EngineRow, current.register.engines, engine_id),
        distribution=laws["sentence"][found.part_id],
        lines=DueLine.rows(group_positions(items)),
        fittings=Fitting.rows(stays.iloc[::-1].head(_HISTORY)),
        failures=browsing.fetch(current.session, failures),
        work=[
            entry | {"here": jobs_done[entry["seq"]]}
            for entry in browsing.fetch(current.session, work)
        ],
        most=_HISTORY,
        wear=component_wear(current, component_id),
    )


@blueprint.get("/models/<id:model_id>")
@allow(Need.READ)
def model(model_id: int) -> str:
    current = current_page()
    register = current.register
    parts, jobs, engines = (
        frame[frame["model_id"] == model_id]
        for frame in (register.parts, register.jobs, register.engines)
    )
    included = register.includes.join(jobs["job"], on="included_id", how="inner")
    jobs = jobs.join(parts[["part", "critical"]], on="part_id")
    return current.render(
        "register/model.html",
        model=_one(ModelRow, register.models, model_id),
        part_types=_listed(ModelPart, parts.join(parts["part"].rename("parent"), on="parent_id")),
        jobs=_listed(
            ModelJob, jobs.assign(includes=included.groupby("job_id")["job"].agg(", ".join))
        ),
        engines=EngineRow.rows(engines.sort_values("ship")),
        after_failure=PARTS["on_failure"].choice_labels,
    )


@blueprint.get("/parts/<id:part_id>/serial")
@allow(Need.READ)
def serial(part_id: int) -> str:
    current = current_page()
    stays, number = current.rows(fleet_views.SERIALS), request.args.get("number", "")
    stays = in_time_order(stays[(stays["part_id"] == part_id) & (stays["serial"] == number)])
    if stays.empty:
        abort(404)
    return current.render("register/serial.html", fittings=Fitting.rows(stays.iloc[::-1]))


def _engines(cached: CachedFleet) -> Frame[EngineSummary]:
    states = cached.rows(fleet_views.ENGINES).set_index("engine_id")
    engines, lines = cached.register.engines, cached.rows(fleet_views.LINES)
    engines = engines.join(states[states.columns.difference(engines.columns)])
    for status in (Status.OVERDUE, Status.DUE):
        pressing = lines.loc[lines["status"] == status, ["engine_id", "job_id"]]
        jobs = pressing.groupby("engine_id")["job_id"].nunique()
        engines[status.value] = jobs.reindex(engines.index, fill_value=0)
    return EngineSummary.frame(engines)


def _listed(row: type[_Row], frame: pd.DataFrame) -> list[_Row]:
    return row.rows(row.frame(frame))


def _one(row: type[_Row], frame: pd.DataFrame, id_: int) -> _Row:
    return row.rows(frame.loc[[id_]])[0]


def _serving_first(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    return frame.sort_values(["retired", name], na_position="first")


def _latest(current: Page, table: EntryKind, selection: browsing.Selection) -> list[Record]:
    return browsing.fetch(current.session, browsing.latest_entries(table, selection).limit(_LISTED))
