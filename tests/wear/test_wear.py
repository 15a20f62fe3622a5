"""Wear on fleets that can be worked by hand, in the reports and in due work."""

from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

from pmsapp.cli.reports.wear import ABOUT_OPTION
from pmsapp.core.frames import records
from pmsapp.due.condition import component_conditions
from pmsapp.due.hindsight import fleet_on
from pmsapp.due.items import due_work
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.reliability.wear_margin import ALLOWED, long_run
from pmsapp.wear import messages
from pmsapp.wear.assessment import study_wear
from pmsapp.wear.notes import amount
from pmsapp.wear.results import by_urgency, part_results, with_notes
from tests.make_fleet import make_fleet
from tests.office import DAY_ZERO, RATES, at, filled_once, on, one
from tests.web.visitor import Site
from tests.wording import says

LINERS = Path(__file__).resolve().parents[3] / "shared" / "fleets" / "liner-wear"
PART = {"quantity": 3, "wear_limit": 4, "wear_unit": "mm", "part_cost": 900, "stop_hours": 3.1}
JOBS = [
    {"job": "Gauge", "interval_h": 5000, "measures": "yes"},
    {"job": "Renew", "interval_h": 90000, "renews": "yes", "labour_h": 2},
]
MM_PER_1000H = {1: 0.1, 2: 0.2, 3: 0.25}
MEASURED = [
    at(hours, position=position, value=rate * hours / 1000)
    for position, rate in MM_PER_1000H.items()
    for hours in (5000, 10000)
]


