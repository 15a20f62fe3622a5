import json

import pytest

from pmsapp.backtest import messages
from tests.backtest.test_backtest import CUT, readings
from tests.office import at, filled_once
from tests.web.reading import table
from tests.wording import says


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
    user = site.user("viewer")
    assert user.get("/reliability").select(".tabs a[href='/backtest']")
    page = user.get("/backtest")
    assert says(page.text, messages.TESTED, count=2)
    assert says(page.text, messages.VERDICT_COUNTS, flagged=1)
    assert says(page.text, messages.TOTALS, predicted=4, logged=13)
    assert str(CUT) in page.find("backtest-method").text
    assert says(page.text, messages.USUAL_CUT)
    assert says(page.text, messages.PREDICTED, count=12, predicted=2, low=0, high=5)
    assert says(page.text, messages.IF_WORSENING)
    assert [row[1:7] for row in table(page, "backtest")] == [
        ["too many", "stated 0", "5,000", "2.0", "0-5", "12"],
        ["holds", "stated 0", "5,000", "2.0", "0-5", "1"],
    ]
    by_date, by_age = (
        json.loads(canvas.get("data-chart"))["series"] for canvas in page.select("canvas")
    )
    assert by_date[0]["x"][::6] == [str(at(h)["date"]) for h in (10_000, 12_500, 15_000)]
    assert by_age[0]["x"][::12] == [10_000, 12_500, 15_000]
    for (logged, predicted, upper, _), step in ((by_date, 6), (by_age, 12)):
        assert logged["y"][::step] == [0, 6, 12]
        assert predicted["y"][::step] == pytest.approx([0, 1, 2])
        assert upper["y"][::step] == [0, 3, 5]
    assert "Pump" in page.follow("distribution-today").text


def test_other_choices_and_new_entries_change_the_answer(two_ships, site):
    user, chosen = site.user("viewer"), {"cut": str(at(11_000)["date"]), "interpolate": "yes"}
    page = user.get("/backtest", estimate="point", **chosen)
    assert table(page, "backtest")[0][2:7] == ["stated 3", "4,000", "1.6", "0-4", "9"]
    assert page.has("interpolated")
    two_ships.load(failures=at(14_900, ship="Borea", part="Pump"))
    pump = table(page.submit(estimate="posterior"), "backtest")[0]
    assert (pump[2], pump[6]) == ("posterior 3", "10")
    user.get("/backtest?estimate=best", 400)
    assert says(
        user.get("/backtest?cut=2030-01-01", 400).text, messages.CHOOSE_CUT, earliest="2015-01-02"
    )
    assert "soon" in user.get("/backtest?cut=soon", 400).select("[role=alert]")[0].text


def test_a_ship_sees_only_her_own_models(two_ships, site):
    crew = site.user("ship", ship="Aurora")
    for page in (crew.get("/backtest"), site.user("viewer").get("/backtest", ship="Aurora")):
        assert says(page.text, messages.TESTED, count=1)
        assert says(page.text, messages.VERDICT_COUNTS, flagged=0)
        assert "Pump" not in page.html
    crew.get("/backtest?part_id=2", 403)
    assert [row["part"] for row in two_ships.json("backtest", "--ship", "Aurora")] == ["Valve"]
