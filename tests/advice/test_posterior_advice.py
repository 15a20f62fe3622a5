"""Advice from a thin log: against plain integration, and over approvals and new failures."""

import csv
import io
import itertools
import random

import pandas as pd
import pytest
import sqlalchemy as sa

from pmsapp.advice.decisions import ladder_states
from pmsapp.advice.review import review_advice
from pmsapp.core.db import Base
from pmsapp.fleet.snapshot import load_fleet
from tests.advice.test_advice import plain_cost
from tests.exports.test_papers_base import needs_reader, text_of
from tests.office import OVERHAUL, RATES, TODAY, at, filled_once, one, sqlite_only
from tests.reliability.life.test_posterior import brute_force, plain_long_run
from tests.reliability.support import spells_of
from tests.web.conftest import site  # noqa: F401
from tests.web.reading import table

pytestmark = sqlite_only

# Cp = 100 + 2 x 50 = 200 and Cf = 100 + 1.5 x 1000 = 1,600: the ratio of `plain_long_run`.
PART = {"part_cost": 100, "stop_hours": 1.5}
JOB = OVERHAUL | {"interval_h": 1500, "labour_h": 2}
LONG_RUN = "--criterion", "long-run"
LIVES_H = [620, 900, 1300]
THOUSANDS_A_YEAR = 20 * 365.25 / 1000


def log_of(lives_h, running_h=300, **where):
    ends_h = list(itertools.accumulate(lives_h))
    place = {name: where[name] for name in where.keys() & {"ship", "engine"}}
    return {
        "hours": [at(0, **place), at(sum(lives_h) + running_h, **place)],
        "failures": [at(hours, **where) for hours in ends_h],
    }


def start(office, lives_h=LIVES_H, part=None, job=None):
    office.start(
        ships=RATES,
        engines={"step_h": 50},
        parts=PART | (part or {}),
        jobs=JOB | (job or {}),
        **{name: rows for name, rows in log_of(lives_h).items() if rows},
    )


@filled_once
def thin(office):
    start(office)


@pytest.mark.parametrize("stated", [None, (3.0, 1500.0)])
def test_three_failures_give_the_advice_of_plain_integration(office, stated):
    start(office, part=stated and {"shape": stated[0], "scale_h": stated[1]})
    job = one(office.json("optimise", *LONG_RUN))
    shape, scale_h, weights = brute_force(spells_of(LIVES_H, [300]), stated)

    def cost(interval_h):
        return 200 * 1000 * plain_long_run(shape, scale_h, interval_h)

    least = min(weights @ cost(interval_h) for interval_h in range(200, 1500, 50))
    advised = weights @ cost(job["recommended_h"])
    assert (job["action"], advised) == ("shorten", pytest.approx(least, rel=0.002))
    saved = (cost(1500) - cost(job["recommended_h"])) * THOUSANDS_A_YEAR
    assert job["yearly_saving"] == pytest.approx(weights @ saved, rel=0.02)
    assert job["chance_to_beat"] == pytest.approx(weights @ (saved > 0), abs=0.02)
    below = [weights @ (saved < job[end]) for end in ("saving_low", "saving_high")]
    assert below == pytest.approx([0.025, 0.975], abs=0.01)
    edges = [weights @ cost(job[end]) for end in ("same_cost_low_h", "same_cost_high_h")]
    assert edges == pytest.approx([1.02 * advised] * 2, rel=0.005)
    assert job["same_cost_low_h"] < job["recommended_h"] < job["same_cost_high_h"]
    assert ("and from the stated law" in job["note"]) == bool(stated)


def test_the_point_estimate_still_waits_for_five_failures(thin):
    assert "5 are needed" in one(thin.json("optimise", "--estimate", "point"))["note"]
    shown = thin.run("optimise")
    assert [run.settings["estimate"] for run in thin.rows("analysis_run")] == ["point", "posterior"]
    assert all(text in shown.stdout for text in ("shorten", "95% range", "From 3 failures"))


@pytest.mark.parametrize("shape", [1.3, 3])
def test_a_stated_law_stands_until_the_first_failure_which_moves_the_advice_little(office, shape):
    law = {"shape": shape, "scale_h": 1500}
    start(office, [], law | {"quantity": 2, "stop_hours": 6})
    before = one(office.json("optimise"))
    assert before == one(office.json("optimise", "--estimate", "point"))
    assert before["chance_to_beat"] is None
    office.load(hours=at(1000), failures=at(800, position=1))
    after = one(office.json("optimise"))
    old, new = (
        plain_cost("long-run", job["recommended_h"], shape, 1500, 200, 6100)
        for job in (before, after)
    )
    assert new == pytest.approx(old, rel=0.05)
    assert after["chance_to_beat"] > 0.5