def day(hours):
    return DAY_ZERO + timedelta(days=hours // 20)


def tables(**changed):
    """Three valves wear steadily. The engine has run 10,000 h, and they were just gauged."""
    usual = {
        "ships": RATES,
        "parts": PART,
        "jobs": JOBS,
        "hours": [at(0), at(10000)],
        "work": at(10000, job="Gauge"),
        "measurements": MEASURED,
    }
    return {name: rows for name, rows in (usual | changed).items() if rows != []}


def valves(today=None, **changed):
    return make_fleet(today=today or day(20000), **tables(**changed))


def start(office, **changed):
    office.today = day(20000)
    office.start(**tables(**changed))


@filled_once
def _gauged(office):
    start(office)


@pytest.fixture
def gauged(_gauged):
    _gauged.today = day(20000)
    return _gauged


def law(fleet, ship_id=None):
    (result,) = part_results(fleet, study_wear(fleet), ship_id).values()
    return result.as_record()


def forecasts(fleet):
    study = study_wear(fleet)
    return records(with_notes(study, by_urgency(study.forecasts)))


def forecast(fleet, position):
    return one(forecasts(fleet), position=position)


def calls(items):
    return [(i["job"], i["position"], i["status"], i["wear"]) for i in items if i["wear"]]


def worn(fleet):
    return calls(records(due_work(fleet)))


def reported_law(office):
    return one(office.json("report", "wear"))


@pytest.mark.skipif(not LINERS.is_dir(), reason="no field data beside the checkout")
def test_the_published_liners_give_the_independent_fit(office):
    office.run("import", LINERS)
    found = reported_law(office)
    figures = [found[key] for key in ("exponent", "rate_sd", "noise_sd")]
    assert figures == pytest.approx([0.7927, 0.3046, 0.1972], rel=1e-3)
    assert found["allowed_wear"] is None
    assert says(found["note"], messages.NO_LIMIT)
    office.load(parts={"model": found["model"], "part": found["part"], "wear_limit": 4})
    assert [reported_law(office)[key] for key in ("exponent", "rate_sd", "noise_sd")] == figures


def test_the_law_the_allowed_wear_and_the_hours_left():
    fleet = valves()
    found, logs = law(fleet), np.log(list(MM_PER_1000H.values()))
    cv = np.expm1(logs.var()) ** 0.5
    assert (found["exponent"], found["rate_cv"]) == pytest.approx((1, cv), rel=1e-3)
    # A renewal costs 900 + 2 x 50, and a failure 900 + 3.1 x 1,000.
    cost = long_run(1, cv, 5 / (4 * np.exp(logs.var() / 2 - logs.mean())), ALLOWED).cost(3)
    assert found["allowed_wear"] == pytest.approx(4 * ALLOWED[cost.argmin()], abs=0.041)
    left_h = [row["left_h"] for row in forecasts(fleet)]
    assert left_h == pytest.approx([6000, 10000, 30000], rel=1e-3)
    assert worn(fleet) == []


def test_the_report_says_when_a_margin_does_not_pay_or_a_cost_is_missing():
    her = {"ship": "Borealis"}
    fleet = valves(parts=PART | {"stop_hours": 0.1}, ships=[RATES, her], engines=[{}, her])
    found = law(fleet)
    assert (found["allowed_wear"], found["margin_pays"]) == (4, False)
    assert says(found["note"], messages.NO_MARGIN)
    assert says(found["note"], messages.NO_ADVICE_FOR, count=1)
    found = law(fleet, ship_id=2)
    assert found["allowed_wear"] is None
    assert says(found["note"], messages.COSTS_MISSING, missing=("labour_rate", "hourly_revenue"))


def test_a_part_past_the_allowed_wear_is_due_until_it_is_renewed(office):
    start(office, measurements=[*MEASURED, at(15000, position=3, value=3.75)])
    assert calls(office.json("due")) == [("Renew", 3, "due", "past_allowed")]
    item = office.due(job="Renew", position=3)
    assert (item["due_h"], item["due_date"]) == (90000, str(day(15000)))
    assert says(item["note"], messages.PAST_ALLOWED, wear="3.75 mm", day=day(15000))
    assert calls(office.json("due", "--as-of", day(14000))) == []
    # The measurement of that day is of the part taken out.
    office.load(work=at(15000, job="Renew", position=3))
    assert calls(office.json("due")) == []
    assert reported_law(office)["measurements"] == 7
    renewed = one(office.json("report", "wear-forecasts"), position=3)
    assert (renewed["value"], renewed["age_h"]) == (None, 0)


def test_a_part_likely_to_reach_the_limit_brings_its_inspection_forward():
    fleet = valves(day(12000), work=[at(10000, job="Gauge"), at(12000, job="Gauge", position=3)])
    assert worn(fleet) == [("Gauge", 3, "due", "near_limit")]
    item = one(records(due_work(fleet)), job="Gauge", position=3)
    assert item["due_h"] == 17000
    assert item["due_date"] in (day(16000), day(15980))
    assert says(item["note"], messages.LIMIT_BEFORE_NEXT_JOB, limit="4 mm")
    assert says(item["note"], messages.ACT_WITHIN, hours=4000)
    assert due_work(fleet_on(fleet, day(7000)))["wear"].isna().all()


def test_no_call_for_work_if_the_part_is_renewed_in_time_anyway():
    fleet = valves(jobs=[JOBS[0] | {"interval_h": 9000}, JOBS[1] | {"interval_h": 15000}])
    assert (forecast(fleet, 3)["next_h"], forecast(fleet, 3)["p_limit"] < 0.01) == (5000, True)


def test_a_worn_part_without_a_job_or_a_law_has_a_line_of_its_own(office, tmp_path):
    start(office, jobs=[], work=[], measurements=at(10000, position=2, value=4, id="m"))
    assert calls(office.json("due")) == [("Renew worn Valve", 2, "due", "past_limit")]
    assert says(reported_law(office)["note"], messages.TOO_FEW, measurements=1, parts=1)
    office.run("export", "schedule", "--format", "csv", "-o", tmp_path / "plan.csv")
    assert says((tmp_path / "plan.csv").read_text("utf-8"), messages.PAST_LIMIT, limit="4 mm")
    assert says(one(office.json("due"))["note"], messages.NO_RENEWING_JOB)
    office.load(measurements=at(10000, position=2, value=0.4, id="m"))
    assert calls(office.json("due")) == []


def test_no_part_past_its_limit_is_lost_for_want_of_hours_or_to_a_second_reading(office, tmp_path):
    start(
        office,
        hours=[at(9000), at(10000)],
        components=[{"installed_at_h": 500}, {"position": 2, "installed_at_h": 10000}],
        measurements=[
            on(day(8000), value=4.1),
            on(day(19000), position=2, value=4.2),
            at(10000, position=3, value=4.3, id="across"),
            at(10000, position=3, value=3.1, id="along"),
        ],
    )
    with office.database.read() as session:
        fleet = load_fleet(session, office.today)
    items = due_work(fleet)
    assert sorted(items.loc[items["wear"] == "past_limit", "position"]) == [1, 2, 3]
    assert list(component_conditions(fleet, items, 1)["next_h"]) == [0, 0, 0]
    office.run("export", "schedule", "--format", "csv", "-o", tmp_path / "plan.csv")
    lines = (tmp_path / "plan.csv").read_text("utf-8").splitlines()
    assert sum(says(line, messages.PAST_LIMIT) for line in lines) == 3


def test_readings_lost_in_the_gauges_error_are_left_out_but_a_fast_young_part_is_heeded():
    young = [at(100, position=n, value=mm) for n, mm in {1: 0.05, 2: 0, 3: 0.06}.items()]
    fleet = valves(
        parts=PART | {"quantity": 4},
        components={"position": 4, "installed_at_h": 9900},
        measurements=[*MEASURED, *young, at(10000, position=4, value=1)],
    )
    found = law(fleet)
    assert found["exponent"] == pytest.approx(1)
    assert says(found["note"], messages.LEFT_OUT_YOUNG, count=4)
    assert worn(fleet) == [("Gauge", 4, "due", "near_limit")]


def test_a_ship_alone_gets_the_due_work_that_the_whole_fleets_law_gives_her(gauged):
    her = {"ship": "Borealis"}
    gauged.load(
        ships=her | RATES,
        engines=her,
        hours=[at(0, **her), at(9000, **her)],
        work=at(9000, job="Gauge", **her),
        measurements=at(9000, value=2.8, **her),
    )
    assert [item[1] for item in calls(gauged.json("due", "--ship", "Borealis"))] == [1]
    whole = [item for item in gauged.json("due", "--all") if item["ship"] == "Borealis"]
    assert gauged.json("due", "--all", "--ship", "Borealis") == whole
    on_board = Site(gauged).user("ship", ship="Borealis").get("/onboard/ships/2")
    line = one(on_board.response.json["due"], status="due")
    assert line["note"] == one(whole, status="due")["note"]
    assert "Aurora" not in on_board.html


def test_starts_and_reversals_count_as_in_the_papers_year():
    """31 stays in port of 34.5 h each add 1,070 h, or 46.5%, to 2,300 h."""
    year = at(2300, cold_starts=112, warm_starts=200, reversals=310)
    measured = [
        at(h, position=p, value=r * h / 1000) for p, r in MM_PER_1000H.items() for h in (1000, 2300)
    ]
    fleet = valves(hours=[at(0, cold_starts=50), year], work=[], measurements=measured)
    found = forecast(fleet, 2)
    assert found["age_h"] - 2300 == pytest.approx(31 * 34.5, abs=0.5)
    assert found["age_h"] / 2300 == pytest.approx(1.465, abs=0.001)
    assert law(fleet)["exponent"] == pytest.approx(1)
    assert found["left_h"] == pytest.approx(20000 - 2300, rel=1e-3)


def test_ages_count_from_the_last_renewal_and_what_cannot_be_fitted_is_reported():
    fleet = valves(
        parts=PART | {"quantity": 4},
        hours=[at(1000), at(10000)],
        components=[{"position": n, "installed_at_h": 0} for n in (1, 2, 3)],
        work=at(6000, job="Renew", position=1, fitted_age_h=3000),
        measurements=[
            *MEASURED[2:],
            at(2000, value=0),
            on(day(6000), value=0.6),
            on(day(8000), value=1),
            at(9000, position=4, value=2),
        ],
    )
    found = law(fleet)
    assert (found["exponent"], found["lives"]) == (pytest.approx(1), 4)
    assert says(found["note"], messages.LEFT_OUT_AGE_UNKNOWN, count=1)
    assert says(found["note"], messages.LEFT_OUT_ZERO, count=1)
    assert says(found["note"], messages.HOURS_ESTIMATED, count=2)
    assert forecast(fleet, 1)["age_h"] == 7000
    assert forecast(fleet, 1)["left_h"] == pytest.approx(13000, rel=1e-3)
    unknown = forecast(fleet, 4)
    assert unknown["left_h"] == pytest.approx(found["median_life_h"] / 2 - 1000)
    assert says(unknown["note"], messages.FROM_LAST_MEASUREMENT)


@pytest.mark.parametrize("size", [lambda row: 3 - row["value"], lambda row: row["hours"] ** 0.001])
def test_sizes_that_shrink_or_hardly_grow_give_no_law(size):
    fleet = valves(measurements=[row | {"value": size(row)} for row in MEASURED])
    assert law(fleet)["exponent"] is None
    assert says(law(fleet)["note"], messages.NO_GROWTH)


def test_the_study_at_the_command_line(office):
    best = one(office.json("report", "wear-study", "--downtime", 2), best=True)
    assert best["margin"] == pytest.approx(0.34, abs=0.07)
    steady = office.json("report", "wear-study", "--downtime", 2, "--variant", "constant")
    assert one(steady, best=True)["margin"] == best["margin"]
    assert says(
        office.refused("report", "wear-study", "--rate-cv", -1), ABOUT_OPTION, name="--rate-cv"
    )


def test_a_sudden_jump_in_wear_is_not_averaged_away():
    rates = {position: 0.1 + position / 500 for position in range(1, 21)}
    readings = [
        at(hours, position=position, value=round(rate * hours / 1000, 4))
        for position, rate in rates.items()
        for hours in (4000, 6000, 8000, 10000)
    ]
    readings[3]["value"] = 3
    fleet = valves(parts=PART | {"quantity": 20}, measurements=readings)
    scuffed, sound = forecast(fleet, 1), forecast(fleet, 2)
    # 1 mm is left, and the fleet wears about 0.12 mm in 1,000 h.
    assert (scuffed["wear_now"], scuffed["left_h"]) == (3, pytest.approx(1 / 0.12e-3, rel=0.15))
    assert sound["left_h"] == pytest.approx(4 / 0.104e-3 - 10000, rel=0.2)


def test_an_amount_keeps_its_measured_decimals_and_its_unit_as_text():
    assert str(amount(0.125, "{mm}")) == "0.125 {mm}"
    assert str(amount(0.1 + 0.2, None)) == "0.3"
