from datetime import timedelta

from pmsapp.logbook import messages, service
from pmsapp.logbook.failure_modes import MODE_LABELS
from pmsapp.web.views.admin import trail
from pmsapp.web.views.logbook import entries, new_entries, reports
from tests.office import OVERHAUL, TODAY, ago
from tests.web.logbook.pages import facts, listed
from tests.web.reading import faults, saved, stored, table
from tests.wording import says

RUNNING = [ago(300, 0), ago(10, 5800)]
REPORT = {"part": "Valve", "position": 2, "date": ago(12)["date"], "hours": 5760}
ARROW = "\N{RIGHTWARDS ARROW}"


def entry(user, name, day):
    return user.get(f"/logbook/{name}").follow(str(ago(day)["date"]))


def to_review(user):
    return [row[0] for row in listed(user.get("/logbook/failures", state="open"))]


def test_all_of_a_ships_hours_are_saved_together_or_not_at_all(office, site):
    names = "Main", "Generator 1", "Generator 2"
    office.start(
        engines=[{"engine": name} for name in names],
        hours=[ago(10, 30000, engine=name) for name in names],
    )
    page = site.user("ship", ship="Aurora").get("/logbook/hours/new")
    assert says(page.submit().text, reports.NO_HOURS)
    page = page.submit(fields={"hours-1": "30010,4", "cold_starts-1": 3, "hours-2": 301464})
    marked = faults(page)
    assert marked.keys() == {"hours-2"}
    assert "30,000" in marked["hours-2"]
    assert len(office.rows("reading")) == 3

    for _ in range(2):
        saved(page.submit(fields={"hours-2": 30146}))
    columns = "engine_id", "date", "hours", "cold_starts", "author", "channel"
    assert stored(office, "reading", *columns)[3:] == [
        (1, TODAY, 30010.4, 3, "ship", "form"),
        (2, TODAY, 30146, None, "ship", "form"),
    ]


def test_typing_a_days_reading_again_is_no_silent_way_to_correct_it(office, site):
    office.start(hours=[ago(10, 5800), ago(0, 5910)])
    user = site.user()
    lower = user.get("/ships/1/hours").submit(fields={"hours-1": 5901})
    assert says(faults(lower)["hours-1"], messages.DAY_HAS_HIGHER_READING, hours=5910)
    higher = saved(user.get("/ships/1/hours").submit(fields={"hours-1": 5915}))
    assert says(higher.text, messages.POSSIBLE_DUPLICATE)


def test_a_new_meter_carries_on_from_where_the_old_one_ended(office, site):
    office.start(jobs=OVERHAUL | {"interval_h": 20000}, hours=[ago(900, 0), ago(10, 17950)])
    page = site.user().get("/ships/1/hours").submit(fields={"hours-1": 120})
    assert faults(page).keys() == {"hours-1"}
    page = page.submit(fields={"replaced_meter_h-1": 18000}, date=TODAY + timedelta(days=2))
    assert says(faults(page)["date"], service.IN_FUTURE, date=TODAY + timedelta(days=2))
    saved(page.submit(date=TODAY))
    assert office.due()["remaining_h"] == 20000 - 18120


def test_a_failure_report_sent_again_never_overwrites_the_first(office, site):
    office.start(parts={"quantity": 2})
    page = site.user("ship", ship="Aurora").get("/logbook/failures/new").follow("Main")
    said = REPORT | {"mode": "Overheating", "cause": "Deposits", "stop_hours": "2,5"}
    for _ in range(2):
        saved(page.submit(**said))
    columns = "position", "mode", "cause", "stop_hours", "at_sea", "revision"
    first = 2, "Overheating", "Deposits", 2.5, True, 0
    assert stored(office, "failure", *columns) == [first]

    # As after Back in the browser, to report the next cylinder on the same form.
    again = page.submit(**said | {"position": 1, "at_sea": None})
    assert again.status == 409
    assert says(again.text, new_entries.SENT_BEFORE)
    assert says(again.find("conflicting-entry").text, new_entries.ENTRY, author="ship")
    assert stored(office, "failure", *columns) == [first]
    saved(again.submit())
    assert stored(office, "failure", *columns) == [first, (1, *first[1:4], False, 0)]


