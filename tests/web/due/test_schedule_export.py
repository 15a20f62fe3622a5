"""The schedule from the pages, the API and a calendar's feed."""

import gzip
import html
import re
from collections import Counter
from urllib.parse import quote

from pmsapp.accounts.messages import FLEET_HAS_FEED
from pmsapp.core.fields import SHIP
from pmsapp.exports.schedule.messages import TOO_FAR
from pmsapp.web.views.admin.feeds import REVOKED
from pmsapp.web.views.due.listing import NOT_A_DATE
from tests.exports.schedule.fleet import OTHER, events, export, fill, lines, sheets
from tests.office import filled_once, one
from tests.web.small_fleet import answering, own_site
from tests.wording import says

fleet = filled_once(fill)


def download(page, **fields):
    form = page.form("export-schedule")
    sent = form.values.to_dict() | {"format": "json"} | fields
    return page.visitor.client.get(form.action, query_string=sent)


def jobs(response):
    return {line["job"] for line in response.json}


def test_a_page_exports_under_its_own_filters(fleet, site):
    viewer = site.user("viewer")
    listed = viewer.get("/due")
    assert jobs(download(listed)) == {"Late", "Put off", "Never logged"}
    assert download(listed, status="all").json == lines(fleet)
    narrowed = viewer.get("/due?status=ok&q=valve&vital=1")
    assert narrowed.form("export-schedule").values["q"] == "valve"
    assert jobs(download(narrowed)) == {"Survey"}
    response = download(viewer.get("/due?status=all&engine_id=2"), format="xlsx")
    assert response.headers["Content-Disposition"].endswith(
        f"filename*=UTF-8''{quote('schedule-Заря-G-1-2026-06-01.xlsx')}"
    )
    assert listed.has("export-schedule")
    assert not viewer.get("/due", as_of="2026-05-01").has("export-schedule")
    assert says(download(listed, to="2040-01-01").text, TOO_FAR, count=5)
    assert says(html.unescape(download(listed, to="soon").text), NOT_A_DATE, typed="soon")


def test_the_twelve_months_export_what_they_show(fleet, site):
    viewer = site.user("viewer")
    year, labour = viewer.get("/due/year", ship="Aurora"), Counter()
    for line in download(year).json:
        labour[(line["date"] or "")[:7]] += line["labour_h"] or 0
    totals = year.html.partition("<tfoot>")[2]
    shown = re.findall(r'month=([\d-]+)">\d+</a><div class="note">(\d+)', totals)
    assert {month: int(hours) for month, hours in shown} == {
        month: round(hours) for month, hours in labour.items() if hours
    }
    november = download(viewer.get("/due/year", ship="Aurora", month="2026-11", engine="Main"))
    days = [line["date"] for line in november.json if line["status"] in ("ok", "projected")]
    assert days == ["2026-11-01", "2026-11-01", "2026-11-18"]


def test_a_ships_user_gets_her_ship_alone_and_the_same_uids_on_her_copy(fleet, site):
    ashore = site.user("ship", ship="Aurora")
    hers = ashore.client.get("/due/export").json
    assert {line["ship"] for line in hers} == {"Aurora"}
    assert "Помпа" not in ashore.get("/due/export", 400, engine="Помпы").text
    fleet.run("sync", "enrol", "--ship", "Aurora", "-o", fleet.folder)
    with own_site(fleet.folder) as copy:
        copy.office.run("sync", "unpack", *fleet.folder.glob("*.pms"))
        assert download(copy.user("ship", ship="Aurora").get("/due/year")).json == hers


