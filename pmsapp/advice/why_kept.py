"""The reasons for keeping an interval, and the test for those that come before any search."""

from enum import StrEnum, auto

import numpy as np
import pandas as pd

from pmsapp.core.frames import text
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fleet.distributions import Law
from pmsapp.reliability.intervals import Criterion


class WhyKept(StrEnum):
    # The job cannot be optimised: see `why_not_optimised`.
    RENEWS_NOTHING = auto()
    CALENDAR_ONLY = auto()
    NOT_THE_SHORTEST = auto()
    TOO_FEW_FAILURES = auto()
    NO_FIT = auto()
    ONE_EARLY_FAILURE = auto()
    NO_WEAR_OUT = auto()
    COSTS_MISSING = auto()
    FAILURE_IS_CHEAP = auto()
    LIMIT_BELOW_STEP = auto()
    FAILS_WITHIN_A_STEP = auto()

    # It was optimised, but the case for a change is too weak: see `keep_rule`.
    BEST_ALREADY = auto()
    GROUP_SAVES_TOO_LITTLE = auto()
    OTHER_COSTS_MORE = auto()
    OTHER_COSTS_THE_SAME = auto()
    SAVING_UNSURE = auto()


def why_not_optimised(jobs: pd.DataFrame, criterion: Criterion) -> "pd.Series[str]":
    """Return the first reason that applies to each job. It is missing if the job can be optimised.

    `jobs` is the plan with each job's life estimate, costs and limit.
    """
    says_nothing_of_age = jobs["law"].isin([Law.NONE, Law.EXPONENTIAL])
    failures = jobs["weibull_failures"]
    only_one_failure = (jobs["law"] == POSTERIOR) & (failures == 1) & (jobs["stated_trust"] == 0)
    return first_that_applies(
        {
            WhyKept.RENEWS_NOTHING: ~jobs["renews"],
            WhyKept.CALENDAR_ONLY: jobs["maker_h"].isna(),
            WhyKept.NOT_THE_SHORTEST: jobs["job"] != jobs["shortest_job"],
            WhyKept.TOO_FEW_FAILURES: says_nothing_of_age & (failures < jobs["failures_needed"]),
            WhyKept.NO_FIT: says_nothing_of_age,
            # It may have been one faulty part.
            WhyKept.ONE_EARLY_FAILURE: only_one_failure & (jobs["trusted_h"] < jobs["current_h"]),
            # This criterion would find an optimum even without wear-out.
            WhyKept.NO_WEAR_OUT: ~jobs["wears_out"] & (criterion is Criterion.FAILURE_FREE),
            WhyKept.COSTS_MISSING: jobs["missing"].astype(bool),
            WhyKept.FAILURE_IS_CHEAP: jobs["failure_cost"] <= jobs["planned_cost"],
            WhyKept.LIMIT_BELOW_STEP: jobs["limit_h"] < jobs["step_h"],
            WhyKept.FAILS_WITHIN_A_STEP: ~np.isfinite(jobs["step_cost"]),
        },
        jobs.index,
    )


def first_that_applies(
    reasons: "dict[WhyKept, pd.Series[bool] | np.ndarray]", index: "pd.Index[int]"
) -> "pd.Series[str]":
    applies = [np.asarray(mask, dtype=bool) for mask in reasons.values()]
    first = np.select(applies, range(len(reasons)), -1)
    return text(np.array([*(why.value for why in reasons), None])[first], index)
