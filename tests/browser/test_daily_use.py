"""What only a browser shows: keys, impatient clicks, paper, and pages left open.

The tests share one fleet, so each finds its own entries by their text.
"""

import re

import pytest
from playwright.sync_api import expect

from pmsapp.analysis.turn import take_turn
from pmsapp.core.db import Database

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
    tab.field("Part").select_option("Exhaust valve")
    tab.fill({"Position": 3, "Stop, h": "2,5", "Description": description})


def reports(tab, description):
    query = "SELECT author, position, stop_hours FROM failure WHERE description = ?"
    return tab.server.sql(query, description)


def test_a_job_is_ticked_and_signed_off_by_keyboard_alone(tab):
    page, keys, findings = tab.page, tab.page.keyboard, "Done without a mouse"
    tab.open_as("crew", f"{DUE_LIST}&q=Gauge+cylinder+liner")
    expect(tab.button("Sign off")).to_be_disabled()
    tab_to(page, page.get_by_role("checkbox", name="Gauge cylinder liner").first)
    keys.press("Space")
    expect(tab.message("1 ticked")).to_be_visible()
    tab_to(page, tab.button("Sign off"))
    keys.press("Enter")

    page.wait_for_url(re.compile("/sign-off"))
    tab_to(page, tab.field("Findings"))
    keys.type(findings)
    tab_to(page, tab.button("Sign off"))
    keys.press("Enter")
    expect(tab.message("Gauge cylinder liner: signed off.")).to_be_visible()
    query = "SELECT DISTINCT author, name FROM work JOIN job ON job.id = job_id WHERE note = ?"
    assert tab.server.sql(query, findings) == [("crew", "Gauge cylinder liner")]


@pytest.mark.parametrize("scripts", [True, False], ids=["with scripts", "without scripts"])
def test_a_double_click_stores_one_entry(new_tab, demo_server, scripts):
    tab = new_tab(demo_server, java_script_enabled=scripts)
    description = f"Clicked twice, scripts {'on' if scripts else 'off'}"
    write_report(tab, description)
    button = tab.button("Report")
    button.hover()
    box = button.bounding_box()

    def click():
        tab.page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    def slow_link(route):
        # The worst moment: the first is stored, and its answer is still on the way.
        answer = route.fetch(max_redirects=0)
        click()
        route.fulfill(response=answer)

    tab.page.route(FAILURE_FORM, slow_link, times=1)
    click()
    expect(tab.message("The failure is reported.").first).to_be_visible()
    assert reports(tab, description) == [("crew", 3, 2.5)]


def test_a_form_sent_after_the_login_has_ended_is_saved_on_signing_in(tab):
    description = 'Written over the "end" of a login,\non two lines'
    write_report(tab, description)
    tab.server.sql("DELETE FROM login")
    with tab.refused(401):
        tab.button("Report").click()
    expect(tab.page.get_by_text("What you typed is kept")).to_be_visible()

    tab.fill({"Name": "crew", "Password": "mistyped at first"})
    with tab.refused(422):
        tab.button("Sign in").click()
    expect(tab.page.get_by_role("alert")).to_contain_text("You are not signed in.")
    assert reports(tab, description) == []

    tab.sign_in("crew")
    expect(tab.message("The failure is reported.")).to_be_visible()
    assert reports(tab, description) == [("crew", 3, 2.5)]


def test_job_cards_print_one_to_a_sheet_without_the_navigation(tab):
    page = tab.page
    tab.open_as("crew", DUE_LIST)
    page.get_by_label("Tick all on this page").check()
    tab.button("Job cards").click()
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
    expect(controls.filter(has_not_text="Skip to the content")).to_have_count(0)


def test_an_open_page_follows_an_analysis_to_its_end(tab):
    # A real one may end before the page is shown. This one moves only when the test says so.
    with Database(tab.server.path) as database, take_turn(database, "office") as turn:
        tab.open_as("office", "/schedules/1")
        expect(tab.message("Step 1 of")).to_be_visible()
        expect(tab.button("Run analysis")).to_have_count(0)
        turn.begin_step(database, 1)
        expect(tab.message("Step 2 of")).to_be_visible()
        tab.server.sql("UPDATE analysis_task SET run_id = 1 WHERE id = ?", turn.task_id)
    expect(tab.button("Run analysis")).to_be_visible()
    expect(tab.page.get_by_role("progressbar")).to_have_count(0)


def test_a_start_file_is_downloaded_once_and_the_page_then_shows_the_ship(tab):
    tab.open_as("admin", "/packages")
    ((ship,),) = tab.server.sql("SELECT name FROM ship ORDER BY id DESC LIMIT 1")
    tab.field("Ship").select_option(ship)
    with tab.page.expect_download() as download:
        tab.button("Make the start file").click()
    assert download.value.suggested_filename.endswith("-start-0001.pms")
    assert download.value.path().read_bytes().startswith(b"pmsapp package 1\n")
    tab.button(f"Make a package for {ship}").wait_for()
    assert tab.server.sql("SELECT count(*) FROM sync_package") == [(1,)]
