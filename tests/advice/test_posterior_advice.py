"""Advice from a thin log: through the commands, the pages and the papers."""

import csv
import io
import itertools
import random

import pandas as pd
import pytest
import sqlalchemy as sa

from pmsapp.advice import messages, notes
from pmsapp.advice.decisions import ladder_states
from pmsapp.advice.review import review_advice
from pmsapp.advice.what_if import Mark
from pmsapp.core.db import Base
from pmsapp.exports.labels import RANGE
from pmsapp.exports.papers import case_texts
from pmsapp.fits import estimates
from pmsapp.fleet.distribution_notes import THIN_CHANCE
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.i18n import words
from pmsapp.risk import messages as risk_messages
from tests.advice.test_thin_log import JOB, LIVES_H, PART, thin_log
from tests.exports.test_papers_base import needs_reader, text_of
from tests.office import RATES, TODAY, at, filled_once, one
from tests.web.conftest import site  # noqa: F401
from tests.web.reading import table
from tests.wording import says

LONG_RUN = "--criterion", "long-run"
TOO_WEAK = [
    *(notes.BEST_ALREADY, notes.GROUP_LOSES_SAVING, notes.GROUP_SAVES_TOO_LITTLE),
    *(notes.LONGER_COSTS_MORE, notes.SHORTER_COSTS_MORE, notes.OTHER_COSTS_THE_SAME),
    notes.SAVING_UNSURE,
]


def start(office, *arguments, **more):
    office.start(**thin_log(*arguments, **more))


@filled_once
def thin(office):
    start(office)


def test_the_command_uses_either_estimate_and_shows_what_the_advice_is_based_on(thin):
    note = one(thin.json("optimise", "--estimate", "point"))["note"]
    assert says(note, notes.TOO_FEW_FAILURES, count=3, needed=5)
    job, shown = one(thin.json("optimise")), thin.run("optimise").stdout
    estimates_used = [run.settings["estimate"] for run in thin.rows("analysis_run")]
    assert estimates_used == ["point", "posterior", "posterior"]
    assert "shorten" in shown
    assert words.span(job["saving_low"], job["saving_high"]) in shown
    assert says(shown, estimates.FROM_LOG, count=3)


def test_a_job_that_is_kept_is_not_approved(office):
    start(office, [400, 500, 600], job={"interval_h": 220})
    assert one(office.json("optimise", *LONG_RUN))["action"] == "keep"
    assert office.json("approve", "--ship", "Aurora", "--reference", "Letter 7") == []


@filled_once
def groups(office):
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
def test_groups_nest_round_kept_jobs_and_stay_put_once_approved(groups, criterion):
    def approve_all_and_analyse(*reference):
        for ship in ("Aurora", "Borealis"):
            groups.run("approve", "--ship", ship, "--override", *reference)
        return groups.json("optimise", "--criterion", criterion)

    jobs = pd.DataFrame(groups.json("optimise", "--criterion", criterion))
    assert set(jobs["action"]) == {"shorten", "lengthen", "keep"}
    too_weak = jobs["note"].map(lambda note: any(says(note, text) for text in TOO_WEAK))
    held = too_weak & jobs["within_maker_h"].notna()
    in_group = jobs.assign(place_h=jobs["recommended_h"].fillna(jobs["current_h"].where(held)))
    assert held.sum() >= 3
    for _, group in in_group.dropna(subset="place_h").groupby(["ship", "engine"]):
        assert all(b % a == 0 for a, b in itertools.pairwise(sorted(group["place_h"])))

    approve_all_and_analyse()
    assert "waiting" not in set(states(groups).query("within_maker_changes > 0")["state"])
    again = approve_all_and_analyse("--reference", "Letter 7")
    assert {job["action"] for job in again} == {"keep"}


def test_one_ships_review_is_her_part_of_the_fleets(groups):
    whole = groups.json("optimise", *LONG_RUN)
    own = groups.json("optimise", *LONG_RUN, "--ship", "Borealis")
    assert own == [pytest.approx(job) for job in whole if job["ship"] == "Borealis"]


