"""Text that a spreadsheet would run as a formula goes into a CSV file behind an apostrophe."""

import re

# Text that has such an apostrophe of its own gets another, so that every text comes back.
_RISKY = re.compile(r"'*[=+\-@\t\r]")


def guarded(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell
