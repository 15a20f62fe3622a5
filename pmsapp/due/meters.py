"""What a change of the equipment must respect on a machine without an hour meter."""

from dataclasses import replace
from datetime import date

import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import look_up, rows
from pmsapp.due import messages
from pmsapp.fleet.due_points import due_points
from pmsapp.fleet.snapshot import fleet_of
from pmsapp.i18n.message import Message, sentences
from pmsapp.register.queries import Register
from pmsapp.register.tables import COMPONENTS, ENGINES, JOBS, PARTS, SHIPS

_BLAMED = (
    (JOBS, "job_id", "interval_h"),
    (ENGINES, "engine_id", "metered"),
    (PARTS, "part_id", "retired"),
    (SHIPS, "ship_id", "retired"),
)
"""The tables that can bring such a job and such a machine together, the likeliest first."""


def check_meters(session: Session, register: Register, batches: list[Batch], today: date) -> None:
    """Check batches that are saved, since one import may change a machine and its jobs together."""
    if not batches or register.without_meter.empty:
        return
    clashes = _jobs_by_hours(register, today)
    for table, key, column in _BLAMED:
        for batch in (batch for batch in batches if batch.table is table):
            for row in rows(batch.rows[batch.rows["id"].isin(clashes[key])]):
                batch.refuse_row(row.Index, column, _describe(clashes[clashes[key] == row.id]))
            clashes = clashes[~clashes[key].isin(batch.rows["id"])]
    for batch in batches:
        if batch.table is ENGINES:
            _warn_of_unused_hours(session, register, batch, today)
        elif batch.table is COMPONENTS and "installed_at_h" in batch.given:
            no_meter = batch.rows["engine_id"].map(register.engines["metered"]).eq(False)
            stated = batch.rows["installed_at_h"].notna()
            batch.warn(no_meter & stated, "installed_at_h", messages.INSTALLED_WITHOUT_METER())


def require_meters(register: Register, ship_id: int, today: date) -> None:
    """For machines that were copied, and so came in no batch."""
    clashes = _jobs_by_hours(register.of_ships([ship_id]), today)
    if len(clashes):
        raise PmsError(_describe(clashes))


def _jobs_by_hours(register: Register, today: date) -> pd.DataFrame:
    """Return each job in service that has hours, on each machine in service without a meter.

    One that has a calendar interval too counts: by that alone it could be shown as due too late.
    """
    serving = register.in_service(today)
    engines = serving.engines.loc[~serving.engines["metered"]].reset_index(names="engine_id")
    jobs = serving.jobs.dropna(subset="interval_h").reset_index(names="job_id")
    return engines.merge(jobs[["job_id", "job", "part_id", "model_id"]], on="model_id")


def _describe(clashes: pd.DataFrame) -> Message:
    first = next(rows(clashes))
    jobs = clashes.loc[clashes["engine_id"] == first.engine_id, "job"].tolist()
    return sentences(
        messages.HOURS_JOBS_WITHOUT_METER(
            ship=first.ship, engine=first.engine, count=len(jobs), jobs=jobs
        ),
        messages.USE_THE_CALENDAR(model=first.model),
    )


def _warn_of_unused_hours(session: Session, register: Register, batch: Batch, today: date) -> None:
    """Say what no longer counts on a machine that had a meter until now."""
    switched = batch.rows[batch.rows["had_meter"] & ~batch.rows["metered"]]
    if switched.empty:
        return
    own = register.with_engines(register.engines[register.engines.index.isin(switched["id"])])
    before = fleet_of(session, replace(own, engines=own.engines.assign(metered=True)), today)
    was, now = due_points(before), due_points(fleet_of(session, own, today))
    undated = look_up(was, now, ["component_id", "job_id"])["calendar_day"].isna()
    lost = was[was["calendar_day"].notna() & undated]
    for row in rows(switched):
        if pd.notna(before.log.engines["now_h"][row.id]):
            jobs = lost.loc[lost["engine_id"] == row.id, "job"].unique().tolist()
            message = sentences(
                messages.HOURS_SET_ASIDE(engine=row.engine),
                messages.START_NOW_UNKNOWN(count=len(jobs), jobs=jobs) if jobs else None,
            )
            batch.warn_row(row.Index, "metered", message)
