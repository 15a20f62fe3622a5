"""Who may open what. Every rule of the application is walked, for every role and for no login."""

import html
import re
from functools import cache
from urllib.parse import urlsplit

import pytest

from pmsapp.web.access import Need, allow
from pmsapp.web.refusals import FOREIGN_FORM
from pmsapp.web.views.admin import trail
from tests.analyses import in_this_process
from tests.office import TODAY
from tests.web.small_fleet import (
    add_photos,
    addresses,
    fleet_of,
    forms_of,
    ids_of,
    own_site,
    pages,
)
from tests.wording import says

ADMIN = {"admin"}
OFFICE = ADMIN | {"office"}
LOGGERS = OFFICE | {"ship"}
READERS = LOGGERS | {"viewer"}
ANYBODY = READERS | {"stranger"}
NOBODY = set()

# Written out, so that a mistake in a view's decorator does not pass for the rule.
OPEN_TO = {
    "static": ANYBODY,
    "healthz": ANYBODY,
    "login.page": ANYBODY,
    "login.logout": ANYBODY,
    "login.setup": NOBODY,  # once there is an admin
    "login.account": READERS,
    "users.page": ADMIN,
    "users.add": ADMIN,
    "users.edit": ADMIN,
    "users.password": ADMIN,
    "settings.page": ADMIN,
    "audit.page": OFFICE,
    "importing.page": OFFICE,
    "importing.template": OFFICE,
    "dashboard.page": READERS,
    "search.page": READERS,
    "fleet.page": READERS,
    "fleet.ship": READERS,
    "fleet.engine": READERS,
    "fleet.component": READERS,
    "fleet.model": READERS,
    "fleet.serial": READERS,
    "editing.add_ship": OFFICE,
    "editing.add_model": OFFICE,
    "editing.add_engine": OFFICE,
    "editing.add_part": OFFICE,
    "editing.add_job": OFFICE,
    "editing.add_component": OFFICE,
    "editing.ship": OFFICE,
    "editing.model": OFFICE,
    "editing.engine": OFFICE,
    "editing.part": OFFICE,
    "editing.job": OFFICE,
    "editing.component": OFFICE,
    "editing.copy": OFFICE,
    "due.page": READERS,
    "workload.page": READERS,
    "job_forms.cards": READERS,
    "job_forms.sign_off": LOGGERS,
    "job_forms.postpone": LOGGERS,
    "logbook.page": READERS,
    "logbook.entries": READERS,
    "logbook.entry": READERS,
    "logbook.correct": LOGGERS,
    "logbook.withdraw": LOGGERS,
    "logbook.review": OFFICE,
    "reports.choose": LOGGERS,
    "reports.hours": LOGGERS,
    "reports.failure": LOGGERS,
    "reliability.page": READERS,
    "reliability.part": READERS,
    "schedules.page": READERS,
    "schedules.download": READERS,
    "schedules.engine": READERS,
    "schedules.job": READERS,
    "decisions.progress": READERS,
    "decisions.analyse": OFFICE,
    "decisions.decide": OFFICE,
    "decisions.approve_many": OFFICE,
    "decisions.set_interval": OFFICE,
    "losses.page": READERS,
    "counting.measure": LOGGERS,
    "counting.stock": LOGGERS,
    "wear.page": READERS,
    "wear.part": READERS,
    "wear.component": READERS,
    "wear.study": READERS,
    "passage.page": READERS,
    "passage.engine": READERS,
    "comparison.page": READERS,
    "comparison.series": READERS,
    "comparison.trend": READERS,
    "comparison.engine": READERS,
    "resource.page": READERS,
    "backtest.page": READERS,
    "restoration.page": READERS,
    "restoration.engine": READERS,
    "spares.page": READERS,
    "spares.order": READERS,
    "tokens.page": ADMIN,
    "tokens.revoke": ADMIN,
    "feeds.page": ADMIN,
    "feeds.revoke": ADMIN,
    "feeds.calendar": ANYBODY,  # who has its key
    "exporting.schedule": READERS,
    "papers.record": READERS,
    "papers.case": OFFICE,
    "logbook.photo": READERS,
    "disagreements.page": READERS,
    "disagreements.settle": OFFICE,
    "packages.page": OFFICE,
    "packages.pack": OFFICE,
    "packages.enrol": ADMIN,
    **{
        f"onboard.{name}": ANYBODY
        for name in ("page", "manifest", "worker", "texts", "session", "sign_in", "sign_out")
    },
    **{f"onboard.{name}": LOGGERS for name in ("ship", "entries", "photo")},
}
OWN, OTHER = "Aurora", "Borealis"


