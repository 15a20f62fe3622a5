"""A new installation: its server, and the way from nothing to an approved interval."""

import http.client
import re
from contextlib import closing
from datetime import timedelta
from urllib.parse import urlsplit

from playwright.sync_api import expect

from pmsapp.cli.context import local_today
from tests.browser.inspection import Inspection
from tests.browser.server import running

PASSWORD = "a long enough phrase"
JOB = "Overhaul exhaust valve"
MAKER_H, READ_H, USE_H_PER_DAY, FAILED_H = 1000, 300, 20, 260
# For shape 2.5, scale 1,000 h and a failure at five times the planned cost, the long-run optimum
# is 493.047 h. On steps of 50 h that is 500 h.
OPTIMUM_H, LADDER_H = 493, 500


def test_the_server_answers_only_to_its_own_name(empty_server):
    for host, status in (("localhost", 200), ("rebound.invalid", 400)):
        with closing(http.client.HTTPConnection(urlsplit(empty_server.url).netloc)) as connection:
            connection.request("GET", "/healthz", headers={"Host": host})
            assert connection.getresponse().status == status


def test_a_proxys_word_for_https_counts_only_if_the_server_was_told_of_it(empty_server, tmp_path):
    def cookie(server):
        with closing(http.client.HTTPConnection(urlsplit(server.url).netloc)) as connection:
            connection.request("GET", "/login", headers={"X-Forwarded-Proto": "https"})
            return connection.getresponse().headers["Set-Cookie"]

    assert "Secure" not in cookie(empty_server)
    with running("serve", tmp_path, "--proxy", "127.0.0.1") as proxied:
        assert "Secure" in cookie(proxied)


