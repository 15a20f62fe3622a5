"""The next twelve months: jobs and man-hours."""

from datetime import date

import pandas as pd
from flask import Blueprint, request

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record, records
from pmsapp.due.projection import end_of_months, monthly_work, without_date
from pmsapp.exports.schedule.period import choose_period
from pmsapp.web.access import Need, allow
from pmsapp.web.charts import Axis, Chart
from pmsapp.web.page import current_page
from pmsapp.web.paging import page_of_frame

blueprint = Blueprint("workload", __name__)

_MONTHS = 12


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
    chart = Chart("Planned work", Axis("Month", "category"), Axis("Man-hours"))
    chart.add("Man-hours", "bar", [f"{month:%b %Y}" for month in months], totals["labour_h"])
    unit = "engine" if current.ship else "ship"
    grid: dict[str, dict[date, Record]] = {}
    for cell in records(_sums(work, [unit, "month"]).reset_index().astype({"month": "M8[s]"})):
        grid.setdefault(cell[unit], {})[cell["month"]] = cell
    month = _chosen_month(months)
    listed = work[work["month"] == pd.Timestamp(month or date.min)]
    if engine := request.args.get("engine"):
        listed = listed[listed["engine"] == engine]
    jobs, start = ["engine_id", "job_id"], max(month or current.today, current.today)
    return current.render(
        "due/year.html",
        months=months,
        chart=chart,
        grid=grid,
        totals=records(totals),
        month=month,
        period=choose_period(current.today, start, end_of_months(start, 1 if month else _MONTHS)),
        paged=page_of_frame(listed.sort_values(["date", "ship", "engine_id"])),
        undated=len(items[without_date(items)].drop_duplicates(jobs)),
        unpriced=len(work[work["labour_h"].isna()].drop_duplicates(jobs)),
    )


def _sums(work: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return work.groupby(by)[["times", "labour_h"]].sum(min_count=1)


def _chosen_month(months: list[date]) -> date | None:
    typed = request.args.get("month")
    found = {f"{month:%Y-%m}": month for month in months}
    if typed and typed not in found:
        raise PmsError(f"'{typed}' is not one of the next {_MONTHS} months.")
    return found.get(typed or "")
