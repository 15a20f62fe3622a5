import pytest

from pmsapp.risk import messages
from pmsapp.web.typed import ENTER_HORIZON
from tests.office import OVERHAUL, RATES, at
from tests.web.reading import table
from tests.wording import says

PART = {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000}
JOB = OVERHAUL | {"interval_h": 1000, "labour_h": 2}
KEYS = [
    view + figure
    for view in ("", "recommended_", "logged_")
    for figure in ("failures", "stop_h", "lost_revenue", "upkeep")
]


def check(rows, results):
    assert len(rows) == len(results) == 2
    # The largest loss comes first.
    results.sort(key=lambda result: -result["lost_revenue"])
    for row, result in zip(rows, results, strict=True):
        for cell, key in zip(row[1:], KEYS, strict=True):
            half_a_digit = 0.051 if key.endswith(("failures", "stop_h")) else 0.51
            assert float(cell.replace(",", "")) == pytest.approx(result[key], abs=half_a_digit), key


def test_the_losses_page_shows_the_figures_of_the_command(office, site):
    office.start(
        ships=[RATES, RATES | {"ship": "Borealis", "hourly_revenue": 3000}],
        engines=[{}, {"ship": "Borealis"}],
        parts=[PART, PART | {"part": "Pump", "scale_h": 4200}],
        jobs=[JOB, JOB | {"job": "Strip", "part": "Pump"}],
        hours=[at(hours, ship=s) for hours in (0, 900) for s in ("Aurora", "Borealis")],
        failures=at(400, stop_hours=7),
    )
    office.run("optimise")
    page = site.user("viewer").get("/losses")
    assert page.has("recommended")
    check(table(page, "losses-by-ship"), office.json("losses", "--years", 1, "--by", "ship"))
    page = page.submit("filters", ship="Aurora", amount="8000,5", unit="hours")
    by_part = office.json("losses", "--hours", 8000.5, "--ship", "Aurora")
    check(table(page, "losses-by-part"), by_part)
    refused = page.submit("filters", amount="8,000")
    assert (refused.status, refused.form("filters").values["amount"]) == (400, "8,000")
    assert says(refused.find("error").text, ENTER_HORIZON)


def test_the_losses_page_says_what_is_missing(office, site):
    user = site.user("viewer")
    assert user.get("/losses").has("nothing-yet")
    office.start()
    page = user.get("/losses", ship="Aurora")
    assert page.has("no-forecast")
    assert says(page.find("incomplete").text, messages.INCOMPLETE, count=1)
    assert says(table(page, "losses-by-part")[0][0], messages.NO_DISTRIBUTION)
