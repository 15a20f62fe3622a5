"""The optimiser: for each job on each engine, a recommended interval or the reason for none."""

import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd

from pmsapp import words
from pmsapp.frames import floats, look_up, records, rows, text
from pmsapp.planning.advice_notes import remarks, why_kept
from pmsapp.planning.costs import cost_model, cost_per_1000h, price
from pmsapp.planning.fleet import Fleet
from pmsapp.planning.ladders import nest_intervals
from pmsapp.planning.laws import Law
from pmsapp.planning.renewing import parts_renewed, shortest_renewal
from pmsapp.register.links import included_jobs
from pmsapp.reliability.intervals import Criterion, best_interval, regression_interval_h

_SHORTEST_H = 1.0
_DEFAULT_LIMIT = 2.0
BEYOND_OLDEST = 1.5
"""A fitted law is trusted up to this many times the oldest age seen."""
_FROM_LAW = ["law", "shape", "scale_h", "mean_life_h", "stop_hours", "wears_out", "oldest_h"]
_BASIS = [
    *("part_id", "maker_h", "interval_months", "max_interval_h", "labour_h", "material_cost"),
    *("renews", "level", "ladder", "quantity", "part_cost", "repair_cost", "stop_hours"),
    *("failure_extra_cost", "on_failure", "critical", "shape", "scale_h", "mean_life_h"),
    *("stop_share", "step_h", "warranty_until", "hourly_revenue", "labour_rate"),
]


def advise(fleet: Fleet, criterion: Criterion, laws: pd.DataFrame) -> pd.DataFrame:
    """The plan, with the columns of a `Recommendation`. `laws` are from `estimate_laws`."""
    laws = laws[[*_FROM_LAW, "weibull_failures", "min_failures"]]
    jobs = fleet.plan.drop(columns=laws.columns, errors="ignore").join(laws, on="part_id")
    jobs = jobs.join(price(jobs)).join(_limits(jobs))
    key = ["engine_id", "part_id"]
    renewing = jobs[jobs["renews"] & jobs["maker_h"].notna()]
    shortest = renewing.sort_values(["maker_h", "job_id"]).drop_duplicates(key)
    jobs["shortest_job"] = look_up(jobs, shortest, key)["job"]
    jobs["sooner_h"] = jobs["calendar_h"]
    jobs["step_cost"] = cost_per_1000h(jobs, jobs["step_h"], criterion)
    reasons = text([" ".join(why_kept(job, criterion)) for job in rows(jobs)], jobs.index)
    anyway = _renewed_anyway(fleet, reasons != "")
    jobs["sooner_h"] = np.fmin(jobs["calendar_h"], anyway["interval_h"])
    jobs["sooner_job"] = anyway["job"].where(anyway["interval_h"] == jobs["sooner_h"])
    jobs = jobs.join(_own_optima(jobs[reasons == ""], criterion))
    for flag in ("failure_free_at_limit", "long_run_at_limit"):
        jobs[flag] = jobs[flag].eq(True)

    included = included_jobs(fleet.register)
    limit_h = jobs["limit_h"].where(reasons == "")
    best = nest_intervals(jobs, limit_h, included, criterion)
    within_maker = nest_intervals(jobs, limit_h.clip(upper=jobs["maker_h"]), included, criterion)
    jobs["recommended_h"] = best["interval_h"]
    jobs["within_maker_h"] = within_maker["interval_h"]
    advised_h = jobs["recommended_h"].fillna(jobs["current_h"])
    soonest = shortest_renewal(jobs, jobs, advised_h, fleet.parts_renewed)
    jobs = jobs.join(soonest.add_prefix("soonest_"))
    jobs["ladder_cost_per_1000h"] = cost_per_1000h(jobs, best["interval_h"], criterion)
    jobs["note"] = [
        f"Kept: {reason}" if reason else words.sentences(*remarks(job), ladder_note)
        for job, reason, ladder_note in zip(rows(jobs), reasons, best["note"], strict=True)
    ]
    # The costs describe renewing the part, which is not what its other jobs decide.
    jobs.loc[~jobs.index.isin(shortest.index), ["planned_cost", "failure_cost", "limit_h"]] = np.nan
    return jobs.assign(basis=basis(fleet))


def basis(fleet: Fleet) -> list[str]:
    """For each row of the plan, a digest of all that the register contributes to its advice."""
    includes = included_jobs(fleet.register).groupby("job_id")["included_id"].agg(list).to_dict()
    return [
        hashlib.sha256(repr([*values.values(), includes.get(job_id)]).encode()).hexdigest()[:16]
        for job_id, values in zip(fleet.plan["job_id"], records(fleet.plan[_BASIS]), strict=True)
    ]


def _renewed_anyway(fleet: Fleet, kept: "pd.Series[bool]") -> pd.DataFrame:
    """The kept job, of the part or its assembly, that no part outlasts whatever is advised.

    A job that reaches the part through `includes` binds the ladder instead.
    """
    plan = fleet.plan
    direct = parts_renewed(replace(fleet.in_service, includes=fleet.register.includes.iloc[:0]))
    interval_h = pd.Series(np.fmin(plan["current_h"], plan["calendar_h"])).where(kept)
    return shortest_renewal(plan, plan, interval_h, direct)


def _limits(jobs: pd.DataFrame) -> pd.DataFrame:
    maker_h = jobs["maker_h"]
    seen_h = (BEYOND_OLDEST * jobs["oldest_h"]).clip(lower=jobs["current_h"])
    limits = pd.DataFrame(
        {
            "the maker's interval, as the part is critical": maker_h.where(jobs["critical"]),
            "the maker's interval, as the engine is in warranty": maker_h.where(
                jobs["in_warranty"]
            ),
            "the job's max_interval_h": jobs["max_interval_h"],
            "twice the maker's interval": (_DEFAULT_LIMIT * maker_h).where(
                jobs["max_interval_h"].isna()
            ),
            "as far as the ages seen in the log can vouch for": seen_h.where(
                jobs["law"] == Law.WEIBULL
            ),
        }
    ).fillna(np.inf)
    return pd.DataFrame(
        {"limit_h": limits.min(axis="columns"), "limit_reason": limits.idxmin(axis="columns")}
    )


def _own_optima(jobs: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    model = cost_model(jobs)
    upper_h = np.fmin(floats(jobs["limit_h"]), floats(jobs["sooner_h"]))
    lower_h = np.minimum(upper_h, _SHORTEST_H)
    best = {each: best_interval(model, each, lower_h, upper_h) for each in Criterion}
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
                model.planned_cost, model.failure_cost, floats(jobs["mean_life_h"])
            ),
        },
        index=jobs.index,
    )
