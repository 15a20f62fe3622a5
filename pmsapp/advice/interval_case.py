"""The evidence for changing one job's interval on one engine, all from the log as it is now."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.advice.lengthening import lengthening_faults
from pmsapp.advice.optimiser import advise, with_plan
from pmsapp.advice.review import review_advice
from pmsapp.advice.savings import LongRun, thousands_a_year
from pmsapp.advice.what_if import WhatIf, what_if
from pmsapp.core.bulk import read_frame
from pmsapp.core.errors import FieldError, PmsError
from pmsapp.core.fields import Field, Kind
from pmsapp.core.frames import Record, differs, floats, look_up, records, rows, text
from pmsapp.core.names import name_key, suggestion
from pmsapp.fits.estimates import POSTERIOR, estimate_laws
from pmsapp.fits.life_study import bounding_laws, lives_by_ship, lives_of, summarise_laws
from pmsapp.fits.stored import unpack_laws
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.logbook.browsing import Selection, latest_entries
from pmsapp.logbook.kinds import FAILURES
from pmsapp.register.copies import is_ship_copy
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion, Estimate
from pmsapp.reliability.life import weibull
from pmsapp.reliability.life.posterior import middle_95

INTERVAL = Field("interval_h", Kind.HOURS, at_least=1, at_most=1e6)
MAKERS, IN_FORCE, PROPOSED = "Maker's", "In force", "Proposed"


@dataclass(frozen=True)
class Figure:
    """`low` and `high` are its 95% bounds, where the law is learnt from the log."""

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Choice:
    """One interval. A figure is None where the data do not support it."""

    name: str
    interval_h: float
    renewed_h: float
    """Less than the interval if the calendar or another job renews the part sooner."""
    fail_first: Figure | None = None
    """The chance that a new part fails before it is renewed."""
    per_1000h: Figure | None = None
    """Failures of one part."""
    at_sea: Figure | None = None
    """Failures at sea a year, on all the engine's positions."""
    cost: Figure | None = None
    """In the long run, for one part and 1,000 h."""
    yearly_saving: Figure | None = None
    """Against the interval in force."""


@dataclass(frozen=True)
class IntervalCase:
    job: Record
    """Its row of the advice."""
    law: Any
    """Its part's row of the run's kind of laws."""
    summary: str
    """What the log alone says of the part."""
    fit_law: str
    """The law that the log alone gives."""
    lives: pd.DataFrame
    by_ship: pd.DataFrame
    failures_logged: int
    """Those behind the share at sea. Some may not be among the lives."""
    reports: pd.DataFrame
    """The fleet's failure reports on the part type."""
    choices: dict[str, Choice]
    baseline: str
    """What the proposal is set against: the interval in force, or the maker's if that is it."""
    more_at_sea: Figure | None
    cost_change: Figure | None
    """As a share of the baseline's."""
    chance_to_beat: float | None
    """That the proposal costs less than the baseline; only with a posterior."""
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
    same = names.index[names.map(name_key) == name_key(job)]
    if same.empty:
        raise PmsError(f"{found.engine} has no job '{job}'.{suggestion(job, names)}")
    return int(found.Index), int(same[0])


def interval_case(
    session: Session, fleet: Fleet, engine_id: int, job_id: int, interval_h: float | None
) -> IntervalCase:
    """Without an interval it is the case for the recommended one."""
    if is_ship_copy(session):
        raise PmsError(
            "This is a ship's copy, without the fleet's log. Ask the office for the case."
        )
    jobs, laws, run_id = _advice_now(session, fleet, engine_id)
    job = jobs[jobs["job_id"] == job_id]
    row = _arguable(job)
    proposed_h = _proposal(row, interval_h)
    advised = row["standing"] and proposed_h == row["recommended_h"]
    (law,) = rows(laws.loc[[row["part_id"]]])
    (fit,) = rows(summarise_laws(fleet).loc[[row["part_id"]]])
    lives = lives_of(fleet, row["part_id"])
    trusted_h = _trusted_h(law, row)
    explored = what_if(jobs, job_id, fleet.parts_renewed, interval_h=proposed_h)
    marks = {mark["name"]: mark for mark in explored.marks}
    marks[PROPOSED] = marks["On the ladder" if advised and not row["kept"] else "Your interval"]
    under = _under_each_law(job, law, lives)
    figures = {
        name: _figures(under, marks[name]["renewed_h"], trusted_h)
        for name in (MAKERS, IN_FORCE, PROPOSED)
    }
    baseline = MAKERS if proposed_h == row["current_h"] else IN_FORCE
    before, after = figures[baseline], figures[PROPOSED]
    weighed = law.law == POSTERIOR
    figure = _mean_and_range if weighed else _first_and_span
    saved = before["cost"] - after["cost"]
    agreed = lengthening_faults(job, pd.Series(proposed_h, job.index), text("agreed", job.index))
    selection = Selection(part_id=row["part_id"], withdrawn_too=False)
    return IntervalCase(
        job=row,
        law=law,
        summary=fit.sentence,
        fit_law=fit.law,
        lives=lives,
        by_ship=lives_by_ship(lives),
        failures_logged=int(fleet.events.failures["part_id"].eq(row["part_id"]).sum()),
        reports=read_frame(session, latest_entries(FAILURES, selection)),
        choices={name: _choice(name, marks[name], each, figure) for name, each in figures.items()},
        baseline=baseline,
        more_at_sea=figure(after["at_sea"] - before["at_sea"]),
        # With a posterior, the change in the mean cost: the same as the saving in money.
        cost_change=figure(-saved / (before["cost"].mean() if weighed else before["cost"])),
        chance_to_beat=float((saved > 0).mean()) if weighed and saved.abs().max() > 0 else None,
        costs=explored if trusted_h and not row["missing"] else None,
        trusted_h=trusted_h,
        run_id=run_id if advised else None,
        bar=next(iter(agreed.dropna()), None),
        currency=fleet.policy.currency,
    )


