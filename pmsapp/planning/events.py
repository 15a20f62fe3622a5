"""What the log's entries mean for each component: failures, jobs done and renewals.

Lives, due work and losses all start from these, so they cannot disagree on a part's history.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from pmsapp.frames import day_numbers, floats, ints, look_up
from pmsapp.logbook.log import Log
from pmsapp.register.links import included_jobs, matching_components, parts_under
from pmsapp.register.queries import Register

_WHEN = ["engine_id", "day", "total_h", "order_h", "estimated", "seq"]
ORDER = ["order_h", "order_day"]
"""Time order. Hours go first, and the date decides while the engine stood idle."""


class Cause(StrEnum):
    """Why a component's age starts anew."""

    START = "start"
    """The part in place when the log starts. Its hours are missing unless that is at 0 h."""
    INSTALLED = "installed"
    REPLACED = "replaced"
    JOB = "job"
    ASSEMBLY = "assembly"


@dataclass(frozen=True)
class Events:
    """Every frame has `component_id`, `day`, `total_h`, `estimated` and the `ORDER` columns.

    failures   `replaced`, `found` (at a job), `at_sea`; no component where no position was given
    jobs       each job done on each component, directly or through `includes`
    renewals   in time order, at least one a component: `cause`, `age_h` of the part put in
    """

    failures: pd.DataFrame
    jobs: pd.DataFrame
    renewals: pd.DataFrame


def derive_events(register: Register, log: Log) -> Events:
    places = register.components.reset_index(names="component_id")
    places = places.assign(
        last_day=day_numbers(places["retired"]), position=places["position"] + 0.0
    )
    work = _work_on_components(register, places, _ordered(log.work, log))
    failures = _failures(register, places, _ordered(log.failures, log), work)
    jobs = _with_included(register, work)
    renewals = _renewals(register, places, log, failures, jobs)
    return Events(
        failures.assign(order_day=failures["day"]), jobs.assign(order_day=jobs["day"]), renewals
    )


def present_ages(events: Events, log: Log) -> "pd.Series[float]":
    """Each component's hours since new or overhaul; NaN where that is unknown."""
    last = events.renewals.drop_duplicates("component_id", keep="last").set_index("component_id")
    run_h = last["engine_id"].map(log.engines["now_h"]) - last["total_h"]
    return run_h.clip(lower=0) + last["age_h"]


def _ordered(entries: pd.DataFrame, log: Log) -> pd.DataFrame:
    """An entry has no hours only if it is older than all known ones; it goes just before them."""
    first_h = entries["engine_id"].map(log.engines["first_h"]).fillna(np.inf)
    return entries.assign(order_h=entries["total_h"].fillna(first_h - 1e-6))


def _work_on_components(
    register: Register, places: pd.DataFrame, work: pd.DataFrame
) -> pd.DataFrame:
    work = work.assign(part_id=work["job_id"].map(register.jobs["part_id"]).astype("int64"))
    places = places[["engine_id", "part_id", "position", "component_id", "last_day"]]
    on_all = work["on_all"] = work["position"].isna()
    placed = pd.concat(
        [
            work[~on_all].merge(places),
            # One serial number cannot be in several positions.
            _single_serial(work[on_all].drop(columns="position").merge(places)),
        ],
        ignore_index=True,
    )
    return placed[~(placed["day"] > placed["last_day"])]


def _single_serial(work: pd.DataFrame) -> pd.DataFrame:
    return work.assign(serial=work["serial"].mask(work.duplicated("seq", keep=False)))


def _failures(
    register: Register, places: pd.DataFrame, logged: pd.DataFrame, work: pd.DataFrame
) -> pd.DataFrame:
    key = ["engine_id", "part_id"]
    only_one = look_up(logged, places.drop_duplicates(key, keep=False), key)["position"]
    logged = logged.assign(position=logged["position"].fillna(only_one))
    place = look_up(logged, places, [*key, "position"])
    logged = logged.assign(component_id=place["component_id"].astype(float), found=False)
    # A ship's package may name a position, or a model's part, that the office has since removed.
    has_part = look_up(logged, places.drop_duplicates(key), key)["component_id"].notna()
    placed = has_part & (logged["position"].isna() | logged["component_id"].notna())
    logged = logged[placed & ~(logged["day"] > place["last_day"])]
    finds = work[work["found_failed"]].assign(found=True, at_sea=False)
    failures = pd.concat([logged, finds[finds.columns.intersection(logged.columns)]])
    # A find at the hours of a failure report is that failure, written down twice.
    twice = failures.duplicated(["component_id", "total_h"]) & failures["total_h"].notna()
    failures = failures[~(failures["found"] & twice)].reset_index(drop=True)
    by_default = failures["part_id"].map(register.parts["on_failure"]).eq("replace")
    stated = failures["action"]
    return failures.assign(replaced=stated.eq("replaced") | (stated.isna() & by_default))


