"""The on-board page over a link that breaks. The tests share a server; each has its own ship.

The page also tries again by itself, at any moment, so no test counts its attempts.
"""

import io
import itertools
import random
import re
import sys
from contextlib import ExitStack
from datetime import datetime, time, timedelta, timezone

import pytest
from PIL import Image
from playwright.sync_api import expect

from pmsapp.cli.context import local_today
from pmsapp.core.db import Database
from tests.browser.inspection import faults_on_phones
from tests.browser.link import linked
from tests.browser.server import running
from tests.browser.tab import NARROW
from tests.browser.tablet import Tablet
from tests.office import Office
from tests.web.visitor import PASSWORD, Site

MARKUP = '<img src=x onerror="document.title=1"><b>Hot</b> & "loud"'
_NUMBERS = itertools.count(1)


class Ship:
    """Two engines at 6,100 h. On Main, valves 1 and 3 are overdue, and 2 and 4 are not."""

    def __init__(self, server, site):
        number = next(_NUMBERS)
        self.server, self.site, self.name = server, site, f"Ship {number}"
        own, model = {"ship": self.name}, {"model": f"Model {number}"}
        self.model, engines = model, [own | {"engine": name} for name in ("Main", "Aux")]
        readings = [self.reading(320, 0), self.reading(10, 6100)]
        site.office.load(
            ships=own,
            engines=[engine | model | {"log_from_h": 0} for engine in engines],
            parts=[model | {"quantity": 4}, model | {"part": "Pump", "quantity": 2}],
            jobs=model | {"interval_h": 6000, "renews": "yes"},
            hours=[engine | reading for engine in engines for reading in readings],
            work=[own | self.reading(60, 5100) | {"position": n} for n in (2, 4)],
        )
        self.chief = self.user("chief")

    def reading(self, days_ago, hours):
        return {"date": self.site.office.today - timedelta(days=days_ago), "hours": hours}

    def user(self, rank):
        return self.site.add_user("ship", f"{rank} of {self.name}", self.name)

    def logged(self, table, columns):
        """What came from the on-board page."""
        return self.server.sql(
            f"SELECT {columns} FROM {table} AS entry JOIN engine ON engine.id = engine_id "
            "JOIN ship ON ship.id = ship_id WHERE ship.name = ? AND channel = 'onboard' "
            "ORDER BY seq",
            self.name,
        )

    def end_logins(self):
        self.server.sql("UPDATE login SET expires_at = '2000-01-01 00:00:00'")


