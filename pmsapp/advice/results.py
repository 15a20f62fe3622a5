"""Results as plain records. Their keys are public: outside scripts rely on them."""

import numpy as np

from pmsapp.advice.rows import ReviewedJob
from pmsapp.core.frames import Record, records
from pmsapp.core.rows import Frame
from pmsapp.register.calendar import CALENDAR_COLUMNS, WHOLE_CALENDAR

SCHEDULE_KEYS = [
    *("ship", "engine", "part", "job", "ladder", *CALENDAR_COLUMNS, "maker_h", "current_h"),
    *("optimum_h", "at_limit", "cost_per_1000h", "recommended_h", "within_maker_h", "limit_h"),
    *("failure_free_optimum_h", "failure_free_at_limit", "long_run_optimum_h", "long_run_at_limit"),
    *("regression_h", "planned_cost", "failure_cost", "long_run_current", "long_run_recommended"),
    *("yearly_saving", "saving_low", "saving_high", "chance_to_beat", "same_cost_low_h"),
    *("same_cost_high_h", "at_sea_current", "at_sea_recommended", "raises_cost", "ladder_excess"),
    *("action", "note"),
]
_UNLESS_KEPT = ["recommended_h", "long_run_recommended", "at_sea_recommended", "ladder_excess"]


def schedule_records(jobs: Frame[ReviewedJob]) -> list[Record]:
    """A job that is kept has no recommendation, even where it holds its place in a group."""
    longer = np.where(jobs["recommended_h"] > jobs["current_h"], "lengthen", "shorten")
    jobs = jobs.assign(
        action=np.where(jobs["changes"], longer, "keep"),
        **{key: jobs[key].mask(jobs["kept"]) for key in _UNLESS_KEPT},
        # Another job that renews the same part may still change what this one costs.
        yearly_saving=jobs["yearly_saving"].mask(jobs["kept"] & jobs["yearly_saving"].eq(0)),
    )
    return records(jobs[SCHEDULE_KEYS].astype(WHOLE_CALENDAR))
