"""Recurring jobs projected forward, at each engine's recent use."""

from datetime import date

import numpy as np
import pandas as pd

from pmsapp.frames import DATE_DTYPE, dates, day_number, day_numbers, floats
from pmsapp.planning.calendar import add_months
from pmsapp.planning.due import Status
from pmsapp.reliability.arrays import Floats
from pmsapp.settings import DAYS_PER_MONTH

_PROJECTED = [
    *("ship", "engine_id", "engine", "job_id", "job", "position", "labour_h", "status", "due_date"),
    *("current_h", "interval_months", "fixed_date", "calendar_day", "until_h", "until_date"),
    *("now_h", "now_day", "use_h_per_day"),
]


def occurrences(items: pd.DataFrame, today: date, until: date) -> pd.DataFrame:
    """The due items, once for each `date` up to `until` on which they will be done.

    An overdue job is taken as done today and a postponed one at its limit. No job recurs more
    than daily. Items without a due date are left out.
    """
    start, end = day_number(today), day_number(until)
    items = items.assign(first_day=_first_day(items, start))
    items = items[items["first_day"] <= end]
    use, months = floats(items["use_h_per_day"]), floats(items["interval_months"])
    by_hours = np.maximum(floats(items["current_h"]) / np.where(use > 0, use, np.nan), 1)
    by_calendar = ~np.isnan(months) & ~(by_hours < months * DAYS_PER_MONTH)
    # One more than enough for the shortest months; what falls beyond `until` is cut off below.
    period = np.where(by_calendar, 28 * months, by_hours)
    first = floats(items["first_day"])
    counts = 1 + np.nan_to_num((end + 1 - first) // period + by_calendar).astype(np.int64)
    row = np.repeat(np.arange(len(items)), counts)
    turn = np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    anchor = _anchor(items, first)
    later = np.where(
        by_calendar[row],
        add_months(anchor[row], turn * months[row]),
        np.floor(first[row] + turn * by_hours[row] + 1e-9),
    )
    day = np.where(turn == 0, first[row], later)
    kept = (day <= end) & ((turn == 0) | (day > first[row]))
    return items.take(row[kept]).assign(date=dates(day[kept])).reset_index(drop=True)


def monthly_work(items: pd.DataFrame, today: date, months: int) -> pd.DataFrame:
    """Each job on each engine by `month`, from this one on.

    times      how often it is done in the month, on the position that needs it most often
    labour_h   the man-hours for all its positions and times
    """
    until = (pd.Timestamp(today.replace(day=1)) + pd.DateOffset(months=months, days=-1)).date()
    found = occurrences(items[_PROJECTED], today, until)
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
    return work.assign(labour_h=work["done"] * work["each_h"])


def without_date(items: pd.DataFrame) -> "pd.Series[bool]":
    """The items that `occurrences` cannot place."""
    return items["due_date"].isna() & ~items["status"].isin([Status.OVERDUE, Status.DUE])


def _first_day(items: pd.DataFrame, today: float) -> Floats:
    due = day_numbers(items["due_date"])
    use = items["use_h_per_day"].where(items["use_h_per_day"] > 0)
    by_hours = items["now_day"] + np.floor((items["until_h"] - items["now_h"]) / use)
    limit = np.fmin(floats(by_hours), day_numbers(items["until_date"]))
    day = np.where(items["status"] == Status.POSTPONED, np.fmax(limit, due), due)
    return np.where(without_date(items), np.nan, np.fmax(day, today))


def _anchor(items: pd.DataFrame, first: Floats) -> Floats:
    """A fixed-date job returns to its own dates, however late it is done."""
    anchor, months = floats(items["calendar_day"]), floats(items["interval_months"])
    fixed = items["fixed_date"].to_numpy(dtype=bool) & (anchor <= first)
    missed = np.floor((first - anchor) / (months * DAYS_PER_MONTH))
    return np.where(fixed, add_months(anchor, missed * months), first)
