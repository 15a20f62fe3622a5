"""The intervals in force: reading them, and changing them with a history."""

from datetime import date

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.bulk import insert_frame, read_table
from pmsapp.db import utc_now
from pmsapp.frames import look_up, records
from pmsapp.planning.models import Schedule, ScheduleChange
from pmsapp.register.queries import Register

KEY = ["engine_id", "job_id"]


def load_schedules(session: Session, register: Register, today: date) -> pd.DataFrame:
    """Each job on each engine, with the columns of its job, part, engine and ship.

    `maker_h` is the maker's interval and `current_h` the one in force.
    """
    own = ["model", "model_id", "retired"]
    engines = register.engines.drop(columns="retired").reset_index(names="engine_id")
    jobs = register.jobs.drop(columns="retired").reset_index(names="job_id")
    parts = register.parts.drop(columns=[*own, "quantity"])
    plan = engines.merge(jobs.rename(columns={"interval_h": "maker_h"}), on="model_id")
    plan = plan.join(parts, on="part_id").merge(read_table(session, Schedule), on=KEY, how="left")
    return plan.assign(
        current_h=plan["in_force_h"].fillna(plan["maker_h"]),
        in_warranty=plan["warranty_until"] >= pd.Timestamp(today),
    )


def put_in_force(session: Session, changes: pd.DataFrame, author: str) -> None:
    """`changes` has the `KEY` and the columns of a history row. No `after_h`: the maker's."""
    values = changes[[*KEY, "reference"]].assign(in_force_h=changes["after_h"])
    write_schedules(session, values)
    insert_frame(session, ScheduleChange, changes.assign(author=author, recorded_at=utc_now()))


def write_schedules(session: Session, values: pd.DataFrame) -> None:
    """Set these columns of these schedules, adding the ones that have no row yet."""
    stored = read_table(session, Schedule)[KEY].assign(stored=1)
    new = look_up(values, stored, KEY)["stored"].isna()
    insert_frame(session, Schedule, values[new])
    if not new.all():
        session.execute(sa.update(Schedule), records(values[~new].astype(dict.fromkeys(KEY, int))))
