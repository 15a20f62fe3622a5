"""Wear measurements, laid over a history that is already simulated."""

import math
from random import Random
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .equipment import Wear
from .maintenance import Fitting, History
from .running import Days, Voyages
from .ships import Duty, Engine

MANOEUVRE_H = (5, 1, 1)  # a cold start, a warm start, a reversal
NOISE = 0.03  # of a measurement, as a share of it
YOUNGEST_H = 2000  # a newer part has too little wear for the gauge
NEARLY_WORN_SHARE = 0.95  # of the limit, today


class Measurement(NamedTuple):
    day: int
    part: str
    position: int
    wear: float


class _Life(NamedTuple):
    """One part's stay in one position. Ages are in equivalent hours."""

    position: int
    measured: list[tuple[int, int]]  # day and age
    last_age_h: int
    in_place: bool


def measure(
    engine: Engine, history: History, voyages: Voyages, total_h: list[int], rng: Random
) -> list[Measurement]:
    if not history.measured_days:
        return []
    clock_h = np.array(total_h, dtype=np.int64)
    if engine.duty is Duty.PROPULSION:
        clock_h += voyages.manoeuvres @ np.array(MANOEUVRE_H)
    measurements = []
    for part in engine.model.parts:
        if (wear := part.wear) is None:
            continue
        lives = []
        for position in range(1, part.quantity + 1):
            index = engine.model.component_index[part.name, position]
            days = history.measured_days.get(index, [])
            lives += _lives(position, history.fittings[index], days, clock_h)
        present = [life for life in lives if life.in_place]
        oldest = max(present, key=lambda life: life.last_age_h, default=None)
        for life in lives:
            rate = _rate(wear, life.last_age_h, rng)
            if life is oldest and part.name in engine.nearly_worn:
                rate = NEARLY_WORN_SHARE * wear.limit / life.last_age_h**wear.exponent
            for day, age_h in life.measured:
                value = rate * age_h**wear.exponent * rng.lognormvariate(0, NOISE)
                measurements.append(Measurement(day, part.name, life.position, value))
    return measurements


def _lives(position: int, fittings: list[Fitting], days: list[int], clock_h: Days) -> list[_Life]:
    """Those with a measurement. None is taken on the day of a renewal: whose would it be?

    Wear follows the renewals that the log can place, so that it never drops without a reason.
    """
    placed = [fitting for fitting in fittings if fitting.placed]
    today = len(clock_h) - 1
    lives = []
    for fitting, end in zip(placed, [*(f.day for f in placed[1:]), None], strict=True):
        new_at_h = int(clock_h[fitting.day]) - fitting.age_h
        end_h = int(clock_h[today if end is None else end])
        measured = [
            (day, int(clock_h[day]) - new_at_h)
            for day in dict.fromkeys(days)
            if clock_h[fitting.day] + YOUNGEST_H <= clock_h[day]
            and (end is None or clock_h[day] < end_h)
        ]
        if measured:
            lives.append(_Life(position, measured, end_h - new_at_h, in_place=end is None))
    return lives


def _rate(wear: Wear, last_age_h: int, rng: Random) -> float:
    """V, given that the part stayed within the limit: the history has no failure for passing it."""
    median = wear.limit / wear.median_life_h**wear.exponent
    spread = NormalDist(math.log(median), math.sqrt(math.log1p(wear.rate_cv**2)))
    within = spread.cdf(math.log(wear.limit / last_age_h**wear.exponent))
    return math.exp(spread.inv_cdf(max(1e-12, within * rng.random())))
