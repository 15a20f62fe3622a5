"""Wear: by part type, for one component, and the what-if study."""

from dataclasses import asdict, replace

import numpy as np
from flask import Blueprint, request

from pmsapp.cache import fleet_views
from pmsapp.cache.pooled import wear_laws
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record, dates, records, rows
from pmsapp.reliability.wear_fit import Lives
from pmsapp.saving.typed import read_values
from pmsapp.wear.assessment import study_parts, study_wear, wearing_parts
from pmsapp.wear.forecasts import own_lives
from pmsapp.wear.margins import cost_per_1000h
from pmsapp.wear.notes import amount, call_for_work, cautions
from pmsapp.wear.results import by_urgency, part_results, with_notes
from pmsapp.wear.what_if import DOWNTIMES, FIELDS, VARIANTS, Case, Curves, case_like
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Form
from pmsapp.web.inputs import Input, as_text, input_for
from pmsapp.web.page import Page, current_page, row_of, with_ids
from pmsapp.web.paging import page_of_frame
from pmsapp.web.views.studies.wear_charts import allowance_chart, study_charts, wear_chart

blueprint = Blueprint("wear", __name__, url_prefix="/wear")
blueprint.add_app_template_filter(amount, "wear_amount")

_LISTED = 50
_LABELS = {
    "exponent": ("Exponent", "1 is steady wear; above 1 it speeds up with age."),
    "rate_cv": ("Spread of rates", "Their deviation over their mean."),
    "inspections": ("Inspections", "In one mean life."),
    "downtime": ("Extra cost of a failure", "In planned renewals."),
    "variant": ("Running cost", "Such as the oil that worn rings burn."),
    "running_cost": ("Its size", "Over a mean life, in planned renewals."),
}


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    study = current.studies.of(study_wear)
    results = part_results(current.studies.fleet, study, current.ship_id)
    worn = by_urgency(current.of_ship(study.forecasts).dropna(subset="wear"))
    return current.render(
        "wear/list.html",
        results=[result | {"id": part_id} for part_id, result in results.items()],
        worn_count=len(worn),
        worn=with_ids(with_notes(study, worn.head(_LISTED))),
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
        wear_chart("Wear by age", result, law, Lives(*np.zeros((3, 1))), measured),
        None if cost is None else allowance_chart(result, cost, current.policy.currency),
    ]
    return current.render(
        "wear/part.html",
        part=named,
        result=result,
        what_if=case_like(law, margins),
        charts=list(filter(None, charts)),
        margins=records(margins.sort_values(["ship", "engine_id"])) if cost is not None else [],
        paged=page_of_frame(with_notes(study, by_urgency(forecasts)).reset_index(names="id")),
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


def component_wear(current: Page, component_id: int) -> Record | None:
    """For the `panel` of wear/_component.html. None if there is nothing to say of its wear."""
    place = row_of(current.register.components, component_id)
    cached = current.cached_for(place["engine_id"])
    fleet, fits = cached.fleet, wear_laws(cached)
    if place["part_id"] not in wearing_parts(fleet, fits):
        return None
    items = cached.rows(fleet_views.DUE)
    study = study_parts(fleet, [place["part_id"]], items[items["job_id"] > 0], fits)
    measured = study.measured[study.measured["component_id"] == component_id]
    shown = measured.assign(date=dates(measured["day"])).iloc[::-1]
    wear = {
        "place": place,
        "unit": row_of(fleet.register.parts, place["part_id"])["wear_unit"],
        "count": len(measured),
        "measurements": records(shown.head(_LISTED)),
        "forecast": None,
    }
    if component_id not in study.forecasts.index:
        return wear
    own, fit = study.forecasts.loc[[component_id]], study.laws[place["part_id"]]
    (row,), (forecast,) = rows(own), records(own)
    measured = measured[measured["life"] == row.life]
    title, lives = "Wear of the part now fitted", own_lives(own, measured, fit.floor)
    drawn = forecast["age_h"] is not None
    return wear | {
        "forecast": forecast,
        "call": call_for_work(row),
        "cautions": list(cautions(row, fit)),
        "chart": wear_chart(title, forecast, fit.law, lives, measured) if drawn else None,
    }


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
    inputs = [input_for(spec) for spec in FIELDS]
    return [
        replace(
            field,
            label=_LABELS[field.name][0],
            hint=_LABELS[field.name][1],
            options=tuple(VARIANTS.items()) if field.options else (),
        )
        for field in inputs
    ]
