"""Restoration and staged inspection, against sums by hand."""

import numpy as np
import pytest

from pmsapp.core.frames import records
from pmsapp.studies import messages
from pmsapp.studies.restoration import restoration_study
from tests.make_fleet import make_fleet
from tests.office import ago, filled_once, one
from tests.wording import says


def part(name, mean_life_h, **more):
    return {"part": name, "shape": 1, "mean_life_h": mean_life_h, **more}


def tables(*more_parts, shore_hours=200):
    """Per 1,000 h: valves 0.4, head 0.1, spindle 0.25, pump 0.25."""
    ashore = {"on_board": "no", "stop_hours": 10, "shore_hours": shore_hours}
    return {
        "parts": [
            {"part": "Cylinder"},
            part("Head", 10_000, parent="Cylinder", **ashore),
            part("Valve", 10_000, quantity=4, parent="Head", stop_hours=5),
            part("Spindle", 4000, parent="Valve", on_board="no", stop_hours=8, shore_hours=48),
            part("Pump", 4000, stop_hours=4),
            *more_parts,
        ],
        "jobs": [
            {"job": "Open up", "interval_h": 4000, "coverage": 0.9},
            {"job": "Listen", "interval_h": 500, "coverage": 0.3, "detection": 0.8},
            {"job": "Measure", "interval_h": 9000, "interval_months": 3, "coverage": 0.6},
        ],
        "hours": [ago(100, 0), ago(0, 2000)],
    }


@filled_once
def restorable(office):
    office.start(**tables())


def test_completeness_time_and_availability_by_hand(restorable):
    (engine,) = restorable.json("report", "restoration")
    down = 0.4 * 5 + 0.1 * 200 + 0.25 * 48 + 0.25 * 4
    assert engine == {
        "ship": "Aurora",
        "engine": "Main",
        "flow_per_1000h": pytest.approx(1),
        "completeness": pytest.approx(0.65),
        "mean_restore_h": pytest.approx(down),
        "availability": pytest.approx(1 / 1.035),
        # The spindle fails more often, but saves 10 h where the head saves 19.
        "best_part": "Head",
        "best_availability": pytest.approx(1 / 1.016),
        "note": "",
    }


def test_an_assemblys_completeness_is_the_papers_product_of_shares(restorable):
    parts = restorable.json("report", "restoration", "--by", "part")
    valve_in_head, own_in_valve = 0.65 / 0.75, 0.4 / 0.65
    assert {row["part"]: row["completeness"] for row in parts} == pytest.approx(
        {
            "Cylinder": valve_in_head * own_in_valve,
            "Head": valve_in_head * own_in_valve,
            "Valve": own_in_valve,
            "Spindle": 0,
            "Pump": 1,
        }
    )


def test_stages_share_out_the_flow_and_leave_the_rest(restorable):
    stages = restorable.json("report", "inspections")
    assert [row["job"] for row in stages] == ["Listen", "Measure", "Open up", None]
    assert [row["rate_per_1000h"] for row in stages] == pytest.approx([0.12, 0.12, 0.12, 0.04])
    assert stages[0]["rate_per_part_1000h"] == pytest.approx(0.03)
    three_months_h = 365.25 / 4 * 20
    hidden_h = [row["hidden_h"] for row in stages]
    assert hidden_h == [pytest.approx(375), pytest.approx(three_months_h / 2), 2000, None]


def test_what_is_missing_is_named_and_gives_no_figure():
    study = restoration_study(make_fleet(**tables({"part": "Chain"}, shore_hours="")))
    (engine,) = records(study.engines)
    assert says(one(records(study.parts), part="Head")["note"], messages.NO_SHORE_HOURS)
    assert engine["completeness"] == pytest.approx(0.65)
    assert (engine["mean_restore_h"], engine["availability"]) == (None, None)
    assert says(engine["note"], messages.NO_SHORE_HOURS_OF, parts="Head")
    assert says(engine["note"], messages.NO_FAILURE_RATE_OF, parts="Chain")


def test_the_flow_of_a_part_that_wears_follows_its_interval():
    fleet = make_fleet(
        parts={"shape": 3, "scale_h": 5000, "stop_hours": 1},
        jobs={"interval_h": 3000, "renews": "yes"},
    )
    lives = 5000 * np.random.default_rng(1).weibull(3, 400_000)
    simulated = 1000 * np.mean(lives < 3000) / np.minimum(lives, 3000).mean()
    found = one(records(restoration_study(fleet).engines))["flow_per_1000h"]
    assert found == pytest.approx(simulated, rel=0.01)


def test_a_part_that_is_quicker_ashore_would_save_nothing():
    parts = records(restoration_study(make_fleet(**tables(shore_hours=6))).parts)
    assert one(parts, part="Head")["saved_per_1000h"] == 0
    assert one(parts, part="Spindle")["saved_per_1000h"] == pytest.approx(10)


def test_a_table_rounds_no_chance_to_certain_or_impossible(office):
    office.start(ships={"mean_passage_h": 10}, parts=part("Valve", 1e6, stop_hours=1))
    assert ">99.999%" in office.run("report", "restoration").stdout
    cells = office.run("report", "passages", "--hours", 10).stdout.split()
    assert {">99.99%", "<0.01%"} <= set(cells)
