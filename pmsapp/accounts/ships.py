"""The register lies above this package; its ships' names are all that is needed of it."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts import messages
from pmsapp.core.errors import FieldError
from pmsapp.core.names import name_key, suggestion
from pmsapp.i18n.message import sentences

SHIP = sa.table("ship", sa.column("id"), sa.column("name"), sa.column("name_key"))


def ship_id_of(session: Session, name: str) -> int:
    found: int | None = session.scalar(
        sa.select(SHIP.c.id).where(SHIP.c.name_key == name_key(name))
    )
    if found is None:
        hint = suggestion(name, session.scalars(sa.select(SHIP.c.name)))
        raise FieldError("ship", sentences(messages.NO_SUCH_SHIP(name=name), hint))
    return found
