"""Maximum-likelihood fit of a constant failure rate: P(t) = exp(-t / mean)."""

from dataclasses import dataclass

import numpy as np

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.life.likelihood import LOGLIK_DROP_95, Likelihood
from pmsapp.reliability.life.spells import Spells


@dataclass(frozen=True)
class ExponentialFits:
    """One value per group.

    failures       exact and interval-censored together
    exposure_h     the sum of exit - entry
    mean_h         mean life; NaN without a failure, or if no part was ever seen working
    mean_low_h,    95% likelihood-ratio bounds. Without a failure they are the one-sided bound
    mean_high_h    exposure / -ln 0.05 (NaN without exposure) and inf; else NaN where mean_h is
    loglik         the log-likelihood at mean_h, NaN where that is
    """

    failures: Ints
    exposure_h: Floats
    mean_h: Floats
    mean_low_h: Floats
    mean_high_h: Floats
    loglik: Floats


def fit_exponential(spells: Spells) -> ExponentialFits:
    """Fit every group at once. With exact failures only, mean life = exposure / failures.

    A part found failed adds ln(1 - exp(-w / mean)) to the log-likelihood, w being the hours
    since it was last seen working; the maximum is then found by Newton's method.
    """
    failures = spells.failure_counts()
    exposure_h = spells.totals(spells.exit_h - spells.entry_h)
    likelihood = Likelihood.of(spells)
    section = likelihood.at(np.zeros(len(likelihood)))

    def mean_at(level: Floats) -> Floats:
        mean_h = likelihood.oldest_h * np.exp(section.log_scale(level))
        return likelihood.per_group(mean_h, spells.group_count)

    level = section.best_level()
    loglik = section.loglik(level)
    low_h = mean_at(section.level_bound(loglik - LOGLIK_DROP_95, +1))
    high_h = mean_at(section.level_bound(loglik - LOGLIK_DROP_95, -1))
    return ExponentialFits(
        failures,
        exposure_h,
        mean_at(level),
        np.where((failures == 0) & (exposure_h > 0), exposure_h / -np.log(0.05), low_h),
        np.where(failures == 0, np.inf, high_h),
        likelihood.per_group(loglik, spells.group_count),
    )
