"""The chance that a component of known age stops the ship on the coming passage."""

import numpy as np

from pmsapp.reliability.arrays import Bools, Floats
from pmsapp.reliability.life.weibull import cumulative_hazard

CERTAIN = 30.0
"""A hazard that leaves no chance to speak of. Capped here, hazards can still be subtracted."""
_STEPS = np.linspace(0, 1, 17)


@np.errstate(all="ignore")
def stop_hazard(
    shape: Floats, scale_h: Floats, age_h: Floats, run_h: Floats, stopping: Floats, repaired: Bools
) -> Floats:
    """-ln of the chance of no stop in the next run_h hours. Components in series add theirs.

    stopping   p, the share of its failures that stop the ship
    repaired   whether a failed part runs on at its age, rather than being replaced

    With H the cumulative hazard, a repaired part has p (H(age + run) - H(age)). So has a replaced
    one, if every failure stops the ship or its rate is constant. Otherwise a harmless failure
    after s hours puts in a new part, and with F the law of s the chance of a stop is

        integral from 0 to run of (1 - (1 - p) exp(-p H(run - s))) dF(s)

    which takes the new part's own harmless failures, if any, as repaired.
    """
    hazard = np.where(stopping == 0, 0.0, stopping * _ahead(shape, scale_h, age_h, run_h))
    rows = np.flatnonzero(~repaired & (shape != 1) & (stopping < 1) & (hazard > 0))
    hazard[rows] = _if_replaced(*(c[rows, None] for c in (shape, scale_h, age_h, run_h, stopping)))
    return np.asarray(np.minimum(hazard, CERTAIN))


def chance(hazard: Floats) -> Floats:
    """1 - exp(-hazard)."""
    return np.asarray(-np.expm1(-hazard))


def _ahead(shape: Floats, scale_h: Floats, age_h: Floats, run_h: Floats) -> Floats:
    before, after = (cumulative_hazard(h, shape, scale_h) for h in (age_h, age_h + run_h))
    return np.where(np.isinf(before), np.where(run_h > 0, np.inf, 0.0), after - before)


def _if_replaced(
    shape: Floats, scale_h: Floats, age_h: Floats, run_h: Floats, stopping: Floats
) -> Floats:
    """The arguments are columns."""
    failing = np.diff(chance(_ahead(shape, scale_h, age_h, run_h * _STEPS)))
    left_h = run_h * (1 - (_STEPS[1:] + _STEPS[:-1]) / 2)
    successor = chance(stopping * cumulative_hazard(left_h, shape, scale_h))
    p_stop = np.sum(failing * (stopping + (1 - stopping) * successor), axis=1)
    return np.asarray(-np.log1p(-np.minimum(p_stop, 1)))
