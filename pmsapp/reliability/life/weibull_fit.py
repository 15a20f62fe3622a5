"""Maximum-likelihood fit of the Weibull law P(t) = exp(-(t / scale)^shape) to many groups."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.special import erfc

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.life.likelihood import MAX_LOG_SHAPE, MIN_LOG_SHAPE, Likelihood
from pmsapp.reliability.life.spells import Spells
from pmsapp.reliability.life.weibull_bounds import profile_bounds
from pmsapp.reliability.roots import Equation, find_root, highest_peak

# Close steps over the shapes that parts have, wide ones out to the limits.
_LOG_SHAPE_GRID = np.concatenate(
    [
        [MIN_LOG_SHAPE],
        np.log([1e-3, 0.01, 0.04]),
        np.linspace(np.log(0.1), np.log(40), 15),
        np.log([80, 200, 1e3, 1e4]),
        [MAX_LOG_SHAPE],
    ]
)
# Log-likelihoods closer than this, per failure, are equal but for rounding.
_LOGLIK_NOISE = 1e-8
# A scale over 1e200 times above or below the ages seen comes only with a shape next to 0.
_MAX_LOG_SCALE = 460.0


class Outcome(IntEnum):
    """Whether the likelihood has a maximum, and if not, why."""

    FITTED = 0
    NO_FAILURES = 1
    SHAPE_UNBOUNDED = 2  # the steeper the better: no part is known to have outlived a failure
    SHAPE_VANISHES = 3  # the likelihood rises as the shape runs to 0
    UNDETERMINED = 4  # no hours seen working, or many laws fit equally well


@dataclass(frozen=True)
class WeibullFits:
    """One value per group. All after `failures` are NaN unless the outcome is FITTED.

    outcome          values of `Outcome`
    failures         exact and interval-censored together
    shape            above 1 the part wears out; below 1 it fails early
    scale_h          the age by which 63% have failed
    loglik           the log-likelihood at the fit, with densities per hour
    shape_low ...    95% profile-likelihood bounds; 0 or inf where the data set none
    p_exponential    p-value of the likelihood-ratio test of shape = 1
    """

    outcome: Ints
    failures: Ints
    shape: Floats
    scale_h: Floats
    loglik: Floats
    shape_low: Floats
    shape_high: Floats
    scale_low_h: Floats
    scale_high_h: Floats
    p_exponential: Floats


def fit_weibull(spells: Spells, *, bounds: bool = True) -> WeibullFits:
    """Fit every group at once. With bounds=False the four bounds are left NaN, to save time."""
    likelihood = Likelihood.of(spells)
    verdict, log_shape = _best_shape(likelihood)
    section = likelihood.at(log_shape)
    level = section.best_level()
    log_scale, loglik = section.log_scale(level), section.loglik(level)
    verdict[(verdict == Outcome.FITTED) & (np.abs(log_scale) > _MAX_LOG_SCALE)] = (
        Outcome.SHAPE_VANISHES
    )
    # The density at age 0 is infinite for every shape below 1.
    failed_new = spells.group[spells.failed & (spells.exit_h == 0)]
    verdict[np.isin(likelihood.group, failed_new)] = Outcome.UNDETERMINED

    failures = spells.failure_counts()
    outcome = np.where(failures == 0, Outcome.NO_FAILURES, Outcome.UNDETERMINED)
    outcome[likelihood.group] = verdict

    rows = np.flatnonzero(verdict == Outcome.FITTED)
    fitted = likelihood.take(rows)
    log_shape, log_scale, loglik = log_shape[rows], log_scale[rows], loglik[rows]
    gain = np.maximum(loglik - fitted.profile(np.zeros(len(rows)))[0], 0)
    columns = (
        np.exp(log_shape),
        fitted.oldest_h * np.exp(log_scale),
        loglik,
        *(profile_bounds(fitted, log_shape, loglik) if bounds else np.full((4, len(rows)), np.nan)),
        erfc(np.sqrt(gain)),  # the upper tail of chi-squared(1) at twice the gain
    )
    return WeibullFits(
        outcome, failures, *(fitted.per_group(column, spells.group_count) for column in columns)
    )


def _best_shape(likelihood: Likelihood) -> tuple[Ints, Floats]:
    """Each row's outcome and ln shape; the latter is 0 where there is no fit."""
    verdict = np.zeros(len(likelihood), dtype=np.int64)
    log_shape = np.zeros(len(likelihood))
    all_exact = likelihood.found.runs.counts == 0
    for mask, search in ((all_exact, _solve_exact), (~all_exact, _scan_interval_censored)):
        rows = np.flatnonzero(mask)
        if len(rows):
            verdict[rows], log_shape[rows] = search(likelihood.take(rows))
    return verdict, np.where(verdict == Outcome.FITTED, log_shape, 0.0)


def _solve_exact(likelihood: Likelihood) -> tuple[Ints, Floats]:
    """Without interval censoring the profile likelihood is concave in the shape.

    Its maximum is where the failures' mean log age equals the mean log age of the hours worked,
    weighted by the hazard. The latter rises with the shape, from its plain mean over log age up
    to the log of the oldest age; a maximum exists just if the failures' mean is between the two.
    """
    failure_mean = likelihood.exact_log_age / likelihood.exact_count
    spans = likelihood.worked
    middle = spans.log_end - spans.width / 2
    plain_mean = spans.runs.total(spans.width * middle) / spans.runs.total(spans.width)
    log_shape = np.where(failure_mean >= 0, MAX_LOG_SHAPE, MIN_LOG_SHAPE)
    solvable = np.flatnonzero((plain_mean < failure_mean) & (failure_mean < 0))
    # The root if every part ran from new to the oldest age.
    guess = -np.log(-failure_mean[solvable])

    def equation_for(rows: Ints) -> Equation:
        part = likelihood.take(solvable[rows])

        def equation(x: Floats) -> tuple[Floats, None]:
            # The log of the ratio of the two means is nearly straight in ln shape.
            exposure_slope = part.log_exposure(np.exp(x))[1]
            return np.log(np.maximum(1 - exposure_slope, 1e-300)) - x + guess[rows], None

        return equation

    low, high = np.full_like(guess, MIN_LOG_SHAPE), np.full_like(guess, MAX_LOG_SHAPE)
    log_shape[solvable] = find_root(equation_for, low, high, guess)
    verdict = np.select(
        [log_shape > MAX_LOG_SHAPE - 1e-3, log_shape < MIN_LOG_SHAPE + 1e-3],
        [Outcome.SHAPE_UNBOUNDED, Outcome.SHAPE_VANISHES],
        Outcome.FITTED,
    )
    return verdict, log_shape


def _scan_interval_censored(likelihood: Likelihood) -> tuple[Ints, Floats]:
    """With interval censoring the profile can be flat, or with late entry have several peaks.

    So scan it. A maximum exists if the highest peak stands above both ends of the range.
    """
    grid = np.repeat(_LOG_SHAPE_GRID[:, None], len(likelihood), axis=1)
    peaks = highest_peak(lambda rows: likelihood.take(rows).profile, grid)
    noise = _LOGLIK_NOISE * (likelihood.exact_count + likelihood.found.runs.counts)
    verdict = np.select(
        [
            peaks.height > np.maximum(peaks.first_height, peaks.last_height) + noise,
            peaks.last_height > peaks.first_height + noise,
            peaks.first_height > peaks.last_height + noise,
        ],
        [Outcome.FITTED, Outcome.SHAPE_UNBOUNDED, Outcome.SHAPE_VANISHES],
        Outcome.UNDETERMINED,
    )
    return verdict, peaks.x
