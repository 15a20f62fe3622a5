"""Whether this database is the office's or a ship's copy, and which ships have a copy."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.errors import PmsError
from pmsapp.register import messages

# The table belongs to `sync`, which this package may not import.
_LINK = sa.table("sync_link", sa.column("ship_id"), sa.column("on_board", sa.Boolean))


def is_ship_copy(session: Session) -> bool:
    return session.scalar(sa.select(_LINK.c.ship_id).where(_LINK.c.on_board)) is not None


def require_office(session: Session) -> None:
    if is_ship_copy(session):
        raise PmsError(messages.OFFICE_ONLY())


def linked_ships(session: Session) -> list[int]:
    """Return the ships whose logbook is written both on board and in the office."""
    return list(session.scalars(sa.select(_LINK.c.ship_id)))
