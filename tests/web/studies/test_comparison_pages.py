import pytest

from pmsapp.studies import messages
from tests.office import at, filled_once
from tests.studies.test_comparison import three_sisters
from tests.studies.test_resource import a_pump
from tests.web.reading import table
from tests.web.studies.reading import charts, figures
from tests.wording import says

pump = filled_once(a_pump)
PAGES = ["/comparison", "/comparison/series", "/comparison/trend", "/resource"]


@filled_once
def sisters(office):
    office.start(**three_sisters())


def test_the_office_sees_the_marked_ship_her_series_and_her_engine(sisters, site):
    page = site.user("viewer").get("/comparison")
    assert page.find("worse-ship").text.startswith("Aurora")
    assert figures(page, "worse-ship") == ["20", "3.5"]
    assert "Valve (M)" in page.find("worse-part").text
    assert figures(page, "worse-part") == ["20", "2.5"]
    ((logged, expected),) = charts(page)
    assert (logged["y"], expected["y"]) == ([20, 4, 3], [3.5, 11.5, 12])
    assert table(page, "rate-totals")[0][:4] == ["Aurora Star A worse", "20,000", "20", "3.5"]
    series = page.visitor.get("/comparison/series")
    assert figures(series, "series-verdict") == ["2,300", "24", "26"]
    failing, sound = (found.text for found in series.all("series-verdict"))
    assert "Valve" in failing
    assert sound.startswith("B.")
    assert "20,000" in sound
    trends = page.visitor.get("/comparison/trend")
    assert figures(trends, "worsening") == ["3", "17"]
    assert {link.get("href") for link in page.select("nav.switch a")} == set(PAGES[:3])
    engine = trends.follow("Aurora, Main")
    assert engine.has("worsening")
    (lines,) = charts(engine)
    assert [line["y"][-1] for line in lines[:3]] == pytest.approx([20, 20, 7 / 3])


def test_a_ships_user_sees_her_sisters_pooled_and_never_by_name(sisters, site):
    crew = site.user("ship", ship="Corona")
    pages = [crew.get(address) for address in PAGES]
    pages.append(crew.get(pages[2].link("Main")))
    for page in pages:
        assert not any(name in page.html for name in ("Aurora", "Borealis", "Stranger"))
    assert "Corona" in pages[0].find("not-worse").text
    assert figures(pages[0], "not-worse")[0] == "4"
    valve = table(pages[0], "part-rates")[1]
    assert (valve[0], valve[3][:5], valve[4][:5]) == ("Valve M", "0.05 ", "0.29 ")
    ((name, *_),) = table(pages[1], "rate-totals")
    assert (name[:9], name[-6:]) == ("Star A 3 ", " worse")
    crew.get("/comparison/trend/1", 403)
    crew.get("/comparison?ship=Aurora", 403)


def test_the_pages_say_what_is_missing_at_each_stage_of_a_new_fleet(site):
    user, name = site.user("viewer"), "<i>Valve"
    assert all(user.get(address).has("nothing-yet") for address in PAGES)
    site.office.load(ships={}, engines=[{}, {"engine": "Old", "retired": "2020-01-01"}])
    assert all(user.get(f"{a}?ship=Aurora").has("nothing-yet") for a in PAGES[:2])
    assert says(user.get("/comparison/trend/1").text, messages.NO_PART_HOURS)
    assert user.get("/comparison/trend/2").has("machine-retired")
    site.office.load(parts={"part": name})
    marks = ["none-compared", "series-no-hours", "none-tested", "nothing-ranked"]
    for address, mark in zip(PAGES, marks, strict=True):
        assert user.get(address).has(mark)
    assert says(user.get("/comparison?ship=Aurora").text, messages.NO_HOURS)
    site.office.load(hours=[at(0), at(900)], failures=at(500, part=name))
    assert user.get("/comparison?ship=Aurora").has("no-sister")
    assert user.get("/comparison/trend/1").has("untested")
    assert all(name not in user.get(f"{address}?ship=Aurora").html for address in PAGES)


def test_the_resource_page_ranks_machines_and_shows_the_operation_level(pump, site):
    user = site.user("viewer")
    page = user.get("/resource").submit(hours=10_000, design="0,95", manufacture=".9")
    assert [name.text for name in page.find("first-and-last").select("b")] == ["Unfitted"]
    assert page.find("first-and-last").text.startswith("M ")
    assert figures(page, "resource") == ["63%", "10,000"]
    assert table(page, "model-resources")[1][1:] == ["0.632", "\N{EN DASH}", "0.632", "0.739", "0"]
    assert charts(page)[0][0]["x"] == ["M", "Unfitted"]
    own = user.get("/resource", model_id=1)
    assert charts(own)[0][0]["x"] == ["Bearing", "Seal"]
    assert "Rotor" not in own.text
    assert "Unfitted" not in user.get("/resource", ship="Aurora").text
    for query in ("hours=20,000", "hours=", "hours=0", "design=x", "design=0.9"):
        assert user.get(f"/resource?{query}", 400).has("error")
