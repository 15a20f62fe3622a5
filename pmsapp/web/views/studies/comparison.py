"""Ships against their sisters, series side by side, and engines that are getting worse."""

import pandas as pd
from flask import Blueprint

from pmsapp.core.frames import Record, records, rows, text
from pmsapp.i18n import words
from pmsapp.studies.comparison import Comparison
from pmsapp.studies.trend import FleetTrends
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page, row_of
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("comparison", __name__, url_prefix="/comparison")

_MOST_BARS = 12
# Bars come in three colours.
_MOST_SERIES = 3
_CLEAREST_FIRST = ["p_value", "failures"]
_HOURS = "Engine's running hours"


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
            paged=page_of_frame(ships),
            tested=int(ships["p_value"].notna().sum()),
            worse=records(ships[ships["worse"].eq(True)]),
            worse_parts=records(worse_parts),
            chart=_against_sisters("Ship", ships["ship"], ships),
        )
    # Several of her models may have a part of one name.
    in_full = text([f"{row.part}, {row.model}" for row in rows(parts)], parts.index)
    names = in_full.where(parts["part"].duplicated(keep=False), parts["part"])
    return current.render(
        "comparison/ship.html",
        totals=records(ships),
        models=records(current.of_ship(comparison.table("ship", "model"))),
        paged=page_of_frame(parts, 25),
        worse_parts=records(worse_parts),
        chart=_against_sisters("Part type", names, parts),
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
        frame[frame["model_id"] == model.get("model_id")].sort_values(
            ["at_sea", "failures"], ascending=False
        )
        for frame in (machines, parts)
    )
    return current.render(
        "comparison/series.html",
        models=models,
        model=model,
        machines=records(machines),
        rows=records(parts),
        chart=_by_series(machines, parts),
    )


@blueprint.get("/trend")
@allow(Need.READ)
def trend() -> str:
    current = current_page()
    trends = current.studies.of(FleetTrends)
    engines = current.of_ship(trends.engines).reset_index(names="engine_id")
    models, model = _models(engines)
    chart = None
    if model and (curve := trends.model_curve(model["model_id"]))["mean_failures"].gt(0).any():
        chart = Chart(
            f"Mean failures of an engine: {model['model']}",
            Axis(_HOURS),
            Axis("Failures so far"),
            note="From all engines of the model. A straight line is a steady rate; one that bends "
            "upwards shows a model that gets worse with age.",
        )
        _add_mean(chart, "Mean", curve)
    return current.render(
        "comparison/trend.html",
        models=models,
        model=model,
        paged=page_of_frame(engines, 25),
        tested=int(engines["laplace"].notna().sum()),
        worsening=records(engines[engines["worsening"].eq(True)]),
        chart=chart,
    )


@blueprint.get("/trend/<id:engine_id>")
@allow(Need.READ)
def engine(engine_id: int) -> str:
    current = current_page()
    trends = current.studies.of(FleetTrends)
    test = row_of(trends.engines, engine_id) if engine_id in trends.engines.index else None
    chart = None
    if test and test["failures"]:
        curves = trends.engine_curves(engine_id)
        chart = Chart(
            "Failures since the log began",
            Axis(_HOURS),
            Axis("Failures so far"),
            note="Steps that sag below the dashed line and then catch up show failures coming "
            "faster.",
        )
        chart.add("This engine", "step", curves.own["hours"], curves.own["failures"])
        chart.add("At a steady rate", "dashed", curves.steady["hours"], curves.steady["failures"])
        if len(curves.others):
            _add_mean(chart, "Mean of the model's other engines", curves.others)
    return current.render(
        "comparison/engine.html",
        engine=row_of(current.register.engines, engine_id),
        test=test,
        chart=chart,
    )


def _models(frame: pd.DataFrame) -> tuple[list[tuple[int, str]], Record]:
    """The choices, and the chosen one: at first that with the most failures. Empty if none."""
    failures = frame.groupby(["model", "model_id"], as_index=False)[["failures"]].sum()
    models, chosen_id = records(failures), query_id("model_id")
    # A change of ship keeps the model in the address, though she may not have it.
    model = max(models, key=lambda m: (m["model_id"] == chosen_id, m["failures"]), default={})
    return [(each["model_id"], each["model"]) for each in models], model


def _against_sisters(noun: str, names: "pd.Series[str]", table: pd.DataFrame) -> Chart | None:
    tested = table[table["p_value"].notna()]
    if tested.empty:
        return None
    shown = tested.head(_MOST_BARS)
    chart = Chart(
        "Failures, against the sisters' rates",
        Axis(noun, "category"),
        Axis("Failures"),
        note=f"The {_MOST_BARS} with the clearest excess." if len(tested) > _MOST_BARS else "",
    )
    chart.add("Logged", "bar", names[shown.index], shown["compared_failures"])
    chart.add("At her sisters' rates", "bar", names[shown.index], shown["expected_failures"])
    return chart


def _by_series(machines: pd.DataFrame, parts: pd.DataFrame) -> Chart | None:
    failures = parts[parts["failures"] > 0].groupby("part")["failures"].sum()
    names = failures.nlargest(_MOST_BARS).index
    if names.empty:
        return None
    note = words.sentences(
        f"The {_MOST_BARS} part types with the most failures."
        if len(failures) > _MOST_BARS
        else "",
        f"The {_MOST_SERIES} series with the most hours." if len(machines) > _MOST_SERIES else "",
    )
    chart = Chart(
        "Failure rate, with replacements",
        Axis("Part type", "category"),
        Axis("Failures per part and 1,000 h"),
        note=note,
    )
    for name in machines.nlargest(_MOST_SERIES, "running_h")["series"]:
        rate = parts[parts["series"] == name].set_index("part")["with_replacements_per_1000h"]
        chart.add(name or "No series", "bar", names, rate.reindex(names))
    return chart


def _add_mean(chart: Chart, name: str, curve: pd.DataFrame) -> None:
    chart.add(name, "line", curve["hours"], curve["mean_failures"])
    if len(bounded := curve.dropna()):
        chart.add("95% band", "band", bounded["hours"], bounded["high"])
        chart.add("95% band, lower edge", "edge", bounded["hours"], bounded["low"])
