"""Deriving a transaction's rows for the change log from the statements that it sends.

Every statement passes here, whether the ORM, SQLAlchemy Core or a bulk write made it. What cannot
be attributed is recorded more broadly: for any ship, or as a change to anything.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import asdict
from datetime import datetime
from functools import cache, lru_cache
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.changes import CHANGE_LOG, Change, Subject
from pmsapp.core.metadata import METADATA

WORKING_STATE = frozenset(
    {
        *("account", "login", "login_attempt", "api_token", "calendar_feed", "secret"),
        *("audit_entry", "contact", "sync_package", "analysis_task"),
    }
)
"""The tables from which no result is computed. A write to one of them is not a change."""
_REGISTER = ("ship", "engine_model", "engine", "part_type", "component", "job", "job_include")
_SUBJECTS = {
    **dict.fromkeys(_REGISTER, Subject.REGISTER),
    "fleet_setting": Subject.SETTINGS,
    "sync_link": Subject.LINKS,
    **dict.fromkeys(("schedule", "schedule_change"), Subject.INTERVALS),
    **dict.fromkeys(("analysis_run", "fit", "recommendation"), Subject.RUNS),
    "decision": Subject.DECISIONS,
    "ruling": Subject.RULINGS,
    "failure_review": Subject.REVIEWS,
    "photo": Subject.PHOTOS,
}

ENGINE_IDS = "pms_engine_ids"
"""An execution option by which a bulk write tells which machines its rows belong to."""

_WRITE = re.compile(r'\s*(INSERT INTO|COPY|UPDATE|DELETE FROM)\s+"?(\w+)"?(?:\s|$)([^;]*)', re.I)
_NO_WRITE = re.compile(
    r"[\s(]*(SELECT|WITH|EXPLAIN|PRAGMA|SET|LOCK|ANALYZE|SAVEPOINT|RELEASE|ROLLBACK)\b", re.I
)
_WRITING_WORD = re.compile(r"\b(INSERT|UPDATE|DELETE|MERGE)\b", re.I)
_ENGINE = sa.table("engine", sa.column("id"), sa.column("ship_id"))
_FAILURE = sa.table("failure", sa.column("uuid"), sa.column("engine_id"))


class _Write(NamedTuple):
    subject: str
    appended_to: sa.Table | None = None
    """The table, if this adds rows that the database numbers after all the others."""
    copies_log: bool = False
    """It empties or fills the change log itself, as only a backup or a restore does."""


def subject_of(table: str) -> str | None:
    """Return None for working state, and `ANYTHING` for a table that is not known here."""
    if table in WORKING_STATE:
        return None
    is_entry = table in METADATA.tables and "supersedes" in METADATA.tables[table].c
    return table if is_entry else _SUBJECTS.get(table, Subject.ANYTHING)


def _classify(statement: str) -> _Write | None:
    """Return None for a statement that changes nothing."""
    # Most statements are queries, and some are too long to be worth remembering.
    return None if statement.startswith("SELECT") else _parse(statement)


@lru_cache(maxsize=500)
def _parse(statement: str) -> _Write | None:
    if _NO_WRITE.match(statement) and not _WRITING_WORD.search(statement):
        return None
    words = set(re.findall(r"\w+", statement.lower()))
    if (found := _WRITE.fullmatch(statement)) is None:
        empties = not words.isdisjoint({"truncate", "delete"})
        return _Write(Subject.ANYTHING, copies_log=empties and CHANGE_LOG.name in words)
    verb, name = found[1].upper(), found[2].lower()
    if name == CHANGE_LOG.name:
        return _Write(Subject.ANYTHING, copies_log=True)
    subject = subject_of(name)
    # A link is updated by every package, and only its presence matters to results.
    if subject is None or (subject == Subject.LINKS and verb == "UPDATE"):
        return None
    # A schedule holds the latest advice beside the current interval.
    only_advice = "run_id" in words and words.isdisjoint({"in_force_h", "reference"})
    if name == "schedule" and only_advice and verb != "DELETE FROM":
        return _Write(Subject.RUNS)
    table = METADATA.tables.get(name)
    adds = verb in ("INSERT INTO", "COPY") and subject != Subject.ANYTHING
    return _Write(subject, table if adds and _is_numbered_anew(table, found[3]) else None)


def _is_numbered_anew(table: sa.Table | None, rest: str) -> bool:
    """Whether an insert goes into a history, and leaves the numbering to the database."""
    if table is None or table.autoincrement_column is None or "recorded_at" not in table.c:
        return False
    columns = re.findall(r"\w+", rest.partition(")")[0].lower())
    return rest.lstrip().startswith("(") and table.autoincrement_column.name not in columns


class Recorder:
    """Watches one write transaction, and adds its rows to the change log as it commits."""

    def __init__(self, session: Session, log_exists: Callable[[sa.Connection], bool]) -> None:
        self._connection, self._log_exists = session.connection(), log_exists
        self._last_before: dict[sa.Table, int] = {}
        self._engine_ids: dict[str, set[int]] = defaultdict(set)
        self._for_any_ship: set[str] = set()
        self._copies_log = False
        session.info[Recorder] = self
        sa.event.listen(self._connection, "before_cursor_execute", self._before_statement)
        sa.event.listen(self._connection, "after_cursor_execute", self._after_statement)

    def note(self, statement: str, engine_ids: Collection[int] | None = None) -> None:
        """Take note of a statement that is about to go straight to the driver."""
        if write := _classify(statement):
            self._note_start(write)
            self._note_done(write, engine_ids)

    def has_changed(self, subject: Subject) -> bool:
        """Return whether this transaction may have changed a subject that is changed in place."""
        return not {subject, Subject.ANYTHING}.isdisjoint({*self._for_any_ship, *self._engine_ids})

    def record(self, now: datetime) -> None:
        # A restore brings the log of the database that it copies, which describes it already.
        if self._copies_log or not (self._last_before or self._engine_ids or self._for_any_ship):
            return
        if self._log_exists(self._connection) and (changes := self._changes()):
            rows = [asdict(change) | {"recorded_at": now} for change in changes]
            self._connection.execute(CHANGE_LOG.insert(), rows)

    def _before_statement(self, _: Any, __: Any, statement: str, *___: Any) -> None:
        if write := _classify(statement):
            self._note_start(write)

    def _after_statement(
        self, _: Any, cursor: Any, statement: str, __: Any, context: Any, ___: bool
    ) -> None:
        if (write := _classify(statement)) is None:
            return
        # The count can be trusted only for a plain write that returns no rows.
        is_plain = write.subject != Subject.ANYTHING and cursor.description is None
        if not (is_plain and cursor.rowcount == 0):
            self._note_done(write, context.execution_options.get(ENGINE_IDS))

    def _note_start(self, write: _Write) -> None:
        if (table := write.appended_to) is not None and table not in self._last_before:
            self._last_before[table] = self._connection.scalar(_last_row(table)) or 0

    def _note_done(self, write: _Write, engine_ids: Collection[int] | None) -> None:
        self._copies_log |= write.copies_log
        if write.appended_to is not None:
            return
        if engine_ids is not None and write.subject == Subject.INTERVALS:
            self._engine_ids[write.subject].update(engine_ids)
        else:
            self._for_any_ship.add(write.subject)

    def _changes(self) -> list[Change]:
        appended = [
            Change(str(subject_of(table.name)), *found)
            for table, last in self._last_before.items()
            for found in self._connection.execute(_rows_after(table), {"last": last})
        ]
        # A new interval is written both in place and to its history, and needs only one row.
        covered = {(change.subject, change.ship_id) for change in appended}
        return appended + [c for c in self._in_place() if (c.subject, c.ship_id) not in covered]

    def _in_place(self) -> Iterator[Change]:
        yield from (Change(str(subject)) for subject in sorted(self._for_any_ship))
        for subject in sorted(self._engine_ids.keys() - self._for_any_ship):
            ship_of: dict[int, int] = dict(self._connection.execute(sa.select(_ENGINE)).all())
            ship_ids = {ship_of[engine_id] for engine_id in self._engine_ids[subject]}
            yield from (Change(str(subject), ship_id) for ship_id in sorted(ship_ids))


def recorder_of(session: Session) -> Recorder | None:
    """Return None outside `Database.write`."""
    recorder: Recorder | None = session.info.get(Recorder)
    return recorder


@cache
def _last_row(table: sa.Table) -> sa.Select[Any]:
    return sa.select(sa.func.max(table.autoincrement_column))


@cache
def _rows_after(table: sa.Table) -> sa.Select[*tuple[Any, ...]]:
    """Select each ship's and channel's range among the rows after `last`."""
    number = table.autoincrement_column
    assert number is not None
    channel = table.c.get("channel", sa.cast(sa.null(), sa.Text))
    new = (
        sa.select(_ship_of(table).label("ship_id"), number.label("row"), channel.label("channel"))
        .where(number > sa.bindparam("last"))
        .subquery()
    )
    first, last = sa.func.min(new.c.row), sa.func.max(new.c.row)
    query = sa.select(new.c.ship_id, first, last, new.c.channel)
    return query.group_by(new.c.ship_id, new.c.channel).order_by(first)


def _ship_of(table: sa.Table) -> sa.ColumnElement[Any]:
    ship_id = sa.select(_ENGINE.c.ship_id)
    if "ship_id" in table.c:
        # The sum hides the index, which SQLite would walk from end to end for the grouping.
        return table.c.ship_id + sa.literal_column("0")
    if "engine_id" in table.c:
        return ship_id.where(_ENGINE.c.id == table.c.engine_id).scalar_subquery()
    if "failure_uuid" in table.c:
        of_report = _FAILURE.c.uuid == table.c.failure_uuid, _ENGINE.c.id == _FAILURE.c.engine_id
        return ship_id.where(*of_report).scalar_subquery()
    return sa.cast(sa.null(), sa.Integer)