def test_a_feed_is_shown_once_needs_no_login_writes_nothing_and_can_be_revoked(fleet, site):
    made = site.user("admin").get("/admin/feeds").submit("new-feed", ship="Aurora", name="C/E")
    address = made.find("secret").text
    key, admin, calendar = address.partition("=")[2], made.visitor, site.stranger().client
    before = fleet.contents()
    response = calendar.get(f"{address}&ship={quote(OTHER)}")
    assert fleet.contents() == before
    assert key not in str(before) + admin.get("/admin/feeds").html
    assert (response.mimetype, response.headers["Referrer-Policy"]) == (
        "text/calendar",
        "no-referrer",
    )
    assert "Set-Cookie" not in response.headers
    exported = events(export(fleet, "ics", "--ship", "Aurora"))
    assert [(e.uid, e.start) for e in events(response.data)] == [(e.uid, e.start) for e in exported]

    whole = admin.get("/admin/feeds").submit("new-feed", ship=" fleet", name="C/E")
    assert [row.ship_id for row in fleet.rows("calendar_feed")] == [1, None]
    assert whole.has("secret")
    assert says(whole.submit("new-feed", ship=" fleet", name="c/e").text, FLEET_HAS_FEED)
    assert says(whole.submit("revoke").text, REVOKED, name="C/E")
    assert {row.ship_id: bool(row.revoked_at) for row in fleet.rows("calendar_feed")} == {
        1: False,
        None: True,
    }
    packed = calendar.get(address, headers={"Accept-Encoding": "gzip"})
    assert [e.uid for e in events(gzip.decompress(packed.data))] == [e.uid for e in exported]
    assert packed.status_code == 200
    fleet.run("feed", "revoke", one(fleet.json("feed", "list"), ship="Aurora")["number"])
    for refused in (address, "/calendar.ics", f"/calendar.ics?key={before['calendar_feed'][0][3]}"):
        assert calendar.get(refused).status_code == 404
    trail = [row.after for row in fleet.rows("audit_entry") if row.label == "Aurora, C/E"]
    assert trail == [{"revoked": False}, {"revoked": True}]


def test_a_fault_keeps_a_feeds_key_out_of_the_log(fleet, site, monkeypatch, caplog):
    address = fleet.run("feed", "add", "--fleet").stdout.strip()
    monkeypatch.setattr("pmsapp.web.views.admin.feeds.current_plan", None)
    response = answering(site).stranger().client.get(address)
    assert (response.status_code, response.headers["Referrer-Policy"]) == (500, "no-referrer")
    assert "/calendar.ics" in caplog.text
    assert address.partition("=")[2] not in caplog.text + response.text
    assert {"--ship", "--fleet"} <= set(re.findall(r"--\w+", fleet.refused("feed", "add")))


def test_the_api_exports_to_a_token_or_a_feeds_key_which_opens_nothing_else(fleet, site):
    def ask(secret, path="export/schedule", method="GET", **query):
        headers = {"Authorization": f"Bearer {secret}"}
        return client.open(f"/api/v1/{path}", method=method, headers=headers, query_string=query)

    client, token = site.stranger().client, fleet.run("token", "add", "--ship", "Aurora").stdout
    token, hers, everything = (
        printed.strip().rpartition("=")[2]
        for printed in (
            token,
            fleet.run("feed", "add", "--ship", "Aurora").stdout,
            fleet.run("feed", "add", "--fleet").stdout,
        )
    )
    assert ask(token, months=3).json == lines(fleet, "--ship", "Aurora", "--months", 3)
    assert {line["ship"] for line in ask(everything).json} == {"Aurora", OTHER}
    schedule = sheets(ask(hers, format="xlsx").data)[0]
    assert {cell.value for cell in schedule["D"]} == {str(SHIP.label), "Aurora"}
    assert [ask(secret, ship=OTHER).status_code for secret in (token, hers)] == [403, 403]
    assert ask(everything, "due").status_code == ask(hers, "hours", "POST").status_code == 403
    assert client.get(f"/calendar.ics?key={token}").status_code == 404
    for field, value in {"to": "2040-01-01", "from": "soon", "format": "doc", "page": 1}.items():
        assert list(ask(token, **{field: value}).json["fields"]) == [field]
    fleet.run("feed", "revoke", 2)
    assert ask(everything).status_code == 401
