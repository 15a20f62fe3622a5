"""The office's pages for what ships send: tokens, packages, disagreements, last heard."""

import io
import re
from contextlib import ExitStack
from datetime import timedelta

import pytest
import sqlalchemy as sa

from pmsapp.core.db import utc_now
from pmsapp.logbook.disagreements.case import Kind
from pmsapp.logbook.disagreements.messages import KEEP_SHIP_ENTRY
from pmsapp.logbook.models import Contact
from pmsapp.sync import messages
from pmsapp.web.access import ASK_THE_OFFICE
from pmsapp.web.views.admin.tokens import REVOKED
from pmsapp.web.views.admin.trail import RECORD_CHANGED
from pmsapp.web.views.logbook import packages
from pmsapp.web.views.logbook.disagreements import SETTLED
from tests.office import OVERHAUL, TODAY, ago
from tests.sync.trial_formats import NEW, release_with
from tests.web.small_fleet import addresses, forms_of, ids_of, own_site, pages
from tests.wording import says


def download(page, mark, **fields):
    form = page.form(mark)
    response = page.visitor.client.post(form.action, data=form.values.to_dict() | fields)
    assert response.status_code == 200, response.text
    return response.headers["Content-Disposition"].partition("filename=")[2], response.data


def upload(visitor, *files, **fields):
    form = visitor.get("/packages").form("unpack")
    sent = [(io.BytesIO(data), name) for name, data in files]
    return visitor.post(form.action, form.values.to_dict() | fields | {"files": sent})


def decide(page, kind, verdict, note=""):
    cases = {case.find("disagreement-kind").text: case for case in page.all("disagreement")}
    form = cases[kind.name].find("settle")
    hidden = {field.get("name"): field.get("value") for field in form.select("[type=hidden]")}
    return page.visitor.post(form.get("action"), hidden | {"verdict": verdict, "note": note})


def unacknowledged(crew):
    return crew.get("/").find("office-contact").select(".number")[-1].text


@pytest.fixture
def pair(site, tmp_path):
    """(office's admin, the ship's site, her crew), joined through the pages alone."""
    site.office.start(
        ships=[{}, {"ship": "Borealis"}],
        engines={"log_from_h": 0},
        parts={"quantity": 2},
        jobs=OVERHAUL,
        hours=[ago(300, 0), ago(10, 5000)],
    )
    ashore = site.user("admin")
    start = download(ashore.get("/packages"), "enrol", ship="Aurora")
    (tmp_path / "ship").mkdir()
    with ExitStack() as stack:
        ship = stack.enter_context(own_site(tmp_path / "ship"))
        installer = ship.user("admin")
        assert installer.get("/").link("unpack-start-file") == "/packages"
        assert says(upload(installer, start).find("unpacked").text, messages.NEW_ENTRIES, count=2)
        yield ashore, ship, ship.user("ship", "crew", "Aurora")


def test_a_token_is_shown_once_and_stops_working_when_revoked(site):
    site.office.start()
    admin = site.user("admin")
    blank = admin.get("/admin/tokens")
    made = blank.submit("new-token", ship="Aurora", name="Alarm system")
    (secret,) = re.findall(r"pms_[\w-]{40,}", made.text)
    assert made.response.headers["Cache-Control"] == "no-store"

    def answer():
        headers = {"Authorization": f"Bearer {secret}"}
        return site.stranger().client.get("/api/v1/register", headers=headers).status_code

    assert answer() == 200
    assert blank.submit("new-token", ship="Aurora", name="alarm system").status == 422
    listed = admin.get("/admin/tokens")
    assert secret not in listed.html + str(site.office.contents())
    assert says(listed.submit("revoke").text, REVOKED, name="Alarm system")
    assert answer() == 401
    newest = admin.get("/admin/audit", of="users").find("changes").select("tbody tr")[0].text
    assert says(newest, RECORD_CHANGED)
    assert "Alarm system" in newest


def test_the_office_settles_what_a_package_brings_and_the_ship_then_agrees(site, pair):
    ashore, ship, crew = pair
    for visitor, day, hours in ((ashore, ago(3), 5100), (crew, ago(2), 5050)):
        visitor.get("/ships/1/hours").submit(fields={"hours-1": hours}, date=day["date"])
        visitor.get("/engines/1/failure").submit(part="Valve", position=1, date=day["date"])
    assert unacknowledged(crew) == "2"
    package = download(crew.get("/packages"), "pack")
    assert package[0] == "aurora-to-office-0001.pms"

    taken = upload(ashore, ("cut.pms", package[1][:-1]), package, package)
    assert says(taken.text, messages.NEW_ENTRIES, count=2)
    assert says(taken.text, messages.REPEATED_FROM_SHIP, number=1)
    assert says(taken.find("faults").text, messages.REFUSED, file="cut.pms")
    assert re.findall(r"\d+", taken.find("to-settle").text) == ["2"]
    dashboard = ashore.get("/")
    assert dashboard.find("disagreements-tile").select("b")[0].text == "2"
    assert re.search(r"Aurora package ?, \d", dashboard.find("last-heard").text)
    assert ashore.get("/logbook/disagreements?ship=Borealis").has("no-disagreements")
    listed = ashore.get("/logbook/disagreements")
    assert "5,050 h" in listed.text
    assert "5,100 h" in listed.text
    for visitor in (ashore, crew):
        upload(crew, download(ashore.get("/packages"), "pack"))
        shown = visitor.get("/logbook/disagreements")
        assert re.search("^ship office .*? hours 5,050 5,100", shown.find("sides").text)
    assert listed.follow("open-entry").has("disputed")
    decide(listed, Kind.HOURS, "withdraw-second")
    assert decide(listed, Kind.DUPLICATE_FAILURE, "nonsense").status == 422
    assert says(decide(listed, Kind.DUPLICATE_FAILURE, "second", "Told by phone").text, SETTLED)
    late = decide(listed, Kind.DUPLICATE_FAILURE, "first", "My remark")
    assert late.status == 409
    assert "My remark" in late.text

    upload(crew, download(ashore.get("/packages"), "pack"))
    for visitor in (ashore, crew):
        settled = visitor.get("/logbook/disagreements")
        assert settled.has("no-disagreements")
        (ruling,) = [each.text for each in settled.all("ruling") if "Told by phone" in each.text]
        assert says(ruling, KEEP_SHIP_ENTRY)
    assert ship.office.json("due", "--all") == site.office.json("due", "--all")
    assert site.office.fit()["failures"] == 1
    # The crew's reading and the crew's report stand: replaced at 5,050 h, and so 6,000 h left.
    assert site.office.due(position=1)["due_h"] == 11050
    assert unacknowledged(crew) == "0"


