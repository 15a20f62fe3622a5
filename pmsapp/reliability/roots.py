"""Root and peak searches that work on many independent one-variable problems at once.

A problem is a row. The caller passes a function that, given row numbers, returns the function to
solve for just those rows. That lets a search drop the rows it has finished, so that one awkward
row does not keep the whole batch iterating.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from pmsapp.reliability.arrays import Floats, Ints

# x -> (value, its derivative or None)
Equation: TypeAlias = Callable[[Floats], tuple[Floats, Floats | None]]
# x -> (height, any smooth quantity with the sign of the height's derivative)
Curve: TypeAlias = Callable[[Floats], tuple[Floats, Floats]]

# Far more than is ever used: a row that stops making progress is bisected.
_MAX_STEPS = 300
# A chord longer than this says too little about the local slope to declare convergence on.
_SHORT_CHORD = 1e-3
# A rise below this is rounding noise on a plateau.
_FLAT = 1e-10


def find_root(
    equation_for: Callable[[Ints], Equation],
    low: Floats,
    high: Floats,
    start: Floats,
    tolerance: float = 1e-10,
) -> Floats:
    """For each row, the x in [low, high] where the value turns from positive to negative.

    Takes Newton steps, or secant steps where the equation gives no derivative (the first assumes
    a slope of -1), and bisects whenever a step leaves the bracket or fails to shrink. A row whose
    value keeps one sign ends at the limit that it points to. No row's result depends on another.
    """
    rows = np.arange(len(start))
    roots = np.clip(start, low, high)
    if not len(rows):
        return roots
    equation = equation_for(rows)
    x = roots.copy()
    last_x = last_value = np.full(len(x), np.nan)
    last_step = older_step = np.full(len(x), np.inf)
    done = np.zeros(len(x), dtype=np.bool_)
    for count in range(_MAX_STEPS):
        value, slope = equation(x)
        low = np.where(value > 0, x, low)
        high = np.where(value > 0, high, x)
        trusted = (slope is not None) | (last_step < _SHORT_CHORD)
        with np.errstate(all="ignore"):  # a step that is not finite is replaced by bisection
            if slope is None:
                slope = (value - last_value) / (x - last_x) if count else -np.ones(len(x))
            step = np.where(value == 0, 0.0, -value / slope)
            arrived = (value == 0) | (trusted & (np.abs(step) < tolerance))
            target = x + step
        useful = (target > low) & (target < high) & (np.abs(step) < older_step / 2)
        target = np.where(useful | arrived, np.clip(target, low, high), (low + high) / 2)
        target = np.where(done, x, target)
        done = done | arrived | (high - low < tolerance)
        last_x, last_value, x = x, value, target
        older_step, last_step = last_step, np.abs(x - last_x)
        roots[rows] = x
        if done.all():
            break
        if 2 * np.count_nonzero(done) >= len(rows):
            keep = np.flatnonzero(~done)
            rows, done = rows[keep], done[keep]
            x, low, high, last_x, last_value, last_step, older_step = (
                column[keep] for column in (x, low, high, last_x, last_value, last_step, older_step)
            )
            equation = equation_for(rows)
    return roots


@dataclass(frozen=True)
class Peaks:
    """Each row's highest interior peak (-inf high if there is none), and its two end heights."""

    x: Floats
    height: Floats
    first_height: Floats
    last_height: Floats


def highest_peak(curve_for: Callable[[Ints], Curve], grid: Floats) -> Peaks:
    """Scan each row's curve along grid[:, row], then refine every peak that the scan brackets."""
    count = grid.shape[1]
    curve = curve_for(np.arange(count))
    heights, rises = np.stack([curve(x) for x in grid], axis=1)
    cell, row = np.nonzero((rises[:-1] > _FLAT) & (rises[1:] <= _FLAT))

    def summit_equation(candidates: Ints) -> Equation:
        part = curve_for(row[candidates])
        return lambda x: (part(x)[1], None)

    low, high = grid[cell, row], grid[cell + 1, row]
    summit = find_root(summit_equation, low, high, (low + high) / 2)
    summit_height = curve_for(row)(summit)[0]
    height = np.full(count, -np.inf)
    np.maximum.at(height, row, summit_height)
    highest = summit_height == height[row]
    x = np.full(count, np.nan)
    x[row[highest]] = summit[highest]
    return Peaks(x, height, heights[0], heights[-1])
