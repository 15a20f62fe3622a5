"""Each part type's life as a run takes it: the likeliest distribution, or all plausible ones."""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import ints, message_column, rows, text
from pmsapp.core.rows import Frame
from pmsapp.fits.stored import pack_laws
from pmsapp.fleet.distributions import Law, LifeDistribution, as_spells, stated_laws
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, Plural, Text, sentences
from pmsapp.register.names import name_keys
from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.intervals import Estimate
from pmsapp.reliability.life import weibull
from pmsapp.reliability.life.posterior import LAWS, STATED_WORTH, Laws, Posterior, weigh_laws

POSTERIOR = "posterior"
"""Stands in the place of a `Law` where all plausible distributions are weighed."""
BEYOND_OLDEST = 1.5
"""A fitted distribution is trusted up to this many times the oldest age seen."""
# The prior alone gives 0.92, so it takes a log that speaks against wear-out to fall below this.
_WEARS_OUT = 0.8
# A stated shape above 1 is believed until the log speaks against it, as before the first failure.
_STILL_WEARS_OUT = 0.5
_FEW_FAILURES = 30
"""With more, what is borrowed hardly counts."""
_BORNE_OUT = 0.5
"""From this `stated_trust`, the log is said to agree with the maker's life data."""

# Analyses store these, so their codes and the names of their values must not change.
FROM_LOG = Plural(
    "estimate.from_log",
    "This is based on {count} failure in the log.",
    "This is based on {count} failures in the log.",
)
FROM_LOG_AND_MAKER = Plural(
    "estimate.from_log_and_maker",
    "This is based on {count} failure in the log and on the maker's life data.",
    "This is based on {count} failures in the log and on the maker's life data.",
)
MAKER_DOUBTED = Text(
    "estimate.maker_doubted",
    "The log does not agree with the maker's life data, so they count for little.",
)
BORROWED_FROM_MODEL = Text(
    "estimate.borrowed_from_model",
    "How fast it wears out is partly borrowed from the same part on {model}.",
)
BORROWED_FROM_MODELS = Plural(
    "estimate.borrowed_from_models",
    "How fast it wears out is partly borrowed from the same part on {count} other model.",
    "How fast it wears out is partly borrowed from the same part on {count} other models.",
)
BORROWED_FAILURES = Plural(
    "estimate.borrowed_failures",
    "That part has had {count} failure there.",
    "That part has had {count} failures there.",
)
WEAR_ASSUMED = Text(
    "estimate.wear_assumed",
    "With so few failures, it is partly assumed to wear out as most parts do.",
)


class LifeEstimate(LifeDistribution):
    """With a `posterior`, `law` is `POSTERIOR`, `note` says what the estimate is based on, and
    `shape`, `scale_h` and `mean_life_h` are medians.
    """

    posterior: str | None
    """The plausible distributions, packed. It takes a failure of known age to have them."""
    trusted_h: float | None
    """The greatest age that the evidence supports. Missing if it sets no limit."""
    stated_trust: float
    """From 0 to 1: how much weight the posterior leaves with the maker's life data."""
    failures_needed: int
    """The failures of known age that advice from the log needs."""


def estimate_laws(fleet: Fleet, estimate: Estimate) -> Frame[LifeEstimate]:
    laws = fleet.laws.rename_axis("part_id")
    laws = laws.assign(
        posterior=text(None, laws.index),
        trusted_h=(BEYOND_OLDEST * laws["oldest_h"]).where(laws["law"] == Law.WEIBULL),
        stated_trust=0.0,
        failures_needed=laws["min_failures"] if estimate is Estimate.POINT else 1,
    )
    if estimate is Estimate.POSTERIOR:
        weighed = _weigh(fleet, laws)
        laws.loc[weighed.index, weighed.columns] = weighed
    return LifeEstimate.frame(laws)


def posterior_of(fleet: Fleet) -> Posterior:
    """Return the posterior, with a group for each of the register's part types."""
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
    # The maker's life data support ages not yet seen, but less and less as the log grows.
    supported_h = found["stated_h"] * worth / (worth + found["weibull_failures"])
    return pd.DataFrame(
        {
            "law": POSTERIOR,
            "posterior": text(_packed(found, shape, scale_h), found.index),
            "shape": np.median(shape, axis=1),
            "scale_h": np.median(scale_h, axis=1),
            "mean_life_h": np.median(weibull.mean_life_h(shape, scale_h), axis=1),
            "wears_out": (shape > 1).mean(axis=1)
            >= np.where(said_to_wear, _STILL_WEARS_OUT, _WEARS_OUT),
            "trusted_h": np.fmax(BEYOND_OLDEST * found["oldest_h"], supported_h),
            "stated_trust": found["stated_trust"],
            "note": message_column(_sources(found)),
        },
        index=found.index,
    )


def _packed(parts: pd.DataFrame, shape: Floats, scale_h: Floats) -> list[str]:
    """Give each part type its own order, so that sums over part types are independent."""
    packed = []
    for row, name in enumerate(parts["part"]):
        order = np.random.default_rng(zlib.crc32(name.encode())).permutation(LAWS)
        packed.append(pack_laws(Laws(shape[row, order], scale_h[row, order])))
    return packed


def _sources(parts: pd.DataFrame) -> list[Message]:
    found = list(rows(parts))
    families: dict[int, list[Any]] = {}
    for part in found:
        families.setdefault(part.family, []).append(part)
    return [sentences(*_based_on(part, families[part.family])) for part in found]


def _based_on(part: Any, family: list[Any]) -> Iterator[Message]:
    few = part.weibull_failures < _FEW_FAILURES
    stated = few and part.stated_trust >= _BORNE_OUT
    yield (FROM_LOG_AND_MAKER if stated else FROM_LOG)(count=part.weibull_failures)
    if part.stated_h > 0 and part.stated_trust < _BORNE_OUT:
        yield MAKER_DOUBTED()
    if few and len(family) > 1:
        others = [other for other in family if other is not part]
        if len(others) == 1:
            yield BORROWED_FROM_MODEL(model=others[0].model)
        else:
            yield BORROWED_FROM_MODELS(count=len(others))
        yield BORROWED_FAILURES(count=sum(other.weibull_failures for other in others))
    elif part.weibull_failures < part.min_failures and not (stated or part.has_shape):
        yield WEAR_ASSUMED()
