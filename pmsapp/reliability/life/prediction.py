"""How many failures an uncertain Weibull law predicts for running that has been done.

A law predicts the cumulative hazard over the ages run through, H(exit) - H(entry), summed over
the spells. That holds whatever ended them, so neither more use nor other intervals upset it.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betainc, gammaln, pdtr, pdtrc

from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life.plausible import MOST_FAILURES, PlausibleLaws
from pmsapp.reliability.life.spells import Spells

RANGE_TAIL = 0.025
"""The chance left out on each side of a range."""
_NEGLIGIBLE = 1e-9
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class CountPrediction:
    """The number of failures in each group: a negative binomial for each shape, mixed."""

    laws: PlausibleLaws
    mean: Floats
    """By group and shape."""

    @property
    def typical(self) -> Floats:
        """The geometric mean over the shapes, which an unlikely steep one cannot carry off."""
        log_mean = np.log(np.maximum(self.mean, 1e-300))
        typical = np.exp((self.laws.say * log_mean).sum(axis=1))
        return np.where(self.mean.any(axis=1), typical, 0.0)

    def at_most(self, count: Floats) -> Floats:
        return self._tail(count, above=False)

    def at_least(self, count: Floats) -> Floats:
        return np.where(count > 0, self._tail(np.maximum(count - 1, 0), above=True), 1.0)

    def bounds(self) -> tuple[Floats, Floats]:
        """The 95% range, ends included. It holds chance and the doubt about the law."""
        return self._first_count(above=False), self._first_count(above=True)

    def weight_given(self, count: Floats) -> Floats:
        """The shapes' chances once that many failures have been seen."""
        n, mean = count[:, None], np.maximum(self.mean, 1e-300)
        worth = np.minimum(self.laws.worth, 1e8)
        log_chance = gammaln(worth + n) - gammaln(worth) + n * np.log(mean / (worth + mean))
        with np.errstate(divide="ignore"):
            log_weight = np.log(self.laws.weight) + log_chance - worth * np.log1p(mean / worth)
        weight = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
        return np.asarray(weight / weight.sum(axis=1, keepdims=True))

    def _tail(self, count: Floats, *, above: bool) -> Floats:
        """The chance of more than this count, or else of at most as many."""
        live = self.laws.weight > _NEGLIGIBLE
        row = live.nonzero()[0]
        n, mean, worth = count[row], self.mean[live], self.laws.worth[live]
        chance, sure = np.empty(len(row)), np.isinf(worth)
        chance[sure] = (pdtrc if above else pdtr)(n[sure], mean[sure])
        n, mean, worth = n[~sure], mean[~sure], worth[~sure]
        chance[~sure] = (
            betainc(n + 1, worth, mean / (worth + mean))
            if above
            else betainc(worth, n + 1, worth / (worth + mean))
        )
        return np.minimum(np.bincount(row, self.laws.weight[live] * chance, len(count)), 1.0)

    def _first_count(self, *, above: bool) -> Floats:
        """The least count that leaves under `RANGE_TAIL` above it, or has that much up to it."""
        low, high = np.full(len(self.mean), -1.0), np.full(len(self.mean), np.inf)
        count = np.round(self.typical)
        while len(rows := np.flatnonzero(high - low > 1)):
            some = CountPrediction(self.laws.take(rows), self.mean[rows])
            chance = some._tail(count[rows], above=above)
            reached = chance < RANGE_TAIL if above else chance >= RANGE_TAIL
            reached |= count[rows] > MOST_FAILURES
            high[rows[reached]], low[rows[~reached]] = count[rows[reached]], count[rows[~reached]]
            count = np.where(np.isinf(high), 2 * low + 2, np.floor((low + high) / 2))
        return high


def oldest_ages(spells: Spells) -> Floats:
    """1 h for a group that has not run, so that it serves as a unit."""
    oldest_h = np.zeros(spells.group_count)
    np.maximum.at(oldest_h, spells.group, spells.exit_h)
    return np.where(oldest_h > 0, oldest_h, 1.0)


def predict_counts(laws: PlausibleLaws, spells: Spells) -> CountPrediction:
    unit_h = oldest_ages(spells)
    start, end = (age_h / unit_h[spells.group] for age_h in (spells.entry_h, spells.exit_h))
    sums = [
        spells.totals(end ** shape[spells.group] - start ** shape[spells.group])
        for shape in laws.shape.T
    ]
    return CountPrediction(laws, laws.failures(np.column_stack(sums), unit_h))


def with_finds_placed(laws: PlausibleLaws, spells: Spells) -> Spells:
    """Each part found failed, as if it had been seen to break within its window.

    The ages are spread over the windows as the law spreads them: evenly, not at random, so that
    the answer repeats. Running a broken part on to the day of its find would predict too many.
    """
    found = np.flatnonzero(spells.found_failed)
    found = found[np.argsort(spells.group[found], kind="stable")]
    group, end_h = spells.group[found], spells.exit_h[found]
    shape, log_scale = (cells[group] for cells in laws.central)
    turn = np.arange(len(found)) - np.searchsorted(group, group)
    share = (0.5 + _GOLDEN * turn) % 1
    at_end = np.exp(np.clip(shape * (np.log(end_h) - log_scale), -600, 600))
    start = (spells.last_ok_h[found] / end_h) ** shape
    hazard = -np.log1p(share * np.expm1(-at_end * (1 - start)))
    exit_h = spells.exit_h.copy()
    exit_h[found] = end_h * (start + hazard / at_end) ** (1 / shape)
    return replace(spells, exit_h=exit_h, last_ok_h=np.full(len(exit_h), np.nan))
