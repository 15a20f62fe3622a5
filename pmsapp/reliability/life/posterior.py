"""All the Weibull laws that a thin log leaves plausible, each with its weight.

The prior of ln shape is normal. That of scale^-shape is flat in its logarithm, or, given a stated
law, a gamma worth a few failures at that law. The result is a fixed number of equally likely laws
for each group, spread evenly over its posterior: nothing is random.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv, gammaln, softmax

from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.life.plausible import PlausibleLaws
from pmsapp.reliability.life.posterior_grid import Evidence, Gammas, ShapeGrid
from pmsapp.reliability.life.spells import Spells

USUAL_SHAPE = 2.0
LOG_SHAPE_SD = 0.5
BETWEEN_MODELS_SD = 0.3
"""The part of that spread which is left between one model's part and another's."""
STATED_WORTH = 3.0
"""In failures."""
# A gamma prior never gives way to a log with far more failures than it expects. So one stated
# law in five is taken to say nothing of the scale: ln rate is then anywhere in a range this wide.
STATED_DOUBT, DOUBT_WIDTH = 0.2, 8.0

LAWS = 233
# A Fibonacci lattice on the unit square, symmetric about its centre.
_FIRST = (np.arange(LAWS) + 0.5) / LAWS
_SECOND = ((144 * np.arange(LAWS) + 188) % LAWS + 0.5) / LAWS

_LOG_SHAPE_RANGE = np.log([0.02, 200.0])
_SEARCH_NODES, _NODES = 13, 65
_NEGLIGIBLE = 12.0
"""A fall in ln density."""
_MAX_LOG_SCALE = 600.0


@dataclass(frozen=True)
class Laws:
    """A row of `LAWS` equally likely Weibull laws for each group."""

    shape: Floats
    scale_h: Floats


@dataclass(frozen=True)
class Posterior:
    """A group without a failure, or with no bound on how soon it fails, has NaN throughout."""

    laws: Laws
    stated_trust: Floats
    """The chance that the stated law describes the part, given its log; 0 without one."""
    mixture: PlausibleLaws
    """The same posterior with its far tails, of which a few hundred laws say nothing."""


def weigh_laws(
    spells: Spells, stated_shape: Floats, stated_scale_h: Floats, family: Ints
) -> Posterior:
    """By group: its stated law, or NaN; and a number shared by the same part of other models.

    A group borrows its shape from the others of its family, but not its scale.
    """
    shape, scale_h = np.full((2, spells.group_count, LAWS), np.nan)
    trust = np.full(spells.group_count, np.nan)
    mixture = PlausibleLaws.of_one_shape(trust, trust, trust)
    evidence = Evidence.of(spells)
    groups = evidence.groups
    if len(groups):
        grid = evidence.at(_nodes_for(evidence))
        flat = grid.given(0.0, -np.inf)
        centre = np.log(np.where(np.isnan(stated_shape), USUAL_SHAPE, stated_shape))[groups]
        prior = _normal(grid.log_shape, *_borrowed(grid, flat, centre, family[groups]))
        stated = _under_stated(grid, np.log(stated_scale_h[groups]) - evidence.log_reference_h)
        doubted, believed = _log_odds(spells.failure_counts()[groups], stated_scale_h[groups])
        log_mass = np.hstack([prior + flat.log_mass + doubted, prior + stated.log_mass + believed])
        known = np.asarray(np.isfinite(log_mass).any(axis=1))
        weights = softmax(np.where(known[:, None], log_mass, 0.0), axis=1)
        shapes, log_rate = _spread_over(grid.log_shape, weights, flat, stated)
        log_scale = evidence.log_reference_h[:, None] - log_rate / shapes
        shape[groups[known]] = shapes[known]
        scale_h[groups[known]] = np.exp(log_scale[known].clip(-_MAX_LOG_SCALE, _MAX_LOG_SCALE))
        trust[groups[known]] = weights[known, _NODES:].sum(axis=1)
        mixed = _mixture(grid.log_shape, weights, evidence.log_reference_h, flat, stated)
        mixture = mixture.with_rows(~np.isnan(trust), mixed.take(np.flatnonzero(known)))
    return Posterior(Laws(shape, scale_h), trust, mixture)


def middle_95(values: Floats) -> tuple[Floats, Floats]:
    """The 95% range of each row of values, one for each law."""
    ordered = np.sort(values, axis=-1)
    # Each law stands for the middle of its share.
    index, part = divmod(0.025 * LAWS - 0.5, 1)
    low, high = (
        (1 - part) * ends[..., int(index)] + part * ends[..., int(index) + 1]
        for ends in (ordered, ordered[..., ::-1])
    )
    return low, high


@np.errstate(divide="ignore")
def _log_odds(failures: Ints, stated_scale_h: Floats) -> tuple[Floats, Floats]:
    """As columns: ln of the flat prior's density, and of the stated law's weight.

    One failure may be one faulty part, so doubt begins at the second and is whole at the third.
    """
    doubt = np.where(np.isnan(stated_scale_h), 1, STATED_DOUBT * np.minimum((failures - 1) / 2, 1))
    return np.log(doubt / DOUBT_WIDTH)[:, None], np.log1p(-doubt)[:, None]


def _normal(x: Floats, mean: Floats | float, sd: Floats | float) -> Floats:
    return -0.5 * ((x - mean) / sd) ** 2


def _nodes_for(evidence: Evidence) -> Floats:
    """Shapes across all that matters under any of the priors: the more failures, the closer."""
    rows = np.arange(len(evidence.groups))
    low, high = np.repeat(_LOG_SHAPE_RANGE[:, None], len(rows), axis=1)
    while True:
        nodes = np.linspace(low, high, _SEARCH_NODES, axis=1)
        density = evidence.at(nodes).given(0.0, -np.inf).log_mass
        density += _normal(nodes, np.log(USUAL_SHAPE), 2 * LOG_SHAPE_SD)
        matters = density >= density.max(axis=1, keepdims=True) - _NEGLIGIBLE
        first = np.maximum(matters.argmax(axis=1) - 1, 0)
        last = np.minimum(_SEARCH_NODES - matters[:, ::-1].argmax(axis=1), _SEARCH_NODES - 1)
        coarse = (last - first <= _SEARCH_NODES // 2) & (high - low > 1e-6)
        if not coarse.any():
            return np.linspace(nodes[rows, first], nodes[rows, last], _NODES, axis=1)
        low = np.where(coarse, nodes[rows, first], low)
        high = np.where(coarse, nodes[rows, last], high)


def _borrowed(grid: ShapeGrid, flat: Gammas, centre: Floats, family: Ints) -> tuple[Floats, Floats]:
    """The mean and sd of ln shape, as columns, after the logs of the rest of each family.

    Each model's ln shape lies about its family's, and that about the centre. With no other model
    this is the plain prior. Each log counts as a normal likelihood of ln shape.
    """
    usual = np.log(USUAL_SHAPE)
    proper = np.asarray(np.isfinite(flat.log_mass).any(axis=1))
    density = np.where(proper[:, None], flat.log_mass, 0.0)
    weights = softmax(density + _normal(grid.log_shape, usual, LOG_SHAPE_SD), axis=1)
    mean = (weights * grid.log_shape).sum(axis=1)
    variance = (weights * (grid.log_shape - mean[:, None]) ** 2).sum(axis=1) + 1e-12
    precision = np.maximum(1 / variance - LOG_SHAPE_SD**-2, 0)
    pull = mean * (precision + LOG_SHAPE_SD**-2) - usual * LOG_SHAPE_SD**-2
    discount = proper / (1 + precision * BETWEEN_MODELS_SD**2)

    def of_others(values: Floats) -> Floats:
        return np.asarray(np.bincount(family, discount * values)[family] - discount * values)

    prior_precision = 1 / (LOG_SHAPE_SD**2 - BETWEEN_MODELS_SD**2)
    total = prior_precision + of_others(precision)
    borrowed = (prior_precision * centre + of_others(pull)) / total
    return borrowed[:, None], np.sqrt(1 / total + BETWEEN_MODELS_SD**2)[:, None]


def _under_stated(grid: ShapeGrid, log_scale: Floats) -> Gammas:
    """`log_scale` is relative to the reference age. Where it is NaN, the mass is -inf."""
    log_exposure = np.log(STATED_WORTH) + np.exp(grid.log_shape) * np.nan_to_num(log_scale)[:, None]
    found = grid.given(STATED_WORTH, log_exposure)
    log_mass = found.log_mass + STATED_WORTH * log_exposure - gammaln(STATED_WORTH)
    log_mass[np.isnan(log_scale)] = -np.inf
    return Gammas(found.count, found.log_exposure, log_mass)


def _mixture(
    log_shape: Floats, weights: Floats, log_reference_h: Floats, *parts: Gammas
) -> PlausibleLaws:
    """Of every other node, which is as good and halves the work of a prediction."""
    kept = np.tile(np.arange(_NODES) % 2 == 0, len(parts))
    shape = np.exp(np.tile(log_shape, len(parts)))[:, kept]
    count = np.hstack([each.count for each in parts])[:, kept]
    log_exposure = np.hstack([each.log_exposure for each in parts])[:, kept]
    log_scale = log_reference_h[:, None] + (log_exposure - np.log(count)) / shape
    weight = weights[:, kept] / weights[:, kept].sum(axis=1, keepdims=True)
    return PlausibleLaws(shape, weight, weight, log_scale, count)


def _spread_over(log_shape: Floats, weights: Floats, *parts: Gammas) -> tuple[Floats, Floats]:
    """Shapes and ln rates at the lattice's quantiles. `weights` has the parts side by side."""
    rows = np.arange(len(weights))[:, None]
    reached = np.cumsum(weights, axis=1)
    cell = np.array([np.searchsorted(row, _FIRST) for row in reached])
    part, node = np.divmod(cell, _NODES)
    # A node's weight lies evenly over the half steps to either side of it.
    place = node + 0.5 - (reached[rows, cell] - _FIRST) / weights[rows, cell]
    place = place.clip(0, _NODES - 1)
    left = np.minimum(place.astype(np.int64), _NODES - 2)

    def there(tables: list[Floats]) -> Floats:
        table = np.stack(tables)
        below, above = table[part, rows, left], table[part, rows, left + 1]
        return np.asarray(below + (place - left) * (above - below))

    log_gamma = np.log(gammaincinv(there([each.count for each in parts]), _SECOND))
    return (
        np.exp(there([log_shape] * len(parts))),
        log_gamma - there([each.log_exposure for each in parts]),
    )
