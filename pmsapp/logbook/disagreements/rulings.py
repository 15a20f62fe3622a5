"""Settling a disagreement. Whatever is decided is appended, and so reaches the ship's copy too."""

import uuid
from collections.abc import Callable, Collection

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor
from pmsapp.core.db import utc_now
from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record
from pmsapp.i18n.message import Message
from pmsapp.i18n.reader import PLAIN, worded_for
from pmsapp.logbook import browsing
from pmsapp.logbook.disagreements import messages
from pmsapp.logbook.disagreements.case import Disagreement, Kind
from pmsapp.logbook.disagreements.verdicts import Side, SideName, Verdict, verdicts
from pmsapp.logbook.kinds import KINDS, EntryKind
from pmsapp.logbook.models import Ruling
from pmsapp.logbook.photos import share_photos
from pmsapp.register.copies import require_office

CHANNEL = "settling a disagreement"
Namer = Callable[[Disagreement], tuple[SideName, SideName] | None]
"""Gives names for a case's two sides that say more than 'the first' and 'the second'."""


def load_sides(
    session: Session, cases: Collection[Disagreement], namer: Namer = lambda _: None
) -> list[list[Side]]:
    found: dict[tuple[str, int], tuple[EntryKind, Record]] = {}
    for table in KINDS:
        if seqs := [int(n) for case in cases for name, n in case.sides if name == table.name]:
            query = browsing.revisions(table).where(table.model.seq.in_(seqs))
            found |= {(table.name, e["seq"]): (table, e) for e in browsing.fetch(session, query)}
    loaded = []
    for case in cases:
        entries = [found[side] for side in case.sides]
        base = _fork(session, entries) if case.kind is Kind.CONFLICTING_EDITS else None
        names = namer(case) or (SideName.FIRST, SideName.SECOND)
        loaded.append([Side(*e, name, base) for e, name in zip(entries, names, strict=False)])
    return loaded


def _fork(session: Session, versions: list[tuple[EntryKind, Record]]) -> Record:
    """The last revision that two versions share."""
    (table, one), (_, other) = versions
    history = {row["uuid"]: row for row in browsing.entry_history(session, table, one["origin"])}
    while one["uuid"] != other["uuid"]:
        other, one = sorted((one, other), key=lambda row: row["revision"])
        one = history[one["supersedes"]]
    return one


def settle(
    session: Session,
    case: Disagreement,
    choice: str,
    note: str,
    actor: Actor,
    namer: Namer = lambda _: None,
) -> Verdict:
    """Apply a verdict to a case that was found in this transaction. It may cause a new case."""
    require_office(session)
    (sides,) = load_sides(session, [case], namer)
    verdict = verdicts(case.kind, sides).get(choice)
    if verdict is None:
        raise PmsError(messages.NO_SUCH_VERDICT())
    actor = Actor(actor.author, CHANNEL)
    if gone := verdict.withdraws:
        _append(session, gone.saying({"withdrawn": True}), actor)
        if verdict.inherits:
            share_photos(session, gone.entry["origin"], verdict.inherits.entry["origin"])
    if verdict.amends:
        _append(session, verdict.amends, actor)
    if verdict.splits:
        _append(session, verdict.splits, actor, apart=True)
    session.add(
        Ruling(
            uuid=str(uuid.uuid4()),
            ship_id=case.ship_id,
            disagreement=case.key,
            subject=_in_english(_subject(case, sides)),
            verdict=_in_english(verdict.text),
            note=note.strip() or None,
            author=actor.author,
            recorded_at=utc_now(),
        )
    )
    return verdict


def _in_english(message: Message) -> str:
    """A ruling is stored as a sentence, since a ship on an older release shows it as it is."""
    with worded_for(PLAIN):
        return str(message)


def _subject(case: Disagreement, sides: list[Side]) -> Message:
    title, entries = case.kind.label, [_describe(side.entry) for side in sides]
    if len(entries) == 1:
        return messages.RULING_SUBJECT(title=title, entry=entries[0])
    return messages.RULING_SUBJECT_OF_TWO(title=title, first=entries[0], second=entries[1])


def _describe(entry: Record) -> Message:
    names = entry.get("engine"), entry.get("job") or entry.get("part"), entry.get("position")
    place = " ".join(str(name) for name in names if name)
    return messages.RULED_ENTRY(place=place, date=entry["date"], author=entry["author"])


def _append(session: Session, side: Side, actor: Actor, *, apart: bool = False) -> None:
    """A row that says what `side` says: in its place, or `apart` as a new entry."""
    fresh, entry = str(uuid.uuid4()), side.entry
    place = {"origin": fresh, "revision": 0}
    if not apart:
        place = {name: entry[name] for name in ("origin", "given_id")}
        place |= {"revision": entry["revision"] + 1, "supersedes": entry["uuid"]}
    session.execute(
        sa.insert(side.table.model).values(
            **{name: entry[name] for name in (*side.table.content, "withdrawn")},
            **place,
            uuid=fresh,
            author=actor.author,
            channel=actor.channel,
            recorded_at=utc_now(),
        )
    )
