from datetime import timedelta
from types import SimpleNamespace

import pytest
from argon2 import Type, extract_parameters

from pmsapp.accounts import logins, messages, passwords, users
from pmsapp.accounts.audit import Actor
from pmsapp.core.db import utc_now
from pmsapp.core.errors import FieldError
from tests.shortcuts import FULL_COST_HASHER

PASSWORD = "correct horse battery"
SECOND = timedelta(seconds=1)


@pytest.fixture
def clock(monkeypatch):
    made = SimpleNamespace(now=utc_now())
    monkeypatch.setattr(logins, "utc_now", lambda: made.now)
    return made


@pytest.fixture
def database(office):
    with office.database.write() as session:
        for name in ("chief", "second"):
            users.add_user(session, Actor("test", "test"), name, "office", None, PASSWORD)
    return office.database


def guess(database, name="chief", address="desk", times=1):
    for _ in range(times):
        with pytest.raises(logins.WrongPasswordError):
            logins.sign_in(database, name, "a wrong guess", address)


def throttled(database, name="chief", address="desk"):
    """Whether even the right password is turned away."""
    try:
        logins.sign_in(database, name, PASSWORD, address)
    except logins.ThrottledError as error:
        return error.message
    return False


def test_passwords_are_salted_argon2id_at_full_cost(monkeypatch):
    monkeypatch.setattr(passwords, "_HASHER", FULL_COST_HASHER)
    stored = passwords.hash_new(PASSWORD)
    cost = extract_parameters(stored)
    # The second choice of RFC 9106.
    assert cost.type is Type.ID
    assert cost.memory_cost >= 64 * 1024
    assert cost.time_cost >= 3
    assert passwords.matches(stored, PASSWORD)
    assert passwords.hash_new(PASSWORD) != stored


def test_a_password_has_10_to_200_characters_and_some_variety():
    for good in ("abcdabcdab", "abcd" * 50):
        assert passwords.matches(passwords.hash_new(good), good)
    for bad in ("abcdabcda", "abcd" * 50 + "a", "abcabcabcabc"):
        with pytest.raises(FieldError):
            passwords.hash_new(bad)


def test_a_password_matches_however_its_accents_are_composed_and_in_no_other_way():
    stored = passwords.hash_new("caf\u00e9 on the bridge")
    assert passwords.matches(stored, "cafe\u0301 on the bridge")
    for wrong in ("cafe on the bridge", "Caf\u00e9 on the bridge", "caf\u00e9 on the bridge ", ""):
        assert not passwords.matches(stored, wrong)
    for no_hash in (None, "", "damaged"):
        assert not passwords.matches(no_hash, no_hash or "")


def test_five_guesses_stop_a_name_at_that_address_for_fifteen_minutes(database, clock):
    guess(database, times=4)
    assert not throttled(database)
    # Signing in has cleared the count, and another spelling is the same name.
    guess(database, times=4)
    guess(database, " CHIEF ")
    assert throttled(database) == messages.TOO_MANY_GUESSES(count=15)
    assert not throttled(database, address="bridge")
    assert not throttled(database, "second")
    # Trying while stopped does not prolong the wait.
    clock.now += timedelta(minutes=15) - SECOND
    assert throttled(database) == messages.TOO_MANY_GUESSES(count=1)
    clock.now += SECOND
    assert not throttled(database)


def test_an_unknown_name_is_stopped_like_a_known_one(database, clock):
    guess(database, "nobody", times=5)
    assert throttled(database, "nobody")


def test_thirty_guesses_stop_an_address_for_every_name(database, clock):
    for number in range(29):
        guess(database, f"name {number}")
    # Signing in to one's own account buys no further guesses at others.
    assert not throttled(database)
    guess(database, "one more")
    assert throttled(database)
    assert not throttled(database, address="bridge")
    clock.now += timedelta(minutes=15)
    assert not throttled(database)


def test_sixty_guesses_stop_a_name_at_every_address(database, clock):
    for number in range(59):
        guess(database, address=f"place {number}")
    assert not throttled(database)
    guess(database, address="one more")
    assert throttled(database)
    assert not throttled(database, "second")
    clock.now += timedelta(minutes=15)
    assert not throttled(database)


def test_a_login_lasts_fourteen_days(database, clock):
    token = logins.sign_in(database, "Chief", PASSWORD, "desk")
    with database.read() as session:
        clock.now += timedelta(days=14) - SECOND
        assert logins.signed_in_user(session, token).name == "chief"
        clock.now += SECOND
        assert logins.signed_in_user(session, token) is None


def test_the_database_holds_no_password_token_or_mistyped_name(office, database):
    token = logins.sign_in(database, "chief", PASSWORD, "desk")
    # People type their password into the field for the name.
    guess(database, PASSWORD)
    stored = repr(office.contents())
    assert not any(secret in stored for secret in (PASSWORD, token, "a wrong guess"))
    with database.read() as session:
        assert logins.signed_in_user(session, office.rows("login")[0].token_hash) is None
