"""The one way into the logbook, for every channel."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp import words
from pmsapp.batch import Batch
from pmsapp.bulk import insert_frame, read_frame
from pmsapp.db import utc_now
from pmsapp.frames import floats, ints, look_up, rows
from pmsapp.logbook import tables
from pmsapp.logbook.conflicts import Conflict, entry_conflicts, reading_conflicts
from pmsapp.logbook.log import load_readings
from pmsapp.logbook.meter import timeline_of, total_entries
from pmsapp.logbook.models import EngineEntry
from pmsapp.logbook.queries import standing
from pmsapp.logbook.revisions import plan_revisions
from pmsapp.logbook.tables import LogTable
from pmsapp.register.names import refuse_unknown_positions, resolve
from pmsapp.register.queries import Register


@dataclass(frozen=True)
class Submission:
    author: str
    channel: str
    today: date


def record(
    session: Session, register: Register, batches: list[Batch], submission: Submission
) -> None:
    """Append the batches' rows, then check the hours as they now stand.

    Faults go to the batches' remarks. If there is any error, the caller must roll back.
    """
    for batch in batches:
        assert isinstance(batch.table, LogTable)
        _append(session, register, batch.table, batch, submission)
    written = [b for b in batches if b.table in (tables.HOURS, *tables.METERED) and len(b.rows)]
    if written:
        _check_hours(session, register, written)


def _append(
    session: Session, register: Register, table: LogTable, batch: Batch, submission: Submission
) -> None:
    naming = [name for name in ("ship", "engine", "model", "part", "job") if name in batch.rows]
    resolve(session, batch, *naming)
    # A day's slack: the ship's date may be ahead of the office's.
    batch.refuse(
        batch.rows["date"] > pd.Timestamp(submission.today + timedelta(days=1)),
        "date",
        lambda row: f"{row.date:%Y-%m-%d} is in the future. Correct the date.",
    )
    batch.drop_refused()
    plan_revisions(session, table, batch, register.engines["ship_id"], submission.channel)
    if "position" in batch.rows:
        refuse_unknown_positions(session, batch)
    _check_entries(register, table, batch)
    batch.drop_refused()

    model = table.model
    reached = session.scalar(sa.select(sa.func.max(model.seq))) or 0
    stamped = batch.rows.assign(
        author=submission.author, channel=submission.channel, recorded_at=utc_now()
    )
    insert_frame(session, model, stamped)
    added = read_frame(session, sa.select(model.uuid, model.seq).where(model.seq > reached))
    batch.rows["seq"] = look_up(batch.rows, added, ["uuid"])["seq"]


def _check_entries(register: Register, table: LogTable, batch: Batch) -> None:
    entries = batch.rows
    if table is tables.WORK:
        batch.refuse(
            entries["found_failed"] & entries["position"].isna(),
            "position",
            "found_failed needs a position. Enter the one that was found failed.",
        )
        may_renew = {*register.jobs.index[register.jobs["renews"]], *register.includes["job_id"]}
        batch.warn(
            entries["fitted_age_h"].gt(0)
            & ~entries["found_failed"]
            & ~entries["job_id"].isin(may_renew),
            "fitted_age_h",
            "This job does not renew the part, so the part keeps its age and this is not used.",
        )
    if table is tables.FAILURES:
        batch.warn(
            entries["action"].eq("repaired") & entries["fitted_age_h"].gt(0),
            "fitted_age_h",
            "A repaired part keeps its age, so this is not used.",
        )
    if table is tables.POSTPONEMENTS:
        _check_postponements(register, batch)
    if "engine_id" in entries:
        retired = register.engines["retired"].reindex(entries["engine_id"]).to_numpy()
        batch.warn(entries["date"] > retired, "date", "This is after the engine was retired.")
    if "position" in entries:
        places = register.components.astype({"position": float})
        retired = look_up(entries, places, ["engine_id", "part_id", "position"])["retired"]
        message = "This is after the component was retired; it is kept but not counted."
        batch.warn(entries["date"] > retired, "date", message)


def _check_postponements(register: Register, batch: Batch) -> None:
    entries = batch.rows
    undated = entries["until_date"].isna()
    batch.refuse(
        undated & entries["job_id"].map(register.jobs["interval_h"]).isna(),
        "until_date",
        "This job goes by the calendar alone. Enter until_date.",
    )
    batch.refuse(undated & entries["until_h"].isna(), "until_date", "Enter until_h or until_date.")
    batch.refuse(
        entries["until_date"] < entries["date"],
        "until_date",
        "This is before the postponement's own date. Correct one of them.",
    )


def find_conflicts(
    session: Session, engines: pd.DataFrame, new: Mapping[str, set[int]]
) -> Iterator[Conflict]:
    """Whatever breaks the hours rules on these engines. `new`: each table's seqs just written."""
    readings = load_readings(session, engines)
    new_readings = new.get(tables.HOURS.name, set())
    conflicts = list(reading_conflicts(readings, new_readings))
    yield from conflicts
    # Entries are not judged against a reading that is itself refused.
    readings = readings[~readings["seq"].isin([conflict.seq for conflict in conflicts])]
    start_h = engines["log_from_h"].fillna(readings.groupby("engine_id")["total_h"].first())
    for table in tables.METERED:
        assert issubclass(table.model, EngineEntry)
        entries = standing(session, table.model, ("hours",), engines.index)
        entries["total_h"] = total_entries(entries, readings)
        new_entries = new.get(table.name, set())
        yield from entry_conflicts(table.name, entries, readings, new_entries, new_readings)
        if table is tables.FAILURES:
            yield from _failures_before_start(entries, readings, start_h)


