"""Jobs with an interval in days."""

import random
from datetime import timedelta

import pytest

from pmsapp.advice.basis import basis
from pmsapp.core.frames import day_number, records
from pmsapp.due import messages
from pmsapp.due.items import due_work
from pmsapp.due.lateness import jobs_timed
from pmsapp.due.projection import occurrences
from pmsapp.register import calendar
from pmsapp.register.calendar import CalendarInterval
from tests.make_fleet import due_item, due_list, make_fleet
from tests.office import TODAY, ago
from tests.wording import says

WEEKLY = {"interval_days": 7}
MONDAYS = WEEKLY | {"fixed_date": "yes"}
assert TODAY.weekday() == 0


def in_days(days):
    return TODAY + timedelta(days=days)


def walk(days, fixed, done, last):
    """Return the due day on the morning of each day, found by turning the pages of a calendar."""
    due_on, due, counted = {}, None, None
    for day in range(min(done), last + 1):
        due_on[day] = due
        if day not in done:
            continue
        if due is None or not fixed:
            due, counted = day + days, day
            continue
        before = due - days
        repeat = 4 * (day - counted) <= days and day - before < due - day
        if day > before and not repeat:
            due, counted = due + days, day
            while due <= day:
                due += days
    return due_on


@pytest.mark.parametrize("fixed", [False, True])
def test_due_dates_and_lateness_agree_with_a_walk_through_the_calendar(fixed):
    draw = random.Random(14)
    jobs = {
        f"J{n}": (days, set(draw.sample(range(-200, 0), draw.randint(1, min(150, 400 // days)))))
        for n, days in enumerate([1, 2, 3, 7, 10, 14, 42, 90] * 5)
    }
    fleet = make_fleet(
        jobs=[{"job": j, "interval_days": d, "fixed_date": fixed} for j, (d, _) in jobs.items()],
        work=[ago(-day, job=job) for job, (_, done) in jobs.items() for day in done],
    )
    walked = {job: walk(days, fixed, done, 0) for job, (days, done) in jobs.items()}
    for item in due_list(fleet):
        due = walked[item["job"]][0]
        assert item["due_date"] == str(in_days(due)), item
        assert (item["status"] == "overdue") == (due < 0)
    timed = records(jobs_timed(fleet, in_days(-200), TODAY))
    assert len(timed) == sum(len(done) for _, done in jobs.values())
    for each in timed:
        day = int(each["day"] - day_number(TODAY))
        due = walked[fleet.register.jobs["job"][each["job_id"]]][day]
        assert each["late_days"] == (None if due is None else day - due), each


@pytest.mark.parametrize(
    ("done_ago", "due_in"),
    [([8], 0), ([7], 0), ([5], 0), ([1], 0), ([13], -7), ([8, 7], 0), ([0], 7), ([7, 1], 7)],
    ids=["early", "on time", "late", "very late", "again", "twice", "one missed", "early again"],
)
def test_a_job_for_mondays_keeps_to_mondays(done_ago, due_in):
    fleet = make_fleet(jobs=MONDAYS, work=[ago(days) for days in (14, *done_ago)])
    assert due_item(fleet)["due_date"] == str(in_days(due_in))


@pytest.mark.parametrize(
    ("days", "last_ok", "last_due"), [(1, 0, 1), (2, 0, 2), (7, 5, 7), (10, 8, 10), (42, 37, 42)]
)
def test_it_is_due_a_day_ahead_at_least_but_not_on_the_day_it_was_done(days, last_ok, last_due):
    def status(done_ago):
        return due_item(make_fleet(jobs={"interval_days": days}, work=ago(done_ago)))["status"]

    found = [status(n) for n in (last_ok, last_ok + 1, last_due, last_due + 1)]
    assert found == ["ok", "due", "due", "overdue"]


@pytest.mark.parametrize(
    ("done_ago", "now_h", "status"), [(8, 10, "overdue"), (5, 101, "overdue"), (4, 50, "ok")]
)
def test_hours_or_days_whichever_comes_first(done_ago, now_h, status):
    fleet = make_fleet(
        jobs=WEEKLY | {"interval_h": 100}, work=ago(done_ago, 0), hours=ago(0, now_h)
    )
    assert due_item(fleet)["status"] == status


def test_one_that_was_never_logged_is_unknown():
    item = due_item(make_fleet(jobs=WEEKLY))
    assert (item["status"], item["interval_days"], item["interval_months"]) == ("unknown", 7, None)
    assert item["note"].has(messages.NEVER_LOGGED)


@pytest.mark.parametrize(
    ("job", "days"),
    [
        ({"interval_days": 1}, range(29)),
        ({"interval_days": 1, "fixed_date": "yes"}, range(29)),
        (WEEKLY, [0, 7, 14, 21, 28]),
        (MONDAYS, [0, 5, 12, 19, 26]),
    ],
)
def test_an_overdue_job_is_planned_for_today_and_then_by_its_interval(job, days):
    fleet = make_fleet(jobs=job, work=ago(9))
    found = occurrences(fleet, due_work(fleet), in_days(28))
    assert found["date"].dt.date.tolist() == [in_days(n) for n in days]


def test_a_weekly_job_may_be_postponed_by_a_day_and_a_daily_one_not_at_all(office):
    daily = {"job": "Drain", "interval_days": 1}
    office.start(jobs=[WEEKLY, daily], work=[ago(7), ago(1, job="Drain")])

    def delay(days, **more):
        return {"date": TODAY, "reason": "Swell", "until_date": in_days(days)} | more

    told = office.load(postponements=delay(1, job="Drain")).stderr
    assert says(told, messages.TOO_SHORT_TO_POSTPONE)
    told = office.load(postponements=delay(2)).stderr
    assert says(told, messages.BEYOND_LATEST_DATE, latest_date=in_days(1))


def test_the_advice_notices_a_change_of_days():
    job = {"interval_h": 6000, "renews": "yes"}
    calendars = [{}, WEEKLY, {"interval_days": 8}, {"interval_months": 7}]
    assert len({basis(make_fleet(jobs=job | each))[0] for each in calendars}) == 4


@pytest.mark.parametrize(
    ("days", "months", "said"),
    [
        (1, None, calendar.DAYS(count=1)),
        (10, None, calendar.DAYS(count=10)),
        (42, None, calendar.WEEKS(count=6)),
        (None, 6, calendar.MONTHS(count=6)),
    ],
)
def test_it_is_worded_in_its_plainest_unit(days, months, said):
    interval = CalendarInterval.of({"interval_days": days, "interval_months": months})
    assert interval.wording() == said
    assert interval.wording(500) == calendar.HOURS_OR_CALENDAR(hours=500, calendar=said)
