"""What the crew can restore, and what the inspections catch."""

from typing import NamedTuple

from flask import Blueprint

from pmsapp.core.rows import Frame
from pmsapp.i18n.message import gettext as _
from pmsapp.studies.inspections import InspectionStage, inspection_stages
from pmsapp.studies.restoration import EngineRestoration, PartRestoration, restoration_study
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page, row_of
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("restoration", __name__, url_prefix="/restoration")

_MOST_BARS = 12


class Branch(NamedTuple):
    row: PartRestoration
    depth: int
    is_assembly: bool


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    engines = current.of_ship(current.studies.of(restoration_study).engines)
    engines = engines.sort_values("availability", kind="stable")
    worst = engines.dropna(subset="availability").head(_MOST_BARS)
    names = worst["engine"] if current.ship else worst["ship"] + ", " + worst["engine"]
    chart = Chart(
        _("The machines that are down longest"), Axis(_("Machine"), "category"), _down_axis()
    )
    chart.add(_("Down after failures"), "bar", names, 1000 * worst["down_per_h"])
    return current.render(
        "restoration/list.html",
        paged=page_of_frame(engines, row=EngineRestoration),
        worst=EngineRestoration.rows(worst),
        chart=chart,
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
        whole=next(iter(EngineRestoration.rows(whole)), None),
        tree=_tree(PartRestoration.rows(parts)),
        stages=InspectionStage.rows(stages),
        down_chart=_down_chart(parts),
        stage_chart=_stage_chart(stages),
    )


def _tree(parts: list[PartRestoration]) -> list[Branch]:
    """Each assembly before the parts under it."""
    ids = {part.part_id for part in parts}
    under: dict[int | None, list[PartRestoration]] = {}
    for part in parts:
        under.setdefault(part.parent_id if part.parent_id in ids else None, []).append(part)
    ordered, waiting = [], [(part, 0) for part in reversed(under.get(None, []))]
    while waiting:
        part, depth = waiting.pop()
        ordered.append(Branch(part, depth, part.part_id in under))
        waiting += [(child, depth + 1) for child in reversed(under.get(part.part_id, []))]
    return ordered


def _down_axis() -> Axis:
    return Axis(_("Hours down per 1,000 h"))


def _down_chart(parts: Frame[PartRestoration]) -> Chart | None:
    worst = parts[parts["down_per_1000h"] > 0].nlargest(_MOST_BARS, "down_per_1000h")
    chart = Chart(_("Where the time goes"), Axis(_("Part"), "category"), _down_axis())
    chart.add(_("As it is"), "bar", worst["part"], worst["down_per_1000h"])
    if worst["saved_per_1000h"].notna().any():
        left = worst["down_per_1000h"] - worst["saved_per_1000h"]
        chart.add(_("If the crew could restore it"), "bar", worst["part"], left)
    return chart if len(worst) else None


def _stage_chart(stages: Frame[InspectionStage]) -> Chart | None:
    rated = stages.dropna(subset="rate_per_1000h")
    names = [row.job or _("{part}: not seen", part=row.part) for row in InspectionStage.rows(rated)]
    chart = Chart(
        _("What each inspection adds"), Axis(_("Job"), "category"), Axis(_("Faults per 1,000 h"))
    )
    chart.add(_("Faults"), "bar", names, rated["rate_per_1000h"])
    return chart if len(rated) else None
