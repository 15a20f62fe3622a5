"""Whose request this is."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date

from flask import abort, current_app, g, request
from werkzeug.datastructures import WWWAuthenticate

from pmsapp.accounts.feeds import Feed, feed_of
from pmsapp.accounts.tokens import Token, token_of
from pmsapp.api import messages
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
        abort(403, messages.OTHER_SHIP(ship=holder.ship))
    g.reader = Reader(holder.ship, service.today())
    if isinstance(holder, Token):
        g.caller = Caller(service.database, holder, g.reader.today)
    elif request.blueprint != "exporting":
        abort(403, messages.FEED_KEY())


def _holder(database: Database) -> Token | Feed:
    header = request.headers.get("Authorization", "")  # not shown
    scheme, _, secret = header.strip().partition(" ")
    found, cause = None, messages.NO_TOKEN()
    if scheme.casefold() == "bearer":
        cause = messages.UNKNOWN_TOKEN()
        with database.read() as session:
            found = token_of(session, secret.strip()) or feed_of(session, secret.strip())
    if found is None:
        abort(401, cause, www_authenticate=WWWAuthenticate("Bearer"))  # not shown
    return found


def caller() -> Caller:
    found: Caller = g.caller
    return found


def reader() -> Reader:
    found: Reader = g.reader
    return found


def cached_on(today: date) -> AbstractContextManager[CachedFleet]:
    """This is the whole fleet's cache, so narrow it to the caller's ship."""
    service: Service = current_app.extensions["pms"]
    return service.cache.read(service.database, today)
