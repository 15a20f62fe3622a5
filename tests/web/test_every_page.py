"""What must hold on every page, whatever it shows."""

import html
import re
from collections import Counter
from urllib.parse import urlencode

import pytest
import sqlalchemy as sa

from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.risk.messages import HORIZON_UNIT
from pmsapp.web.app import NULL_CHARACTER
from pmsapp.web.page import NO_SUCH_CHOICE
from pmsapp.web.refusals import BAD_REQUEST, NOT_FOUND
from pmsapp.web.typed import ENTER_HORIZON
from pmsapp.web.views.advice.decisions import NOTHING_APPROVED
from pmsapp.web.views.due import listing, selection, workload
from tests.analyses import in_this_process
from tests.office import RATES, TODAY, ago, sqlite_only
from tests.web.small_fleet import (
    JOB,
    PART,
    addresses,
    answering,
    fleet_of,
    forms_of,
    ids_of,
    own_site,
    pages,
)
from tests.web.visitor import PASSWORD, Site
from tests.wording import says

# Unescaped, it would open an element, or end an attribute in either kind of quotes.
MARKUP = """<xss>" onxss="' onxss='"""
LIVE = re.compile(r"""<xss|["'] onxss=""")
# The pages' own "None" is reworded, and so is not taken for Python's.
RAW_VALUE = re.compile(r"\b(nan|NaN|None|NaT|inf|Infinity)\b|&lt;NA&gt;")
ESCAPED_TWICE = re.compile("&amp;lt;xss")


def faults_of(page, statuses=(200,)):
    # The whole source, since a raw value in a field or a link does harm too.
    found = [
        page.html[max(match.start() - 60, 0) : match.end() + 20]
        for pattern in (LIVE, RAW_VALUE, ESCAPED_TWICE)
        for match in pattern.finditer(page.html)
    ]
    return found[:3] if page.status in statuses else [page.status]


def require_sound(shown, statuses=(200,)):
    faults = [(page.address, fault) for page in shown for fault in faults_of(page, statuses)]
    assert faults == []


def walk(site, visitor, within=""):
    """Every page, or those of some views: each is sound, and looking writes nothing."""
    before, found = site.office.contents(), pages(site.app, ids_of(site.office))
    shown = [visitor.open(address.url) for address in found if address.endpoint.startswith(within)]
    require_sound(shown)
    assert site.office.contents() == before
    return shown


def test_every_page_works_on_an_empty_database(site):
    admin = answering(site).user("admin")
    shown = walk(site, admin)
    assert next(page for page in shown if page.address == "/").has("editing.add_ship")
    assert not any(page.has("simulated") for page in shown)


@pytest.mark.parametrize(
    "register",
    [
        pytest.param({"ships": {}}, id="no engine"),
        pytest.param({"ships": {}, "engines": {}}, id="no part"),
        pytest.param(
            {
                "ships": RATES,
                "engines": {},
                "parts": [PART, {"part": "Without costs"}],
                "jobs": [JOB, {"part": "Without costs", "job": "Survey", "interval_months": 12}],
            },
            id="with jobs",
        ),
    ],
)
def test_every_page_works_on_a_register_with_no_log(site, register):
    site.office.load(**register)
    site.office.run("optimise")
    walk(site, answering(site).user("admin"))


def test_every_page_works_with_as_many_queries_for_a_larger_fleet(site):
    def count_queries():
        # A new application has nothing worked out yet.
        cold = answering(Site(office))
        admin, ids, counts = cold.user("admin"), ids_of(office), Counter()
        before = office.contents()

        def count(*_):
            counts[url] += 1

        sa.event.listen(office.database.engine, "before_cursor_execute", count)
        try:
            for url in (address.url for address in pages(cold.app, ids)):
                shown.append(admin.open(url))
        finally:
            sa.event.remove(office.database.engine, "before_cursor_execute", count)
        assert office.contents() == before
        return counts

    office, shown, counts = site.office, [], []
    ships = ["Aurora", "Borealis", "Corona", "Dawn"]
    # Two at least: with one ship, a page that asks which is passed over.
    for size, parts in ((2, 1), (4, 2)):
        office.load(**fleet_of(ships[:size], parts))
        office.run("optimise")
        counts.append(count_queries())
    require_sound(shown)
    assert len(counts[0]) > 60
    assert counts[1] == counts[0]


