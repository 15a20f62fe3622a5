"""The tokens with which a ship's programs use the API."""

import secrets
from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts import keys, messages
from pmsapp.accounts.audit import Actor
from pmsapp.accounts.logins import digest
from pmsapp.accounts.models import ApiToken
from pmsapp.accounts.ships import SHIP, ship_id_of
from pmsapp.core.db import utc_now
from pmsapp.core.errors import PmsError


@dataclass(frozen=True)
class Token:
    id: int
    ship_id: int
    ship: str
    name: str
    made_at: datetime
    used_at: datetime | None
    revoked_at: datetime | None

    @property
    def author(self) -> str:
        """What signs its entries."""
        return f"API: {self.name}"

    @property
    def label(self) -> str:
        return f"{self.ship}, {self.name}"


def find_tokens(session: Session, *conditions: sa.ColumnElement[bool]) -> list[Token]:
    query = (
        sa.select(ApiToken, SHIP.c.name)
        .join(SHIP, SHIP.c.id == ApiToken.ship_id)
        .where(*conditions)
        .order_by(ApiToken.revoked_at.is_not(None), SHIP.c.name_key, ApiToken.id)
    )
    return [
        Token(t.id, t.ship_id, ship, t.name, t.made_at, t.used_at, t.revoked_at)
        for t, ship in session.execute(query)
    ]


def token_of(session: Session, secret: str) -> Token | None:
    live = ApiToken.token_hash == digest(secret), ApiToken.revoked_at.is_(None)
    return next(iter(find_tokens(session, *live)), None)


def add_token(session: Session, actor: Actor, ship: str, name: str | None) -> tuple[Token, str]:
    """Returns the token's secret too, which cannot be had again."""
    ship_id = ship_id_of(session, ship)
    live = find_tokens(session, ApiToken.ship_id == ship_id, ApiToken.revoked_at.is_(None))
    name = keys.own_name(name, "token", messages.SHIP_HAS_TOKEN, (token.name for token in live))
    # The prefix keeps a leading hyphen from being read as an option.
    secret = f"pms_{secrets.token_urlsafe(32)}"
    session.add(ApiToken(ship_id=ship_id, name=name, token_hash=digest(secret), made_at=utc_now()))
    token = token_of(session, secret)
    assert token is not None
    keys.note_made(session, actor, ApiToken, token.id, token.label)
    return token, secret


def revoke_token(session: Session, actor: Actor, token_id: int) -> Token:
    token = next(iter(find_tokens(session, ApiToken.id == token_id)), None)
    if token is None:
        raise PmsError(messages.NO_SUCH_TOKEN(number=token_id))
    keys.revoke(session, actor, ApiToken, token.id, token.label)
    return token


def note_use(session: Session, token: Token) -> None:
    session.execute(sa.update(ApiToken).filter_by(id=token.id).values(used_at=utc_now()))
