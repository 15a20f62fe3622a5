"""What release 62f6e24 wrote still opens, and gives the figures that it gave. See make.py."""

import json
import lzma
from datetime import date
from pathlib import Path

import pytest

from tests.conftest import empty_location
from tests.office import Office, sqlite_only
from tests.releases.results import WORDING, differences, event_ids, listed, result_of, send_photo
from tests.web.visitor import Site, _Forms

KEPT = Path(__file__).with_name("62f6e24")
OLD = json.loads(lzma.decompress((KEPT / "results.json.xz").read_bytes()))
PICTURE = (KEPT / "photo.jpg").read_bytes()
PAGES = [
    *("/", "/fleet", "/due", "/due/year", "/due/passage", "/reliability", "/backtest", "/wear"),
    *("/comparison", "/resource", "/restoration", "/spares", "/losses", "/packages"),
    *("/schedules", "/schedules?state=all", "/schedules/download", "/onboard", "/healthz"),
    *(f"/logbook/{table}" for table in ("failures", "hours", "work", "postponements")),
    *(f"/logbook/{table}" for table in ("measurements", "stock", "disagreements")),
    *(f"/admin/{page}" for page in ("audit", "settings", "users", "tokens", "feeds")),
]


def upgraded(office, name):
    Path(office.location).write_bytes(lzma.decompress((KEPT / name).read_bytes()))
    office.run("upgrade")
    return office


def filled(office, backend):
    """Only a backup can carry the office's data into PostgreSQL."""
    office.today = date.fromisoformat(OLD["today"])
    if backend == "sqlite":
        return upgraded(office, "office.db.xz")
    office.run("restore", KEPT / "backup.zip")
    return office


@pytest.fixture(scope="module")
def unchanged(backend, tmp_path_factory):
    """Shared by the tests that only read."""
    folder = tmp_path_factory.mktemp("release")
    with empty_location(backend, folder) as location:
        yield filled(Office(location, None, folder), backend)


@pytest.fixture
def ashore(bare, backend):
    return filled(bare, backend)


@pytest.fixture
def empty(bare):
    bare.today = date.fromisoformat(OLD["today"])
    return bare


def assert_same(old, new, where, wording=WORDING):
    found = list(differences(old, new, wording, where))
    assert not found, "\n".join([f"{len(found)} differences:", *found[:20]])


def assert_gives(office, stage, *commands):
    for command in commands or OLD[stage]:
        # A note in the import tables is the crew's, and so must stay as it is.
        wording = set() if command == "export all" else WORDING
        assert_same(OLD[stage][command], result_of(office, command), command, wording)


def signed_in(office, name):
    visitor = Site(office).stranger()
    assert visitor.sign_in(name, OLD["password"]).address == "/account"
    return visitor


def has_photo(visitor, report):
    return send_photo(visitor, OLD["token"], OLD["reports"][report], PICTURE) == 200


@pytest.mark.parametrize("command", OLD["reading"])
def test_a_command_gives_the_same_figures(unchanged, command):
    assert_gives(unchanged, "reading", command)


def test_the_database_passes_the_check(unchanged):
    unchanged.run("check")


def test_the_backup_restores_into_sqlite(empty):
    empty.run("restore", KEPT / "backup.zip")
    empty.run("check")
    assert_gives(empty, "reading", "export all", "due --all", "losses --years 2 --by part")


def test_a_new_analysis_gives_the_same_advice(ashore):
    assert_gives(ashore, "analysing")


def test_the_stored_advice_is_approved_and_its_rejection_holds(ashore):
    assert_gives(ashore, "approving")
    ashore.run("check")


def test_the_pages_open_and_the_stored_advice_is_approved_there(ashore):
    admin = signed_in(ashore, "admin")
    for address in PAGES:
        admin.get(address)
    advised = OLD["engine_with_advice"]
    for job in [job for engine, job in OLD["schedules"] if engine == advised][::3]:
        admin.get(f"/schedules/{advised}/{job}")
    for engine in {engine for engine, _ in OLD["schedules"]}:
        admin.get(f"/schedules/{engine}")

    before = ashore.json("due", "--all")
    for form in forms_with(admin.get(f"/schedules/{advised}"), "choice"):
        # A ladder that only lengthens is refused, for lack of a reference.
        form.values["choice"] = "approve"
        admin.post(form.action, form.values)
    assert intervals(ashore.json("due", "--all")) != intervals(before)
    signed_in(ashore, "chief").get("/due")


def forms_with(page, field):
    """By a field, since `Page.form` goes by the wording."""
    parser = _Forms(page.address)
    parser.feed(page.html)
    return [form for form in parser.forms if field in form.names]


def intervals(due):
    return [row["current_h"] for row in due]


def test_the_stored_token_and_feed_give_the_same(ashore):
    stranger = Site(ashore).stranger()
    for route, old in OLD["api"].items():
        assert_same(old, listed(stranger, OLD["token"], route), route)
    assert event_ids(stranger, OLD["feed"]) == OLD["events"]
    assert has_photo(stranger, "ashore")


def test_the_office_unpacks_the_ships_package(ashore):
    ashore.run("sync", "unpack", KEPT / "to-office.pms")
    assert_gives(ashore, "office unpacked")
    assert has_photo(Site(ashore).stranger(), "aboard")
    ashore.run("check")


@sqlite_only
def test_the_ships_copy_is_upgraded_and_unpacks_the_offices_package(empty):
    ship = upgraded(empty, "ship.db.xz")
    assert_gives(ship, "ship")
    ship.run("sync", "unpack", KEPT / "to-ship.pms")
    assert_gives(ship, "ship unpacked")
    ship.run("check")
    signed_in(ship, "chief").get("/due")


def test_the_start_file_makes_a_ships_copy(empty):
    empty.run("sync", "unpack", KEPT / "start.pms")
    assert_gives(empty, "ship started")
    empty.run("check")


@pytest.mark.parametrize(
    ("change", "noticed"),
    [
        ({"added": 1, "note": "Other words", "due_h": 1000.000001}, False),
        ({"due_h": 1000.1}, True),
        ({"due_h": None}, True),
        ({"due_date": "2026-06-02"}, True),
        ({"critical": 1}, True),
        ({"note": None}, True),
        ({"range": [1]}, True),
        ({"law": {}}, True),
    ],
)
def test_the_comparison_allows_only_new_keys_new_wording_and_rounding(change, noticed):
    old = {"due_h": 1000, "due_date": "2026-06-01", "critical": True, "note": "Words"}
    old |= {"range": [1, 2], "law": {"shape": None}}
    assert any(differences([old], [old | change])) == noticed
