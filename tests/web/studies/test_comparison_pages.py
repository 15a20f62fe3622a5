import pytest

from tests.office import at, filled_once, sqlite_only
from tests.studies.test_comparison import three_sisters
from tests.studies.test_resource import a_pump
from tests.web.advice.test_reliability_pages import charts
from tests.web.reading import table

pytestmark = sqlite_only
sisters, pump = filled_once(three_sisters), filled_once(a_pump)
PAGES = ["/comparison", "/comparison/series", "/comparison/trend", "/resource"]


def test_the_office_sees_the_marked_ship_her_series_and_her_engine(sisters, site):
    page = site.user("viewer").get("/comparison")
    excess = "20 failures, where her sisters' rates would give"
    assert f"Aurora is worse than her sisters beyond chance: {excess} 3.5." in page.text
    assert f"Valve (M): {excess} 2.5." in page.text
    (bars,) = charts(page)
    assert (bars["Logged"]["y"], bars["At her sisters' rates"]["y"]) == (
        [20, 4, 3],
        [3.5, 11.5, 12],
    )
    assert table(page, "By ship")[0][:4] == ["Aurora Star A worse", "20,000", "20", "3.5"]
    series = page.follow("Series")
    assert (
        "about every 2,300 h of one machine's running, most often Valve (24 of 26)" in series.text
    )
    assert "B: no failure at sea in 20,000 h." in series.text
    trends = page.follow("Trends")
    assert "getting worse : 3 failures in the first half of its logged hours, 17 in" in trends.text
    engine = trends.follow("Aurora, Main")
    assert "This engine is getting worse" in engine.text
    (lines,) = charts(engine)
    ends = [lines[name]["y"][-1] for name in list(lines)[:3]]
    assert ends == pytest.approx([20, 20, 7 / 3])


def test_a_ships_user_sees_her_sisters_pooled_and_never_by_name(sisters, site):
    crew = site.user("ship", ship="Corona")
    pages = [crew.get(address) for address in PAGES]
    pages.append(crew.get(pages[2].link("Main")))
    for page in pages:
        assert not any(name in page.html for name in ("Aurora", "Borealis", "Stranger"))
    assert "Corona is not worse than her sisters beyond chance: 4 failures" in pages[0].text
    valve = table(pages[0], "By part type")[1]
    assert (valve[0], valve[3][:5], valve[4][:5]) == ("Valve M", "0.05 ", "0.29 ")
    assert [row[0] for row in table(pages[1], "By series")] == ["Star A 3 ships worse"]
    crew.get("/comparison/trend/1", 403)
    crew.get("/comparison?ship=Aurora", 403)


def test_the_pages_say_what_is_missing_at_each_stage_of_a_new_fleet(site):
    user, name = site.user("viewer"), "<i>Valve"
    assert all("shows the next step" in user.get(address).text for address in PAGES)
    site.office.load(ships={}, engines=[{}, {"engine": "Old", "retired": "2020-01-01"}])
    assert all("shows the next" in user.get(f"{a}?ship=Aurora").text for a in PAGES[:2])
    assert "enter its parts" in user.get("/comparison/trend/1").text
    assert "is retired" in user.get("/comparison/trend/2").text
    site.office.load(parts={"part": name})
    sayings = ["No ships can be compared", "no running hours", "enough failures", "Nothing can be"]
    for address, saying in zip(PAGES, sayings, strict=True):
        assert saying in user.get(address).text
    assert "enter readings on two days" in user.get("/comparison?ship=Aurora").text
    site.office.load(hours=[at(0), at(900)], failures=at(500, part=name))
    assert "cannot be compared yet" in user.get("/comparison?ship=Aurora").text
    assert "too little data" in user.get("/comparison/trend/1").text
    assert all(name not in user.get(f"{address}?ship=Aurora").html for address in PAGES)


def test_the_resource_page_ranks_machines_and_shows_the_operation_level(pump, site):
    user = site.user("viewer")
    page = user.get("/resource").submit(hours=10_000, design="0,95", manufacture=".9")
    assert "M ranks first, and Unfitted last. From new, that one runs on average 63%" in page.text
    assert table(page, "By model")[1][1:] == ["0.632", "\N{EN DASH}", "0.632", "0.739", "0"]
    assert charts(page)[0]["From the law"]["x"] == ["M", "Unfitted"]
    own = user.get("/resource", model_id=1)
    assert charts(own)[0]["From the law"]["x"] == ["Bearing", "Seal"]
    assert "Rotor" not in own.text
    assert "Unfitted" not in user.get("/resource", ship="Aurora").text
    for query in ("hours=20,000", "hours=", "hours=0", "design=x", "design=0.9"):
        assert "alert-danger" in user.get(f"/resource?{query}", 400).html
