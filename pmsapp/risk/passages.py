"""Clear passages in a period at constant failure rates, for each part type and each machine."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.reliability import passages
from pmsapp.reliability.arrays import Floats
from pmsapp.risk import messages
from pmsapp.risk.losses import Horizon
from pmsapp.wear.laws import fit_wear_laws
from pmsapp.wear.log import WearClock, placed_measurements

_QUANTILES = {"clear_low": 0.1, "clear_median": 0.5, "clear_high": 0.9}
_ENGINE = ["ship_id", "ship", "engine", "mean_passage_h"]
_MOST_COUNTS = 200


class _Rate(Row):
    ship_id: int
    ship: str
    engine_id: int
    engine: str
    mean_passage_h: float | None
    rate: float | None
    """Failures per hour: 1 / the mean life."""
    logged_rate: float | None
    """The failures over the hours in the fleet's log, in which planned renewals took place."""
    to_limit_h: float | None
    """The mean running hours in which a new part wears to its limit on this machine."""
    passages_to_limit: float | None


class PartRate(_Rate):
    """A part type on a machine in service. The figures are for one part, not for its quantity."""

    part_id: int
    part: str
    quantity: int
    law: Law
    shape: float | None
    wear_limit: float | None
    passages_per_wear: float | None


class Passages(_Rate):
    """What a period holds at that rate."""

    period_h: float
    rate_per_1000h: float | None
    logged_rate_per_1000h: float | None
    passages_in_period: float | None
    p_no_failure: float | None
    p_first_passage: float | None
    clear_passages: float | None
    """The mean number before the first failure. Its 10%, 50% and 90% quantiles follow."""
    clear_low: int | None
    clear_median: int | None
    clear_high: int | None
    nearly_all_broken_h: float | None
    """The hours by which 99% have failed."""
    p_limit_unbroken: float | None
    """The chance of reaching the wear limit without a failure."""
    note: Message


class PartPassages(Passages, PartRate):
    pass


class EnginePassages(Passages):
    """A machine, as all its parts in series. Its wear limit is the first that any part reaches."""

    left_out: list[str]
    """The parts without a life distribution."""


class PassageCount(Row):
    """The chance of one number of clear passages."""

    ship: str
    engine: str
    part: str | None
    """Missing for a whole machine."""
    passages: int
    p_exactly: float
    p_at_least: float


def part_rates(fleet: Fleet) -> Frame[PartRate]:
    active = fleet.in_service
    rates = active.components.groupby(["engine_id", "part_id"]).size().reset_index(name="quantity")
    laws = fleet.laws[["part", "law", "shape", "mean_life_h"]].assign(
        rate=1 / fleet.laws["mean_life_h"],
        logged_rate=fleet.laws["failures"] / fleet.laws["exposure_h"].where(lambda h: h > 0),
    )
    rates = rates.join(active.engines[_ENGINE], on="engine_id").join(laws, on="part_id")
    rates["wear_limit"] = rates["part_id"].map(active.parts["wear_limit"])
    rates["to_limit_h"] = _hours_to_limit(fleet, rates)
    per_wear = rates["to_limit_h"] / rates["mean_passage_h"] / rates["wear_limit"]
    rates["passages_per_wear"] = per_wear
    rates["passages_to_limit"] = passages.passages_to_limit(
        floats(per_wear), floats(rates["wear_limit"])
    )
    return PartRate.frame(rates.sort_values(["ship", "engine_id", "part_id"], ignore_index=True))


def part_passages(rates: Frame[PartRate], period_h: float) -> Frame[PartPassages]:
    parts = _with_figures(rates, period_h)
    notes = message_column(sentences(*_part_remarks(part)) for part in rows(rates))
    return PartPassages.frame(parts.assign(note=notes))


