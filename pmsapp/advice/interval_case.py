"""The evidence for changing one job's interval on one machine, all from the log as it is now."""

from collections import Counter
from collections.abc import Callable
from dataclasses import asdict, dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.advice.lengthening import lengthening_faults
from pmsapp.advice.messages import JOB_RETIRED
from pmsapp.advice.optimiser import advise, with_plan
from pmsapp.advice.review import review_advice
from pmsapp.advice.rows import Advice
from pmsapp.advice.savings import LongRun, thousands_a_year
from pmsapp.advice.what_if import ComparedInterval, Mark, WhatIf, what_if
from pmsapp.core.errors import FieldError, PmsError
from pmsapp.core.fields import Field, Kind
from pmsapp.core.frames import differs, floats, look_up, rows, text
from pmsapp.core.names import name_key, suggestion
from pmsapp.core.rows import Frame
from pmsapp.fits.estimates import POSTERIOR, estimate_laws
from pmsapp.fits.life_study import (
    PlacedLife,
    ShipLives,
    bounding_laws,
    lives_by_ship,
    lives_of,
    summarise_laws,
)
from pmsapp.fits.stored import unpack_laws
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, Text, phrase, sentences
from pmsapp.logbook.browsing import Selection, fetch, latest_entries
from pmsapp.logbook.kinds import FAILURES
from pmsapp.register.copies import is_ship_copy
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion, Estimate
from pmsapp.reliability.life import weibull
from pmsapp.reliability.life.posterior import middle_95

INTERVAL = Field("interval_h", Kind.HOURS, at_least=1, at_most=1e6, label=phrase("Interval, h"))

NO_SUCH_JOB = Text("case.no_such_job", "{engine} has no job '{job}'.")
SHIPS_COPY = Text(
    "case.ships_copy",
    "This is a ship's copy, without the fleet's log. Ask the office for the case.",
)
NO_JOBS = Text("case.no_jobs", "This machine has no jobs in service.")
DOES_NOT_RENEW = Text(
    "case.does_not_renew",
    "There is no case to make. '{job}' does not renew the part, so the part's lives say nothing "
    "about its interval.",
)
CALENDAR_ONLY = Text(
    "case.calendar_only",
    "There is no case to make. '{job}' goes by the calendar alone, and lives are counted in "
    "running hours.",
)
RENEWED_SOONER = Text(
    "case.renewed_sooner",
    "There is no case to make. '{job}' comes after '{sooner}', which is what limits the part's "
    "age.",
)
NO_ANALYSIS = Text(
    "case.no_analysis",
    "No up-to-date analysis recommends an interval. Run the analysis, or give the interval to "
    "propose.",
)
NONE_RECOMMENDED = Text(
    "case.none_recommended", "No interval is recommended, so give the one to propose."
)
NO_CHANGE = Text(
    "case.no_change",
    "{interval_h:hours} is both the maker's interval and the current one. Give another to propose.",
)


class Option(Enum):
    """The intervals that the case compares."""

    MAKERS = auto()
    CURRENT = auto()
    PROPOSED = auto()


class CaseJob(Advice):
    """The job's advice, computed afresh."""

    share_at_sea: float | None
    stored_h: float | None
    """What the last analysis recommends."""
    up_to_date: bool
    """An analysis now would recommend the same."""
    criterion: Criterion


@dataclass(frozen=True)
class Bounded:
    """`low` and `high` are its 95% bounds, where the life distribution is fitted to the log."""

    value: float
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Choice:
    """One interval. A figure is None where the data do not support it."""

    option: Option
    interval_h: float
    renewed_h: float
    """Less than the interval if the calendar or another job renews the part sooner."""
    fail_first: Bounded | None = None
    """The chance that a new part fails before it is renewed."""
    per_1000h: Bounded | None = None
    """Failures of one part."""
    at_sea: Bounded | None = None
    """Failures at sea a year, on all the machine's positions."""
    cost: Bounded | None = None
    """In the long run, for one part and 1,000 h."""
    yearly_saving: Bounded | None = None
    """Against the current interval."""


