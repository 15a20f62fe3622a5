"""Deciding on the advice: approving a ladder, rejecting it, or setting an interval by hand."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.advice.decisions import LADDER, State, ladder_states, record_decision, rungs
from pmsapp.advice.lengthening import lengthening_faults
from pmsapp.advice.optimiser import advise, with_plan
from pmsapp.advice.review import Review, last_run, review_advice
from pmsapp.core.errors import ConflictError, FieldError, PmsError
from pmsapp.core.frames import differing_rows, look_up, rows, text
from pmsapp.fits.estimates import estimate_laws
from pmsapp.fleet.schedules import KEY, put_in_force
from pmsapp.fleet.snapshot import Fleet, fleet_of, load_fleet
from pmsapp.i18n import words
from pmsapp.logbook.queries import log_mark
from pmsapp.register.copies import require_office
from pmsapp.register.queries import load_components, load_register
from pmsapp.reliability.intervals import Criterion, Estimate

_HISTORY = [*KEY, "before_h", "after_h", "reference", "cause", "reason"]


class OutdatedAdviceError(ConflictError):
    """The mend is a new analysis, which each caller names in its own terms."""


@dataclass(frozen=True)
class Scope:
    """Which ladders are meant: a ship's, an engine's, or those shown with these tokens."""

    ship: str | None = None
    engine: str | None = None
    tokens: frozenset[str] | None = None
    ship_ids: frozenset[int] | None = None
    """Without a `ship`, the only ones that need be read."""


@dataclass(frozen=True)
class Approval:
    changes: pd.DataFrame
    """Each interval that the ladders change, with `approved` false where it was held back."""
    held: list[str]
    """Why each ladder that needs an override was held back."""
    stops_short: bool
    """With a reference, the advice would lengthen further."""


def laws_now(session: Session, whole: Callable[[], Fleet]) -> pd.DataFrame | None:
    """For `approve`, if the log has grown since the last run.

    They take the `whole` fleet's log, so work them out before the write, while nobody waits.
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
    laws: pd.DataFrame | None = None,
) -> Approval:
    """Each ladder goes into force whole or not at all.

    Without a reference it is the ladder that lengthens nothing beyond the maker's interval.
    """
    reference, reason = ((typed or "").strip() or None for typed in (reference, reason))
    fleet = _fleet_in(session, scope, today)
    review, jobs = _ladders_in(session, scope, fleet)
    _refuse_if_outdated(review)
    if laws is None:
        laws = laws_now(session, lambda: load_fleet(session, today))
    if laws is not None:
        _refuse_if_moved(review, jobs, fleet, laws)
    raises = jobs["raises_cost" if reference else "within_maker_raises"]
    # Whoever decides on a ladder as it was shown has its rejection before their eyes.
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
            f"{first.engine}, {first.job}: {words.hours(first.after_h)} is {first.fault}."
        )
    approved = changes[changes["approved"]]
    put_in_force(session, approved[[*_HISTORY, "run_id"]], author)
    for _, ladder in jobs.merge(approved[LADDER].drop_duplicates()).groupby(LADDER):
        verdict = State.OVERRIDDEN if ladder["cause"].iloc[0] == "override" else State.APPROVED
        record_decision(session, ladder, ladder["after_h"], verdict, reason, author)
    held = [
        f"{job.engine}{f', {job.ladder}' if pd.notna(job.ladder) else ''}: held back, as this "
        f"ladder {'raises long-run cost' if job.cause == 'override' else 'was rejected'}."
        for job in rows(changes[~changes["approved"]].groupby(LADDER).head(1))
    ]
    further = jobs["recommended_h"] > jobs[["maker_h", "current_h"]].max(axis="columns")
    return Approval(changes, held, not reference and bool(further.any()))


