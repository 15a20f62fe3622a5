"""The rule on intervals longer than the maker's."""

from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.advice import messages
from pmsapp.core.frames import message_column, records, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.models import Schedule
from pmsapp.fleet.schedules import KEY, load_schedules, put_in_force
from pmsapp.i18n.message import Message
from pmsapp.logbook.submission import Submission
from pmsapp.register.queries import Register


class BarredInterval(Row):
    """A current interval that the rule does not allow."""

    engine_id: int
    job_id: int
    ship: str
    engine: str
    job: str
    in_force_h: float
    fault: Message
    """A whole sentence, which names the interval."""


def lengthening_faults(
    plan: pd.DataFrame, interval_h: "pd.Series[float]", reference: "pd.Series[str]"
) -> "pd.Series[Any]":
    """Return a message on why each of these intervals is not allowed. It is missing if it is."""
    maker_h, longest_h = plan["maker_h"], plan["max_interval_h"]
    longer = interval_h > maker_h
    rules = {
        messages.CALENDAR_ONLY: maker_h.isna() & interval_h.notna(),
        messages.LONGER_BUT_CRITICAL: longer & plan["critical"],
        messages.LONGER_IN_WARRANTY: longer & plan["in_warranty"],
        messages.LONGER_THAN_LIMIT: longer & (interval_h > longest_h),
        messages.LONGER_WITHOUT_REFERENCE: longer & reference.isna(),
    }
    hours = pd.DataFrame({"interval_h": interval_h, "maker_h": maker_h, "longest_h": longest_h})
    faults = np.full(len(plan), None)
    # Backwards, so that the first rule that is broken is the one that is named.
    for fault, broken in reversed(rules.items()):
        if (mask := np.asarray(broken, dtype=bool)).any():
            faults[mask] = message_column(fault(**values) for values in records(hours[mask]))
    return pd.Series(faults, plan.index, dtype=object)


def barred_intervals(session: Session, register: Register, today: date) -> Frame[BarredInterval]:
    plan = load_schedules(session, register, today).dropna(subset="in_force_h")
    plan["fault"] = lengthening_faults(plan, plan["in_force_h"], plan["reference"])
    return BarredInterval.frame(plan.dropna(subset="fault"))


def revert_barred_intervals(
    session: Session, register: Register, submission: Submission
) -> list[Message]:
    """Return to the maker's interval wherever the register no longer allows the current one.

    A part may have become critical, or the maker may have shortened an interval.
    """
    if not session.scalar(sa.select(sa.exists().where(Schedule.in_force_h.is_not(None)))):
        return []
    barred = barred_intervals(session, register, submission.today)
    changes = barred[KEY].assign(
        before_h=barred["in_force_h"], after_h=np.nan, reference=None, cause="rule"
    )
    put_in_force(session, changes, submission.author)
    return [
        messages.REVERTED(ship=row.ship, engine=row.engine, job=row.job, fault=row.fault)
        for row in rows(barred)
    ]
