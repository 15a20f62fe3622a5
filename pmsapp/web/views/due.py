"""The due list."""

from datetime import date

from flask import Blueprint, request

from pmsapp.errors import PmsError
from pmsapp.exchange.schedule.period import choose_period
from pmsapp.frames import Record
from pmsapp.planning.due import describe_stale, due_work
from pmsapp.planning.due_lines import SORTS, VIEWS, DueFilter, group_positions, in_view, sort_lines
from pmsapp.planning.fleet import Fleet
from pmsapp.planning.hindsight import fleet_on
from pmsapp.planning.stock_shortfalls import Shortfalls, on_positions, shortfalls
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.page import Page, chosen, current_page, with_ids
from pmsapp.web.paging import page_of_frame
from pmsapp.web.views.spares import stock_of

blueprint = Blueprint("due", __name__)

_LINES_PER_PAGE = 100


@blueprint.get("/due")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    view = chosen("status", VIEWS)
    order = chosen("sort", (*SORTS, *(f"-{name}" for name in SORTS)))
    fleet, as_of = current.picture.fleet, _past_day(current)
    items = due_work(fleet_on(fleet, as_of)) if as_of else current.picture.due
    engines = current.of_ship(fleet.in_service.engines)
    engine_id = query_id("engine_id")
    wanted = DueFilter(
        # An engine left over from the ship chosen before is dropped.
        engine_id if engine_id in engines.index else None,
        request.args.get("q", ""),
        bool(request.args.get("vital")),
    )
    lines = group_positions(wanted.apply(current.of_ship(items)))
    listed = sort_lines(in_view(lines, view), order.lstrip("-"), descending=order[0] == "-")
    return current.render(
        "due/list.html",
        view=view,
        order=order,
        as_of=as_of,
        wanted=wanted,
        period=choose_period(current.today),
        engines=with_ids(engines[["engine"]]) if current.ship else [],
        counts={name: len(in_view(lines, name)) for name in VIEWS},
        paged=page_of_frame(listed, _LINES_PER_PAGE),
        has_jobs=len(current.of_ship(items)) > 0,
        stale=[] if as_of else describe_stale(fleet, current.ship),
    )


@blueprint.app_template_global()
def spares_short(line: Record, positions: list[int]) -> list[Record]:
    """What today's stock lacks for these positions of a job."""
    found = current_page().picture.study(_shortfalls)
    return on_positions(found, line["engine_id"], line["job_id"], positions)


def _shortfalls(fleet: Fleet) -> Shortfalls:
    current = current_page()
    return shortfalls(fleet, current.picture.due, stock_of(current))


def _past_day(current: Page) -> date | None:
    day = day_in_query("as_of")
    return day if day and day < current.today else None


def day_in_query(name: str) -> date | None:
    if not (typed := request.args.get(name)):
        return None
    try:
        return date.fromisoformat(typed)
    except ValueError:
        raise PmsError(f"'{typed}' is not a date. Write it as in 2025-11-03.") from None
