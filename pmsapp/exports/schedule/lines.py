"""The lines of a plan: each time that a job is to be done, with its cylinders together."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record, dates, look_up, records
from pmsapp.due.items import Status
from pmsapp.due.projection import occurrences, without_date
from pmsapp.exports.schedule.period import Period
from pmsapp.exports.schedule.uids import Uids
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words

MOST_LINES = 100_000
PROJECTED = "projected"
"""The status of every turn after the next."""

_ITEM = ["component_id", "job_id"]
_OF_ITEM = [
    *("ship", "engine_id", "engine", "job_id", "position", "status", "urgency", "due_date"),
    *("note", "estimated", "now_h", "done", "wear"),
]
_LINE = ["engine_id", "job_id", "date", "urgency", "apart"]


@dataclass(frozen=True)
class Line:
    """The names are public: they are the keys of the JSON and the columns of the CSV file."""

    ship: str
    engine: str
    part: str
    job: str
    positions: list[int]
    date: datetime.date | None
    """When it is planned."""
    forecast: bool
    status: str
    turn: int
    due_date: datetime.date | None
    due_h: float | None
    """Of the soonest position."""
    last_due_h: float | None
    """Of the latest position, if that differs."""
    remaining_h: float | None
    estimated: bool
    """The hours rest on an estimate."""
    interval_h: float | None
    interval_months: int | None
    labour_h: float | None
    """For all the positions."""
    critical: bool
    class_item: bool
    stale: bool
    read_date: datetime.date | None
    """Of the engine's last running hours."""
    note: str
    uid: str


def plan_lines(fleet: Fleet, items: pd.DataFrame, period: Period, uids: Uids) -> list[Line]:
    done = fleet.events.jobs.groupby(_ITEM, as_index=False).agg(done=("day", "nunique"))
    items = items.assign(done=look_up(items, done, _ITEM)["done"].fillna(0).astype(int))
    turns = _turns(fleet, items, period)
    groups = turns.groupby(_LINE, dropna=False, sort=False)
    if groups.ngroups > MOST_LINES:
        raise PmsError(
            f"This schedule has {groups.ngroups:,} lines, and the limit is {MOST_LINES:,}. Choose "
            "a shorter period, or one ship."
        )
    members: list[list[Record]] = [[] for _ in range(groups.ngroups)]
    for number, turn in zip(groups.ngroup(), records(turns), strict=True):
        members[number].append(turn)
    items = items.assign(read_date=dates(items["read_day"]))
    jobs = {
        (job["engine_id"], job["job_id"]): job
        for job in records(items.drop_duplicates(["engine_id", "job_id"]))
    }
    return [
        _line(jobs[same[0]["engine_id"], same[0]["job_id"]], same, period, uids) for same in members
    ]


def _turns(fleet: Fleet, items: pd.DataFrame, period: Period) -> pd.DataFrame:
    """One row for each position and turn, in reading order and the soonest first."""
    found = occurrences(fleet, items, period.end)
    # What is late, put off or unknown is listed wherever it falls, lest the plan look clean.
    troubled = items["open"] & ((items["status"] != Status.DUE) | items["forecast_passed"])
    nexts = occurrences(fleet, items[troubled], datetime.date.max, most_turns=1)
    outside = ~nexts["date"].between(pd.Timestamp(period.start), pd.Timestamp(period.end))
    undated = items.loc[without_date(items), ["due_date", "due_h"]]
    undated = undated.rename(columns={"due_date": "date"}).assign(turn=1, forecast=False)
    parts = [found[found["date"] >= pd.Timestamp(period.start)], nexts[outside], undated]
    turns = pd.concat(parts).join(items[_OF_ITEM])
    later = turns["turn"] > 1
    turns = turns.assign(
        status=turns["status"].mask(later, PROJECTED),
        urgency=turns["urgency"].mask(later, list(Status).index(Status.OK)),
        due_date=np.where(later, turns["date"], turns["due_date"]),
        note=turns["note"].mask(later, ""),
        estimated=(turns["estimated"] | later) & turns["due_h"].notna(),
    )
    # Each reason for a postponement or for having no date, and each wear, keeps its own positions.
    turns["apart"] = turns["note"].where(
        turns["status"].eq(Status.POSTPONED)
        | turns["date"].isna()
        | (turns["wear"].notna() & ~later)
    )
    order = ["date", "urgency", "ship", "engine_id", "job_id", "due_h", "due_date", "position"]
    return turns.sort_values(order, ignore_index=True)


def _line(job: Record, turns: list[Record], period: Period, uids: Uids) -> Line:
    soonest, lowest = turns[0], min(turns, key=lambda turn: turn["position"])
    hours = [turn["due_h"] for turn in turns if turn["due_h"] is not None]
    due_h, now_h, months = soonest["due_h"], soonest["now_h"], job["interval_months"]
    return Line(
        **{key: job[key] for key in ("ship", "engine", "part", "job")},
        **{key: job[key] for key in ("critical", "class_item", "stale", "read_date")},
        **{key: soonest[key] for key in ("date", "forecast", "status", "turn", "estimated")},
        positions=sorted(turn["position"] for turn in turns),
        due_date=min(filter(None, (turn["due_date"] for turn in turns)), default=None),
        due_h=due_h,
        last_due_h=hours[-1] if hours and hours[-1] != due_h else None,
        remaining_h=None if due_h is None or now_h is None else round(due_h - now_h, 6),
        interval_h=job["current_h"],
        interval_months=None if months is None else int(months),
        labour_h=None if job["labour_h"] is None else round(job["labour_h"] * len(turns), 6),
        note=_note(turns, period),
        uid=uids.of(
            job["engine_id"], job["job_id"], lowest["position"], lowest["done"] + lowest["turn"]
        ),
    )


def _note(turns: list[Record], period: Period) -> str:
    day, said = turns[0]["date"], list(dict.fromkeys(turn["note"] for turn in turns))
    if day is None and not any(said):
        said.append("No date follows from the running hours.")
    if day and not period.start <= day <= period.end:
        said.append("It falls outside the period.")
    return words.sentences(*said)