def test_one_early_failure_does_not_overturn_a_stated_law(office):
    start(office, [], {"shape": 2.5, "scale_h": 1500})
    before = one(office.json("optimise", *LONG_RUN))
    office.load(failures=at(250))
    after = one(office.json("optimise", *LONG_RUN))
    assert after["recommended_h"] == pytest.approx(before["recommended_h"], rel=0.25)


def test_a_stated_life_that_the_log_belies_is_named(office):
    start(office, part={"mean_life_h": 30_000})
    job = one(office.json("optimise"))
    assert job["action"] == "shorten"
    assert "does not bear out the stated life" in job["note"]


def test_a_thin_log_borrows_from_the_same_part_on_another_model_and_says_so(thin):
    alone = one(thin.json("optimise", *LONG_RUN))
    thin.load(
        engines={"engine": "Aux", "model": "N"},
        parts={"model": "N", "part": "valve"},
        **log_of([2900, 3000, 3050, 3100, 3200, 3300], engine="Aux", part="valve"),
    )
    beside = one(thin.json("optimise", *LONG_RUN))
    assert "borrowed" not in alone["note"]
    assert "borrowed from the same part on N (6 failures)" in beside["note"]
    # The other model's valves wear out sharply, which makes renewing in time pay more.
    assert beside["yearly_saving"] > 1.1 * alone["yearly_saving"]


@pytest.mark.parametrize(
    ("lives_h", "interval_h", "criterion", "said"),
    [
        ([400, 500, 600], 220, "long-run", "would cost nearly the same"),
        ([100], 1500, "long-run", "may be one faulty part"),
        ([20, 40, 90, 200, 700, 1400], 1500, "failure-free", "does not show wear-out"),
    ],
)
def test_advice_too_weak_to_act_on_says_keep(office, lives_h, interval_h, criterion, said):
    start(office, lives_h, job={"interval_h": interval_h})
    job = one(office.json("optimise", "--criterion", criterion))
    assert (job["action"], job["recommended_h"], job["yearly_saving"]) == ("keep", None, None)
    assert said in job["note"]
    assert office.json("approve", "--ship", "Aurora", "--reference", "Letter 7") == []


@filled_once
def ladders(office):
    """Two ships with engines of twelve models. Some of the makers' intervals do not nest."""
    draw = random.Random(7)
    engines = [
        {"ship": ship, "engine": f"M{n}", "model": f"M{n}", "log_from_h": 0}
        for ship in ("Aurora", "Borealis")
        for n in range(12)
    ]
    parts, jobs, failures, work = [], [], [], []
    for model, number in itertools.product(range(12), range(4)):
        named = {"model": f"M{model}", "part": f"P{number}"}
        scale_h, shape = draw.uniform(1500, 5000), draw.uniform(1.2, 4)
        stated = {"shape": 2, "scale_h": round(scale_h)} if number == 3 else {}
        parts.append(PART | named | stated | {"stop_hours": draw.uniform(0.3, 2)})
        interval_h = draw.choice([1000, 2000, 4000] if model % 2 else [1500, 2000, 2100, 3000])
        jobs.append(JOB | named | {"job": named["part"], "interval_h": interval_h})
        hours = 0
        while True:
            life_h = 1 + int(draw.weibullvariate(scale_h, shape))
            if (hours := hours + min(life_h, interval_h)) >= 9000:
                break
            kind, what = (failures, "part") if life_h < interval_h else (work, "job")
            kind.append(at(hours, engine=named["model"], **{what: named["part"]}))
    office.start(
        ships=[RATES, RATES | {"ship": "Borealis", "hourly_revenue": 400}],
        engines=engines,
        parts=parts,
        jobs=jobs,
        hours=[at(9000, engine=f"M{n}") for n in range(12)],
        failures=failures,
        work=work,
    )


def states(office):
    with office.database.read() as session:
        return ladder_states(session, review_advice(session, load_fleet(session, TODAY)).jobs)


@pytest.mark.parametrize("criterion", ["failure-free", "long-run"])
def test_ladders_nest_round_kept_jobs_and_stay_put_once_approved(ladders, criterion):
    def approve_all_and_analyse(*reference):
        for ship in ("Aurora", "Borealis"):
            ladders.run("approve", "--ship", ship, "--override", *reference)
        return ladders.json("optimise", "--criterion", criterion)

    jobs = pd.DataFrame(ladders.json("optimise", "--criterion", criterion))
    assert set(jobs["action"]) == {"shorten", "lengthen", "keep"}
    held = jobs["note"].str.contains("better to keep") & jobs["within_maker_h"].notna()
    on_ladder = jobs.assign(rung_h=jobs["recommended_h"].fillna(jobs["current_h"].where(held)))
    assert held.sum() >= 3
    for _, ladder in on_ladder.dropna(subset="rung_h").groupby(["ship", "engine"]):
        assert all(b % a == 0 for a, b in itertools.pairwise(sorted(ladder["rung_h"])))

    approve_all_and_analyse()
    assert "waiting" not in set(states(ladders).query("within_maker_changes > 0")["state"])
    again = approve_all_and_analyse("--reference", "Letter 7")
    assert {job["action"] for job in again} == {"keep"}


