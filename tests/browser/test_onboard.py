"""The on-board page over a connection that breaks. The tests share a server; each has its own ship.

The page also tries again by itself, at any moment, so no test counts its attempts.
"""

import io
import itertools
import json
import random
import re
import sys
from contextlib import ExitStack, contextmanager
from datetime import datetime, time, timedelta, timezone

import pytest
from PIL import Image
from playwright.sync_api import expect

from pmsapp.api.messages import NO_DATABASE
from pmsapp.cli.context import local_today
from pmsapp.core.db import Database
from tests.browser.connection import connected
from tests.browser.inspection import faults_on_phones
from tests.browser.old_page import old_page
from tests.browser.server import running
from tests.browser.tab import NARROW
from tests.browser.tablet import Tablet
from tests.office import Office
from tests.web.visitor import PASSWORD, Site
from tests.wording import says

MARKUP = '<img src=x onerror="document.title=1"><b>Hot</b> & "loud"'
_UPGRADE = """async () => {
    const worker = navigator.serviceWorker;
    const replaced = new Promise((resolve) => (worker.oncontrollerchange = resolve));
    await (await worker.ready).update();
    await replaced;
}"""
_NUMBERS = itertools.count(1)


class Ship:
    """Two machines at 6,100 h. On Main, valves 1 and 3 are overdue, and 2 and 4 are not."""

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
    with serving(tmp_path_factory.mktemp("onboard")) as both:
        yield both


@contextmanager
def serving(folder, **options):
    # With a proxy, the server answers to any host name.
    with (
        running("serve", folder, "--proxy", "127.0.0.1", **options) as server,
        Database(str(server.path)) as database,
    ):
        office = Office(str(server.path), database, folder, stay_connected=True)
        office.today = local_today()
        yield server, Site(office)


@pytest.fixture
def ship(served):
    return Ship(*served)


@pytest.fixture
def connection(ship):
    with connected(ship.server) as made:
        yield made
    ship.server.check_log()


@pytest.fixture
def open_page(chromium, connection):
    """In a new incognito browser, unless it is given one."""
    faults = []
    with ExitStack() as stack:

        def open_in(context=None, host="localhost", **options):
            if not context:
                context = stack.enter_context(chromium.new_context(viewport=NARROW, **options))
            return Tablet(context, f"http://{host}:{connection.server_port}/onboard", faults)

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
    tablet, ship, connection, new_tab
):
    connection.up = False
    picture = camera_picture()
    tablet.begin_report("Burnt seat", stop_hours="2,5")
    tablet.attach(picture)
    tablet.save()
    tablet.go("failures")
    tablet.fill(engine_id="Main", part_id="Pump", description=MARKUP)
    tablet.field("position").select_option("unknown")
    tablet.save()
    tablet.enter_hours(Main="6 200", Aux=6150.5)
    tablet.save()
    tablet.go("due")
    tablet.due_card("Main", "1, 3").get_by_role("button").click()
    tablet.expect_ticked(1, 3)
    # The second tap of a double one lands on the form, and must untick nothing.
    tablet.field("done-3").dispatch_event("click", {"detail": 2})
    tablet.save()

    tablet.reload()
    tablet.expect_states(*["waiting"] * 4)
    tablet.expect_status("offline", waiting=4)
    expect(tablet.card("Pump").get_by_text(MARKUP, exact=True)).to_be_visible()
    assert ship.logged("failure", "description") == []

    connection.loses_reply = connection.up = True
    tablet.send_now()
    connection.wait_until_reply_is_lost()
    expect(tablet.marked("unanswered")).to_have_count(4)
    tablet.expect_status("offline", waiting=4)
    # The office may have them, so they can no longer be changed here.
    expect(tablet.marked("change").or_(tablet.marked("discard"))).to_have_count(0)
    assert len(ship.logged("failure", "description")) == 2
    tablet.reload()
    tablet.expect_states(*["waiting"] * 4)

    connection.up = True
    tablet.page.evaluate("dispatchEvent(new Event('online'))")
    tablet.expect_status("connected")
    tablet.expect_states(*["sent"] * 4)
    assert connection.batches[0] == connection.batches[-1]
    assert ship.logged("failure", "description, position, stop_hours, author") == [
        ("Burnt seat", 2, 2.5, ship.chief),
        (MARKUP, None, None, ship.chief),
    ]
    assert ship.logged("reading", "engine.name, hours") == [("Main", 6200), ("Aux", 6150.5)]
    assert ship.logged("work", "engine.name, position") == [("Main", 1), ("Main", 3)]
    assert len(connection.photos[0]) <= 120_000 < len(picture["buffer"]) / 10

    office = new_tab(ship.server)
    office.page.goto(f"/logbook/failures?ship={ship.name}")
    office.page.locator("[name=login_name]").fill(ship.site.add_user("office"))
    office.page.locator("[name=login_password]").fill(PASSWORD)
    office.page.keyboard.press("Enter")
    rows = office.page.locator("tbody tr")
    expect(rows).to_have_count(2)
    expect(rows.filter(has_text=MARKUP)).to_have_count(1)
    rows.filter(has_text="Burnt seat").locator("a[href*='/logbook/failures/']").first.click()
    photo = office.page.locator("img[src*='/photos/']")
    expect(photo).to_have_count(1)
    expect(photo).to_have_js_property(
        "naturalWidth", Image.open(io.BytesIO(connection.photos[0])).width
    )


