"""New entries from the office or a ship: running hours, and failure reports."""

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.core.errors import PmsError, Remark
from pmsapp.i18n import words
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import FAILURES, HOURS, STOCK
from pmsapp.web import inputs
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form, warnings_of
from pmsapp.web.page import current_page, row_of, with_ids
from pmsapp.web.views.logbook.entry_fields import entry_sections
from pmsapp.web.views.logbook.new_entries import save_entries

blueprint = Blueprint("reports", __name__)

_FOR_A_SHIP = {HOURS.name: ".hours", STOCK.name: "counting.stock"}
_PER_ENGINE = ("hours", "cold_starts", "warm_starts", "reversals", "replaced_meter_h")
_NO_POSITION = (
    "The report has no position, so it restarts no job. Correct it if you know which one failed."
)


@blueprint.get("/logbook/<any(hours, failures, measurements, stock):table>/new")
@allow(Need.LOG)
def choose(table: str) -> ResponseReturnValue:
    """Which ship, and for a failure or a measurement which engine."""
    current = current_page()
    ship_id = current.ship_id or (current.ships[0]["id"] if len(current.ships) == 1 else None)
    if ship_id and table in _FOR_A_SHIP:
        return redirect(url_for(_FOR_A_SHIP[table], ship_id=ship_id))
    engines = current.register.in_service(current.today).engines
    return current.render(
        "logbook/choose.html",
        table=table,
        ship_id=ship_id,
        engines=with_ids(engines[engines["ship_id"] == ship_id]),
    )


@blueprint.route("/ships/<id:ship_id>/hours", methods=["GET", "POST"])
@allow(Need.LOG)
def hours(ship_id: int) -> ResponseReturnValue:
    current = current_page()
    ship = row_of(current.register.ships, ship_id)
    form = Form({"date": current.today.isoformat()})
    serving = current.register.in_service(current.today).engines.index
    # One that was retired after the form was opened keeps what was typed for it.
    names = {
        engine["id"]: engine["engine"]
        for engine in with_ids(current.register.engines)
        if engine["ship_id"] == ship_id
        and (engine["id"] in serving or form[f"hours-{engine['id']}"])
    }

    def save(session: Session) -> Done:
        rows = {}
        for id_, name in names.items():
            said = {column: form[f"{column}-{id_}"] for column in _PER_ENGINE}
            if any(text.strip() for text in said.values()):
                place = {"ship": ship["ship"], "engine": name, "id": form.entry_id(str(id_))}
                rows[id_] = said | place | {"date": form["date"]}
        if not rows:
            raise PmsError("Enter the hours of at least one engine.")
        summary = save_entries(session, form, HOURS, rows, map(str, names))
        message = f"The hours of {words.count(len(rows), 'engine')} are saved."
        return Done(url_for(".hours", ship_id=ship_id), message, warnings_of(summary, names))

    def field_of(remark: Remark) -> str | None:
        if remark.column in _PER_ENGINE:
            return f"{remark.column}-{remark.row}"
        return "date" if remark.column == "date" else None

    return form.attempt(save, field_of) or form.show(
        "logbook/hours.html",
        ship=ship,
        engines=names,
        fields=inputs.inputs_of(HOURS),
        meters=browsing.last_readings(current.session, list(names)),
    )


@blueprint.route("/engines/<id:engine_id>/failure", methods=["GET", "POST"])
@allow(Need.LOG)
def failure(engine_id: int) -> ResponseReturnValue:
    current = current_page()
    engine = row_of(current.register.engines, engine_id)
    sections = entry_sections(current.register, FAILURES, engine_id, {})
    given = {name: request.args.get(name, "") for name in ("part", "position")}
    form = Form(inputs.defaults(FAILURES) | given | {"date": current.today.isoformat()})
    components = current.register.components
    quantities = components.loc[components["engine_id"] == engine_id, "part_id"].value_counts()

    def save(session: Session) -> Done:
        place = {"ship": engine["ship"], "engine": engine["engine"], "id": form.entry_id()}
        row = form.row(inputs.flatten(sections)) | place
        summary = save_entries(session, form, FAILURES, {0: row}, [""])
        warnings = warnings_of(summary)
        saved = summary.batches[0].rows
        if (saved["position"].isna() & saved["part_id"].map(quantities).gt(1)).any():
            warnings.append(_NO_POSITION)
        url = url_for("logbook.entry", table=FAILURES.name, origin=place["id"])
        return Done(url, "The failure is reported.", warnings)

    if response := form.attempt(save):
        return response
    lead = ""
    if meter := browsing.last_readings(current.session, [engine_id]).get(engine_id):
        lead = f"Its meter showed {words.hours(meter['hours'])} on {meter['date']}."
    return form.show(
        "form.html",
        title=f"Report a failure: {engine['ship']}, {engine['engine']}",
        lead=lead
        if len(quantities)
        else "This engine's model has no part types yet. Add them first.",
        sections=sections,
        button="Report",
        cancel=url_for("fleet.engine", engine_id=engine_id),
    )
