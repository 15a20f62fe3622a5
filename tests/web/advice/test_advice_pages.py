import json
import math
import re

import pytest
from scipy.integrate import quad

from pmsapp.advice import messages
from pmsapp.advice.what_if import Mark
from pmsapp.web.views.advice import decisions
from tests.office import OVERHAUL, RATES, at, filled_once, one
from tests.web.reading import faults, saved, stored, table
from tests.wording import says

# Cp = 100 + 2 x 50 = 200 and Cf = 100 + 0.9 x 1000 = 1000.
PART = {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5, "scale_h": 1000}
JOB = OVERHAUL | {"interval_h": 1000, "labour_h": 2}
FLEET = {
    "ships": RATES,
    "parts": [PART, PART | {"part": "Pump", "scale_h": 4200}],
    "jobs": [JOB, JOB | {"job": "Strip", "part": "Pump"}],
    "hours": [at(0), at(100)],
}
DECIDE = "decision"


@filled_once
def advised(office):
    """The advice is 500 h for Overhaul and 2,000 h for Strip; the maker says 1,000 h for both."""
    office.start(**FLEET)
    office.run("optimise")


def in_force(office):
    return [item["due_h"] for item in sorted(office.json("due", "--all"), key=lambda i: i["job"])]


def number(text):
    return float(text.replace(",", "").replace("\N{MINUS SIGN}", "-"))


def test_a_group_is_lengthened_only_with_a_reference(advised, site):
    user = site.user()
    page = user.get("/schedules").follow("Aurora, Main")
    rows = table(page, "group-jobs")
    assert [row[4].split()[0] for row in rows] == ["shorter", "longer"]
    assert [re.findall(r"[\d,]+", " ".join(row[1:3] + row[4:6])) for row in rows] == [
        ["1,000", "1,000", "500", "410", "590", "500"],
        ["1,000", "1,000", "2,000", "1,700", "2,000", "1,000"],
    ]
    assert faults(page.submit(DECIDE)).keys() == {"choice"}
    assert faults(page.submit(DECIDE, choice="lengthen", reference=" ")).keys() == {"reference"}
    assert advised.rows("schedule_change") == []

    page = saved(page.submit(DECIDE, choice="approve"))
    assert stored(advised, "schedule", "in_force_h") == [(500,), (None,)]
    assert table(user.get("/schedules"), "groups") == []
    page = saved(page.submit(DECIDE, choice="lengthen", reference="Letter 7", reason="Agreed"))
    assert in_force(advised) == [500, 2000]
    assert [row[1:] for row in table(page, "interval-history")] == [
        ["Strip", "1,000", "2,000", "approval 1", "office", "Letter 7", "Agreed"],
        ["Overhaul", "1,000", "500", "approval 1", "office", "", ""],
    ]
    assert not page.has(DECIDE)


def test_a_group_that_raises_cost_needs_the_tick_and_a_reason(office, site):
    costlier = PART | {"shape": 1.2, "scale_h": 600, "stop_hours": 0.15}
    office.start(**FLEET | {"parts": costlier, "jobs": JOB})
    office.run("optimise")
    page = site.user().get("/schedules/1")
    assert page.has("raises-cost")
    assert faults(page.submit(DECIDE, choice="approve", reason="Safer")).keys() == {"override"}
    page = page.submit(DECIDE, choice="approve", override="yes")
    assert faults(page).keys() == {"reason"}
    assert office.rows("schedule_change") == office.rows("decision") == []
    saved(page.submit(DECIDE, reason="Safer"))
    assert stored(office, "schedule_change", "after_h", "cause", "reason") == [
        (500, "override", "Safer")
    ]


def test_a_rejection_needs_a_reason_and_holds_while_the_advice_is_the_same(advised, site):
    user = site.user()
    page = user.get("/schedules/1").submit(DECIDE, choice="reject", reason=" ")
    assert faults(page).keys() == {"reason"}
    saved(page.submit(DECIDE, reason="No crew for it"))
    advised.run("optimise")
    assert table(user.get("/schedules"), "groups") == []
    page = user.get("/schedules/1")
    assert "rejected" in page.find("group").select("h2")[0].text
    for mark in ("decided", "decisions"):
        assert all(text in page.find(mark).text for text in ("office", "No crew for it"))
    assert says(advised.refused("approve", "--ship", "Aurora"), messages.HELD_AS_REJECTED)
    assert advised.rows("schedule_change") == []

    advised.load(parts={"scale_h": 600})
    advised.run("optimise")
    assert [row[2] for row in table(user.get("/schedules"), "groups")] == ["waiting"]


def test_a_decision_sent_twice_is_recorded_once(advised, site):
    page = site.user().get("/schedules/1")
    for _ in range(2):
        page.submit(DECIDE, choice="reject", reason="No crew for it")
    assert stored(advised, "decision", "verdict") == [("rejected",)]


def test_a_rejection_is_overturned_only_by_somebody_who_has_seen_it(advised, site):
    first, second = (site.user(name=name).get("/schedules/1") for name in ("first", "second"))
    saved(first.submit(DECIDE, choice="reject", reason="No crew for it"))
    page = second.submit(DECIDE, choice="approve")
    assert (page.status, advised.rows("schedule_change")) == (409, [])
    assert "No crew for it" in page.text
    saved(page.submit(DECIDE, choice="approve"))
    assert stored(advised, "decision", "verdict") == [("rejected",), ("approved",)]


