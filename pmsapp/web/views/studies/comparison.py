"""Ships against their sisters, series side by side, and machines that are getting worse."""

from typing import NamedTuple

import pandas as pd
from flask import Blueprint

from pmsapp.core.frames import rows, text
from pmsapp.core.rows import Frame
from pmsapp.i18n import words
from pmsapp.i18n.message import gettext as _
from pmsapp.studies.comparison import Comparison
from pmsapp.studies.comparison_rows import ModelRates, PartRates, TotalRates
from pmsapp.studies.trend import EngineTrend, FleetTrends, MeanFailures
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page, row_of
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("comparison", __name__, url_prefix="/comparison")

_MOST_BARS = 12
# Bars come in three colours.
_MOST_SERIES = 3
_CLEAREST_FIRST = ["p_value", "failures"]


class Model(NamedTuple):
    model_id: int
    model: str


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    comparison = current.studies.of(Comparison)
    ships, parts = (
        current.of_ship(comparison.table("ship", detail)).sort_values(
            _CLEAREST_FIRST, ascending=[True, False]
        )
        for detail in ("total", "part")
    )
    worse_parts = parts[parts["worse"].eq(True)]
    if current.ship_id is None:
        return current.render(
            "comparison/ships.html",
            paged=page_of_frame(ships, row=TotalRates),
            tested=int(ships["p_value"].notna().sum()),
            worse=TotalRates.rows(ships[ships["worse"].eq(True)]),
            worse_parts=PartRates.rows(worse_parts),
            chart=_against_sisters(_("Ship"), ships["ship"], ships),
        )
    # Several of her models may have a part of one name.
    in_full = text([f"{row.part}, {row.model}" for row in rows(parts)], parts.index)
    names = in_full.where(parts["part"].duplicated(keep=False), parts["part"])
    return current.render(
        "comparison/ship.html",
        totals=TotalRates.rows(ships),
        models=ModelRates.rows(current.of_ship(comparison.table("ship", "model"))),
        paged=page_of_frame(parts, 25, row=PartRates),
        worse_parts=PartRates.rows(worse_parts),
        chart=_against_sisters(_("Part type"), names, parts),
    )


@blueprint.get("/series")
@allow(Need.READ)
def series() -> str:
    current = current_page()
    comparison = current.studies.of(Comparison)
    machines, parts = (
        comparison.of_ship("series", detail, current.ship_id) for detail in ("model", "part")
    )
    models, model = _models(machines)
    machines, parts = (
        frame[frame["model_id"] == (model.model_id if model else None)].sort_values(
            ["at_sea", "failures"], ascending=False
        )
        for frame in (machines, parts)
    )
    return current.render(
        "comparison/series.html",
        models=models,
        model=model,
        machines=ModelRates.rows(machines),
        rows=PartRates.rows(parts),
        chart=_by_series(machines, parts),
    )


@blueprint.get("/trend")
@allow(Need.READ)
def trend() -> str:
    current = current_page()
    trends = current.studies.of(FleetTrends)
    engines = current.of_ship(trends.engines)
    models, model = _models(engines)
    chart = None
    if model and (curve := trends.model_curve(model.model_id))["mean_failures"].gt(0).any():
        chart = Chart(
            _("Mean failures of a machine: {model}", model=model.model),
            Axis(_("Machine's running hours")),
            Axis(_("Failures so far")),
            note=_(
                "The mean is of all machines of the model. A straight line shows a steady rate. "
                "A line that bends upwards shows a model that gets worse with age."
            ),
        )
        _add_mean(chart, _("Mean"), curve)
    return current.render(
        "comparison/trend.html",
        models=models,
        model=model,
        paged=page_of_frame(engines, 25, row=EngineTrend),
        tested=int(engines["laplace"].notna().sum()),
        worsening=EngineTrend.rows(engines[engines["worsening"].eq(True)]),
        chart=chart,
    )


@blueprint.get("/trend/<id:engine_id>")
@allow(Need.READ)
def engine(engine_id: int) -> str:
    current = current_page()
    trends = current.studies.of(FleetTrends)
    test = next(iter(EngineTrend.rows(trends.engines[trends.engines.index == engine_id])), None)
    chart = None
    if test and test.failures:
        curves = trends.engine_curves(engine_id)
        chart = Chart(
            _("Failures since the log began"),
            Axis(_("Machine's running hours")),
            Axis(_("Failures so far")),
            note=_(
                "If the steps fall below the dashed line and then catch up with it, the "
                "failures are coming faster."
            ),
        )
        chart.add(_("This machine"), "step", curves.own["hours"], curves.own["failures"])
        chart.add(
            _("At a steady rate"), "dashed", curves.steady["hours"], curves.steady["failures"]
        )
        if len(curves.others):
            _add_mean(chart, _("Mean of the model's other machines"), curves.others)
    return current.render(
        "comparison/engine.html",
        engine=row_of(current.register.engines, engine_id),
        test=test,
        chart=chart,
    )


def _models(frame: pd.DataFrame) -> tuple[list[Model], Model | None]:
    """Return the choices, and the chosen one: at first that with the most failures."""
    sums = frame.groupby(["model", "model_id"], as_index=False)[["failures"]].sum()
    failures = {Model(row.model_id, row.model): row.failures for row in rows(sums)}
    chosen_id = query_id("model_id")
    # A change of ship keeps the model in the address, though she may not have it.
    model = max(failures, key=lambda m: (m.model_id == chosen_id, failures[m]), default=None)
    return list(failures), model


def _against_sisters(label: str, names: "pd.Series[str]", table: Frame[TotalRates]) -> Chart | None:
    tested = table[table["p_value"].notna()]
    if tested.empty:
        return None
    shown = tested.head(_MOST_BARS)
    chart = Chart(
        _("Failures, against the sisters' rates"),
        Axis(label, "category"),
        Axis(_("Failures")),
        note=_("The chart shows the {count} with the clearest excess.", count=_MOST_BARS)
        if len(tested) > _MOST_BARS
        else "",
    )
    chart.add(_("Logged"), "bar", names[shown.index], shown["compared_failures"])
    chart.add(_("At her sisters' rates"), "bar", names[shown.index], shown["expected_failures"])
    return chart


def _by_series(machines: Frame[ModelRates], parts: Frame[PartRates]) -> Chart | None:
    failures = parts[parts["failures"] > 0].groupby("part")["failures"].sum()
    names = failures.nlargest(_MOST_BARS).index
    if names.empty:
        return None
    note = words.sentences(
        _("The chart shows the {count} part types with the most failures.", count=_MOST_BARS)
        if len(failures) > _MOST_BARS
        else "",
        _("The chart shows the {count} series with the most hours.", count=_MOST_SERIES)
        if len(machines) > _MOST_SERIES
        else "",
    )
    chart = Chart(
        _("Failure rate, with replacements"),
        Axis(_("Part type"), "category"),
        Axis(_("Failures per part and 1,000 h")),
        note=note,
    )
    for name in machines.nlargest(_MOST_SERIES, "running_h")["series"]:
        rate = parts[parts["series"] == name].set_index("part")["with_replacements_per_1000h"]
        chart.add(name or _("No series"), "bar", names, rate.reindex(names))
    return chart


def _add_mean(chart: Chart, name: str, curve: Frame[MeanFailures]) -> None:
    chart.add(name, "line", curve["hours"], curve["mean_failures"])
    if len(bounded := curve.dropna()):
        chart.add(_("95% band"), "band", bounded["hours"], bounded["high"])
        chart.add(_("95% band, lower edge"), "edge", bounded["hours"], bounded["low"])
