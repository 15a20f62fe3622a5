"""What a postponement may ask for, and who may make it."""

from typing import Any

import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.frames import day_numbers, look_up
from pmsapp.due.items import due_status
from pmsapp.fleet.snapshot import fleet_of
from pmsapp.i18n import words
from pmsapp.logbook.submission import Intent, Submission
from pmsapp.register.queries import load_register


def check_postponements(session: Session, batch: Batch, submission: Submission) -> None:
    """For a batch that has been recorded.

    The office's files record decisions already taken, so there a delay beyond the cap is only
    warned of.
    """
    if batch.rows.empty:
        return
    register = load_register(session)
    engines = register.engines[register.engines.index.isin(batch.rows["engine_id"])]
    fleet = fleet_of(session, register.with_engines(engines), submission.today)
    items = due_status(fleet).astype({"position": float})
    due = look_up(batch.rows, items, ["engine_id", "job_id", "position"])
    if not submission.from_office:
        batch.refuse(
            due["critical"].eq(True) | due["class_item"].eq(True),
            "job",
            "Only the office may postpone a critical or class job. Ask the superintendent.",
        )
    standing = ~batch.rows["withdrawn"]
    spent = day_numbers(batch.rows["date"]) <= due["since_day"]
    decided = submission.intent is Intent.MERGE and submission.from_office
    report = batch.warn if decided else batch.refuse
    if not decided:
        batch.refuse(standing & spent, "job", "This job has just been done. Nothing is to put off.")
        _require_limits(batch, due, standing, submission)

    def beyond(latest: str) -> str:
        return f"This is beyond the longest delay allowed, which ends {latest}."

    live = standing & ~spent
    report(
        live & (batch.rows["until_h"] > due["latest_h"]),
        "until_h",
        lambda row: beyond(f"at {words.hours(due['latest_h'][row.Index])}"),
    )
    report(
        live & (batch.rows["until_date"] > due["latest_date"]),
        "until_date",
        lambda row: beyond(f"on {due['latest_date'][row.Index]:%Y-%m-%d}"),
    )


def _require_limits(
    batch: Batch, due: pd.DataFrame, standing: "pd.Series[bool]", submission: Submission
) -> None:
    """A date alone would not stop an engine from running past the cap on hours, and vice versa."""
    entries = batch.rows
    batch.refuse(
        standing & due["latest_h"].isna() & due["latest_date"].isna(),
        "job",
        "This job has no due point to count the delay from. Enter when it was last done.",
    )
    for limit, latest in (("until_h", "latest_h"), ("until_date", "latest_date")):
        missing = entries[limit].isna() & due[latest].notna()
        batch.refuse(standing & missing, limit, "This job needs this limit too.")

    def passed(row: Any) -> str:
        return f"The engine has already run {words.hours(due['now_h'][row.Index])}."

    batch.refuse(standing & (entries["until_h"] < due["now_h"]), "until_h", passed)
    past = entries["until_date"] < pd.Timestamp(submission.today)
    batch.refuse(standing & past, "until_date", "This day has passed.")
