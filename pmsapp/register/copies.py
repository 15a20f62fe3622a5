"""Whether this database is the office's or a ship's copy, and which ships have a copy."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.errors import PmsError

# The exchange lies above this package, and keeps the rest of this table.
_LINK = sa.table("sync_link", sa.column("ship_id"), sa.column("on_board", sa.Boolean))


def is_ship_copy(session: Session) -> bool:
    return session.scalar(sa.select(_LINK.c.ship_id).where(_LINK.c.on_board)) is not None


def require_office(session: Session) -> None:
    if is_ship_copy(session):
        raise PmsError(
            "This is a ship's copy. The register, the schedules, the settings and the reviews are "
            "the office's: ask for the change there, and it will come with the next package."
        )


def linked_ships(session: Session) -> list[int]:
    """Those whose logbook is written in two places."""
    return list(session.scalars(sa.select(_LINK.c.ship_id)))
