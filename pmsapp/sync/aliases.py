"""Entries to which two ships, unaware of each other, have given one UUID.

Neither row can change, and the office can hold only one under it. So it keeps the second under
another, and translates whatever passes to and from that ship.
"""

import uuid
from collections.abc import Collection, Mapping

from sqlalchemy.orm import Session

from pmsapp.core.frames import Record
from pmsapp.sync.models import SyncLink
from pmsapp.sync.streams import ENTRIES, Stream


def note_clashes(session: Session, link: SyncLink, rows: Mapping[Stream, list[Record]]) -> None:
    for stream in (stream for stream in rows if stream.log):
        unknown = {row["uuid"] for row in rows[stream]} - stream.held(session, link.ship_id).keys()
        for id_ in [row["uuid"] for row in stream.with_uuids(session, sorted(unknown))]:
            alias = {id_: str(uuid.uuid5(uuid.UUID(id_), link.uuid))}
            link.aliases = link.aliases | {stream.name: link.aliases.get(stream.name, {}) | alias}


def rows_in(link: SyncLink, stream: Stream, rows: list[Record]) -> list[Record]:
    return _translated(stream, rows, _aliases(link, stream))


def rows_out(link: SyncLink, stream: Stream, rows: list[Record]) -> list[Record]:
    return _translated(stream, rows, _originals(link, stream))


def identities_out(link: SyncLink, stream: Stream, identities: Collection[str]) -> list[str]:
    originals = _originals(link, stream)
    return [" ".join(originals.get(part, part) for part in name.split(" ")) for name in identities]


def _aliases(link: SyncLink, stream: Stream) -> Mapping[str, str]:
    named = ENTRIES["failures"] if "failure_uuid" in stream.table.c else stream
    return link.aliases.get(named.name, {})


def _originals(link: SyncLink, stream: Stream) -> Mapping[str, str]:
    return {alias: original for original, alias in _aliases(link, stream).items()}


def _translated(stream: Stream, rows: list[Record], names: Mapping[str, str]) -> list[Record]:
    if not names:
        return rows
    columns = ("uuid", "origin", "supersedes") if stream.log else ("failure_uuid",)
    return [row | {name: names.get(row[name], row[name]) for name in columns} for row in rows]
