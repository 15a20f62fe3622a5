"""Error pages. Where a form was being sent, they keep what was typed."""

import logging
import sqlite3

import sqlalchemy as sa
from flask import Flask, current_app, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge, SecurityError

from pmsapp.core.errors import DatabaseUnavailableError, DiskFullError, PmsError, lacks_room
from pmsapp.web import labels
from pmsapp.web.forms import Form
from pmsapp.web.page import current_page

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


def _ask_for_login(_: Exception) -> ResponseReturnValue:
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


def _foreign_form(_: Exception) -> ResponseReturnValue:
    text = (
        "It comes from an earlier sign-in or from another site, or the browser keeps no cookies. "
        "Nothing was saved. Open the page again, and send it from there."
    )
    return _show("This form cannot be accepted", text, 400, keep=True)


def _too_large(_: Exception) -> ResponseReturnValue:
    megabytes = (request.max_content_length or 0) // 2**20
    return _show("Too much was sent", f"The limit here is {megabytes} MB. Nothing was saved.", 413)


def _http_error(error: HTTPException) -> ResponseReturnValue:
    if isinstance(error, SecurityError):
        # No links can be built for a host that is not ours.
        return error
    status = error.code or 500
    texts = {
        404: "There is nothing at this address.",
        500: "The program met a fault of its own. The server's log has the details.",
    }
    return _show(error.name, texts.get(status, error.description or ""), status, keep=status == 500)


def _refusal(error: PmsError) -> ResponseReturnValue:
    status = 503 if isinstance(error, DatabaseUnavailableError) else 400
    if status == 503:
        logging.getLogger(__name__).error("%s", error)
    return _show("This page cannot be shown", labels.plain(str(error)), status, keep=True)


def _outside_fault(error: Exception) -> ResponseReturnValue:
    """Once explained it is handled afresh, since the on-board page has JSON refusals of its own."""
    try:
        if isinstance(error, OSError) and lacks_room(error):
            raise DiskFullError(error)
        with current_page().database.explain_faults():
            raise error
    except PmsError as explained:
        return current_app.handle_user_exception(explained)


def _show(title: str, text: str, status: int, *, keep: bool = False) -> ResponseReturnValue:
    """This needs no database, which may be what failed."""
    typed = [
        (labels.label(name.partition("-")[0]), value)
        for name, value in (typed_fields() if keep else ())
        if value and name not in _INTERNAL
    ]
    login = g.get("_login_user")
    who = {"user": getattr(login, "user", None), "on_board": getattr(login, "on_board", False)}
    return render_template("error.html", title=title, text=text, typed=typed, **who), status