def test_the_page_installs_and_a_restarted_browser_has_everything_offline(
    open_page, open_profile, ship, connection
):
    tablet = made_ready(open_page(open_profile()), ship)
    assert connection.bytes_down < 150_000
    expect(tablet.page.locator("#insecure")).to_be_hidden()
    chromium = tablet.page.context.new_cdp_session(tablet.page)
    assert chromium.send("Page.getInstallabilityErrors") == {"installabilityErrors": []}
    connection.up = False
    tablet.report("Saved before the restart")
    tablet.enter_hours(Aux=61)
    tablet.begin_report("Half a sent", position=3)
    tablet.wait_until_written()
    tablet.page.context.close()

    context = open_profile(args=["--host-resolver-rules=MAP ship.test 127.0.0.1"])
    tablet = open_page(context)
    tablet.expect_status("offline", waiting=1)
    expect(tablet.field("description")).to_have_value("Half a sent")
    expect(tablet.field("position")).to_have_value("3")
    tablet.field("description").fill("Half a sentence")
    tablet.save()
    tablet.go("hours")
    expect(tablet.meter("Aux")).to_have_value("61")
    connection.up = True
    tablet.send_now()
    tablet.expect_states("sent", "sent")

    # Over plain HTTP nothing can be installed, but entries still go.
    plain = open_page(context, host="ship.test")
    expect(plain.page.locator("#insecure")).to_be_visible()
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
    tablet.expect_status("signed-out", waiting=1)
    tablet.begin_report("Half typed")

    tablet.sign_in(sister.chief)
    expect(tablet.page.get_by_role("heading", level=1)).to_have_text(sister.name)
    expect(tablet.page.locator("#why-sign-in[data-value=other-ship]:visible")).to_contain_text(
        ship.name
    )
    expect(tablet.field("description")).to_have_value("")

    tablet.sign_in(second)
    tablet.expect_states("sent")
    expect(other_tab.page.locator("#who")).to_contain_text(second)
    expect(other_tab.field("description")).to_have_value("Half typed")
    other_tab.press_save()
    expect(other_tab.marked("second-failure")).to_be_visible()
    other_tab.confirm()
    other_tab.save()
    other_tab.expect_states("sent", "sent")
    assert ship.logged("failure", "description, author") == [
        ("After the login ended", f"{ship.chief}, sent by {second}"),
        ("Half typed", second),
    ]
    assert sister.logged("failure", "description") == []
    # One tab may be asking for a ship just as the other changes the login.
    tablet.faults[:] = [fault for fault in tablet.faults if "status of 403" not in fault]


