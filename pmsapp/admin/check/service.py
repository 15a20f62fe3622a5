"""The checks in their order. Each leaves out those that would stumble on what it has found."""

from dataclasses import dataclass
from datetime import date

from pmsapp.admin.check import derived, history, messages, storage, structure
from pmsapp.admin.check.rebuild import compare_with_rebuild
from pmsapp.admin.check.rules import broken_rules
from pmsapp.core.db import Database
from pmsapp.i18n.message import Message


@dataclass(frozen=True)
class Verdict:
    faults: list[Message]
    remark: Message
    """How far the check got."""


def check_database(database: Database, today: date) -> Verdict:
    """For a database of this program's format. It reads one snapshot, and writes nothing."""
    with database.read() as session:
        connection = session.connection()
        if faults := storage.damage(connection):
            return Verdict(faults, messages.STOPPED_AT_DAMAGE())
        unusable, faults = structure.differences(connection)
        if unusable:
            return Verdict(unusable + faults, messages.STOPPED_AT_TABLES())
        if unusable := storage.unreadable_values(connection) + storage.lost_rows(connection):
            return Verdict(unusable + faults, messages.STOPPED_AT_ROWS())
        faults += storage.lagging_counters(connection)
        faults += history.broken_chains(connection) + history.broken_runs(session)
        faults += derived.outdated_values(session) + broken_rules(session, today)
        differences, remark = compare_with_rebuild(session)
        return Verdict(faults + differences, remark)
