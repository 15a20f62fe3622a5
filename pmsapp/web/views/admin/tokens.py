"""The admin's page for the ships' API tokens."""

from flask import Blueprint, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.accounts import tokens
from pmsapp.core.errors import FieldError, PmsError
from pmsapp.i18n.message import Text
from pmsapp.i18n.message import gettext as _
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import CHOOSE_SHIP, Done, Form
from pmsapp.web.inputs import Input, options
from pmsapp.web.page import current_page

blueprint = Blueprint("tokens", __name__, url_prefix="/admin/tokens")

ENTER_NAME = Text("tokens.enter_name", "Say what will use it.")
REVOKED = Text("tokens.revoked", "The token '{name}' of {ship} is revoked.")


@blueprint.route("", methods=["GET", "POST"])
@allow(Need.ADMIN)
def page() -> ResponseReturnValue:
    """The secret is in this one answer: a redirect would have to keep it somewhere."""
    current, form, made = current_page(), Form(), None
    if form.sent:
        try:
            # With a name, a reload is refused and makes no second token.
            for field, wanted in (("ship", CHOOSE_SHIP()), ("name", ENTER_NAME())):
                if not form[field].strip():
                    raise FieldError(field, wanted)
            with current.write() as session:
                made = tokens.add_token(session, current.submission(), form["ship"], form["name"])
            form = Form(sent=False)
        except PmsError as error:
            form.refuse(error)
    return *_show(form, made), {"Cache-Control": "no-store"} if made else {}


@blueprint.post("/<id:token_id>/revoke")
@allow(Need.ADMIN)
def revoke(token_id: int) -> ResponseReturnValue:
    current, form = current_page(), Form()

    def save(session: Session) -> Done:
        token = tokens.revoke_token(session, current.submission(), token_id)
        return Done(url_for(".page"), REVOKED(name=token.name, ship=token.ship))

    return form.attempt(save) or _show(form, None)


def _show(form: Form, made: tuple[tokens.Token, str] | None) -> tuple[str, int]:
    current = current_page()
    ships = options(ship["ship"] for ship in current.ships)
    fields = [
        Input("ship", _("Ship"), "select", required=True, options=ships),
        Input(
            "name", _("Name"), hint=_("Such as Alarm system. It signs the entries."), required=True
        ),
    ]
    found = tokens.find_tokens(current.session)
    return form.show("admin/tokens.html", tokens=found, fields=fields, made=made)
