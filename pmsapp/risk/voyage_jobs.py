"""Jobs and the coming passage: those that fall due on it, and those worth doing before it.

`items` is the fleet's due list.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import dates, day_number, day_numbers, floats, message_column, rows, text
from pmsapp.core.rows import Frame, Row
from pmsapp.due.items import Status
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.register.calendar import CalendarInterval
from pmsapp.register.links import matching_components
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.passages_ahead import chance
from pmsapp.risk import messages
from pmsapp.risk.voyage import Voyage
from pmsapp.risk.voyage_start import unreported_h

_NAMES = ["ship_id", "ship", "engine", "part_id", "part", "job", "critical", "class_item"]
_WORTH_OF_BEST = 0.5
"""A position joins a job's line if it gains at least this share of what the best one does."""
_ROUNDING = 1e-12


class _JobLine(Row):
    ship_id: int
    ship: str
    engine_id: int
    engine: str
    job_id: int
    job: str
    part: str
    critical: bool
    class_item: bool
    positions: list[int]
    labour_h: float | None
    """For all the positions."""


class DueOnPassage(_JobLine):
    """A job that falls due by arrival. A postponed one counts from its postponement's limit."""

    status: Status
    before_sailing: bool
    after_h: float
    """Hours into the passage; 0 if it is due before the ship sails."""
    date: date
    due_by: str
    """'hours', 'calendar' or 'wear'."""
    times: int
    """How often it falls due, if it is done at once each time."""


class JobInPort(_JobLine):
    """A renewing job that would lower the ship's chance of a stop."""

    rank: int
    p_stop_before: float
    p_stop_after: float
    """With this job alone done on its positions."""
    p_stop_together: float
    """With it and all those ranked above it. A part that is renewed twice counts once."""
    reduction: float
    reduction_per_labour_h: float | None
    note: Message


