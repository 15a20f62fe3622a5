"""Recurring jobs projected forward, at each machine's recent use."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import islice

import numpy as np
import numpy.typing as npt
import pandas as pd

from pmsapp.core.frames import DATE_DTYPE, dates, day_number, day_numbers, floats, ints
from pmsapp.core.rows import Frame, Row
from pmsapp.due.items import DueItem, Status
from pmsapp.fleet.snapshot import Fleet
from pmsapp.register.calendar import CalendarInterval
from pmsapp.reliability.arrays import Floats, Ints

_Flags = npt.NDArray[np.bool_]
_ITEM = ["component_id", "job_id"]
_SUMMED = ["ship", "engine_id", "engine", "job_id", "job", "position", "labour_h"]


class Occurrence(Row):
    """One time that a due item will be done."""

    date: date
    """An overdue job is taken as done today, and a postponed one at its limit."""
    turn: int
    """1 for the next time. Each later one supposes that the one before is done on its date."""
    due_h: float | None
    """On the machine's total. After the next time, it is missing if the use is unknown."""
    forecast: bool
    """The date rests on the machine's use."""


class MonthlyWork(Row):
    """One job on one machine in one month."""

    month: date
    """Its first day."""
    ship: str
    engine_id: int
    engine: str
    job_id: int
    job: str
    date: date
    """When it is first done in the month."""
    times: int
    """How often it is done, on the position that needs it most often."""
    places: int
    """On how many positions."""
    labour_h: float | None
    """For all its positions and times."""


def occurrences(
    fleet: Fleet, items: Frame[DueItem], until: date, *, most_turns: int | None = None
) -> Frame[Occurrence]:
    """Return each time up to `until` that these items will be done, under the item's index.

    No job recurs more than daily, or after it is retired. Items without a due date are left out.
    """
    first = _first_day(items, day_number(fleet.today))
    end = np.fmin(day_number(until), _retired_day(fleet, items) - 1)
    items, first, end = items[first <= end], first[first <= end], end[first <= end]
    repeats = list(islice(_repeats(fleet, items, first, end), most_turns))
    row, day, due_h, forecast = map(np.concatenate, zip(*repeats, strict=True))
    turn = np.repeat(np.arange(len(repeats)) + 1, [len(each[0]) for each in repeats])
    found = pd.DataFrame(
        {"date": dates(day), "turn": turn, "due_h": due_h.round(6), "forecast": forecast},
        index=items.index[row],
    )
    return Occurrence.frame(found.iloc[np.argsort(row, kind="stable")])


def _repeats(
    fleet: Fleet, items: pd.DataFrame, first: Floats, end: Floats
) -> Iterator[tuple[Ints, Floats, Floats, _Flags]]:
    """Yield the rows that occur once more: the day, the due hours and whether it is a forecast.

    This goes step by step, since the hours may come first one time and the calendar the next.
    """
    use, interval_h = floats(items["use_h_per_day"]), floats(items["current_h"])
    step_days = np.maximum(interval_h / np.where(use > 0, use, np.nan), 1)
    step_h = np.maximum(interval_h, np.round(use))
    calendar = _Calendar(fleet, items, first, by_hours=~np.isnan(step_days))
    first_h, forecast = _first_hours(items, first)
    row, day, due_h = np.arange(len(items)), first, floats(items["due_h"])
    # It keeps the fraction of a day, which would otherwise be lost at every step.
    moment, done_h = first, first_h
    while True:
        yield row, day, due_h, forecast
        stated, reached = calendar.next_day(row, day), moment + step_days[row]
        moment = np.fmin(stated, reached)
        day, due_h = np.floor(moment + 1e-9), done_h + interval_h[row]
        forecast = day != stated
        by_then = first_h[row] + np.round(use[row] * (day - first[row]))
        done_h = np.where(forecast, done_h + step_h[row], by_then)
        if not (more := day <= end[row]).any():
            return
        row, day, due_h, forecast = row[more], day[more], due_h[more], forecast[more]
        moment, done_h = moment[more], done_h[more]


