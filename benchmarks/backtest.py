"""How often the backtest flags right and wrong life distributions, on simulated part types.

python benchmarks/backtest.py [PART_TYPES]
"""

import sys
import tempfile
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

from pmsapp.backtest.run import run_backtest
from pmsapp.backtest.verdicts import give_verdicts
from pmsapp.cli.main import pms
from pmsapp.core.db import Database
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.reliability.intervals import Estimate

FLEET = 20
"""Part types that are judged together."""
_ESTIMATES = Estimate.POSTERIOR, Estimate.POINT
_START, _HOURS_A_DAY = date(2010, 1, 1), 20
_CUT_H, _END_H, _CHECK_H = 20_000, 30_000, 1500
CUT = _START + timedelta(days=_CUT_H // _HOURS_A_DAY)


@dataclass(frozen=True)
class Case:
    """A true Weibull distribution, of shape 1 to 3.5, with about `failures` by the cut.

    It may change at the cut: its hazard by the factor `rate`; its shape by the factor `shape`, at
    the same hazard up to the interval; or with the share `young` of its hazard moved to the start.
    """

    name: str
    failures: int
    rate: float = 1
    shape: float = 1
    young: float = 0
    later_interval: float = 1
    true_shape: float | None = None
    stated: bool = False
    """The maker's life data are the true distribution."""
    repaired: bool = False
    found: float = 0
    """The share of failures that stay hidden until the next inspection."""
    positions: bool = True


RIGHT = [
    *(Case("Fitted", failures) for failures in (3, 5, 10, 30, 100)),
    Case("Interval halved at the cut", 10, later_interval=0.5),
    Case("Interval half as long again", 10, later_interval=1.5),
    Case("Fitted, shape 0.7", 10, true_shape=0.7),
    Case("Fitted, shape 6", 10, true_shape=6),
    Case("Stated, and true", 2, stated=True),
    Case("Constant rate", 3, true_shape=1),
    Case("Repaired, never renewed", 10, repaired=True),
    Case("Half found at inspections", 30, found=0.5),
    Case("No positions", 30, positions=False),
]
WRONG = [
    Case(name, failures, rate, shape, young)
    for name, rate, shape, young in (
        ("Rate doubled", 2, 1, 0),
        ("Rate four times", 4, 1, 0),
        ("Rate a quarter", 0.25, 1, 0),
        ("Shape halved", 1, 0.5, 0),
        ("Shape doubled", 1, 2, 0),
        ("Half fail young", 1, 1, 0.5),
    )
    for failures in (10, 30, 100)
]


def _history(
    case: Case, rng: np.random.Generator, shape: float, interval_h: float, hazard: float
) -> list[tuple[str, float]]:
    """One component's entries, as (kind, hours). `hazard` is that from new to the interval."""
    entries: list[tuple[str, float]] = []
    now_h = new_h = 0.0
    while now_h < _END_H:
        later = now_h >= _CUT_H
        rate, power, young = (case.rate, case.shape, case.young) if later else (1, 1, 0)
        age = (now_h - new_h) / interval_h
        causes = [(rate * hazard * (1 - young), shape * power), (hazard * young, 0.4)]
        life = min((age**k + rng.exponential() / size) ** (1 / k) for size, k in causes if size)
        failure_h = new_h + max(life * interval_h, 0.1)
        due_h = max(new_h + interval_h * (case.later_interval if later else 1), now_h)
        stop_h = min(np.inf if case.repaired else due_h, _END_H if later else _CUT_H)
        now_h = min(failure_h, stop_h)
        if failure_h < stop_h and rng.random() < case.found:
            now_h = new_h = min(_CHECK_H * np.ceil(failure_h / _CHECK_H), max(due_h, failure_h))
            entries.append(("found", now_h))
        elif failure_h < stop_h:
            entries.append(("failure", now_h))
            new_h = new_h if case.repaired else now_h
        elif now_h == due_h and not case.repaired:
            entries.append(("renewal", now_h))
            new_h = now_h
    return [(kind, round(hours, 2)) for kind, hours in entries if hours < _END_H]


def write_fleet(folder: Path, cases: list[Case], seed: int) -> None:
    """Import tables of one machine, with a part type for each case, named by its number."""
    rng, engine = np.random.default_rng(seed), {"ship": "Simulated", "engine": "Main"}

    def at(hours: float, **more: object) -> dict[str, object]:
        day = _START + timedelta(days=np.ceil(hours / _HOURS_A_DAY))
        return {**engine, "date": day, "hours": hours, **more}

    tables: dict[str, list[dict[str, object]]] = {
        "ships": [{"ship": "Simulated"}],
        "engines": [{**engine, "model": "M"}],
        "hours": [at(hours) for hours in range(0, _END_H + 1, 1000)],
        **{name: [] for name in ("parts", "jobs", "failures", "work")},
    }
    for number, case in enumerate(cases):
        part, shape = f"P{number}", case.true_shape or rng.uniform(1, 3.5)
        interval_h = _CUT_H if case.repaired else round(rng.uniform(4000, 9000))
        lives, rest = divmod(_CUT_H / interval_h, 1)
        quantity = max(round(case.failures / (lives * rng.uniform(0.3, 0.7))), 1)
        hazard = case.failures / (quantity * (lives + rest**shape))
        stated = {"shape": shape, "scale_h": interval_h / hazard ** (1 / shape)}
        named = {"model": "M", "part": part}
        tables["parts"].append(
            {**named, "quantity": quantity, "on_failure": "repair" if case.repaired else "replace"}
            | (stated if case.stated else {})
        )
        if not case.repaired:
            tables["jobs"].append({**named, "job": part, "interval_h": interval_h, "renews": "yes"})
        if case.found:
            tables["jobs"].append({**named, "job": f"Check {part}", "interval_h": _CHECK_H})
            checks = range(_CHECK_H, _END_H + 1, _CHECK_H)
            tables["work"] += [at(hours, job=f"Check {part}") for hours in checks]
        for position in range(1, quantity + 1):
            for kind, hours in _history(case, rng, shape, interval_h, hazard):
                if kind == "failure":
                    place = position if case.positions else None
                    tables["failures"].append(at(hours, part=part, position=place))
                else:
                    found = "yes" if kind == "found" else "no"
                    tables["work"].append(
                        at(hours, job=part, position=position, found_failed=found)
                    )
    for name, rows in tables.items():
        if rows:
            pd.DataFrame(rows, dtype=object).to_csv(folder / f"{name}.csv", index=False)


def backtests_of(database: Database) -> dict[Estimate, pd.DataFrame]:
    """In the order of the cases."""
    with database.read() as session:
        fleet = load_fleet(session, date(2020, 1, 1))
    tables = {estimate: run_backtest(fleet, CUT, estimate).table for estimate in _ESTIMATES}
    return {
        estimate: table.iloc[np.argsort([int(name[1:]) for name in table["part"]])]
        for estimate, table in tables.items()
    }


def simulate(case: Case, count: int, seed: int) -> dict[Estimate, pd.DataFrame]:
    """The part types whose distribution was of the right kind at the cut."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, path = Path(scratch, "files"), str(Path(scratch, "fleet.sqlite3"))
        folder.mkdir()
        write_fleet(folder, [case] * count, seed)
        imported = CliRunner().invoke(pms, ["--db", path, "import", str(folder)])
        if imported.exit_code:
            raise SystemExit(imported.output)
        with Database(path) as database:
            tables = backtests_of(database)
    # A constant rate that stands in for a part that wears out is wrong from the start.
    left_out = ["none"] if case.true_shape == 1 else ["none", "exponential"]
    return {estimate: table[~table["law"].isin(left_out)] for estimate, table in tables.items()}


def _false_alarms(table: pd.DataFrame, count: int) -> list[str]:
    if len(table) < count / 2:
        return ["-"] * 3
    starts = range(0, len(table) - FLEET + 1, FLEET)
    fleets = [give_verdicts(table.iloc[start : start + FLEET]) for start in starts]
    inside = table["logged"].between(table["low"], table["high"]).mean()
    watched = (pd.concat(fleets)["verdict"] == "watch").mean()
    flagged = np.mean([fleet["flagged"].any() for fleet in fleets])
    return [f"{inside:.1%}", f"{watched:.1%}", f"{flagged:.1%}"]


def _detections(table: pd.DataFrame, others: pd.DataFrame) -> list[str]:
    fleets = [pd.concat([table.iloc[[row]], others]) for row in range(len(table))]
    found = pd.concat(give_verdicts(fleet).iloc[:1] for fleet in fleets)
    noticed = found["flagged"] | (found["verdict"] == "watch")
    commonest = "".join(found.loc[found["flagged"], "verdict"].mode()[:1])
    return [f"{found['flagged'].mean():.0%}", f"{noticed.mean():.0%}", commonest or "-"]


def _show(name: str, failures: object, by_estimate: list[list[str]]) -> None:
    cells = [" / ".join(pair) for pair in zip(*by_estimate, strict=True)]
    print("|", " | ".join([name, str(failures), *cells]), "|", flush=True)


def main(count: int) -> None:
    print(f"Each cell: {' / '.join(_ESTIMATES)}.\n")
    print(
        "| Right distribution | Failures | In range | Watched | Fleets with a flag |\n"
        + "|---" * 5
        + "|"
    )
    right = []
    for seed, case in enumerate(RIGHT):
        right.append(simulate(case, count, seed))
        _show(
            case.name, case.failures, [_false_alarms(table, count) for table in right[-1].values()]
        )
    shuffled = {
        estimate: pd.concat(each[estimate] for each in right).sample(frac=1, random_state=0)
        for estimate in _ESTIMATES
    }
    _show("All these, shuffled", "", [_false_alarms(table, count) for table in shuffled.values()])
    print(
        "\n| Wrong distribution | Failures | Flagged | Or watched | Commonest flag |\n"
        + "|---" * 5
        + "|"
    )
    for seed, case in enumerate(WRONG, len(RIGHT)):
        tables = simulate(case, count // 10, seed)
        _show(
            case.name,
            case.failures,
            [_detections(tables[each], shuffled[each][: FLEET - 1]) for each in _ESTIMATES],
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
