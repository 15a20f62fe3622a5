"""Times the Weibull fits beside surpyval and relife, on the same lives in the same run.

The peers are no dependency of the product, so they get an environment of their own:

    python -m venv ../peers
    ../peers/bin/pip install -c constraints.txt -e . surpyval==0.30 relife==3.0.0
    ../peers/bin/python benchmarks/peers.py [fits] [process] [--part-types 2000]

fits     Simulated part types of 30 lives, each with its own Weibull distribution. Every part
         comes under observation at some age above 0, and about a third outlast it. Only the point
         fits are timed: arrays in, shape and scale out.
process  `pms fit --json` from start to exit, on SQLite, for a fleet from big_fleet.py with 1,500
         part types and 100,000 log entries. It reads the log, cuts the lives, makes two fits
         with their bounds and prints them. surpyval is handed the lives of known age ready cut,
         and makes one fit without bounds, for the part types that have a failure. It declines
         those with only one.

Neither peer fits many groups at once, so each is called once for each, after one call to warm it
up. Both keep their default search, and relife is spared its covariances. Their import is not
timed. The product's time is the median of five.
Every answer is scored by `loglik` here, which shares no code with any of the three. The exit code
is 1 if a target is missed, or if a peer's answer is likelier than the product's.
"""

import argparse
import compileall
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import numpy as np
from big_fleet import extent, write_fleet

import pmsapp
from pmsapp.cli.context import local_today
from pmsapp.core.db import Database
from pmsapp.core.frames import Record
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.reliability.arrays import Bools, Floats
from pmsapp.reliability.life.spells import Spells
from pmsapp.reliability.life.weibull_fit import fit_weibull

T = TypeVar("T")
Law = tuple[float, float]
"""Shape and scale; NaN where there is no answer."""

_LIVES = 30
_NO_ANSWER = (math.nan, math.nan)
_ROUNDING, _CLEARLY = 1e-8, 0.01


@dataclass(frozen=True)
class Lives:
    entry_h: Floats
    exit_h: Floats
    failed: Bools


def loglik(lives: Lives, law: Law) -> float:
    """The log of the hazard at each failure, less the hazard accumulated under observation."""
    shape, scale_h = np.array(law, np.longdouble)
    with np.errstate(all="ignore"):
        entered, left = lives.entry_h / scale_h, lives.exit_h / scale_h
        at_failures = np.log(shape / scale_h) + (shape - 1) * np.log(left[lives.failed])
        # exit^shape - entry^shape, without the loss of digits at a shape near 0.
        endured = -(left**shape) * np.expm1(shape * np.log(entered / left))
        return float(at_failures.sum() - endured.sum())


def by_surpyval(lives: Lives) -> Law:
    late = {"tl": lives.entry_h} if lives.entry_h.any() else {}
    model = import_module("surpyval").Weibull.fit(x=lives.exit_h, c=1 - lives.failed, **late)
    scale_h, shape = model.params
    return shape, scale_h


def by_relife(lives: Lives) -> Law:
    """Given plain hours, its search mostly stops short of the maximum; thousands suit it."""
    model = import_module("relife.lifetime_models").Weibull()
    entry, end = lives.entry_h / 1000, lives.exit_h / 1000
    model.fit(end, event=lives.failed, entry=entry, covariance_method=False)
    shape, rate = model.get_params()
    return shape, 1000 / rate


_PEERS = {"surpyval": by_surpyval, "relife": by_relife}


def time_peer(name: str, groups: list[Lives]) -> tuple[float, list[Law]]:
    def attempt(lives: Lives) -> Law:
        try:
            return _PEERS[name](lives)
        except (ValueError, RuntimeError, ArithmeticError):
            return _NO_ANSWER

    with warnings.catch_warnings(action="ignore"):
        attempt(max(groups, key=lambda lives: lives.failed.sum()))
        start = time.perf_counter()
        laws = [attempt(lives) for lives in groups]
        return time.perf_counter() - start, laws