@dataclass(frozen=True)
class IntervalCase:
    job: CaseJob
    law: Any
    """Its part's row of `LifeEstimate`, by the last analysis's kind of estimate."""
    summary: Message
    """What the log alone says of the part."""
    fit_law: Law
    """The kind of life distribution that the log alone gives."""
    lives: Frame[PlacedLife]
    by_ship: list[ShipLives]
    failures_logged: int
    """Those behind the share at sea. Some may not be among the lives."""
    modes: Counter[str | None]
    """How many of the fleet's failure reports on the part type give each mode."""
    choices: dict[Option, Choice]
    baseline: Option
    """What the proposal is compared with: the current interval, or the maker's if it is kept."""
    more_at_sea: Bounded | None
    cost_change: Bounded | None
    """As a share of the baseline's."""
    chance_to_beat: float | None
    """That the proposal costs less than the baseline. It needs a posterior."""
    costs: WhatIf | None
    cheapest_h: float | None
    """The interval of the lowest long-run cost, if there is one within the limits."""
    trusted_h: float
    """The life distribution says nothing of greater ages."""
    run_id: int | None
    """The analysis that recommends the proposed interval, if it does."""
    not_allowed: Message | None
    """Why the proposed interval could not be used, even with a reference."""
    currency: str | None

    @property
    def before(self) -> Choice:
        return self.choices[self.baseline]

    @property
    def proposed(self) -> Choice:
        return self.choices[Option.PROPOSED]


def job_named(fleet: Fleet, ship: str, engine: str, job: str) -> tuple[int, int]:
    """Return the ids of the machine and the job."""
    (found,) = rows(fleet.register.only(ship, engine).engines)
    jobs = fleet.register.jobs
    names = jobs.loc[jobs["model_id"] == found.model_id, "job"]
    same = names.index[names.map(name_key) == name_key(job)]
    if same.empty:
        raise PmsError(sentences(NO_SUCH_JOB(engine=found.engine, job=job), suggestion(job, names)))
    return int(found.Index), int(same[0])


def interval_case(
    session: Session, fleet: Fleet, engine_id: int, job_id: int, interval_h: float | None
) -> IntervalCase:
    """Without an interval it is the case for the recommended one."""
    if is_ship_copy(session):
        raise PmsError(SHIPS_COPY())
    jobs, laws, run_id = _advice_now(session, fleet, engine_id)
    job = jobs[jobs["job_id"] == job_id]
    row = _arguable(job)
    proposed_h = _proposal(row, interval_h)
    advised = row.up_to_date and proposed_h == row.recommended_h
    (law,) = rows(laws.loc[[row.part_id]])
    (fit,) = rows(summarise_laws(fleet).loc[[row.part_id]])
    lives = lives_of(fleet, row.part_id)
    trusted_h = _trusted_h(law, row)
    explored = what_if(jobs, job_id, fleet.parts_renewed, interval_h=proposed_h)
    marks = {mark.name: mark for mark in ComparedInterval.rows(explored.compared)}
    compared = {
        Option.MAKERS: marks[Mark.MAKERS],
        Option.CURRENT: marks[Mark.CURRENT],
        Option.PROPOSED: marks[Mark.RECOMMENDED if advised and not row.kept else Mark.TYPED],
    }
    best = marks.get(Mark.BEST_LONG_RUN)
    under = _under_each_law(job, law, lives)
    figures = {
        option: _figures(under, mark.renewed_h, trusted_h) for option, mark in compared.items()
    }
    baseline = Option.MAKERS if proposed_h == row.current_h else Option.CURRENT
    before, after = figures[baseline], figures[Option.PROPOSED]
    weighed = law.law == POSTERIOR
    figure = _mean_and_range if weighed else _first_and_span
    saved = before["cost"] - after["cost"]
    agreed = lengthening_faults(job, pd.Series(proposed_h, job.index), text("agreed", job.index))
    selection = Selection(part_id=row.part_id, withdrawn_too=False)
    return IntervalCase(
        job=row,
        law=law,
        summary=fit.sentence,
        fit_law=Law(fit.law),
        lives=lives,
        by_ship=ShipLives.rows(lives_by_ship(lives)),
        failures_logged=int(fleet.events.failures["part_id"].eq(row.part_id).sum()),
        modes=Counter(
            report["mode"] for report in fetch(session, latest_entries(FAILURES, selection))
        ),
        choices={
            option: _choice(option, mark, figures[option], figure)
            for option, mark in compared.items()
        },
        baseline=baseline,
        more_at_sea=figure(after["at_sea"] - before["at_sea"]),
        # With a posterior, the change in the mean cost: the same as the saving in money.
        cost_change=figure(-saved / (before["cost"].mean() if weighed else before["cost"])),
        chance_to_beat=float((saved > 0).mean()) if weighed and saved.abs().max() > 0 else None,
        costs=explored if trusted_h and not row.missing else None,
        cheapest_h=best.interval_h if best and best.interval_h <= trusted_h else None,
        trusted_h=trusted_h,
        run_id=run_id if advised else None,
        not_allowed=next(iter(agreed.dropna()), None),
        currency=fleet.policy.currency,
    )


