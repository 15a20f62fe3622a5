"""Some text is written to a CSV file with an apostrophe before it.

Without one, a spreadsheet would run it as a formula, or the import would take it for an empty cell
or for a total.
"""

import re

NOT_AVAILABLE = frozenset({"n/a", "n.a.", "n.a", "н/д"})
DASHES = frozenset({"-", "--", "---", "\N{EN DASH}", "\N{EM DASH}"})
NO_RESULT = "#NO-RESULT!"
"""Stands for a formula that was saved without its value."""
FORMULA_ERRORS = frozenset(
    {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#ERROR!"}
    | {"#Н/Д", "#ССЫЛКА!", "#ЗНАЧ!", "#ДЕЛ/0!", "#ИМЯ?", NO_RESULT}
)
TOTAL = r"(?:grand |sub-? ?)?totals?:?|sum:?|итого:?|всего:?|разом:?"
"""The label of a closing row of sums."""
_RESERVED = "|".join([TOTAL, *map(re.escape, sorted(NOT_AVAILABLE | DASHES | FORMULA_ERRORS))])
# Text that has such an apostrophe of its own gets another, so that every text comes back.
_RISKY = re.compile(rf"'*(?:[=+\-@\t\r]|(?i:{_RESERVED})\Z)")


def guarded(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell
