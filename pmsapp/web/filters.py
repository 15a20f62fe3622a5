"""How values look on a page. What is unknown shows as a dash, never as 0."""

from collections.abc import Callable, Mapping
from datetime import date, datetime
from typing import Any

from pmsapp.accounts.users import Role
from pmsapp.due.lines import DueLine
from pmsapp.i18n import words
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.message import phrase
from pmsapp.logbook.failure_modes import MODE_LABELS
from pmsapp.register.calendar import CalendarInterval, WithCalendar
from pmsapp.web import labels
from pmsapp.web.inputs import options

_UNKNOWN = "\N{EN DASH}"
_MINUS = "\N{MINUS SIGN}"
_ROLES = {
    Role.ADMIN: phrase("Admin"),
    Role.OFFICE: phrase("Office"),
    Role.SHIP: phrase("Ship"),
    Role.VIEWER: phrase("Viewer"),
}
_STATUSES = {
    "overdue": phrase("overdue"),
    "due": phrase("due"),
    "postponed": phrase("postponed"),
    "unknown": phrase("unknown"),
    "ok": phrase("ok"),
    "open": phrase("open"),
    "closed": phrase("closed"),
    "done": phrase("done"),
    "stale": phrase("no recent hours"),
}


def figure(value: float | None) -> str:
    return _UNKNOWN if value is None else words.figure(value).replace("-", _MINUS)


def exact(value: float | None) -> str:
    """For hours as they were entered: 10.4 stays 10.4."""
    return _UNKNOWN if value is None else words.number(value).replace("-", _MINUS)


def whole(value: float | None) -> str:
    """For estimated hours and money, where decimals would claim too much."""
    return figure(value if value is None or abs(value) < 1 else round(value))


def tenths(value: float | None) -> str:
    """For a column of estimates that should line up at the point."""
    return figure(value) if value is None or 0 < value < 0.1 else words.fixed(value, 1)


def day(value: date | None) -> str:
    return _UNKNOWN if value is None else words.day(value)


def moment(value: datetime) -> str:
    return words.moment(value)


def rounded(value: float | None) -> str:
    """For an estimate that is good to two figures at best."""
    return _UNKNOWN if value is None else words.rounded(value)


def percent(share: float | None) -> str:
    """A chance is never shown as certain or impossible."""
    if share is None:
        return _UNKNOWN
    return (
        _("under 0.1%")
        if share < 0.001
        else _("over 99%")
        if share > 0.99
        else f"{words.rounded(100 * share)}%"
    )


def span(low: float | None, high: float | None) -> str:
    return _UNKNOWN if low is None or high is None else words.span(low, high).replace("-", _MINUS)


def chance(share: float | None) -> str:
    return _UNKNOWN if share is None else words.chance(share)


def stored(value: Any) -> str:
    """Any stored value, as the audit trail and the logbook show it."""
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, int | float):
        return words.number(value, 6)
    return _UNKNOWN if value is None else str(value)


def interval(hours: float | None, job: WithCalendar | Mapping[str, Any]) -> str:
    """These hours with the job's calendar interval, whichever it has."""
    calendar = job.calendar if isinstance(job, WithCalendar) else CalendarInterval.of(job)
    return str(calendar.wording(hours))


def status_label(status: str) -> str:
    return str(_STATUSES.get(status, status))


def mode_label(mode: str) -> str:
    """A file may bring a failure mode that is not on our list, which reads as it was written."""
    return str(MODE_LABELS.get(mode, mode))


def role_label(role: str) -> str:
    return str(_ROLES[Role(role)])


def item_key(line: DueLine) -> str:
    """Names a line of the due list in an address: machine, job and positions."""
    return f"{line.engine_id}-{line.job_id}-{'.'.join(map(str, line.positions))}"


FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (
        *(figure, exact, whole, tenths, rounded, percent, span, chance, stored, day, moment),
        *(interval, status_label, mode_label, role_label, item_key, labels.label),
        *(words.fixed, words.month, words.ranges),
    )
} | {
    "pairs": lambda names: list(options(names)),
}
