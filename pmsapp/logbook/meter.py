"""From what a meter showed to the engine's total hours, across replaced meters."""

import numpy as np
import pandas as pd

from pmsapp.frames import floats, ints, look_up
from pmsapp.logbook.timeline import Timeline
from pmsapp.reliability.arrays import Floats

HOURS_PER_DAY = 24


def total_readings(readings: pd.DataFrame) -> pd.DataFrame:
    """The readings in time order, with `offset_h` (hours on earlier meters) and `total_h`."""
    key = ["engine_id", "day"]
    starts_meter = readings["replaced_meter_h"].notna()
    change = look_up(readings, readings[starts_meter].drop_duplicates(key), key)
    # On the day of a change, another reading belongs to the meter whose figure it is nearer.
    shown = readings["hours"]
    on_old = (shown - change["replaced_meter_h"]).abs() < (shown - change["hours"]).abs()
    phase = np.where(starts_meter, 1, np.where(on_old, 0, 2))
    ordered = readings.assign(phase=phase).sort_values([*key, "phase", "hours"])
    offset = ordered["replaced_meter_h"].fillna(0).groupby(ordered["engine_id"]).cumsum()
    ordered = ordered.assign(offset_h=offset, total_h=(offset + ordered["hours"]).round(6))
    return ordered.drop(columns="phase").reset_index(drop=True)


def timeline_of(points: pd.DataFrame) -> Timeline:
    return Timeline(ints(points["engine_id"]), floats(points["day"]), floats(points["total_h"]))


def total_entries(entries: pd.DataFrame, readings: pd.DataFrame) -> Floats:
    """The totals for the entries' stated hours; NaN where none were stated.

    A meter is changed some time before its first reading. An entry from that stretch is put on
    the meter that could have shown its figure, or else on the one that suits its date better.
    """
    timeline = timeline_of(readings)
    engine, day, shown = (
        ints(entries["engine_id"]),
        floats(entries["day"]),
        floats(entries["hours"]),
    )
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
    totals: Floats = np.where(np.where(old_fits == new_fits, new_nearer, new_fits), on_new, on_old)
    return totals.round(6)
