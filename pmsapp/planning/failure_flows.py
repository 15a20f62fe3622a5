"""How often each part type fails on each engine in the long run, under the intervals in force."""

import numpy as np
import pandas as pd

from pmsapp.planning.costs import failures_per_1000h
from pmsapp.planning.fleet import Fleet
from pmsapp.planning.renewing import shortest_renewal

KEY = ["engine_id", "part_id"]


def failure_flows(fleet: Fleet) -> pd.DataFrame:
    """For each part type on each engine in service: `quantity`, and `flow` for all of them.

    The flow is in failures per running hour, and is missing without a life law.
    """
    active, plan = fleet.in_service, fleet.plan
    places = active.components[KEY].join(active.parts["on_failure"], on="part_id")
    laws = fleet.laws[["shape", "scale_h", "mean_life_h", "exponential_mean_h"]]
    places = places.join(laws, on="part_id")
    effective_h = pd.Series(np.fmin(plan["current_h"], plan["calendar_h"]))
    renewal_h = shortest_renewal(places, plan, effective_h, fleet.parts_renewed)["interval_h"]
    # Repaired and never renewed, a part has no steady rate; the logged one is the nearest.
    logged_h = places["exponential_mean_h"].where(places["on_failure"].eq("repair"))
    logged_h = logged_h.where(places["shape"].ne(1))
    places["flow"] = 1 / logged_h.fillna(places["mean_life_h"])
    renewed = places[renewal_h.notna() & places["shape"].notna()].assign(sooner_h=np.nan)
    if len(renewed):
        per_1000h = failures_per_1000h(renewed, renewal_h[renewed.index])
        places.loc[renewed.index, "flow"] = per_1000h / 1000
    groups = places.groupby(KEY)["flow"]
    flows = pd.DataFrame({"quantity": groups.size(), "flow": groups.sum(min_count=1)}).reset_index()
    flows = flows.join(active.engines[["ship_id", "ship", "engine"]], on="engine_id")
    flows = flows.join(active.parts["part"], on="part_id")
    return flows.sort_values(["ship", *KEY], ignore_index=True)
