"""Each measurement placed in the life of a part, at its age in equivalent hours."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    by_id,
    cells_at,
    find_rows,
    floats,
    ints,
    take,
)
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.events import Cause
from pmsapp.fleet.snapshot import Fleet
from pmsapp.logbook.log import MANOEUVRES
from pmsapp.logbook.timeline import Timeline
from pmsapp.reliability.arrays import Floats, Ints

_PLACE = ["engine_id", "part_id", "position"]
_INSTANT_H = 1e-6


class Measurement(Row):
    """A wear measurement, placed in the life of the part that was measured."""

    engine_id: int
    part_id: int
    component_id: int
    day: float
    total_h: float | None
    estimated: bool
    """The hours come from the readings around that day."""
    value: float
    life: int
    """The row, among the fleet's renewals, of the one that put this part in."""
    age_h: float | None
    """In equivalent hours."""
    fitted: bool
    """A law can use it. Laws are fitted to logarithms, so age and wear must be above 0."""


class WearClock:
    """Equivalent hours: running hours, plus so many for each start and reversal.

    A reading's counts are spread evenly over the hours since the one before. Those of a machine's
    first reading belong to no known hours, and are left out.
    """

    def __init__(self, fleet: Fleet) -> None:
        readings, policy = fleet.log.manoeuvres, fleet.policy
        engine = ints(readings["engine_id"])
        counts = np.array([floats(readings[name]) for name in MANOEUVRES])
        weights = np.array([policy.cold_start_h, policy.warm_start_h, policy.reversal_h])
        first = np.diff(engine, prepend=-1) != 0
        added_h = np.where(first, 0, weights @ np.nan_to_num(counts))
        total_h = floats(pd.Series(readings["total_h"]).groupby(engine).cummax())
        # The same interpolation as of hours between days, here of added hours between hours.
        self._added = Timeline(engine, total_h, floats(pd.Series(added_h).groupby(engine).cumsum()))
        counted = ~first & ~np.isnan(counts).all(axis=0)
        spans = pd.DataFrame({"added_h": added_h, "run_h": np.diff(total_h, prepend=0)})
        # From the first count on, so that years without any do not thin them out.
        since = pd.Series(counted).groupby(engine).cummax().to_numpy(dtype=bool)
        sums = spans[since].groupby(engine[since]).sum()
        self._pace = 1 + sums["added_h"] / sums["run_h"].where(sums["run_h"] > 0)

    def at(self, engine: Ints, total_h: Floats) -> Floats:
        return total_h + np.nan_to_num(self._added.hours_on(engine, total_h))

    def pace(self, engine: Ints) -> Floats:
        """The equivalent hours to expect of each running hour to come."""
        return np.nan_to_num(floats(by_id(self._pace, engine)), nan=1.0)


def ages_at(fleet: Fleet, clock: WearClock, life: Ints, total_h: Floats) -> Floats:
    """In equivalent hours, NaN if unknown. A life is the row of the renewal that began it."""
    began = take(arrays_of(fleet.events.renewals, "engine_id", "total_h", "age_h"), life)
    engine = ints(began["engine_id"])
    run_h = clock.at(engine, total_h) - clock.at(engine, began["total_h"])
    return np.asarray(np.maximum(run_h, 0) + began["age_h"])


def present_lives(fleet: Fleet, component_ids: Ints) -> Ints:
    renewed = ints(fleet.events.renewals["component_id"])
    return ints(np.searchsorted(renewed, component_ids, "right") - 1)


def placed_measurements(fleet: Fleet, clock: WearClock) -> Frame[Measurement]:
    """Return the fleet's measurements, oldest first."""
    components = fleet.register.components
    found = arrays_of(fleet.log.measurements)
    place = find_rows(found, components, _PLACE)
    # A ship's package may name a position that the office has since removed.
    found = take(found | {"component_id": cells_at(components.index, place)}, place >= 0)
    found["component_id"] = ints(found["component_id"])
    found = take(found, np.lexsort((found["total_h"], found["day"])))
    life = _lives(fleet, found)
    age_h = ages_at(fleet, clock, life, floats(found["total_h"]))
    fitted = (age_h > 0) & (found["value"] > 0)
    return Measurement.frame(found | {"life": life, "age_h": age_h, "fitted": fitted})


def _lives(fleet: Fleet, measured: Arrays) -> Ints:
    """A measurement on the day of a renewal is of the part taken out.

    Logged renewals go by their dates. Those of the register have only hours.
    """
    renewals = arrays_of(fleet.events.renewals, "component_id", "cause", "day", "order_h")
    stated = np.isin(renewals["cause"], [Cause.START, Cause.INSTALLED])
    life = np.full(len(measured["day"]), -1)
    for among, began, moment in (
        (stated, np.maximum(renewals["order_h"], -2), _order_h(fleet, measured)),
        (~stated, renewals["day"], measured["day"]),
    ):
        # Complex numbers sort by real part first: by component, then in time.
        keys = renewals["component_id"][among] + 1j * began[among]
        order = np.argsort(keys)
        latest = np.append(-1, np.maximum.accumulate(np.flatnonzero(among)[order]))
        before = np.searchsorted(keys[order], measured["component_id"] + 1j * moment)
        # A row of an earlier component loses to this one's start, which every component has.
        life = np.maximum(life, latest[before])
    return life


def _order_h(fleet: Fleet, measured: Arrays) -> Floats:
    """Without hours, one outside the readings goes just before the first or after the last."""
    engines, engine = fleet.log.engines, measured["engine_id"]
    before_h = np.nan_to_num(floats(by_id(engines["first_h"], engine)) - _INSTANT_H, nan=-1)
    later = measured["estimated"] & (measured["day"] > by_id(engines["now_day"], engine))
    total_h = measured["total_h"] + later * _INSTANT_H
    return np.where(np.isnan(total_h), before_h, total_h)
