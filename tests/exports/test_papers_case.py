"""The case for an interval, against closed forms and a search of the likelihood."""

import numpy as np
import pytest

from pmsapp.advice.interval_case import (
    DOES_NOT_RENEW,
    INTERVAL,
    NO_ANALYSIS,
    NO_CHANGE,
    Option,
    interval_case,
    job_named,
)
from pmsapp.advice.messages import LONGER_BUT_CRITICAL
from pmsapp.core.errors import PmsError
from pmsapp.core.names import DID_YOU_MEAN
from pmsapp.exports.labels import RANGE
from pmsapp.exports.papers import case_texts as texts
from pmsapp.exports.papers.case import case_pdf
from pmsapp.exports.papers.case_wording import COST_INPUTS, OPTION_LABELS
from pmsapp.fleet.distribution_notes import NO_FAILURES
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.i18n import words
from tests.exports.test_papers_base import needs_reader, text_of
from tests.office import OVERHAUL, RATES, TODAY, at, filled_once, one
from tests.web.conftest import site  # noqa: F401
from tests.wording import said, says

pytestmark = needs_reader

LIVES_H = np.array([1500, 2200, 2600, 3000, 3400, 3800])
NOW_H = 4000
REPAIRED = {"on_failure": "repair", "part_cost": 100, "stop_hours": 0.9}


@filled_once
def fleet(office):
    """Eight repaired valves with six failures; a pump with maker's life data; a bare seal."""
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


def test_the_makers_life_data_are_named_and_give_the_closed_forms(fleet):
    text = case(fleet, "помпа", "--interval", "4000", "--money")
    for line in (
        texts.LENGTHEN(job="Помпа", engine="Main", ship="Aurora", before_h=3000, after_h=4000),
        f"{texts.NOT_ALLOWED()} {LONGER_BUT_CRITICAL(interval_h=4000, maker_h=3000)}",
        texts.NO_BOUNDS(),
        # 1 - exp(-(t / 5000)^2); t / 5000^2 an hour; and that for 20 h a day.
        f"{texts.FAIL_FIRST()} 30% 30% 47%",
        f"{texts.PER_1000H()} 0.12 0.12 0.16",
        f"{texts.AT_SEA()} 0.88 0.88 1.2",
        # 200 / t + 1000 t / 5000^2, which is least at 5000 sqrt(0.2).
        texts.PRICES(planned=200, failure=1000),
        f"{texts.COST()} 187 187 210",
        texts.LOWEST_AT(interval_h=2200),
    ):
        assert str(line) in text
    # The only bound is that of the mean life, which the log gives without any failure.
    assert text.count("95%") == len(said(text, NO_FAILURES)) == 1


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
    with pytest.raises(PmsError) as refusal:
        job_named(loaded, "Aurora", "Main", "Overhal")
    assert says(refusal.value.message, DID_YOU_MEAN, name="Overhaul")
    pdf = case_pdf(found, TODAY, money=False, simulated=False)
    assert says(text_of(pdf), texts.BEYOND_OLDEST, oldest_h=NOW_H)
    for estimate, searched in (
        (found.proposed.at_sea, after),
        (found.more_at_sea, after - before),
    ):
        expected = searched.flat[loglik.argmax()], searched[inside].min(), searched[inside].max()
        assert (estimate.value, estimate.low, estimate.high) == pytest.approx(
            expected, rel=0.02, abs=0.02
        )


def test_the_jobs_page_gives_the_office_the_case_for_the_latest_advice(fleet, site):  # noqa: F811
    advice = one(fleet.json("optimise", "--criterion", "long-run"), job="Overhaul")
    address = f"/schedules/{fleet.rows('engine')[0].id}/{fleet.rows('job')[0].id}"
    user = site.user()
    form = user.get(address).form("case")
    assert float(form.values["interval_h"]) == advice["recommended_h"]
    text = text_of(user.client.get(form.action, buffered=True).data)
    relative = 100 * advice["long_run_recommended"] / advice["long_run_current"]
    place = {"job": "Overhaul", "engine": "Main", "ship": "Aurora"}
    proposal = texts.LENGTHEN if advice["recommended_h"] > 3000 else texts.SHORTEN
    for line in (
        proposal(**place, before_h=3000, after_h=advice["recommended_h"]),
        texts.RECOMMENDED(run=1),
        f"{texts.AT_SEA()} {advice['at_sea_current']:.2g}",
        f"{texts.RELATIVE_COST(option=OPTION_LABELS[Option.CURRENT])} 100 100 {relative:.0f}",
        texts.PRICE_RATIO(times=5),
        # A repaired valve lives on: eight lives of 4,000 h each.
        f"{texts.ALL_SHIPS(count=1)} 1 8 32,000 6 4,000",
        f"{RANGE(low=2000, high=3000)} 8,000 3 0.38",
        *("Burnt (6)", texts.BAND(), texts.OBSERVED(), "Aurora Main 6 3,800"),
    ):
        assert str(line) in text
    assert not says(text, texts.PRICES)
    assert not says(text, texts.SAVING)
    assert f"{INTERVAL.label}: " in user.get(form.action, 400, interval_h=-1).text
    site.user("ship", ship="Aurora").get(form.action, 403)
    fleet.load(parts={"stop_hours": 20})
    assert says(fleet.invoke(*command(fleet, "Overhaul")).stderr, NO_ANALYSIS)


@pytest.mark.parametrize(
    ("job", "interval_h", "named", "absent"),
    [
        (
            "Overhaul",
            6001,
            lambda: texts.NO_FIGURES(intervals=[words.hours(6001)]),
            texts.AT_SEA_CHANGE,
        ),
        ("Seal", 4000, lambda: texts.TOO_FEW(count=0, needed=1), texts.FAIL_FIRST),
        (
            "Ring",
            2000,
            lambda: texts.COSTS_MISSING(
                lacking=[COST_INPUTS["part_cost"], COST_INPUTS["stop_hours"]]
            ),
            texts.COST_CURVE,
        ),
    ],
)
def test_what_the_data_cannot_support_is_named_and_not_shown(fleet, job, interval_h, named, absent):
    text = case(fleet, job, "--interval", interval_h)
    assert str(named()) in text
    assert not says(text, absent)


def test_a_case_that_cannot_be_made_is_refused_with_the_cause(fleet):
    for arguments, cause in (
        (("Overhaul", "--interval", 3000), NO_CHANGE(interval_h=3000)),
        (("Inspect", "--interval", 900), DOES_NOT_RENEW(job="Inspect")),
        (("Overhaul", "--interval", "nan"), "--interval"),
    ):
        result = fleet.invoke(*command(fleet, *arguments))
        assert result.exit_code != 0
        assert str(cause) in result.stderr
    assert not (fleet.folder / "case.pdf").exists()
