"""The change log: what each write transaction changed, in the order of their commits.

`Database.write` fills it (see `recording.py`), so no writer needs to. A reader remembers a `Mark`,
and later asks for the `changes_since` it, whichever process made them.

A transaction adds one small row for each subject, ship and channel, however many rows it wrote.
So the log grows more slowly than the history that it describes, and is kept as long.
"""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.metadata import METADATA


class Subject(StrEnum):
    """What changed. Each kind of logbook entry is a subject too, under the name of its table."""

    REGISTER = "register"
    SETTINGS = "settings"
    LINKS = "links"
    """Which ships have a copy of their own."""
    INTERVALS = "intervals"
    RUNS = "runs"
    DECISIONS = "decisions"
    RULINGS = "rulings"
    REVIEWS = "reviews"
    PHOTOS = "photos"
    ANYTHING = "anything"
    """A write that could not be attributed. Trust nothing that was read before it."""


CHANGE_LOG = sa.Table(
    "change_log",
    METADATA,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("recorded_at", sa.DateTime, nullable=False),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("ship_id", sa.Integer, sa.ForeignKey("ship.id")),
    sa.Column("first_row", sa.Integer),
    sa.Column("last_row", sa.Integer),
    sa.Column("channel", sa.Text),
    sa.Index(None, "subject", "id"),
)
"""Append-only, by trigger. `Change` describes the columns."""


@dataclass(frozen=True)
class Change:
    subject: str
    ship_id: int | None = None
    """None if it may concern any ship."""
    first_row: int | None = None
    last_row: int | None = None
    """The rows that were added have numbers in this range, as other ships' rows may have.

    None for a subject that is changed in place, and wherever the rows are not known.
    """
    channel: str | None = None
    """How the entries were first made, such as 'form' or 'import'."""


@dataclass(frozen=True)
class Mark:
    """The last change in a snapshot. Equal marks mean that nothing has changed."""

    id: int = 0
    recorded_at: datetime | None = None
    """After a restore an id is used again, but not with the same time."""
    last_ids: dict[Subject, int] = field(default_factory=dict, compare=False)

    def __getitem__(self, subject: Subject) -> int:
        """Return the id of the subject's last change, or 0 if it has had none."""
        return self.last_ids.get(subject, 0)


_LOG = CHANGE_LOG.c
_LAST = sa.select(_LOG.id, _LOG.recorded_at).order_by(_LOG.id.desc()).limit(1)
_SINCE = (
    sa.select(_LOG.subject, _LOG.ship_id, _LOG.first_row, _LOG.last_row, _LOG.channel)
    .where(_LOG.id > sa.bindparam("id"))
    .order_by(_LOG.id)
)
_RECORDED_AT = sa.select(_LOG.recorded_at).where(_LOG.id == sa.bindparam("id"))


def _last_id(subject: Subject) -> sa.ScalarSelect[int]:
    log = CHANGE_LOG.alias().c
    return sa.select(sa.func.max(log.id)).where(log.subject == subject.value).scalar_subquery()


_MARK = _LAST.add_columns(*map(_last_id, Subject))
_REGISTER_VERSION = _LAST.where(_LOG.id.in_(map(_last_id, (Subject.REGISTER, Subject.ANYTHING))))


def read_mark(session: Session) -> Mark:
    if (found := session.connection().execute(_MARK).first()) is None:
        return Mark()
    id_, recorded_at, *last_ids = found
    return Mark(id_, recorded_at, {s: n for s, n in zip(Subject, last_ids, strict=True) if n})


def read_register_version(session: Session) -> object:
    """Return a value that differs after any committed change to the register, or a restore."""
    return session.connection().execute(_REGISTER_VERSION).first()


def has_reached(session: Session, mark: Mark) -> bool:
    """Return whether this snapshot has all that there was at the mark.

    It has not if it is the older of the two, or if the database has been restored since.
    """
    return bool(session.connection().scalar(_RECORDED_AT, {"id": mark.id}) == mark.recorded_at)


def changes_since(session: Session, mark: Mark) -> list[Change]:
    """Return them oldest first."""
    return [Change(*row) for row in session.connection().execute(_SINCE, {"id": mark.id})]
