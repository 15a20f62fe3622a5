"""Times `pms demo` on a new database, from the command to the sign-in page, five times.

python benchmarks/demo_start.py
"""

import re
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path


def demo_seconds(database: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "pmsapp", "--db", str(database), "demo", "--port", "0"]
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


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        starts = [demo_seconds(Path(folder) / f"demo{run}.sqlite3") for run in range(5)]
    print(f"pms demo: median {statistics.median(starts):.1f} s, slowest {max(starts):.1f} s")


if __name__ == "__main__":
    main()
