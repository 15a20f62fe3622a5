"""From a log to spells. Each expected list is (entry age, exit age, failed), worked out by hand."""

import math

import pytest

from pmsapp.core.frames import rows
from pmsapp.fleet.snapshot import load_fleet
from tests.office import OVERHAUL, at, on

pytestmark = pytest.mark.sums

INSPECT = {"job": "Inspect", "interval_h": 1000}
F, C = True, False


def lives(office, part="Valve"):
    with office.database.read() as session:
        fleet = load_fleet(session, office.today)
    spells = fleet.lives.spells.sort_values("component_id", kind="stable")
    return list(rows(spells[spells["part_id"].map(fleet.register.parts["part"]) == part]))


def spells(office, part="Valve"):
    return [(life.entry_h, life.exit_h, life.failed) for life in lives(office, part)]


def test_a_failure_ends_a_life_and_a_renewal_or_the_logs_end_censors_it(office):
    office.start(jobs=OVERHAUL, hours=[at(0), at(9000)], failures=at(2000), work=at(7500))
    assert spells(office) == [(0, 2000, F), (0, 5500, C), (0, 1500, C)]


def test_the_log_ends_at_the_highest_hours_on_any_entry(office):
    office.start(jobs=INSPECT, hours=[at(0), at(1000)], work=at(1200, job="Inspect"))
    assert spells(office) == [(0, 1200, C)]


def test_a_used_part_enters_at_its_age(office):
    office.start(hours=[at(0), at(3000)], failures=at(1000, fitted_age_h=500))
    assert spells(office) == [(0, 1000, F), (500, 2500, C)]


def test_a_repair_leaves_the_age_running_and_two_at_once_are_two(office):
    office.start(
        parts={"on_failure": "repair"},
        hours=[at(0), at(3000)],
        failures=[at(1000), at(1000), at(2000, action="replaced")],
    )
    assert spells(office) == [(0, 1000, F), (1000, 1000, F), (1000, 2000, F), (0, 1000, C)]


@pytest.mark.parametrize(
    "known_by",
    [{"components": {"installed_at_h": 58000}}, {"work": at(58000)}, {"failures": at(58000)}],
)
def test_a_ship_that_joins_late_gets_no_invented_exposure(office, known_by):
    office.start(jobs=OVERHAUL, hours=[at(60000), at(61000)], **known_by)
    assert spells(office) == [(2000, 3000, C)]
    assert (office.fit()["exposure_h"], office.fit()["failures"]) == (1000, 0)


def test_a_first_life_of_unknown_age_counts_for_the_exponential_only(office):
    office.start(hours=[at(60000), at(64000)], failures=[at(61000), at(61500), at(62700)])
    assert [life.age_known for life in lives(office)] == [False, True, True, True]
    fit = office.fit()
    assert fit["exponential"]["mean_h"] == pytest.approx(4000 / 3)
    assert (fit["failures"], fit["weibull"]["failures"]) == (3, 2)
    assert "1 life of unknown age (with 1 failure)" in fit["note"]


def test_a_renewal_at_unknown_hours_makes_the_age_unknown(office):
    office.start(
        jobs=OVERHAUL,
        components={"installed_at_h": 0},
        hours=[at(60000), at(61000)],
        work=on("2020-01-01"),
    )
    assert [(life.exit_h, life.age_known) for life in lives(office)] == [(1000, False)]


def test_a_failure_before_the_log_starts_is_not_fitted_and_the_import_says_so(office):
    result = office.start(
        engines={"log_from_h": 5000}, hours=[at(0), at(8000)], failures=[at(4000), at(6000)]
    )
    assert "row 2, column hours: This is before the log starts at 5,000 h" in result.stderr
    assert "row 3" not in result.stderr
    assert spells(office) == [(1000, 2000, F), (0, 2000, C)]
    assert "1 failure before the start" in office.fit()["note"]


def test_log_from_h_can_start_the_log_before_the_first_reading(office):
    office.start(engines={"log_from_h": 0}, hours=at(8000), failures=at(3000))
    assert spells(office) == [(0, 3000, F), (0, 5000, C)]


def test_a_planning_sheet_starts_the_log_at_its_current_hours(office):
    office.start(jobs=OVERHAUL, hours=at(60000), work=at(57000))
    assert (spells(office), office.due()["due_h"]) == ([], 63000)


def test_ten_years_of_hours_with_only_a_last_done_entry_are_not_ten_years_unbroken(office):
    office.start(jobs=OVERHAUL, hours=[at(0), at(73000)], work=at(70000))
    assert spells(office) == [(0, 3000, C)]
    assert "log_from_h" in office.fit()["note"]


@pytest.mark.parametrize(("until", "exposure"), [(12000, 12000), (12020, 0)])
def test_a_gap_is_more_than_twice_the_interval_even_once_that_is_shortened(office, until, exposure):
    office.start(jobs=OVERHAUL, schedules={"interval_h": 1000}, hours=[at(0), at(until)])
    assert office.fit()["exposure_h"] == exposure


