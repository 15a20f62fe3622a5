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


def _entry_rules(table: str, owner: str = "engine_id") -> tuple[Any, ...]:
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


class Reading(EngineEntry):
    """`hours`, here and in every entry, is what the meter showed, not the engine's total."""

    __tablename__ = "reading"
    __table_args__ = (
        *_entry_rules("reading"),
        Index(None, "date"),
        check("hours", "hours >= 0 AND replaced_meter_h >= 0"),
        check("counts", "cold_starts >= 0 AND warm_starts >= 0 AND reversals >= 0"),
    )

    hours: Mapped[float]
    replaced_meter_h: Mapped[float | None]
    cold_starts: Mapped[int | None]
    warm_starts: Mapped[int | None]
    reversals: Mapped[int | None]


class Failure(EngineEntry):
    __tablename__ = "failure"
    __table_args__ = (
        *_entry_rules("failure"),
        check("hours", "hours >= 0 AND stop_hours >= 0 AND fitted_age_h >= 0"),
        check("position", "position >= 1"),
        check("action", "action IN ('replaced', 'repaired')"),
    )

    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"))
    position: Mapped[int | None]
    hours: Mapped[float | None]
    action: Mapped[str | None]
    """Empty: as the part's `on_failure` says."""
    at_sea: Mapped[bool]
    stop_hours: Mapped[float | None]
    mode: Mapped[str | None]
    cause: Mapped[str | None]
    description: Mapped[str | None]
    serial: Mapped[str | None]
    fitted_age_h: Mapped[float]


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


class Work(EngineEntry):
    __tablename__ = "work"
    __table_args__ = (
        *_entry_rules("work"),
        Index(None, "date"),
        check("hours", "hours >= 0 AND labour_h >= 0 AND fitted_age_h >= 0"),
        check("position", "position >= 1"),
        check("find_has_position", "position IS NOT NULL OR NOT found_failed"),
    )

    job_id: Mapped[int] = mapped_column(ForeignKey("job.id"))
    position: Mapped[int | None]
    """Empty: every position."""
    hours: Mapped[float | None]
    found_failed: Mapped[bool]
    labour_h: Mapped[float | None]
    note: Mapped[str | None]
    serial: Mapped[str | None]
    fitted_age_h: Mapped[float]


class Measurement(EngineEntry):
    __tablename__ = "measurement"
    __table_args__ = (
        *_entry_rules("measurement"),
        check("values", "hours >= 0 AND value >= 0"),
        check("position", "position >= 1"),
    )

    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"))
    position: Mapped[int]
    hours: Mapped[float | None]
    value: Mapped[float]


class Postponement(EngineEntry):
    __tablename__ = "postponement"
    __table_args__ = (
        *_entry_rules("postponement"),
        check("has_limit", "until_h IS NOT NULL OR until_date IS NOT NULL"),
        check("limits", "until_h >= 0 AND until_date >= date"),
        check("position", "position >= 1"),
    )

    job_id: Mapped[int] = mapped_column(ForeignKey("job.id"))
    position: Mapped[int]
    reason: Mapped[str]
    until_h: Mapped[float | None]
    """On the engine's total, as the due list shows it."""
    until_date: Mapped[dt.date | None]


class StockCount(Entry):
    __tablename__ = "stock_count"
    __table_args__ = (*_entry_rules("stock_count", "ship_id"), check("on_hand", "on_hand >= 0"))

    ship_id: Mapped[int] = mapped_column(ForeignKey("ship.id"))
    part_id: Mapped[int] = mapped_column(ForeignKey("part_type.id"))
    on_hand: Mapped[int]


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
