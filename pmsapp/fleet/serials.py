"""Where each serial number is and has been, and its hours. A part on the shelf does not age."""

from collections.abc import Collection

import pandas as pd

from pmsapp.core.frames import dates, day_number, day_numbers, ints
from pmsapp.fleet.events import Cause
from pmsapp.fleet.snapshot import Fleet

_TELLS_MORE = {Cause.REPLACED: 0, Cause.JOB: 1, Cause.ASSEMBLY: 2, Cause.INSTALLED: 3}


def fittings(fleet: Fleet, component_ids: Collection[int] | None = None) -> pd.DataFrame:
    """Each stay of a part in a position, from one renewal to the next, in time order.

    `fitted_age_h` and `age_h` are its hours since new or overhaul, going in and at the end.
    """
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
    return stays.join(places, on="component_id").join(engines, on="engine_id")


def serial_fittings(fleet: Fleet) -> pd.DataFrame:
    """The fittings that name a serial number, oldest first."""
    renewals = fleet.events.renewals
    found = fittings(fleet, renewals.loc[renewals["serial"].notna(), "component_id"].unique())
    return in_time_order(found.dropna(subset="serial"))


def in_time_order(stays: pd.DataFrame) -> pd.DataFrame:
    return stays.sort_values(["day", "fitted", "component_id"], na_position="first")


def serial_hours(fleet: Fleet) -> pd.DataFrame:
    """The latest fitting of each serial number of each part type."""
    latest = serial_fittings(fleet)
    # A serial entered in two positions at once shows twice, so that the slip can be seen.
    latest = latest[latest["fitted"] | ~latest.duplicated(["part_id", "serial"], keep="last")]
    return latest.sort_values(["model", "part", "serial"], ignore_index=True)


def exchanges(fleet: Fleet) -> pd.DataFrame:
    """Each renewal with the part taken out (`serial_out`, `age_out_h`) and the one put in.

    Unlike a stay, a part that ran no hours has its row. So has a replacement without a position.
    """
    renewals = fleet.events.renewals
    # What the register says of a fitting, an entry at the same hours dates better.
    logged_day = renewals["day"].mask(renewals["cause"] == Cause.INSTALLED)
    at_hours = logged_day.groupby([renewals["component_id"], renewals["order_h"]])
    renewals = renewals.assign(day=logged_day.fillna(at_hours.transform("first")))
    renewals["day"] = renewals["day"].fillna(fleet.events.renewals["day"])
    moment = ["component_id", "order_h", "day"]
    named = renewals.groupby(moment, dropna=False)["serial"].transform("last")
    renewals = renewals.assign(
        serial=renewals["serial"].fillna(named), rank=renewals["cause"].map(_TELLS_MORE)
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
    return pd.concat(both, ignore_index=True)
