"""What was changed after it was written: a ship's log entries, and her jobs' own intervals."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.models import AuditEntry
from pmsapp.core.frames import Record
from pmsapp.fleet.period import Period
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import HOURS, POSTPONEMENTS, WITH_METER_HOURS, EntryKind
from pmsapp.register.queries import Register

_NOT_CONTENT = ("ship", "id", "withdrawn", "capped")
_INTERVALS = ("interval_h", "interval_months")


@dataclass(frozen=True)
class Amendment:
    """One revision beside the one that it replaced."""

    table: EntryKind
    before: Record
    after: Record
    stands: bool

    @property
    def content(self) -> list[str]:
        return [spec.name for spec in self.table.fields if spec.name not in _NOT_CONTENT]


def amendments(session: Session, ship_id: int, period: Period) -> list[Amendment]:
    """Those to entries that are or were dated in the period, and those made in it."""
    found = [
        amendment
        for table in (HOURS, *WITH_METER_HOURS, POSTPONEMENTS)
        for history in _histories(session, table, ship_id)
        for amendment in _of_entry(table, history, period)
    ]
    return sorted(found, key=lambda each: (each.before["date"], each.after["recorded_at"]))


def _histories(session: Session, table: EntryKind, ship_id: int) -> Iterable[list[Record]]:
    """Each of the ship's amended entries, with its revisions in order."""
    model, query = table.model, browsing.revisions(table)
    amended = sa.select(model.origin).where(model.revision > sa.literal_column("0"))
    query = query.where(query.selected_columns.ship_id == ship_id, model.origin.in_(amended))
    histories: dict[str, list[Record]] = {}
    for row in browsing.fetch(session, query.order_by(model.revision, model.uuid)):
        histories.setdefault(row["origin"], []).append(row)
    return histories.values()


def _of_entry(table: EntryKind, history: list[Record], period: Period) -> Iterator[Amendment]:
    by_uuid = {row["uuid"]: row for row in history}
    dated = any(period.first <= row["date"] <= period.last for row in history)
    for row in history:
        if row["revision"] and (dated or period.first <= row["recorded_at"].date() <= period.last):
            yield Amendment(table, by_uuid[row["supersedes"]], row, stands=row is history[-1])


def register_edits(session: Session, register: Register, period: Period) -> list[Record]:
    """Edits to the maker's intervals since the period began, since it is judged by today's."""
    query = sa.select(AuditEntry.__table__).where(
        AuditEntry.subject == "job",
        AuditEntry.before.is_not(None),
        AuditEntry.recorded_at >= datetime.combine(period.first, datetime.min.time()),
    )
    jobs = register.jobs
    return [
        edit
        | {"job": jobs["job"][id_], "model": register.models["model"][jobs["model_id"][id_]]}
        | {"column": name, "before": edit["before"][name], "after": edit["after"][name]}
        for edit in browsing.fetch(session, query.order_by(AuditEntry.id))
        if (id_ := edit["subject_id"]) in jobs.index
        for name in _INTERVALS
        if name in edit["before"]
    ]
