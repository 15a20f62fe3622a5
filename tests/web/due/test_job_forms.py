"""Signing off ticked jobs, postponing them, and printing their cards."""

from datetime import date, timedelta

from pmsapp.due import messages
from pmsapp.web.views.due import job_forms, selection
from pmsapp.web.views.logbook import new_entries
from tests.office import OVERHAUL, TODAY, ago, on
from tests.web.reading import faults, saved, stored, table
from tests.wording import says

# 20 h a day, so an interval of 6,000 h ran out five days ago.
RUNNING = [ago(305, 0), ago(0, 6100)]
YEARLY = {"job": "Survey", "interval_months": 12}
SIGN_OFF, POSTPONE, CARDS = "/due/sign-off", "/due/postpone", "/due/cards"


def tick(user, address, *words):
    """Tick the lines with any of these words (none: all), and press a button under the list."""
    page = user.get("/due?status=all")
    (form,) = [form for form in page.select("main form") if form.select("[name=item]")]
    offered = [form.get("action"), *(each.get("formaction") for each in form.select("button"))]
    assert address in offered
    items = [
        box.get("value")
        for box in form.select("[name=item]")
        if any(word in box.get("aria-label") for word in words or [""])
    ]
    return user.get(address, item=items, back=form.select("[name=back]")[0].get("value"))


def due(office, *columns):
    items = office.json("due", "--all")
    items.sort(key=lambda item: (item["ship"], item["engine"], item["job"], item["position"]))
    return [tuple(item[column] for column in columns) for item in items]


def test_a_sign_off_sent_twice_advances_the_job_once(office, site):
    office.start(
        parts={"quantity": 3},
        jobs=[OVERHAUL, YEARLY | {"fixed_date": "yes"}],
        hours=RUNNING,
        work=on("2025-06-20", job="Survey"),
    )
    page = tick(site.user("ship", ship="Aurora"), SIGN_OFF)
    typed = {"date": ago(2)["date"], "hours-1": "6060,5", "note-1-1": "Worn", "labour_h-1-1": 9}
    assert saved(page.submit(fields=typed)).address == "/due?status=all"
    before = office.contents()
    saved(page.submit(fields=typed))
    assert page.submit(fields=typed | {"hours-1": 6070}).status == 409
    assert office.contents() == before

    columns = "job_id", "position", "hours", "note", "labour_h", "author"
    assert stored(office, "work", *columns)[1:] == [
        (1, None, 6060.5, "Worn", 9, "ship"),
        (2, None, 6060.5, None, None, "ship"),
    ]
    points = [(12060.5, None)] * 3 + [(None, "2027-06-20")] * 3
    assert due(office, "due_h", "calendar_date") == points


def test_each_machine_of_a_sign_off_has_its_own_meter_and_one_bad_meter_saves_none(office, site):
    office.start(
        engines=[{}, {"engine": "Aux"}],
        jobs=OVERHAUL,
        hours=[*RUNNING, ago(305, 0, engine="Aux"), ago(0, 900, engine="Aux")],
    )
    page = tick(site.user(), SIGN_OFF).submit(fields={"hours-1": 6100, "hours-2": 9000})
    assert faults(page).keys() == {"hours-2"}
    assert office.rows("work") == []
    saved(page.submit(fields={"hours-2": 900}))
    assert due(office, "engine", "due_h") == [("Aux", 6900), ("Main", 12100)]


def test_some_positions_are_signed_off_with_their_findings_and_share_the_man_hours(office, site):
    office.start(parts={"quantity": 4}, jobs=OVERHAUL, hours=RUNNING)
    findings = {"found_failed-1-1-2": "yes", "serial-1-1-2": "V-9", "fitted_age_h-1-1-2": 5000}
    unticked = {"position-1-1-2": None, "position-1-1-3": None, "position-1-1-4": None}
    page = tick(site.user(), SIGN_OFF).submit(
        fields=findings | unticked | {"hours-1": 6100, "labour_h-1-1": "4,5"}
    )
    assert says(faults(page)["position-1-1"], job_forms.FINDINGS_NOT_TICKED, position=2)
    saved(page.submit(fields={"position-1-1-2": "yes"}))
    assert stored(office, "work", "position", "labour_h", "found_failed", "serial") == [
        (1, 2.25, False, None),
        (2, 2.25, True, "V-9"),
    ]
    assert due(office, "due_h") == [(12100,), (7100,), (6000,), (6000,)]
    assert office.fit()["failures"] == 1


