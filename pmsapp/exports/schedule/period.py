"""The days that an export covers."""

from dataclasses import dataclass
from datetime import date

from pmsapp.core.errors import FieldError
from pmsapp.due.projection import end_of_months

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
    too_far = f"A schedule reaches at most {MOST_YEARS} years ahead, to {furthest}."
    start = start or today
    if end and months:
        raise FieldError("months", "Give the last day or the number of months, not both.")
    if start > furthest:
        raise FieldError("from", too_far)
    if end is None and months is None:
        end = min(end_of_months(max(start, today), USUAL_MONTHS), furthest)
    end = end or end_of_months(start, months or USUAL_MONTHS)
    if end > furthest:
        raise FieldError("months" if months else "to", f"{too_far} This one would end on {end}.")
    if end < today:
        raise FieldError("to", f"The period ended on {end}. Work already done is in the logbook.")
    if end < start:
        raise FieldError("to", f"The period would end on {end}, before its start on {start}.")
    return Period(max(start, today), end, furthest, cut=start < today)
