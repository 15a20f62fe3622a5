"""What the office may decide about a disagreement, besides correcting an entry or the register."""

from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import NamedTuple

from pmsapp.core.frames import Record
from pmsapp.i18n.message import Message, Text
from pmsapp.logbook.disagreements import messages
from pmsapp.logbook.disagreements.case import Kind
from pmsapp.logbook.kinds import FAILURES, HOURS, WORK, EntryKind

# With the key, these must agree with each other, so two edits of them cannot be combined.
_INTERDEPENDENT = ("found_failed", "until_h", "until_date")


class SideName(StrEnum):
    """A side is named by where it was written if that tells the two apart, else by its order."""

    FIRST = auto()
    SECOND = auto()
    SHIP = auto()
    OFFICE = auto()


class _Wording(NamedTuple):
    heading: Text
    withdraw: Text
    keep_entry: Text
    keep_version: Text
    keep_withdrawal: Text
    not_found_failed: Text


_WORDINGS = {
    SideName.FIRST: _Wording(
        messages.FIRST_HEADING,
        messages.WITHDRAW_FIRST,
        messages.KEEP_FIRST_ENTRY,
        messages.KEEP_FIRST_VERSION,
        messages.KEEP_FIRST_WITHDRAWAL,
        messages.FIRST_NOT_FOUND_FAILED,
    ),
    SideName.SECOND: _Wording(
        messages.SECOND_HEADING,
        messages.WITHDRAW_SECOND,
        messages.KEEP_SECOND_ENTRY,
        messages.KEEP_SECOND_VERSION,
        messages.KEEP_SECOND_WITHDRAWAL,
        messages.SECOND_NOT_FOUND_FAILED,
    ),
    SideName.SHIP: _Wording(
        messages.SHIP_HEADING,
        messages.WITHDRAW_SHIP,
        messages.KEEP_SHIP_ENTRY,
        messages.KEEP_SHIP_VERSION,
        messages.KEEP_SHIP_WITHDRAWAL,
        messages.SHIP_NOT_FOUND_FAILED,
    ),
    SideName.OFFICE: _Wording(
        messages.OFFICE_HEADING,
        messages.WITHDRAW_OFFICE,
        messages.KEEP_OFFICE_ENTRY,
        messages.KEEP_OFFICE_VERSION,
        messages.KEEP_OFFICE_WITHDRAWAL,
        messages.OFFICE_NOT_FOUND_FAILED,
    ),
}


@dataclass(frozen=True)
class Side:
    table: EntryKind
    entry: Record
    name: SideName
    base: Record | None = None
    """Of two versions: the one that both began from."""

    @property
    def heading(self) -> Message:
        return _WORDINGS[self.name].heading()

    def saying(self, values: Record) -> "Side":
        return replace(self, entry=self.entry | values)


@dataclass(frozen=True)
class Verdict:
    text: Message
    withdraws: Side | None = None
    amends: Side | None = None
    """This entry, as it is to be."""
    splits: Side | None = None
    """This version becomes an entry of its own."""
    inherits: Side | None = None
    """This report gets the photos of the one withdrawn."""


def verdicts(kind: Kind, sides: list[Side]) -> dict[str, Verdict]:
    first, second = sides[0], sides[-1]
    if kind is Kind.HOURS:
        # A report with wrong hours is corrected; to withdraw it would lose the event.
        return {
            f"withdraw-{nth}": Verdict(_WORDINGS[side.name].withdraw(), withdraws=side)
            for nth, side in (("first", first), ("second", second))
            if side.table is HOURS
        }
    if kind is Kind.CONFLICTING_EDITS:
        return _of_versions(first, second)
    if kind is Kind.DUPLICATE_FAILURE and (jobs := [side for side in sides if side.table is WORK]):
        # The job was done all the same.
        corrected = jobs[-1].saying({"found_failed": False})
        return {
            "one": Verdict(_WORDINGS[corrected.name].not_found_failed(), amends=corrected),
            "both": Verdict(messages.TWO_FAILURES()),
        }
    if len(sides) == 2:
        both = Verdict(
            messages.TWO_FAILURES() if kind is Kind.DUPLICATE_FAILURE else messages.KEEP_BOTH()
        )
        return {"first": _keep(first, second), "second": _keep(second, first), "both": both}
    return {
        "keep": Verdict(messages.KEEP_IT()),
        "withdraw": Verdict(messages.WITHDRAW_IT(), withdraws=first),
    }


def _keep(kept: Side, other: Side) -> Verdict:
    verdict = Verdict(_WORDINGS[kept.name].keep_entry(), withdraws=other)
    if kept.table is not FAILURES:
        return verdict
    gaps = {
        name: other.entry[name]
        for name in kept.table.content
        if kept.entry[name] is None and other.entry[name] is not None
    }
    # The meter showed other hours on another day.
    if kept.entry["date"] != other.entry["date"]:
        gaps.pop("hours", None)
    return replace(verdict, amends=kept.saying(gaps) if gaps else None, inherits=kept)


def _of_versions(first: Side, second: Side) -> dict[str, Verdict]:
    def keep(side: Side) -> Message:
        wording = _WORDINGS[side.name]
        return wording.keep_withdrawal() if side.entry["withdrawn"] else wording.keep_version()

    def changes(side: Side) -> Record:
        base = side.base or side.entry
        return {name: side.entry[name] for name in content if side.entry[name] != base[name]}

    content = first.table.content
    restored = first.saying({name: second.entry[name] for name in (*content, "withdrawn")})
    offered = {"first": Verdict(keep(first)), "second": Verdict(keep(second), amends=restored)}
    if first.entry["withdrawn"] or second.entry["withdrawn"]:
        return offered
    ours, theirs = changes(first), changes(second)
    place = {*first.table.key, *_INTERDEPENDENT}
    if (
        ours
        and theirs
        and ours.keys().isdisjoint(theirs)
        and not (place & {*ours} and place & {*theirs})
    ):
        offered["merge"] = Verdict(messages.TAKE_BOTH_CHANGES(), amends=first.saying(theirs))
    if any(first.entry[name] != second.entry[name] for name in first.table.key):
        offered["both"] = Verdict(messages.TWO_ENTRIES(), splits=second)
    return offered
