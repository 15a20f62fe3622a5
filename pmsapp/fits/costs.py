"""What a planned job and a failure cost, and what an interval costs by a criterion."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, text
from pmsapp.fits.stored import JobLaws
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import CostModel, Criterion, cost_per_hour
from pmsapp.reliability.posterior_costs import failure_free_rates, long_run_rates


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
        repaired=np.asarray(jobs["on_failure"]) == "repair",
    )


@np.errstate(over="ignore")
def cost_per_1000h(jobs: pd.DataFrame, interval_h: Floats, criterion: Criterion) -> Floats:
    """For one part. If it is renewed by `sooner_h` in any case, that sets the cost."""
    sooner_h = floats(jobs["sooner_h"])
    hours = np.where(sooner_h < interval_h, sooner_h, interval_h)
    model, own = cost_model(jobs), JobLaws.of(jobs)
    cost = cost_per_hour(model, hours, criterion)
    many, group, distinct_h, among = own.distinct(hours)
    if criterion is Criterion.FAILURE_FREE:
        rates = failure_free_rates(own.laws, group, distinct_h)
    else:
        rates = long_run_rates(own.laws, group, own.repaired[group], distinct_h).mean(axis=2)
    renewals, failures = rates[:, among]
    cost[many] = model.planned_cost[many] * renewals + model.failure_cost[many] * failures
    return 1000 * cost
