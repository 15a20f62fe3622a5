"""What it costs to renew a part at an inspection once it is past an allowed wear (Bukhtoyarov).

Wear is V t^exponent, and each new part draws a lognormal V. Wear is counted in limits, time in
mean lives and cost in planned renewals. A part's life T is then lognormal, with distribution F,
and it passes the allowed wear at r T, where r = allowed^(1 / exponent). Between inspections at
the ages u and u', it

    fails              if u / r < T <= u'
    is renewed at u'   if max(u / r, u') < T <= u' / r
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from pmsapp.reliability.arrays import Floats

ALLOWED = np.arange(100, 4, -1) / 100
"""The choices, from the limit down, so that of equal costs the smallest margin comes first."""
WORTH_WHILE = 0.02
"""A margin that saves less than this share of the cost does not pay."""
_CELLS = 200
_MOST_INSPECTIONS = 500


class Outcome(NamedTuple):
    """In one mean life, for each allowed wear. `renewals` counts those after a failure too."""

    renewals: Floats
    failures: Floats

    def cost(self, downtime: float) -> Floats:
        """`downtime` is what a failure costs on top, in planned renewals: (Cf - Cp) / Cp."""
        return self.renewals + downtime * self.failures


def life_sd(exponent: float, rate_cv: float) -> float:
    """The deviation of ln T."""
    return max(float(np.sqrt(np.log1p(rate_cv**2))) / exponent, 1e-6)


def best_choice(cost: Floats) -> tuple[int, float]:
    """The place in `ALLOWED` to advise, and the share that it saves against running to the limit.

    Place 0, the limit itself, if no margin pays.
    """
    best = int(np.argmin(cost.round(12)))
    saving = float(1 - cost[best] / cost[0]) if best else 0.0
    return (best, saving) if saving >= WORTH_WHILE else (0, 0.0)


def long_run(exponent: float, rate_cv: float, interval: float, allowed: Floats) -> Outcome:
    """Part after part without end, each inspected every `interval` from when it was fitted.

    By the renewal-reward theorem, one renewal and the chance of a failure per mean stay.
    """
    sd, ratio = life_sd(exponent, rate_cv), allowed[:, None] ** (1 / exponent)
    longest = np.exp(min(6 * sd + sd**2 / 2, 50))
    count = int(np.clip(np.ceil(longest / interval), 1, _MOST_INSPECTIONS))
    ages = np.linspace(0, interval * count, count + 1, dtype=np.float64)
    passed, reached = _score(ages / ratio, sd), _score(ages[1:], sd)
    gone = ndtr(passed)
    failed = np.maximum(ndtr(reached) - gone[:, :-1], 0)
    # The part of the mean life that comes from T <= t is the normal law at the score less sd.
    lived = ndtr(passed - sd)
    stay = np.maximum(ndtr(reached - sd) - lived[:, :-1], 0).sum(axis=1)
    stay += (np.diff(gone) - failed) @ ages[1:]
    # Later still, an interval is too small a share of the age for any margin to be crossed in it.
    stay += ratio[:, 0] * (1 - lived[:, -1]) + interval / 2 * (1 - gone[:, -1])
    no_margin = allowed >= 1
    stay, failures = np.where(no_margin, 1, stay), np.where(no_margin, 1, failed.sum(axis=1))
    return Outcome(1 / stay, failures / stay)


def first_life(
    exponent: float, rate_cv: float, inspections: int, allowed: Floats
) -> tuple[Outcome, Floats]:
    """The paper's setting: from a new part, one mean life with evenly spaced inspections.

    The last is at the end, and a failure does not move them. Time is cut into cells, and the parts
    fitted in each are followed forward: in its middle after a failure, at its end after an
    inspection.

    The second result has the running cost, for a cost per unit of time of 1, 2 t and 3 t^2 at the
    age t. Each is 1 for a part that runs the whole time.
    """
    sd, ratio = life_sd(exponent, rate_cv), allowed[:, None] ** (1 / exponent)
    per_interval = -(-_CELLS // inspections)
    cells = per_interval * inspections
    edges = np.arange(cells + 1) / cells
    failed, renewed = np.zeros((2, len(allowed), cells))
    running = np.zeros((3, len(allowed)))

    def follow(cell: int, start: float, fitted: Floats) -> None:
        ages = np.maximum(edges[cell:] - start, 0)
        inspected = np.maximum(edges[::per_interval] - start, 0)
        passed = ndtr(_score(inspected / ratio, sd))
        # The share gone by the start of each cell's interval, by its start and by its end.
        turn = np.arange(cell, cells) // per_interval
        worn_out = ndtr(_score(ages, sd))
        before, after = (np.maximum(passed[:, turn], F) for F in (worn_out[:-1], worn_out[1:]))
        if start > edges[cell]:
            # Those that fail in the cell in which they were fitted are replaced there again.
            fitted = fitted / (1 - after[:, 0])
        failed[:, cell:] += fitted[:, None] * (after - before)
        ends = np.flatnonzero((np.arange(cell, cells) + 1) % per_interval == 0)
        renewed[:, cell + ends] += fitted[:, None] * (passed[:, turn[ends] + 1] - after[:, ends])
        spans = np.diff(ages ** np.arange(1, 4)[:, None])
        running[:] += fitted * (spans @ (1 - (before + after) / 2).T)

    for cell in range(cells):
        if cell % per_interval == 0:
            follow(
                cell, edges[cell], renewed[:, cell - 1].copy() if cell else np.ones(len(allowed))
            )
        follow(cell, edges[cell] + 0.5 / cells, failed[:, cell].copy())
    # A constant cost runs all the time, whichever part is in.
    running[0] = 1
    return Outcome((failed + renewed).sum(axis=1), failed.sum(axis=1)), running


def _score(life: Floats, sd: float) -> Floats:
    """F(life) is the normal law at this."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(life) / sd + sd / 2)
