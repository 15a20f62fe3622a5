"""Nesting an engine's intervals as multiples of one another, at the least total cost."""

import numpy as np
import pandas as pd

from pmsapp.advice.cost_curves import CostCurves
from pmsapp.core.frames import Columns, floats, ints, rows, text
from pmsapp.core.names import name_key
from pmsapp.fleet.schedules import KEY
from pmsapp.i18n import words
from pmsapp.reliability.arrays import Bools, Floats, Ints
from pmsapp.reliability.intervals import Criterion
from pmsapp.reliability.nesting import best_ladder

_TIE_BREAK = 1e-10


def ladder_keys(jobs: Columns) -> np.ndarray:
    """An engine's jobs with the same key form one ladder; so do those that name none."""
    codes, names = pd.factorize(np.asarray(jobs["ladder"]))
    return np.array([*map(name_key, names), ""], dtype=object)[codes]


def ladder_numbers(jobs: pd.DataFrame) -> Ints:
    """Equal for the jobs of one ladder, and rising with the engine and the key, from 0."""
    codes, keys = pd.factorize(ladder_keys(jobs), sort=True)
    return np.unique(ints(jobs["engine_id"]) * len(keys) + codes, return_inverse=True)[1]


class Ladders:
    """The jobs that may go on a ladder, with each one's cost at every step up to its limit."""

    @np.errstate(over="ignore")
    def __init__(
        self,
        plan: pd.DataFrame,
        jobs: pd.DataFrame,
        included: pd.DataFrame,
        curves: CostCurves,
        criterion: Criterion,
    ) -> None:
        """`jobs` are rows of `plan`, and those of the `curves`."""
        self.number = ladder_numbers(jobs)
        self._step_h, self._current_h = floats(jobs["step_h"]), floats(jobs["current_h"])
        self._order = np.lexsort((floats(jobs["optimum_h"]), ints(jobs["level"]), self.number))
        self._steps = self._steps_to(floats(jobs["limit_h"]))
        self._starts = np.cumsum(self._steps) - self._steps
        job = np.repeat(np.arange(len(jobs)), self._steps)
        self._turn = np.arange(len(job)) - self._starts[job] + 1
        interval_h = self._turn * self._step_h[job]
        cost = floats(jobs["quantity"])[job] * curves.per_1000h(interval_h, criterion, job)
        # Where intervals cost the same, as beyond a calendar interval, stay near the one in force,
        # and rather below it than above.
        change = np.log(interval_h / self._current_h[job])
        self._cost = cost * (1 + _TIE_BREAK * np.where(change > 0, 100 + change, -change))

        places = pd.Series(np.arange(len(jobs)), jobs.index)
        above = plan[[*KEY, "job", "current_h"]].assign(above=places).dropna(subset="current_h")
        below = jobs[KEY].assign(place=places).rename(columns={"job_id": "included_id"})
        self._inclusions = list(rows(above.merge(included).merge(below)))

    def own_best_h(self) -> Floats:
        """Each job's cheapest step, were it alone."""
        cheapest = [1 + cost.argmin() for cost in _cut(self._cost, self._starts, self._steps)]
        return (self._step_h * cheapest).round(6)

    def can_stay(self) -> Bools:
        """Whether the interval in force is one of the job's steps."""
        on_step = _divides(self._step_h, self._current_h)
        return on_step & (self._steps_to(self._current_h) <= self._steps)

    def favour_staying(self, margin: Floats, firmly: Bools) -> None:
        """Make the interval in force look cheaper, by this share of the job's least cost.

        `firmly`: cheaper than any other, so that it moves only for the sake of the rest.
        """
        jobs = np.flatnonzero(self.can_stay())
        if len(jobs):
            least = np.minimum.reduceat(self._cost, self._starts)[jobs]
            cell = (self._starts + self._steps_to(self._current_h) - 1)[jobs]
            self._cost[cell] = np.where(firmly[jobs], least, self._cost[cell])
            self._cost[cell] -= margin[jobs] * least

    def nest(self, limit_h: Floats) -> tuple[Floats, "pd.Series[str]"]:
        """Each job's interval, and a note. A job whose limit is NaN or below its step is kept."""
        steps = self._steps_to(np.nan_to_num(limit_h))
        members = self._order[steps[self._order] >= 1]
        starts, within = self._starts[members], np.repeat(steps, self._steps) >= self._turn
        least = np.minimum.reduceat(np.where(within, self._cost, np.inf), self._starts)
        # Less its least cost, so that a very dear job does not round the others away.
        excess = self._cost - np.repeat(np.where(steps >= 1, least, 0.0), self._steps)
        costs = dict(zip(members.tolist(), _cut(excess, starts, steps[members]), strict=True))
        notes = [""] * len(steps)
        for binding in self._inclusions:
            if binding.above in costs or binding.place not in costs:
                continue
            cost, step_h = costs[binding.place], self._step_h[binding.place]
            # One step divides whatever any multiple of it divides, so bindings cannot clash.
            divides = _divides(step_h * np.arange(1, len(cost) + 1), binding.current_h)
            if divides[0]:
                cost[~divides] = np.inf
            else:
                notes[binding.place] = words.sentences(
                    notes[binding.place],
                    f"It does not divide the {words.hours(binding.current_h)} of '{binding.job}', "
                    f"which includes it: no multiple of the {words.hours(step_h)} step does.",
                )
        chosen = np.full(len(steps), np.nan)
        _, firsts, sizes = np.unique(self.number[members], return_index=True, return_counts=True)
        for ladder in _cut(members, firsts, sizes):
            chosen[ladder] = best_ladder([costs[job] for job in ladder.tolist()])
        return (self._step_h * chosen).round(6), text(notes)

    def nested_now(self, members: Bools) -> Bools:
        """For each job: whether the intervals in force of its ladder's members nest already."""
        order = np.lexsort((self._current_h, self.number))
        order = order[members[order]]
        number, current_h = self.number[order], self._current_h[order]
        broken = (number[1:] == number[:-1]) & ~_divides(current_h[:-1], current_h[1:])
        return ~np.isin(self.number, number[1:][broken])

    def _steps_to(self, limit_h: Floats) -> Ints:
        return ints(np.floor(limit_h / self._step_h + 1e-9))


def _cut(values: np.ndarray, starts: Ints, sizes: Ints) -> list[np.ndarray]:
    ends = (starts + sizes).tolist()
    return [values[start:end] for start, end in zip(starts.tolist(), ends, strict=True)]


def _divides(interval_h: Floats, whole_h: Floats | float) -> Bools:
    times = whole_h / interval_h
    return np.asarray((np.abs(times - times.round()) < 1e-9) & (times.round() >= 1))