@pytest.fixture(scope="module")
def served(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("onboard")
    # With a proxy, the server answers to any host name.
    with (
        running("serve", folder, "--proxy", "127.0.0.1") as server,
        Database(str(server.path)) as database,
    ):
        office = Office(str(server.path), database, folder, stay_connected=True)
        office.today = local_today()
        yield server, Site(office)


@pytest.fixture
def ship(served):
    return Ship(*served)


@pytest.fixture
def link(ship):
    with linked(ship.server) as made:
        yield made
    ship.server.check_log()


@pytest.fixture
def open_page(chromium, link):
    """In a new incognito browser, unless it is given one."""
    faults = []
    with ExitStack() as stack:

        def open_in(context=None, host="localhost", **options):
            if not context:
                context = stack.enter_context(chromium.new_context(viewport=NARROW, **options))
            return Tablet(context, f"http://{host}:{link.server_port}/onboard", faults)

        yield open_in
    assert not faults, "\n".join(faults)


def made_ready(tablet, ship):
    tablet.sign_in(ship.chief)
    expect(tablet.page.get_by_role("heading", level=1)).to_have_text(ship.name)
    tablet.wait_until_stored()
    return tablet


@pytest.fixture
def tablet(open_page, ship):
    return made_ready(open_page(), ship)


def camera_picture():
    grain = Image.frombytes("RGB", (400, 300), random.Random(1).randbytes(360_000))
    file = io.BytesIO()
    grain.resize((2400, 1800)).save(file, "JPEG", quality=90)
    return {"name": "valve.jpg", "mimeType": "image/jpeg", "buffer": file.getvalue()}


def test_entries_made_offline_reach_the_office_once_though_a_reply_is_lost(
    tablet, ship, link, new_tab
):
    link.up = False
    picture = camera_picture()
    tablet.begin_report("Burnt seat", stop_hours="2,5")
    tablet.form.get_by_label("Photo", exact=True).set_input_files(picture)
    tablet.save()
    tablet.report(MARKUP, part_id="Pump", position="Not known")
    tablet.enter_hours(Main="6 200", Aux=6150.5)
    tablet.save()
    tablet.go("Due")
    tablet.card("Main, positions 1, 3").get_by_role("button").click()
    tablet.expect_ticked(1, 3)
    # The second tap of a double one lands on the form, and must untick nothing.
    tablet.field("done-3").dispatch_event("click", {"detail": 2})
    tablet.save()

    tablet.reload()
    tablet.expect_states(*["waiting"] * 4)
    expect(tablet.status).to_have_text("No link · 4 waiting")
    expect(tablet.card("Pump").get_by_text(MARKUP, exact=True)).to_be_visible()
    assert ship.logged("failure", "description") == []

    link.loses_reply = link.up = True
    tablet.send_now()
    link.wait_until_reply_is_lost()
    expect(tablet.card("No answer has come yet")).to_have_count(4)
    expect(tablet.status).to_have_text("No link · 4 waiting")
    # The office may have them, so they can no longer be changed here.
    expect(tablet.button(re.compile("Change|Discard"))).to_have_count(0)
    assert len(ship.logged("failure", "description")) == 2
    tablet.reload()
    tablet.expect_states(*["waiting"] * 4)

    link.up = True
    tablet.page.evaluate("dispatchEvent(new Event('online'))")
    expect(tablet.status).to_have_text("All sent")
    tablet.expect_states(*["sent"] * 4)
    assert link.batches[0] == link.batches[-1]
    assert ship.logged("failure", "description, position, stop_hours, author") == [
        ("Burnt seat", 2, 2.5, ship.chief),
        (MARKUP, None, None, ship.chief),
    ]
    assert ship.logged("reading", "engine.name, hours") == [("Main", 6200), ("Aux", 6150.5)]
    assert ship.logged("work", "engine.name, position") == [("Main", 1), ("Main", 3)]
    assert len(link.photos[0]) <= 120_000 < len(picture["buffer"]) / 10

    office = new_tab(ship.server)
    office.page.goto(f"/logbook/failures?ship={ship.name}")
    office.fill({"Name": ship.site.add_user("office"), "Password": PASSWORD})
    office.button("Sign in").click()
    rows = office.page.locator("tbody tr")
    expect(rows).to_have_count(2)
    expect(rows.filter(has_text=MARKUP)).to_have_count(1)
    rows.filter(has_text="Burnt seat").locator("a[href*='/logbook/failures/']").first.click()
    photo = office.page.get_by_role("img", name="of the failure")
    expect(photo).to_have_count(1)
    expect(photo).to_have_js_property("naturalWidth", Image.open(io.BytesIO(link.photos[0])).width)


def test_the_page_installs_and_a_restarted_browser_has_everything_with_no_link(
    open_page, open_profile, ship, link
):
    tablet = made_ready(open_page(open_profile()), ship)
    assert link.bytes_down < 150_000
    expect(tablet.page.locator("#insecure")).to_be_hidden()
    chromium = tablet.page.context.new_cdp_session(tablet.page)
    assert chromium.send("Page.getInstallabilityErrors") == {"installabilityErrors": []}
    link.up = False
    tablet.report("Saved before the restart")
    tablet.enter_hours(Aux=61)
    tablet.begin_report("Half a sent", position=3)
    tablet.wait_until_written()
    tablet.page.context.close()

    context = open_profile(args=["--host-resolver-rules=MAP ship.test 127.0.0.1"])
    tablet = open_page(context)
    expect(tablet.status).to_have_text("No link · 1 waiting")
    expect(tablet.field("description")).to_have_value("Half a sent")
    expect(tablet.field("position")).to_have_value("3")
    tablet.field("description").fill("Half a sentence")
    tablet.save()
    tablet.go("Hours")
    expect(tablet.meter("Aux")).to_have_value("61")
    link.up = True
    tablet.send_now()
    tablet.expect_states("sent", "sent")

    # Over plain HTTP nothing can be installed, but entries still go.
    plain = open_page(context, host="ship.test")
    expect(plain.page.get_by_text("This page will not open without a link")).to_be_visible()
    plain.sign_in(ship.chief)
    plain.report("Over plain HTTP")
    plain.expect_states("sent")
    assert ship.logged("failure", "description, position") == [
        ("Saved before the restart", 2),
        ("Half a sentence", 3),
        ("Over plain HTTP", 2),
    ]


def test_an_entry_keeps_its_writer_and_its_ship_whoever_signs_in_next(tablet, ship, served):
    sister, second = Ship(*served), ship.user("second")
    ship.end_logins()
    other_tab = tablet.another_tab()
    tablet.report("After the login ended")
    expect(tablet.status).to_have_text("Not signed in · 1 waiting")
    tablet.begin_report("Half typed")

    tablet.sign_in(sister.chief)
    expect(tablet.page.get_by_role("heading", level=1)).to_have_text(sister.name)
    expect(tablet.page.get_by_text(f"Entries for {ship.name} are waiting")).to_be_visible()
    expect(tablet.field("description")).to_have_value("")

    tablet.sign_in(second)
    tablet.expect_states("sent")
    expect(other_tab.page.locator("#who")).to_contain_text(second)
    expect(other_tab.field("description")).to_have_value("Half typed")
    other_tab.press_save()
    expect(other_tab.form.get_by_role("alert")).to_contain_text("Is this a second failure?")
    other_tab.form.get_by_label("This is right").check()
    other_tab.save()
    other_tab.expect_states("sent", "sent")
    assert ship.logged("failure", "description, author") == [
        ("After the login ended", f"{ship.chief}, sent by {second}"),
        ("Half typed", second),
    ]
    assert sister.logged("failure", "description") == []
    # One tab may be asking for a ship just as the other changes the login.
    tablet.faults[:] = [fault for fault in tablet.faults if "status of 403" not in fault]


def test_a_refused_entry_stays_until_it_is_mended_and_every_view_suits_a_phone(
    open_page, ship, link
):
    tablet = open_page()

    def inspect():
        assert faults_on_phones(tablet.page, (390, 320)) == []

    expect(tablet.button("Sign in")).to_be_visible()
    inspect()
    made_ready(tablet, ship)
    tablet.enter_hours(Main=6200, Aux=615)
    # The second tap of a double one confirms nothing.
    tablet.press_save()
    tablet.press_save()
    expect(tablet.form.get_by_role("alert")).to_contain_text("Aux: 615 h is below")
    tablet.form.get_by_label("This is right").check()
    tablet.save()
    tablet.expect_states("refused", "sent")
    reason = tablet.card("Aux").locator(".bad").inner_text()
    assert "6,100 h" in reason

    tablet.enter_hours(Main=62)
    tablet.go("Entries")
    tablet.reload()
    expect(tablet.card("Aux")).to_contain_text(reason)
    expect(tablet.status).to_have_text("1 refused")
    inspect()
    link.batches.clear()
    tablet.button("Mend").click()
    expect(tablet.meter("Aux")).to_have_value("615")
    expect(tablet.form).to_contain_text(reason)
    inspect()
    tablet.meter("Aux").fill("6150")
    # Neither a reload nor a second tap on Mend undoes the change.
    tablet.go("Entries")
    tablet.reload()
    tablet.button("Mend").click()
    expect(tablet.meter("Aux")).to_have_value("6150")
    tablet.save()
    tablet.expect_states("sent", "sent")
    assert {entry["hours"] for batch in link.batches for entry in batch} == {6150}
    assert ship.logged("reading", "engine.name, hours") == [("Main", 6200), ("Aux", 6150)]
    tablet.go("Hours")
    expect(tablet.meter("Main")).to_have_value("62")

    tablet.begin_report("Unbroken" * 20, stop_hours="1,500")
    tablet.press_save()
    expect(tablet.form).to_contain_text("could be a decimal or thousands")
    inspect()
    tablet.go("Due")
    inspect()
    tablet.card("Main, positions 1, 3").get_by_role("button").click()
    tablet.expect_ticked(1, 3)
    inspect()


def test_two_tabs_and_a_double_tap_double_nothing(tablet, ship, link):
    link.up = False
    tablet.begin_report("Typed once")
    tablet.wait_until_written()
    other = tablet.another_tab()
    expect(other.field("description")).to_have_value("Typed once")
    # Like a tab that was asleep, this one hears nothing from the others.
    tablet.page.context.add_init_script("delete self.BroadcastChannel")
    deaf = tablet.another_tab()
    expect(deaf.field("description")).to_have_value("Typed once")

    tablet.form.evaluate("(form) => { form.requestSubmit(); form.requestSubmit(); }")
    tablet.expect_states("waiting")
    expect(other.field("description")).to_have_value("")
    deaf.press_save()
    expect(deaf.form.get_by_role("alert")).to_contain_text("saved already")
    deaf.page.close()

    other.go("Entries")
    other.button("Change").click()
    other.field("description").fill("Changed too late")
    with link.holding_entries(batches=2) as wait:
        link.up = True
        tablet.send_now()
        other.send_now()
        wait()
    for tab in (tablet, other):
        tab.expect_states("sent")
    other.go("Failure")
    other.press_save()
    expect(other.form.get_by_role("alert")).to_contain_text("It has been sent meanwhile")
    expect(other.field("description")).to_have_value("Changed too late")
    assert ship.logged("failure", "description") == [("Typed once",)]


def test_an_entry_outlasts_a_providers_page_and_changes_to_the_register(tablet, ship, link):
    tablet.page.clock.install()
    tablet.reload()
    link.intercepts = True
    tablet.report("Waits for airtime")
    expect(tablet.status).to_have_text("No link · 1 waiting")
    tablet.begin_report("On the second pump", part_id="Pump", position=2)
    tablet.enter_hours(Main=6200, Aux=6150)
    tablet.go("Entries")

    ((main,),) = ship.server.sql(
        "SELECT engine.id FROM engine JOIN ship ON ship.id = ship_id "
        "WHERE ship.name = ? AND engine.name = 'Main'",
        ship.name,
    )
    ship.site.user().get(f"/engines/{main}/edit").submit("Save", engine="Port")
    retired = {"ship": ship.name, "retired": ship.reading(5, None)["date"]}
    ship.site.office.load(
        engines=retired | ship.model | {"engine": "Aux"},
        components=retired | {"engine": "Port", "part": "Pump", "position": 2},
    )
    link.intercepts = False
    # Nobody touches the page: it tries again by itself.
    tablet.page.clock.fast_forward("02:01")
    tablet.expect_states("sent")
    assert ship.logged("failure", "engine.name, description") == [("Port", "Waits for airtime")]

    # The one pump that is left does not take the retired one's place.
    tablet.go("Failure")
    expect(tablet.field("position").locator(":checked")).to_have_text("No longer in service")
    tablet.press_save()
    expect(tablet.field("position")).to_have_attribute("aria-invalid", "true")
    tablet.go("Hours")
    expect(tablet.meter("Port")).to_have_value("6200")
    tablet.press_save()
    expect(tablet.form.get_by_role("alert")).to_contain_text("will be left out")


def test_dates_are_the_ships_and_the_due_list_says_how_old_it_is(open_page, ship, link):
    tablet = open_page()
    device = tablet.page.context.new_cdp_session(tablet.page)

    def set_clock(days_ago, hour, offset):
        """Gives the ship's date."""
        day = ship.site.office.today - timedelta(days=days_ago)
        # These zones' names have the sign reversed.
        device.send("Emulation.setTimezoneOverride", {"timezoneId": f"Etc/GMT{-offset:+}"})
        zone = timezone(timedelta(hours=offset))
        tablet.page.clock.set_fixed_time(datetime.combine(day, time(hour), zone))
        return str(day)

    # By UTC it is the next day already.
    begun = set_clock(days_ago=5, hour=19, offset=-8)
    made_ready(tablet, ship)
    link.up = False
    tablet.begin_report("Begun and left")
    tablet.go("Due")
    expect(tablet.page.locator("#due-as-of")).to_have_text(f"As of {begun} 19:00.")
    tablet.go("Failure")

    # By UTC it is still the day before.
    later = set_clock(days_ago=1, hour=8, offset=12)
    tablet.reload()
    tablet.press_save()
    expect(tablet.form.get_by_role("alert")).to_contain_text(f"This form was begun on {begun}")
    tablet.form.get_by_label("This is right").check()
    tablet.save()
    tablet.go("Due")
    expect(tablet.page.locator("#due-as-of")).to_contain_text("That is 3 days ago")
    expect(tablet.card("Main, positions 2, 4")).to_have_count(0)
    tablet.page.get_by_label("Show all jobs").check()
    tablet.card("Main, positions 2, 4").get_by_role("button").click()
    tablet.expect_ticked(2, 4)
    tablet.field("done-4").uncheck()
    tablet.save()
    tablet.go("Due")
    expect(tablet.card("Main, positions 2, 4")).to_contain_text("on this device: position 2.")

    link.up = True
    tablet.send_now()
    tablet.expect_states("sent", "sent")
    assert ship.logged("failure", "date") == [(begun,)]
    assert ship.logged("work", "date, position") == [(later, 2)]


def test_neither_a_slow_photo_nor_an_entry_that_the_server_fails_on_holds_up_a_report(
    tablet, ship, link
):
    def fail_on_poison(route):
        poisoned = "Poison" in route.request.post_data
        route.fulfill(status=500, json={"error": "A fault."}) if poisoned else route.fallback()

    held = []
    tablet.page.route("**/photos/*", lambda route: held.append(route))
    tablet.page.route("**/entries", fail_on_poison)
    tablet.begin_report("With a photo")
    tablet.form.get_by_label("Photo", exact=True).set_input_files(camera_picture())
    with tablet.page.expect_request("**/photos/*"):
        tablet.save()
    tablet.report("Poison", position=3)
    tablet.report("Urgent", position=4)
    expect(tablet.card("Urgent").locator(".badge")).to_have_text("sent")
    expect(tablet.card("Poison")).to_contain_text("The server failed to take this entry")
    expect(tablet.card("With a photo")).to_contain_text("The photo is still waiting")
    assert ship.logged("failure", "description") == [("With a photo",), ("Urgent",)]
    tablet.page.close()
    tablet.faults[:] = [fault for fault in tablet.faults if "status of 500" not in fault]


@pytest.mark.skipif(sys.platform != "linux", reason="It limits a running server's files.")
def test_an_entry_waits_while_the_offices_disk_is_full(tablet, ship):
    from tests.operations.processes import limit_files

    limit_files(ship.server.process.pid, 0)
    try:
        tablet.report("No room")
        expect(tablet.status).to_contain_text("The office's database cannot be used just now")
        tablet.expect_states("waiting")
    finally:
        limit_files(ship.server.process.pid, None)
    tablet.send_now()
    tablet.expect_states("sent")
    assert ship.logged("failure", "description") == [("No room",)]
    tablet.faults[:] = [fault for fault in tablet.faults if "status of 503" not in fault]


def test_wear_and_stock_wait_offline_and_a_slip_is_questioned(open_page, ship, link):
    own = {"ship": ship.name}
    ship.site.office.load(
        parts=ship.model | {"wear_limit": 4, "wear_unit": "mm"},
        jobs=ship.model | {"job": "Gauge", "interval_h": 1000, "measures": "yes"},
        measurements=own | ship.reading(60, 5100) | {"value": 0.3},
    )
    tablet = made_ready(open_page(), ship)
    link.up = False
    tablet.go("Sign off")
    tablet.fill(engine_id="Main", job_id="Gauge", hours=6150)
    tablet.press_save()
    expect(tablet.form).to_contain_text("The limit is 4 mm")
    tablet.fill(**{"value-1": "3", "value-3": "1,250"})
    tablet.press_save()
    expect(tablet.form.get_by_role("alert")).to_contain_text("3 mm is 10 times the 0.3 mm")
    tablet.fill(**{"value-1": "0.35"})
    tablet.save()
    tablet.go("Stock")
    tablet.form.get_by_label("Pump").fill("0")
    tablet.save()
    tablet.reload()
    tablet.card("Pump: 0").get_by_role("button", name="Change").click()
    tablet.form.get_by_label("Valve").fill("6")
    tablet.save()
    expect(tablet.status).to_have_text("No link · 3 waiting")

    link.up = True
    tablet.send_now()
    tablet.expect_states(*["sent"] * 3)
    assert ship.logged("measurement", "position, value, hours") == [
        (1, 0.35, 6150),
        (3, 1.25, 6150),
    ]
    assert ship.server.sql(
        "SELECT name, on_hand FROM stock_count JOIN part_type ON part_type.id = part_id ORDER BY 1"
    ) == [("Pump", 0), ("Valve", 6)]