def test_a_position_that_is_not_due_is_not_signed_off_unseen(office, site):
    office.start(
        parts={"quantity": 3}, jobs=OVERHAUL, hours=RUNNING, work=ago(55, 5000, position=2)
    )
    page = tick(site.user(), SIGN_OFF)
    nothing = page.submit(fields={"position-1-1-1": None, "position-1-1-3": None})
    assert (nothing.status, len(office.rows("work"))) == (422, 1)
    saved(page.submit(fields={"hours-1": 6100}))
    assert stored(office, "work", "position", "hours") == [(2, 5000), (1, 6100), (3, 6100)]


def test_a_second_persons_sign_off_from_an_older_page_is_a_conflict(office, site):
    office.start(parts={"quantity": 2}, jobs=OVERHAUL, hours=RUNNING)
    first, second = (tick(site.user(name=name), SIGN_OFF) for name in ("first", "second"))
    saved(first.submit(fields={"position-1-1-2": None}))
    page = second.submit(fields={"note-1-1": "Mine"})
    assert page.status == 409
    assert says(page.text, new_entries.OVERTAKEN)
    other = page.find("conflicting-entry").text
    assert says(other, new_entries.ENTRY, author="first")
    assert "Main, Overhaul" in other
    assert page.form().values["note-1-1"] == "Mine"
    saved(second.submit(fields={"position-1-1-1": None}))
    assert stored(office, "work", "position", "author") == [(1, "first"), (2, "second")]


def test_postponements_keep_the_due_point_and_share_one_cap(office, site):
    office.start(jobs=OVERHAUL, hours=RUNNING)
    user = site.user("ship", ship="Aurora")
    page = tick(user, POSTPONE)
    assert [each.text for each in page.find("may-wait").select("b")] == ["7,500 h"]
    for _ in range(2):
        saved(page.submit(fields={"reason": "No spares", "until_h-1-1": 7000}))
    assert stored(office, "postponement", "until_h", "reason") == [(7000, "No spares")]

    # A quarter of the interval from the due point, not from the first postponement.
    page = tick(user, POSTPONE).submit(fields={"reason": "Still none", "until_h-1-1": "7500,1"})
    assert says(faults(page)["until_h-1-1"], messages.BEYOND_LATEST_HOURS, latest_h=7500)
    saved(page.submit(fields={"until_h-1-1": 7500}))
    assert due(office, "status", "due_h", "until_h") == [("postponed", 6000, 7500)]


def test_a_calendar_job_waits_a_quarter_of_its_interval_and_at_most_ninety_days(office, site):
    office.start(
        jobs=[YEARLY | {"interval_months": 60}, {"job": "Test", "interval_months": 4}],
        work=[on("2021-05-20", job="Survey"), on("2026-01-20", job="Test")],
    )
    due_on = date(2026, 5, 20)
    last = {"until_date-1-1": due_on + timedelta(90), "until_date-1-2": due_on + timedelta(30)}
    beyond = {field: day + timedelta(1) for field, day in last.items()}
    page = tick(site.user(), POSTPONE).submit(fields=beyond, reason="Dry dock")
    assert faults(page).keys() == last.keys()
    for field, day in last.items():
        assert says(faults(page)[field], messages.BEYOND_LATEST_DATE, latest_date=day)
    saved(page.submit(fields=last))
    assert due(office, "status", "due_date", "until_date") == [
        ("postponed", str(due_on), str(day)) for day in last.values()
    ]


