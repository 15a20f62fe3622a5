"""How good the advice is, on simulated part types whose true distributions are known.

python benchmarks/advice.py [--parts N] [--seed N] [TABLE ...]

docs/methods/advice-quality.md quotes its tables. Each figure is a mean over the part types, with
its standard error.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pandas as pd
from advice_bounds import calibration, coverage
from advice_fleet import JOBS_AN_ENGINE, advice_for, advised_h, approved, fleet_with
from advice_truths import KINDS, Parts, up_to

from pmsapp.fleet.snapshot import Fleet
from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.intervals import Criterion, Estimate
from pmsapp.reliability.nesting import best_ladder

_FAILURES = (3, 5, 10, 30)
_ONE_MORE = (0, 4, 10, 30)
_WAYS = [(c, e) for c in (Criterion.LONG_RUN, Criterion.FAILURE_FREE) for e in reversed(Estimate)]
_BEST_WAY = Criterion.LONG_RUN, Estimate.POSTERIOR
_Rows = Iterator[tuple[str, list[np.ndarray]]]


class Trial:
    """Every row of every table has the same parts, so that rows differ by their subject alone."""

    def __init__(self, count: int, seed: int) -> None:
        self.seed = seed
        self.parts = Parts.drawn(self.random(0), count)
        self.truth, self.log = cache(self._truth), cache(self._log)
        self.advice = cache(self._advice)

    def random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    @cached_property
    def fleet(self) -> Fleet:
        return fleet_with(self.parts)

    @cached_property
    def stated(self) -> tuple[Floats, Floats]:
        """Shapes and scales that are each about 25% off."""
        errors = self.random(5).lognormal(0, 0.25, (2, len(self.parts.shape)))
        return self.parts.shape * errors[0], self.parts.scale_h * errors[1]

    def _truth(self, kind: str) -> Parts:
        return replace(self.parts, kind=kind)

    def _log(self, kind: str) -> pd.DataFrame:
        return self.truth(kind).log(self.random(1))

    def _advice(self, kind: str, failures: int, way: tuple[Criterion, Estimate]) -> pd.DataFrame:
        return advice_for(self.fleet, up_to(self.log(kind), failures), *way)


def excess(parts: Parts, interval_h: Floats) -> Floats:
    return parts.cost(interval_h) / parts.least_cost - 1


def cost(trial: Trial, kind: str) -> _Rows:
    parts = trial.truth(kind)
    yield "The maker's interval", [excess(parts, parts.maker_h)] * len(_FAILURES)
    for way in _WAYS:
        advice = [trial.advice(kind, n, way) for n in _FAILURES]
        yield _named(way), [excess(parts, advised_h(each)) for each in advice]


def keeping(trial: Trial) -> _Rows:
    parts = trial.parts
    for criterion in (Criterion.LONG_RUN, Criterion.FAILURE_FREE):
        advice = [trial.advice("Weibull", n, (criterion, Estimate.POSTERIOR)) for n in _FAILURES]
        chosen = [advised_h(each) for each in advice]
        never = [each["alone_h"].fillna(each["maker_h"]).to_numpy() for each in advice]
        yield f"`{criterion}`: intervals kept", [each == parts.maker_h for each in chosen]
        added = [excess(parts, a) - excess(parts, b) for a, b in zip(chosen, never, strict=True)]
        yield f"`{criterion}`: cost that keeping adds", added
    for way in _WAYS:
        chosen = [advised_h(trial.advice("Weibull", n, way)) for n in _FAILURES]
        dearer = [parts.cost(each) > 1.05 * parts.cost(parts.maker_h) for each in chosen]
        yield f"{_named(way)}: over 5% dearer than the maker's", dearer


def ladder(trial: Trial) -> _Rows:
    parts, log = trial.parts, trial.log("Weibull")
    fleet = fleet_with(parts, ladder=True)

    def by_engine(interval_h: Floats) -> Floats:
        return np.asarray(excess(parts, interval_h).reshape(-1, JOBS_AN_ENGINE).mean(axis=1))

    yield "The maker's intervals", [by_engine(parts.maker_h)] * len(_FAILURES)
    yield (
        "The best group, with the true distributions",
        [by_engine(_true_ladders(parts))] * len(_FAILURES),
    )
    for way in _WAYS:
        advice = [advice_for(fleet, up_to(log, n), *way) for n in _FAILURES]
        yield _named(way), [by_engine(advised_h(each)) for each in advice]


def _true_ladders(parts: Parts) -> Floats:
    steps_h = np.arange(250, 2 * parts.maker_h.max() + 1, 250)[:, None]
    costs = np.where(steps_h <= 2 * parts.maker_h, parts.cost(steps_h), np.inf).T
    chosen = np.empty(len(costs))
    for jobs in np.arange(len(costs)).reshape(-1, JOBS_AN_ENGINE):
        ordered = jobs[costs[jobs].argmin(axis=1).argsort()]
        chosen[ordered] = best_ladder(list(costs[ordered]))
    return 250 * chosen


def steadiness(trial: Trial) -> _Rows:
    """Before the first failure, advice needs the maker's life data, so that column has them."""
    log = trial.log("Weibull")
    stated = fleet_with(trial.parts, stated=trial.stated)
    for way in _WAYS:
        pairs = [[advice_for(stated, up_to(log, n), *way) for n in (0, 1)]]
        pairs += [
            [trial.advice("Weibull", n + more, way) for more in (0, 1)] for n in _ONE_MORE[1:]
        ]
        moves = [np.abs(np.log(advised_h(after) / advised_h(before))) for before, after in pairs]
        yield f"{_named(way)}: mean move", moves
        yield f"{_named(way)}: moves by a factor over 1.5", [each > np.log(1.5) for each in moves]
        again = []
        for n, (before, _) in zip(_ONE_MORE, pairs, strict=True):
            fleet = approved(trial.fleet if n else stated, before)
            again.append(advised_h(advice_for(fleet, up_to(log, n + 1), *way)) != advised_h(before))
        yield f"{_named(way)}: approved intervals changed again", again


