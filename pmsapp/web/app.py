"""The Flask application: its wiring, its cookie and its headers."""

import mimetypes
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from importlib import import_module
from pkgutil import walk_packages

import sqlalchemy as sa
from flask import Flask, Response, abort, g, request
from flask.sessions import SecureCookieSessionInterface
from flask_login import LoginManager
from flask_wtf.csrf import CSRFProtect
from jinja2 import StrictUndefined
from werkzeug.middleware.dispatcher import DispatcherMiddleware
from werkzeug.routing import BaseConverter

from pmsapp.accounts.first_start import cookie_key
from pmsapp.accounts.logins import LOGIN_LASTS, digest
from pmsapp.api.app import create_api
from pmsapp.api.description import PREFIX
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError
from pmsapp.core.settings import resource_dir
from pmsapp.i18n.message import Text
from pmsapp.web import access, filters, inputs, paging, refusals, views
from pmsapp.web.compression import compress
from pmsapp.web.language import set_up_language
from pmsapp.web.page import Site

NULL_CHARACTER = Text(
    "web.null_character", "The text holds a null character. Type it again without one."
)

LARGEST_UPLOAD = 64 * 2**20
_LARGEST_FORM = 2 * 2**20
_UPLOADS = ("importing.page", "packages.page")
_HEADERS = {
    # Bootstrap draws its form controls with data: images.
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


class _Cookies(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        """Over plain HTTP a browser would drop a secure cookie, and nobody could sign in."""
        return request.is_secure


class _Id(BaseConverter):
    """Small enough for an integer column."""

    regex = r"[0-9]{1,9}"

    def to_python(self, value: str) -> int:
        return int(value)

    def to_url(self, value: float) -> str:
        return str(int(value))


def create_app(database: Database, today: Callable[[], date]) -> Flask:
    app = Flask(
        "pmsapp", template_folder=resource_dir("templates"), static_folder=resource_dir("static")
    )
    site = app.extensions["pms"] = Site(database, today)
    api = create_api(database, today, site.rate, site.cache)
    app.wsgi_app = DispatcherMiddleware(app.wsgi_app, {PREFIX: api})  # type: ignore[method-assign]
    _configure(app, cookie_key(database))
    set_up_language(app)
    for module in walk_packages(views.__path__, f"{views.__name__}."):
        if blueprint := getattr(import_module(module.name), "blueprint", None):
            app.register_blueprint(blueprint)

    @app.get("/healthz")
    @access.allow(access.Need.NOTHING)
    def healthz() -> tuple[dict[str, str], int]:
        try:
            database.require_file()
            with database.read() as session:
                session.execute(sa.text("SELECT version_num FROM alembic_version"))
        except PmsError:
            return {"status": "database unreachable"}, 503
        return {"status": "ok"}, 200

    LoginManager(app, add_context_processor=False).user_loader(access.load_login)
    # In this order: the form's size and token are checked before anything is done with it.
    app.before_request(_check_request)
    CSRFProtect(app)
    app.before_request(access.check_access)
    app.after_request(_add_headers)
    app.after_request(compress)
    app.teardown_request(lambda _: g.page.close() if "page" in g else None)
    refusals.register_handlers(app)
    return app


def _configure(app: Flask, key: str) -> None:
    # Windows may have it as plain text in its registry, and a browser then runs no script.
    mimetypes.add_type("text/javascript", ".js")
    app.config.update(
        SECRET_KEY=key,
        # Cookies ignore the port, so the demo and the real fleet would sign each other out.
        SESSION_COOKIE_NAME=f"pms_{digest(key)[:8]}",
        SESSION_COOKIE_SAMESITE="Lax",  # not shown
        SESSION_REFRESH_EACH_REQUEST=False,
        SESSION_PROTECTION=None,
        # The form's token outlasts the login, so that a report begun before its end is not lost.
        PERMANENT_SESSION_LIFETIME=4 * LOGIN_LASTS,
        WTF_CSRF_TIME_LIMIT=None,
        MAX_CONTENT_LENGTH=_LARGEST_FORM,
        MAX_FORM_MEMORY_SIZE=_LARGEST_FORM,
    )
    app.session_interface = _Cookies()
    app.url_map.converters["id"] = _Id
    app.jinja_env.undefined = StrictUndefined
    app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(filters.FILTERS)
    app.jinja_env.globals.update(
        may=access.may, here=paging.here, Input=inputs.Input, renamed=replace
    )


def _check_request() -> None:
    if request.endpoint in _UPLOADS and access.may(request.endpoint):
        request.max_content_length = LARGEST_UPLOAD
    # PostgreSQL cannot store or compare this character.
    if any("\0" in value for values in request.values.listvalues() for value in values):
        abort(400, NULL_CHARACTER())


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    if request.endpoint == "feeds.calendar":
        # Its address is a secret, which an error page would pass on when it fetched its styles.
        response.headers["Referrer-Policy"] = "no-referrer"
    if request.endpoint != "static":
        # Not no-store, with which Back would come to an emptied form.
        response.headers.setdefault("Cache-Control", "private, no-cache")
    return response
