"""The wear law of a part type, and from it the age at which one part will reach its limit.

    ln wear = log_rate + b + exponent ln age + e

b is drawn once for each life of a part, with the deviation `rate_sd`, and e for each measurement,
with `noise_sd`. Both are normal, so the rate V = exp(log_rate + b) is lognormal.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from pmsapp.reliability.arrays import Floats, Ints

FEWEST_LIVES = 3
FEWEST_MEASUREMENTS = 5
# With one repeat the slope passes through it, and the likelihood has no maximum.
_FEWEST_REPEATS = 2
_LOG_RATIOS = np.linspace(-14, 26, 41)
_LEAST_NOISE = 1e-5
_UPPER = 0.975


@dataclass(frozen=True)
class WearLaw:
    exponent: float
    log_rate: float
    rate_sd: float
    noise_sd: float
    noise_known: bool
    """If not, too few parts were measured twice: all scatter is put down to the rate, and the
    noise is taken as half of it."""
    lives: int
    centre: float
    """The log age at which the errors of the line's level and of its slope are independent."""
    level_se: float
    exponent_se: float

    @property
    def rate_cv(self) -> float:
        """The rate's deviation over its mean: sqrt(exp(rate_sd^2) - 1)."""
        return float(np.sqrt(np.expm1(self.rate_sd**2)))

    @property
    def median_rate(self) -> float:
        return float(_exp(self.log_rate))

    @property
    def reach(self) -> float:
        """How many deviations 95% bounds span on either side: Student's, for so many lives."""
        return float(special.stdtrit(self.lives - 1, _UPPER))

    @property
    def exponent_bounds(self) -> tuple[float, float]:
        half = self.reach * self.exponent_se
        return self.exponent - half, self.exponent + half

    def median_life_h(self, limit: float) -> float:
        return float(_exp((np.log(limit) - self.log_rate) / self.exponent))

    def mean_life_h(self, limit: float) -> float:
        return self.median_life_h(limit) * float(_exp((self.rate_sd / self.exponent) ** 2 / 2))


class Lives(NamedTuple):
    """For each life, how often it was measured, and its mean logs (0 if never)."""

    measured: Floats
    log_age: Floats
    log_wear: Floats


