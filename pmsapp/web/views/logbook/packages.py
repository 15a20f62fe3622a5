"""Packages between the office and the ships' own copies."""

import io
from collections.abc import Callable

from flask import Blueprint, request, send_file
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.cache import fleet_views
from pmsapp.core.errors import DatabaseUnavailableError, FieldError, PmsError
from pmsapp.sync import envelope, packing, unpacking
from pmsapp.sync.links import CHANNEL, find_exchanges, standings
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Form
from pmsapp.web.inputs import Input, options
from pmsapp.web.page import current_page

blueprint = Blueprint("packages", __name__, url_prefix="/packages")


@blueprint.route("", methods=["GET", "POST"])
@allow(Need.OFFICE, on_board=Need.LOG)
def page() -> ResponseReturnValue:
    form = Form()
    return _show(form, _unpack_all(form) if form.sent else [])


@blueprint.post("/ships/<id:ship_id>")
@allow(Need.OFFICE, on_board=Need.LOG)
def pack(ship_id: int) -> ResponseReturnValue:
    current, form = current_page(), Form()
    ship = str(current.register.ships["ship"][ship_id])

    def make(session: Session) -> packing.Packed:
        (exchange,) = find_exchanges(session, ship)
        return packing.pack(session, exchange, current.submission(), photos=not form["no_photos"])

    return _download(form, make)


@blueprint.post("/enrol")
@allow(Need.ADMIN, on_board=Need.NOBODY)
def enrol() -> ResponseReturnValue:
    current, form = current_page(), Form()

    def make(session: Session) -> packing.Packed:
        if not form["ship"]:
            raise FieldError("ship", "Choose the ship.")
        actor = current.submission()
        return packing.enrol(session, form["ship"], actor, replace=bool(form["replace"]))

    return _download(form, make)


def _download(form: Form, make: Callable[[Session], packing.Packed]) -> ResponseReturnValue:
    try:
        with current_page().write() as session:
            packed = make(session)
    except PmsError as error:
        form.refuse(error)
        return _show(form, [])
    response = send_file(
        io.BytesIO(packed.data), "application/octet-stream", True, download_name=packed.name
    )
    response.headers["Cache-Control"] = "no-store"
    return response


def _unpack_all(form: Form) -> list[unpacking.Unpacked]:
    current, readable, results = current_page(), [], []
    uploads = list(filter(None, request.files.getlist("files")))
    if not uploads:
        form.refuse(PmsError("Choose one or more package files."))
    for upload in uploads:
        try:
            readable.append((upload.filename, envelope.read_sealed(upload.read())))
        except envelope.PackageError as error:
            form.refuse(PmsError(f"{upload.filename} is refused. {error}"))
    actor, may_start = current.submission(channel=CHANNEL), current.user.role == "admin"
    current.close()
    for name, sealed in sorted(readable, key=lambda found: found[1].header.turn):
        try:
            if sealed.header.key and not may_start:
                raise envelope.PackageError("It is a start file, which only an admin may unpack.")
            replace = bool(form["new_key"])
            results.append(
                unpacking.unpack(current.database, sealed, actor, current.today, replace=replace)
            )
        except envelope.PackageError as error:
            mend = " Then tick the box." if isinstance(error, unpacking.NewKeyError) else ""
            form.refuse(PmsError(f"{name} is refused. {error}{mend}"))
        except DatabaseUnavailableError as error:
            form.refuse(error)
    return results


def _show(form: Form, results: list[unpacking.Unpacked]) -> tuple[str, int]:
    current = current_page()
    links = standings(current.session)
    ship_ids = {result.ship_id for result in results}
    found = fleet_views.disagreements(current.cached.of_ships(ship_ids)) if results else []
    ships = options(ship["ship"] for ship in current.ships)
    return form.show(
        "logbook/packages.html",
        links=links,
        own=next((link for link in links if link.on_board), None),
        results=results,
        disagreements=sum(case.ship_id in ship_ids for case in found),
        ship_field=Input("ship", "Ship", "select", required=True, options=ships),
    )
