"""The formats of a plan, and its file's name."""

from collections.abc import Callable
from dataclasses import dataclass

from pmsapp.core.names import for_file_name
from pmsapp.exports.schedule.ical import as_calendar
from pmsapp.exports.schedule.plain import as_csv, as_json
from pmsapp.exports.schedule.plan import Plan
from pmsapp.exports.schedule.wall_plan import as_pdf
from pmsapp.exports.schedule.workbook import as_workbook

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Format:
    media_type: str
    render: Callable[[Plan], bytes]


FORMATS = {
    "json": Format("application/json", as_json),
    "csv": Format("text/csv", as_csv),
    "xlsx": Format(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", as_workbook
    ),
    "ics": Format("text/calendar", as_calendar),
    "pdf": Format("application/pdf", as_pdf),
}


def file_name(plan: Plan, format_: str) -> str:
    ship = for_file_name(plan.ship or "fleet", _LONGEST_NAME)
    parts = "schedule", ship, str(plan.period.start), "simulated" * plan.simulated
    return f"{'-'.join(filter(None, parts))}.{format_}"