def _with_included(register: Register, work: pd.DataFrame) -> pd.DataFrame:
    columns = [*_WHEN, "component_id", "job_id", "serial", "fitted_age_h"]
    if register.includes.empty:
        return work[columns].reset_index(drop=True)
    links = included_jobs(register)
    links["part_id"] = links["job_id"].map(register.jobs["part_id"]).astype("int64")
    links["other_part_id"] = links["included_id"].map(register.jobs["part_id"]).astype("int64")
    on_all = work["on_all"]
    places = register.components[["engine_id", "part_id"]].reset_index(names="component_id")
    places = places.rename(
        columns={"part_id": "other_part_id", "component_id": "other_component_id"}
    )
    included = pd.concat(
        [
            work.loc[~on_all, columns].merge(matching_components(register, links)),
            work.loc[on_all, columns].drop_duplicates("seq").merge(links).merge(places),
        ],
        ignore_index=True,
    )
    retired = register.jobs["retired"].reindex(included["included_id"])
    included = included[~(included["day"] > day_numbers(retired))]
    same_part = included["part_id"] == included["other_part_id"]
    included = included.assign(
        component_id=included["other_component_id"],
        job_id=included["included_id"],
        serial=included["serial"].where(same_part),
        fitted_age_h=included["fitted_age_h"].where(same_part, 0.0),
    )
    return pd.concat([work[columns], included[columns]], ignore_index=True)


def _renewals(
    register: Register, places: pd.DataFrame, log: Log, failures: pd.DataFrame, jobs: pd.DataFrame
) -> pd.DataFrame:
    columns = [*_WHEN, "component_id", "serial", "fitted_age_h"]
    replaced = failures.loc[failures["replaced"] & failures["component_id"].notna(), columns]
    renewing = jobs[jobs["job_id"].isin(register.jobs.index[register.jobs["renews"]])]
    own = pd.concat([replaced.assign(cause=Cause.REPLACED), renewing.assign(cause=Cause.JOB)])
    own = own.astype({"component_id": "int64", "job_id": float})
    under = own[columns].merge(matching_components(register, parts_under(register)))
    under = under.assign(component_id=under["other_component_id"], cause=Cause.ASSEMBLY)
    logged = pd.concat([own, under[[*columns, "cause"]].drop(columns="serial")])
    logged["order_day"] = logged["day"]
    renewals = pd.concat([_from_register(places, log), logged], ignore_index=True)
    renewals = renewals.sort_values(["component_id", *ORDER], ignore_index=True)
    # Renewals at the same hours are one. Its age is that of the latest entry, of the part's own
    # before its assembly's, and of the one that states an age before the one that does not.
    ranked = renewals.assign(own=renewals["cause"] != Cause.ASSEMBLY).sort_values(
        ["order_day", "own", "fitted_age_h"]
    )
    age_h = ranked.groupby(["component_id", "order_h"])["fitted_age_h"].transform("last")
    return renewals.assign(age_h=age_h).drop(columns="fitted_age_h")


def _from_register(places: pd.DataFrame, log: Log) -> pd.DataFrame:
    new = places["engine_id"].map(log.engines["start_h"]).eq(0)
    # Hours that the engine has not reached yet must not put off a job.
    dated = places["installed_at_h"] <= places["engine_id"].map(log.engines["now_h"])
    start = places.assign(
        cause=Cause.START,
        total_h=np.where(new, 0.0, np.nan),
        order_h=-np.inf,
        serial=places["serial"].mask(dated),
    )
    at_h = places["installed_at_h"]
    installed = places.assign(cause=Cause.INSTALLED, total_h=at_h, order_h=at_h)[dated]
    both = pd.concat([start, installed], ignore_index=True)
    return both[["engine_id", "component_id", "serial", "cause", "total_h", "order_h"]].assign(
        day=log.timeline.day_at(ints(both["engine_id"]), floats(both["total_h"])),
        # An entry at the same hours knows the date better.
        order_day=-np.inf,
        estimated=False,
        fitted_age_h=0.0,
    )