class Client:
    """A role's browser that follows no redirect, and sends a good token with every form."""

    def __init__(self, site, role):
        ship = OWN if role == "ship" else None
        self.visitor = site.stranger() if role == "stranger" else site.user(role, ship=ship)
        self.token = self.visitor.get("/login").form().values["csrf_token"]

    def send(self, url, method="GET", **fields):
        data = {"csrf_token": self.token, **fields} if method == "POST" else None
        return self.visitor.client.open(url, method=method, data=data, buffered=True)


class Fleet:
    def __init__(self, site):
        self.site, self.office, self.app = site, site.office, site.app
        self.office.load(**fleet_of([OWN, OTHER]))
        self.office.run("optimise")
        self.office.run("token", "add", "--ship", OWN)
        feed = self.office.run("feed", "add", "--ship", OWN).stdout
        add_photos(self.office)
        self.clients = {role: Client(site, role) for role in sorted(ANYBODY)}
        self.own = ids_of(self.office, OWN) | {"feed_key": feed.strip().partition("=")[2]}
        self.other = ids_of(self.office, OTHER, engine=1)
        self.addresses = addresses(self.app, self.own)
        self.shown = cache(self._shown)

    def _shown(self, role):
        """The answer to a GET of each address that is open to the role."""
        return {
            address.url: self.clients[role].send(address.url)
            for address in self.addresses
            if "GET" in address.methods and role in OPEN_TO[address.endpoint]
        }

    def links(self, role):
        """(endpoint, address) of all that the role's pages offer, forms and buttons too."""
        found = {
            html.unescape(url).partition("#")[0]
            for response in self.shown(role).values()
            if response.mimetype == "text/html"
            for url in re.findall(r'\b(?:href|action|formaction)="(/[^"]*)"', response.text)
        }
        return sorted((self._endpoint(url), url) for url in found)

    def _endpoint(self, url):
        adapter, path = self.app.url_map.bind("localhost"), urlsplit(url).path
        return adapter.match(path, "GET" if adapter.test(path, "GET") else "POST")[0]


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    with own_site(tmp_path_factory.mktemp("access")) as site:
        yield Fleet(site)


def asks_for_login(response):
    if response.request.path.startswith("/onboard/"):
        # That page has a sign-in of its own, and asks in JSON.
        return response.status_code == 401 and response.is_json
    if response.request.method == "POST":
        return response.status_code == 401 and 'name="login_password"' in response.text
    return response.status_code == 302 and urlsplit(response.location).path == "/login"


def served(response):
    return response.status_code in (200, 302) and not asks_for_login(response)


def test_every_route_is_in_the_table_and_is_walked(fleet):
    assert {rule.endpoint for rule in fleet.app.url_map.iter_rules()} == set(OPEN_TO)
    assert {address.endpoint for address in fleet.addresses} == set(OPEN_TO)


@pytest.mark.parametrize("role", sorted(ANYBODY))
def test_a_role_is_refused_by_every_method_what_is_not_its_own_and_nothing_is_written(fleet, role):
    before, let_in = fleet.office.contents(), []
    for address in fleet.addresses:
        for method in address.methods if role not in OPEN_TO[address.endpoint] else ():
            setup = address.endpoint == "login.setup"
            # OPTIONS runs no view, and it is the view that checks the link.
            if setup and method == "OPTIONS":
                continue
            response = fleet.clients[role].send(address.url, method)
            unknown = role == "stranger" and not setup
            if not (asks_for_login(response) if unknown else response.status_code == 403):
                let_in.append((method, address.url, response.status_code))
    assert let_in == []
    assert fleet.office.contents() == before


