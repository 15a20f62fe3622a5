"""Cutting each component's history into spells: entry age, exit age, outcome."""

import math
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from pmsapp.frames import day_numbers, ints
from pmsapp.logbook.log import Log
from pmsapp.planning.events import Cause, Events
from pmsapp.register.links import link_map, matching_components, parts_under
from pmsapp.register.queries import Register

_GAP_INTERVALS = 2
_COUNTED = ["before_start", "at_age_zero", "no_position"]


@dataclass(frozen=True)
class Lives:
    """`spells` are the ones to fit; `remarks` counts, by part type, what was assumed or left out.

    Ages of a spell without `age_known` count from the start of the log. `last_ok_h` is the age
    at which a part found failed was last seen sound.
    """

    spells: pd.DataFrame
    gaps: pd.DataFrame
    """The spells left out as gaps in the records."""
    remarks: pd.DataFrame


class _Step(IntEnum):
    """In the order in which steps at the same hours are taken, whatever their dates."""

    FAILURE = 0
    FAILURE_SOMEWHERE = 1
    FIND = 2
    SEEN_SOUND = 3
    RENEWAL = 4
    INSTALLED = 5


def cut_lives(
    register: Register, log: Log, events: Events, renewing_h: "pd.Series[float]"
) -> Lives:
    """`renewing_h` is the interval at which each component should have been renewed."""
    walk = _Walk(register, log)
    steps = _steps(events)
    for step in zip(*(steps[name].tolist() for name in steps.columns), strict=True):
        walk.take(*step)
    spells = walk.finish().join(register.components[["engine_id", "part_id"]], on="component_id")
    longest = _GAP_INTERVALS * spells["component_id"].map(renewing_h)
    gap = spells["exit_h"] - spells["entry_h"] > longest

    remarks = pd.DataFrame(index=register.parts.index)
    for name in _COUNTED:
        remarks[name] = pd.Series(walk.counts[name], dtype="float64")
    remarks["gaps"] = gap.groupby(spells["part_id"]).sum()
    remarks["gap_failures"] = (gap & spells["failed"]).groupby(spells["part_id"]).sum()
    failures = events.failures.join(log.engines["now_day"], on="engine_id")
    waiting = failures["estimated"] & (failures["day"] > failures["now_day"])
    remarks["after_last_reading"] = waiting.groupby(failures["part_id"]).sum()
    kept = spells[~gap].reset_index(drop=True)
    unknown = kept[~kept["age_known"]].groupby("part_id")
    remarks["unknown_age"] = unknown["component_id"].nunique()
    remarks["unknown_age_failures"] = unknown["failed"].sum()
    return Lives(kept, spells[gap], remarks.fillna(0).astype("int64"))


def _steps(events: Events) -> pd.DataFrame:
    failures, jobs, renewals = events.failures, events.jobs, events.renewals
    kind = np.where(failures["component_id"].isna(), _Step.FAILURE_SOMEWHERE, _Step.FAILURE)
    with_finds = failures.loc[failures["found"], "component_id"]
    installed = renewals["cause"] == Cause.INSTALLED
    steps = pd.concat(
        [
            failures.assign(
                step=np.where(failures["found"], _Step.FIND, kind),
                age_h=failures["fitted_age_h"].where(failures["replaced"]),
            ),
            jobs[jobs["component_id"].isin(with_finds)].assign(step=_Step.SEEN_SOUND),
            renewals[~installed & (renewals["cause"] != Cause.START)].assign(step=_Step.RENEWAL),
            renewals[installed].assign(step=_Step.INSTALLED),
        ]
    ).sort_values(["engine_id", "order_h", "step", "day", "seq"])
    ids = ["step", "engine_id", "part_id", "component_id"]
    return (
        steps[ids]
        .fillna(0)
        .astype("int64")
        .assign(hours=steps["total_h"].to_numpy(), age_h=steps["age_h"].to_numpy())
    )


@dataclass(slots=True)
class _Place:
    """One component, part of the way through its history. Hours are the engine's."""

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
    """Takes each engine's steps in time order.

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
            self._fail(place, hours, age_h, found=step == _Step.FIND)
        place.has_history = True

    def finish(self) -> pd.DataFrame:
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
        return pd.DataFrame(self._spells, columns=list(types)).astype(types)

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
