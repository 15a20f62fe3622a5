"""Every kind of stored change in one shape: when, who, what, and each value before and after."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import sqlalchemy as sa
from flask import url_for
from sqlalchemy.orm import Session

from pmsapp.accounts.models import AuditEntry
from pmsapp.core.bulk import Query
from pmsapp.core.fields import NAMING, Asked, Table
from pmsapp.core.frames import Record
from pmsapp.fleet.models import AnalysisRun, Decision, ScheduleChange
from pmsapp.i18n import words
from pmsapp.i18n.message import Message, Text, phrase, verbatim
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import FAILURES, KINDS, EntryKind, Failure
from pmsapp.logbook.kinds.failures import review_note
from pmsapp.logbook.models import FailureReview, Ruling
from pmsapp.logbook.submission import CAPPED_IMPORT, IMPORT
from pmsapp.register.models import Engine, Job, Ship
from pmsapp.register.policy import POLICY
from pmsapp.register.tables import SUBJECTS
from pmsapp.sync.models import SyncPackage
from pmsapp.web.filters import role_label

ADDED = Text("trail.added", "Added ({channel})")
CORRECTED = Text("trail.corrected", "Corrected ({channel})")
WITHDRAWN = Text("trail.withdrawn", "Withdrawn ({channel})")
RECORD_ADDED = Text("trail.record_added", "{subject}: added ({channel})")
RECORD_CHANGED = Text("trail.record_changed", "{subject}: changed ({channel})")
FLEET_SETTINGS = Text("trail.fleet_settings", "Fleet settings")
FAILURE_OF = Text("trail.failure_of", "{place}, failure of {date}")
CLOSED = Text("trail.closed", "Closed")
REOPENED = Text("trail.reopened", "Opened again")

_PLACE = Ship.name.label("ship"), Engine.name.label("engine")
_ADMIN_SUBJECTS = {
    "user": phrase("User"),
    "settings": phrase("Settings"),
    "token": phrase("API token"),
    "feed": phrase("Calendar feed"),
    "enrolment": phrase("Enrolment"),
}
SUBJECT_LABELS = {
    **{name: spec.label for name, spec in NAMING.items()},
    "component": phrase("Component"),
    "package": phrase("Package"),
    **_ADMIN_SUBJECTS,
}
CHANNELS = {
    "form": phrase("form"),
    IMPORT: phrase("import"),
    CAPPED_IMPORT: phrase("import, held to the limits"),
    "api": phrase("API"),
    "onboard": phrase("on-board page"),
    "command": phrase("command line"),
    "package": phrase("package"),
    "demo": phrase("demo"),
    "settling a disagreement": phrase("settling a disagreement"),
}
INTERVAL_CAUSES = {
    IMPORT: phrase("Imported"),
    "approval": phrase("Approved"),
    "override": phrase("Approved, though it raises the cost"),
    "manual": phrase("Set by hand"),
    "rule": phrase("Set back by a rule"),
}
VERDICTS = {
    "approved": phrase("Approved"),
    "overridden": phrase("Approved, though it raises the cost"),
    "rejected": phrase("Rejected"),
}


@dataclass(frozen=True)
class Change:
    when: datetime
    who: str
    what: Message
    action: Message
    before: Record | None
    """None where nothing was replaced."""
    after: Record
    url: str | None = None


@dataclass(frozen=True)
class Source:
    title: Message
    query: Query
    """Newest first, with an `author` column."""
    describe: Callable[[Session, list[Record]], list[Change]]


def sources(*, with_users: bool) -> dict[str, Source]:
    audited = sa.select(AuditEntry.__table__).order_by(AuditEntry.id.desc())
    of_admin = AuditEntry.subject.in_(list(_ADMIN_SUBJECTS))
    intervals = (
        sa.select(ScheduleChange.__table__, *_PLACE, Job.name.label("job"))
        .join(Engine, Engine.id == ScheduleChange.engine_id)
        .join(Ship)
        .join(Job, Job.id == ScheduleChange.job_id)
    )
    decisions = sa.select(Decision.__table__, *_PLACE).select_from(Decision).join(Engine).join(Ship)
    reviews = sa.select(FailureReview.__table__, *_PLACE, Failure.origin, Failure.date)
    reviews = reviews.select_from(FailureReview).join(Failure).join(Engine).join(Ship)
    packages = sa.select(SyncPackage.__table__, Ship.name.label("ship")).join(Ship)
    runs = sa.select(AnalysisRun.__table__).order_by(AnalysisRun.id.desc())
    found = {
        "register": Source(phrase("Equipment"), audited.where(~of_admin), _each(_audited)),
        "users": Source(phrase("Users and settings"), audited.where(of_admin), _each(_audited)),
        "intervals": Source(
            phrase("Intervals"), intervals.order_by(ScheduleChange.id.desc()), _each(_interval)
        ),
        "decisions": Source(
            phrase("Decisions"), decisions.order_by(Decision.id.desc()), _each(_decision)
        ),
        "analyses": Source(phrase("Analyses"), runs, _each(_run)),
        "reviews": Source(
            phrase("Reviews"), reviews.order_by(FailureReview.id.desc()), _each(_review)
        ),
        "rulings": Source(phrase("Disagreements"), rulings(), _each(_ruling)),
        "packages": Source(
            phrase("Packages"), packages.order_by(SyncPackage.id.desc()), _each(_package)
        ),
    }
    for kind in KINDS:
        query = browsing.revisions(kind).order_by(kind.model.seq.desc())
        found[kind.name] = Source(kind.title, query, partial(_entries, kind))
    return {name: source for name, source in found.items() if with_users or name != "users"}


def rulings() -> Query:
    query: Query = sa.select(Ruling.__table__, Ship.name.label("ship"))
    return query.join(Ship).order_by(Ruling.id.desc())


def content(kind: EntryKind, entry: Record) -> Record:
    """Return what an entry says, by field, as a page shows it. A choice is its label."""
    return {
        spec.name: spec.choice_labels.get(entry[spec.name], entry[spec.name])
        for spec in kind.fields
        if spec.asked is not Asked.NEVER and spec.name != "ship"
    }


def entry_change(kind: EntryKind, entry: Record, replaced: Record | None) -> Change:
    after = content(kind, entry)
    before = content(kind, replaced) if replaced else None
    if before is not None:
        after = {name: value for name, value in after.items() if before[name] != value}
    action = WITHDRAWN if entry["withdrawn"] else CORRECTED if entry["revision"] else ADDED
    return _change(
        entry,
        _named(entry, *kind.owner_names, "date"),
        action(channel=_label(CHANNELS, entry["channel"])),
        before,
        {name: value for name, value in after.items() if before or value is not None},
        url_for("logbook.entry", table=kind.name, origin=entry["origin"]),
    )


def _named(row: Record, *columns: str) -> Message:
    return phrase("{names:commas}", names=[row[name] for name in columns])


def _label(labels: Mapping[str, Message], stored: str) -> Message:
    """A value that has no label, as from a later release's package, reads as it is stored."""
    return labels.get(stored) or verbatim(stored)


