"""The frames of a backtest, and its results as plain records with public keys."""

from datetime import date

from pmsapp.core.frames import Record
from pmsapp.core.rows import Row
from pmsapp.i18n.message import Message, sentences


class Tested(Row, index="id"):
    """One part type: its life distribution at the cut, against the failures since."""

    id: int
    model: str
    part: str
    retired: date | None
    law: str
    shape: float | None
    scale_h: float | None
    fitted_failures: int
    running_h: float
    """The running since the cut that was compared."""
    logged: int
    predicted: float | None
    low: int | None
    high: int | None
    """With `low`, the 95% range of the number of failures."""
    verdict: str
    flagged: bool
    telling: bool
    """The prediction is sharp enough to be worth much, whatever was logged."""
    p_value: float | None
    """It allows for the number of part types that were tested."""
    p_many: float | None
    """This and the next five are one-sided chances, each taken alone."""
    p_few: float | None
    p_young: float | None
    p_old: float | None
    p_ends: float | None
    p_middle: float | None
    age_gap: float | None
    """How far the ages at failure are from those predicted, from 0 to 1."""
    unread_share: float | None
    """The share of the running before the cut whose hours were read only later."""
    finding: Message
    action: Message
    caveats: Message


class RunningTotal(Row):
    """The failures up to the age or the date that is the frame's index."""

    predicted: float
    low: float
    high: float
    logged: int


_KEYS = (
    *("model", "part", "law", "fitted_failures", "running_h", "predicted", "low", "high", "logged"),
    *("verdict", "flagged", "p_value", "age_gap", "shape", "scale_h"),
)


def backtest_record(tested: Tested) -> Record:
    note = sentences(tested.finding, tested.action, tested.caveats)
    return {key: getattr(tested, key) for key in _KEYS} | {"note": note}
