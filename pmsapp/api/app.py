"""The API's wiring. Every answer but an exported file is JSON, refusals too."""

import logging
from collections.abc import Callable
from datetime import date

from flask import Flask, Response, g, request
from flask.json.provider import DefaultJSONProvider
from werkzeug.exceptions import HTTPException
from werkzeug.routing import PathConverter

from pmsapp.api import entries, exporting, lists
from pmsapp.api.bodies import Json, refusal
from pmsapp.api.caller import Service, identify_caller
from pmsapp.api.description import openapi
from pmsapp.api.limits import LARGEST_BODY, RateLimit
from pmsapp.cache.store import Cache
from pmsapp.core.db import Database
from pmsapp.core.errors import PmsError
from pmsapp.core.json_values import json_value


class _AnyText(PathConverter):
    """An entry's id is the sender's own, and may begin with a slash or hold a line break."""

    regex = r"[\s\S]+?"
    part_isolating = False


def create_api(
    database: Database, today: Callable[[], date], rate: RateLimit, cache: Cache | None = None
) -> Flask:
    app = Flask("pmsapp.api", static_folder=None)
    app.extensions["pms"] = Service(database, today, rate, cache or Cache())
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_BODY
    app.url_map.merge_slashes = False
    app.url_map.converters["path"] = _AnyText
    assert isinstance(app.json, DefaultJSONProvider)
    app.json.sort_keys = False
    app.json.default = json_value
    app.register_blueprint(entries.blueprint)
    app.register_blueprint(lists.blueprint)
    app.register_blueprint(exporting.blueprint)

    @app.get("/openapi.json")
    def description() -> Json:
        return openapi()

    app.before_request(identify_caller)
    app.after_request(_add_headers)
    app.after_request(_log_refusal)
    app.register_error_handler(HTTPException, refusal)
    app.register_error_handler(PmsError, refusal)
    return app


def _add_headers(response: Response) -> Response:
    response.headers.update({"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"})
    return response


def _log_refusal(response: Response) -> Response:
    """Log the route and not the address, which is the sender's own text."""
    if response.status_code >= 400:
        address = request.remote_addr
        who = f"{g.caller.token.label} ({address})" if "caller" in g else address
        what = f"{request.method} {request.url_rule}" if request.url_rule else "an unknown route"
        logging.getLogger(__name__).warning(
            "The API answered %d to %s from %s.", response.status_code, what, who
        )
    return response
