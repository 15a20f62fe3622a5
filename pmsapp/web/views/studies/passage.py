"""Voyage risk: the coming passage of a ship or of each, and an engine's clear passages."""

import pandas as pd
from flask import Blueprint, request

from pmsapp.cache.studies import studies_now
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record, records
from pmsapp.due.items import describe_stale
from pmsapp.risk.passages import (
    clear_passage_distribution,
    engine_passages,
    part_passages,
    part_rates,
)
from pmsapp.risk.voyage import Voyage, engine_risks, part_risks, plan_voyage, ship_risks
from pmsapp.risk.voyage_jobs import due_on_passage, jobs_in_port, undated_jobs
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
_CHANCE = Axis("Chance of a stop at sea, %")


@blueprint.get("")
@allow(Need.READ)
def page() -> tuple[str, int]:
    current = current_page()
    template = "passage/ship.html" if current.ship else "passage/fleet.html"
    start = studies_now(current.cached).of(departure)
    try:
        voyage = plan_voyage(current.cached.fleet, start, _typed_hours(), current.ship_id)
    except PmsError as error:
        return current.render(template, error=str(error)), 400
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
        return current.render("passage/engine.html", error=str(error), **about), 400
    part = parts[parts["part_id"] == query_id("part_id")]
    shown = part if len(part) else whole
    return current.render(
        "passage/engine.html",
        error=None,
        whole=_first(whole),
        part=_first(part),
        rows=records(parts.sort_values("rate", ascending=False)),
        chart=_distribution(shown, f"One {part['part'].iloc[0]}" if len(part) else "The engine"),
        **about,
    ), 200


def _typed_hours() -> float | None:
    if not (typed := request.args.get("hours", "").strip()):
        return None
    return plain_number(typed, "the hours as a plain number, such as 240 or 8000")


def _every_ship(voyage: Voyage) -> dict[str, object]:
    ships = ship_risks(voyage)
    return {
        "worst": _first(ships),
        "paged": page_of_frame(ships),
        "chart": _bars("By ship", "Ship", ships["ship"], ships["p_stop"]),
    }


def _one_ship(current: Page, voyage: Voyage) -> dict[str, object]:
    fleet, items = current.cached.fleet, current.due
    parts, due = part_risks(voyage), due_on_passage(fleet, voyage, items)
    names = parts["part"] + ", " + parts["engine"]
    left_out = parts[parts["left_out"]].groupby(["note", "part"])["engine"].agg(list)
    return {
        "ship": _first(ship_risks(voyage)),
        "stale": describe_stale(fleet, current.ship),
        "worst": _first(parts),
        "chart": _bars("Where the risk lies", "Part", names, parts["p_stop"]),
        "engines": records(engine_risks(voyage)),
        "jobs": records(jobs_in_port(fleet, voyage, items, _MOST_JOBS)),
        "paged": page_of_frame(due),
        "due_already": int(due["before_sailing"].sum()),
        "undated": undated_jobs(voyage, items),
        "left_out": records(left_out.reset_index()),
    }


def _first(frame: pd.DataFrame) -> Record | None:
    return next(iter(records(frame.head(1))), None)


def _bars(
    title: str, noun: str, names: "pd.Series[str]", chances: "pd.Series[float]"
) -> Chart | None:
    """The chances are in falling order."""
    bars = chances[chances > 0]
    if bars.empty:
        return None
    note = f"The {_MOST_BARS} largest of {len(bars)}." if len(bars) > _MOST_BARS else ""
    bars = bars.head(_MOST_BARS)
    chart = Chart(title, Axis(noun, "category"), _CHANCE, note=note)
    chart.add("Chance, %", "bar", names[bars.index], 100 * bars)
    return chart


def _distribution(figures: pd.DataFrame, subject: str) -> Chart | None:
    counts = clear_passage_distribution(figures)
    if counts.empty:
        return None
    chart = Chart(
        f"{subject}: clear passages before the first failure",
        Axis("Clear passages", highest=max(float(counts["passages"].max()), 1)),
        Axis("Chance, %", highest=100),
    )
    chart.add("At least so many", "line", counts["passages"], 100 * counts["p_at_least"])
    chart.add("Exactly so many", "points", counts["passages"], 100 * counts["p_exactly"])
    return chart
