"""The evidence for changing one job's interval on one engine, all from the log as it is now."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.bulk import read_frame
from pmsapp.errors import FieldError, PmsError
from pmsapp.fields import Field, Kind
from pmsapp.frames import Record, differs, look_up, records, rows, text
from pmsapp.logbook.browsing import Selection, latest_entries
from pmsapp.logbook.tables import FAILURES
from pmsapp.planning.advice import BEYOND_OLDEST, advise
from pmsapp.planning.costs import cost_per_1000h, failures_per_1000h
from pmsapp.planning.fleet import Fleet
from pmsapp.planning.laws import Law
from pmsapp.planning.lengthening import lengthening_faults
from pmsapp.planning.life_study import bounding_laws, lives_by_ship, lives_of, summarise_laws
from pmsapp.planning.review import review_advice
from pmsapp.planning.schedules import KEY
from pmsapp.planning.what_if import WhatIf, at_sea_a_year, what_if
from pmsapp.register.copies import is_ship_copy
from pmsapp.reliability import weibull
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion

INTERVAL = Field("interval_h", Kind.HOURS, at_least=1, at_most=1e6)
MAKERS, IN_FORCE, PROPOSED = "Maker's", "In force", "Proposed"


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` are its 95% bounds, where the law is fitted."""

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Choice:
    """One interval. An estimate is None where the data do not support it."""

    name: str
    interval_h: float
    renewed_h: float
    """Less than the interval if the calendar or another job renews the part sooner."""
    fail_first: Estimate | None = None
    """The chance that a new part fails before it is renewed."""
    per_1000h: Estimate | None = None
    """Failures of one part."""
    at_sea: Estimate | None = None
    """Failures at sea a year, on all the engine's positions."""
    cost: Estimate | None = None
    """In the long run, for one part and 1,000 h."""
    yearly_saving: float | None = None


@dataclass(frozen=True)
class IntervalCase:
    job: Record
    """Its row of the advice."""
    law: Any
    """Its part's row of the summarised laws."""
    lives: pd.DataFrame
    by_ship: pd.DataFrame
    failures_logged: int
    """Those behind the share at sea. Some may not be among the lives."""
    reports: pd.DataFrame
    """The fleet's failure reports on the part type."""
    choices: dict[str, Choice]
    baseline: str
    """What the proposal is set against: the interval in force, or the maker's if that is it."""
    more_at_sea: Estimate | None
    cost_change: Estimate | None
    """As a share of the baseline's."""
    costs: WhatIf | None
    trusted_h: float
    """The law says nothing of greater ages."""
    run_id: int | None
    """The analysis that recommends the proposed interval, if it does."""
    bar: str | None
    """Why the register would not let it come into force, even with a reference."""
    currency: str | None


def job_named(fleet: Fleet, ship: str, engine: str, job: str) -> tuple[int, int]:
    """The ids of the engine and the job."""
    (found,) = rows(fleet.register.only(ship, engine).engines)
    jobs = fleet.register.jobs
    names = jobs.loc[jobs["model_id"] == found.model_id, "job"]
    same = names.index[names.map(words.name_key) == words.name_key(job)]
    if same.empty:
        raise PmsError(f"{found.engine} has no job '{job}'.{words.suggestion(job, names)}")
    return int(found.Index), int(same[0])


def interval_case(
    session: Session, fleet: Fleet, engine_id: int, job_id: int, interval_h: float | None
) -> IntervalCase:
    """Without an interval it is the case for the recommended one."""
    if is_ship_copy(session):
        raise PmsError(
            "This is a ship's copy, without the fleet's log. Ask the office for the case."
        )
    jobs, run_id = _advice_now(session, fleet, engine_id)
    job = jobs[jobs["job_id"] == job_id]
    row = _arguable(job)
    proposed_h = _proposal(row, interval_h)
    advised = row["standing"] and proposed_h == row["recommended_h"]
    (law,) = rows(summarise_laws(fleet).loc[[row["part_id"]]])
    lives = lives_of(fleet, row["part_id"])
    trusted_h = {Law.WEIBULL: BEYOND_OLDEST * law.oldest_h, Law.STATED: np.inf}.get(law.law, 0.0)
    explored = what_if(jobs, job_id, fleet.parts_renewed, interval_h=proposed_h)
    marks = {mark["name"]: mark for mark in explored.marks}
    marks[PROPOSED] = marks["On the ladder" if advised else "Your interval"]
    under = _under_each_law(job, law, lives)
    figures = {
        name: _figures(under, marks[name]["renewed_h"], trusted_h)
        for name in (MAKERS, IN_FORCE, PROPOSED)
    }
    baseline = MAKERS if proposed_h == row["current_h"] else IN_FORCE
    before, after = figures[baseline], figures[PROPOSED]
    agreed = lengthening_faults(job, pd.Series(proposed_h, job.index), text("agreed", job.index))
    selection = Selection(part_id=row["part_id"], withdrawn_too=False)
    return IntervalCase(
        job=row,
        law=law,
        lives=lives,
        by_ship=lives_by_ship(lives),
        failures_logged=int(fleet.events.failures["part_id"].eq(row["part_id"]).sum()),
        reports=read_frame(session, latest_entries(FAILURES, selection)),
        choices={name: _choice(name, marks[name], each) for name, each in figures.items()},
        baseline=baseline,
        more_at_sea=_estimate(after["at_sea"] - before["at_sea"]),
        cost_change=_estimate(after["cost"] / before["cost"].where(before["cost"] > 0) - 1),
        costs=explored if trusted_h and not row["missing"] else None,
        trusted_h=trusted_h,
        run_id=run_id if advised else None,
        bar=next(iter(agreed.dropna()), None),
        currency=fleet.policy.currency,
    )


