"""What the crew can restore, and what the inspections catch."""

from typing import Any

import pandas as pd
from flask import Blueprint

from pmsapp.core.frames import Record, records
from pmsapp.studies.inspections import inspection_stages
from pmsapp.studies.restoration import restoration_study
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page, row_of
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("restoration", __name__, url_prefix="/restoration")

_MOST_BARS = 12
_DOWN = Axis("Hours down per 1,000 h")


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    engines = current.of_ship(current.studies.of(restoration_study).engines)
    engines = engines.sort_values("availability", kind="stable")
    worst = engines.dropna(subset="availability").head(_MOST_BARS)
    names = worst["engine"] if current.ship else worst["ship"] + ", " + worst["engine"]
    chart = Chart("The engines that are down longest", Axis("Engine", "category"), _DOWN)
    chart.add("Down after failures", "bar", names, 1000 * worst["down_per_h"])
    return current.render(
        "restoration/list.html", paged=page_of_frame(engines), worst=records(worst), chart=chart
    )


@blueprint.get("/<id:engine_id>")
@allow(Need.READ)
def engine(engine_id: int) -> str:
    current = current_page()
    study = current.studies.of(restoration_study)
    whole, parts, stages = (
        frame[frame["engine_id"] == engine_id]
        for frame in (study.engines, study.parts, current.studies.of(inspection_stages))
    )
    return current.render(
        "restoration/engine.html",
        engine=row_of(current.register.engines, engine_id),
        whole=next(iter(records(whole)), None),
        tree=_tree(records(parts)),
        stages=records(stages),
        down_chart=_down_chart(parts),
        stage_chart=_stage_chart(stages),
    )


def _tree(parts: list[Record]) -> list[Record]:
    """Each assembly before the parts under it."""
    ids = {part["part_id"] for part in parts}
    under: dict[Any, list[Record]] = {}
    for part in parts:
        under.setdefault(part["parent_id"] if part["parent_id"] in ids else None, []).append(part)
    ordered, waiting = [], [(part, 0) for part in reversed(under.get(None, []))]
    while waiting:
        part, depth = waiting.pop()
        ordered.append(part | {"depth": depth, "assembly": part["part_id"] in under})
        waiting += [(child, depth + 1) for child in reversed(under.get(part["part_id"], []))]
    return ordered


def _down_chart(parts: pd.DataFrame) -> Chart | None:
    worst = parts[parts["down_per_1000h"] > 0].nlargest(_MOST_BARS, "down_per_1000h")
    chart = Chart("Where the time goes", Axis("Part", "category"), _DOWN)
    chart.add("As it is", "bar", worst["part"], worst["down_per_1000h"])
    if worst["saved_per_1000h"].notna().any():
        left = worst["down_per_1000h"] - worst["saved_per_1000h"]
        chart.add("If the crew could restore it", "bar", worst["part"], left)
    return chart if len(worst) else None


def _stage_chart(stages: pd.DataFrame) -> Chart | None:
    rated = stages.dropna(subset="rate_per_1000h")
    names = rated["job"].astype(object).fillna(rated["part"] + ": not seen")
    chart = Chart("What each inspection adds", Axis("Job", "category"), Axis("Faults per 1,000 h"))
    chart.add("Faults", "bar", names, rated["rate_per_1000h"])
    return chart if len(rated) else None
