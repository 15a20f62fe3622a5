"""Cutting each component's history into spells: entry age, exit age, outcome."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    by_id,
    concat,
    day_numbers,
    floats,
    ints,
    take,
)
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.events import Cause, Events
from pmsapp.logbook.log import Log
from pmsapp.register.links import link_map, matching_components, parts_under
from pmsapp.register.queries import Register
from pmsapp.reliability.arrays import Ints

_GAP_INTERVALS = 2
_COUNTED = ["before_start", "at_age_zero", "no_position"]


class Spell(Row):
    """A stretch of one part's life that the log shows. It ends in a failure or is cut short."""

    component_id: int
    entry_h: float
    """The part's age when the spell begins."""
    exit_h: float
    failed: bool
    last_ok_h: float | None
    """For a part that was found failed, the age at which it was last seen sound."""
    age_known: bool
    """Otherwise the ages count from the start of the log."""
    engine_id: int
    part_id: int


class LifeRemarks(Row, index="id"):
    """How often something was assumed or left out, for one part type."""

    id: int
    before_start: int
    """Failures before the log starts."""
    no_meter: int
    """Failures on machines without an hour meter."""
    at_age_zero: int
    """Failures at the very hours of fitting."""
    no_position: int
    """Failures that were put on the oldest part, since they name no position."""
    gaps: int
    gap_failures: int
    after_last_reading: int
    """Failures without hours that are dated after the last known hours."""
    unknown_age: int
    """Components with a spell of unknown age."""
    unknown_age_failures: int


@dataclass(frozen=True)
class Lives:
    spells: Frame[Spell]
    """Those to fit."""
    gaps: Frame[Spell]
    """Those left out as gaps in the records. The index is their place among all spells."""
    remarks: Frame[LifeRemarks]


class _Step(IntEnum):
    """In the order in which steps at the same hours are taken, whatever their dates."""

    FAILURE = 0
    FAILURE_SOMEWHERE = 1
    FOUND_FAILED = 2
    SEEN_SOUND = 3
    RENEWAL = 4
    INSTALLED = 5


def cut_lives(
    register: Register, log: Log, events: Events, renewing_h: "pd.Series[float]"
) -> Lives:
    """`renewing_h` is the interval at which each component should have been renewed."""
    walk, steps = _Walk(register, log), _steps(events)
    # A machine without a meter has no ages in hours, so its history is no part of any life.
    metered = ~np.isin(steps[1], register.without_meter)
    for step in zip(*(cells[metered].tolist() for cells in steps), strict=True):
        walk.take(*step)
    spells = walk.finish()
    for name in ("engine_id", "part_id"):
        spells[name] = by_id(register.components[name], spells["component_id"])
    longest = _GAP_INTERVALS * by_id(renewing_h, spells["component_id"])
    gap = spells["exit_h"] - spells["entry_h"] > longest

    parts, failures = register.parts.index, events.failures

    def count(part_ids: Ints) -> Ints:
        counts = Counter(part_ids.tolist())
        return ints([counts[id_] for id_ in parts])

    now_day = by_id(log.engines["now_day"], failures["engine_id"])
    waiting = failures["estimated"].to_numpy() & (floats(failures["day"]) > now_day)
    no_meter = np.isin(failures["engine_id"], register.without_meter)
    part_id, unknown = spells["part_id"], ~gap & ~spells["age_known"]
    _, once = np.unique(spells["component_id"][unknown], return_index=True)
    remarks = {name: ints([walk.counts[name][id_] for id_ in parts]) for name in _COUNTED} | {
        "no_meter": count(ints(failures["part_id"])[no_meter]),
        "gaps": count(part_id[gap]),
        "gap_failures": count(part_id[gap & spells["failed"]]),
        "after_last_reading": count(ints(failures["part_id"])[waiting]),
        "unknown_age": count(part_id[unknown][once]),
        "unknown_age_failures": count(part_id[unknown & spells["failed"]]),
    }
    gaps = Spell.frame(take(spells, gap), pd.Index(np.flatnonzero(gap)))
    return Lives(Spell.frame(take(spells, ~gap)), gaps, LifeRemarks.frame(remarks, parts))


def _steps(events: Events) -> list[np.ndarray]:
    """The arguments of `_Walk.take`, in order."""
    when = ["engine_id", "component_id", "total_h", "order_h", "day", "seq"]
    failures = arrays_of(events.failures, *when, "part_id", "found", "replaced", "fitted_age_h")
    kind = np.where(np.isnan(failures["component_id"]), _Step.FAILURE_SOMEWHERE, _Step.FAILURE)
    failures["step"] = np.where(failures["found"], _Step.FOUND_FAILED, kind)
    failures["age_h"] = np.where(failures["replaced"], failures["fitted_age_h"], np.nan)
    jobs = arrays_of(events.jobs, *when)
    jobs["step"] = np.full(len(events.jobs), _Step.SEEN_SOUND)
    renewals, cause = (
        arrays_of(events.renewals, *when, "age_h"),
        events.renewals["cause"].to_numpy(),
    )
    renewals["step"] = np.where(cause == Cause.INSTALLED, _Step.INSTALLED, _Step.RENEWAL)
    steps = concat(
        failures,
        take(jobs, np.isin(jobs["component_id"], failures["component_id"][failures["found"]])),
        take(renewals, cause != Cause.START),
    )
    order = np.lexsort([steps[name] for name in ("seq", "day", "step", "order_h", "engine_id")])
    ids = ["step", "engine_id", "part_id", "component_id"]
    return [
        *(ints(np.nan_to_num(steps[name][order])) for name in ids),
        *(steps[name][order] for name in ("total_h", "age_h")),
    ]


