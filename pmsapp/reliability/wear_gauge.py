"""The gauge's error, which is an amount and not a share: it swamps the wear of a nearly new part.

The law is fitted to logs, where such readings would flatten it. They are left out by their age,
since leaving out the low values would keep just those that the gauge read too high.
"""

from typing import NamedTuple

import numpy as np

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.wear_fit import Lives, WearLaw, fit_wear, lives_of, wear_at

CLEAR = 5
"""The gauge errors of wear from which a reading is fitted. Its log is then biased by about 2%."""
# The first law comes from the readings beyond this share of the oldest age.
_FIRST_SHARE = 1 / 8
# The errors tried, as shares of the usual wear at the oldest age. A worse gauge is of no use.
_ERRORS = np.append(0, np.geomspace(1e-4, 0.06, 40))
# Of the deviance: chance alone gives this much once in 1,000.
_EVIDENCE = 9.5
# Student's tails, so that one mistyped reading is not taken for a bad gauge.
_TAILS = 6


class Floor(NamedTuple):
    """The wear that is clear of the gauge's error, and the age at which the usual part has it."""

    wear: float = 0.0
    age_h: float = 0.0


NO_FLOOR = Floor()


def gauge_floor(life: Ints, age_h: Floats, wear: Floats) -> Floor:
    """Ages are above 0, and wear may be 0. All zero unless the readings show such an error."""
    floor, youngest_h = NO_FLOOR, _FIRST_SHARE * age_h.max(initial=0)
    life = np.unique(life, return_inverse=True)[1]
    # The second turn has a law that is free of what the first left out.
    for _ in range(2):
        used = (age_h >= youngest_h) & (wear > 0)
        law = fit_wear(life[used], age_h[used], wear[used])
        if law is None or law.exponent_bounds[0] <= 0:
            break
        lives = lives_of(life[used], age_h[used], wear[used], life.max() + 1)
        clear = CLEAR * _gauge_error(law, Lives(*(each[life] for each in lives)), age_h, wear)
        if not clear:
            break
        youngest_h = law.median_life_h(clear)
        floor = Floor(clear, youngest_h)
    return floor


def _gauge_error(law: WearLaw, lives: Lives, age_h: Floats, wear: Floats) -> float:
    """The likeliest g, if a reading of a part expected at m has the variance g^2 + (m s)^2.

    s is the law's own scatter, as a share. `lives` has a row for each reading.
    """
    expected = wear_at(law, lives, age_h)
    median = expected.quantile(0.5)
    known = median**2 * (expected.log_sd**2 + law.noise_sd**2)
    squares = (wear - median) ** 2
    errors = _ERRORS * np.exp(law.log_rate + law.exponent * np.log(age_h.max()))
    deviances = [
        np.sum(np.log(variance) + (_TAILS + 1) * np.log1p(squares / variance / _TAILS))
        for variance in (known + error**2 for error in errors)
    ]
    best = int(np.argmin(deviances))
    return float(errors[best]) if deviances[0] - deviances[best] > _EVIDENCE else 0.0
