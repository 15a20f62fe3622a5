from datetime import timedelta

from pmsapp.core.db import utc_now
from tests.office import OVERHAUL, RATES, Office, ago, at, one, sqlite_only
from tests.web.advice.test_advice_pages import DECIDE, FLEET
from tests.web.reading import faults, saved, table, upload
from tests.web.visitor import Site

ARROW, DASH = "\N{RIGHTWARDS ARROW}", "\N{EN DASH}"


def change_settings(admin, **typed):
    return saved(admin.get("/admin/settings").submit(**typed))


def trail(user, of="register", **query):
    """Who, what and the values, newest first."""
    return [row[1:] for row in table(user.get("/admin/audit", of=of, **query), "Changes")]


@sqlite_only
def test_the_thresholds_decide_what_is_due_and_stale(office, site):
    # 900 h are left, which is 15% of the interval and 35 days from today.
    office.start(jobs=OVERHAUL, hours=[ago(265, 0), ago(10, 5100)])
    admin = site.user("admin")

    def shown():
        page = admin.get("/due?status=all")
        return table(page, "Due work")[0][1], "Aurora is stale" in page.text

    change_settings(admin, due_percent=15, due_days=34, stale_days=11)
    assert shown() == ("ok", False)
    change_settings(admin, due_days=35, stale_days=10)
    item = office.due()
    assert shown() == (item["status"], item["stale"]) == ("due", True)
    change_settings(admin, due_percent="14,9")
    assert shown() == ("ok", True)


@sqlite_only
def test_the_longest_delay_is_a_setting(office, site):
    office.start(jobs=OVERHAUL, hours=[ago(305, 0), ago(0, 6100)])
    admin = site.user("admin")
    change_settings(admin, postpone_percent=5)
    page = admin.get("/due/postpone", item="1-1-1").submit(fields={"until_h-1-1": 6301}, reason="R")
    assert "6,300 h" in faults(page)["until_h-1-1"]


@sqlite_only
def test_the_fit_threshold_decides_the_law_and_outdates_the_advice(office, site):
    failures = [at(hours) for hours in (400, 1000, 1500, 2200)]
    office.start(**FLEET | {"hours": [at(0), at(2400)], "failures": failures})
    office.run("optimise", "--estimate", "point")
    assert office.rows("fit")[0].law == "stated"
    admin = site.user("admin")
    page = admin.get("/schedules/1")
    assert "Run it again" not in page.text
    change_settings(admin, weibull_min_failures=4)
    assert office.fit()["law"] == "weibull"
    late = page.submit(DECIDE, choice="approve")
    assert (late.status, office.rows("schedule_change")) == (409, [])
    assert "Run it again" in late.text


@sqlite_only
def test_the_criterion_is_the_default_of_the_next_analysis(office, site):
    office.start(**FLEET)
    admin = site.user("admin")
    change_settings(admin, criterion="long-run", estimate="point", currency="USD")
    job = one(office.json("optimise"), job="Overhaul")
    assert office.rows("analysis_run")[0].settings["estimate"] == "point"
    assert round(job["optimum_h"], 3) == 493.047
    job = one(office.json("optimise", "--criterion", "failure-free"), job="Overhaul")
    assert job["optimum_h"] == job["failure_free_optimum_h"] != job["long_run_optimum_h"]
    page = admin.get("/schedules")
    assert "The next will use long-run" in page.text
    assert "Saving a year, USD" in page.text


def test_bad_settings_are_refused_and_two_admins_get_a_conflict(office, site):
    first, second = (site.user("admin", name) for name in ("first", "second"))
    page = second.get("/admin/settings")
    bad = {"due_percent": 0, "due_days": "2,5", "stale_days": "", "weibull_min_failures": 2}
    assert faults(page.submit(**bad)).keys() == bad.keys()
    assert office.rows("fleet_setting") == []

    change_settings(first, stale_days=14)
    page = page.submit(currency="EUR")
    assert faults(page, 409).keys() == {"stale_days"}
    saved(page.submit())
    change_settings(first)
    assert [row for row in trail(first, "users") if "settings" in row[1]] == [
        ["second", "Fleet settings settings changed (form)", f"Currency: {DASH} {ARROW} EUR"],
        ["first", "Fleet settings settings changed (form)", f"Quiet after, days: 30 {ARROW} 14"],
    ]