@dataclass(slots=True)
class _Place:
    """One component, part of the way through its history. Hours are the machine's."""

    id: int
    part_id: int
    start_h: float
    first_h: float
    end_h: float
    new_at_h: float
    """When the present part was, or would have been, at age 0; NaN if unknown."""
    since_h: float
    """Where the open spell begins."""
    sound_at_h: float
    has_history: bool = False


class _Walk:
    """Takes each machine's steps in time order.

    This is a loop and not column arithmetic because a failure without a position goes to the
    oldest part, which depends on where the earlier ones went.
    """

    def __init__(self, register: Register, log: Log) -> None:
        components = register.components.join(log.engines, on="engine_id").sort_values("position")
        retired_h = log.timeline.hours_on(
            ints(components["engine_id"]), day_numbers(components["retired"])
        )
        components["end_h"] = np.where(
            components["retired"].isna(), components["now_h"], np.nan_to_num(retired_h)
        )
        self.counts: dict[str, Counter[int]] = {name: Counter() for name in _COUNTED}
        self._spells: list[tuple[int, float, float, bool, float, bool]] = []
        self._places: dict[int, _Place] = {}
        self._alike: dict[tuple[int, int], list[_Place]] = {}
        columns = ["engine_id", "part_id", "start_h", "first_h", "end_h"]
        for id_, engine_id, part_id, start_h, first_h, end_h in components[columns].itertuples():
            new_at_h = 0.0 if start_h == 0 else math.nan
            place = _Place(id_, part_id, start_h, first_h, end_h, new_at_h, start_h, start_h)
            self._places[id_] = place
            self._alike.setdefault((engine_id, part_id), []).append(place)
        under = matching_components(register, parts_under(register))
        self._under = link_map(zip(under["component_id"], under["other_component_id"], strict=True))

    def take(
        self, step: int, engine_id: int, part_id: int, id_: int, hours: float, age_h: float
    ) -> None:
        """`age_h` is that of the part put in; NaN where the part stays."""
        if step == _Step.FAILURE_SOMEWHERE:
            self._fail_oldest(self._alike[engine_id, part_id], hours, age_h)
            return
        place = self._places[id_]
        if step == _Step.RENEWAL:
            self._renew(place, hours, age_h)
        elif step == _Step.SEEN_SOUND:
            place.sound_at_h = max(place.sound_at_h, hours)
        elif step == _Step.INSTALLED:
            if not place.has_history:
                # Nothing says that an earlier part ran here, so none is credited with the hours.
                place.since_h = max(place.since_h, hours)
            self._renew(place, hours, age_h)
        else:
            self._fail(place, hours, age_h, found=step == _Step.FOUND_FAILED)
        place.has_history = True

    def finish(self) -> Arrays:
        for place in self._places.values():
            self._close(place, place.end_h)
        types = {
            "component_id": "int64",
            "entry_h": "float64",
            "exit_h": "float64",
            "failed": "bool",
            "last_ok_h": "float64",
            "age_known": "bool",
        }
        spells = np.array(self._spells, dtype=list(types.items()))
        return {name: spells[name] for name in types}

    def _fail_oldest(self, alike: list[_Place], hours: float, age_h: float) -> None:
        running = [place for place in alike if not hours > place.end_h] or alike
        # A part of unknown age was there before any whose fitting the log shows.
        oldest = min(running, key=lambda p: -math.inf if math.isnan(p.new_at_h) else p.new_at_h)
        self.counts["no_position"][oldest.part_id] += hours >= oldest.start_h
        self._fail(oldest, hours, age_h, found=False)
        oldest.has_history = True
        if not math.isnan(age_h):
            for id_ in self._under.get(oldest.id, ()):
                self._renew(self._places[id_], hours, age_h)

    def _fail(self, place: _Place, hours: float, age_h: float, *, found: bool) -> None:
        if hours == place.new_at_h and hours >= place.start_h:
            self.counts["at_age_zero"][place.part_id] += 1
        elif hours > place.start_h or (hours == place.start_h and hours > place.new_at_h):
            self._add(place, hours, failed=True, sound_at_h=place.sound_at_h if found else hours)
        else:
            self.counts["before_start"][place.part_id] += 1
        if not math.isnan(age_h):
            self._renew(place, hours, age_h)

    def _renew(self, place: _Place, hours: float, age_h: float) -> None:
        if math.isnan(hours):
            # Some time before the first known hours: neither the old life nor the new has a length.
            place.since_h = max(place.since_h, place.first_h)
        self._close(place, min(hours, place.end_h))
        place.new_at_h = hours - age_h

    def _close(self, place: _Place, hours: float) -> None:
        if hours > place.since_h:
            self._add(place, hours, failed=False, sound_at_h=hours)

    def _add(self, place: _Place, hours: float, *, failed: bool, sound_at_h: float) -> None:
        known = not math.isnan(place.new_at_h)
        zero = place.new_at_h if known else place.start_h
        entry_h, exit_h = min(place.since_h, hours) - zero, hours - zero
        last_ok_h = max(sound_at_h - zero, entry_h)
        last_ok_h = last_ok_h if last_ok_h < exit_h else math.nan
        self._spells.append((place.id, entry_h, exit_h, failed, last_ok_h, known))
        place.since_h = hours
