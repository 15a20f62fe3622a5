"""A new installation: its server, and the way from nothing to an approved interval."""

import http.client
import re
from contextlib import closing
from datetime import timedelta
from urllib.parse import urlsplit

from playwright.sync_api import expect

from pmsapp.cli.context import local_today
from pmsapp.web.views.admin import settings
from pmsapp.web.views.advice.decisions import APPROVED
from pmsapp.web.views.due.job_forms import JUST_DONE, SIGNED_OFF
from pmsapp.web.views.equipment.editing import ADDED
from pmsapp.web.views.logbook.reports import FAILURE_REPORTED
from tests.browser.inspection import Inspection
from tests.browser.server import running
from tests.wording import says

PASSWORD = "a long enough phrase"
JOB = "Overhaul exhaust valve"
MAKER_H, READ_H, USE_H_PER_DAY, FAILED_H = 1000, 300, 20, 260
# For shape 2.5, scale 1,000 h and a failure at five times the planned cost, the long-run optimum
# is 493.047 h. On steps of 50 h that is 500 h.
OPTIMUM_H, ADVISED_H = 493, 500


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
    tab.fill({"name": "superintendent", "password": PASSWORD, "password_again": PASSWORD})
    tab.save()
    expect(tab.marked("getting-started")).to_be_visible()
    inspection.look()

    build_the_register(tab)
    tab.go("dashboard.page")
    tab.marked("reports.hours").click()
    for hours in (100, READ_H):
        tab.fill({"date": day_at(hours), "hours-1": hours})
        tab.save()
        expect(tab.link(str(hours))).to_be_visible()
    expect_due(tab, MAKER_H, MAKER_H, day_at(MAKER_H))

    report_a_failure(tab, day_at(FAILED_H))
    analyse_and_approve(tab)
    inspection.look()
    # The valve that did not fail comes first, and counts from new.
    expect_due(tab, ADVISED_H, ADVISED_H, day_at(ADVISED_H))
    expect(tab.marked("first-and-last")).to_contain_text(re.compile(rf"\b{FAILED_H + ADVISED_H}\b"))

    done_h = READ_H + 2 * USE_H_PER_DAY
    due_line(tab).get_by_role("checkbox").check()
    tab.marked("sign-off").click()
    positions = tab.marked("positions").get_by_role("checkbox")
    expect(positions.first).to_be_checked()
    # The newer valve is not due yet, so doing it too is a choice.
    expect(positions.last).not_to_be_checked()
    positions.last.check()
    tab.fill({"date": day_at(done_h), "hours-1": done_h})
    with tab.refused(422):
        tab.save()
    assert says(tab.page.get_by_role("alert").inner_text(), JUST_DONE)
    tab.save()
    expect(tab.message(SIGNED_OFF(job=JOB))).to_be_visible()
    expect_due(tab, ADVISED_H, done_h + ADVISED_H, day_at(done_h + ADVISED_H))
    inspection.check()


def build_the_register(tab):
    """The planned job costs 100 + 2.5 x 40 = 200, and a failure 100 + 1.5 x 600 = 1,000."""

    def begin(step, values):
        tab.go("dashboard.page")
        tab.marked(step).click()
        tab.fill(values)

    def save(name):
        tab.save()
        expect(tab.message(ADDED(name=name))).to_be_visible()

    begin("editing.add_ship", {"ship": "Aurora", "hourly_revenue": 600, "labour_rate": 40})
    save("Aurora")
    engine = {"engine": "Main engine", "model": "Two-stroke", "log_from_h": 0, "step_h": 50}
    begin("editing.add_engine", engine)
    save("Main engine")
    part = {"part": "Exhaust valve", "quantity": 2, "part_cost": 100, "stop_hours": "1,5"}
    begin("editing.add_part", part | {"shape": "2,5", "scale_h": 1000})
    save("Exhaust valve")
    begin("editing.add_job", {"job": JOB, "interval_h": MAKER_H, "labour_h": "2,5"})
    tab.field("part").select_option("Exhaust valve")
    tab.field("renews").check()
    save(JOB)


def report_a_failure(tab, day):
    tab.go("logbook.page")
    tab.marked("new-entry").click()
    tab.link("Main engine").click()
    typed = {
        "position": "2",
        "date": str(day),
        "hours": str(FAILED_H),
        "stop_hours": "an hour or so",
        "description": 'Seat burnt <b>through</b> & "blowing"\non the exhaust side',
    }
    tab.field("part").select_option("Exhaust valve")
    tab.fill(typed)
    tab.field("at_sea").check()
    with tab.refused(422):
        tab.save()
    expect(tab.page.get_by_role("alert").and_(tab.marked("faults"))).to_be_visible()
    expect(tab.field("stop_hours")).to_have_attribute("aria-invalid", "true")
    for name, value in (typed | {"part": "Exhaust valve"}).items():
        expect(tab.field(name)).to_have_value(value)
    expect(tab.field("at_sea")).to_be_checked()

    tab.fill({"stop_hours": "1,5"})
    tab.save()
    expect(tab.message(FAILURE_REPORTED())).to_be_visible()
    expect(tab.page.get_by_role("definition").filter(has_text=typed["description"])).to_be_visible()


def analyse_and_approve(tab):
    tab.open_menu()
    tab.marked("settings.page").click()
    tab.field("criterion").select_option("long-run")
    tab.field("estimate").select_option("point")
    tab.save()
    expect(tab.message(settings.SAVED())).to_be_visible()

    tab.go("schedules.page")
    tab.marked("analyse").click()
    tab.marked("groups").get_by_role("link", name="Aurora, Main engine").click()
    advice = tab.marked("group-jobs").get_by_role("cell")
    expect(advice).to_contain_text([JOB, str(OPTIMUM_H), str(ADVISED_H)])
    tab.page.locator("[name=choice][value=approve]").check()
    tab.marked("decide").click()
    expect(tab.message(APPROVED(count=1))).to_be_visible()


def due_line(tab):
    return tab.page.get_by_role("row").filter(has_text=JOB)


def expect_due(tab, interval_h, due_h, day):
    tab.go("due.page")
    tab.marked("statuses").locator("[href*='status=all']").click()
    tab.page.wait_for_url(re.compile("status=all"))
    cells = due_line(tab).get_by_role("cell")
    # From the right: the date, the hours left, the due point and the interval.
    expect(cells.nth(-1)).to_have_text(f"\N{ALMOST EQUAL TO} {day}")
    expect(cells.nth(-3)).to_have_text(f"{due_h:,}")
    expect(cells.nth(-4)).to_have_text(re.compile(rf"^{interval_h:,}\s\w+$"))
