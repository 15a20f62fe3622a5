"""Forms that are sent after Back, or after somebody else has acted."""

import re

from pmsapp.advice.what_if import Mark
from pmsapp.core.batch import TOO_LONG
from pmsapp.logbook.kinds import FAILURES, POSTPONEMENTS, WORK
from pmsapp.logbook.service import AFTER_MACHINE_RETIRED
from pmsapp.web.views.logbook.new_entries import ENTRY, OVERTAKEN, SENT_BEFORE, WITHDRAWN_ENTRY
from tests.office import OVERHAUL, RATES, TODAY, ago
from tests.web.reading import faults, saved, stored, table
from tests.wording import said, says

RUNNING = [ago(300, 0), ago(1, 5900)]
SIGN_OFF, POSTPONE = "/due/sign-off?item=1-1-1.2", "/due/postpone?item=1-1-1"


def start(office, **more):
    office.start(**{"parts": {"quantity": 2}, "jobs": OVERHAUL, "hours": RUNNING} | more)


def conflict(page, reason, kind, text=ENTRY):
    """The entries of this kind that the refusal links to: (author, machine, subject, position)."""
    assert page.status == 409, page.text
    assert says(page.find("faults").text, reason)
    found = []
    for link in page.all("conflicting-entry"):
        for entry in said(link.text, text, kind=kind.entry_title):
            engine, subject, *position, _day = entry["about"].split(", ")
            number = int(re.sub(r"\D", "", position[0])) if position else None
            found.append((entry["author"], engine, subject, number))
    return found


def test_back_and_an_edit_lead_to_the_entry_that_was_made(office, site):
    start(office)
    user = site.user()
    report = user.get("/engines/1/failure")
    saved(report.submit(part="Valve", position=1))
    again = report.submit(part="Valve", position=2)
    assert conflict(again, SENT_BEFORE, FAILURES) == [("office", "Main", "Valve", 1)]
    assert again.follow("conflicting-entry").select("[data-field=position]")[0].text == "1"
    assert stored(office, "failure", "position") == [(1,)]


def test_a_sign_off_sent_again_never_claims_what_does_not_stand(office, site):
    start(office)
    user = site.user()
    form, with_serial = user.get(SIGN_OFF), {"serial-1-1-1": "V-1"}
    saved(form.submit(fields=with_serial))
    unticked = form.submit(fields=with_serial | {"position-1-1-2": None})
    second = "office", "Main", "Overhaul", 2
    place = conflict(unticked, SENT_BEFORE, WORK).index(second)
    saved(user.get(unticked.all("conflicting-entry")[place].get("href")).submit("withdraw"))
    assert conflict(form.submit(fields=with_serial), SENT_BEFORE, WORK, WITHDRAWN_ENTRY) == [second]
    assert [office.due(position=n)["due_h"] for n in (1, 2)] == [11900, 6000]


def test_every_job_that_a_colleague_signed_off_meanwhile_is_named(office, site):
    start(office, jobs=[OVERHAUL, {"job": "Inspect", "interval_h": 6000}])
    both = f"{SIGN_OFF}&item=1-2-1.2"
    late, user = site.user("ship", ship="Aurora").get(both), site.user()
    saved(user.get(both).submit())
    named = {entry[:3] for entry in conflict(late.submit(), OVERTAKEN, WORK)}
    assert named == {("office", "Main", "Overhaul"), ("office", "Main", "Inspect")}
    assert str(TODAY) in user.get(both).find("not-due").text


def test_a_postponement_does_not_silently_follow_another_or_a_sign_off(office, site):
    start(office)
    crew, user = site.user("ship", ship="Aurora"), site.user()
    far = {"reason": "No spare", "until_h-1-1": 7500}
    late = crew.get(POSTPONE)
    saved(user.get(POSTPONE).submit(fields=far | {"until_h-1-1": 6100}))
    assert conflict(late.submit(fields=far), OVERTAKEN, POSTPONEMENTS) == [
        ("office", "Main", "Overhaul", 1)
    ]
    late = crew.get(POSTPONE)
    saved(user.get(SIGN_OFF).submit(date=ago(1)["date"]))
    assert conflict(late.submit(fields=far), OVERTAKEN, WORK) == [
        ("office", "Main", "Overhaul", None)
    ]
    assert stored(office, "postponement", "until_h") == [(6100,)]


def test_the_cap_on_a_delay_follows_a_shorter_interval(office, site):
    start(office)
    user = site.user()
    saved(user.get(POSTPONE).submit(fields={"reason": "No spare", "until_h-1-1": 7500}))
    for interval_h, status in ((4800, "postponed"), (4700, "overdue")):
        saved(user.get("/schedules/1/1/set").submit(interval_h=interval_h, reason="Cracks"))
        due = office.due(position=1)
        assert (due["status"], due["until_h"]) == (status, 1.25 * interval_h)


def test_a_choice_that_has_gone_does_not_become_the_first_one(office, site):
    start(office, parts=[{"quantity": 2}, {"part": "Bearing"}])
    user = site.user()
    report = user.get("/engines/1/failure")
    saved(user.get("/parts/1/edit").submit(part="Exhaust valve"))
    refused = report.submit(part="Valve", position=1)
    assert faults(refused.submit()).keys() == {"part"}
    assert office.rows("failure") == []


def test_hours_typed_for_an_engine_retired_meanwhile_are_kept(office, site):
    start(office, engines=[{}, {"engine": "Generator"}])
    user = site.user()
    form = user.get("/ships/1/hours")
    saved(user.get("/engines/2/edit").submit(retired=ago(1)["date"]))
    assert says(saved(form.submit(fields={"hours-2": 77})).text, AFTER_MACHINE_RETIRED)
    assert stored(office, "reading", "engine_id", "hours")[-1] == (2, 77)


def test_the_what_if_and_the_engines_page_agree_where_an_assembly_renews_the_part(office, site):
    costs = {"part_cost": 100, "stop_hours": 0.9, "shape": 2.5}
    office.start(
        ships=RATES,
        parts=[
            costs | {"part": "Head", "scale_h": 9000},
            costs | {"parent": "Head", "scale_h": 4000},
        ],
        jobs=[
            OVERHAUL | {"interval_h": 12000, "labour_h": 2},
            OVERHAUL | {"part": "Head", "job": "Lift head", "interval_h": 4000, "labour_h": 2},
        ],
        hours=RUNNING,
    )
    (saving,) = [job["yearly_saving"] for job in office.json("optimise") if job["part"] == "Valve"]
    rows = table(site.user().get("/schedules/1/1"), "compared")
    assert [row[4] for row in rows if row[0] == Mark.RECOMMENDED] == [f"{saving:,.0f}"]


def test_search_ignores_letter_case_in_any_alphabet_and_long_names_are_refused(office, site):
    start(office, failures=ago(5, description="Трещина, Ölpumpe"))
    user = site.user()
    for typed in ("трещина", "ölpumpe"):
        assert len(table(user.get("/logbook/failures", q=typed), "failures")) == 1
    endless = " ".join(map(str, range(2000)))
    assert says(faults(user.get("/ships/1/edit").submit(ship=endless))["ship"], TOO_LONG)
