"""What the log says of each part type."""

from typing import Any

import numpy as np
from flask import Blueprint

from pmsapp.advice.review import last_weighed
from pmsapp.core.frames import records, rows
from pmsapp.fits.estimates import BEYOND_OLDEST
from pmsapp.fits.life_study import (
    LawCurves,
    law_curves,
    lives_of,
    mean_curves,
    observed_curve,
    plausible,
    summarise_laws,
)
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.distributions import Law
from pmsapp.reliability.life.kaplan_meier import SurvivalCurve
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page, row_of, with_ids
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("reliability", __name__, url_prefix="/reliability")

_LAW_NAMES = {Law.WEIBULL: "Fitted law", Law.STATED: "Stated law", Law.EXPONENTIAL: "Constant rate"}
_ADVISED_BY = "What the advice takes"
_AGE = "Age, running hours"


@blueprint.get("")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    parts = current.register.seen_from(current.ship_id).parts
    laws = current.studies.of(summarise_laws).join(parts[["model_id", "retired"]], how="inner")
    laws = laws.sort_values(["model", "failures", "part"], ascending=[True, False, True])
    return current.render("reliability/list.html", laws=with_ids(laws))


@blueprint.get("/<id:part_id>")
@allow(Need.READ)
def part(part_id: int) -> str:
    current = current_page()
    laws, fleet = current.studies.of(summarise_laws), current.studies.fleet
    (law,) = rows(laws.loc[[part_id]])
    lives = lives_of(fleet, part_id)
    curves, observed = law_curves(law, lives), observed_curve(lives)
    plan = current.of_ship(fleet.plan)
    jobs = plan[(plan["part_id"] == part_id) & plan["renews"] & plan["maker_h"].notna()]
    weighed = last_weighed(current.session, part_id)
    posterior = weighed.posterior if weighed else None
    return current.render(
        "reliability/part.html",
        weighed=weighed,
        laws=plausible(posterior) if posterior else None,
        thin_chance=distribution_notes.THIN_CHANCE,
        beyond_oldest=BEYOND_OLDEST,
        law=row_of(laws, part_id),
        part=row_of(current.register.parts, part_id),
        # The sentence above has said the verdict itself.
        findings=[
            text.partition(": ")[2].capitalize() if law.law == Law.WEIBULL else text
            for text in distribution_notes.findings(law)
        ],
        left_out=list(distribution_notes.left_out(law)),
        charts=_charts(law, curves, observed, posterior) if curves else [],
        paged=page_of_frame(current.of_ship(lives)),
        jobs=records(jobs[["engine_id", "job_id", "ship", "engine", "job"]]),
    )


def _charts(
    law: Any, curves: LawCurves, observed: SurvivalCurve, posterior: str | None
) -> list[Chart]:
    name, ages = _LAW_NAMES[law.law], np.append(0, curves.age_h)

    def percent(survival: Any) -> Any:
        return 100 * np.append(1, survival)

    survival = Chart(
        "How many are still working",
        Axis(_AGE),
        Axis("Still working, %", highest=100, lowest=_floor(curves, observed)),
        note="The steps are what the log shows (Kaplan-Meier). The law should run close to them.",
    )
    survival.add(name, "line", ages, percent(curves.survival))
    if curves.low is not None:
        survival.add("95% band", "band", ages, percent(curves.high))
        survival.add("95% band, lower edge", "edge", ages, percent(curves.low))
    plot = Chart(
        "Weibull plot",
        Axis(_AGE, "log"),
        Axis("Failed, %", "weibull"),
        note="Points near the line bear the law out. A bend hints at two kinds of failure.",
    )
    if len(observed.age_h):
        # The steps run on, level, to the oldest part seen.
        seen_h = np.r_[0, observed.age_h, law.oldest_h]
        survival.add(
            "Observed", "step", seen_h, percent(np.r_[observed.survival, observed.survival[-1]])
        )
        # The middle of each step, so that the last failure has a place on the plot too.
        middle = (observed.survival + np.append(1, observed.survival[:-1])) / 2
        placed = (middle > 0) & (observed.age_h > 0)
        ends_h = np.array([min(observed.age_h[0], curves.age_h[-1] / 2), curves.age_h[-1]])
        line_h = np.geomspace(max(ends_h[0], 0.1), ends_h[1], 12)
        plot.add(name, "line", line_h, -100 * np.expm1(-((line_h / law.scale_h) ** law.shape)))
        plot.add("Observed", "points", observed.age_h[placed], 100 * (1 - middle[placed]))
    hazard = Chart(
        "Failure rate by age",
        Axis(_AGE),
        Axis("Failures per part and 1,000 h"),
        note="Renewing on a schedule pays only where this rises.",
    )
    hazard.add(name, "line", curves.age_h, curves.hazard_per_1000h)
    # Beside a fit it would be nearly the same line.
    if posterior and law.law != Law.WEIBULL:
        mean = mean_curves(posterior, curves.age_h)
        survival.add(_ADVISED_BY, "dashed", ages, percent(mean.survival))
        hazard.add(_ADVISED_BY, "dashed", curves.age_h, mean.hazard_per_1000h)
    return [chart for chart in (survival, plot, hazard) if chart.series]


def _floor(curves: LawCurves, observed: SurvivalCurve) -> float:
    """Where few ever fail, an axis from 0 would press all the lines into one."""
    lowest = np.r_[curves.survival if curves.low is None else curves.low, observed.survival].min()
    return float(10 * np.floor(10 * min(lowest, 0.99))) if lowest >= 0.5 else 0.0
