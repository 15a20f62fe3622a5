"""What the overviews must not leave out, and approving from the list."""

import re
from datetime import timedelta

from pmsapp.cache import studies
from pmsapp.web.views import dashboard
from pmsapp.web.views.advice.decisions import APPROVED, NOTHING_APPROVED
from tests.office import OVERHAUL, RATES, ago
from tests.web.reading import saved, stored, table
from tests.wording import says

RUNNING = [ago(300, 0), ago(1, 900)]
ADVISED = {
    "ships": RATES,
    "parts": {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000},
    "jobs": OVERHAUL | {"interval_h": 1000, "labour_h": 2},
}


def test_the_dashboard_names_one_machine_without_hours_and_counts_no_outdated_saving(office, site):
    office.start(**ADVISED, engines=[{}, {"engine": "Standby"}], hours=RUNNING)
    office.run("optimise")
    user = site.user()
    before = user.get("/")
    assert before.find("ships-without-hours").text == "Aurora Standby never"
    assert before.has("possible-saving")
    office.load(parts={"critical": "yes"})
    after = user.get("/")
    assert after.find("waiting-advice").text.endswith("outdated")
    assert not after.has("possible-saving")


def test_the_dashboard_of_a_large_fleet_lists_the_worst_ships_and_offers_the_rest(
    office, site, monkeypatch
):
    monkeypatch.setattr(dashboard, "_MOST_SHIPS", 2)
    hours = {"Aurora": 900, "Borealis": 5000, "Corona": 5000}
    ships = [{"ship": name} for name in hours]
    office.start(
        ships=ships,
        engines=ships,
        jobs=OVERHAUL | {"interval_h": 1000},
        hours=[s | r for s in ships for r in (ago(300, 0), ago(1, hours[s["ship"]]))],
    )
    some = site.user().get("/")
    every = some.follow("show-all-ships")
    assert re.findall("[0-9]+", some.find("some-ships").text) == ["2", "3"]
    assert not every.has("show-all-ships")
    graded = [[row[0] for row in table(page, "overdue-shares")] for page in (some, every)]
    assert graded == [["Borealis", "Corona"], list(hours)]


def test_work_through_another_job_and_parts_found_failed_are_where_one_looks_for_them(office, site):
    office.start(
        parts=[{}, {"part": "Liner"}],
        jobs=[
            OVERHAUL | {"includes": "Gauge"},
            {"part": "Liner", "job": "Gauge", "interval_h": 6000},
        ],
        hours=RUNNING,
        work=ago(5, position=1, found_failed="yes", note="Seat cracked"),
    )
    user = site.user("viewer")
    page = user.get("/components/2")
    assert len(table(page, "work")) == 1
    assert page.find("done-here").text.endswith("Gauge")
    for address in ("/", "/logbook/failures"):
        (link,) = user.get(address).select("a[data-test=found-failed], [data-test=found-failed] a")
        assert len(table(user.get(link.get("href")), "work")) == 1
    assert len(table(user.get("/search", q="seat cracked"), "work")) == 1


def test_ticked_interval_groups_are_approved_together_or_not_at_all(office, site):
    names = "Generator 1", "Generator 2", "Main"
    office.start(
        **ADVISED,
        engines=[{"engine": name} for name in names],
        hours=[reading | {"engine": name} for name in names for reading in RUNNING],
    )
    office.run("optimise")
    user = site.user()

    def approve(page):
        tokens = re.findall('name="token" value="(.*?)"', page.html)
        return page.submit("approve-ticked", token=tokens)

    everything = user.get("/schedules")
    assert says(saved(approve(user.get("/schedules", q="generator"))).text, APPROVED, count=2)
    assert says(approve(everything).text, NOTHING_APPROVED)
    assert stored(office, "schedule", "in_force_h") == [(500,), (500,), (None,)]


def test_a_large_fleets_studies_may_lag_behind_its_entries_and_then_say_so(
    office, site, monkeypatch
):
    def seen(page):
        lives = table(page, "lives")
        return sum("failed" in row for row in lives), page.has("figures-behind")

    def after(**change):
        office.load(**change)
        return user.get("/reliability/1")

    office.start(**ADVISED, hours=RUNNING)
    user = site.user()
    assert seen(user.get("/reliability/1")) == (0, False)
    assert seen(after(failures=ago(200, position=1))) == (1, False)
    monkeypatch.setattr(studies, "_MANY_COMPONENTS", 1)
    user.get("/reliability/1")
    behind = after(failures=ago(150, position=1))
    assert seen(behind) == (1, True)
    assert not user.get("/due").has("figures-behind")
    assert seen(behind.follow("refresh-figures")) == (2, False)
    assert seen(after(failures=ago(100, position=1))) == (2, True)
    assert seen(after(parts={"part_cost": 5})) == (3, False)
    monkeypatch.setattr(studies, "_KEPT_FOR", timedelta(0))
    assert seen(after(failures=ago(50, position=1))) == (4, False)