def test_a_report_needs_a_real_position_and_warns_if_it_has_none(office, site):
    office.start(parts={"quantity": 2}, jobs=OVERHAUL, hours=RUNNING)
    page = site.user().get("/engines/1/failure").submit(**REPORT | {"position": 3}, cause="Unknown")
    assert faults(page).keys() == {"position"}
    page = saved(page.submit(position=""))
    assert says(page.text, reports.NO_POSITION)
    assert stored(office, "failure", "position", "cause") == [(None, "Unknown")]
    saved(page.follow("logbook.correct").submit(position=2))
    due_h = {item["position"]: item["due_h"] for item in office.json("due", "--all")}
    assert due_h == {1: 6000, 2: 5760 + 6000}


def test_a_report_is_closed_by_the_office_and_opened_again_by_hand_or_by_a_correction(office, site):
    office.start(failures=ago(12, 5760))
    user, crew = site.user(), site.user("ship", ship="Aurora")
    page = entry(user, "failures", 12)
    saved(page.submit("close-report", note="Seen"))
    assert page.submit("close-report").status == 409
    assert to_review(user) == []
    saved(user.get(page.address).submit("reopen-report"))
    assert len(to_review(user)) == 1
    saved(user.get(page.address).submit("close-report"))
    assert stored(office, "failure_review", "closed", "note", "author") == [
        (True, "Seen", "office"),
        (False, None, "office"),
        (True, None, "office"),
    ]

    saved(crew.get(page.address).follow("logbook.correct").submit(stop_hours=8))
    assert len(to_review(user)) == 1
    # The page from before the correction cannot close what its reader has not seen.
    late = page.submit("close-report", note="Nothing new")
    assert (late.status, len(office.rows("failure_review"))) == (409, 3)
    assert says(late.text, entries.CORRECTED_MEANWHILE, author="ship")
    assert late.form("close-report").values["note"] == "Nothing new"


def test_imported_failures_need_a_review_only_if_they_are_recent(office, site):
    office.start(hours=RUNNING, failures=[ago(days) for days in (200, 31, 30, 12)])
    assert to_review(site.user()) == [str(ago(days)["date"]) for days in (12, 30)]
    assert office.fit()["failures"] == 4


def test_an_imported_correction_does_not_close_a_report_that_nobody_has_reviewed(office, site):
    office.start(failures=ago(12, 5760, stop_hours=1))
    office.today += timedelta(days=30)
    user = site.user()
    assert len(to_review(user)) == 1
    office.load(failures=ago(12, 5760, stop_hours=48))
    assert stored(office, "failure", "revision", "stop_hours") == [(0, 1), (1, 48)]
    assert len(to_review(user)) == 1


def test_a_correction_and_a_withdrawal_move_the_due_point_and_keep_the_original(office, site):
    office.start(jobs=OVERHAUL, hours=RUNNING, work=ago(100, 4000, note="Seat ground"))
    user = site.user()
    page = entry(user, "work", 100)
    page = saved(page.follow("logbook.correct").submit(hours=4010))
    assert office.due()["due_h"] == 4010 + 6000
    page = saved(page.follow("logbook.correct").submit(hours=4000))
    page = saved(page.submit("withdraw"))
    assert office.due()["due_h"] == 6000
    assert stored(office, "work", "revision", "hours", "note", "withdrawn") == [
        (0, 4000, "Seat ground", False),
        (1, 4010, "Seat ground", False),
        (2, 4000, "Seat ground", False),
        (3, 4000, "Seat ground", True),
    ]
    assert page.has("is-withdrawn")
    withdrawn, back, forth, added = listed(page)
    assert says(withdrawn[2], trail.WITHDRAWN)
    assert withdrawn[3] == ""
    assert says(back[2], trail.CORRECTED)
    assert back[3].endswith(f" 4,010 {ARROW} 4,000")
    assert says(forth[2], trail.CORRECTED)
    assert forth[3].endswith(f" 4,000 {ARROW} 4,010")
    assert says(added[2], trail.ADDED)
    assert " 4,000" in added[3]
    work = user.get("/logbook/work")
    assert len(listed(work)) == len(work.select("tr.withdrawn")) == 1


def test_a_form_sent_again_does_not_bring_back_its_withdrawn_entry(office, site):
    office.start(parts={"quantity": 2})
    form = site.user().get("/engines/1/failure")
    saved(saved(form.submit(**REPORT)).submit("withdraw"))
    again = form.submit(**REPORT)
    assert again.status == 409
    assert says(again.find("conflicting-entry").text, new_entries.WITHDRAWN_ENTRY)
    assert stored(office, "failure", "withdrawn") == [(False,), (True,)]