def test_a_refused_entry_stays_until_it_is_fixed_and_every_view_suits_a_phone(
    open_page, ship, connection
):
    tablet = open_page()

    def inspect():
        assert faults_on_phones(tablet.page, (390, 320)) == []

    expect(tablet.marked("sign-in")).to_be_visible()
    inspect()
    made_ready(tablet, ship)
    tablet.enter_hours(Main=6200, Aux=615)
    # The second tap of a double one confirms nothing.
    tablet.press_save()
    tablet.press_save()
    expect(tablet.marked("meter-below")).to_contain_text(re.compile("Aux.* 615 .* 6,100 "))
    tablet.confirm()
    tablet.save()
    tablet.expect_states("refused", "sent")
    reason = tablet.card("Aux").locator(tablet.marked("refusal")).inner_text()
    assert "6,100" in reason

    tablet.enter_hours(Main=62)
    tablet.go("entries")
    tablet.reload()
    expect(tablet.card("Aux")).to_contain_text(reason)
    tablet.expect_status("connected", refused=1)
    inspect()
    connection.batches.clear()
    tablet.marked("change").click()
    expect(tablet.meter("Aux")).to_have_value("615")
    expect(tablet.form).to_contain_text(reason)
    inspect()
    tablet.meter("Aux").fill("6150")
    # Neither a reload nor a second tap on the button undoes the change.
    tablet.go("entries")
    tablet.reload()
    tablet.marked("change").click()
    expect(tablet.meter("Aux")).to_have_value("6150")
    tablet.save()
    tablet.expect_states("sent", "sent")
    assert {entry["hours"] for batch in connection.batches for entry in batch} == {6150}
    assert ship.logged("reading", "engine.name, hours") == [("Main", 6200), ("Aux", 6150)]
    tablet.go("hours")
    expect(tablet.meter("Main")).to_have_value("62")

    tablet.begin_report("Unbroken" * 20, stop_hours="1,500")
    tablet.press_save()
    expect(tablet.form.locator("[name=stop_hours] + .fault")).to_contain_text("1,500")
    inspect()
    tablet.go("due")
    inspect()
    tablet.due_card("Main", "1, 3").get_by_role("button").click()
    tablet.expect_ticked(1, 3)
    inspect()


def test_two_tabs_and_a_double_tap_double_nothing(tablet, ship, connection):
    connection.up = False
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
    expect(deaf.marked("saved-before")).to_be_visible()
    deaf.page.close()

    other.go("entries")
    other.marked("change").click()
    other.field("description").fill("Changed too late")
    with connection.holding_entries(batches=2) as wait:
        connection.up = True
        tablet.send_now()
        other.send_now()
        wait()
    for tab in (tablet, other):
        tab.expect_states("sent")
    other.go("failures")
    other.press_save()
    expect(other.marked("sent-meanwhile")).to_be_visible()
    expect(other.field("description")).to_have_value("Changed too late")
    assert ship.logged("failure", "description") == [("Typed once",)]


def test_an_entry_outlasts_a_providers_page_and_changes_to_the_register(tablet, ship, connection):
    tablet.page.clock.install()
    tablet.reload()
    connection.intercepts = True
    tablet.report("Waits for airtime")
    tablet.expect_status("offline", waiting=1)
    tablet.begin_report("On the second pump", part_id="Pump", position=2)
    tablet.enter_hours(Main=6200, Aux=6150)
    tablet.go("entries")

    ((main,),) = ship.server.sql(
        "SELECT engine.id FROM engine JOIN ship ON ship.id = ship_id "
        "WHERE ship.name = ? AND engine.name = 'Main'",
        ship.name,
    )
    ship.site.user().get(f"/engines/{main}/edit").submit(engine="Port")
    retired = {"ship": ship.name, "retired": ship.reading(5, None)["date"]}
    ship.site.office.load(
        engines=retired | ship.model | {"engine": "Aux"},
        components=retired | {"engine": "Port", "part": "Pump", "position": 2},
    )
    connection.intercepts = False
    # Nobody touches the page: it tries again by itself.
    tablet.page.clock.fast_forward("02:01")
    tablet.expect_states("sent")
    assert ship.logged("failure", "engine.name, description") == [("Port", "Waits for airtime")]

    # The one pump that is left does not take the retired one's place.
    tablet.go("failures")
    expect(tablet.field("position")).to_have_value("2")
    expect(tablet.field("position").locator(":checked")).to_have_text(re.compile(r"^\D+$"))
    tablet.press_save()
    expect(tablet.field("position")).to_have_attribute("aria-invalid", "true")
    tablet.go("hours")
    expect(tablet.meter("Port")).to_have_value("6200")
    tablet.press_save()
    expect(tablet.marked("left-out")).to_be_visible()