def _advice_now(
    session: Session, fleet: Fleet, engine_id: int
) -> tuple[pd.DataFrame, pd.DataFrame, int | None]:
    """Return the machine's advice and the fits afresh, so that costs, fit and data agree."""
    own = with_plan(fleet, fleet.plan["engine_id"] == engine_id)
    if own.plan.empty:
        raise PmsError(NO_JOBS())
    review = review_advice(session, own)
    settings = review.run.settings if review.run else asdict(fleet.policy)
    criterion = Criterion(str(settings["criterion"]))
    laws = estimate_laws(fleet, Estimate(str(settings["estimate"])))
    jobs = advise(own, criterion, laws)
    jobs = jobs.join(fleet.laws["share_at_sea"], on="part_id")
    stored = look_up(jobs, review.jobs, KEY)
    moved = differs(jobs["recommended_h"], stored["recommended_h"]) | stored["outdated"]
    jobs = jobs.assign(
        stored_h=stored["recommended_h"], up_to_date=~moved, criterion=criterion.value
    )
    return jobs, laws, review.run.id if review.run else None


def _trusted_h(law: Any, job: CaseJob) -> float:
    if law.law == POSTERIOR and job.on_failure != "repair":
        # Its bounds widen beyond the ages seen, and the saving needs the current interval. But a
        # repaired part's failures have no bound there.
        return float(max(law.trusted_h, job.current_h or 0, job.maker_h or 0))
    if law.law in (Law.WEIBULL, POSTERIOR):
        return float(law.trusted_h)
    return np.inf if law.law == Law.STATED else 0.0


def _arguable(job: pd.DataFrame) -> CaseJob:
    if job.empty:
        raise PmsError(JOB_RETIRED())
    (row,) = CaseJob.rows(CaseJob.frame(job))
    if not row.renews:
        raise PmsError(DOES_NOT_RENEW(job=row.job))
    if row.maker_h is None:
        raise PmsError(CALENDAR_ONLY(job=row.job))
    if row.job != row.shortest_job:
        raise PmsError(RENEWED_SOONER(job=row.job, sooner=row.shortest_job))
    return row


def _proposal(job: CaseJob, interval_h: float | None) -> float:
    if interval_h is None and not job.up_to_date:
        raise FieldError(INTERVAL.name, NO_ANALYSIS())
    proposed_h = interval_h or job.stored_h
    if proposed_h is None:
        raise FieldError(INTERVAL.name, sentences(NONE_RECOMMENDED(), job.note))
    if proposed_h == job.current_h == job.maker_h:
        raise FieldError(INTERVAL.name, NO_CHANGE(interval_h=proposed_h))
    return proposed_h


def _under_each_law(job: pd.DataFrame, law: Any, lives: pd.DataFrame) -> pd.DataFrame:
    """Return the job under each plausible distribution, or under the fit and its bounds."""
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
    option: Option,
    mark: ComparedInterval,
    figures: pd.DataFrame,
    figure: "Callable[[pd.Series[float]], Bounded | None]",
) -> Choice:
    found = {str(column): figure(values) for column, values in figures.items()}
    saving = None
    if found["cost"] and found["at_sea"] and mark.yearly_saving is not None:
        saving = Bounded(mark.yearly_saving, mark.saving_low, mark.saving_high)
    return Choice(option, mark.interval_h, mark.renewed_h, **found, yearly_saving=saving)


def _first_and_span(values: "pd.Series[float]") -> Bounded | None:
    if not np.isfinite(values.iloc[0]):
        return None
    if len(values) == 1 or not np.isfinite(values).all():
        return Bounded(float(values.iloc[0]))
    return Bounded(float(values.iloc[0]), float(values.min()), float(values.max()))


def _mean_and_range(values: "pd.Series[float]") -> Bounded | None:
    if not np.isfinite(values).all():
        return None
    return Bounded(float(values.mean()), *map(float, middle_95(floats(values))))
