import calendar
import os
import subprocess
import sys
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pmsapp.core.frames import day_number
from pmsapp.due import messages
from pmsapp.due.items import describe_stale, due_work
from pmsapp.i18n.message import NOTHING
from pmsapp.register.calendar import CalendarInterval
from tests.make_fleet import due_item, due_list, make_fleet
from tests.office import OVERHAUL, TODAY, ago, on
from tests.wording import says

YEARLY = {"interval_months": 12}
POSTPONED = {"date": "2026-05-20", "reason": "No spare"}


def running(now_h, per_day=20, days=90):
    """Readings up to today."""
    return [on(TODAY - timedelta(days=days), now_h - per_day * days), on(TODAY, now_h)]


@pytest.mark.parametrize(("months", "due_date"), [(12, "2026-09-09"), (7, "2026-06-13")])
def test_hours_or_calendar_whichever_comes_first(months, due_date):
    fleet = make_fleet(
        jobs=OVERHAUL | {"interval_months": months}, hours=running(14000), work=ago(200, 10000)
    )
    item = due_item(fleet)
    assert (item["due_h"], item["remaining_h"], item["due_date"]) == (16000, 2000, due_date)


def test_a_calendar_job_needs_no_hours_at_all():
    fleet = make_fleet(jobs=YEARLY, work=on("2025-11-03"))
    item = due_item(fleet)
    assert (item["due_h"], item["due_date"], item["status"], item["note"]) == (
        None,
        "2026-11-03",
        "ok",
        NOTHING,
    )


def test_a_job_counts_from_its_own_hours_however_late_it_is_entered(office):
    office.start(jobs={"interval_h": 5000}, hours=running(7500))
    office.load(work=ago(48, 6540))
    assert office.due()["due_h"] == 11540


def test_the_forecast_follows_recent_use_not_the_whole_log():
    fleet = make_fleet(jobs=OVERHAUL, hours=[ago(290, 0), *running(4900, per_day=10)])
    assert due_item(fleet)["due_date"] == str(TODAY + timedelta(days=110))


def test_an_overdue_job_shows_the_day_it_fell_due():
    fleet = make_fleet(jobs=OVERHAUL, hours=running(16200), work=ago(310, 10000))
    assert (due_item(fleet)["remaining_h"], due_item(fleet)["due_date"]) == (-200, "2026-05-22")


def test_a_replacement_restarts_all_jobs_but_class_and_fixed_date_ones():
    jobs = {
        "Overhaul": OVERHAUL,
        "Clean": YEARLY,
        "Survey": OVERHAUL | {"renews": "no", "class_item": "yes"},
        "Test": YEARLY | {"fixed_date": "yes"},
    }
    fleet = make_fleet(
        jobs=[job | {"job": name} for name, job in jobs.items()],
        hours=running(12000),
        work=[ago(100, 10000, job=name) for name in jobs],
        failures=[ago(50, 11000), ago(10, 11800, action="repaired")],
    )
    assert [due_item(fleet, job=name)["due_h"] for name in ("Overhaul", "Survey")] == [17000, 16000]
    assert [due_item(fleet, job=name)["due_date"] for name in ("Clean", "Test")] == [
        "2027-04-12",
        "2027-02-21",
    ]


@pytest.mark.parametrize("table", ["failures", "work"])
def test_a_used_spare_has_only_the_rest_of_its_interval(table):
    fleet = make_fleet(
        jobs=OVERHAUL, hours=running(12000), **{table: ago(0, 12000, fitted_age_h=5000)}
    )
    assert due_item(fleet)["remaining_h"] == 1000


def test_a_used_spare_is_not_overdue_for_the_inspections_of_its_past():
    fleet = make_fleet(
        jobs={"interval_h": 1000}, hours=running(12000), failures=ago(0, 12000, fitted_age_h=5300)
    )
    assert due_item(fleet)["remaining_h"] == 700