@pytest.mark.parametrize("role", sorted(ANYBODY))
def test_a_role_is_shown_every_page_that_is_its_own(fleet, role):
    assert {url: r.status_code for url, r in fleet.shown(role).items() if not served(r)} == {}


@pytest.mark.parametrize("role", sorted(ANYBODY))
def test_a_role_may_send_every_form_that_is_its_own(fleet, role):
    # The forms go empty: what counts is that the view itself answers.
    client, answers = Client(fleet.site, role), {}
    forms = {a.endpoint: a.url for a in forms_of(fleet.addresses)}
    # Signing out comes last.
    forms["login.logout"] = forms.pop("login.logout")
    for endpoint, url in forms.items():
        if role in OPEN_TO[endpoint]:
            with in_this_process():
                answers[url] = client.send(url, "POST").status_code
    assert {url: status for url, status in answers.items() if status not in (303, 409, 422)} == {}


def test_only_the_admin_sees_the_trail_of_users_and_settings(fleet):
    added = str(trail.RECORD_ADDED(subject=trail.SUBJECT_LABELS["user"], channel="test"))
    assert added in fleet.clients["admin"].send("/admin/audit?of=users").text
    assert fleet.clients["office"].send("/admin/audit?of=users").status_code == 400
    assert not any(added.encode() in response.data for response in fleet.shown("office").values())


def test_a_ship_is_refused_every_address_with_an_id_of_another_ship(fleet):
    own = {address.url for address in fleet.addresses}
    # One id at a time, so that a good id in the same address does not excuse it.
    foreign = {
        address
        for name, value in fleet.other.items()
        for address in addresses(fleet.app, fleet.own | {name: value})
        # A job in ?item= is looked for on the ship's own engine only; see the test below.
        if address.url not in own and not (name == "job_id" and "item=" in address.url)
        # Likewise a photo, on the ship's own report only.
        if name != "photo"
    }
    assert {a.endpoint for a in foreign} >= {"fleet.serial", "logbook.withdraw", "job_forms.cards"}
    before, let_in = fleet.office.contents(), []
    for address in foreign:
        for method in address.methods:
            response = fleet.clients["ship"].send(address.url, method)
            # OPTIONS runs no view, and it is the view that reads ?item=.
            unread = method == "OPTIONS" and "item=" in address.url
            if (response.status_code != 403 and not unread) or OTHER in response.text:
                let_in.append((method, address.url, response.status_code))
    assert let_in == []
    assert fleet.office.contents() == before


def test_a_ship_gets_no_photo_of_another_ship_through_a_report_of_its_own(fleet):
    address = f"/logbook/failures/{fleet.own['failures']}/photos/"
    assert fleet.clients["ship"].send(address + fleet.own["photo"]).mimetype == "image/jpeg"
    assert fleet.clients["ship"].send(address + fleet.other["photo"]).status_code == 404


def test_a_ship_is_refused_another_ship_in_the_arguments_of_any_page(fleet):
    other, ship = fleet.other, fleet.clients["ship"]
    arguments = [f"ship={OTHER.lower()}", *(f"{n}={other[n]}" for n in ("engine_id", "part_id"))]
    for endpoint, url in {a.endpoint: a.url for a in pages(fleet.app, fleet.own)}.items():
        for argument in arguments if "ship" in OPEN_TO[endpoint] else ():
            assert ship.send(f"{urlsplit(url).path}?{argument}").status_code == 403, url
    # The same answer for a ship that does not exist, and no "Did you mean".
    missed = ship.send("/due?ship=Borealix")
    assert missed.status_code == 403
    assert OTHER not in missed.text


def test_a_ship_cannot_put_another_ships_job_among_its_own(fleet):
    own, other = (f"{ids['engine_id']}-{ids['job_id']}-1" for ids in (fleet.own, fleet.other))
    mixed = f"{fleet.own['engine_id']}-{fleet.other['job_id']}-1"
    before = fleet.office.contents()
    for item, status in ((other, 403), (mixed, 400)):
        ticked = {f"position-{each}": "yes" for each in (own, item)}
        for path, method in (("cards", "GET"), ("sign-off", "POST"), ("postpone", "POST")):
            url = f"/due/{path}?item={own}&item={item}"
            response = fleet.clients["ship"].send(url, method, date=TODAY, **ticked)
            assert response.status_code == status
            assert OTHER not in response.text
    assert fleet.office.contents() == before