def test_the_trail_has_who_when_before_and_after_for_forms_and_imports(office, site):
    importer, editor = (site.user(name=name) for name in ("importer", "editor"))
    known = len(office.rows("audit_entry"))
    began = utc_now()
    saved(upload(importer, ships=RATES, engines=[{}, {"engine": "Aux"}], parts={"quantity": 6}))
    added = office.rows("audit_entry")[known:]
    assert [(e.subject, e.label, e.before) for e in added] == [
        ("ship", "Aurora", None),
        ("model", "M", None),
        ("engine", "Aurora, Main", None),
        ("engine", "Aurora, Aux", None),
        ("part", "M, Valve", None),
    ]
    # Neither the unchanged engines nor those of a renamed ship are changes.
    saved(upload(importer, ships=RATES | {"labour_rate": 55.5}, engines={}, parts={"quantity": 6}))
    (ship,) = office.rows("ship")
    saved(editor.get(f"/ships/{ship.id}/edit").submit(ship="Borealis"))
    changed = office.rows("audit_entry")[known + len(added) :]
    assert [(e.author, e.channel, e.before, e.after) for e in changed] == [
        ("importer", "import", {"labour_rate": 50}, {"labour_rate": 55.5}),
        ("editor", "form", {"ship": "Aurora"}, {"ship": "Borealis"}),
    ]
    assert all(began <= e.recorded_at <= utc_now() for e in added + changed)

    rows = table(editor.get("/admin/audit"), "Changes")
    assert rows[0][0] == f"{changed[1].recorded_at:%Y-%m-%d %H:%M} UTC"
    assert [row[1:] for row in rows[:2]] == [
        ["editor", "Borealis ship changed (form)", f"Ship: Aurora {ARROW} Borealis"],
        ["importer", "Aurora ship changed (import)", f"Labour rate: 50 {ARROW} 55.5"],
    ]
    assert trail(editor, author="EDIT") == [rows[0][1:]]


@sqlite_only
def test_an_unchanged_import_leaves_no_trace_in_the_trail(office):
    tables = FLEET | {"components": {"serial": "V-1"}, "schedules": {"interval_h": 750}}
    office.start(**tables)
    before = office.contents()
    assert before["audit_entry"]
    office.start(**tables)
    assert office.contents() == before


def test_the_trail_also_shows_the_logbook_reviews_decisions_and_intervals(office, site):
    office.start(**FLEET, failures=ago(3))
    office.run("optimise", "--estimate", "point")
    user = site.user()
    page = user.get("/logbook/failures").follow(str(ago(3)["date"]))
    saved(saved(page.follow("Correct").submit(cause="Deposits")).submit("Close", note="Seen"))
    saved(user.get("/schedules/1").submit(DECIDE, choice="approve", reason="Cheaper"))
    day = ago(3)["date"]
    for of, what, values in [
        ("failures", f"Aurora, Main, {day} corrected (form)", f"Cause: {DASH} {ARROW} Deposits"),
        ("reviews", f"Aurora, Main, failure of {day} closed", "Findings: Seen"),
        ("decisions", "Aurora, Main approved", "Analysis: 1 Reason: Cheaper"),
        (
            "intervals",
            "Aurora, Main, Overhaul approval",
            f"Interval, h: 1,000 {ARROW} 500 Reason: Cheaper",
        ),
    ]:
        assert trail(user, of)[0] == ["office", what, values]
    assert "Criterion: failure-free" in trail(user, "analyses")[0][2]


def test_pages_follow_every_kind_of_change_made_elsewhere(office, site):
    office.start(**FLEET | {"hours": [ago(50, 0), ago(10, 800)]})
    # Each of its commands opens its own connection, and the application hears of none.
    elsewhere = Office(office.location, office.database, office.folder)
    user = site.user("viewer")

    def overhaul():
        (row,) = table(user.get("/due?status=all&q=overhaul"), "Due work")
        return row[1], row[7], row[8]

    def ladders():
        return [row[1] for row in table(user.get("/schedules", state="all"), "Ladders")]

    assert overhaul() == ("ok", "1,000", "200")
    elsewhere.run("import", office.files(work=ago(15, 700)))
    assert overhaul() == ("ok", "1,700", "900")
    elsewhere.run("import", office.files(jobs={"interval_h": 750}))
    assert (overhaul(), ladders()) == (("ok", "1,450", "650"), [])
    elsewhere.run("optimise")
    assert ladders() == ["waiting"]
    saved(Site(office).user().get("/schedules/1").submit(DECIDE, choice="reject", reason="No"))
    assert ladders() == ["rejected"]
    elsewhere.run("import", office.files(schedules={"interval_h": 500}))
    assert overhaul() == ("ok", "1,200", "400")


@sqlite_only
def test_pages_follow_the_date_though_nothing_is_written(office, site):
    office.start(jobs={"interval_months": 1}, work=ago(10))
    user = site.user("viewer")
    assert table(user.get("/due"), "Due work") == []
    office.today += timedelta(days=25)
    assert [row[1] for row in table(user.get("/due"), "Due work")] == ["overdue"]
