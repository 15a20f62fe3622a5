from pmsapp.risk import messages
from pmsapp.web.views.studies.passage import ENTER_HOURS
from tests.office import OVERHAUL, ago, filled_once
from tests.web.reading import table
from tests.web.studies.reading import figures
from tests.wording import says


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
    assert "Aurora" in fleet.find("riskiest-ship").text
    assert figures(fleet, "riskiest-ship") == ["9.4%", "200"]
    assert [row[-1] for row in table(fleet, "ship-risks")] == ["9.4%", "\N{EN DASH}"]
    page = user.get("/due/passage", ship="Aurora")
    assert figures(page, "chance-of-stop") == ["200", "9.4%"]
    assert figures(page, "one-passage-in") == ["11"]
    assert figures(page, "may-be-higher") == ["1"]
    assert says(page.find("parts-left-out").text, messages.LEFT_OUT_NO_DISTRIBUTION)
    assert "<b>Pump</b> Main" in page.find("parts-left-out").text
    assert "<b>Pump" not in page.html
    (job,) = table(page, "jobs-in-port")
    assert job[1:6] == ["1", "3", "9.44%", "1.90%", "1.90%"]
    (due,) = table(page, "jobs-due")
    assert due[2:4] == ["1", "3"]
    assert " 100 h " in due[4]
    assert "Overhaul" in page.follow("job-card").text
    assert page.submit("filters", hours="50,5").has("none-due")


def test_an_engines_page_gives_each_part_and_their_series(site, sailing):
    page = site.user("ship", ship="Aurora").get("/due/passage").follow("passage.engine")
    assert "Borealis" not in page.html
    assert figures(page, "machine-unfailed") == ["8,000", "2.7%"]
    valve, pump = table(page, "part-passages")
    assert valve[1:6] == ["0.23", "16%", "4.3%", "18.5", "20,000"]
    assert pump[0].endswith("no-distribution")
    one_part = page.submit("period", hours=1000, part_id=1)
    assert "Valve" in one_part.find("part-unfailed").text
    assert figures(one_part, "part-unfailed") == ["1,000", "80%"]
    assert "data-chart" in one_part.html
    assert page.submit("period", part_id=2).has("no-distribution")
    page.visitor.get("/due/passage/engines/2", 403)


def test_the_pages_say_what_to_enter_or_correct(site, sailing):
    user = site.user()
    assert user.get("/due/passage", ship="Borealis").has("no-length")
    unread = user.get("/due/passage", ship="Borealis", hours=100)
    assert "Borealis" in unread.find("no-recent-hours").text
    assert figures(unread, "unknown-ages") == ["2"]
    assert figures(unread, "undated-jobs") == ["1"]
    assert user.get("/due/passage", ship="Gone").has("ship-retired")
    assert says(user.get("/due/passage/engines/2").text, messages.NO_MEAN_PASSAGE)
    assert user.get("/due/passage/engines/3").has("no-parts")
    too_long = {
        "/due/passage": messages.PASSAGE_LENGTH,
        "/due/passage/engines/1": messages.HORIZON_HOURS,
    }
    for address, refusal in too_long.items():
        assert says(user.get(address, 400, hours="8,000").text, ENTER_HOURS)
        for hours in ("0", "9" * 400):
            assert says(user.get(address, 400, hours=hours).text, refusal)


def test_the_page_opens_before_there_is_anything_to_go_by(site, office):
    user = site.user()
    assert user.get("/due/passage").has("nothing-yet")
    office.load(ships={"mean_passage_h": 100})
    assert user.get("/due/passage", ship="Aurora").has("nothing-yet")
    office.start()
    assert user.get("/due/passage", ship="Aurora").has("no-chance")
