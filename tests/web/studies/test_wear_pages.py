from pmsapp.wear import messages
from tests.office import at
from tests.wear.test_wear import MEASURED, reported_law, start
from tests.web.reading import faults, table
from tests.web.studies.reading import figures
from tests.wording import says


def test_the_pages_give_the_advice_and_keep_each_worn_position_apart(office, site):
    worn = [at(15000, position=3, value=4.1), at(15000, position=2, value=4.2)]
    start(office, work=[at(h, job="Gauge") for h in (10000, 15000)], measurements=MEASURED + worn)
    user, allowed = site.user(), reported_law(office)["allowed_wear"]
    due = user.get("/due").text
    assert all(says(due, messages.PAST_LIMIT, wear=f"{mm} mm") for mm in (4.1, 4.2))
    listed = user.get("/wear")
    assert figures(listed, "worn-count") == ["2"]
    part = listed.follow("Valve")
    assert f"{allowed:g} mm" in part.find("allowed-wear").text
    assert figures(part, "allowed-wear")[0] == f"{allowed:g}"
    sound = user.get(part.all("wear-component")[-1].get("href"))
    assert (sound.has("wear-left"), sound.has("wear-call")) == (True, False)
    assert [row[1::3] for row in table(sound, "wear-measurements")] == [
        ["1 mm", "fitted"],
        ["0.5 mm", "fitted"],
    ]
    assert says(part.follow("wear-component").find("wear-call").text, messages.PAST_LIMIT)
    study = part.follow("wear.study")
    assert study.has("best-margin")
    assert study.submit("wear-study", downtime=0, variant="constant").has("no-margin")
    for bad in ({"exponent": "x"}, {"inspections": 0}, {"variant": "5"}):
        assert faults(user.open("/wear/study", query_string=bad)).keys() == bad.keys()
    too_wide = faults(user.open("/wear/study?exponent=0.2"))
    assert says(too_wide["rate_cv"], messages.SPREAD_TOO_WIDE)
    office.load(ships={"ship": "Borealis"}, engines={"ship": "Borealis"})
    crew = site.user("ship", ship="Borealis")
    for address in ("/wear", "/wear/1", "/wear/components/4"):
        assert "Aurora" not in crew.get(address).html
    crew.get("/wear/components/1", status=403)


def test_without_measurements_the_pages_say_what_to_enter(office, site):
    user = site.user()
    assert user.get("/wear").has("wear-not-tracked")
    office.start()
    assert office.json("report", "wear") == office.json("report", "wear-forecasts") == []
    for address in ("/wear/1", "/wear/components/1"):
        assert user.get(address).has("wear-not-tracked")
    office.load(parts={"wear_limit": 2})
    assert says(user.get("/wear/1").find("wear-note").text, messages.NOT_MEASURED)
    assert says(user.get("/wear/components/1").find("wear-cautions").text, messages.NO_LAW)
