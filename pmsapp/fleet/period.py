"""The days that a record covers."""

from dataclasses import dataclass
from datetime import date, timedelta

from pmsapp.core.errors import PmsError
from pmsapp.core.fields import EARLIEST_DATE

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Period:
    """Both days belong to it."""

    first: date
    last: date

    @property
    def year(self) -> int | None:
        """If it is one whole calendar year."""
        year = self.first.year
        return year if (self.first, self.last) == (date(year, 1, 1), date(year, 12, 31)) else None


def past_period(
    today: date, year: int | None = None, first: date | None = None, last: date | None = None
) -> Period:
    """Twelve months, unless both ends are given. It ends today at the latest."""
    if year is not None:
        if first or last:
            raise PmsError("Give a year or dates, not both.")
        if not EARLIEST_DATE.year <= year <= today.year:
            raise PmsError(f"Give a year from {EARLIEST_DATE.year} to {today.year}, not {year}.")
        first = date(year, 1, 1)
    if min(first or today, last or today) < EARLIEST_DATE:
        raise PmsError(f"The logbook has no dates before {EARLIEST_DATE}. Check the year.")
    if first and first > today:
        raise PmsError(f"The period begins on {first}, which is still to come.")
    if first and last and first > last:
        raise PmsError(f"The period ends on {last}, before it begins on {first}.")
    last = min(last or (_years_on(first, 1) - _DAY if first else today), today)
    return Period(first or _years_on(last + _DAY, -1), last)


def _years_on(day: date, years: int) -> date:
    """29 February goes to 1 March."""
    return date(day.year + years, day.month, 1) + (day.day - 1) * _DAY
