"""Voyage risk: the coming passage of a ship or of each, and a machine's clear passages."""

from typing import TypeVar

import pandas as pd
from flask import Blueprint, request

from pmsapp.cache.studies import studies_now
from pmsapp.core.errors import PmsError
from pmsapp.core.rows import Frame, Row
from pmsapp.due.items import describe_stale
from pmsapp.i18n.message import Message, Text
from pmsapp.i18n.message import gettext as _
from pmsapp.risk.passages import (
    EnginePassages,
    PartPassages,
    Passages,
    clear_passage_distribution,
    engine_passages,
    part_passages,
    part_rates,
)
from pmsapp.risk.voyage import (
    EngineRisk,
    PartRisk,
    ShipRisk,
    Voyage,
    engine_risks,
    part_risks,
    plan_voyage,
    ship_risks,
)
from pmsapp.risk.voyage_jobs import (
    DueOnPassage,
    JobInPort,
    due_on_passage,
    jobs_in_port,
    undated_jobs,
)
from pmsapp.risk.voyage_start import departure
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import Page, current_page, row_of
from pmsapp.web.paging import page_of_frame
from pmsapp.web.typed import plain_number

blueprint = Blueprint("passage", __name__, url_prefix="/due/passage")

_MOST_BARS = 12
_MOST_JOBS = 10
_USUAL_PERIOD_H = 8000
_Row = TypeVar("_Row", bound=Row)

ENTER_HOURS = Text("passage.enter_hours", "Enter the hours as a plain number, such as 240 or 8000.")


@blueprint.get("")
@allow(Need.READ)
def page() -> tuple[str, int]:
    current = current_page()
    template = "passage/ship.html" if current.ship else "passage/fleet.html"
    start = studies_now(current.cached).of(departure)
    try:
        voyage = plan_voyage(current.cached.fleet, start, _typed_hours(), current.ship_id)
    except PmsError as error:
        return current.render(template, error=error.message), 400
    content = _one_ship(current, voyage) if current.ship else _every_ship(voyage)
    return current.render(template, error=None, **content), 200


@blueprint.get("/engines/<id:engine_id>")
@allow(Need.READ)
def engine(engine_id: int) -> tuple[str, int]:
    current = current_page()
    about = {"engine": row_of(current.register.engines, engine_id), "usual_h": _USUAL_PERIOD_H}
    rates = studies_now(current.cached).of(part_rates)
    rates = rates[rates["engine_id"] == engine_id]
    try:
        typed_h = _typed_hours()
        period_h = _USUAL_PERIOD_H if typed_h is None else typed_h
        parts, whole = part_passages(rates, period_h), engine_passages(rates, period_h)
    except PmsError as error:
        return current.render("passage/engine.html", error=error.message, **about), 400
    part = parts[parts["part_id"] == query_id("part_id")]
    if len(part):
        title = _(
            "{part}: clear passages before the first failure of one part", part=part["part"].iloc[0]
        )
    else:
        title = _("Clear passages before the machine's first failure")
    return current.render(
        "passage/engine.html",
        error=None,
        whole=_first(EnginePassages, whole),
        part=_first(PartPassages, part),
        rows=PartPassages.rows(parts.sort_values("rate", ascending=False)),
        chart=_distribution(part if len(part) else whole, title),
        **about,
    ), 200


def _typed_hours() -> float | None:
    if not (typed := request.args.get("hours", "").strip()):
        return None
    return plain_number(typed, ENTER_HOURS())


def _every_ship(voyage: Voyage) -> dict[str, object]:
    ships = ship_risks(voyage)
    return {
        "worst": _first(ShipRisk, ships),
        "paged": page_of_frame(ships, row=ShipRisk),
        "chart": _bars(_("By ship"), _("Ship"), ships["ship"], ships["p_stop"]),
    }


def _one_ship(current: Page, voyage: Voyage) -> dict[str, object]:
    fleet, items = current.cached.fleet, current.due
    parts, due = part_risks(voyage), due_on_passage(fleet, voyage, items)
    names = parts["part"] + ", " + parts["engine"]
    return {
        "ship": _first(ShipRisk, ship_risks(voyage)),
        "stale": describe_stale(fleet, current.ship),
        "worst": _first(PartRisk, parts),
        "chart": _bars(_("Where the risk lies"), _("Part"), names, parts["p_stop"]),
        "engines": EngineRisk.rows(engine_risks(voyage)),
        "jobs": JobInPort.rows(jobs_in_port(fleet, voyage, items, _MOST_JOBS)),
        "paged": page_of_frame(due, row=DueOnPassage),
        "due_already": int(due["before_sailing"].sum()),
        "undated": undated_jobs(voyage, items),
        "left_out": _left_out(parts),
    }


def _left_out(parts: Frame[PartRisk]) -> dict[Message, dict[str, list[str]]]:
    """Return the names of the machines, by the reason and the part."""
    found: dict[Message, dict[str, list[str]]] = {}
    for row in PartRisk.rows(parts[parts["left_out"]].sort_values("part", kind="stable")):
        found.setdefault(row.note, {}).setdefault(row.part, []).append(row.engine)
    return found


def _first(row: type[_Row], frame: Frame[_Row]) -> _Row | None:
    return next(iter(row.rows(frame.head(1))), None)


def _bars(
    title: str, label: str, names: "pd.Series[str]", chances: "pd.Series[float]"
) -> Chart | None:
    """The chances are in falling order."""
    bars = chances[chances > 0]
    if bars.empty:
        return None
    note = ""
    if len(bars) > _MOST_BARS:
        note = _(
            "The chart shows the {count} largest of {total}.", count=_MOST_BARS, total=len(bars)
        )
    bars = bars.head(_MOST_BARS)
    chart = Chart(title, Axis(label, "category"), Axis(_("Chance of a stop at sea, %")), note=note)
    chart.add(_("Chance, %"), "bar", names[bars.index], 100 * bars)
    return chart


def _distribution(figures: Frame[Passages], title: str) -> Chart | None:
    counts = clear_passage_distribution(figures)
    if counts.empty:
        return None
    chart = Chart(
        title,
        Axis(_("Clear passages"), highest=max(float(counts["passages"].max()), 1)),
        Axis(_("Chance, %"), highest=100),
    )
    chart.add(_("At least so many"), "line", counts["passages"], 100 * counts["p_at_least"])
    chart.add(_("Exactly so many"), "points", counts["passages"], 100 * counts["p_exactly"])
    return chart
