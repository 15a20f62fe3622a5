"""The one way into the logbook, for every channel."""

from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.bulk import insert_frame
from pmsapp.core.db import utc_now
from pmsapp.core.frames import by_id, cells_at, find_rows
from pmsapp.core.names import name_key
from pmsapp.logbook import kinds
from pmsapp.logbook.conflicts import Conflict, most_hours
from pmsapp.logbook.failure_reviews import close_history
from pmsapp.logbook.hours_checks import check_hours, find_disputes, future_hours
from pmsapp.logbook.kinds import EntryKind
from pmsapp.logbook.queries import newest_seq
from pmsapp.logbook.revisions import plan_revisions
from pmsapp.logbook.submission import CAPPED_IMPORT, DAYS_AHEAD, IMPORT, Intent, Submission
from pmsapp.register.copies import linked_ships
from pmsapp.register.names import refuse_unknown_positions, resolve
from pmsapp.register.queries import Register


def record(
    session: Session, register: Register, batches: list[Batch], submission: Submission
) -> None:
    """Append the batches' rows, then check the hours as they now stand.

    Faults go to the batches' remarks. If there is any error, the caller must roll back.
    """
    seen: dict[str, set[str]] = {table.name: set() for table in kinds.KINDS}
    disputes = _disputes(session, register, batches, submission.today)
    now = utc_now()
    for batch in batches:
        assert isinstance(batch.table, EntryKind)
        _append(session, register, batch.table, batch, submission, seen[batch.table.name], now)
    written = [
        b for b in batches if b.table in (kinds.HOURS, *kinds.WITH_METER_HOURS) and len(b.rows)
    ]
    if written:
        check_hours(session, register, written, disputes, name_all=submission.intent is Intent.ADD)


def _disputes(
    session: Session, register: Register, batches: list[Batch], today: date
) -> list[Conflict]:
    """Asked only where hours come in for a ship that exchanges packages."""
    named = {
        name_key(ship)
        for batch in batches
        if batch.table in (kinds.HOURS, *kinds.WITH_METER_HOURS)
        for ship in batch.rows["ship"].dropna().unique()
    }
    linked = linked_ships(session) if named else []
    ships = [id_ for id_ in linked if name_key(register.ships["ship"][id_]) in named]
    if not ships:
        return []
    engines = register.engines[register.engines["ship_id"].isin(ships)]
    return [*find_disputes(session, engines), *future_hours(session, engines, today)]


def _append(
    session: Session,
    register: Register,
    table: EntryKind,
    batch: Batch,
    submission: Submission,
    seen: set[str],
    now: datetime,
) -> None:
    naming = [name for name in ("ship", "engine", "model", "part", "job") if name in batch.rows]
    resolve(session, batch, *naming)
    batch.refuse(
        batch.rows["date"] > pd.Timestamp(submission.today + timedelta(days=DAYS_AHEAD)),
        "date",
        lambda row: f"{row.date:%Y-%m-%d} is in the future. Correct the date.",
    )
    batch.drop_refused()
    plan_revisions(session, table, batch, register.engines["ship_id"], submission, seen)
    if "position" in batch.rows:
        refuse_unknown_positions(session, batch)
    _check_entries(register, table, batch, submission.today)
    batch.drop_refused()

    stamped = batch.rows.assign(
        author=submission.author, channel=submission.channel, recorded_at=now
    )
    if table is kinds.POSTPONEMENTS and submission.channel == IMPORT:
        stamped.loc[stamped["capped"], "channel"] = CAPPED_IMPORT
    insert_frame(session, table.model, stamped)
    # Writers take turns, so these rows have the last numbers, without a gap.
    batch.rows["seq"] = newest_seq(session, table) + np.arange(1 - len(stamped), 1)
    if table is kinds.FAILURES and submission.intent is Intent.MERGE and submission.from_office:
        close_history(session, batch.rows, submission.author, submission.today)


def _check_entries(register: Register, table: EntryKind, batch: Batch, today: date) -> None:
    entries = batch.rows
    if table is kinds.WORK:
        batch.refuse(
            entries["found_failed"] & entries["position"].isna(),
            "position",
            "found_failed needs a position. Enter the one that was found failed.",
        )
        may_renew = {*register.jobs.index[register.jobs["renews"]], *register.includes["job_id"]}
        stays = ~entries["found_failed"] & ~entries["job_id"].isin(may_renew)
        batch.warn(
            stays & entries["fitted_age_h"].gt(0),
            "fitted_age_h",
            "This job does not renew the part, so the part keeps its age and this is not used.",
        )
        batch.warn(
            stays & entries["serial"].notna(),
            "serial",
            "This job does not renew the part, so no exchange is counted. If another part was put "
            "in, log a renewing job or a failure.",
        )
    if table is kinds.FAILURES:
        batch.warn(
            entries["stop_hours"] > most_hours((pd.Timestamp(today) - entries["date"]).dt.days + 1),
            "stop_hours",
            "This stop is longer than the time since the failure. Correct it if it is a slip.",
        )
        batch.warn(
            entries["action"].eq("repaired") & entries["fitted_age_h"].gt(0),
            "fitted_age_h",
            "A repaired part keeps its age, so this is not used.",
        )
    if table is kinds.POSTPONEMENTS:
        _check_postponements(register, batch)
    if "engine_id" in entries:
        retired = by_id(register.engines["retired"], entries["engine_id"])
        batch.warn(entries["date"] > retired, "date", "This is after the engine was retired.")
    if "position" in entries:
        place = ["engine_id", "part_id", "position"]
        gone = register.components[register.components["retired"].notna()]
        retired = cells_at(gone["retired"], find_rows(entries, gone, place))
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
