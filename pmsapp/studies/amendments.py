"""What was changed after it was written: a ship's log entries, and her jobs' own intervals."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.models import AuditEntry
from pmsapp.core.fields import Asked, Field
from pmsapp.core.frames import Record
from pmsapp.fleet.period import Period
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import KINDS, EntryKind, Owner
from pmsapp.register.queries import Register
from pmsapp.register.tables import JOBS

_INTERVALS = [spec for spec in JOBS.fields if spec.name.startswith("interval_")]


@dataclass(frozen=True)
class Amendment:
    """One revision beside the one that it replaced."""

    kind: EntryKind
    before: Record
    after: Record
    stands: bool
    """No later revision has replaced it."""

    @property
    def fields(self) -> list[Field]:
        """The fields that people see. The ship is left out, since she is the same throughout."""
        shown = (spec for spec in self.kind.fields if spec.asked is not Asked.NEVER)
        return [spec for spec in shown if spec.name != "ship"]


@dataclass(frozen=True)
class RegisterEdit:
    """A change to one of the maker's intervals of a job."""

    job: str
    model: str
    field: Field
    before: float | None
    after: float | None
    author: str
    channel: str
    recorded_at: datetime


def amendments(session: Session, ship_id: int, period: Period) -> list[Amendment]:
    """Return those of machines' entries that are or were dated in the period, or made in it."""
    found = [
        amendment
        for kind in KINDS
        if kind.owner is Owner.MACHINE
        for history in _histories(session, kind, ship_id)
        for amendment in _of_entry(kind, history, period)
    ]
    return sorted(found, key=lambda each: (each.before["date"], each.after["recorded_at"]))


def _histories(session: Session, kind: EntryKind, ship_id: int) -> Iterable[list[Record]]:
    """Return each of the ship's amended entries, with its revisions in order."""
    model, query = kind.model, browsing.revisions(kind)
    amended = sa.select(model.origin).where(model.revision > sa.literal_column("0"))
    query = query.where(query.selected_columns.ship_id == ship_id, model.origin.in_(amended))
    histories: dict[str, list[Record]] = {}
    for row in browsing.fetch(session, query.order_by(model.revision, model.uuid)):
        histories.setdefault(row["origin"], []).append(row)
    return histories.values()


def _of_entry(kind: EntryKind, history: list[Record], period: Period) -> Iterator[Amendment]:
    by_uuid = {row["uuid"]: row for row in history}
    dated = any(period.first <= row["date"] <= period.last for row in history)
    for row in history:
        if row["revision"] and (dated or period.first <= row["recorded_at"].date() <= period.last):
            yield Amendment(kind, by_uuid[row["supersedes"]], row, stands=row is history[-1])


def register_edits(session: Session, register: Register, period: Period) -> list[RegisterEdit]:
    """Return all edits since the period began, because it is judged by today's intervals."""
    query = sa.select(AuditEntry.__table__).where(
        AuditEntry.subject == "job",
        AuditEntry.before.is_not(None),
        AuditEntry.recorded_at >= datetime.combine(period.first, datetime.min.time()),
    )
    jobs = register.jobs
    return [
        RegisterEdit(
            job=jobs["job"][id_],
            model=register.models["model"][jobs["model_id"][id_]],
            field=spec,
            before=edit["before"][spec.name],
            after=edit["after"][spec.name],
            author=edit["author"],
            channel=edit["channel"],
            recorded_at=edit["recorded_at"],
        )
        for edit in browsing.fetch(session, query.order_by(AuditEntry.id))
        if (id_ := edit["subject_id"]) in jobs.index
        for spec in _INTERVALS
        if spec.name in edit["before"]
    ]
