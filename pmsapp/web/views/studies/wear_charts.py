"""The charts of the wear pages."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import Record
from pmsapp.i18n import words
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.wear_fit import Lives, WearLaw, age_at_limit, wear_at
from pmsapp.reliability.wear_margin import ALLOWED
from pmsapp.wear.what_if import DOWNTIMES, VARIANTS, Curves
from pmsapp.web.charts import Axis, Chart

_MOST_POINTS = 400
_STEPS = 30
_MARGIN = Axis("Margin below the limit, %")
_COST = "Cost, in planned renewals"


def wear_chart(
    title: str, part: Record, law: WearLaw | None, lives: Lives, measured: pd.DataFrame
) -> Chart | None:
    """`lives` is one part's own, or empty for any part. `part` may have its `age_h`."""
    measured = measured.dropna(subset="age_h").tail(_MOST_POINTS).sort_values("age_h")
    if measured.empty and law is None:
        return None
    limit, age_h = part["wear_limit"], part.get("age_h")
    end_h = float(np.max([*measured["age_h"], age_h or 0, 1]))
    if law and limit:
        life_h = float(age_at_limit(law, lives, limit).quantile(0.5)[0])
        # As far as the limit, unless that would press the measurements into a corner.
        reach_h = min(1.2 * life_h, 5 * end_h if len(measured) else np.inf)
        end_h = max(end_h, reach_h)
    end_h = float(f"{1.1 * end_h:.2g}")
    top = limit and float(f"{1.25 * np.max([*measured['value'], limit]):.2g}")
    chart = Chart(
        title,
        Axis("Age, equivalent hours", highest=end_h),
        Axis(_with_unit("Wear", part), highest=top),
        note="Equivalent hours count starts and reversals as running time.",
    )
    chart.add("Measured", "points", measured["age_h"], measured["value"])
    if law:
        ages = np.linspace(0, end_h, _STEPS + 1)
        wear = wear_at(law, lives, ages)
        for name, style, share in (
            ("Expected", "line", 0.5),
            ("95% band", "band", 0.975),
            ("95% band, lower edge", "edge", 0.025),
        ):
            chart.add(name, style, ages, np.where(ages > 0, wear.quantile(share), 0))
    for name, style, level in (("Limit", "step", limit), ("Allowed", "dashed", _margin(part))):
        if level:
            chart.add(name, style, [0, end_h], [level, level])
    if part.get("wear_now") is not None:
        chart.add("Now", "mark", [age_h], [part["wear_now"]])
    chart.series[:] = [series for series in chart.series if series.x]
    return chart


def allowance_chart(part: Record, cost: Floats, currency: str | None) -> Chart:
    best = round(100 * part["margin"])
    shown = _near_the_best(cost, best)
    allowed = ALLOWED * part["wear_limit"]
    chart = Chart(
        "What each allowed wear costs",
        Axis(_with_unit("Allowed wear at inspection", part), highest=part["wear_limit"]),
        Axis(f"Per part and 1,000 h{f', {currency}' if currency else ''}"),
        note="To the left good parts are thrown away; to the right more fail between inspections.",
    )
    chart.add("Renewals and failures", "line", allowed[shown][::-1], cost[shown][::-1])
    chart.add("Advised", "mark", [allowed[best]], [cost[best]])
    return chart


def study_charts(curves: Curves) -> list[Chart]:
    case, margins = curves.case, 100 * (1 - ALLOWED)
    best, cost = curves.best(case.downtime), curves.cost(case.downtime, case.variant)
    shown = _near_the_best(cost, best["place"])
    chart = Chart("Cost by margin", _MARGIN, Axis(_COST))
    chart.add("Your case", "line", margins[shown], cost[shown])
    if case.downtime:
        free = curves.cost(0, case.variant)
        chart.add("If a failure cost nothing extra", "dashed", margins[shown], free[shown])
    if case.variant != "none":
        bare = curves.cost(case.downtime, "none")
        chart.add("Without the running cost", "points", margins[shown][::5], bare[shown][::5])
    chart.add("Best", "mark", [margins[best["place"]]], [best["cost"]])
    trend = Chart(
        "Best margin by the cost of a failure",
        Axis("Extra cost of a failure, in planned renewals"),
        _MARGIN,
        note=f"With {words.count(int(case.inspections), 'inspection')} in a mean life. Running "
        f"cost: {VARIANTS[case.variant].lower()}.",
    )
    downtimes = sorted({*DOWNTIMES, case.downtime})
    trend.add("Best margin", "line", downtimes, [100 * curves.best(d)["margin"] for d in downtimes])
    trend.add("Your case", "mark", [case.downtime], [100 * best["margin"]])
    return [chart, trend]


def _near_the_best(cost: Floats, best: int) -> slice:
    """Very wide margins cost so much that they would flatten the rest of the curve."""
    within = np.flatnonzero(cost <= max(1.2 * cost[0], 2 * cost[best]))
    return slice(int(within[-1]) + 1)


def _margin(part: Record) -> float | None:
    return part["allowed_wear"] if part["allowed_wear"] != part["wear_limit"] else None


def _with_unit(label: str, part: Record) -> str:
    return f"{label}, {part['wear_unit']}" if part["wear_unit"] else label
