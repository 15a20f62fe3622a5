"""Error pages. Where a form was being sent, they keep what was typed."""

import logging
import sqlite3

import sqlalchemy as sa
from flask import Flask, current_app, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge, SecurityError

from pmsapp.api.messages import NOT_FOUND, TOO_LARGE
from pmsapp.core.errors import DatabaseUnavailableError, DiskFullError, PmsError, lacks_room
from pmsapp.i18n.message import Message, Text, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.web import labels
from pmsapp.web.forms import Form
from pmsapp.web.page import current_page

FOREIGN_FORM = Text(
    "web.foreign_form",
    "It comes from an earlier sign-in or from another site, or the browser keeps no cookies. "
    "Nothing was saved. Open the page again, and send it from there.",
)
OWN_FAULT = Text(
    "web.own_fault", "There was an error in the program itself. The server's log has the details."
)
BAD_REQUEST = Text(
    "web.bad_request",
    "The server cannot take this request (status {status}). Go back, and open the page again.",
)

_USUAL = {404: NOT_FOUND, 500: OWN_FAULT}
_TITLES = {403: phrase("Not allowed"), 404: phrase("Not found")}
_INTERNAL = {"csrf_token", "nonce", "shown", "seen", "token", "resume", "confirmed"}


def typed_fields() -> list[tuple[str, str]]:
    """What a form sent, to be shown or sent again. Passwords are never echoed."""
    return [
        (name, value)
        for name, value in request.form.items(multi=True)
        if "password" not in name and name not in ("csrf_token", "login_name")
    ]


def register_handlers(app: Flask) -> None:
    app.register_error_handler(401, _ask_for_login)
    app.register_error_handler(CSRFError, _foreign_form)
    app.register_error_handler(RequestEntityTooLarge, _too_large)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(PmsError, _refusal)
    for kind in (sa.exc.DatabaseError, sqlite3.DatabaseError, OSError):
        app.register_error_handler(kind, _outside_fault)


def _ask_for_login(_error: Exception) -> ResponseReturnValue:
    here = request.full_path.removesuffix("?")
    if request.method != "POST" or request.files:
        return redirect(url_for("login.page", next=None if here == "/" else here))
    # The form's token has been checked, so this is the user's own form and may be sent again.
    action = url_for("login.page", next=here)
    return render_template(
        "login.html",
        form=Form(sent=False),
        action=action,
        kept=[*typed_fields(), ("resume", "yes")],
    ), 401


def _foreign_form(_error: Exception) -> ResponseReturnValue:
    return _show(_("This form cannot be accepted"), FOREIGN_FORM(), 400, keep=True)


def _too_large(_error: Exception) -> ResponseReturnValue:
    megabytes = (request.max_content_length or 0) // 2**20
    return _show(_("Too much was sent"), TOO_LARGE(megabytes=megabytes), 413)


def _http_error(error: HTTPException) -> ResponseReturnValue:
    if isinstance(error, SecurityError):
        # No links can be built for a host that is not ours.
        return error
    status = error.code or 500
    # Werkzeug's own descriptions are English, and are written for programmers.
    given: object = error.description
    text = given if isinstance(given, Message) else _USUAL.get(status, BAD_REQUEST)(status=status)
    title = _TITLES.get(status, phrase("This page cannot be shown"))
    return _show(str(title), text, status, keep=status == 500)


def _refusal(error: PmsError) -> ResponseReturnValue:
    status = 503 if isinstance(error, DatabaseUnavailableError) else 400
    if status == 503:
        logging.getLogger(__name__).error("%s", error)
    return _show(_("This page cannot be shown"), error.message, status, keep=True)


def _outside_fault(error: Exception) -> ResponseReturnValue:
    """Once explained it is handled afresh, since the on-board page has JSON refusals of its own."""
    try:
        if isinstance(error, OSError) and lacks_room(error):
            raise DiskFullError(error)
        with current_page().database.explain_faults():
            raise error
    except PmsError as explained:
        return current_app.handle_user_exception(explained)


def _show(title: str, text: Message, status: int, *, keep: bool = False) -> ResponseReturnValue:
    """This needs no database, which may be what failed."""
    typed = [
        (labels.label(name.partition("-")[0]), value)
        for name, value in (typed_fields() if keep else ())
        if value and name not in _INTERNAL
    ]
    login = g.get("_login_user")
    who = {"user": getattr(login, "user", None), "on_board": getattr(login, "on_board", False)}
    return render_template("error.html", title=title, text=text, typed=typed, **who), status
