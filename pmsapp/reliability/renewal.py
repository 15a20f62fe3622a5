"""The failures to expect of each component over a horizon, from its present age."""

import numpy as np

from pmsapp.reliability.arrays import Bools, Floats
from pmsapp.reliability.life.weibull import cumulative_hazard, expected_run_h
from pmsapp.reliability.renewal_curves import RenewalCurves

# Components solved together: few enough that their grids take some tens of megabytes.
_BLOCK = 1024


def _quadrature(count: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre nodes and weights on [0, 1], drawn to the ends, where integrands are steep."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    x = (nodes + 1) / 2
    return x * x * (3 - 2 * x), 3 * x * (1 - x) * weights


_NODES, _WEIGHTS = _quadrature(20)


@np.errstate(all="ignore")
def expected_failures(
    shape: Floats,
    scale_h: Floats,
    interval_h: Floats,
    age_h: Floats,
    horizon_h: Floats,
    repaired: Bools,
    first_renewal_h: Floats | None = None,
) -> Floats:
    """The mean number of failures in the next horizon_h running hours, one value per component.

    shape, scale_h    the part's Weibull law
    interval_h        the age, above 0, at which it is renewed; inf for never
    age_h             its age now; at or past the interval it is renewed at once
    repaired          whether a failed part runs on at its age, rather than being replaced
    first_renewal_h   the hours until the part now fitted is renewed; NaN for interval - age

    An unknown age (NaN) gives the long-run failure rate x horizon. A repaired part that is never
    renewed has no such rate and gives NaN, as does NaN in any other argument. Shape 1 always
    gives horizon / scale.
    """
    first_h = interval_h - age_h
    if first_renewal_h is not None:
        first_h = np.where(np.isnan(first_renewal_h), first_h, first_renewal_h)
    age_h = np.where(first_h <= 0, 0.0, np.abs(age_h))  # abs: -0.0 is new too
    first_h = np.where(first_h <= 0, interval_h, first_h)
    valid = (shape > 0) & (scale_h > 0) & (interval_h > 0) & np.isfinite(horizon_h)
    failures = np.where(valid, horizon_h / scale_h, np.nan)
    ageing = valid & (shape != 1)
    unknown = np.isnan(age_h)

    rows = np.flatnonzero(ageing & unknown)
    rate = _long_run_rate(shape[rows], scale_h[rows], interval_h[rows], repaired[rows])
    failures[rows] = rate * horizon_h[rows]

    columns = np.stack([shape, scale_h, interval_h, age_h, first_h, horizon_h], dtype=np.float64)
    running = ageing & ~unknown & (horizon_h > 0)
    rows = np.flatnonzero(running & repaired)
    failures[rows] = _failures_if_repaired(*columns[:, rows])

    rows = np.flatnonzero(running & ~repaired)
    # Components that can share a curve go into the same block.
    rows = rows[np.lexsort((horizon_h[rows], interval_h[rows], scale_h[rows], shape[rows]))]
    for start in range(0, len(rows), _BLOCK):
        block = rows[start : start + _BLOCK]
        failures[block] = _failures_if_replaced(*columns[:, block, None])[:, 0]
    return failures


def _long_run_rate(shape: Floats, scale_h: Floats, interval_h: Floats, repaired: Bools) -> Floats:
    """Failures in one cycle over its mean length; inf / inf is NaN where there is no cycle."""
    hazard = cumulative_hazard(interval_h, shape, scale_h)
    run_h = expected_run_h(interval_h, shape, scale_h)
    return np.where(repaired, hazard / interval_h, -np.expm1(-hazard) / run_h)


def _failures_if_repaired(
    shape: Floats,
    scale_h: Floats,
    interval_h: Floats,
    age_h: Floats,
    first_h: Floats,
    horizon_h: Floats,
) -> Floats:
    """The cumulative hazard up to the first renewal, through whole intervals, and in the rest."""
    first_run_h = np.minimum(first_h, horizon_h)
    intervals, rest_h = np.divmod(horizon_h - first_run_h, interval_h)
    whole = np.where(intervals > 0, intervals * cumulative_hazard(interval_h, shape, scale_h), 0.0)
    first = _hazard_ahead(shape, scale_h, age_h, first_run_h)
    return first + whole + cumulative_hazard(rest_h, shape, scale_h)


def _failures_if_replaced(
    shape: Floats,
    scale_h: Floats,
    interval_h: Floats,
    age_h: Floats,
    first_h: Floats,
    horizon_h: Floats,
) -> Floats:
    """Average over how the part now fitted ends; from then on the renewal function m applies.

    If it fails after s hours, the count is 1 + m(horizon - s). If it is renewed after
    s hours, the count is m(horizon - s). The arguments are columns.
    """
    curves = RenewalCurves.solve(shape, scale_h, interval_h, horizon_h)

    def failing(from_h: Floats, to_h: Floats, intervals: Floats, rest_h: Floats) -> Floats:
        """The part of the average for s in [from_h, to_h]; horizon = intervals x T + rest_h."""
        before = _hazard_ahead(shape, scale_h, age_h, from_h)
        chance = -np.expm1(-_hazard_ahead(shape, scale_h, age_h + from_h, to_h - from_h))
        # Nodes are spread by probability, so that they find the failures however bunched.
        run_h = _hours_to_hazard(shape, scale_h, age_h, before - np.log1p(-chance * _NODES))
        left_h = rest_h - np.clip(run_h, from_h, to_h)
        back = np.where(left_h < 0, np.ceil(-left_h / interval_h), 0.0)
        after = curves.failures(
            intervals - back, np.where(back > 0, left_h + back * interval_h, left_h)
        )
        count = 1 + np.sum(after * _WEIGHTS, axis=1, keepdims=True)
        return np.asarray(np.exp(-before) * chance * count)

    # m has a corner at each whole interval. The first run seldom spans more than one: split there.
    first_run_h = np.minimum(first_h, horizon_h)
    intervals, rest_h = np.divmod(horizon_h, interval_h)
    corner_h = np.minimum(rest_h, first_run_h)
    failures = failing(np.zeros_like(corner_h), corner_h, intervals, rest_h)
    crosses = corner_h < first_run_h
    if crosses.any():
        failures += failing(
            corner_h, first_run_h, intervals - crosses, rest_h + np.where(crosses, interval_h, 0)
        )
    unbroken = np.exp(-_hazard_ahead(shape, scale_h, age_h, first_run_h))
    return failures + unbroken * curves.failures(*np.divmod(horizon_h - first_run_h, interval_h))


def _hazard_ahead(shape: Floats, scale_h: Floats, age_h: Floats, run_h: Floats) -> Floats:
    """H(age + run) - H(age), without the subtraction that would lose it at a great age."""
    share = -np.expm1(-shape * np.log1p(run_h / age_h))
    return np.where(run_h > 0, cumulative_hazard(age_h + run_h, shape, scale_h) * share, 0.0)


def _hours_to_hazard(shape: Floats, scale_h: Floats, age_h: Floats, hazard: Floats) -> Floats:
    """The run for which `_hazard_ahead` gives this hazard."""
    log_total = np.logaddexp(shape * np.log(age_h / scale_h), np.log(hazard))
    return np.asarray(scale_h * np.exp(log_total / shape) - age_h)
