"""The logbook as people read it: entries with names in place of ids, and their revisions."""

from collections.abc import Collection
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import Query
from pmsapp.core.fields import LONGEST_TEXT
from pmsapp.core.frames import Record, records
from pmsapp.logbook.kinds import MEASUREMENTS, STOCK, EntryKind, Owner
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


def latest_entries(kind: EntryKind, selection: Selection) -> Query:
    """Select the latest revision of each entry, newest date first.

    A part of the selection is ignored by a kind that has no such column.
    """
    stored = kind.model.__table__
    query = revisions(kind).where(~is_superseded(stored))
    columns = query.selected_columns
    if selection.ship_id is not None:
        query = query.where(Ship.id == selection.ship_id)
    if selection.engine_id is not None and kind.owner is Owner.MACHINE:
        query = query.where(Engine.id == selection.engine_id)
    if selection.part_id is not None and kind.subject:
        query = query.where(PartType.id == selection.part_id)
    if selection.closed is not None and "closed" in columns:
        closed = columns["closed"]
        query = query.where(closed if selection.closed else ~closed, ~stored.c.withdrawn)
    if selection.found_failed and "found_failed" in columns:
        query = query.where(columns["found_failed"])
    if not selection.withdrawn_too:
        query = query.where(~stored.c.withdrawn)
    if selection.text:
        texts = (columns[name] for name in _searched(kind))
        query = query.where(
            sa.or_(sa.false(), *(text.icontains(selection.text, autoescape=True) for text in texts))
        )
    return query.order_by(stored.c.date.desc(), stored.c.seq.desc())


def _searched(kind: EntryKind) -> list[str]:
    """Return every text that an entry's page shows, but for the ship, which has its own filter."""
    texts = [spec.name for spec in kind.form_fields if spec.kind in LONGEST_TEXT]
    job_part = ["part"] if kind.subject == "job" else []
    return [name for name in (*texts, *job_part) if name != "ship"]


def revisions(kind: EntryKind) -> Query:
    """Select every stored row, with a column for each field and for the part type of its job."""
    stored = kind.model.__table__
    query: Query = sa.select(stored, Ship.name.label("ship")).select_from(stored)
    if kind.owner is Owner.MACHINE:
        query = query.join(Engine).join(Ship)
        query = query.add_columns(Engine.name.label("engine"), Engine.ship_id)
    else:
        query = query.join(Ship)
    optional = kind.subject is not None and not kind[kind.subject].required
    if kind.subject == "job":
        query = query.join(Job, Job.id == stored.c.job_id, isouter=optional)
        query = query.join(PartType, PartType.id == Job.part_id, isouter=optional)
        query = query.add_columns(Job.name.label("job"), Job.part_id, PartType.name.label("part"))
    elif kind.subject == "part":
        query = query.join(PartType, PartType.id == stored.c.part_id, isouter=optional)
        query = query.add_columns(PartType.name.label("part"))
    if "model" in kind:
        query = query.join(EngineModel, EngineModel.id == PartType.model_id, isouter=optional)
        query = query.add_columns(EngineModel.name.label("model"))
    indirect = (field.read.label(field.name) for field in kind.indirect)
    return query.add_columns(*indirect, *kind.shown_with)


def entry_history(session: Session, kind: EntryKind, origin: str) -> list[Record]:
    """Return the entry's revisions, oldest first. The last one stands."""
    stored = kind.model.__table__
    query = among(revisions(kind), kind, [origin])
    return fetch(session, query.order_by(stored.c.revision, stored.c.uuid))


def fetch(session: Session, query: Query) -> list[Record]:
    return [dict(row) for row in session.execute(query).mappings()]


def count(session: Session, query: Query) -> int:
    return (
        session.scalar(sa.select(sa.func.count()).select_from(query.order_by(None).subquery())) or 0
    )


def arrived_after(session: Session, kind: EntryKind, seq: int) -> list[Record]:
    """Return the entries added after number `seq`, unless corrected or withdrawn since."""
    query = latest_entries(kind, Selection(withdrawn_too=False))
    # By date, SQLite would walk that whole index.
    query = query.order_by(None).order_by(kind.model.seq.desc())
    return fetch(session, query.where(kind.model.seq > seq, kind.model.revision == 0))


def last_readings(session: Session, engine_ids: Collection[int]) -> dict[int, Record]:
    """Return by machine the `date`, what the meter showed (`hours`) and its `total_h`."""
    last = load_readings(session, engine_ids).drop_duplicates("engine_id", keep="last")
    return {reading["engine_id"]: reading for reading in records(last)}


def last_measurements(
    session: Session, engine_ids: Collection[int]
) -> dict[tuple[int, int, int], Record]:
    """Return them by machine, part and position."""
    query = latest_entries(MEASUREMENTS, Selection(withdrawn_too=False))
    oldest_first = reversed(fetch(session, query.where(Engine.id.in_(engine_ids))))
    return {(row["engine_id"], row["part_id"], row["position"]): row for row in oldest_first}


def last_counts(session: Session, ship_id: int) -> dict[int, Record]:
    """Return by part the `date` and `on_hand` of the ship's last count."""
    query = latest_entries(STOCK, Selection(ship_id, withdrawn_too=False))
    return {
        row["part_id"]: {"date": row["date"], "on_hand": row["on_hand"]}
        for row in reversed(fetch(session, query))
    }


def among(query: Query, kind: EntryKind, origins: Collection[str]) -> Query:
    """Narrow a query to these entries, in a way that both indexes can serve."""
    model = kind.model
    corrections = model.origin.in_(origins) & (model.revision > sa.literal_column("0"))
    return query.where((model.uuid.in_(origins) & (model.revision == 0)) | corrections)
