"""One example of every page, filled with the demo fleet."""

from urllib.parse import urlencode, urlsplit
from uuid import UUID

from pmsapp.cli.context import local_today
from pmsapp.core.db import Database
from pmsapp.web.app import create_app
from tests.browser.inspection import Inspection

NOT_PAGES = {"static", "healthz", "decisions.progress", "logbook.photo"}
NOT_PAGES |= {"exporting.schedule", "feeds.calendar", "papers.record", "papers.case"}
NOT_PAGES |= {"importing.template", "spares.order", "schedules.download"}
# It needs a database without an admin, so the test of the first start inspects it.
FIRST_START = {"login.setup"}
CHARTS = {"workload.page": 1, "reliability.part": 3, "schedules.job": 1, "losses.page": 3}
CHARTS |= dict.fromkeys(("wear.part", "wear.study", "restoration.engine"), 2)
CHARTS |= dict.fromkeys(("wear.component", "passage.page", "passage.engine", "spares.page"), 1)
CHARTS |= {f"comparison.{name}": 1 for name in ("page", "series", "trend", "engine")}
CHARTS |= {"resource.page": 1, "restoration.page": 1, "backtest.page": 2}
# Between them they have each layout that changes on a phone.
NARROW_TOO = {"dashboard.page", "due.page", "reports.hours", "schedules.engine", "losses.page"}


def examples(server):
    """Filtered, or of a small machine, where a table would be long: axe pays for every cell."""
    ((ship_id, ship),) = server.sql("SELECT id, name FROM ship ORDER BY id LIMIT 1")
    ((engine, job, part, model),) = server.sql(
        """SELECT engine_id, job_id, part_id, model_id FROM recommendation
        JOIN engine ON engine.id = engine_id JOIN fit USING (run_id, part_id)
        WHERE ship_id = ? AND kind = 'Pump' AND failures >= 5 AND recommended_h != current_h
        AND part_id NOT IN (SELECT id FROM part_type WHERE wear_limit IS NOT NULL)
        ORDER BY failures, engine_id, job_id LIMIT 1""",
        ship_id,
    )
    ((component,),) = server.sql(
        "SELECT min(id) FROM component WHERE engine_id = ? AND part_id = ?", engine, part
    )
    ((numbered, serial),) = server.sql(
        "SELECT part_id, serial FROM failure WHERE serial IS NOT NULL ORDER BY seq LIMIT 1"
    )
    ((worn, worn_engine, worn_part),) = server.sql(
        """SELECT id, engine_id, part_id FROM measurement
        JOIN component USING (engine_id, part_id, position) ORDER BY engine_id, seq LIMIT 1"""
    )
    ((origin,),) = server.sql("SELECT origin FROM failure ORDER BY seq LIMIT 1")
    failure, item = f"/logbook/failures/{UUID(origin)}", f"item={engine}-{job}-1"
    of_ship = urlencode({"ship": ship})
    of_engine = f"{of_ship}&engine_id={engine}"
    return [
        f"/?{of_ship}",
        "/account",
        *(f"/admin/users{rest}" for rest in ("", "/new", "/2", "/2/password")),
        "/admin/settings",
        "/admin/tokens",
        "/admin/feeds",
        "/packages",
        f"/logbook/disagreements?{of_ship}",
        "/admin/audit?of=users",
        "/fleet",
        "/import",
        "/search?q=impeller",
        "/ships/new",
        "/models/new",
        *(f"/ships/{ship_id}{rest}" for rest in ("", "/edit", "/copy", "/engines/new", "/hours")),
        *(f"/engines/{engine}{rest}" for rest in ("", "/edit", "/components/new", "/failure")),
        *(f"/models/{model}{rest}" for rest in ("", "/edit", "/parts/new", "/jobs/new")),
        *(f"/components/{component}{rest}" for rest in ("", "/edit")),
        f"/parts/{part}/edit",
        f"/parts/{numbered}/serial?{urlencode({'number': serial})}",
        f"/jobs/{job}/edit",
        f"/due?{of_engine}&status=all",
        *(f"/due/{form}?{item}" for form in ("sign-off", "postpone", "cards")),
        f"/due/year?{of_ship}",
        f"/logbook/failures?{of_engine}",
        f"/logbook/work?{of_engine}",
        f"/logbook/postponements?{of_ship}",
        f"/logbook/hours?{of_engine}",
        "/logbook/failures/new",
        failure,
        f"{failure}/correct",
        f"/reliability?{of_ship}",
        f"/reliability/{part}",
        f"/backtest?{of_ship}&part_id={part}",
        f"/schedules?{of_ship}",
        f"/schedules/{engine}",
        *(f"/schedules/{engine}/{job}{rest}" for rest in ("", "/set")),
        f"/losses?{of_ship}",
        f"/engines/{worn_engine}/measure?part_id={worn_part}",
        f"/ships/{ship_id}/stock",
        *(f"/{study}?{of_ship}" for study in ("wear", "due/passage", "restoration", "comparison")),
        f"/wear/{worn_part}?{of_ship}",
        f"/wear/components/{worn}",
        "/wear/study",
        *(f"/{study}/{engine}" for study in ("due/passage/engines", "comparison/trend")),
        f"/restoration/{engine}",
        *(f"/{study}?model_id={model}" for study in ("comparison/series", "resource")),
        f"/comparison/trend?{of_ship}&model_id={model}",
        f"/spares?{of_ship}&show=short",
    ]


def test_every_page_is_accessible_fits_a_phone_and_draws_its_charts(tab):
    with Database(tab.server.path) as database:
        routes = create_app(database, local_today).url_map
    page, inspection, seen = tab.page, Inspection(tab.page), set()

    def endpoint(address):
        return routes.bind("localhost").match(urlsplit(address).path)[0]

    def inspect():
        # Where the browser landed, which after a redirect is not what was asked for.
        shown = endpoint(page.url)
        seen.add(shown)
        assert inspection.look(shown in NARROW_TOO) == CHARTS.get(shown, 0), page.url

    page.goto("/logbook")
    inspect()
    tab.sign_in("admin")
    page.wait_for_url("/logbook/failures")
    seen.add(endpoint("/logbook"))
    for address in examples(tab.server):
        assert page.goto(address).status == 200, address
        inspect()

    page.goto("/ships/new")
    tab.fill({"mean_passage_h": "a week"})
    with tab.refused(422):
        tab.save()
    page.get_by_role("alert").wait_for()
    inspection.look(narrow_too=True)
    with tab.refused(404):
        page.goto("/ships/999")
    # The user's menu is otherwise closed, and so hidden from axe.
    tab.open_menu()
    inspection.look(narrow_too=True)

    pages = {rule.endpoint for rule in routes.iter_rules() if "GET" in rule.methods}
    # The on-board page has tests of its own.
    pages = {name for name in pages if not name.startswith("onboard.")}
    inspection.findings += [
        f"{name} has no example" for name in sorted(pages - NOT_PAGES - FIRST_START - seen)
    ]
    inspection.check()


def test_a_mistyped_address_does_not_look_like_being_signed_out(tab):
    tab.open_as("viewer", "/account")
    with tab.refused(404):
        tab.page.goto("/nowhere")
    assert tab.marked("main-menu").is_visible()
