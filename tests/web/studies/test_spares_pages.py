"""The spares page, its order list, and shortfalls in the due list."""

from tests.office import TODAY, ago, filled_once, sqlite_only

pytestmark = sqlite_only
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
    assert "2 parts are short for the next year, with 95% confidence" in page.text
    assert "Order 26 pieces, for 2,600" in page.text
    assert "First needed: Valve on Aurora, now." in page.text
    assert "<b>V1</b>" not in page.html
    page = page.submit(ship="Borealis", amount="1500", unit="hours", confidence="99")
    assert "Order 4 pieces" in page.text
    file = page.follow("Order list, CSV")
    assert file.html.splitlines()[1].startswith(f"Borealis,M,Valve,<b>V1</b>,4,100,400,,{TODAY}")
    assert "order-Borealis-2026-06-01.csv" in file.response.headers["Content-Disposition"]
    assert page.visitor.client.get(page.link("Order list, Excel")).data.startswith(b"PK")
    assert "No forecast: no life law" in page.follow("Never counted").text


def test_a_ships_user_sees_her_own_shortfalls_until_they_are_counted_in(site, stocked):
    crew = site.user("ship", ship="Aurora")
    for address in ("/spares", "/spares/order"):
        assert "Borealis" not in crew.get(address).html
    due = crew.get("/due")
    lack = "short 1 \N{MULTIPLICATION SIGN} Valve, for position 3. The 2 on hand go to the most"
    assert lack in due.text
    assert lack in crew.get("/due/cards", item="1-1-1.2.3").text
    stocked.load(stock={"date": TODAY, "on_hand": 15})
    assert "on hand" not in crew.get("/due").text
    assert "Nothing is short" in crew.get("/spares").text


def test_the_page_says_what_is_missing_and_refuses_bad_values(site, office):
    user = site.user()
    assert "No engine has any part yet" in user.get("/spares").text
    office.start()
    assert "No stock has been counted yet" in user.get("/spares", ship="Aurora").text
    for query in ({"amount": "x"}, {"amount": "0"}, {"unit": "days"}, {"confidence": "100"}):
        for address in ("/spares", "/spares/order"):
            user.get(address, 400, **query)
    user.get("/spares/order", 400, format="pdf")
