"""Whether the history is whole: each entry's chain of corrections, and each analysis run."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.admin.check import messages
from pmsapp.admin.check.findings import named
from pmsapp.advice.review import last_run
from pmsapp.fleet.models import Decision, Recommendation, ScheduleChange
from pmsapp.i18n.message import Message
from pmsapp.logbook.kinds import KINDS
from pmsapp.logbook.queries import log_mark


def broken_chains(connection: sa.Connection) -> list[Message]:
    faults = []
    for table in (kind.model.__table__ for kind in KINDS):
        row, parent = table.c, table.alias("parent").c
        query = sa.select(row.uuid.label("correction"), parent.uuid.label("corrected")).where(
            row.revision > sa.literal_column("0"),
            parent.uuid == row.supersedes,
            (parent.origin != row.origin) | (parent.revision != row.revision - 1),
        )
        faults += named(connection, query, messages.BROKEN_CHAIN, table=table.description)
    return faults


def broken_runs(session: Session) -> list[Message]:
    """That the latest has all its rows is shown by rebuilding it."""
    connection, advice = session.connection(), Recommendation
    decided = sa.select(Decision.run_id, Decision.id).where(
        ~sa.exists().where(advice.run_id == Decision.run_id, advice.engine_id == Decision.engine_id)
    )
    change = ScheduleChange
    approved = sa.select(change.run_id, change.id).where(
        change.run_id.is_not(None),
        ~sa.exists().where(
            advice.run_id == change.run_id,
            advice.engine_id == change.engine_id,
            advice.job_id == change.job_id,
        ),
    )
    return [
        *named(connection, decided, messages.DECISION_LACKS_ADVICE),
        *named(connection, approved, messages.CHANGE_LACKS_ADVICE),
        *_entries_lost(session),
    ]


def _entries_lost(session: Session) -> list[Message]:
    """The logbook only grows, so it reaches at least as far as any run saw it."""
    run = last_run(session)
    return [
        messages.ENTRIES_LOST(run_id=run.id, kind=name, seen=seen, last=reach)
        for name, reach in log_mark(session).items()
        if run and (seen := run.log_mark.get(name, 0)) > reach
    ]
