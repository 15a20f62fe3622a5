from datetime import date

import pytest

from pmsapp.admin.check.messages import BROKEN_RULE
from pmsapp.core import errors
from pmsapp.due import messages as due_messages
from pmsapp.due.items import due_work
from pmsapp.due.results import due_records
from pmsapp.logbook import messages
from pmsapp.logbook.kinds import FAILURES, WORK
from pmsapp.logbook.service import IN_FUTURE
from tests.make_fleet import make_fleet
from tests.office import OVERHAUL, at, filled_once, on, one
from tests.wording import says

WEEKS = [on("2026-05-01", 30000), on("2026-05-08", 30146), on("2026-05-15", 30290)]
NEW_METER = [on("2026-04-01", 17900), on("2026-04-20", 120, replaced_meter_h=18000)]


def total_hours(office, **where):
    item = office.due(**where)
    return item["due_h"] - item["remaining_h"]


def due_item(**tables):
    (item,) = due_records(
        due_work(make_fleet(jobs=OVERHAUL, components={"installed_at_h": 0}, **tables))
    )
    return item


def blames_only(output, *, row, column="hours"):
    one_error = says(output, errors.NOTHING_SAVED, count=1)
    return one_error and says(output, errors.IN_CELL, row=row, column=column)


@filled_once
def engine(office):
    office.start(jobs=OVERHAUL, components={"installed_at_h": 0})


@pytest.mark.parametrize(
    ("hours", "day"), [(30000, "2026-05-08"), (30192, "2026-05-08"), (30024, "2026-05-01")]
)
def test_a_reading_may_stand_still_or_rise_by_24_h_a_day_and_one_day_more(engine, hours, day):
    engine.load(hours=[WEEKS[0], on(day, hours)])
    assert total_hours(engine) == hours


@pytest.mark.parametrize(
    ("hours", "fault", "values"),
    [
        (29999.9, messages.BELOW_PREVIOUS, {}),
        (30192.1, messages.TOO_FAR_FROM_PREVIOUS, {"most_h": 192}),
    ],
)
def test_a_reading_beyond_either_bound_is_refused(engine, hours, fault, values):
    engine.load(hours=WEEKS[0])
    assert says(engine.reject(hours=on("2026-05-08", hours)), fault, hours=hours, **values)


def test_the_future_has_a_days_slack(engine):
    assert says(engine.reject(hours=on("2026-06-03", 100)), IN_FUTURE, date="2026-06-03")
    engine.load(hours=on("2026-06-02", 100))
    assert total_hours(engine) == 100


def test_a_back_dated_reading_must_lie_between_its_neighbours(engine):
    engine.load(hours=[WEEKS[0], on("2026-05-15", 30100)])
    message = engine.reject(hours=WEEKS[1])
    assert says(message, messages.ABOVE_NEXT, other_hours=30100, other_date="2026-05-15")
    assert engine.load(hours=on("2026-05-08", 30050)).counts == {"hours": {"added": 1}}


def test_an_extra_digit_is_refused_with_the_previous_reading(engine):
    message = engine.reject(hours=[WEEKS[0], on("2026-05-08", 301464), WEEKS[2]])
    assert blames_only(message, row=3)
    assert says(
        message,
        messages.TOO_FAR_FROM_PREVIOUS,
        hours=301464,
        other_hours=30000,
        other_date="2026-05-01",
    )


@pytest.mark.parametrize(("place", "typed"), [(0, 300000), (0, 3000), (1, 3014), (2, 302900)])
def test_only_the_mistyped_reading_is_blamed(engine, place, typed):
    readings = [*WEEKS, on("2026-05-22", 30400)]
    readings[place] = on(readings[place]["date"], typed)
    message = engine.reject(hours=readings)
    assert blames_only(message, row=place + 2)


def test_an_unreported_meter_change_is_one_error_that_names_the_fix(engine):
    message = engine.reject(hours=[*WEEKS[:2], on("2026-05-15", 20), on("2026-05-22", 150)])
    assert blames_only(message, row=4)
    assert says(message, messages.IF_METER_REPLACED)


