"""Deciding on the advice: approving a group, rejecting it, or setting an interval by hand."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.advice import messages
from pmsapp.advice.decisions import GROUP, State, grouped_jobs, ladder_states, record_decision
from pmsapp.advice.lengthening import lengthening_faults
from pmsapp.advice.optimiser import advise, with_plan
from pmsapp.advice.review import Review, last_run, review_advice
from pmsapp.core.errors import ConflictError, FieldError, PmsError
from pmsapp.core.frames import differing_rows, look_up, rows, text
from pmsapp.core.rows import Frame, Row
from pmsapp.fits.estimates import LifeEstimate, estimate_laws
from pmsapp.fleet.schedules import KEY, put_in_force
from pmsapp.fleet.snapshot import Fleet, fleet_of, load_fleet
from pmsapp.i18n.message import Message
from pmsapp.logbook.queries import log_mark
from pmsapp.register.copies import require_office
from pmsapp.register.queries import load_components, load_register
from pmsapp.reliability.intervals import Criterion, Estimate

_HISTORY = [*KEY, "before_h", "after_h", "reference", "cause", "reason"]


class OutdatedAdviceError(ConflictError):
    """The fix is a new analysis. Each caller says in its own terms how to run one."""


@dataclass(frozen=True)
class Scope:
    """Which groups are meant: a ship's, a machine's, or those shown with these tokens."""

    ship: str | None = None
    engine: str | None = None
    tokens: frozenset[str] | None = None
    ship_ids: frozenset[int] | None = None
    """Without a `ship`, the only ones that need be read."""


class ProposedChange(Row):
    ship: str
    engine: str
    job: str
    before_h: float
    after_h: float
    approved: bool
    """False if its group was held back."""


@dataclass(frozen=True)
class Approval:
    changes: Frame[ProposedChange]
    held: list[Message]
    """Why each group that needs an override was held back."""
    stops_short: bool
    """With a reference, the advice would lengthen further."""


def laws_now(session: Session, whole: Callable[[], Fleet]) -> Frame[LifeEstimate] | None:
    """Return the life estimates that `approve` needs if the log has grown since the last run.

    They take the `whole` fleet's log, so compute them before the write, while nobody waits.
    """
    run = last_run(session)
    if run is None or run.log_mark == log_mark(session):
        return None
    return estimate_laws(whole(), Estimate(str(run.settings["estimate"])))


def approve(
    session: Session,
    scope: Scope,
    *,
    reference: str | None,
    override: bool,
    reason: str | None,
    author: str,
    today: date,
    laws: Frame[LifeEstimate] | None = None,
) -> Approval:
    """Each interval group is approved whole or not at all.

    Without a reference it is the group that lengthens nothing beyond the maker's intervals.
    """
    reference, reason = ((typed or "").strip() or None for typed in (reference, reason))
    fleet = _fleet_in(session, scope, today)
    review, jobs = _groups_in(session, scope, fleet)
    _refuse_if_outdated(review)
    if laws is None:
        laws = laws_now(session, lambda: load_fleet(session, today))
    if laws is not None:
        _refuse_if_moved(review, jobs, fleet, laws)
    raises = jobs["raises_cost" if reference else "within_maker_raises"]
    # Whoever decides on a group as a page showed it has seen that it was rejected.
    rejected = jobs["state"].eq(State.REJECTED) & (scope.tokens is None)
    jobs = jobs.assign(
        before_h=jobs["current_h"],
        after_h=jobs["recommended_h" if reference else "within_maker_h"],
        reference=text(reference, jobs.index),
        reason=text(reason, jobs.index),
        approved=override | ~(raises | rejected),
        cause=np.where(raises, "override", "approval"),
    )
    changes = jobs[jobs["after_h"] != jobs["before_h"]]
    barred = changes.assign(
        fault=lengthening_faults(changes, changes["after_h"], changes["reference"])
    )
    if first := next(rows(barred.dropna(subset="fault")), None):
        raise OutdatedAdviceError(
            messages.ABOUT_JOB(engine=first.engine, job=first.job, fault=first.fault)
        )
    approved = changes[changes["approved"]]
    put_in_force(session, approved[[*_HISTORY, "run_id"]], author)
    for _, group in jobs.merge(approved[GROUP].drop_duplicates()).groupby(GROUP):
        verdict = State.OVERRIDDEN if group["cause"].iloc[0] == "override" else State.APPROVED
        record_decision(session, group, group["after_h"], verdict, reason, author)
    held = list(map(_why_held, rows(changes[~changes["approved"]].groupby(GROUP).head(1))))
    further = jobs["recommended_h"] > jobs[["maker_h", "current_h"]].max(axis="columns")
    return Approval(ProposedChange.frame(changes), held, not reference and bool(further.any()))


def _why_held(job: Any) -> Message:
    why = messages.HELD_FOR_COST if job.cause == "override" else messages.HELD_AS_REJECTED
    return why(place=(job.engine, job.ladder) if pd.notna(job.ladder) else (job.engine,))


def reject(session: Session, scope: Scope, reason: str, author: str, today: date) -> None:
    """The group no longer waits for a decision, until an analysis recommends other intervals."""
    if not reason.strip():
        raise FieldError("reason", messages.SAY_WHY_REJECTED())
    _, jobs = _groups_in(session, scope, _fleet_in(session, scope, today))
    for _, group in jobs.groupby(GROUP):
        record_decision(session, group, group["current_h"], State.REJECTED, reason.strip(), author)


def set_interval(
    session: Session,
    scope: Scope,
    job_id: int,
    interval_h: float,
    *,
    reference: str | None,
    reason: str,
    author: str,
    today: date,
) -> None:
    """Override the advice for one job of the scope's machine, or set a job that has none."""
    jobs = review_advice(session, _fleet_in(session, scope, today)).jobs
    job = jobs[jobs["job_id"] == job_id]
    if job.empty:
        raise PmsError(messages.JOB_RETIRED())
    job = job.assign(
        before_h=job["current_h"],
        after_h=interval_h,
        reference=text(reference, job.index),
        reason=reason,
        cause="manual",
    )
    (fault,) = lengthening_faults(job, job["after_h"], job["reference"])
    if pd.notna(fault):
        raise FieldError("interval_h", fault)
    if job["before_h"].iloc[0] == interval_h:
        raise FieldError("interval_h", messages.CURRENT_ALREADY())
    # Set back to the maker's, the job follows the maker's from then on.
    follows = job.assign(after_h=job["after_h"].mask(job["after_h"] == job["maker_h"]))
    put_in_force(session, follows[_HISTORY], author)
    group = grouped_jobs(jobs).merge(grouped_jobs(job)[GROUP])
    if len(group):
        in_force_h = group["current_h"].mask(group["job_id"] == job_id, interval_h)
        record_decision(session, group, in_force_h, State.OVERRIDDEN, reason, author)


