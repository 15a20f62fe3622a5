"""What a run takes each part type's life to be: the likeliest law, or all the plausible ones."""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import ints, rows, text
from pmsapp.fits.stored import pack_laws
from pmsapp.fleet.distributions import Law, as_spells, stated_laws
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.register.names import name_keys
from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.intervals import Estimate
from pmsapp.reliability.life import weibull
from pmsapp.reliability.life.posterior import LAWS, STATED_WORTH, Laws, Posterior, weigh_laws

POSTERIOR = "posterior"
"""In the place of a `Law`."""
BEYOND_OLDEST = 1.5
"""A fitted law is trusted up to this many times the oldest age seen."""
# The prior alone gives 0.92, so it takes a log that speaks against wear-out to fall below this.
_WEARS_OUT = 0.8
# A stated shape above 1 is believed until the log speaks against it, as before the first failure.
_STILL_WEARS_OUT = 0.5
_FEW_FAILURES = 30
"""With more, what is borrowed hardly counts."""


def estimate_laws(fleet: Fleet, estimate: Estimate) -> pd.DataFrame:
    """The fleet's `laws`, by part type, with the columns of a `Fit`.

    Under the posterior, each that has a failure of known age has a `posterior`. Its `shape`,
    `scale_h` and `mean_life_h` are then medians, and its `note` says what it rests on.
    `trusted_h` is the greatest age that the evidence vouches for; missing if it sets none.
    `failures_needed` for advice from the log are of known age.
    """
    laws = fleet.laws.rename_axis("part_id")
    laws = laws.assign(
        posterior=text(None, laws.index),
        trusted_h=(BEYOND_OLDEST * laws["oldest_h"]).where(laws["law"] == Law.WEIBULL),
        stated_trust=0.0,
        failures_needed=laws["min_failures"] if estimate is Estimate.POINT else 1,
    )
    if estimate is Estimate.POINT:
        return laws
    weighed = _weigh(fleet, laws)
    laws.loc[weighed.index, weighed.columns] = weighed
    return laws


def posterior_of(fleet: Fleet) -> Posterior:
    """With a group for each of the register's part types."""
    parts, spells = fleet.register.parts, fleet.lives.spells
    aged = as_spells(spells, parts.index).where(spells["age_known"].to_numpy(dtype=bool))
    return weigh_laws(aged, *stated_laws(parts), _families(parts))


def _families(parts: pd.DataFrame) -> Ints:
    return ints(pd.factorize(name_keys(parts["part"]))[0])


def _weigh(fleet: Fleet, laws: pd.DataFrame) -> pd.DataFrame:
    parts, posterior = fleet.register.parts, posterior_of(fleet)
    stated_shape, stated_h = stated_laws(parts)
    known = ~np.isnan(posterior.stated_trust)
    shape, scale_h = posterior.laws.shape[known], posterior.laws.scale_h[known]
    found = laws.loc[known, ["model", "part", "weibull_failures", "min_failures", "oldest_h"]]
    found = found.assign(
        family=_families(parts)[known],
        has_shape=parts["shape"].notna().to_numpy()[known],
        stated_h=stated_h[known],
        stated_trust=posterior.stated_trust[known],
    )
    said_to_wear = (stated_shape[known] > 1) & (found["has_shape"] | found["stated_h"].notna())
    worth = STATED_WORTH * found["stated_trust"]
    # The stated law vouches for ages not yet seen, but ever less as the log grows.
    vouched_h = found["stated_h"] * worth / (worth + found["weibull_failures"])
    return pd.DataFrame(
        {
            "law": POSTERIOR,
            "posterior": text(_packed(found, shape, scale_h), found.index),
            "shape": np.median(shape, axis=1),
            "scale_h": np.median(scale_h, axis=1),
            "mean_life_h": np.median(weibull.mean_life_h(shape, scale_h), axis=1),
            "wears_out": (shape > 1).mean(axis=1)
            >= np.where(said_to_wear, _STILL_WEARS_OUT, _WEARS_OUT),
            "trusted_h": np.fmax(BEYOND_OLDEST * found["oldest_h"], vouched_h),
            "stated_trust": found["stated_trust"],
            "note": text(_sources(found), found.index),
        },
        index=found.index,
    )


def _packed(parts: pd.DataFrame, shape: Floats, scale_h: Floats) -> list[str]:
    """Each part type's laws in an order of its own, so that sums over parts are independent."""
    packed = []
    for row, name in enumerate(parts["part"]):
        order = np.random.default_rng(zlib.crc32(name.encode())).permutation(LAWS)
        packed.append(pack_laws(Laws(shape[row, order], scale_h[row, order])))
    return packed


def _sources(parts: pd.DataFrame) -> list[str]:
    found = list(rows(parts))
    families: dict[int, list[Any]] = {}
    for part in found:
        families.setdefault(part.family, []).append(part)
    return [words.sentences(*_rests_on(part, families[part.family])) for part in found]


def _rests_on(part: Any, family: list[Any]) -> Iterator[str]:
    few = part.weibull_failures < _FEW_FAILURES
    stated = few and part.stated_trust >= 0.5
    failures = words.count(part.weibull_failures, "failure")
    yield f"From {failures} in the log{' and from the stated law' * stated}."
    if part.stated_h > 0 and part.stated_trust < 0.5:
        yield "The log does not bear out the stated life, so that counts for little."
    if few and len(family) > 1:
        others = [other for other in family if other is not part]
        models = f"{len(others)} other models" if others[1:] else others[0].model
        count = words.count(sum(other.weibull_failures for other in others), "failure")
        yield f"How fast it wears out is partly borrowed from the same part on {models} ({count})."
    elif part.weibull_failures < part.min_failures and not (stated or part.has_shape):
        yield "With so few, it is partly assumed to wear out as most parts do."