def test_the_pages_and_the_csv_give_the_commands_figures(thin, site):  # noqa: F811
    job = one(thin.json("optimise"))
    saving, band = (
        words.span(*(job[end] for end in ends)).replace("-", "\N{MINUS SIGN}")
        for ends in (("saving_low", "saving_high"), ("same_cost_low_h", "same_cost_high_h"))
    )
    chance, user = f"{job['chance_to_beat']:.0%}", site.user()
    listed = user.get("/schedules")
    engine = listed.follow("Aurora, Main")
    (row,) = table(engine, "group-jobs")
    assert (row[4].endswith(band), row[6].endswith(saving), row[7]) == (True, True, chance)
    own = engine.follow("Overhaul")
    assert all(text in page.text for page in (listed, own) for text in (saving, chance))
    assert band in own.text
    evidence = own.follow("reliability.part")
    assert says(evidence.find("weighed").text, estimates.FROM_LOG, count=3)
    assert evidence.has("thin-chance")
    content = user.client.get(listed.link("schedules.download"), buffered=True).data.decode(
        "utf-8-sig"
    )
    (line,) = csv.DictReader(io.StringIO(content))
    assert line.keys() == {*job, "simulated"}
    assert float(line["saving_low"]) == pytest.approx(job["saving_low"])


@pytest.mark.parametrize(
    ("lives_h", "mark"), [(LIVES_H, "may-save"), ([620, 750, 900, 1000, 1300] * 3, "saves")]
)
def test_a_group_promises_no_saving_while_its_range_has_a_loss(office, site, lives_h, mark):  # noqa: F811
    start(office, lives_h)
    job = one(office.json("optimise"))
    assert (job["saving_low"] < 0) == (mark == "may-save")
    assert f" {job['yearly_saving']:,.0f} " in site.user().get("/schedules/1").find(mark).text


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
    assert says(text, case_texts.BEATS_CURRENT, chance=f"{job['chance_to_beat']:.0%}")
    assert says(text, case_texts.COST_CHANGE, change=f"\N{MINUS SIGN}{change:.0f}%")
    assert says(text, RANGE, low=two["saving_low"], high=two["saving_high"])
    ends = {"low_h": two["same_cost_low_h"], "high_h": two["same_cost_high_h"]}
    assert says(text, case_texts.SAME_COST, share=0.02, **ends)
    assert says(text, estimates.WEAR_ASSUMED)
    assert says(text, THIN_CHANCE.text)


@needs_reader
def test_a_repaired_part_far_beyond_the_ages_seen_gets_a_range_and_no_mean(office, site):  # noqa: F811
    """The mean would be 10,000 failures a year, from a part that has had two in 1,200 h."""
    start(office, [700, 200], {"on_failure": "repair"}, {"interval_h": 12_000})
    job = one(office.json("optimise"))
    assert (job["action"], job["saving_low"] < job["saving_high"]) == ("shorten", True)
    assert {job[key] for key in ("yearly_saving", "long_run_current", "at_sea_current")} == {None}
    assert job["at_sea_recommended"] < 12
    assert says(job["note"], messages.SAVING_HAS_NO_FIGURE)
    engine = site.user().get("/schedules/1")
    assert engine.has("saving-unsure")
    marks = {row[0]: row for row in table(engine.follow("Overhaul"), "compared")}
    assert not any(cell[0].isdigit() for cell in (marks[Mark.CURRENT][2], marks[Mark.CURRENT][-1]))
    path = office.folder / "case.pdf"
    place = "--ship", "Aurora", "--engine", "Main", "--job", "Overhaul"
    office.run("export", "case", *place, "--money", "-o", path)
    assert says(text_of(path.read_bytes()), case_texts.NO_FIGURES, intervals=[words.hours(12000)])


@pytest.mark.parametrize("times", [3, 4])
def test_the_pages_warn_of_a_saving_from_under_ten_failures(office, site, times):  # noqa: F811
    start(office, times * LIVES_H)
    assert one(office.json("optimise"))["yearly_saving"] > 0
    engine = site.user().get("/schedules/1")
    for page in (engine, engine.follow("Overhaul")):
        assert page.has("few-failures") == (times == 3)


def test_the_losses_say_why_advice_from_a_thin_log_does_not_lower_them(thin):
    for estimate, advised in (("point", False), ("posterior", True)):
        assert (one(thin.json("optimise", "--estimate", estimate))["action"] != "keep") == advised
        losses = one(thin.json("losses", "--years", "1"))
        assert losses["recommended_failures"] == pytest.approx(losses["failures"])
        assert says(losses["note"], risk_messages.ADVICE_UNSEEN) == advised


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
    assert " 2, " in engine.find("analysis").text
    assert not engine.follow("Overhaul").has("same-cost")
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
        assert page.follow("reliability.part").has("weighed")
        case = page.form("case").action
        assert page.visitor.client.get(f"{case}?interval_h=750", buffered=True).status_code == 200