def _change(row: Record, *details: Any) -> Change:
    return Change(row["recorded_at"], row["author"], *details)


def _each(describe: Callable[[Record], Change]) -> Callable[[Session, list[Record]], list[Change]]:
    return lambda _, rows: list(map(describe, rows))


def _entries(kind: EntryKind, session: Session, rows: list[Record]) -> list[Change]:
    wanted = kind.model.uuid.in_([row["supersedes"] for row in rows if row["supersedes"]])
    replaced = browsing.fetch(session, browsing.revisions(kind).where(wanted))
    by_uuid = {revision["uuid"]: revision for revision in replaced}
    return [entry_change(kind, row, by_uuid.get(row["supersedes"])) for row in rows]


def _audited(row: Record) -> Change:
    subject, channel = _label(SUBJECT_LABELS, row["subject"]), _label(CHANNELS, row["channel"])
    action = RECORD_ADDED if row["before"] is None else RECORD_CHANGED
    what = FLEET_SETTINGS() if row["subject"] == POLICY.name else verbatim(row["label"])
    table = POLICY if row["subject"] == POLICY.name else SUBJECTS.get(row["subject"])
    before, after = row["before"], row["after"]
    if table is not None:
        before, after = before and _with_labels(table, before), _with_labels(table, after)
    elif row["subject"] == "user":
        before, after = before and _with_role_label(before), _with_role_label(after)
    return _change(row, what, action(subject=subject, channel=channel), before, after)


def _with_labels(table: Table, values: Record) -> Record:
    """Return the values with each choice replaced by its label."""
    return values | {
        spec.name: spec.choice_labels[values[spec.name]]
        for spec in table.fields
        if spec.choice_labels and values.get(spec.name) in spec.choice_labels
    }


def _with_role_label(values: Record) -> Record:
    return values | {"role": role_label(values["role"])} if "role" in values else values


def _stated(row: Record, *names: str) -> Record:
    return {name: row[name] for name in names if row[name] is not None}


def _interval(row: Record) -> Change:
    after_h = row["after_h"] or phrase("the maker's")
    return _change(
        row,
        _named(row, "ship", "engine", "job"),
        _label(INTERVAL_CAUSES, row["cause"]),
        {"interval_h": row["before_h"]},
        {"interval_h": after_h, **_stated(row, "reference", "reason")},
        url_for("schedules.engine", engine_id=row["engine_id"]),
    )


def _decision(row: Record) -> Change:
    return _change(
        row,
        _named(row, "ship", "engine"),
        _label(VERDICTS, row["verdict"]),
        None,
        {"analysis": row["run_id"], **_stated(row, "ladder", "reason")},
        url_for("schedules.engine", engine_id=row["engine_id"]),
    )


def _run(row: Record) -> Change:
    what = phrase("Analysis {number:plain}", number=row["id"])
    # How the run stored its notes is no setting, and means nothing to a reader.
    settings = {name: value for name, value in row["settings"].items() if name != "notes"}
    return _change(row, what, phrase("Analysed"), None, _with_labels(POLICY, settings))


def _review(row: Record) -> Change:
    return _change(
        row,
        FAILURE_OF(place=_named(row, "ship", "engine"), date=row["date"]),
        CLOSED() if row["closed"] else REOPENED(),
        None,
        {"note": review_note(row["note"])} if row["note"] else {},
        url_for("logbook.entry", table=FAILURES.name, origin=row["origin"]),
    )


def _ruling(row: Record) -> Change:
    what = phrase("{ship}: {subject}", ship=row["ship"], subject=row["subject"])
    return _change(row, what, phrase("Settled"), None, _stated(row, "verdict", "note"))


def _package(row: Record) -> Change:
    what = phrase("{ship}, package {number:plain}", ship=row["ship"], number=row["number"])
    facts = {"entries": row["entries"], "size": words.size(row["size"])}
    action = phrase("Made") if row["outgoing"] else phrase("Unpacked")
    return _change(row, what, action, None, facts)
