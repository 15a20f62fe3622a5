"""Has many ships post at once, through a real server's API, while it runs an analysis.

python benchmarks/posting.py DATABASE [--senders 50] [--cold]

DATABASE holds a simulated fleet from big_fleet.py. A SQLite file is copied first; a PostgreSQL
database gains the entries. Each ship sends one entry after another, with no pause, until the
analysis is saved. The exit code is 1 if any answer was wrong, or any entry lost or doubled.
"""

import argparse
import secrets
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import sqlalchemy as sa
from clients import MOST_S, SHARES, Office, enrol, serving, working_copy

import pmsapp.admin.every_table  # noqa: F401
from pmsapp.analysis.turn import Progress, last_progress
from pmsapp.core import schema
from pmsapp.core.db import Database


def follow_analysis(database: Database) -> Progress:
    patience_ends = time.monotonic() + MOST_S
    while True:
        with database.read() as session:
            progress = last_progress(session)
        assert progress is not None
        if not progress.running or time.monotonic() > patience_ends:
            return progress
        time.sleep(0.5)


def stored_ids(database: Database, mark: str) -> Counter[str]:
    with database.read() as session:
        columns = (table.model.given_id for table in SHARES)
        queries = (sa.select(column).where(column.startswith(mark)) for column in columns)
        return Counter(str(id_) for query in queries for id_ in session.scalars(query))


def measure(location: str, senders: int, folder: Path, *, warm: bool) -> list[str]:
    """Prints the figures, and returns the faults."""
    mark, ended, log = f"posting-{secrets.token_hex(4)}", threading.Event(), folder / "server.log"
    with Database(location) as database:
        schema.require_current(database)
        ships = enrol(database, senders, mark)
        with serving(location, log) as address, ThreadPoolExecutor(senders) as pool:
            office = Office(database, address)
            if warm:
                office.get("/")
            office.post("/schedules/analysis")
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
    parser.add_argument("--cold", action="store_true", help="while the server is still starting")
    asked = parser.parse_args()
    with working_copy(asked.database) as (location, folder):
        if faults := measure(location, asked.senders, folder, warm=not asked.cold):
            raise SystemExit("\n".join(faults[:20]))


if __name__ == "__main__":
    main()
