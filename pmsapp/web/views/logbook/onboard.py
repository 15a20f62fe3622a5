"""The on-board page. Its files hold no data, so it opens offline and with no login."""

import hashlib
import json
from functools import cache
from uuid import UUID

from flask import Blueprint, Response, jsonify, render_template, request, url_for
from flask_login import current_user
from flask_wtf.csrf import generate_csrf
from werkzeug.exceptions import HTTPException

from pmsapp.accounts.audit import former_values
from pmsapp.accounts.logins import ThrottledError
from pmsapp.api.bodies import (
    Json,
    Reply,
    answer_body,
    read_batch,
    read_object,
    refusal,
    refusal_body,
)
from pmsapp.cache.fleet_views import LINES
from pmsapp.core.errors import FieldError, PmsError
from pmsapp.core.frames import Record, records
from pmsapp.core.settings import resource_dir
from pmsapp.i18n.message import Text
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.scripts import script_catalogue
from pmsapp.logbook.browsing import last_counts, last_readings
from pmsapp.logbook.photos import LARGEST_PHOTO
from pmsapp.register.calendar import IN_DAYS
from pmsapp.register.outline import outline
from pmsapp.saving.intake import take_entries, take_photo
from pmsapp.saving.sent import TABLES, Sender, Sent, is_text
from pmsapp.wear.last_measurement import last_wear
from pmsapp.web.access import Need, allow, may
from pmsapp.web.inputs import input_for
from pmsapp.web.page import Page, current_page
from pmsapp.web.views.admin import login

blueprint = Blueprint("onboard", __name__, url_prefix="/onboard")

NO_LOGIN_GIVEN = Text("onboard.no_login_given", "Enter your user name and password.")

CHANNEL = "onboard"
_LINE = [
    *("engine_id", "job_id", "engine", "job", "positions", "soonest", "status", "open"),
    *("remaining_h", "due_date", "critical", "class_item", "note", IN_DAYS),
]
_LONGEST_NAME = 80


def _refuse(error: HTTPException | PmsError) -> Reply:
    if isinstance(error, ThrottledError):
        return refusal_body(429, error.message), 429, {}
    return refusal(error)


# The application's handlers for a status would come before one for a class.
for _kind in (400, 401, 413, HTTPException, PmsError):
    blueprint.register_error_handler(_kind, _refuse)


@blueprint.get("", strict_slashes=False)
@allow(Need.NOTHING)
def page() -> str:
    return render_template("onboard/page.html", kinds=TABLES.values(), input_for=input_for)


@blueprint.get("/manifest.json")
@allow(Need.NOTHING)
def manifest() -> Json:
    icons = [
        {"src": url_for("static", filename=f"onboard/icon-{n}.png"), "sizes": f"{n}x{n}"}
        for n in (192, 512)
    ]
    return {
        "name": _("pmsapp on board"),
        "short_name": _("On board"),
        "start_url": url_for(".page"),
        "scope": url_for(".page"),
        "display": "standalone",
        "theme_color": "#16324a",
        "background_color": "#f3f5f8",
        "icons": [icon | {"type": "image/png"} for icon in icons],
    }


@blueprint.get("/texts.js")
@allow(Need.NOTHING)
def texts() -> Response:
    """The translations that static/js/i18n.js imports, here and on the office's pages."""
    catalogue = json.dumps(script_catalogue(resource_dir("static")), ensure_ascii=False)
    response = Response(f"export default {catalogue};\n", mimetype="text/javascript")
    response.add_etag()
    response.make_conditional(request)
    return response


@blueprint.get("/worker.js")
@allow(Need.NOTHING)
def worker() -> Response:
    """It changes with any of the page's files or texts, so that a browser fetches them again."""
    names, digest = _files()
    kept = [url_for(".page"), url_for(".manifest"), url_for(".texts")]
    kept += [url_for("static", filename=name) for name in names]
    content = f"{digest}{page()}{manifest()}{script_catalogue(resource_dir('static'))}"
    version = hashlib.sha256(content.encode()).hexdigest()[:16]
    code = render_template("onboard/worker.js", version=version, kept=json.dumps(kept))
    headers = {"Service-Worker-Allowed": url_for(".page")}
    return Response(code, mimetype="text/javascript", headers=headers)


@cache
def _files() -> tuple[list[str], str]:
    """Return the names of the page's static files, and a digest of them all."""
    static = resource_dir("static")
    paths = [*sorted((static / "onboard").iterdir()), static / "js" / "i18n.js"]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in paths))
    return [path.relative_to(static).as_posix() for path in paths], digest.hexdigest()


