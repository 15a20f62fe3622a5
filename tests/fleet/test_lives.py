"""From a log to spells. Each expected list is (entry age, exit age, failed), worked out by hand."""

import math

import pytest

from pmsapp.core.errors import IN_CELL
from pmsapp.core.frames import rows
from pmsapp.fits.results import fit_records
from pmsapp.fleet import distribution_notes as notes
from pmsapp.logbook.messages import FAILURE_BEFORE_LOG
from tests.make_fleet import due_item, make_fleet
from tests.office import OVERHAUL, at, on, one
from tests.wording import says

INSPECT = {"job": "Inspect", "interval_h": 1000}
F, C = True, False


def lives(fleet, part="Valve"):
    spells = fleet.lives.spells.sort_values("component_id", kind="stable")
    return list(rows(spells[spells["part_id"].map(fleet.register.parts["part"]) == part]))


def spells(fleet, part="Valve"):
    return [(life.entry_h, life.exit_h, life.failed) for life in lives(fleet, part)]


def fit(fleet):
    return one(fit_records(fleet.laws), part="Valve")


def test_a_failure_ends_a_life_and_a_renewal_or_the_logs_end_censors_it():
    fleet = make_fleet(jobs=OVERHAUL, hours=[at(0), at(9000)], failures=at(2000), work=at(7500))
    assert spells(fleet) == [(0, 2000, F), (0, 5500, C), (0, 1500, C)]


def test_the_log_ends_at_the_highest_hours_on_any_entry():
    fleet = make_fleet(jobs=INSPECT, hours=[at(0), at(1000)], work=at(1200, job="Inspect"))
    assert spells(fleet) == [(0, 1200, C)]


def test_a_used_part_enters_at_its_age():
    fleet = make_fleet(hours=[at(0), at(3000)], failures=at(1000, fitted_age_h=500))
    assert spells(fleet) == [(0, 1000, F), (500, 2500, C)]


def test_a_repair_leaves_the_age_running_and_two_at_once_are_two():
    fleet = make_fleet(
        parts={"on_failure": "repair"},
        hours=[at(0), at(3000)],
        failures=[at(1000), at(1000), at(2000, action="replaced")],
    )
    assert spells(fleet) == [(0, 1000, F), (1000, 1000, F), (1000, 2000, F), (0, 1000, C)]


@pytest.mark.parametrize(
    "known_by",
    [{"components": {"installed_at_h": 58000}}, {"work": at(58000)}, {"failures": at(58000)}],
)
def test_a_ship_that_joins_late_gets_no_invented_exposure(known_by):
    fleet = make_fleet(jobs=OVERHAUL, hours=[at(60000), at(61000)], **known_by)
    assert spells(fleet) == [(2000, 3000, C)]
    assert (fit(fleet)["exposure_h"], fit(fleet)["failures"]) == (1000, 0)


def test_a_first_life_of_unknown_age_counts_for_the_exponential_only():
    fleet = make_fleet(hours=[at(60000), at(64000)], failures=[at(61000), at(61500), at(62700)])
    assert [life.age_known for life in lives(fleet)] == [False, True, True, True]
    found = fit(fleet)
    assert found["exponential"]["mean_h"] == pytest.approx(4000 / 3)
    assert (found["failures"], found["weibull"]["failures"]) == (3, 2)
    assert says(found["note"], notes.UNKNOWN_AGE, count=1)
    assert says(found["note"], notes.WITH_FAILURES, count=1)


def test_a_renewal_at_unknown_hours_makes_the_age_unknown():
    fleet = make_fleet(
        jobs=OVERHAUL,
        components={"installed_at_h": 0},
        hours=[at(60000), at(61000)],
        work=on("2020-01-01"),
    )
    assert [(life.exit_h, life.age_known) for life in lives(fleet)] == [(1000, False)]


