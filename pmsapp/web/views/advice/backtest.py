"""The life laws, held against failures that they have not seen."""

import threading
from datetime import date
from functools import lru_cache, partial

import pandas as pd
from flask import Blueprint, abort, request

from pmsapp.backtest.curves import totals_by_age, totals_by_date
from pmsapp.backtest.cut import USUAL_CUT, choose_cut
from pmsapp.backtest.notes import summary
from pmsapp.backtest.run import Backtest, run_backtest
from pmsapp.core.errors import PmsError
from pmsapp.fleet.snapshot import Fleet
from pmsapp.reliability.intervals import Estimate
from pmsapp.web.access import Need, allow, query_id
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page, row_of
from pmsapp.web.paging import page_of_frame
from pmsapp.web.views.due.listing import day_in_query

blueprint = Blueprint("backtest", __name__, url_prefix="/backtest")

_RESULTS_KEPT = 4
_FAILURES = Axis("Failures so far")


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
    estimate = request.args.get("estimate") or current.policy.estimate
    if estimate not in list(Estimate):
        abort(400, "The estimate is 'point' or 'posterior'.")
    interpolate = request.args.get("interpolate") == "yes"
    render = partial(
        current.render, "reliability/backtest.html", estimate=estimate, interpolate=interpolate
    )
    try:
        wanted = day_in_query("cut")
        backtests = current.studies.of(_Backtests)
        backtest = backtests.at(wanted, Estimate(estimate), interpolate=interpolate)
    except PmsError as error:
        return render(cut=typed, error=str(error)), 400 if typed else 200
    parts = current.register.seen_from(current.ship_id).parts
    table = backtest.table[backtest.table.index.isin(parts.index)].join(parts["retired"])
    part_id = query_id("part_id")
    if part_id not in table.index:
        part_id = next(iter(table.index[table["predicted"].notna()]), None)
    chosen = None if part_id is None else row_of(table, part_id)
    charted = chosen is not None and chosen["predicted"] is not None
    return render(
        cut=backtest.cut.isoformat(),
        error=None,
        usual=None if typed else USUAL_CUT,
        summary=summary(table),
        chosen=chosen,
        charts=_charts(backtest, part_id, current.studies.fleet) if part_id and charted else [],
        names=list((table["part"] + ", " + table["model"]).sort_values().items()),
        paged=page_of_frame(table.reset_index(names="id"), 25),
    ), 200


def _charts(backtest: Backtest, part_id: int, fleet: Fleet) -> list[Chart]:
    by_date = totals_by_date(backtest, part_id, fleet.log)
    over_time = Chart(
        "As time went on",
        Axis("Date", "category"),
        _FAILURES,
        note="A sharp bend out of the range shows when something changed.",
    )
    charts = [_drawn(over_time, by_date.set_axis([str(day) for day in by_date.index]))]
    if (by_age := totals_by_age(backtest, part_id)) is not None:
        over_age = Chart(
            "By the part's age",
            Axis("Age, running hours", lowest=float(f"{0.95 * by_age.index[0]:.2g}")),
            _FAILURES,
            note="Where the log climbs faster than the prediction, that age is riskier than the "
            "law says.",
        )
        charts.append(_drawn(over_age, by_age))
    return charts


def _drawn(chart: Chart, totals: pd.DataFrame) -> Chart:
    for name, style, column in (
        ("Logged", "dashed", "logged"),
        ("Predicted", "line", "predicted"),
        ("95% range", "band", "high"),
        ("95% range, lower edge", "edge", "low"),
    ):
        chart.add(name, style, totals.index, totals[column])
    return chart
