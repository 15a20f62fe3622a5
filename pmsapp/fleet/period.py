"""The days that a record covers."""

from dataclasses import dataclass
from datetime import date, timedelta

from pmsapp.core.errors import PmsError
from pmsapp.core.fields import EARLIEST_DATE
from pmsapp.i18n.message import Text

YEAR_AND_DATES = Text("period.year_and_dates", "Give a year or dates, not both.")
YEAR_OUT_OF_RANGE = Text(
    "period.year_out_of_range",
    "Give a year from {earliest:plain} to {latest:plain}, not {year:plain}.",
)
TOO_EARLY = Text("period.too_early", "The logbook has no dates before {earliest}. Check the year.")
IN_FUTURE = Text("period.in_future", "The period begins on {first}, which is in the future.")
ENDS_FIRST = Text("period.ends_first", "The period ends on {last}, before it begins on {first}.")

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Period:
    """Both days belong to it."""

    first: date
    last: date

    @property
    def year(self) -> int | None:
        """The year, if the period is one whole calendar year."""
        year = self.first.year
        return year if (self.first, self.last) == (date(year, 1, 1), date(year, 12, 31)) else None


def past_period(
    today: date, year: int | None = None, first: date | None = None, last: date | None = None
) -> Period:
    """Return twelve months, unless both ends are given. It ends today at the latest."""
    if year is not None:
        if first or last:
            raise PmsError(YEAR_AND_DATES())
        if not EARLIEST_DATE.year <= year <= today.year:
            raise PmsError(
                YEAR_OUT_OF_RANGE(earliest=EARLIEST_DATE.year, latest=today.year, year=year)
            )
        first = date(year, 1, 1)
    if min(first or today, last or today) < EARLIEST_DATE:
        raise PmsError(TOO_EARLY(earliest=EARLIEST_DATE))
    if first and first > today:
        raise PmsError(IN_FUTURE(first=first))
    if first and last and first > last:
        raise PmsError(ENDS_FIRST(first=first, last=last))
    last = min(last or (_years_on(first, 1) - _DAY if first else today), today)
    return Period(first or _years_on(last + _DAY, -1), last)


def _years_on(day: date, years: int) -> date:
    """29 February goes to 1 March."""
    return date(day.year + years, day.month, 1) + (day.day - 1) * _DAY