def _advice_now(session: Session, fleet: Fleet, engine_id: int) -> tuple[pd.DataFrame, int | None]:
    """The engine's advice worked out afresh, so that costs, fit and data agree in one document.

    `stored_h` is what the last analysis recommends, and `standing` says that it still would.
    """
    own = replace(fleet)
    plan = fleet.plan[fleet.plan["engine_id"] == engine_id].reset_index(drop=True)
    vars(own).update(plan=plan, laws=fleet.laws)
    if plan.empty:
        raise PmsError("This engine has no jobs in service.")
    review = review_advice(session, own)
    criterion = review.run.settings["criterion"] if review.run else fleet.policy.criterion
    jobs = advise(own, Criterion(str(criterion)), own.laws)
    jobs = jobs.join(fleet.laws["share_at_sea"], on="part_id")
    stored = look_up(jobs, review.jobs, KEY)
    moved = differs(jobs["recommended_h"], stored["recommended_h"]) | stored["outdated"]
    jobs = jobs.assign(stored_h=stored["recommended_h"], standing=~moved, criterion=criterion)
    return jobs, review.run.id if review.run else None


def _arguable(job: pd.DataFrame) -> Record:
    if job.empty:
        raise PmsError("This job is no longer in service on this engine.")
    (row,) = records(job)
    if not row["renews"]:
        fault = "does not renew the part, so the part's lives say nothing of its interval"
    elif row["maker_h"] is None:
        fault = "goes by the calendar alone, and lives are counted in running hours"
    elif row["job"] != row["shortest_job"]:
        fault = f"comes after '{row['shortest_job']}', which is what limits the part's age"
    else:
        return row
    raise PmsError(f"There is no case to make: '{row['job']}' {fault}.")


def _proposal(job: Record, interval_h: float | None) -> float:
    if interval_h is None and not job["standing"]:
        raise FieldError(
            "interval_h",
            "No analysis of the log and the register as they now are recommends an interval. "
            "Run the analysis, or give the interval to propose.",
        )
    proposed_h: float | None = interval_h or job["stored_h"]
    if proposed_h is None:
        raise FieldError(
            "interval_h", f"No interval is recommended, so give the one to propose. {job['note']}"
        )
    if proposed_h == job["current_h"] == job["maker_h"]:
        raise FieldError(
            "interval_h",
            f"{words.hours(proposed_h)} is the maker's interval and in force already. Give another "
            "to propose.",
        )
    return proposed_h


def _under_each_law(job: pd.DataFrame, law: Any, lives: pd.DataFrame) -> pd.DataFrame:
    """The job under the law in use, and then under those that bound it."""
    laws = job[["shape", "scale_h"]]
    if law.law == Law.WEIBULL:
        laws = pd.concat([laws, bounding_laws(lives)], ignore_index=True)
    copies = job.iloc[[0] * len(laws)].set_index(laws.index)
    return copies.assign(shape=laws["shape"], scale_h=laws["scale_h"], sooner_h=np.nan)


def _figures(under: pd.DataFrame, renewed_h: float, trusted_h: float) -> pd.DataFrame:
    hours: Floats = np.full(len(under), renewed_h if renewed_h <= trusted_h else np.nan)
    shape, scale_h = under["shape"].to_numpy(), under["scale_h"].to_numpy()
    running = under["use_h_per_day"].iloc[0] > 0
    return pd.DataFrame(
        {
            "fail_first": -np.expm1(-weibull.cumulative_hazard(hours, shape, scale_h)),
            "per_1000h": failures_per_1000h(under, hours),
            "at_sea": at_sea_a_year(under, hours) if running else np.nan,
            "cost": cost_per_1000h(under, hours, Criterion.LONG_RUN),
        }
    )


def _choice(name: str, mark: Record, figures: pd.DataFrame) -> Choice:
    estimates = {str(column): _estimate(values) for column, values in figures.items()}
    saving = mark["yearly_saving"] if estimates["cost"] and estimates["at_sea"] else None
    return Choice(name, mark["interval_h"], mark["renewed_h"], **estimates, yearly_saving=saving)


def _estimate(values: "pd.Series[float]") -> Estimate | None:
    """The first is under the law in use."""
    if not np.isfinite(values.iloc[0]):
        return None
    if len(values) == 1 or not np.isfinite(values).all():
        return Estimate(float(values.iloc[0]))
    return Estimate(float(values.iloc[0]), float(values.min()), float(values.max()))
