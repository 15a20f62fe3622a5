"""What one side holds of a ship's logbook, and which format each row and value needs.

A row needs a format above 1 if its kind is new, if `NewRows` names it or its machine, part or job,
or if it follows such a row. Below that format it is held back, and counts in no fingerprint.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Set
from functools import cached_property
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.frames import Record
from pmsapp.logbook.browsing import fetch
from pmsapp.sync import aliases, formats
from pmsapp.sync.formats.declaring import Column
from pmsapp.sync.models import SyncLink
from pmsapp.sync.state import Needs, format_needed, register_needs
from pmsapp.sync.streams import ENTRIES, STREAMS, Stream, comparable, fingerprint

Selection = Mapping[Stream, Collection[str]]
"""Some rows of each stream, by their identities."""


class Inventory:
    """It reads each thing once, so make it after the last write."""

    def __init__(self, session: Session, link: SyncLink, needs: Needs | None = None) -> None:
        self._session, self._link = session, link
        self.register_needs = register_needs(session, link.ship_id) if needs is None else needs

    @cached_property
    def counters(self) -> dict[Stream, dict[str, int]]:
        return {stream: stream.held(self._session, self._link.ship_id) for stream in STREAMS}

    @cached_property
    def needs(self) -> dict[Stream, dict[str, int]]:
        """The format of each row that needs one above 1."""
        found: dict[Stream, dict[str, int]] = {}
        for stream in STREAMS:
            reports = found.get(ENTRIES["failures"], {}) if "failure_uuid" in stream.table.c else {}
            found[stream] = self._needs_of(stream, reports)
        return found

    def _needs_of(self, stream: Stream, reports: Mapping[str, int]) -> dict[str, int]:
        since, stored = stream.declared.since, stream.table.c
        cases = [
            (rows.where(stored), number)
            for number, rows in reversed(formats.newest().new_rows)
            if rows.table == stream.name
        ]
        if since == 1 and not (cases or reports or self.register_needs):
            return {}
        own = sa.case(*cases, else_=since) if cases else sa.literal(since)
        wanted = {*stream.identifying, "supersedes", "engine_id", "part_id", "job_id"}
        query = sa.select(own.label("own"), *(c for c in stored if c.name in wanted))
        query = query.where(stream.of_ship(self._link.ship_id)).order_by(stream.counter)
        found: dict[str, int] = {}
        for row in fetch(self._session, query):
            needed = max(
                row["own"],
                format_needed(row, self.register_needs),
                found.get(row.get("supersedes", ""), 1),
                reports.get(row.get("failure_uuid", ""), 1),
            )
            if needed > 1:
                found[stream.identity(row)] = needed
        return found

    def held_back(self, stream: Stream, number: int) -> set[str]:
        """Return the rows that a side which reads this format neither holds nor can take."""
        beyond = {name for name, needed in self.needs[stream].items() if needed > number}
        return beyond.difference(self._link.also_held.get(stream.name, ()))

    @cached_property
    def _with_added_values(self) -> dict[Stream, list[Record]]:
        found: dict[Stream, list[Record]] = defaultdict(list)
        for stream in ENTRIES.values():
            if added := stream.declared.added:
                stored = stream.table.c
                stated = sa.or_(*(stored[c.name].is_distinct_from(c.otherwise) for c in added))
                query = sa.select(stored.uuid, stored.origin, *(stored[c.name] for c in added))
                query = query.where(stream.of_ship(self._link.ship_id), ~stored.withdrawn, stated)
                found[stream] = fetch(self._session, query)
        return found

    def entries_with_values(self, stream: Stream, columns: Collection[Column]) -> set[str]:
        """Return the origin of each entry that has, or once had, a value in these added columns."""
        return {
            row["origin"]
            for row in self._with_added_values[stream]
            if any(row[column.name] != column.otherwise for column in columns)
        }

    def standing_values(self, stream: Stream, without: Set[str]) -> list[tuple[str, Column, Any]]:
        """Return the values in added columns of the rows that would stand without these."""
        if not (rows := self._with_added_values[stream]):
            return []
        added = stream.declared.added
        corrections = stream.corrections(self._session, self._link.ship_id)
        latest = {origin: uuid for origin, uuid in corrections if uuid not in without}
        return [
            (row["uuid"], column, row[column.name])
            for row in rows
            if row["uuid"] not in without and latest.get(row["origin"], row["uuid"]) == row["uuid"]
            for column in added
            if row[column.name] != column.otherwise
        ]

    def fingerprint(self, rows: Selection) -> str:
        return fingerprint(
            {s.name: aliases.identities_out(self._link, s, names) for s, names in rows.items()}
        )

    def value_digests(self, rows: Selection, number: int) -> dict[int, str]:
        """Return a digest of the standing values in the columns that each format has added."""
        lines: dict[int, dict[str, list[str]]] = {n: {} for n in range(2, number + 1)}
        for stream in ENTRIES.values():
            values = self.standing_values(stream, self.counters[stream].keys() - rows[stream])
            uuids = aliases.identities_out(self._link, stream, [uuid for uuid, _, _ in values])
            for uuid, (_, column, value) in zip(uuids, values, strict=True):
                if column.since <= number:
                    line = f"{uuid} {column.name} {comparable(value)!r}"
                    lines[column.since].setdefault(stream.name, []).append(line)
        return {since: fingerprint(found) for since, found in lines.items()}
