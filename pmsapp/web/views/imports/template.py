"""The workbook to fill in: an empty sheet for each table, with notes and examples beside them."""

import io
from datetime import date
from typing import Any

from pmsapp.core.fields import NUMERIC, Field, Kind, Table
from pmsapp.exports.writer import new_workbook
from pmsapp.i18n import words
from pmsapp.imports.layouts import PLANNING
from pmsapp.saving.cells import as_cell
from pmsapp.saving.tables import TABLES
from pmsapp.web import labels

_MAIN = ("Example", "Main engine")
_VALVE = (*_MAIN, "Exhaust valve")
EXAMPLES: dict[str, tuple[str, list[tuple[object, ...]]]] = {
    "ships": ("ship hourly_revenue daily_cost labour_rate", [("Example", 900, 7000, 35)]),
    "engines": (
        "ship engine model stop_share",
        [(*_MAIN, "6X50", 1), ("Example", "Generator 1", "G20", 0)],
    ),
    "parts": (
        "model part quantity part_cost stop_hours",
        [("6X50", "Exhaust valve", 6, 4200, 6), ("G20", "Oil filter", 1, 60, 1)],
    ),
    "components": (
        "ship engine part position serial installed_at_h",
        [(*_VALVE, 2, "EV-0412", 28000)],
    ),
    "jobs": (
        "model part job interval_h interval_months labour_h renews",
        [
            ("6X50", "Exhaust valve", "Overhaul exhaust valve", 8000, None, 10, "yes"),
            ("G20", "Oil filter", "Change oil filter", 1000, 6, 1, "yes"),
        ],
    ),
    "schedules": ("ship engine job interval_h", [(*_MAIN, "Overhaul exhaust valve", 7000)]),
    "hours": (
        "ship engine date hours",
        [(*_MAIN, date(2025, 9, 1), 29400), (*_MAIN, date(2025, 10, 1), 29950.5)],
    ),
    "failures": (
        "ship engine part date position hours action stop_hours",
        [(*_VALVE, date(2025, 9, 14), 3, 29640, "replaced", 5.5)],
    ),
    "work": (
        "ship engine job date position hours",
        [(*_MAIN, "Overhaul exhaust valve", date(2025, 9, 20), 1, 29750)],
    ),
    "measurements": (
        "ship engine part position date value",
        [(*_VALVE, 1, date(2025, 9, 20), 0.4)],
    ),
    "stock": (
        "ship model part date on_hand",
        [("Example", "6X50", "Exhaust valve", date(2025, 10, 1), 2)],
    ),
    "postponements": (
        "ship engine job position date reason until_h",
        [(*_MAIN, "Overhaul exhaust valve", 2, date(2025, 10, 1), "No spare on board", 35500)],
    ),
    "planning": (
        "ship engine part job position interval last_date last_hours renews",
        [
            (*_MAIN, "Piston", "Overhaul", 1, 16000, date(2025, 9, 5), 29470, "yes"),
            (*_MAIN, "Piston", "Overhaul", 2, 16000, date(2025, 9, 6), 29480, "yes"),
            (*_MAIN, "Crankshaft", "Gauge", None, "Semi-annual", date(2025, 9, 5), None, None),
        ],
    ),
}
"""A made-up ship. Together they import without a fault."""
_BY_ENGINE = (
    ("ship", "date", "Main engine", "Generator 1"),
    [("Example", date(2025, 11, 1), 30510, 12040), ("Example", date(2025, 12, 1), 31020, 12395)],
)
_HOLDS = {
    "ships": "One row a ship.",
    "engines": "One row for each machine with an hour meter.",
    "parts": "One row for each part type of a model.",
    "components": "Only positions whose serial number or fitting you know.",
    "jobs": "One row for each job of a model, with the maker's interval.",
    "schedules": "Only where an engine's interval is not the maker's.",
    "hours": "What the meter showed. A column for each engine will do too: see Examples.",
    "failures": "One row a failure.",
    "work": "One row for each time that a job was done.",
    "measurements": "One row for each wear measurement.",
    "stock": "Spares counted on board.",
    "postponements": "Jobs put off, with the reason.",
    "planning": "One row for each job and cylinder. It makes parts, jobs and work in one go.",
}
_ADVICE = (
    "Fill in the sheets that you need, and leave the others empty. Then import this file under "
    "Register > Import files. You see what it would do before anything is saved.",
    "Columns with a dark title are required. Select a cell to see what its column takes.",
    "Importing again adds nothing twice. For a ship, engine, part or job that is stored already, "
    "an empty cell clears the stored value: delete the columns that you do not fill in.",
    "The sheets Notes and Examples are never imported.",
)
_MEANINGS = {
    "interval": "Such as 12000, 500 hrs, Monthly, 2 yrs or 8000 h / 2 years.",
    "last_date": "When it was last done.",
    "last_hours": "What the meter showed then.",
    "planning.model": "Only for an engine that the register does not have yet.",
    "planning.position": "The cylinder or unit number, or a range such as 1-6. Empty: all.",
    "hours.hours": "What the meter showed. 744:30 is read as 744.5.",
    "includes": "Jobs done along with it, split by |.",
    "reference": "The maker's or class's agreement, if this is longer than the maker's interval.",
    "id": "Your own number for the entry. With it, a row whose date you mend stays one entry.",
    "withdrawn": "Withdraws an entry imported before.",
    "found_failed": "The part had failed unnoticed. Needs the position.",
    "daily_cost": "Upkeep for a day.",
}
_LEFT_OUT = {"earlier_h", "capped", "interval_unit"}
_TAKES = {Kind.DATE: "A date", Kind.YES_NO: "yes or no", Kind.WHOLE: "A whole number"}
_TAKES |= {Kind.HOURS: "Hours", Kind.MONEY: "Money", Kind.NUMBER: "A number"}


