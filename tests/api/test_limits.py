"""Too large, too often, and no database: each gets a refusal that a program can act on."""

import json

from pmsapp.api import messages
from pmsapp.api.limits import RateLimit
from pmsapp.core.db import Database
from tests.api.ship import Ship, entry, mounted
from tests.office import sqlite_only
from tests.wording import says

_AT_SEA = {"REMOTE_ADDR": "a ship"}


def test_a_body_may_be_as_large_as_the_stated_limit_and_no_larger(aurora):
    body = json.dumps({"entries": []}).ljust(2**20)
    assert aurora.send("POST", "/batch", data=body).status_code == 200
    refusal = aurora.send("POST", "/batch", data=body + " ").json
    assert (refusal["status"], refusal["code"]) == (413, messages.TOO_LARGE.code)
    assert says(refusal["error"], messages.TOO_LARGE, megabytes=1)


def test_each_token_has_its_own_rate_and_is_told_how_long_to_wait(office, tokens):
    def ask(ship, second):
        nonlocal now
        now = second
        response = Ship(api, tokens[ship]).send("GET", "/failures")
        return response.status_code, response.headers.get("Retry-After")

    now = 0
    api = mounted(office.database, RateLimit(2, lambda: now))
    assert [ask("Aurora", second) for second in (0, 10, 20.5, 59.9, 60, 61)] == [
        (200, None),
        (200, None),
        (429, "40"),
        (429, "1"),
        (200, None),
        (429, "9"),
    ]
    assert ask("Borealis", 61) == (200, None)


def test_without_its_database_the_api_says_to_send_again_and_names_no_file(
    office, tmp_path, caplog
):
    with Database(tmp_path / "unmounted" / "fleet.sqlite3") as database:
        response = Ship(mounted(database), "pms_any").send("POST", "/hours", json=entry("hours"))
    assert (response.status_code, response.headers["Retry-After"]) == (503, "60")
    assert response.json["code"] == messages.NO_DATABASE.code
    assert "unmounted" not in response.text
    assert "unmounted" in caplog.text


def test_the_log_names_whoever_is_refused_and_holds_none_of_their_text(api, aurora, caplog):
    aurora.post("hours", entry("hours"))
    aurora.send("POST", "/failures/a%0Aforged line/photos", data=b"", environ_base=_AT_SEA)
    Ship(api, "pms_wrong").send("GET", "/due", environ_base=_AT_SEA)
    assert [record.args for record in caplog.records] == [
        (422, "POST /failures/<path:id>/photos", "Aurora, token 1 (a ship)"),
        (401, "GET /due", "a ship"),
    ]


@sqlite_only
def test_an_entry_is_not_acknowledged_into_a_file_that_has_been_moved(office, aurora):
    path = office.database.path
    assert "items" in aurora.get("failures")
    path.rename(path.with_name("moved"))
    assert aurora.post("hours", entry("hours"))["status"] == 503


def test_a_wrong_address_or_method_is_answered_in_json(aurora):
    assert aurora.get("spares")["status"] == 404
    response = aurora.send("DELETE", "/failures")
    assert (response.status_code, "POST" in response.headers["Allow"]) == (405, True)
