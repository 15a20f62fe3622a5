"""The due list."""

from datetime import date

from flask import Blueprint, request

from pmsapp.errors import PmsError
from pmsapp.exchange.schedule.period import choose_period
from pmsapp.planning.due import describe_stale, due_work
from pmsapp.planning.due_lines import SORTS, VIEWS, DueFilter, group_positions, in_view, sort_lines
from pmsapp.planning.hindsight import fleet_on
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.page import Page, chosen, current_page, with_ids
from pmsapp.web.paging import page_of_frame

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
