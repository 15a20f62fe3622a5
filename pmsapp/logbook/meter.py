"""From what a meter showed to the machine's total hours, across replaced meters."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import Arrays, Columns, cells_at, floats, ints, last_rows, take
from pmsapp.logbook.timeline import Timeline
from pmsapp.reliability.arrays import Floats, Ints

HOURS_PER_DAY = 24


def total_readings(readings: Arrays) -> Arrays:
    """The readings in time order, with `offset_h` (hours on earlier meters) and `total_h`."""
    engine, shown, old_h = readings["engine_id"], readings["hours"], readings["replaced_meter_h"]
    starts_meter = ~np.isnan(old_h)
    phase, offset = np.zeros(len(shown)), np.zeros(len(shown))
    if starts_meter.any():
        first = last_rows(readings, readings, ["engine_id", "day"], starts_meter.nonzero()[0][::-1])
        # On the day of a change, another reading belongs to the meter whose figure it is nearer.
        on_old = abs(shown - cells_at(old_h, first)) < abs(shown - cells_at(shown, first))
        phase = np.where(starts_meter, 1, np.where(on_old, 0, 2))
    ordered = take(readings, np.lexsort((shown, phase, readings["day"], engine)))
    if starts_meter.any():
        ended_at = pd.Series(np.nan_to_num(ordered["replaced_meter_h"]))
        offset = floats(ended_at.groupby(ordered["engine_id"]).cumsum())
    return ordered | {"offset_h": offset, "total_h": (offset + ordered["hours"]).round(6)}


def timeline_of(points: Columns) -> Timeline:
    return Timeline(ints(points["engine_id"]), floats(points["day"]), floats(points["total_h"]))


def total_entries(entries: Columns, readings: Columns) -> Floats:
    """The totals for the entries' stated hours; NaN where none were stated.

    A meter is changed some time before its first reading. An entry from that stretch is put on
    the meter that could have shown its figure, or else on the one that suits its date better.
    """
    engine, totals = ints(entries["engine_id"]), floats(entries["hours"]).copy()
    read = ints(readings["engine_id"])
    changed = np.unique(read[floats(readings["offset_h"]) != 0])
    if (rows := np.isin(engine, changed)).any():
        own = np.isin(read, changed)
        theirs = {
            n: np.asarray(readings[n])[own] for n in ("engine_id", "day", "total_h", "offset_h")
        }
        totals[rows] = _across_meters(
            engine[rows], floats(entries["day"])[rows], totals[rows], theirs
        )
    return totals.round(6)


def _across_meters(engine: Ints, day: Floats, shown: Floats, readings: Arrays) -> Floats:
    timeline = timeline_of(readings)
    earlier, later = timeline.before(engine, day), timeline.after(engine, day)
    latest = timeline.before(engine, day, inclusive=True)
    read_today = latest.day == day
    offsets = np.append(floats(readings["offset_h"]), 0.0)
    old_offset = offsets[earlier.row]
    new_offset = offsets[np.where(read_today | (later.row < 0), latest.row, later.row)]
    on_old, on_new = shown + old_offset, shown + new_offset

    ceiling = np.where(read_today, latest.hours + HOURS_PER_DAY, later.hours)
    old_fits = (on_old <= new_offset) & ~(on_old < earlier.hours)
    new_fits = on_new <= ceiling
    expected = timeline.hours_on(engine, day)
    expected = np.where(np.isnan(expected), later.hours, expected)
    new_nearer = np.abs(on_new - expected) < np.abs(on_old - expected)
    return floats(np.where(np.where(old_fits == new_fits, new_nearer, new_fits), on_new, on_old))
