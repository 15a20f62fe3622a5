"""Where each serial number is, and its hours. A part on the shelf does not age."""

import pandas as pd

from pmsapp.frames import dates
from pmsapp.planning.fleet import Fleet


def serial_hours(fleet: Fleet) -> pd.DataFrame:
    """The latest fitting of each serial number of each part type.

    A fitting ends at the position's next renewal. `age_h` is hours since new or overhaul.
    """
    renewals = fleet.events.renewals
    # Renewals at the same hours are one; the serial on any of them names the part put in.
    fittings = renewals.groupby(["component_id", "order_h"], as_index=False).last()
    following = fittings.groupby("component_id")[["order_h", "total_h", "day"]].shift(-1)
    fitted = following["order_h"].isna()
    until_h = following["total_h"].mask(
        fitted, fittings["engine_id"].map(fleet.log.engines["now_h"])
    )
    fittings = fittings.assign(
        fitted=fitted,
        age_h=fittings["age_h"] + (until_h - fittings["total_h"]).clip(lower=0),
        fitted_date=dates(fittings["day"]),
        removed_date=dates(following["day"]),
    )
    places = fleet.register.components[["part_id", "position"]]
    places = places.join(fleet.register.parts[["model", "part"]], on="part_id")
    fittings = fittings.dropna(subset="serial").join(places, on="component_id")
    fittings = fittings.join(fleet.register.engines[["ship", "engine"]], on="engine_id")
    latest = fittings.sort_values(["day", "fitted"], na_position="first")
    # A serial entered in two positions at once shows twice, so that the slip can be seen.
    latest = latest[latest["fitted"] | ~latest.duplicated(["part_id", "serial"], keep="last")]
    return latest.sort_values(["model", "part", "serial"], ignore_index=True)
