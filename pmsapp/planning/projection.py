"""Recurring jobs projected forward, at each engine's recent use."""

from datetime import date

import numpy as np
import numpy.typing as npt
import pandas as pd

from pmsapp.frames import DATE_DTYPE, dates, day_number, day_numbers, floats, look_up
from pmsapp.planning.calendar import add_months
from pmsapp.planning.due import Status
from pmsapp.planning.fleet import Fleet
from pmsapp.reliability.arrays import Floats
from pmsapp.settings import DAYS_PER_MONTH

_ITEM = ["component_id", "job_id"]
_SUMMED = ["ship", "engine_id", "engine", "job_id", "job", "position", "labour_h"]


def occurrences(
    fleet: Fleet, items: pd.DataFrame, until: date, *, most_turns: int | None = None
) -> pd.DataFrame:
    """Each time up to `until` that these due items will be done, under the item's index.

    date       an overdue job is taken as done today, and a postponed one at its limit
    turn       1 for the next time; each later one supposes the one before done on its date
    due_h      on the engine's total; missing for a later turn if the engine's use is unknown
    forecast   the date rests on the engine's use

    No job recurs more than daily, or after it is retired. Items without a due date are left out.
    """
    first = _first_day(items, day_number(fleet.today))
    end = np.fmin(day_number(until), _retired_day(fleet, items) - 1)
    items, first, end = items[first <= end], first[first <= end], end[first <= end]
    use, months = floats(items["use_h_per_day"]), floats(items["interval_months"])
    interval_h = floats(items["current_h"])
    by_hours = np.maximum(interval_h / np.where(use > 0, use, np.nan), 1)
    by_calendar = ~np.isnan(months) & ~(by_hours < months * DAYS_PER_MONTH)
    # One more than enough for the shortest months; what falls beyond `until` is cut off below.
    period = np.where(by_calendar, 28 * months, by_hours)
    counts = 1 + np.nan_to_num((end + 1 - first) // period + by_calendar).astype(np.int64)
    counts = counts.clip(1, most_turns)
    row = np.repeat(np.arange(len(items)), counts)
    turn = np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    anchor, passed = _anchor(fleet, items, first)
    later = np.where(
        by_calendar[row],
        add_months(anchor[row], (passed[row] + turn) * months[row]),
        np.floor(first[row] + turn * by_hours[row] + 1e-9),
    )
    day = np.where(turn == 0, first[row], later)
    first_h, forecast = _first_hours(items, first)
    step_h = np.maximum(interval_h, np.round(use))
    done_h = np.where(
        by_calendar[row],
        first_h[row] + np.round(use[row] * (day - first[row])),
        first_h[row] + step_h[row] * turn,
    )
    found = pd.DataFrame(
        {
            "date": dates(day),
            "turn": turn + 1,
            "due_h": np.where(
                turn == 0, floats(items["due_h"])[row], np.roll(done_h, 1) + interval_h[row]
            ).round(6),
            "forecast": forecast[row] | ((turn > 0) & ~by_calendar[row]),
        },
        index=items.index[row],
    )
    return found[day <= end[row]]


def monthly_work(fleet: Fleet, items: pd.DataFrame, months: int) -> pd.DataFrame:
    """Each job on each engine by `month`, from this one on.

    times      how often it is done in the month, on the position that needs it most often
    labour_h   the man-hours for all its positions and times
    """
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
    return work.assign(labour_h=work["done"] * work["each_h"])


def end_of_months(day: date, months: int) -> date:
    """The last day of so many calendar months, of which this day's is the first."""
    return (pd.Timestamp(day.replace(day=1)) + pd.DateOffset(months=months, days=-1)).date()


def without_date(items: pd.DataFrame) -> "pd.Series[bool]":
    """The items that `occurrences` cannot place."""
    return items["due_date"].isna() & ~items["status"].isin([Status.OVERDUE, Status.DUE])


def _limit_day(items: pd.DataFrame) -> Floats:
    """When a postponement's hours will be reached."""
    use = items["use_h_per_day"].where(items["use_h_per_day"] > 0)
    return floats(items["now_day"] + np.floor((items["until_h"] - items["now_h"]) / use))


def _first_day(items: pd.DataFrame, today: float) -> Floats:
    due = day_numbers(items["due_date"])
    limit = np.fmin(_limit_day(items), day_numbers(items["until_date"]))
    day = np.where(items["status"] == Status.POSTPONED, np.fmax(limit, due), due)
    return np.where(without_date(items), np.nan, np.fmax(day, today))


def _first_hours(items: pd.DataFrame, first: Floats) -> tuple[Floats, npt.NDArray[np.bool_]]:
    """The engine's hours when the job is next done, and whether they decide the day."""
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


def _anchor(fleet: Fleet, items: pd.DataFrame, first: Floats) -> tuple[Floats, Floats]:
    """The day from which the months count, and the intervals gone from there to the `first`.

    A fixed-date job returns to its own dates, however late it is done: from 31 January it is due
    on 28 February, and then on 31 March.
    """
    months = floats(items["interval_months"])
    fixed = items["fixed_date"].to_numpy(dtype=bool) & (floats(items["calendar_day"]) <= first)
    firsts = fleet.events.jobs.groupby(_ITEM, as_index=False)[["day"]].min()
    anniversary = look_up(items, firsts, _ITEM)["day"].fillna(items["calendar_day"])
    anchor = np.where(fixed, floats(anniversary), first)
    passed = np.round((first - anchor) / (months * DAYS_PER_MONTH))
    return anchor, passed - (add_months(anchor, passed * months) > first)
