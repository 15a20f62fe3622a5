"""Entering wear and stock counts on the office pages."""

import pytest

from pmsapp.logbook import typing_errors
from pmsapp.web.views.logbook import counting
from tests.office import OVERHAUL, TODAY, ago
from tests.web.logbook.pages import facts
from tests.web.reading import faults, table
from tests.wording import says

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


def lasts(form, mark="positions"):
    return [row[1] for row in table(form, mark)]


def test_wear_is_saved_once_and_can_be_corrected_and_withdrawn(site, chief):
    form = chief.get("/logbook/measurements").follow("new-entry").follow("Main").follow("Valve")
    assert form.find("wear-limit").text == "4 mm"
    assert lasts(form) == [f"0.3 {ago(50)['date']}", f"0.4 {ago(50)['date']} renewed", "never"]
    for _ in range(2):
        listed = form.submit(fields={"value-1": "1,250", "value-2": "0.05", "hours": 2010})
        assert says(listed.text, counting.WEAR_SAVED, part="Valve", count=2)
    assert entered(site, "measurement", "position", "value", "hours") == [
        (1, 1.25, 2010),
        (2, 0.05, 2010),
    ]
    corrected = listed.follow(str(TODAY)).follow("logbook.correct").submit(value="0.06")
    assert facts(corrected)["value"] == "0.06 mm"
    assert corrected.submit("withdraw").has("is-withdrawn")
    assert lasts(chief.get(MEASURE))[1].startswith("0.4 ")


def test_a_likely_typing_error_is_saved_only_once_confirmed(site, chief):
    form = chief.get(MEASURE)
    assert faults(form.submit(fields={"value-1": "-1"})).keys() == {"value-1"}
    same_day = {"value-1": "0.3", "date": ago(50)["date"]}
    for fields, text, values in [
        ({"value-1": "0.03"}, typing_errors.WEAR_FALLS, {"typed": "0.03 mm", "last": "0.3 mm"}),
        ({"value-3": "500.4"}, typing_errors.FAR_PAST_LIMIT, {"limit": "4 mm"}),
        (same_day, typing_errors.MEASURED_ALREADY, {"last": "0.3 mm"}),
        ({}, counting.NO_WEAR, {}),
        (
            {"value-1": "3", "value-3": "4"},
            typing_errors.WEAR_JUMPS,
            {"typed": "3 mm", "times": 10},
        ),
    ]:
        asked = form.submit(fields=fields)
        assert (asked.status, says(asked.text, text, **values)) == (422, True), asked.text
    assert " 1: 3 mm " in asked.find("faults").text
    assert entered(site, "measurement", "value") == []
    assert says(
        asked.submit().text, counting.LIMIT_REACHED, part="Valve", positions=[3], limit="4 mm"
    )
    assert entered(site, "measurement", "value") == [(3,), (4,)]


def test_a_sign_off_leads_through_each_part_that_it_measures_and_back(site, chief):
    form = chief.get("/due/sign-off?item=1-3-1&back=/account")
    liner = form.submit(fields={"hours-1": 2005, "date": ago(1)["date"]})
    assert "Liner" in liner.select("h1")[0].text
    assert liner.has("no-wear-limit")
    done = liner.follow("cancel").submit(fields={"value-1": "0.5"})
    assert done.address == "/account"
    assert entered(site, "measurement", "part_id", "date", "hours") == [(1, ago(1)["date"], 2005)]
    for query, status in [("part_id=3", 403), ("part_id=x", 404), ("part_id=1&then=x", 400)]:
        chief.get(f"/engines/1/measure?{query}", status)


def test_a_count_leaves_out_what_is_empty_and_can_be_corrected_and_withdrawn(site, chief):
    form = chief.get("/logbook/stock").follow("new-entry")
    assert "Pump" not in form.text
    assert says(form.submit().text, counting.NO_COUNT)
    assert form.submit(fields={"on_hand-1": "1.5"}).status == 422
    many = form.submit(fields={"on_hand-1": 20})
    assert says(many.text, typing_errors.STOCK_JUMPS, typed=20, last=2)
    listed = form.submit(fields={"on_hand-1": 0})
    assert entered(site, "stock_count", "part_id", "on_hand") == [(1, 0)]
    again = form.submit(fields={"on_hand-1": 1})
    assert (again.status, "Valve" in again.find("conflicting-entry").text) == (409, True)
    corrected = listed.follow(str(TODAY)).follow("logbook.correct").submit(on_hand=5)
    assert lasts(chief.get(STOCK), "spares") == ["never", f"5 {TODAY}"]
    corrected.submit("withdraw")
    assert lasts(chief.get(STOCK), "spares") == ["never", f"2 {ago(30)['date']}"]
    assert chief.get("/logbook/stock?engine_id=1&q=valve").select("tr.withdrawn")
