"""Signing in and out, the first admin, and one's own password."""

from flask import Blueprint, abort, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user, login_user
from sqlalchemy.orm import Session

from pmsapp.accounts import first_start, logins, passwords, users
from pmsapp.accounts.audit import Actor
from pmsapp.core.errors import FieldError, PmsError
from pmsapp.i18n.message import Text, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.web.access import Need, SignedIn, allow
from pmsapp.web.forms import Done, Form, announce, local_url
from pmsapp.web.inputs import Input
from pmsapp.web.page import CHANNEL, current_page
from pmsapp.web.refusals import typed_fields

blueprint = Blueprint("login", __name__)

LINK_USED = Text(
    "login.link_used",
    "This link has been used, or the server has been started again and has printed a new one.",
)
PASSWORDS_DIFFER = Text("login.passwords_differ", "The two passwords differ. Type both again.")
WELCOME = Text("login.welcome", "Welcome, {name}. You are the admin.")
NOT_YOUR_PASSWORD = Text("login.not_your_password", "This is not your current password.")
PASSWORD_CHANGED = Text(
    "login.password_changed", "Your password is changed, and your other browsers are signed out."
)

NAME = Input(
    "name",
    phrase("Name"),
    hint=phrase("Entries are signed with it, so it cannot change."),
    required=True,
)
NEW_PASSWORD = [
    Input(
        "password",
        phrase("New password"),
        "password",
        phrase("{count} characters or more.", count=passwords.SHORTEST),
        True,
    ),
    Input("password_again", phrase("New password again"), "password", required=True),
]


def new_password(form: Form) -> str:
    if form["password"] != form["password_again"]:
        raise FieldError("password_again", PASSWORDS_DIFFER())
    return form["password"]


@blueprint.route("/login", methods=["GET", "POST"])
@allow(Need.NOTHING)
def page() -> ResponseReturnValue:
    form = Form()
    # In the form and not in the address, so that no link can have a sign-in sent on as a POST.
    resume = bool(form["resume"])
    if form.sent:
        try:
            begin(sign_in(form["login_name"], form["login_password"]))
        except PmsError as error:
            form.refuse(error)
            form.status = 429 if isinstance(error, logins.ThrottledError) else form.status
        else:
            # With 307 the browser sends the kept form on to where it was going.
            onward = local_url(request.args.get("next"), url_for("dashboard.page"))
            return redirect(onward, 307 if resume else 303)
    return render_template(
        "login.html",
        form=form,
        action=request.full_path,
        kept=typed_fields() if resume else [],
        no_admin=not users.has_admin(current_page().session),
    ), form.status


@blueprint.post("/logout")
@allow(Need.NOTHING)
def logout() -> ResponseReturnValue:
    end()
    return redirect(url_for(".page"), 303)


@blueprint.route("/setup/<token>", methods=["GET", "POST"])
@allow(Need.NOTHING)
def setup(token: str) -> ResponseReturnValue:
    if not first_start.setup_token_holds(current_page().session, token):
        abort(403, LINK_USED())
    form = Form()

    def save(writing: Session) -> Done:
        if not first_start.setup_token_holds(writing, token):
            raise PmsError(LINK_USED())
        actor = Actor(" ".join(form["name"].split()), CHANNEL)
        user = users.add_user(writing, actor, form["name"], "admin", None, new_password(form))
        first_start.spend_setup_token(writing)
        begin(logins.start_login(writing, user.id))
        return Done(url_for("dashboard.page"), WELCOME(name=user.name))

    return form.attempt(save) or (
        render_template("setup.html", form=form, fields=[NAME, *NEW_PASSWORD]),
        form.status,
    )


@blueprint.route("/account", methods=["GET", "POST"])
@allow(Need.READ)
def account() -> ResponseReturnValue:
    current, form = current_page(), Form()
    user = current.user
    if form.sent:
        try:
            password = new_password(form)
            sign_in(user.name, form["old_password"])
            with current.write() as writing:
                users.set_password(writing, current.submission(), user, password)
                token = logins.start_login(writing, user.id)
        except logins.WrongPasswordError:
            form.refuse(FieldError("old_password", NOT_YOUR_PASSWORD()))
        except PmsError as error:
            form.refuse(error)
        else:
            begin(token)
            return announce(Done(url_for("dashboard.page"), PASSWORD_CHANGED()))
    old = Input("old_password", phrase("Current password"), "password", required=True)
    return form.show(
        "form.html",
        title=_("Change your password"),
        sections={"": [old, *NEW_PASSWORD]},
        cancel=url_for("dashboard.page"),
    )


def sign_in(name: str, password: str) -> str:
    current = current_page()
    current.close()
    return logins.sign_in(current.database, name, password, request.remote_addr or "")


def begin(token: str) -> None:
    login_user(SignedIn(token))
    session.permanent = True


def end() -> None:
    if current_user.is_authenticated:
        with current_page().write() as writing:
            logins.sign_out(writing, current_user.id)
    session.clear()
