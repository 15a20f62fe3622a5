"""The optimiser: for each job on each machine, a recommended interval or the reason for none."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pmsapp.advice.basis import basis
from pmsapp.advice.cost_curves import CostCurves
from pmsapp.advice.groups import IntervalGroups
from pmsapp.advice.keep_rule import choose_intervals
from pmsapp.advice.notes import Limit, write_notes
from pmsapp.advice.rows import Advice
from pmsapp.advice.why_kept import why_not_optimised
from pmsapp.core.frames import floats, look_up
from pmsapp.core.rows import Frame
from pmsapp.fits.costs import cost_per_1000h, price
from pmsapp.fits.estimates import LifeEstimate
from pmsapp.fleet.renewing import parts_renewed, shortest_renewal
from pmsapp.fleet.snapshot import Fleet, Known
from pmsapp.register.links import included_jobs
from pmsapp.reliability.intervals import Criterion, regression_interval_h

_DEFAULT_LIMIT = 2.0
"""Times the maker's interval, for a job without a `max_interval_h`."""
_FROM_LAW = [
    *("law", "shape", "scale_h", "mean_life_h", "posterior", "stop_hours", "wears_out"),
    *("oldest_h", "trusted_h", "stated_trust", "weibull_failures", "failures_needed"),
]
_FLAGS = ["failure_free_at_limit", "long_run_at_limit", "kept", "weak"]


def advise(fleet: Fleet, criterion: Criterion, laws: Frame[LifeEstimate]) -> Frame[Advice]:
    """Return the advice for each row of the plan.

    Each machine's advice depends on no other machine's rows, so the fleet may be a narrowed one.
    """
    jobs = fleet.plan.drop(columns=[*_FROM_LAW, "recommended_h"], errors="ignore")
    jobs = jobs.join(laws[_FROM_LAW], on="part_id")
    jobs = jobs.join(price(jobs)).join(_limits(jobs))
    key = ["engine_id", "part_id"]
    renewing = jobs[jobs["renews"] & jobs["maker_h"].notna()]
    shortest = renewing.sort_values(["maker_h", "job_id"]).drop_duplicates(key)
    jobs["shortest_job"] = look_up(jobs, shortest[[*key, "job"]], key)["job"]
    jobs["sooner_h"] = jobs["calendar_h"]
    jobs["step_cost"] = cost_per_1000h(jobs, floats(jobs["step_h"]), criterion)
    why_not = why_not_optimised(jobs, criterion)

    anyway = _renewed_anyway(fleet, why_not.notna())
    jobs["sooner_h"] = np.fmin(jobs["calendar_h"], anyway["interval_h"])
    jobs["sooner_job"] = anyway["job"].where(anyway["interval_h"] == jobs["sooner_h"])
    jobs = jobs.join(_optimise(fleet, jobs, jobs[why_not.isna()], criterion))
    jobs[_FLAGS] = jobs[_FLAGS].eq(True)
    jobs["why_kept"] = why_not.fillna(jobs["why_kept"])

    advised_h = jobs["recommended_h"].fillna(jobs["current_h"])
    soonest = shortest_renewal(jobs, jobs, advised_h, fleet.parts_renewed)
    jobs["note"] = write_notes(jobs.join(soonest.add_prefix("soonest_")))
    # The costs describe renewing the part, which is not what its other jobs decide.
    jobs.loc[~jobs.index.isin(shortest.index), ["planned_cost", "failure_cost", "limit_h"]] = np.nan
    return Advice.frame(jobs.assign(basis=basis(fleet)))


def with_plan(fleet: Fleet, chosen: "pd.Series[bool]") -> Fleet:
    """Return the fleet with only these rows of its plan, for the advice of a few machines."""
    return replace(fleet, known=Known(plan=fleet.plan[chosen].reset_index(drop=True)))


def _optimise(
    fleet: Fleet, plan: pd.DataFrame, jobs: pd.DataFrame, criterion: Criterion
) -> pd.DataFrame:
    """`jobs` are the rows of `plan` that can be optimised."""
    curves = CostCurves(jobs)
    own = _best_alone(jobs, curves, criterion)
    groups = IntervalGroups(plan, jobs.join(own), included_jobs(fleet.register), curves, criterion)
    chosen = choose_intervals(fleet, plan, jobs, groups)
    recommended_h = chosen["recommended_h"]
    low_h, high_h = curves.same_cost_h(
        floats(recommended_h.fillna(jobs["current_h"])), floats(own["long_run_optimum_h"])
    )
    return own.join(chosen).assign(
        ladder_cost_per_1000h=curves.per_1000h(floats(recommended_h), criterion),
        same_cost_low_h=low_h,
        same_cost_high_h=high_h,
    )


def _renewed_anyway(fleet: Fleet, kept: "pd.Series[bool]") -> pd.DataFrame:
    """Return the kept job that renews each part or its assembly first, whatever is advised.

    A job that reaches the part through `includes` binds the interval group instead.
    """
    plan = fleet.plan
    direct = parts_renewed(replace(fleet.in_service, includes=fleet.register.includes.iloc[:0]))
    interval_h = pd.Series(np.fmin(plan["current_h"], plan["calendar_h"])).where(kept)
    return shortest_renewal(plan, plan, interval_h, direct)


def _limits(jobs: pd.DataFrame) -> pd.DataFrame:
    maker_h = jobs["maker_h"]
    seen_h = jobs["trusted_h"].clip(lower=jobs["current_h"])
    limits = pd.DataFrame(
        {
            Limit.CRITICAL: maker_h.where(jobs["critical"]),
            Limit.WARRANTY: maker_h.where(jobs["in_warranty"]),
            Limit.ENTERED: jobs["max_interval_h"],
            Limit.TWICE_THE_MAKERS: (_DEFAULT_LIMIT * maker_h).where(jobs["max_interval_h"].isna()),
            Limit.AGES_SEEN: seen_h,
        }
    ).fillna(np.inf)
    return pd.DataFrame(
        {"limit_h": limits.min(axis="columns"), "limit_reason": limits.idxmin(axis="columns")}
    )


def _best_alone(jobs: pd.DataFrame, curves: CostCurves, criterion: Criterion) -> pd.DataFrame:
    best = {each: curves.best(each) for each in Criterion}
    return pd.DataFrame(
        {
            "optimum_h": best[criterion].interval_h,
            "cost_per_1000h": 1000 * best[criterion].cost_per_hour,
            "limit_side": best[criterion].at_limit,
            "failure_free_optimum_h": best[Criterion.FAILURE_FREE].interval_h,
            "failure_free_at_limit": best[Criterion.FAILURE_FREE].at_limit != 0,
            "long_run_optimum_h": best[Criterion.LONG_RUN].interval_h,
            "long_run_at_limit": best[Criterion.LONG_RUN].at_limit != 0,
            "regression_h": regression_interval_h(
                *(floats(jobs[name]) for name in ("planned_cost", "failure_cost", "mean_life_h"))
            ),
        },
        index=jobs.index,
    )
