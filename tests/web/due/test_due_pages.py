import html
import re

from pmsapp.due import messages
from pmsapp.i18n.words import ranges
from tests.office import OVERHAUL, RATES, ago, at, on, one
from tests.web.reading import table
from tests.wording import says

DASH, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"
# 20 h a day, so an interval of 6,000 h ran out five days ago.
RUNNING = [ago(305, 0), ago(0, 6100)]


def lines(page):
    """Each line's status, ship, engine, job and positions, by the value of its box."""
    boxes = re.findall(r'name="item" value="([^"]*)"\s+aria-label="([^"]*)"', page.html)
    rows = table(page, "due-work")
    return {
        key: f"{row[1]}: {html.unescape(name)}"
        for (key, name), row in zip(boxes, rows, strict=True)
    }


def test_positions_are_shown_as_ranges():
    assert ranges([6, 1, 2, 3, 5, 8]) == f"1{DASH}3, 5{DASH}6, 8"


def test_the_cylinders_of_a_job_share_a_line_for_each_status(office, site):
    office.start(
        parts={"quantity": 6},
        jobs=OVERHAUL,
        hours=[at(0), at(6100)],
        work=[at(3000, position=4), at(4000, position=6)],
    )
    page = site.user("viewer").get("/due?status=all")
    overdue, ok = table(page, "due-work")
    assert overdue[1:5] == ["overdue", "Aurora", "Main", "Overhaul Valve"]
    assert overdue[5:9] == [f"1{DASH}3, 5", "6,000 h", "6,000", f"{MINUS}100"]
    assert overdue[9].endswith(str(at(6000)["date"]))
    assert [ok[1], ok[5], ok[7], ok[8]] == ["ok", "4, 6", "9,000", "2,900"]
    assert "10,000" in page.find("first-and-last").text
    assert says(page.find("no-recent-hours").text, messages.SHIP_NO_HOURS_SINCE, ship="Aurora")


def test_filters_narrow_the_list_and_keep_each_other(office, site):
    office.start(
        ships=[{}, {"ship": "Borealis"}],
        engines=[{}, {"engine": "Aux"}, {"ship": "Borealis"}],
        parts=[{}, {"part": "Pump", "critical": "yes"}],
        jobs=[OVERHAUL, {"job": "Strip", "part": "Pump", "interval_h": 6500}],
        hours=[
            r | place for r in RUNNING for place in ({}, {"engine": "Aux"}, {"ship": "Borealis"})
        ],
    )
    items = office.json("due", "--all")

    def check(page, **where):
        wanted = [i for i in items if where.items() <= i.items()]
        assert wanted
        expected = [f"{i['status']}: {i['ship']}, {i['engine']}, {i['job']}, 1" for i in wanted]
        assert sorted(lines(page).values()) == sorted(expected)
        return page

    page = check(site.user().get("/due"))
    assert page.submit("filters", q="turbo").has("no-match")
    check(page.submit("filters", q="VALVE bore"), ship="Borealis", part="Valve")
    check(page.submit("filters", vital="1"), critical=True)
    (tab,) = page.find("statuses").select("a[href$='status=overdue']")
    page = check(page.visitor.get(tab.get("href")), status="overdue")
    page = check(page.submit("filters", ship="Aurora"), status="overdue", ship="Aurora")
    page = check(page.submit("filters", engine_id=2), status="overdue", engine="Aux")
    # The machine chosen on one ship must not empty the next ship's list.
    check(page.submit("filters", ship="Borealis"), status="overdue", ship="Borealis")


def test_the_list_is_sorted_and_paged_without_losing_a_row(office, site):
    # Many jobs tie on their hours, which is where an unsteady order would lose one.
    intervals = {f"Job-{n:03}": 1000 * (1 + n % 9) for n in range(130)}
    office.start(jobs=[{"job": j, "interval_h": h} for j, h in intervals.items()], hours=RUNNING)
    user = site.user("viewer")

    def jobs(sort):
        first = user.get(f"/due?status=all&sort={sort}")
        rows = table(first, "due-work") + table(first.follow("next-page"), "due-work")
        return [row[4].split()[0] for row in rows]

    assert jobs("-job") == sorted(intervals, reverse=True)
    for sort, descending in (("status", False), ("left", False), ("-date", True)):
        listed = jobs(sort)
        assert sorted(listed) == sorted(intervals)
        assert [intervals[j] for j in listed] == sorted(intervals.values(), reverse=descending)


def test_the_twelve_months_count_each_recurrence_and_its_man_hours(office, site):
    office.start(
        parts={"quantity": 2},
        jobs={"job": "Test", "interval_months": 3, "labour_h": 4},
        work=on("2026-04-15", job="Test"),
    )
    page = site.user("viewer").get("/due/year")
    (row,) = table(page, "workload")
    assert row == ["Aurora", *["0", "1 8 h", "0"] * 4]
    july = page.visitor.get(page.find("workload").select("tbody a")[0].get("href"))
    assert table(july, "month-jobs") == [["2026-07-15", "Main", "Test", "2", "1", "8"]]


def test_each_figure_of_the_dashboard_equals_the_rows_behind_its_link(office, site):
    law = {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000}
    office.start(
        ships=[RATES | {"ship": name} for name in ("Aurora", "Borealis")],
        engines=[{}, {"ship": "Borealis"}],
        parts=[law | {"quantity": 3}, {"part": "Pump", "critical": "yes"}],
        jobs=[
            OVERHAUL | {"labour_h": 2},
            {"job": "Clean", "interval_h": 5000},
            {"job": "Strip", "part": "Pump", "interval_h": 6500},
            {"job": "Paint", "interval_h": 20000},
        ],
        hours=[
            *RUNNING,
            ago(50, 5100),
            ago(400, 0, ship="Borealis"),
            ago(40, 7000, ship="Borealis"),
        ],
        failures=[ago(days, part="Pump", action="repaired") for days in (1, 2, 100)],
    )
    advice = office.json("optimise")
    user = site.user()

    def figures(page):
        shown = {
            tile.get("data-test"): int(tile.select("b")[0].text) for tile in page.select("a.tile")
        }
        for tile, behind in [
            ("overdue-tile", "due-work"),
            ("vital-tile", "due-work"),
            ("failures-tile", "failures"),
            ("advice-tile", "groups"),
        ]:
            assert len(table(page.follow(tile), behind)) == shown[tile], tile
        return list(shown.values())

    page = user.get("/")
    assert figures(page) == [5, 2, 2, 1, 0, 2]
    assert figures(page.submit("filters", ship="Aurora")) == [2, 1, 2, 0, 0, 1]
    assert page.find("ships-without-hours").text == f"Borealis all {ago(40)['date']}"
    saving = sum(
        one(advice, ship=s, job="Overhaul")["yearly_saving"] for s in ("Aurora", "Borealis")
    )
    assert re.findall("[0-9,]+", page.find("possible-saving").text) == [f"{saving:,.0f}"]

    shares = table(page, "overdue-shares")
    assert [row[-3:] for row in shares] == [["25.0", "25.0", "50.0"], ["75.0"] * 3]
    cells = page.find("overdue-shares").select("td a")
    assert len(cells) == 6
    for cell in cells:
        overdue, jobs = map(int, re.findall("[0-9]+", cell.get("title")))
        assert (len(table(user.get(cell.get("href")), "due-work")), jobs) == (overdue, 4)
