"""Each job's cost against its interval, for the searches: under one life distribution or many."""

from dataclasses import fields

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats
from pmsapp.fits.costs import cost_model
from pmsapp.fits.stored import JobLaws
from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.intervals import (
    BestIntervals,
    CostModel,
    Criterion,
    best_interval,
    cost_per_hour,
    same_cost_band,
)
from pmsapp.reliability.posterior_costs import RateTables

NEARLY_THE_SAME = 0.02
"""Costs within this share of each other are as good as equal."""
_SHORTEST_H = 1.0


class CostCurves:
    """Where a job's part is renewed by `sooner_h` in any case, that sets the cost."""

    def __init__(self, jobs: pd.DataFrame) -> None:
        """The curves reach each job's `limit_h` and `current_h`."""
        self._model = cost_model(jobs)
        self._costs = np.array([self._model.planned_cost, self._model.failure_cost])
        self._limit_h, self._sooner_h = floats(jobs["limit_h"]), floats(jobs["sooner_h"])
        own = JobLaws.of(jobs)
        self._group = own.group
        reach_h = np.r_[_SHORTEST_H, self._limit_h, floats(jobs["current_h"])]
        steps_h = floats(jobs["step_h"])
        shortest_h = np.nanmin(np.r_[reach_h, steps_h, self._sooner_h])
        self._tables = RateTables.of(own.laws, own.repaired, shortest_h, np.nanmax(reach_h))

    @np.errstate(over="ignore")
    def per_1000h(
        self, interval_h: Floats, criterion: Criterion, job: Ints | None = None
    ) -> Floats:
        """For one part. `job` has each interval's row; without it there is one for each job."""
        job = np.arange(len(interval_h)) if job is None else job
        hours = np.where(self._sooner_h[job] < interval_h, self._sooner_h[job], interval_h)
        many = self._group[job] >= 0
        cost = np.empty(len(job))
        cost[~many] = cost_per_hour(self._rows(job[~many]), hours[~many], criterion)
        cost[many] = self._tables.cost_per_hour(
            self._group[job[many]], self._costs[:, job[many]], hours[many], criterion
        )
        return 1000 * cost

    def best(self, criterion: Criterion) -> BestIntervals:
        """Return each job's best interval if done alone, within its limit."""
        upper_h = np.fmin(self._limit_h, self._sooner_h)
        lower_h = np.minimum(upper_h, _SHORTEST_H)
        best = best_interval(self._model, criterion, lower_h, upper_h)
        many = self._group >= 0
        weighed = self._tables.best_interval(
            self._group[many], self._costs[:, many], criterion, lower_h[many], upper_h[many]
        )
        for field in fields(best):
            getattr(best, field.name)[many] = getattr(weighed, field.name)
        return best

    def same_cost_h(self, centre_h: Floats, cheapest_h: Floats) -> tuple[Floats, Floats]:
        """Return the intervals on each side of these whose long-run cost is nearly the same."""
        return same_cost_band(
            lambda interval_h: self.per_1000h(interval_h, Criterion.LONG_RUN),
            centre_h,
            cheapest_h,
            (np.full(len(centre_h), _SHORTEST_H), self._limit_h),
            NEARLY_THE_SAME,
        )

    def _rows(self, job: Ints) -> CostModel:
        return CostModel(*(getattr(self._model, field.name)[job] for field in fields(self._model)))
