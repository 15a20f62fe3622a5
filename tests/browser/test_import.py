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
    tab.fill({"Name": "superintendent", "New password": PASSWORD, "The same again": PASSWORD})
    tab.button("Create and sign in").click()
    expect(tab.page.get_by_role("heading", level=1)).to_have_text("Getting started")
    tab.page.goto("/import")
    chosen = {"name": "plan.csv", "mimeType": "text/csv", "buffer": PLAN.encode()}
    tab.field("Files").set_input_files(chosen)
    confirm = tab.button("Confirm the import")
    expect(confirm).to_be_enabled()
    inspection = Inspection(tab.page)
    inspection.look()
    inspection.check()

    tab.field("Read Zähler as").select_option("last_hours")
    expect(confirm).to_be_disabled()
    tab.button("Check again").click()
    expect(confirm).to_be_enabled()
    assert empty_server.sql("SELECT * FROM work") == []
    confirm.dblclick()
    expect(tab.message("The files are imported")).to_be_visible()
    done = empty_server.sql("SELECT position, date, hours FROM work ORDER BY position")
    assert done == [(1, "2025-03-15", 28050), (2, "2025-03-15", 28050)]
