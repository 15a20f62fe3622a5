"""Builders of spells, and a plainly written likelihood to hold the fits against."""

import numpy as np

from pmsapp.reliability.life.spells import Spells


def spells_of(failed=(), running=(), found=(), entry_h=0.0):
    """One group. `found` holds (last_ok_h, exit_h); entry ages follow the order of arguments."""
    exit_h = np.array([*failed, *running, *(end for _, end in found)], dtype=float)
    plain = len(failed) + len(running)
    return Spells(
        group=np.zeros(len(exit_h), dtype=np.int64),
        entry_h=np.zeros(len(exit_h)) + entry_h,
        exit_h=exit_h,
        failed=np.array([True] * len(failed) + [False] * len(running) + [True] * len(found), bool),
        last_ok_h=np.array([np.nan] * plain + [start for start, _ in found], dtype=float),
        group_count=1,
    )


def batch_of(groups, seed=0):
    """Single groups numbered in order and shuffled together."""
    group = np.concatenate([np.full(len(one.group), n) for n, one in enumerate(groups)])
    order = np.random.default_rng(seed).permutation(len(group))
    columns = (
        np.concatenate([getattr(one, name) for one in groups])[order]
        for name in ("entry_h", "exit_h", "failed", "last_ok_h")
    )
    return Spells(group[order], *columns, len(groups))


def random_group(rng, count, late_share=0.4, found_share=0.3):
    """Lives from a random Weibull law, some entering late, censored or found failed."""
    shape, scale_h = rng.uniform(0.6, 4), 10 ** rng.uniform(2, 5)
    entry_h = np.where(rng.random(count) < late_share, rng.uniform(0, scale_h, count), 0.0)
    life_h = scale_h * ((entry_h / scale_h) ** shape + rng.exponential(size=count)) ** (1 / shape)
    end_h = entry_h + rng.uniform(0.1, 2, count) * scale_h
    failed = life_h < end_h
    found = failed & (rng.random(count) < found_share)
    last_ok_h = entry_h + (life_h - entry_h) * np.maximum(rng.uniform(-0.5, 1, count), 0)
    return Spells(
        np.zeros(count, dtype=np.int64),
        entry_h,
        np.where(failed & ~found, life_h, end_h),
        failed,
        np.where(found, last_ok_h, np.nan),
        1,
    )


def plain_loglik(spells, shape, scale_h):
    """The textbook form: density, survival or their difference, over survival to entry."""

    def hazard(age_h):
        return (age_h / scale_h) ** shape

    found = ~np.isnan(spells.last_ok_h)
    exact_h = spells.exit_h[spells.failed & ~found]
    last_ok, end = hazard(spells.last_ok_h[found]), hazard(spells.exit_h[found])
    return (
        np.sum(np.log(shape / scale_h) + (shape - 1) * np.log(exact_h / scale_h) - hazard(exact_h))
        - np.sum(hazard(spells.exit_h[~spells.failed]))
        + np.sum(np.log(-np.expm1(last_ok - end)) - last_ok)
        + np.sum(hazard(spells.entry_h))
    )