def test_a_calendar_job_shows_a_gap_too(office):
    office.start(
        jobs={"interval_months": 12, "renews": "yes"}, hours=[at(0), at(73000)], work=at(70000)
    )
    assert spells(office) == [(0, 3000, C)]


def test_includes_renew_through_other_jobs_and_an_inspection_does_not(office):
    office.start(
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
    assert spells(office) == [(0, 3000, C), (0, 2000, C)]
    assert spells(office, "Head") == [(0, 5000, C)]


def test_replacing_an_assembly_renews_the_parts_under_it_in_its_own_positions(office):
    office.start(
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
    assert spells(office) == [(0, 5000, C), (0, 5000, C), *renewed, *renewed]


def test_a_part_found_failed_broke_since_it_was_last_seen(office):
    inspections = [at(1000), at(2000), at(3000, found_failed="yes"), at(3600, found_failed="yes")]
    office.start(
        jobs=INSPECT,
        hours=[at(0), at(4000)],
        work=[entry | {"job": "Inspect", "position": 1} for entry in inspections],
    )
    assert spells(office) == [(0, 3000, F), (0, 600, F), (0, 400, C)]
    assert [life.last_ok_h for life in lives(office)] == pytest.approx(
        [2000, 0, math.nan], nan_ok=True
    )


def test_a_find_and_a_report_of_the_same_failure_are_one(office):
    office.start(
        jobs=OVERHAUL,
        hours=[at(0), at(4000)],
        failures=at(3000),
        work=at(3000, position=1, found_failed="yes"),
    )
    assert spells(office) == [(0, 3000, F), (0, 1000, C)]
    assert "age zero" not in office.fit()["note"]


def test_a_failure_without_a_position_goes_to_the_oldest_for_the_fit_alone(office):
    office.start(
        parts={"quantity": 2},
        jobs=OVERHAUL,
        hours=[at(0), at(5000)],
        failures=[at(1000, position=1), at(3000), at(4000)],
    )
    assert spells(office) == [(0, 1000, F), (0, 3000, F), (0, 1000, C), (0, 3000, F), (0, 2000, C)]
    assert "2 failures without a position" in office.fit()["note"]
    assert [office.due(position=n)["due_h"] for n in (1, 2)] == [7000, 6000]


def test_a_failure_and_a_renewing_job_at_the_same_hours_are_one_renewal(office):
    office.start(
        jobs=OVERHAUL, hours=[at(0), at(5000)], failures=at(3000, fitted_age_h=200), work=at(3000)
    )
    assert spells(office) == [(0, 3000, F), (200, 2200, C)]
    assert office.due()["due_h"] == 8800


def test_a_failure_at_age_zero_is_reported_not_fitted(office):
    office.start(hours=[at(0), at(5000)], failures=[at(0), at(3000), at(3000)])
    assert spells(office) == [(0, 3000, F), (0, 2000, C)]
    assert "2 failures at age zero" in office.fit()["note"]


def test_the_register_may_describe_the_part_put_in_after_a_failure(office):
    office.start(components={"installed_at_h": 3000}, hours=[at(0), at(5000)], failures=at(3000))
    assert spells(office) == [(0, 3000, F), (0, 2000, C)]


def test_a_position_has_no_exposure_before_it_is_installed_or_after_it_is_retired(office):
    office.start(
        components={"installed_at_h": 1000, "retired": at(4000)["date"]}, hours=[at(0), at(5000)]
    )
    assert spells(office) == [(0, 3000, C)]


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
def test_a_failure_written_down_a_day_late_or_without_hours_still_ends_the_old_life(
    office, failure
):
    reading = at(3000) | {"hours": 3008 if failure["hours"] == "" else 3000}
    office.start(jobs=OVERHAUL, hours=[at(0), reading, at(5000)], work=at(3000), failures=failure)
    assert spells(office) == [(0, 3000, F), (0, 2000, C)]


def test_a_gap_shows_in_a_part_that_is_renewed_with_its_assembly(office):
    office.start(
        parts=[{"parent": "Head"}, {"part": "Head"}],
        jobs=OVERHAUL | {"part": "Head"},
        hours=[at(0), at(73000)],
        work=at(70000),
    )
    assert spells(office) == [(0, 3000, C)]


def test_failures_after_the_last_reading_ask_for_a_newer_one(office):
    office.start(hours=[at(0), at(5000)], failures=[on("2020-01-01"), on("2021-01-01")])
    assert "2 failures without hours put at the last reading" in office.fit()["note"]


def test_a_retired_job_is_no_longer_done_through_includes(office):
    office.start(
        jobs=[OVERHAUL | {"retired": at(2000)["date"]}, INSPECT | {"includes": "Overhaul"}],
        hours=[at(0), at(5000)],
        work=[at(1000, job="Inspect"), at(3000, job="Inspect")],
    )
    assert spells(office) == [(0, 1000, C), (0, 4000, C)]
