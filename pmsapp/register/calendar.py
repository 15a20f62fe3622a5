"""A job's calendar interval, in days or in months, with all its arithmetic and its wording.

Days are day numbers, so no clock or time zone is involved.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import numpy.typing as npt
import pandas as pd

from pmsapp.core.frames import Mask, floats
from pmsapp.core.rows import Row
from pmsapp.core.settings import DAYS_PER_MONTH
from pmsapp.i18n.message import NOTHING, Message, Plural, Text
from pmsapp.reliability.arrays import Floats

DAYS = Plural("interval.days", "{count} day", "{count} days")
WEEKS = Plural("interval.weeks", "{count} week", "{count} weeks")
MONTHS = Plural("interval.months", "{count} month", "{count} months")
HOURS = Text("interval.hours", "{hours:hours}")
HOURS_OR_CALENDAR = Text("interval.hours_or_calendar", "{hours:hours} or {calendar}")

DAYS_PER_WEEK = 7
MOST_DAYS = 3660
"""Ten years. A larger figure is most likely running hours in the wrong column."""
_SHORTEST_MONTH = 28
_REPEAT_SHARE = 0.25


class WithCalendar(Row):
    """The columns that hold a calendar interval. A job has one of the two at most."""

    interval_days: int | None
    interval_months: int | None

    @property
    def calendar(self) -> "CalendarInterval":
        return CalendarInterval.of(vars(self))


CALENDAR_COLUMNS = IN_DAYS, IN_MONTHS = tuple(WithCalendar.columns())
WHOLE_CALENDAR = dict.fromkeys(CALENDAR_COLUMNS, "Int64")
"""For `astype`, so that JSON has 7 and not 7.0."""


@dataclass(frozen=True, eq=False)
class CalendarInterval:
    """One job's interval, or a whole column of them. Where a job has none, figures are missing."""

    days: Floats
    months: Floats

    @classmethod
    def of(cls, jobs: pd.DataFrame | Mapping[str, Any]) -> Self:
        """Take it from a frame, from arrays or from one record."""
        return cls(floats(jobs[IN_DAYS]), floats(jobs[IN_MONTHS]))

    def __getitem__(self, places: int | np.ndarray) -> "CalendarInterval":
        return CalendarInterval(floats(self.days[places]), floats(self.months[places]))

    @property
    def given(self) -> Mask:
        return np.asarray(self.in_days | ~np.isnan(self.months))

    @property
    def in_days(self) -> Mask:
        return np.asarray(~np.isnan(self.days))

    @property
    def mean_days(self) -> Floats:
        """Its usual length, for a share of the interval, a comparison or a forecast."""
        return np.where(self.in_days, self.days, self.months * DAYS_PER_MONTH)

    def after(self, day: npt.ArrayLike, times: npt.ArrayLike = 1) -> Floats:
        """Return the day that is so many intervals later."""
        day, times = floats(day), floats(times)
        by_days = day + times * self.days
        if self.in_days.all():
            return floats(by_days)
        return np.where(self.in_days, by_days, _add_months(day, times * self.months))

    def days_of_notice(self, share: float) -> Floats:
        """Return how long before its date a job is due, if that is this share of the interval.

        A tenth of a week is less than a day, so an interval in days gets one day at least. A daily
        job gets none, or it would be due again as soon as it is done.
        """
        notice = share * self.mean_days
        return np.where(self.days > 1, np.maximum(notice.round(6), 1), notice)

    def keeps_dates(self, fixed_date: npt.ArrayLike) -> Mask:
        """Mark the jobs with dates of their own. A daily job has every date, fixed or not."""
        return np.asarray(np.asarray(fixed_date, dtype=bool) & (self.mean_days > 1))

    def next_fixed_date(self, start: Floats, after: Floats) -> Floats:
        """Return the first day later than `after` that is whole intervals from `start`."""
        passed = np.round((after - start) / self.mean_days)
        passed -= self.after(start, passed) > after
        return self.after(start, passed + 1)

    def due_after_each(self, done: Sequence[float]) -> list[float]:
        """For one fixed-date job that was done on these days, in order: its due day after each.

        The first completion sets its dates. Each later one, early or late, meets one due date.
        A second entry for the same date meets none: it must not push a survey a whole year on.
        """
        shortest = float(np.fmin(self.days, _SHORTEST_MONTH * self.months))
        periods = int((done[-1] - done[0]) / shortest) + 3
        fixed_dates = self.after(done[0], np.arange(periods)).tolist()
        pending, last_counted, due_days = 1, done[0], []
        for day in done:
            opens, due = fixed_dates[pending - 1], fixed_dates[pending]
            soon_after = day - last_counted <= _REPEAT_SHARE * (due - opens)
            repeat = day <= opens or day == last_counted or (soon_after and day - opens < due - day)
            if not repeat:
                # Dates that passed with nothing done are not owed again.
                pending, last_counted = max(pending + 1, bisect_right(fixed_dates, day)), day
            due_days.append(fixed_dates[pending])
        return due_days

    def wording(self, hours: float | None = None) -> Message:
        """For one job: such as "2 weeks", or with its hours "500 h or 2 weeks"."""
        if not self.given:
            return NOTHING if hours is None else HOURS(hours=hours)
        if not self.in_days:
            calendar = MONTHS(count=int(self.months))
        elif self.days % DAYS_PER_WEEK:
            calendar = DAYS(count=int(self.days))
        else:
            calendar = WEEKS(count=int(self.days) // DAYS_PER_WEEK)
        return calendar if hours is None else HOURS_OR_CALENDAR(hours=hours, calendar=calendar)


def _add_months(day: Floats, months: Floats) -> Floats:
    """Return the same day of a later month, or that month's last day if it is shorter."""
    known = ~np.isnan(day + months)
    start = np.where(known, day, 0).astype("datetime64[D]")
    month = start.astype("datetime64[M]")
    target = month + np.where(known, months, 0).astype("timedelta64[M]")
    last = (target + 1).astype("datetime64[D]") - 1
    result = np.minimum(target.astype("datetime64[D]") + (start - month), last)
    return np.where(known, result.astype(np.float64), np.nan)
