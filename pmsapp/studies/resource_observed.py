"""The observed survival of parts and machines, and the quadratic that is fitted to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.fits.estimates import BEYOND_OLDEST
from pmsapp.fleet.distributions import as_spells
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import NOTHING, Message
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life.kaplan_meier import kaplan_meier
from pmsapp.reliability.resource import fit_quadratic, quadratic_resource, series_steps
from pmsapp.studies import messages

QUADRATIC = ["quadratic_resource", "a0", "a1", "a2", "quadratic_to_h", "quadratic_note"]
_FEWEST_FAILURES = 3
# The share of the fitted ages that may pass before any part comes under observation.
_LATEST_ENTRY = 0.05
# A machine's curve that has fallen this low can add next to nothing to the area.
_SPENT = 0.001


@dataclass(frozen=True)
class Observed:
    """A step curve that is known from `from_h` to `to_h`; to inf once all have failed."""

    age_h: Floats
    survival: Floats
    failures: int
    from_h: float
    to_h: float


_UNSEEN = Observed(np.empty(0), np.empty(0), 0, math.nan, math.nan)


def observed_parts(fleet: Fleet, part_ids: "pd.Index[int]") -> dict[int, Observed]:
    spells = fleet.lives.spells
    lives = dict(iter(spells[spells["age_known"]].groupby("part_id")))
    return {id_: _observed(lives[id_]) if id_ in lives else _UNSEEN for id_ in part_ids}


def _observed(lives: pd.DataFrame) -> Observed:
    spells = as_spells(lives)
    curve, to_h = kaplan_meier(spells), float(spells.exit_h.max())
    if len(spent_h := curve.age_h[curve.survival == 0]):
        # With late entry the curve can reach 0 though older parts are seen, and says no more.
        to_h = float(spent_h[0]) if (spells.entry_h > spent_h[0]).any() else math.inf
    failures = int(spells.failed.sum())
    return Observed(curve.age_h, curve.survival, failures, float(spells.entry_h.min()), to_h)


def in_series(parts: Sequence[Observed], quantity: Floats) -> Observed:
    """It is known only where every part's curve is."""
    age_h, survival = series_steps([(part.age_h, part.survival) for part in parts], quantity)
    from_h, to_h = np.max([p.from_h for p in parts]), np.min([p.to_h for p in parts])
    spent = (survival[age_h < to_h] < _SPENT).any()
    failures = sum(part.failures for part in parts)
    return Observed(age_h, survival, failures, float(from_h), math.inf if spent else float(to_h))


def quadratic_of(curve: Observed, period_h: float) -> dict[str, Any]:
    """`QUADRATIC`. The coefficients are for ages in 1,000 h, as the paper's are."""
    unknown: dict[str, Any] = dict.fromkeys(QUADRATIC, math.nan)
    if lack := _lack(curve, period_h):
        return unknown | {"quadratic_note": lack}
    to_h = min(curve.to_h, period_h)
    coefficients = fit_quadratic(curve.age_h / 1000, curve.survival, to_h / 1000)
    resource = quadratic_resource(period_h / 1000, coefficients)
    note = NOTHING
    if to_h < period_h:
        # Whatever happens at the ages not seen, survival neither rises nor falls below 0.
        least = quadratic_resource(to_h / 1000, coefficients) * to_h / period_h
        last = np.append(1.0, curve.survival[curve.age_h <= to_h])[-1]
        resource = min(max(resource, least), least + last * (1 - to_h / period_h))
        note = messages.QUADRATIC_EXTENDED()
    return dict(zip(QUADRATIC, (min(resource, 1.0), *coefficients, to_h, note), strict=True))


def _lack(curve: Observed, period_h: float) -> Message | None:
    if curve.failures < _FEWEST_FAILURES:
        return messages.QUADRATIC_TOO_FEW(count=_FEWEST_FAILURES)
    if math.isnan(curve.to_h):
        return messages.QUADRATIC_NO_AGES()
    if curve.from_h > _LATEST_ENTRY * min(curve.to_h, period_h):
        return messages.QUADRATIC_LATE_START(from_h=curve.from_h)
    if period_h > BEYOND_OLDEST * curve.to_h:
        return messages.QUADRATIC_EARLY_END(to_h=curve.to_h)
    return None
