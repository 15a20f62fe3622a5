"""The charts of the wear pages."""

import numpy as np

from pmsapp.core.rows import Frame
from pmsapp.i18n.message import gettext as _
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.wear_fit import Lives, WearLaw, age_at_limit, wear_at
from pmsapp.reliability.wear_margin import ALLOWED
from pmsapp.wear.forecasts import Forecast
from pmsapp.wear.log import Measurement
from pmsapp.wear.results import PartResult
from pmsapp.wear.what_if import DOWNTIMES, VARIANTS, Curves
from pmsapp.web.charts import Axis, Chart

_MOST_POINTS = 400
_STEPS = 30


def wear_chart(
    title: str,
    part: PartResult | Forecast,
    law: WearLaw | None,
    lives: Lives,
    measured: Frame[Measurement],
) -> Chart | None:
    """`lives` is one part's own, or empty for any part."""
    measured = measured.dropna(subset="age_h").tail(_MOST_POINTS).sort_values("age_h")
    if measured.empty and law is None:
        return None
    limit, unit = part.wear_limit, part.wear_unit
    age_h, wear_now = (part.age_h, part.wear_now) if isinstance(part, Forecast) else (None, None)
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
        Axis(_("Age, equivalent hours"), highest=end_h),
        Axis(_("Wear, {unit}", unit=unit) if unit else _("Wear"), highest=top),
        note=_("Equivalent hours count starts and reversals as running time."),
    )
    chart.add(_("Measured"), "points", measured["age_h"], measured["value"])
    if law:
        ages = np.linspace(0, end_h, _STEPS + 1)
        wear = wear_at(law, lives, ages)
        for name, style, share in (
            (_("Expected"), "line", 0.5),
            (_("95% band"), "band", 0.975),
            (_("95% band, lower edge"), "edge", 0.025),
        ):
            chart.add(name, style, ages, np.where(ages > 0, wear.quantile(share), 0))
    allowed = part.allowed_wear if part.allowed_wear != limit else None
    for name, style, level in ((_("Limit"), "step", limit), (_("Allowed"), "dashed", allowed)):
        if level:
            chart.add(name, style, [0, end_h], [level, level])
    if wear_now is not None:
        chart.add(_("Now"), "mark", [age_h], [wear_now])
    chart.series[:] = [series for series in chart.series if series.x]
    return chart


def allowance_chart(part: PartResult, cost: Floats, currency: str | None) -> Chart:
    assert part.margin is not None
    assert part.wear_limit is not None
    best, unit = round(100 * part.margin), part.wear_unit
    shown = _near_the_best(cost, best)
    allowed = ALLOWED * part.wear_limit
    chart = Chart(
        _("What each allowed wear costs"),
        Axis(
            _("Allowed wear at inspection, {unit}", unit=unit)
            if unit
            else _("Allowed wear at inspection"),
            highest=part.wear_limit,
        ),
        Axis(
            _("Cost per part and 1,000 h, {currency}", currency=currency)
            if currency
            else _("Cost per part and 1,000 h")
        ),
        note=_(
            "To the left, good parts are thrown away. To the right, more parts fail between "
            "inspections."
        ),
    )
    chart.add(_("Renewals and failures"), "line", allowed[shown][::-1], cost[shown][::-1])
    chart.add(_("Advised"), "mark", [allowed[best]], [cost[best]])
    return chart


def study_charts(curves: Curves) -> list[Chart]:
    case, margins = curves.case, 100 * (1 - ALLOWED)
    best, cost = curves.best(case.downtime), curves.cost(case.downtime, case.variant)
    shown = _near_the_best(cost, best.place)
    margin_axis = Axis(_("Margin below the limit, %"))
    chart = Chart(_("Cost by margin"), margin_axis, Axis(_("Cost, in planned renewals")))
    chart.add(_("Your case"), "line", margins[shown], cost[shown])
    if case.downtime:
        free = curves.cost(0, case.variant)
        chart.add(_("If a failure cost nothing extra"), "dashed", margins[shown], free[shown])
    if case.variant != "none":
        bare = curves.cost(case.downtime, "none")
        chart.add(_("Without the running cost"), "points", margins[shown][::5], bare[shown][::5])
    chart.add(_("Best"), "mark", [margins[best.place]], [best.cost])
    trend = Chart(
        _("Best margin by the cost of a failure"),
        Axis(_("Extra cost of a failure, in planned renewals")),
        margin_axis,
        note=_(
            "Inspections in a mean life: {count}. Running cost: {variant}.",
            count=case.inspections,
            variant=VARIANTS[case.variant],
        ),
    )
    downtimes = sorted({*DOWNTIMES, case.downtime})
    trend.add(_("Best margin"), "line", downtimes, [100 * curves.best(d).margin for d in downtimes])
    trend.add(_("Your case"), "mark", [case.downtime], [100 * best.margin])
    return [chart, trend]


def _near_the_best(cost: Floats, best: int) -> slice:
    """Very wide margins cost so much that they would flatten the rest of the curve."""
    within = np.flatnonzero(cost <= max(1.2 * cost[0], 2 * cost[best]))
    return slice(int(within[-1]) + 1)