def test_a_failure_before_the_log_starts_is_not_fitted_and_the_import_says_so(office):
    tables = {
        "engines": {"log_from_h": 5000},
        "hours": [at(0), at(8000)],
        "failures": [at(4000), at(6000)],
    }
    warnings = office.start(**tables).stderr
    (warning,) = (line for line in warnings.splitlines() if says(line, IN_CELL))
    assert says(warning, IN_CELL, row=2, column="hours")
    assert says(warning, FAILURE_BEFORE_LOG, start_h=5000)
    assert spells(make_fleet(**tables)) == [(1000, 2000, F), (0, 2000, C)]
    assert says(office.fit()["note"], notes.BEFORE_START, count=1)


def test_log_from_h_can_start_the_log_before_the_first_reading():
    fleet = make_fleet(engines={"log_from_h": 0}, hours=at(8000), failures=at(3000))
    assert spells(fleet) == [(0, 3000, F), (0, 5000, C)]


def test_a_planning_sheet_starts_the_log_at_its_current_hours():
    fleet = make_fleet(jobs=OVERHAUL, hours=at(60000), work=at(57000))
    assert (spells(fleet), due_item(fleet)["due_h"]) == ([], 63000)


def test_ten_years_of_hours_with_only_a_last_done_entry_are_not_ten_years_unbroken():
    fleet = make_fleet(jobs=OVERHAUL, hours=[at(0), at(73000)], work=at(70000))
    assert spells(fleet) == [(0, 3000, C)]
    assert says(fit(fleet)["note"], notes.SKIP_THE_GAPS)


@pytest.mark.parametrize(("until", "exposure"), [(12000, 12000), (12020, 0)])
def test_a_gap_is_more_than_twice_the_interval_even_once_that_is_shortened(until, exposure):
    fleet = make_fleet(jobs=OVERHAUL, schedules={"interval_h": 1000}, hours=[at(0), at(until)])
    assert fit(fleet)["exposure_h"] == exposure


def test_a_calendar_job_shows_a_gap_too():
    fleet = make_fleet(
        jobs={"interval_months": 12, "renews": "yes"}, hours=[at(0), at(73000)], work=at(70000)
    )
    assert spells(fleet) == [(0, 3000, C)]


def test_includes_renew_through_other_jobs_and_an_inspection_does_not():
    fleet = make_fleet(
        parts=[{}, {"part": "Head"}],
        jobs=[
            OVERHAUL,
            INSPECT,
            {"job": "Open", "part": "Head", "interval_h": 9000, "includes": "Overhaul"},
            {"job": "Survey", "part": "Head", "interval_h": 9000, "includes": "Open"},
        ],
        hours=[at(0), at(5000)],
        work=[at(1000, job="Inspect"), at(3000, job="Survey", fitted_age_h=700)],
    )
    assert spells(fleet) == [(0, 3000, C), (0, 2000, C)]
    assert spells(fleet, "Head") == [(0, 5000, C)]


def test_replacing_an_assembly_renews_the_parts_under_it_in_its_own_positions():
    fleet = make_fleet(
        parts=[
            {"part": "Head", "quantity": 2},
            {"part": "Cage", "quantity": 2, "parent": "Head"},
            {"quantity": 4, "parent": "Cage"},
        ],
        hours=[at(0), at(5000)],
        failures=[
            at(3000, part="Head", position=2),
            at(4000, part="Head", position=1, action="repaired"),
        ],
    )
    renewed = [(0, 3000, C), (0, 2000, C)]
    assert spells(fleet) == [(0, 5000, C), (0, 5000, C), *renewed, *renewed]


def test_a_part_found_failed_broke_since_it_was_last_seen():
    inspections = [at(1000), at(2000), at(3000, found_failed="yes"), at(3600, found_failed="yes")]
    fleet = make_fleet(
        jobs=INSPECT,
        hours=[at(0), at(4000)],
        work=[entry | {"job": "Inspect", "position": 1} for entry in inspections],
    )
    assert spells(fleet) == [(0, 3000, F), (0, 600, F), (0, 400, C)]
    assert [life.last_ok_h for life in lives(fleet)] == pytest.approx(
        [2000, 0, math.nan], nan_ok=True
    )


def test_a_part_found_failed_and_a_report_of_the_same_failure_are_one():
    fleet = make_fleet(
        jobs=OVERHAUL,
        hours=[at(0), at(4000)],
        failures=at(3000),
        work=at(3000, position=1, found_failed="yes"),
    )
    assert spells(fleet) == [(0, 3000, F), (0, 1000, C)]
    assert not says(fit(fleet)["note"], notes.AT_AGE_ZERO)