def engine_passages(rates: Frame[PartRate], period_h: float) -> Frame[EnginePassages]:
    engine_id, unrated = rates["engine_id"], rates["rate"].isna()
    engines = rates.drop_duplicates("engine_id").set_index("engine_id")[_ENGINE]
    each = rates[["rate", "logged_rate"]].mul(rates["quantity"], axis="index")
    names = rates[unrated].groupby("engine_id")["part"].agg(sorted).to_dict()
    engines = engines.join(each.groupby(engine_id).sum(min_count=1)).assign(
        to_limit_h=rates["to_limit_h"].groupby(engine_id).min(),
        passages_to_limit=rates["passages_to_limit"].groupby(engine_id).min(),
        ageing=(~unrated & rates["shape"].ne(1)).groupby(engine_id).sum(),
        left_out=pd.Series([names.get(id_, []) for id_ in engines.index], engines.index, object),
    )
    engines = _with_figures(engines.reset_index(), period_h)
    notes = message_column(sentences(*_engine_remarks(engine)) for engine in rows(engines))
    return EnginePassages.frame(engines.assign(note=notes))


def clear_passage_distribution(figures: Frame[Passages]) -> Frame[PassageCount]:
    """Return the counts that matter, for each row that has clear passages.

    A long range of counts is sampled at even steps.
    """
    known = figures[figures["clear_passages"].notna()]
    last = passages.clear_passages_quantile(0.9999, *_arguments(known))
    step = np.maximum(np.ceil(last / _MOST_COUNTS), 1)
    counts = (np.ceil(last / step) + 1).astype(np.int64)
    found = known.iloc[np.repeat(np.arange(len(known)), counts)].reset_index(drop=True)
    place = np.arange(len(found)) - np.repeat(np.cumsum(counts) - counts, counts)
    k = place * np.repeat(step, counts)
    found = found.assign(
        part=found.get("part"),
        passages=k.astype(np.int64),
        p_exactly=passages.p_exactly_clear(k, *_arguments(found)),
        p_at_least=passages.p_at_least_clear(k, *_arguments(found)),
    )
    return PassageCount.frame(found)


def _hours_to_limit(fleet: Fleet, rates: pd.DataFrame) -> "pd.Series[float]":
    """The wear law counts equivalent hours, so starts and reversals bring the limit nearer."""
    limits = fleet.in_service.parts["wear_limit"].dropna()
    clock = WearClock(fleet)
    measured = placed_measurements(fleet, clock)
    fits = fit_wear_laws(measured[measured["part_id"].isin(limits.index)])
    life_h = {id_: fit.law.mean_life_h(limits[id_]) for id_, fit in fits.items() if fit.law}
    return rates["part_id"].map(life_h).astype(float) / clock.pace(ints(rates["engine_id"]))


def _arguments(figures: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """Return a (failures per hour), b (passages per hour) and T (the period)."""
    per_h = 1 / floats(figures["mean_passage_h"])
    return floats(figures["rate"]), per_h, floats(figures["period_h"])


def _with_figures(rates: pd.DataFrame, period_h: float) -> pd.DataFrame:
    figures = rates.assign(period_h=Horizon(period_h, "hours").amount)
    a, b, period = _arguments(figures)
    return figures.assign(
        rate_per_1000h=1000 * a,
        logged_rate_per_1000h=1000 * figures["logged_rate"],
        passages_in_period=b * period,
        p_no_failure=passages.p_no_failure(a, period),
        p_first_passage=passages.p_first_passage(a, b, period),
        clear_passages=passages.mean_clear_passages(a, b, period),
        **{
            name: passages.clear_passages_quantile(share, a, b, period)
            for name, share in _QUANTILES.items()
        },
        nearly_all_broken_h=passages.nearly_all_broken_h(a),
        p_limit_unbroken=passages.p_limit_unbroken(a, b, floats(figures["passages_to_limit"])),
    ).astype(dict.fromkeys(_QUANTILES, "Int64"))


def _part_remarks(part: Any) -> Iterator[Message]:
    if pd.isna(part.rate):
        yield messages.NO_DISTRIBUTION()
    elif part.shape != 1:
        yield messages.RATE_RISES() if part.shape > 1 else messages.RATE_FALLS()
    if pd.notna(part.wear_limit) and pd.isna(part.to_limit_h):
        yield messages.NO_WEAR_LAW()
    if pd.isna(part.mean_passage_h):
        yield messages.NO_MEAN_PASSAGE()


def _engine_remarks(engine: Any) -> Iterator[Message]:
    if engine.left_out:
        yield messages.WITHOUT_DISTRIBUTION(parts=engine.left_out)
    if engine.ageing:
        yield messages.AGES_IGNORED(count=int(engine.ageing))
    if pd.isna(engine.mean_passage_h):
        yield messages.NO_MEAN_PASSAGE()
