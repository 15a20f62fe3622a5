"""The days that an export covers."""

from dataclasses import dataclass
from datetime import date

from pmsapp.core.errors import FieldError
from pmsapp.due.projection import end_of_months
from pmsapp.exports.schedule import messages
from pmsapp.i18n.message import sentences

USUAL_MONTHS = 12
MOST_YEARS = 5
"""One cycle of class surveys. Recent use says little of the years beyond."""


@dataclass(frozen=True)
class Period:
    start: date
    end: date
    """The last day in it."""
    furthest: date
    """The latest end that could be chosen."""
    cut: bool
    """An earlier start was asked for."""


def choose_period(
    today: date, start: date | None = None, end: date | None = None, months: int | None = None
) -> Period:
    """`months` are calendar months, of which the start's is the first. Past days are cut off."""
    furthest = end_of_months(today, 12 * MOST_YEARS + 1)
    too_far = messages.TOO_FAR(count=MOST_YEARS, furthest=furthest)
    start = start or today
    if end and months:
        raise FieldError("months", messages.END_AND_MONTHS())
    if start > furthest:
        raise FieldError("from", too_far)
    if end is None and months is None:
        end = min(end_of_months(max(start, today), USUAL_MONTHS), furthest)
    end = end or end_of_months(start, months or USUAL_MONTHS)
    if end > furthest:
        raise FieldError(
            "months" if months else "to", sentences(too_far, messages.WOULD_END(end=end))
        )
    if end < today:
        raise FieldError("to", messages.ALREADY_ENDED(end=end))
    if end < start:
        raise FieldError("to", messages.ENDS_BEFORE_START(end=end, start=start))
    return Period(max(start, today), end, furthest, cut=start < today)