def test_a_running_ships_copy_shows_a_new_interval_and_offers_no_way_to_change_one(site, pair):
    ashore, ship, crew = pair
    assert "1,000" in crew.get("/due?status=all").text
    site.office.load(schedules={"interval_h": 5777})
    upload(crew, download(ashore.get("/packages"), "pack"))
    assert "777" in crew.get("/due?status=all").text

    admin, ids = ship.user("admin"), ids_of(ship.office)
    before, token = ship.office.contents(), admin.get("/account").form().values["csrf_token"]
    owned = ("editing.", "decisions.", "settings.", "disagreements.", "packages.enrol")
    closed = [a for a in forms_of(addresses(ship.app, ids)) if a.endpoint.startswith(owned)]
    assert len(closed) > 15
    for address in closed:
        refused = admin.post(address.url, {"csrf_token": token})
        assert (refused.status, says(refused.text, ASK_THE_OFFICE)) == (403, True), address.url
    shown = [a for a in pages(ship.app, ids) if a.url not in {each.url for each in closed}]
    source = "".join(admin.get(address.url).html for address in shown)
    assert [a.url for a in closed if f'"{a.url}"' in source] == []
    assert "Borealis" not in source
    assert '<select name="ship" aria-label' not in source, "the choice of a ship or the whole fleet"
    assert ship.office.contents() == before


def test_only_the_ships_admin_takes_a_new_key_and_must_mean_it(pair):
    ashore, ship, crew = pair
    page = ashore.get("/packages")
    assert says(page.submit("enrol", ship="Aurora").text, messages.ENROLLED_ALREADY)
    assert says(page.submit("enrol", ship="Borealis", format="x").text, messages.NO_SUCH_FORMAT)
    start = download(page, "enrol", ship="Aurora", replace="yes")
    assert says(upload(crew, start, new_key="yes").text, packages.ADMIN_ONLY)
    admin = ship.user("admin")
    assert says(upload(admin, start).text, packages.TICK_THE_BOX)
    assert upload(admin, start, new_key="yes").status == 200
    assert upload(ashore, download(crew.get("/packages"), "pack")).status == 200


def test_the_office_sees_what_each_ship_on_an_older_release_lacks(site, monkeypatch):
    ships = [{"ship": name} for name in ("Aurora", "Borealis", "Castor")]
    site.office.start(
        ships=ships,
        engines=ships,
        jobs=[OVERHAUL | {"interval_months": 6}, {"job": "Grease", "interval_months": 1}],
        hours=ago(300, 0),
        work=ago(30, 5000),
    )
    admin = site.user("admin")
    monkeypatch.setattr(packages, "_MOST_COMPARED", 1)
    with release_with(NEW):
        for ship, number in zip(ships, ("1", "1", ""), strict=True):
            download(admin.get("/packages"), "enrol", **ship, format=number)
        page = admin.get("/packages")
        _, second = page.all("older-release")
        other = admin.get(second.get("href"))
    (lacking,) = page.all("held-back")
    assert says(lacking.text, messages.SHIP_IS_OLDER, ship="Aurora")
    assert says(lacking.text, messages.JOBS_LACKING, count=1)
    assert [cell.text for cell in page.find("missing-jobs").select("td")] == ["Grease", "Main"]
    job, _, _, ashore, aboard = (cell.text for cell in page.find("due-later").select("td"))
    assert (job, "2026-11-02" in ashore, aboard) == ("Overhaul", True, "11,000 h")
    assert says(other.find("held-back").text, messages.SHIP_IS_OLDER, ship="Borealis")


def test_a_ship_is_heard_from_by_her_own_users_and_not_by_the_office(site):
    site.office.start(jobs=OVERHAUL, hours=ago(10, 5000))
    office, crew = site.user(), site.user("ship", ship="Aurora")
    office.get("/ships/1/hours").submit(fields={"hours-1": 5010})
    assert str(TODAY) in office.get("/").find("never-heard").text
    crew.get("/engines/1/failure").submit(part="Valve")
    (contact,) = site.office.rows("contact")
    heard = office.get("/").find("last-heard").text
    assert re.match(f"Aurora form ?, {contact.heard_at:%Y-%m-%d %H:%M}", heard)
    with site.office.database.write() as session:
        session.execute(sa.update(Contact).values(heard_at=utc_now() - timedelta(days=40)))
    assert re.findall(r"\d+", office.get("/").find("silent-days").text) == ["40"]
