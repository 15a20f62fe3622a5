"""One job's advice under other costs or another interval. Nothing here is stored."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from pmsapp.advice.cost_curves import CostCurves
from pmsapp.advice.savings import LongRun, thousands_a_year
from pmsapp.core.frames import Record, floats, records
from pmsapp.core.rows import Frame, Row
from pmsapp.fits.costs import cost_per_1000h
from pmsapp.fleet.renewing import shortest_renewal
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion

_POINTS = 80


class Mark(StrEnum):
    """An interval that is worth comparing. The values are keys, which no page shows."""

    MAKERS = "Maker's"
    CURRENT = "In force"  # not shown
    RECOMMENDED = "On the ladder"  # not shown
    TYPED = "Your interval"  # not shown
    BEST_FAILURE_FREE = "Best, failure-free"
    LIMIT_FAILURE_FREE = "Limit, failure-free"
    BEST_LONG_RUN = "Best, long-run"
    LIMIT_LONG_RUN = "Limit, long-run"


OPTIMA = {
    Criterion.FAILURE_FREE: (Mark.BEST_FAILURE_FREE, Mark.LIMIT_FAILURE_FREE),
    Criterion.LONG_RUN: (Mark.BEST_LONG_RUN, Mark.LIMIT_LONG_RUN),
}
"""What a criterion's best interval is called: if it is an optimum, and if it is only a limit."""


class ComparedInterval(Row):
    """Costs are for one part and 1,000 h. Yearly figures are for all positions."""

    name: Mark
    interval_h: float
    renewed_h: float
    """The age at which the part is then renewed, by this job or by something sooner."""
    long_run: float | None
    failure_free: float | None
    yearly_saving: float | None
    saving_low: float | None
    saving_high: float | None
    chance_to_beat: float | None
    """These three need a posterior."""
    at_sea: float | None
    """Failures at sea a year."""


@dataclass(frozen=True)
class WhatIf:
    interval_h: Floats
    curves: dict[Criterion, Floats]
    """The cost at each of `interval_h`, for one part and 1,000 h."""
    compared: Frame[ComparedInterval]
    sooner_h: float | None
    """The age by which the calendar or another job renews the part in any case."""

    @property
    def marks(self) -> list[Record]:
        return records(self.compared)


def what_if(
    jobs: pd.DataFrame,
    job_id: int,
    renewed: pd.DataFrame,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
    interval_h: float | None = None,
) -> WhatIf:
    """`jobs` are one machine's rows of a review. This job must have a life distribution.

    The other jobs keep their current intervals, except that they move with the recommended one.
    """
    job = jobs[jobs["job_id"] == job_id]
    given = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    job = job.assign(**{name: cost for name, cost in given.items() if cost is not None})
    (row,) = records(job)
    points = {
        Mark.MAKERS: row["maker_h"],
        Mark.CURRENT: row["current_h"],
        Mark.RECOMMENDED: None if row["kept"] else row["recommended_h"],
        Mark.TYPED: interval_h,
    }
    searched = CostCurves(job)
    for criterion in Criterion:
        best = searched.best(criterion)
        optimum, limit = OPTIMA[criterion]
        points[limit if best.at_limit[0] else optimum] = float(best.interval_h[0])
    marks = pd.DataFrame({"name": points.keys(), "interval_h": list(points.values())}).dropna()
    hours = floats(marks["interval_h"])
    sooner_h, in_group_h = (
        _renewed_by_others(jobs, job, interval, renewed)
        for interval in (jobs["current_h"], jobs["recommended_h"].fillna(jobs["current_h"]))
    )
    job = job.assign(sooner_h=sooner_h)
    at_marks = _repeated(job, len(marks)).assign(
        sooner_h=np.where(marks["name"] == Mark.RECOMMENDED, in_group_h, sooner_h)
    )
    renewed_h = np.fmin(hours, floats(at_marks["sooner_h"]))
    current_h = np.full(len(marks), np.fmin(row["current_h"], sooner_h))
    long_run = LongRun(at_marks, {"current": current_h, "own": renewed_h})
    thousands = thousands_a_year(job)
    saved = long_run.savings("current", "own", np.ones(len(marks)))
    (current, _), (cost, failures) = long_run.to_show("current"), long_run.to_show("own")
    marks = marks.assign(
        renewed_h=renewed_h,
        long_run=cost,
        failure_free=cost_per_1000h(at_marks, hours, Criterion.FAILURE_FREE),
        yearly_saving=(current - cost) * thousands,
        saving_low=saved.low * thousands,
        saving_high=saved.high * thousands,
        chance_to_beat=saved.chance,
        at_sea=failures * floats(job["share_at_sea"]) * thousands,
    )
    grid_h = np.geomspace(hours.min() / 2, 1.25 * hours.max(), _POINTS)
    curves = {each: cost_per_1000h(_repeated(job, _POINTS), grid_h, each) for each in Criterion}
    return WhatIf(
        grid_h,
        curves,
        ComparedInterval.frame(marks.sort_values("interval_h", kind="stable")),
        None if np.isnan(sooner_h) else sooner_h,
    )


def _renewed_by_others(
    jobs: pd.DataFrame, job: pd.DataFrame, interval_h: "pd.Series[float]", renewed: pd.DataFrame
) -> float:
    others_h = pd.Series(np.fmin(interval_h.mask(jobs.index.isin(job.index)), jobs["calendar_h"]))
    return float(shortest_renewal(job, jobs, others_h, renewed)["interval_h"].iloc[0])


def _repeated(job: pd.DataFrame, times: int) -> pd.DataFrame:
    return job.iloc[[0] * times]
