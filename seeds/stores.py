"""A ship's last count of her spares, a few months ago."""

import math
from collections import Counter
from random import Random
from typing import NamedTuple

from .equipment import Model
from .maintenance import History
from .ships import Ship

COUNTED_DAYS_AGO = (60, 120)
AHEAD_DAYS = 180  # what is left today covers the planned renewals of about so long
SHORT_WITHIN_DAYS = 30
SHORT_PARTS = 2


class Count(NamedTuple):
    day: int
    model: str
    part: str
    on_hand: int


class Store:
    """Works back from what has been used since the count to what was there."""

    def __init__(self, ship: Ship, rng: Random) -> None:
        self._ship, self._rng = ship, rng
        self._day = ship.age_days - min(rng.randint(*COUNTED_DAYS_AGO), ship.log_days)
        self._used: Counter[tuple[str, str]] = Counter()
        self._planned: Counter[tuple[str, str]] = Counter()
        self._needed_in_days: dict[tuple[str, str], float] = {}

    def serve(self, model: Model, history: History, total_h: list[int]) -> None:
        for (part, _), fittings in zip(model.components, history.fittings, strict=True):
            if not part.repaired:
                self._used[model.name, part.name] += len(
                    {fitting.day for fitting in fittings if fitting.day > self._day}
                )
        daily_h = (total_h[-1] - total_h[self._day]) / (self._ship.age_days - self._day)
        for (part, job, positions), due_h in zip(model.tasks, history.due_h, strict=True):
            if not (job.renews and job.interval_h and daily_h) or part.repaired:
                continue
            key, days = (model.name, part.name), (due_h - total_h[-1]) / daily_h
            if days < AHEAD_DAYS:
                turns = 1 + math.floor((AHEAD_DAYS - max(days, 0)) * daily_h / job.interval_h)
                self._planned[key] += turns * len(positions)
            # A job with a material cost reconditions the part, and can do without a new one.
            if days < SHORT_WITHIN_DAYS and job.material_cost is None:
                self._needed_in_days[key] = min(days, self._needed_in_days.get(key, days))

    def counts(self) -> list[Count]:
        if not self._ship.stock_counted:
            return []
        soonest = sorted(self._needed_in_days, key=self._needed_in_days.__getitem__)
        short = soonest[:SHORT_PARTS] if self._ship.short_of_spares else []
        counts = []
        for key, used in self._used.items():
            left = 0 if key in short else self._planned[key] + self._rng.randint(1, 3)
            counts.append(Count(self._day, *key, used + left))
        return counts