def template_workbook() -> bytes:
    stream = io.BytesIO()
    with new_workbook(stream) as book:
        title = {"bold": True, "bottom": 1}
        styles = {
            "required": book.add_format(title | {"bg_color": "#1f3a5f", "font_color": "white"}),
            "optional": book.add_format(title | {"bg_color": "#e3eaf3"}),
            "heading": book.add_format({"bold": True, "font_size": 13}),
            "wrapped": book.add_format({"text_wrap": True, "valign": "top"}),
            "example": book.add_format({"align": "left"}),
            "date": book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}),
            # Otherwise a spreadsheet makes a date of 1-6, and drops the zeros of 0412.
            "text": book.add_format({"num_format": "@"}),
        }
        tables = [(TABLES | {PLANNING.name: PLANNING})[name] for name in EXAMPLES]
        _write_notes(book.add_worksheet("Notes"), tables, styles)
        _write_examples(book.add_worksheet("Examples"), styles)
        for table in tables:
            _write_empty(book.add_worksheet(table.name), table, styles)
    return stream.getvalue()


def _columns(table: Table) -> list[Field]:
    split = ("interval_h", "interval_months") if table is PLANNING else ()
    return [spec for spec in table.fields if spec.name not in {*_LEFT_OUT, *split}]


def _takes(spec: Field) -> str:
    kind = words.listing(spec.choices, "or") if spec.choices else _TAKES.get(spec.kind, "Text")
    if spec.required:
        return f"{kind}; required"
    return kind if spec.default is None else f"{kind}; empty is {as_cell(spec.default)}"


def _meaning(table: Table, spec: Field) -> str:
    own = _MEANINGS.get(f"{table.name}.{spec.name}") or _MEANINGS.get(spec.name)
    hinted = ("jobs", "parts") if table is PLANNING else (table.name,)
    hint = next(filter(None, (labels.hint(name, spec.name) for name in hinted)), "")
    label = labels.LABELS.get(spec.name)
    return own or words.sentences(label and f"{label}.", hint)


def _write_notes(sheet: Any, tables: list[Table], styles: dict[str, Any]) -> None:
    for column, width in enumerate((22, 30, 90)):
        sheet.set_column(column, column, width, styles["wrapped"])
    sheet.write(0, 0, "Import template", styles["heading"])
    for row, text in enumerate(_ADVICE, start=1):
        sheet.merge_range(row, 0, row, 2, text, styles["wrapped"])
        sheet.set_row(row, 16 * (1 + len(text) // 140))
    row = len(_ADVICE)
    for table in tables:
        sheet.write_row(row := row + 2, 0, (table.name, "", _HOLDS[table.name]), styles["required"])
        for spec in _columns(table):
            sheet.write_row(row := row + 1, 0, (spec.name, _takes(spec), _meaning(table, spec)))
    _fit_on_paper(sheet)


def _write_examples(sheet: Any, styles: dict[str, Any]) -> None:
    blocks: dict[str, Any] = {
        name: (columns.split(), rows) for name, (columns, rows) in EXAMPLES.items()
    }
    sheet.set_column(0, 8, 22)
    row = 0
    for name, (columns, lines) in {**blocks, "hours, a column an engine": _BY_ENGINE}.items():
        sheet.write(row, 0, name, styles["heading"])
        sheet.write_row(row + 1, 0, columns, styles["optional"])
        for place, line in enumerate(lines, start=row + 2):
            for column, value in enumerate(line):
                style = styles["date" if isinstance(value, date) else "example"]
                sheet.write(place, column, value, style)
        row += len(lines) + 3
    _fit_on_paper(sheet)


def _write_empty(sheet: Any, table: Table, styles: dict[str, Any]) -> None:
    sheet.freeze_panes(1, 0)
    _fit_on_paper(sheet)
    for column, spec in enumerate(_columns(table)):
        is_number = spec.kind in NUMERIC and not (table is PLANNING and spec.name == "position")
        style = None if is_number else styles["date" if spec.kind is Kind.DATE else "text"]
        width = 22 if spec.kind in (Kind.NAME, Kind.TEXT) else max(12, len(spec.name) + 3)
        sheet.set_column(column, column, width, style)
        sheet.write(0, column, spec.name, styles["required" if spec.required else "optional"])
        choices = list(("yes", "no") if spec.kind is Kind.YES_NO else spec.choices)
        rule = {"validate": "list", "source": choices} if choices else {"validate": "any"}
        prompt = words.sentences(f"{_takes(spec)}.", _meaning(table, spec))
        rule |= {"input_title": spec.name, "input_message": prompt[:255]}
        sheet.data_validation(1, column, 2**20 - 1, column, rule)


def _fit_on_paper(sheet: Any) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
