"""The import page keeps its files from the check to the confirmation."""

from playwright.sync_api import expect

from tests.browser.inspection import Inspection

PASSWORD = "a long enough phrase"
PLAN = (
    "Vessel: Aurora\nEquipment,Component,Job,Cyl,Interval,Last Done,Zähler\n"
    "Main,Piston,Overhaul,1-2,12000,15/03/2025,28050\n"
)


def test_a_sheet_is_checked_mapped_and_confirmed(new_tab, empty_server):
    tab = new_tab(empty_server)
    tab.page.goto(empty_server.setup_link)
    form = tab.page.locator("main form")
    form.locator("input[type=text]").first.fill("superintendent")
    for field in form.locator("input[type=password]").all():
        field.fill(PASSWORD)
    form.get_by_role("button").click()
    tab.page.wait_for_url(lambda url: "/setup" not in url)
    tab.page.goto("/import")
    chosen = {"name": "plan.csv", "mimeType": "text/csv", "buffer": PLAN.encode()}
    tab.marked("import-files").set_input_files(chosen)
    confirm = tab.marked("import-confirm")
    expect(confirm).to_be_enabled()
    inspection = Inspection(tab.page)
    inspection.look()
    inspection.check()

    tab.page.locator("select[name$='-Zähler']").select_option("last_hours")
    expect(confirm).to_be_disabled()
    tab.marked("import-check-again").click()
    expect(confirm).to_be_enabled()
    assert empty_server.sql("SELECT * FROM work") == []
    confirm.dblclick()
    expect(tab.marked("import-saved")).to_be_visible()
    done = empty_server.sql("SELECT position, date, hours FROM work ORDER BY position")
    assert done == [(1, "2025-03-15", 28050), (2, "2025-03-15", 28050)]
