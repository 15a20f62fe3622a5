"""Measurements and counts that are allowed, but are probably mistyped.

The on-board page asks the same questions without a link, in `static/onboard/counts.js`.
"""

from datetime import date

from pmsapp.core.frames import Record

_JUMP = 5  # a misplaced point gives 10
_DROP = 0.8  # above this share of the last value, a fall may be the gauge's noise
_FAR_PAST_LIMIT = 2
_STOCK_JUMP = 10


def amount(value: float, unit: str | None) -> str:
    return f"{value:g} {unit}" if unit else f"{value:g}"


def wear_doubt(value: float, day: date, part: Record, last: Record | None) -> str | None:
    """`last` is the position's latest measurement, with whether it was `renewed` since."""
    limit, unit = part["wear_limit"], part["wear_unit"]
    typed = amount(value, unit)
    if limit and value > _FAR_PAST_LIMIT * limit:
        return (
            f"{typed} is over twice the limit of {amount(limit, unit)}. Enter the wear since new, "
            "not the size."
        )
    if last is None:
        return None
    before = f"the {amount(last['value'], unit)} of {last['date']}"
    if day == last["date"]:
        return f"It was measured that day already: {amount(last['value'], unit)}."
    if last["renewed"] or day < last["date"]:
        return None
    if 0 < _JUMP * last["value"] <= value:
        return f"{typed} is {value / last['value']:.0f} times {before}."
    if value < _DROP * last["value"]:
        return f"{typed} is less than {before}. If the part was renewed, log that too."
    return None


def stock_doubt(on_hand: int, day: date, last: Record | None) -> str | None:
    if last is None:
        return None
    if day == last["date"]:
        return f"It was counted that day already: {last['on_hand']}."
    if on_hand >= _STOCK_JUMP * max(last["on_hand"], 1):
        return f"{on_hand} is far more than the {last['on_hand']} of {last['date']}."
    return None
