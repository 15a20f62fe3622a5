"""The plan as an iCalendar file. Its events last all day, so no time zone can shift them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

from icalendar import Calendar, Event, vDuration, vText

from pmsapp import __version__
from pmsapp.core.fields import LABOUR, PART
from pmsapp.due.items import Status
from pmsapp.exports.labels import LABELLED
from pmsapp.exports.schedule import wording
from pmsapp.exports.schedule.lines import Line
from pmsapp.exports.schedule.plan import TITLE, Plan
from pmsapp.i18n import words
from pmsapp.i18n.message import Plural, Text
from pmsapp.i18n.message import gettext as _

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]+")
_REFRESH_H = 12
_FIRST_SEQUENCE = datetime(2025, 1, 1, tzinfo=UTC)

OVERDUE = Text("calendar.overdue", "OVERDUE: {title}")
POSTPONED = Text("calendar.postponed", "POSTPONED: {title}")
UNKNOWN = Text("calendar.unknown", "UNKNOWN: {title}")
FORECAST = Text("calendar.forecast", "{title} (forecast)")
AS_SIMULATED = Text("calendar.as_simulated", "{title} (simulated)")
ON_POSITIONS = Text("calendar.on_positions", "{job}, no. {positions:ranges}")
UNDATED = Plural(
    "calendar.undated", "NO DATE: {count} job on {ship}", "NO DATE: {count} jobs on {ship}"
)
_MARKS: dict[str, Text] = {
    Status.OVERDUE: OVERDUE,
    Status.POSTPONED: POSTPONED,
    Status.UNKNOWN: UNKNOWN,
}


def as_calendar(plan: Plan) -> bytes:
    calendar, now = Calendar(), datetime.now(UTC).replace(microsecond=0)
    simulated = _("The data is simulated, and is of no real ship.") if plan.simulated else ""
    about = words.sentences(simulated, plan.filters, *plan.warnings, wording.METHOD)
    name = _mark_simulated(plan, f"{TITLE}: {plan.scope}")
    calendar.add("version", "2.0")
    calendar.add("prodid", f"-//pmsapp//pmsapp {__version__}//EN")
    calendar.add("method", "PUBLISH")
    # The standard's names, and those that most calendars read instead.
    for keys, text in (("name x-wr-calname", name), ("description x-wr-caldesc", about)):
        for key in keys.split():
            calendar.add(key, _text(text))
    refresh = vDuration(timedelta(hours=_REFRESH_H))
    calendar.add("refresh-interval", refresh, parameters={"VALUE": "DURATION"})
    calendar.add("x-published-ttl", f"PT{_REFRESH_H}H")
    undated: dict[str, list[Line]] = defaultdict(list)
    for line in plan.lines:
        if line.date is None:
            undated[line.ship].append(line)
        else:
            event = _event(plan, line.uid, line.date, _title(plan, line), _details(line), now)
            event.add("location", _text(f"{line.ship}, {line.engine}"))
            calendar.add_component(event)
    for lines in undated.values():
        calendar.add_component(_reminder(plan, lines, now))
    return bytes(calendar.to_ical())


def _event(
    plan: Plan, uid: str, day: date, title: str, details: Iterable[str], now: datetime
) -> Event:
    event = Event()
    event.add("uid", uid)
    event.add("dtstamp", now)
    # A calendar moves an event that it has only for a higher number, and exports are not recorded.
    event.add("sequence", max((now - _FIRST_SEQUENCE) // timedelta(minutes=1), 0))
    event.add("dtstart", day)
    event.add("dtend", day + timedelta(days=1))
    event.add("summary", _text(_mark_simulated(plan, title)))
    event.add("description", _text("\n".join(filter(None, details))))
    event.add("transp", "TRANSPARENT")
    return event


def _mark_simulated(plan: Plan, title: str) -> str:
    return str(AS_SIMULATED(title=title)) if plan.simulated else title


def _title(plan: Plan, line: Line) -> str:
    where = line.engine if plan.ship else f"{line.ship}, {line.engine}"
    title = f"{where}: {_job(line)}"
    if line.forecast:
        title = str(FORECAST(title=title))
    return str(_MARKS[line.status](title=title)) if line.status in _MARKS else title


def _job(line: Line) -> str:
    if line.positions == [1]:
        return line.job
    return str(ON_POSITIONS(job=line.job, positions=line.positions))


def _details(line: Line) -> list[str]:
    facts = (
        (PART.label, ", ".join(filter(None, (line.part, wording.tags(line))))),
        (wording.POSITIONS, wording.positions(line)),
        (wording.INTERVAL, wording.interval(line)),
        (wording.DUE_AT, wording.due_hours(line)),
        (LABOUR.label, "" if line.labour_h is None else words.number(line.labour_h)),
    )
    forecast = _("The date is a forecast from the machine's recent use.") if line.forecast else ""
    stated = (str(LABELLED(label=label, value=value)) for label, value in facts if value)
    return [*stated, wording.lateness(line), forecast, wording.note(line)]


def _reminder(plan: Plan, lines: list[Line], now: datetime) -> Event:
    """Return one event for a ship's jobs that have no date, since few calendars show a task."""
    ship, jobs = lines[0].ship, {(line.engine, line.job) for line in lines}
    details = (f"{line.engine}: {_job(line)}. {line.note}" for line in lines)
    title = str(UNDATED(count=len(jobs), ship=ship))
    return _event(plan, plan.undated_uids[ship], plan.period.start, title, details, now)


def _text(text: str) -> vText:
    # The library would turn a backslash and a capital N into a line break.
    return vText(_CONTROL_CHARACTERS.sub(" ", text).replace("\\N", "\\\N{WORD JOINER}N"))
