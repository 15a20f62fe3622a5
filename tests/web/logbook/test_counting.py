"""Entering wear and stock counts on the office pages."""

import pytest

from tests.office import OVERHAUL, TODAY, ago, sqlite_only

MEASURE, STOCK = "/engines/1/measure?part_id=1", "/ships/1/stock"


@pytest.fixture
def chief(site):
    """Valve 1 was last measured at 0.3 mm, and valve 2 at 0.4 mm before its overhaul."""
    site.office.start(
        ships=[{}, {"ship": "Borealis"}],
        engines=[{"log_from_h": 0}, {"ship": "Borealis", "engine": "Hers", "model": "N"}],
        parts=[
            {"quantity": 3, "wear_limit": 4, "wear_unit": "mm"},
            {"part": "Liner"},
            {"model": "N", "part": "Pump"},
        ],
        jobs=[
            OVERHAUL,
            {"job": "Gauge", "interval_h": 1000, "measures": "yes"},
            {
                "part": "Liner",
                "job": "Bore",
                "interval_h": 1000,
                "measures": "yes",
                "includes": "Gauge",
            },
        ],
        hours=[ago(100, 0), ago(1, 2000)],
        measurements=[ago(80, value=0.1), ago(50, value=0.3), ago(50, value=0.4, position=2)],
        work=ago(20, position=2),
        stock={"date": ago(30)["date"], "on_hand": 2},
    )
    return site.user("ship", "chief", "Aurora")


def entered(site, table, *columns):
    rows = [row for row in site.office.rows(table) if row.channel == "form"]
    return [tuple(getattr(row, name) for name in columns) for row in rows]


def test_wear_is_saved_once_and_can_be_corrected_and_withdrawn(site, chief):
    form = chief.get("/logbook/measurements").follow("Enter wear").follow("Main").follow("Valve")
    assert "The limit is 4 mm" in form.text
    assert f"1 0.3 {ago(50)['date']} 2 0.4 {ago(50)['date']} renewed since 3 never" in form.text
    for _ in range(2):
        listed = form.submit(fields={"value-1": "1,250", "value-2": "0.05", "hours": 2010})
        assert "the wear of 2 positions is saved" in listed.text
    assert entered(site, "measurement", "position", "value", "hours") == [
        (1, 1.25, 2010),
        (2, 0.05, 2010),
    ]
    corrected = listed.follow(str(TODAY)).follow("Correct").submit(value="0.06")
    assert "Wear 0.06 mm" in corrected.text
    assert "withdrawn" in corrected.submit("Withdraw").text
    assert "2 0.4 " in chief.get(MEASURE).text


@sqlite_only
def test_a_likely_slip_is_saved_only_once_confirmed(site, chief):
    form = chief.get(MEASURE)
    for fields, said in [
        ({"value-1": "0.03"}, "0.03 mm is less than the 0.3 mm"),
        ({"value-3": "500.4"}, "over twice the limit"),
        ({"value-1": "0.3", "date": ago(50)["date"]}, "measured that day already"),
        ({"value-1": "-1"}, "Wear :"),
        ({}, "at least one position"),
        ({"value-1": "3", "value-3": "4"}, "Position 1: 3 mm is 10 times the 0.3 mm"),
    ]:
        asked = form.submit(fields=fields)
        assert (asked.status, said in asked.text) == (422, True), asked.text
    assert entered(site, "measurement", "value") == []
    assert "Valve 3: the wear limit of 4 mm is reached" in asked.submit().text
    assert entered(site, "measurement", "value") == [(3,), (4,)]


@sqlite_only
def test_a_sign_off_leads_through_each_part_that_it_measures_and_back(site, chief):
    form = chief.get("/due/sign-off?item=1-3-1&back=/account")
    liner = form.submit(fields={"hours-1": 2005, "date": ago(1)["date"]})
    assert "Enter wear: Liner" in liner.text
    assert "no wear limit yet" in liner.text
    done = liner.follow("Not now").submit(fields={"value-1": "0.5"})
    assert done.address == "/account"
    assert entered(site, "measurement", "part_id", "date", "hours") == [(1, ago(1)["date"], 2005)]
    for query, status in [("part_id=3", 403), ("part_id=x", 404), ("part_id=1&then=x", 400)]:
        chief.get(f"/engines/1/measure?{query}", status)


def test_a_count_leaves_out_what_is_empty_and_can_be_corrected_and_withdrawn(site, chief):
    form = chief.get("/logbook/stock").follow("Count spares")
    assert "Pump" not in form.text
    assert "at least one part" in form.submit().text
    assert form.submit(fields={"on_hand-1": "1.5"}).status == 422
    assert "20 is far more than the 2 of" in form.submit(fields={"on_hand-1": 20}).text
    listed = form.submit(fields={"on_hand-1": 0})
    assert entered(site, "stock_count", "part_id", "on_hand") == [(1, 0)]
    corrected = listed.follow(str(TODAY)).follow("Correct").submit(on_hand=5)
    assert f"Valve 5 {TODAY}" in chief.get(STOCK).text
    corrected.submit("Withdraw")
    assert f"Valve 2 {ago(30)['date']}" in chief.get(STOCK).text
    assert "withdrawn" in chief.get("/logbook/stock?engine_id=1&q=valve").text
