"""What a planned job and a failure cost, and what an interval costs in the long run."""

import numpy as np
import pandas as pd

from pmsapp.frames import floats, text
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import CostModel, Criterion, cost_per_hour


def product(*factors: "pd.Series[float]") -> "pd.Series[float]":
    """Missing if a factor is, unless another is 0: a standby pump needs no hourly_revenue."""
    frame = pd.concat(factors, axis="columns")
    return frame.prod(axis="columns", skipna=False).mask(frame.eq(0).any(axis="columns"), 0.0)


def price(jobs: pd.DataFrame) -> pd.DataFrame:
    """`planned_cost`, `failure_cost`, and in `missing` the columns that they lack."""
    planned_material = jobs["material_cost"].fillna(jobs["part_cost"])
    repaired = jobs["on_failure"] == "repair"
    failure_material = jobs["repair_cost"].where(repaired).fillna(jobs["part_cost"])
    labour = product(jobs["labour_h"], jobs["labour_rate"])
    stop = product(jobs["stop_hours"], jobs["stop_share"], jobs["hourly_revenue"])
    lacking = {
        "the part's part_cost": planned_material.isna() | failure_material.isna(),
        "the job's labour_h": labour.isna() & jobs["labour_h"].isna(),
        "the ship's labour_rate": labour.isna() & jobs["labour_rate"].isna(),
        "the part's stop_hours": stop.isna() & jobs["stop_hours"].isna(),
        "the ship's hourly_revenue": stop.isna() & jobs["hourly_revenue"].isna(),
    }
    return pd.DataFrame(
        {
            "planned_cost": planned_material + labour,
            "failure_cost": failure_material + stop + jobs["failure_extra_cost"],
            "missing": name_missing(lacking),
        }
    )


def name_missing(lacking: dict[str, "pd.Series[bool]"]) -> "pd.Series[str]":
    """For each row, the keys that apply to it, as a list in words; '' if none does."""
    flags = pd.DataFrame(lacking)
    names = np.array(list(lacking))
    return text([", ".join(names[row]) for row in flags.to_numpy(dtype=bool)], flags.index)


def cost_model(jobs: pd.DataFrame) -> CostModel:
    return CostModel(
        shape=floats(jobs["shape"]),
        scale_h=floats(jobs["scale_h"]),
        planned_cost=floats(jobs["planned_cost"]),
        failure_cost=floats(jobs["failure_cost"]),
        repaired=jobs["on_failure"].eq("repair").to_numpy(),
    )


def cost_per_1000h(
    jobs: pd.DataFrame, interval_h: "pd.Series[float] | Floats", criterion: Criterion
) -> Floats:
    """For one part. If it is renewed by `sooner_h` in any case, that sets the cost."""
    hours = np.asarray(interval_h, dtype=np.float64)
    sooner_h = floats(jobs["sooner_h"])
    effective_h = np.where(sooner_h < hours, sooner_h, hours)
    return 1000 * cost_per_hour(cost_model(jobs), effective_h, criterion)


def failures_per_1000h(jobs: pd.DataFrame, interval_h: "pd.Series[float] | Floats") -> Floats:
    """For one part in the long run: its cost, if a failure cost 1 and a planned job nothing."""
    counted = jobs.assign(planned_cost=0.0, failure_cost=1.0)
    return cost_per_1000h(counted, interval_h, Criterion.LONG_RUN)
