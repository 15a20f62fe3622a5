"""The next twelve months: jobs and man-hours."""

from datetime import date

import pandas as pd
from flask import Blueprint, request

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import DATE_DTYPE
from pmsapp.core.rows import Frame, Row
from pmsapp.due.projection import MonthlyWork, end_of_months, monthly_work, without_date
from pmsapp.exports.schedule.period import choose_period
from pmsapp.i18n import words
from pmsapp.i18n.message import Text
from pmsapp.i18n.message import gettext as _
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("workload", __name__)

_MONTHS = 12

NOT_A_MONTH = Text("workload.not_a_month", "'{typed}' is not one of the next twelve months.")


class MonthTotal(Row):
    month: date
    times: int
    labour_h: float | None


@blueprint.get("/due/year")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    items = current.due
    months: list[date] = list(
        pd.date_range(current.today.replace(day=1), periods=_MONTHS, freq="MS").date
    )
    work = monthly_work(current.cached.of_ship(current.ship_id).fleet, items, _MONTHS)
    totals = _sums(work, ["month"]).reindex(pd.DatetimeIndex(months), fill_value=0)
    names = [words.dated(month, "LLL y") for month in months]
    chart = Chart(_("Planned work"), Axis(_("Month"), "time"), Axis(_("Man-hours")))
    chart.add(_("Man-hours"), "bar", names, totals["labour_h"])
    unit = "engine" if current.ship else "ship"
    cells = _sums(work, [unit, "month"]).reset_index()
    grid: dict[str, dict[date, MonthTotal]] = {}
    for name, cell in zip(cells[unit], _typed(cells), strict=True):
        grid.setdefault(name, {})[cell.month] = cell
    month = _chosen_month(months)
    listed = work[work["month"] == pd.Timestamp(month or date.min)]
    if engine := request.args.get("engine"):
        listed = listed[listed["engine"] == engine]
    jobs, start = ["engine_id", "job_id"], max(month or current.today, current.today)
    return current.render(
        "due/year.html",
        months=months,
        dated=words.dated,
        chart=chart,
        grid=grid,
        totals=_typed(totals.reset_index(names="month")),
        month=month,
        period=choose_period(current.today, start, end_of_months(start, 1 if month else _MONTHS)),
        paged=page_of_frame(listed.sort_values(["date", "ship", "engine_id"]), row=MonthlyWork),
        undated=len(items[without_date(items)].drop_duplicates(jobs)),
        unpriced=len(work[work["labour_h"].isna()].drop_duplicates(jobs)),
    )


def _typed(sums: pd.DataFrame) -> list[MonthTotal]:
    return MonthTotal.rows(MonthTotal.frame(sums.astype({"month": DATE_DTYPE, "times": "int64"})))


def _sums(work: Frame[MonthlyWork], by: list[str]) -> pd.DataFrame:
    return work.groupby(by)[["times", "labour_h"]].sum(min_count=1)


def _chosen_month(months: list[date]) -> date | None:
    typed = request.args.get("month")
    found = {f"{month:%Y-%m}": month for month in months}
    if typed and typed not in found:
        raise PmsError(NOT_A_MONTH(typed=typed))
    return found.get(typed or "")
