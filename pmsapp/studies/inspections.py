"""What each stage of inspection catches, what none does, and how long a fault stays hidden."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, look_up, rows
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.reliability.restoration import hidden_h, stage_shares
from pmsapp.risk.failure_flows import KEY, failure_flows

_STAGE = [*KEY, "job_id", "job", "coverage", "detection"]


def inspection_stages(fleet: Fleet) -> pd.DataFrame:
    """A row for each job with a `coverage`, then one without a job for what none of them sees.

    `share` is of the part's faults, and `rate_per_1000h` is for all its positions on the engine.
    """
    plan = fleet.plan[fleet.plan["coverage"].notna()]
    stages = plan[_STAGE].assign(
        detection=plan["detection"].fillna(1.0),
        interval_h=np.fmin(plan["current_h"], plan["calendar_h"]),
    )
    stages["hidden_h"] = hidden_h(floats(stages["interval_h"]), floats(stages["detection"]))
    # Of two that see the same, the quicker one finds it.
    stages = stages.sort_values([*KEY, "coverage", "hidden_h"], ignore_index=True)
    stages["share"] = stage_shares(floats(stages["coverage"]), ~stages.duplicated(KEY).to_numpy())
    deepest = stages.drop_duplicates(KEY, keep="last")
    unseen = deepest[KEY].assign(share=1 - deepest["coverage"])
    found = pd.concat([stages, unseen], ignore_index=True)
    found = found.join(look_up(found, failure_flows(fleet), KEY).drop(columns=KEY))
    found["rate_per_1000h"] = 1000 * found["flow"] * found["share"]
    found["rate_per_part_1000h"] = found["rate_per_1000h"] / found["quantity"]
    found["note"] = [
        words.sentences(
            "No inspection sees these." if pd.isna(row.job) else None,
            "Missing: a life law (logged failures, or the part's mean_life_h)."
            if pd.isna(row.flow)
            else None,
            "Its interval is in months, and the engine has no recent use to give that in hours."
            if pd.notna(row.job) and pd.isna(row.hidden_h)
            else None,
        )
        for row in rows(found[["job", "flow", "hidden_h"]])
    ]
    return found.sort_values(["ship", *KEY], kind="stable", ignore_index=True)
