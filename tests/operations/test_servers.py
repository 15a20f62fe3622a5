"""Real servers: two on one PostgreSQL, and what their users see when the database fails."""

import io
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
import sqlalchemy as sa
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from pmsapp.accounts import users
from pmsapp.accounts.audit import Actor
from pmsapp.analysis.messages import RUNNING_ALREADY
from pmsapp.api.messages import NO_DATABASE
from pmsapp.core import errors, messages
from pmsapp.web.views.logbook.reports import FAILURE_REPORTED
from tests.analyses import FLEET, eventually
from tests.api.ship import Ship
from tests.operations.processes import ALL_WRITTEN, Proxy, limit_files, new_office, serving
from tests.web.visitor import PASSWORD, Visitor
from tests.wording import says

_REPORT = "/engines/1/failure"


class Fleet:
    """An office with its servers, a user signed in at the first, and a ship's program."""

    def __init__(self, office, cluster, servers):
        self.office, self.cluster, self.servers = office, cluster, servers
        self.proxy = Proxy(servers[0])
        self.user = Visitor(self.proxy)
        assert self.user.sign_in("office").address == "/account"
        token = office.run("token", "add", "--ship", "Aurora").stdout.strip()
        self.ships = [Ship(Proxy(server), token) for server in servers]
        self._csrf = self.user.get("/onboard/session").response.json["csrf"]

    def user_at(self, server):
        self.proxy.target = self.servers[server]
        return self.user

    def post(self, server, name):
        return self.ships[server].post("failures", _entry(name))

    def send_from_tablet(self, name):
        body = {"entries": [{"table": "failures", **_entry(name)}]}
        headers = {"X-CSRFToken": self._csrf}
        return self.user.client.post("/onboard/ships/1/entries", json=body, headers=headers)

    def stored(self, *names):
        said = [row.description for row in self.office.rows("failure")]
        return [said.count(name) for name in names]


def _entry(name):
    return {
        "id": name,
        "engine": "Main",
        "part": "Valve",
        "date": "2015-01-03",
        "description": name,
    }


def _report(form, name):
    return form.submit(part="Valve", date="2015-01-03", description=name)


@contextmanager
def _served(request, kind, folder, count):
    with new_office(request, kind, folder) as (office, cluster):
        office.start(**FLEET)
        with office.database.write() as session:
            users.add_user(session, Actor("test", "test"), "office", "office", None, PASSWORD)
        with serving(office.location, count) as servers:
            yield Fleet(office, cluster, servers)


@pytest.fixture(scope="module")
def two(request, tmp_path_factory):
    with _served(request, "postgresql", tmp_path_factory.mktemp("two"), 2) as fleet:
        yield fleet


@pytest.fixture(scope="module")
def on_sqlite(request, tmp_path_factory):
    with _served(request, "sqlite", tmp_path_factory.mktemp("one"), 1) as fleet:
        yield fleet


@contextmanager
def held(server, patterns, request):
    """The block runs while the server is in the middle of the request. Gives its future."""
    server.process.hold(*patterns)
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(request)
        try:
            server.process.wait_until_held()
            yield answer
        finally:
            server.process.release()


def test_a_sign_in_and_a_form_from_one_server_work_on_the_other(two):
    visitor = Visitor(proxy := Proxy(two.servers[1]))
    visitor.sign_in("office")
    form = visitor.get(_REPORT)
    proxy.target = two.servers[0]
    assert says(_report(form, "across").text, FAILURE_REPORTED)
    assert two.stored("across") == [1]
    csrf = form.form().values["csrf_token"]
    cookies = dict(visitor.client._cookies)
    visitor.post("/logout", {"csrf_token": csrf})
    # A copy of the cookie from before is worth nothing on the other server either.
    visitor.client._cookies, proxy.target = cookies, two.servers[1]
    assert visitor.get("/account").address.startswith("/login")


def test_what_is_written_on_one_server_shows_on_the_other(two):
    assert "Overhaul" in two.user_at(1).get("/due").text
    two.post(1, "with the register in memory")
    two.user_at(0).get("/jobs/1/edit").submit(job="Grind")
    assert two.ships[0].post("hours", {"engine": "Main", "date": "2015-03-01", "hours": 1234})
    shown = two.user_at(1).get("/due").text
    assert ("Grind" in shown, "Overhaul" in shown) == (True, False)
    work = {"engine": "Main", "job": "Grind", "date": "2015-03-01"}
    assert two.ships[1].post("work", work)["status"] == 201
    assert [item["due_h"] for item in two.ships[0].get("due", all="true")["items"]] == [2234]


def test_an_entry_sent_to_both_servers_at_once_is_stored_once(two):
    waiting = sa.text("SELECT count(*) FROM pg_locks WHERE NOT granted")

    def second_waits():
        with two.office.database.read() as session:
            return session.scalar(waiting)

    with (
        ThreadPoolExecutor(1) as pool,
        held(two.servers[0], ALL_WRITTEN, lambda: two.post(0, "both")) as first,
    ):
        second = pool.submit(two.post, 1, "both")
        eventually(second_waits)
    assert [answer.result()["status"] for answer in (first, second)] == [201, 200]
    assert two.stored("both") == [1]


