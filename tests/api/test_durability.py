"""What has been acknowledged is kept, whatever then happens to the server."""

import http.client
import json
import subprocess
import sys
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import closing
from functools import partial
from itertools import chain
from urllib.parse import urlsplit

import sqlalchemy as sa

from pmsapp.api.description import PREFIX
from tests.api.ship import entry, item, picture, statuses
from tests.browser.server import Server

_WAIT_S = 180


def post(url, headers, ids):
    """The answers to one entry or a batch; none if the server dies first."""
    name, body = "failures", entry("failures", ids[0])
    if len(ids) > 1:
        name, body = "batch", {"entries": [item("failures", id_) for id_ in ids]}
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=_WAIT_S)) as client:
        try:
            client.request("POST", f"{PREFIX}/{name}", json.dumps(body), headers)
            answer = json.load(client.getresponse())
        except (ConnectionError, http.client.HTTPException):
            return []
    return answer.get("results", [answer])


def refusal_before_any_body(url, headers):
    asking = headers | {"Expect": "100-continue", "Content-Length": str(50 * 2**20)}
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=_WAIT_S)) as client:
        client.request("POST", f"{PREFIX}/failures", headers=asking)
        return json.load(client.getresponse())["status"]


def test_a_killed_server_loses_no_acknowledged_entry_and_resending_doubles_none(office, aurora):
    before = [["a"], ["a"], ["b", "a", "c"]]
    in_flight = [["d"], ["d"], ["e"], ["f", "g", "d"], ["h", "i", "j"], ["k"]]
    # So that nothing of this process keeps the database open while the server dies.
    office.database.engine.dispose()
    command = [sys.executable, "-m", "pmsapp", "--db", office.location, "serve", "--port", "0"]
    command.append("--no-auto-analysis")
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
        ThreadPoolExecutor(len(in_flight)) as pool,
    ):
        server = Server(None, process)
        try:
            send = partial(post, server.url, aurora.headers)
            replies = list(pool.map(send, before))
            # Only the real server shows this, and starting one takes seconds.
            assert refusal_before_any_body(server.url, aurora.headers) == 413
            racing = [pool.submit(send, ids) for ids in in_flight]
            wait(racing, return_when=FIRST_COMPLETED)
        finally:
            process.kill()
            server.check_last_words()
    answers = list(chain(*replies, *(request.result() for request in racing)))

    acknowledged = {answer["id"] for answer in answers}
    assert acknowledged > set(chain(*before))
    assert set(statuses(answers)) == {200, 201}
    assert sorted(answer["status"] for answer in answers if answer["id"] == "a") == [200, 200, 201]
    kept = {row.given_id for row in office.rows("failure")}
    assert acknowledged <= kept

    ids = sorted(set(chain(*before, *in_flight)))
    results = aurora.batch(*(item("failures", id_) for id_ in ids))
    assert statuses(results) == [200 if id_ in kept else 201 for id_ in ids]
    assert sorted(row.given_id for row in office.rows("failure")) == ids


def test_entries_and_photos_are_written_by_transactions_that_wait_for_the_disk(office, aurora):
    """No killed process shows this: only a power cut loses what the system has yet to write."""
    on_sqlite = bool(office.database.path)
    question = "PRAGMA synchronous" if on_sqlite else "SHOW synchronous_commit"
    signs, settings = ("max(failure.seq)", "INSERT INTO photo"), set()

    def ask(connection, _cursor, statement, *_):
        for sign in signs:
            if sign in statement:
                settings.add((sign, connection.exec_driver_sql(question).scalar()))

    sa.event.listen(office.database.engine, "before_cursor_execute", ask)
    try:
        aurora.post("failures", entry("failures", "1"))
        aurora.send("POST", "/failures/1/photos", data=picture())
    finally:
        sa.event.remove(office.database.engine, "before_cursor_execute", ask)
    full = 2
    assert settings == {(sign, full if on_sqlite else "local") for sign in signs}
    with office.database.write() as session:
        assert session.scalar(sa.text(question)) == (full if on_sqlite else "off")