def due_on_passage(fleet: Fleet, voyage: Voyage, items: pd.DataFrame) -> Frame[DueOnPassage]:
    """Return the soonest first."""
    items = items[items["engine_id"].isin(voyage.engines.index)]
    items = items.join(voyage.ships[["passage_h", "arrival_day"]], on="ship_id")
    items = items.join(voyage.engines["run_share"], on="engine_id")
    by_hours, by_calendar = _hours_into_passage(fleet, items)
    today = day_number(fleet.today)
    # A date has no hour, so the whole day of arrival counts.
    on_a_day = by_calendar <= (items["arrival_day"] - today) * HOURS_PER_DAY
    after_h = np.fmin(by_hours, by_calendar)
    step_h = np.fmin(
        items["current_h"] / items["run_share"],
        CalendarInterval.of(items).mean_days * HOURS_PER_DAY,
    )
    causes = [after_h == by_hours, after_h == (items["wear_day"] - today) * HOURS_PER_DAY]
    items = items.assign(
        after_h=np.clip(after_h, 0, items["passage_h"]),
        due_by=text(np.select(causes, ["hours", "wear"], "calendar"), items.index),
    )
    items["times"] = 1 + ((items["passage_h"] - items["after_h"]) // step_h).fillna(0)
    items = items[(by_hours <= items["passage_h"]) | on_a_day]
    items = items.assign(before_sailing=items["after_h"] == 0).sort_values("after_h", kind="stable")
    lines = _lines(items, [*KEY, "before_sailing", "status"], ["after_h", "due_by", "times"])
    lines["date"] = dates(today + np.floor(lines["after_h"] / HOURS_PER_DAY))
    lines = lines.astype({"times": int}).sort_values(["ship", "after_h", *KEY], ignore_index=True)
    return DueOnPassage.frame(lines)


def undated_jobs(voyage: Voyage, items: pd.DataFrame) -> int:
    """How many jobs may fall due unseen, since nobody knows when they were last done."""
    unknown = items["engine_id"].isin(voyage.engines.index) & (items["status"] == Status.UNKNOWN)
    return len(items.loc[unknown, KEY].drop_duplicates())


def jobs_in_port(fleet: Fleet, voyage: Voyage, items: pd.DataFrame, most: int) -> Frame[JobInPort]:
    """Return for each ship the jobs that gain most."""
    places = items.loc[items["engine_id"].isin(voyage.engines.index)]
    places = places[[*KEY, *_NAMES, "component_id", "position", "labour_h"]]
    renewed = _worth_renewing(fleet, voyage, places)
    places = places.merge(renewed[["job_id", "component_id"]].drop_duplicates())
    # Several positions of a job may renew one and the same component.
    renewed = renewed.drop_duplicates(["job_id", "other_component_id"])
    effects = renewed.groupby(KEY).agg(
        gain=("gain", "sum"), age_unknown=("age_unknown", "any"), unproven=("unproven", "any")
    )
    jobs = _lines(places, KEY, []).join(effects, on=KEY)
    jobs = jobs[jobs["gain"] > _ROUNDING].assign(order=-jobs["gain"].round(12))
    jobs = jobs.sort_values(["ship", "order", "labour_h", *KEY]).groupby("ship_id").head(most)
    jobs["rank"] = jobs.groupby("ship_id").cumcount() + 1
    first = renewed.merge(jobs[[*KEY, "rank"]]).sort_values("rank")
    added = first.drop_duplicates("other_component_id").groupby(KEY)["gain"].sum()
    jobs["added"] = jobs.join(added.rename("added"), on=KEY)["added"].fillna(0.0)
    hazard = floats(jobs["ship_id"].map(voyage.ships["hazard"]))

    def chance_less(gain: "pd.Series[float]") -> Floats:
        return chance(np.maximum(hazard - floats(gain), 0))

    jobs = jobs.assign(
        p_stop_before=chance(hazard),
        p_stop_after=chance_less(jobs["gain"]),
        p_stop_together=chance_less(jobs.groupby("ship_id")["added"].cumsum()),
    )
    jobs["reduction"] = jobs["p_stop_before"] - jobs["p_stop_after"]
    jobs["reduction_per_labour_h"] = jobs["reduction"] / jobs["labour_h"].where(lambda h: h > 0)
    jobs["note"] = message_column(sentences(*_remarks(job)) for job in rows(jobs))
    return JobInPort.frame(jobs)


def _hours_into_passage(
    fleet: Fleet, items: pd.DataFrame
) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    """When each job's hours are reached, and when its date is, by the calendar or by wear."""
    now_h = items["now_h"] + unreported_h(fleet, items, items["since_day"])

    def at_hours(total_h: "pd.Series[float]") -> "pd.Series[float]":
        left_h = (total_h - now_h).round(6)
        return (left_h / items["run_share"]).mask(left_h <= 0, 0.0)

    def on_day(day: "pd.Series[float]") -> "pd.Series[float]":
        return (day - day_number(fleet.today)) * HOURS_PER_DAY

    by_hours = at_hours(items["due_h"])
    by_calendar = on_day(items[["calendar_day", "wear_day"]].min(axis="columns"))
    until_h = at_hours(items["until_h"])
    until_day = on_day(pd.Series(day_numbers(items["until_date"]), index=items.index))
    # A postponement that ends before the job is due does not bring it forward.
    later = np.fmin(until_h, until_day) > np.fmin(by_hours, by_calendar)
    postponed = (items["status"] == Status.POSTPONED) & later
    return by_hours.mask(postponed, until_h), by_calendar.mask(postponed, until_day)


def _worth_renewing(fleet: Fleet, voyage: Voyage, places: pd.DataFrame) -> pd.DataFrame:
    """Each job's best positions, once for every `other_component_id` that it renews there."""
    parts = voyage.components
    gain = (parts["hazard"] - parts["new_hazard"]).fillna(0.0)
    effects = pd.DataFrame(
        {
            "gain": gain,
            "age_unknown": parts["at_usual_rate"],
            "unproven": (gain > 0) & ~parts["wears_out"],
        }
    )
    register = fleet.register.of_ships(voyage.ships.index)
    renewed = places[[*KEY, "component_id"]].merge(
        matching_components(register, fleet.parts_renewed)
    )
    renewed = renewed.join(effects, on="other_component_id", how="inner")
    here = renewed.groupby(["job_id", "component_id"])["gain"].transform("sum")
    best = here.groupby([renewed[name] for name in KEY]).transform("max")
    return renewed[(here > _ROUNDING) & (here >= _WORTH_OF_BEST * best)]


def _lines(items: pd.DataFrame, key: list[str], kept: list[str]) -> pd.DataFrame:
    """The first item of each `key`, with the `positions` and the man-hours of them all."""
    lines = items.drop_duplicates(key)[[*key, *_NAMES, "labour_h", *kept]].reset_index(drop=True)
    positions: list[list[int]] = [[] for _ in range(len(lines))]
    for line, place in zip(items.groupby(key, sort=False).ngroup(), items["position"], strict=True):
        positions[line].append(place)
    return lines.assign(
        positions=pd.Series(map(sorted, positions), dtype=object),
        labour_h=lines["labour_h"] * [len(each) for each in positions],
    )


def _remarks(job: Any) -> Iterator[Message]:
    if job.added <= _ROUNDING:
        yield messages.GAINS_NOTHING()
    if job.age_unknown:
        yield messages.GAIN_IS_AVERAGE()
    if job.unproven:
        yield messages.WEAR_OUT_UNPROVEN()
    if pd.isna(job.labour_h):
        yield messages.NO_LABOUR()
