"""How the maintenance record words an entry: its subject, its author and whether it was late."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from pmsapp.core.frames import Record
from pmsapp.exports.papers.document import Cell
from pmsapp.exports.papers.lettering import BAD, QUIET
from pmsapp.i18n import words
from pmsapp.logbook.submission import CAPPED_IMPORT, IMPORT
from pmsapp.studies.amendments import Amendment

UNKNOWN = "\N{EN DASH}"
ESTIMATED = "\N{ALMOST EQUAL TO}"
_WAYS = {
    IMPORT: "imported",
    CAPPED_IMPORT: "imported",
    "form": "form",
    "onboard": "on-board page",
    # A token signs as "API: its name".
    "api": None,
}
_COLUMNS = {
    "hours": "meter",
    "replaced_meter_h": "old meter",
    "until_h": "until hours",
    "labour_h": "man-hours",
    "fitted_age_h": "hours of the part put in",
}


def day(value: date | None) -> str:
    return UNKNOWN if value is None else f"{value:%Y-%m-%d}"


def hours(value: float | None, estimated: bool = False) -> str:
    if value is None:
        return UNKNOWN
    return f"{ESTIMATED}{value:,.0f}" if estimated else words.number(value)


def limits(at_h: float | None, on: date | None) -> str:
    given = ([] if at_h is None else [words.hours(at_h)]) + ([day(on)] if on else [])
    return " or ".join(given) or UNKNOWN


def positions(found: Iterable[float | None], missing: str = UNKNOWN) -> str:
    return words.ranges(int(each) for each in found if each is not None) or missing


def subject(row: Record, name: str, note: str = "") -> Cell:
    """Its job or part, marked if it is a class item or critical."""
    marked = _marked(row, name)
    return Cell(marked, note, bold=marked != row[name])


def _marked(row: Record, name: str) -> str:
    flags = {"CLASS": name == "job" and row["class_item"], "CRITICAL": row["critical"]}
    return " ".join([row[name], *(f"[{mark}]" for mark, flag in flags.items() if flag)])


def included(job_id: int, done: Sequence[Record]) -> str:
    others = dict.fromkeys(_marked(each, "job") for each in done if each["job_id"] != job_id)
    return f"Includes: {'; '.join(others)}" if others else ""


def place(entry: Record) -> str:
    names = [entry.get("engine"), entry.get("job") or entry.get("part")]
    names += [f"pos. {entry['position']}"] if entry.get("position") else []
    return ", ".join(filter(None, names))


def stamp(row: Record) -> str:
    way = _WAYS.get(row["channel"], row["channel"])
    return f"{row['author']}, {words.sentences(way, day(row['recorded_at']))}"


def recorder(entry: Record) -> Cell:
    return Cell(stamp(entry), "Corrected since: see section 8." if entry["corrected"] else "")


def review(entry: Record) -> Cell:
    """Its note tells a report that somebody closed from one that an import took as history."""
    by = entry["review_author"] and f"{entry['review_author']}, {day(entry['review_recorded_at'])}."
    state = {True: "Closed", False: "Open"}.get(entry["closed"], UNKNOWN)
    return Cell(state, words.sentences(by, entry["review_note"]))


def timing(job_id: int, done: Sequence[Record]) -> Cell:
    """`done` has every job that the entries did, on every position: theirs, and those included."""
    own = [each for each in done if each["job_id"] == job_id]
    others: dict[str, list[Record]] = {}
    for each in done:
        if each["late"] and each["job_id"] != job_id:
            others.setdefault(each["job"], []).append(each)
    note = "\n".join(f"{job}: {_late(late)}" for job, late in others.items())
    late = [each for each in own if each["late"]]
    if late:
        where = f" (pos. {positions(each['position'] for each in late)})" * (len(late) < len(own))
        text = _late(late) + where
        if all(each["allowed"] for each in late):
            return Cell(text, note)
        return Cell(text, note, colour=BAD)
    if own and all(each["judged"] for each in own):
        return Cell("In time", note)
    return Cell("Due point unknown", note, colour=QUIET)


def past_due(by_h: float | None, by_days: float | None, estimated: bool = False) -> str:
    past = [f"{hours(by_h, estimated)} h"] if by_h and by_h > 0 else []
    past += [words.count(int(by_days), "day")] if by_days and by_days > 0 else []
    return " and ".join(past)


def _late(done: Sequence[Record]) -> str:
    by = [(max(each["late_h"] or 0, 0), max(each["late_days"] or 0, 0)) for each in done]
    estimated = any(each["estimated"] for each in done)
    most = past_due(max(h for h, _ in by), max(days for _, days in by), estimated)
    text = f"{'Up to ' * (len(set(by)) > 1)}{most} late"
    return f"{text}, as postponed" if all(each["allowed"] for each in done) else text


def amended(amendment: Amendment) -> Cell:
    before, after = amendment.before, amendment.after
    note = "" if amendment.stands else "Since replaced by another version."
    if after["withdrawn"]:
        return Cell(f"Withdrawn. {_said(amendment, before)}", note, colour=BAD)
    changes = [
        f"{_column(name)}: {_value(before[name])} \N{RIGHTWARDS ARROW} {_value(after[name])}"
        for name in amendment.content
        if before[name] != after[name]
    ]
    action = "Restored" if before["withdrawn"] else "Corrected"
    return Cell(f"{action}. {'; '.join(changes) or 'No value changed.'}", note)


def _said(amendment: Amendment, entry: Record) -> str:
    stated = [
        f"{_column(name)}: {_value(entry[name])}"
        for name in amendment.content
        if name not in ("engine", "job", "part", "date", "position")
        and entry[name] is not None
        and (entry[name] or name not in ("found_failed", "fitted_age_h"))
    ]
    return "; ".join(stated)


def _column(name: str) -> str:
    return _COLUMNS.get(name, name.replace("_", " ")).capitalize()


def _value(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.6f}".rstrip("0").rstrip(".")
    return "empty" if value is None else str(value)
