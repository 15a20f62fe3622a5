"""The register as people state it: by the columns of its tables, with names in place of ids."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor, Change, record_changes
from pmsapp.core.bulk import all_of
from pmsapp.core.db import Base
from pmsapp.core.frames import Record
from pmsapp.register.models import Component, Engine, EngineModel, Job, JobInclude, PartType, Ship
from pmsapp.register.tables import SUBJECTS

_MODELS: dict[str, type[Base]] = {
    "ship": Ship,
    "model": EngineModel,
    "engine": Engine,
    "part": PartType,
    "job": Job,
    "component": Component,
}
_LABELS = {
    "engine": "{ship}, {engine}",
    "part": "{model}, {part}",
    "job": "{model}, {job}",
    "component": "{ship}, {engine}, {part} {position}",
}
_PLACE = ("engine_id", "part_id", "position")

_Rows = dict[str, dict[int, Record]]
"""By subject and id, as stored."""


def stated_row(session: Session, subject: str, id_: int) -> Record | None:
    """`retired` is the row's own date, not one that it has from its ship or part."""
    rows = _stored_rows(session, component_id=id_ if subject == "component" else 0)
    row = rows[subject].get(id_)
    return row and _with_names(subject, row, rows)


def stated_rows(session: Session) -> dict[str, list[Record]]:
    """By subject, oldest first, without the positions that follow from a part's quantity."""
    rows = _stored_rows(session)
    return {
        subject: [
            _with_names(subject, row, rows)
            for _, row in sorted(rows[subject].items())
            if subject != "component" or not _is_implied(row, rows)
        ]
        for subject in SUBJECTS
    }


def label(subject: str, row: Record) -> str:
    return _LABELS[subject].format_map(row) if subject in _LABELS else str(row[subject])


@contextmanager
def audited(session: Session, actor: Actor) -> Iterator[None]:
    """Whatever the block changes in the register goes into the audit trail.

    Comparing before and after misses nothing, whichever function made the change.
    """
    before = _stored_rows(session)
    yield
    record_changes(session, actor, _changes(before, _stored_rows(session)))


def _changes(before: _Rows, after: _Rows) -> Iterator[Change]:
    def stated(subject: str, row: Record) -> Record:
        # Today's names on both sides: renaming a ship is no change to each of her machines.
        named = _with_names(subject, row, after)
        return {spec.name: named[spec.name] for spec in SUBJECTS[subject].fields}

    for subject in SUBJECTS:
        for id_, row in after[subject].items():
            was = before[subject].get(id_)
            if subject == "component":
                # SQLite gives the id of a removed position to the next one added.
                was = was if was and all(was[name] == row[name] for name in _PLACE) else None
                if was is None and _is_implied(row, after):
                    continue
            if was != row:
                now = stated(subject, row)
                yield Change(subject, id_, label(subject, now), was and stated(subject, was), now)


def _is_implied(component: Record, rows: _Rows) -> bool:
    """Such a position comes and goes with its machine and its part's quantity, both audited."""
    bare = all(component[name] is None for name in ("serial", "installed_at_h", "retired"))
    return bare and component["position"] <= rows["part"][component["part_id"]]["quantity"]


def _stored_rows(session: Session, component_id: int | None = None) -> _Rows:
    """With `component_id`, that one alone of all the components."""
    rows: _Rows = {}
    for subject, model in _MODELS.items():
        query = all_of(model.__table__)
        if model is Component and component_id is not None:
            query = query.where(Component.id == component_id)
        result = session.connection().execute(query)
        names = list(result.keys())
        found = (dict(zip(names, row, strict=True)) for row in result.all())
        rows[subject] = {row["id"]: row for row in found}
    # In the order of the jobs themselves, which is how a form lists them.
    links = sa.select(JobInclude.job_id, JobInclude.included_id).order_by(JobInclude.included_id)
    for job_id, included_id in session.execute(links):
        rows["job"][job_id].setdefault("included_ids", []).append(included_id)
    return rows


def _with_names(subject: str, row: Record, rows: _Rows) -> Record:
    named: Record = {name: float(v) if isinstance(v, Decimal) else v for name, v in row.items()}
    if subject == "component":
        named["ship_id"] = rows["engine"][row["engine_id"]]["ship_id"]
    else:
        named[subject] = row["name"]
    for other in _MODELS:
        if f"{other}_id" in named:
            named[other] = rows[other][named[f"{other}_id"]]["name"]
    if subject == "part":
        named["parent"] = row["parent_id"] and rows["part"][row["parent_id"]]["name"]
    if subject == "job":
        included = [rows["job"][id_]["name"] for id_ in row.get("included_ids", ())]
        named["includes"] = "|".join(included) or None
    return named
