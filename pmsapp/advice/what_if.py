"""One job's advice under other costs or another interval. Nothing here is stored."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.advice.cost_curves import CostCurves
from pmsapp.advice.savings import LongRun, thousands_a_year
from pmsapp.core.frames import Record, floats, records
from pmsapp.fits.costs import cost_per_1000h
from pmsapp.fleet.renewing import shortest_renewal
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion

_POINTS = 80


@dataclass(frozen=True)
class WhatIf:
    """Costs are per part and 1,000 h, under each criterion."""

    interval_h: Floats
    curves: dict[Criterion, Floats]
    marks: list[Record]
    """Intervals of note, each with its costs, `yearly_saving` and failures `at_sea` a year.

    With a posterior, the saving has `saving_low`, `saving_high` and `chance_to_beat`.
    `renewed_h` is the age at which the part is then renewed, by this job or by something sooner.
    """
    sooner_h: float | None
    """By when the calendar or another job in force renews the part in any case."""


def what_if(
    jobs: pd.DataFrame,
    job_id: int,
    renewed: pd.DataFrame,
    planned_cost: float | None = None,
    failure_cost: float | None = None,
    interval_h: float | None = None,
) -> WhatIf:
    """`jobs` are one engine's rows of a review; this one has a law, and perhaps its costs.

    The other jobs stay as they are in force, except on the ladder, where they move with it.
    """
    job = jobs[jobs["job_id"] == job_id]
    given = {"planned_cost": planned_cost, "failure_cost": failure_cost}
    job = job.assign(**{name: cost for name, cost in given.items() if cost is not None})
    (row,) = records(job)
    points = {
        "Maker's": row["maker_h"],
        "In force": row["current_h"],
        "On the ladder": None if row["kept"] else row["recommended_h"],
        "Your interval": interval_h,
    }
    searched = CostCurves(job)
    for criterion in Criterion:
        best = searched.best(criterion)
        points[f"{'Limit' if best.at_limit[0] else 'Best'}, {criterion}"] = float(
            best.interval_h[0]
        )
    marks = pd.DataFrame({"name": points.keys(), "interval_h": list(points.values())}).dropna()
    hours = floats(marks["interval_h"])
    sooner_h, on_ladder_h = (
        _renewed_by_others(jobs, job, interval, renewed)
        for interval in (jobs["current_h"], jobs["recommended_h"].fillna(jobs["current_h"]))
    )
    job = job.assign(sooner_h=sooner_h)
    at_marks = _repeated(job, len(marks)).assign(
        sooner_h=np.where(marks["name"] == "On the ladder", on_ladder_h, sooner_h)
    )
    renewed_h = np.fmin(hours, floats(at_marks["sooner_h"]))
    in_force_h = np.full(len(marks), np.fmin(row["current_h"], sooner_h))
    long_run = LongRun(at_marks, {"in force": in_force_h, "own": renewed_h})
    thousands = thousands_a_year(job)
    saved = long_run.savings("in force", "own", np.ones(len(marks)))
    (in_force, _), (cost, failures) = long_run.to_show("in force"), long_run.to_show("own")
    marks = marks.assign(
        renewed_h=renewed_h,
        long_run=cost,
        failure_free=cost_per_1000h(at_marks, hours, Criterion.FAILURE_FREE),
        yearly_saving=(in_force - cost) * thousands,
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
        records(marks.sort_values("interval_h", kind="stable")),
        None if np.isnan(sooner_h) else sooner_h,
    )


def _renewed_by_others(
    jobs: pd.DataFrame, job: pd.DataFrame, interval_h: "pd.Series[float]", renewed: pd.DataFrame
) -> float:
    others_h = pd.Series(np.fmin(interval_h.mask(jobs.index.isin(job.index)), jobs["calendar_h"]))
    return float(shortest_renewal(job, jobs, others_h, renewed)["interval_h"].iloc[0])


def _repeated(job: pd.DataFrame, times: int) -> pd.DataFrame:
    return job.iloc[[0] * times]
