"""Every kind of stored change in one shape: when, who, what, and each value before and after."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import sqlalchemy as sa
from flask import url_for
from sqlalchemy.orm import Session

from pmsapp.accounts.models import AuditEntry
from pmsapp.core.bulk import Query
from pmsapp.core.frames import Record
from pmsapp.fleet.models import AnalysisRun, Decision, ScheduleChange
from pmsapp.i18n import words
from pmsapp.logbook import browsing
from pmsapp.logbook.kinds import KINDS, EntryKind, Failure
from pmsapp.logbook.models import FailureReview, Ruling
from pmsapp.register.models import Engine, Job, Ship
from pmsapp.sync.models import SyncPackage

_PLACE = Ship.name.label("ship"), Engine.name.label("engine")
_NOT_CONTENT = ("ship", "model", "id", "withdrawn", "capped")
_ADMIN_SUBJECTS = ("user", "settings", "token", "feed", "enrolment")


@dataclass(frozen=True)
class Change:
    when: datetime
    who: str
    what: str
    action: str
    before: Record | None
    """None where nothing was replaced."""
    after: Record
    url: str | None = None


@dataclass(frozen=True)
class Source:
    title: str
    query: Query
    """Newest first, with an `author` column."""
    describe: Callable[[Session, list[Record]], list[Change]]


def sources(*, with_users: bool) -> dict[str, Source]:
    audited = sa.select(AuditEntry.__table__).order_by(AuditEntry.id.desc())
    of_admin = AuditEntry.subject.in_(_ADMIN_SUBJECTS)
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
        "register": Source("Register", audited.where(~of_admin), _each(_audited)),
        "users": Source("Users and settings", audited.where(of_admin), _each(_audited)),
        "intervals": Source(
            "Intervals", intervals.order_by(ScheduleChange.id.desc()), _each(_interval)
        ),
        "decisions": Source("Decisions", decisions.order_by(Decision.id.desc()), _each(_decision)),
        "analyses": Source("Analyses", runs, _each(_run)),
        "reviews": Source("Reviews", reviews.order_by(FailureReview.id.desc()), _each(_review)),
        "rulings": Source("Disagreements", rulings(), _each(_ruling)),
        "packages": Source("Packages", packages.order_by(SyncPackage.id.desc()), _each(_package)),
    }
    for table in KINDS:
        query = browsing.revisions(table).order_by(table.model.seq.desc())
        found[table.name] = Source(table.name.capitalize(), query, partial(_entries, table))
    return {name: source for name, source in found.items() if with_users or name != "users"}


def rulings() -> Query:
    query: Query = sa.select(Ruling.__table__, Ship.name.label("ship"))
    return query.join(Ship).order_by(Ruling.id.desc())


def content(table: EntryKind, entry: Record) -> Record:
    """What an entry says, by the columns in which it was made."""
    return {s.name: entry[s.name] for s in table.fields if s.name not in _NOT_CONTENT}


def entry_change(table: EntryKind, entry: Record, replaced: Record | None) -> Change:
    after = content(table, entry)
    before = content(table, replaced) if replaced else None
    if before is not None:
        after = {name: value for name, value in after.items() if before[name] != value}
    action = "withdrawn" if entry["withdrawn"] else "corrected" if entry["revision"] else "added"
    return _change(
        entry,
        ", ".join(str(entry[name]) for name in ("ship", "engine", "date") if name in entry),
        f"{action} ({entry['channel']})",
        before,
        {name: value for name, value in after.items() if before or value is not None},
        url_for("logbook.entry", table=table.name, origin=entry["origin"]),
    )


def _change(row: Record, *details: Any) -> Change:
    return Change(row["recorded_at"], row["author"], *details)


def _each(describe: Callable[[Record], Change]) -> Callable[[Session, list[Record]], list[Change]]:
    return lambda _, rows: list(map(describe, rows))


def _entries(table: EntryKind, session: Session, rows: list[Record]) -> list[Change]:
    wanted = table.model.uuid.in_([row["supersedes"] for row in rows if row["supersedes"]])
    earlier = {
        e["uuid"]: e for e in browsing.fetch(session, browsing.revisions(table).where(wanted))
    }
    return [entry_change(table, row, earlier.get(row["supersedes"])) for row in rows]


def _audited(row: Record) -> Change:
    action = (
        f"{row['subject']} {'added' if row['before'] is None else 'changed'} ({row['channel']})"
    )
    return _change(row, row["label"], action, row["before"], row["after"])


def _stated(row: Record, *names: str) -> Record:
    return {name: row[name] for name in names if row[name] is not None}


def _interval(row: Record) -> Change:
    return _change(
        row,
        f"{row['ship']}, {row['engine']}, {row['job']}",
        row["cause"],
        {"interval_h": row["before_h"]},
        {"interval_h": row["after_h"] or "the maker's", **_stated(row, "reference", "reason")},
        url_for("schedules.engine", engine_id=row["engine_id"]),
    )


def _decision(row: Record) -> Change:
    return _change(
        row,
        f"{row['ship']}, {row['engine']}",
        row["verdict"],
        None,
        {"analysis": row["run_id"], **_stated(row, "ladder", "reason")},
        url_for("schedules.engine", engine_id=row["engine_id"]),
    )


def _run(row: Record) -> Change:
    return _change(row, f"Analysis {row['id']}", "run", None, row["settings"])


def _review(row: Record) -> Change:
    return _change(
        row,
        f"{row['ship']}, {row['engine']}, failure of {row['date']}",
        "closed" if row["closed"] else "opened again",
        None,
        _stated(row, "note"),
        url_for("logbook.entry", table="failures", origin=row["origin"]),
    )


def _ruling(row: Record) -> Change:
    what = f"{row['ship']}: {row['subject']}"
    return _change(row, what, "settled", None, _stated(row, "verdict", "note"))


def _package(row: Record) -> Change:
    what = f"{row['ship']}, package {row['number']}"
    facts = {"entries": row["entries"], "size": words.size(row["size"])}
    return _change(row, what, "made" if row["outgoing"] else "unpacked", None, facts)
