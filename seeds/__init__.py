"""A simulated fleet for the demo, tests and benchmarks. No ship or record in it is real."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from random import Random

import pandas as pd

from .equipment import Model
from .maintenance import maintain
from .running import Voyages, run_machines, sail
from .ships import Engine, Ship, build_ship
from .stores import Store
from .tables import EngineLog, Tables
from .troubles import extra_failures
from .wear import measure

__all__ = ["DEFAULT_SEED", "SimulatedFleet", "generate"]

DEFAULT_SEED = 8
MIN_YEARS = 0.25


@dataclass(frozen=True)
class SimulatedFleet:
    tables: dict[str, pd.DataFrame]
    """The import tables, every cell as it would stand in a CSV file."""
    laws: pd.DataFrame
    """The Weibull laws that the failures were drawn from: model, part, shape, scale_h."""

    def write(self, folder: Path) -> None:
        """Write one `<table>.csv` for each table, ready for `pms import`."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, table in self.tables.items():
            table.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8", lineterminator="\n")


def generate(
    today: date, *, ships: int = 12, years: float = 8, seed: int = DEFAULT_SEED
) -> SimulatedFleet:
    """Simulate a fleet with up to `years` of log, ending on `today`.

    The history depends on the seed and the years alone: another `today` shifts its dates, and
    more ships leave the first ones as they were.
    """
    if ships < 1:
        raise ValueError(f"A fleet needs at least one ship, not {ships}.")
    if not years >= MIN_YEARS:
        raise ValueError(f"The log must cover at least {MIN_YEARS} years, not {years}.")
    tables = Tables(today)
    models: dict[str, Model] = {}
    for number in range(ships):
        ship = build_ship(number, years, seed)
        tables.add_ship(ship)
        trade_rng = Random(f"{seed}/{ship.name}/trade")
        voyages = sail(ship, trade_rng)
        totals_h = run_machines(ship, voyages, trade_rng)
        store = Store(ship, Random(f"{seed}/{ship.name}/store"))
        for engine, total_h in zip(ship.engines, totals_h, strict=True):
            models[engine.model.name] = engine.model
            _simulate(tables, store, ship, engine, voyages, total_h, seed)
        tables.add_stock(ship, store.counts())
    for model in models.values():
        tables.add_model(model)
    laws = pd.DataFrame(
        [
            (model.name, part.name, float(part.law.shape), float(part.law.scale_h))
            for model in models.values()
            for part in model.all_parts
        ],
        columns=["model", "part", "shape", "scale_h"],
    )
    return SimulatedFleet(tables.frames(), laws)


def _simulate(
    tables: Tables,
    store: Store,
    ship: Ship,
    engine: Engine,
    voyages: Voyages,
    total_h: list[int],
    seed: int,
) -> None:
    # Streams for each engine and purpose: editing one leaves the other histories alone.
    stream = f"{seed}/{ship.name}/{engine.name}"
    rng = Random(stream)
    history = maintain(ship, engine, voyages, total_h, rng)
    log = EngineLog(tables, ship, engine, voyages, total_h, history, rng)
    log.write()
    histories = [(engine, history)]
    if engine.model.independent_parts:
        rest, rng = replace(engine, model=engine.model.independent), Random(f"{stream}/independent")
        history = maintain(ship, rest, voyages, total_h, rng)
        log.write_history(history, rng)
        histories.append((rest, history))
    wear_rng, trouble_rng = Random(f"{stream}/wear"), Random(f"{stream}/troubles")
    for machine, history in histories:
        log.write_measurements(measure(machine, history, voyages, total_h, wear_rng))
        extra = extra_failures(ship, machine, history, voyages, total_h, trouble_rng)
        log.write_failures(extra, trouble_rng)
        store.serve(machine.model, history, total_h)
