"""What a new installation makes for itself: its signing key, and the way to its first admin."""

import hmac
import secrets

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.logins import digest
from pmsapp.accounts.models import Secret
from pmsapp.accounts.users import has_admin
from pmsapp.core.db import Database

_COOKIE_KEY, _SETUP_TOKEN = "cookie_key", "setup_token_hash"


def cookie_key(database: Database) -> str:
    query = sa.select(Secret.value).where(Secret.name == _COOKIE_KEY)
    with database.read() as session:
        if key := session.scalar(query):
            return key
    with database.write() as session:
        # Another server may have made it meanwhile.
        key = session.scalar(query) or secrets.token_hex(32)
        session.merge(Secret(name=_COOKIE_KEY, value=key))
    return key


def new_setup_token(database: Database) -> str | None:
    """None if there is an admin already. An earlier token stops working."""
    with database.read() as session:
        if has_admin(session):
            return None
    token = secrets.token_urlsafe(32)
    with database.write() as session:
        session.merge(Secret(name=_SETUP_TOKEN, value=digest(token)))
    return token


def setup_token_holds(session: Session, token: str) -> bool:
    stored = session.get(Secret, _SETUP_TOKEN)
    return bool(stored and hmac.compare_digest(stored.value, digest(token))) and not has_admin(
        session
    )


def spend_setup_token(session: Session) -> None:
    session.execute(sa.delete(Secret).where(Secret.name == _SETUP_TOKEN))
