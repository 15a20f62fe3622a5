"""The made-up ship whose rows are the examples of the template workbook.

Together they import without a fault. A table or a required field that has no example here gets one
from its declaration.
"""

from datetime import date

from pmsapp.core.fields import NUMERIC, Field, Kind, Table
from pmsapp.i18n.message import phrase

Example = dict[str, object]

_SHIP, _MAIN, _GENERATOR = phrase("Example"), phrase("Main engine"), phrase("Generator 1")
_VALVE, _FILTER, _PISTON = phrase("Exhaust valve"), phrase("Oil filter"), phrase("Piston")
_OVERHAUL = phrase("Overhaul exhaust valve")
_USUAL: Example = {
    "ship": _SHIP,
    "engine": _MAIN,
    "model": "6X50",
    "part": _VALVE,
    "job": _OVERHAUL,
}
_DAY = date(2025, 10, 1)
_PISTON_JOB: Example = {"part": _PISTON, "job": phrase("Overhaul"), "interval": 16000}
_ROWS: dict[str, list[Example]] = {
    "ships": [{"hourly_revenue": 900, "daily_cost": 7000, "labour_rate": 35}],
    "engines": [
        {"stop_share": 1},
        {"engine": _GENERATOR, "model": "G20", "stop_share": 0},
        {"engine": phrase("Lifeboat"), "model": "LB24", "metered": "no", "stop_share": 0},
    ],
    "parts": [
        {"quantity": 6, "part_cost": 4200, "stop_hours": 6},
        {"model": "G20", "part": _FILTER, "quantity": 1, "part_cost": 60, "stop_hours": 1},
    ],
    "components": [{"position": 2, "serial": "EV-0412", "installed_at_h": 28000}],
    "jobs": [
        {"interval_h": 8000, "labour_h": 10, "renews": "yes"},
        {"model": "G20", "part": _FILTER, "job": phrase("Change oil filter")}
        | {"interval_h": 1000, "interval_months": 6, "labour_h": 1, "renews": "yes"},
        {"model": "G20", "part": _FILTER, "job": phrase("Drain water"), "interval_days": 7},
    ],
    "schedules": [{"interval_h": 7000}],
    "hours": [{"date": date(2025, 9, 1), "hours": 29400}, {"hours": 29950.5}],
    "failures": [
        {"date": date(2025, 9, 14), "position": 3, "hours": 29640}
        | {"action": "replaced", "stop_hours": 5.5}
    ],
    "work": [{"date": date(2025, 9, 20), "position": 1, "hours": 29750}],
    "measurements": [{"date": date(2025, 9, 20), "position": 1, "value": 0.4}],
    "stock": [{"on_hand": 2}],
    "postponements": [{"position": 2, "reason": phrase("No spare on board"), "until_h": 35500}],
    "planning": [
        _PISTON_JOB
        | {"position": 1, "last_date": date(2025, 9, 5), "last_hours": 29470, "renews": "yes"},
        _PISTON_JOB
        | {"position": 2, "last_date": date(2025, 9, 6), "last_hours": 29480, "renews": "yes"},
        {"part": phrase("Crankshaft"), "job": phrase("Measure deflection")}
        | {"interval": "6 months", "last_date": date(2025, 9, 5)},
        {"part": phrase("Governor"), "job": phrase("Grease linkage")}
        | {"interval": "weekly", "last_date": date(2025, 9, 29)},
    ],
}
"""Without the required cells that `_usual` gives."""

Block = list[list[object]]
"""A row of titles, and the rows under it."""
HOURS_BY_MACHINE: Block = [
    ["ship", "date", _MAIN, _GENERATOR],
    [_SHIP, date(2025, 11, 1), 30510, 12040],
    [_SHIP, date(2025, 12, 1), 31020, 12395],
]


def examples_of(table: Table) -> Block:
    required = {spec.name: _usual(spec) for spec in table.fields if spec.required}
    rows = [required | row for row in _ROWS.get(table.name, [{}])]
    columns = [spec.name for spec in table.fields if any(spec.name in row for row in rows)]
    return [[*columns], *([row.get(name) for name in columns] for row in rows)]


def _usual(spec: Field) -> object:
    if spec.kind in NUMERIC:
        return min(max(1, spec.at_least), spec.highest)
    if spec.choices:
        return spec.choices[0]
    by_kind: dict[Kind, object] = {Kind.DATE: _DAY, Kind.YES_NO: "yes"}
    return _USUAL.get(spec.name) or by_kind.get(spec.kind) or spec.label or spec.name
