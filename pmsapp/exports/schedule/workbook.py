"""The plan as a workbook to sort and filter, with real dates and numbers."""

import io
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from operator import attrgetter
from typing import Any

from pmsapp import __version__
from pmsapp.core.fields import DATE, ENGINE, JOB, LABOUR, PART, SHIP
from pmsapp.due.items import Status
from pmsapp.exports.labels import PAGE, SIMULATED, YES
from pmsapp.exports.schedule import wording
from pmsapp.exports.schedule.lines import Line
from pmsapp.exports.schedule.plan import TITLE, Plan
from pmsapp.exports.writer import new_workbook
from pmsapp.i18n.message import Message, Text, phrase
from pmsapp.i18n.message import gettext as _
from pmsapp.register.calendar import CALENDAR_COLUMNS
from pmsapp.register.tables import JOBS

SIMULATED_SHEET = Text("schedule.simulated_sheet", "Schedule (simulated)")
FORECAST, INTERVAL_H = phrase("Forecast"), phrase("Interval, h")

Style = dict[str, object]
_Cell = tuple[object, Style]

_HEAD: Style = {"bold": True, "font_color": "#ffffff", "bg_color": "#16324a", "text_wrap": True}
_BODY: Style = {
    "valign": "top",
    "align": "left",
    "indent": 1,
    "border": 1,
    "border_color": "#d5dce3",
}
_STATUS: dict[str, Style] = {
    Status.OVERDUE: {"bold": True, "font_color": "#ffffff", "bg_color": "#a92634"},
    Status.DUE: {"bg_color": "#ffe08a"},
    Status.POSTPONED: {"bg_color": "#cfe2ff"},
    Status.UNKNOWN: {"bg_color": "#e6eaee"},
}
_A4 = 9
_LINE_HEIGHT, _HIGHEST_ROW = 15, 409
# Excel's limit for a page's whole header is 255 characters.
_LONGEST_TITLE = 180


@dataclass(frozen=True)
class _Column:
    title: Message
    width: int
    value: Callable[[Line], object]
    style: Callable[[Line], Style] = lambda _line: {}


def _estimate(line: Line) -> Style:
    return {"italic": True, "num_format": "#,##0"} if line.estimated else {}


def _by_hours(line: Line) -> Style:
    """The day on which the hours were passed is read off between two readings."""
    return {"italic": line.forecast or (line.remaining_h or 0) < 0}


# As much as one sheet of A4 can hold at a size that can be read.
_PRINTED = (
    _Column(DATE.label, 12, attrgetter("date"), lambda line: {"italic": line.forecast}),
    _Column(FORECAST, 11, lambda line: str(YES) if line.forecast else None),
    _Column(wording.STATUS, 12, wording.status, lambda line: _STATUS.get(line.status, {})),
    _Column(SHIP.label, 18, attrgetter("ship")),
    _Column(ENGINE.label, 16, attrgetter("engine")),
    _Column(PART.label, 18, attrgetter("part")),
    _Column(JOB.label, 27, attrgetter("job")),
    _Column(wording.POSITIONS, 12, wording.positions),
    _Column(phrase("Critical or class"), 11, wording.tags),
    _Column(phrase("Due date"), 12, attrgetter("due_date"), _by_hours),
    _Column(wording.DUE_AT, 10, attrgetter("due_h"), _estimate),
    _Column(LABOUR.label, 9, attrgetter("labour_h")),
    _Column(wording.NOTE, 32, wording.note),
)
_COLUMNS = (
    *_PRINTED,
    _Column(phrase("Last position due at, h"), 16, attrgetter("last_due_h"), _estimate),
    _Column(phrase("Left, h"), 11, attrgetter("remaining_h"), _estimate),
    _Column(INTERVAL_H, 13, attrgetter("interval_h")),
    *(_Column(JOBS[name].label, 12, attrgetter(name)) for name in CALENDAR_COLUMNS),
)