@sqlite_only
def test_the_pages_of_the_demo_say_that_it_is_simulated(demo, tmp_path):
    with own_site(tmp_path, copy_of=demo.database.path) as site:
        # One page of each kind of figure, since these take long.
        urls = "/ /due /due/year /logbook /engines/1 /reliability/1 /schedules /schedules/1 /losses"
        shown = list(map(site.user("viewer", "reader").open, urls.split()))
    require_sound(shown)
    assert [page.address for page in shown if not page.has("simulated")] == []


class Typist:
    """Sends forms with markup in each field for free text, found by looking at the form."""

    def __init__(self):
        self.typed, self.shown = set(), []

    def send(self, page, mark="", fields=None, **more):
        stated, offered = (fields or {}) | more, page.form(mark).names
        controls = re.findall(r'<(?:input type="text"|textarea)[^>]*>', page.html)
        names = {re.search(r' name="(.*?)"', c)[1] for c in controls if "inputmode" not in c}
        texts = {
            name: f"{name}{len(self.shown)} {MARKUP}" for name in (names & offered) - set(stated)
        }
        answer = page.submit(mark, texts | stated)
        assert answer.status == 200, answer.text
        self.typed |= set(texts.values())
        self.shown.append(answer)
        return answer


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """(site, admin, typist) of a fleet made through the forms alone."""
    with own_site(tmp_path_factory.mktemp("marked")) as site:
        typist, first = Typist(), site.user("admin")
        send = typist.send
        secret = {"password": PASSWORD, "password_again": PASSWORD}
        send(first.get("/admin/users/new"), role="admin", **secret)
        admin = site.user("admin", site.office.rows("account")[-1].name)
        send(admin.get("/admin/settings"), currency="<xss>")
        send(admin.get("/ships/new"), **RATES, imo="")
        send(admin.get("/ships/1/engines/new"), log_from_h=0)
        send(admin.get("/models/1/parts/new"), **PART, wear_limit=2)
        part = site.office.rows("part_type")[0].name
        send(admin.get("/models/1/jobs/new"), **JOB, part=part)
        send(admin.get("/components/1/edit"))
        send(admin.get("/admin/tokens"), "new-token", ship=site.office.rows("ship")[0].name)
        send(admin.get("/admin/feeds"), "new-feed", ship=site.office.rows("ship")[0].name)
        send(admin.get("/ships/1/copy"), imo="")
        send(admin.get("/ships/1/hours"), fields={"hours-1": 1050}, date=ago(1)["date"])
        report = send(admin.get("/engines/1/failure"), part=part, position=1, stop_hours=2)
        report = send(report.follow("logbook.correct"))
        send(report, "close-report")
        for settled in (True, False):
            send(admin.get("/engines/1/failure"), part=part, position=1)
            if settled:
                listed = admin.get("/logbook/disagreements")
                form = listed.form("settle")
                form.values["verdict"] = "both"
                form.values["note"] = f"ruling {MARKUP}"
                typist.typed.add(form.values["note"])
                typist.shown.append(admin.post(form.action, form.values))
        send(admin.get("/due/postpone?item=1-1-2"), fields={"until_h-1-1": 1200})
        # The part was replaced today, so the sign-off is questioned first.
        questioned = admin.get("/due/sign-off?item=1-1-1").submit()
        require_sound([questioned], (422,))
        send(questioned)
        send(admin.get("/schedules/1/1/set"), interval_h=1100)
        with in_this_process():
            send(admin.get("/schedules"), "analyse")
        send(admin.get("/schedules/1"), "decide", choice="reject")
        yield site, admin, typist


