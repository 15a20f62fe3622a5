"""Running hours. Day 0 is the ship's delivery and day `age_days` is today."""

from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

from .ships import Duty, Engine, Ship

Days = NDArray[np.int64]

DOCKING_EVERY_H = 30 * 730
STANDBY_SHARE = 0.25
# The paper on diesel failures counts 20 starts and reversals in a port stay, which wear the
# engine as much as 34.5 h of running: so about 3.6 cold starts, 10.9 warm and 5.5 reversals.
MANOEUVRES_PER_STAY = ((2, 5), (8, 14), (3, 8))


@dataclass(frozen=True)
class Voyages:
    """What the ship did, by day."""

    sea_h: Days
    docked: NDArray[np.bool_]
    manoeuvres: Days  # running totals of cold starts, warm starts and reversals
    in_port: list[bool]  # long enough to work on the main engine
    last_port_day: list[int]


def sail(ship: Ship, rng: Random) -> Voyages:
    days = ship.age_days + 1
    series = ship.series
    docked = np.zeros(days, dtype=np.bool_)
    manoeuvres = np.zeros((days, 3), dtype=np.int64)
    clock_h, sailed_h = [0.0, 72.0], [0.0, 0.0]
    docking_h = DOCKING_EVERY_H
    while clock_h[-1] < 24 * days:
        passage_h = rng.gammavariate(3, series.mean_passage_h / 3)
        stay_h = rng.gammavariate(5, series.mean_port_h / 5)
        arrival_h = clock_h[-1] + passage_h
        day = int(arrival_h // 24)
        if arrival_h > docking_h:
            docking_days = rng.randint(12, 20)
            docked[day + 1 : day + 1 + docking_days] = True
            stay_h += 24 * (docking_days + 1)
            docking_h += DOCKING_EVERY_H
        manoeuvres[day : day + 1] += [rng.randint(*span) for span in MANOEUVRES_PER_STAY]
        clock_h += [arrival_h, arrival_h + stay_h]
        sailed_h += [sailed_h[-1] + passage_h] * 2
    total_h = np.floor(np.interp(24 * np.arange(days + 1), clock_h, sailed_h) + 0.5)
    sea_h = np.minimum(np.diff(total_h).astype(np.int64), 24)
    in_port = sea_h <= 12
    last_port_day = np.maximum.accumulate(np.where(in_port, np.arange(days), 0))
    return Voyages(
        sea_h, docked, manoeuvres.cumsum(axis=0), in_port.tolist(), last_port_day.tolist()
    )


def run_machines(ship: Ship, voyages: Voyages, rng: Random) -> list[list[int]]:
    """Each engine's total hours at the end of each day."""
    days = len(voyages.sea_h)
    spans = [rng.randint(4, 12) for _ in range(days // 4 + 1)]
    lead_generator = np.repeat(np.arange(len(spans)) % 3, spans)[:days]
    duty_unit: dict[str, Days] = {}
    totals = []
    for engine in ship.engines:
        if engine.duty is Duty.PROPULSION:
            daily_h = voyages.sea_h.copy()
        elif engine.duty is Duty.POWER:
            daily_h = _generator_h(ship, voyages, (engine.unit - 1 - lead_generator) % 3)
        else:
            if engine.model.name not in duty_unit:
                duty_unit[engine.model.name] = _duty_units(ship, engine, days, rng)
            on_duty = duty_unit[engine.model.name] == engine.unit
            daily_h = np.where(on_duty, _demand_h(engine.duty, voyages), 0)
        daily_h[voyages.docked] = 0
        daily_h[0] = 0
        totals.append(daily_h.cumsum().tolist())
    return totals


def _generator_h(ship: Ship, voyages: Voyages, place: Days) -> Days:
    """One set carries the load and the next in turn joins it for manoeuvres and cargo work."""
    second_h = np.where(voyages.sea_h < 24, 12, ship.series.second_generator_h)
    return np.select([place == 0, place == 1], [24, second_h], 0)


def _duty_units(ship: Ship, engine: Engine, days: int, rng: Random) -> Days:
    """Which of a pair runs on each day: the standby takes an odd week."""
    weeks = [2 if rng.random() < STANDBY_SHARE else 1 for _ in range(days // 7 + 1)]
    units = np.repeat(weeks, 7)[:days]
    for twin in ship.engines:
        if twin.model is engine.model and twin.idle_days:
            units[-twin.idle_days :] = 3 - twin.unit
    return units


def _demand_h(duty: Duty, voyages: Voyages) -> Days:
    if duty is Duty.ALWAYS:
        return np.full_like(voyages.sea_h, 24)
    # Started before the main engine and left on after it.
    return np.where(voyages.sea_h > 0, np.minimum(voyages.sea_h + 6, 24), 0)
