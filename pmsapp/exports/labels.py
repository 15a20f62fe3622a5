"""Wording that several papers and workbooks share."""

from pmsapp.due.items import Status
from pmsapp.i18n.message import Message, Text, phrase

ABOUT = "\N{ALMOST EQUAL TO}"
UNKNOWN = "\N{EN DASH}"
YES, NO = phrase("yes"), phrase("no")
STATUS_LABELS: dict[str, Message] = {
    Status.OVERDUE: phrase("Overdue"),
    Status.DUE: phrase("Due"),
    Status.POSTPONED: phrase("Postponed"),
    Status.UNKNOWN: phrase("Unknown"),
    Status.OK: phrase("OK"),
}

LABELLED = Text("paper.labelled", "{label}: {value}")
RANGE = Text("paper.range", "{low} to {high}")
PAGE = Text("paper.page", "Page {page} of {pages}")
SIMULATED = Text("paper.simulated", "SIMULATED DATA: no real ship")


def from_to(low: str, high: str) -> str:
    """Return a range of two figures, or just one if they read the same."""
    return low if low == high else str(RANGE(low=low, high=high))


def with_imo(ship: str, imo: str | None) -> str:
    return f"{ship}, IMO {imo}" if imo else ship
