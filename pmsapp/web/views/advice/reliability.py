"""What the log says of each part type."""

from datetime import date
from typing import Any

import numpy as np
from flask import Blueprint

from pmsapp.advice.review import last_weighed
from pmsapp.core.frames import rows
from pmsapp.core.rows import Row
from pmsapp.fits.estimates import BEYOND_OLDEST
from pmsapp.fits.life_study import (
    LawCurves,
    LifeSummary,
    PlacedLife,
    Verdict,
    law_curves,
    lives_of,
    mean_curves,
    observed_curve,
    summarise_laws,
)
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.distributions import Law
from pmsapp.i18n.message import Message, phrase, sentences
from pmsapp.i18n.message import gettext as _
from pmsapp.reliability.life.kaplan_meier import SurvivalCurve
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("reliability", __name__, url_prefix="/reliability")

_LAW_NAMES = {
    Law.WEIBULL: phrase("Fitted distribution"),
    Law.STATED: phrase("Maker's life data"),
    Law.EXPONENTIAL: phrase("Constant failure rate"),
}
_VERDICTS = {
    Verdict.WEARS_OUT: phrase("Wears out"),
    Verdict.FAILS_EARLY: phrase("Fails early"),
    Verdict.NO_TREND: phrase("No clear trend"),
    Verdict.MAKERS_DATA: phrase("Maker's life data"),
    Verdict.NO_FAILURES: phrase("No failures"),
    Verdict.NO_USABLE_FAILURES: phrase("No failures that can be fitted"),
    Verdict.NO_FIT: phrase("No distribution fits"),
    Verdict.TOO_LITTLE_DATA: phrase("Too little data"),
}


class _ListedPart(Row, index="part_id"):
    part_id: int
    model: str
    part: str
    retired: date | None
    law: str
    verdict: Verdict
    failures: int
    exposure_h: float
    median_h: float | None
    shape: float | None


class _RenewingJob(Row):
    engine_id: int
    job_id: int
    ship: str
    engine: str


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    parts = current.register.seen_from(current.ship_id).parts
    laws = current.studies.of(summarise_laws).join(parts["retired"], how="inner")
    laws = laws.sort_values(["model", "failures", "part"], ascending=[True, False, True])
    return current.render("reliability/list.html", laws=_ListedPart.rows(laws), verdicts=_VERDICTS)


@blueprint.get("/<id:part_id>")
@allow(Need.READ)
def part(part_id: int) -> str:
    current = current_page()
    found, fleet = current.studies.of(summarise_laws).loc[[part_id]], current.studies.fleet
    # The sums take NaN for what is missing, and the template takes None.
    (law,), (shown,) = rows(found), LifeSummary.rows(found)
    lives = lives_of(fleet, part_id)
    curves, observed = law_curves(law, lives), observed_curve(lives)
    plan = current.of_ship(fleet.plan)
    jobs = plan[(plan["part_id"] == part_id) & plan["renews"] & plan["maker_h"].notna()]
    weighed = last_weighed(current.session, part_id)
    posterior = weighed.posterior if weighed else None
    return current.render(
        "reliability/part.html",
        law=shown,
        repaired=current.register.parts["on_failure"][part_id] == "repair",
        findings=_beyond_the_summary(law),
        weighed=weighed,
        thin_chance=distribution_notes.THIN_CHANCE,
        beyond_oldest=BEYOND_OLDEST,
        left_out=list(distribution_notes.left_out(law)),
        charts=_charts(law, curves, observed, posterior) if curves else [],
        paged=page_of_frame(current.of_ship(lives), row=PlacedLife),
        jobs=_RenewingJob.rows(jobs),
    )


def _beyond_the_summary(law: Any) -> Message:
    """Return the findings, without a verdict that the summary above them has given."""
    findings = distribution_notes.findings(law)
    return sentences(*(each for each in findings if not law.sentence.has(each.text)))


def _charts(
    law: Any, curves: LawCurves, observed: SurvivalCurve, posterior: str | None
) -> list[Chart]:
    name, ages = str(_LAW_NAMES[law.law]), np.append(0, curves.age_h)
    age, weighed = _("Age, running hours"), _("Allowing for the little data")

    def percent(survival: Any) -> Any:
        return 100 * np.append(1, survival)

    survival = Chart(
        _("How many are still working"),
        Axis(age),
        Axis(_("Still working, %"), highest=100, lowest=_floor(curves, observed)),
        note=_(
            "The steps are what the log shows (Kaplan-Meier). The curve should run close to them."
        ),
    )
    survival.add(name, "line", ages, percent(curves.survival))
    if curves.low is not None:
        survival.add(_("95% band"), "band", ages, percent(curves.high))
        survival.add(_("95% band, lower edge"), "edge", ages, percent(curves.low))
    plot = Chart(
        _("Weibull plot"),
        Axis(age, "log"),
        Axis(_("Failed, %"), "weibull"),
        note=_(
            "Points near the line support the distribution. A bend suggests two kinds of failure."
        ),
    )
    if len(observed.age_h):
        # The steps run on, level, to the oldest part seen.
        seen_h = np.r_[0, observed.age_h, law.oldest_h]
        survival.add(
            _("Observed"), "step", seen_h, percent(np.r_[observed.survival, observed.survival[-1]])
        )
        # The middle of each step, so that the last failure has a place on the plot too.
        middle = (observed.survival + np.append(1, observed.survival[:-1])) / 2
        placed = (middle > 0) & (observed.age_h > 0)
        ends_h = np.array([min(observed.age_h[0], curves.age_h[-1] / 2), curves.age_h[-1]])
        line_h = np.geomspace(max(ends_h[0], 0.1), ends_h[1], 12)
        plot.add(name, "line", line_h, -100 * np.expm1(-((line_h / law.scale_h) ** law.shape)))
        plot.add(_("Observed"), "points", observed.age_h[placed], 100 * (1 - middle[placed]))
    hazard = Chart(
        _("Failure rate by age"),
        Axis(age),
        Axis(_("Failures per part and 1,000 h")),
        note=_("Planned renewal saves money only where this rises."),
    )
    hazard.add(name, "line", curves.age_h, curves.hazard_per_1000h)
    # Beside a fit it would be nearly the same line.
    if posterior and law.law != Law.WEIBULL:
        mean = mean_curves(posterior, curves.age_h)
        survival.add(weighed, "dashed", ages, percent(mean.survival))
        hazard.add(weighed, "dashed", curves.age_h, mean.hazard_per_1000h)
    return [chart for chart in (survival, plot, hazard) if chart.series]


def _floor(curves: LawCurves, observed: SurvivalCurve) -> float:
    """Where few ever fail, an axis from 0 would press all the lines into one."""
    lowest = np.r_[curves.survival if curves.low is None else curves.low, observed.survival].min()
    return float(10 * np.floor(10 * min(lowest, 0.99))) if lowest >= 0.5 else 0.0
