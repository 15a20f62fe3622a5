"""The cheapest set of intervals in which each is a whole multiple of the one before."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pmsapp.reliability.arrays import Floats, Ints


def best_ladder(costs: Sequence[Floats]) -> list[int] | None:
    """Each job's interval in steps, or None if no ladder has a finite cost.

    costs[j][k - 1] is job j's cost at k steps, with the jobs in ladder order. An array ends at
    its job's upper limit, and inf (or NaN) forbids an interval. Working back from the last job,

        least[j][k] = costs[j][k] + min of least[j + 1][m] over the multiples m of k

    which is exact, and takes about n ln n operations a job on a grid of n steps. Of equally
    cheap ladders, the one returned has the shortest first interval, then second, and so on.
    """
    if not len(costs):
        return []
    size = max(map(len, costs))
    if not size:
        return None
    least = np.full((len(costs), size), np.inf)
    for row, cost in zip(least, costs, strict=True):
        row[: len(cost)] = cost
    least[np.isnan(least)] = np.inf

    multiples, starts = _multiples(size)
    with np.errstate(over="ignore"):
        for job in reversed(range(len(costs) - 1)):
            least[job] += np.minimum.reduceat(least[job + 1][multiples], starts)
    if not np.isfinite(least[0].min()):
        return None

    ladder = []
    steps = 1
    for row in least:
        steps *= int(row[steps - 1 :: steps].argmin()) + 1
        ladder.append(steps)
    return ladder


@lru_cache(maxsize=64)
def _multiples(size: int) -> tuple[Ints, Ints]:
    """Grid indices of all multiples of 1, then of 2, ... up to size; and where each run starts."""
    steps = np.arange(1, size + 1)
    counts = size // steps
    starts = np.cumsum(counts) - counts
    factor = np.arange(1, counts.sum() + 1) - np.repeat(starts, counts)
    return factor * np.repeat(steps, counts) - 1, starts
