"""Users, their logins and the audit trail. Passwords and tokens are stored only as hashes."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import Base, check


class Account(Base):
    """Disabled, never deleted: its name stands in the logbook as an author."""

    __tablename__ = "account"
    __table_args__ = (
        UniqueConstraint("name_key"),
        check("role", "role IN ('admin', 'office', 'ship', 'viewer')"),
        check("ship", "(role = 'ship') = (ship_id IS NOT NULL)"),
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    name_key: Mapped[str]
    role: Mapped[str]
    ship_id: Mapped[int | None] = mapped_column(ForeignKey("ship.id"))
    password_hash: Mapped[str]
    disabled: Mapped[bool]


class Login(Base):
    """One signed-in browser. It is kept here, so that signing out ends a copied cookie too."""

    __tablename__ = "login"

    token_hash: Mapped[str] = mapped_column(primary_key=True)
    account_id: Mapped[int] = mapped_column(ForeignKey("account.id"), index=True)
    expires_at: Mapped[datetime]


class LoginAttempt(Base):
    """A recent wrong password. The name is hashed: people type passwords into that field."""

    __tablename__ = "login_attempt"

    id: Mapped[int] = mapped_column(primary_key=True)
    name_hash: Mapped[str]
    address: Mapped[str]
    made_at: Mapped[datetime]


class ApiToken(Base):
    __tablename__ = "api_token"

    id: Mapped[int] = mapped_column(primary_key=True)
    ship_id: Mapped[int] = mapped_column(ForeignKey("ship.id"))
    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    made_at: Mapped[datetime]
    used_at: Mapped[datetime | None]
    """When it last sent something. Reading writes nothing."""
    revoked_at: Mapped[datetime | None]


class CalendarFeed(Base):
    __tablename__ = "calendar_feed"

    id: Mapped[int] = mapped_column(primary_key=True)
    ship_id: Mapped[int | None] = mapped_column(ForeignKey("ship.id"))
    """Empty for the whole fleet."""
    name: Mapped[str]
    key_hash: Mapped[str] = mapped_column(unique=True)
    made_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]


class Secret(Base):
    """In the database, so that every server on it shares them."""

    __tablename__ = "secret"

    name: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[str]


class AuditEntry(Base):
    """A change to something that is changed in place. Append-only, by trigger."""

    __tablename__ = "audit_entry"
    __table_args__ = (Index(None, "subject", "subject_id"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    recorded_at: Mapped[datetime]
    author: Mapped[str]
    channel: Mapped[str]
    subject: Mapped[str]
    """What kind of thing changed, such as 'ship' or 'user'."""
    subject_id: Mapped[int | None]
    label: Mapped[str]
    """What it was called at the time."""
    before: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    """The values that changed. Empty for something new."""
    after: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
