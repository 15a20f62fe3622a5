"""Fitting every part type's lives, and choosing the life distribution to use."""

from enum import StrEnum

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.distribution_notes import describe_law
from pmsapp.fleet.events import Events
from pmsapp.fleet.lives import Lives
from pmsapp.i18n.message import Message
from pmsapp.register.queries import Register
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.life import weibull
from pmsapp.reliability.life.exponential_fit import fit_exponential
from pmsapp.reliability.life.spells import Spells
from pmsapp.reliability.life.weibull_fit import fit_weibull

_SHAPE_OF_A_STATED_MEAN = 2.0


class Law(StrEnum):
    """Where a part type's life distribution comes from, in order of preference."""

    WEIBULL = "weibull"
    STATED = "stated"
    """The maker's life data."""
    EXPONENTIAL = "exponential"
    NONE = "none"


class LifeDistribution(Row, index="part_id"):
    """One part type. Each `_low` and `_high` is a 95% bound."""

    part_id: int
    model: str
    part: str
    law: str
    """A `Law`. It says where `shape`, `scale_h` and `mean_life_h` come from."""
    shape: float | None
    scale_h: float | None
    mean_life_h: float | None
    wears_out: bool
    """The shape is above 1; for a fit, its lower bound is."""
    failures: int
    exposure_h: float
    """The hours that all such parts have run."""
    oldest_h: float | None
    """The greatest known age that any has reached."""
    stop_hours: float | None
    """How long a failure at sea stops the machine: as entered, else the mean of those logged."""
    share_at_sea: float
    """Of its failures. It is 1 until a failure is logged."""
    note: Message

    # The fit of a constant failure rate, to all lives.
    exponential_mean_h: float | None
    exponential_low_h: float | None
    exponential_high_h: float | None
    exponential_loglik: float | None

    # The Weibull fit, to the lives of known age.
    weibull_outcome: int
    """An `Outcome`."""
    weibull_failures: int
    min_failures: int
    """With fewer `weibull_failures`, the Weibull fit is not used."""
    weibull_shape: float | None
    weibull_shape_low: float | None
    weibull_shape_high: float | None
    weibull_scale_h: float | None
    weibull_scale_low_h: float | None
    weibull_scale_high_h: float | None
    weibull_loglik: float | None
    weibull_mean_h: float | None
    weibull_b10_h: float | None
    """The age by which one part in ten fails."""
    p_exponential: float | None
    """The p-value of a constant failure rate, tested against the Weibull fit."""

    # What was assumed or left out, counted as in `Lives.remarks`.
    no_position: int
    before_start: int
    no_meter: int
    at_age_zero: int
    after_last_reading: int
    unknown_age: int
    unknown_age_failures: int
    gaps: int
    gap_failures: int


def fit_laws(
    register: Register, events: Events, lives: Lives, min_failures: int
) -> Frame[LifeDistribution]:
    parts = register.parts
    laws = parts[["model", "part"]].join(_fit(parts.index, lives.spells)).join(lives.remarks)
    laws["oldest_h"] = lives.spells[lives.spells["age_known"]].groupby("part_id")["exit_h"].max()
    laws["min_failures"] = min_failures
    metered = events.failures[~events.failures["engine_id"].isin(register.without_meter)]
    laws = laws.join(_choose(laws, parts)).join(_stops(parts, metered))
    return LifeDistribution.frame(laws.assign(note=message_column(map(describe_law, rows(laws)))))


def as_spells(lives: pd.DataFrame, part_ids: "pd.Index[int] | None" = None) -> Spells:
    """Return the lives with a group for each of these part types, or else one group for all."""
    group = (
        np.zeros(len(lives))
        if part_ids is None
        else part_ids.get_indexer(pd.Index(lives["part_id"]))
    )
    return Spells(
        group=group.astype(np.int64),
        entry_h=floats(lives["entry_h"]),
        exit_h=floats(lives["exit_h"]),
        failed=lives["failed"].to_numpy(dtype=bool),
        last_ok_h=floats(lives["last_ok_h"]),
        group_count=1 if part_ids is None else len(part_ids),
    )


def _fit(part_ids: "pd.Index[int]", lives: pd.DataFrame) -> pd.DataFrame:
    spells = as_spells(lives, part_ids)
    # Only the exponential has no memory, so only it can use lives of unknown age.
    aged = fit_weibull(spells.where(lives["age_known"].to_numpy(dtype=bool)))
    ageless = fit_exponential(spells)
    return pd.DataFrame(
        {
            "failures": ageless.failures,
            "exposure_h": ageless.exposure_h,
            "exponential_mean_h": ageless.mean_h,
            "exponential_low_h": ageless.mean_low_h,
            "exponential_high_h": ageless.mean_high_h,
            "exponential_loglik": ageless.loglik,
            "weibull_outcome": aged.outcome,
            "weibull_failures": aged.failures,
            "weibull_shape": aged.shape,
            "weibull_shape_low": aged.shape_low,
            "weibull_shape_high": aged.shape_high,
            "weibull_scale_h": aged.scale_h,
            "weibull_scale_low_h": aged.scale_low_h,
            "weibull_scale_high_h": aged.scale_high_h,
            "weibull_loglik": aged.loglik,
            "weibull_mean_h": weibull.mean_life_h(aged.shape, aged.scale_h),
            "weibull_b10_h": weibull.life_quantile_h(0.1, aged.shape, aged.scale_h),
            "p_exponential": aged.p_exponential,
        },
        index=part_ids,
    )


def stated_laws(parts: pd.DataFrame) -> tuple[Floats, Floats]:
    """Return each part type's shape and scale in hours by the maker's life data; else NaN scale."""
    shape = floats(parts["shape"].fillna(_SHAPE_OF_A_STATED_MEAN))
    from_mean_h = weibull.scale_from_mean(shape, floats(parts["mean_life_h"]))
    return shape, np.where(parts["scale_h"].notna(), parts["scale_h"], from_mean_h)


def _choose(fits: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    stated_shape, stated_scale = stated_laws(parts)
    fitted = np.isfinite(fits["weibull_scale_h"]) & (
        fits["weibull_failures"] >= fits["min_failures"]
    )
    choice = [fitted, ~np.isnan(stated_scale), fits["exponential_mean_h"].notna()]
    shape = np.select(choice, [fits["weibull_shape"], stated_shape, 1.0], np.nan)
    scales = [floats(fits["weibull_scale_h"]), stated_scale, floats(fits["exponential_mean_h"])]
    scale_h = np.select(choice, scales, np.nan)
    return pd.DataFrame(
        {
            "law": np.select(choice, [Law.WEIBULL, Law.STATED, Law.EXPONENTIAL], Law.NONE),
            "shape": shape,
            "scale_h": scale_h,
            "mean_life_h": weibull.mean_life_h(shape, scale_h),
            "wears_out": np.where(fitted, fits["weibull_shape_low"], shape) > 1,
        },
        index=parts.index,
    )


def _stops(parts: pd.DataFrame, failures: pd.DataFrame) -> pd.DataFrame:
    """How long a failure at sea stops the machine, and what share of failures happen there."""
    logged = failures[failures["at_sea"]].groupby("part_id")["stop_hours"].mean()
    at_sea = failures.groupby("part_id")["at_sea"].mean().reindex(parts.index)
    return pd.DataFrame(
        {"stop_hours": parts["stop_hours"].fillna(logged), "share_at_sea": at_sea.fillna(1.0)}
    )
