"""The admin's pages for users."""

from flask import Blueprint, abort, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session

from pmsapp.accounts import users
from pmsapp.accounts.audit import last_author
from pmsapp.accounts.models import Account
from pmsapp.i18n.message import Text, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.web.access import Need, allow
from pmsapp.web.forms import Done, Form
from pmsapp.web.inputs import Input, Sections, options, texts
from pmsapp.web.page import Page, current_page
from pmsapp.web.views.admin.login import NAME, NEW_PASSWORD, new_password

blueprint = Blueprint("users", __name__, url_prefix="/admin/users")

ADDED = Text("users.added", "{name} can now sign in.")
SAVED = Text("users.saved", "{name} is saved.")
PASSWORD_SET = Text("users.password_set", "{name} has a new password, and is signed out.")

_ROLES = (
    ("office", phrase("Office: all but users and settings")),
    ("ship", phrase("Ship: logs for one ship, and sees no other")),
    ("viewer", phrase("Viewer: reads, and changes nothing")),
    ("admin", phrase("Admin: everything")),
)
_DISABLED = Input(
    "disabled",
    phrase("Disabled"),
    "checkbox",
    phrase("The user cannot sign in. Their entries stay."),
)


@blueprint.get("")
@allow(Need.ADMIN)
def page() -> str:
    current = current_page()
    return current.render("admin/users.html", users=users.find_users(current.session))


@blueprint.route("/new", methods=["GET", "POST"])
@allow(Need.ADMIN)
def add() -> ResponseReturnValue:
    current, form = current_page(), Form()

    def save(session: Session) -> Done:
        stated = form["name"], form["role"], form["ship"], new_password(form)
        user = users.add_user(session, current.submission(), *stated)
        return Done(url_for(".page"), ADDED(name=user.name))

    return form.attempt(save) or _show(
        form,
        _("Add a user"),
        {"": [NAME, *_role_fields(current)], phrase("Password"): NEW_PASSWORD},
    )


@blueprint.route("/<id:user_id>", methods=["GET", "POST"])
@allow(Need.ADMIN)
def edit(user_id: int) -> ResponseReturnValue:
    current = current_page()
    shown, fields = _user(current.session, user_id), [*_role_fields(current), _DISABLED]
    form = Form.editing(texts(vars(shown), fields))

    def save(session: Session) -> Done:
        user, author = _user(session, user_id), last_author(session, "user", user_id)
        form.require_unchanged(texts(vars(user), fields), author)
        disabled = bool(form["disabled"])
        actor = current.submission()
        users.change_user(session, actor, user, form["role"], form["ship"], disabled=disabled)
        own = user_id == current.user.id
        return Done(url_for("dashboard.page" if own else ".page"), SAVED(name=user.name))

    return form.attempt(save) or _show(form, _("Edit {name}", name=shown.name), {"": fields})


@blueprint.route("/<id:user_id>/password", methods=["GET", "POST"])
@allow(Need.ADMIN)
def password(user_id: int) -> ResponseReturnValue:
    current, form = current_page(), Form()
    user = _user(current.session, user_id)

    def save(session: Session) -> Done:
        users.set_password(session, current.submission(), user, new_password(form))
        return Done(url_for(".page"), PASSWORD_SET(name=user.name))

    return form.attempt(save) or _show(
        form, _("Set the password of {name}", name=user.name), {"": NEW_PASSWORD}
    )


def _user(session: Session, user_id: int) -> users.User:
    return next(iter(users.find_users(session, Account.id == user_id)), None) or abort(404)


def _role_fields(current: Page) -> list[Input]:
    ships = options(current.register.ships["ship"].sort_values())
    return [
        Input("role", phrase("Role"), "select", required=True, options=_ROLES),
        Input("ship", phrase("Ship"), "select", phrase("For the ship role only."), options=ships),
    ]


def _show(form: Form, title: str, sections: Sections) -> tuple[str, int]:
    return form.show("form.html", title=title, sections=sections, cancel=url_for(".page"))
