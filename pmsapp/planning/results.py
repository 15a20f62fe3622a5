"""Results as plain records. Their keys are public: outside scripts rely on them."""

import numpy as np
import pandas as pd

from pmsapp.frames import Record, records
from pmsapp.planning.losses import FIGURES, LEVELS, total_losses

SCHEDULE_KEYS = [
    *("ship", "engine", "part", "job", "ladder", "interval_months", "maker_h", "current_h"),
    *("optimum_h", "at_limit", "cost_per_1000h", "recommended_h", "within_maker_h", "limit_h"),
    *("failure_free_optimum_h", "failure_free_at_limit", "long_run_optimum_h", "long_run_at_limit"),
    *("regression_h", "planned_cost", "failure_cost", "long_run_current", "long_run_recommended"),
    *("yearly_saving", "saving_low", "saving_high", "chance_to_beat", "same_cost_low_h"),
    *("same_cost_high_h", "at_sea_current", "at_sea_recommended", "raises_cost", "ladder_excess"),
    *("action", "note"),
]
_UNLESS_KEPT = ["recommended_h", "long_run_recommended", "at_sea_recommended", "ladder_excess"]
_DUE_KEYS = [
    *("ship", "engine", "part", "position", "job", "due_h", "remaining_h", "due_date", "status"),
    *("current_h", "interval_months", "calendar_date", "forecast_date", "forecast_passed"),
    *("since_date", "since_h", "estimated", "stale", "until_h", "until_date", "critical"),
    *("class_item", "wear", "note"),
]


def fit_records(laws: pd.DataFrame) -> list[Record]:
    return [
        {
            **{key: law[key] for key in ("model", "part", "failures", "exposure_h", "law")},
            **{key: law[key] for key in ("shape", "scale_h", "mean_life_h")},
            "weibull": _weibull(law) if law["weibull_scale_h"] else None,
            "exponential": _exponential(law) if law["exponential_mean_h"] else None,
            "mean_life_at_least_h": None if law["failures"] else law["exponential_low_h"],
            "note": law["note"],
        }
        for law in records(laws.sort_values(["model", "part"]))
    ]


def _weibull(law: Record) -> Record:
    plain = ("shape", "scale_h", "loglik", "failures", "mean_h", "b10_h")
    return {
        **{key: law[f"weibull_{key}"] for key in plain},
        "shape_ci": [law["weibull_shape_low"], law["weibull_shape_high"]],
        "scale_ci": [law["weibull_scale_low_h"], law["weibull_scale_high_h"]],
        "p_exponential": law["p_exponential"],
    }


def _exponential(law: Record) -> Record:
    return {
        "mean_h": law["exponential_mean_h"],
        "loglik": law["exponential_loglik"],
        "mean_ci": [law["exponential_low_h"], law["exponential_high_h"]],
    }


def schedule_records(jobs: pd.DataFrame) -> list[Record]:
    """A job that is kept has no recommendation, even where it holds its place on a ladder."""
    longer = np.where(jobs["recommended_h"] > jobs["current_h"], "lengthen", "shorten")
    jobs = jobs.assign(
        action=np.where(jobs["changes"], longer, "keep"),
        **{key: jobs[key].mask(jobs["kept"]) for key in _UNLESS_KEPT},
        # Another job that renews the same part may still change what this one costs.
        yearly_saving=jobs["yearly_saving"].mask(jobs["kept"] & jobs["yearly_saving"].eq(0)),
    )
    return records(jobs[SCHEDULE_KEYS].astype({"interval_months": "Int64"}))


def due_records(items: pd.DataFrame) -> list[Record]:
    return records(items[_DUE_KEYS].astype({"interval_months": "Int64"}))


def loss_records(losses: pd.DataFrame, level: str) -> list[Record]:
    if level != "part":
        return records(total_losses(losses, LEVELS[level]))
    return records(losses[[*LEVELS[level], *FIGURES, "law", "horizon_h", "logged_h", "note"]])
