"""What a planned job and a failure cost, and what an interval costs by a criterion."""

from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats
from pmsapp.core.rows import Frame, Row
from pmsapp.fits.stored import JobLaws
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import CostModel, Criterion, cost_per_hour
from pmsapp.reliability.posterior_costs import failure_free_rates, long_run_rates


class JobCosts(Row):
    """For one part."""

    planned_cost: float | None
    failure_cost: float | None
    missing: tuple[str, ...]
    """The columns of the register that must be filled in to give both costs."""


def product(*factors: "pd.Series[float]") -> "pd.Series[float]":
    """Missing if a factor is, unless another is 0: a standby pump needs no hourly_revenue."""
    frame = pd.concat(factors, axis="columns")
    return frame.prod(axis="columns", skipna=False).mask(frame.eq(0).any(axis="columns"), 0.0)


def price(jobs: pd.DataFrame) -> Frame[JobCosts]:
    """Return the costs of each row of the plan."""
    planned_material = jobs["material_cost"].fillna(jobs["part_cost"])
    repaired = jobs["on_failure"] == "repair"
    failure_material = jobs["repair_cost"].where(repaired).fillna(jobs["part_cost"])
    labour = product(jobs["labour_h"], jobs["labour_rate"])
    stop = product(jobs["stop_hours"], jobs["stop_share"], jobs["hourly_revenue"])
    lacking = {
        "part_cost": planned_material.isna() | failure_material.isna(),
        "labour_h": labour.isna() & jobs["labour_h"].isna(),
        "labour_rate": labour.isna() & jobs["labour_rate"].isna(),
        "stop_hours": stop.isna() & jobs["stop_hours"].isna(),
        "hourly_revenue": stop.isna() & jobs["hourly_revenue"].isna(),
    }
    costs = {
        "planned_cost": planned_material + labour,
        "failure_cost": failure_material + stop + jobs["failure_extra_cost"],
        "missing": _name_missing(lacking),
    }
    return JobCosts.frame(pd.DataFrame(costs))


def _name_missing(lacking: dict[str, "pd.Series[bool]"]) -> "pd.Series[Any]":
    """Return, for each row, a tuple of the keys that are true for it."""
    flags = pd.DataFrame(lacking)
    names = [tuple(compress(lacking, row)) for row in flags.to_numpy(dtype=bool).tolist()]
    return pd.Series(names, flags.index, dtype=object)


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