def monthly_work(fleet: Fleet, items: Frame[DueItem], months: int) -> Frame[MonthlyWork]:
    """Return the work of so many months, from this one on."""
    found = occurrences(fleet, items, end_of_months(fleet.today, months)).join(items[_SUMMED])
    found["month"] = found["date"].to_numpy().astype("datetime64[M]").astype(DATE_DTYPE)
    job = ["month", "ship", "engine_id", "engine", "job_id", "job"]
    places = found.groupby([*job, "position"], as_index=False).agg(
        date=("date", "min"), times=("date", "size"), each_h=("labour_h", "first")
    )
    work = places.groupby(job, as_index=False).agg(
        date=("date", "min"),
        times=("times", "max"),
        done=("times", "sum"),
        places=("position", "size"),
        each_h=("each_h", "first"),
    )
    return MonthlyWork.frame(work.assign(labour_h=work["done"] * work["each_h"]))


def end_of_months(day: date, months: int) -> date:
    """Return the last day of so many calendar months, of which this day's is the first."""
    return (pd.Timestamp(day.replace(day=1)) + pd.DateOffset(months=months, days=-1)).date()


def without_date(items: Frame[DueItem]) -> "pd.Series[bool]":
    """Mark the items that `occurrences` cannot place."""
    return items["due_date"].isna() & ~items["status"].isin([Status.OVERDUE, Status.DUE])


def _limit_day(items: pd.DataFrame) -> Floats:
    """Return when a postponement's hours will be reached."""
    use = items["use_h_per_day"].where(items["use_h_per_day"] > 0)
    return floats(items["now_day"] + np.floor((items["until_h"] - items["now_h"]) / use))


def _first_day(items: pd.DataFrame, today: float) -> Floats:
    due = day_numbers(items["due_date"])
    limit = np.fmin(_limit_day(items), day_numbers(items["until_date"]))
    day = np.where(items["status"] == Status.POSTPONED, np.fmax(limit, due), due)
    return np.where(without_date(items), np.nan, np.fmax(day, today))


def _first_hours(items: pd.DataFrame, first: Floats) -> tuple[Floats, _Flags]:
    """Return the machine's hours when the job is next done, and whether they decide the day."""
    status = items["status"].to_numpy()
    at_limit = (status == Status.POSTPONED) & (first == _limit_day(items))
    when_due = (first == floats(items["forecast_day"])) & (floats(items["remaining_h"]) >= 0)
    days = np.maximum(first - floats(items["now_day"]), 0)
    by_then = np.round(floats(items["now_h"]) + floats(items["use_h_per_day"]) * days)
    hours = np.select([at_limit, when_due], [items["until_h"], items["due_h"]], by_then)
    probably = items["forecast_passed"].to_numpy(dtype=bool) & (status != Status.POSTPONED)
    stated = (first == floats(items["calendar_day"])) | (first == day_numbers(items["until_date"]))
    return hours, (at_limit | when_due | probably) & ~stated & (status != Status.OVERDUE)


def _retired_day(fleet: Fleet, items: pd.DataFrame) -> Floats:
    register = fleet.register
    owners = {"engine": register.engines, "component": register.components, "job": register.jobs}
    days = [day_numbers(of["retired"].reindex(items[f"{name}_id"])) for name, of in owners.items()]
    return np.asarray(np.fmin.reduce(days))


class _Calendar:
    """When the items fall due by the calendar, as they are done time after time."""

    def __init__(self, fleet: Fleet, items: pd.DataFrame, first: Floats, by_hours: _Flags) -> None:
        self._intervals = CalendarInterval.of(items)
        self._fixed = self._intervals.keeps_dates(items["fixed_date"])
        places = items[_ITEM].assign(row=np.arange(len(items)))[self._fixed]
        done = places.merge(fleet.events.jobs[[*_ITEM, "day"]]).sort_values("day")
        firsts = done.groupby("row")["day"].min().reindex(range(len(items)))
        self._anniversary = np.where(firsts.isna(), first, floats(firsts))
        # Hours can bring a job before its fixed date. Whether that meets it depends on its past.
        self._early = self._fixed & by_hours
        self._days: dict[int, list[float]] = defaultdict(list)
        for row, day in done.loc[self._early[ints(done["row"])], ["row", "day"]].to_numpy():
            self._days[int(row)].append(day)

    def next_day(self, row: Ints, done: Floats) -> Floats:
        """A fixed-date job returns to its own dates, however late it is done: from 31 January it
        is due on 28 February, and then on 31 March. Any other counts from the day it is done.
        """
        intervals = self._intervals[row]
        start = np.where(self._fixed[row], self._anniversary[row], done)
        due = intervals.next_fixed_date(start, after=done)
        for place in np.flatnonzero(self._early[row]).tolist():
            (days := self._days[row[place]]).append(done[place])
            due[place] = max(intervals[place].due_after_each(sorted(days))[-1], done[place] + 1)
        return due
