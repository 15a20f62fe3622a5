from datetime import date

import pytest

from tests.office import OVERHAUL, at, filled_once, on, one

pytestmark = pytest.mark.sums

WEEKS = [on("2026-05-01", 30000), on("2026-05-08", 30146), on("2026-05-15", 30290)]
NEW_METER = [on("2026-04-01", 17900), on("2026-04-20", 120, replaced_meter_h=18000)]


def total_hours(office, **where):
    item = office.due(**where)
    return item["due_h"] - item["remaining_h"]


@filled_once
def engine(office):
    office.start(jobs=OVERHAUL, components={"installed_at_h": 0})


@pytest.mark.parametrize(
    ("hours", "day"), [(30000, "2026-05-08"), (30192, "2026-05-08"), (30024, "2026-05-01")]
)
def test_a_reading_may_stand_still_or_rise_by_24_h_a_day_and_one_day_more(engine, hours, day):
    engine.load(hours=[WEEKS[0], on(day, hours)])
    assert total_hours(engine) == hours


@pytest.mark.parametrize(("hours", "said"), [(29999.9, "is below"), (30192.1, "at most 192 h")])
def test_a_reading_beyond_either_bound_is_refused(engine, hours, said):
    engine.load(hours=WEEKS[0])
    assert said in engine.reject(hours=on("2026-05-08", hours))


def test_the_future_has_a_days_slack(engine):
    assert "2026-06-03 is in the future" in engine.reject(hours=on("2026-06-03", 100))
    engine.load(hours=on("2026-06-02", 100))
    assert total_hours(engine) == 100


def test_a_back_dated_reading_must_lie_between_its_neighbours(engine):
    engine.load(hours=[WEEKS[0], on("2026-05-15", 30100)])
    assert "above the next reading, 30,100 h on 2026-05-15" in engine.reject(hours=WEEKS[1])
    assert engine.load(hours=on("2026-05-08", 30050)).counts == {"hours": {"added": 1}}


def test_an_extra_digit_is_refused_with_the_previous_reading(engine):
    message = engine.reject(hours=[WEEKS[0], on("2026-05-08", 301464), WEEKS[2]])
    assert "row 3, column hours: 301,464 h" in message
    assert "the previous reading, 30,000 h on 2026-05-01" in message
    assert "1 error;" in message


@pytest.mark.parametrize(("place", "typed"), [(0, 300000), (0, 3000), (1, 3014), (2, 302900)])
def test_only_the_mistyped_reading_is_blamed(engine, place, typed):
    readings = [*WEEKS, on("2026-05-22", 30400)]
    readings[place] = on(readings[place]["date"], typed)
    message = engine.reject(hours=readings)
    assert f"row {place + 2}, column hours" in message
    assert "1 error;" in message


def test_an_unreported_meter_change_is_one_error_that_names_the_mend(engine):
    message = engine.reject(hours=[*WEEKS[:2], on("2026-05-15", 20), on("2026-05-22", 150)])
    assert "row 4" in message
    assert "replaced_meter_h" in message
    assert "1 error;" in message


def test_due_dates_and_lives_follow_a_corrected_reading(office):
    office.start(
        jobs=OVERHAUL,
        hours=[on("2026-01-01", 0), on("2026-04-11", 2000)],
        failures=on("2026-02-20"),
    )
    assert (office.due()["due_h"], office.fit()["exposure_h"]) == (7000, 2000)
    result = office.load(hours=on("2026-04-11", 1000))
    assert "hours 2,000 becomes 1,000" in result.stderr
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
def test_an_entry_is_put_on_the_meter_that_showed_it(engine, day, shown, total):
    engine.load(hours=NEW_METER, work=on(day, shown))
    assert engine.due()["due_h"] == total + 6000


def test_both_meters_may_be_read_on_the_day_of_the_change(engine):
    day = "2026-04-08"
    engine.load(
        hours=[NEW_METER[0], on(day, 6), on(day, 0, replaced_meter_h=18000), on(day, 18000)]
    )
    assert total_hours(engine) == 18006


def test_an_old_meter_cannot_have_run_backwards(engine):
    changed = on("2026-04-20", 120, replaced_meter_h=17850)
    assert "column replaced_meter_h" in engine.reject(hours=[NEW_METER[0], changed])


def test_a_meter_change_cannot_be_withdrawn_from_under_later_readings(engine):
    engine.load(hours=[*NEW_METER, on("2026-04-27", 260)])
    assert "cannot stand" in engine.reject(hours=NEW_METER[1] | {"withdrawn": "yes"})


@pytest.mark.parametrize(
    ("day", "hours"), [("2026-05-10", 30100), ("2026-05-10", 30300), ("2026-05-16", 302900)]
)
def test_an_entrys_hours_must_suit_the_readings(engine, day, hours):
    engine.load(hours=WEEKS)
    assert "work.csv, row 2, column hours" in engine.reject(work=on(day, hours))


def test_hours_copied_from_the_last_reading_are_taken_with_a_warning(engine):
    assert "Warning" in engine.load(hours=WEEKS, work=on("2026-05-14", 30146)).stderr
    assert engine.due()["due_h"] == 36146


def test_a_reading_must_suit_the_entries_already_stored(engine):
    engine.load(hours=WEEKS[0], failures=on("2026-05-07", 30150))
    assert "hours.csv, row 2, column hours: 30,146 h" in engine.reject(hours=WEEKS[1])


def test_an_entry_without_hours_is_interpolated_and_marked(engine):
    engine.load(hours=[on("2026-05-01", 1000), on("2026-05-11", 1200)], work=on("2026-05-04"))
    assert (engine.due()["due_h"], engine.due()["estimated"]) == (7060, True)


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
    assert "Probably passed" in listing.stdout
    assert "Aurora is stale: no running hours since 2026-04-20" in listing.stderr
    assert office.fit()["exposure_h"] == 1000
    office.load(work=on("2026-05-30"))
    assert office.due()["due_h"] == 1500


@pytest.mark.parametrize(
    ("today", "stale"), [(date(2026, 5, 30), False), (date(2026, 5, 31), True)]
)
def test_an_engine_is_stale_after_30_days(engine, today, stale):
    engine.load(hours=WEEKS[0])
    engine.today = today
    assert engine.due()["stale"] is stale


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
    assert "does not agree with an entry in work of 30,000 h" in message


def test_hours_that_run_backwards_are_doubted_and_the_later_entry_counts(engine):
    engine.load(hours=[at(0), at(9000)], work=at(7000))
    assert "does not agree" in engine.load(failures=at(7100) | {"hours": 6900}).stderr
    assert engine.due()["due_h"] == 12900


def test_an_installation_beyond_the_engines_hours_hides_no_overdue_job(engine):
    engine.load(hours=WEEKS, work=on("2025-01-01", 22000))
    assert "has run 30,290 h, not 301,464 h" in engine.reject(components={"installed_at_h": 301464})
    assert "once a reading" in engine.load(components={"installed_at_h": 30400}).stderr
    assert engine.due()["status"] == "overdue"
    engine.load(hours=on("2026-05-29", 30500))
    assert engine.due()["due_h"] == 36400


def test_check_finds_an_installation_that_later_readings_disprove(engine):
    engine.load(components={"installed_at_h": 301464})
    engine.load(hours=WEEKS)
    assert "Aurora, Main, installed_at_h" in engine.refused("check")
