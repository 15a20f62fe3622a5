"""Wear: by part type, for one component, and the what-if study."""

from dataclasses import asdict, dataclass, replace
from datetime import date

import numpy as np
from flask import Blueprint, request

from pmsapp.cache import fleet_views
from pmsapp.cache.pooled import wear_laws
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import dates, rows
from pmsapp.i18n.message import NOTHING, Message, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.reliability.wear_fit import Lives
from pmsapp.saving.typed import read_values
from pmsapp.wear.assessment import study_parts, study_wear, wearing_parts
from pmsapp.wear.forecasts import Forecast, own_lives
from pmsapp.wear.log import Measurement
from pmsapp.wear.margins import Margin, cost_per_1000h
from pmsapp.wear.notes import amount, call_for_work, cautions
from pmsapp.wear.results import NotedForecast, PartResult, by_urgency, part_results, with_notes
from pmsapp.wear.what_if import DOWNTIMES, FIELDS, VARIANTS, Case, Curves, case_like
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Chart
from pmsapp.web.forms import Form
from pmsapp.web.inputs import Input, as_text, input_for
from pmsapp.web.page import Page, current_page, row_of
from pmsapp.web.paging import page_of_frame
from pmsapp.web.views.studies.wear_charts import allowance_chart, study_charts, wear_chart

blueprint = Blueprint("wear", __name__, url_prefix="/wear")
blueprint.add_app_template_filter(amount, "wear_amount")

_LISTED = 50
_LABELS = {
    "exponent": phrase("Exponent"),
    "rate_cv": phrase("Spread of rates"),
    "inspections": phrase("Inspections"),
    "downtime": phrase("Extra cost of a failure"),
    "variant": phrase("Running cost"),
    "running_cost": phrase("Size of the running cost"),
}
_HINTS = {
    "exponent": phrase("At 1 the wear is steady. Above 1 it speeds up with age."),
    "rate_cv": phrase("The standard deviation of the rates, divided by their mean."),
    "inspections": phrase("How many there are in one mean life."),
    "downtime": phrase("As a multiple of the cost of a planned renewal."),
    "variant": phrase("For example, the oil that is burnt because of worn rings."),
    "running_cost": phrase("Over one mean life, as a multiple of the cost of a planned renewal."),
}


class DatedMeasurement(Measurement):
    date: date


@dataclass(frozen=True)
class ComponentWear:
    """What the `panel` of wear/_component.html shows."""

    part_id: int
    unit: str | None
    count: int
    measurements: list[DatedMeasurement]
    """The latest of the `count`, newest first."""
    forecast: Forecast | None = None
    """None for a retired component."""
    call: Message = NOTHING
    cautions: Message = NOTHING
    chart: Chart | None = None


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    study = current.studies.of(study_wear)
    results = part_results(current.studies.fleet, study, current.ship_id)
    models: dict[str, dict[int, PartResult]] = {}
    for part_id, result in results.items():
        models.setdefault(result.model, {})[part_id] = result
    worn = by_urgency(current.of_ship(study.forecasts).dropna(subset="wear"))
    return current.render(
        "wear/list.html",
        models=models,
        has_forecasts=any(result.median_life_h for result in results.values()),
        worn_count=len(worn),
        worn=NotedForecast.rows(with_notes(study, worn.head(_LISTED))),
    )


@blueprint.get("/<id:part_id>")
@allow(Need.READ)
def part(part_id: int) -> str:
    current = current_page()
    study, named = current.studies.of(study_wear), row_of(current.register.parts, part_id)
    result = part_results(current.studies.fleet, study, current.ship_id).get(part_id)
    if result is None:
        return current.render("wear/part.html", part=named, result=None, what_if=None)
    law = study.laws[part_id].law
    margins, forecasts = (
        current.of_ship(frame[frame["part_id"] == part_id])
        for frame in (study.margins, study.forecasts)
    )
    measured = study.measured[study.measured["part_id"] == part_id]
    ships = measured["engine_id"].map(current.cached.register.engines["ship_id"])
    measured = current.of_ship(measured.assign(ship_id=ships))
    cost = cost_per_1000h(law, list(rows(margins)))
    charts = [
        wear_chart(_("Wear by age"), result, law, Lives(*np.zeros((3, 1))), measured),
        None if cost is None else allowance_chart(result, cost, current.policy.currency),
    ]
    return current.render(
        "wear/part.html",
        part=named,
        result=result,
        what_if=case_like(law, margins),
        charts=list(filter(None, charts)),
        margins=Margin.rows(margins.sort_values(["ship", "engine_id"])) if cost is not None else [],
        paged=page_of_frame(with_notes(study, by_urgency(forecasts)), row=NotedForecast),
    )


@blueprint.get("/components/<id:component_id>")
@allow(Need.READ)
def component(component_id: int) -> str:
    current = current_page()
    found = row_of(current.register.components, component_id)
    return current.render(
        "wear/component.html",
        component=found,
        part=row_of(current.register.parts, found["part_id"]),
        engine=row_of(current.register.engines, found["engine_id"]),
        wear=component_wear(current, component_id),
    )


def component_wear(current: Page, component_id: int) -> ComponentWear | None:
    """Return None if there is nothing to say of its wear."""
    place = row_of(current.register.components, component_id)
    cached = current.cached_for(place["engine_id"])
    fleet, fits = cached.fleet, wear_laws(cached)
    if place["part_id"] not in wearing_parts(fleet, fits):
        return None
    items = cached.rows(fleet_views.DUE)
    study = study_parts(fleet, [place["part_id"]], items[items["job_id"] > 0], fits)
    measured = study.measured[study.measured["component_id"] == component_id]
    shown = measured.assign(date=dates(measured["day"])).iloc[::-1]
    wear = ComponentWear(
        part_id=place["part_id"],
        unit=row_of(fleet.register.parts, place["part_id"])["wear_unit"],
        count=len(measured),
        measurements=DatedMeasurement.rows(shown.head(_LISTED)),
    )
    if component_id not in study.forecasts.index:
        return wear
    own, fit = study.forecasts.loc[[component_id]], study.laws[place["part_id"]]
    (forecast,) = Forecast.rows(own)
    chart = None
    if forecast.age_h is not None:
        measured = measured[measured["life"] == forecast.life]
        lives = own_lives(own, measured, fit.floor)
        chart = wear_chart(_("Wear of the part now fitted"), forecast, fit.law, lives, measured)
    return replace(
        wear,
        forecast=forecast,
        call=call_for_work(forecast),
        cautions=cautions(forecast, fit),
        chart=chart,
    )


@blueprint.get("/study")
@allow(Need.READ)
def study() -> tuple[str, int]:
    usual = {name: as_text(value) for name, value in asdict(Case()).items()}
    form = Form(usual, sent=any(name in request.args for name in usual))
    form.values |= {name: value for name, value in usual.items() if not form[name].strip()}
    try:
        curves = Curves(Case(**read_values(FIELDS, form.values)))
    except PmsError as error:
        form.refuse(error)
        return form.show("wear/study.html", fields=_inputs(), best=None)
    return form.show(
        "wear/study.html",
        fields=_inputs(),
        best=curves.best(curves.case.downtime),
        charts=study_charts(curves),
        downtimes=DOWNTIMES,
        table=curves.table(),
    )


def _inputs() -> list[Input]:
    variants = tuple((name, str(label)) for name, label in VARIANTS.items())
    inputs = [input_for(spec) for spec in FIELDS]
    return [
        replace(
            field,
            label=str(_LABELS[field.name]),
            hint=str(_HINTS[field.name]),
            options=variants if field.options else (),
        )
        for field in inputs
    ]