def test_one_ships_review_is_her_part_of_the_fleets(ladders):
    whole = ladders.json("optimise", *LONG_RUN)
    own = ladders.json("optimise", *LONG_RUN, "--ship", "Borealis")
    assert own == [pytest.approx(job) for job in whole if job["ship"] == "Borealis"]


def test_the_pages_and_the_csv_give_the_commands_figures(thin, site):  # noqa: F811
    job = one(thin.json("optimise"))
    saving, band = (
        " to ".join(f"{float(f'{job[end]:.2g}'):,.0f}" for end in ends).replace(
            "-", "\N{MINUS SIGN}"
        )
        for ends in (("saving_low", "saving_high"), ("same_cost_low_h", "same_cost_high_h"))
    )
    chance, user = f"{job['chance_to_beat']:.0%}", site.user()
    listed = user.get("/schedules")
    engine = listed.follow("Aurora, Main")
    (row,) = table(engine, "Intervals on the ladder")
    assert (row[4].endswith(band), row[6].endswith(saving), row[7]) == (True, True, chance)
    own = engine.follow("Overhaul")
    assert all(text in page.text for page in (listed, own) for text in (saving, chance))
    assert band in own.text
    evidence = own.follow("The evidence").text
    assert "From 3 failures in the log" in evidence
    assert "that chance owes much to what is assumed" in evidence
    content = user.client.get(listed.link("Every job, CSV"), buffered=True).data.decode("utf-8-sig")
    (line,) = csv.DictReader(io.StringIO(content))
    assert line.keys() == {*job, "simulated"}
    assert float(line["saving_low"]) == pytest.approx(job["saving_low"])


@pytest.mark.parametrize(
    ("lives_h", "verb"), [(LIVES_H, "May save"), ([620, 750, 900, 1000, 1300] * 3, "Saves")]
)
def test_a_ladder_promises_no_saving_while_its_range_has_a_loss(office, site, lives_h, verb):  # noqa: F811
    start(office, lives_h)
    job = one(office.json("optimise"))
    assert (job["saving_low"] < 0) == (verb == "May save")
    assert f"{verb} {job['yearly_saving']:,.0f} a year" in site.user().get("/schedules/1").text


def test_a_ships_csv_has_her_own_jobs_and_no_formula(office, site):  # noqa: F811
    other = {"ship": "Borealis"}
    office.start(ships=[RATES, RATES | other], engines=[{}, other], jobs=JOB | {"job": "=1+1"})
    office.run("optimise")
    crew = site.user("ship", ship="Aurora")
    content = crew.client.get("/schedules/download", buffered=True).data.decode("utf-8-sig")
    (line,) = csv.DictReader(io.StringIO(content))
    assert (line["ship"], line["job"]) == ("Aurora", "'=1+1")
    assert crew.client.get("/schedules/download?ship=Borealis", buffered=True).status_code == 403


@needs_reader
def test_the_case_gives_the_commands_figures_and_names_its_assumption(thin):
    job, path = one(thin.json("optimise")), thin.folder / "case.pdf"
    place = "--ship", "Aurora", "--engine", "Main", "--job", "Overhaul"
    thin.run("export", "case", *place, "--money", "-o", path)
    text = text_of(path.read_bytes())
    two = {
        key: f"{float(f'{job[key]:.2g}'):,.0f}" for key in job if key.startswith(("sav", "same"))
    }
    change = 100 * (1 - job["long_run_recommended"] / job["long_run_current"])
    for line in (
        f"costs less than the interval in force is {job['chance_to_beat']:.0%}",
        f"its failures: \N{MINUS SIGN}{change:.0f}%",
        f"{two['saving_low']} to {two['saving_high']}",
        f"From about {two['same_cost_low_h']} to {two['same_cost_high_h']} h it is within 2%",
        "partly assumed to wear out",
        "that chance owes much to what is assumed",
    ):
        assert line in text


