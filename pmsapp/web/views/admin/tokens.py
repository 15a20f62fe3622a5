"""The admin's page for the ships' API tokens."""

from flask import Blueprint, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.accounts import tokens
from pmsapp.core.errors import FieldError, PmsError
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form
from pmsapp.web.inputs import Input, options
from pmsapp.web.page import current_page

blueprint = Blueprint("tokens", __name__, url_prefix="/admin/tokens")


@blueprint.route("", methods=["GET", "POST"])
@allow(Need.ADMIN)
def page() -> ResponseReturnValue:
    """The secret is in this one answer: a redirect would have to keep it somewhere."""
    current, form, made = current_page(), Form(), None
    if form.sent:
        try:
            # With a name, a reload is refused and makes no second token.
            for field, wanted in (("ship", "Choose the ship."), ("name", "Say what will use it.")):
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
        return Done(url_for(".page"), f"The token '{token.name}' of {token.ship} is revoked.")

    return form.attempt(save) or _show(form, None)


def _show(form: Form, made: tuple[tokens.Token, str] | None) -> tuple[str, int]:
    current = current_page()
    ships = options(ship["ship"] for ship in current.ships)
    fields = [
        Input("ship", "Ship", "select", required=True, options=ships),
        Input("name", "Name", hint="Such as Alarm system. It signs the entries.", required=True),
    ]
    found = tokens.find_tokens(current.session)
    return form.show("admin/tokens.html", tokens=found, fields=fields, made=made)
