import math

import pytest

from pmsapp.core.frames import records
from pmsapp.register.queries import NO_SUCH_SHIP
from pmsapp.studies import messages
from pmsapp.studies.comparison import Comparison
from pmsapp.studies.trend import FleetTrends
from tests.fits.test_field_data import FLEETS
from tests.make_fleet import make_fleet
from tests.office import OVERHAUL, at, filled_once, one
from tests.wording import says

SISTERS = ["Aurora", "Borealis", "Corona"]
# 3 in the first 10,000 h, and 17 in the second.
AURORAS_H = [3000, 7000, 9000, *range(11_000, 14_000, 1000), *range(14_000, 19_500, 400)]


def three_sisters():
    """Each has run 20,000 h. Aurora's two valves failed 20 times, and her sisters' 5 in all."""
    ships = [*SISTERS, "Stranger"]
    return {
        "ships": [
            {"ship": s, "series": n}
            for s, n in zip(ships, ["Star A", "star  a", "Star A", "B"], strict=True)
        ],
        "engines": [{"ship": ship} for ship in ships],
        "parts": [{"quantity": 2}, {"part": "Pump", "on_failure": "repair"}],
        "jobs": [{"job": job, "part": "Pump", "interval_h": 5000} for job in ("Look", "Clean")],
        "hours": [at(hours, ship=ship) for ship in ships for hours in (0, 20_000)],
        "failures": [
            *(at(hours, position=1) for hours in AURORAS_H),
            *(at(hours, ship="Borealis", position=1) for hours in (4000, 9000, 15_000)),
            at(8000, ship="Corona", position=2),
            at(12_000, ship="Corona", position=2, at_sea="no"),
            *(at(hours, ship="Corona", part="Pump") for hours in (5000, 6000)),
        ],
        "work": [
            at(h, ship="Corona", job=job) for h in (7000, 14_000) for job in ("Look", "Clean")
        ],
    }


@filled_once
def sisters(office):
    office.start(**three_sisters())


def compared(fleet, by="ship", detail="total"):
    return records(Comparison(fleet).table(by, detail))


def trends(fleet):
    return records(FleetTrends(fleet).engines)


def test_a_ship_is_set_against_her_own_series_and_marked(sisters):
    ships = sisters.json("report", "comparison")
    assert [row["worse"] for row in ships if row["ship"] in SISTERS] == [True, False, False]
    aurora = one(ships, ship="Aurora")
    assert (aurora["failures"], aurora["expected_failures"]) == (20, 3.5)
    assert (aurora["running_h"], aurora["failures_per_1000h"]) == (20_000, 1)
    assert aurora["ratio"] == pytest.approx(20 / 3.5)
    p_value = sum(math.comb(27, k) * 2 ** (27 - k) for k in range(20, 28)) / 3**27
    assert (aurora["p_value"], aurora["p_adjusted"]) == pytest.approx((p_value, 3 * p_value))
    stranger = one(ships, ship="Stranger")
    assert (stranger["worse"], stranger["ratio"], stranger["expected_failures"]) == (None,) * 3
    assert says(stranger["note"], messages.NO_SISTER)
    assert sisters.json("report", "comparison", "--ship", "aurora") == [aurora]
    assert "yes" in sisters.run("report", "comparison", "--detail", "part").stdout
    assert says(
        sisters.refused("report", "comparison", "--ship", "Nobody"), NO_SUCH_SHIP, name="Nobody"
    )


def test_the_json_names_no_ship_for_a_series_and_no_series_as_null(office):
    office.start()
    (row,) = office.json("report", "comparison", "--by", "series")
    assert row["series"] is None
    assert not {"ship", "ship_id"} & row.keys()


def test_a_series_has_the_papers_rates_shares_and_mean_times():
    rows = compared(make_fleet(**three_sisters()), "series", "part")
    valve, pump = (one(rows, series="Star A", part=part) for part in ("Valve", "Pump"))
    # Of six first valves, three failed: at 3,000, 4,000 and 8,000 h.
    assert valve["first_fitted_per_1000h"] == pytest.approx(3 / (15 + 60))
    assert valve["first_fitted_by_share"] == pytest.approx(math.log(2) / 20)
    assert valve["with_replacements_per_1000h"] == pytest.approx(25 / 120)
    assert (valve["at_sea_per_1000h"], valve["at_sea_mean_h"]) == pytest.approx((24 / 60, 2500))
    assert valve["at_sea_share"] == pytest.approx(24 / 26)
    assert valve["at_sea_mean_low_h"] == pytest.approx(1000 / valve["at_sea_high"])
    assert (valve["openings"], valve["openings_mean_h"]) == (0, None)
    assert pump["first_fitted_per_1000h"] == pytest.approx(1 / 45)
    assert (pump["openings"], pump["openings_share"]) == (2, 1)
    assert pump["openings_mean_h"] == pytest.approx(30_000)
    # The other series had none.
    assert (valve["worse"], valve["ratio"], valve["others_per_1000h"]) == (True, None, 0)


