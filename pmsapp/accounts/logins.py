"""Signing in and out, and slowing down whoever guesses."""

import hashlib
import logging
import math
import secrets
from datetime import datetime, timedelta

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts import messages, passwords
from pmsapp.accounts.models import Account, Login, LoginAttempt
from pmsapp.accounts.users import User, find_users
from pmsapp.core.db import Database, utc_now
from pmsapp.core.errors import PmsError
from pmsapp.core.names import name_key

LOGIN_LASTS = timedelta(days=14)
_WINDOW = timedelta(minutes=15)
# The limit on a name alone is high, or anybody could lock the admin out with five guesses.
_MOST_FOR_NAME_AT_ADDRESS, _MOST_FOR_ADDRESS, _MOST_FOR_NAME = 5, 30, 60


class WrongPasswordError(PmsError):
    pass


class ThrottledError(PmsError):
    pass


def digest(token: str) -> str:
    """A random token needs no slow hash."""
    return hashlib.sha256(token.encode()).hexdigest()


def sign_in(database: Database, name: str, password: str, address: str) -> str:
    """Returns the new login's token."""
    key = name_key(name)
    active = sa.select(Account).where(Account.name_key == key, ~Account.disabled)
    attempt = LoginAttempt(name_hash=digest(key), address=address, made_at=utc_now())
    # Counted before it is checked, so that guesses sent all at once are counted too.
    with database.write() as session:
        _refuse_if_throttled(session, attempt)
        session.add(attempt)
        stored = session.scalar(active.with_only_columns(Account.password_hash))
    # Hashing is slow on purpose, so no writer waits for it.
    if passwords.matches(stored, password):
        with database.write() as session:
            if account := session.scalar(active.where(Account.password_hash == stored)):
                session.execute(
                    sa.delete(LoginAttempt).filter_by(name_hash=digest(key), address=address)
                )
                return start_login(session, account.id)
    # Without the name, since people do type their password in its place.
    logging.getLogger(__name__).warning("A wrong name or password came from %s.", address)
    raise WrongPasswordError(messages.WRONG_PASSWORD())


def start_login(session: Session, account_id: int) -> str:
    token, now = secrets.token_urlsafe(32), utc_now()
    session.execute(sa.delete(Login).where(Login.expires_at < now))
    session.add(
        Login(token_hash=digest(token), account_id=account_id, expires_at=now + LOGIN_LASTS)
    )
    return token


def signed_in_user(session: Session, token: str) -> User | None:
    live = sa.select(Login.account_id).where(
        Login.token_hash == digest(token), Login.expires_at > utc_now()
    )
    return next(iter(find_users(session, Account.id.in_(live), ~Account.disabled)), None)


def sign_out(session: Session, token: str) -> None:
    session.execute(sa.delete(Login).where(Login.token_hash == digest(token)))


def _refuse_if_throttled(session: Session, attempt: LoginAttempt) -> None:
    session.execute(
        sa.delete(LoginAttempt).where(LoginAttempt.made_at <= attempt.made_at - _WINDOW)
    )
    same_name = LoginAttempt.name_hash == attempt.name_hash
    same_address = LoginAttempt.address == attempt.address
    limits = (
        (same_name & same_address, _MOST_FOR_NAME_AT_ADDRESS),
        (same_address, _MOST_FOR_ADDRESS),
        (same_name, _MOST_FOR_NAME),
    )
    newest = sa.select(LoginAttempt.made_at).order_by(LoginAttempt.made_at.desc()).limit(1)
    reached: list[datetime] = []
    for condition, most in limits:
        reached += session.scalars(newest.where(condition).offset(most - 1))
    if reached:
        minutes = math.ceil((max(reached) + _WINDOW - attempt.made_at) / timedelta(minutes=1))
        raise ThrottledError(messages.TOO_MANY_GUESSES(count=minutes))
