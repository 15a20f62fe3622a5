from tests.office import OVERHAUL, ago, filled_once, sqlite_only
from tests.web.reading import table

pytestmark = sqlite_only


@filled_once
def sailing(office):
    office.start(
        ships=[
            {"mean_passage_h": 200},
            {"ship": "Borealis"},
            {"ship": "Gone", "retired": "2020-01-01"},
        ],
        engines=[{}, {"ship": "Borealis"}, {"ship": "Gone"}],
        parts=[{"quantity": 2, "shape": 2, "scale_h": 5000}, {"part": "<b>Pump</b>"}],
        jobs=OVERHAUL | {"interval_h": 5100, "labour_h": 3},
        hours=[ago(250, 0), ago(0, 5000)],
        work=ago(50, 4000, position=2),
    )


def test_a_ships_passage_gives_the_risk_and_the_jobs(site, sailing):
    user = site.user()
    fleet = user.get("/due/passage")
    assert "likeliest for Aurora : 9.4% on a passage of 200 h" in fleet.text
    assert [row[-1] for row in table(fleet, "Chance of a stop by ship")] == ["9.4%", "\N{EN DASH}"]
    page = user.get("/due/passage", ship="Aurora")
    assert "a stop at sea is 9.4% , or about one passage in 11" in page.text
    assert "it leaves out 1 part type" in page.text
    assert "<b>Pump" not in page.html
    (job,) = table(page, "Jobs in port")
    assert job[1:6] == ["1", "3", "9.44%", "1.90%", "1.90%"]
    (due,) = table(page, "Jobs due by arrival")
    assert due[2:5] == ["1", "3", "\N{ALMOST EQUAL TO} 100 h out"]
    assert "Overhaul" in page.follow("Job card").text
    assert "No job is known to fall due" in page.submit("Passage, h", hours="50,5").text


def test_an_engines_page_gives_each_part_and_their_series(site, sailing):
    page = site.user("ship", ship="Aurora").get("/due/passage").follow("Clear passages")
    assert "Borealis" not in page.html
    assert "the engine runs 8,000 h with no failure is 2.7%" in page.text
    valve, pump = table(page, "Clear passages by part")
    assert valve[1:6] == ["0.23", "16%", "4.3%", "18.5", "20,000"]
    assert "no life law" in pump[0]
    one_part = page.submit("Period", hours=1000, part_id=1)
    assert "one Valve runs 1,000 h with no failure is 80%" in one_part.text
    assert "data-chart" in one_part.html
    assert "no life law to go by" in page.submit("Period", part_id=2).text
    page.visitor.get("/due/passage/engines/2", 403)


def test_the_pages_say_what_to_enter_or_mend(site, sailing):
    user = site.user()
    assert "Enter the passage's hours" in user.get("/due/passage", ship="Borealis").text
    unread = user.get("/due/passage", ship="Borealis", hours=100).text
    assert "Borealis is stale" in unread
    assert "2 parts of unknown age" in unread
    assert "Not known when due: 1 job" in unread
    assert "Gone is retired" in user.get("/due/passage", ship="Gone").text
    assert "to count passages" in user.get("/due/passage/engines/2").text
    assert "no part in service" in user.get("/due/passage/engines/3").text
    for address in ("/due/passage", "/due/passage/engines/1"):
        assert "plain number" in user.get(address, 400, hours="8,000").text
        for hours in ("0", "9" * 400):
            assert "above 0 and at most" in user.get(address, 400, hours=hours).text


def test_the_page_opens_before_there_is_anything_to_go_by(site, office):
    user = site.user()
    assert "No ship is in service" in user.get("/due/passage").text
    office.load(ships={"mean_passage_h": 100})
    assert "No engine has any part" in user.get("/due/passage", ship="Aurora").text
    office.start()
    assert "cannot be worked out yet" in user.get("/due/passage", ship="Aurora").text
