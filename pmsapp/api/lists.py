"""What a ship may read about herself, a page at a time."""

from collections.abc import Sequence
from urllib.parse import urlencode

from flask import Blueprint, request

from pmsapp.api import shapes
from pmsapp.api.bodies import Json, read_query
from pmsapp.api.caller import cached_on, caller
from pmsapp.api.description import described, gives
from pmsapp.cache import fleet_views
from pmsapp.core.frames import Record, records
from pmsapp.core.json_values import json_value
from pmsapp.due.results import due_records
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import FAILURES
from pmsapp.register.kept import kept_register
from pmsapp.register.outline import outline
from pmsapp.stock.shortfalls import by_item

blueprint = Blueprint("lists", __name__)


@blueprint.get("/due")
@described("list_due", gives(shapes.DuePage), query=shapes.DueQuery)
def due() -> Json:
    """List the due work."""
    query, who = read_query(shapes.DueQuery), caller()
    with cached_on(who.today) as cached:
        own = cached.of_ship(who.token.ship_id)
        items, short = fleet_views.due_list(own), by_item(own.rows(fleet_views.LACKING))
    listed = items if query.all else items[items["open"]]
    places = zip(listed["engine_id"], listed["job_id"], listed["position"], strict=True)
    results = [
        result | {"spares_short": short.get(place, [])}
        for result, place in zip(due_records(listed), places, strict=True)
    ]
    return _page_of(shapes.DuePage, query, results)


@blueprint.get("/failures")
@described("list_failures", gives(shapes.FailurePage), query=shapes.Paging)
def failures() -> Json:
    """List the failure reports, as corrected and without the withdrawn."""
    query, who = read_query(shapes.Paging), caller()
    selection = browsing.Selection(who.token.ship_id, withdrawn_too=False)
    reports = browsing.latest_entries(FAILURES, selection)
    with who.database.read() as session:
        total = browsing.count(session, reports)
        found = browsing.fetch(session, reports.offset(_first(query)).limit(query.per_page))
    items = [report | {"id": report["given_id"] or report["origin"]} for report in found]
    return _page(shapes.FailurePage, query, items, total)


@blueprint.get("/schedule")
@described("list_schedule", gives(shapes.SchedulePage), query=shapes.Paging)
def schedule() -> Json:
    """List the current interval of each job on each machine."""
    query, who = read_query(shapes.Paging), caller()
    with cached_on(who.today) as cached:
        plan = cached.of_ship(who.token.ship_id).fleet.plan
    plan = plan.rename(columns={"current_h": "interval_h"})
    return _page_of(shapes.SchedulePage, query, records(plan))


@blueprint.get("/register")
@described("list_register", gives(shapes.RegisterPage), query=shapes.Paging)
def register() -> Json:
    """List the machines, with the parts, positions and jobs that entries may name."""
    query, who = read_query(shapes.Paging), caller()
    with who.database.read() as session:
        engines = outline(kept_register(session).seen_from(who.token.ship_id), who.today)
    for part in (part for engine in engines for part in engine["parts"]):
        part["jobs"] = [job["job"] for job in part["jobs"]]
    return _page_of(shapes.RegisterPage, query, engines)


def _first(query: shapes.Paging) -> int:
    return (query.page - 1) * query.per_page


def _page_of(shape: type[shapes.Paged], query: shapes.Paging, items: Sequence[Record]) -> Json:
    return _page(shape, query, items[_first(query) :][: query.per_page], len(items))


def _page(
    shape: type[shapes.Paged], query: shapes.Paging, items: Sequence[Record], total: int
) -> Json:
    following = urlencode(request.args.to_dict() | {"page": query.page + 1})
    more = _first(query) + query.per_page < total
    page = {"items": items, "total": total, "page": query.page, "per_page": query.per_page}
    page["next"] = f"{request.script_root}{request.path}?{following}" if more else None
    return shape.model_validate(page).model_dump(mode="json", fallback=json_value)
