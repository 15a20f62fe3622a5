"""The office's review of failure reports. A report is open until its standing revision is closed.

So a correction after the review opens the report again. Open or closed, it is fitted.
"""

from datetime import date, timedelta

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import insert_frame
from pmsapp.core.db import utc_now
from pmsapp.logbook.kinds import Failure
from pmsapp.logbook.models import FailureReview

_RECENT = timedelta(days=30)
# It is stored and sent to ships, like a note that a reviewer typed.
_HISTORY_NOTE = "Imported as history."  # not shown


def is_closed() -> sa.ColumnElement[bool]:
    """A condition on `Failure`."""
    latest = (
        sa.select(FailureReview.closed)
        .where(FailureReview.failure_uuid == Failure.uuid)
        .order_by(FailureReview.recorded_at.desc(), FailureReview.id.desc())
        .limit(1)
    )
    return sa.func.coalesce(latest.scalar_subquery(), sa.false())


def review_failure(session: Session, uuid: str, note: str, author: str, *, closed: bool) -> None:
    """`uuid` is the revision that the reviewer saw."""
    # The latest counts, and the one before may be from a ship whose clock is ahead.
    last = sa.select(sa.func.max(FailureReview.recorded_at)).filter_by(failure_uuid=uuid)
    earlier = session.scalar(last)
    now = max(utc_now(), earlier + timedelta(microseconds=1)) if earlier else utc_now()
    session.add(
        FailureReview(
            failure_uuid=uuid,
            closed=closed,
            note=note.strip() or None,
            author=author,
            recorded_at=now,
        )
    )


def close_history(session: Session, imported: pd.DataFrame, author: str, today: date) -> None:
    """Close the old failures of an import, which nobody need review. A correction stays open."""
    history = (imported["date"] < pd.Timestamp(today - _RECENT)) & (imported["revision"] == 0)
    old = imported.loc[history, ["uuid"]]
    reviews = old.rename(columns={"uuid": "failure_uuid"}).assign(
        closed=True, note=_HISTORY_NOTE, author=author, recorded_at=utc_now()
    )
    insert_frame(session, FailureReview, reviews)


def reviews_of(session: Session, origin: str) -> list[FailureReview]:
    query = sa.select(FailureReview).join(Failure).where(Failure.origin == origin)
    return list(session.scalars(query.order_by(FailureReview.recorded_at, FailureReview.id)))
