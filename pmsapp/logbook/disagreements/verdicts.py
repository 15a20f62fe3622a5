"""What the office may decide about a disagreement, besides correcting an entry or the register."""

from dataclasses import dataclass, replace

from pmsapp.core.frames import Record
from pmsapp.logbook.disagreements.case import Kind
from pmsapp.logbook.kinds import FAILURES, HOURS, WORK, EntryKind

_DETAILS = ("position", "action", "stop_hours", "mode", "cause", "description", "serial")


@dataclass(frozen=True)
class Side:
    table: EntryKind
    entry: Record
    name: str
    """Such as 'the first' or "the ship's"."""
    base: Record | None = None
    """Of two versions: the one that both began from."""

    def saying(self, values: Record) -> "Side":
        return replace(self, entry=self.entry | values)


@dataclass(frozen=True)
class Verdict:
    text: str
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
            f"withdraw-{nth}": Verdict(f"Withdraw {side.name}", withdraws=side)
            for nth, side in (("first", first), ("second", second))
            if side.table is HOURS
        }
    if kind is Kind.RIVALS:
        return _of_versions(first, second)
    if kind is Kind.TWINS and (finds := [side for side in sides if side.table is WORK]):
        # The job was done all the same.
        mended = finds[-1].saying({"found_failed": False})
        return {
            "one": Verdict(f"One failure: untick the find in {mended.name}", amends=mended),
            "both": Verdict("They are two failures"),
        }
    if len(sides) == 2:
        both = Verdict("They are two failures" if kind is Kind.TWINS else "Keep both")
        return {"first": _keep(first, second), "second": _keep(second, first), "both": both}
    return {"keep": Verdict("Keep it"), "withdraw": Verdict("Withdraw it", withdraws=first)}


def _keep(kept: Side, other: Side) -> Verdict:
    verdict = Verdict(f"Keep {kept.name}, withdraw {other.name}", withdraws=other)
    if kept.table is not FAILURES:
        return verdict
    names = [*_DETAILS, *(["hours"] if kept.entry["date"] == other.entry["date"] else [])]
    gaps = {
        n: other.entry[n] for n in names if kept.entry[n] is None and other.entry[n] is not None
    }
    return replace(verdict, amends=kept.saying(gaps) if gaps else None, inherits=kept)


def _of_versions(first: Side, second: Side) -> dict[str, Verdict]:
    def keep(side: Side) -> str:
        return f"Keep {side.name}{', which withdraws it' if side.entry['withdrawn'] else ''}"

    def changes(side: Side) -> Record:
        base = side.base or side.entry
        return {name: side.entry[name] for name in content if side.entry[name] != base[name]}

    content = first.table.content
    restored = first.saying({name: second.entry[name] for name in (*content, "withdrawn")})
    offered = {"first": Verdict(keep(first)), "second": Verdict(keep(second), amends=restored)}
    if first.entry["withdrawn"] or second.entry["withdrawn"]:
        return offered
    ours, theirs = changes(first), changes(second)
    # Two changes to where or when it happened may not fit together.
    place = {*first.table.key, "found_failed", "until_h", "until_date"}
    if (
        ours
        and theirs
        and ours.keys().isdisjoint(theirs)
        and not (place & {*ours} and place & {*theirs})
    ):
        offered["merge"] = Verdict("Take both changes", amends=first.saying(theirs))
    if any(first.entry[name] != second.entry[name] for name in first.table.key):
        offered["both"] = Verdict("They are two entries", splits=second)
    return offered
