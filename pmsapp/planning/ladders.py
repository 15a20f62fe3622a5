"""Nesting an engine's intervals as multiples of one another, at the least total cost."""

import numpy as np
import pandas as pd

from pmsapp import words
from pmsapp.frames import floats, rows
from pmsapp.planning.costs import cost_per_1000h
from pmsapp.planning.schedules import KEY
from pmsapp.register.names import name_keys
from pmsapp.reliability.arrays import Bools, Floats
from pmsapp.reliability.intervals import Criterion
from pmsapp.reliability.ladder import best_ladder

_PRICED = ["shape", "scale_h", "planned_cost", "failure_cost", "on_failure", "sooner_h"]
_TIE_BREAK = 1e-10


def ladder_keys(jobs: pd.DataFrame) -> list["pd.Series[str]"]:
    """To group jobs by ladder. An engine's jobs that name none form one."""
    return [jobs["engine_id"], name_keys(jobs["ladder"]).fillna("")]


def nest_intervals(
    plan: pd.DataFrame, limit_h: "pd.Series[float]", included: pd.DataFrame, criterion: Criterion
) -> pd.DataFrame:
    """`interval_h` and a `note` for each row of `plan`. A job without a limit is kept."""
    steps = np.floor(limit_h / plan["step_h"] + 1e-9)
    jobs = plan.assign(steps=steps)[steps >= 1].sort_values(["level", "optimum_h"], kind="stable")
    costs = _grid_costs(jobs, criterion)

    kept = plan.loc[~(steps >= 1) & plan["current_h"].notna(), [*KEY, "job", "current_h"]]
    bound = jobs[[*KEY, "step_h"]].assign(place=np.arange(len(jobs)), row=jobs.index)
    bindings = kept.merge(included).merge(bound.rename(columns={"job_id": "included_id"}))
    notes: dict[int, str] = {}
    for binding in rows(bindings):
        # One step divides whatever any multiple of it divides, so bindings cannot clash.
        if _divides(np.array([binding.step_h]), binding.current_h)[0]:
            cost = costs[binding.place]
            cost[~_divides(binding.step_h * np.arange(1, len(cost) + 1), binding.current_h)] = (
                np.inf
            )
        else:
            notes[binding.row] = words.sentences(
                notes.get(binding.row),
                f"It does not divide the {words.hours(binding.current_h)} of '{binding.job}', "
                f"which includes it: no multiple of the {words.hours(binding.step_h)} step does.",
            )

    chosen = np.full(len(jobs), np.nan)
    for places in jobs.groupby(ladder_keys(jobs)).indices.values():
        chosen[places] = best_ladder([costs[place] for place in places])
    result = pd.DataFrame(index=plan.index)
    result["interval_h"] = (jobs["step_h"] * chosen).round(6)
    result["note"] = pd.Series(notes, dtype="str").reindex(plan.index, fill_value="")
    return result


def _grid_costs(jobs: pd.DataFrame, criterion: Criterion) -> list[Floats]:
    """Each job's cost for all its components, at one step, two steps and so on to its limit."""
    steps = jobs["steps"].to_numpy(dtype=np.int64)
    grid = jobs[[*_PRICED, "step_h", "quantity", "current_h"]].iloc[
        np.repeat(range(len(jobs)), steps)
    ]
    ends = np.cumsum(steps)
    interval_h = (np.arange(len(grid)) - np.repeat(ends - steps, steps) + 1) * floats(
        grid["step_h"]
    )
    cost = floats(grid["quantity"]) * cost_per_1000h(grid, interval_h, criterion)
    # Where intervals cost the same, as beyond a calendar interval, stay near the one in force,
    # and rather below it than above.
    change = np.log(interval_h / floats(grid["current_h"]))
    cost *= 1 + _TIE_BREAK * np.where(change > 0, 100 + change, -change)
    # Less each job's least cost, so that a very dear job does not round the others away.
    return [costs - costs.min() for costs in np.split(cost, ends)[:-1]]


def _divides(interval_h: Floats, whole_h: float) -> Bools:
    times = whole_h / interval_h
    return np.asarray((np.abs(times - times.round()) < 1e-9) & (times.round() >= 1))