def marked_pages(site):
    """They are as for the small fleet, but for the serial number."""
    serial = urlencode({"number": site.office.rows("work")[0].serial})
    # A CSV file is no page, and holds the markup as it was typed.
    others = "fleet.serial", "exporting.schedule"
    urls = [a.url for a in pages(site.app, ids_of(site.office)) if a.endpoint not in others]
    return [*urls, f"/parts/1/serial?{serial}", "/search?q=xss", "/admin/audit?of=users"]


def test_markup_typed_into_any_field_stays_text_on_every_page(marked):
    site, admin, typist = marked
    shown = [admin.open(url) for url in marked_pages(site)]
    # What came straight after each form has the flashed messages.
    require_sound([*typist.shown, *shown])
    assert any(re.search(r'role="status">[^<]*&lt;xss', page.html) for page in typist.shown)
    assert any(re.search(r'data-chart="[^"]*xss', page.html) for page in shown)
    everything = html.unescape("".join(page.html for page in shown))
    assert len(typist.typed) > 25
    assert [text for text in typist.typed if text not in everything] == []


def test_markup_stays_text_on_every_form_that_is_refused(marked):
    site, admin, _ = marked
    # These would take anything at all, and so have no refusal to show.
    lenient = ("login.logout", "login.setup", "decisions.analyse", "editing.add_model")
    lenient += ("tokens.revoke", "feeds.revoke")
    urls = {a.endpoint: a.url for a in forms_of(addresses(site.app, ids_of(site.office)))}
    shown, token = [], admin.get("/account").form().values["csrf_token"]
    for endpoint, url in urls.items():
        if endpoint not in lenient:
            source = admin.client.get(url).text
            names = {*re.findall(r' name="([^"]*)"', source), "token", "note", "reason"}
            # Numbers, dates, choices and hidden fields too: their errors quote what was sent.
            sent = dict.fromkeys(names - {"shown"}, MARKUP) | {"password_again": "other"}
            record = re.search(r'name="shown" value="([^"]*)"', source)
            sent |= {"csrf_token": token, "shown": html.unescape(record[1]) if record else MARKUP}
            shown.append(admin.post(url, sent))
    # The list's own form has no fields to keep, so it is refused by a message on the list.
    (listed,) = [page for page in shown if says(page.text, NOTHING_APPROVED)]
    require_sound([listed])
    require_sound([page for page in shown if page is not listed], (409, 422))

    odd = {MARKUP: MARKUP, "note": MARKUP}
    stranger = site.stranger()
    own_token = {"csrf_token": stranger.get("/login").form().values["csrf_token"]}
    kept = [admin.post("/ships/new", odd), stranger.post("/ships/new", odd | own_token)]
    require_sound(kept, (400, 401))
    assert all("&lt;xss" in page.html for page in kept)


def test_markup_in_an_uploaded_file_stays_text(marked):
    site, admin, _ = marked
    folder = site.office.files(hours={"ship": MARKUP, "date": TODAY, "hours": MARKUP})
    with (folder / "hours.csv").open("rb") as first, (folder / "hours.csv").open("rb") as second:
        for file in ((first, "hours.csv"), (second, "<xss>.csv")):
            refused = admin.post(
                "/import", admin.get("/import").form().values.to_dict() | {"files": file}
            )
            require_sound([refused], (422,))
            assert "xss" in refused.html


def test_markup_in_the_address_stays_text(marked):
    _, admin, _ = marked
    arguments = {
        "/": "ship",
        "/login": "next resume",
        "/search": "q",
        "/due": "ship q status sort as_of page vital engine_id item",
        "/due/year?month=2026-06": "engine",
        "/due/year": "month",
        "/due/cards": "item",
        "/due/sign-off?item=1-1-1": "back",
        "/logbook/failures": "q state",
        "/engines/1/failure": "part position",
        "/models/1/jobs/new": "part",
        "/parts/1/serial": "number",
        "/schedules": "state",
        "/schedules/1/1": "planned_cost interval_h",
        "/losses": "amount unit measure",
        "/admin/audit": "of author",
        "/wear/study": "exponent variant",
        "/due/passage": "hours",
        "/resource": "hours design",
        "/backtest": "cut",
        "/spares": "amount unit confidence show",
    }
    shown = [
        # With the slash it passes for a place to go back to.
        admin.open(f"{url}{'&' if '?' in url else '?'}{urlencode({name: f'/echo{MARKUP}'})}")
        for url, names in arguments.items()
        for name in names.split()
    ]
    require_sound(shown, (200, 400, 404, 422))
    assert sum(f"/echo{MARKUP}" in html.unescape(page.html) for page in shown) > 15


