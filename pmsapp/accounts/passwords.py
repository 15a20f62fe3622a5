"""Passwords, hashed with Argon2id at the library's recommended cost."""

import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError

from pmsapp.accounts import messages
from pmsapp.core.errors import FieldError

SHORTEST = 10
_LONGEST = 200
_FEWEST_DISTINCT = 4
_HASHER = PasswordHasher()


def hash_new(password: str) -> str:
    if not SHORTEST <= len(password) <= _LONGEST:
        raise FieldError("password", messages.PASSWORD_LENGTH(shortest=SHORTEST, longest=_LONGEST))
    if len(set(password)) < _FEWEST_DISTINCT:
        raise FieldError("password", messages.PASSWORD_TOO_EASY())
    return _HASHER.hash(_normal(password))


def matches(stored_hash: str | None, password: str) -> bool:
    """Without a hash it takes just as long, so that the time does not tell which names exist."""
    try:
        return _HASHER.verify(stored_hash or _decoy(), _normal(password))
    except (VerificationError, InvalidHashError):
        return False


def _normal(password: str) -> str:
    """Keyboards differ in how they compose an accented letter."""
    return unicodedata.normalize("NFKC", password)


@cache
def _decoy() -> str:
    return _HASHER.hash(secrets.token_hex())
