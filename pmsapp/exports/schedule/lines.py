"""The lines of a plan: each time that a job is to be done, with its cylinders together."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record, dates, look_up, message_column, records
from pmsapp.core.rows import Frame
from pmsapp.due.items import DueItem, Status
from pmsapp.due.projection import occurrences, without_date
from pmsapp.exports.schedule import messages
from pmsapp.exports.schedule.period import Period
from pmsapp.exports.schedule.uids import Uids
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import NOTHING, Message, sentences
from pmsapp.register.calendar import CALENDAR_COLUMNS, WHOLE_CALENDAR

MOST_LINES = 100_000
PROJECTED = "projected"
"""The status of every occurrence after the next."""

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
    """Which occurrence it is. The next one is 1."""
    due_date: datetime.date | None
    due_h: float | None
    """Of the soonest position."""
    last_due_h: float | None
    """Of the latest position, if that differs."""
    remaining_h: float | None
    estimated: bool
    """The hours rest on an estimate."""
    interval_h: float | None
    interval_days: int | None
    interval_months: int | None
    labour_h: float | None
    """For all the positions."""
    critical: bool
    class_item: bool
    stale: bool
    read_date: datetime.date | None
    """Of the machine's last running hours."""
    note: Message
    uid: str


def plan_lines(fleet: Fleet, items: Frame[DueItem], period: Period, uids: Uids) -> list[Line]:
    done = fleet.events.jobs.groupby(_ITEM, as_index=False).agg(done=("day", "nunique"))
    items = items.assign(done=look_up(items, done, _ITEM)["done"].fillna(0).astype(int))
    planned = _occurrences(fleet, items, period)
    groups = planned.groupby(_LINE, dropna=False, sort=False)
    if groups.ngroups > MOST_LINES:
        raise PmsError(messages.TOO_MANY_LINES(count=groups.ngroups, most=MOST_LINES))
    members: list[list[Record]] = [[] for _ in range(groups.ngroups)]
    for number, each in zip(groups.ngroup(), records(planned), strict=True):
        members[number].append(each)
    items = items.assign(read_date=dates(items["read_day"]))
    jobs = {
        (job["engine_id"], job["job_id"]): job
        for job in records(items.drop_duplicates(["engine_id", "job_id"]).astype(WHOLE_CALENDAR))
    }
    return [
        _line(jobs[same[0]["engine_id"], same[0]["job_id"]], same, period, uids) for same in members
    ]


def _occurrences(fleet: Fleet, items: Frame[DueItem], period: Period) -> pd.DataFrame:
    """Return a row for each position and occurrence, in reading order and the soonest first."""
    found = occurrences(fleet, items, period.end)
    # What is overdue, postponed or unknown is listed whatever its date, so the plan hides nothing.
    troubled = items["open"] & ((items["status"] != Status.DUE) | items["forecast_passed"])
    nexts = occurrences(fleet, items[troubled], datetime.date.max, most_turns=1)
    outside = ~nexts["date"].between(pd.Timestamp(period.start), pd.Timestamp(period.end))
    undated = items.loc[without_date(items), ["due_date", "due_h"]]
    undated = undated.rename(columns={"due_date": "date"}).assign(turn=1, forecast=False)
    parts = [found[found["date"] >= pd.Timestamp(period.start)], nexts[outside], undated]
    planned = pd.concat(parts).join(items[_OF_ITEM])
    later = planned["turn"] > 1
    planned = planned.assign(
        status=planned["status"].mask(later, PROJECTED),
        urgency=planned["urgency"].mask(later, list(Status).index(Status.OK)),
        due_date=np.where(later, planned["date"], planned["due_date"]),
        note=np.where(later, message_column([NOTHING]), planned["note"]),
        estimated=(planned["estimated"] | later) & planned["due_h"].notna(),
    )
    # Positions share a line only if they have the same postponement, wear or reason for no date.
    planned["apart"] = planned["note"].where(
        planned["status"].eq(Status.POSTPONED)
        | planned["date"].isna()
        | (planned["wear"].notna() & ~later)
    )
    order = ["date", "urgency", "ship", "engine_id", "job_id", "due_h", "due_date", "position"]
    return planned.sort_values(order, ignore_index=True)


def _line(job: Record, planned: list[Record], period: Period, uids: Uids) -> Line:
    soonest, lowest = planned[0], min(planned, key=lambda each: each["position"])
    hours = [each["due_h"] for each in planned if each["due_h"] is not None]
    due_h, now_h = soonest["due_h"], soonest["now_h"]
    return Line(
        **{key: job[key] for key in ("ship", "engine", "part", "job")},
        **{key: job[key] for key in ("critical", "class_item", "stale", "read_date")},
        **{key: soonest[key] for key in ("date", "forecast", "status", "turn", "estimated")},
        positions=sorted(each["position"] for each in planned),
        due_date=min(filter(None, (each["due_date"] for each in planned)), default=None),
        due_h=due_h,
        last_due_h=hours[-1] if hours and hours[-1] != due_h else None,
        remaining_h=None if due_h is None or now_h is None else round(due_h - now_h, 6),
        interval_h=job["current_h"],
        **{key: job[key] for key in CALENDAR_COLUMNS},
        labour_h=None if job["labour_h"] is None else round(job["labour_h"] * len(planned), 6),
        note=_note(planned, period),
        uid=uids.of(
            job["engine_id"], job["job_id"], lowest["position"], lowest["done"] + lowest["turn"]
        ),
    )


def _note(planned: list[Record], period: Period) -> Message:
    day, said = planned[0]["date"], list(dict.fromkeys(filter(None, (t["note"] for t in planned))))
    if day is None and not said:
        said.append(messages.NO_DATE())
    if day and not period.start <= day <= period.end:
        said.append(messages.OUTSIDE_PERIOD())
    return sentences(*said)