def test_dates_are_the_ships_and_the_due_list_says_how_old_it_is(open_page, ship, connection):
    tablet = open_page()
    device = tablet.page.context.new_cdp_session(tablet.page)

    def set_clock(days_ago, hour, offset):
        """Return the ship's date."""
        day = ship.site.office.today - timedelta(days=days_ago)
        # These zones' names have the sign reversed.
        device.send("Emulation.setTimezoneOverride", {"timezoneId": f"Etc/GMT{-offset:+}"})
        zone = timezone(timedelta(hours=offset))
        tablet.page.clock.set_fixed_time(datetime.combine(day, time(hour), zone))
        return str(day)

    # By UTC it is the next day already.
    begun = set_clock(days_ago=5, hour=19, offset=-8)
    made_ready(tablet, ship)
    connection.up = False
    tablet.begin_report("Begun and left")
    tablet.go("due")
    expect(tablet.page.locator("#due-as-of:not(.notice)")).to_contain_text(f"{begun} 19:00")
    tablet.go("failures")

    # By UTC it is still the day before.
    later = set_clock(days_ago=1, hour=8, offset=12)
    tablet.reload()
    tablet.press_save()
    expect(tablet.marked("begun-earlier")).to_contain_text(begun)
    tablet.confirm()
    tablet.save()
    tablet.go("due")
    expect(tablet.page.locator("#due-as-of.notice")).to_contain_text(" 3 ")
    expect(tablet.due_card("Main", "2, 4")).to_have_count(0)
    tablet.page.locator("#due-all").check()
    tablet.due_card("Main", "2, 4").get_by_role("button").click()
    tablet.expect_ticked(2, 4)
    tablet.field("done-4").uncheck()
    tablet.save()
    tablet.go("due")
    signed_off = tablet.due_card("Main", "2, 4").locator(tablet.marked("signed-off"))
    expect(signed_off).to_have_text(re.compile(r"^\D*2\D*$"))

    connection.up = True
    tablet.send_now()
    tablet.expect_states("sent", "sent")
    assert ship.logged("failure", "date") == [(begun,)]
    assert ship.logged("work", "date, position") == [(later, 2)]


def test_neither_a_slow_photo_nor_an_entry_that_the_server_fails_on_holds_up_a_report(
    tablet, ship, connection
):
    def fail_on_poison(route):
        poisoned = "Poison" in route.request.post_data
        route.fulfill(status=500, json={"error": "A fault."}) if poisoned else route.fallback()

    held = []
    tablet.page.route("**/photos/*", lambda route: held.append(route))
    tablet.page.route("**/entries", fail_on_poison)
    tablet.begin_report("With a photo")
    tablet.attach(camera_picture())
    with tablet.page.expect_request("**/photos/*"):
        tablet.save()
    tablet.report("Poison", position=3)
    tablet.report("Urgent", position=4)
    expect(tablet.card("Urgent").locator(".badge.sent")).to_be_visible()
    expect(tablet.card("Poison").locator(tablet.marked("held-up"))).to_be_visible()
    expect(tablet.card("With a photo").locator(tablet.marked("photo-waits"))).to_be_visible()
    assert ship.logged("failure", "description") == [("With a photo",), ("Urgent",)]
    tablet.page.close()
    tablet.faults[:] = [fault for fault in tablet.faults if "status of 500" not in fault]


@pytest.mark.skipif(sys.platform != "linux", reason="It limits a running server's files.")
def test_an_entry_waits_while_the_offices_disk_is_full(tablet, ship):
    from tests.operations.processes import limit_files

    limit_files(ship.server.process.pid, 0)
    try:
        tablet.report("No room")
        tablet.expect_status(NO_DATABASE.code, waiting=1)
        assert says(tablet.status.inner_text(), NO_DATABASE)
        tablet.expect_states("waiting")
    finally:
        limit_files(ship.server.process.pid, None)
    tablet.send_now()
    tablet.expect_states("sent")
    assert ship.logged("failure", "description") == [("No room",)]
    tablet.faults[:] = [fault for fault in tablet.faults if "status of 503" not in fault]