def test_a_failure_without_a_position_goes_to_the_oldest_for_the_fit_alone():
    fleet = make_fleet(
        parts={"quantity": 2},
        jobs=OVERHAUL,
        hours=[at(0), at(5000)],
        failures=[at(1000, position=1), at(3000), at(4000)],
    )
    assert spells(fleet) == [(0, 1000, F), (0, 3000, F), (0, 1000, C), (0, 3000, F), (0, 2000, C)]
    assert says(fit(fleet)["note"], notes.NO_POSITION, count=2)
    assert [due_item(fleet, position=n)["due_h"] for n in (1, 2)] == [7000, 6000]


def test_a_failure_and_a_renewing_job_at_the_same_hours_are_one_renewal():
    fleet = make_fleet(
        jobs=OVERHAUL, hours=[at(0), at(5000)], failures=at(3000, fitted_age_h=200), work=at(3000)
    )
    assert spells(fleet) == [(0, 3000, F), (200, 2200, C)]
    assert due_item(fleet)["due_h"] == 8800


def test_a_failure_at_age_zero_is_reported_not_fitted():
    fleet = make_fleet(hours=[at(0), at(5000)], failures=[at(0), at(3000), at(3000)])
    assert spells(fleet) == [(0, 3000, F), (0, 2000, C)]
    assert says(fit(fleet)["note"], notes.AT_AGE_ZERO, count=2)


def test_the_register_may_describe_the_part_put_in_after_a_failure():
    fleet = make_fleet(
        components={"installed_at_h": 3000}, hours=[at(0), at(5000)], failures=at(3000)
    )
    assert spells(fleet) == [(0, 3000, F), (0, 2000, C)]


def test_a_position_has_no_exposure_before_it_is_installed_or_after_it_is_retired():
    fleet = make_fleet(
        components={"installed_at_h": 1000, "retired": at(4000)["date"]}, hours=[at(0), at(5000)]
    )
    assert spells(fleet) == [(0, 3000, C)]


def test_a_retired_ships_lives_still_count(office):
    office.start(
        ships={"retired": "2020-01-01"}, jobs=OVERHAUL, hours=[at(0), at(5000)], failures=at(3000)
    )
    assert office.fit()["failures"] == 1
    assert (
        office.json("due", "--all")
        == office.json("optimise")
        == office.json("losses", "--hours", 1)
        == []
    )


@pytest.mark.parametrize("failure", [on(at(3020)["date"], 3000), on(at(3000)["date"])])
def test_a_failure_written_down_a_day_late_or_without_hours_still_ends_the_old_life(failure):
    reading = at(3000) | {"hours": 3008 if failure["hours"] == "" else 3000}
    fleet = make_fleet(
        jobs=OVERHAUL, hours=[at(0), reading, at(5000)], work=at(3000), failures=failure
    )
    assert spells(fleet) == [(0, 3000, F), (0, 2000, C)]


def test_a_gap_shows_in_a_part_that_is_renewed_with_its_assembly():
    fleet = make_fleet(
        parts=[{"parent": "Head"}, {"part": "Head"}],
        jobs=OVERHAUL | {"part": "Head"},
        hours=[at(0), at(73000)],
        work=at(70000),
    )
    assert spells(fleet) == [(0, 3000, C)]


def test_failures_after_the_last_reading_ask_for_a_newer_one():
    fleet = make_fleet(hours=[at(0), at(5000)], failures=[on("2020-01-01"), on("2021-01-01")])
    assert says(fit(fleet)["note"], notes.AFTER_LAST_READING, count=2)


def test_a_retired_job_is_no_longer_done_through_includes():
    fleet = make_fleet(
        jobs=[OVERHAUL | {"retired": at(2000)["date"]}, INSPECT | {"includes": "Overhaul"}],
        hours=[at(0), at(5000)],
        work=[at(1000, job="Inspect"), at(3000, job="Inspect")],
    )
    assert spells(fleet) == [(0, 1000, C), (0, 4000, C)]
