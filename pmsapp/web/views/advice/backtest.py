"""The life distributions, compared with failures that they have not seen."""

import threading
from datetime import date
from functools import lru_cache, partial

from flask import Blueprint, request

from pmsapp.backtest.curves import totals_by_age, totals_by_date
from pmsapp.backtest.cut import choose_cut
from pmsapp.backtest.messages import USUAL_CUT
from pmsapp.backtest.notes import summary
from pmsapp.backtest.results import RunningTotal, Tested
from pmsapp.backtest.run import Backtest, run_backtest
from pmsapp.backtest.verdicts import Verdict
from pmsapp.core.errors import PmsError
from pmsapp.core.rows import Frame
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.message import phrase
from pmsapp.reliability.intervals import Estimate
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import chosen, current_page
from pmsapp.web.paging import page_of_frame
from pmsapp.web.views.due.listing import day_in_query

blueprint = Blueprint("backtest", __name__, url_prefix="/backtest")

_RESULTS_KEPT = 4
_VERDICTS = {
    Verdict.TOO_MANY: phrase("too many"),
    Verdict.TOO_YOUNG: phrase("too young"),
    Verdict.YOUNG_AND_OLD: phrase("young and old"),
    Verdict.BUNCHED: phrase("bunched"),
    Verdict.TOO_OLD: phrase("too old"),
    Verdict.TOO_FEW: phrase("too few"),
    Verdict.WATCH: phrase("watch"),
    Verdict.HOLDS: phrase("as predicted"),
    Verdict.TOO_LITTLE: phrase("too little to tell"),
    Verdict.HOURS_MISSING: phrase("hours missing"),
    Verdict.NO_LAW: phrase("no distribution"),
    Verdict.NO_RUNNING: phrase("no running"),
}


class _Backtests:
    """The last few results for one state of the fleet, since anyone may ask for any date."""

    def __init__(self, fleet: Fleet) -> None:
        self._lock = threading.Lock()
        self._cut = lru_cache(_RESULTS_KEPT)(partial(choose_cut, fleet))
        self._run = lru_cache(_RESULTS_KEPT)(partial(run_backtest, fleet))

    def at(self, wanted: date | None, estimate: Estimate, *, interpolate: bool) -> Backtest:
        with self._lock:
            return self._run(self._cut(wanted), estimate, interpolate=interpolate)


@blueprint.get("")
@allow(Need.READ)
def page() -> tuple[str, int]:
    current, typed = current_page(), request.args.get("cut", "")
    usual = Estimate(current.policy.estimate)
    estimate = chosen("estimate", tuple(dict.fromkeys([usual, *Estimate])))
    interpolate = request.args.get("interpolate") == "yes"
    render = partial(
        current.render, "reliability/backtest.html", estimate=estimate, interpolate=interpolate
    )
    try:
        wanted = day_in_query("cut")
        backtests = current.studies.of(_Backtests)
        backtest = backtests.at(wanted, Estimate(estimate), interpolate=interpolate)
    except PmsError as error:
        return render(cut=typed, error=error.message), 400 if typed else 200
    parts = current.register.seen_from(current.ship_id).parts
    table = backtest.table[backtest.table.index.isin(parts.index)]
    part_id = query_id("part_id")
    if part_id not in table.index:
        part_id = next(iter(table.index[table["predicted"].notna()]), None)
    shown = None if part_id is None else Tested.rows(table.loc[[part_id]])[0]
    charted = shown is not None and shown.predicted is not None
    return render(
        cut=backtest.cut.isoformat(),
        error=None,
        usual=None if typed else USUAL_CUT(),
        summary=summary(table),
        chosen=shown,
        verdicts=_VERDICTS,
        charts=_charts(backtest, part_id, current.studies.fleet) if part_id and charted else [],
        names=list((table["part"] + ", " + table["model"]).sort_values().items()),
        paged=page_of_frame(table, 25, row=Tested),
    ), 200


def _charts(backtest: Backtest, part_id: int, fleet: Fleet) -> list[Chart]:
    by_date = totals_by_date(backtest, part_id, fleet.log)
    over_time = Chart(
        _("As time went on"),
        Axis(_("Date"), "time"),
        Axis(_("Failures so far")),
        note=_("A sharp bend out of the range shows when something changed."),
    )
    charts = [_drawn(over_time, by_date.set_axis([words.day(day) for day in by_date.index]))]
    if (by_age := totals_by_age(backtest, part_id)) is not None:
        over_age = Chart(
            _("By the part's age"),
            Axis(_("Age, running hours"), lowest=float(f"{0.95 * by_age.index[0]:.2g}")),
            Axis(_("Failures so far")),
            note=_("An age at which the log rises faster than the prediction has more risk."),
        )
        charts.append(_drawn(over_age, by_age))
    return charts


def _drawn(chart: Chart, totals: Frame[RunningTotal]) -> Chart:
    for name, style, column in (
        (_("Logged"), "dashed", "logged"),
        (_("Predicted"), "line", "predicted"),
        (_("95% range"), "band", "high"),
        (_("95% range, lower edge"), "edge", "low"),
    ):
        chart.add(name, style, totals.index, totals[column])
    return chart