def reject(session: Session, scope: Scope, reason: str, author: str, today: date) -> None:
    """The ladder waits no more, until an analysis recommends other intervals."""
    if not reason.strip():
        raise FieldError("reason", "Say why the advice is rejected.")
    _, jobs = _ladders_in(session, scope, _fleet_in(session, scope, today))
    for _, ladder in jobs.groupby(LADDER):
        record_decision(
            session, ladder, ladder["current_h"], State.REJECTED, reason.strip(), author
        )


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
    """Override the advice for one job of the scope's engine, or set a job that has none."""
    jobs = review_advice(session, _fleet_in(session, scope, today)).jobs
    job = jobs[jobs["job_id"] == job_id]
    if job.empty:
        raise PmsError("This job is no longer in service on this engine.")
    job = job.assign(
        before_h=job["current_h"],
        after_h=interval_h,
        reference=text(reference, job.index),
        reason=reason,
        cause="manual",
    )
    (fault,) = lengthening_faults(job, job["after_h"], job["reference"])
    if pd.notna(fault):
        raise FieldError("interval_h", f"{words.hours(interval_h)} is {fault}.")
    if job["before_h"].iloc[0] == interval_h:
        raise FieldError("interval_h", "This is the interval in force already.")
    # Set back to the maker's, the job follows the maker's from then on.
    follows = job.assign(after_h=job["after_h"].mask(job["after_h"] == job["maker_h"]))
    put_in_force(session, follows[_HISTORY], author)
    ladder = rungs(jobs).merge(rungs(job)[LADDER])
    if len(ladder):
        in_force_h = ladder["current_h"].mask(ladder["job_id"] == job_id, interval_h)
        record_decision(session, ladder, in_force_h, State.OVERRIDDEN, reason, author)


def _fleet_in(session: Session, scope: Scope, today: date) -> Fleet:
    require_office(session)
    if scope.ship_ids is None:
        return load_fleet(session, today, ship=scope.ship, engine=scope.engine)
    ships = load_register(session, components=False).of_ships(scope.ship_ids)
    return fleet_of(session, load_components(session, ships), today)


def _ladders_in(session: Session, scope: Scope, fleet: Fleet) -> tuple[Review, pd.DataFrame]:
    """The rungs of the scope's ladders, each with its ladder's `state`."""
    review = review_advice(session, fleet)
    if review.run is None:
        raise OutdatedAdviceError("There is no advice to approve yet.")
    ladders = ladder_states(session, review.jobs)
    if scope.tokens is not None:
        ladders = ladders[ladders["token"].isin(scope.tokens)]
        review = replace(
            review, jobs=review.jobs[review.jobs["engine_id"].isin(ladders["engine_id"])]
        )
        if len(ladders) < len(scope.tokens):
            raise ConflictError(
                "The advice, the intervals in force or the decision have changed since the page "
                "was shown. Look at them as they are now."
            )
    return review, rungs(review.jobs).merge(ladders[[*LADDER, "state"]])


def _refuse_if_outdated(review: Review) -> None:
    if (outdated := review.jobs["outdated"]).any():
        engines = words.listing(review.jobs.loc[outdated, "engine"].unique())
        raise OutdatedAdviceError(
            f"The register, a setting or a kept interval of {engines} has changed since the last "
            "analysis."
        )


def _refuse_if_moved(review: Review, jobs: pd.DataFrame, fleet: Fleet, laws: pd.DataFrame) -> None:
    """Entries come in every day, and most change no ladder. Only those that do are in the way."""
    assert review.run is not None
    own = with_plan(fleet, fleet.plan["engine_id"].isin(jobs["engine_id"]))
    fresh = look_up(jobs, advise(own, Criterion(str(review.run.settings["criterion"])), laws), KEY)
    moved = differing_rows(jobs, fresh, ["recommended_h", "within_maker_h"])
    if moved.any():
        engines = words.listing(jobs.loc[moved, "engine"].unique())
        raise OutdatedAdviceError(f"New log entries change the advice for {engines}.")
