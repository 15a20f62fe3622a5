"""A real server on this machine, and the ships and the office that the benchmarks play."""

import gzip
import http.client
import json
import random
import re
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Container, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date
from http.cookies import SimpleCookie
from pathlib import Path

import pmsapp.admin.every_table  # noqa: F401
from pmsapp.accounts import users
from pmsapp.accounts.audit import Actor
from pmsapp.accounts.tokens import add_token
from pmsapp.api.limits import REQUESTS_PER_MINUTE
from pmsapp.cli.context import local_today
from pmsapp.core import schema
from pmsapp.core.db import Database, copy_file
from pmsapp.core.frames import Record
from pmsapp.logbook.browsing import last_readings
from pmsapp.logbook.kinds import FAILURES, HOURS, WORK
from pmsapp.logbook.log import load_log
from pmsapp.register.outline import outline
from pmsapp.register.queries import load_register

MOST_S = 600
SHARES = {HOURS: 0.45, WORK: 0.45, FAILURES: 0.1}
_MOST_POSTS = 2000
_SENT_AGAIN = 0.1
_ACTOR = Actor("benchmark", "benchmark")


@dataclass
class Ship:
    token: str
    engines: list[Record]
    acknowledged: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    seconds: list[float] = field(default_factory=list)

    def new_entry(self, chance: random.Random, today: date) -> tuple[str, Record]:
        (table,) = chance.choices(list(SHARES), list(SHARES.values()))
        engine = chance.choice(self.engines)
        part = chance.choice([part for part in engine["parts"] if part["jobs"]])
        entry = {"engine": engine["engine"], "date": today.isoformat()}
        if table is HOURS:
            engine["meter_h"] += 0.01
            return table.name, entry | {"hours": round(engine["meter_h"], 2)}
        entry["position"] = chance.choice(part["positions"])
        if table is WORK:
            return table.name, entry | {"job": chance.choice(part["jobs"])["job"]}
        return table.name, entry | {"part": part["part"], "description": "Simulated"}

    def post_until(self, ended: threading.Event, address: str, mark: str) -> None:
        chance, today = random.Random(self.engines[0]["id"]), local_today()
        with closing(http.client.HTTPConnection(address, timeout=MOST_S)) as connection:
            while not ended.is_set() and not self.faults and len(self.seconds) < _MOST_POSTS:
                table, entry = self.new_entry(chance, today)
                entry["id"] = f"{mark}-{self.engines[0]['id']}-{len(self.seconds)}"
                if self.post(connection, table, entry, 201):
                    self.acknowledged.append(entry["id"])
                if chance.random() < _SENT_AGAIN:
                    self.post(connection, table, entry, 200)

    def post(
        self, connection: http.client.HTTPConnection, table: str, entry: Record, want: int
    ) -> bool:
        began, headers = time.perf_counter(), {"Authorization": f"Bearer {self.token}"}
        try:
            connection.request("POST", f"/api/v1/{table}", json.dumps(entry), headers)
            answer = json.load(connection.getresponse())
        except (OSError, ValueError, http.client.HTTPException) as error:
            answer = {"status": None, "error": repr(error)}
        self.seconds.append(time.perf_counter() - began)
        if answer["status"] != want:
            self.faults.append(f"{entry} got {answer}, not {want}")
        # Only a few senders could be this quick.
        time.sleep(max(0, 61 / REQUESTS_PER_MINUTE - self.seconds[-1]))
        return bool(answer["status"] == want)


def enrol(database: Database, senders: int, mark: str) -> list[Ship]:
    with database.write() as session:
        register = load_register(session).in_service(local_today())
        if len(register.ships) < senders:
            raise SystemExit(f"The fleet has only {len(register.ships)} ships.")
        ships = []
        for ship_id in register.ships.index[:: len(register.ships) // senders][:senders]:
            own = register.of_ships([ship_id])
            meters = last_readings(session, own.engines.index)
            now_h = load_log(session, own.engines).engines["now_h"]
            engines = outline(own, local_today())
            for engine in engines:
                meter = meters[engine["id"]]
                engine["meter_h"] = meter["hours"] + now_h[engine["id"]] - meter["total_h"]
            ships.append(Ship(add_token(session, _ACTOR, engines[0]["ship"], mark)[1], engines))
    return ships


class Office:
    """A new user of the office, signed in."""

    def __init__(self, database: Database, address: str) -> None:
        self._address, self._cookies = address, SimpleCookie()
        name, password = f"office-{secrets.token_hex(4)}", secrets.token_hex(12)
        with database.write() as session:
            users.add_user(session, _ACTOR, name, users.Role.OFFICE, None, password)
        self.post("/onboard/session", {"name": name, "password": password})

    def get(self, path: str) -> str:
        return self._ask("GET", path, None, {}, (200,))

    def post(self, path: str, body: object = None) -> None:
        csrf = json.loads(self.get("/onboard/session"))["csrf"]
        self._ask("POST", path, json.dumps(body), {"X-CSRFToken": csrf}, range(200, 400))

    def _ask(
        self, method: str, path: str, body: str | None, headers: Record, wanted: Container[int]
    ) -> str:
        cookie = "; ".join(f"{key}={morsel.value}" for key, morsel in self._cookies.items())
        headers = headers | {"Cookie": cookie, "Accept-Encoding": "gzip"}
        with closing(http.client.HTTPConnection(self._address, timeout=MOST_S)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            if response.status not in wanted:
                raise SystemExit(f"{method} {path} got {response.status}.")
            self._cookies.load(response.getheader("Set-Cookie", ""))
            packed = response.getheader("Content-Encoding") == "gzip"
            return (gzip.decompress(response.read()) if packed else response.read()).decode()


@contextmanager
def serving(location: str, log: Path) -> Iterator[str]:
    """Gives the server's address."""
    options = ["--port", "0", "--no-auto-analysis", "--log", str(log)]
    command = [sys.executable, "-m", "pmsapp", "--db", location, "serve", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = server.stderr.readline() if server.stderr else ""
            if not (found := re.search(r"127\.0\.0\.1:\d+", said)):
                raise SystemExit(f"The server did not start. {said}")
            yield found[0]
        finally:
            server.terminate()


@contextmanager
def working_copy(location: str) -> Iterator[tuple[str, Path]]:
    """Gives a copy of a SQLite file, or a PostgreSQL database itself, and a folder for logs."""
    with tempfile.TemporaryDirectory() as folder, Database(location) as given:
        schema.require_known(given)
        if given.path:
            location = str(Path(folder) / "fleet.sqlite3")
            copy_file(given.path, Path(location))
            with Database(location) as copy:
                schema.migrate(copy)
        yield location, Path(folder)
