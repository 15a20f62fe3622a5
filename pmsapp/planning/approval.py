"""Putting recommended ladders into force."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.errors import PmsError
from pmsapp.frames import differing_rows, look_up, rows, text
from pmsapp.planning.advice import advise
from pmsapp.planning.fleet import load_fleet
from pmsapp.planning.ladders import ladder_keys
from pmsapp.planning.lengthening import lengthening_faults
from pmsapp.planning.review import review_advice
from pmsapp.planning.schedules import KEY, put_in_force
from pmsapp.reliability.intervals import Criterion

_ANALYSE_AGAIN = "Run 'pms optimise', look at the new advice, and approve that."


@dataclass(frozen=True)
class Approval:
    changes: pd.DataFrame
    """Each interval that the ladders change, with `approved` false where it was held back."""
    messages: list[str]


def approve(
    session: Session,
    *,
    ship: str,
    engine: str | None,
    reference: str | None,
    override: bool,
    author: str,
    today: date,
) -> Approval:
    """Each ladder goes into force whole or not at all.

    Without a reference it is the ladder that lengthens nothing beyond the maker's interval.
    """
    reference = (reference or "").strip() or None
    review = review_advice(session, load_fleet(session, today, ship=ship, engine=engine))
    jobs = review.jobs
    if review.run is None:
        raise PmsError("There is no advice to approve yet. Run 'pms optimise' first.")
    if jobs["outdated"].any():
        engines = words.listing(jobs.loc[jobs["outdated"], "engine"].unique())
        raise PmsError(
            f"The register or a kept interval of {engines} has changed since the last analysis. "
            + _ANALYSE_AGAIN
        )
    if review.log_changed:
        _refuse_if_overtaken(session, jobs, Criterion(str(review.run.settings["criterion"])), today)
    raises = jobs["raises_cost" if reference else "within_maker_raises"]
    jobs = jobs.assign(
        before_h=jobs["current_h"],
        after_h=jobs["recommended_h" if reference else "within_maker_h"],
        reference=text(reference, jobs.index),
        approved=override | ~raises,
        cause=np.where(raises, "override", "approval"),
    )
    changes = jobs[jobs["after_h"].notna() & (jobs["after_h"] != jobs["before_h"])]
    barred = changes.assign(
        fault=lengthening_faults(changes, changes["after_h"], changes["reference"])
    )
    if first := next(rows(barred.dropna(subset="fault")), None):
        raise PmsError(
            f"{first.engine}, {first.job}: {words.hours(first.after_h)} is {first.fault}. "
            "Run 'pms optimise' again."
        )
    held = changes[~changes["approved"]]
    messages = [
        f"{job.engine}{f', {job.ladder}' if pd.notna(job.ladder) else ''}: held back, as this "
        "ladder raises long-run cost. To approve it all the same, add --override."
        for job in rows(held.groupby(ladder_keys(held)).head(1))
    ]
    if len(held) and len(held) == len(changes):
        raise PmsError("\n".join([*messages, "Nothing was approved."]))
    columns = [*KEY, "before_h", "after_h", "reference", "cause", "run_id"]
    put_in_force(session, changes.loc[changes["approved"], columns], author)
    if not reference and (jobs["recommended_h"] > jobs[["maker_h", "current_h"]].max(axis=1)).any():
        messages.append(
            "Nothing is lengthened beyond the maker's interval. For the full recommendation, give "
            "--reference with the maker's or class's agreement."
        )
    return Approval(changes, messages)


def _refuse_if_overtaken(
    session: Session, jobs: pd.DataFrame, criterion: Criterion, today: date
) -> None:
    """Entries come in every day, and most change no ladder. Only those that do stand in the way."""
    fresh = look_up(jobs, advise(load_fleet(session, today), criterion), KEY)
    moved = differing_rows(jobs, fresh, ["recommended_h", "within_maker_h"])
    if moved.any():
        engines = words.listing(jobs.loc[moved, "engine"].unique())
        raise PmsError(f"New log entries change the advice for {engines}. {_ANALYSE_AGAIN}")
