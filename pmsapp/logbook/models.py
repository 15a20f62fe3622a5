"""The logbook's tables. Triggers in the database refuse every UPDATE and DELETE on them,
except on `contact`.

A correction or a withdrawal is a new row. All rows of one entry share its `origin`, the UUID of
the first, and the row with the highest (revision, uuid) stands. That order is the same in every
copy of the logbook, so two corrections made apart are both kept and every copy picks the same.
"""

import datetime as dt
from typing import Any

from sqlalchemy import ForeignKey, ForeignKeyConstraint, Index, LargeBinary, text
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import UUID, Base, check

MADE_BY_MERGING = "00000000"
"""The start of the UUID of a correction that unpacking makes, so that a person's outranks it."""


def entry_rules(table: str, owner: str = "engine_id") -> tuple[Any, ...]:
    corrections = text("revision > 0")
    return (
        ForeignKeyConstraint(["supersedes"], [f"{table}.uuid"]),
        check(
            "revision",
            "(revision = 0 AND supersedes IS NULL AND origin = uuid)"
            " OR (revision > 0 AND supersedes IS NOT NULL)",
        ),
        Index(None, owner, "date"),
        Index(None, "origin", sqlite_where=corrections, postgresql_where=corrections),
    )


class Entry(Base):
    __abstract__ = True

    seq: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)
    """Order of arrival in this database."""
    uuid: Mapped[str] = mapped_column(UUID, unique=True, sort_order=-1)
    origin: Mapped[str] = mapped_column(UUID, sort_order=-1)
    revision: Mapped[int] = mapped_column(sort_order=-1)
    supersedes: Mapped[str | None] = mapped_column(UUID, sort_order=-1)
    withdrawn: Mapped[bool] = mapped_column(sort_order=-1)
    given_id: Mapped[str | None] = mapped_column(sort_order=-1)
    """The `id` as its sender wrote it."""
    author: Mapped[str] = mapped_column(sort_order=-1)
    channel: Mapped[str] = mapped_column(sort_order=-1)
    """How it came in, such as 'import'."""
    recorded_at: Mapped[dt.datetime] = mapped_column(sort_order=-1)
    date: Mapped[dt.date] = mapped_column(sort_order=-1)


class EngineEntry(Entry):
    __abstract__ = True

    engine_id: Mapped[int] = mapped_column(ForeignKey("engine.id"), sort_order=-1)


class FailureReview(Base):
    """The office closes one revision of a failure report, or opens it again."""

    __tablename__ = "failure_review"

    id: Mapped[int] = mapped_column(primary_key=True)
    failure_uuid: Mapped[str] = mapped_column(UUID, ForeignKey("failure.uuid"), index=True)
    closed: Mapped[bool]
    note: Mapped[str | None]
    author: Mapped[str]
    recorded_at: Mapped[dt.datetime]


class Photo(Base):
    __tablename__ = "photo"

    id: Mapped[int] = mapped_column(primary_key=True)
    uuid: Mapped[str] = mapped_column(UUID, unique=True)
    failure_uuid: Mapped[str] = mapped_column(UUID, ForeignKey("failure.uuid"), index=True)
    """The report's `origin`, so that the photo outlasts corrections."""
    author: Mapped[str]
    recorded_at: Mapped[dt.datetime]
    jpeg: Mapped[bytes] = mapped_column(LargeBinary)


class Ruling(Base):
    """How the office settled a disagreement."""

    __tablename__ = "ruling"

    id: Mapped[int] = mapped_column(primary_key=True)
    uuid: Mapped[str] = mapped_column(UUID, unique=True)
    ship_id: Mapped[int] = mapped_column(ForeignKey("ship.id"), index=True)
    disagreement: Mapped[str] = mapped_column(UUID)
    """Its key, which is the same in every copy of the logbook."""
    subject: Mapped[str]
    verdict: Mapped[str]
    note: Mapped[str | None]
    author: Mapped[str]
    recorded_at: Mapped[dt.datetime]


class Contact(Base):
    """When a ship last sent anything."""

    __tablename__ = "contact"

    ship_id: Mapped[int] = mapped_column(ForeignKey("ship.id"), primary_key=True)
    heard_at: Mapped[dt.datetime]
    channel: Mapped[str]
