from datetime import timedelta

import numpy as np
import pytest

from pmsapp.cli.horizon import ONE_HORIZON
from pmsapp.risk import messages
from pmsapp.risk.losses import Horizon, expected_losses
from pmsapp.risk.results import loss_records
from tests.make_fleet import make_fleet
from tests.office import OVERHAUL, RATES, TODAY, at, on, one
from tests.wording import says

WEARING = {"shape": 2.5, "scale_h": 5000, "stop_hours": 3, "part_cost": 100}


def simulate(age_h, interval_h, horizon_h, shape=2.5, scale_h=5000, runs=400_000):
    """Mean failures of a replaced part, life by life."""
    draw = np.random.default_rng(1)
    age = np.full(runs, 0.0 if age_h >= interval_h else age_h)
    left, failures = np.full(runs, float(horizon_h)), 0
    while len(left):
        life = scale_h * ((age / scale_h) ** shape + draw.exponential(size=len(left))) ** (
            1 / shape
        )
        left = left - (np.minimum(life, interval_h) - age)
        failures += np.sum((life < interval_h) & (left >= 0))
        left = left[left > 0]
        age = np.zeros(len(left))
    return failures / runs


def all_losses(fleet, amount, unit="hours", by="part"):
    return loss_records(expected_losses(fleet, Horizon(amount, unit)), by)


def losses(fleet, hours=10000, **where):
    return one(all_losses(fleet, hours), **where)


def reported(office, hours=10000):
    return one(office.json("losses", "--hours", hours))


def test_the_published_upkeep_of_the_cylinder_group():
    # 8 failures of each in four years of 4,000 h.
    stops = {"Liner": 4, "Piston": 4, "Cover": 2.3}
    fleet = make_fleet(
        ships={"daily_cost": 2.98, "hourly_revenue": 1},
        parts=[
            {"part": p, "quantity": 6, "shape": 1, "scale_h": 12000, "stop_hours": h}
            for p, h in stops.items()
        ],
    )
    (ship,) = all_losses(fleet, 16000, by="ship")
    assert (ship["failures"], ship["stop_h"]) == pytest.approx((24, 82.4))
    assert ship["upkeep"] == pytest.approx(10.23, abs=0.005)


def test_expected_failures_match_a_simulation_under_current_intervals_and_as_recommended(office):
    office.start(
        ships=RATES,
        parts=WEARING | {"quantity": 3},
        jobs=OVERHAUL | {"labour_h": 2},
        hours=[at(0), at(7000)],
        work=[at(6500, position=1), at(3000, position=2)],
    )
    assert reported(office)["recommended_failures"] is None
    recommended_h = one(office.json("optimise"))["recommended_h"]
    found = reported(office)
    for key, interval_h in (("failures", 6000), ("recommended_failures", recommended_h)):
        simulated = sum(simulate(age_h, interval_h, 10000) for age_h in (500, 4000, 7000))
        assert found[key] == pytest.approx(simulated, rel=0.02)
    office.run("approve", "--ship", "Aurora")
    assert reported(office)["failures"] == found["recommended_failures"]


@pytest.mark.parametrize(
    ("tables", "age_h", "interval_h"),
    [
        ({}, 1000, np.inf),
        ({"jobs": OVERHAUL | {"interval_months": 4}}, 1000, 20 * 365.25 / 3),
        ({"jobs": {"interval_months": 1, "renews": "yes"}}, 0, 20 * 365.25 / 12),
        (
            {"jobs": [OVERHAUL, {"job": "Lift", "interval_h": 3000, "includes": "Overhaul"}]},
            1000,
            3000,
        ),
        ({"jobs": OVERHAUL | {"part": "Head", "interval_h": 4000}}, 1000, 4000),
    ],
)
def test_a_part_is_renewed_by_whichever_job_comes_first(tables, age_h, interval_h):
    fleet = make_fleet(
        parts=[WEARING | {"parent": "Head"}, {"part": "Head"}],
        hours=[on(TODAY - timedelta(days=50), 0), on(TODAY, 1000)],
        **tables,
    )
    expected = simulate(age_h, interval_h, 10000)
    assert losses(fleet, part="Valve")["failures"] == pytest.approx(expected, rel=0.02)


def test_a_repaired_part_follows_its_cumulative_hazard():
    fleet = make_fleet(parts=WEARING | {"on_failure": "repair"}, hours=[at(0), at(5000)])
    assert losses(fleet)["failures"] == pytest.approx(3**2.5 - 1)


