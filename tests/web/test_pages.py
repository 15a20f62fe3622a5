import re

import pytest
import sqlalchemy as sa

from pmsapp.web.app import create_app
from pmsapp.web.filters import ranges
from tests.office import OVERHAUL, RATES, at

PAGES = ["/due", "/schedules", "/losses"]
PART = {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000}


def client(office):
    return create_app(office.database, lambda: office.today).test_client()


def text_of(office, address, code=200, **query):
    response = client(office).get(address, query_string=query)
    assert response.status_code == code
    return " ".join(re.sub(r"<[^>]*>|&nbsp;", " ", response.text).split())


def test_looking_at_pages_writes_nothing_and_says_that_the_demo_is_simulated(demo):
    before = demo.contents()
    for address in PAGES:
        for ship in ("", "Quarnholm Crag"):
            page = text_of(demo, address, ship=ship)
            assert "Simulated data" in page
            assert not re.search(r"\b(nan|None|inf|NaT)\b", page)
    assert demo.contents() == before


def test_pages_show_the_figures_of_the_commands(office):
    office.start(
        ships=RATES,
        parts=PART | {"quantity": 3},
        jobs=OVERHAUL | {"interval_h": 1000, "labour_h": 2},
        hours=[at(0), at(1100)],
    )
    assert "Run pms optimise" in text_of(office, "/schedules", ship="Aurora")
    office.run("optimise")
    due = text_of(office, "/due")
    assert "overdue Aurora Main Overhaul Valve" in due
    assert "1\N{EN DASH}3 1,000 h 1,000 \N{MINUS SIGN}100" in due
    assert "Aurora is stale" in due
    assert "Simulated" not in due
    assert "1,000 h 1,000 h 500 shorter" in text_of(office, "/schedules", ship="aurora")
    (loss,) = office.json("losses", "--hours", 8000)
    assert f"{loss['lost_revenue']:,.0f}" in text_of(office, "/losses", amount="8000", unit="hours")
    office.run("approve", "--ship", "Aurora", "--reference", "Letter 7")
    assert re.search(
        "1,000 500 approval, analysis 1 .* Letter 7", text_of(office, "/schedules", ship="Aurora")
    )


def test_the_due_list_is_paged_without_losing_a_row(office):
    office.start(jobs=[OVERHAUL | {"job": f"Job-{n}"} for n in range(130)])
    pages = [re.findall(r"Job-\d+", text_of(office, "/due", page=number)) for number in (1, 2)]
    assert sorted(pages[0] + pages[1]) == sorted(f"Job-{n}" for n in range(130))
    assert "No job has this status" in text_of(office, "/due", status="overdue")


@pytest.mark.parametrize("address", PAGES)
def test_a_page_with_nothing_to_show_says_what_to_do(office, address):
    assert "pms import" in text_of(office, address)
    office.load(ships={})
    office.run("optimise")
    for ship in ("", "Aurora"):
        assert "No engine" in text_of(office, address, ship=ship)


def test_markup_stays_text(office):
    name = '"><script>x()</script>'
    names = {"ship": name, "engine": name, "job": name}
    office.load(
        ships=RATES | {"ship": name},
        engines={"ship": name, "engine": name, "model": name},
        parts=PART | {"model": name, "part": name},
        jobs=OVERHAUL | {"model": name, "part": name, "job": name, "ladder": name, "labour_h": 1},
        schedules=names | {"interval_h": 5000, "reference": name},
        postponements=names | {"date": "2026-01-01", "reason": name, "until_h": 1},
    )
    office.run("optimise")
    for address in PAGES:
        for query in ({}, {"ship": name}, {"ship": name * 2}, {"amount": name, "status": name}):
            page = client(office).get(address, query_string=query).text
            assert "&lt;script&gt;" in page
            assert "<script" not in page


def test_a_bad_address_gets_a_plain_page(office):
    office.start()
    assert "Did you mean" in text_of(office, "/due", 400, ship="Aurore")
    assert "plain number" in text_of(office, "/losses", 400, amount="8,000")
    assert "hours or years" in text_of(office, "/losses", 400, unit="knots")
    assert "Not Found" in text_of(office, "/nowhere", 404)


def test_healthz_tells_whether_the_database_answers(bare):
    bare.run("init")
    assert client(bare).get("/healthz").status_code == 200
    with bare.database.write() as session:
        session.execute(sa.text("DROP TABLE alembic_version"))
    assert client(bare).get("/healthz").status_code == 503


def test_positions_are_shown_as_ranges():
    assert ranges([6, 1, 2, 3, 5, 8]) == "1\N{EN DASH}3, 5\N{EN DASH}6, 8"
