"""Interval groups: a machine's intervals as multiples of one another, at the least total cost.

Intervals "nest" if each is a multiple of the one before. A job's "steps" are the intervals that it
may be given: the multiples of the machine's `step_h`, up to the job's limit.
"""

import numpy as np
import pandas as pd

from pmsapp.advice import notes
from pmsapp.advice.cost_curves import CostCurves
from pmsapp.core.frames import Columns, floats, ints, rows
from pmsapp.core.names import name_key
from pmsapp.fleet.schedules import KEY
from pmsapp.i18n.message import NOTHING, sentences
from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.intervals import Criterion
from pmsapp.reliability.nesting import best_ladder

_TIE_BREAK = 1e-10
"""A share of cost that is too small to matter, except between intervals that cost the same."""
_AGAINST_LONGER = 100
"""In a tie, this puts every longer interval behind every shorter one."""
_ROUNDING = 1e-9


def ladder_keys(jobs: Columns) -> np.ndarray:
    """A machine's jobs with the same key form one group. So do those that name no group."""
    codes, names = pd.factorize(np.asarray(jobs["ladder"]))
    return np.array([*map(name_key, names), ""], dtype=object)[codes]


def group_numbers(jobs: pd.DataFrame) -> Ints:
    """Number each job's group from 0, in the order of the machines and their keys."""
    codes, keys = pd.factorize(ladder_keys(jobs), sort=True)
    return np.unique(ints(jobs["engine_id"]) * len(keys) + codes, return_inverse=True)[1]


