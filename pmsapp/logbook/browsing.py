"""The logbook as people leaf through it: entries by name, with every revision."""

from collections.abc import Collection
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.bulk import Query
from pmsapp.frames import Record, records
from pmsapp.logbook.failure_reviews import is_closed
from pmsapp.logbook.log import load_readings
from pmsapp.logbook.queries import is_superseded
from pmsapp.logbook.tables import FAILURES, WORK, LogTable
from pmsapp.register.models import Engine, Job, PartType, Ship


@dataclass(frozen=True)
class Selection:
    """What is left as None selects all."""

    ship_id: int | None = None
    engine_id: int | None = None
    part_id: int | None = None
    closed: bool | None = None
    text: str | None = None
    withdrawn_too: bool = True
    found_failed: bool = False


def latest_entries(table: LogTable, selection: Selection) -> Query:
    """The latest revision of each entry, newest date first."""
    stored = table.model.__table__
    query = revisions(table).where(~is_superseded(stored))
    if selection.ship_id is not None:
        query = query.where(Ship.id == selection.ship_id)
    if selection.engine_id is not None:
        query = query.where(Engine.id == selection.engine_id)
    if selection.part_id is not None and "part" in query.selected_columns:
        query = query.where(PartType.id == selection.part_id)
    if selection.closed is not None and table is FAILURES:
        query = query.where(is_closed() if selection.closed else ~is_closed(), ~stored.c.withdrawn)
    if selection.found_failed and table is WORK:
        query = query.where(stored.c.found_failed)
    if not selection.withdrawn_too:
        query = query.where(~stored.c.withdrawn)
    if selection.text:
        texts = (
            "engine",
            "part",
            "job",
            "mode",
            "cause",
            "description",
            "note",
            "reason",
            "serial",
        )
        columns = [column for name, column in query.selected_columns.items() if name in texts]
        query = query.where(
            sa.or_(*(column.icontains(selection.text, autoescape=True) for column in columns))
        )
    return query.order_by(stored.c.date.desc(), stored.c.seq.desc())


def revisions(table: LogTable) -> Query:
    """Every stored row, with the names of its ship, engine, job and part."""
    stored = table.model.__table__
    query: Query = sa.select(stored, Ship.name.label("ship")).select_from(stored)
    if "engine_id" in stored.c:
        query = (
            query.join(Engine).join(Ship).add_columns(Engine.name.label("engine"), Engine.ship_id)
        )
    else:
        query = query.join(Ship)
    if "job_id" in stored.c:
        query = query.join(Job, Job.id == stored.c.job_id).join(
            PartType, PartType.id == Job.part_id
        )
        query = query.add_columns(Job.name.label("job"), Job.part_id, PartType.name.label("part"))
    elif "part_id" in stored.c:
        query = query.join(PartType, PartType.id == stored.c.part_id)
        query = query.add_columns(PartType.name.label("part"))
    return query.add_columns(is_closed().label("closed")) if table is FAILURES else query


def entry_history(session: Session, table: LogTable, origin: str) -> list[Record]:
    """The entry's revisions, oldest first. The last one stands."""
    stored = table.model.__table__
    query = among(revisions(table), table, [origin])
    return fetch(session, query.order_by(stored.c.revision, stored.c.uuid))


def fetch(session: Session, query: Query) -> list[Record]:
    return [dict(row) for row in session.execute(query).mappings()]


def count(session: Session, query: Query) -> int:
    return (
        session.scalar(sa.select(sa.func.count()).select_from(query.order_by(None).subquery())) or 0
    )


def arrived_after(session: Session, table: LogTable, seq: int) -> list[Record]:
    """The new entries, still standing, that came in after that one."""
    query = latest_entries(table, Selection(withdrawn_too=False))
    return fetch(session, query.where(table.model.seq > seq, table.model.revision == 0))


def last_readings(session: Session, engine_ids: Collection[int]) -> dict[int, Record]:
    """By engine: the `date`, what the meter showed (`hours`) and the engine's `total_h`."""
    last = load_readings(session, engine_ids).drop_duplicates("engine_id", keep="last")
    return {reading["engine_id"]: reading for reading in records(last)}


def among(query: Query, table: LogTable, origins: Collection[str]) -> Query:
    """Narrowed to these entries, in the way that both indexes can serve."""
    model = table.model
    corrections = model.origin.in_(origins) & (model.revision > sa.literal_column("0"))
    return query.where((model.uuid.in_(origins) & (model.revision == 0)) | corrections)
