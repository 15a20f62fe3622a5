"""The case for an interval, against closed forms and a search of the likelihood."""

import numpy as np
import pytest

from pmsapp.advice.interval_case import interval_case, job_named
from pmsapp.core.errors import PmsError
from pmsapp.exports.papers.case import case_pdf
from pmsapp.fleet.snapshot import load_fleet
from tests.exports.test_papers_base import needs_reader, text_of
from tests.office import OVERHAUL, RATES, TODAY, at, filled_once, one, sqlite_only
from tests.web.conftest import site  # noqa: F401

pytestmark = [needs_reader, sqlite_only]

LIVES_H = np.array([1500, 2200, 2600, 3000, 3400, 3800])
NOW_H = 4000
REPAIRED = {"on_failure": "repair", "part_cost": 100, "stop_hours": 0.9}


@filled_once
def fleet(office):
    """Eight repaired valves with six failures; a pump with a stated law; a seal with none."""
    job = OVERHAUL | {"interval_h": 3000, "labour_h": 2}
    office.start(
        ships=RATES,
        engines={"log_from_h": 0},
        parts=[
            REPAIRED | {"quantity": 8},
            REPAIRED | {"part": "Помпа", "shape": 2, "scale_h": 5000, "critical": "yes"},
            {"part": "Seal"},
            {"part": "Ring", "shape": 2, "scale_h": 5000},
        ],
        jobs=[
            *(job, {"job": "Inspect", "interval_h": 500}),
            *(job | {"part": part, "job": part} for part in ("Помпа", "Seal", "Ring")),
        ],
        hours=[at(0), at(NOW_H)],
        failures=[
            at(int(age_h), position=n + 1, at_sea="yes" if n % 2 else "no", mode="Burnt")
            for n, age_h in enumerate(LIVES_H)
        ],
    )


def command(office, job, *more):
    place = "--ship", "Aurora", "--engine", "Main", "--job", job
    return "export", "case", *place, *more, "-o", office.folder / "case.pdf"


def case(office, job, *more):
    office.run(*command(office, job, *more))
    return text_of((office.folder / "case.pdf").read_bytes())


def test_a_stated_law_is_called_stated_and_gives_the_closed_forms(fleet):
    text = case(fleet, "помпа", "--interval", "4000", "--money")
    for line in (
        "lengthen the interval of “Помпа” on Main of Aurora from 3,000 h to 4,000 h",
        "4,000 h is longer than the maker's 3,000 h, which is barred for a critical part",
        "rest on a stated law, not on the log",
        # 1 - exp(-(t / 5000)^2); t / 5000^2 an hour; and that for 20 h a day.
        "before the job 30% 30% 47%",
        "1,000 h 0.12 0.12 0.16",
        "on this engine 0.88 0.88 1.2",
        # 200 / t + 1000 t / 5000^2, which is least at 5000 sqrt(0.2).
        "the planned job costs 200, and a failure 1,000",
        "Cost per part and 1,000 h 187 187 210",
        "lowest at about 2,200 h",
    ):
        assert line in text
    assert "95%" not in text.replace("(95%, at a constant rate)", "")


def test_the_bounds_are_the_extremes_within_the_likelihoods_region(fleet):
    shape, scale = np.meshgrid(np.linspace(0.5, 6, 500), np.geomspace(2000, 30_000, 1000))
    loglik = -8 * (NOW_H / scale) ** shape + 6 * np.log(shape / scale**shape)
    loglik += (shape - 1) * np.log(LIVES_H).sum()
    inside = loglik > loglik.max() - 1.9207
    # Half of the failures were at sea; eight valves run 20 h a day.
    before, after = (0.5 * 8 * 20 * 365.25 * (t / scale) ** shape / t for t in (3000, 5000))
    fleet.run("optimise", "--estimate", "point")
    with fleet.database.read() as session:
        loaded = load_fleet(session, TODAY)
        found = interval_case(
            session, loaded, *job_named(loaded, "Aurora", "Main", "Overhaul"), 5000
        )
    with pytest.raises(PmsError, match="Did you mean 'Overhaul'"):
        job_named(loaded, "Aurora", "Main", "Overhal")
    pdf = case_pdf(found, TODAY, money=False, simulated=False)
    assert "extend the fitted law past that age" in text_of(pdf)
    for estimate, searched in (
        (found.choices["Proposed"].at_sea, after),
        (found.more_at_sea, after - before),
    ):
        expected = searched.flat[loglik.argmax()], searched[inside].min(), searched[inside].max()
        assert (estimate.value, estimate.low, estimate.high) == pytest.approx(
            expected, rel=0.02, abs=0.02
        )


def test_the_jobs_page_gives_the_office_the_case_for_the_standing_advice(fleet, site):  # noqa: F811
    advice = one(fleet.json("optimise", "--criterion", "long-run"), job="Overhaul")
    address = f"/schedules/{fleet.rows('engine')[0].id}/{fleet.rows('job')[0].id}"
    user = site.user()
    form = user.get(address).form("Download the case")
    assert float(form.values["interval_h"]) == advice["recommended_h"]
    text = text_of(user.client.get(form.action, buffered=True).data)
    relative = 100 * advice["long_run_recommended"] / advice["long_run_current"]
    for line in (
        f"from 3,000 h to {advice['recommended_h']:,.0f} h",
        "analysis (no. 1) recommends",
        f"on this engine {advice['at_sea_current']:.2g}",
        f"(in force = 100) 100 100 {relative:.0f}",
        "A failure costs 5 times as much",
        # A repaired valve lives on: eight lives of 4,000 h each.
        "All: 1 ship 1 8 32,000 6 4,000",
        "2,000 to 3,000 8,000 3 0.38",
        *("Burnt (6)", "95% band", "Observed (Kaplan-Meier)", "Aurora Main 6 3,800"),
    ):
        assert line in text
    assert "planned job costs" not in text
    assert "Saving" not in text
    assert "Interval, h" in user.get(form.action, 400, interval_h=-1).text
    site.user("ship", ship="Aurora").get(form.action, 403)
    fleet.load(parts={"stop_hours": 20})
    assert "Run the analysis" in fleet.invoke(*command(fleet, "Overhaul")).stderr


@pytest.mark.parametrize(
    ("job", "interval_h", "said", "absent"),
    [
        ("Overhaul", 6001, "No figures are given for 6,001 h", "a change of"),
        ("Seal", 4000, "0 failures of known age; an estimate needs 1", "Chance that"),
        ("Ring", 2000, "the register lacks the part's price and the length", "Long-run cost"),
    ],
)
def test_what_the_data_cannot_support_is_named_and_not_shown(fleet, job, interval_h, said, absent):
    text = case(fleet, job, "--interval", interval_h)
    assert said in text
    assert absent not in text


def test_a_case_that_cannot_be_made_is_refused_with_the_cause(fleet):
    for arguments, cause in (
        (("Overhaul", "--interval", 3000), "in force already"),
        (("Inspect", "--interval", 900), "does not renew the part"),
        (("Overhaul", "--interval", "nan"), "--interval"),
    ):
        result = fleet.invoke(*command(fleet, *arguments))
        assert result.exit_code != 0
        assert cause in result.stderr
    assert not (fleet.folder / "case.pdf").exists()
