"""The PDF reports: a ship's maintenance record, and the case for changing an interval."""

from flask import Blueprint, Response, request

from pmsapp.advice.interval_case import INTERVAL, interval_case
from pmsapp.api.exporting import attachment
from pmsapp.core.errors import InputError, PmsError
from pmsapp.core.fields import Field, Kind, yes_no
from pmsapp.core.frames import Record
from pmsapp.core.names import for_file_name
from pmsapp.exports.labels import LABELLED
from pmsapp.exports.papers.case import case_name, case_pdf
from pmsapp.exports.papers.record import record_name, record_pdf
from pmsapp.fleet.period import past_period
from pmsapp.i18n.message import phrase, sentences
from pmsapp.register.policy import is_simulated
from pmsapp.saving.typed import read_values
from pmsapp.studies.ship_record import ship_record
from pmsapp.web.access import Need, allow
from pmsapp.web.page import current_page
from pmsapp.web.views.advice.schedules import job_of

blueprint = Blueprint("papers", __name__)

YEAR = Field("year", Kind.WHOLE, label=phrase("Year"))
_PERIOD = (
    YEAR,
    Field("first", Kind.DATE, label=phrase("From")),
    Field("last", Kind.DATE, label=phrase("To")),
)
_MONEY = yes_no("money", label=phrase("Show sums of money"))
_LONGEST_NAME = 100


@blueprint.get("/ships/<id:ship_id>/record.pdf")
@allow(Need.READ)
def record(ship_id: int) -> Response:
    current, asked = current_page(), _asked(*_PERIOD)
    year = None if asked["year"] is None else int(asked["year"])
    period = past_period(current.today, year, asked["first"], asked["last"])
    facts = ship_record(current.session, current.register, ship_id, period, current.today)
    pdf = record_pdf(facts, simulated=is_simulated(current.session))
    return _download(pdf, record_name(facts))


# It names the sister ships and lists their failures, so it is the office's.
@blueprint.get("/schedules/<id:engine_id>/<id:job_id>/case.pdf")
@allow(Need.OFFICE)
def case(engine_id: int, job_id: int) -> Response:
    current, asked = current_page(), _asked(INTERVAL, _MONEY)
    job_of(current, engine_id, job_id)
    session, fleet = current.session, current.cached.fleet
    facts = interval_case(session, fleet, engine_id, job_id, asked[INTERVAL.name])
    pdf = case_pdf(facts, current.today, money=asked["money"], simulated=is_simulated(session))
    return _download(pdf, case_name(facts))


def _asked(*fields: Field) -> Record:
    try:
        return read_values(fields, request.args)
    except InputError as error:
        named = {spec.name: spec.label for spec in fields}
        faults = (
            LABELLED(label=named[each.column or ""], value=each.text) for each in error.errors
        )
        raise PmsError(sentences(*faults)) from error


def _download(pdf: bytes, name: str) -> Response:
    return attachment(pdf, "application/pdf", f"{for_file_name(name, _LONGEST_NAME)}.pdf")
