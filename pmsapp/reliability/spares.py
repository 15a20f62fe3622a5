"""The spares that a pool of components will use over a horizon: the whole distribution."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from scipy.special import gammaln, xlogy

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.spares_cycles import NEGLIGIBLE, Cycle, Running, Settled, use_in

# A job that falls due at the very end of the horizon needs its part, whatever the rounding.
_MOMENT_H = 1e-5
# Runs solved together: few enough that their nodes take some megabytes.
_BLOCK = 2048


@dataclass(frozen=True)
class Duty:
    """What takes a spare from the store, with a value for each component.

    shape, scale_h   its Weibull law; NaN if its failures take none
    age_h            its age now; NaN for unknown, which gives the long-run state

    Each kind of job has an interval and the hours until its first turn, both inf for never:

    overhaul   makes the part as good as new without a spare; counts from the last spare
    renewal    puts in a spare; counts from the last spare, so a failure puts it off
    fixed      puts in a spare at its own times, whatever has failed
    assembly   renews the part along with its assembly, without a spare
    supplied   those of the last that put in a new assembly, and so spare a fixed job its part
    """

    shape: Floats
    scale_h: Floats
    age_h: Floats
    overhaul_h: Floats
    first_overhaul_h: Floats
    renewal_h: Floats
    first_renewal_h: Floats
    fixed_h: Floats
    first_fixed_h: Floats
    assembly_h: Floats
    first_assembly_h: Floats
    supplied_h: Floats
    first_supplied_h: Floats

    def take(self, rows: Ints) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})


@dataclass(frozen=True)
class Use:
    """`chances[k]` is the chance that `least + k` spares are used."""

    least: int
    chances: Floats

    @classmethod
    def poisson(cls, mean: float) -> "Use":
        reach = 8 * np.sqrt(mean) + 12
        counts = np.arange(max(int(mean - reach), 0), int(mean + reach))
        return cls(int(counts[0]), np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1)))

    def plus(self, other: "Use", times: int = 1) -> "Use":
        """The sum with so many independent copies of the other."""
        total = self
        while times:
            times, odd = divmod(times, 2)
            total = total._added(other) if odd else total
            other = other._added(other) if times else other
        return total

    def mean(self) -> float:
        return self.least + float(self.chances @ np.arange(len(self.chances)))

    def quantile(self, confidence: float) -> int:
        """The smallest stock that lasts with at least this chance."""
        return self.least + int(np.searchsorted(np.cumsum(self.chances), confidence - 1e-12))

    def lasts(self, stock: int) -> float:
        """P(use <= stock)."""
        return min(float(self.chances[: max(stock - self.least + 1, 0)].sum()), 1.0)

    def _added(self, other: "Use") -> "Use":
        chances, least = np.convolve(self.chances, other.chances), self.least + other.least
        if len(chances) < 100:
            return Use(least, chances)
        held = np.flatnonzero(chances > NEGLIGIBLE**2)
        return Use(least + int(held[0]), chances[held[0] : held[-1] + 1])


@np.errstate(all="ignore")
def pooled_use(duty: Duty, horizon_h: Floats, pool: Ints, pools: int) -> tuple[list[Use], Floats]:
    """For each of the pools, numbered from 0, its use and the mean of the planned part of it.

    Components are independent. The horizons are finite, and may be 0.
    """
    runs, run_h, owner, times = _runs(duty, horizon_h + _MOMENT_H)
    run_pool = pool[owner]
    planned = np.bincount(pool, _fixed_turns(duty, horizon_h + _MOMENT_H), pools).astype(float)
    uses = [Use(int(count), np.ones(1)) for count in planned]

    never_renewed = np.isinf(runs.renewal_h) & np.isinf(runs.first_renewal_h)
    random = (runs.shape == 1) & never_renewed
    means = np.bincount(run_pool[random], (times * run_h / runs.scale_h)[random], pools)
    for number in np.flatnonzero(means):
        uses[number] = uses[number].plus(Use.poisson(means[number]))

    sound = np.isnan(runs.shape)
    counted = np.flatnonzero(sound & ~never_renewed)
    failing = np.flatnonzero(~sound & ~random)
    for row, use, mean in (*_counted(runs, run_h, counted), *_solved(runs, run_h, failing)):
        number = run_pool[row]
        uses[number] = uses[number].plus(use, int(times[row]))
        planned[number] += mean * times[row]
    return uses, planned


def _turns(first_h: Floats, interval_h: Floats, horizon_h: Floats) -> Floats:
    return np.where(first_h <= horizon_h, 1 + np.floor((horizon_h - first_h) / interval_h), 0.0)


def _fixed_turns(duty: Duty, horizon_h: Floats) -> Floats:
    """Less those that fall together with a new assembly, which brings the part with it."""
    turns = _turns(duty.first_fixed_h, duty.fixed_h, horizon_h)
    supplies = np.where(turns > 0, _turns(duty.first_supplied_h, duty.supplied_h, horizon_h), 0)
    for turn in range(int(supplies.max(initial=0))):
        rows = np.flatnonzero(supplies > turn)
        at_h = duty.first_supplied_h[rows] + (turn * duty.supplied_h[rows] if turn else 0)
        fixed = duty.first_fixed_h[rows], duty.fixed_h[rows]
        turns[rows] -= _turns(*fixed, at_h + _MOMENT_H) - _turns(*fixed, at_h - _MOMENT_H)
    return turns


def _runs(duty: Duty, horizon_h: Floats) -> tuple[Duty, Floats, Ints, Floats]:
    """The horizon cut where a fixed job or the assembly's starts the part anew.

    Gives the runs, their hours, the component of each, and how many such runs it has.
    """
    by_fixed = (duty.fixed_h <= duty.assembly_h) & np.isfinite(duty.first_fixed_h)
    every_h = np.where(by_fixed, duty.fixed_h, duty.assembly_h)
    first_h = np.minimum(duty.first_fixed_h, duty.first_assembly_h)
    cuts = _turns(first_h, every_h, horizon_h)
    rest_h = (horizon_h - first_h) % every_h
    # The part's own job, if due at the cut, is the same exchange.
    run_h = np.concatenate(
        [np.where(cuts > 0, first_h - _MOMENT_H, horizon_h), every_h - _MOMENT_H, rest_h]
    )
    times = np.concatenate([np.ones(len(cuts)), cuts - 1, np.minimum(cuts, 1)])
    kept = np.flatnonzero((times > 0) & (run_h > 0))
    owner, new = kept % max(len(cuts), 1), kept >= len(cuts)
    runs = duty.take(owner)
    runs = replace(
        runs,
        age_h=np.where(new, 0.0, runs.age_h),
        first_overhaul_h=np.where(new, runs.overhaul_h, runs.first_overhaul_h),
        first_renewal_h=np.where(new, runs.renewal_h, runs.first_renewal_h),
    )
    return runs, run_h[kept], owner, times[kept]


def _counted(runs: Duty, run_h: Floats, rows: Ints) -> Iterator[tuple[int, Use, float]]:
    """Planned use alone. At an unknown age the first turn is anywhere in the interval."""
    turns = _turns(runs.first_renewal_h, runs.renewal_h, run_h)
    means = np.where(np.isnan(runs.age_h), run_h / runs.renewal_h, turns)
    for row in rows:
        whole, part = divmod(means[row], 1)
        yield row, Use(int(whole), np.array([1 - part, part])), means[row]


def _solved(runs: Duty, run_h: Floats, rows: Ints) -> Iterator[tuple[int, Use, float]]:
    unknown = np.isnan(runs.age_h)
    # An interval that outlasts the run is as good as none, which lets more runs share a grid.
    overhaul_h, renewal_h = (
        np.where(unknown | (interval_h <= run_h), interval_h, np.inf)
        for interval_h in (runs.overhaul_h, runs.renewal_h)
    )
    size = np.ceil(np.log2(np.maximum(run_h / np.fmin(runs.scale_h, renewal_h), 1 / 16)) / 2)
    keys = np.stack([runs.shape, runs.scale_h, overhaul_h, renewal_h, unknown, size])
    rows = rows[np.lexsort(keys[:, rows])]
    changes = np.flatnonzero((keys[:, rows[1:]] != keys[:, rows[:-1]]).any(axis=0)) + 1
    for alike in np.split(rows, changes):
        for start in range(0, len(alike), _BLOCK):
            block = alike[start : start + _BLOCK]
            cycle = Cycle(*keys[:4, block[0]])
            state = runs.age_h, runs.first_overhaul_h, runs.first_renewal_h
            first = (
                Settled(cycle, run_h[block].max())
                if unknown[block[0]]
                else Running(cycle, *(column[block, None] for column in state))
            )
            reached, planned = use_in(first, run_h[block, None])
            chances = -np.diff(reached, prepend=1.0, append=0.0, axis=1)
            least = (reached >= 1).sum(axis=1)
            most = (reached > 0).sum(axis=1)
            for row, line, low, high, mean in zip(
                block, chances, least, most, planned, strict=True
            ):
                yield row, Use(int(low), line[low : high + 1].copy()), mean
