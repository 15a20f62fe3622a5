"""The register lies above this package; its ships' names are all that is needed of it."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.errors import FieldError
from pmsapp.core.names import name_key, suggestion

SHIP = sa.table("ship", sa.column("id"), sa.column("name"), sa.column("name_key"))


def ship_id_of(session: Session, name: str) -> int:
    found: int | None = session.scalar(
        sa.select(SHIP.c.id).where(SHIP.c.name_key == name_key(name))
    )
    if found is None:
        hint = suggestion(name, session.scalars(sa.select(SHIP.c.name)))
        raise FieldError("ship", f"The register has no ship '{name}'.{hint}")
    return found
