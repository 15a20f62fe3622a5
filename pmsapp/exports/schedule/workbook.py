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
from pmsapp.exports.schedule import wording
from pmsapp.exports.schedule.lines import Line
from pmsapp.exports.schedule.plan import SIMULATED, TITLE, Plan
from pmsapp.exports.writer import new_workbook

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
    "overdue": {"bold": True, "font_color": "#ffffff", "bg_color": "#a92634"},
    "due": {"bg_color": "#ffe08a"},
    "postponed": {"bg_color": "#cfe2ff"},
    "unknown": {"bg_color": "#e6eaee"},
}
_A4 = 9
_LINE_HEIGHT, _HIGHEST_ROW = 15, 409
# Excel's limit for a page's whole header is 255 characters.
_LONGEST_TITLE = 180


@dataclass(frozen=True)
class _Column:
    title: str
    width: int
    value: Callable[[Line], object]
    style: Callable[[Line], Style] = lambda _: {}


def _estimate(line: Line) -> Style:
    return {"italic": True, "num_format": "#,##0"} if line.estimated else {}


def _by_hours(line: Line) -> Style:
    """The day on which the hours were passed is read off between two readings."""
    return {"italic": line.forecast or (line.remaining_h or 0) < 0}


# As much as one sheet of A4 can hold at a size that can be read.
_PRINTED = (
    _Column("Date", 12, attrgetter("date"), lambda line: {"italic": line.forecast}),
    _Column("Forecast", 11, lambda line: "yes" if line.forecast else None),
    _Column("Status", 12, attrgetter("status"), lambda line: _STATUS.get(line.status, {})),
    _Column("Ship", 18, attrgetter("ship")),
    _Column("Engine", 16, attrgetter("engine")),
    _Column("Part", 18, attrgetter("part")),
    _Column("Job", 27, attrgetter("job")),
    _Column("Positions", 12, wording.positions),
    _Column("Critical or class", 11, wording.tags),
    _Column("Due date", 12, attrgetter("due_date"), _by_hours),
    _Column("Due at, h", 10, attrgetter("due_h"), _estimate),
    _Column("Man-hours", 9, attrgetter("labour_h")),
    _Column("Note", 32, wording.note),
)
_COLUMNS = (
    *_PRINTED,
    _Column("Last position due at, h", 16, attrgetter("last_due_h"), _estimate),
    _Column("Left, h", 11, attrgetter("remaining_h"), _estimate),
    _Column("Interval, h", 13, attrgetter("interval_h")),
    _Column("Interval, months", 12, attrgetter("interval_months")),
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
                sheet.write(row, column, value, self._format(_usual(value) | style))
            # Not every spreadsheet makes a row as high as its wrapped text.
            lines = max(map(_lines, cells, widths))
            sheet.set_row(row, min(_LINE_HEIGHT * lines + 2, _HIGHEST_ROW))
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(left=0.4, right=0.4)
        # An ampersand starts a code, and XlsxWriter finds one in "R&&G" too.
        title = self._title.replace("&", "\N{FULLWIDTH AMPERSAND}")
        sheet.set_header(f"&L{title}&R{SIMULATED if self._plan.simulated else ''}")
        sheet.set_footer(f"&LAs of {self._plan.today}&RPage &P of &N")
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
    return {"num_format": "@" if short else "General", "text_wrap": True}


def as_workbook(plan: Plan) -> bytes:
    book = _Book(plan)
    rows: list[list[_Cell]] = [
        [(column.title, _HEAD) for column in _COLUMNS],
        *([(c.value(line), c.style(line)) for c in _COLUMNS] for line in plan.lines),
    ]
    name = "Schedule (simulated)" if plan.simulated else "Schedule"
    sheet = book.sheet(name, [column.width for column in _COLUMNS], rows)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.print_area(0, 0, len(plan.lines), len(_PRINTED) - 1)
    sheet.autofilter(0, 0, len(plan.lines), len(_COLUMNS) - 1)
    book.sheet("By month", (14, 10, 14, 28), _by_month(plan))
    book.sheet("About", (22, 110), _about(plan))
    book.workbook.close()
    return book.file.getvalue()


def _by_month(plan: Plan) -> list[list[_Cell]]:
    months: dict[date, list[float | None]] = defaultdict(list)
    for line in plan.lines:
        if line.date and plan.period.start <= line.date <= plan.period.end:
            months[line.date.replace(day=1)].append(line.labour_h)
    titles = "Month", "Lines", "Man-hours", "Lines without man-hours"
    rows: list[list[_Cell]] = [[(title, _HEAD) for title in titles]]
    for month, labour in months.items():
        known = [hours for hours in labour if hours is not None]
        figures = len(labour), round(sum(known), 6) if known else None, len(labour) - len(known)
        rows.append([(month, {"num_format": "mmm yyyy"}), *((figure, {}) for figure in figures)])
    return rows


def _about(plan: Plan) -> list[list[_Cell]]:
    facts: list[tuple[str, object]] = [
        (TITLE, plan.scope),
        ("From", plan.period.start),
        ("To", plan.period.end),
        ("As of", plan.today),
        ("Jobs", plan.choice or "All."),
        *(("Note", text) for text in [SIMULATED] * plan.simulated + plan.warnings),
        ("Dates", wording.METHOD),
        ("Italics", "A forecast date, or hours that rest on an estimate."),
        ("Made by", f"pmsapp {__version__}"),
    ]
    return [[(name, {"bold": True}), (value, {})] for name, value in facts]
