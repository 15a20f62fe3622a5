"""The Flask application: its wiring, its headers and its error pages."""

from collections.abc import Callable
from datetime import date

import sqlalchemy as sa
from flask import Flask, Response, redirect, render_template, url_for
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException, SecurityError
from werkzeug.wrappers import Response as BaseResponse

from pmsapp.db import Database
from pmsapp.errors import DatabaseUnavailableError, PmsError
from pmsapp.settings import resource_dir
from pmsapp.web import due, filters, losses, schedules
from pmsapp.web.page import Site

_HEADERS = {
    # Bootstrap draws its form controls with data: images.
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def create_app(database: Database, today: Callable[[], date]) -> Flask:
    app = Flask(
        "pmsapp", template_folder=resource_dir("templates"), static_folder=resource_dir("static")
    )
    app.extensions["pms"] = Site(database, today)
    app.jinja_env.undefined = StrictUndefined
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters.update(filters.FILTERS)
    for pages in (due, schedules, losses):
        app.register_blueprint(pages.blueprint)

    @app.get("/")
    def home() -> BaseResponse:
        return redirect(url_for("due.page"))

    @app.get("/healthz")
    def healthz() -> tuple[dict[str, str], int]:
        try:
            with database.read() as session:
                session.execute(sa.text("SELECT version_num FROM alembic_version"))
        except PmsError:
            return {"status": "database unreachable"}, 503
        return {"status": "ok"}, 200

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    app.register_error_handler(PmsError, _refusal)
    app.register_error_handler(HTTPException, _http_error)
    return app


def _refusal(error: PmsError) -> tuple[str, int]:
    status = 503 if isinstance(error, DatabaseUnavailableError) else 400
    return render_template("error.html", title="This page cannot be shown", text=str(error)), status


def _http_error(error: HTTPException) -> HTTPException | tuple[str, int]:
    if isinstance(error, SecurityError):
        # No links can be built for a host that is not ours.
        return error
    return render_template(
        "error.html", title=error.name, text=error.description
    ), error.code or 500
