"""The on-board page in a crew's hands."""

import re

from playwright.sync_api import expect

from tests.browser.tab import PATIENCE_MS
from tests.web.visitor import PASSWORD

_OFFLINE = re.compile(r"net::ERR_(EMPTY_RESPONSE|CONNECTION_\w+)|when fetching the script")
# Transactions run in the order of their start, so this one ends after the page's own.
_WRITTEN = """async () => {
    await (await import("/static/onboard/store.js")).note("user");
}"""


class Tablet:
    """One tab. Errors other than those of a broken connection are added to `faults`."""

    def __init__(self, context, url, faults):
        context.set_default_timeout(PATIENCE_MS)
        self.url, self.faults, self.page = url, faults, context.new_page()
        self.page.on("console", self._note_message)
        self.page.on("pageerror", lambda error: faults.append(f"page error: {error}"))
        self.status = self.page.locator("#connection")
        self.form = self.page.locator("form[data-view]:visible")
        self.page.goto(url)

    def _note_message(self, message):
        if message.type == "error" and not _OFFLINE.search(message.text):
            self.faults.append(f"console error at {message.location['url']}: {message.text}")

    def another_tab(self):
        return Tablet(self.page.context, self.url, self.faults)

    def sign_in(self, name):
        form = self.page.locator("#sign-in")
        form.locator("[name=name]").fill(name)
        form.locator("[name=password]").fill(PASSWORD)
        form.get_by_role("button").click()
        expect(self.page.locator("#who")).to_contain_text(name)

    def wait_until_stored(self):
        expect(self.page.locator("#offline-ready")).not_to_have_attribute("hidden", "")

    def wait_until_written(self):
        self.page.evaluate(_WRITTEN)

    def reload(self):
        self.wait_until_written()
        self.page.reload()

    def go(self, view):
        link = self.page.locator(f"nav a[href='#{view}']")
        link.click()
        expect(link).to_have_attribute("aria-current", "page")

    def marked(self, mark):
        return self.page.locator(f"[data-test='{mark}']:visible")

    def field(self, name):
        return self.form.locator(f"[name='{name}']")

    def meter(self, engine):
        return self.form.get_by_role("group", name=engine).locator("[name^='hours-']")

    def fill(self, **values):
        for name, value in values.items():
            if name in ("engine_id", "part_id", "job_id", "position"):
                self.field(name).select_option(label=str(value))
            else:
                self.field(name).fill(str(value))

    def begin_report(self, description, **more):
        self.go("failures")
        usual = {"engine_id": "Main", "part_id": "Valve", "position": 2}
        self.fill(**usual | more, description=description)

    def press_save(self):
        self.form.locator("button.main").click()

    def attach(self, picture):
        self.form.locator("#photo input").set_input_files(picture)

    def confirm(self):
        self.marked("confirm").check()

    def save(self):
        self.press_save()
        expect(self.page.locator("[data-view=entries]")).to_be_visible()

    def report(self, description, **more):
        self.begin_report(description, **more)
        self.save()

    def enter_hours(self, **meters):
        self.go("hours")
        for engine, hours in meters.items():
            self.meter(engine).fill(str(hours))

    def send_now(self):
        self.go("entries")
        self.page.locator("#send-now").click()

    def card(self, text):
        return self.page.locator(".cards li:visible").filter(has_text=text)

    def due_card(self, engine, positions):
        place = re.compile(rf"^{engine}, \D+{positions}$")
        return self.page.locator("#due-list li").filter(
            has=self.marked("place").filter(has_text=place)
        )

    def expect_states(self, *states):
        badges = self.page.locator("#entry-list .badge")
        expect(badges).to_have_class([re.compile(rf"\b{state}\b") for state in states])

    def expect_status(self, state, waiting=0, refused=0):
        for name, value in {"state": state, "waiting": waiting, "refused": refused}.items():
            expect(self.status).to_have_attribute(f"data-{name}", str(value))
            if value and name != "state":
                expect(self.status).to_contain_text(str(value))

    def expect_ticked(self, *positions):
        ticked = self.form.locator("[data-positions=done] label:has(:checked)")
        expect(ticked).to_have_text(list(map(str, positions)))