def test_an_inspection_restarts_its_own_job_alone():
    fleet = make_fleet(
        jobs=[OVERHAUL, {"job": "Inspect", "interval_h": 1000}],
        hours=running(12000),
        work=[ago(100, 10000), ago(10, 11800, job="Inspect")],
    )
    assert [due_item(fleet, job=job)["due_h"] for job in ("Overhaul", "Inspect")] == [16000, 12800]


def test_a_renewal_restarts_the_overhaul_but_not_the_other_way_round():
    work = [ago(200, 8000), ago(100, 10000, job="Renew")]
    jobs = [OVERHAUL, OVERHAUL | {"job": "Renew", "interval_h": 24000}]
    fleet = make_fleet(jobs=jobs, hours=running(12000), work=work)
    assert due_item(fleet, job="Overhaul")["due_h"] == 16000
    fleet = make_fleet(jobs=jobs, hours=running(12000), work=[*work, ago(10, 11800)])
    assert due_item(fleet, job="Renew")["due_h"] == 34000


def test_a_job_restarts_the_jobs_it_includes_on_its_own_cylinder():
    fleet = make_fleet(
        parts=[{"quantity": 4}, {"part": "Head", "quantity": 2}],
        jobs=[
            OVERHAUL,
            {"job": "Lift", "part": "Head", "interval_h": 12000, "includes": "Overhaul"},
        ],
        hours=running(1800),
        work=ago(10, 1600, job="Lift", position=2),
    )
    items = sorted(due_list(fleet), key=lambda item: (item["job"], item["position"]))
    assert [item["due_h"] for item in items] == [12000, 13600, 6000, 6000, 7600, 7600]


@pytest.mark.parametrize(("fixed", "following"), [("no", "2026-10-08"), ("yes", "2026-11-03")])
def test_a_yearly_job_done_early_floats_unless_its_date_is_fixed(fixed, following):
    fleet = make_fleet(
        jobs=YEARLY | {"fixed_date": fixed}, work=[on("2024-11-03"), on("2025-10-08")]
    )
    assert due_item(fleet)["due_date"] == following


def in_months(months):
    return CalendarInterval.of({"interval_days": None, "interval_months": months})


def test_a_fixed_monthly_job_returns_to_the_31st():
    job, work = {"interval_months": 1, "fixed_date": "yes"}, [on("2026-01-31"), on("2026-02-28")]
    assert due_item(make_fleet(jobs=job, work=work[:1]))["due_date"] == "2026-02-28"
    assert due_item(make_fleet(jobs=job, work=work))["due_date"] == "2026-03-31"


@pytest.mark.parametrize(
    ("done", "following"),
    [
        (["2025-06-01"], "2026-11-03"),
        (["2025-11-03"], "2026-11-03"),
        (["2026-02-01"], "2026-11-03"),
        (["2025-10-08", "2025-10-08"], "2026-11-03"),
        (["2025-10-08", "2025-10-20"], "2026-11-03"),
        (["2025-10-08", "2025-11-10"], "2026-11-03"),
        (["2024-11-04"], "2025-11-03"),
        (["2026-10-01", "2026-11-03"], "2027-11-03"),
        (["2029-03-01"], "2029-11-03"),
    ],
)
def test_a_fixed_job_advances_exactly_once_a_round(done, following):
    days = [day_number(date.fromisoformat(day)) for day in ("2024-11-03", *done)]
    assert in_months(12).due_after_each(days)[-1] == day_number(date.fromisoformat(following))


@settings(derandomize=True, deadline=None, database=None)
@given(st.dates(date(1950, 1, 1), date(2100, 1, 1)), st.integers(1, 120))
def test_months_are_added_as_on_a_wall_calendar(start, months):
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    expected = date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))
    assert in_months(months).after(day_number(start)) == day_number(expected)


