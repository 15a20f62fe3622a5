"""The intervals in force: reading them, and changing them with a history."""

from datetime import date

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
    frame_of,
    ints,
    merged,
)
from pmsapp.fleet.models import Schedule, ScheduleChange
from pmsapp.logbook.queries import read_at_least
from pmsapp.register.queries import Register

KEY = ["engine_id", "job_id"]
_SCHEDULES = all_of(Schedule.__table__)
_ENGINE = Schedule.__table__.c.engine_id
_KEYS = sa.select(*Schedule.__table__.primary_key)


def load_schedules(session: Session, register: Register, today: date) -> pd.DataFrame:
    stored = read_at_least(session, _SCHEDULES, _ENGINE, register.engines.index)
    return assemble_schedules(register, stored, today)


def assemble_schedules(register: Register, stored: Arrays, today: date) -> pd.DataFrame:
    """Each job on each engine, with the columns of its job, part, engine and ship.

    `maker_h` is the maker's interval and `current_h` the one in force.
    """
    engines = {"engine_id": ints(register.engines.index)} | arrays_of(register.engines)
    jobs = {"job_id": ints(register.jobs.index)} | arrays_of(register.jobs)
    jobs = {"maker_h" if name == "interval_h" else name: cells for name, cells in jobs.items()}
    parts = {"part_id": ints(register.parts.index)} | arrays_of(register.parts)
    del engines["retired"], jobs["retired"]
    del parts["retired"], parts["model"], parts["model_id"], parts["quantity"]
    plan = merged(engines, jobs)
    for table, key in ((parts, ["part_id"]), (stored, KEY)):
        found = find_rows(plan, table, key)
        plan |= {name: cells_at(cells, found) for name, cells in table.items() if name not in key}
    in_force_h = plan["in_force_h"]
    plan["current_h"] = np.where(np.isnan(in_force_h), plan["maker_h"], in_force_h)
    plan["in_warranty"] = day_numbers(plan["warranty_until"]) >= day_number(today)
    return frame_of(plan)


def put_in_force(session: Session, changes: pd.DataFrame, author: str) -> None:
    """`changes` has the `KEY` and the columns of a history row. No `after_h`: the maker's."""
    values = changes[[*KEY, "reference"]].assign(in_force_h=changes["after_h"])
    write_schedules(session, values)
    insert_frame(session, ScheduleChange, changes.assign(author=author, recorded_at=utc_now()))


def write_schedules(session: Session, values: pd.DataFrame) -> None:
    """Set these columns of these schedules, adding the ones that have no row yet."""
    stored = read_at_least(session, _KEYS, _ENGINE, set(values["engine_id"]))
    new = find_rows(values, stored, KEY) < 0
    insert_frame(session, Schedule, values[new])
    update_frame(session, Schedule, values[~new])
