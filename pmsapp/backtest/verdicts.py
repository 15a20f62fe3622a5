"""From the chances of what was logged to a verdict on each fit, allowing for their number."""

from enum import StrEnum

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats
from pmsapp.reliability.arrays import Bools, Floats
from pmsapp.reliability.rates_compared import allow_for_many

RISK = 0.05
"""The chance that any law is flagged where all are right."""
# How a part type's share of that risk is split between its number of failures and their ages.
_FOR_NUMBER, _FOR_LEAN, _FOR_CROWDING = 0.5, 0.35, 0.15
# A large fleet shows up any law as inexact. Less than this is not worth anyone's time.
_LEAST_RATIO, _LEAST_GAP = 1.2, 0.1
_TELLING_RATIO = 3


class Verdict(StrEnum):
    """In the order in which they are listed."""

    TOO_MANY = "too many"
    TOO_YOUNG = "too young"
    YOUNG_AND_OLD = "young and old"
    BUNCHED = "bunched"
    TOO_OLD = "too old"
    TOO_FEW = "too few"
    WATCH = "watch"
    HOLDS = "holds"
    TOO_LITTLE = "too little to tell"
    HOURS_MISSING = "hours missing"
    NO_LAW = "no law"
    NO_RUNNING = "no running"


def give_verdicts(table: pd.DataFrame) -> pd.DataFrame:
    """`verdict`, `flagged` and `p_value` (adjusted), for part types that are judged together.

    `number` and `ages` say how each is off, if it is when taken alone. `telling` marks the
    predictions that are sharp enough to be worth much, whatever was logged.
    """
    predicted, logged = floats(table["predicted"]), floats(table["logged"])
    tested = ~np.isnan(predicted)
    # A fit that had the failures but not all the running predicts too many failures.
    # Only still more failures count against it.
    fair = ~(floats(table["unread_share"]) > 1 - 1 / _LEAST_RATIO)
    off = fair & (floats(table["age_gap"]) >= _LEAST_GAP)

    def chance(name: str, matters: Bools, share: float) -> Floats:
        return np.where(matters, np.fmin(2 * floats(table[name]) / share, 1), 1)

    findings = {
        Verdict.TOO_MANY: chance("p_many", logged >= _LEAST_RATIO * predicted, _FOR_NUMBER),
        Verdict.TOO_FEW: chance("p_few", fair & (_LEAST_RATIO * logged <= predicted), _FOR_NUMBER),
        Verdict.TOO_YOUNG: chance("p_young", off, _FOR_LEAN),
        Verdict.TOO_OLD: chance("p_old", off, _FOR_LEAN),
        Verdict.YOUNG_AND_OLD: chance("p_ends", off, _FOR_CROWDING),
        Verdict.BUNCHED: chance("p_middle", off, _FOR_CROWDING),
    }
    names, chances = np.array(list(findings)), np.array(list(findings.values()))
    p_value = allow_for_many(np.where(tested, chances.min(axis=0), np.nan))
    flagged = p_value < RISK
    # Of several findings that would each be flagged, the first is the plainest.
    plainest = chances.clip(min=RISK / max(tested.sum(), 1))
    odd_number = chances[:2].min(axis=0) < RISK / _FOR_NUMBER
    odd_ages = chances[2:].min(axis=0) < RISK
    narrow = np.maximum(floats(table["high"]), 1) < _TELLING_RATIO * predicted
    choices: dict[Verdict, Bools] = {
        Verdict.NO_RUNNING: floats(table["running_h"]) == 0,
        Verdict.NO_LAW: ~tested,
        Verdict.WATCH: odd_number | odd_ages,
        Verdict.HOURS_MISSING: ~fair,
        Verdict.TOO_LITTLE: ~narrow,
    }
    unflagged = np.select(list(choices.values()), list(choices), Verdict.HOLDS)
    verdicts = {
        "verdict": np.where(flagged, names[plainest.argmin(axis=0)], unflagged),
        "flagged": flagged,
        "p_value": p_value,
        "telling": fair & narrow,
        "number": np.where(odd_number, names[chances[:2].argmin(axis=0)], ""),
        "ages": np.where(odd_ages, names[2 + plainest[2:].argmin(axis=0)], ""),
    }
    return pd.DataFrame(verdicts, index=table.index)