class _Book:
    def __init__(self, plan: Plan) -> None:
        self.file, self._plan = io.BytesIO(), plan
        self.workbook = new_workbook(self.file)
        # Outside the cells, a control character would make the file unreadable.
        self._title = "".join(filter(str.isprintable, f"{TITLE}: {plan.subject}"))[:_LONGEST_TITLE]
        self.workbook.set_properties({"title": self._title})
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}

    def sheet(self, name: str, widths: Sequence[int], rows: Iterable[Sequence[_Cell]]) -> Any:
        sheet = self.workbook.add_worksheet(name)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for row, cells in enumerate(rows):
            for column, (value, style) in enumerate(cells):
                # Plain `write` would take {=...} for an array formula.
                write = sheet.write_string if value and isinstance(value, str) else sheet.write
                write(row, column, value, self._format(_usual(value) | style))
            # Not every spreadsheet makes a row as high as its wrapped text.
            lines = max(map(_lines, cells, widths))
            sheet.set_row(row, min(_LINE_HEIGHT * lines + 2, _HIGHEST_ROW))
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.4, right=0.4)
        # An ampersand starts a code, and XlsxWriter finds one in "R&&G" too.
        title = self._title.replace("&", "\N{FULLWIDTH AMPERSAND}")
        sheet.set_header(f"&L{title}&R{SIMULATED() if self._plan.simulated else ''}")
        as_of = _("As of {day}", day=self._plan.today)
        sheet.set_footer(f"&L{as_of}&R{PAGE(page='&P', pages='&N')}")
        return sheet

    def _format(self, style: Style) -> Any:
        key = tuple(style.items())
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format(_BODY | style)
        return self._formats[key]


def _lines(cell: _Cell, width: int) -> int:
    text, room = cell[0], width - 3
    return len(textwrap.wrap(text, room)) if isinstance(text, str) and len(text) > room else 1


def _usual(value: object) -> Style:
    if isinstance(value, date):
        return {"num_format": "yyyy-mm-dd"}
    if isinstance(value, int | float):
        # One format for both would show 1500 as "1,500.".
        pattern = "#,##0" if value == round(value) else "#,##0.0#"
        return {"num_format": pattern, "align": "right", "indent": 0}
    # As text, a cell stays so when somebody edits it; but Excel shows a long one as ####.
    short = isinstance(value, str) and len(value) < 256
    return {"num_format": "@" if short else "General", "text_wrap": True}  # not shown


def as_workbook(plan: Plan) -> bytes:
    book = _Book(plan)
    rows: list[list[_Cell]] = [
        [(str(column.title), _HEAD) for column in _COLUMNS],
        *([(c.value(line), c.style(line)) for c in _COLUMNS] for line in plan.lines),
    ]
    name = str(SIMULATED_SHEET()) if plan.simulated else _("Schedule")
    sheet = book.sheet(name, [column.width for column in _COLUMNS], rows)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.print_area(0, 0, len(plan.lines), len(_PRINTED) - 1)
    sheet.autofilter(0, 0, len(plan.lines), len(_COLUMNS) - 1)
    book.sheet(_("By month"), (14, 10, 14, 28), _by_month(plan))
    book.sheet(_("About"), (22, 110), _about(plan))
    book.workbook.close()
    return book.file.getvalue()


def _by_month(plan: Plan) -> list[list[_Cell]]:
    months: dict[date, list[float | None]] = defaultdict(list)
    for line in plan.lines:
        if line.date and plan.period.start <= line.date <= plan.period.end:
            months[line.date.replace(day=1)].append(line.labour_h)
    titles = _("Month"), _("Lines"), str(LABOUR.label), _("Lines without man-hours")
    rows: list[list[_Cell]] = [[(title, _HEAD) for title in titles]]
    for month, labour in months.items():
        known = [hours for hours in labour if hours is not None]
        figures = len(labour), round(sum(known), 6) if known else None, len(labour) - len(known)
        rows.append([(month, {"num_format": "mmm yyyy"}), *((figure, {}) for figure in figures)])
    return rows


def _about(plan: Plan) -> list[list[_Cell]]:
    facts: list[tuple[str, object]] = [
        (str(TITLE), plan.scope),
        (_("From"), plan.period.start),
        (_("To"), plan.period.end),
        (_("As of"), plan.today),
        (_("Jobs"), str(plan.filters) or _("All jobs are listed.")),
        *(
            (str(wording.NOTE), str(text))
            for text in [SIMULATED()] * plan.simulated + plan.warnings
        ),
        (_("Dates"), str(wording.METHOD)),
        (_("Italics"), _("A forecast date, or hours that rest on an estimate.")),
        (_("Made by"), f"pmsapp {__version__}"),
    ]
    return [[(name, {"bold": True}), (value, {})] for name, value in facts]
