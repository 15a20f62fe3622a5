"""The append-only rows that flow both ways. Merging them is a union, so order does not matter."""

import hashlib
import uuid
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import IDS_PER_QUERY, insert_rows
from pmsapp.core.db import Base
from pmsapp.core.frames import Record
from pmsapp.logbook.browsing import fetch
from pmsapp.logbook.kinds import KINDS, EntryKind, Failure
from pmsapp.logbook.models import FailureReview, Ruling
from pmsapp.register.models import Engine
from pmsapp.sync.columns import Column
from pmsapp.sync.envelope import PackageError

# Of two corrections the higher UUID stands. One that a person made should outrank one made here.
MADE_HERE = "00000000"


@dataclass(frozen=True)
class Stream:
    model: type[Base]
    log: EntryKind | None = None

    @property
    def name(self) -> str:
        return str(self.model.__tablename__)

    @property
    def table(self) -> sa.Table:
        return Base.metadata.tables[self.name]

    @property
    def counter(self) -> Column:
        """The order of arrival here. It is the one column that does not travel."""
        return next(iter(self.table.primary_key))

    @property
    def columns(self) -> list[Column]:
        return [column for column in self.table.columns if column is not self.counter]

    @property
    def identifying(self) -> list[str]:
        return ["uuid"] if "uuid" in self.table.c else ["failure_uuid", "recorded_at", "closed"]

    def identity(self, row: Mapping[Any, Any]) -> str:
        return " ".join(str(row[name]) for name in self.identifying)

    def of_ship(self, ship_id: int) -> sa.ColumnElement[bool]:
        stored, engines = self.table.c, sa.select(Engine.id).filter_by(ship_id=ship_id)
        if "ship_id" in stored:
            return stored.ship_id == ship_id
        if "engine_id" in stored:
            return stored.engine_id.in_(engines)
        return stored.failure_uuid.in_(
            sa.select(Failure.uuid).where(Failure.engine_id.in_(engines))
        )

    def held(self, session: Session, ship_id: int) -> dict[str, int]:
        """The counter of each of the ship's rows, by identity."""
        named = (self.table.c[name] for name in self.identifying)
        query = sa.select(self.counter, *named).where(self.of_ship(ship_id))
        return {self.identity(row): row[self.counter] for row in session.execute(query).mappings()}

    def reach(self, session: Session) -> int:
        return session.scalar(sa.select(sa.func.max(self.counter))) or 0

    def rows_after(self, session: Session, ship_id: int, mark: int) -> list[Record]:
        query = sa.select(self.table).where(self.of_ship(ship_id), self.counter > mark)
        return fetch(session, query.order_by(self.counter))

    def with_uuids(self, session: Session, uuids: Sequence[str]) -> Iterable[Record]:
        for start in range(0, len(uuids), IDS_PER_QUERY):
            wanted = self.table.c.uuid.in_(uuids[start : start + IDS_PER_QUERY])
            yield from fetch(session, sa.select(self.table).where(wanted))


ENTRIES = {table.name: Stream(table.model, table) for table in KINDS}
STREAMS = (*ENTRIES.values(), Stream(FailureReview), Stream(Ruling))


def fingerprint(identities: Mapping[str, Collection[str]]) -> str:
    """Equal for two copies that hold the same rows."""
    lines = sorted(f"{name} {identity}" for name, held in identities.items() for identity in held)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Merged:
    added: int
    span: tuple[int, int]
    """The new rows' counters lie above the first and up to the second."""


def merge(session: Session, stream: Stream, ship_id: int, rows: list[Record]) -> Merged:
    held = set(stream.held(session, ship_id))
    known = [row for row in rows if stream.identity(row) in held]
    parents = held if stream.log else set(ENTRIES["failures"].held(session, ship_id))
    new = []
    for row in rows:
        follows = {row.get(name) for name in ("origin", "supersedes", "failure_uuid")}
        if stream.identity(row) in held:
            continue
        # One that follows what has not come is left out. The fingerprints then differ, and all
        # is sent again.
        if follows - {None, row.get("uuid")} <= parents:
            held.add(stream.identity(row))
            new.append(row)
    before = stream.reach(session)
    insert_rows(session, stream.table, new)
    span = before, stream.reach(session)
    if stream.log:
        _require_chains(session, stream, before)
        # After the span, so that they count as ours and are sent.
        versions = _both_versions(session, stream, stream.log, known)
        insert_rows(session, stream.table, [row for row in versions if row["uuid"] not in held])
    return Merged(len(new), span)


def _require_chains(session: Session, stream: Stream, after: int) -> None:
    """Whatever reads an entry's history counts on each revision leading back to the first."""
    row, parent = stream.table.c, stream.table.alias("parent").c
    astray = sa.select(row.uuid).where(
        stream.counter > after,
        parent.uuid == row.supersedes,
        (parent.origin != row.origin) | (parent.revision != row.revision - 1),
    )
    if session.scalar(astray.limit(1)):
        raise PackageError(f"One of its {stream.name} rows does not follow the one it corrects.")


def _both_versions(
    session: Session, stream: Stream, table: EntryKind, theirs: list[Record]
) -> Iterable[Record]:
    """Both sides may have given one id to different entries, and neither row can be changed.

    Each version becomes a correction, with a UUID made from what it says. So both sides make the
    same two rows, the same one stands, and the office is shown both.
    """

    def says(row: Record) -> str:
        values = (row[name] for name in (*table.content, "withdrawn"))
        # PostgreSQL keeps -0.0, and SQLite does not.
        return repr([value + 0.0 if isinstance(value, float) else value for value in values])

    by_uuid = {row["uuid"]: row for row in theirs}
    for ours in list(stream.with_uuids(session, list(by_uuid))):
        versions = sorted([ours, by_uuid[ours["uuid"]]], key=itemgetter("recorded_at"))
        if says(versions[0]) == says(versions[1]):
            versions = versions[:1] if _splits_a_tie(session, stream, table, *versions) else []
        for version in versions:
            yield {column.name: version[column.name] for column in stream.columns} | {
                "uuid": MADE_HERE + str(uuid.uuid5(uuid.UUID(ours["uuid"]), says(version)))[8:],
                "origin": ours["origin"],
                "revision": ours["revision"] + 1,
                "supersedes": ours["uuid"],
            }


def _splits_a_tie(
    session: Session, stream: Stream, table: EntryKind, earlier: Record, later: Record
) -> bool:
    """Whether one entry, written on both sides, needs a correction to give it one time.

    A like entry written in between would come before it on one side, and after it on the other.
    """
    if earlier["recorded_at"] == later["recorded_at"]:
        return False
    stored = stream.table.c
    between = (
        sa.select(stored.uuid)
        .filter_by(**{name: later[name] for name in table.key})
        .where(
            stored.recorded_at > earlier["recorded_at"], stored.recorded_at < later["recorded_at"]
        )
    )
    corrected = sa.select(stored.uuid).where(
        stored.origin == later["origin"], stored.revision > sa.literal_column("0")
    )
    return bool(session.scalar(between.limit(1))) and not session.scalar(corrected.limit(1))
