"""What each stage of inspection catches, what none does, and how long a fault stays hidden."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, look_up, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.reliability.restoration import hidden_h, stage_shares
from pmsapp.risk.failure_flows import KEY, failure_flows
from pmsapp.risk.messages import NO_DISTRIBUTION
from pmsapp.studies import messages

_STAGE = [*KEY, "job_id", "job", "coverage", "detection"]


class InspectionStage(Row):
    """A job with a coverage, on one machine. Each part's last row is for what no job sees."""

    ship_id: int
    ship: str
    engine_id: int
    engine: str
    part_id: int
    part: str
    job: str | None
    coverage: float | None
    detection: float | None
    interval_h: float | None
    share: float
    """Of the part's faults: those that no simpler job sees."""
    rate_per_1000h: float | None
    """For all the part's positions on the machine."""
    rate_per_part_1000h: float | None
    hidden_h: float | None
    """The mean time until the job finds such a fault."""
    note: Message


def inspection_stages(fleet: Fleet) -> Frame[InspectionStage]:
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
    found["note"] = message_column(
        sentences(
            messages.UNSEEN() if pd.isna(row.job) else None,
            NO_DISTRIBUTION() if pd.isna(row.flow) else None,
            messages.INTERVAL_NOT_IN_HOURS()
            if pd.notna(row.job) and pd.isna(row.hidden_h)
            else None,
        )
        for row in rows(found[["job", "flow", "hidden_h"]])
    )
    return InspectionStage.frame(
        found.sort_values(["ship", *KEY], kind="stable", ignore_index=True)
    )
