"""The rules that running hours must keep, checked over whole logs."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints, rows
from pmsapp.i18n import words
from pmsapp.logbook.meter import HOURS_PER_DAY, timeline_of

_ROUNDING_H = 1e-6
_NEW_METER = "If the meter was replaced, give replaced_meter_h on the new one's first reading."


@dataclass(frozen=True)
class Conflict:
    """`text` is said of the entry `seq` of `table`."""

    table: str
    seq: int
    engine_id: int
    text: str
    column: str = "hours"
    refused: bool = True
    other: tuple[str, int] | None = None
    """The table and seq of the entry that it disagrees with."""


def reading_conflicts(
    readings: pd.DataFrame, new: Collection[int], *, name_all: bool = False
) -> Iterator[Conflict]:
    """Each reading that cannot stand. `new` (their seqs) are blamed before stored ones.

    Where the log goes on from a wrong reading, as after an unstated change of meter, only that one
    is named. With `name_all` the rest are too, for a sender who gets an answer to each.
    """
    engine, day, total = (floats(readings[name]) for name in ("engine_id", "day", "total_h"))
    follows = np.diff(engine, prepend=np.nan) == 0
    earlier_h = np.roll(floats(readings["hours"]), 1)
    turned_back = follows & (floats(readings["replaced_meter_h"]) < earlier_h)
    for row in rows(readings[turned_back]) if turned_back.any() else ():
        previous = next(rows(readings.loc[[row.Index - 1]]))
        text = (
            f"The old meter cannot have ended at {words.hours(row.replaced_meter_h)}: it showed "
            f"{_describe(previous)}. Correct one of them."
        )
        other = ("hours", previous.seq)
        yield Conflict("hours", row.seq, row.engine_id, text, "replaced_meter_h", other=other)
    rise, days = np.diff(total, prepend=np.nan), np.diff(day, prepend=np.nan)
    bad = follows & ((rise < 0) | (rise > most_hours(days)))
    if bad.any():
        for _, log in readings[np.isin(engine, engine[bad])].groupby("engine_id"):
            yield from _blame(list(rows(log)), new, name_all)


def _blame(log: list[Any], new: Collection[int], name_all: bool) -> Iterator[Conflict]:
    """One mistyped reading clashes with both its neighbours; name that one alone."""
    good: list[Any] = []
    for index, reading in enumerate(log):
        following = log[index + 1] if index + 1 < len(log) else None
        keep = True
        while good and not _follows(good[-1], reading):
            previous = good[-1]
            # The rest of the log goes on from this reading, and not from the one before.
            sides_with_it = (
                following is not None
                and _follows(reading, following)
                and not _follows(previous, following)
            )
            if (previous.seq in new) != (reading.seq in new):
                previous_is_wrong = previous.seq in new
            else:
                previous_is_wrong = sides_with_it and (len(good) < 2 or _follows(good[-2], reading))
            if not previous_is_wrong:
                yield _clash(reading, previous, "previous")
                keep = sides_with_it and not (name_all and reading.seq in new)
                break
            yield _clash(good.pop(), reading, "next")
        if keep:
            good.append(reading)


def _follows(earlier: Any, later: Any) -> bool:
    return bool(0 <= later.total_h - earlier.total_h <= most_hours(later.day - earlier.day))


def most_hours(days: Any) -> Any:
    """A day more than the dates differ by, since either entry may be made at any hour."""
    return HOURS_PER_DAY * (days + 1) + _ROUNDING_H


def _clash(wrong: Any, reading: Any, side: str) -> Conflict:
    """`reading` is the previous or the next reading that `wrong` cannot stand beside."""
    earlier, later = (reading, wrong) if side == "previous" else (wrong, reading)
    other = f"the {side} reading, {_describe(reading)}"
    if later.total_h < earlier.total_h:
        relation = "below" if side == "previous" else "above"
        text = f"{_describe(wrong)} is {relation} {other}. Correct the hours or the date. "
        text += _NEW_METER
    else:
        most = words.hours(most_hours(later.day - earlier.day))
        text = (
            f"{_describe(wrong)} is {words.hours(later.total_h - earlier.total_h)} from {other}; "
            f"an engine can run at most {most} in that time. Correct the hours or the date."
        )
    return Conflict("hours", wrong.seq, wrong.engine_id, text, other=("hours", reading.seq))


def _describe(entry: Any) -> str:
    total = "" if entry.total_h == entry.hours else f" ({words.hours(entry.total_h)} in all)"
    return f"{words.hours(entry.hours)}{total} on {entry.date:%Y-%m-%d}"


def entry_conflicts(
    table: str,
    entries: pd.DataFrame,
    readings: pd.DataFrame,
    new_entries: Collection[int],
    new_readings: Collection[int],
) -> Iterator[Conflict]:
    """Each entry whose stated hours do not suit the readings around its date.

    Hours between those readings but out of reach of one are only doubted: crews often copy the
    last weekly reading onto a job, and the error is bounded.
    """
    timeline = timeline_of(readings)
    engine, day = ints(entries["engine_id"]), floats(entries["day"])
    total = floats(entries["total_h"])
    earlier, later = timeline.before(engine, day), timeline.after(engine, day)
    latest = timeline.before(engine, day, inclusive=True)
    out_of_reach = total - latest.hours > most_hours(day - latest.day)
    checks = (
        (total < earlier.hours, earlier, "previous", True),
        (total > later.hours, later, "next", True),
        (out_of_reach & (later.row < 0), latest, "previous", True),
        (out_of_reach, latest, "previous", False),
        (later.hours - total > most_hours(later.day - day), later, "next", False),
    )
    unreported = np.ones(len(entries), dtype=bool)
    for failed, neighbour, side, refused in checks:
        found = failed & unreported
        unreported &= ~failed
        if not found.any():
            continue
        neighbours = rows(readings.iloc[neighbour.row[found]])
        for entry, reading in zip(rows(entries[found]), neighbours, strict=True):
            if refused and entry.seq not in new_entries and reading.seq in new_readings:
                text = (
                    f"{_describe(reading)} does not agree with an entry in {table} of "
                    f"{_describe(entry)}. Correct one of them."
                )
                yield Conflict(
                    "hours", reading.seq, entry.engine_id, text, other=(table, entry.seq)
                )
            else:
                yield replace(_clash(entry, reading, side), table=table, refused=refused)


def conflicts_among_entries(
    entries: pd.DataFrame, readings: pd.DataFrame, new: Mapping[str, Collection[int]]
) -> Iterator[Conflict]:
    """Entries, each with its `table`, whose hours disagree with no reading between them.

    Refused is only a rise that no later reading bounds: it would move every due point.
    """
    entries = entries.dropna(subset="total_h").sort_values(
        ["engine_id", "day", "total_h"], ignore_index=True
    )
    timeline = timeline_of(readings)
    engine, day = ints(entries["engine_id"]), floats(entries["day"])
    total, next_reading = floats(entries["total_h"]), timeline.after(engine, day)
    previous = timeline_of(entries).before(engine, day)
    unbounded = (total - previous.hours > most_hours(day - previous.day)) & (next_reading.row < 0)
    found = unbounded | (total < previous.hours)
    if not found.any():
        return
    pairs = zip(rows(entries.iloc[previous.row[found]]), rows(entries[found]), strict=True)
    for (earlier, later), refused in zip(pairs, unbounded[found], strict=True):
        blame_earlier = earlier.seq in new.get(earlier.table, ()) and later.seq not in new.get(
            later.table, ()
        )
        wrong, other = (earlier, later) if blame_earlier else (later, earlier)
        text = (
            f"{_describe(wrong)} does not agree with an entry in {other.table} of "
            f"{_describe(other)}. Correct the hours or the date of one of them."
        )
        yield Conflict(
            wrong.table,
            wrong.seq,
            wrong.engine_id,
            text,
            refused=bool(refused),
            other=(other.table, other.seq),
        )