class LogNormal(NamedTuple):
    """An uncertain positive figure. With few lives behind it, its log follows Student's law."""

    log_median: Floats
    log_sd: Floats
    lives: int

    def quantile(self, share: float) -> Floats:
        return _exp(self.log_median + special.stdtrit(self.lives - 1, share) * self.log_sd)

    def chance_below(self, value: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            distance = np.log(np.maximum(value, 0)) - self.log_median
        score = distance / self.log_sd
        return np.asarray(special.stdtr(self.lives - 1, score))


def lives_of(life: Ints, age_h: Floats, wear: Floats, count: int) -> Lives:
    """`life` numbers them from 0 to count - 1. Ages and wear are above 0."""
    measured = np.bincount(life, minlength=count).astype(np.float64)
    log_age, log_wear = (
        np.bincount(life, np.log(values), count) / np.maximum(measured, 1)
        for values in (age_h, wear)
    )
    return Lives(measured, log_age, log_wear)


def fit_wear(life: Ints, age_h: Floats, wear: Floats) -> WearLaw | None:
    """By maximum likelihood. None with too few lives or measurements, or all at one age.

    For a given ratio r = rate_sd^2 / noise_sd^2 the line is weighted least squares, where a life's
    mean counts n / (1 + n r). That leaves N ln(sum of squares) + sum ln(1 + n r) to minimise.
    """
    names, life = np.unique(life, return_inverse=True)
    count = len(wear)
    if len(names) < FEWEST_LIVES or count < FEWEST_MEASUREMENTS or np.ptp(np.log(age_h)) < 1e-6:
        return None
    lives = lives_of(life, age_h, wear, len(names))
    within = np.log(age_h) - lives.log_age[life], np.log(wear) - lives.log_wear[life]

    def deviance(log_ratio: float) -> float:
        ratio = np.exp(log_ratio)
        squares = _line(lives, *within, ratio).squares
        return float(count * np.log(squares) + np.log1p(lives.measured * ratio).sum())

    noise_known, ratio = count - len(names) >= _FEWEST_REPEATS, 0.0
    if noise_known:
        # The profile can have two dips, so a grid finds the deeper one first.
        near = min(_LOG_RATIOS, key=deviance)
        best = optimize.minimize_scalar(deviance, bounds=(near - 1, near + 1), method="bounded")
        ratio = float(np.exp(best.x))
    line = _line(lives, *within, ratio)
    scatter = float(np.sqrt(line.squares / count))
    return WearLaw(
        exponent=line.slope,
        log_rate=line.level - line.slope * line.centre,
        rate_sd=scatter * ratio**0.5 if noise_known else scatter,
        noise_sd=scatter if noise_known else scatter / 2,
        noise_known=noise_known,
        lives=len(names),
        centre=line.centre,
        level_se=scatter / line.weight**0.5,
        exponent_se=scatter / line.leverage**0.5,
    )


class _Line(NamedTuple):
    centre: float
    level: float
    slope: float
    weight: float
    leverage: float
    squares: float


def _line(lives: Lives, age_within: Floats, wear_within: Floats, ratio: float) -> _Line:
    weights = lives.measured / (1 + lives.measured * ratio)
    weight = weights.sum()
    centre, level = weights @ lives.log_age / weight, weights @ lives.log_wear / weight
    age, wear = lives.log_age - centre, lives.log_wear - level
    leverage = np.sum(age_within**2) + weights @ age**2
    slope = (np.sum(age_within * wear_within) + weights @ (age * wear)) / leverage
    squares = np.sum((wear_within - slope * age_within) ** 2) + weights @ (wear - slope * age) ** 2
    # Measurements exactly on their curves would leave the likelihood without a maximum.
    squares += len(age_within) * _LEAST_NOISE**2
    return _Line(*map(float, (centre, level, slope, weight, leverage, squares)))


def wear_at(law: WearLaw, lives: Lives, age_h: Floats) -> LogNormal:
    """The true wear of each part at this age, from its own measurements shrunk to the fleet's.

    A part measured n times keeps the share w = n rate_sd^2 / (n rate_sd^2 + noise_sd^2) of its
    distance from the fleet's line. Its variance is (1 - w) rate_sd^2, plus that of the line.
    """
    kept, own_rate = _own_rates(law, lives)
    log_age = np.log(np.maximum(age_h, 1e-9))
    lever = log_age - law.centre - kept * (lives.log_age - law.centre)
    line = ((1 - kept) * law.level_se) ** 2 + (lever * law.exponent_se) ** 2
    deviation = np.sqrt((1 - kept) * law.rate_sd**2 + line)
    return LogNormal(own_rate + law.exponent * log_age, deviation, law.lives)


def age_at_limit(law: WearLaw, lives: Lives, limit: float) -> LogNormal:
    """(limit / V)^(1 / exponent), for each part's own rate V."""
    log_age = (np.log(limit) - _own_rates(law, lives)[1]) / law.exponent
    return LogNormal(log_age, wear_at(law, lives, _exp(log_age)).log_sd / law.exponent, law.lives)


def hours_from_wear(law: WearLaw, wear: Floats, limit: float) -> LogNormal:
    """For a part of unknown age: the hours from one measurement, below the limit, to the limit.

    Its rate can only be the fleet's, so this is the fleet's life times the share of it that is
    left, 1 - (wear / limit)^(1 / exponent).
    """
    life = age_at_limit(law, Lives(*np.zeros((3, len(wear)))), limit)
    left = np.maximum(1 - np.minimum(wear / limit, 1) ** (1 / law.exponent), 1e-9)
    # Near the limit the noise exceeds what is left, and its first-order effect would run away.
    noise = np.minimum(law.noise_sd / law.exponent * (1 - left) / left, 1)
    return LogNormal(life.log_median + np.log(left), np.hypot(life.log_sd, noise), law.lives)


def _own_rates(law: WearLaw, lives: Lives) -> tuple[Floats, Floats]:
    signal = lives.measured * law.rate_sd**2
    kept = signal / (signal + law.noise_sd**2)
    distance = lives.log_wear - law.exponent * lives.log_age - law.log_rate
    return kept, law.log_rate + kept * distance


def _exp(power: Floats | float) -> Floats:
    """Without overflow: a part that hardly wears has a very long life, and no more is said."""
    return np.asarray(np.exp(np.clip(power, -200, 200)))
