"""When each ship was last heard from."""

from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.db import utc_now
from pmsapp.logbook.models import Contact


def note_contact(
    session: Session, ship_id: int, channel: str, sent_at: datetime | None = None
) -> None:
    """A package that lay in a mailbox for a month is a month old, so it gives its `sent_at`."""
    moment = min(sent_at or datetime.max, utc_now())  # noqa: DTZ901
    known = session.get(Contact, ship_id)
    if known is None or known.heard_at < moment:
        session.merge(Contact(ship_id=ship_id, heard_at=moment, channel=channel))


def last_contacts(session: Session) -> dict[int, Contact]:
    return {contact.ship_id: contact for contact in session.scalars(sa.select(Contact))}
