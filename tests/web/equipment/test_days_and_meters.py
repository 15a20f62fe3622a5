"""A lifeboat and its weekly job, from the forms that make them to those that log them."""

import pytest

from pmsapp.due import messages as due
from pmsapp.register import calendar, messages
from tests.office import TODAY, ago
from tests.web.reading import faults, saved, stored
from tests.wording import says

WEEKLY = {"model": "B", "part": "Hook", "job": "Grease", "interval_days": 7, "coverage": 0.8}
BOAT = {"engine": "Boat", "model": "B"}


@pytest.fixture
def user(office, site):
    office.start(
        engines=[BOAT | {"metered": "no"}, {}],
        parts=[{"model": "B", "part": "Hook", "wear_limit": 2}, {}],
        jobs=WEEKLY,
        hours=ago(1, 100),
        work=ago(7, engine="Boat", job="Grease"),
    )
    return site.user()


def asks_for_hours(page):
    return {field.get("name") for field in page.select("[name^=hours]")}


def test_the_job_form_takes_days_or_months(office, user):
    form = user.get("/jobs/1/edit")
    assert says(faults(form.submit(interval_months=1))["interval_days"], messages.DAYS_AND_MONTHS)
    assert says(faults(form.submit(interval_h=50))["interval_h"], due.HOURS_JOBS_WITHOUT_METER)
    page = saved(form.submit(interval_days=10))
    assert says(page.text, calendar.DAYS, count=10)
    saved(user.get("/jobs/1/edit").submit(interval_days="", interval_months=1))
    assert stored(office, "job", "interval_days", "interval_months") == [(None, 1)]


def test_a_new_machine_has_a_meter_unless_the_tick_is_removed(office, user):
    saved(user.get("/ships/1/engines/new").submit(engine="Pump", model="P"))
    saved(user.get("/ships/1/engines/new").submit(engine="Raft", model="R", metered=False))
    saved(user.get("/ships/1/copy").submit(ship="Borealis"))
    assert [engine.metered for engine in office.rows("engine")] == [False, True, True, False] * 2


def test_a_sister_is_not_given_a_job_by_hours_without_a_meter(office, user):
    office.load(ships={"retired": TODAY}, jobs=WEEKLY | {"interval_h": 50})
    page = user.get("/ships/1/copy").submit(ship="Borealis")
    assert says(page.text, due.HOURS_JOBS_WITHOUT_METER)
    assert len(office.rows("ship")) == 1


def test_no_form_asks_for_its_hours(office, user):
    assert asks_for_hours(user.get("/ships/1/hours")) == {"hours-2"}
    for address, typed in {
        "/due/sign-off?item=1-1-1": {},
        "/engines/1/failure": {"part": "Hook"},
        "/engines/1/measure": {"value-1": "0.5"},
    }.items():
        form = user.get(address)
        assert not asks_for_hours(form)
        saved(form.submit(fields=typed))
    assert office.due()["due_date"] == str(ago(-7)["date"])
    assert not asks_for_hours(user.get(f"/logbook/work/{office.rows('work')[0].origin}/correct"))
    assert asks_for_hours(user.get("/engines/2/failure")) == {"hours"}


def test_its_pages_have_no_hours_and_its_ship_is_not_marked(user):
    page = user.get("/engines/1")
    assert page.has("no-meter")
    assert not page.has("total-hours")
    assert not user.get("/components/1").has("age")
    assert not user.get("/due").has("no-recent-hours")
    assert not user.get("/due/cards?item=1-1-1").has("meter-blank")
    for address in "/fleet", "/ships/1":
        assert not user.get(address).select("[data-value=stale]")


@pytest.mark.parametrize("alone", [False, True])
def test_the_studies_open_for_it(office, user, alone):
    office.load(
        engines={"retired": TODAY if alone else ""},
        jobs=WEEKLY | {"detection": 0.9},
        failures=ago(3, engine="Boat", part="Hook"),
    )
    assert user.get("/comparison/trend/1").has("no-meter")
    for address in "/", "/restoration/1", "/comparison/trend", "/losses", "/spares", "/due/passage":
        assert user.get(address, ship="Aurora").status == 200, address
    assert user.get("/due/passage/engines/1").status == 200
    office.run("export", "record", "--ship", "Aurora", "-o", office.folder / "record.pdf")


def test_a_ship_without_any_meter_gets_past_the_first_steps(office, site):
    office.start(engines={"metered": "no"})
    user = site.user()
    assert not user.get("/").has("reports.hours")
    office.load(jobs={"interval_days": 1}, work=ago(0))
    assert not user.get("/").has("first-steps")
    assert user.get("/due/postpone?item=1-1-1").has("too-short")


def test_a_daily_job_is_questioned_only_if_it_is_signed_off_twice_in_a_day(office, user):
    office.load(jobs=WEEKLY | {"interval_days": 1}, work=ago(1, engine="Boat", job="Grease"))
    saved(user.get("/due/sign-off?item=1-1-1").submit())
    assert user.get("/due/sign-off?item=1-1-1").submit().status >= 400
    assert len(office.rows("work")) == 3
