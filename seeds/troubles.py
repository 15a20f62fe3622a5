"""Failures beyond the parts' laws, on a ship that is badly run or an engine that is declining.

Each is repaired and leaves the part's age as it was, so the rest of the history stands.
"""

from bisect import bisect_left
from collections.abc import Iterator
from random import Random

from .equipment import Law
from .maintenance import Failure, History
from .running import Voyages
from .ships import Duty, Engine, Ship

DECLINE_POWER = 4  # most of the decline comes in the last quarter of the log


def extra_failures(
    ship: Ship, engine: Engine, history: History, voyages: Voyages, total_h: list[int], rng: Random
) -> list[Failure]:
    """Drawn at the highest multiple of each law's rate, then thinned to the day's multiple."""
    highest = engine.extra_failures + engine.extra_failures_today
    if not highest:
        return []
    first_day, last_day = history.first_day, ship.age_days - ship.silent_days
    failures = []
    for (part, position), fittings in zip(engine.model.components, history.fittings, strict=True):
        for fitting, end in zip(fittings, [*(f.day for f in fittings[1:]), last_day], strict=True):
            new_at_h = total_h[fitting.day] - fitting.age_h
            from_h = total_h[max(fitting.day, first_day)] - new_at_h
            for age_h in _ages(part.law, highest, from_h, total_h[end] - new_at_h, rng):
                day = bisect_left(total_h, new_at_h + age_h)
                elapsed = (day - first_day) / (last_day - first_day)
                decline = engine.extra_failures_today * elapsed**DECLINE_POWER
                if total_h[day] < total_h[end] and rng.random() * highest < (
                    engine.extra_failures + decline
                ):
                    at_sea = not voyages.in_port[day]
                    if engine.duty is Duty.PROPULSION:
                        at_sea = rng.random() < part.sea_share
                    failures.append(Failure(day, part, position, at_sea, patched=True))
    return failures


def _ages(law: Law, multiple: float, from_h: float, to_h: float, rng: Random) -> Iterator[float]:
    """A Poisson process at a multiple of the law's hazard rate."""
    hazard = (from_h / law.scale_h) ** law.shape
    while True:
        hazard += rng.expovariate(multiple)
        age_h = law.scale_h * hazard ** (1 / law.shape)
        if age_h >= to_h:
            return
        yield age_h
