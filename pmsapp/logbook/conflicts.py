"""The rules that running hours must keep, checked over whole logs."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints, rows
from pmsapp.i18n.message import Message, sentences
from pmsapp.logbook import messages
from pmsapp.logbook.meter import HOURS_PER_DAY, timeline_of

_ROUNDING_H = 1e-6


@dataclass(frozen=True)
class Conflict:
    """`text` is said of the entry `seq` of `table`."""

    table: str
    seq: int
    engine_id: int
    text: Message
    column: str = "hours"
    refused: bool = True
    other: tuple[str, int] | None = None
    """The table and seq of the entry that it disagrees with."""


def reading_conflicts(
    readings: pd.DataFrame, new: Collection[int], *, name_all: bool = False
) -> Iterator[Conflict]:
    """Yield each reading that cannot be right. Those with seqs in `new` are blamed first.

    Where the log goes on from a wrong reading, as after an unstated change of meter, only that one
    is named. With `name_all` the rest are too, for a sender who gets an answer to each.
    """
    engine, day, total = (floats(readings[name]) for name in ("engine_id", "day", "total_h"))
    follows = np.diff(engine, prepend=np.nan) == 0
    earlier_h = np.roll(floats(readings["hours"]), 1)
    turned_back = follows & (floats(readings["replaced_meter_h"]) < earlier_h)
    for row in rows(readings[turned_back]) if turned_back.any() else ():
        previous = next(rows(readings.loc[[row.Index - 1]]))
        text = messages.OLD_METER_TOO_LOW(
            ended_h=row.replaced_meter_h, hours=previous.hours, date=previous.date.date()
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
                yield _clash(reading, previous, is_previous=True)
                keep = sides_with_it and not (name_all and reading.seq in new)
                break
            yield _clash(good.pop(), reading, is_previous=False)
        if keep:
            good.append(reading)


def _follows(earlier: Any, later: Any) -> bool:
    return bool(0 <= later.total_h - earlier.total_h <= most_hours(later.day - earlier.day))


def most_hours(days: Any) -> Any:
    """A day more than the dates differ by, since either entry may be made at any hour."""
    return HOURS_PER_DAY * (days + 1) + _ROUNDING_H


def _clash(wrong: Any, reading: Any, *, is_previous: bool) -> Conflict:
    """`wrong` contradicts `reading`, which is the previous reading or else the next one."""
    earlier, later = (reading, wrong) if is_previous else (wrong, reading)
    pair, totals = _pair(wrong, reading), _totals(wrong, reading)
    if later.total_h < earlier.total_h:
        backwards = messages.BELOW_PREVIOUS if is_previous else messages.ABOVE_NEXT
        text = sentences(backwards(**pair), totals, messages.IF_METER_REPLACED())
    else:
        too_far = messages.TOO_FAR_FROM_PREVIOUS if is_previous else messages.TOO_FAR_FROM_NEXT
        rise_h, most_h = later.total_h - earlier.total_h, most_hours(later.day - earlier.day)
        text = sentences(too_far(**pair, rise_h=rise_h, most_h=most_h), totals)
    return Conflict("hours", wrong.seq, wrong.engine_id, text, other=("hours", reading.seq))


def _disagrees_with_entry(wrong: Any, entry: Any, title: Message) -> Message:
    disagrees = messages.DISAGREES_WITH_ENTRY(**_pair(wrong, entry), kind=title)
    return sentences(disagrees, _totals(wrong, entry))


def _pair(wrong: Any, other: Any) -> dict[str, Any]:
    return {
        "hours": wrong.hours,
        "date": wrong.date.date(),
        "other_hours": other.hours,
        "other_date": other.date.date(),
    }


def _totals(*entries: Any) -> Message:
    """State the total hours of those entries whose meter was not the machine's first."""
    return sentences(
        *(
            messages.TOTAL_WITH_OLD_METERS(
                hours=entry.hours, date=entry.date.date(), total_h=entry.total_h
            )
            for entry in entries
            if entry.total_h != entry.hours
        )
    )


def entry_conflicts(
    table: str,
    title: Message,
    entries: pd.DataFrame,
    readings: pd.DataFrame,
    new_entries: Collection[int],
    new_readings: Collection[int],
) -> Iterator[Conflict]:
    """Each entry whose stated hours do not suit the readings around its date.

    Hours that lie between those readings, but too far from one, only get a warning. Crews often
    copy the last weekly reading onto a job, and the error is bounded.
    """
    timeline = timeline_of(readings)
    engine, day = ints(entries["engine_id"]), floats(entries["day"])
    total = floats(entries["total_h"])
    earlier, later = timeline.before(engine, day), timeline.after(engine, day)
    latest = timeline.before(engine, day, inclusive=True)
    out_of_reach = total - latest.hours > most_hours(day - latest.day)
    checks = (
        # The entries at fault, the reading that shows it, whether that is earlier, and if refused.
        (total < earlier.hours, earlier, True, True),
        (total > later.hours, later, False, True),
        (out_of_reach & (later.row < 0), latest, True, True),
        (out_of_reach, latest, True, False),
        (later.hours - total > most_hours(later.day - day), later, False, False),
    )
    unreported = np.ones(len(entries), dtype=bool)
    for failed, neighbour, is_previous, refused in checks:
        found = failed & unreported
        unreported &= ~failed
        if not found.any():
            continue
        neighbours = rows(readings.iloc[neighbour.row[found]])
        for entry, reading in zip(rows(entries[found]), neighbours, strict=True):
            if refused and entry.seq not in new_entries and reading.seq in new_readings:
                text = _disagrees_with_entry(reading, entry, title)
                yield Conflict(
                    "hours", reading.seq, entry.engine_id, text, other=(table, entry.seq)
                )
            else:
                clash = _clash(entry, reading, is_previous=is_previous)
                yield replace(clash, table=table, refused=refused)


def conflicts_among_entries(
    entries: pd.DataFrame,
    readings: pd.DataFrame,
    new: Mapping[str, Collection[int]],
    titles: Mapping[str, Message],
) -> Iterator[Conflict]:
    """Entries, each with its `table`, whose hours disagree with no reading between them.

    Only a rise that no later reading bounds is refused, since it would move every due point.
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
        text = _disagrees_with_entry(wrong, other, titles[other.table])
        yield Conflict(
            wrong.table,
            wrong.seq,
            wrong.engine_id,
            text,
            refused=bool(refused),
            other=(other.table, other.seq),
        )
