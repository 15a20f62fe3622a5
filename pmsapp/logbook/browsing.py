"""The logbook as people leaf through it: entries by name, with every revision."""

from collections.abc import Collection
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.orm import Session, aliased

from pmsapp.core.bulk import Query
from pmsapp.core.frames import Record, records
from pmsapp.logbook.failure_reviews import is_closed
from pmsapp.logbook.kinds import FAILURES, MEASUREMENTS, STOCK, WORK, EntryKind
from pmsapp.logbook.log import load_readings
from pmsapp.logbook.queries import is_superseded
from pmsapp.register.models import Engine, EngineModel, Job, PartType, Ship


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


def latest_entries(table: EntryKind, selection: Selection) -> Query:
    """The latest revision of each entry, newest date first."""
    stored = table.model.__table__
    query = revisions(table).where(~is_superseded(stored))
    if selection.ship_id is not None:
        query = query.where(Ship.id == selection.ship_id)
    if selection.engine_id is not None and table is not STOCK:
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
            "part_model",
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


def revisions(table: EntryKind) -> Query:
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
    if table is MEASUREMENTS:
        query = query.add_columns(PartType.wear_limit, PartType.wear_unit)
    if table is STOCK:
        model = aliased(EngineModel)
        query = query.join(model, model.id == PartType.model_id)
        query = query.add_columns(model.name.label("part_model"))
    return query.add_columns(is_closed().label("closed")) if table is FAILURES else query


def entry_history(session: Session, table: EntryKind, origin: str) -> list[Record]:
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


def arrived_after(session: Session, table: EntryKind, seq: int) -> list[Record]:
    """The new entries, still standing, that came in after that one."""
    query = latest_entries(table, Selection(withdrawn_too=False))
    # By date, SQLite would walk that whole index.
    query = query.order_by(None).order_by(table.model.seq.desc())
    return fetch(session, query.where(table.model.seq > seq, table.model.revision == 0))


def last_readings(session: Session, engine_ids: Collection[int]) -> dict[int, Record]:
    """By engine: the `date`, what the meter showed (`hours`) and the engine's `total_h`."""
    last = load_readings(session, engine_ids).drop_duplicates("engine_id", keep="last")
    return {reading["engine_id"]: reading for reading in records(last)}


def last_measurements(
    session: Session, engine_ids: Collection[int]
) -> dict[tuple[int, int, int], Record]:
    """By engine, part and position."""
    query = latest_entries(MEASUREMENTS, Selection(withdrawn_too=False))
    oldest_first = reversed(fetch(session, query.where(Engine.id.in_(engine_ids))))
    return {(row["engine_id"], row["part_id"], row["position"]): row for row in oldest_first}


def last_counts(session: Session, ship_id: int) -> dict[int, Record]:
    """By part: the `date` and `on_hand` of the ship's last count."""
    query = latest_entries(STOCK, Selection(ship_id, withdrawn_too=False))
    return {
        row["part_id"]: {"date": row["date"], "on_hand": row["on_hand"]}
        for row in reversed(fetch(session, query))
    }


def among(query: Query, table: EntryKind, origins: Collection[str]) -> Query:
    """Narrowed to these entries, in the way that both indexes can serve."""
    model = table.model
    corrections = model.origin.in_(origins) & (model.revision > sa.literal_column("0"))
    return query.where((model.uuid.in_(origins) & (model.revision == 0)) | corrections)
