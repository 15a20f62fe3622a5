"""Where each job's interval counts from. `interval_starts` is the rule as the manual states it.

Each step finds one kind of event for all items at once. An item is one job on one component.
"""

from dataclasses import dataclass, fields
from functools import reduce

import numpy as np
import pandas as pd

from pmsapp.core.frames import (
    Arrays,
    Mask,
    arrays_of,
    by_id,
    floats,
    ints,
    last_matching,
    last_of_each,
    merged,
    take,
)
from pmsapp.fleet.events import Cause, Events
from pmsapp.register.calendar import CalendarInterval
from pmsapp.register.queries import Register
from pmsapp.reliability.arrays import Floats

_ITEM = ["component_id", "job_id"]
_WHEN = ["day", "total_h", "order_h", "estimated"]
_BY_DATE = ["day", "order_h"]


@dataclass(frozen=True)
class Start:
    """For each item, an event from which its interval might count."""

    found: Mask
    """Where there is no such event, all the figures are missing."""
    day: Floats
    total_h: Floats
    order_h: Floats
    estimated: Mask
    age_h: Floats
    """The hours that the part had already run by then."""

    def only_for(self, items: Mask) -> "Start":
        figures = (self.day, self.total_h, self.order_h, self.age_h)
        day, total_h, order_h, age_h = (np.where(items, each, np.nan) for each in figures)
        return Start(self.found & items, day, total_h, order_h, self.estimated & items, age_h)

    def otherwise(self, other: "Start") -> "Start":
        """Take the other event for the items that lack this one."""
        return _choose(self.found, self, other)


def interval_starts(register: Register, events: Events, items: Arrays) -> Start:
    """`items` has `component_id`, `job_id`, `renews`, `class_item` and `fixed_date`."""
    history = _History(register, events, items)
    renews = items["renews"]
    # Class and fixed-date jobs belong to the position, and restart only when they are done.
    follows_part = ~items["class_item"] & ~items["fixed_date"]

    # The interval counts from the latest of these events.
    job_done = history.job_done()
    renewed = history.renewed_by_longer_job().only_for(follows_part & renews)
    replaced = history.part_or_assembly_replaced().only_for(follows_part)
    installed = history.installed()
    latest = _latest_by_date(replaced, renewed, job_done)
    # Entries go by their dates, in case their hours disagree. An installation has only hours.
    latest = _later_by_hours(installed.only_for(follows_part), latest)

    # A job without any such event counts from the first of these that is known.
    new_at_0_h = history.new_at_0_h()
    first_overhaul = history.first_overhaul().only_for(follows_part & ~renews)
    return latest.otherwise(new_at_0_h).otherwise(installed).otherwise(first_overhaul)


class _History:
    """Finds each item's events. Of several of one kind, it takes the one with the latest date."""

    def __init__(self, register: Register, events: Events, items: Arrays) -> None:
        self._jobs, self._items = register.jobs, items
        self._done = arrays_of(events.jobs, *_ITEM, *_WHEN)
        self._renewals = arrays_of(events.renewals, *_ITEM, *_WHEN, "age_h")
        self._causes = events.renewals["cause"]
        self._overhauls = self._caused_by(Cause.JOB)

    def job_done(self) -> Start:
        """The job was done, directly or as part of a job that includes it."""
        done = last_matching(self._items, self._done, _ITEM, _BY_DATE)
        # A renewing job may have put in a used spare.
        moment = ["component_id", "order_h"]
        ages = {name: self._renewals[name] for name in (*moment, "age_h")}
        put_in = last_matching(self._items | done, ages, moment)
        return _start(done | {"age_h": np.where(self._items["renews"], put_in["age_h"], 0.0)})

    def renewed_by_longer_job(self) -> Start:
        """A job renewed the part, and its interval is no shorter than the item's own.

        A part just renewed needs no overhaul, but an overhaul does not put off its renewal.
        """
        overhauls = last_of_each(self._overhauls, _ITEM)
        overhauls["by_job_id"] = ints(overhauls.pop("job_id"))
        pairs = merged({name: self._items[name] for name in _ITEM}, overhauls)
        longer = take(pairs, self._is_no_shorter(pairs["by_job_id"], pairs["job_id"]))
        return _start(last_matching(self._items, longer, _ITEM, _BY_DATE))

    def part_or_assembly_replaced(self) -> Start:
        """The part was replaced after a failure, or its assembly was replaced or renewed."""
        return self._last(self._caused_by(Cause.REPLACED, Cause.ASSEMBLY), _BY_DATE)

    def installed(self) -> Start:
        """The register says at which hours the part was put in."""
        return self._last(self._caused_by(Cause.INSTALLED))

    def new_at_0_h(self) -> Start:
        """The log starts at 0 h, when every part was new."""
        in_place = self._caused_by(Cause.START)
        return self._last(take(in_place, in_place["total_h"] == 0))

    def first_overhaul(self) -> Start:
        """The first job in the log that renewed the part."""
        newest_first = {name: cells[::-1] for name, cells in self._overhauls.items()}
        return self._last(newest_first)

    def _caused_by(self, *causes: Cause) -> Arrays:
        return take(self._renewals, np.asarray(self._causes.isin(causes)))

    def _last(self, renewals: Arrays, by: list[str] | None = None) -> Start:
        return _start(last_matching(self._items, renewals, ["component_id"], by or ()))

    def _is_no_shorter(self, job_ids: np.ndarray, than_ids: np.ndarray) -> Mask:
        """Compare the maker's intervals by hours and by the calendar. Both jobs must have one."""
        jobs = self._jobs
        lengths = jobs["interval_h"], pd.Series(CalendarInterval.of(jobs).mean_days, jobs.index)
        one, other = (
            np.array([by_id(length, ids) for length in lengths]) for ids in (job_ids, than_ids)
        )
        return np.asarray((one >= other).any(axis=0) & ~(one < other).any(axis=0))


def _start(event: Arrays) -> Start:
    order_h = floats(event["order_h"])
    found = ~np.isnan(order_h)
    estimated = found & event["estimated"].astype(bool)
    age_h = np.where(found, event["age_h"], np.nan)
    return Start(found, event["day"], event["total_h"], order_h, estimated, age_h)


def _latest_by_date(*starts: Start) -> Start:
    """On one day the hours decide. At the same hours too, the one listed last counts."""

    def later(one: Start, other: Start) -> Start:
        ahead = (one.day > other.day) | ((one.day == other.day) & (one.order_h > other.order_h))
        return _choose(ahead | ~other.found, one, other)

    return reduce(later, starts)


def _later_by_hours(one: Start, other: Start) -> Start:
    """At the same hours, `other` counts."""
    return _choose((one.order_h > other.order_h) | ~other.found, one, other)


def _choose(where: Mask, one: Start, other: Start) -> Start:
    names = (each.name for each in fields(Start))
    return Start(*(np.where(where, getattr(one, n), getattr(other, n)) for n in names))
