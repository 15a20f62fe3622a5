"""A ship's program at the API, and the small fleet that these tests start from."""

import io
from datetime import timedelta

from PIL import Image
from werkzeug.exceptions import NotFound
from werkzeug.middleware.dispatcher import DispatcherMiddleware
from werkzeug.test import Client

from pmsapp.api.app import create_api
from pmsapp.api.description import PREFIX
from pmsapp.api.limits import RateLimit
from tests.office import OVERHAUL, TODAY, ago

_PORT = {"ship": "Borealis", "engine": "Port"}
FLEET = {
    "ships": [{}, {"ship": "Borealis"}, {"ship": "Cirrus"}],
    "engines": [{}, _PORT | {"model": "N"}],
    "parts": [{"quantity": 4}, {"model": "N", "part": "Pump", "quantity": 1}],
    "jobs": [
        OVERHAUL,
        {"job": "Inspect", "interval_h": 20_000},
        {"model": "N", "part": "Pump", "job": "Strip", "interval_h": 100},
    ],
    "hours": [ago(500, 0), ago(100, 8000), ago(500, 0, **_PORT), ago(100, 700, **_PORT)],
}
STORED_IN = {
    "hours": "reading",
    "failures": "failure",
    "work": "work",
    "measurements": "measurement",
}
ON_BOREALIS = {"engine": "Port", "part": "Pump", "position": 1}
_GOOD = {
    "hours": {"hours": 9000},
    "failures": {"part": "Valve", "position": 1},
    "work": {"job": "Overhaul", "position": 1},
    "measurements": {"part": "Valve", "position": 1, "value": 0.5},
}


def day(days_ago):
    return (TODAY - timedelta(days=days_ago)).isoformat()


COUNT = {"id": "s-1", "model": "M", "part": "Valve", "date": day(3), "on_hand": 0}


def entry(table, id_=None, /, **more):
    """A good one for Aurora, unless told otherwise."""
    named = {} if id_ is None else {"id": id_}
    return {"engine": "Main", "date": day(50), **_GOOD[table], **named, **more}


def item(table, id_=None, /, **more):
    return {"table": table, **entry(table, id_, **more)}


def statuses(results):
    return [result["status"] for result in results]


def picture(kind="JPEG", image=None, **options):
    file = io.BytesIO()
    (image or Image.linear_gradient("L").convert("RGB")).save(file, kind, **options)
    return file.getvalue()


def mounted(database, rate=None):
    """The API alone, since the pages take longer to set up than a test takes."""
    api = create_api(database, lambda: TODAY, rate or RateLimit())
    api.testing = True
    return DispatcherMiddleware(NotFound(), {PREFIX: api})


class Ship:
    def __init__(self, app, token):
        self._client = Client(app)
        self.token = token
        self.headers = {"Authorization": f"Bearer {token}"}

    def send(self, method, address, **options):
        """Every answer is JSON, and one that states a status states the true one.

        Every refusal has the code of a message.
        """
        options.setdefault("headers", self.headers)
        response = self._client.open(PREFIX + address, method=method, **options)
        assert response.mimetype == "application/json"
        assert response.json.get("status", 200) == response.status_code
        assert response.status_code < 400 or "." in response.json["code"]
        return response

    def post(self, table, values):
        return self.send("POST", f"/{table}", json=values).json

    def batch(self, *items):
        return self.post("batch", {"entries": items})["results"]

    def get(self, name, **query):
        return self.send("GET", f"/{name}", query_string=query).json