def test_wear_and_stock_wait_offline_and_a_typing_error_is_questioned(open_page, ship, connection):
    own = {"ship": ship.name}
    ship.site.office.load(
        parts=ship.model | {"wear_limit": 4, "wear_unit": "mm"},
        jobs=ship.model | {"job": "Gauge", "interval_h": 1000, "measures": "yes"},
        measurements=own | ship.reading(60, 5100) | {"value": 0.3},
    )
    tablet = made_ready(open_page(), ship)
    connection.up = False
    tablet.go("work")
    tablet.fill(engine_id="Main", job_id="Gauge", hours=6150)
    tablet.press_save()
    expect(tablet.form.locator("[data-limit]")).to_contain_text(" 4 mm")
    tablet.fill(**{"value-1": "3", "value-3": "1,250"})
    tablet.press_save()
    expect(tablet.marked("wear-jumps")).to_contain_text(re.compile(r" 3 mm.* 10 .* 0\.3 mm"))
    tablet.fill(**{"value-1": "0.35"})
    tablet.save()
    tablet.go("stock")
    tablet.form.get_by_label("Pump").fill("0")
    tablet.save()
    tablet.reload()
    tablet.card("Pump: 0").locator(tablet.marked("change")).click()
    tablet.form.get_by_label("Valve").fill("6")
    tablet.save()
    tablet.expect_status("offline", waiting=3)

    connection.up = True
    tablet.send_now()
    tablet.expect_states(*["sent"] * 3)
    assert ship.logged("measurement", "position, value, hours") == [
        (1, 0.35, 6150),
        (3, 1.25, 6150),
    ]
    assert ship.server.sql(
        "SELECT name, on_hand FROM stock_count JOIN part_type ON part_type.id = part_id ORDER BY 1"
    ) == [("Pump", 0), ("Valve", 6)]


def test_the_page_of_62f6e24_still_sends_and_what_it_stored_outlasts_the_upgrade(
    open_page, ship, connection
):
    connection.files = old_page()
    tablet = made_ready(open_page(), ship)
    tablet.report("Sent by the old page")
    tablet.enter_hours(Aux=615)
    tablet.press_save()
    tablet.form.locator("[data-faults] [type=checkbox]").check()
    tablet.save()
    tablet.expect_states("refused", "sent")
    tablet.card("Aux").get_by_role("button").first.click()
    tablet.meter("Aux").fill("6150")
    connection.intercepts = True
    tablet.report("Tried before the upgrade", position=3)
    tablet.go("work")
    tablet.fill(engine_id="Main", job_id="Overhaul", note="Waiting")
    tablet.save()
    tablet.go("measurements")
    tablet.fill(engine_id="Main", part_id="Valve", **{"value-2": "0.5"})
    tablet.save()
    tablet.go("stock")
    tablet.form.get_by_label("Pump").fill("7")
    tablet.save()
    tablet.begin_report("Half typed", position=4)
    tablet.field("mode").select_option("Noise")
    tablet.field("at_sea").uncheck()

    connection.files = {}
    tablet.page.evaluate(_UPGRADE)
    connection.up = False
    tablet.reload()
    tablet.expect_status("offline", waiting=4, refused=1)
    expect(tablet.field("description")).to_have_value("Half typed")
    tablet.save()
    expect(tablet.card("Pump: 7")).to_have_count(1)
    tablet.go("hours")
    expect(tablet.meter("Aux")).to_have_value("6150")
    tablet.save()
    tablet.go("due")
    expect(tablet.due_card("Main", "1, 3").locator(tablet.marked("signed-off"))).to_be_visible()

    connection.up, connection.intercepts = True, False
    tablet.send_now()
    tablet.expect_states(*["sent"] * 7)
    assert ship.logged("failure", "description, position, mode, at_sea") == [
        ("Sent by the old page", 2, None, True),
        ("Tried before the upgrade", 3, None, True),
        ("Half typed", 4, "Noise", False),
    ]
    assert ship.logged("reading", "engine.name, hours") == [("Aux", 6150)]
    assert ship.logged("work", "position, note") == [(1, "Waiting"), (3, "Waiting")]
    assert ship.logged("measurement", "position, value") == [(2, 0.5)]


