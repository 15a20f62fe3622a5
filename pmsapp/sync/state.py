"""What the office owns, as far as one ship needs it: taken ashore, and mirrored on board.

The copy keeps the office's ids, so that a thing renamed while a package is on its way stays itself.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from datetime import date

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor
from pmsapp.accounts.models import AuditEntry
from pmsapp.core.bulk import insert_rows
from pmsapp.core.db import Base
from pmsapp.core.frames import Record
from pmsapp.core.names import name_key
from pmsapp.fleet.models import Schedule, ScheduleChange
from pmsapp.i18n.message import sentences
from pmsapp.logbook.browsing import fetch
from pmsapp.register.models import (
    Component,
    Engine,
    EngineModel,
    FleetSetting,
    Job,
    JobInclude,
    PartType,
    Ship,
)
from pmsapp.register.stated import audited
from pmsapp.sync import formats, messages
from pmsapp.sync.columns import from_columns, to_columns
from pmsapp.sync.envelope import PackageError, State
from pmsapp.sync.formats.declaring import Format
from pmsapp.sync.streams import ENTRIES

Identities = Mapping[str, tuple[str, str | None, int]]
"""By a key such as 'part 7': its name, when the office made it, and its ship's or model's id."""
Needs = Mapping[str, int]
"""By the same keys: the format that a machine, part or job needs, where that is above 1."""
Rows = dict[str, list[Record]]
"""By table."""

_NAMED = (Ship, EngineModel, Engine, PartType, Job)
_REPLACED = (FleetSetting, Component, JobInclude)
_OWNED = (*_NAMED, *_REPLACED, Schedule, ScheduleChange)
_REFERRED: dict[str, type[Engine | PartType | Job]] = {
    "engine": Engine,
    "part": PartType,
    "job": Job,
}
_OWNER = {"engine": "ship_id", "part": "model_id", "job": "model_id"}
_NAMING = {
    "engine_id": "engine",
    "part_id": "part",
    "parent_id": "part",
    "job_id": "job",
    "included_id": "job",
}
SUBJECTS = {model.__tablename__: subject for subject, model in _REFERRED.items()}
"""What keys call the rows of each table that entries name."""
_LOST = {"engine": messages.LOST_MACHINE, "part": messages.LOST_PART, "job": messages.LOST_JOB}


def _table(model: type[Base]) -> sa.Table:
    return Base.metadata.tables[model.__tablename__]


def _conditions(session: Session, ship_id: int) -> dict[type[Base], sa.ColumnElement[bool]]:
    """Return which rows of each table are the ship's. The order counts in the digest."""
    engines = sa.select(Engine.id).filter_by(ship_id=ship_id)
    models = _models_of(session, ship_id)
    jobs = sa.select(Job.id).where(Job.model_id.in_(models))
    return {
        Ship: Ship.id == ship_id,
        EngineModel: EngineModel.id.in_(models),
        Engine: Engine.ship_id == ship_id,
        PartType: PartType.model_id.in_(models),
        Job: Job.model_id.in_(models),
        FleetSetting: FleetSetting.name.in_(["policy", "simulated"]),
        Component: Component.engine_id.in_(engines),
        JobInclude: JobInclude.job_id.in_(jobs),
        Schedule: Schedule.engine_id.in_(engines) & Schedule.in_force_h.is_not(None),
        ScheduleChange: ScheduleChange.engine_id.in_(engines),
    }


def stored_rows(session: Session, ship_id: int) -> Rows:
    """Return the ship's share of what the office owns, as the newest format carries it."""
    rows = {}
    for model, condition in _conditions(session, ship_id).items():
        table = _table(model)
        query = sa.select(*(table.c[name] for name in formats.newest().tables[table.name].names))
        rows[table.name] = fetch(session, query.where(condition).order_by(*table.primary_key))
    return rows


def has_values_beyond(session: Session, format_: Format) -> bool:
    """Return whether the office owns a value, for any ship, that the format does not carry."""
    return any(
        _has_rows(session, table.c[name].is_distinct_from(otherwise))
        for table in map(_table, _OWNED)
        for name, otherwise in format_.lacking(formats.newest().tables[table.name]).items()
    )


def _has_rows(session: Session, condition: sa.ColumnElement[bool]) -> bool:
    return bool(session.scalar(sa.select(sa.exists().where(condition))))


