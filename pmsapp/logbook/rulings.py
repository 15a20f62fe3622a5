"""Settling a disagreement. Whatever is decided is appended, and so reaches the ship's copy too."""

import uuid
from collections.abc import Collection
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.audit import Actor
from pmsapp.db import utc_now
from pmsapp.errors import PmsError
from pmsapp.frames import Record
from pmsapp.logbook import browsing
from pmsapp.logbook.disagreements import Disagreement, Kind
from pmsapp.logbook.models import Ruling
from pmsapp.logbook.tables import HOURS, LOG_TABLES, LogTable
from pmsapp.register.copies import require_office

_ORDINALS = ("first", "second")


@dataclass(frozen=True)
class Side:
    table: LogTable
    entry: Record


@dataclass(frozen=True)
class Verdict:
    text: str
    withdraws: Side | None = None
    restores: Side | None = None
    """This version stands from now on."""
    splits: Side | None = None
    """This version becomes an entry of its own."""


def load_sides(session: Session, cases: Collection[Disagreement]) -> list[list[Side]]:
    found: dict[tuple[str, int], Side] = {}
    for table in LOG_TABLES:
        if seqs := [int(n) for case in cases for name, n in case.sides if name == table.name]:
            query = browsing.revisions(table).where(table.model.seq.in_(seqs))
            found |= {
                (table.name, e["seq"]): Side(table, e) for e in browsing.fetch(session, query)
            }
    return [[found[side] for side in case.sides] for case in cases]


def verdicts(kind: Kind, sides: list[Side]) -> dict[str, Verdict]:
    """What the office may decide, besides correcting an entry or the register."""
    first, second = sides[0], sides[-1]
    if kind is Kind.HOURS:
        # A report with wrong hours is corrected; to withdraw it would lose the event.
        return {
            f"withdraw-{nth}": Verdict(f"Withdraw the {nth}", withdraws=side)
            for nth, side in zip(_ORDINALS, sides, strict=True)
            if side.table is HOURS
        }
    if kind is Kind.TWINS:
        return {
            "first": Verdict("Keep the first", withdraws=second),
            "second": Verdict("Keep the second", withdraws=first),
            "both": Verdict("They are two failures"),
        }
    if kind is Kind.RIVALS:
        offered = {
            "first": Verdict("Keep the first"),
            "second": Verdict("Keep the second", restores=second),
        }
        apart = any(first.entry[name] != second.entry[name] for name in first.table.key)
        if apart and not (first.entry["withdrawn"] or second.entry["withdrawn"]):
            offered["both"] = Verdict("They are two entries", splits=second)
        return offered
    return {"keep": Verdict("Keep it"), "withdraw": Verdict("Withdraw it", withdraws=first)}


def settle(session: Session, case: Disagreement, choice: str, note: str, actor: Actor) -> None:
    """`case` was found in this transaction. Hours that the verdict sets at odds are a new case."""
    require_office(session)
    (sides,) = load_sides(session, [case])
    verdict = verdicts(case.kind, sides).get(choice)
    if verdict is None:
        raise PmsError("Choose one of the buttons.")
    if verdict.withdraws:
        _append(session, verdict.withdraws, verdict.withdraws.entry, actor, withdrawn=True)
    if verdict.restores:
        _append(session, verdict.restores, sides[0].entry, actor)
    if verdict.splits:
        _append(session, verdict.splits, None, actor)
    session.add(
        Ruling(
            uuid=str(uuid.uuid4()),
            ship_id=case.ship_id,
            disagreement=case.key,
            subject=f"{case.kind} ({'; '.join(describe(side) for side in sides)})",
            verdict=verdict.text,
            note=note.strip() or None,
            author=actor.author,
            recorded_at=utc_now(),
        )
    )


def describe(side: Side) -> str:
    entry = side.entry
    what = entry.get("engine"), entry.get("job") or entry.get("part"), entry.get("position")
    return f"{' '.join(str(word) for word in what if word)}, {entry['date']}, by {entry['author']}"


def _append(
    session: Session, side: Side, replaced: Record | None, actor: Actor, *, withdrawn: bool = False
) -> None:
    """A row that says what `side` says, in place of `replaced` or as a new entry."""
    fresh = str(uuid.uuid4())
    place = {"origin": fresh, "revision": 0}
    if replaced:
        place = {name: replaced[name] for name in ("origin", "given_id")}
        place |= {"revision": replaced["revision"] + 1, "supersedes": replaced["uuid"]}
    session.execute(
        sa.insert(side.table.model).values(
            **{name: side.entry[name] for name in side.table.content},
            **place,
            uuid=fresh,
            withdrawn=withdrawn or side.entry["withdrawn"],
            author=actor.author,
            channel=actor.channel,
            recorded_at=utc_now(),
        )
    )
