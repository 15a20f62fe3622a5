"""The rule on intervals longer than the maker's."""

from datetime import date

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.frames import rows, text
from pmsapp.fleet.models import Schedule
from pmsapp.fleet.schedules import KEY, load_schedules, put_in_force
from pmsapp.i18n import words
from pmsapp.logbook.submission import Submission
from pmsapp.register.queries import Register


def lengthening_faults(
    plan: pd.DataFrame, interval_h: "pd.Series[float]", reference: "pd.Series[str]"
) -> "pd.Series[str]":
    """Why each of these intervals may not be in force; missing where it may."""
    longer = interval_h > plan["maker_h"]
    beyond = text(
        [f"longer than the maker's {words.hours(h)}" for h in plan["maker_h"]], plan.index
    )
    rules = {
        "not allowed, as the job goes by the calendar alone": plan["maker_h"].isna(),
        ", which is barred for a critical part": longer & plan["critical"],
        ", which is barred in warranty": longer & plan["in_warranty"],
        " and than the job's max_interval_h": longer & (interval_h > plan["max_interval_h"]),
        ", which needs a reference to the maker's or class's agreement": longer & reference.isna(),
    }
    fault = text(np.select(list(rules.values()), list(rules), ""), plan.index)
    return (beyond.where(longer, "") + fault).where(fault.ne("") & interval_h.notna())


def barred_intervals(session: Session, register: Register, today: date) -> pd.DataFrame:
    """The schedules whose interval in force breaks the lengthening rule, with the `fault`."""
    plan = load_schedules(session, register, today).dropna(subset="in_force_h")
    plan["fault"] = lengthening_faults(plan, plan["in_force_h"], plan["reference"])
    return plan.dropna(subset="fault")


def revert_barred_intervals(
    session: Session, register: Register, submission: Submission
) -> list[str]:
    """Return to the maker's interval wherever the register no longer allows the one in force.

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
        f"{row.ship}, {row.engine}, {row.job}: the {words.hours(row.in_force_h)} in force is now "
        f"{row.fault}. The maker's interval is in force again."
        for row in rows(barred)
    ]