class IntervalGroups:
    """The jobs that can be optimised, each with its cost at every one of its steps.

    The costs lie in one long array, job after job. A job has `_steps` cells from its `_starts`.
    """

    @np.errstate(over="ignore")
    def __init__(
        self,
        plan: pd.DataFrame,
        jobs: pd.DataFrame,
        included: pd.DataFrame,
        curves: CostCurves,
        criterion: Criterion,
    ) -> None:
        """`jobs` are rows of `plan`, and the same as those of the `curves`."""
        self.number = group_numbers(jobs)
        self._step_h, self._current_h = floats(jobs["step_h"]), floats(jobs["current_h"])
        self._order = np.lexsort((floats(jobs["optimum_h"]), ints(jobs["level"]), self.number))
        self._steps = self._steps_to(floats(jobs["limit_h"]))
        self._starts = np.cumsum(self._steps) - self._steps
        job = np.repeat(np.arange(len(jobs)), self._steps)
        self._multiple = np.arange(len(job)) - self._starts[job] + 1
        interval_h = self._multiple * self._step_h[job]
        cost = floats(jobs["quantity"])[job] * curves.per_1000h(interval_h, criterion, job)
        # Where intervals cost the same, as beyond a calendar interval, stay near the current one.
        change = np.log(interval_h / self._current_h[job])
        distance = np.where(change > 0, _AGAINST_LONGER + change, -change)
        self._cost = cost * (1 + _TIE_BREAK * distance)

        places = pd.Series(np.arange(len(jobs)), jobs.index)
        outer = plan[[*KEY, "job", "current_h"]].assign(outer=places).dropna(subset="current_h")
        inner = jobs[KEY].assign(inner=places).rename(columns={"job_id": "included_id"})
        self._inclusions = list(rows(outer.merge(included).merge(inner)))

    def has_any(self, chosen: Bools) -> Bools:
        """Say for each job whether its group has one of the chosen jobs."""
        return np.isin(self.number, self.number[chosen])

    def best_alone_h(self) -> Floats:
        """Return each job's cheapest step, if it is done alone."""
        cheapest = [1 + cost.argmin() for cost in _cut(self._cost, self._starts, self._steps)]
        return (self._step_h * cheapest).round(6)

    def can_stay(self) -> Bools:
        """Say whether each job's current interval is one of its steps."""
        on_step = _divides(self._step_h, self._current_h)
        return on_step & (self._steps_to(self._current_h) <= self._steps)

    def nest_now(self, members: Bools) -> Bools:
        """Say for each job whether the current intervals of its group's members nest."""
        order = np.lexsort((self._current_h, self.number))
        order = order[members[order]]
        number, current_h = self.number[order], self._current_h[order]
        broken = (number[1:] == number[:-1]) & ~_divides(current_h[:-1], current_h[1:])
        return ~np.isin(self.number, number[1:][broken])

    def favour_current(self, margin: Floats, *, firmly: Bools) -> None:
        """Make each current interval look cheaper, by this share of the job's least cost.

        `firmly` makes it cheaper than any other step, so that it moves only for the other jobs.
        """
        jobs = np.flatnonzero(self.can_stay())
        if len(jobs):
            least = np.minimum.reduceat(self._cost, self._starts)[jobs]
            cell = (self._starts + self._steps_to(self._current_h) - 1)[jobs]
            self._cost[cell] = np.where(firmly[jobs], least, self._cost[cell])
            self._cost[cell] -= margin[jobs] * least

    def best_nested(self, limit_h: Floats) -> tuple[Floats, np.ndarray]:
        """Return each job's interval in the cheapest group that nests, and a message about it.

        A job whose limit is NaN or below its step is left out, and its interval is NaN.
        """
        steps = self._steps_to(np.nan_to_num(limit_h))
        members = self._order[steps[self._order] >= 1]
        costs = self._costs_up_to(steps, members)
        remarks = self._bind_included_jobs(costs)
        chosen = np.full(len(steps), np.nan)
        _, firsts, sizes = np.unique(self.number[members], return_index=True, return_counts=True)
        for group in _cut(members, firsts, sizes):
            chosen[group] = best_ladder([costs[job] for job in group.tolist()])
        return (self._step_h * chosen).round(6), remarks

    def _costs_up_to(self, steps: Ints, members: Ints) -> dict[int, Floats]:
        """Return each member's costs less its least, so that a dear job rounds no other away."""
        within = np.repeat(steps, self._steps) >= self._multiple
        least = np.minimum.reduceat(np.where(within, self._cost, np.inf), self._starts)
        excess = self._cost - np.repeat(np.where(steps >= 1, least, 0.0), self._steps)
        each = _cut(excess, self._starts[members], steps[members])
        return dict(zip(members.tolist(), each, strict=True))

    def _bind_included_jobs(self, costs: dict[int, Floats]) -> np.ndarray:
        """Rule out, in `costs`, the steps that do not divide a kept job that includes this one.

        If no step divides it, none is ruled out, and the job's message says so.
        """
        remarks = np.full(len(self.number), NOTHING, dtype=object)
        for pair in self._inclusions:
            if pair.outer in costs or pair.inner not in costs:
                continue
            cost, step_h = costs[pair.inner], float(self._step_h[pair.inner])
            # If a multiple of the step divides an interval, so does the step. So two kept jobs
            # never rule out every step between them.
            divides = _divides(
                step_h * np.arange(1.0, len(cost) + 1, dtype=np.float64), pair.current_h
            )
            if divides[0]:
                cost[~divides] = np.inf
            else:
                note = notes.DOES_NOT_DIVIDE(job=pair.job, its_h=pair.current_h, step_h=step_h)
                remarks[pair.inner] = sentences(remarks[pair.inner], note)
        return remarks

    def _steps_to(self, limit_h: Floats) -> Ints:
        return ints(np.floor(limit_h / self._step_h + _ROUNDING))


def _cut(values: np.ndarray, starts: Ints, sizes: Ints) -> list[np.ndarray]:
    ends = (starts + sizes).tolist()
    return [values[start:end] for start, end in zip(starts.tolist(), ends, strict=True)]


def _divides(interval_h: Floats, whole_h: Floats | float) -> Bools:
    times = whole_h / interval_h
    return np.asarray((np.abs(times - times.round()) < _ROUNDING) & (times.round() >= 1))