def test_due_dates_and_lives_follow_a_corrected_reading(office):
    office.start(
        jobs=OVERHAUL,
        hours=[on("2026-01-01", 0), on("2026-04-11", 2000)],
        failures=on("2026-02-20"),
    )
    assert (office.due()["due_h"], office.fit()["exposure_h"]) == (7000, 2000)
    result = office.load(hours=on("2026-04-11", 1000))
    assert says(result.stderr, messages.VALUE_CHANGED, name="hours", old=2000, new=1000)
    assert (office.due()["due_h"], office.fit()["exposure_h"]) == (6500, 1000)
    assert [reading.hours for reading in office.rows("reading")] == [0, 2000, 1000]


def test_a_replaced_meter_adds_up_also_after_the_next_import(engine):
    engine.load(hours=NEW_METER)
    assert total_hours(engine) == 18120
    engine.load(hours=NEW_METER)
    assert total_hours(engine) == 18120
    engine.load(hours=[on("2026-04-27", 260), on("2026-05-04", 40, replaced_meter_h=300)])
    assert total_hours(engine) == 18340


@pytest.mark.parametrize(
    ("day", "shown", "total"),
    [
        ("2024-01-01", 3000, 3000),
        ("2026-04-05", 17950, 17950),
        ("2026-04-16", 50, 18050),
        ("2026-04-20", 125, 18125),
        ("2026-04-25", 200, 18200),
    ],
)
def test_an_entry_is_put_on_the_meter_that_showed_it(day, shown, total):
    assert due_item(hours=NEW_METER, work=on(day, shown))["due_h"] == total + 6000


def test_a_fault_on_a_new_meter_states_the_total_hours_too(engine):
    engine.load(hours=NEW_METER, work=on("2026-04-16", 50))
    message = engine.reject(hours=on("2026-04-27", 100))
    assert says(message, messages.TOTAL_WITH_OLD_METERS, hours=100, total_h=18100)


def test_both_meters_may_be_read_on_the_day_of_the_change(engine):
    day = "2026-04-08"
    engine.load(
        hours=[NEW_METER[0], on(day, 6), on(day, 0, replaced_meter_h=18000), on(day, 18000)]
    )
    assert total_hours(engine) == 18006


def test_an_old_meter_cannot_have_run_backwards(engine):
    changed = on("2026-04-20", 120, replaced_meter_h=17850)
    message = engine.reject(hours=[NEW_METER[0], changed])
    assert says(message, errors.IN_CELL, column="replaced_meter_h")
    assert says(message, messages.OLD_METER_TOO_LOW, ended_h=17850, hours=17900)


def test_a_meter_change_cannot_be_withdrawn_from_under_later_readings(engine):
    engine.load(hours=[*NEW_METER, on("2026-04-27", 260)])
    assert says(
        engine.reject(hours=NEW_METER[1] | {"withdrawn": "yes"}), messages.BREAKS_STORED_ENTRY
    )


@pytest.mark.parametrize(
    ("day", "hours"), [("2026-05-10", 30100), ("2026-05-10", 30300), ("2026-05-16", 302900)]
)
def test_an_entrys_hours_must_suit_the_readings(engine, day, hours):
    engine.load(hours=WEEKS)
    message = engine.reject(work=on(day, hours))
    assert "work.csv" in message
    assert blames_only(message, row=2)


def test_hours_copied_from_the_last_reading_are_taken_with_a_warning(engine):
    told = engine.load(hours=WEEKS, work=on("2026-05-14", 30146)).stderr
    assert says(told, messages.TOO_FAR_FROM_NEXT, hours=30146)
    assert engine.due()["due_h"] == 36146


def test_a_reading_must_suit_the_entries_already_stored(engine):
    engine.load(hours=WEEKS[0], failures=on("2026-05-07", 30150))
    message = engine.reject(hours=WEEKS[1])
    assert "hours.csv" in message
    assert blames_only(message, row=2)
    assert says(message, messages.DISAGREES_WITH_ENTRY, hours=30146, kind=FAILURES.entry_title)


