"""An analysis and its review in memory, and costs by plain integration."""

import math

import numpy as np
from scipy.integrate import quad

from pmsapp.advice.results import schedule_records
from pmsapp.advice.review import review_results
from pmsapp.analysis.run import as_stored, compute
from pmsapp.core.bulk import _typed
from pmsapp.core.frames import plain
from pmsapp.fleet.models import AnalysisRun, Fit, Recommendation
from pmsapp.reliability.intervals import Criterion, Estimate


def optimise(fleet, criterion="failure-free", estimate="posterior", *, reviewed_with=None):
    """What `pms optimise --json` prints, with each note as a message that has been stored.

    `reviewed_with` is the fleet as it is when the advice is looked at.
    """
    fits, advice = map(as_stored, compute(fleet, Criterion(criterion), Estimate(estimate)))
    run = AnalysisRun(settings=vars(fleet.policy) | {"criterion": criterion})
    stored = _as_read(Recommendation, advice), _as_read(Fit, fits)
    return schedule_records(review_results(reviewed_with or fleet, run, *stored))


def _as_read(model, results):
    results = results.assign(run_id=1)
    return {
        column.name: _typed(column, np.array(plain(results[column.name]), object))
        for column in model.__table__.c
    }


def plain_cost(criterion, interval, shape, scale, planned, failure):
    def sound(age):
        return math.exp(-((age / scale) ** shape))

    hours = quad(sound, 0, interval)[0] if criterion == "long-run" else sound(interval) * interval
    return (
        (planned * sound(interval) + failure * (1 - sound(interval))) / hours if hours else math.inf
    )
