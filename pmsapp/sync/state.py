"""What the office owns, as far as one ship needs it: taken ashore, and mirrored on board.

The copy keeps the office's ids, so that a thing renamed while a package is on its way stays itself.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from datetime import date

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor, Change, record_changes
from pmsapp.accounts.models import AuditEntry
from pmsapp.core.bulk import insert_rows
from pmsapp.core.db import Base
from pmsapp.core.frames import Record
from pmsapp.core.names import name_key
from pmsapp.fleet.models import Schedule, ScheduleChange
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
from pmsapp.sync.columns import Column, from_columns, to_columns
from pmsapp.sync.envelope import Columns, PackageError, State
from pmsapp.sync.streams import ENTRIES

Identities = Mapping[str, tuple[str, str | None, int]]
"""By a key such as 'part 7': its name, when the office made it, and its ship's or model's id."""

_NAMED = (Ship, EngineModel, Engine, PartType, Job)
_REPLACED = (FleetSetting, Component, JobInclude)
_REFERRED: dict[str, type[Engine | PartType | Job]] = {
    "engine": Engine,
    "part": PartType,
    "job": Job,
}
_OWNER = {"engine": "ship_id", "part": "model_id", "job": "model_id"}
# Advice and the analyses behind it pool the whole fleet, and stay ashore.
_ASHORE = {"run_id", "recommended_h"}


def _table(model: type[Base]) -> sa.Table:
    return Base.metadata.tables[model.__tablename__]


def columns_of(model: type[Base]) -> list[Column]:
    local = _ASHORE | ({"id"} if model is ScheduleChange else set())
    return [column for column in _table(model).columns if column.name not in local]


def take_state(session: Session, ship_id: int) -> State:
    engines = sa.select(Engine.id).filter_by(ship_id=ship_id)
    models = _models_of(session, ship_id)
    jobs = sa.select(Job.id).where(Job.model_id.in_(models))
    conditions: dict[type[Base], sa.ColumnElement[bool]] = {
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
    tables = {}
    for model, condition in conditions.items():
        query = sa.select(*columns_of(model)).where(condition).order_by(*_table(model).primary_key)
        rows = fetch(session, query)
        rows = list(map(_setting_for_ships, rows)) if model is FleetSetting else rows
        tables[model.__tablename__] = to_columns(columns_of(model), rows)
    sent = _identities_in(tables, {})
    births = {key: born for key, born in office_births(session).items() if key in sent}
    return State(ship_id=ship_id, tables=tables, births=births)


def _setting_for_ships(row: Record) -> Record:
    """Only analyses need the estimate, and an older program on board fails on what it lacks."""
    if row["name"] != "policy":
        return row
    policy = json.loads(row["value"])
    policy.pop("estimate", None)
    return row | {"value": json.dumps(policy)}


def digest_of(state: State) -> str:
    return hashlib.sha256(state.model_dump_json().encode()).hexdigest()[:32]


def _models_of(session: Session, ship_id: int) -> set[int]:
    """Those of her engines, and any other that her logbook or her schedules name."""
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
            raise PackageError(
                f"The ship has entries for the {key.split()[0]} '{name}', which the office's "
                "register has lost, as when its database is put back to an older copy. The entries "
                "are safe on board. The office should go back to a newer copy, or see 'After a "
                "restore' in docs/sync.md."
            )


def require_compatible(session: Session, state: State, births: Mapping[str, str]) -> None:
    """On board, before `mirror`. What the state leaves out stays as it is, so needs no check."""
    sent = _identities_in(state.tables, state.births)
    named = ids_in_logbook(session, state.ship_id)
    used = {f"{subject} {id_}" for subject, ids in named.items() for id_ in ids} & sent.keys()
    require_same({k: v for k, v in identities(session, births).items() if k in used}, sent)


def _identities_in(tables: Mapping[str, Columns], births: Mapping[str, str]) -> Identities:
    return {
        key: (row["name"], births.get(key), row[_OWNER[subject]])
        for subject, model in _REFERRED.items()
        for row in from_columns(columns_of(model), tables.get(model.__tablename__, {}))
        for key in [f"{subject} {row['id']}"]
    }


def mirror(session: Session, state: State, actor: Actor, today: date) -> None:
    """Make this copy's register, schedules and settings the office's."""
    rows = {
        model: from_columns(columns_of(model), state.tables.get(model.__tablename__, {}))
        for model in (*_NAMED, *_REPLACED, Schedule, ScheduleChange)
    }
    with audited(session, actor):
        for model in _NAMED:
            _mirror_named(session, _table(model), rows[model], today)
        for replaced in _REPLACED:
            session.execute(sa.delete(replaced))
            insert_rows(session, _table(replaced), rows[replaced])
    _mirror_schedules(session, rows[Schedule], rows[ScheduleChange])
    # Also for what the lines above leave no trace of: the pages watch the trail for changes.
    what = "The office's register, schedules and settings"
    record_changes(session, actor, [Change("package", None, what, None, {"received": True})])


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


def _mirror_schedules(session: Session, in_force: list[Record], history: list[Record]) -> None:
    session.execute(sa.update(Schedule).values(in_force_h=None, reference=None))
    keys = {(row["engine_id"], row["job_id"]) for row in (*in_force, *history)}
    keys -= set(map(tuple, session.execute(sa.select(Schedule.engine_id, Schedule.job_id))))
    insert_rows(session, _table(Schedule), [{"engine_id": e, "job_id": j} for e, j in sorted(keys)])
    if in_force:
        session.execute(sa.update(Schedule), in_force)
    stored = fetch(session, sa.select(*columns_of(ScheduleChange)))
    known = {tuple(row.values()) for row in stored}
    insert_rows(
        session, _table(ScheduleChange), [r for r in history if tuple(r.values()) not in known]
    )
