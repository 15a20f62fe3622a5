"""Restoration and staged inspection, against sums by hand."""

import numpy as np
import pytest

from tests.office import ago, filled_once, one, sqlite_only
from tests.web.reading import table
from tests.web.visitor import Site

pytestmark = sqlite_only


def part(name, mean_life_h, **more):
    return {"part": name, "shape": 1, "mean_life_h": mean_life_h, **more}


@filled_once
def fleet(office):
    """Per 1,000 h: valves 0.4, head 0.1, spindle 0.25, pump 0.25."""
    office.start(
        parts=[
            {"part": "Cylinder"},
            part("Head", 10_000, parent="Cylinder", on_board="no", stop_hours=10, shore_hours=200),
            part("Valve", 10_000, quantity=4, parent="Head", stop_hours=5),
            part("Spindle", 4000, parent="Valve", on_board="no", stop_hours=8, shore_hours=48),
            part("Pump", 4000, stop_hours=4),
        ],
        jobs=[
            {"job": "Open up", "interval_h": 4000, "coverage": 0.9},
            {"job": "Listen", "interval_h": 500, "coverage": 0.3, "detection": 0.8},
            {"job": "Measure", "interval_h": 9000, "interval_months": 3, "coverage": 0.6},
        ],
        hours=[ago(100, 0), ago(0, 2000)],
    )


def test_completeness_time_and_availability_by_hand(fleet):
    (engine,) = fleet.json("report", "restoration")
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


def test_an_assemblys_completeness_is_the_papers_product_of_shares(fleet):
    parts = fleet.json("report", "restoration", "--by", "part")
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


def test_stages_share_out_the_flow_and_leave_the_rest(fleet):
    stages = fleet.json("report", "inspections")
    assert [row["job"] for row in stages] == ["Listen", "Measure", "Open up", None]
    assert [row["rate_per_1000h"] for row in stages] == pytest.approx([0.12, 0.12, 0.12, 0.04])
    assert stages[0]["rate_per_part_1000h"] == pytest.approx(0.03)
    three_months_h = 365.25 / 4 * 20
    hidden_h = [row["hidden_h"] for row in stages]
    assert hidden_h == [pytest.approx(375), pytest.approx(three_months_h / 2), 2000, None]


def test_what_is_missing_is_named_and_gives_no_figure(fleet):
    fleet.load(parts=[part("Head", 10_000, on_board="no", shore_hours=""), {"part": "Chain"}])
    (engine,) = fleet.json("report", "restoration")
    assert engine["completeness"] == pytest.approx(0.65)
    assert (engine["mean_restore_h"], engine["availability"]) == (None, None)
    assert "Enter shore_hours for Head." in engine["note"]
    assert "no mean_life_h: Chain." in engine["note"]


def test_the_flow_of_a_part_that_wears_follows_its_interval(office):
    office.start(
        parts={"shape": 3, "scale_h": 5000, "stop_hours": 1},
        jobs={"interval_h": 3000, "renews": "yes"},
    )
    lives = 5000 * np.random.default_rng(1).weibull(3, 400_000)
    simulated = 1000 * np.mean(lives < 3000) / np.minimum(lives, 3000).mean()
    found = one(office.json("report", "restoration"))["flow_per_1000h"]
    assert found == pytest.approx(simulated, rel=0.01)


def test_the_page_says_it_in_words_and_lists_the_tree(fleet):
    page = Site(fleet).user("viewer").get("/restoration").follow("Aurora, Main")
    assert "can restore 65% of this engine's failures" in page.text
    assert "available 96.62%" in page.text
    assert "restore the Head: the availability would be 98.43%" in page.text.replace(" :", ":")
    assert [row[0].split()[0] for row in table(page, "Parts")] == [
        *("Cylinder", "Head", "Valve", "Spindle", "Pump")
    ]
    assert [row[-1] for row in table(page, "Inspection stages")][:3] == ["380", "910", "2,000"]


def test_a_part_that_is_quicker_ashore_would_save_nothing(fleet):
    fleet.load(parts=part("Head", 10_000, shore_hours=6))
    parts = fleet.json("report", "restoration", "--by", "part")
    assert one(parts, part="Head")["saved_per_1000h"] == 0
    assert one(parts, part="Spindle")["saved_per_1000h"] == pytest.approx(10)


def test_the_list_says_what_an_availability_leaves_out(fleet):
    fleet.load(parts={"part": "Chain"})
    (row,) = table(Site(fleet).user("viewer").get("/restoration"), "Restoration by engine")
    assert "Left out" in row[0]
    assert "96.62%" in row


def test_a_table_rounds_no_chance_to_certain_or_impossible(office):
    office.start(ships={"mean_passage_h": 10}, parts=part("Valve", 1e6, stop_hours=1))
    assert ">99.999%" in office.run("report", "restoration").stdout
    cells = office.run("report", "passages", "--hours", 10).stdout.split()
    assert {">99.99%", "<0.01%"} <= set(cells)
