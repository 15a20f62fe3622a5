"""The current intervals: reading them, and changing them with a history."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import all_of, insert_frame, update_frame
from pmsapp.core.db import utc_now
from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    cells_at,
    day_number,
    day_numbers,
    find_rows,
    floats,
    ints,
    merged,
)
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.models import Schedule, ScheduleChange
from pmsapp.logbook.queries import read_at_least
from pmsapp.register.calendar import WithCalendar
from pmsapp.register.queries import Register

KEY = ["engine_id", "job_id"]
_SCHEDULES = all_of(Schedule.__table__)
_ENGINE = Schedule.__table__.c.engine_id
_KEYS = sa.select(*Schedule.__table__.primary_key)


class JobSchedule(WithCalendar):
    """One job on one machine, with what its timing and its costs depend on.

    A column without a remark is that of the ship, the machine, the part type or the job.
    """

    ship_id: int
    ship: str
    imo: str | None
    hourly_revenue: float | None
    labour_rate: float | None

    engine_id: int
    engine: str
    model_id: int
    model: str
    stop_share: float
    step_h: float
    warranty_until: date | None
    in_warranty: bool
    """On the fleet's `today`."""

    part_id: int
    part: str
    code: str | None
    part_cost: float | None
    repair_cost: float | None
    failure_extra_cost: float
    stop_hours: float | None
    on_failure: str
    critical: bool
    shape: float | None
    scale_h: float | None
    mean_life_h: float | None

    job_id: int
    job: str
    maker_h: float | None
    """The job's `interval_h`."""
    max_interval_h: float | None
    labour_h: float | None
    material_cost: float | None
    renews: bool
    level: int
    ladder: str | None
    fixed_date: bool
    class_item: bool
    coverage: float | None
    detection: float | None

    in_force_h: float | None
    """The interval that was approved or entered for this machine, if any."""
    current_h: float | None
    """`in_force_h`, or else the maker's."""
    reference: str | None
    """To the maker's or the class society's agreement."""
    recommended_h: float | None
    run_id: int | None
    """The analysis that recommended it."""


class IntervalChange(Row):
    """One change of a current interval."""

    id: int
    engine_id: int
    job_id: int
    before_h: float | None
    after_h: float | None
    """Missing for a return to the maker's interval."""
    reference: str | None
    cause: str
    """As in `ScheduleChange`."""
    reason: str | None
    run_id: int | None
    author: str
    recorded_at: datetime


def load_schedules(session: Session, register: Register, today: date) -> Frame[JobSchedule]:
    stored = read_at_least(session, _SCHEDULES, _ENGINE, register.engines.index)
    return assemble_schedules(register, stored, today)


def load_history(session: Session, register: Register) -> Frame[IntervalChange]:
    """Return the changes on at least these machines, oldest first."""
    table = ScheduleChange.__table__
    stored = read_at_least(session, all_of(table), table.c.engine_id, register.engines.index)
    return IntervalChange.frame(stored)


def assemble_schedules(register: Register, stored: Arrays, today: date) -> Frame[JobSchedule]:
    """Return each job on each machine. `stored` has the rows of the table `schedule`."""
    engines = _declared(register.engines, "engine_id")
    jobs = _declared(register.jobs, "job_id") | {"maker_h": floats(register.jobs["interval_h"])}
    parts = _declared(register.parts, "part_id")
    del parts["model"], parts["model_id"]
    plan = merged(engines, jobs)
    for table, key in ((parts, ["part_id"]), (stored, KEY)):
        found = find_rows(plan, table, key)
        plan |= {name: cells_at(cells, found) for name, cells in table.items() if name not in key}
    in_force_h = plan["in_force_h"]
    plan["current_h"] = np.where(np.isnan(in_force_h), plan["maker_h"], in_force_h)
    plan["in_warranty"] = day_numbers(plan["warranty_until"]) >= day_number(today)
    return JobSchedule.frame(plan)


def _declared(frame: pd.DataFrame, id_name: str) -> Arrays:
    names = [name for name in frame.columns.tolist() if name in JobSchedule.columns()]
    return {id_name: ints(frame.index)} | arrays_of(frame, *names)


def put_in_force(session: Session, changes: pd.DataFrame, author: str) -> None:
    """`changes` has the `KEY` and the columns of an `IntervalChange`."""
    values = changes[[*KEY, "reference"]].assign(in_force_h=changes["after_h"])
    write_schedules(session, values)
    insert_frame(session, ScheduleChange, changes.assign(author=author, recorded_at=utc_now()))


def write_schedules(session: Session, values: pd.DataFrame) -> None:
    """Set these columns of these schedules, adding the ones that have no row yet."""
    stored = read_at_least(session, _KEYS, _ENGINE, set(values["engine_id"]))
    new = find_rows(values, stored, KEY) < 0
    insert_frame(session, Schedule, values[new])
    update_frame(session, Schedule, values[~new])