def test_unlike_equipment_a_bunch_of_failures_and_what_is_retired_mark_no_ship():
    engines = [
        {},
        {"engine": "Old", "retired": "2020-01-01"},
        {"engine": "Odd", "model": "N"},
        {"ship": "Borealis"},
    ]
    places = [{k: v for k, v in engine.items() if k in ("ship", "engine")} for engine in engines]
    fleet = make_fleet(
        ships=[{}, {"ship": "Borealis"}],
        engines=engines,
        parts=[{"quantity": 8}, {"model": "N"}],
        hours=[at(hours, **place) for place in places for hours in (0, 10_000)],
        failures=[
            *(at(5000, position=position) for position in range(1, 9)),
            *(at(h, engine=name) for name in ("Old", "Odd") for h in range(500, 9000, 500)),
        ],
    )
    aurora = one(compared(fleet), ship="Aurora", series="")
    assert (aurora["failures"], aurora["compared_failures"]) == (25, 8)
    assert (aurora["p_value"], aurora["worse"]) == (pytest.approx(0.5), False)
    assert says(aurora["note"], messages.NOT_ON_SISTERS, count=17)
    assert says(aurora["note"], messages.COUNTED_AS_ONE)
    assert "Old" not in [row["engine"] for row in trends(fleet)]


def test_a_late_start_and_a_gap_count_neither_hours_nor_events():
    # Nothing is logged from 12,000 to 30,000 h, though the valve is due every 6,000 h.
    hours = [11_000, 12_000, 31_000, 33_000, 35_000]
    fleet = make_fleet(
        engines={"log_from_h": 10_000},
        jobs=OVERHAUL,
        hours=[at(0), at(38_000)],
        failures=[at(h) for h in (2000, 30_000, *hours)],
        work=[at(9000), at(10_500), at(36_000)],
    )
    (row,) = compared(fleet, detail="part")
    assert (row["failures"], row["exposure_h"], row["gap_h"]) == (5, 10_000, 18_000)
    assert (row["failures"], row["exposure_h"]) == tuple(
        fleet.laws.loc[1, ["failures", "exposure_h"]]
    )
    assert (row["openings"], row["first_h"], row["first_fitted_by_share"]) == (2, 500, None)
    assert says(row["note"], messages.GAPS_IN_HOURS, percent=64)
    (engine,) = trends(fleet)
    mean_h = 0.2 * 11_000 + 0.8 * 34_000
    variance = 0.2 * 2000**2 / 12 + 0.8 * 8000**2 / 12 + 0.2 * 0.8 * 23_000**2
    assert engine["laplace"] == pytest.approx((sum(hours) - 5 * mean_h) / math.sqrt(5 * variance))
    assert (engine["trend"], engine["gaps"]) == ("none", 1)


def test_the_trend_names_the_engine_that_gets_worse(sisters):
    aurora, *others = sisters.json("report", "trend")
    assert (aurora["ship"], aurora["trend"], aurora["worsening"]) == ("Aurora", "worsening", True)
    assert (aurora["first_half"], aurora["second_half"]) == (3, 17)
    assert aurora["laplace"] == pytest.approx((sum(AURORAS_H) / 20_000 - 10) / math.sqrt(20 / 12))
    borealis = one(others, ship="Borealis")
    assert (borealis["laplace"], borealis["trend"], borealis["worsening"]) == (None,) * 3
    assert says(borealis["note"], messages.TOO_FEW_FOR_TREND, count=4)
    curve = sisters.json("report", "trend", "--curve", "--ship", "Corona")
    assert one(curve, hours=10_000)["mean_failures"] == pytest.approx(8 / 4)
    assert (curve[-1]["engines"], curve[-1]["mean_failures"]) == (4, pytest.approx(27 / 4))


def test_the_mean_curve_stops_where_no_log_covers_the_hours():
    fleet = make_fleet(
        engines=[{}, {"engine": "Late"}],
        hours=[at(0), at(4000), at(9000, engine="Late"), at(12_000, engine="Late")],
        failures=[at(1000), at(10_000, engine="Late")],
    )
    last = records(FleetTrends(fleet).model_curve(1))[-1]
    assert (last["hours"], last["mean_failures"]) == (4000, 1)


@pytest.mark.skipif(not FLEETS.is_dir(), reason="no field data beside the checkout")
@pytest.mark.parametrize(
    ("fleet", "laplace", "worsening"), [("halfbeak", 7.5, True), ("grampus", 0.4, False)]
)
def test_the_submarines_diesels_have_their_published_trends(office, fleet, laplace, worsening):
    office.run("import", FLEETS / fleet)
    (engine,) = office.json("report", "trend")
    assert engine["laplace"] == pytest.approx(laplace, abs=0.1 if worsening else 0.02)
    assert engine["worsening"] is worsening


def test_of_the_simulated_fleet_only_the_bad_ship_and_the_failing_engine_are_marked(demo):
    ships, engines = (demo.json("report", name) for name in ("comparison", "trend"))
    assert [row["ship"] for row in ships if row["worse"]] == ["Oskerry Sleet"]
    marked = [(row["ship"], row["engine"]) for row in engines if row["worsening"]]
    assert marked == [("Quarnholm Scree", "Generator 3")]