def test_advice_that_has_changed_since_the_page_was_shown_cannot_be_approved(advised, site):
    page = site.user().get("/schedules/1")
    typed = {"choice": "lengthen", "reference": "Letter 7", "reason": "Agreed"}
    advised.load(parts={"scale_h": 600})
    late = page.submit(DECIDE, **typed)
    assert late.status == 409
    assert says(late.text, decisions.ANALYSE_AGAIN)

    assert one(advised.json("optimise"), job="Overhaul")["recommended_h"] == 250
    late = page.submit(DECIDE, **typed)
    assert late.status == 409
    assert says(late.text, messages.CHANGED_SINCE_SHOWN)
    assert "Letter 7" in late.text
    assert advised.rows("schedule_change") == advised.rows("decision") == []


def test_an_interval_set_by_hand_keeps_the_lengthening_rule(advised, site):
    user = site.user()
    opened = user.get("/schedules/1/1").follow("decisions.set_interval")
    assert faults(opened.submit(interval_h=750)).keys() == {"reason"}
    page = opened.submit(interval_h=1500, reason="Clean fuel")
    assert says(faults(page)["interval_h"], messages.LONGER_WITHOUT_REFERENCE, maker_h=1000)
    saved(page.submit(reference="Letter 7"))
    assert stored(advised, "schedule", "in_force_h") == [(1500,), (None,)]
    assert "1500" in faults(opened.submit(interval_h=750, reason="Mine"), 409)["interval_h"]

    saved(user.get(opened.address).submit(interval_h=1000, reason="Dirty fuel"))
    history = table(user.get("/schedules/1"), "interval-history")
    assert [row[2:] for row in history] == [
        ["1,500", "maker", "manual", "office", "", "Dirty fuel"],
        ["1,000", "1,500", "manual", "office", "Letter 7", "Clean fuel"],
    ]


def test_no_reference_lengthens_a_critical_job_by_hand(office, site):
    office.start(parts={"critical": "yes"}, jobs=JOB, hours=at(0))
    page = site.user().get("/schedules/1/1/set").submit(interval_h=1500, reference="L", reason="R")
    assert says(faults(page)["interval_h"], messages.LONGER_BUT_CRITICAL, interval_h=1500)
    # Shortening needs no analysis and no reference.
    saved(page.submit(interval_h="750,5", reference=""))
    assert in_force(office) == [750.5]


def test_what_if_gives_the_published_optima_and_stores_nothing(office, site):
    office.start(
        **FLEET
        | {
            "parts": [PART | {"shape": 1.2, "scale_h": 1289}, PART | {"part": "Pump"}],
            "jobs": [JOB | {"interval_h": 2000}, JOB | {"job": "Strip", "part": "Pump"}],
        }
    )
    office.run("optimise")
    user = site.user("viewer")
    before = office.contents()

    def compared(job_id, **typed):
        page = user.get(f"/schedules/1/{job_id}").submit("what-if", **typed)
        rows = table(page, "compared")
        return {row[0]: list(map(number, row[1:5])) for row in rows}

    # Laletin's exhaust valve: interval, long-run cost, failure-free criterion, saving.
    valve = compared(1, planned_cost="264,2660", failure_cost="346.0190", interval_h=500)
    assert valve[Mark.BEST_FAILURE_FREE][::2] == [1002, 641.6]
    assert valve[Mark.TYPED][2] == pytest.approx(790, rel=0.005)
    assert valve[Mark.MAKERS][2] == pytest.approx(901, rel=0.005)

    def long_run(interval_h):
        def sound(age_h):
            return math.exp(-((age_h / 1000) ** 2.5))

        return 1000 * (500 - 400 * sound(interval_h)) / quad(sound, 0, interval_h)[0]

    pump = compared(2, planned_cost=100, failure_cost=500)
    assert pump[Mark.BEST_LONG_RUN][:2] == [493, 346.2]
    saving = (long_run(1000) - long_run(493.047)) * 20 * 365.25 / 1000
    assert pump[Mark.BEST_LONG_RUN][3] == pytest.approx(saving, abs=1)

    refused = user.get("/schedules/1/1").submit("what-if", planned_cost=0, interval_h="12,000")
    assert faults(refused).keys() == {"planned_cost", "interval_h"}
    assert office.contents() == before


def test_each_mark_on_the_cost_chart_has_the_role_by_which_it_is_drawn(advised, site):
    page = site.user().get("/schedules/1/1").submit("what-if", interval_h=750)
    series = json.loads(page.select("canvas")[0].get("data-chart"))["series"]
    marks = {each["role"]: each["x"] for each in series if each["style"] == "mark"}
    assert marks.pop("long_run") == [pytest.approx(493, abs=1)]
    assert len(marks.pop(None)) == 1
    hours = {"maker": 1000, "current": 1000, "in_group": 500, "typed": 750}
    assert marks == {role: [each] * 2 for role, each in hours.items()}
