"""The due list."""

from dataclasses import replace
from datetime import date

from flask import Blueprint, request

from pmsapp.cache import fleet_views
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record
from pmsapp.core.rows import Frame
from pmsapp.due.hindsight import fleet_on
from pmsapp.due.items import DueItem, due_work, stale_ships
from pmsapp.due.lines import (
    CHOSEN_BY,
    SORTS,
    VIEWS,
    DueFilter,
    DueLine,
    group_positions,
    in_view,
    sort_lines,
    view_counts,
)
from pmsapp.exports.schedule.period import choose_period
from pmsapp.i18n.message import Text
from pmsapp.stock.shortfalls import by_item, on_positions
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.page import Page, chosen, current_page, with_ids
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("due", __name__)

_LINES_PER_PAGE = 100

NOT_A_DATE = Text("due_list.not_a_date", "'{typed}' is not a date. Write it as in 2025-11-03.")


@blueprint.get("/due")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    view = chosen("status", VIEWS)
    order = chosen("sort", (*SORTS, *(f"-{name}" for name in SORTS)))
    as_of, engines = _past_day(current), current.rows(fleet_views.ENGINES)
    lines = _lines_on(current, as_of) if as_of else current.rows(fleet_views.LINES)
    serving = engines.loc[engines["serving"], ["engine_id", "engine"]].set_index("engine_id")
    engine_id = query_id("engine_id")
    wanted = DueFilter(
        # A machine left over from the ship chosen before is dropped.
        engine_id if engine_id in serving.index else None,
        request.args.get("q", ""),
        bool(request.args.get("vital")),
    )
    found = wanted.apply(lines[CHOSEN_BY])
    listed = sort_lines(in_view(found, view), order.lstrip("-"), descending=order[0] == "-")
    return current.render(
        "due/list.html",
        view=view,
        order=order,
        as_of=as_of,
        wanted=wanted,
        period=choose_period(current.today),
        engines=with_ids(serving) if current.ship else [],
        counts=view_counts(found),
        paged=page_of_frame(lines, _LINES_PER_PAGE, listed.index, row=DueLine),
        has_jobs=len(lines) > 0,
        stale=[] if as_of else [ship["sentence"] for ship in stale_ships(engines)],
    )


@blueprint.app_template_global()
def spares_short(line: DueLine | DueItem, positions: list[int]) -> list[Record]:
    """Return what today's stock lacks for these positions of a job."""
    current = current_page()
    cached = current.cached.of_ship(current.ship_id)
    found = cached.once(by_item, lambda: by_item(cached.rows(fleet_views.LACKING)))
    return on_positions(found, line.engine_id, line.job_id, positions)


def _lines_on(current: Page, day: date) -> Frame[DueLine]:
    whole, cached = current.cached, current.cached.of_ship(current.ship_id)
    fleet = whole.fleet if cached is whole else replace(cached.fleet, wear_pool=whole.fleet)
    return group_positions(due_work(fleet_on(fleet, day)))


def _past_day(current: Page) -> date | None:
    day = day_in_query("as_of")
    return day if day and day < current.today else None


def day_in_query(name: str) -> date | None:
    if not (typed := request.args.get(name)):
        return None
    try:
        return date.fromisoformat(typed)
    except ValueError:
        raise PmsError(NOT_A_DATE(typed=typed)) from None
