import html
import json
import math
import re

import pytest

from pmsapp.fits import life_study
from pmsapp.fleet import distribution_notes
from tests.office import OVERHAUL, at
from tests.web.reading import table
from tests.wording import says


def charts(page):
    found = [
        json.loads(html.unescape(data)) for data in re.findall('data-chart="(.*?)"', page.html)
    ]
    return [{series["style"]: series for series in chart["series"]} for chart in found]


def test_the_sentence_and_the_curves_are_those_of_a_known_fit(site):
    # Shape 2.4614 and scale 1193.35, so half fail by 1,028 h.
    failed, running = [410, 620, 790, 1010, 1340], [500, 900, 1500]
    lives = list(enumerate([*failed, *running]))
    site.office.start(
        engines=[{"engine": f"E{n}"} for n, _ in lives],
        hours=[at(hours, engine=f"E{n}") for n, end_h in lives for hours in (0, end_h)],
        failures=[at(end_h, engine=f"E{n}") for n, end_h in lives[:5]],
    )
    page = site.user("viewer").get("/reliability").follow("Valve")
    summary, findings = page.find("summary").text, page.find("findings").text
    assert says(summary, distribution_notes.WEARS_OUT)
    assert says(summary, life_study.HALF_FAIL_BY, age_h=1000)
    assert says(summary, life_study.FAILURES_ON_ONE_SHIP, count=5)
    assert findings == str(distribution_notes.OLD_IS_WORSE())
    survival, plot, hazard = charts(page)
    law, observed = survival["line"], survival["step"]
    assert law["y"] == pytest.approx(
        [100 * math.exp(-((age / 1193.35) ** 2.4614)) for age in law["x"]], rel=1e-3
    )
    bands = zip(survival["edge"]["y"], law["y"], survival["band"]["y"], strict=True)
    assert all(low < middle < high for low, middle, high in list(bands)[1:])
    assert observed["x"] == [0, *failed, 1500]
    assert observed["y"] == pytest.approx(
        [100, 87.5, 72.917, 58.333, 38.889, 19.444, 19.444], abs=1e-3
    )
    assert plot["points"]["x"] == failed
    rate = hazard["line"]
    assert rate["y"] == pytest.approx(
        [1000 * 2.4614 / 1193.35 * (age / 1193.35) ** 1.4614 for age in rate["x"]], rel=1e-3
    )
    assert page.find("life-count").text == "8"
    assert page.has("nothing-left-out")


def test_thin_data_gets_no_figure_that_it_cannot_support(site):
    site.office.start(
        parts=[
            {"part": "Sound"},
            {"part": "Rare"},
            {"part": "Stated", "mean_life_h": 5000},
            {"part": "Young", "quantity": 200},
            {"part": "Valve"},
        ],
        jobs=OVERHAUL | {"interval_h": 500},
        hours=[at(0), at(2000)],
        failures=[
            at(700, part="Rare"),
            *(at(200 * n + 900, part="Young", position=n) for n in range(1, 6)),
        ],
    )
    listing = site.user("viewer").get("/reliability")
    sound, rare, stated, young, valve = map(
        listing.follow, ("Sound", "Rare", "Stated", "Young", "Valve")
    )
    summary = sound.find("summary").text
    assert says(summary, life_study.NO_FAILURES)
    assert says(summary, life_study.HOURS_RUN, run_h=2000)
    assert says(summary, life_study.NO_DISTRIBUTION)
    assert charts(sound) == []
    assert says(rare.text, life_study.FAILURE_RATE, mean_h=2000)
    assert says(rare.text, life_study.FAILURES_ON_ONE_SHIP, count=1)
    assert not says(rare.text, life_study.HALF_FAIL_BY)
    # Shape 2: the median is the mean x sqrt(4 ln 2 / pi).
    summary = stated.find("summary").text
    assert says(summary, life_study.MAKERS_DATA)
    assert says(summary, life_study.HALF_FAIL_BY, age_h=4700)
    assert says(summary, life_study.NOTHING_TO_FIT)
    assert list(charts(stated)[0]) == ["line"]
    assert says(young.text, life_study.SOME_FAIL_BY, percent=2.5, age_h=2000)
    assert listing.has("beyond-ages-seen")
    assert says(valve.find("left-out").text, distribution_notes.GAPS, count=1)
    assert [row[-1] for row in table(valve, "lives")] == ["gap"]
