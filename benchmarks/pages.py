"""Times the main pages of a simulated fleet on SQLite, without a network or a browser.

python benchmarks/pages.py [SHIPS ...]
"""

import re
import statistics
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path

from flask.testing import FlaskClient

import seeds
from pmsapp import schema
from pmsapp.db import Database
from pmsapp.exchange.demo import demo_logins
from pmsapp.exchange.importer import import_files
from pmsapp.logbook.submission import IMPORT, Submission
from pmsapp.planning.analysis import run_analysis
from pmsapp.web.app import create_app

_PAGES = ("/", "/due", "/components/1", "/reliability/7", "/schedules/1", "/losses", "/logbook")
_TODAY = datetime.now().astimezone().date()


def signed_in(database: Database) -> FlaskClient:
    user, password = demo_logins(database)[0]
    client = create_app(database, lambda: _TODAY).test_client()
    (token,) = re.findall(r'name="csrf_token" value="([^"]+)"', client.get("/login").text)
    form = {"csrf_token": token, "login_name": user.name, "login_password": password}
    client.post("/login", data=form)
    return client


def seconds(client: FlaskClient, address: str) -> float:
    start = time.perf_counter()
    response = client.get(address, follow_redirects=True)
    if response.status_code != 200 or response.request.path == "/login":
        raise SystemExit(f"{address} was not shown.")
    return time.perf_counter() - start


def main(ships: int) -> None:
    with tempfile.TemporaryDirectory() as name, Database(Path(name) / "fleet.db") as database:
        schema.ensure_created(database)
        seeds.generate(_TODAY, ships=ships).write(Path(name))
        import_files(database, [Path(name)], Submission("benchmark", IMPORT, _TODAY))
        run_analysis(database, None, "benchmark", _TODAY)
        for address in _PAGES:
            # A new application has worked nothing out yet, as after any change.
            client = signed_in(database)
            first = seconds(client, address)
            again = statistics.median(seconds(client, address) for _ in range(5))
            print(f"{ships} ships, {address}: first {first:.2f} s, again {again:.2f} s")


if __name__ == "__main__":
    for size in sys.argv[1:] or ["12", "120"]:
        main(int(size))
