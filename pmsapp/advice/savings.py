"""What intervals cost in the long run, and how sure the saving from a change is.

All money shown comes from here. Where a job has many plausible life distributions, a figure is
the mean over them.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats
from pmsapp.core.settings import DAYS_PER_YEAR
from pmsapp.fits.costs import cost_model
from pmsapp.fits.stored import JobLaws
from pmsapp.fleet.renewing import shortest_renewal
from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.intervals import CostModel, Criterion, cost_per_hour
from pmsapp.reliability.life.posterior import LAWS, middle_95
from pmsapp.reliability.posterior_costs import long_run_rates

_MOST_OVER_MEDIAN = 2.0


@dataclass(frozen=True)
class Savings:
    """The mean saving, its 95% range, and the chance that it is above 0.

    The last three are NaN where nothing uncertain changes.
    """

    mean: Floats
    low: Floats
    high: Floats
    chance: Floats

    def at(self, places: Ints) -> "Savings":
        return Savings(self.mean[places], self.low[places], self.high[places], self.chance[places])


class LongRun:
    """For one part and 1,000 h, when each job's part is renewed at the ages of each choice."""

    def __init__(self, jobs: pd.DataFrame, renewed_h: Mapping[str, Floats]) -> None:
        self._names = list(renewed_h)
        self._hours = hours = np.array(list(renewed_h.values())).reshape(len(renewed_h), len(jobs))
        self._model = model = cost_model(jobs)
        counted = CostModel(model.shape, model.scale_h, np.zeros(1), np.ones(1), model.repaired)
        cost, failures = (cost_per_hour(m, hours, Criterion.LONG_RUN) for m in (model, counted))

        own = JobLaws.of(jobs)
        weighed, group, distinct_h, among = own.distinct(hours)
        self._rates = long_run_rates(own.laws, group, own.repaired[group], distinct_h)
        self._pair = np.full(hours.shape, -1)
        self._pair[weighed] = among
        renewals, failures[weighed] = self._rates.mean(axis=2)[:, among]
        job = np.nonzero(weighed)[1]
        cost[weighed] = model.planned_cost[job] * renewals
        cost[weighed] += model.failure_cost[job] * failures[weighed]
        self.cost: dict[str, Floats] = dict(zip(renewed_h, 1000 * cost, strict=True))
        self.failures: dict[str, Floats] = dict(zip(renewed_h, 1000 * failures, strict=True))

    def to_show(self, name: str) -> tuple[Floats, Floats]:
        """Return `cost` and `failures`; NaN where a few steep distributions dominate the mean.

        A repaired part's failures have no bound, so beyond the ages seen that mean can be any
        size. It still tells which interval is cheaper, and its range holds.
        """
        model, pair = self._model, self._pair[self._names.index(name)]
        jobs = np.flatnonzero(model.repaired & (pair >= 0))
        distinct, among = np.unique(pair[jobs], return_inverse=True)
        renewals, failures = np.median(self._rates[:, distinct], axis=2)[:, among]
        median = np.full(len(pair), np.inf)
        median[jobs] = model.planned_cost[jobs] * renewals + model.failure_cost[jobs] * failures
        unsure = self.cost[name] > _MOST_OVER_MEDIAN * 1000 * median
        return np.where(unsure, np.nan, self.cost[name]), np.where(
            unsure, np.nan, self.failures[name]
        )

    def changes(self, before: str, after: str) -> Bools:
        """Which jobs have both costs, at different ages."""
        before_h, after_h = (self._hours[self._names.index(name)] for name in (before, after))
        return np.asarray((before_h != after_h) & ~np.isnan(self.cost[before] + self.cost[after]))

    def savings(
        self, before: str, after: str, weight: Floats, total: Ints | None = None
    ) -> Savings:
        """Of each job, times its weight; or summed over the jobs that have the same `total`."""
        total = np.arange(len(weight)) if total is None else total
        saved = weight * (self.cost[before] - self.cost[after])
        changes = self.changes(before, after)
        mean = np.bincount(total, np.where(changes, saved, 0.0)).astype(np.float64)
        old, new = (self._pair[self._names.index(name)] for name in (before, after))
        jobs = np.flatnonzero(changes & (old >= 0))
        jobs = jobs[np.argsort(total[jobs], kind="stable")]
        sums, starts = np.unique(total[jobs], return_index=True)
        by_law = np.zeros((len(jobs), LAWS))
        costs = self._model.planned_cost, self._model.failure_cost
        for rates, cost in zip(self._rates, costs, strict=True):
            by_law += (1000 * weight * cost)[jobs, None] * (rates[old[jobs]] - rates[new[jobs]])
        if len(sums) < len(jobs):
            by_law = np.add.reduceat(by_law, starts)
        certain = np.bincount(total, np.where(changes & (old < 0), saved, 0.0))
        by_law += certain[sums, None]
        low, high, chance = np.full((3, len(mean)), np.nan)
        low[sums], high[sums] = middle_95(by_law)
        chance[sums] = (by_law > 0).mean(axis=1)
        return Savings(mean, low, high, chance).at(total)


def renewed_h(jobs: pd.DataFrame, interval_h: Floats, renewed: pd.DataFrame) -> Floats:
    """When each job's part is renewed: by it, by the calendar, or by another job sooner.

    A job without an interval has NaN, but goes on renewing at its current one.
    """
    every_h = np.where(np.isnan(interval_h), floats(jobs["current_h"]), interval_h)
    soonest_h = pd.Series(np.fmin(every_h, floats(jobs["calendar_h"])))
    sooner_h = floats(shortest_renewal(jobs, jobs, soonest_h, renewed)["interval_h"])
    return np.where(sooner_h < interval_h, sooner_h, interval_h)


def thousands_a_year(jobs: pd.DataFrame) -> Floats:
    """The thousands of hours that all of a job's positions run in a year, at recent use."""
    return floats(jobs["quantity"]) * floats(jobs["use_h_per_day"]) * DAYS_PER_YEAR / 1000
