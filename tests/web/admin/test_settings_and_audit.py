from datetime import timedelta

from pmsapp.core.db import utc_now
from pmsapp.i18n import words
from pmsapp.register.policy import POLICY
from pmsapp.web.filters import role_label
from pmsapp.web.labels import LABELS, label
from pmsapp.web.views.admin import trail
from tests.office import OVERHAUL, RATES, Office, ago, at, one
from tests.web.advice.test_advice_pages import FLEET
from tests.web.reading import faults, saved, table, upload
from tests.web.visitor import Site

ARROW, DASH = "\N{RIGHTWARDS ARROW}", "\N{EN DASH}"


def action(text, channel, subject=None):
    return text(channel=trail.CHANNELS[channel], subject=trail.SUBJECT_LABELS.get(subject))


def change(name, before, after):
    return f"{label(name)}: {before} {ARROW} {after}"


def change_settings(admin, **typed):
    return saved(admin.get("/admin/settings").submit(**typed))


def changes(user, of="register", **query):
    """Who, what and the values, newest first."""
    return [row[1:] for row in table(user.get("/admin/audit", of=of, **query), "changes")]


def test_the_thresholds_decide_what_is_due_and_stale(office, site):
    # 900 h are left, which is 15% of the interval and 35 days from today.
    office.start(jobs=OVERHAUL, hours=[ago(265, 0), ago(10, 5100)])
    admin = site.user("admin")

    def shown():
        page = admin.get("/due?status=all")
        warned = any("Aurora" in warning.text for warning in page.all("no-recent-hours"))
        return table(page, "due-work")[0][1], warned

    change_settings(admin, due_percent=15, due_days=34, stale_days=11)
    assert shown() == ("ok", False)
    change_settings(admin, due_days=35, stale_days=10)
    item = office.due()
    assert shown() == (item["status"], item["stale"]) == ("due", True)
    change_settings(admin, due_percent="14,9")
    assert shown() == ("ok", True)


def test_the_trail_calls_a_role_as_the_list_of_users_does(site):
    ((_, _, values),) = changes(site.user("admin"), "users")
    assert f"{label('role')}: {role_label('admin')}" in values


def test_the_longest_delay_is_a_setting(office, site):
    office.start(jobs=OVERHAUL, hours=[ago(305, 0), ago(0, 6100)])
    admin = site.user("admin")
    change_settings(admin, postpone_percent=5)
    page = admin.get("/due/postpone", item="1-1-1").submit(fields={"until_h-1-1": 6301}, reason="R")
    assert words.hours(6300) in faults(page)["until_h-1-1"]


def test_the_fit_threshold_decides_the_distribution_and_outdates_the_advice(office, site):
    failures = [at(hours) for hours in (400, 1000, 1500, 2200)]
    office.start(**FLEET | {"hours": [at(0), at(2400)], "failures": failures})
    office.run("optimise", "--estimate", "point")
    assert office.rows("fit")[0].law == "stated"
    admin = site.user("admin")
    page = admin.get("/schedules/1")
    assert not page.has("analysis-outdated")
    change_settings(admin, weibull_min_failures=4)
    assert office.fit()["law"] == "weibull"
    late = page.submit("decide", choice="approve")
    assert (late.status, office.rows("schedule_change")) == (409, [])
    assert late.has("analysis-outdated")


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
    assert page.find("next-criterion").text == "long-run"
    assert any(title.text.endswith(", USD") for title in page.find("groups").select("th"))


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
    what = f"{trail.FLEET_SETTINGS()} {action(trail.RECORD_CHANGED, 'form', 'settings')}"
    about_settings = str(trail.FLEET_SETTINGS())
    assert [row for row in changes(first, "users") if row[1].startswith(about_settings)] == [
        ["second", what, change("currency", DASH, "EUR")],
        ["first", what, change("stale_days", 30, 14)],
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

    rows = table(editor.get("/admin/audit"), "changes")
    assert rows[0][0] == f"{changed[1].recorded_at:%Y-%m-%d %H:%M} UTC"
    assert [row[1:] for row in rows[:2]] == [
        [
            "editor",
            f"Borealis {action(trail.RECORD_CHANGED, 'form', 'ship')}",
            change("ship", "Aurora", "Borealis"),
        ],
        [
            "importer",
            f"Aurora {action(trail.RECORD_CHANGED, 'import', 'ship')}",
            change("labour_rate", 50, 55.5),
        ],
    ]
    assert changes(editor, author="EDIT") == [rows[0][1:]]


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
    saved(
        saved(page.follow("logbook.correct").submit(cause="Deposits")).submit(
            "close-report", note="Seen"
        )
    )
    saved(user.get("/schedules/1").submit("decide", choice="approve", reason="Cheaper"))
    day = ago(3)["date"]
    reason = f"{label('reason')}: Cheaper"
    for of, what, done, values in [
        (
            "failures",
            f"Aurora, Main, {day}",
            action(trail.CORRECTED, "form"),
            change("cause", DASH, "Deposits"),
        ),
        (
            "reviews",
            trail.FAILURE_OF(place="Aurora, Main", date=day),
            trail.CLOSED(),
            f"{label('note')}: Seen",
        ),
        (
            "decisions",
            "Aurora, Main",
            trail.VERDICTS["approved"],
            f"{label('analysis')}: 1 {reason}",
        ),
        (
            "intervals",
            "Aurora, Main, Overhaul",
            trail.INTERVAL_CAUSES["approval"],
            f"{change('interval_h', '1,000', 500)} {reason}",
        ),
    ]:
        assert changes(user, of)[0] == ["office", f"{what} {done}", values]
    (criterion,) = (field for field in POLICY.fields if field.name == "criterion")
    shown = f"{criterion.label}: {criterion.choice_labels['failure-free']}"
    values = changes(user, "analyses")[0][2]
    assert shown in values
    unlabelled = office.rows("analysis_run")[0].settings.keys() - LABELS.keys()
    assert [name for name in unlabelled if label(name) in values] == []


def test_pages_follow_every_kind_of_change_made_elsewhere(office, site):
    office.start(**FLEET | {"hours": [ago(50, 0), ago(10, 800)]})
    # Each of its commands opens its own connection, and the application hears of none.
    elsewhere = Office(office.location, office.database, office.folder)
    user = site.user("viewer")

    def overhaul():
        (row,) = table(user.get("/due?status=all&q=overhaul"), "due-work")
        return row[1], row[7], row[8]

    def groups():
        return [row[1] for row in table(user.get("/schedules", state="all"), "groups")]

    assert overhaul() == ("ok", "1,000", "200")
    elsewhere.run("import", office.files(work=ago(15, 700)))
    assert overhaul() == ("ok", "1,700", "900")
    elsewhere.run("import", office.files(jobs={"interval_h": 750}))
    assert (overhaul(), groups()) == (("ok", "1,450", "650"), [])
    elsewhere.run("optimise")
    assert groups() == ["waiting"]
    saved(Site(office).user().get("/schedules/1").submit("decide", choice="reject", reason="No"))
    assert groups() == ["rejected"]
    elsewhere.run("import", office.files(schedules={"interval_h": 500}))
    assert overhaul() == ("ok", "1,200", "400")


def test_pages_follow_the_date_though_nothing_is_written(office, site):
    office.start(jobs={"interval_months": 1}, work=ago(10))
    user = site.user("viewer")
    assert table(user.get("/due"), "due-work") == []
    office.today += timedelta(days=25)
    assert [row[1] for row in table(user.get("/due"), "due-work")] == ["overdue"]
