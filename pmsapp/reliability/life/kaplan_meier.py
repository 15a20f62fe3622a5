"""The observed survival curve, to plot a fitted law against."""

from dataclasses import dataclass

import numpy as np

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.life.spells import Spells


@dataclass(frozen=True)
class SurvivalCurve:
    """One step per distinct age of failure, in rising order. Before the first, survival is 1.

    age_h       the age of the step
    survival    the share still working just after it
    at_risk     the number of parts under observation at that age
    """

    age_h: Floats
    survival: Floats
    at_risk: Ints


def kaplan_meier(spells: Spells) -> SurvivalCurve:
    """The product of 1 - failures / at_risk over the ages of failure, taking all spells as one.

    A part is at risk at age t if entry < t <= exit: one removed unbroken at the age of a failure
    counts, one that enters at that age does not. A failure with entry == exit (a second repair
    at the same hours) is at risk at just that age. An interval-censored failure is placed in the
    middle of its window, and is not at risk after that.

    With late entry the curve is conditional on reaching the first entry age, and it stays at 0
    once all the parts at risk have failed, even if others enter later.
    """
    exit_h = np.where(spells.found_failed, (spells.last_ok_h + spells.exit_h) / 2, spells.exit_h)
    age_h, failures = np.unique(exit_h[spells.failed], return_counts=True)
    entered = np.searchsorted(np.sort(spells.entry_h), age_h)
    left = np.searchsorted(np.sort(exit_h), age_h)
    instant_h = exit_h[spells.failed & (exit_h == spells.entry_h)]
    at_risk = entered - left + np.bincount(np.searchsorted(age_h, instant_h), minlength=len(age_h))
    return SurvivalCurve(age_h, np.cumprod(1 - failures / at_risk, dtype=np.float64), at_risk)
