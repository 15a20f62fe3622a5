"""Clear passages in a period at constant failure rates, for each part type and each engine."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints, rows
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.reliability import passages
from pmsapp.reliability.arrays import Floats
from pmsapp.risk.losses import Horizon
from pmsapp.wear.laws import fit_wear_laws
from pmsapp.wear.log import WearClock, placed_measurements

_QUANTILES = {"clear_low": 0.1, "clear_median": 0.5, "clear_high": 0.9}
_ENGINE = ["ship_id", "ship", "engine", "mean_passage_h"]
_MOST_COUNTS = 200
_NO_PASSAGE = "Enter the ship's mean_passage_h to count passages."


def part_rates(fleet: Fleet) -> pd.DataFrame:
    """Each part type on each engine in service. The rates are per hour, and for one part.

    rate          1 / the mean life of the law in use
    logged_rate   its failures over its hours in the fleet's log, planned renewals and all
    to_limit_h    the mean running hours in which a new one wears to its limit on this engine
    """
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
    return rates.sort_values(["ship", "engine_id", "part_id"], ignore_index=True)


def part_passages(rates: pd.DataFrame, period_h: float) -> pd.DataFrame:
    """`rates` are some of `part_rates`. Every figure is for one part, not for its quantity."""
    parts = _with_figures(rates, period_h)
    return parts.assign(note=[" ".join(_part_remarks(part)) for part in rows(parts)])


def engine_passages(rates: pd.DataFrame, period_h: float) -> pd.DataFrame:
    """Each engine as all its parts in series. Its wear limit is the first that any part reaches."""
    engine_id, lawless = rates["engine_id"], rates["rate"].isna()
    engines = rates.drop_duplicates("engine_id").set_index("engine_id")[_ENGINE]
    each = rates[["rate", "logged_rate"]].mul(rates["quantity"], axis="index")
    names = rates[lawless].groupby("engine_id")["part"].agg(sorted).to_dict()
    engines = engines.join(each.groupby(engine_id).sum(min_count=1)).assign(
        to_limit_h=rates["to_limit_h"].groupby(engine_id).min(),
        passages_to_limit=rates["passages_to_limit"].groupby(engine_id).min(),
        ageing=(~lawless & rates["shape"].ne(1)).groupby(engine_id).sum(),
        left_out=pd.Series([names.get(id_, []) for id_ in engines.index], engines.index, object),
    )
    engines = _with_figures(engines.reset_index(), period_h)
    return engines.assign(note=[" ".join(_engine_remarks(engine)) for engine in rows(engines)])


def clear_passage_distribution(figures: pd.DataFrame) -> pd.DataFrame:
    """Each row of `figures` that has one, repeated for the counts of `passages` that matter.

    A long range of counts is sampled at even steps.
    """
    known = figures[figures["clear_passages"].notna()]
    last = passages.clear_passages_quantile(0.9999, *_arguments(known))
    step = np.maximum(np.ceil(last / _MOST_COUNTS), 1)
    counts = (np.ceil(last / step) + 1).astype(np.int64)
    found = known.iloc[np.repeat(np.arange(len(known)), counts)].reset_index(drop=True)
    turn = np.arange(len(found)) - np.repeat(np.cumsum(counts) - counts, counts)
    k = turn * np.repeat(step, counts)
    return found.assign(
        passages=k.astype(np.int64),
        p_exactly=passages.p_exactly_clear(k, *_arguments(found)),
        p_at_least=passages.p_at_least_clear(k, *_arguments(found)),
    )


def _hours_to_limit(fleet: Fleet, rates: pd.DataFrame) -> "pd.Series[float]":
    """The wear law counts equivalent hours, so starts and reversals bring the limit nearer."""
    limits = fleet.in_service.parts["wear_limit"].dropna()
    clock = WearClock(fleet)
    measured = placed_measurements(fleet, clock)
    fits = fit_wear_laws(measured[measured["part_id"].isin(limits.index)])
    life_h = {id_: fit.law.mean_life_h(limits[id_]) for id_, fit in fits.items() if fit.law}
    return rates["part_id"].map(life_h).astype(float) / clock.pace(ints(rates["engine_id"]))


def _arguments(figures: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """a, b and T."""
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


def _part_remarks(part: Any) -> Iterator[str]:
    if pd.isna(part.rate):
        yield "No life law. Log its failures, or enter the part's mean_life_h."
    elif part.shape != 1:
        effect = "overstates" if part.shape > 1 else "understates"
        yield f"Its law is not exponential: a constant rate {effect} the risk of a young part."
    if pd.notna(part.wear_limit) and pd.isna(part.to_limit_h):
        yield "No wear law yet. Enter measurements of its wear."
    if pd.isna(part.mean_passage_h):
        yield _NO_PASSAGE


def _engine_remarks(engine: Any) -> Iterator[str]:
    if engine.left_out:
        yield f"Left out for want of a life law: {words.some_of(engine.left_out)}."
    if engine.ageing:
        kinds = words.count(int(engine.ageing), "part type")
        yield f"The law is not exponential for {kinds}; ages and planned renewals are ignored."
    if pd.isna(engine.mean_passage_h):
        yield _NO_PASSAGE