def test_no_page_of_a_ship_holds_anything_of_another_ship(fleet):
    def naming_her(role):
        return [
            url
            for url, page in fleet.shown(role).items()
            if OTHER.lower().encode() in page.data.lower()
        ]

    assert naming_her("ship") == []
    # The same pages do hold her when the reader may see her.
    assert {"/", "/due", "/losses", "/search?q=e", "/logbook/work"} <= set(naming_her("viewer"))
    her_serial = f"/parts/{fleet.own['part_id']}/serial?number={OTHER}+serial"
    assert fleet.clients["viewer"].send(her_serial).status_code == 200
    assert fleet.clients["ship"].send(her_serial).status_code == 404


@pytest.mark.parametrize("role", sorted(READERS))
def test_no_page_offers_a_link_that_the_role_is_refused(fleet, role):
    links = fleet.links(role)
    assert len(links) > 50
    assert [url for endpoint, url in links if role not in OPEN_TO[endpoint]] == []


def test_no_page_of_a_ship_links_to_an_id_of_another_ship(fleet):
    # OPTIONS meets the access check, and spares the time to draw the page.
    ship = fleet.clients["ship"]
    refused = [url for _, url in fleet.links("ship") if not served(ship.send(url, "OPTIONS"))]
    assert refused == []


def test_every_form_without_its_own_token_is_refused(fleet):
    before, browser = fleet.office.contents(), fleet.clients["admin"].visitor.client
    for address in fleet.addresses:
        for data in ({}, {"csrf_token": fleet.clients["office"].token}):
            if "POST" in address.methods:
                response = browser.post(address.url, data=data)
                assert response.status_code == 400, address.url
                if response.is_json:
                    assert "CSRF" in response.text
                else:
                    assert says(response.text, FOREIGN_FORM)
    assert fleet.office.contents() == before


def test_what_a_ship_sends_stays_on_that_ship_whatever_the_form_names(fleet, tmp_path):
    with own_site(tmp_path, copy_of=fleet.office.database.path) as site:
        ship, own, other = Client(site, "ship"), fleet.own, fleet.other
        hers = {"ship": OTHER, "engine": f"{OTHER} engine 0", "id": other["failures"]}
        said = hers | {"date": TODAY, "position": 1, "serial": f"{OTHER} serial"}
        report = f"/engines/{own['engine_id']}/failure"

        # A near miss must not be answered with the name of her part.
        missed = ship.send(report, "POST", **said | {"serial": "", "part": "Borealix model part 0"})
        assert missed.status_code == 422
        assert OTHER not in missed.text
        readings = {f"hours-{other['engine_id']}": 2600}
        hours = ship.send(f"/ships/{own['ship_id']}/hours", "POST", **said, **readings)
        assert hours.status_code == 422
        assert site.office.rows("reading") == fleet.office.rows("reading")

        saved = ship.send(report, "POST", **said, part="Shared part 0")
        assert saved.status_code == 303
        (added,) = set(site.office.rows("failure")) - set(fleet.office.rows("failure"))
        assert (added.engine_id, added.revision, added.author) == (own["engine_id"], 0, "ship")
        # That serial is fitted on her too, of which no warning may tell.
        assert OTHER not in ship.send(saved.location).text.replace(said["serial"], "")


def test_a_view_is_closed_unless_it_says_whom_it_is_for_and_its_ids_have_a_rule(site):
    site.app.add_url_rule("/forgotten", "forgotten", lambda: "let in")
    site.app.add_url_rule("/spares/<int:spare_id>", "spare", allow(Need.READ)(lambda **_: "let in"))
    site.app.add_url_rule("/stated", "stated", allow(Need.READ)(lambda: "let in"))
    admin = site.user("admin")
    assert admin.get("/stated").text == "let in"
    for address in ("/forgotten", "/spares/1"):
        admin.get(address, 403)
        assert site.stranger().get(address).address.startswith("/login")
