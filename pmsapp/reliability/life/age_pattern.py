"""Whether failures came at the ages at which a law expects them, whatever their number.

Given their number, failures fall on the ages in proportion to the hazard run through there. The
ages are cut into bands whose shares of it, under the central law, are those of equal steps of a
standard normal z. The failures' sum of z shows a lean to young or old; their sum of z^2 shows a
crowding at both ends, or in the middle. Each is judged against every plausible shape.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, ndtr

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.life.plausible import PlausibleLaws
from pmsapp.reliability.life.prediction import CountPrediction, oldest_ages
from pmsapp.reliability.life.spells import Spells

LEAST_FAILURES = 3
_STEP = 0.25
_EDGES = np.arange(-2.5, 2.6, _STEP)
_Z = np.append(_EDGES, _EDGES[-1] + _STEP) - _STEP / 2
_SHARES = ndtr(_EDGES)


@dataclass(frozen=True)
class AgePattern:
    """One value a group; the chances are NaN with fewer than `LEAST_FAILURES`.

    p_young, p_old      the chance of failures that lean as far that way
    p_ends, p_middle    the chance of as much crowding there
    gap                 the most by which the share of failures up to any age is off the law's
    quartiles_h         the three ages that cut the predicted failures into quarters
    by_quarter          the failures in each
    """

    p_young: Floats
    p_old: Floats
    p_ends: Floats
    p_middle: Floats
    gap: Floats
    quartiles_h: Floats
    by_quarter: Ints


def judge_ages(laws: PlausibleLaws, spells: Spells) -> AgePattern:
    """No failure may be interval-censored."""
    unit_h = oldest_ages(spells)
    ends = _Ends.of(spells, unit_h)
    edges, quartiles = np.split(
        ends.ages_at(laws.central[0], np.append(_SHARES, [0.25, 0.5, 0.75])), [-3], axis=1
    )
    group = spells.group[spells.failed]
    age = spells.exit_h[spells.failed] / unit_h[group]
    # If the oldest part failed, that failure marks the end of the ages and could be nowhere else.
    last = np.flatnonzero(age == 1)
    last = last[np.unique(group[last], return_index=True)[1]]
    failures = _tally(np.delete(group, last), np.delete(age, last), edges)
    count = failures.sum(axis=1)

    shares = ends.power_sums(laws.shape, edges)
    totals = shares.sum(axis=2)
    shares /= np.maximum(totals, 1e-300)[:, :, None]
    prediction = CountPrediction(laws, laws.failures(totals, unit_h))
    weight = prediction.weight_given(spells.failure_counts().astype(np.float64))
    n = np.maximum(count, 1)[:, None]

    def moments(score: Floats) -> tuple[Floats, Floats, Floats]:
        mean = shares @ score
        variance = np.maximum(shares @ score**2 - mean**2, 1e-3)
        return (failures @ score)[:, None], n * mean, n * variance

    def mixed(chances: Floats) -> Floats:
        enough = (count >= LEAST_FAILURES) & (totals[:, 0] > 0)
        return np.where(enough, (weight * chances).sum(axis=1), np.nan)

    lean, mean, variance = moments(_Z)
    lean = (lean - mean) / np.sqrt(variance)
    # A sum of squares is skewed, so it gets the gamma law with its mean and variance.
    spread, mean, variance = moments(_Z**2)
    gamma = np.maximum(mean**2 / variance, 1e-9), spread * mean / variance
    gap = np.abs(failures.cumsum(axis=1)[:, :-1] / n - _SHARES).max(axis=1)
    return AgePattern(
        p_young=mixed(ndtr(lean)),
        p_old=mixed(ndtr(-lean)),
        p_ends=mixed(gammaincc(*gamma)),
        p_middle=mixed(gammainc(*gamma)),
        gap=gap,
        quartiles_h=quartiles * unit_h[:, None],
        by_quarter=_tally(group, age, quartiles),
    )


@dataclass(frozen=True)
class _Ends:
    """Both ends of every spell, by group and age. Ages are shares of the group's oldest."""

    group: Ints
    age: Floats
    sign: Floats
    """1 where a spell ends, -1 where one begins."""
    group_count: int

    @classmethod
    def of(cls, spells: Spells, unit_h: Floats) -> "_Ends":
        group = np.tile(spells.group, 2)
        age = np.concatenate([spells.entry_h, spells.exit_h]) / unit_h[group]
        sign = np.repeat([-1.0, 1.0], len(spells.group))
        # Many spells run from new to the same interval; each such age is worked on once.
        _, first, place = np.unique(2 * group + age, return_index=True, return_inverse=True)
        sums = np.bincount(place, sign, len(first)).astype(np.float64)
        return cls(group[first], age[first], sums, spells.group_count)

    def ages_at(self, shape: Floats, shares: Floats) -> Floats:
        """By group, the ages below which these shares of its hazard lie."""
        if not len(self.age):
            return np.ones((self.group_count, len(shares)))
        power = self.age ** shape[self.group]
        # None is running at the end of a group, so nothing is carried into the next.
        hazard = np.append(0, -np.cumsum(self.sign)[:-1] * np.diff(power))
        total = np.bincount(self.group, hazard, self.group_count)
        reached = np.cumsum(hazard / np.where(total > 0, total, 1)[self.group])
        ran = (total > 0)[:, None]
        wanted = np.cumsum(ran)[:, None] - 1 + shares
        return np.where(ran, np.interp(wanted, reached, power), 1.0) ** (1 / shape[:, None])

    def power_sums(self, shapes: Floats, edges: Floats) -> Floats:
        """By group, shape and band: the sum of end^shape - start^shape over the running in it."""
        size = self.group_count, edges.shape[1] + 1
        cell = _cells(self.group, self.age, edges)

        def up_to_each_edge(values: Floats) -> Floats:
            return np.bincount(cell, values, size[0] * size[1]).reshape(size).cumsum(axis=1)

        running = -up_to_each_edge(self.sign)
        tops = np.column_stack([edges, np.ones(self.group_count)])
        sums = [
            up_to_each_edge(self.sign * self.age ** shape[self.group])
            + running * tops ** shape[:, None]
            for shape in shapes.T
        ]
        return np.maximum(np.diff(np.stack(sums, axis=1), axis=2, prepend=0), 0)


def _cells(group: Ints, age: Floats, edges: Floats) -> Ints:
    """Each age's band, with the bands of all groups numbered in one row."""
    keys = 2 * np.arange(len(edges))[:, None] + edges
    return np.searchsorted(keys.ravel(), 2 * group + age) + group


def _tally(group: Ints, age: Floats, edges: Floats) -> Ints:
    size = len(edges), edges.shape[1] + 1
    return np.bincount(_cells(group, age, edges), minlength=size[0] * size[1]).reshape(size)
