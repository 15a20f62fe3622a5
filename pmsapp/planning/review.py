"""The stored advice beside the intervals now in force, priced for a decision."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.bulk import read_frame
from pmsapp.frames import differs
from pmsapp.logbook.queries import log_mark
from pmsapp.planning.advice import basis
from pmsapp.planning.costs import cost_per_1000h, failures_per_1000h
from pmsapp.planning.due import Status
from pmsapp.planning.fleet import Fleet
from pmsapp.planning.ladders import ladder_keys
from pmsapp.planning.models import AnalysisRun, Fit, Recommendation
from pmsapp.planning.renewing import shortest_renewal
from pmsapp.planning.schedules import KEY
from pmsapp.register.policy import Policy
from pmsapp.reliability.intervals import Criterion
from pmsapp.settings import DAYS_PER_YEAR

_FROM_PLAN = [
    *(*KEY, "part_id", "ship", "engine", "model", "part", "job", "ladder", "level", "quantity"),
    *("maker_h", "interval_months", "max_interval_h", "current_h", "reference", "on_failure"),
    *("critical", "class_item", "in_warranty", "use_h_per_day", "calendar_h", "ship_id"),
]
_THRESHOLDS = ("recent_use_days", "weibull_min_failures")
_RAISES_COST = "This ladder raises long-run cost; approval needs an override."
_OUTDATED = (
    "The register, a setting or a kept interval has changed since this advice; run 'pms optimise'."
)
_NOT_ANALYSED = "Not analysed yet; run 'pms optimise'."


@dataclass(frozen=True)
class Review:
    """`jobs` has a row for each of the plan's. `run` is None before the first analysis.

    long_run_*             cost of one part per 1,000 h: current, recommended, within_maker
    yearly_saving          for all the job's components, at the engine's recent use
    at_sea_*               failures at sea a year, likewise, in the long run
    raises_cost            the job's ladder costs more in the long run than what is in force
    within_maker_raises    the same for the ladder that lengthens nothing
    ladder_excess          the share by which the ladder's criterion exceeds the separate optima's
    outdated               the engine's advice no longer suits the register
    advice_note, note      the run's own note; and that with the warnings above, for a lone row
    """

    run: AnalysisRun | None
    log_changed: bool
    jobs: pd.DataFrame


def review_advice(session: Session, fleet: Fleet) -> Review:
    run = session.scalars(sa.select(AnalysisRun).order_by(AnalysisRun.id.desc()).limit(1)).first()
    query = (
        sa.select(
            Recommendation.__table__,
            Fit.law,
            Fit.shape,
            Fit.scale_h,
            Fit.mean_life_h,
            Fit.failures,
            Fit.share_at_sea,
        )
        .join(Fit)
        .where(Recommendation.run_id == (run.id if run else 0))
    )
    stored = read_frame(session, query).drop(columns=["part_id", "maker_h"])
    jobs = fleet.plan[_FROM_PLAN].merge(stored, on=KEY, how="left", suffixes=("", "_then"))
    kept_moved = jobs["recommended_h"].isna() & differs(jobs["current_h"], jobs["current_h_then"])
    changed = jobs["basis"].ne(pd.Series(basis(fleet))) | kept_moved
    if run and any(run.settings[name] != getattr(fleet.policy, name) for name in _THRESHOLDS):
        changed[:] = True
    jobs["outdated"] = changed.groupby(jobs["engine_id"]).transform("any")
    for flag in ("failure_free_at_limit", "long_run_at_limit"):
        jobs[flag] = jobs[flag].eq(True)
    by_long_run = run is not None and run.settings["criterion"] == Criterion.LONG_RUN
    jobs["at_limit"] = jobs["long_run_at_limit" if by_long_run else "failure_free_at_limit"]
    jobs["changes"] = jobs["recommended_h"].notna() & (jobs["recommended_h"] != jobs["current_h"])
    _price(fleet, jobs)
    jobs["advice_note"] = jobs["note"].fillna("Not analysed yet.")
    jobs["note"] = [
        _NOT_ANALYSED
        if pd.isna(note)
        else words.sentences(note, _RAISES_COST if raises else None, _OUTDATED if old else None)
        for note, raises, old in zip(
            jobs["note"], jobs["raises_cost"], jobs["outdated"], strict=True
        )
    ]
    return Review(run, run is not None and run.log_mark != log_mark(session), jobs)


def turning_overdue(items: pd.DataFrame, jobs: pd.DataFrame, policy: Policy) -> "pd.Series[int]":
    """For each of a review's jobs, how many of the due list's items the advice makes overdue."""
    advice = jobs.reset_index(names="row")[["row", *KEY, "current_h", "recommended_h"]]
    placed = items[[*KEY, "remaining_h", "status", "capped"]].merge(advice)
    left_h = placed["remaining_h"] + placed["recommended_h"] - placed["current_h"]
    allowance_h = policy.postpone_percent / 100 * placed["recommended_h"]
    allowance_h = allowance_h.where(placed["capped"].eq(True), np.inf)
    left_h += allowance_h.where(placed["status"] == Status.POSTPONED, 0.0)
    passed = (left_h < 0) & (placed["status"] != Status.OVERDUE)
    return passed.astype(int).groupby(placed["row"]).sum().reindex(jobs.index, fill_value=0)


def interval_history(fleet: Fleet) -> pd.DataFrame:
    """Every change to an interval in force, the latest first."""
    names = fleet.schedules[[*KEY, "ship", "engine", "job"]]
    return fleet.schedule_history.merge(names).sort_values("id", ascending=False)


def _price(fleet: Fleet, jobs: pd.DataFrame) -> None:
    def per_ladder(cost: "pd.Series[float]") -> "pd.Series[float]":
        return (cost * jobs["quantity"]).groupby(ladder_keys(jobs)).transform("sum")

    thousands_a_year = jobs["use_h_per_day"] * DAYS_PER_YEAR / 1000
    for name in ("current", "recommended", "within_maker"):
        own_h = jobs[f"{name}_h"]
        all_h = pd.Series(np.fmin(own_h.fillna(jobs["current_h"]), jobs["calendar_h"]))
        sooner_h = shortest_renewal(jobs, jobs, all_h, fleet.parts_renewed)["interval_h"]
        priced = jobs.assign(sooner_h=sooner_h)
        jobs[f"long_run_{name}"] = cost_per_1000h(priced, own_h, Criterion.LONG_RUN)
        at_sea = failures_per_1000h(priced, own_h) * jobs["share_at_sea"]
        jobs[f"at_sea_{name}"] = at_sea * jobs["quantity"] * thousands_a_year
    current = jobs["long_run_current"]
    for flag, name in (("raises_cost", "recommended"), ("within_maker_raises", "within_maker")):
        rise = per_ladder(jobs[f"long_run_{name}"] - current)
        jobs[flag] = (rise > 1e-9 * per_ladder(current)) & jobs[f"{name}_h"].notna()
    for saving, name in (("yearly_saving", "recommended"), ("within_maker_saving", "within_maker")):
        jobs[saving] = (current - jobs[f"long_run_{name}"]) * jobs["quantity"] * thousands_a_year
    excess = per_ladder(jobs["ladder_cost_per_1000h"]) / per_ladder(jobs["cost_per_1000h"]) - 1
    jobs["ladder_excess"] = excess.clip(lower=0).where(jobs["recommended_h"].notna())
