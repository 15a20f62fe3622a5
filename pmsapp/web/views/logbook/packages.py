"""Packages between the office and the ships' own copies."""

import io
from collections.abc import Callable

from flask import Blueprint, request, send_file
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.cache import fleet_views
from pmsapp.core.errors import DatabaseUnavailableError, FieldError, PmsError
from pmsapp.i18n.message import Text, phrase, sentences
from pmsapp.sync import envelope, formats, messages, packing, unpacking
from pmsapp.sync.held_back import HeldBack, held_back
from pmsapp.sync.links import CHANNEL, find_exchanges, standings
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import CHOOSE_SHIP, Form
from pmsapp.web.inputs import Input, options
from pmsapp.web.page import current_page

blueprint = Blueprint("packages", __name__, url_prefix="/packages")

CHOOSE_FILES = Text("packages.choose_files", "Choose one or more package files.")
ADMIN_ONLY = Text("packages.admin_only", "It is a start file, which only an admin may unpack.")
TICK_THE_BOX = Text("packages.tick_the_box", "To go ahead, tick the box.")

_MOST_COMPARED = 5
"""Comparing a ship's due points takes about as long as a page may. Further ships get a link."""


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
            raise FieldError("ship", CHOOSE_SHIP())
        # The service refuses 0, as it does any number that is no format.
        number = _format_numbers().get(form["format"], 0) if form["format"] else None
        actor, replace = current.submission(), bool(form["replace"])
        return packing.enrol(
            session, form["ship"], actor, actor.today, replace=replace, format_number=number
        )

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
        form.refuse(PmsError(CHOOSE_FILES()))
    for upload in uploads:
        try:
            readable.append((upload.filename, envelope.read_sealed(upload.read())))
        except envelope.PackageError as error:
            form.refuse(PmsError(messages.REFUSED(file=upload.filename, cause=error.message)))
    actor, may_start = current.submission(channel=CHANNEL), current.user.role == "admin"
    current.close()
    for name, sealed in sorted(readable, key=lambda found: found[1].header.turn):
        try:
            if sealed.header.key and not may_start:
                raise envelope.PackageError(ADMIN_ONLY())
            replace = bool(form["new_key"])
            results.append(
                unpacking.unpack(current.database, sealed, actor, current.today, replace=replace)
            )
        except envelope.PackageError as error:
            fix = TICK_THE_BOX() if isinstance(error, unpacking.NewKeyError) else None
            form.refuse(PmsError(messages.REFUSED(file=name, cause=sentences(error.message, fix))))
        except DatabaseUnavailableError as error:
            form.refuse(error)
    return results


def _format_numbers() -> dict[str, int]:
    return {str(number): number for number in range(1, formats.newest().number + 1)}


def _held_back() -> dict[int, HeldBack]:
    """By ship, for the first few that run an older release, or for the one that was asked for."""
    current, newest = current_page(), formats.newest().number
    asked = request.args.get("held_back", type=int)
    older = [
        exchange
        for exchange in find_exchanges(current.session)
        if exchange.format.number < newest
        and (exchange.link.ship_id == asked if asked else exchange.is_live(current.today))
    ]
    return {
        exchange.link.ship_id: held_back(current.session, exchange, current.today)
        for exchange in older[:_MOST_COMPARED]
    }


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
        newest_format=formats.newest().number,
        held_back=_held_back(),
        ship_field=Input("ship", phrase("Ship"), "select", required=True, options=ships),
        format_field=Input(
            "format",
            phrase("Package format"),
            "select",
            phrase("Leave it empty, unless she runs an older release. The first release reads 1."),
            options=options(_format_numbers()),
        ),
    )