def test_the_failures_lead_to_the_parts_that_were_found_failed(office, site):
    found = ago(20, position=1, found_failed="yes")
    office.start(jobs=OVERHAUL, hours=RUNNING, work=[ago(100, position=1), found])
    user = site.user("viewer")
    (link,) = user.get("/logbook/failures").find("found-failed").select("a")
    work = user.get(link.get("href"))
    assert [row[0] for row in listed(work)] == [str(found["date"])]
    assert len(listed(work.submit("filters", found=None))) == 2


def test_a_corrected_reading_obeys_the_hours_rules_and_moves_what_is_left(office, site):
    office.start(jobs=OVERHAUL, hours=[*RUNNING, ago(5, 5900)])
    page = entry(site.user(), "hours", 5).follow("logbook.correct").submit(hours=5700)
    assert "5,800" in faults(page)["hours"]
    saved(page.submit(hours="5850,5"))
    assert office.due()["remaining_h"] == 149.5


def test_the_list_words_a_known_failure_mode_and_shows_any_other_as_written(office, site):
    office.start(failures=[ago(100, 4000, mode="Overheating"), ago(50, 5000, mode="Gremlins")])
    shown = site.user().get("/logbook/failures").text
    assert str(MODE_LABELS["Overheating"]) in shown
    assert "Gremlins" in shown


def test_a_correction_that_changes_nothing_stores_nothing(office, site):
    said = {"mode": "Gremlins", "description": "One\nTwo", "stop_hours": 1.125, "at_sea": "no"}
    office.start(failures=ago(100, 4000.4, **said))
    page = saved(entry(site.user(), "failures", 100).follow("logbook.correct").submit())
    assert says(page.text, entries.UNCHANGED)
    assert facts(page)["mode"] == "Gremlins"
    assert len(office.rows("failure")) == 1


def test_importing_the_old_files_again_undoes_no_correction_or_withdrawal(office, site):
    log = {
        "hours": RUNNING,
        "failures": [ago(100, 4000, position=1), ago(50, 5000, position=1)],
        "work": ago(200, 2000),
    }
    office.start(parts={"quantity": 2}, jobs=OVERHAUL, **log)
    user = site.user()
    saved(entry(user, "hours", 10).follow("logbook.correct").submit(hours=5790))
    # A row without an id is known by its date and position, and these change both.
    saved(entry(user, "work", 200).follow("logbook.correct").submit(date=ago(199)["date"]))
    saved(entry(user, "failures", 100).follow("logbook.correct").submit(position=2))
    saved(entry(user, "failures", 50).submit("withdraw"))
    before = office.contents()
    office.load(**log)
    assert office.contents() == before
    left_h = {item["position"]: item["remaining_h"] for item in office.json("due", "--all")}
    assert left_h == {1: 8000 - 5790, 2: 10000 - 5790}


def test_two_corrections_of_one_entry_conflict_and_neither_is_lost(office, site):
    office.start(failures=ago(12, 5760))
    first, second = (entry(site.user(name=name), "failures", 12) for name in ("first", "second"))
    form = second.follow("logbook.correct")
    first = saved(first.follow("logbook.correct").submit(stop_hours=3))
    assert second.submit("withdraw").status == 409
    form = form.submit(cause="Deposits")
    assert faults(form, 409).keys() == {"stop_hours"}
    second = saved(form.submit())
    columns = "author", "stop_hours", "cause", "withdrawn"
    revisions = [("first", 3, None, False), ("second", 3, "Deposits", False)]
    assert stored(office, "failure", *columns)[1:] == revisions

    form = first.follow("logbook.correct")
    saved(second.submit("withdraw"))
    assert says(form.submit(stop_hours=4).text, entries.IS_WITHDRAWN)
    assert stored(office, "failure", *columns)[3:] == [("second", 3, "Deposits", True)]


def test_the_logbook_is_paged_without_losing_an_entry(office, site):
    office.start(
        engines=[{}, {"engine": "Aux"}],
        hours=[ago(n, 1000 - n, engine=engine) for n in range(35) for engine in ("Main", "Aux")],
    )
    first = site.user("viewer").get("/logbook/hours", ship="Aurora")
    rows = table(first, "hours") + table(first.follow("next-page"), "hours")
    assert sorted((row[0], row[1]) for row in rows) == sorted(
        (str(ago(n)["date"]), engine) for n in range(35) for engine in ("Main", "Aux")
    )
    assert len(table(first.submit("filters", engine_id=2), "hours")) == 35
