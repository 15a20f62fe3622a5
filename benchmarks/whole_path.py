"""Times the commands as a user runs them, on SQLite, with simulated fleets.

python benchmarks/whole_path.py [SHIPS ...]
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from datetime import datetime
from pathlib import Path

import seeds

_COMMANDS = (["fit"], ["optimise"], ["due"], ["losses", "--years", "1"])


def pms(database: Path, *arguments: str) -> list[str]:
    return [sys.executable, "-m", "pmsapp", "--db", str(database), *arguments]


def demo_seconds(database: Path) -> float:
    """From the command to the first page."""
    start = time.perf_counter()
    command = pms(database, "demo", "--port", "0")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            for line in server.stderr or ():
                if address := re.search(r"http://127\.0\.0\.1:\d+/", line):
                    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                    direct.open(address[0]).read()
                    return time.perf_counter() - start
        finally:
            server.terminate()
    raise SystemExit("The demo did not start.")


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main(sizes: list[int]) -> None:
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        starts = [demo_seconds(folder / f"demo{run}.sqlite3") for run in range(5)]
        print(f"pms demo: median {statistics.median(starts):.1f} s, slowest {max(starts):.1f} s")
        for ships in sizes:
            fleet = seeds.generate(datetime.now().astimezone().date(), ships=ships)
            tables, database = folder / str(ships), folder / f"{ships}.sqlite3"
            fleet.write(tables)
            times = [f"import {seconds(pms(database, 'import', str(tables))):.1f} s"]
            times += [f"{c[0]} {seconds(pms(database, *c, '--json')):.1f} s" for c in _COMMANDS]
            rows = sum(map(len, fleet.tables.values()))
            print(f"{ships} ships, {rows:,} rows: {', '.join(times)}")


if __name__ == "__main__":
    main([int(size) for size in sys.argv[1:]] or [12, 120])
