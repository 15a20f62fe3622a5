import pytest
from click.testing import CliRunner

from pmsapp.accounts import logins, messages
from pmsapp.cli.main import pms
from pmsapp.core.names import DID_YOU_MEAN

PASSWORD = "correct horse battery"


def user(office, *arguments, typed=f"{PASSWORD}\n"):
    command = ["--db", office.location, "user", *arguments]
    result = CliRunner().invoke(pms, command, input=typed, catch_exceptions=False)
    assert PASSWORD not in result.output
    return result


def add(office, name, *options, **typed):
    return user(office, "add", name, *options, "--password-stdin", **typed)


def test_users_are_added_listed_and_audited(office):
    assert office.json("user", "list") == []
    office.load(ships={})
    assert add(office, " Chief  engineer", "--role", "ship", "--ship", "aurora").exit_code == 0
    # A line from a Windows pipe; the spaces are part of the password.
    assert add(office, "admin", "--role", "admin", typed=f" {PASSWORD} \r\n").exit_code == 0
    assert office.json("user", "list") == [
        {"name": "admin", "role": "admin", "ship": None, "disabled": False},
        {"name": "Chief engineer", "role": "ship", "ship": "Aurora", "disabled": False},
    ]
    assert "argon2" not in office.run("user", "list").output
    assert logins.sign_in(office.database, "chief engineer", PASSWORD, "desk")
    assert logins.sign_in(office.database, "admin", f" {PASSWORD} ", "desk")
    trail = [(e.label, e.channel) for e in office.rows("audit_entry") if e.subject == "user"]
    assert trail == [("Chief engineer", "command"), ("admin", "command")]


def test_a_user_that_cannot_be_is_refused_with_the_reason(office):
    office.load(ships={})
    add(office, "chief", "--role", "office")
    before = office.contents()
    refusals = {
        messages.USER_EXISTS(name="chief"): add(office, "CHIEF", "--role", "viewer"),
        messages.ROLE_NEEDS_SHIP(): add(office, "crew", "--role", "ship"),
        DID_YOU_MEAN(name="Aurora"): add(office, "crew", "--role", "ship", "--ship", "Aurore"),
        messages.ROLE_HAS_NO_SHIP(): add(office, "crew", "--role", "viewer", "--ship", "Aurora"),
        messages.BAD_NAME(longest=80): add(office, "x" * 81, "--role", "viewer"),
        messages.PASSWORD_LENGTH(shortest=10, longest=200): add(
            office, "crew", "--role", "viewer", typed=""
        ),
        messages.NO_SUCH_USER(name="chef"): user(office, "password", "chef", "--password-stdin"),
        messages.PASSWORD_TOO_EASY(): user(
            office, "password", "chief", "--password-stdin", typed="a" * 12
        ),
    }
    blank = messages.BAD_NAME(longest=80), add(office, " ", "--role", "viewer")
    for reason, result in [*refusals.items(), blank]:
        assert result.exit_code != 0
        assert str(reason) in result.stderr
    assert office.contents() == before


def test_a_new_password_replaces_the_old_and_ends_the_users_logins(office):
    add(office, "chief", "--role", "office", typed="the former password\n")
    token = logins.sign_in(office.database, "chief", "the former password", "desk")
    assert user(office, "password", "Chief", "--password-stdin").exit_code == 0
    with office.database.read() as session:
        assert logins.signed_in_user(session, token) is None
    with pytest.raises(logins.WrongPasswordError):
        logins.sign_in(office.database, "chief", "the former password", "desk")
    assert logins.sign_in(office.database, "chief", PASSWORD, "desk")


def test_a_password_that_is_asked_for_is_typed_twice_and_not_shown(office):
    differing = user(office, "add", "chief", "--role", "office", typed=f"{PASSWORD}\nanother\n")
    assert differing.exit_code != 0
    assert office.rows("account") == []
    user(office, "add", "chief", "--role", "office", typed=f"{PASSWORD}\n" * 2)
    assert logins.sign_in(office.database, "chief", PASSWORD, "desk")