def _advice_now(
    session: Session, fleet: Fleet, engine_id: int
) -> tuple[pd.DataFrame, pd.DataFrame, int | None]:
    """The engine's advice and the laws afresh, so that costs, fit and data agree in one document.

    `stored_h` is what the last analysis recommends, and `standing` says that it still would.
    """
    own = with_plan(fleet, fleet.plan["engine_id"] == engine_id)
    if own.plan.empty:
        raise PmsError("This engine has no jobs in service.")
    review = review_advice(session, own)
    settings = review.run.settings if review.run else vars(fleet.policy)
    criterion = Criterion(str(settings["criterion"]))
    laws = estimate_laws(fleet, Estimate(str(settings["estimate"])))
    jobs = advise(own, criterion, laws)
    jobs = jobs.join(fleet.laws["share_at_sea"], on="part_id")
    stored = look_up(jobs, review.jobs, KEY)
    moved = differs(jobs["recommended_h"], stored["recommended_h"]) | stored["outdated"]
    jobs = jobs.assign(stored_h=stored["recommended_h"], standing=~moved, criterion=criterion.value)
    return jobs, laws, review.run.id if review.run else None


def _trusted_h(law: Any, job: Record) -> float:
    if law.law == POSTERIOR and job["on_failure"] != "repair":
        # Its bounds widen beyond the ages seen, and the saving needs the interval in force. But a
        # repaired part's failures have no bound there.
        return float(max(law.trusted_h, job["current_h"], job["maker_h"]))
    if law.law in (Law.WEIBULL, POSTERIOR):
        return float(law.trusted_h)
    return np.inf if law.law == Law.STATED else 0.0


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
    """The job under each plausible law; or under the law in use, and then those that bound it."""
    laws = job[["shape", "scale_h"]]
    if law.law == POSTERIOR:
        laws = pd.DataFrame(unpack_laws(law.posterior).T, columns=laws.columns)
    elif law.law == Law.WEIBULL:
        laws = pd.concat([laws, bounding_laws(lives)], ignore_index=True)
    copies = job.iloc[[0] * len(laws)].set_index(laws.index)
    return copies.assign(shape=laws["shape"], scale_h=laws["scale_h"], posterior=None)


def _figures(under: pd.DataFrame, renewed_h: float, trusted_h: float) -> pd.DataFrame:
    hours: Floats = np.full(len(under), renewed_h if renewed_h <= trusted_h else np.nan)
    shape, scale_h = under["shape"].to_numpy(), under["scale_h"].to_numpy()
    long_run, thousands = LongRun(under, {"own": hours}), thousands_a_year(under)
    at_sea = long_run.failures["own"] * under["share_at_sea"].to_numpy() * thousands
    return pd.DataFrame(
        {
            "fail_first": -np.expm1(-weibull.cumulative_hazard(hours, shape, scale_h)),
            "per_1000h": long_run.failures["own"],
            "at_sea": np.where(thousands > 0, at_sea, np.nan),
            "cost": long_run.cost["own"],
        }
    )


def _choice(
    name: str,
    mark: Record,
    figures: pd.DataFrame,
    figure: "Callable[[pd.Series[float]], Figure | None]",
) -> Choice:
    found = {str(column): figure(values) for column, values in figures.items()}
    saving = None
    if found["cost"] and found["at_sea"] and mark["yearly_saving"] is not None:
        saving = Figure(mark["yearly_saving"], mark["saving_low"], mark["saving_high"])
    return Choice(name, mark["interval_h"], mark["renewed_h"], **found, yearly_saving=saving)


def _first_and_span(values: "pd.Series[float]") -> Figure | None:
    if not np.isfinite(values.iloc[0]):
        return None
    if len(values) == 1 or not np.isfinite(values).all():
        return Figure(float(values.iloc[0]))
    return Figure(float(values.iloc[0]), float(values.min()), float(values.max()))


def _mean_and_range(values: "pd.Series[float]") -> Figure | None:
    if not np.isfinite(values).all():
        return None
    return Figure(float(values.mean()), *map(float, middle_95(floats(values))))