def register_needs(session: Session, ship_id: int) -> dict[str, int]:
    # Finding her rows means reading her logbook, so first see whether any ship has such rows.
    rules = [
        (number, rows)
        for number, rows in formats.newest().new_rows
        if rows.table in SUBJECTS
        and _has_rows(session, rows.where(Base.metadata.tables[rows.table].c))
    ]
    if not rules:
        return {}
    hers = _conditions(session, ship_id)
    needs: dict[str, int] = {}
    for number, rows in rules:
        subject = SUBJECTS[rows.table]
        model = _REFERRED[subject]
        query = sa.select(model.id).where(hers[model], rows.where(_table(model).c))
        needs |= {f"{subject} {id_}": number for id_ in session.scalars(query)}
    if any(rows.table == PartType.__tablename__ for _, rows in rules):
        # A part takes its own parts and its jobs with it, however deep they lie.
        parts = sa.select(sa.literal("part"), PartType.id, PartType.parent_id).where(hers[PartType])
        jobs = sa.select(sa.literal("job"), Job.id, Job.part_id).where(hers[Job])
        owners = {
            f"{subject} {id_}": f"part {owner}"
            for query in (parts, jobs)
            for subject, id_, owner in session.execute(query)
        }
        while raised := {
            key: needs[owner]
            for key, owner in owners.items()
            if needs.get(owner, 1) > needs.get(key, 1)
        }:
            needs |= raised
    return needs


def format_needed(row: Record, needs: Needs, table: str = "") -> int:
    """Return the format needed by what the row names, and by the row itself, given its table."""
    if not needs:
        return 1
    keys = [f"{subject} {row[name]}" for name, subject in _NAMING.items() if name in row]
    keys += [f"{SUBJECTS[table]} {row['id']}"] if table in SUBJECTS else []
    return max((needs.get(key, 1) for key in keys), default=1)


def carried_rows(rows: Rows, format_: Format, needs: Needs) -> Rows:
    """Return the rows that the format can carry. They keep all their columns."""
    carried = {
        table: [row for row in found if format_needed(row, needs, table) <= format_.number]
        for table, found in rows.items()
        if table in format_.tables
    }
    settings = FleetSetting.__tablename__
    return carried | {settings: [_carried_setting(row, format_) for row in carried[settings]]}


def _carried_setting(row: Record, format_: Format) -> Record:
    if row["name"] != "policy":
        return row
    policy = {k: v for k, v in json.loads(row["value"]).items() if k in format_.settings}
    return row | {"value": json.dumps(policy)}


def take_state(session: Session, ship_id: int, format_: Format, needs: Needs) -> State:
    rows = carried_rows(stored_rows(session, ship_id), format_, needs)
    tables = {name: to_columns(format_.tables[name], found) for name, found in rows.items()}
    sent = _identities_in(rows, {})
    births = {key: born for key, born in office_births(session).items() if key in sent}
    return State(ship_id=ship_id, tables=tables, births=births)


def rows_of(state: State, format_: Format) -> Rows:
    """Return a package's rows with every column, also those that its format lacks."""
    rows: Rows = {}
    for model in _OWNED:
        name = model.__tablename__
        rows[name] = []
        if table := format_.tables.get(name):
            lacking = format_.lacking(formats.newest().tables[name])
            rows[name] = [row | lacking for row in from_columns(table, state.tables.get(name, {}))]
    return rows


def digest_of(state: State) -> str:
    return hashlib.sha256(state.model_dump_json().encode()).hexdigest()[:32]


def _models_of(session: Session, ship_id: int) -> set[int]:
    """Those of her machines, and any other that her logbook or her schedules name."""
    models = set(session.scalars(sa.select(Engine.model_id).filter_by(ship_id=ship_id)))
    named = ids_in_logbook(session, ship_id)
    scheduled = sa.select(Schedule.job_id).join(Engine).where(Engine.ship_id == ship_id)
    named["job"].update(session.scalars(scheduled))
    models.update(session.scalars(sa.select(Job.model_id).where(Job.id.in_(named["job"]))))
    parts = PartType.id.in_(named["part"])
    return models | set(session.scalars(sa.select(PartType.model_id).where(parts)))


def ids_in_logbook(session: Session, ship_id: int) -> dict[str, set[int]]:
    found: dict[str, set[int]] = {subject: set() for subject in _REFERRED}
    for stream in ENTRIES.values():
        for subject, ids in found.items():
            if (column := stream.table.c.get(f"{subject}_id")) is not None:
                query = sa.select(column).where(stream.of_ship(ship_id)).distinct()
                ids.update(session.scalars(query))
    return found


def office_births(session: Session) -> dict[str, str]:
    """An office put back to a backup gives used ids to new things; their births tell them apart."""
    query = sa.select(AuditEntry.subject, AuditEntry.subject_id, AuditEntry.recorded_at).where(
        AuditEntry.subject.in_(_REFERRED), AuditEntry.before.is_(None)
    )
    made = session.execute(query.order_by(AuditEntry.id))
    return {f"{subject} {id_}": moment.isoformat() for subject, id_, moment in made}


