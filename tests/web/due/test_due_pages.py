import html
import re
from datetime import date, timedelta

from pmsapp.i18n.words import ranges
from tests.office import OVERHAUL, RATES, TODAY, ago, at, on, one, sqlite_only
from tests.web.reading import faults, plain, saved, stored, table

DASH, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"
# 20 h a day, so an interval of 6,000 h ran out five days ago.
RUNNING = [ago(305, 0), ago(0, 6100)]
YEARLY = {"job": "Survey", "interval_months": 12}


def lines(page):
    """Each line's status, ship, engine, job and positions, by the value of its box."""
    boxes = re.findall(r'name="item" value="([^"]*)"\s+aria-label="([^"]*)"', page.html)
    rows = table(page, "Due work")
    return {
        key: f"{row[1]}: {html.unescape(name)}"
        for (key, name), row in zip(boxes, rows, strict=True)
    }


def tick(user, button, *words):
    """Tick the lines with any of these words (none: all), and press a button under the list."""
    page = user.get("/due?status=all")
    items = [key for key, line in lines(page).items() if any(w in line for w in words or [""])]
    action = re.search(rf'<button[^>]*?(?:formaction="([^"]*)")?>{button}</button>', page.html)[1]
    form = page.form("ticked jobs")
    return user.get(action or form.action, item=items, back=form.values["back"])


def due(office, *columns):
    items = office.json("due", "--all")
    items.sort(key=lambda item: (item["ship"], item["engine"], item["job"], item["position"]))
    return [tuple(item[column] for column in columns) for item in items]


def test_positions_are_shown_as_ranges():
    assert ranges([6, 1, 2, 3, 5, 8]) == f"1{DASH}3, 5{DASH}6, 8"


@sqlite_only
def test_the_cylinders_of_a_job_share_a_line_for_each_status(office, site):
    office.start(
        parts={"quantity": 6},
        jobs=OVERHAUL,
        hours=[at(0), at(6100)],
        work=[at(3000, position=4), at(4000, position=6)],
    )
    page = site.user("viewer").get("/due?status=all")
    overdue, ok = table(page, "Due work")
    assert overdue[1:5] == ["overdue", "Aurora", "Main", "Overhaul Valve"]
    assert overdue[5:9] == [f"1{DASH}3, 5", "6,000 h", "6,000", f"{MINUS}100"]
    assert overdue[9].endswith(str(at(6000)["date"]))
    assert [ok[1], ok[5], ok[7], ok[8]] == ["ok", "4, 6", "9,000", "2,900"]
    assert "the last is due at 10,000 h" in ok[4]
    assert "Aurora is stale" in page.text


@sqlite_only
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
    assert "No job matches" in page.submit("Show", q="turbo").text
    check(page.submit("Show", q="VALVE bore"), ship="Borealis", part="Valve")
    check(page.submit("Show", vital="1"), critical=True)
    page = check(page.follow("Overdue"), status="overdue")
    page = check(page.submit("Show", ship="Aurora"), status="overdue", ship="Aurora")
    page = check(page.submit("Show", engine_id=2), status="overdue", engine="Aux")
    # The engine chosen on one ship must not empty the next ship's list.
    check(page.submit("Show", ship="Borealis"), status="overdue", ship="Borealis")


@sqlite_only
def test_the_list_is_sorted_and_paged_without_losing_a_row(office, site):
    # Many jobs tie on their hours, which is where an unsteady order would lose one.
    intervals = {f"Job-{n:03}": 1000 * (1 + n % 9) for n in range(130)}
    office.start(jobs=[{"job": j, "interval_h": h} for j, h in intervals.items()], hours=RUNNING)
    user = site.user("viewer")

    def jobs(sort):
        first = user.get(f"/due?status=all&sort={sort}")
        rows = table(first, "Due work") + table(first.follow("Next"), "Due work")
        return [row[4].split()[0] for row in rows]

    assert jobs("-job") == sorted(intervals, reverse=True)
    for sort, descending in (("status", False), ("left", False), ("-date", True)):
        listed = jobs(sort)
        assert sorted(listed) == sorted(intervals)
        assert [intervals[j] for j in listed] == sorted(intervals.values(), reverse=descending)


def test_a_sign_off_sent_twice_advances_the_job_once(office, site):
    office.start(
        parts={"quantity": 3},
        jobs=[OVERHAUL, YEARLY | {"fixed_date": "yes"}],
        hours=RUNNING,
        work=on("2025-06-20", job="Survey"),
    )
    page = tick(site.user("ship", ship="Aurora"), "Sign off")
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


@sqlite_only
def test_each_engine_of_a_sign_off_has_its_own_meter_and_one_bad_meter_saves_none(office, site):
    office.start(
        engines=[{}, {"engine": "Aux"}],
        jobs=OVERHAUL,
        hours=[*RUNNING, ago(305, 0, engine="Aux"), ago(0, 900, engine="Aux")],
    )
    page = tick(site.user(), "Sign off").submit(fields={"hours-1": 6100, "hours-2": 9000})
    assert faults(page).keys() == {"hours-2"}
    assert office.rows("work") == []
    saved(page.submit(fields={"hours-2": 900}))
    assert due(office, "engine", "due_h") == [("Aux", 6900), ("Main", 12100)]


