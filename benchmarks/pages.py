"""Times the dashboard, the due list and component pages, through a real server on this machine.

python benchmarks/pages.py DATABASE [--requests 100] [--at-rest]

DATABASE holds a simulated fleet from big_fleet.py. A SQLite file is copied first; a PostgreSQL
database gains some entries. The fleet is analysed if it never was. One office user asks for the
pages in turn, for the whole fleet, with the due list's views, orders and pages drawn at random and
each component another. A time runs from the request to the last byte.

The pages are timed with no entries; while a ship sends one every five seconds; each straight after
an entry, as when a job has been signed off; and so again, without any pause in which the server
could catch up. The exit code is 1 if the pages then differ from those of a newly started server.
"""

import argparse
import http.client
import random
import re
import resource
import secrets
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

import numpy as np
import sqlalchemy as sa
from clients import Office, Ship, enrol, serving, working_copy

from pmsapp.cli.context import local_today
from pmsapp.core.db import Database
from pmsapp.due.lines import SORTS, VIEWS
from pmsapp.fleet.models import AnalysisRun
from pmsapp.register.models import Component
from pmsapp.register.queries import load_register

_TARGET_MS = 300
_ENTRY_EVERY_S = 5
_MOST_SENDERS = 50
_chance = random.Random(1)


def due_list() -> str:
    if _chance.random() < 0.5:
        return "/due"
    view, order = _chance.choice(VIEWS), _chance.choice(list(SORTS))
    return f"/due?status={view}&sort={order}&page={_chance.randint(1, 3)}"


def send_entry(ships: list[Ship], address: str) -> None:
    ship = _chance.choice(ships)
    table, entry = ship.new_entry(_chance, local_today())
    with closing(http.client.HTTPConnection(address)) as connection:
        if not ship.post(connection, table, entry | {"id": secrets.token_hex(8)}, 201):
            raise SystemExit(ship.faults[0])


def time_pages(
    office: Office, pages: dict[str, Callable[[], str]], requests: int, before: Callable[[], None]
) -> None:
    times: dict[str, list[float]] = {name: [] for name in pages}
    for _ in range(requests):
        for name, address in pages.items():
            before()
            began = time.perf_counter()
            office.get(address())
            times[name].append(1000 * (time.perf_counter() - began))
    for name, ms in times.items():
        median, most, longest = np.percentile(ms, [50, 95, 100])
        verdict = "within" if most <= _TARGET_MS else "OVER"
        print(f"  {name}: median {median:.0f} ms, longest {longest:.0f} ms, ", end="")
        print(f"95% {most:.0f} ms ({verdict} {_TARGET_MS} ms)")


def contents(office: Office, addresses: list[str]) -> list[str]:
    """Without the user's name and the form tokens."""
    pages = (office.get(address).partition("<main")[2] for address in addresses)
    return [re.sub(r'name="csrf_token" value="[^"]*"', "", page) for page in pages]


def measure(database: Database, location: str, requests: int, log: Path, *, at_rest: bool) -> None:
    with database.read() as session:
        components = session.scalars(sa.select(Component.id)).all()
        senders = min(_MOST_SENDERS, len(load_register(session).in_service(local_today()).ships))
        analysed = session.scalar(sa.select(sa.func.count(AnalysisRun.id)))
    if not analysed:
        optimise = [sys.executable, "-m", "pmsapp", "--db", location, "optimise"]
        subprocess.run(optimise, check=True, capture_output=True)
    pages: dict[str, Callable[[], str]] = {
        "Dashboard": lambda: "/",
        "Due list": due_list,
        "Component": lambda: f"/components/{_chance.choice(components)}",
    }
    ships, ended = enrol(database, senders, f"pages-{secrets.token_hex(4)}"), threading.Event()
    compared = ["/", "/due", "/due?status=all&sort=-status", pages["Component"]()]
    began = time.perf_counter()
    with serving(location, log) as address:

        def keep_sending() -> None:
            while not ended.wait(_ENTRY_EVERY_S):
                send_entry(ships, address)

        def send_after_a_pause() -> None:
            time.sleep(_chance.uniform(1, 1.5))
            send_entry(ships, address)

        office = Office(database, address)
        office.get("/")
        print(
            f"From the server's start to its first dashboard: {time.perf_counter() - began:.0f} s"
        )
        print("With no entries:", flush=True)
        time_pages(office, pages, requests, lambda: None)
        if at_rest:
            return
        print(f"While an entry arrives every {_ENTRY_EVERY_S} s:")
        sender = threading.Thread(target=keep_sending, daemon=True)
        sender.start()
        # Without pauses, most requests would fall between two entries.
        time_pages(office, pages, requests, lambda: time.sleep(_chance.uniform(0, 0.5)))
        ended.set()
        sender.join()
        print("Each straight after an entry that followed a pause:")
        time_pages(office, pages, requests // 2, send_after_a_pause)
        print("Each straight after an entry, with no pauses at all:")
        time_pages(office, pages, requests // 2, lambda: send_entry(ships, address))
        kept = contents(office, compared)
    with serving(location, log) as address:
        fresh = contents(Office(database, address), compared)
    if not all(kept) or kept != fresh or any(ship.faults for ship in ships):
        raise SystemExit("An entry was refused, or the pages differ from a new server's.")
    if analysed:
        peak_kb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        print(f"The server's peak memory: {peak_kb / 2**20:.1f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", help="a SQLite file or a PostgreSQL URL")
    parser.add_argument("--requests", type=int, default=100, help="of each page")
    parser.add_argument("--at-rest", action="store_true", help="only with no entries")
    asked = parser.parse_args()
    with working_copy(asked.database) as (location, folder), Database(location) as database:
        measure(database, location, asked.requests, folder / "server.log", at_rest=asked.at_rest)


if __name__ == "__main__":
    main()
