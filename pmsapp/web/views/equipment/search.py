"""One search box for the register, serial numbers and the logbook."""

from flask import Blueprint, request

from pmsapp.cache import fleet_views
from pmsapp.fleet.search import search_register
from pmsapp.fleet.serials import in_time_order
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import FAILURES, WORK
from pmsapp.web.access import Need, allow
from pmsapp.web.page import current_page, with_ids

blueprint = Blueprint("search", __name__)

_LISTED = 25


@blueprint.get("/search")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    typed = request.args.get("q", "").strip()
    serials = in_time_order(current.cached.of_ship(current.user.ship_id).rows(fleet_views.SERIALS))
    found = search_register(current.register, serials, typed)
    selection = browsing.Selection(current.ship_id, text=typed, withdrawn_too=False)
    failures, work = (
        browsing.fetch(current.session, browsing.latest_entries(table, selection).limit(_LISTED))
        if typed
        else []
        for table in (FAILURES, WORK)
    )
    return current.render(
        "search.html",
        typed=typed,
        found={subject: with_ids(rows.head(_LISTED)) for subject, rows in found.items()},
        counts={subject: len(rows) for subject, rows in found.items()},
        failures=failures,
        work=work,
        most=_LISTED,
    )
