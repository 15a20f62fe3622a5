"""The schedule as a file, under the filters of the page that asks for it."""

from flask import Blueprint, Response, request

from pmsapp.api.exporting import download
from pmsapp.due.lines import VIEWS
from pmsapp.exports.schedule.files import FORMATS
from pmsapp.exports.schedule.period import choose_period
from pmsapp.exports.schedule.plan import Wanted, current_plan
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.page import chosen, current_page
from pmsapp.web.views.due.listing import day_in_query

blueprint = Blueprint("exporting", __name__)


@blueprint.get("/due/export")
@allow(Need.READ)
def schedule() -> Response:
    current = current_page()
    format_ = chosen("format", tuple(FORMATS))
    period = choose_period(current.today, day_in_query("from"), day_in_query("to"))
    ship, engine = current.ship, request.args.get("engine") or None
    engines = current.of_ship(current.register.engines)
    if (engine_id := query_id("engine_id")) and engine_id in engines.index:
        ship, engine = engines["ship"][engine_id], engines["engine"][engine_id]
    status = chosen("status", VIEWS) if request.args.get("status") else "all"
    text, vital = request.args.get("q", ""), bool(request.args.get("vital"))
    wanted = Wanted(ship, engine, status, text, vital)
    plan = current_plan(current.cached, wanted, period)
    return download(plan, format_)