def test_a_double_click_advances_a_job_once(office):
    done = ago(10, 11800)
    office.start(
        jobs=OVERHAUL | YEARLY | {"fixed_date": "yes"}, hours=running(12000), work=[done, done]
    )
    assert (office.due()["due_h"], office.due()["calendar_date"]) == (17800, "2027-05-22")


def test_due_means_within_a_tenth_of_the_hours_and_30_days():
    # interval, hours left; at 20 h a day, 30 days are 600 h
    cases = {
        (250, 250): "ok",
        (1000, 101): "ok",
        (1000, 100): "due",
        (1000, 0): "due",
        (1000, -0.1): "overdue",
        (12000, 620): "ok",
        (12000, 600): "due",
    }
    jobs = [{"job": f"J{n}", "interval_h": interval} for n, (interval, _) in enumerate(cases)]
    work = [
        ago(round((interval - left) / 20), 20000 + left - interval, job=f"J{n}")
        for n, (interval, left) in enumerate(cases)
    ]
    fleet = make_fleet(jobs=jobs, hours=running(20000), work=work)
    statuses = {item["job"]: item["status"] for item in due_list(fleet)}
    assert [statuses[job["job"]] for job in jobs] == list(cases.values())
    items = due_work(fleet)
    assert items.loc[items["open"], "status"].tolist() == ["overdue", "due", "due", "due"]


@pytest.mark.parametrize(
    ("months", "statuses"),
    [
        (
            1,
            {"2026-05-28": "ok", "2026-05-29": "due", "2026-06-01": "due", "2026-06-02": "overdue"},
        ),
        (60, {"2031-03-31": "ok", "2031-04-01": "due"}),
    ],
)
def test_due_means_within_a_tenth_of_the_months_and_30_days(months, statuses):
    tables = {"jobs": {"interval_months": months}, "work": on("2026-05-01")}
    fleets = {day: make_fleet(**tables, today=date.fromisoformat(day)) for day in statuses}
    assert {day: due_item(fleet)["status"] for day, fleet in fleets.items()} == statuses


def test_the_command_lists_what_needs_attention_with_its_notes(office):
    office.start(jobs=[OVERHAUL, YEARLY | {"job": "Test"}], hours=running(9000), work=ago(5, 8900))
    assert {item["job"]: item["note"] for item in office.json("due", "--all")}["Overhaul"] == ""
    office.load(jobs={"job": "Survey", "class_item": "yes"} | YEARLY)
    (item,) = office.json("due")
    assert item["job"] == "Survey"
    assert says(item["note"], messages.NEVER_LOGGED)


def test_a_past_day_sees_only_the_log_up_to_it(office):
    office.start(
        jobs=OVERHAUL, hours=[ago(300, 0), ago(100, 4000), ago(0, 6000)], work=ago(50, 5000)
    )
    item = office.due("--as-of", TODAY - timedelta(days=100))
    assert (item["due_h"], item["remaining_h"]) == (6000, 2000)


@pytest.mark.parametrize("job", [OVERHAUL, YEARLY])
def test_a_job_never_done_on_a_part_of_unknown_age_is_unknown(job):
    fleet = make_fleet(jobs=job, hours=running(60000))
    item = due_item(fleet)
    assert due_work(fleet)["open"].all()
    assert (item["status"], item["due_h"], item["due_date"]) == ("unknown", None, None)
    assert item["note"] == messages.NEVER_LOGGED()


def test_a_job_never_done_counts_from_the_parts_installation():
    fleet = make_fleet(
        jobs=OVERHAUL | YEARLY, components={"installed_at_h": 59000}, hours=running(60000)
    )
    assert (due_item(fleet)["due_h"], due_item(fleet)["calendar_date"]) == (65000, "2027-04-12")


@pytest.mark.parametrize(("installed", "status"), [(57000, "unknown"), (50000, "overdue")])
def test_half_known_is_not_ok(installed, status):
    fleet = make_fleet(
        jobs=OVERHAUL | YEARLY, components={"installed_at_h": installed}, hours=running(60000)
    )
    assert due_item(fleet)["status"] == status


