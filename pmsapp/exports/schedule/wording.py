"""How a line reads, the same in a calendar, a workbook and on paper."""

from pmsapp.due.items import Status
from pmsapp.exports.labels import ABOUT, STATUS_LABELS, from_to
from pmsapp.exports.schedule import messages
from pmsapp.exports.schedule.lines import PROJECTED, Line
from pmsapp.i18n import words
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.message import phrase, sentences
from pmsapp.register.calendar import CalendarInterval

METHOD = phrase(
    "An overdue job is planned for today, and a postponed one at its limit. Each later occurrence "
    "assumes that the one before is done on its date. A forecast date follows from the machine's "
    "recent use, and moves when new running hours come in."
)
DUE_AT, NOTE = phrase("Due at, h"), phrase("Note")
STATUS, POSITIONS, INTERVAL = phrase("Status"), phrase("Positions"), phrase("Interval")


def status(line: Line) -> str:
    return _("Projected") if line.status == PROJECTED else str(STATUS_LABELS[line.status])


def positions(line: Line) -> str:
    return words.ranges(line.positions)


def interval(line: Line) -> str:
    return str(CalendarInterval.of(vars(line)).wording(line.interval_h))


def due_hours(line: Line) -> str:
    """Hours that rest on an estimate get no decimals."""
    known = [hours for hours in (line.due_h, line.last_due_h) if hours is not None]
    shown = [words.number(round(hours) if line.estimated else hours) for hours in known]
    return _mark_estimate(line, from_to(shown[0], shown[-1])) if shown else ""


def _mark_estimate(line: Line, figure: str) -> str:
    return f"{ABOUT} {figure}" if line.estimated else figure


def tags(line: Line) -> str:
    critical, class_item = line.critical and _("critical"), line.class_item and _("class")
    return ", ".join(tag for tag in (critical, class_item) if tag)


def lateness(line: Line) -> str:
    """It goes by the hours if they have passed, since then the due date is only an estimate."""
    if line.remaining_h is not None and line.remaining_h < 0:
        late_h = round(-line.remaining_h) if line.estimated else -line.remaining_h
        hours = _mark_estimate(line, words.hours(late_h))
        if line.last_due_h:
            return _("It is up to {hours} past its due hours.", hours=hours)
        return _("It is {hours} past its due hours.", hours=hours)
    if line.status == Status.OVERDUE and line.due_date:
        return _("It was due on {day}.", day=line.due_date)
    return ""


def note(line: Line) -> str:
    """It warns of old running hours too, for a line that is read apart from its plan."""
    stale = line.stale and line.read_date
    return str(sentences(line.note, messages.NO_HOURS_SINCE(day=stale) if stale else None))
