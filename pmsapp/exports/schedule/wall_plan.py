"""The plan as a PDF to pin up: jobs by month, with room to sign each off by hand."""

from collections.abc import Iterator
from datetime import date
from enum import IntEnum, auto
from itertools import groupby

from pmsapp.core.fields import DATE, ENGINE, JOB
from pmsapp.core.names import name_key
from pmsapp.due.items import Status
from pmsapp.exports.labels import ABOUT, STATUS_LABELS
from pmsapp.exports.papers.document import Band, Cell, Column, Document, Row
from pmsapp.exports.papers.lettering import BAD, INK
from pmsapp.exports.schedule import wording
from pmsapp.exports.schedule.lines import PROJECTED, Line
from pmsapp.exports.schedule.plan import TITLE, Plan
from pmsapp.i18n import words
from pmsapp.i18n.message import Text, phrase
from pmsapp.i18n.message import gettext as _

NO_JOBS = Text("wall_plan.no_jobs", "No job falls in this period.")
UNDATED = Text("wall_plan.undated", "Without a date")
MAN_HOURS = Text("wall_plan.man_hours", "man-hours: {hours}")
MAN_HOURS_AT_LEAST = Text("wall_plan.man_hours_at_least", "man-hours: at least {hours}")

COLUMNS = (
    Column(DATE.label, 11.5, "right"),
    Column(wording.STATUS, 11),
    Column(ENGINE.label, 17.5),
    Column(JOB.label, 42),
    Column(wording.POSITIONS, 9.5),
    Column(wording.INTERVAL, 15, "right"),
    Column(wording.DUE_AT, 10.5, "right"),
    Column(phrase("Man-\nhours"), 6.5, "right"),
    Column(phrase("Done: date, hours, by"), 20),
)


class _Group(IntEnum):
    """In the order of printing."""

    OVERDUE = auto()
    MONTH = auto()
    OUTSIDE = auto()
    UNDATED = auto()


_Section = tuple[_Group, date | None]
"""A group of lines, with the first day if it is a month."""
_TITLES = {
    _Group.OVERDUE: STATUS_LABELS[Status.OVERDUE],
    _Group.OUTSIDE: phrase("Outside the period"),
    _Group.UNDATED: UNDATED(),
}


def as_pdf(plan: Plan) -> bytes:
    """Each ship starts a page, so that hers can be sent to her."""
    paper = Document(TITLE, plan.subject, plan.today, simulated=plan.simulated, landscape=True)
    if plan.filters:
        paper.text(plan.filters)
    headed = set() if plan.ship else {line.ship for line in plan.lines}
    for warning in [text for ship, text in plan.stale.items() if ship not in headed] + plan.gaps:
        paper.warning(warning)
    legend = _("{sign} marks a forecast date, or estimated hours.", sign=ABOUT)
    paper.note(words.sentences(legend, wording.METHOD))
    if not plan.lines:
        paper.text(NO_JOBS())
    by_ship = groupby(sorted(plan.lines, key=lambda line: line.ship), lambda line: line.ship)
    for number, (ship, lines) in enumerate(by_ship):
        if number:
            paper.new_page()
        if plan.ship is None:
            paper.heading(ship)
            if ship in plan.stale:
                paper.warning(plan.stale[ship])
        paper.table(COLUMNS, _rows(plan, list(lines)), size=8.5, grid=True)
    return paper.pdf()


def _rows(plan: Plan, lines: list[Line]) -> Iterator[Row]:
    sections: dict[_Section, list[Line]] = {}
    for line in lines:
        sections.setdefault(_section(plan, line), []).append(line)
    for (group, month), found in sorted(sections.items()):
        ship = "" if plan.ship else found[0].ship
        title = words.month(month) if month else str(_TITLES[group])
        yield Band(" · ".join(filter(None, (ship, title, _labour(found)))))
        yield from map(_row, found)


def _section(plan: Plan, line: Line) -> _Section:
    if line.status == Status.OVERDUE:
        return _Group.OVERDUE, None
    if line.date is None:
        return _Group.UNDATED, None
    if plan.period.start <= line.date <= plan.period.end:
        return _Group.MONTH, line.date.replace(day=1)
    return _Group.OUTSIDE, None


def _labour(lines: list[Line]) -> str:
    known = [line.labour_h for line in lines if line.labour_h is not None]
    total = MAN_HOURS_AT_LEAST if len(known) < len(lines) else MAN_HOURS
    return str(total(hours=sum(known))) if known else ""


def _row(line: Line) -> Row:
    day = words.day(line.date) if line.date else ""
    status = "" if line.status in (Status.OK, PROJECTED) else wording.status(line)
    tags = wording.tags(line)
    # To save room, the part is left out where the job's name has it.
    part = "" if name_key(line.part) in name_key(line.job) else f"{line.part}: "
    return [
        f"{ABOUT} {day}" if line.forecast else day,
        Cell(status, bold=True, colour=BAD if line.status == Status.OVERDUE else INK),
        line.engine,
        Cell(
            f"{part}{line.job}{f' [{tags}]' if tags else ''}",
            note=words.sentences(wording.lateness(line), line.note),
        ),
        wording.positions(line),
        wording.interval(line),
        wording.due_hours(line),
        None if line.labour_h is None else words.number(line.labour_h),
        None,
    ]
