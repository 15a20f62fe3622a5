"""What the office and a ship's copy each remember of their exchange."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, text
from sqlalchemy.orm import Mapped, mapped_column

from pmsapp.core.db import UUID, Base


class SyncLink(Base):
    """The office has one for each enrolled ship. A ship's copy has only her own."""

    __tablename__ = "sync_link"

    ship_id: Mapped[int] = mapped_column(ForeignKey("ship.id"), primary_key=True)
    on_board: Mapped[bool]
    uuid: Mapped[str] = mapped_column(UUID)
    """Names the pair of office and ship. It stays when the key is replaced."""
    key: Mapped[str]
    acknowledged_id: Mapped[int | None] = mapped_column(ForeignKey("sync_package.id"))
    """The package of ours that the other side last said it had. The next starts from there."""
    newest_id: Mapped[int | None] = mapped_column(ForeignKey("sync_package.id"))
    """The package of theirs that ours acknowledge."""
    their_highest: Mapped[int]
    """The highest number that the other side has had from us, which a backup may not know."""
    resend_all: Mapped[bool]
    state_digest: Mapped[str | None]
    """Of the equipment and schedules that the ship holds."""
    births: Mapped[dict[str, str]] = mapped_column(JSON)
    """On board: when the office made each machine, part and job."""
    aliases: Mapped[dict[str, dict[str, str]]] = mapped_column(JSON)
    """Ashore, by table: what the office calls the entries whose UUIDs another ship had used."""
    last_photo: Mapped[str | None] = mapped_column(UUID)
    """The office has this photo and all that the ship stored before it."""
    their_format: Mapped[int] = mapped_column(server_default=text("1"))
    """The newest format that the other side is known to read."""
    complete_format: Mapped[int] = mapped_column(server_default=text("1"))
    """They hold the rows and values of the formats up to this one. Later ones are sent again."""
    state_format: Mapped[int] = mapped_column(server_default=text("1"))
    """On board: the format in which the equipment and schedules came."""
    register_needs: Mapped[dict[str, int]] = mapped_column(JSON, server_default="{}")
    """The machines, parts and jobs that needed a format above 1 at the last package."""
    also_held: Mapped[dict[str, list[str]]] = mapped_column(JSON, server_default="{}")
    """By stream: rows that would be held back, but which the other side has from earlier."""


class SyncPackage(Base):
    """A package made or unpacked here. Append-only, by trigger."""

    __tablename__ = "sync_package"

    id: Mapped[int] = mapped_column(primary_key=True)
    ship_id: Mapped[int] = mapped_column(ForeignKey("ship.id"), index=True)
    uuid: Mapped[str] = mapped_column(UUID, unique=True)
    outgoing: Mapped[bool]
    number: Mapped[int]
    made_at: Mapped[datetime]
    author: Mapped[str]
    recorded_at: Mapped[datetime]
    size: Mapped[int]
    entries: Mapped[int]
    """Outgoing: those in it. Incoming: those that were new here."""
    whole: Mapped[bool]
    state_digest: Mapped[str | None]
    marks: Mapped[dict[str, Any]] = mapped_column(JSON)
    """By stream. Outgoing: the last row that it covers. Incoming: (before, last) of its rows."""