def keys_in(rows: Iterable[Record]) -> set[str]:
    return {
        f"{what} {row[f'{what}_id']}" for row in rows for what in _REFERRED if f"{what}_id" in row
    }


def identities(session: Session, births: Mapping[str, str]) -> Identities:
    return {
        f"{subject} {id_}": (name, births.get(f"{subject} {id_}"), owner)
        for subject, model in _REFERRED.items()
        for id_, name, owner in session.execute(
            sa.select(model.id, model.name, _table(model).c[_OWNER[subject]])
        )
    }


def require_same(aboard: Identities, ashore: Identities) -> None:
    """Otherwise the ship's entries would silently come to be about something else."""
    for key, (name, born, owner) in aboard.items():
        other_name, other_born, other_owner = ashore.get(key, ("", None, None))
        # What was lost may have been entered again, and have its old id.
        alike = born == other_born or name_key(name) == name_key(other_name)
        if owner != other_owner or not alike:
            lost = _LOST[key.split()[0]](name=name)
            raise PackageError(sentences(lost, messages.AFTER_A_RESTORE()))


def require_compatible(
    session: Session, state: State, rows: Rows, births: Mapping[str, str]
) -> None:
    """On board, before `mirror`. What the state leaves out stays as it is, so needs no check."""
    sent = _identities_in(rows, state.births)
    named = ids_in_logbook(session, state.ship_id)
    used = {f"{subject} {id_}" for subject, ids in named.items() for id_ in ids} & sent.keys()
    require_same({k: v for k, v in identities(session, births).items() if k in used}, sent)


def _identities_in(rows: Rows, births: Mapping[str, str]) -> Identities:
    return {
        key: (row["name"], births.get(key), row[_OWNER[subject]])
        for subject, model in _REFERRED.items()
        for row in rows[model.__tablename__]
        for key in [f"{subject} {row['id']}"]
    }


def mirror(session: Session, rows: Rows, actor: Actor, today: date) -> None:
    """Make this copy's equipment, schedules and settings the office's."""
    with audited(session, actor):
        for model in _NAMED:
            _mirror_named(session, _table(model), rows[model.__tablename__], today)
        for replaced in _REPLACED:
            session.execute(sa.delete(replaced))
            insert_rows(session, _table(replaced), rows[replaced.__tablename__])
    _mirror_schedules(session, rows[Schedule.__tablename__], rows[ScheduleChange.__tablename__])
    _advance_counters(session)


def _advance_counters(session: Session) -> None:
    """The rows come with the office's ids, which PostgreSQL's counters do not notice."""
    if session.get_bind().dialect.name != "postgresql":
        return
    for table in map(_table, (*_NAMED, *_REPLACED)):
        if (counter := table.autoincrement_column) is not None:
            sequence = sa.func.pg_get_serial_sequence(table.name, counter.name)
            session.execute(sa.select(sa.func.setval(sequence, sa.func.max(counter))))


def _mirror_named(session: Session, table: sa.Table, rows: list[Record], today: date) -> None:
    stored = set(session.scalars(sa.select(table.c.id)))
    # No name has a tab. So two things may swap names, and one that is gone blocks none.
    session.execute(sa.update(table).values(name_key="\t" + sa.cast(table.c.id, sa.Text)))
    gone = table.c.id.in_(stored - {row["id"] for row in rows}) & table.c.retired.is_(None)
    session.execute(sa.update(table).where(gone).values(retired=today))
    # A part's parent may come after it.
    unlinked = {"parent_id": None} if "parent_id" in table.c else {}
    insert_rows(session, table, [row | unlinked for row in rows if row["id"] not in stored])
    if rows:
        update = sa.update(table).where(table.c.id == sa.bindparam("same_id"))
        values = [{"same_id" if k == "id" else k: v for k, v in row.items()} for row in rows]
        session.execute(update, values)


def _mirror_schedules(session: Session, current: list[Record], history: list[Record]) -> None:
    session.execute(sa.update(Schedule).values(in_force_h=None, reference=None))
    keys = {(row["engine_id"], row["job_id"]) for row in (*current, *history)}
    keys -= set(map(tuple, session.execute(sa.select(Schedule.engine_id, Schedule.job_id))))
    insert_rows(session, _table(Schedule), [{"engine_id": e, "job_id": j} for e, j in sorted(keys)])
    if current:
        session.execute(sa.update(Schedule), current)
    table = _table(ScheduleChange)
    names = formats.newest().tables[table.name].names
    known = set(map(tuple, session.execute(sa.select(*(table.c[name] for name in names)))))
    new = [row for row in history if tuple(row[name] for name in names) not in known]
    insert_rows(session, table, new)
