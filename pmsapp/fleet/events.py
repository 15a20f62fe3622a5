"""What the log's entries mean for each component: failures, jobs done and renewals.

Lives, due work and losses all start from these, so they cannot disagree on a part's history.
"""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np
import pandas as pd

from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    by_id,
    cells_at,
    concat,
    day_numbers,
    find_rows,
    floats,
    frame_of,
    ints,
    joined_rows,
    last_rows,
    merged,
    same_values,
    take,
)
from pmsapp.core.rows import Frame, Row
from pmsapp.logbook.log import Log
from pmsapp.register.links import included_jobs, matching_components, parts_under
from pmsapp.register.queries import Register

_WHEN = ["engine_id", "day", "total_h", "order_h", "estimated", "seq"]
_PART_PUT_IN = ["serial", "fitted_age_h"]
_PART = ["engine_id", "part_id"]
_PLACE = [*_PART, "position"]


class Cause(StrEnum):
    """Why a component's age starts anew."""

    START = "start"
    """The part in place when the log starts. Its hours are missing unless that is at 0 h."""
    INSTALLED = "installed"
    REPLACED = "replaced"
    JOB = "job"
    ASSEMBLY = "assembly"


class _Event(Row):
    engine_id: int
    total_h: float | None
    """The machine's total. It is missing before the first known hours."""
    estimated: bool
    order_h: float
    """`total_h`, or a stand-in where that is missing. Events are in time order by this, and by
    `day` while the machine stood idle."""


class FailureEvent(_Event):
    """A failure report, or a part that was found failed at a job."""

    seq: int
    """Of the report, or of the work if it was `found`."""
    date: date
    day: float
    part_id: int
    position: int | None
    component_id: int | None
    """Missing if the report gave no position, and the machine has several."""
    found: bool
    replaced: bool
    """Otherwise it was repaired."""
    at_sea: bool
    stop_hours: float | None
    serial: str | None
    fitted_age_h: float


class JobEvent(_Event):
    """A job done on one component, directly or as part of a job that includes it."""

    seq: int
    day: float
    component_id: int
    job_id: int


class Renewal(_Event):
    """A part was put in, or made as good as new."""

    seq: int | None
    """Of the entry behind it. It is missing for what the register says."""
    day: float | None
    component_id: int
    cause: Cause
    job_id: int | None
    serial: str | None
    age_h: float
    """The hours that the part put in had already run."""


@dataclass(frozen=True)
class Events:
    failures: Frame[FailureEvent]
    jobs: Frame[JobEvent]
    renewals: Frame[Renewal]
    """By component, in time order. Each component has at least its `Cause.START`."""


def derive_events(register: Register, log: Log) -> Events:
    components = register.components
    places = arrays_of(components, *_PART, "serial", "installed_at_h") | {
        "component_id": ints(components.index),
        "position": floats(components["position"]),
        "last_day": day_numbers(components["retired"]),
    }
    work = _work_on_components(register, places, _ordered(log.work, register, log))
    failures = _failures(register, places, _ordered(log.failures, register, log), work)
    jobs = _with_included(register, work)
    return Events(
        FailureEvent.frame(failures),
        JobEvent.frame(jobs),
        Renewal.frame(_renewals(register, places, log, failures, jobs)),
    )


def present_ages(events: Events, log: Log) -> "pd.Series[float]":
    """Return each component's hours since new or overhaul; NaN where that is unknown."""
    last = events.renewals.drop_duplicates("component_id", keep="last").set_index("component_id")
    run_h = last["engine_id"].map(log.engines["now_h"]) - last["total_h"]
    return run_h.clip(lower=0) + last["age_h"]


def _ordered(frame: pd.DataFrame, register: Register, log: Log) -> Arrays:
    """An entry without hours is older than all known ones, and goes just before them.

    On a machine without a meter no entry has hours, and the day stands in for them.
    """
    entries = arrays_of(frame)
    first_h = by_id(log.engines["first_h"], entries["engine_id"])
    before_h = np.where(np.isnan(first_h), np.inf, first_h - 1e-6)
    if len(no_meter := register.without_meter):
        before_h = np.where(np.isin(entries["engine_id"], no_meter), entries["day"], before_h)
    total_h = entries["total_h"]
    return entries | {"order_h": np.where(np.isnan(total_h), before_h, total_h)}


def _work_on_components(register: Register, places: Arrays, work: Arrays) -> Arrays:
    work["part_id"] = ints(by_id(register.jobs["part_id"], work["job_id"]))
    on_all = work["on_all"] = np.isnan(work["position"])
    entries, components = joined_rows(work, places, _PLACE)
    on_one = take(work, entries)
    entries, all_components = joined_rows(take(work, on_all), places, _PART)
    on_each = take(work, np.flatnonzero(on_all)[entries])
    # One serial number cannot be in several positions.
    on_each["serial"][np.bincount(entries)[entries] > 1] = np.nan
    place = np.concatenate([components, all_components])
    placed = concat(on_one, on_each) | {
        name: places[name][place] for name in ("position", "component_id")
    }
    return take(placed, ~(placed["day"] > places["last_day"][place]))


