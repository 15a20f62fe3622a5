"""The failures to expect of each component, under one set of intervals."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import day_number, floats, look_up
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.due_points import due_points
from pmsapp.fleet.renewing import shortest_renewal
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet
from pmsapp.register.links import matching_components
from pmsapp.reliability.renewal import expected_failures


class RenewingPoint(Row):
    """A due point, once for every component that doing the job renews."""

    engine_id: int
    job_id: int
    part_id: int
    component_id: int
    other_part_id: int
    other_component_id: int
    """The component that is renewed."""
    due_h: float | None
    calendar_day: float | None
    now_h: float | None
    use_h_per_day: float | None


def renewing_points(fleet: Fleet) -> Frame[RenewingPoint]:
    points = due_points(fleet)[[*KEY, "component_id", "due_h", "calendar_day"]]
    points = points.join(fleet.log.engines[["now_h", "use_h_per_day"]], on="engine_id")
    return RenewingPoint.frame(
        points.merge(matching_components(fleet.register, fleet.parts_renewed))
    )


def failures_ahead(
    fleet: Fleet, points: Frame[RenewingPoint], parts: pd.DataFrame, interval_h: "pd.Series[float]"
) -> "pd.Series[float]":
    """`interval_h` goes with the fleet's plan.

    `parts`, by component id, has each one's law, `age_h`, `repaired` and `horizon_h`.
    """
    effective_h = pd.Series(np.fmin(interval_h, fleet.plan["calendar_h"]))
    known = parts[parts["shape"].notna() & parts["horizon_h"].notna()]
    renewal = shortest_renewal(known, fleet.plan, effective_h, fleet.parts_renewed)
    expected = expected_failures(
        floats(known["shape"]),
        floats(known["scale_h"]),
        floats(renewal["interval_h"].fillna(np.inf)),
        floats(known["age_h"]),
        floats(known["horizon_h"]),
        known["repaired"].to_numpy(dtype=bool),
        first_renewal_h=floats(_hours_to_renewal(fleet, points, interval_h).reindex(known.index)),
    )
    # A repaired part of unknown age that is never renewed has no rate but the logged one.
    at_logged_rate = parts["horizon_h"] / parts["exponential_mean_h"]
    return pd.Series(expected, index=known.index).reindex(parts.index).fillna(at_logged_rate)


def _hours_to_renewal(
    fleet: Fleet, points: Frame[RenewingPoint], interval_h: "pd.Series[float]"
) -> "pd.Series[float]":
    """By component, until the first job that renews it falls due; 0 if one is overdue."""
    change_h = fleet.plan[KEY].assign(change_h=interval_h - fleet.plan["current_h"])
    by_hours = points["due_h"] + look_up(points, change_h, KEY)["change_h"] - points["now_h"]
    days, use = points["calendar_day"] - day_number(fleet.today), points["use_h_per_day"]
    by_calendar = (days * use.where(use > 0)).mask(days < 0, 0.0)
    left_h = pd.Series(np.fmin(by_hours, by_calendar))
    return left_h.groupby(points["other_component_id"]).min().clip(lower=0)