def time_product(work: Callable[[], T]) -> tuple[float, T]:
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def compare(
    groups: list[Lives], seconds: float, laws: list[Law], peers: list[str], target: int
) -> bool:
    ours = np.array(list(map(loglik, groups, laws)))
    print(f"  pmsapp: {seconds:.3f} s; says that {np.isnan(ours).sum():,} have no maximum")
    times, sound = [], True
    for name in peers:
        peer_s, answers = time_peer(name, groups)
        theirs = np.array(list(map(loglik, groups, answers)))
        behind = int((theirs > ours + _ROUNDING).sum())
        unfitted = np.flatnonzero(np.isnan(ours) & np.isfinite(theirs))
        missed = sum(is_maximum(groups[row], answers[row]) for row in unfitted)
        print(
            f"  {name} {version(name)}: {peer_s:.1f} s; no answer for "
            f"{(~np.isfinite(theirs)).sum():,}; log-likelihood over {_CLEARLY} below pmsapp's for "
            f"{(theirs < ours - _CLEARLY).sum():,}, above it for {behind:,} (target 0); answers "
            f"{len(unfitted):,} that pmsapp does not, {missed:,} of them with a maximum (target 0)"
        )
        times.append(peer_s)
        sound &= not behind and not missed and bool(np.isfinite(theirs - ours).any())
    print(f"  {min(times) / seconds:,.1f} x as fast (target {target} x)")
    return sound and min(times) / seconds >= target


def is_maximum(lives: Lives, law: Law) -> bool:
    """Whether it beats the best fits of a far lower and a far higher shape."""

    def best_at(shape: float) -> float:
        oldest_h = lives.exit_h.max()
        with np.errstate(all="ignore"):
            powers = (np.array([lives.exit_h, lives.entry_h], np.longdouble) / oldest_h) ** shape
            scale_h = oldest_h * ((powers[0] - powers[1]).sum() / lives.failed.sum()) ** (1 / shape)
        return loglik(lives, (shape, scale_h))

    return all(loglik(lives, law) > best_at(law[0] * times) + _CLEARLY for times in (0.2, 5))


def simulate(part_types: int) -> list[Lives]:
    chance, size = np.random.default_rng(1), (part_types, _LIVES)
    shape = chance.uniform(0.8, 4, (part_types, 1))
    scale_h = np.exp(chance.uniform(np.log(2000), np.log(50_000), (part_types, 1)))
    entry = chance.uniform(0.01, 0.6, size)
    life = (entry**shape + chance.exponential(size=size)) ** (1 / shape)
    end = entry + chance.uniform(0.2, 1.6, size)
    return list(map(Lives, entry * scale_h, np.minimum(life, end) * scale_h, life <= end))


def point_fits(part_types: int) -> bool:
    groups = simulate(part_types)

    def fit() -> list[Law]:
        spells = Spells(
            np.repeat(np.arange(part_types), _LIVES),
            np.concatenate([lives.entry_h for lives in groups]),
            np.concatenate([lives.exit_h for lives in groups]),
            np.concatenate([lives.failed for lives in groups]),
            np.full(part_types * _LIVES, np.nan),
            part_types,
        )
        fits = fit_weibull(spells, bounds=False)
        return list(zip(fits.shape.tolist(), fits.scale_h.tolist(), strict=True))

    print(f"Point fits of {part_types:,} left-truncated part types of {_LIVES} lives")
    return compare(groups, *time_product(fit), list(_PEERS), 100)


def whole_process() -> bool:
    # As an install does, and has done for the peers.
    compileall.compile_dir(Path(pmsapp.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        with Database(Path(folder) / "fleet.sqlite3") as database:
            write_fleet(database, local_today(), ships=25, series=25)
            print(f"The whole of pms fit: {extent(database)}")
            with database.read() as session:
                fleet = load_fleet(session, local_today())
        command = [sys.executable, "-m", "pmsapp", "--db", database.name, "fit", "--json"]
        seconds, printed = time_product(lambda: subprocess.check_output(command))
    fits: dict[object, Record | None] = {
        (row["model"], row["part"]): row["weibull"] for row in json.loads(printed)
    }
    spells = fleet.lives.spells.join(fleet.register.parts[["model", "part"]], on="part_id")
    groups, laws = [], []
    for part, own in spells[spells["age_known"]].groupby(["model", "part"]):
        if own["failed"].any():
            groups.append(Lives(*(own[c].to_numpy() for c in ("entry_h", "exit_h", "failed"))))
            laws.append((fit["shape"], fit["scale_h"]) if (fit := fits[part]) else _NO_ANSWER)
    print(f"  {len(groups):,} have a failure, among {sum(len(g.failed) for g in groups):,} lives")
    return compare(groups, seconds, laws, ["surpyval"], 10)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times the fits beside surpyval and relife.")
    parser.add_argument("parts", nargs="*", metavar="fits|process")
    parser.add_argument("--part-types", type=int, default=2000)
    given = parser.parse_args()
    parts = {"fits": lambda: point_fits(given.part_types), "process": whole_process}
    if not set(given.parts) <= set(parts):
        parser.error("Name fits, process or neither.")
    met = [parts[name]() for name in given.parts or parts]
    raise SystemExit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
