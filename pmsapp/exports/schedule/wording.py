"""How a line reads, the same in a calendar, a workbook and on paper."""

from pmsapp.exports.schedule.lines import Line
from pmsapp.i18n import words

ABOUT = "\N{ALMOST EQUAL TO}"
METHOD = (
    "An overdue job is planned for today, and a postponed one at its limit. Each later turn "
    "supposes that the one before is done on its date. A forecast date follows from the engine's "
    "recent use, and moves when new running hours come in."
)


def positions(line: Line) -> str:
    return words.ranges(line.positions)


def interval(line: Line) -> str:
    hours = line.interval_h and words.hours(line.interval_h)
    months = line.interval_months and f"{line.interval_months} mo"
    return " or ".join(part for part in (hours, months) if part)


def due_hours(line: Line) -> str:
    """Hours that rest on an estimate get no decimals."""
    known = [hours for hours in (line.due_h, line.last_due_h) if hours is not None]
    shown = dict.fromkeys(words.number(round(h) if line.estimated else h) for h in known)
    return (f"{ABOUT} " if line.estimated else "") + " to ".join(shown)


def tags(line: Line) -> str:
    return ", ".join(
        tag for tag, on in (("critical", line.critical), ("class", line.class_item)) if on
    )


def lateness(line: Line) -> str:
    """By the hours if they have passed, since then the due date is only an estimate."""
    if line.remaining_h is not None and line.remaining_h < 0:
        hours = words.hours(round(-line.remaining_h) if line.estimated else -line.remaining_h)
        about = f"{ABOUT} " if line.estimated else ""
        return f"{'Up to ' if line.last_due_h else ''}{about}{hours} past its due hours."
    if line.status == "overdue" and line.due_date:
        return f"Was due on {line.due_date}."
    return ""


def note(line: Line) -> str:
    """With the stale hours, for a line that is read apart from its plan."""
    stale = line.stale and line.read_date
    return words.sentences(line.note, f"No running hours since {stale}." if stale else "")