def test_an_idle_engine_has_no_forecast_date():
    fleet = make_fleet(jobs=OVERHAUL, hours=running(12000, per_day=0), work=ago(200, 10000))
    item = due_item(fleet)
    assert (item["remaining_h"], item["due_date"], item["status"]) == (4000, None, "ok")
    assert item["note"] == messages.IDLE()


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        ({"until_h": 16200}, "postponed"),
        ({"until_h": 16199}, "overdue"),
        ({"until_date": "2026-06-01"}, "postponed"),
        ({"until_date": "2026-05-31"}, "overdue"),
        ({"until_h": 17000, "until_date": "2026-05-31"}, "overdue"),
    ],
)
def test_a_postponement_holds_to_its_first_limit_and_keeps_the_due_point(limits, status):
    fleet = make_fleet(
        jobs=OVERHAUL, hours=running(16200), work=ago(310, 10000), postponements=POSTPONED | limits
    )
    assert (due_item(fleet)["status"], due_item(fleet)["due_h"]) == (status, 16000)


@pytest.mark.parametrize(
    ("limits", "text"),
    [
        ({"until_h": 17000}, messages.POSTPONED_TO_HOURS),
        ({"until_date": TODAY}, messages.POSTPONED_TO_DATE),
        ({"until_h": 17000, "until_date": TODAY}, messages.POSTPONED_TO_EITHER),
        ({"until_h": 16100}, messages.WAS_POSTPONED_TO_HOURS),
        ({"until_date": date(2026, 5, 31)}, messages.WAS_POSTPONED_TO_DATE),
        ({"until_h": 16100, "until_date": TODAY}, messages.WAS_POSTPONED_TO_EITHER),
    ],
)
def test_the_note_gives_a_postponements_limits_before_any_other_remark(limits, text):
    hours = [ago(400, 8200), *running(16200)]
    fleet = make_fleet(jobs=OVERHAUL, hours=hours, work=ago(310), postponements=POSTPONED | limits)
    first, second = due_item(fleet)["note"].parts
    assert says(first, text, reason="No spare", **limits)
    assert second == messages.HOURS_ESTIMATED()


@pytest.mark.parametrize(
    ("tables", "text"),
    [
        ({"hours": running(9000), "work": ago(400)}, messages.LAST_HOURS_UNKNOWN),
        ({"hours": ago(0, 9000), "work": ago(0, 9000)}, messages.TOO_FEW_READINGS),
        ({"hours": [ago(390, 0), ago(300, 1800)]}, messages.PROBABLY_PASSED),
        ({"engines": {"log_from_h": 0}}, messages.NO_HOURS_YET),
        (
            {"jobs": YEARLY, "components": {"installed_at_h": 100}, "hours": running(9000)},
            messages.LAST_DATE_UNKNOWN,
        ),
    ],
)
def test_the_note_says_what_is_missing(tables, text):
    assert due_item(make_fleet(**{"jobs": OVERHAUL} | tables))["note"] == text()


@pytest.mark.parametrize(
    ("recent", "texts", "values"),
    [
        (0, (messages.SHIP_NO_HOURS, messages.SHIP_NO_HOURS_SINCE), {}),
        (1, (messages.MANY_NO_HOURS, messages.MANY_NO_HOURS_SINCE), {"count": 4}),
        (3, (messages.NAMED_NO_HOURS, messages.NAMED_NO_HOURS_SINCE), {"engines": ("D", "E")}),
    ],
)
def test_a_ship_is_told_which_machines_have_no_recent_running_hours(recent, texts, values):
    engines = [{"engine": name} for name in "ABCDE"]
    hours = [ago(29, 100) | engine for engine in engines[:recent]]
    (never,) = describe_stale(make_fleet(engines=engines, hours=hours))
    (since,) = describe_stale(make_fleet(engines=engines, hours=[*hours, ago(30, 5, engine="E")]))
    assert says(never, texts[0], ship="Aurora", **values)
    assert says(since, texts[1], ship="Aurora", day=ago(30)["date"], **values)


