"""Making, using and revoking tokens."""

import re
import subprocess
import sys

from pmsapp.accounts import messages
from pmsapp.core.names import DID_YOU_MEAN
from tests.api.ship import Ship
from tests.office import one
from tests.wording import says


def in_a_new_process(office, *arguments, typed=""):
    """Here every model is loaded already, which would hide one that a command fails to load."""
    command = [sys.executable, "-m", "pmsapp", "--db", office.location, *arguments]
    done = subprocess.run(command, input=typed, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_command_prints_the_token_alone_and_keeps_only_its_hash(office, api, tokens):
    printed = in_a_new_process(office, "token", "add", "--ship", "aurora")
    assert re.fullmatch(r"pms_[\w-]{43}\n", printed)
    assert Ship(api, printed.strip()).get("failures")["total"] == 0
    assert printed[4:20] not in str([office.contents(), office.json("token", "list")])


def test_a_user_can_be_added_by_a_new_process(office, tokens):
    command = "user", "add", "chief", "--role", "ship", "--ship", "Aurora", "--password-stdin"
    in_a_new_process(office, *command, typed="correct horse battery\n")
    assert one(office.json("user", "list"), name="chief")["ship"] == "Aurora"


def test_revoking_ends_that_token_alone_and_is_audited_once(office, aurora, borealis):
    number = one(office.json("token", "list"), ship="Aurora")["number"]
    assert "items" in aurora.get("failures")
    office.run("token", "revoke", number)
    office.run("token", "revoke", number)
    assert aurora.get("failures")["status"] == 401
    assert "items" in borealis.get("failures")
    made, revoked = [row for row in office.rows("audit_entry") if "Aurora, token 1" in row]
    assert (made.after, revoked.after) == ({"revoked": False}, {"revoked": True})
    assert says(office.refused("token", "revoke", 99), messages.NO_SUCH_TOKEN, number=99)


def test_a_token_needs_a_known_ship_and_a_name_of_its_own(office, tokens):
    add = "token", "add", "--ship"
    assert says(office.refused(*add, "Aurore"), DID_YOU_MEAN, name="Aurora")
    assert says(office.refused(*add, "Aurora", "--name", "Token  1"), messages.SHIP_HAS_TOKEN)
    assert says(office.refused(*add, "Aurora", "--name", "x" * 61), messages.BAD_NAME)


def test_the_list_shows_which_token_has_sent(office, aurora):
    aurora.batch()
    assert [row["ship"] for row in office.json("token", "list") if row["used_at"]] == ["Aurora"]


def test_only_the_description_is_open_without_a_bearer_token(office, aurora):
    stored = office.rows("api_token")[0].token_hash
    for header in ("", "Bearer", f"Basic {aurora.token}", f"Bearer {stored}", "Bearer \xff"):
        response = aurora.send("GET", "/failures", headers={"Authorization": header})
        assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
    assert "paths" in aurora.send("GET", "/openapi.json", headers={}).json
