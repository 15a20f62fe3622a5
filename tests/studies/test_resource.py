import math

import pytest

from pmsapp.core.frames import records
from pmsapp.risk.messages import NO_DISTRIBUTION
from pmsapp.studies import messages
from pmsapp.studies.resource import Resources, Terms
from tests.make_fleet import make_fleet
from tests.office import at, filled_once, one
from tests.wording import says


def a_pump(office):
    """A seal and two bearings with maker's life data, a casing with none, and a retired part."""
    office.start(
        parts=[
            {"part": "Seal", "shape": 2, "scale_h": 10_000},
            {"part": "Bearing", "quantity": 2, "shape": 2, "scale_h": 20_000},
            {"part": "Casing"},
            {"part": "Gland", "mean_life_h": 10, "retired": "2020-01-01"},
            {"model": "Unfitted", "part": "Rotor", "shape": 1, "scale_h": 10_000},
        ],
        jobs={"part": "Seal", "interval_h": 5000, "renews": "yes"},
    )


pump = filled_once(a_pump)


def resource(office, hours, *more):
    return office.json("report", "resource", "--hours", hours, *more)


def of_parts(fleet, hours):
    return records(Resources(fleet).of_parts(Terms(hours)))


def of_shape_two(period_over_scale):
    return math.sqrt(math.pi) / 2 * math.erf(period_over_scale) / period_over_scale


def test_part_types_are_ranked_by_the_law_in_use(pump):
    rows = resource(pump, 10_000, "--design", 0.95, "--manufacture", 0.9)
    assert [row["part"] for row in rows] == ["Bearing", "Seal", "Rotor", "Casing"]
    bearing, seal, rotor, casing = rows
    assert seal["resource"] == pytest.approx(of_shape_two(1))
    assert rotor["resource"] == rotor["with_renewals"] == pytest.approx(1 - math.exp(-1))
    renewed = of_shape_two(0.5) * (1 + math.exp(-0.25)) / 2
    assert seal["with_renewals"] == pytest.approx(renewed, rel=1e-5)
    assert seal["operation_level"] == pytest.approx(of_shape_two(1) / 0.855)
    assert bearing["operation_level"] is None
    assert says(bearing["note"], messages.NO_OPERATION_LEVEL)
    assert (casing["resource"], casing["quadratic_resource"]) == (None, None)
    assert says(casing["note"], NO_DISTRIBUTION)


def test_a_machine_is_its_parts_in_series(pump):
    (machine,) = resource(pump, 10_000, "--by", "model", "--ship", "Aurora")
    assert machine["resource"] == pytest.approx(of_shape_two(math.sqrt(1 + 2 / 4)), rel=1e-5)
    assert (machine["parts"], machine["parts_left_out"]) == (3, 1)
    assert says(machine["note"], messages.MAY_BE_LOWER, parts="Casing")
    assert "Unfitted" in pump.run("report", "resource", "--hours", 1, "--by", "model").stdout


def test_bad_terms_are_refused(office):
    for terms, text in [
        ("0", messages.PERIOD_RANGE),
        ("nan", messages.PERIOD_RANGE),
        ("1e9", messages.PERIOD_RANGE),
        ("100 --design 0.9", messages.BOTH_LEVELS),
        ("100 --design 95 --manufacture 0.9", messages.LEVEL_RANGE),
        ("100 --design 0.9 --manufacture 0", messages.LEVEL_RANGE),
    ]:
        result = office.invoke("report", "resource", "--hours", *terms.split())
        assert (result.exit_code, result.stdout) == (1, "")
        assert says(result.stderr, text)


def test_the_quadratic_follows_the_observed_curve_only_as_far_as_it_reaches():
    # Three of four valves fail, at 1,000, 2,000 and 3,000 h. Those put in after them are younger.
    fleet = make_fleet(
        parts={"quantity": 4},
        hours=[at(0), at(4000)],
        failures=[at(1000 * n, position=n) for n in (1, 2, 3)],
    )
    area_h = 1000 * (1 + 6 / 7 + 6 / 7 * 4 / 5 + 6 / 7 * 4 / 5 * 2 / 3)
    (within,), (near,), (far,) = (of_parts(fleet, hours) for hours in (4000, 5000, 7000))
    assert within["quadratic_resource"] == pytest.approx(area_h / 4000)
    assert within["a0"] + within["a1"] * 2 + within["a2"] * 16 / 3 == pytest.approx(area_h / 4000)
    assert not within["beyond_ages_seen"]
    assert area_h < 5000 * near["quadratic_resource"] < area_h + 460
    assert (near["beyond_ages_seen"], near["quadratic_to_h"]) == (True, 4000)
    assert says(near["note"], messages.BEYOND_AGES, oldest_h=4000)
    assert far["quadratic_resource"] is None
    assert says(far["note"], messages.QUADRATIC_EARLY_END, to_h=4000)
    machine = one(records(Resources(fleet).of_models(Terms(2000))), model="M")
    assert machine["quadratic_resource"] == pytest.approx((1 + (6 / 7) ** 4) / 2)


def test_there_is_no_quadratic_where_no_part_was_seen_young():
    fleet = make_fleet(
        engines={"log_from_h": 5000},
        parts={"on_failure": "repair"},
        components={"installed_at_h": 0},
        hours=[at(5000), at(9000)],
        failures=[at(hours) for hours in (6000, 7000, 8000)],
    )
    (valve,) = of_parts(fleet, 6000)
    assert valve["quadratic_resource"] is None
    assert says(valve["note"], messages.QUADRATIC_LATE_START, from_h=5000)


def test_the_simulated_fleets_pumps_rank_as_the_papers_do(demo):
    pumps = [row["model"] for row in resource(demo, 20_000, "--by", "model")]
    liquids = [model.partition(", ")[2] for model in pumps if "pump" in model]
    assert liquids == ["lubricating oil", "fresh water", "sea water"]