def _fleet_in(session: Session, scope: Scope, today: date) -> Fleet:
    require_office(session)
    if scope.ship_ids is None:
        return load_fleet(session, today, ship=scope.ship, engine=scope.engine)
    ships = load_register(session, components=False).of_ships(scope.ship_ids)
    return fleet_of(session, load_components(session, ships), today)


def _groups_in(session: Session, scope: Scope, fleet: Fleet) -> tuple[Review, pd.DataFrame]:
    """Return the review, and the jobs of the scope's groups, each with its group's `state`."""
    review = review_advice(session, fleet)
    if review.run is None:
        raise OutdatedAdviceError(messages.NO_ADVICE_YET())
    groups = ladder_states(session, review.jobs)
    if scope.tokens is not None:
        groups = groups[groups["token"].isin(scope.tokens)]
        review = replace(
            review, jobs=review.jobs[review.jobs["engine_id"].isin(groups["engine_id"])]
        )
        if len(groups) < len(scope.tokens):
            raise ConflictError(messages.CHANGED_SINCE_SHOWN())
    return review, grouped_jobs(review.jobs).merge(groups[[*GROUP, "state"]])


def _refuse_if_outdated(review: Review) -> None:
    if (outdated := review.jobs["outdated"]).any():
        engines = tuple(review.jobs.loc[outdated, "engine"].unique())
        raise OutdatedAdviceError(messages.EQUIPMENT_CHANGED(engines=engines))


def _refuse_if_moved(
    review: Review, jobs: pd.DataFrame, fleet: Fleet, laws: Frame[LifeEstimate]
) -> None:
    """Entries come in every day, and most change no group. Only those that do are in the way."""
    assert review.run is not None
    own = with_plan(fleet, fleet.plan["engine_id"].isin(jobs["engine_id"]))
    fresh = look_up(jobs, advise(own, Criterion(str(review.run.settings["criterion"])), laws), KEY)
    moved = differing_rows(jobs, fresh, ["recommended_h", "within_maker_h"])
    if moved.any():
        engines = tuple(jobs.loc[moved, "engine"].unique())
        raise OutdatedAdviceError(messages.LOG_CHANGED(engines=engines))