def borrowing(trial: Trial) -> _Rows:
    """Of the first third of the parts. The others are their namesakes on two more models."""
    random, third = trial.random(2), len(trial.parts.shape) // 3
    own = np.arange(3 * third) < third

    def row(parts: Parts, fleet: Fleet, log: pd.DataFrame) -> list[Floats]:
        counts: list[Ints] = [np.where(own, n, 10) for n in (1, 3, 10)]
        advice = [advice_for(fleet, up_to(log, each), *_BEST_WAY, only=third) for each in counts]
        return [excess(parts, np.resize(advised_h(each), len(own)))[own] for each in advice]

    parts, log = trial.parts, trial.log("Weibull")
    yield "Nothing", row(parts, trial.fleet, log)
    shape, scale_h = trial.stated
    for name, factor in (
        ("about 25% off", 1),
        ("3 times too long", 3),
        ("3 times too short", 1 / 3),
    ):
        fleet = fleet_with(parts, stated=(shape, factor * scale_h))
        yield f"Maker's life data, {name}", row(parts, fleet, log)
    fleet = fleet_with(parts, models_alike=3)
    near = np.tile(parts.shape[own], 3) * np.where(own, 1, random.lognormal(0, 0.15, len(own)))
    alike = replace(parts, shape=near)
    both = [log[own[log["part"]]], alike.log(random).query(f"part >= {third}")]
    yield "Two other models, shapes about 15% off", row(alike, fleet, pd.concat(both))
    yield "Two other models, shapes unrelated", row(parts, fleet, log)


def other_shapes(trial: Trial) -> _Rows:
    for shapes in ((0.7, 1.2), (3.5, 7.0)):
        parts = Parts.drawn(trial.random(3), len(trial.parts.shape) // 3, shapes)
        fleet, log = fleet_with(parts), parts.log(trial.random(4))
        name = "Shape {:g} to {:g}".format(*shapes)
        yield f"{name}: the maker's interval", [excess(parts, parts.maker_h)] * len(_FAILURES)
        for way in _WAYS:
            advice = [advice_for(fleet, up_to(log, n), *way) for n in _FAILURES]
            yield f"{name}: {_named(way)}", [excess(parts, advised_h(each)) for each in advice]


def bounds(trial: Trial, kind: str) -> _Rows:
    parts, log = trial.truth(kind), trial.log(kind)
    found = [
        coverage(parts, trial.fleet, up_to(log, n), trial.advice(kind, n, _BEST_WAY))
        for n in _FAILURES
    ]
    for name in found[0]:
        yield name, [each[name] for each in found]


def chances(trial: Trial) -> _Rows:
    found = [calibration(trial.parts, trial.advice("Weibull", n, _BEST_WAY)) for n in _FAILURES]
    for name in found[0]:
        yield name, [each[name] for each in found]


def _named(way: tuple[Criterion, Estimate]) -> str:
    return "`{}`, `{}`".format(*way)


def _print(title: str, columns: tuple[object, ...], rows: _Rows) -> None:
    print(f"\n| {title} | {' | '.join(map(str, columns))} |\n|---{'|---' * len(columns)}|")
    for name, cells in rows:
        means = [f"{100 * c.mean():.1f} ± {100 * c.std(ddof=1) / len(c) ** 0.5:.1f}" for c in cells]
        print(f"| {name} | {' | '.join(means)} |", flush=True)


def main() -> None:
    def by_kind(title: str, rows: Callable[[Trial, str], _Rows]) -> None:
        for kind in KINDS:
            _print(f"{title}: {kind}", _FAILURES, rows(trial, kind))

    tables: dict[str, Callable[[], None]] = {
        "cost": lambda: by_kind("Above the best, %", cost),
        "keeping": lambda: _print("%", _FAILURES, keeping(trial)),
        "ladder": lambda: _print("Above the separate optima, %", _FAILURES, ladder(trial)),
        "shapes": lambda: _print("Above the best, %", _FAILURES, other_shapes(trial)),
        "borrowing": lambda: _print("Above the best, %, with", (1, 3, 10), borrowing(trial)),
        "steadiness": lambda: _print("From so many on, %", _ONE_MORE, steadiness(trial)),
        "bounds": lambda: by_kind("Covered, %", bounds),
        "chances": lambda: _print("Chance, %", _FAILURES, chances(trial)),
    }
    parser = argparse.ArgumentParser(description="Columns are numbers of failures in the log.")
    parser.add_argument("--parts", type=int, default=1800, help="a multiple of 18")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(tables)}; default: all")
    given = parser.parse_args()
    if given.parts < 1 or given.parts % (3 * JOBS_AN_ENGINE) or set(given.tables) - set(tables):
        parser.error(f"--parts takes a multiple of 18, and the tables are {', '.join(tables)}.")
    trial = Trial(given.parts, given.seed)
    for name in given.tables or tables:
        tables[name]()


if __name__ == "__main__":
    main()
