import html
import json
import math
import re

import pytest

from tests.office import OVERHAUL, at, sqlite_only

pytestmark = sqlite_only


def charts(page):
    found = [
        json.loads(html.unescape(data)) for data in re.findall('data-chart="(.*?)"', page.html)
    ]
    return [{series["name"]: series for series in chart["series"]} for chart in found]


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
    assert "Wears out; half fail by about 1,000 h; from 5 failures on 1 ship." in page.text
    survival, plot, hazard = charts(page)
    law, observed = survival["Fitted law"], survival["Observed"]
    assert law["y"] == pytest.approx(
        [100 * math.exp(-((age / 1193.35) ** 2.4614)) for age in law["x"]], rel=1e-3
    )
    bands = zip(
        survival["95% band, lower edge"]["y"], law["y"], survival["95% band"]["y"], strict=True
    )
    assert all(low < middle < high for low, middle, high in list(bands)[1:])
    assert observed["x"] == [0, *failed, 1500]
    assert observed["y"] == pytest.approx(
        [100, 87.5, 72.917, 58.333, 38.889, 19.444, 19.444], abs=1e-3
    )
    assert plot["Observed"]["x"] == failed
    rate = hazard["Fitted law"]
    assert rate["y"] == pytest.approx(
        [1000 * 2.4614 / 1193.35 * (age / 1193.35) ** 1.4614 for age in rate["x"]], rel=1e-3
    )
    assert "The lives behind it 8;" in page.text
    assert "every life in the log counts" in page.text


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
    assert "No failures in 2,000 h of running, so there is no life law yet." in sound.text
    assert charts(sound) == []
    assert "about one failure in 2,000 h of a part's running; from 1 failure" in rare.text
    assert "half fail" not in rare.text
    # Shape 2: the median is the mean x sqrt(4 ln 2 / pi).
    assert (
        "By the stated law, half fail by about 4,700 h; the log has no failures to fit."
        in stated.text
    )
    assert list(charts(stated)[0]) == ["Stated law"]
    assert "about 2.5% fail by 2,000 h, the greatest age seen" in young.text
    assert "beyond the ages seen" in listing.text
    assert "1 spell longer than twice the renewing interval left out" in valve.text
    assert "no: a gap in the records" in valve.text
