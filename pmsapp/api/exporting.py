"""The schedule as a file."""

import io

from flask import Blueprint, Response, send_file

from pmsapp.api import shapes
from pmsapp.api.bodies import read_query
from pmsapp.api.caller import cached_on, reader
from pmsapp.api.description import described, gives
from pmsapp.exports.schedule.files import FORMATS, file_name
from pmsapp.exports.schedule.period import choose_period
from pmsapp.exports.schedule.plan import Plan, Wanted, current_plan

blueprint = Blueprint("exporting", __name__)


@blueprint.get("/export/schedule")
@described("export_schedule", gives(shapes.PlannedJobs), query=shapes.ExportQuery)
def schedule() -> Response:
    """Export the planned work, with recurring jobs projected forward.

    The bearer may also be a calendar feed's key, which can be for the whole fleet.
    """
    query, who = read_query(shapes.ExportQuery), reader()
    period = choose_period(who.today, query.start, query.to, query.months)
    ship = who.ship or query.ship or None
    wanted = Wanted(ship, query.engine or None, query.status, query.q, query.vital)
    with cached_on(who.today) as cached:
        plan = current_plan(cached, wanted, period)
    return download(plan, query.format)


def download(plan: Plan, format_: str) -> Response:
    kind = FORMATS[format_]
    return attachment(kind.render(plan), kind.media_type, file_name(plan, format_))


def attachment(content: bytes, media_type: str, name: str) -> Response:
    # No ranges: each answer is made afresh, so parts of two would not fit together.
    response = send_file(io.BytesIO(content), media_type, True, name, conditional=False)
    response.direct_passthrough = False
    response.headers["Cache-Control"] = "no-store"
    return response
