"""How the maintenance record words an entry: its subject, its author and whether it was late."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from pmsapp.core.fields import NAMING, Field
from pmsapp.core.frames import Record
from pmsapp.exports.labels import ABOUT, LABELLED, NO, UNKNOWN, YES
from pmsapp.exports.papers import record_texts as texts
from pmsapp.exports.papers.document import Cell
from pmsapp.exports.papers.lettering import BAD, GREY, INK
from pmsapp.i18n import words
from pmsapp.i18n.message import gettext as _
from pmsapp.i18n.message import phrase
from pmsapp.logbook.disagreements import rulings
from pmsapp.logbook.kinds.failures import IMPORTED_AS_HISTORY
from pmsapp.logbook.submission import CAPPED_IMPORT, IMPORT
from pmsapp.studies.amendments import Amendment
from pmsapp.studies.record_rows import Details, FailedPart, JobTiming, Logged, OfJob, OfPart

_STAMPS = {
    IMPORT: texts.BY_IMPORT,
    CAPPED_IMPORT: texts.BY_IMPORT,
    "form": texts.BY_FORM,
    "onboard": texts.BY_ON_BOARD_PAGE,
    rulings.CHANNEL: texts.BY_SETTLING,
}
_IN_OTHER_COLUMNS = {*NAMING, "date", "position"}
_REVIEW_STATES = {True: phrase("Closed"), False: texts.OPEN()}


def day(value: date | None) -> str:
    return UNKNOWN if value is None else words.day(value)


def hours(value: float | None, estimated: bool | None = False) -> str:
    if value is None:
        return UNKNOWN
    return f"{ABOUT}{words.fixed(value, 0)}" if estimated else words.number(value)


def hours_on(shown: str, on: date | None) -> Cell:
    return Cell(shown, texts.ON_DAY(day=on) if on else "")


def limits(at_h: float | None, on: date | None) -> str:
    given = ([] if at_h is None else [words.hours(at_h)]) + ([day(on)] if on else [])
    return words.listing(given, "or") or UNKNOWN


def positions(found: Iterable[int | None]) -> str:
    return words.ranges(each for each in found if each is not None)


def job(row: OfJob, note: str = "") -> Cell:
    return Cell(_marked_job(row), note, bold=row.class_item or row.critical)


def part(row: OfPart) -> Cell:
    return Cell(_marked(row.part, False, row.critical), bold=row.critical)


def _marked_job(row: OfJob) -> str:
    return _marked(row.job, row.class_item, row.critical)


def _marked(name: str, class_item: bool, critical: bool) -> str:
    return words.sentences(name, class_item and texts.CLASS(), critical and texts.CRITICAL())


def included(job_id: int, done: Sequence[JobTiming]) -> str:
    others = dict.fromkeys(_marked_job(each) for each in done if each.job_id != job_id)
    return str(texts.INCLUDES(jobs="; ".join(others))) if others else ""


def with_details(*said: object, details: Details) -> str:
    """Return each thing that is said, and then each further text of the entry, on its own line."""
    return "\n".join([*map(str, filter(None, said)), *(_labelled(*each) for each in details)])


def place(entry: Record) -> str:
    names = [entry.get("engine"), entry.get("job") or entry.get("part")]
    names += [str(texts.POSITION(position=entry["position"]))] if entry.get("position") else []
    return ", ".join(filter(None, names))


def stamp(author: str | None, channel: str | None, recorded_at: datetime | None) -> str:
    """An API token has "API" in its name, so that channel needs no word."""
    author, on = author or UNKNOWN, day(recorded_at)
    if channel in _STAMPS:
        return str(_STAMPS[channel](author=author, day=on))
    return f"{author}, {words.sentences(channel != 'api' and channel, on)}"


def recorder(entry: Logged) -> Cell:
    by = stamp(entry.author, entry.channel, entry.recorded_at)
    return Cell(by, texts.CORRECTED_SINCE() if entry.corrected else "")


def review(entry: FailedPart) -> Cell:
    """Its note shows whether somebody closed the report, or an import took it as history."""
    by = entry.review_author and f"{entry.review_author}, {day(entry.review_recorded_at)}."
    note = texts.HISTORY() if entry.review_note == IMPORTED_AS_HISTORY else entry.review_note
    state = UNKNOWN if entry.closed is None else _REVIEW_STATES[entry.closed]
    return Cell(state, words.sentences(by, note))


def timing(job_id: int, done: Sequence[JobTiming]) -> Cell:
    """`done` has every job that the entries did, on every position: theirs, and those included."""
    own = [each for each in done if each.job_id == job_id]
    others: dict[str, list[JobTiming]] = {}
    for each in done:
        if each.late and each.job_id != job_id:
            others.setdefault(each.job, []).append(each)
    note = "\n".join(f"{name}: {_late(late)}" for name, late in others.items())
    if late := [each for each in own if each.late]:
        where = texts.POSITION(position=positions(each.position for each in late))
        text = f"{_late(late)} ({where})" if len(late) < len(own) else _late(late)
        return Cell(text, note, colour=INK if all(each.allowed for each in late) else BAD)
    if own and all(each.judged for each in own):
        return Cell(_("In time"), note)
    return Cell(_("Due point unknown"), note, colour=GREY)


def past_due(by_h: float | None, by_days: float | None, estimated: bool = False) -> str:
    past = [_("{number} h", number=hours(by_h, estimated))] if by_h and by_h > 0 else []
    past += [str(texts.DAYS(count=int(by_days)))] if by_days and by_days > 0 else []
    return words.listing(past)


def _late(done: Sequence[JobTiming]) -> str:
    by = {(max(each.late_h or 0, 0), max(each.late_days or 0, 0)) for each in done}
    estimated = any(each.estimated for each in done)
    most = past_due(max(late_h for late_h, _days in by), max(days for _h, days in by), estimated)
    if all(each.allowed for each in done):
        text = texts.LATE_AS_POSTPONED_UP_TO if len(by) > 1 else texts.LATE_AS_POSTPONED
    else:
        text = texts.LATE_UP_TO if len(by) > 1 else texts.LATE
    return str(text(by=most))


def amended(amendment: Amendment) -> Cell:
    before, after = amendment.before, amendment.after
    note = "" if amendment.stands else _("Another version has since replaced this one.")
    if after["withdrawn"]:
        return Cell(words.sentences(texts.WITHDRAWN(), _stated(amendment)), note, colour=BAD)
    changes = [
        f"{_labelled(spec, before[spec.name])} \N{RIGHTWARDS ARROW} {_value(spec, new)}"
        for spec in amendment.fields
        if before[spec.name] != (new := after[spec.name])
    ]
    action = _("Restored.") if before["withdrawn"] else texts.CORRECTED()
    return Cell(words.sentences(action, "; ".join(changes) or _("No value changed.")), note)


def _stated(amendment: Amendment) -> str:
    """Return what a withdrawn entry said, without a "no" or a 0 that is only the default."""
    return "; ".join(
        _labelled(spec, value)
        for spec in amendment.fields
        if spec.name not in _IN_OTHER_COLUMNS
        and (value := amendment.before[spec.name]) is not None
        and (value or value != spec.default)
    )


def _labelled(spec: Field, value: object) -> str:
    return str(LABELLED(label=spec.label, value=_value(spec, value)))


def _value(spec: Field, value: object) -> str:
    if isinstance(value, str):
        return str(spec.choice_labels.get(value, value))
    if isinstance(value, bool):
        return str(YES if value else NO)
    if isinstance(value, int | float):
        return words.number(value, decimals=6)
    return words.day(value) if isinstance(value, date) else _("empty")
