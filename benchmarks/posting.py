"""Has many ships post at once, through a real server's API, while it runs an analysis.

python benchmarks/posting.py DATABASE [--senders 50]

DATABASE holds a simulated fleet from big_fleet.py. A SQLite file is copied first; a PostgreSQL
database gains the entries. Each ship sends one entry after another, with no pause, until the
analysis is saved. The exit code is 1 if any answer was wrong, or any entry lost or doubled.
"""

import argparse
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
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date
from http.cookies import SimpleCookie
from pathlib import Path
from typing import Any

import numpy as np
import sqlalchemy as sa

import pmsapp.exchange.every_table  # noqa: F401
from pmsapp import schema
from pmsapp.accounts import users
from pmsapp.accounts.audit import Actor
from pmsapp.accounts.tokens import add_token
from pmsapp.api.limits import REQUESTS_PER_MINUTE
from pmsapp.cli.context import local_today
from pmsapp.db import Database, copy_file
from pmsapp.frames import Record
from pmsapp.logbook.browsing import last_readings
from pmsapp.logbook.log import load_log
from pmsapp.logbook.tables import FAILURES, HOURS, WORK
from pmsapp.planning.analysis_turn import Progress, last_progress
from pmsapp.register.outline import outline
from pmsapp.register.queries import load_register

_MOST_POSTS, _MOST_S = 2000, 600
_SHARES = {HOURS: 0.45, WORK: 0.45, FAILURES: 0.1}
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
        (table,) = chance.choices(list(_SHARES), list(_SHARES.values()))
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
        with closing(http.client.HTTPConnection(address, timeout=_MOST_S)) as link:
            while not ended.is_set() and not self.faults and len(self.seconds) < _MOST_POSTS:
                table, entry = self.new_entry(chance, today)
                entry["id"] = f"{mark}-{self.engines[0]['id']}-{len(self.seconds)}"
                if self.post(link, table, entry, 201):
                    self.acknowledged.append(entry["id"])
                if chance.random() < _SENT_AGAIN:
                    self.post(link, table, entry, 200)

    def post(self, link: http.client.HTTPConnection, table: str, entry: Record, want: int) -> bool:
        began, headers = time.perf_counter(), {"Authorization": f"Bearer {self.token}"}
        try:
            link.request("POST", f"/api/v1/{table}", json.dumps(entry), headers)
            answer = json.load(link.getresponse())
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


def press_run_analysis(database: Database, address: str, name: str) -> None:
    password, cookies = secrets.token_hex(12), SimpleCookie()
    with database.write() as session:
        users.add_user(session, _ACTOR, name, users.Role.OFFICE, None, password)

    def ask(method: str, path: str, body: object = None, csrf: str = "") -> Any:
        cookie = "; ".join(f"{key}={morsel.value}" for key, morsel in cookies.items())
        with closing(http.client.HTTPConnection(address, timeout=_MOST_S)) as link:
            link.request(method, path, json.dumps(body), {"Cookie": cookie, "X-CSRFToken": csrf})
            response = link.getresponse()
            if response.status >= 400:
                raise SystemExit(f"{method} {path} got {response.status}.")
            cookies.load(response.getheader("Set-Cookie", ""))
            return json.load(response) if response.status == 200 else None

    login = {"name": name, "password": password}
    ask("POST", "/onboard/session", login, ask("GET", "/onboard/session")["csrf"])
    ask("POST", "/schedules/analysis", None, ask("GET", "/onboard/session")["csrf"])


def follow_analysis(database: Database) -> Progress:
    patience_ends = time.monotonic() + _MOST_S
    while True:
        with database.read() as session:
            progress = last_progress(session)
        assert progress is not None
        if not progress.running or time.monotonic() > patience_ends:
            return progress
        time.sleep(0.5)


def stored_ids(database: Database, mark: str) -> Counter[str]:
    with database.read() as session:
        columns = (table.model.given_id for table in _SHARES)
        queries = (sa.select(column).where(column.startswith(mark)) for column in columns)
        return Counter(str(id_) for query in queries for id_ in session.scalars(query))


def measure(location: str, senders: int, folder: Path) -> list[str]:
    """Prints the figures, and returns the faults."""
    mark, ended, log = f"posting-{secrets.token_hex(4)}", threading.Event(), folder / "server.log"
    with Database(location) as database:
        schema.require_current(database)
        ships = enrol(database, senders, mark)
        with serving(location, log) as address, ThreadPoolExecutor(senders) as pool:
            press_run_analysis(database, address, mark)
            began = time.perf_counter()
            try:
                sending = [pool.submit(ship.post_until, ended, address, mark) for ship in ships]
                progress = follow_analysis(database)
                analysis_s = time.perf_counter() - began
            finally:
                ended.set()
            for sender in sending:
                sender.result()
            posting_s = time.perf_counter() - began
        stored = stored_ids(database, mark)
    seconds = np.concatenate([ship.seconds for ship in ships])
    acknowledged = Counter(id_ for ship in ships for id_ in ship.acknowledged)
    faults = [fault for ship in ships for fault in ship.faults]
    faults += [line for line in log.read_text().splitlines() if " INFO " not in line]
    if progress.task.run_id is None:
        faults.append(f"The analysis was not saved. {progress.error or 'It is still running.'}")
    lost, extra = (acknowledged - stored).total(), (stored - acknowledged).total()
    print(f"{senders} ships sent {len(seconds):,} posts in {posting_s:.0f} s, ", end="")
    print(f"{len(seconds) / posting_s:.0f} a second. The analysis took {analysis_s:.0f} s.")
    print(f"{acknowledged.total():,} entries were acknowledged, and {stored.total():,} stored.")
    print(f"Errors: {len(faults)}. Lost: {lost}. Doubled or never acknowledged: {extra}.")
    median, most, longest = np.percentile(seconds, [50, 95, 100])
    print(f"Answered in {median:.2f} s (median), {most:.2f} s (95%), {longest:.2f} s (longest).")
    return faults + ["What is stored is not what was acknowledged."] * bool(lost or extra)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", help="a SQLite file or a PostgreSQL URL")
    parser.add_argument("--senders", type=int, default=50, choices=range(1, 91), metavar="N")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, Database(asked.database) as given:
        schema.require_known(given)
        location = asked.database
        if given.path:
            location = str(Path(folder) / "fleet.sqlite3")
            copy_file(given.path, Path(location))
            with Database(location) as copy:
                schema.migrate(copy)
        if faults := measure(location, asked.senders, Path(folder)):
            raise SystemExit("\n".join(faults[:20]))


if __name__ == "__main__":
    main()
