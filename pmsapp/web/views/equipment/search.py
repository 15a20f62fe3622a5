"""One search box for the equipment, serial numbers and the logbook."""

from dataclasses import dataclass

import pandas as pd
from flask import Blueprint, request

from pmsapp.cache import fleet_views
from pmsapp.core.rows import Row
from pmsapp.fleet.search import FoundJob, search_register
from pmsapp.fleet.serials import Fitting, in_time_order
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import FAILURES, WORK
from pmsapp.register.rows import EngineRow, PartRow, ShipRow
from pmsapp.web.access import Need, allow
from pmsapp.web.page import current_page

blueprint = Blueprint("search", __name__)

_LISTED = 25


@dataclass(frozen=True)
class Matches:
    first: list[Row]
    count: int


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
        found={
            "ships": _matches(ShipRow, found.ships),
            "engines": _matches(EngineRow, found.engines),
            "parts": _matches(PartRow, found.parts),
            "jobs": _matches(FoundJob, found.jobs),
            "serials": _matches(Fitting, found.serials),
        },
        failures=failures,
        work=work,
        most=_LISTED,
    )


def _matches(row: type[Row], found: pd.DataFrame) -> Matches:
    return Matches(row.rows(found.head(_LISTED)), len(found))
