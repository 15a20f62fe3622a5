"""A browser tab that notes everything that goes wrong behind the page."""

import re
from contextlib import contextmanager

PATIENCE_MS = 60_000
WIDE, NARROW = {"width": 1280, "height": 800}, {"width": 390, "height": 800}

_REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation", (event) =>
    console.error(`CSP: ${event.violatedDirective} refused ${event.blockedURI}`))"""
_STATUS = re.compile(r"Failed to load resource: the server responded with a status of (\d+)")


class Tab:
    def __init__(self, context, server):
        self.server = server
        self._faults, self._statuses, self._declared = [], [], []
        context.set_default_timeout(PATIENCE_MS)
        context.add_init_script(_REPORT_VIOLATIONS)
        context.on("console", self._note_message)
        context.on("weberror", lambda found: self._faults.append(f"page error: {found.error}"))
        context.on("request", self._note_request)
        context.route(re.compile(f"^(?!{re.escape(server.url)})"), lambda route: route.abort())
        self.page = context.new_page()

    def _note_message(self, message):
        if message.type != "error":
            return
        if found := _STATUS.match(message.text):
            self._statuses.append((int(found[1]), message.location["url"]))
        else:
            self._faults.append(f"console error at {message.location['url']}: {message.text}")

    def _note_request(self, request):
        if not request.url.startswith(self.server.url):
            self._faults.append(f"outside request: {request.url}")

    @contextmanager
    def refused(self, status):
        """The next page must come with this status, which Chromium logs as an error."""
        with self.page.expect_response(lambda r: r.request.is_navigation_request()) as answer:
            yield
        assert answer.value.status == status
        self._declared.append((status, answer.value.url))

    def check(self):
        # A round trip, which delivers the events that are still on their way.
        self.page.evaluate("0")
        for declared in self._declared:
            if declared in self._statuses:
                self._statuses.remove(declared)
        faults = self._faults + [f"status {status}: {url}" for status, url in self._statuses]
        assert not faults, "\n".join(faults)

    def marked(self, mark):
        """By its `data-test`."""
        return self.page.locator(f"[data-test='{mark}']")

    def link(self, name):
        """By a user's text."""
        return self.page.get_by_role("main").get_by_role("link", name=name, exact=True)

    def field(self, name):
        return self.page.locator(f"main [name='{name}']:not([type=hidden])")

    def message(self, message):
        """The server's texts are reworded just as those of this process are."""
        return self.page.get_by_role("status").filter(has_text=str(message))

    def go(self, endpoint):
        self.marked("main-menu").locator(f"[data-test='{endpoint}']").click()

    def open_menu(self):
        self.page.get_by_role("banner").locator("summary").click()

    def fill(self, values):
        for name, value in values.items():
            self.field(name).fill(str(value))

    def save(self):
        self.marked("save").click()

    def sign_in(self, name, password=None):
        self.fill({"login_name": name, "login_password": password or self.server.password(name)})
        self.save()

    def open_as(self, name, address):
        self.page.goto(address)
        self.sign_in(name)
        self.page.wait_for_url(lambda url: "/login" not in url)