def test_a_script_words_plurals_numbers_and_dates_for_ukrainian(open_page, connection):
    forms = {"one": "{count} день", "few": "{count} дні", "many": "{count} днів"}
    catalogue = {"language": "uk", "locale": "uk", "texts": [], "plurals": [["one", forms]]}
    module = f"export default {json.dumps(catalogue)};".encode()
    connection.files = {"/onboard/texts.js": ([("Content-Type", "text/javascript")], module)}
    said = open_page().page.evaluate("""async () => {
        const { gettext, ngettext } = await import("/static/js/i18n.js");
        const values = { n: 1500.5, on: "2026-03-04", name: "{n} $&" };
        const days = [1, 3, 5, 11, 21].map((count) => ngettext("one", "many", count));
        return [...days, ngettext("1", "2", 21), gettext("{n} {on:day} {name}", values)];
    }""")
    assert said[:6] == ["1 день", "3 дні", "5 днів", "11 днів", "21 день", "2"]
    assert said[6] == "1\N{NO-BREAK SPACE}500,5 04.03.26 {n} $&"


class TestOneMoreKind:
    @pytest.fixture
    def served(self, chromium, tmp_path):
        with serving(tmp_path, module="tests.browser.one_more_kind") as both:
            yield both

    def test_its_declaration_is_enough_for_a_form_and_a_route(self, tablet, ship, connection):
        until = str(ship.site.office.today + timedelta(days=9))
        connection.up = False
        tablet.go("postponements")
        tablet.fill(engine_id="Main", position=3, until_h="6 300", until_date=until)
        tablet.press_save()
        expect(tablet.field("reason")).to_have_attribute("aria-invalid", "true")
        tablet.fill(reason="No spares")
        tablet.reload()
        assert faults_on_phones(tablet.page, (390, 320)) == []
        tablet.save()
        tablet.card("No spares").locator(tablet.marked("change")).click()
        expect(tablet.field("until_h")).to_have_value("6300")
        tablet.fill(position=1)
        tablet.save()

        connection.up = True
        tablet.send_now()
        tablet.expect_states("sent")
        columns = "engine.name, position, reason, until_h, until_date"
        assert ship.logged("postponement", columns) == [("Main", 1, "No spares", 6300, until)]
        api = tablet.page.request.get(f"{ship.server.url}api/v1/openapi.json").json()
        assert "post" in api["paths"]["/postponements"]


def test_a_daily_job_without_a_meter_comes_round_again_while_offline(open_page, ship, connection):
    today, model = ship.site.office.today, {"model": f"Boat of {ship.name}"}
    boat = {"ship": ship.name, "engine": "Boat"}
    ship.site.office.load(
        engines=boat | model | {"metered": "no"},
        parts=model | {"part": "Plug"},
        jobs=model | {"part": "Plug", "job": "Check", "interval_days": 1},
        work=boat | {"job": "Check", "date": today - timedelta(days=2)},
    )
    tablet = open_page()
    tablet.page.clock.set_fixed_time(datetime.combine(today - timedelta(days=1), time(12)))
    made_ready(tablet, ship)
    connection.up = False
    tablet.go("hours")
    expect(tablet.meter("Main")).to_be_visible()
    expect(tablet.meter("Boat")).to_have_count(0)
    tablet.begin_report("Hours typed for another machine", hours=6150)
    tablet.fill(engine_id="Boat")
    expect(tablet.field("hours")).to_be_hidden()
    tablet.save()

    card = tablet.due_card("Boat", "1")
    for offered_again in False, True:
        tablet.go("due")
        expect(card.locator(tablet.marked("due-again"))).to_have_count(int(offered_again))
        card.get_by_role("button").click()
        expect(tablet.field("hours")).to_be_hidden()
        tablet.save()
        tablet.go("due")
        expect(card.locator(tablet.marked("signed-off"))).to_be_visible()
        expect(card.get_by_role("button")).to_have_count(0)
        tablet.page.clock.set_fixed_time(datetime.combine(today, time(12)))
        tablet.reload()

    connection.up = True
    tablet.send_now()
    tablet.expect_states("sent", "sent", "sent")
    assert ship.logged("failure", "hours") == [(None,)]
    assert ship.logged("work", "date, hours") == [
        (str(today - timedelta(days=days)), None) for days in (1, 0)
    ]
