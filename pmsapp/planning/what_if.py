"""One job's advice under other costs or another interval. Nothing here is stored."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.frames import Record, floats, records
from pmsapp.planning.costs import cost_model, cost_per_1000h, failures_per_1000h
from pmsapp.planning.renewing import shortest_renewal
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion, best_interval
from pmsapp.settings import DAYS_PER_YEAR

_POINTS = 80


@dataclass(frozen=True)
class WhatIf:
    """Costs are per part and 1,000 h, under each criterion."""

    interval_h: Floats
    curves: dict[Criterion, Floats]
    marks: list[Record]
    """Intervals of note, each with its costs, `yearly_saving` and failures `at_sea` a year.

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
    upper_h = np.fmin(floats(job["limit_h"]), floats(job["sooner_h"]))
    points = {
        "Maker's": row["maker_h"],
        "In force": row["current_h"],
        "On the ladder": row["recommended_h"],
        "Your interval": interval_h,
    }
    for criterion in Criterion:
        best = best_interval(cost_model(job), criterion, np.minimum(upper_h, 1), upper_h)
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
    long_run = cost_per_1000h(at_marks, hours, Criterion.LONG_RUN)
    in_force = long_run[(marks["name"] == "In force").to_numpy()]
    marks = marks.assign(
        renewed_h=np.fmin(hours, floats(at_marks["sooner_h"])),
        long_run=long_run,
        failure_free=cost_per_1000h(at_marks, hours, Criterion.FAILURE_FREE),
        yearly_saving=(in_force - long_run) * thousands_a_year(job),
        at_sea=at_sea_a_year(at_marks, hours),
    )
    grid_h = np.geomspace(hours.min() / 2, 1.25 * hours.max(), _POINTS)
    curves = {each: cost_per_1000h(_repeated(job, _POINTS), grid_h, each) for each in Criterion}
    return WhatIf(
        grid_h,
        curves,
        records(marks.sort_values("interval_h", kind="stable")),
        None if np.isnan(sooner_h) else sooner_h,
    )


def thousands_a_year(jobs: pd.DataFrame) -> Floats:
    """The thousands of hours that all of a job's positions run in a year, at recent use."""
    return floats(jobs["quantity"] * jobs["use_h_per_day"]) * DAYS_PER_YEAR / 1000


def at_sea_a_year(jobs: pd.DataFrame, interval_h: Floats) -> Floats:
    share = floats(jobs["share_at_sea"])
    return failures_per_1000h(jobs, interval_h) * share * thousands_a_year(jobs)


def _renewed_by_others(
    jobs: pd.DataFrame, job: pd.DataFrame, interval_h: "pd.Series[float]", renewed: pd.DataFrame
) -> float:
    others_h = pd.Series(np.fmin(interval_h.mask(jobs.index.isin(job.index)), jobs["calendar_h"]))
    return float(shortest_renewal(job, jobs, others_h, renewed)["interval_h"].iloc[0])


def _repeated(job: pd.DataFrame, times: int) -> pd.DataFrame:
    return job.iloc[[0] * times]