@sqlite_only
def test_some_positions_are_signed_off_with_their_findings_and_share_the_man_hours(office, site):
    office.start(parts={"quantity": 4}, jobs=OVERHAUL, hours=RUNNING)
    findings = {"found_failed-1-1-2": "yes", "serial-1-1-2": "V-9", "fitted_age_h-1-1-2": 5000}
    unticked = {"position-1-1-2": None, "position-1-1-3": None, "position-1-1-4": None}
    page = tick(site.user(), "Sign off").submit(
        fields=findings | unticked | {"hours-1": 6100, "labour_h-1-1": "4,5"}
    )
    assert "Position 2 has findings" in faults(page)["position-1-1"]
    saved(page.submit(fields={"position-1-1-2": "yes"}))
    assert stored(office, "work", "position", "labour_h", "found_failed", "serial") == [
        (1, 2.25, False, None),
        (2, 2.25, True, "V-9"),
    ]
    assert due(office, "due_h") == [(12100,), (7100,), (6000,), (6000,)]
    assert office.fit()["failures"] == 1


@sqlite_only
def test_a_position_that_is_not_due_is_not_signed_off_unseen(office, site):
    office.start(
        parts={"quantity": 3}, jobs=OVERHAUL, hours=RUNNING, work=ago(55, 5000, position=2)
    )
    page = tick(site.user(), "Sign off")
    nothing = page.submit(fields={"position-1-1-1": None, "position-1-1-3": None})
    assert (nothing.status, len(office.rows("work"))) == (422, 1)
    saved(page.submit(fields={"hours-1": 6100}))
    assert stored(office, "work", "position", "hours") == [(2, 5000), (1, 6100), (3, 6100)]


@sqlite_only
def test_a_second_persons_sign_off_from_an_older_page_is_a_conflict(office, site):
    office.start(parts={"quantity": 2}, jobs=OVERHAUL, hours=RUNNING)
    first, second = (tick(site.user(name=name), "Sign off") for name in ("first", "second"))
    saved(first.submit(fields={"position-1-1-2": None}))
    page = second.submit(fields={"note-1-1": "Mine"})
    assert page.status == 409
    assert "first signed off Main, Overhaul" in page.text
    assert page.form().values["note-1-1"] == "Mine"
    saved(second.submit(fields={"position-1-1-1": None}))
    assert stored(office, "work", "position", "author") == [(1, "first"), (2, "second")]


def test_postponements_keep_the_due_point_and_share_one_cap(office, site):
    office.start(jobs=OVERHAUL, hours=RUNNING)
    user = site.user("ship", ship="Aurora")
    page = tick(user, "Postpone")
    for _ in range(2):
        saved(page.submit(fields={"reason": "No spares", "until_h-1-1": 7000}))
    assert stored(office, "postponement", "until_h", "reason") == [(7000, "No spares")]

    # A quarter of the interval from the due point, not from the first postponement.
    page = tick(user, "Postpone").submit(fields={"reason": "Still none", "until_h-1-1": "7500,1"})
    assert "7,500 h" in faults(page)["until_h-1-1"]
    saved(page.submit(fields={"until_h-1-1": 7500}))
    assert due(office, "status", "due_h", "until_h") == [("postponed", 6000, 7500)]


@sqlite_only
def test_a_calendar_job_waits_a_quarter_of_its_interval_and_at_most_ninety_days(office, site):
    office.start(
        jobs=[YEARLY | {"interval_months": 60}, {"job": "Test", "interval_months": 4}],
        work=[on("2021-05-20", job="Survey"), on("2026-01-20", job="Test")],
    )
    due_on = date(2026, 5, 20)
    last = {"until_date-1-1": due_on + timedelta(90), "until_date-1-2": due_on + timedelta(30)}
    beyond = {field: day + timedelta(1) for field, day in last.items()}
    page = tick(site.user(), "Postpone").submit(fields=beyond, reason="Dry dock")
    assert {field: text[-11:-1] for field, text in faults(page).items()} == {
        field: str(day) for field, day in last.items()
    }
    saved(page.submit(fields=last))
    assert due(office, "status", "due_date", "until_date") == [
        ("postponed", str(due_on), str(day)) for day in last.values()
    ]


@sqlite_only
def test_a_date_alone_cannot_outrun_the_cap_on_hours(office, site):
    office.start(jobs=OVERHAUL, hours=RUNNING)
    page = tick(site.user(), "Postpone")
    assert faults(page.submit(fields={"until_date-1-1": "2028-01-01"})).keys() == {"reason"}
    assert "until_date-1-1" in faults(page.submit(reason="Dry dock"))
    saved(page.submit(fields={"until_date-1-1": "2028-01-01"}, reason="Dry dock"))
    assert office.due()["status"] == "postponed"
    office.today += timedelta(days=71)
    office.load(hours=on(office.today, 7501))
    assert office.due()["status"] == "overdue"