def test_from_failures_to_money_with_the_logged_losses_beside_it(office):
    office.start(
        ships=RATES,
        engines={"stop_share": 0.5},
        parts={"quantity": 2},
        jobs={"interval_h": 1000},
        hours=[at(0), at(8000)],
        failures=[
            at(1000, stop_hours=2),
            at(5000, stop_hours=4),
            at(6000, at_sea="no", stop_hours=9),
        ],
        work=at(7000, position=1, found_failed="yes"),
    )
    # 4 failures in 16,000 h, half of them at sea, 3 h each.
    found = reported(office, hours=4000)
    keys = ("failures", "stop_h", "lost_revenue", "upkeep")
    mean_h = office.fit()["exponential"]["mean_h"]
    assert mean_h == pytest.approx(4000, rel=0.25)
    failures = 2 * 4000 / mean_h
    expected = [failures, 1.5 * failures, 750 * failures, 150 * failures]
    assert [found[key] for key in keys] == pytest.approx(expected)
    assert [found[f"logged_{key}"] for key in keys] == [3, 4, 2000, 400]


def test_years_go_by_each_engines_recent_use():
    fleet = make_fleet(
        engines=[{}, {"engine": "Idle"}, {"engine": "New"}],
        parts={"shape": 1, "scale_h": 1000},
        hours=[at(0), at(4000), at(0, engine="Idle"), on("2016-01-01", 0, engine="Idle")],
    )
    found = all_losses(fleet, 2, "years")
    assert [row["failures"] for row in found] == [pytest.approx(2 * 365.25 * 20 / 1000), 0, None]
    assert says(found[2]["note"], messages.NO_RECENT_USE)


def test_what_is_missing_is_named_and_never_taken_as_zero():
    fleet = make_fleet(
        ships={"hourly_revenue": 10},
        parts=[WEARING, {"part": "Pump"}],
        hours=[at(60000), at(61000)],
    )
    valve, pump = all_losses(fleet, 1000)
    assert valve["lost_revenue"] > 0
    assert (valve["upkeep"], pump["failures"], pump["lost_revenue"]) == (None, None, None)
    assert says(valve["note"], messages.NO_DAILY_COST)
    assert says(valve["note"], messages.UNKNOWN_AGES, count=1)
    assert says(pump["note"], messages.NO_DISTRIBUTION)
    (engine,) = all_losses(fleet, 1000, by="engine")
    assert (engine["lost_revenue"], engine["upkeep"]) == (valve["lost_revenue"], None)
    assert says(engine["note"], messages.INCOMPLETE, count=2)


def test_one_ships_losses_use_the_whole_fleets_laws(office):
    office.start(
        ships=[{}, {"ship": "Boreas"}],
        engines=[{}, {"ship": "Boreas"}],
        hours=[at(0), at(2000)],
        failures=at(500),
    )
    (found,) = office.json("losses", "--hours", 1000, "--ship", "Boreas")
    assert (found["ship"], found["failures"]) == ("Boreas", pytest.approx(0.5))


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ([], ONE_HORIZON),
        (["--hours", 1, "--years", 1], ONE_HORIZON),
        (["--hours", 0], messages.HORIZON_HOURS),
        (["--years", "nan"], messages.HORIZON_YEARS),
    ],
)
def test_the_horizon_must_be_one_positive_figure(office, options, text):
    assert says(office.refused("losses", *options), text)


def test_any_overdue_job_that_renews_the_part_is_taken_as_done_now():
    fleet = make_fleet(
        parts=WEARING,
        jobs=[OVERHAUL, OVERHAUL | {"job": "Renew", "interval_h": 24000}],
        hours=[at(0), at(28000)],
        work=at(24000),
    )
    assert losses(fleet, hours=500)["failures"] == pytest.approx(0.1**2.5, rel=0.01)


def test_a_part_is_not_taken_as_new_because_its_engine_has_slowed_down():
    days = {0: 300, 5000: 90, 5090: 0}
    fleet = make_fleet(
        parts=WEARING | {"on_failure": "repair"},
        jobs=OVERHAUL | {"interval_months": 12},
        hours=[on(TODAY - timedelta(days=ago), hours) for hours, ago in days.items()],
    )
    expected = (5140 / 5000) ** 2.5 - (5090 / 5000) ** 2.5
    assert losses(fleet, hours=50)["failures"] == pytest.approx(expected)
