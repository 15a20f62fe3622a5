"""The plan as a PDF to pin up: jobs by month, with room to sign each off by hand."""

from collections.abc import Iterator
from itertools import groupby

from pmsapp.core.names import name_key
from pmsapp.exports.papers.document import Band, Cell, Column, Document, Row
from pmsapp.exports.papers.lettering import BAD, INK
from pmsapp.exports.schedule import wording
from pmsapp.exports.schedule.lines import PROJECTED, Line
from pmsapp.exports.schedule.plan import TITLE, Plan
from pmsapp.i18n import words

_COLUMNS = (
    Column("Date", 11.5, "right"),
    Column("Status", 11),
    Column("Engine", 17.5),
    Column("Job", 42),
    Column("Positions", 9.5),
    Column("Interval", 15, "right"),
    Column("Due at, h", 10.5, "right"),
    Column("Man-\nhours", 6.5, "right"),
    Column("Done: date, hours, by", 20),
)
_OVERDUE, _OUTSIDE, _UNDATED = "Overdue", "Outside the period", "Without a date"


def as_pdf(plan: Plan) -> bytes:
    """Each ship starts a page, so that hers can be sent to her."""
    paper = Document(TITLE, plan.subject, plan.today, simulated=plan.simulated, landscape=True)
    if plan.choice:
        paper.text(plan.choice)
    headed = set() if plan.ship else {line.ship for line in plan.lines}
    for warning in [text for ship, text in plan.stale.items() if ship not in headed] + plan.gaps:
        paper.warning(warning)
    paper.note(f"{wording.ABOUT} marks a forecast date, or estimated hours. {wording.METHOD}")
    if not plan.lines:
        paper.text("No job falls in this period.")
    by_ship = groupby(sorted(plan.lines, key=lambda line: line.ship), lambda line: line.ship)
    for number, (ship, lines) in enumerate(by_ship):
        if number:
            paper.new_page()
        if plan.ship is None:
            paper.heading(ship)
            if ship in plan.stale:
                paper.warning(plan.stale[ship])
        paper.table(_COLUMNS, _rows(plan, list(lines)), size=8.5, grid=True)
    return paper.pdf()


def _rows(plan: Plan, lines: list[Line]) -> Iterator[Row]:
    sections: dict[str, list[Line]] = {_OVERDUE: []}
    for line in lines:
        sections.setdefault(_section(plan, line), []).append(line)
    for title in sorted(sections, key=lambda title: (title == _UNDATED, title == _OUTSIDE)):
        if found := sections[title]:
            ship = "" if plan.ship else found[0].ship
            yield Band(" · ".join(filter(None, (ship, title, _labour(found)))))
            yield from map(_row, found)


def _section(plan: Plan, line: Line) -> str:
    if line.status == "overdue":
        return _OVERDUE
    if line.date is None:
        return _UNDATED
    return f"{line.date:%B %Y}" if plan.period.start <= line.date <= plan.period.end else _OUTSIDE


def _labour(lines: list[Line]) -> str:
    known = [line.labour_h for line in lines if line.labour_h is not None]
    at_least = "at least " if len(known) < len(lines) else ""
    return f"{at_least}{words.number(sum(known))} man-hours" if known else ""


def _row(line: Line) -> Row:
    day = f"{wording.ABOUT} {line.date}" if line.forecast else str(line.date or "")
    status = "" if line.status in ("ok", PROJECTED) else line.status
    tags = wording.tags(line)
    # A job's name seldom leaves its part in doubt, and paper is short.
    part = "" if name_key(line.part) in name_key(line.job) else f"{line.part}: "
    return [
        day,
        Cell(status, bold=True, colour=BAD if status == "overdue" else INK),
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
