"""Simulated part types with known distributions, their logs, and what an interval truly costs.

Nothing here comes from the product, so that it can judge the product's advice.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid
from scipy.special import gamma, ndtr

from pmsapp.reliability.arrays import Floats, Ints

KINDS = ("Weibull", "lognormal", "mixture")
MOST_FAILURES = 31
_AGES = np.r_[0, np.geomspace(1e-4, 30, 2000)]
"""In units of the scale."""
_WEAK_SHARE, _WEAK_LIFE = 0.1, 0.2


@dataclass(frozen=True)
class Parts:
    """A planned job costs 1. A lognormal part has the mean and spread of its Weibull.

    In a mixture one part in ten is weak, and fails at random with a fifth of the scale as its mean.
    """

    shape: Floats
    scale_h: Floats
    failure_cost: Floats
    maker_h: Floats
    kind: str = "Weibull"

    @classmethod
    def drawn(
        cls, random: np.random.Generator, count: int, shapes: tuple[float, float] = (1.2, 3.5)
    ) -> Self:
        maker_h = random.choice([3000.0, 6000.0, 12000.0], count)
        return cls(
            shape=random.uniform(*shapes, count),
            scale_h=maker_h / random.uniform(0.3, 1.2, count),
            failure_cost=np.exp(random.uniform(np.log(2), np.log(30), count)).round(2),
            maker_h=maker_h,
        )

    @cached_property
    @np.errstate(divide="ignore")
    def _survival(self) -> Floats:
        shape = self.shape[:, None]
        weibull = np.exp(-(_AGES**shape))
        if self.kind == "lognormal":
            mean = gamma(1 + 1 / shape)
            variance = np.log(gamma(1 + 2 / shape) / mean**2)
            return np.asarray(ndtr((np.log(mean / _AGES) - variance / 2) / np.sqrt(variance)))
        weak = _WEAK_SHARE * (self.kind == "mixture")
        return np.asarray((1 - weak) * weibull + weak * np.exp(-_AGES / _WEAK_LIFE))

    @cached_property
    def _cost(self) -> Floats:
        sound = self._survival[:, 1:]
        run_h = cumulative_trapezoid(self._survival, _AGES) * self.scale_h[:, None]
        return np.asarray(1000 * (sound + self.failure_cost[:, None] * (1 - sound)) / run_h)

    def survival(self, age_h: Floats) -> Floats:
        return self._at(self._survival[:, 1:], age_h)

    def cost(self, interval_h: Floats) -> Floats:
        """In the long run, per 1,000 h. The last axis goes with the parts."""
        return self._at(self._cost, interval_h)

    @property
    def least_cost(self) -> Floats:
        """At any interval, or none."""
        return np.asarray(self._cost.min(axis=1))

    def _at(self, table: Floats, age_h: Floats) -> Floats:
        place = np.interp(age_h / self.scale_h, _AGES[1:], np.arange(table.shape[1]))
        left, part = np.minimum(place.astype(int), table.shape[1] - 2), np.arange(len(table))
        below, above = table[part, left], table[part, left + 1]
        return np.asarray(below + (place - left) * (above - below))

    def log(self, random: np.random.Generator) -> pd.DataFrame:
        """Lives under the maker's interval. Each has the `turn` of the failure that it leads to."""
        failing = 1 - self.survival(self.maker_h)[:, None]
        shares = failing * random.random((len(failing), MOST_FAILURES))
        ages = [
            np.interp(own, 1 - sound, _AGES)
            for own, sound in zip(shares, self._survival, strict=True)
        ]
        # A part type that hardly ever fails would need a log longer than any fleet has.
        tries = random.geometric(np.maximum(failing, 1e-3), shares.shape).ravel()
        part, turn = (np.repeat(each.ravel(), tries) for each in np.indices(shares.shape))
        failed = np.zeros(len(part), dtype=bool)
        failed[tries.cumsum() - 1] = True
        exit_h = self.maker_h[part]
        exit_h[failed] = (ages * self.scale_h[:, None]).ravel()
        return pd.DataFrame({"part": part, "turn": turn, "exit_h": exit_h, "failed": failed})


def up_to(log: pd.DataFrame, failures: int | Ints) -> pd.DataFrame:
    """As it stood at each part type's so-manieth failure."""
    return log[
        log["turn"] < (failures if np.isscalar(failures) else np.take(failures, log["part"]))
    ]
