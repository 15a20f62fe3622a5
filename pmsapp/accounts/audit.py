"""The audit trail of whatever is changed in place. The logbook and the schedules keep their own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.models import AuditEntry
from pmsapp.core.db import utc_now

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Actor:
    author: str
    channel: str
    """How the change came in, such as 'import' or 'form'."""


@dataclass(frozen=True)
class Change:
    subject: str
    subject_id: int | None
    label: str
    before: Values | None
    """None for something new."""
    after: Values


def record_changes(session: Session, actor: Actor, changes: Iterable[Change]) -> None:
    """Stores the values that differ, and nothing for a change that changes nothing."""
    stamp = {"recorded_at": utc_now(), "author": actor.author, "channel": actor.channel}
    entries = []
    for change in changes:
        before = change.before or {}
        if names := [name for name, value in change.after.items() if before.get(name) != value]:
            entries.append(
                stamp
                | {
                    "subject": change.subject,
                    "subject_id": change.subject_id,
                    "label": change.label,
                    "before": None if change.before is None else _storable(before, names),
                    "after": _storable(change.after, names),
                }
            )
    if entries:
        session.execute(sa.insert(AuditEntry), entries)


def last_author(session: Session, subject: str, subject_id: int | None) -> str | None:
    query = sa.select(AuditEntry.author).filter_by(subject=subject, subject_id=subject_id)
    return session.scalar(query.order_by(AuditEntry.id.desc()).limit(1))


def former_values(session: Session, subject: str, subject_id: int, name: str) -> list[Any]:
    query = sa.select(AuditEntry.before).filter_by(subject=subject, subject_id=subject_id)
    return [before[name] for before in session.scalars(query) if before and name in before]


def _storable(values: Values, names: list[str]) -> dict[str, Any]:
    chosen = {name: values.get(name) for name in names}
    return {name: v.isoformat() if isinstance(v, date) else v for name, v in chosen.items()}
