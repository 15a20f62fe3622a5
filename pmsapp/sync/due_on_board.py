"""The due points that a ship on an older release would show, beside the office's own.

Hers are computed in a database in memory that holds only what her format carries. So whatever a
later format adds is compared, with no rule of its own here.
"""

from dataclasses import dataclass
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import insert_rows
from pmsapp.core.db import Base
from pmsapp.core.frames import Record, dates, floats, records
from pmsapp.fleet.due_points import due_points
from pmsapp.fleet.snapshot import fleet_of
from pmsapp.register.queries import load_components, load_register
from pmsapp.sync import formats, state
from pmsapp.sync.inventory import Inventory
from pmsapp.sync.links import Exchange
from pmsapp.sync.streams import ENTRIES

_KEY = ["engine_id", "job_id", "position"]
_LIMITS = ("due_h", "until_h"), ("calendar_date", "until_date")
"""In hours and by the calendar: where a job falls due, and how far it is postponed."""


class JobOnMachine(NamedTuple):
    engine: str
    job: str


@dataclass(frozen=True)
class LaterDue:
    """The limits of one job at one position. Where it is postponed, they are the postponement's."""

    engine: str
    part: str
    position: int
    job: str
    due_h: float | None
    due_date: date | None
    """By the calendar, not forecast from the hours."""
    ship_due_h: float | None
    ship_due_date: date | None
    """Hers is None if she has no such limit, or has it only while the job is postponed."""


def compare_due_points(
    session: Session, exchange: Exchange, inventory: Inventory, stored: state.Rows, today: date
) -> tuple[list[JobOnMachine], list[LaterDue]]:
    """Return the jobs that she lacks, and those for which she has a later limit or none."""
    ship_id = exchange.link.ship_id
    memory = sa.create_engine("sqlite://")
    try:
        Base.metadata.create_all(memory)
        with Session(memory) as copy:
            for table, rows in _rows_on_board(session, exchange, inventory, stored, today).items():
                insert_rows(copy, Base.metadata.tables[table], rows)
            hers = _due_points(copy, ship_id, today)
    finally:
        memory.dispose()
    lacking, later = [], []
    for key, ours in _due_points(session, ship_id, today).items():
        if (her := hers.get(key)) is None:
            lacking.append(JobOnMachine(ours["engine"], ours["job"]))
            continue
        own = [_limit(ours, *names) for names in _LIMITS]
        aboard = [None if _lacks(her, ours, *names) else _limit(her, *names) for names in _LIMITS]
        if any(map(_is_later, aboard, own)):
            item = ours["engine"], ours["part"], int(ours["position"]), ours["job"]
            later.append(LaterDue(*item, *own, *aboard))
    return list(dict.fromkeys(lacking)), later


def _limit(point: Record, due: str, until: str) -> Any:
    return max((point[name] for name in (due, until) if point[name] is not None), default=None)


def _lacks(her: Record, ours: Record, due: str, until: str) -> bool:
    """Return whether she is without a limit that we have, now or once her postponement ends."""
    if ours[due] is not None and her[due] is None:
        return True
    return _is_lifted(her, until) and not _is_lifted(ours, until)


def _is_lifted(point: Record, until: str) -> bool:
    """A postponement that gives only the other limit sets this one aside."""
    return point["reason"] is not None and point[until] is None


def _is_later(hers: Any, ours: Any) -> bool:
    return ours is not None and (hers is None or hers > ours)


def _rows_on_board(
    session: Session, exchange: Exchange, inventory: Inventory, stored: state.Rows, today: date
) -> state.Rows:
    format_, needs = exchange.format, inventory.register_needs
    rows = state.carried_rows(stored, format_, needs)
    for stream in ENTRIES.values():
        kept = inventory.held_back(stream, format_.number)
        every = stream.rows_after(session, exchange.link.ship_id, 0)
        rows[stream.name] = [row for row in every if row["uuid"] not in kept]
    for table, found in rows.items():
        if lacking := format_.lacking(formats.newest().tables[table]):
            rows[table] = [row | lacking for row in found]
    # She has retired what is no longer sent, and may still have entries for it.
    for table in state.SUBJECTS:
        rows[table] += [
            row | {"retired": today}
            for row in stored[table]
            if state.format_needed(row, needs, table) > format_.number
        ]
    return rows


def _due_points(session: Session, ship_id: int, today: date) -> dict[tuple[int, ...], Record]:
    register = load_components(
        session, load_register(session, components=False).of_ships([ship_id])
    )
    points = due_points(fleet_of(session, register, today))
    points = points.assign(calendar_date=dates(floats(points["calendar_day"])))
    wanted = [*_KEY, "engine", "part", "job", "reason", *chain(*_LIMITS)]
    return {tuple(row[name] for name in _KEY): row for row in records(points[wanted])}
