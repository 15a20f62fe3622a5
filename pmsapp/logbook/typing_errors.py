"""Measurements and counts that are allowed, but are probably mistyped.

The on-board page asks the same questions offline, in `static/onboard/counts.js`.
"""

from datetime import date

from pmsapp.core.frames import Record
from pmsapp.i18n.message import NOTHING, Message, Text

WITH_UNIT = Text("typing_error.with_unit", "{value:exact} {unit}")
FAR_PAST_LIMIT = Text(
    "typing_error.far_past_limit",
    "{typed} is over twice the limit of {limit}. Enter the wear since new, not the size.",
)
MEASURED_ALREADY = Text(
    "typing_error.measured_already", "It was measured that day already: {last}."
)
WEAR_JUMPS = Text("typing_error.wear_jumps", "{typed} is {times:whole} times the {last} of {date}.")
WEAR_FALLS = Text(
    "typing_error.wear_falls",
    "{typed} is less than the {last} of {date}. If the part was renewed, log that too.",
)
COUNTED_ALREADY = Text("typing_error.counted_already", "It was counted that day already: {last}.")
STOCK_JUMPS = Text("typing_error.stock_jumps", "{typed} is far more than the {last} of {date}.")
_WITHOUT_UNIT = Text("typing_error.without_unit", "{value:exact}")

_JUMP = 5  # a misplaced point gives 10
_DROP = 0.8  # above this share of the last value, a fall may be the gauge's noise
_TIMES_THE_LIMIT = 2
_STOCK_JUMP = 10


def amount(value: float, unit: str | None) -> Message:
    return WITH_UNIT(value=value, unit=unit) if unit else _WITHOUT_UNIT(value=value)


def wear_doubt(value: float, day: date, part: Record, last: Record | None) -> Message:
    """`last` is the position's latest measurement, with whether it was `renewed` since."""
    limit, unit = part["wear_limit"], part["wear_unit"]
    typed = amount(value, unit)
    if limit and value > _TIMES_THE_LIMIT * limit:
        return FAR_PAST_LIMIT(typed=typed, limit=amount(limit, unit))
    if last is None:
        return NOTHING
    before = amount(last["value"], unit)
    if day == last["date"]:
        return MEASURED_ALREADY(last=before)
    if last["renewed"] or day < last["date"]:
        return NOTHING
    if 0 < _JUMP * last["value"] <= value:
        return WEAR_JUMPS(typed=typed, times=value / last["value"], last=before, date=last["date"])
    if value < _DROP * last["value"]:
        return WEAR_FALLS(typed=typed, last=before, date=last["date"])
    return NOTHING


def stock_doubt(on_hand: int, day: date, last: Record | None) -> Message:
    if last is None:
        return NOTHING
    if day == last["date"]:
        return COUNTED_ALREADY(last=last["on_hand"])
    if on_hand >= _STOCK_JUMP * max(last["on_hand"], 1):
        return STOCK_JUMPS(typed=on_hand, last=last["on_hand"], date=last["date"])
    return NOTHING