def test_the_pages_alone_lead_from_nothing_to_an_approved_interval(new_tab, empty_server):
    tab = new_tab(empty_server)
    inspection = Inspection(tab.page)
    read_on = local_today() - timedelta(days=2)

    def day_at(hours):
        return read_on + timedelta(days=(hours - READ_H) // USE_H_PER_DAY)

    tab.page.goto(empty_server.setup_link)
    inspection.look()
    tab.fill({"Name": "superintendent", "New password": PASSWORD, "The same again": PASSWORD})
    tab.button("Create and sign in").click()
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("Getting started")
    inspection.look()

    build_the_register(tab)
    tab.go("Dashboard")
    tab.link("Enter running hours").click()
    for hours in (100, READ_H):
        tab.fill({"Read on": day_at(hours), "Meter, h: Main engine": hours})
        tab.button("Save the hours").click()
        expect(tab.link(str(hours))).to_be_visible()
    expect_due(tab, MAKER_H, MAKER_H, day_at(MAKER_H))

    report_a_failure(tab, day_at(FAILED_H))
    analyse_and_approve(tab)
    inspection.look()
    # The valve that did not fail comes first, and counts from new.
    expect_due(tab, LADDER_H, LADDER_H, day_at(LADDER_H))
    expect(due_line(tab)).to_contain_text(re.compile(rf"last is due at {FAILED_H + LADDER_H}\sh"))

    done_h = READ_H + 2 * USE_H_PER_DAY
    due_line(tab).get_by_role("checkbox").check()
    tab.button("Sign off").click()
    positions = tab.page.get_by_role("group", name="Positions", exact=True).get_by_role("checkbox")
    expect(positions.first).to_be_checked()
    # The newer valve is not due yet, so doing it too is a choice.
    expect(positions.last).not_to_be_checked()
    positions.last.check()
    tab.fill({"Done on": day_at(done_h), "Meter, h: Aurora, Main engine": done_h})
    with tab.refused(422):
        tab.button("Sign off").click()
    expect(tab.page.get_by_role("alert")).to_contain_text("was done or restarted only on")
    tab.button("Sign off").click()
    expect(tab.message(f"{JOB}: signed off.")).to_be_visible()
    expect_due(tab, LADDER_H, done_h + LADDER_H, day_at(done_h + LADDER_H))
    inspection.check()


def build_the_register(tab):
    """The planned job costs 100 + 2.5 x 40 = 200, and a failure 100 + 1.5 x 600 = 1,000."""

    def begin(step, values):
        tab.go("Dashboard")
        tab.link(step).click()
        tab.fill(values)

    def save():
        tab.button("Save").click()
        expect(tab.message("is added.")).to_be_visible()

    begin("Add a ship", {"Name": "Aurora", "Revenue per hour": 600, "Labour rate": 40})
    save()
    engine = {"Name": "Main engine", "Model": "Two-stroke", "Records complete from, h": 0}
    begin("Add an engine", engine | {"Interval step, h": 50})
    save()
    part = {"Name": "Exhaust valve", "Quantity": 2, "Part cost": 100, "Stop, h": "1,5"}
    begin("Add a part type", part | {"Shape": "2,5", "Scale, h": 1000})
    save()
    begin("Add a job", {"Name": JOB, "Interval, h": MAKER_H, "Man-hours": "2,5"})
    tab.field("Part").select_option("Exhaust valve")
    tab.field("Renews the part").check()
    save()


def report_a_failure(tab, day):
    tab.go("Logbook")
    tab.link("Report a failure").click()
    tab.link("Main engine").click()
    typed = {
        "Position": "2",
        "Date": str(day),
        "Meter, h": str(FAILED_H),
        "Stop, h": "an hour or so",
        "Description": 'Seat burnt <b>through</b> & "blowing"\non the exhaust side',
    }
    tab.field("Part").select_option("Exhaust valve")
    tab.fill(typed)
    tab.field("At sea").check()
    with tab.refused(422):
        tab.button("Report").click()
    expect(tab.page.get_by_role("alert")).to_contain_text("Nothing was saved.")
    expect(tab.field("Stop, h")).to_have_attribute("aria-invalid", "true")
    for label, value in (typed | {"Part": "Exhaust valve"}).items():
        expect(tab.field(label)).to_have_value(value)
    expect(tab.field("At sea")).to_be_checked()

    tab.fill({"Stop, h": "1,5"})
    tab.button("Report").click()
    expect(tab.message("The failure is reported.")).to_be_visible()
    expect(tab.page.get_by_role("definition").filter(has_text=typed["Description"])).to_be_visible()


def analyse_and_approve(tab):
    tab.page.get_by_role("banner").get_by_text("superintendent").click()
    tab.page.get_by_role("link", name="Settings").click()
    tab.field("Criterion").select_option("long-run")
    tab.field("Estimate").select_option("point")
    tab.button("Save").click()
    expect(tab.message("The settings are saved.")).to_be_visible()

    tab.go("Recommendations")
    tab.button("Run analysis").click()
    tab.field("Ladders").get_by_role("link", name="Aurora, Main engine").click()
    advice = tab.field("Intervals on the ladder").get_by_role("cell")
    expect(advice).to_contain_text([JOB, str(OPTIMUM_H), str(LADDER_H)])
    tab.page.get_by_role("radio", name="Approve the recommended ladder").check()
    tab.button("Record the decision").click()
    expect(tab.message("Approved: 1 interval changed")).to_be_visible()


def due_line(tab):
    return tab.page.get_by_role("row").filter(has_text=JOB)


def expect_due(tab, interval_h, due_h, day):
    tab.go("Due work")
    tab.page.get_by_role("navigation", name="Status").get_by_role("link", name="All").click()
    tab.page.wait_for_url(re.compile("status=all"))
    cells = due_line(tab).get_by_role("cell")
    # From the right: the date, the hours left, the due point and the interval.
    expect(cells.nth(-1)).to_have_text(f"\N{ALMOST EQUAL TO} {day}")
    expect(cells.nth(-3)).to_have_text(f"{due_h:,}")
    expect(cells.nth(-4)).to_have_text(f"{interval_h:,} h")
