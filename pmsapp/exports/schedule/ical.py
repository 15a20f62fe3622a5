"""The plan as an iCalendar file. Its events last all day, so no time zone can shift them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta

from icalendar import Calendar, Event, vDuration, vText

from pmsapp import __version__
from pmsapp.exports.schedule import wording
from pmsapp.exports.schedule.lines import Line
from pmsapp.exports.schedule.plan import SIMULATED, TITLE, Plan
from pmsapp.i18n import words

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]+")
_REFRESH_H = 12
_FIRST_SEQUENCE = datetime(2025, 1, 1, tzinfo=UTC)
_MARKED = ("overdue", "postponed", "unknown")


def as_calendar(plan: Plan) -> bytes:
    calendar, now = Calendar(), datetime.now(UTC).replace(microsecond=0)
    about = words.sentences(SIMULATED * plan.simulated, plan.choice, *plan.warnings, wording.METHOD)
    name = f"{TITLE}: {plan.scope}{' (simulated)' * plan.simulated}"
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
    event.add("summary", _text(title + " (simulated)" * plan.simulated))
    event.add("description", _text("\n".join(filter(None, details))))
    event.add("transp", "TRANSPARENT")
    return event


def _title(plan: Plan, line: Line) -> str:
    mark = f"{line.status.upper()}: " if line.status in _MARKED else ""
    where = line.engine if plan.ship else f"{line.ship}, {line.engine}"
    return f"{mark}{where}: {_job(line)}{' (forecast)' * line.forecast}"


def _job(line: Line) -> str:
    return line.job if line.positions == [1] else f"{line.job}, no. {wording.positions(line)}"


def _details(line: Line) -> list[str]:
    facts = {
        "Part": ", ".join(filter(None, (line.part, wording.tags(line)))),
        "Positions": wording.positions(line),
        "Interval": wording.interval(line),
        "Due at": "" if line.due_h is None else f"{wording.due_hours(line)} h",
        "Man-hours": "" if line.labour_h is None else words.number(line.labour_h),
    }
    forecast = "The date is a forecast from the engine's recent use." * line.forecast
    stated = (f"{name}: {value}" for name, value in facts.items() if value)
    return [*stated, wording.lateness(line), forecast, wording.note(line)]


def _reminder(plan: Plan, lines: list[Line], now: datetime) -> Event:
    """One event for a ship's jobs that have no date, since few calendars show a task."""
    jobs = words.count(len({(line.engine, line.job) for line in lines}), "job")
    details = (f"{line.engine}: {_job(line)}. {line.note}" for line in lines)
    title = f"NO DATE: {jobs} on {lines[0].ship}"
    return _event(plan, plan.undated_uids[lines[0].ship], plan.period.start, title, details, now)


def _text(text: str) -> vText:
    # The library would turn a backslash and a capital N into a line break.
    return vText(_CONTROL_CHARACTERS.sub(" ", text).replace("\\N", "\\\N{WORD JOINER}N"))