def test_a_way_back_never_leads_to_another_site(marked):
    _, admin, _ = marked
    for back in ("https://elsewhere.invalid/", "//elsewhere.invalid", "javascript:elsewhere"):
        for form in ("sign-off", "postpone", "cards"):
            assert "elsewhere" not in admin.get(f"/due/{form}", item="1-1-1", back=back).html
    form = admin.get("/schedules").form("analyse")
    form.values["back"] = "//elsewhere.invalid"
    with in_this_process():
        location = admin.client.post(form.action, data=form.values).location
    assert location == "/schedules"


def test_a_good_address_gets_its_page_and_a_bad_one_a_plain_refusal(site):
    site.office.load(**fleet_of(["Aurora"]))
    admin = answering(site).user("admin")
    # These views have queries of their own, so they are tried on each database.
    walk(site, admin, within=("audit.", "logbook.", "search.", "fleet.", "reports.", "schedules."))
    ids = ids_of(site.office)
    nothing, huge = (404, NOT_FOUND), "9" * 30
    expected = {
        "/nowhere": nothing,
        "/ships/99": nothing,
        f"/ships/{huge}": nothing,
        "/admin/users/99": nothing,
        "/schedules/1/2": nothing,
        "/logbook/work/not-an-id": nothing,
        f"/logbook/work/{ids['failures']}": nothing,
        f"/logbook/postponements/{ids['postponements']}/correct": nothing,
        f"/due?engine_id={huge}": nothing,
        "/due?engine_id=\N{SUPERSCRIPT TWO}": nothing,
        "/logout": (405, BAD_REQUEST),
        "/due?ship=Aurore": (400, DID_YOU_MEAN),
        "/due?as_of=yesterday": (400, listing.NOT_A_DATE),
        "/due?sort=colour": (400, NO_SUCH_CHOICE),
        "/due/year?month=1999-01": (400, workload.NOT_A_MONTH),
        "/due/cards": (400, selection.TICK_SOME),
        "/due/sign-off?item=1-1-99": (400, selection.NOT_IN_SERVICE),
        "/search?q=%00": (400, NULL_CHARACTER),
        "/losses?amount=8,000": (400, ENTER_HORIZON),
        "/losses?unit=knots": (400, HORIZON_UNIT),
    }
    for url, (status, text) in expected.items():
        assert says(admin.get(url, status).text, text), url
    # Whether these are refused or put up with, they are no fault of the program.
    extremes = [
        *(f"/logbook/work?page={number}" for number in (0, -1, huge)),
        *(f"/due?status=all&as_of={day}" for day in ("0001-01-01", "1600-01-01", "9999-12-31")),
        *(f"/losses?amount={amount}" for amount in (0, huge, "9" * 400)),
        *(f"/schedules/1/1?failure_cost={cost}" for cost in (0, "1e300", "0.000001")),
        *(f"/search?q={text}" for text in ("%ff", "%25_%5C", "(")),
    ]
    require_sound([admin.open(url) for url in extremes], (200, 400, 422))


def test_healthz_tells_whether_the_database_answers(bare):
    bare.run("init")
    monitor = Site(bare).stranger()
    monitor.get("/healthz")
    with bare.database.write() as session:
        session.execute(sa.text("DROP TABLE alembic_version"))
    assert bare.database.name not in monitor.get("/healthz", 503).html
