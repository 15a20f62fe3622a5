"""Whose request this is."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date

from flask import abort, current_app, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from pmsapp.accounts.feeds import Feed, feed_of
from pmsapp.accounts.tokens import Token, token_of
from pmsapp.api.limits import RateLimit
from pmsapp.cache.store import Cache, CachedFleet
from pmsapp.core.db import Database
from pmsapp.core.names import name_key
from pmsapp.saving.sent import Sender

CHANNEL = "api"


@dataclass(frozen=True)
class Service:
    database: Database
    today: Callable[[], date]
    rate: RateLimit
    cache: Cache


@dataclass(frozen=True)
class Caller:
    database: Database
    token: Token
    today: date

    @property
    def sender(self) -> Sender:
        return Sender(self.token.ship_id, self.token.ship, CHANNEL, self.today)


@dataclass(frozen=True)
class Reader:
    """Whoever may read the schedule: the holder of a token, or of a feed's key."""

    ship: str | None
    """None for the whole fleet."""
    today: date


def identify_caller() -> None:
    """Before every view but the description."""
    if request.endpoint == "description":
        return
    service: Service = current_app.extensions["pms"]
    holder = _holder(service.database)
    service.rate.admit(holder.id if isinstance(holder, Token) else ("feed", holder.id))
    named = request.args.get("ship")
    if named and holder.ship and name_key(named) != name_key(holder.ship):
        abort(403, f"This token is for {holder.ship} alone.")
    g.reader = Reader(holder.ship, service.today())
    if isinstance(holder, Token):
        g.caller = Caller(service.database, holder, g.reader.today)
    elif request.blueprint != "exporting":
        abort(403, "A feed's key opens only /export/schedule. Ask the office for a token.")


def _holder(database: Database) -> Token | Feed:
    scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
    found, cause = None, "Send the header 'Authorization: Bearer TOKEN'."
    if scheme.casefold() == "bearer":
        cause = "This token is unknown or revoked. Ask the office for a new one."
        with database.read() as session:
            found = token_of(session, secret.strip()) or feed_of(session, secret.strip())
    if found is None:
        raise Unauthorized(cause, www_authenticate=WWWAuthenticate("Bearer"))
    return found


def caller() -> Caller:
    found: Caller = g.caller
    return found


def reader() -> Reader:
    found: Reader = g.reader
    return found


def cached_on(today: date) -> AbstractContextManager[CachedFleet]:
    """The whole fleet's: narrow it to the caller's ship."""
    service: Service = current_app.extensions["pms"]
    return service.cache.read(service.database, today)
