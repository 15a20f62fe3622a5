"""Whose request this is."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from flask import abort, current_app, g, request
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from pmsapp import words
from pmsapp.accounts.tokens import Token, token_of
from pmsapp.api.limits import RateLimit
from pmsapp.db import Database
from pmsapp.exchange.intake import Sender

CHANNEL = "api"


@dataclass(frozen=True)
class Service:
    database: Database
    today: Callable[[], date]
    rate: RateLimit


@dataclass(frozen=True)
class Caller:
    database: Database
    token: Token
    today: date

    @property
    def sender(self) -> Sender:
        return Sender(self.token.ship_id, self.token.ship, CHANNEL, self.today)


def identify_caller() -> None:
    """Before every view but the description."""
    if request.endpoint == "description":
        return
    service: Service = current_app.extensions["pms"]
    scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
    token, cause = None, "Send the header 'Authorization: Bearer TOKEN'."
    if scheme.casefold() == "bearer":
        cause = "This token is unknown or revoked. Ask the office for a new one."
        with service.database.read() as session:
            token = token_of(session, secret.strip())
    if token is None:
        raise Unauthorized(cause, www_authenticate=WWWAuthenticate("Bearer"))
    service.rate.admit(token.id)
    if words.name_key(request.args.get("ship") or token.ship) != words.name_key(token.ship):
        abort(403, f"This token is for {token.ship} alone.")
    g.caller = Caller(service.database, token, service.today())


def caller() -> Caller:
    found: Caller = g.caller
    return found
