"""The one way into the logbook, for every channel."""

from collections import defaultdict
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.core.batch import Batch
from pmsapp.core.bulk import insert_frame
from pmsapp.core.db import utc_now
from pmsapp.core.frames import by_id, cells_at, find_rows
from pmsapp.core.names import name_key
from pmsapp.i18n.message import Text
from pmsapp.logbook.conflicts import Conflict
from pmsapp.logbook.hours_checks import check_hours, find_disputes, future_hours
from pmsapp.logbook.kinds import EntryKind, Owner, Saving
from pmsapp.logbook.queries import newest_seq
from pmsapp.logbook.revisions import plan_revisions
from pmsapp.logbook.submission import DAYS_AHEAD, IMPORT, Intent, Submission
from pmsapp.register.copies import linked_ships
from pmsapp.register.names import refuse_unknown_positions, resolve
from pmsapp.register.queries import Register

IN_FUTURE = Text("entry.in_future", "{date} is in the future. Correct the date.")
POSITION_OF_NOTHING = Text(
    "entry.position_of_nothing", "Fill in {name:column} too, or leave the position empty."
)
AFTER_MACHINE_RETIRED = Text(
    "entry.after_machine_retired", "This is after the machine was retired."
)
AFTER_COMPONENT_RETIRED = Text(
    "entry.after_component_retired",
    "This is after the component was retired. It is kept but not counted.",
)
READING_WITHOUT_METER = Text(
    "entry.reading_without_meter",
    "{engine} has no hour meter, so it takes no readings. If it has one, the office must change "
    "that in the machine's details.",
)
HOURS_WITHOUT_METER = Text(
    "entry.hours_without_meter", "{engine} has no hour meter. Leave the hours empty."
)
HOURS_NOT_USED = Text(
    "entry.hours_not_used", "{engine} has no hour meter. Its hours are kept, but they do not count."
)


def record(
    session: Session, register: Register, batches: list[Batch], submission: Submission
) -> None:
    """Append the batches' rows, then check the hours as they now stand.

    Faults go to the batches' remarks. If there is any error, the caller must roll back.
    """
    seen: dict[str, set[str]] = defaultdict(set)
    metered = [batch for batch in batches if _kind_of(batch).carries_meter_hours]
    disputes = _disputes(session, register, metered, submission.today)
    now = utc_now()
    for batch in batches:
        saving = Saving(session, register, batch, submission)
        _append(_kind_of(batch), saving, seen[batch.table.name], now)
    written = [batch for batch in metered if len(batch.rows)]
    if written:
        check_hours(session, register, written, disputes, name_all=submission.intent is Intent.ADD)


def _kind_of(batch: Batch) -> EntryKind:
    assert isinstance(batch.table, EntryKind)
    return batch.table


def _disputes(
    session: Session, register: Register, batches: list[Batch], today: date
) -> list[Conflict]:
    """Return the hours already in dispute, for those of the ships that exchange packages."""
    named = {name_key(ship) for batch in batches for ship in batch.rows["ship"].dropna().unique()}
    linked = linked_ships(session) if named else []
    ships = [id_ for id_ in linked if name_key(register.ships["ship"][id_]) in named]
    if not ships:
        return []
    engines = register.engines[register.engines["ship_id"].isin(ships)]
    return [*find_disputes(session, engines), *future_hours(session, engines, today)]


def _append(kind: EntryKind, saving: Saving, seen: set[str], now: datetime) -> None:
    session, batch, submission = saving.session, saving.batch, saving.submission
    resolve(session, batch, *(name for name in kind.naming if kind[name].required))
    if kind.subject and not kind[kind.subject].required:
        _resolve_optional(session, batch, kind.subject)
    if not kind.may_be_in_future:
        latest = pd.Timestamp(submission.today + timedelta(days=DAYS_AHEAD))
        batch.refuse(
            batch.rows["date"] > latest, "date", lambda row: IN_FUTURE(date=row.date.date())
        )
    batch.drop_refused()
    plan_revisions(session, kind, batch, saving.register.engines["ship_id"], submission, seen)
    if "position" in kind:
        refuse_unknown_positions(session, batch)
    for check in kind.checks:
        check(saving)
    if kind.owner is Owner.MACHINE:
        _warn_if_retired(saving.register, batch)
    if kind.carries_meter_hours:
        _refuse_hours_without_meter(kind, saving)
    batch.drop_refused()

    stamped = batch.rows.assign(
        author=submission.author, channel=submission.channel, recorded_at=now
    )
    for field in kind.indirect:
        stamped = field.store(stamped)
    insert_frame(session, kind.model, stamped)
    # Writers take turns, so these rows have the last numbers, without a gap.
    batch.rows["seq"] = newest_seq(session, kind) + np.arange(1 - len(stamped), 1)
    for step in kind.after_saving:
        step(saving)


def _resolve_optional(session: Session, batch: Batch, name: str) -> None:
    """Resolve the rows that give this name, and leave the others without its id."""
    rows, unnamed = batch.rows, batch.rows[name].isna()
    if "position" in rows:
        batch.refuse(unnamed & rows["position"].notna(), name, POSITION_OF_NOTHING(name=name))
    batch.rows = rows[~unnamed].copy()
    resolve(session, batch, name)
    batch.rows = rows.join(batch.rows[batch.rows.columns.difference(rows.columns)])


def _refuse_hours_without_meter(kind: EntryKind, saving: Saving) -> None:
    """Hours from when it had a meter may still be corrected, and come back from an export."""
    batch, entries = saving.batch, saving.batch.rows
    no_meter = ~by_id(saving.register.engines["metered"], entries["engine_id"]).astype(bool)
    if not no_meter.any():
        return
    stated = entries["hours"].notna() & ~entries["withdrawn"] & no_meter
    exported = entries["id"].notna() & (saving.submission.channel == IMPORT)
    kept = exported | (entries["revision"] > 0)
    refusal = READING_WITHOUT_METER if kind["hours"].required else HOURS_WITHOUT_METER
    batch.refuse(stated & ~kept, "hours", lambda row: refusal(engine=row.engine))
    # An export may have years of readings, so each machine is named once.
    first = ~entries["engine_id"].where(stated & kept).duplicated()
    batch.warn(stated & kept & first, "hours", lambda row: HOURS_NOT_USED(engine=row.engine))


def _warn_if_retired(register: Register, batch: Batch) -> None:
    entries = batch.rows
    retired = by_id(register.engines["retired"], entries["engine_id"])
    batch.warn(entries["date"] > retired, "date", AFTER_MACHINE_RETIRED())
    if "position" in entries:
        place = ["engine_id", "part_id", "position"]
        gone = register.components[register.components["retired"].notna()]
        retired = cells_at(gone["retired"], find_rows(entries, gone, place))
        batch.warn(entries["date"] > retired, "date", AFTER_COMPONENT_RETIRED())
