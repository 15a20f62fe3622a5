"""All arithmetic on a job's calendar interval.

Days are day numbers, so no clock or time zone is involved.
"""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from pmsapp.core.settings import DAYS_PER_MONTH
from pmsapp.reliability.arrays import Floats

_REPEAT_SHARE = 0.25


def mean_days(months: npt.ArrayLike) -> Floats:
    """Return the usual length of so many months, for a share of an interval or a forecast."""
    return np.asarray(months, dtype=np.float64) * DAYS_PER_MONTH


def add_months(day: npt.ArrayLike, months: npt.ArrayLike) -> Floats:
    """Return the same day of a later month, or that month's last day if it is shorter."""
    day, months = np.asarray(day, dtype=np.float64), np.asarray(months, dtype=np.float64)
    known = ~np.isnan(day + months)
    start = np.where(known, day, 0).astype("datetime64[D]")
    month = start.astype("datetime64[M]")
    target = month + np.where(known, months, 0).astype("timedelta64[M]")
    last = (target + 1).astype("datetime64[D]") - 1
    result = np.minimum(target.astype("datetime64[D]") + (start - month), last)
    return np.where(known, result.astype(np.float64), np.nan)


def next_anniversary(start: Floats, months: Floats, after: Floats) -> Floats:
    """Return the first day later than `after` that is a whole number of intervals from `start`."""
    passed = np.round((after - start) / mean_days(months))
    passed -= add_months(start, passed * months) > after
    return add_months(start, (passed + 1) * months)


def next_fixed_day(done: Sequence[float], months: float) -> float:
    """Return the next due day of a fixed-date job that was done on these days, in order.

    The first completion sets the anniversary. Each later one, early or late, meets one due date.
    A second entry for the same round meets none: it must not push a survey a whole year on.
    """
    periods = int((done[-1] - done[0]) / (28 * months)) + 3
    anniversaries = add_months(done[0], months * np.arange(periods))
    pending, last_counted = 1, done[0]
    for day in done[1:]:
        opens, due = anniversaries[pending - 1], anniversaries[pending]
        soon_after = day - last_counted <= _REPEAT_SHARE * (due - opens)
        if day <= opens or day == last_counted or (soon_after and day - opens < due - day):
            continue
        # Dates that passed with nothing done are not owed again.
        pending = max(pending + 1, int(np.searchsorted(anniversaries, day, side="right")))
        last_counted = day
    return float(anniversaries[pending])