def test_a_postponement_ends_when_the_job_is_done():
    fleet = make_fleet(
        jobs=OVERHAUL,
        hours=running(16200),
        work=ago(5, 16100),
        postponements=POSTPONED | {"until_h": 30000},
    )
    assert (due_item(fleet)["status"], due_item(fleet)["until_h"]) == ("ok", None)


def test_what_is_retired_is_not_due():
    gone = {"retired": TODAY}
    fleet = make_fleet(
        engines=[{}, {"engine": "Old"} | gone],
        parts=[{"quantity": 2}, {"part": "Pump"} | gone],
        components={"position": 2} | gone,
        jobs=[
            OVERHAUL,
            OVERHAUL | {"job": "Old"} | gone,
            OVERHAUL | {"job": "Strip", "part": "Pump"},
        ],
    )
    assert [(i["engine"], i["job"], i["position"]) for i in due_list(fleet)] == [
        ("Main", "Overhaul", 1)
    ]


@pytest.mark.parametrize("zone", ["WEST8", "EAST-12"])
def test_dates_do_not_shift_with_the_time_zone(office, zone):
    def pms(*arguments):
        command = [sys.executable, "-m", "pmsapp", "--db", office.location, *arguments]
        return subprocess.check_output(
            command, env=os.environ | {"TZ": zone, "PGTZ": zone}, text=True
        )

    pms("import", office.files(ships={}, engines={}, parts={}, jobs=YEARLY, work=on("2025-11-01")))
    assert '"due_date": "2026-11-01"' in pms("due", "--all", "--json")


def test_an_overhaul_beats_the_hours_of_a_used_assembly_or_of_an_earlier_fitting():
    entries = {"failures": [], "work": []}

    def remaining_h_after(table, entry):
        entries[table].append(entry)
        parts = [{"parent": "Head"}, {"part": "Head"}]
        fleet = make_fleet(parts=parts, jobs=OVERHAUL, hours=running(12000, per_day=0), **entries)
        return due_item(fleet)["remaining_h"]

    assert remaining_h_after("failures", ago(40, 12000, part="Head", fitted_age_h=9000)) == -3000
    assert remaining_h_after("work", ago(40, 12000)) == 6000
    assert remaining_h_after("failures", ago(30, 12000, fitted_age_h=5900)) == 100
    assert remaining_h_after("work", ago(5, 12000)) == 6000


def test_an_installation_does_not_restart_a_class_job():
    fleet = make_fleet(
        jobs={"interval_h": 6000, "class_item": "yes"},
        components={"installed_at_h": 5000},
        hours=running(7000, days=350),
    )
    assert due_item(fleet)["due_h"] == 6000


@pytest.mark.parametrize(
    ("heads", "valves", "position", "done"),
    [
        (6, 12, 3, [5, 6]),
        (4, 6, 3, [3]),
        (4, 6, "", [*range(1, 7), 13]),
        (1, 2, 1, [1, 2, 13]),
        (6, 2, 4, [2]),
    ],
)
def test_positions_go_together_by_the_parts_quantities(heads, valves, position, done):
    fleet = make_fleet(
        parts=[{"quantity": valves}, {"part": "Head", "quantity": heads}],
        components={"position": 13},
        jobs=[
            OVERHAUL,
            {"job": "Lift", "part": "Head", "interval_h": 9000, "includes": "Overhaul"},
        ],
        hours=running(1800),
        work=ago(10, 1600, job="Lift", position=position),
    )
    assert [item["position"] for item in due_list(fleet) if item["due_h"] == 7600] == done