def test_one_server_analyses_at_a_time_and_the_other_shows_its_results(two):
    other = Visitor(Proxy(two.servers[1]))
    other.client._cookies = two.user.client._cookies
    button = other.get("/schedules")
    page = two.user_at(0).get("/schedules")
    with held(two.servers[0], ["INSERT INTO analysis_task"], lambda: page.submit("analyse")):
        assert says(button.submit("analyse").text, RUNNING_ALREADY)
    two.servers[0].announced(r"(Analysis 1 is saved)")
    assert [task.run_id for task in two.office.rows("analysis_task")] == [1]
    assert (button.has("analysis"), other.get("/schedules").has("analysis")) == (False, True)


def refuse_everything(fleet, form, name):
    """Nothing is acknowledged, each is told why, and the form's text is not lost."""
    page = _report(form, f"{name} form")
    assert (page.status, says(page.text, messages.UNUSABLE)) == (503, True)
    assert f"{name} form" in page.text
    answers = [fleet.post(server, f"{name} api") for server in range(len(fleet.servers))]
    for answer in (*answers, fleet.send_from_tablet(f"{name} tablet").json):
        assert (answer["status"], says(answer["error"], NO_DATABASE)) == (503, True)
        assert "results" not in answer
    return page


def take_everything(fleet, form, name):
    names = [f"{name} {way}" for way in ("form", "api", "tablet")]
    assert fleet.stored(*names) == [0, 0, 0]
    assert says(_report(form, names[0]).text, FAILURE_REPORTED)
    statuses = [fleet.post(server, names[1])["status"] for server in range(len(fleet.servers))]
    assert statuses == [201, 200][: len(statuses)]
    assert fleet.send_from_tablet(names[2]).json["results"][0]["status"] == 201
    assert fleet.stored(*names) == [1, 1, 1]


def test_while_postgresql_is_down_all_are_told_and_the_servers_go_on_when_it_is_back(two):
    form = two.user_at(0).get(_REPORT)
    assert two.post(1, "acknowledged")["status"] == 201
    two.cluster.crash()
    try:
        refuse_everything(two, form, "down")
        assert says(two.office.invoke("due").stderr, messages.UNUSABLE)
        for server in (0, 1):
            two.user_at(server).get("/healthz", 503)
            assert says(two.user.get("/", 503).text, messages.UNUSABLE)
    finally:
        two.cluster.start()
    for server in (0, 1):
        two.user_at(server).get("/healthz")
    assert two.stored("acknowledged") == [1]
    take_everything(two, form, "down")


def test_a_restart_in_the_middle_of_a_request_gives_a_clear_error_or_the_whole_answer(two):
    def during(patterns, request):
        with held(two.servers[0], patterns, request) as answer:
            two.cluster.crash()
            two.cluster.start()
        return answer.result()

    user = two.user_at(0)
    assert during(ALL_WRITTEN, lambda: two.post(0, "cut off"))["status"] == 503
    assert two.stored("cut off") == [0]
    assert two.post(1, "cut off")["status"] == 201

    page = during(["FROM login", "SELECT"], lambda: user.open("/account"))
    assert (page.status, says(page.text, messages.CONNECTION_LOST)) == (503, True)
    answer = during(["FROM login", "SELECT"], lambda: two.send_from_tablet("cut off too"))
    assert (answer.status_code, answer.json["status"]) == (503, 503)
    # All has been read, and only the snapshot is left to close.
    assert during(["FROM login", "ROLLBACK"], lambda: user.open("/account")).status == 200


def test_when_the_disk_of_postgresql_is_full_nothing_is_acknowledged(two):
    form = two.user_at(0).get(_REPORT)
    with two.cluster.full_disk():
        refuse_everything(two, form, "full")
    take_everything(two, form, "full")
    two.office.run("check")


def test_when_the_servers_disk_is_full_it_says_so_and_goes_on_once_there_is_room(on_sqlite):
    fleet, user = on_sqlite, on_sqlite.user
    form, advice = user.get(_REPORT), user.get("/schedules")
    csrf = form.form().values["csrf_token"]

    def upload(size):
        file = FileStorage(io.BytesIO(b"ship\nBorealis\n" + b"\n" * size), "ships.csv")
        boundary, body = encode_multipart({"csrf_token": csrf, "files": file})
        kind = f"multipart/form-data; boundary={boundary}"
        return user.open("/import", method="POST", data=body, content_type=kind)

    before = fleet.office.contents()
    limit_files(fleet.servers[0].process.pid, 0)
    try:
        assert says(refuse_everything(fleet, form, "full").text, messages.DISK_MAY_BE_FULL)
        # The larger does not get as far as the application.
        for page in (advice.submit("analyse"), upload(0), upload(600_000)):
            assert page.status == 503, page.text
            assert says(page.text, messages.DISK_MAY_BE_FULL) or says(page.text, errors.DISK_FULL)
        assert "Main" in user.get("/engines/1").text
    finally:
        limit_files(fleet.servers[0].process.pid, None)
    assert fleet.office.contents() == before
    take_everything(fleet, form, "full")
    assert upload(0).status == 200


@pytest.mark.parametrize("served", ["on_sqlite", "two"])
def test_a_restore_is_refused_while_a_server_is_running(request, served, tmp_path):
    fleet = request.getfixturevalue(served)
    office = fleet.office
    fleet.user.get("/healthz")
    office.run("backup", backup := tmp_path / "backup.zip")
    assert says(office.refused("restore", backup, "--overwrite"), messages.SERVER_RUNNING)
