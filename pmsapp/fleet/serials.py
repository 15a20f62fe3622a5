"""Where each serial number is and has been, and its hours. A part on the shelf does not age."""

from collections.abc import Collection
from datetime import date

import pandas as pd

from pmsapp.core.frames import dates, day_number, day_numbers, ints
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.events import Cause
from pmsapp.fleet.snapshot import Fleet

_MOST_TELLING_FIRST = {Cause.REPLACED: 0, Cause.JOB: 1, Cause.ASSEMBLY: 2, Cause.INSTALLED: 3}


class Fitting(Row):
    """The stay of a part in a position, from one renewal to the next."""

    ship_id: int
    ship: str
    engine_id: int
    engine: str
    model: str
    part_id: int
    part: str
    component_id: int
    position: int
    serial: str | None
    cause: Cause
    day: float | None
    """With `total_h` and `fitted_date`, when it was put in."""
    total_h: float | None
    fitted_date: date | None
    removed_date: date | None
    fitted: bool
    """It is still in place."""
    failed: bool
    """The stay ended in a failure."""
    fitted_age_h: float
    """Its hours since new or overhaul when it was put in."""
    age_h: float | None
    """Those at the end of the stay, or now."""


class PartExchange(Row):
    """A renewal, with the part taken out and the one put in."""

    engine_id: int
    part_id: int
    position: int | None
    cause: Cause
    seq: int | None
    job_id: int | None
    day: float | None
    total_h: float | None
    estimated: bool
    serial_out: str | None
    age_out_h: float | None
    serial: str | None
    age_h: float


def fittings(fleet: Fleet, component_ids: Collection[int] | None = None) -> Frame[Fitting]:
    """Return each component's stays in time order."""
    renewals = fleet.events.renewals
    if component_ids is not None:
        renewals = renewals[renewals["component_id"].isin(component_ids)]
    # Renewals at the same hours are one; the serial on any of them names the part put in.
    stays = renewals.groupby(["component_id", "order_h"], as_index=False).last()
    following = stays.groupby("component_id")[["order_h", "total_h", "day"]].shift(-1)
    last = following["order_h"].isna()
    retired = day_numbers(
        stays[["component_id"]].join(fleet.register.components, on="component_id")["retired"]
    )
    ended = last & (retired <= day_number(fleet.today))
    until_h = following["total_h"].mask(last, stays["engine_id"].map(fleet.log.engines["now_h"]))
    until_h = until_h.mask(ended, fleet.log.timeline.hours_on(ints(stays["engine_id"]), retired))
    failures = fleet.events.failures.dropna(subset="component_id").astype({"component_id": "int64"})
    broke = pd.MultiIndex.from_frame(failures[["component_id", "order_h"]])
    ends = pd.MultiIndex.from_arrays([stays["component_id"], following["order_h"]])
    stays = stays.assign(
        fitted=last & ~ended,
        failed=ends.isin(broke),
        fitted_age_h=stays["age_h"],
        age_h=stays["age_h"] + (until_h - stays["total_h"]).clip(lower=0),
        fitted_date=dates(stays["day"]),
        removed_date=dates(following["day"].mask(ended, retired)),
    )
    places = fleet.register.components[["part_id", "position"]]
    places = places.join(fleet.register.parts[["model", "part"]], on="part_id")
    engines = fleet.register.engines[["ship_id", "ship", "engine"]]
    return Fitting.frame(stays.join(places, on="component_id").join(engines, on="engine_id"))


def serial_fittings(fleet: Fleet) -> Frame[Fitting]:
    """Return the fittings that name a serial number, oldest first."""
    renewals = fleet.events.renewals
    found = fittings(fleet, renewals.loc[renewals["serial"].notna(), "component_id"].unique())
    return in_time_order(found.dropna(subset="serial"))


def in_time_order(stays: Frame[Fitting]) -> Frame[Fitting]:
    return stays.sort_values(["day", "fitted", "component_id"], na_position="first")


def serial_hours(fleet: Fleet) -> Frame[Fitting]:
    """Return the latest fitting of each serial number of each part type."""
    latest = serial_fittings(fleet)
    # A serial entered in two positions at once shows twice, so that the error can be seen.
    latest = latest[latest["fitted"] | ~latest.duplicated(["part_id", "serial"], keep="last")]
    return latest.sort_values(["model", "part", "serial"], ignore_index=True)


def exchanges(fleet: Fleet) -> Frame[PartExchange]:
    """Unlike `fittings`, this has a part that ran no hours, and a replacement with no position."""
    renewals = fleet.events.renewals
    # An entry at the same hours dates a fitting better than the register does.
    logged_day = renewals["day"].mask(renewals["cause"] == Cause.INSTALLED)
    at_hours = logged_day.groupby([renewals["component_id"], renewals["order_h"]])
    renewals = renewals.assign(day=logged_day.fillna(at_hours.transform("first")))
    renewals["day"] = renewals["day"].fillna(fleet.events.renewals["day"])
    moment = ["component_id", "order_h", "day"]
    named = renewals.groupby(moment, dropna=False)["serial"].transform("last")
    renewals = renewals.assign(
        serial=renewals["serial"].fillna(named), rank=renewals["cause"].map(_MOST_TELLING_FIRST)
    )
    found = renewals.sort_values([*moment, "rank", "seq"]).drop_duplicates([*moment, "serial"])
    before = found.groupby("component_id")[["serial", "total_h", "age_h"]].shift()
    found = found.assign(
        serial_out=before["serial"],
        age_out_h=before["age_h"] + (found["total_h"] - before["total_h"]).clip(lower=0),
    ).join(fleet.register.components[["part_id", "position"]], on="component_id")
    failures = fleet.events.failures
    somewhere = failures[failures["replaced"] & failures["component_id"].isna()]
    somewhere = somewhere.assign(cause=Cause.REPLACED, age_h=somewhere["fitted_age_h"])
    both = [
        found[found["cause"] != Cause.START],
        somewhere[found.columns.intersection(somewhere.columns)],
    ]
    return PartExchange.frame(pd.concat(both, ignore_index=True))
