"""The append-only rows that flow both ways."""

import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import IDS_PER_QUERY
from pmsapp.core.db import Base
from pmsapp.core.frames import Record
from pmsapp.logbook.browsing import fetch
from pmsapp.logbook.kinds import KINDS, EntryKind, Failure
from pmsapp.logbook.models import FailureReview, Ruling
from pmsapp.register.models import Engine
from pmsapp.sync import formats
from pmsapp.sync.formats.declaring import Table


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
    def counter(self) -> sa.Column[Any]:
        """The order of arrival here. It is the one column that does not travel."""
        return next(iter(self.table.primary_key))

    @property
    def declared(self) -> Table:
        """As the newest format carries it."""
        return formats.newest().tables[self.name]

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
        rows = session.connection().execute(query).all()
        return {" ".join(map(str, row[1:])): row[0] for row in rows}

    def corrections(self, session: Session, ship_id: int) -> list[tuple[str, str]]:
        """The origin and UUID of each. An entry's standing revision comes after its others."""
        stored = self.table.c
        query = sa.select(stored.origin, stored.uuid).order_by(stored.revision, stored.uuid)
        query = query.where(self.of_ship(ship_id), stored.revision > sa.literal_column("0"))
        return [(origin, uuid) for origin, uuid in session.execute(query)]

    def reach(self, session: Session) -> int:
        return session.scalar(sa.select(sa.func.max(self.counter))) or 0

    def rows_after(self, session: Session, ship_id: int, mark: int) -> list[Record]:
        query = sa.select(self.table).where(self.of_ship(ship_id), self.counter > mark)
        return fetch(session, query.order_by(self.counter))

    def with_uuids(
        self, session: Session, uuids: Sequence[str], column: str = "uuid"
    ) -> Iterable[Record]:
        for start in range(0, len(uuids), IDS_PER_QUERY):
            wanted = self.table.c[column].in_(uuids[start : start + IDS_PER_QUERY])
            yield from fetch(session, sa.select(self.table).where(wanted))


ENTRIES = {kind.name: Stream(kind.model, kind) for kind in KINDS}
STREAMS = (*ENTRIES.values(), Stream(FailureReview), Stream(Ruling))


def fingerprint(identities: Mapping[str, Collection[str]]) -> str:
    """Equal for two copies that hold the same rows."""
    lines = sorted(f"{name} {identity}" for name, held in identities.items() for identity in held)
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]


def comparable(value: Any) -> Any:
    """Return the value as it reads from either database. PostgreSQL keeps -0.0, and SQLite not."""
    return float(value) + 0.0 if isinstance(value, float | Decimal) else value