def _failures(register: Register, places: Arrays, logged: Arrays, work: Arrays) -> Arrays:
    everywhere = np.arange(len(places["position"]))
    first, last = (last_rows(logged, places, _PART, everywhere[::step]) for step in (-1, 1))
    the_only_one = np.isnan(logged["position"]) & (first == last)
    position = np.where(the_only_one, cells_at(places["position"], first), logged["position"])
    place = find_rows(logged | {"position": position}, places, _PLACE)
    logged = logged | {
        "position": position,
        "component_id": floats(cells_at(places["component_id"], place)),
        "found": np.zeros(len(place), dtype=bool),
    }
    # A ship's package may name a position, or a model's part, that the office has since removed.
    placed = (first >= 0) & (np.isnan(position) | (place >= 0))
    logged = take(logged, placed & ~(logged["day"] > cells_at(places["last_day"], place)))
    found = work | {"found": work["found_failed"], "at_sea": ~work["found_failed"]}
    found = {name: cells for name, cells in found.items() if name in logged}
    failures = concat(logged, take(found, found["found"]))
    # A part found failed at the hours of a failure report is that failure, written down twice.
    moments, _ = same_values(failures, failures, ["component_id", "total_h"])
    twice = pd.Index(moments).duplicated() & ~np.isnan(failures["total_h"])
    failures = take(failures, ~(failures["found"] & twice))
    by_default = by_id(register.parts["on_failure"], failures["part_id"]) == "replace"
    stated = failures["action"]
    return failures | {"replaced": (stated == "replaced") | (pd.isna(stated) & by_default)}


def _with_included(register: Register, work: Arrays) -> Arrays:
    own = {name: work[name] for name in (*_WHEN, "component_id", "job_id", *_PART_PUT_IN)}
    if register.includes.empty or not len(own["seq"]):
        return own
    links = arrays_of(included_jobs(register))
    links["part_id"] = ints(by_id(register.jobs["part_id"], links["job_id"]))
    links["other_part_id"] = ints(by_id(register.jobs["part_id"], links["included_id"]))
    places = {
        "engine_id": ints(register.components["engine_id"]),
        "other_part_id": ints(register.components["part_id"]),
        "other_component_id": ints(register.components.index),
    }
    on_one, on_all = take(own, ~work["on_all"]), take(own, work["on_all"])
    on_all = take(on_all, ~pd.Index(on_all["seq"]).duplicated())
    included = concat(
        merged(on_one, arrays_of(matching_components(register, frame_of(links)))),
        merged(merged(on_all, links), places),
    )
    retired = by_id(register.jobs["retired"], included["included_id"])
    included = take(included, ~(included["day"] > day_numbers(retired)))
    same_part = included["part_id"] == included["other_part_id"]
    included |= {
        "component_id": included["other_component_id"],
        "job_id": included["included_id"],
        "serial": np.where(same_part, included["serial"], np.nan),
        "fitted_age_h": np.where(same_part, included["fitted_age_h"], 0.0),
    }
    return concat(own, {name: included[name] for name in own})


def _renewals(
    register: Register, places: Arrays, log: Log, failures: Arrays, jobs: Arrays
) -> Arrays:
    columns = [*_WHEN, "component_id", *_PART_PUT_IN]
    replaced = take(
        {name: failures[name] for name in columns},
        failures["replaced"] & ~np.isnan(failures["component_id"]),
    )
    renewing = take(jobs, by_id(register.jobs["renews"], jobs["job_id"]))
    own = concat(_caused(replaced, Cause.REPLACED), _caused(renewing, Cause.JOB))
    own["component_id"] = ints(own["component_id"])
    under = merged(own, arrays_of(matching_components(register, parts_under(register))))
    under["component_id"] = under["other_component_id"]
    under = {name: under[name] for name in columns if name != "serial"}
    logged = concat(own, _caused(under, Cause.ASSEMBLY))
    renewals = concat(_from_register(places, log), logged | {"order_day": logged["day"]})
    order = renewals["order_day"], renewals["order_h"], renewals["component_id"]
    renewals = take(renewals, np.lexsort(order))
    # Renewals at the same hours are one. Its age is that of the latest entry, of the part's own
    # before its assembly's, and of the one that states an age before the one that does not.
    stated_h = renewals.pop("fitted_age_h")
    ranked = np.lexsort((stated_h, renewals["cause"] != Cause.ASSEMBLY, renewals["order_day"]))
    counted = last_rows(renewals, renewals, ["component_id", "order_h"], ranked)
    return renewals | {"age_h": stated_h[counted]}


def _caused(renewals: Arrays, cause: Cause) -> Arrays:
    causes = np.array([cause], dtype=object)
    return renewals | {"cause": causes.repeat(len(renewals["component_id"]))}


def _from_register(places: Arrays, log: Log) -> Arrays:
    new = by_id(log.engines["start_h"], places["engine_id"]) == 0
    at_h = places["installed_at_h"]
    # Hours that the machine has not reached yet must not put off a job.
    dated = at_h <= by_id(log.engines["now_h"], places["engine_id"])
    fitted = {name: places[name] for name in ("engine_id", "component_id", "serial")}
    start = fitted | {
        "serial": np.where(dated, np.nan, places["serial"]),
        "total_h": np.where(new, 0.0, np.nan),
        "order_h": np.full(len(new), -np.inf),
    }
    installed = take(fitted | {"total_h": at_h, "order_h": at_h}, dated)
    both = concat(_caused(start, Cause.START), _caused(installed, Cause.INSTALLED))
    count = len(both["cause"])
    return both | {
        "day": log.timeline.day_at(both["engine_id"], both["total_h"]),
        # An entry at the same hours knows the date better.
        "order_day": np.full(count, -np.inf),
        "estimated": np.zeros(count, dtype=bool),
        "fitted_age_h": np.zeros(count),
    }
