import pytest

from tests.backtest.test_backtest import CUT, readings
from tests.office import at, filled_once, sqlite_only
from tests.web.advice.test_reliability_pages import charts
from tests.web.reading import table

pytestmark = sqlite_only


@filled_once
def two_ships(office):
    """Each part type has 2 failures predicted. Borea's pump has 12, and Aurora's valve has 1."""
    borea, law = {"ship": "Borea"}, {"shape": 1, "scale_h": 2500, "on_failure": "repair"}
    office.start(
        ships=[{}, borea],
        engines=[{}, borea | {"model": "N"}],
        parts=[law, {"model": "N", "part": "Pump"} | law],
        hours=readings() + readings(**borea),
        failures=[at(12_400), *(at(10_200 + 400 * n, part="Pump", **borea) for n in range(12))],
    )


def test_the_flagged_law_comes_first_with_its_charts_and_what_to_do(two_ships, site):
    page = site.user("viewer").get("/reliability").follow("Backtest")
    assert "2 laws tested: 1 flagged" in page.text
    assert "predicted 4 failures in all, against 13 logged." in page.text
    assert f"{CUT}: the day by which the fleet had run two thirds" in page.text
    assert "12 failures, where the law predicted 2 (95% range: 0 to 5)." in page.text
    assert "Find the cause, or plan an overhaul." in page.text
    assert [row[1:7] for row in table(page, "Part types")] == [
        ["too many", "stated", "5,000", "2.0", "0 to 5", "12"],
        ["holds", "stated", "5,000", "2.0", "0 to 5", "1"],
    ]
    by_date, by_age = charts(page)
    assert by_date["Logged"]["x"][::6] == [str(at(h)["date"]) for h in (10_000, 12_500, 15_000)]
    assert by_age["Logged"]["x"][::12] == [10_000, 12_500, 15_000]
    for chart, step in ((by_date, 6), (by_age, 12)):
        assert chart["Logged"]["y"][::step] == [0, 6, 12]
        assert chart["Predicted"]["y"][::step] == pytest.approx([0, 1, 2])
        assert chart["95% range"]["y"][::step] == [0, 3, 5]
    assert "Pump" in page.follow("Its life law today").text


def test_other_choices_and_new_entries_change_the_answer(two_ships, site):
    user, chosen = site.user("viewer"), {"cut": str(at(11_000)["date"]), "interpolate": "yes"}
    page = user.get("/backtest", estimate="point", **chosen)
    assert table(page, "Part types")[0][2:7] == ["stated", "4,000", "1.6", "0 to 4", "9"]
    assert "are interpolated" in page.text
    two_ships.load(failures=at(14_900, ship="Borea", part="Pump"))
    pump = table(page.submit(estimate="posterior"), "Part types")[0]
    assert (pump[2], pump[6]) == ("fitted, from 3 failures", "10")
    user.get("/backtest?estimate=best", 400)
    assert "Choose a date from 2015-01-02" in user.get("/backtest?cut=2030-01-01", 400).text
    assert "is not a date" in user.get("/backtest?cut=soon", 400).text


def test_a_ship_sees_only_her_own_models(two_ships, site):
    crew = site.user("ship", ship="Aurora")
    for page in (crew.get("/backtest"), site.user("viewer").get("/backtest", ship="Aurora")):
        assert "1 law tested: none flagged" in page.text
        assert "Pump" not in page.html
    crew.get("/backtest?part_id=2", 403)
    assert [row["part"] for row in two_ships.json("backtest", "--ship", "Aurora")] == ["Valve"]
