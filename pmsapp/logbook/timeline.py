"""Running hours against dates, for many machines at once."""

from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from pmsapp.reliability.arrays import Floats, Ints


class Points(NamedTuple):
    """NaN, and a `row` of -1, where the machine has no such point."""

    row: Ints
    day: Floats
    hours: Floats


class Timeline:
    """Points (engine, day, hours), given in that order. Days are day numbers."""

    def __init__(self, engine: Ints, day: Floats, hours: Floats) -> None:
        # One spare point at the end answers for row -1.
        self._engine = np.append(engine, -1)
        self._day = np.append(day, np.nan)
        self._hours = np.append(hours, np.nan)
        self._by_day = _keys(engine, day)
        self._by_hours = _keys(engine, hours)

    @property
    def points(self) -> dict[str, np.ndarray]:
        """As they were given."""
        return {"engine_id": self._engine[:-1], "day": self._day[:-1], "hours": self._hours[:-1]}

    def before(self, engine: Ints, day: Floats, *, inclusive: bool = False) -> Points:
        found = np.searchsorted(self._by_day, _keys(engine, day), "right" if inclusive else "left")
        return self._points(engine, found - 1)

    def after(self, engine: Ints, day: Floats) -> Points:
        return self._points(engine, np.searchsorted(self._by_day, _keys(engine, day), "right"))

    def first(self, engine: Ints) -> Points:
        return self.after(engine, np.full(len(engine), -np.inf))

    def last(self, engine: Ints) -> Points:
        return self.before(engine, np.full(len(engine), np.inf))

    def hours_on(self, engine: Ints, day: Floats) -> Floats:
        """Interpolated between points, and never extrapolated.

        After the last point the hours stay as they were: a forecast must not pass for a fact.
        Before the first they are unknown, unless that point is 0 h.
        """
        left, right = self.before(engine, day, inclusive=True), self.after(engine, day)
        between = left.hours + (right.hours - left.hours) * (day - left.day) / (
            right.day - left.day
        )
        hours = np.where(right.row < 0, left.hours, np.where(right.hours == 0, 0.0, between))
        return np.where(np.isnan(day), np.nan, hours.round(6))

    def day_at(self, engine: Ints, hours: Floats) -> Floats:
        """The day on which these hours were first reached; NaN outside the points."""
        found = np.searchsorted(self._by_hours, _keys(engine, hours), "left")
        left, right = self._points(engine, found - 1), self._points(engine, found)
        share = (hours - left.hours) / (right.hours - left.hours)
        between = np.floor(left.day + (right.day - left.day) * share + 1e-9)
        return np.where(right.hours == hours, right.day, between)

    def _points(self, engine: Ints, row: Ints) -> Points:
        row = np.where(self._engine[row] == engine, row, -1)
        return Points(row, self._day[row], self._hours[row])


def _keys(engine: Ints, value: Floats) -> npt.NDArray[np.complex128]:
    """Complex numbers sort by real part, then imaginary: an exact key of two columns."""
    keys = engine.astype(np.complex128)
    keys.imag = np.where(np.isnan(value), np.inf, value)
    return keys