@sqlite_only
def test_only_the_office_postpones_critical_and_class_jobs(office, site):
    office.start(
        parts=[{}, {"part": "Pump", "critical": "yes"}],
        jobs=[OVERHAUL | {"class_item": "yes"}, OVERHAUL | {"job": "Strip", "part": "Pump"}],
        hours=RUNNING,
    )
    typed = {"reason": "No spares", "until_h-1-1": 6500, "until_h-1-2": 6500}
    marked = faults(tick(site.user("ship", ship="Aurora"), "Postpone").submit(fields=typed))
    assert marked.keys() == {"position-1-1", "position-1-2"}
    assert all("Only the office" in text for text in marked.values())
    assert office.rows("postponement") == []
    saved(tick(site.user(), "Postpone").submit(fields=typed))
    assert stored(office, "postponement", "job_id", "author") == [(1, "office"), (2, "office")]


@sqlite_only
def test_a_job_without_a_due_point_or_just_done_cannot_be_postponed(office, site):
    office.start(
        parts=[{}, {"part": "Pump"}],
        jobs=[OVERHAUL, YEARLY | {"part": "Pump"}],
        hours=[ago(5, 6000), ago(0, 6100)],
        work=ago(0, 6100),
    )
    typed = {"reason": "No time", "until_h-1-1": 12500, "until_date-1-2": "2026-07-01"}
    marked = faults(tick(site.user(), "Postpone").submit(fields=typed))
    assert "just been done" in marked["position-1-1"]
    assert "no due point" in marked["position-1-2"]
    assert office.rows("postponement") == []


@sqlite_only
def test_an_imported_postponement_beyond_the_cap_only_warns_and_can_be_withdrawn(office, site):
    late = {"date": TODAY, "reason": "Agreed with class", "until_h": 9000}
    result = office.start(jobs=OVERHAUL, hours=RUNNING, postponements=late)
    assert "beyond the longest delay allowed, which ends at 7,500 h" in result.stderr
    assert due(office, "status", "until_h") == [("postponed", 9000)]
    saved(site.user().get("/logbook/postponements").follow(str(TODAY)).submit("Withdraw"))
    assert due(office, "status", "due_h") == [("overdue", 6000)]


@sqlite_only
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
    page = tick(site.user("viewer"), "Job cards", "Overhaul", "Clean")
    titles = re.findall(r"<article.*?<h2>(.*?)</h2>", page.html, re.S)
    assert list(map(plain, titles)) == ["Overhaul", "Clean"]
    assert "Instructions Grind the seat. Includes Clean" in page.text
    assert [(row[0], row[2]) for row in table(page, "Positions")] == [
        ("1", f"{ago(5)['date']} 6,000 h, overdue"),
        ("2", f"{TODAY + timedelta(days=4900 / 20)} 11,000 h"),
    ]


@sqlite_only
def test_the_twelve_months_count_each_recurrence_and_its_man_hours(office, site):
    office.start(
        parts={"quantity": 2},
        jobs={"job": "Test", "interval_months": 3, "labour_h": 4},
        work=on("2026-04-15", job="Test"),
    )
    (row,) = table(site.user("viewer").get("/due/year"), "Jobs and man-hours by month")
    assert row == ["Aurora", *["0", "1 8 h", "0"] * 4]


@sqlite_only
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
        tiles = re.findall(r'class="tile[ "][^>]*><b>(\d+)</b> <span>(.*?)</span>', page.html)
        shown = {text: int(number) for number, text in tiles}
        for text, label in [
            ("Overdue", "Due work"),
            ("Critical or class", "Due work"),
            ("New failures", "Failures"),
            ("Recommendations", "Ladders"),
        ]:
            assert len(table(page.follow(f"<span>{text}</span>"), label)) == shown[text], text
        return list(shown.values())

    page = user.get("/")
    assert figures(page) == [5, 2, 2, 1, 0, 2]
    assert figures(page.submit("Show", ship="Aurora")) == [2, 1, 2, 0, 0, 1]
    assert f"Borealis all engines last hours {ago(40)['date']}" in page.text
    saving = sum(
        one(advice, ship=s, job="Overhaul")["yearly_saving"] for s in ("Aurora", "Borealis")
    )
    assert f"may save {saving:,.0f} a year" in page.text

    shares = table(page, "Overdue share by ship and month")
    assert [row[-3:] for row in shares] == [["25.0", "25.0", "50.0"], ["75.0"] * 3]
    cells = re.findall(r'<a href="([^"]*)"\s+title="(\d+) of 4 jobs"', page.html)
    assert len(cells) == 6
    for address, count in cells:
        assert len(table(user.get(html.unescape(address)), "Due work")) == int(count)
