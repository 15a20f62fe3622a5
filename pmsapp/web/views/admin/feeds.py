"""Calendar feeds: the admin's page for them, and the address that a calendar reads."""

from flask import Blueprint, Response, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.accounts import feeds
from pmsapp.api.exporting import download
from pmsapp.core.errors import DatabaseUnavailableError, FieldError, PmsError
from pmsapp.exports.schedule.period import choose_period
from pmsapp.exports.schedule.plan import Wanted, current_plan
from pmsapp.i18n.message import Message, Text
from pmsapp.i18n.message import gettext as _
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import CHOOSE_SHIP, Done, Form
from pmsapp.web.inputs import Input, options
from pmsapp.web.page import current_page

blueprint = Blueprint("feeds", __name__)

UNKNOWN = Text("feeds.unknown", "This feed is unknown or revoked. Ask the office for another.")
UNAVAILABLE = Text("feeds.unavailable", "The database cannot be used just now. Try again later.")
ENTER_NAME = Text("feeds.enter_name", "Say who will use it.")
REVOKED = Text("feeds.revoked", "The feed '{name}' is revoked.")

# No ship's name begins with a space.
_FLEET = " fleet"


@blueprint.get(feeds.FEED_PATH)
@allow(Need.NOTHING)
def calendar() -> Response:
    """It has no parameter but the key, which alone decides what is shown."""
    current = current_page()
    try:
        with current.database.explain_faults():
            feed = feeds.feed_of(current.session, request.args.get("key", ""))
            if feed is None:
                return _refusal(404, UNKNOWN())
            current.rate.admit(("feed", feed.id))
            plan = current_plan(current.cached, Wanted(feed.ship), choose_period(current.today))
    except DatabaseUnavailableError:
        # Its own text names the database, which is nothing for a stranger to know.
        return _refusal(503, UNAVAILABLE())
    return download(plan, "ics")


def _refusal(status: int, text: Message) -> Response:
    return Response(f"{text}\n", status, mimetype="text/plain")


@blueprint.route("/admin/feeds", methods=["GET", "POST"])
@allow(Need.ADMIN)
def page() -> ResponseReturnValue:
    """The address is in this one answer: a redirect would have to keep it somewhere."""
    current, form, made = current_page(), Form(), None
    if form.sent:
        try:
            # With a name, a reload is refused and makes no second feed.
            for field, wanted in (("ship", CHOOSE_SHIP()), ("name", ENTER_NAME())):
                if not form[field].strip():
                    raise FieldError(field, wanted)
            ship = None if form["ship"] == _FLEET else form["ship"]
            with current.write() as session:
                feed, key = feeds.add_feed(session, current.submission(), ship, form["name"])
            form, made = Form(sent=False), (feed, feeds.feed_address(request.url_root, key))
        except PmsError as error:
            form.refuse(error)
    return *_show(form, made), {"Cache-Control": "no-store"} if made else {}


@blueprint.post("/admin/feeds/<id:feed_id>/revoke")
@allow(Need.ADMIN)
def revoke(feed_id: int) -> ResponseReturnValue:
    current, form = current_page(), Form()

    def save(session: Session) -> Done:
        feed = feeds.revoke_feed(session, current.submission(), feed_id)
        return Done(url_for(".page"), REVOKED(name=feed.name))

    return form.attempt(save) or _show(form, None)


def _show(form: Form, made: tuple[feeds.Feed, str] | None) -> tuple[str, int]:
    current = current_page()
    ships = options(ship["ship"] for ship in current.ships)
    if not current.on_board:
        ships += ((_FLEET, _("Whole fleet")),)
    fields = [
        Input("ship", _("Ship"), "select", required=True, options=ships),
        Input("name", _("Name"), hint=_("Who will use it, such as Chief engineer."), required=True),
    ]
    found = feeds.find_feeds(current.session)
    return form.show("admin/feeds.html", feeds=found, fields=fields, made=made)
