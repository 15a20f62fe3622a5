"""What only a browser shows: keys, impatient clicks, paper, and pages left open.

The tests share one fleet, so each finds its own entries by their text.
"""

import re

import pytest
from playwright.sync_api import expect

from pmsapp.accounts.messages import WRONG_PASSWORD
from pmsapp.analysis.turn import STEP, STEPS, take_turn
from pmsapp.core.db import Database
from pmsapp.web.views.due.job_forms import SIGNED_OFF
from pmsapp.web.views.logbook.reports import FAILURE_REPORTED

# The crew's ship is the demo's first, and so is its main engine.
DUE_LIST, FAILURE_FORM = "/due?status=all&engine_id=1", "/engines/1/failure"


def tab_to(page, target):
    page.wait_for_load_state()
    element = target.element_handle()
    for _ in range(150):
        page.keyboard.press("Tab")
        if element.evaluate("(element) => element.matches(':focus-visible')"):
            return
    pytest.fail(f"The Tab key does not reach {target}")


def write_report(tab, description):
    tab.open_as("crew", FAILURE_FORM)
    tab.field("part").select_option("Exhaust valve")
    tab.fill({"position": 3, "stop_hours": "2,5", "description": description})


def reports(tab, description):
    query = "SELECT author, position, stop_hours FROM failure WHERE description = ?"
    return tab.server.sql(query, description)


def test_a_job_is_ticked_and_signed_off_by_keyboard_alone(tab):
    page, keys, findings = tab.page, tab.page.keyboard, "Done without a mouse"
    tab.open_as("crew", f"{DUE_LIST}&q=Gauge+cylinder+liner")
    expect(tab.marked("sign-off")).to_be_disabled()
    tab_to(page, page.get_by_role("checkbox", name="Gauge cylinder liner").first)
    keys.press("Space")
    expect(page.locator("[role=status][data-tick-count]")).to_have_text(re.compile(r"\b1\b"))
    tab_to(page, tab.marked("sign-off"))
    keys.press("Enter")

    page.wait_for_url(re.compile("/sign-off"))
    tab_to(page, tab.marked("job").locator("[name^=note-]"))
    keys.type(findings)
    tab_to(page, tab.marked("save"))
    keys.press("Enter")
    expect(tab.message(SIGNED_OFF(job="Gauge cylinder liner"))).to_be_visible()
    query = "SELECT DISTINCT author, name FROM work JOIN job ON job.id = job_id WHERE note = ?"
    assert tab.server.sql(query, findings) == [("crew", "Gauge cylinder liner")]


@pytest.mark.parametrize("scripts", [True, False], ids=["with scripts", "without scripts"])
def test_a_double_click_stores_one_entry(new_tab, demo_server, scripts):
    tab = new_tab(demo_server, java_script_enabled=scripts)
    description = f"Clicked twice, scripts {'on' if scripts else 'off'}"
    write_report(tab, description)
    button = tab.marked("save")
    button.hover()
    box = button.bounding_box()

    def click():
        tab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def slow_connection(route):
        # The worst moment: the first is stored, and its answer is still on the way.
        answer = route.fetch(max_redirects=0)
        click()
        route.fulfill(response=answer)

    tab.page.route(FAILURE_FORM, slow_connection, times=1)
    click()
    expect(tab.message(FAILURE_REPORTED()).first).to_be_visible()
    assert reports(tab, description) == [("crew", 3, 2.5)]


def test_a_form_sent_after_the_login_has_ended_is_saved_on_signing_in(tab):
    description = 'Written over the "end" of a login,\non two lines'
    write_report(tab, description)
    tab.server.sql("DELETE FROM login")
    with tab.refused(401):
        tab.save()
    expect(tab.marked("typing-kept")).to_be_visible()

    with tab.refused(422):
        tab.sign_in("crew", "mistyped at first")
    expect(tab.page.get_by_role("alert")).to_contain_text(str(WRONG_PASSWORD()))
    assert reports(tab, description) == []

    tab.sign_in("crew")
    expect(tab.message(FAILURE_REPORTED())).to_be_visible()
    assert reports(tab, description) == [("crew", 3, 2.5)]


def test_job_cards_print_one_to_a_sheet_without_the_navigation(tab):
    page = tab.page
    tab.open_as("crew", DUE_LIST)
    tab.marked("tick-all").check()
    tab.marked("job-cards").click()
    page.wait_for_url(re.compile("/cards"))
    ((jobs,),) = tab.server.sql(
        "SELECT count(*) FROM job JOIN engine USING (model_id) WHERE engine.id = 1"
    )
    expect(page.get_by_role("article")).to_have_count(jobs)
    for paper in ("A4", "Letter"):
        sheets = re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))
        assert len(sheets) == jobs > 1, paper

    controls = page.locator("nav, a, button, input, summary").filter(visible=True)
    assert controls.count() > 0
    page.emulate_media(media="print")
    # The skip link has no size until it is focused.
    expect(controls.and_(page.locator(":not([href='#main'])"))).to_have_count(0)


def test_an_open_page_follows_an_analysis_to_its_end(tab):
    def step(number):
        return tab.message(STEP(number=number, total=len(STEPS), name=STEPS[number - 1]))

    # A real one may end before the page is shown. This one moves only when the test says so.
    with Database(tab.server.path) as database, take_turn(database, "office") as turn:
        tab.open_as("office", "/schedules/1")
        expect(step(1)).to_be_visible()
        expect(tab.marked("analyse")).to_have_count(0)
        turn.begin_step(database, 1)
        expect(step(2)).to_be_visible()
        tab.server.sql("UPDATE analysis_task SET run_id = 1 WHERE id = ?", turn.task_id)
    expect(tab.marked("analyse")).to_be_visible()
    expect(tab.page.get_by_role("progressbar")).to_have_count(0)


def test_a_start_file_is_downloaded_once_and_the_page_then_shows_the_ship(tab):
    tab.open_as("admin", "/packages")
    ((ship,),) = tab.server.sql("SELECT name FROM ship ORDER BY id DESC LIMIT 1")
    tab.marked("enrol").locator("[name=ship]").select_option(ship)
    with tab.page.expect_download() as download:
        tab.marked("enrol-button").click()
    assert download.value.suggested_filename.endswith("-start-0001.pms")
    assert download.value.path().read_bytes().startswith(b"pmsapp package ")
    tab.marked("enrolled-ships").get_by_role("button", name=ship).wait_for()
    assert tab.server.sql("SELECT count(*) FROM sync_package") == [(1,)]
