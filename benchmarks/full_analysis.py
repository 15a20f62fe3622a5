"""Times a whole fleet's analysis as a user runs it, beside that of a tenth of the fleet.

    python benchmarks/big_fleet.py ../50.sqlite3 --ships 50
    python benchmarks/big_fleet.py ../500.sqlite3 --ships 500
    python benchmarks/full_analysis.py ../50.sqlite3 ../500.sqlite3

A SQLite file is copied first; a PostgreSQL database, given by its URL, gains two runs.

The analysis is `pms optimise --json` and then `pms losses --years 1 --json`, each a process timed
from start to exit. Each reads the whole log, cuts the lives and fits the distributions.
`optimise` runs twice, since a first run adds the schedules and later ones change them, and the
slower counts.
Memory is the highest resident size of any of the processes, as Linux reports it; that of a
PostgreSQL server is not in it.

The exit code is 1 if a target is missed or the larger fleet's results are unsound: every job must
have its advice, every failure must be fitted, the bounds of the shapes must cover the simulation's
true ones, and the failures expected next year must be near those logged in the last.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa
from big_fleet import extent, true_shapes

from pmsapp.core import schema
from pmsapp.core.db import Database, copy_file
from pmsapp.fleet.models import Fit
from pmsapp.logbook.kinds import Failure
from pmsapp.register.models import Engine, Job

_MOST_S, _MOST_GB, _MOST_RATIO = 60, 2, 12


@dataclass(frozen=True)
class Process:
    seconds: float
    cpu_s: float
    peak_gb: float
    printed: Path

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.cpu_s:.1f} s of processor), {self.peak_gb:.2f} GB"


def pms(location: str, printed: Path, *arguments: str) -> Process:
    command = [sys.executable, "-m", "pmsapp", "--db", location, *arguments, "--json"]
    start = time.perf_counter()
    with printed.open("w") as output, subprocess.Popen(command, stdout=output) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"pms {arguments[0]} failed.")
    cpu_s, peak_gb = used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e9
    return Process(time.perf_counter() - start, cpu_s, peak_gb, printed)


def own_copy(location: str, copy: Path) -> str:
    with Database(location) as database:
        schema.require_current(database)
        print(extent(database), "on", "SQLite" if database.path else "PostgreSQL", flush=True)
        if database.path:
            copy_file(database.path, copy)
        return str(copy) if database.path else location


def analyse(location: str, folder: Path) -> tuple[float, list[Process]]:
    first, again = (pms(location, folder / "advice.json", "optimise") for _ in range(2))
    losses = pms(location, folder / "losses.json", "losses", "--years", "1")
    print(f"  optimise: {first}\n  optimise again: {again}\n  losses: {losses}", flush=True)
    return max(first.seconds, again.seconds) + losses.seconds, [first, again, losses]


def soundness(location: str, advice: Path, losses: Path) -> dict[str, bool]:
    with Database(location) as database, database.read() as session:
        last_run = sa.select(sa.func.max(Fit.run_id)).scalar_subquery()
        fits = session.execute(sa.select(Fit.__table__).where(Fit.run_id == last_run)).all()
        count = sa.select(sa.func.count())
        logged = session.scalar(count.select_from(Failure))
        jobs = session.scalar(count.select_from(Engine).join(Job, Job.model_id == Engine.model_id))
    listed = json.loads(advice.read_bytes())
    advised = sum(job["recommended_h"] is not None for job in listed)
    fitted, shapes = sum(fit.failures for fit in fits), true_shapes()
    covered = [
        fit.weibull_shape_low <= shapes[fit.part_id] <= fit.weibull_shape_high
        for fit in fits
        if fit.failures >= 10 and fit.weibull_shape_high
    ]
    share = sum(covered) / max(len(covered), 1)
    parts = json.loads(losses.read_bytes())
    ahead, past = (sum(part[key] or 0 for part in parts) for key in ("failures", "logged_failures"))
    return {
        f"{len(listed):,} of {jobs:,} jobs listed, {advised:,} with a recommendation": (
            len(listed) == jobs and advised > len(listed) / 4
        ),
        f"{fitted:,} of {logged:,} failures fitted": fitted == logged,
        f"95% bounds cover {share:.1%} of {len(covered)} true shapes": 0.92 <= share <= 0.98,
        f"{ahead:,.0f} failures expected in a year, {past:,.0f} logged": 0.9 < ahead / past < 1.1,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Times the analysis of a fleet and of a tenth.")
    parser.add_argument("tenth")
    parser.add_argument("whole")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tenth_s, _ = analyse(own_copy(given.tenth, folder / "tenth.sqlite3"), folder)
        location = own_copy(given.whole, folder / "whole.sqlite3")
        seconds, processes = analyse(location, folder)
        peak_gb, ratio = max(process.peak_gb for process in processes), seconds / tenth_s
        findings = {
            f"{seconds:.1f} s (target {_MOST_S} s)": seconds <= _MOST_S,
            f"{peak_gb:.2f} GB (target {_MOST_GB} GB)": peak_gb <= _MOST_GB,
            f"{ratio:.1f} x a tenth's time (target {_MOST_RATIO} x)": ratio <= _MOST_RATIO,
        } | soundness(location, processes[1].printed, processes[2].printed)
    for finding, met in findings.items():
        print("ok    " if met else "MISSED", finding)
    raise SystemExit(0 if all(findings.values()) else 1)


if __name__ == "__main__":
    main()
