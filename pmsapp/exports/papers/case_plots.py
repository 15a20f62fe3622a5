"""The two plots of the case for an interval: survival by age, and cost by interval."""

import numpy as np

from pmsapp.advice.interval_case import IntervalCase, Option
from pmsapp.exports.papers import case_texts as texts
from pmsapp.exports.papers.case_wording import OPTION_LABELS
from pmsapp.exports.papers.plots import Axis, Mark, Plot, Series
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fits.life_study import law_curves, observed_curve
from pmsapp.fleet.distributions import Law
from pmsapp.i18n import words
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.message import phrase
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion

_LAW_NAMES = {
    Law.WEIBULL: phrase("Fitted distribution"),
    Law.STATED: phrase("Maker's life data"),
    POSTERIOR: phrase("Mean of the distributions"),
}


def survival_plot(case: IntervalCase, width: float) -> Plot | None:
    """Return None if the distribution says nothing about age."""
    law, curves = case.law, law_curves(case.law, case.lives)
    if curves is None or law.law not in _LAW_NAMES:
        return None
    age_h, survival = np.r_[0, curves.age_h], 100 * np.r_[1, curves.survival]
    series = _as_far_as_seen(case, str(_LAW_NAMES[law.law]), age_h, survival)
    lowest = survival.min()
    if curves.low is not None and curves.high is not None:
        outline = 100 * np.r_[1, curves.high, curves.low[::-1], 1]
        series.insert(0, Series(str(texts.BAND()), "band", np.r_[age_h, age_h[::-1]], outline))
        lowest = np.nanmin(outline)
    observed = observed_curve(case.lives)
    if law.oldest_h > 0:
        steps = 100 * np.r_[1, observed.survival]
        seen_h = np.r_[0, observed.age_h, law.oldest_h]
        series.append(Series(str(texts.OBSERVED()), "steps", seen_h, np.r_[steps, steps[-1]]))
        lowest = min(lowest, steps[-1])
    longest_h = max(choice.interval_h for choice in case.choices.values())
    return Plot(
        width,
        Axis(_("Age, running hours"), 0, max(age_h[-1], min(1.05 * longest_h, 2 * age_h[-1]))),
        Axis(_("Not yet failed, %"), max(0, 10 * np.floor(min(lowest, 99) / 10 - 0.5)), 100),
        series,
        _marks(case, {}),
    )


def cost_plot(case: IntervalCase, width: float, unit: float, title: str) -> Plot:
    """Costs are drawn as multiples of `unit`."""
    assert case.costs is not None
    interval_h, cost = case.costs.interval_h, case.costs.curves[Criterion.LONG_RUN] / unit
    trusted = np.fmin(interval_h, case.costs.sooner_h or np.inf) <= case.trusted_h
    costs = {name: each.cost.value / unit for name, each in case.choices.items() if each.cost}
    return Plot(
        width,
        Axis(_("Interval, running hours"), 0, interval_h[-1]),
        Axis(title, 0, 1.75 * max(costs.values())),
        _as_far_as_seen(case, str(texts.COST_CURVE()), interval_h[trusted], cost[trusted]),
        _marks(case, costs),
    )


def _as_far_as_seen(case: IntervalCase, name: str, x: Floats, y: Floats) -> list[Series]:
    oldest_h = case.law.oldest_h
    if case.law.law == Law.STATED or not len(x) or oldest_h >= x[-1]:
        return [Series(name, "line", x, y)]
    seen, joint = x < oldest_h, np.interp(oldest_h, x, y)
    joint_h = max(oldest_h, x[0])
    return [
        Series(name, "line", np.r_[x[seen], joint_h], np.r_[y[seen], joint]),
        Series(
            _("Beyond the ages seen"), "dashed", np.r_[joint_h, x[~seen]], np.r_[joint, y[~seen]]
        ),
    ]


def _marks(case: IntervalCase, values: dict[Option, float]) -> list[Mark]:
    """Choices of the same interval share one mark."""
    options: dict[float, list[Option]] = {}
    for option, choice in case.choices.items():
        options.setdefault(choice.interval_h, []).append(option)
    return [
        Mark(
            f"{' / '.join(str(OPTION_LABELS[each]) for each in same)}: {words.hours(interval_h)}",
            interval_h,
            values.get(same[-1]),
        )
        for interval_h, same in sorted(options.items())
    ]