def test_an_entry_without_hours_is_interpolated_and_marked():
    item = due_item(hours=[on("2026-05-01", 1000), on("2026-05-11", 1200)], work=on("2026-05-04"))
    assert (item["due_h"], item["estimated"]) == (7060, True)


def test_forecast_hours_never_become_actual_hours(office):
    office.start(
        jobs={"interval_h": 500},
        hours=[on("2026-03-01", 0), on("2026-04-20", 1000)],
        work=on("2026-04-10", 800),
    )
    item = office.due()
    assert (item["remaining_h"], item["status"], item["stale"]) == (300, "ok", True)
    assert (item["due_date"], item["forecast_passed"]) == ("2026-05-05", True)
    listing = office.run("due")
    assert says(listing.stdout, due_messages.PROBABLY_PASSED)
    assert says(listing.stderr, due_messages.SHIP_NO_HOURS_SINCE, ship="Aurora", day="2026-04-20")
    assert office.fit()["exposure_h"] == 1000
    office.load(work=on("2026-05-30"))
    assert office.due()["due_h"] == 1500


@pytest.mark.parametrize(
    ("today", "stale"), [(date(2026, 5, 30), False), (date(2026, 5, 31), True)]
)
def test_a_machine_has_no_recent_running_hours_after_30_days(today, stale):
    assert due_item(hours=WEEKS[0], today=today)["stale"] is stale


def test_tenths_of_an_hour_survive_and_engines_keep_their_own_hours(office):
    office.start(
        engines=[{"engine": "Generator 1"}, {"engine": "Generator 2"}],
        jobs={"interval_h": 100},
        hours=[at(0, engine="Generator 1"), at(0, engine="Generator 2")],
    )
    office.load(hours=on("2015-01-02", 10.4, engine="Generator 1"))
    assert office.rows("reading")[-1].hours == 10.4
    assert office.due(engine="Generator 1")["remaining_h"] == 89.6
    assert office.due(engine="Generator 2")["remaining_h"] == 100
    assert "89.6" in office.run("due", "--all").stdout


def test_a_spare_on_the_shelf_does_not_age(office):
    office.start(
        jobs=OVERHAUL,
        hours=[at(0), at(9000)],
        work=[at(1000, serial="A", fitted_age_h=500), at(3000, serial="B")],
    )
    shelved, fitted = (one(office.json("serials"), serial=serial) for serial in "AB")
    assert (shelved["age_h"], shelved["fitted"]) == (2500, False)
    assert (fitted["age_h"], fitted["fitted"]) == (6000, True)
    office.load(hours=at(12000))
    assert one(office.json("serials"), serial="A")["age_h"] == 2500


def test_without_readings_the_entries_check_one_another(engine):
    engine.load(work=on("2026-05-01", 30000))
    message = engine.reject(failures=on("2026-05-11", 301464))
    assert says(message, messages.DISAGREES_WITH_ENTRY, other_hours=30000, kind=WORK.entry_title)


def test_hours_that_run_backwards_are_doubted_and_the_later_entry_counts(engine):
    engine.load(hours=[at(0), at(9000)], work=at(7000))
    assert says(
        engine.load(failures=at(7100) | {"hours": 6900}).stderr, messages.DISAGREES_WITH_ENTRY
    )
    assert engine.due()["due_h"] == 12900


def test_an_installation_beyond_the_engines_hours_hides_no_overdue_job(engine):
    engine.load(hours=WEEKS, work=on("2025-01-01", 22000))
    message = engine.reject(components={"installed_at_h": 301464})
    assert says(message, messages.INSTALLED_BEYOND_HOURS, now_h=30290, installed_h=301464)
    told = engine.load(components={"installed_at_h": 30400}).stderr
    assert says(told, messages.INSTALLED_AHEAD_OF_READINGS)
    assert engine.due()["status"] == "overdue"
    engine.load(hours=on("2026-05-29", 30500))
    assert engine.due()["due_h"] == 36400


def test_check_finds_an_installation_that_later_readings_disprove(engine):
    engine.load(components={"installed_at_h": 301464})
    engine.load(hours=WEEKS)
    message = engine.refused("check")
    assert says(message, BROKEN_RULE, ship="Aurora", engine="Main", subject="installed_at_h")