def _failures_before_start(
    failures: pd.DataFrame, readings: pd.DataFrame, start_h: "pd.Series[float]"
) -> Iterator[Conflict]:
    estimates = timeline_of(readings).hours_on(ints(failures["engine_id"]), floats(failures["day"]))
    total_h = failures["total_h"].fillna(pd.Series(estimates, index=failures.index))
    placed = failures.assign(start_h=failures["engine_id"].map(start_h))
    for row in rows(placed[~(total_h >= placed["start_h"])]):
        if pd.isna(row.start_h):
            text = "This engine has no readings yet, so the failure is kept but not fitted."
        else:
            text = (
                f"This is before the log starts at {words.hours(row.start_h)}, so it is kept but "
                "not fitted. If the records are complete from earlier, set the engine's log_from_h."
            )
        yield Conflict(tables.FAILURES.name, row.seq, row.engine_id, text, refused=False)


def _check_hours(session: Session, register: Register, batches: list[Batch]) -> None:
    new: dict[str, set[int]] = {}
    for batch in batches:
        new.setdefault(batch.table.name, set()).update(batch.rows["seq"])
    touched = pd.concat([batch.rows["engine_id"] for batch in batches])
    engines = register.engines[register.engines.index.isin(touched)]
    places = [
        (batch, dict(zip(batch.rows["seq"], batch.rows.index, strict=True))) for batch in batches
    ]
    for conflict in find_conflicts(session, engines, new):
        for batch, row_of in places:
            if batch.table.name == conflict.table and conflict.seq in row_of:
                report = batch.refuse_row if conflict.refused else batch.warn_row
                report(row_of[conflict.seq], conflict.column, conflict.text)
                break
        else:
            if conflict.refused:
                _blame_a_change(batches, conflict)


def _blame_a_change(batches: list[Batch], conflict: Conflict) -> None:
    """Stored entries came to disagree, as when a meter change is corrected or withdrawn."""
    text = f"With this change a stored entry in {conflict.table} cannot stand: {conflict.text}"
    for batch in batches:
        mine = batch.rows[batch.rows["engine_id"] == conflict.engine_id]
        if batch.table is tables.HOURS and len(mine):
            batch.refuse_row(mine.sort_values("revision").index[-1], "hours", text)
            return
