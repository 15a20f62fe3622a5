"""The workbook to fill in: an empty sheet for each table, with notes and examples beside them.

The names of sheets, the titles of columns and the values to choose from stay English, so that the
workbook imports in any language.
"""

import io
from datetime import date
from typing import Any

from pmsapp.core.fields import NUMERIC, Field, Kind, Table
from pmsapp.exports.writer import new_workbook
from pmsapp.i18n import words
from pmsapp.i18n.message import Message, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.imports.files import EXAMPLES_SHEET, NOTES_SHEET
from pmsapp.imports.layouts import PLANNING
from pmsapp.register.calendar import CALENDAR_COLUMNS
from pmsapp.register.policy import POLICY
from pmsapp.saving.cells import as_cell
from pmsapp.saving.tables import TABLES
from pmsapp.web import labels
from pmsapp.web.views.imports.examples import HOURS_BY_MACHINE, examples_of

_ADVICE = (
    phrase(
        "Fill in the sheets that you need, and leave the others empty. Then import this file "
        "under Equipment > Import files. You will see what it does before anything is saved."
    ),
    phrase("Columns with a dark title are required. Select a cell to see what its column takes."),
    phrase(
        "Importing again adds nothing twice. For a ship, machine, part or job that is already "
        "stored, an empty cell clears the stored value. So delete the columns that you do not "
        "fill in."
    ),
    phrase(
        "The sheets {notes} and {examples} are never imported.",
        notes=NOTES_SHEET,
        examples=EXAMPLES_SHEET,
    ),
)
_TABLE_NOTES = {
    "engines": phrase("One row for each machine with an hour meter."),
    "parts": phrase("One row for each part type of a model."),
    "components": phrase("Only for positions whose serial number or fitting you know."),
    "jobs": phrase("One row for each job of a model, with the maker's interval."),
    "schedules": phrase("Only where a machine's interval is not the maker's."),
    "hours": phrase("You may also use a column for each machine, as the last example shows."),
    "work": phrase("One row for each time that a job was done."),
    "planning": phrase("One row for each job and cylinder. It adds parts, jobs and work together."),
}
"""Only where the table's title does not say enough."""
_FILE_HINTS = {
    "hours.hours": phrase("744:30 is read as 744.5."),
    "jobs.includes": phrase("Separate the names of the jobs with |."),
    "schedules.reference": phrase(
        "The agreement of the maker or of class, if the interval is longer than the maker's."
    ),
    "id": phrase(
        "Your own number for the entry. With it, a row stays one entry when you correct its date."
    ),
    "withdrawn": phrase("This withdraws an entry that was imported before."),
}
"""What a file needs to know beyond the field's own hint."""
_LEFT_OUT = {"earlier_h", "capped", "interval_unit", "interval_weeks"}
_TAKES = {
    Kind.DATE: phrase("A date."),
    Kind.WHOLE: phrase("A whole number."),
    Kind.HOURS: phrase("Hours."),
    Kind.MONEY: phrase("An amount of money."),
    Kind.NUMBER: phrase("A number."),
}
_TEXT = phrase("Text.")
_LONGEST_PROMPT_TITLE, _LONGEST_PROMPT = 32, 255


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
        tables = [*(table for table in TABLES.values() if table is not POLICY), PLANNING]
        _write_notes(book.add_worksheet(NOTES_SHEET), tables, styles)
        _write_examples(book.add_worksheet(EXAMPLES_SHEET), tables, styles)
        for table in tables:
            _write_empty(book.add_worksheet(table.name), table, styles)
    return stream.getvalue()


def _columns(table: Table) -> list[Field]:
    split = ("interval_h", *CALENDAR_COLUMNS) if table is PLANNING else ()
    return [spec for spec in table.fields if spec.name not in {*_LEFT_OUT, *split}]


def _choices(spec: Field) -> list[str]:
    return [as_cell(True), as_cell(False)] if spec.kind is Kind.YES_NO else list(spec.choices)


def _label(spec: Field) -> str:
    return str(spec.label or labels.label_of(spec.name))


def _takes(spec: Field) -> str:
    choices = _choices(spec)
    said = [_("Write {choices:or}.", choices=choices) if choices else _TAKES.get(spec.kind, _TEXT)]
    if spec.required:
        said.append(_("This is required."))
    elif spec.default is not None:
        said.append(_("An empty cell means {default}.", default=as_cell(spec.default)))
    return words.sentences(*said)


def _hint(table: Table, spec: Field) -> str:
    in_a_file = _FILE_HINTS.get(f"{table.name}.{spec.name}") or _FILE_HINTS.get(spec.name)
    return words.sentences(spec.hint, in_a_file)


def _write_notes(sheet: Any, tables: list[Table], styles: dict[str, Any]) -> None:
    widths = (20, 26, 34, 70)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width, styles["wrapped"])
    sheet.write(0, 0, _("Import template"), styles["heading"])
    for row, text in enumerate(map(str, _ADVICE), start=1):
        sheet.merge_range(row, 0, row, len(widths) - 1, text, styles["wrapped"])
        sheet.set_row(row, 16 * (1 + len(text) // 140))
    row = len(_ADVICE)
    for table in tables:
        heading = (table.name, str(table.title), "", str(_TABLE_NOTES.get(table.name, "")))
        sheet.write_row(row := row + 2, 0, heading, styles["required"])
        for spec in _columns(table):
            notes = (spec.name, _label(spec), _takes(spec), _hint(table, spec))
            sheet.write_row(row := row + 1, 0, notes)
    _fit_on_paper(sheet)


def _write_examples(sheet: Any, tables: list[Table], styles: dict[str, Any]) -> None:
    blocks = {table.name: examples_of(table) for table in tables}
    blocks[_("{table}, with a column for each machine", table="hours")] = HOURS_BY_MACHINE
    sheet.set_column(0, max(len(block[0]) for block in blocks.values()) - 1, 22)
    row = 0
    for name, (titles, *lines) in blocks.items():
        sheet.write(row, 0, name, styles["heading"])
        sheet.write_row(row + 1, 0, map(str, titles), styles["optional"])
        for place, line in enumerate(lines, start=row + 2):
            for column, value in enumerate(line):
                cell = str(value) if isinstance(value, Message) else value
                style = styles["date" if isinstance(value, date) else "example"]
                sheet.write(place, column, cell, style)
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
        choices = _choices(spec)
        rule = {"validate": "list", "source": choices} if choices else {"validate": "any"}
        rule["input_title"] = _label(spec)[:_LONGEST_PROMPT_TITLE]
        rule["input_message"] = words.sentences(_takes(spec), _hint(table, spec))[:_LONGEST_PROMPT]
        sheet.data_validation(1, column, 2**20 - 1, column, rule)


def _fit_on_paper(sheet: Any) -> None:
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