@needs_reader
def test_a_repaired_part_far_beyond_the_ages_seen_gets_a_range_and_no_mean(office, site):  # noqa: F811
    """The mean would be 10,000 failures a year, from a part that has had two in 1,200 h."""
    start(office, [700, 200], {"on_failure": "repair"}, {"interval_h": 12_000})
    job = one(office.json("optimise"))
    assert (job["action"], job["saving_low"] < job["saving_high"]) == ("shorten", True)
    assert {job[key] for key in ("yearly_saving", "long_run_current", "at_sea_current")} == {None}
    assert job["at_sea_recommended"] < 12
    assert "too unsure to put one figure on the saving" in job["note"]
    engine = site.user().get("/schedules/1")
    assert "Its yearly saving is too unsure for one figure" in engine.text
    marks = {row[0]: row for row in table(engine.follow("Overhaul"), "Intervals compared")}
    assert not any(cell[0].isdigit() for cell in (marks["In force"][2], marks["In force"][-1]))
    path = office.folder / "case.pdf"
    place = "--ship", "Aurora", "--engine", "Main", "--job", "Overhaul"
    office.run("export", "case", *place, "--money", "-o", path)
    assert "No figures are given for 12,000 h" in text_of(path.read_bytes())


def test_a_repaired_part_within_the_ages_seen_has_its_saving(office):
    start(office, [5000, 4000, 2000], {"on_failure": "repair"}, {"interval_h": 12_000})
    job = one(office.json("optimise"))
    assert job["saving_low"] < job["yearly_saving"] < job["saving_high"]
    assert "unsure" not in job["note"]


@pytest.mark.parametrize("turns", [3, 4])
def test_the_pages_warn_of_a_saving_from_under_ten_failures(office, site, turns):  # noqa: F811
    start(office, turns * LIVES_H)
    assert one(office.json("optimise"))["yearly_saving"] > 0
    engine = site.user().get("/schedules/1")
    for page in (engine, engine.follow("Overhaul")):
        assert ("tends to be too high" in page.text) == (turns == 3)


def test_the_losses_say_why_advice_from_a_thin_log_does_not_lower_them(thin):
    for estimate, advised in (("point", False), ("posterior", True)):
        assert (one(thin.json("optimise", "--estimate", estimate))["action"] != "keep") == advised
        losses = one(thin.json("losses", "--years", "1"))
        assert losses["recommended_failures"] == pytest.approx(losses["failures"])
        assert ("the advice changes nothing here" in losses["note"]) == advised


def test_a_run_from_before_the_posterior_opens_and_can_be_approved(office, site):  # noqa: F811
    start(office, [], {"shape": 2.5, "scale_h": 1000})
    job = one(office.json("optimise", "--estimate", "point"))
    old = {"id": 2, "run_id": 2} | dict.fromkeys(["kept", "same_cost_low_h", "same_cost_high_h"])
    copies = {
        name: office.rows(name)[0]._asdict() for name in ("analysis_run", "fit", "recommendation")
    }
    with office.database.write() as session:
        for name, row in copies.items():
            values = {key: old.get(key, value) for key, value in row.items()}
            session.execute(sa.insert(Base.metadata.tables[name]), values)
    engine = site.user().get("/schedules").follow("Aurora, Main")
    assert "From analysis 2" in engine.text
    assert "Nearly the same cost" not in engine.follow("Overhaul").text
    (change,) = office.json("approve", "--ship", "Aurora")
    assert change["after_h"] == job["recommended_h"]


def test_odd_logs_give_bounded_advice_pages_and_cases(office, site):  # noqa: F811
    repaired = {"on_failure": "repair"}
    odd = {
        "Alike": ({}, range(500, 3000, 500)),
        "Early": ({"quantity": 40}, [1, 2, 15, 70]),
        "Bursts": (repaired, [2900, 2900, 2901, 2902, 2902, 2903]),
        "Brittle": (repaired | {"shape": 20, "scale_h": 30}, [1]),
        "Belied": ({"mean_life_h": 1e6}, [10, 20, 30]),
    }
    office.start(
        ships=RATES,
        parts=[PART | part | {"part": name} for name, (part, _) in odd.items()],
        jobs=[JOB | {"part": name, "job": name} for name in odd],
        hours=[at(0), at(2950)],
        failures=[at(h, part=name, position=1) for name, (_, ends) in odd.items() for h in ends],
    )
    jobs = office.json("optimise")
    assert one(jobs, job="Alike")["recommended_h"] == 250
    engine = site.user().get("/schedules/1")
    for job in jobs:
        if job["action"] != "keep":
            assert job["saving_low"] <= job["saving_high"]
            assert job["same_cost_low_h"] <= job["recommended_h"] <= job["same_cost_high_h"]
        page = engine.follow(job["job"])
        assert "What the advice takes" in page.follow("The evidence").text
        case = page.form("Download the case").action
        assert page.visitor.client.get(f"{case}?interval_h=750", buffered=True).status_code == 200