def test_a_date_alone_cannot_outrun_the_cap_on_hours(office, site):
    office.start(jobs=OVERHAUL, hours=RUNNING)
    page = tick(site.user(), POSTPONE)
    assert faults(page.submit(fields={"until_date-1-1": "2028-01-01"})).keys() == {"reason"}
    assert "until_date-1-1" in faults(page.submit(reason="Dry dock"))
    saved(page.submit(fields={"until_date-1-1": "2028-01-01"}, reason="Dry dock"))
    assert office.due()["status"] == "postponed"
    office.today += timedelta(days=71)
    office.load(hours=on(office.today, 7501))
    assert office.due()["status"] == "overdue"


def test_only_the_office_postpones_critical_and_class_jobs(office, site):
    office.start(
        parts=[{}, {"part": "Pump", "critical": "yes"}],
        jobs=[OVERHAUL | {"class_item": "yes"}, OVERHAUL | {"job": "Strip", "part": "Pump"}],
        hours=RUNNING,
    )
    typed = {"reason": "No spares", "until_h-1-1": 6500, "until_h-1-2": 6500}
    marked = faults(tick(site.user("ship", ship="Aurora"), POSTPONE).submit(fields=typed))
    assert marked.keys() == {"position-1-1", "position-1-2"}
    assert all(says(text, messages.OFFICE_ONLY) for text in marked.values())
    assert office.rows("postponement") == []
    saved(tick(site.user(), POSTPONE).submit(fields=typed))
    assert stored(office, "postponement", "job_id", "author") == [(1, "office"), (2, "office")]


def test_a_job_without_a_due_point_or_just_done_cannot_be_postponed(office, site):
    office.start(
        parts=[{}, {"part": "Pump"}],
        jobs=[OVERHAUL, YEARLY | {"part": "Pump"}],
        hours=[ago(5, 6000), ago(0, 6100)],
        work=ago(0, 6100),
    )
    typed = {"reason": "No time", "until_h-1-1": 12500, "until_date-1-2": "2026-07-01"}
    marked = faults(tick(site.user(), POSTPONE).submit(fields=typed))
    assert says(marked["position-1-1"], messages.JUST_DONE)
    assert says(marked["position-1-2"], messages.NO_DUE_POINT)
    assert office.rows("postponement") == []


def test_an_imported_postponement_beyond_the_cap_only_warns_and_can_be_withdrawn(office, site):
    late = {"date": TODAY, "reason": "Agreed with class", "until_h": 9000}
    result = office.start(jobs=OVERHAUL, hours=RUNNING, postponements=late)
    assert says(result.stderr, messages.BEYOND_LATEST_HOURS, latest_h=7500)
    assert due(office, "status", "until_h") == [("postponed", 9000)]
    saved(site.user().get("/logbook/postponements").follow(str(TODAY)).submit("withdraw"))
    assert due(office, "status", "due_h") == [("overdue", 6000)]


def test_each_ticked_job_gets_a_card_with_its_positions(office, site):
    office.start(
        parts={"quantity": 2},
        jobs=[
            OVERHAUL | {"instructions": "Grind the seat.", "includes": "Clean"},
            {"job": "Clean", "interval_h": 500},
            YEARLY,
        ],
        hours=RUNNING,
        work=ago(55, 5000, position=2),
    )
    page = tick(site.user("viewer"), CARDS, "Overhaul", "Clean")
    cards = page.all("job-card")
    assert [card.select("h2")[0].text for card in cards] == ["Overhaul", "Clean"]
    assert cards[0].find("instructions").text == "Grind the seat."
    assert cards[0].find("includes").text == "Clean"
    assert [(row[0], row[2]) for row in table(page, "positions")] == [
        ("1", f"{ago(5)['date']} 6,000 h overdue"),
        ("2", f"{TODAY + timedelta(days=4900 / 20)} 11,000 h"),
    ]


def test_an_address_that_names_no_job_in_service_is_refused(office, site):
    office.start(jobs=OVERHAUL, hours=RUNNING)
    user = site.user()
    assert says(user.get(SIGN_OFF, 400).text, selection.TICK_SOME, most=100)
    assert says(user.get(SIGN_OFF, 400, item="1-x").text, selection.BAD_ITEM, typed="1-x")
    assert says(user.get(SIGN_OFF, 400, item="1-1-2").text, selection.NOT_IN_SERVICE)
