"""How often each part type fails on each machine in the long run, under the current intervals."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.renewing import shortest_renewal
from pmsapp.fleet.snapshot import Fleet
from pmsapp.reliability.renewal import expected_failures

KEY = ["engine_id", "part_id"]


class FailureFlow(Row):
    """A part type on a machine in service."""

    ship_id: int
    ship: str
    engine_id: int
    engine: str
    part_id: int
    part: str
    quantity: int
    flow: float | None
    """Failures per running hour, of all its positions. Missing without a life distribution."""


def failure_flows(fleet: Fleet) -> Frame[FailureFlow]:
    active = fleet.in_service
    laws = fleet.laws[["shape", "scale_h", "mean_life_h", "exponential_mean_h"]]
    places = active.components[KEY].join(laws, on="part_id")
    places["repaired"] = places["part_id"].map(active.parts["on_failure"]).eq("repair")
    # With nothing logged either, only the maker's mean life is known.
    places["flow"] = usual_rate(fleet, places).fillna(1 / places["mean_life_h"])
    groups = places.groupby(KEY)["flow"]
    flows = pd.DataFrame({"quantity": groups.size(), "flow": groups.sum(min_count=1)}).reset_index()
    flows = flows.join(active.engines[["ship_id", "ship", "engine"]], on="engine_id")
    flows = flows.join(active.parts["part"], on="part_id")
    return FailureFlow.frame(flows.sort_values(["ship", *KEY], ignore_index=True))


def usual_rate(fleet: Fleet, components: pd.DataFrame) -> "pd.Series[float]":
    """The long-run rate under the current intervals, as in the expected losses.

    `components` has each one's machine, part, law and `repaired`.
    """
    interval_h = pd.Series(np.fmin(fleet.plan["current_h"], fleet.plan["calendar_h"]))
    renewal = shortest_renewal(components, fleet.plan, interval_h, fleet.parts_renewed)
    rate = expected_failures(
        floats(components["shape"]),
        floats(components["scale_h"]),
        floats(renewal["interval_h"].fillna(np.inf)),
        age_h=np.full(len(components), np.nan),
        horizon_h=np.ones(len(components)),
        repaired=components["repaired"].to_numpy(dtype=bool),
    )
    # A repaired part that is never renewed has no rate but the logged one.
    return pd.Series(rate, index=components.index).fillna(1 / components["exponential_mean_h"])
