"""Machines and part types, ranked by potential resource over a repair period."""

import re

import numpy as np
from flask import Blueprint, request

from pmsapp.core.errors import PmsError
from pmsapp.core.rows import Frame
from pmsapp.i18n.message import Text, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.studies.resource import ModelResource, PartResource, Resource, Resources, Terms
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page
from pmsapp.web.paging import page_of_frame
from pmsapp.web.typed import plain_number

blueprint = Blueprint("resource", __name__, url_prefix="/resource")

_USUAL_PERIOD_H = "20000"
_MOST_BARS = 12
_BARS = {
    "resource": phrase("From the life distribution"),
    "quadratic_resource": phrase("By the quadratic"),
    "with_renewals": phrase("With planned renewals"),
}

ENTER_PERIOD = Text(
    "resource.enter_period", "Enter the repair period as a plain number of hours, such as 20000."
)
ENTER_LEVEL = Text("resource.enter_level", "Enter a level as a plain number, such as 0.95.")


@blueprint.get("")
@allow(Need.READ)
def page() -> tuple[str, int]:
    current = current_page()
    form = {name: request.args.get(name, "").strip() for name in ("design", "manufacture")}
    form["hours"] = request.args.get("hours", _USUAL_PERIOD_H).strip()
    try:
        period_h = plain_number(form["hours"], ENTER_PERIOD())
        terms = Terms(period_h, _level(form["design"]), _level(form["manufacture"]))
    except PmsError as error:
        return current.render("resource/ranking.html", form=form, error=error.message), 400
    resources = current.studies.of(Resources)
    machines, parts = resources.of_models(terms), resources.of_parts(terms)
    if current.ship_id is not None:
        hers = current.of_ship(current.studies.fleet.in_service.engines)["model_id"]
        machines, parts = (frame[frame["model_id"].isin(hers)] for frame in (machines, parts))
    chosen = machines[machines["model_id"] == query_id("model_id")]
    if len(chosen):
        parts = parts[parts["model_id"].isin(chosen["model_id"])]
    known = parts[parts["resource"].notna()]
    return current.render(
        "resource/ranking.html",
        form=form,
        error=None,
        terms=terms,
        machines=ModelResource.rows(machines),
        ranked=ModelResource.rows(machines[machines["resource"].notna()]),
        chosen=ModelResource.rows(chosen),
        weakest=PartResource.rows(known.tail(1)),
        paged=page_of_frame(parts, 25, row=PartResource),
        chart=_ranking(known, "part") if len(chosen) else _ranking(machines, "model"),
    ), 200


def _level(typed: str) -> float | None:
    if typed and not re.fullmatch(r"[0-9]*[.,]?[0-9]+", typed):
        raise PmsError(ENTER_LEVEL())
    return float(typed.replace(",", ".")) if typed else None


def _ranking(table: Frame[Resource], name: str) -> Chart | None:
    known = table[table["resource"].notna()]
    if known.empty:
        return None
    shown = known.tail(_MOST_BARS)
    if name == "model":
        title, label = _("Machines"), _("Model")
    else:
        title, label = _("Part types of {model}", model=shown["model"].iloc[0]), _("Part")
    chart = Chart(
        title,
        Axis(label, "category"),
        Axis(_("Potential resource (1 is ideal)"), highest=1),
        note=_("The chart shows the {count} lowest.", count=_MOST_BARS)
        if len(known) > _MOST_BARS
        else "",
    )
    for key, bar in _BARS.items():
        if np.isfinite(shown[key]).any():
            chart.add(str(bar), "bar", shown[name], shown[key])
    return chart
