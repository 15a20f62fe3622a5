"""Adding a package's rows to a stream. It is a union, so the order of packages does not matter."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from operator import itemgetter

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import insert_rows
from pmsapp.core.frames import Record
from pmsapp.logbook.kinds import EntryKind
from pmsapp.logbook.models import MADE_BY_MERGING
from pmsapp.sync import messages
from pmsapp.sync.completing import Copies
from pmsapp.sync.envelope import PackageError
from pmsapp.sync.streams import ENTRIES, Stream, comparable


@dataclass(frozen=True)
class Merged:
    added: int
    span: tuple[int, int]
    """The new rows' counters lie above the first and up to the second."""
    completed: int = 0
    """Entries that gained a value in an added column."""


def merge(session: Session, stream: Stream, ship_id: int, rows: list[Record]) -> Merged:
    held = set(stream.held(session, ship_id))
    known = {row["uuid"]: row for row in rows if stream.log and row["uuid"] in held}
    parents = held if stream.log else set(ENTRIES["failures"].held(session, ship_id))
    new = []
    for row in rows:
        follows = {row.get(name) for name in ("origin", "supersedes", "failure_uuid")}
        # One that follows what has not come is left out. The fingerprints then differ, and all
        # is sent again.
        if stream.identity(row) not in held and follows - {None, row.get("uuid")} <= parents:
            held.add(stream.identity(row))
            new.append(row)
    if stream.log is None:
        return Merged(len(new), _append(session, stream, new))

    wanted = {*known, *(row["supersedes"] for row in new if row["supersedes"])}
    ours = {row["uuid"]: row for row in stream.with_uuids(session, sorted(wanted))}
    theirs = known | {row["uuid"]: row for row in new}
    copies = Copies(ours, theirs, stream.declared.added)
    span = _append(session, stream, [copies.take(row) for row in new])
    _require_chains(session, stream, span[0])
    # After the span, so that these count as ours and are sent.
    versions = [
        version
        for id_, row in known.items()
        for version in _both_versions(session, stream, stream.log, ours[id_], row)
    ]
    insert_rows(session, stream.table, [row for row in versions if row["uuid"] not in held])
    return Merged(len(new), span, _complete(session, stream, ship_id, copies))


def _append(session: Session, stream: Stream, rows: list[Record]) -> tuple[int, int]:
    before = stream.reach(session)
    insert_rows(session, stream.table, rows)
    return before, stream.reach(session)


def _require_chains(session: Session, stream: Stream, after: int) -> None:
    """Whatever reads an entry's history counts on each revision leading back to the first."""
    row, parent = stream.table.c, stream.table.alias("parent").c
    astray = sa.select(row.uuid).where(
        stream.counter > after,
        parent.uuid == row.supersedes,
        (parent.origin != row.origin) | (parent.revision != row.revision - 1),
    )
    if session.scalar(astray.limit(1)):
        raise PackageError(messages.BROKEN_CHAIN(table=stream.name))


def _correction(stream: Stream, row: Record, version: Record, says: str) -> Record:
    """Return `version` as a correction of `row`. Both sides make the same UUID from `says`."""
    return {name: version[name] for name in stream.declared.names} | {
        "uuid": MADE_BY_MERGING + str(uuid.uuid5(uuid.UUID(row["uuid"]), says))[8:],
        "origin": row["origin"],
        "revision": row["revision"] + 1,
        "supersedes": row["uuid"],
    }


def _complete(session: Session, stream: Stream, ship_id: int, copies: Copies) -> int:
    """Give our standing rows the values that only theirs have. Return how many gained any."""
    if not copies.added:
        return 0
    latest = dict(stream.corrections(session, ship_id))
    completions = [
        _correction(stream, row, row | values, repr(list(map(comparable, values.values()))))
        for id_ in copies.theirs
        for row in [copies.ours[id_]]
        if latest.get(row["origin"], id_) == id_ and not row["withdrawn"]
        for values in copies.completions(id_)
    ]
    insert_rows(session, stream.table, completions)
    return len({row["origin"] for row in completions})


def _both_versions(
    session: Session, stream: Stream, kind: EntryKind, ours: Record, theirs: Record
) -> Iterator[Record]:
    """Both sides may have given one id to different entries, and neither row can be changed.

    Each version becomes a correction, with a UUID made from what it says. So both sides make the
    same two rows, the same one stands, and the office is shown both.
    """
    declared = stream.declared

    def says(row: Record) -> str:
        # Without the added columns, so that every release makes the same UUID.
        return repr([comparable(row[name]) for name in (*declared.content, "withdrawn")])

    versions = sorted([ours, ours | theirs], key=itemgetter("recorded_at"))
    if says(versions[0]) == says(versions[1]):
        if not _splits_a_tie(session, stream, kind, *versions):
            return
        # Only the time changes. `_complete` sees to the added columns.
        versions = [versions[0] | {column.name: ours[column.name] for column in declared.added}]
    for version in versions:
        yield _correction(stream, ours, version, says(version))


def _splits_a_tie(
    session: Session, stream: Stream, kind: EntryKind, earlier: Record, later: Record
) -> bool:
    """Whether one entry, written on both sides, needs a correction to give it one time.

    A like entry written in between would come before it on one side, and after it on the other.
    """
    if earlier["recorded_at"] == later["recorded_at"]:
        return False
    stored = stream.table.c
    between = (
        sa.select(stored.uuid)
        .filter_by(**{name: later[name] for name in kind.key})
        .where(
            stored.recorded_at > earlier["recorded_at"], stored.recorded_at < later["recorded_at"]
        )
    )
    corrected = sa.select(stored.uuid).where(
        stored.origin == later["origin"], stored.revision > sa.literal_column("0")
    )
    return bool(session.scalar(between.limit(1))) and not session.scalar(corrected.limit(1))
