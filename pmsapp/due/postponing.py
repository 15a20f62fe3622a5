"""What a postponement may ask for, and who may make it."""

import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.frames import Record, day_number, day_numbers, look_up, records
from pmsapp.due import messages
from pmsapp.due.items import due_status
from pmsapp.fleet.snapshot import fleet_of
from pmsapp.i18n.message import Message
from pmsapp.logbook.submission import Intent, Submission
from pmsapp.register.calendar import CalendarInterval
from pmsapp.register.queries import load_register


def check_postponements(session: Session, batch: Batch, submission: Submission) -> None:
    """Check a batch that has been recorded.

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
            messages.OFFICE_ONLY(),
        )
    standing = ~batch.rows["withdrawn"]
    spent = day_numbers(batch.rows["date"]) <= due["since_day"]
    decided = submission.intent is Intent.MERGE and submission.from_office
    report = batch.warn if decided else batch.refuse
    if not decided:
        batch.refuse(standing & spent, "job", messages.JUST_DONE())
        _require_limits(batch, due, standing, submission)

    live = standing & ~spent
    report(
        live & (batch.rows["until_h"] > due["latest_h"]),
        "until_h",
        lambda row: messages.BEYOND_LATEST_HOURS(latest_h=due["latest_h"][row.Index]),
    )
    report(
        live & (batch.rows["until_date"] > due["latest_date"]),
        "until_date",
        lambda row: _beyond_latest_date(records(due.loc[[row.Index]])[0]),
    )


def _beyond_latest_date(item: Record) -> Message:
    if day_number(item["latest_date"]) == item["calendar_day"]:
        return messages.TOO_SHORT_TO_POSTPONE(interval=CalendarInterval.of(item).wording())
    return messages.BEYOND_LATEST_DATE(latest_date=item["latest_date"])


def _require_limits(
    batch: Batch, due: pd.DataFrame, standing: "pd.Series[bool]", submission: Submission
) -> None:
    """A date alone would let a machine run past the cap on hours, and the other way round."""
    entries = batch.rows
    batch.refuse(
        standing & due["latest_h"].isna() & due["latest_date"].isna(),
        "job",
        messages.NO_DUE_POINT(),
    )
    for limit, latest in (("until_h", "latest_h"), ("until_date", "latest_date")):
        missing = entries[limit].isna() & due[latest].notna()
        batch.refuse(standing & missing, limit, messages.LIMIT_NEEDED())

    batch.refuse(
        standing & (entries["until_h"] < due["now_h"]),
        "until_h",
        lambda row: messages.HOURS_PASSED(now_h=due["now_h"][row.Index]),
    )
    past = entries["until_date"] < pd.Timestamp(submission.today)
    batch.refuse(standing & past, "until_date", messages.DAY_PASSED())