@blueprint.get("/session")
@allow(Need.NOTHING)
def session() -> Json:
    """The page asks this before it sends, so that it marks no entry as tried while offline."""
    current, known = current_page(), current_user.is_authenticated
    ships = current.ships if may("onboard.entries") else []
    if known and current.user.ship_id:
        # Even when she is retired: the tablet may still hold her last entries.
        ships = [{"id": current.user.ship_id, "ship": current.user.ship}]
    return {
        "csrf": generate_csrf(),
        "user": current.user.name if known else None,
        "may_log": may("onboard.entries"),
        "ships": ships,
    }


@blueprint.post("/session")
@allow(Need.NOTHING)
def sign_in() -> Json:
    body = read_object()
    name, password = body.get("name"), body.get("password")
    if not all(isinstance(text, str) and is_text(text) for text in (name, password)):
        raise FieldError("name", NO_LOGIN_GIVEN())
    login.begin(login.sign_in(str(name), str(password)))
    return {}


@blueprint.delete("/session")
@allow(Need.NOTHING)
def sign_out() -> Json:
    login.end()
    return {}


@blueprint.get("/ships/<id:ship_id>")
@allow(Need.LOG)
def ship(ship_id: int) -> Response:
    """All that the page needs while it is offline."""
    current = current_page()
    name = current.register.ships["ship"][ship_id]
    cached = current.cached.of_ship(ship_id)
    register = cached.register
    meters = last_readings(current.session, register.engines.index)
    engines = outline(register, current.today)
    wear = last_wear(current.session, cached.fleet)
    for engine in engines:
        meter = meters.get(engine["id"])
        engine["meter"] = meter and {"hours": meter["hours"], "date": meter["date"].isoformat()}
        for part in engine["parts"]:
            lasts = {n: wear.get((engine["id"], part["id"], n)) for n in part["positions"]}
            part["last"] = {n: _dated(last) for n, last in lasts.items() if last}
    stock = {id_: _dated(last) for id_, last in last_counts(current.session, ship_id).items()}
    lines = cached.rows(LINES)
    due = [
        line | {"due_date": line["due_date"] and line["due_date"].isoformat()}
        for line in records(lines[_LINE])
    ]
    response = jsonify(
        id=ship_id, name=name, copy=current.on_board, engines=engines, due=due, stock=stock
    )
    response.add_etag()
    response.make_conditional(request)
    return response


def _dated(last: Record) -> Record:
    return last | {"date": last["date"].isoformat()}


@blueprint.post("/ships/<id:ship_id>/entries")
@allow(Need.LOG)
def entries(ship_id: int) -> Json:
    current = current_page()
    sender = _sender(current, ship_id)
    sent = [_with_names(current, ship_id, entry) for entry in read_batch()]
    current.close()
    answers = take_entries(current.database, sender, sent)
    return {"results": [{"fields": {}, "warnings": []} | answer_body(each) for each in answers]}


@blueprint.post("/ships/<id:ship_id>/photos/<uuid:report>")
@allow(Need.LOG)
def photo(ship_id: int, report: UUID) -> tuple[Json, int]:
    current, request.max_content_length = current_page(), LARGEST_PHOTO
    sender, author = _sender(current, ship_id), current.user.name
    current.close()
    answer = take_photo(current.database, sender, str(report), request.get_data(), author)
    return answer_body(answer), answer.status


def _sender(current: Page, ship_id: int) -> Sender:
    current.rate.admit(("user", current.user.id))
    name = str(current.register.ships["ship"][ship_id])
    return Sender(ship_id, name, CHANNEL, current.today, from_ship=bool(current.user.ship_id))


def _with_names(current: Page, ship_id: int, entry: Json) -> Sent:
    """The page sends ids, since a thing may be renamed while its entry waits.

    It sends the names that it showed too, since the ids may be those of another database, such as
    the demo's or a restored one. An id counts only if its thing has, or once had, that name.
    """
    register, shown = current.register, entry.pop("names", None)
    engines = register.engines[register.engines["ship_id"] == ship_id]
    frames = {
        "ship": register.ships,
        "engine": engines,
        "model": register.models,
        "part": register.parts,
        "job": register.jobs,
    }
    entry["ship_id"] = ship_id
    for noun, frame in frames.items():
        id_ = entry.pop(f"{noun}_id", None)
        name = shown.get(noun) if isinstance(shown, dict) else None
        if type(id_) is int and 0 < id_ < 10**9 and id_ in frame.index:
            now = frame[noun][id_]
            if name in (None, now) or name in former_values(current.session, noun, id_, noun):
                name = now
        if name is not None:
            entry[noun] = name
    author, writer = current.user.name, entry.pop("by", None)
    if isinstance(writer, str) and writer.isprintable() and writer not in ("", author):
        # The server cannot check who wrote it, so the sender is named too. This is stored.
        author = f"{writer[:_LONGEST_NAME]}, sent by {author}"  # not shown
    return Sent(entry.pop("table", None), entry, author)
