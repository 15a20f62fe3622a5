"""The office's review of failure reports. A report is open until its standing revision is closed.

So a correction after the review opens the report again. Open or closed, it is fitted.
"""

from datetime import timedelta

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.db import utc_now
from pmsapp.logbook.kinds import Failure
from pmsapp.logbook.models import FailureReview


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


def reviews_of(session: Session, origin: str) -> list[FailureReview]:
    query = sa.select(FailureReview).join(Failure).where(Failure.origin == origin)
    return list(session.scalars(query.order_by(FailureReview.recorded_at, FailureReview.id)))
