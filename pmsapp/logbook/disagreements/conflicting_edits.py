"""Entries that were changed in two places at once."""

from collections.abc import Iterator
from functools import cache

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.frames import Record
from pmsapp.logbook.browsing import entry_history, revisions
from pmsapp.logbook.disagreements import messages
from pmsapp.logbook.disagreements.case import Disagreement, Kind, key_of
from pmsapp.logbook.kinds import KINDS, EntryKind
from pmsapp.logbook.models import MADE_BY_MERGING
from pmsapp.register.models import Ship


def conflicting_edits(session: Session, ship_ids: list[int]) -> Iterator[Disagreement]:
    text = messages.EDITED_IN_TWO_PLACES()
    for table in KINDS:
        for origin in set(session.scalars(_forks(table), {"ships": ship_ids})):
            history = entry_history(session, table, origin)
            head = history[-1]
            for loser in _overruled(table, history):
                sides = ((table.name, head["seq"]), (table.name, loser["seq"]))
                key = key_of(Kind.CONFLICTING_EDITS, loser["uuid"])
                yield Disagreement(Kind.CONFLICTING_EDITS, key, head["ship_id"], sides, text)


@cache
def _forks(table: EntryKind) -> sa.Select[str]:
    """The origins of those `ships`' entries in which two revisions supersede the same one."""
    corrected = table.model.revision > sa.literal_column("0")
    theirs = Ship.id.in_(sa.bindparam("ships", expanding=True))
    rows = revisions(table).where(corrected, theirs).subquery()
    branches = sa.select(rows.c.origin).group_by(rows.c.origin, rows.c.supersedes)
    return branches.having(sa.func.count() > 1)


def _overruled(table: EntryKind, history: list[Record]) -> Iterator[Record]:
    """The last revision of each branch that lost, unless the winning one has said the same."""

    def says(revision: Record) -> list[object]:
        return [] if revision["withdrawn"] else [revision[name] for name in table.content]

    by_uuid = {revision["uuid"]: revision for revision in history}
    winning = [history[-1]]
    while parent := winning[-1]["supersedes"]:
        winning.append(by_uuid[parent])
    replaced = {revision["supersedes"] for revision in history}
    for leaf in history[:-1]:
        later = [says(won) for won in winning if won["revision"] >= leaf["revision"]]
        if leaf["uuid"] in replaced or says(leaf) in later:
            continue
        if not _only_completes(leaf, history, winning):
            yield leaf


def _only_completes(leaf: Record, history: list[Record], winning: list[Record]) -> bool:
    """Whether unpacking made it to bring a held-back value, which the winning branch has too.

    Unpacking makes two corrections of one row where the sides really differ.
    """
    made = [
        revision["uuid"]
        for revision in history
        if revision["supersedes"] == leaf["supersedes"]
        and revision["uuid"].startswith(MADE_BY_MERGING)
    ]
    return made == [leaf["uuid"]] and any(won["uuid"] == leaf["supersedes"] for won in winning)
