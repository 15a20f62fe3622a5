"""The spares page, its order list, and shortfalls in the due list."""

from pmsapp.stock import messages
from tests.office import TODAY, ago, filled_once
from tests.web.reading import table
from tests.web.studies.reading import figures
from tests.wording import says

SHIPS = [{"ship": "Aurora"}, {"ship": "Borealis"}]


@filled_once
def stocked(office):
    """Three valves are overdue on each ship, and are renewed every 1,500 h at 20 h a day."""
    office.start(
        ships=SHIPS,
        engines=SHIPS,
        parts=[{"quantity": 3, "part_cost": 100, "code": "<b>V1</b>"}, {"part": "Pump"}],
        jobs={"interval_h": 1500, "renews": "yes"},
        hours=[reading | ship for reading in (ago(100, 0), ago(0, 2000)) for ship in SHIPS],
        stock=[{"date": TODAY, "on_hand": 2} | ship for ship in SHIPS],
    )


def test_the_page_says_what_to_order_and_exports_it(site, stocked):
    page = site.user().get("/spares")
    assert figures(page, "parts-short") == ["2"]
    assert says(page.find("cover").text, messages.FOR_YEARS, count=1, percent=95)
    assert figures(page, "to-order") == ["26", "2,600"]
    assert "Valve (Aurora)" in page.find("needed-now").text
    assert "<b>V1</b>" not in page.html
    page = page.submit(ship="Borealis", amount="1500", unit="hours", confidence="99")
    assert figures(page, "to-order") == ["4", "400"]
    workbook, as_csv = (link.get("href") for link in page.all("spares.order"))
    file = page.visitor.get(as_csv)
    assert file.html.splitlines()[1].startswith(f"Borealis,M,Valve,<b>V1</b>,4,100,400,,{TODAY}")
    assert "order-Borealis-2026-06-01.csv" in file.response.headers["Content-Disposition"]
    assert page.visitor.client.get(workbook).data.startswith(b"PK")
    uncounted = page.visitor.get(page.find("spares-tabs").select("a")[1].get("href"))
    ((pump, *_),) = table(uncounted, "spares")
    assert says(pump, messages.NO_DISTRIBUTION)


def test_a_ships_user_sees_her_own_shortfalls_until_they_are_counted_in(site, stocked):
    crew = site.user("ship", ship="Aurora")
    for address in ("/spares", "/spares/order"):
        assert "Borealis" not in crew.get(address).html
    for page in (crew.get("/due"), crew.get("/due/cards", item="1-1-1.2.3")):
        assert page.find("spares-lacking").text.startswith("short 1 \N{MULTIPLICATION SIGN} Valve")
        assert figures(page, "spares-lacking") == ["1", "3"]
        assert figures(page, "spares-on-hand") == ["2"]
    stocked.load(stock={"date": TODAY, "on_hand": 15})
    assert not crew.get("/due").has("spares-lacking")
    assert crew.get("/spares").has("nothing-known-short")


def test_the_page_says_what_is_missing_and_refuses_bad_values(site, office):
    user = site.user()
    assert user.get("/spares").has("nothing-yet")
    office.start()
    assert user.get("/spares", ship="Aurora").has("nothing-counted")
    for query in ({"amount": "x"}, {"amount": "0"}, {"unit": "days"}, {"confidence": "100"}):
        for address in ("/spares", "/spares/order"):
            user.get(address, 400, **query)
    user.get("/spares/order", 400, format="pdf")
