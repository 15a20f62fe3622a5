"""Life distributions fitted on the log up to a date, compared with the failures logged after it."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from pmsapp.backtest.cut import SAME_H, fleet_at, hours_logged_by, spells_after
from pmsapp.backtest.distributions import plausible_laws
from pmsapp.backtest.notes import action, caveats, finding
from pmsapp.backtest.results import Tested
from pmsapp.backtest.verdicts import Verdict, give_verdicts
from pmsapp.core.frames import by_id, day_number, floats, last_rows, message_column, rows
from pmsapp.core.rows import Frame
from pmsapp.fits.estimates import POSTERIOR, estimate_laws
from pmsapp.fleet.distributions import Law, as_spells
from pmsapp.fleet.snapshot import Fleet
from pmsapp.reliability.arrays import Bools, Floats
from pmsapp.reliability.intervals import Estimate
from pmsapp.reliability.life.age_pattern import judge_ages
from pmsapp.reliability.life.plausible import PlausibleLaws
from pmsapp.reliability.life.prediction import predict_counts, with_finds_placed

_LAW_THEN = ["model", "part", "law", "shape", "scale_h", "oldest_h", "trusted_h"]


@dataclass(frozen=True)
class Backtest:
    cut: date
    table: Frame[Tested]
    """The flagged come first."""
    part_ids: "pd.Index[int]"
    """The part types that had a law, in the order of `laws`."""
    laws: PlausibleLaws
    compared_spells: pd.DataFrame
    """The running that was compared, from the cut on; a part found failed has an age of failure."""


def run_backtest(
    fleet: Fleet, cut: date, estimate: Estimate, *, interpolate: bool = False
) -> Backtest:
    """With `interpolate`, the fit has each machine's hours at the cut from the readings around."""
    then = fleet_at(fleet, cut, interpolate=interpolate)
    fits = estimate_laws(then, estimate)
    by_age = fits["law"].isin([Law.WEIBULL, POSTERIOR])
    table = fits[_LAW_THEN].assign(
        fitted_failures=fits["weibull_failures"].where(by_age, fits["failures"]),
        unread_share=_unread_shares(fleet, then).mask(fits["law"] == Law.STATED, 0),
        repaired=fleet.register.parts["on_failure"] == "repair",
    )
    part_ids = table.index[table["law"] != Law.NONE]
    laws = plausible_laws(fits.loc[part_ids], then)
    later = _mark_compared(fleet, spells_after(fleet, cut), table, laws, part_ids)
    spells = later[later["compared"] & later["part_id"].isin(part_ids)]
    if (guessed := _guessed_shares(fleet, table.loc[part_ids])).any():
        laws = laws.widened(guessed, predict_counts(laws, as_spells(spells, part_ids)).typical)
    table = table.join(_counts(fleet, cut, later))
    table = table.join(_predictions(laws, part_ids, spells, table.loc[part_ids]))
    table = table.join(give_verdicts(table))
    # Only a flag's advice speaks of today's law, and fitting that takes as long again.
    table["law_now"] = estimate_laws(fleet, estimate)["law"] if table["flagged"].any() else None
    judged = list(rows(table))
    for name, say in (("finding", finding), ("action", action), ("caveats", caveats)):
        table[name] = message_column(map(say, judged))
    rank = table["verdict"].map({verdict: n for n, verdict in enumerate(Verdict)})
    worst = table["p_value"].where(table["flagged"])
    order = (
        table.assign(rank=rank, worst=worst).sort_values(["rank", "worst", "model", "part"]).index
    )
    table = table.assign(retired=fleet.register.parts["retired"]).loc[order].rename_axis("id")
    return Backtest(cut, Tested.frame(table), part_ids, laws, spells)


def _mark_compared(
    fleet: Fleet,
    later: pd.DataFrame,
    table: pd.DataFrame,
    laws: PlausibleLaws,
    part_ids: "pd.Index[int]",
) -> pd.DataFrame:
    """The spells from the cut on, marked `compared` or with the reason why not."""
    # Without a law there is nothing to predict, and every failure is simply counted.
    needs_age = by_id(table["shape"].fillna(1) != 1, later["part_id"])
    ageless = needs_age & ~later["age_known"] & ~later["gap"]
    exit_h = floats(later["exit_h"]).copy()
    placed = (later["part_id"].isin(part_ids) & ~ageless & ~later["gap"]).to_numpy()
    exit_h[placed] = with_finds_placed(laws, as_spells(later[placed], part_ids)).exit_h
    earlier = exit_h <= later["cut_h"]
    return later.assign(
        entry_h=np.maximum(later["entry_h"], later["cut_h"]),
        exit_h=exit_h,
        failed=later["failed"] & ~_after_last_reading(fleet, later),
        last_ok_h=np.nan,
        ageless=ageless,
        earlier=earlier,
        compared=~(ageless | earlier | later["gap"]),
    )


def _after_last_reading(fleet: Fleet, spells: pd.DataFrame) -> Bools:
    """Such a failure, if it states no hours, would count without the running that led to it."""
    failures, engines = fleet.events.failures, fleet.log.engines
    late = floats(failures["day"]) > by_id(engines["now_day"], failures["engine_id"])
    waiting = np.flatnonzero(late & failures["estimated"].to_numpy())
    left_h = by_id(engines["now_h"], spells["engine_id"]) - spells["zero_h"] - spells["exit_h"]
    found = last_rows(spells, failures, ["engine_id", "part_id"], waiting)
    return (found >= 0) & (floats(left_h) < SAME_H)


def _guessed_shares(fleet: Fleet, table: pd.DataFrame) -> Floats:
    """The share of each part type's failures whose guessed position sways the prediction.

    A guess resets the wrong part's age. In simulation, guessing all of them nearly doubles the
    variance of the prediction's error.
    """
    failures = fleet.events.failures
    guessed = failures["component_id"].isna() & failures["replaced"]
    shares = guessed.groupby(failures["part_id"]).mean().reindex(table.index, fill_value=0)
    return floats(shares.where(table["shape"] != 1, 0))


def _counts(fleet: Fleet, cut: date, later: pd.DataFrame) -> pd.DataFrame:
    failures = fleet.events.failures
    failures = failures[failures["day"] > day_number(cut)]
    run_h, failed = later["exit_h"] - later["entry_h"], later["failed"]
    since = {
        "running_h": run_h * later["compared"],
        "logged": failed & later["compared"],
        "unknown_age_h": run_h * later["ageless"],
        "unknown_age_failures": failed & later["ageless"],
        "gap_h": run_h * later["gap"],
        "gap_failures": failed & later["gap"],
        "earlier_finds": failed & later["earlier"],
        "failed": failed,
    }
    counts = pd.DataFrame(since).groupby(later["part_id"]).sum()
    counts = counts.reindex(fleet.register.parts.index, fill_value=0)
    dated = failures["component_id"].isna().groupby(failures["part_id"]).agg(["size", "sum"])
    dated = dated.reindex(counts.index, fill_value=0)
    aged = later[later["compared"] & later["age_known"]]
    return counts.assign(
        unplaced=(dated["size"] - counts.pop("failed")).clip(lower=0),
        no_position=dated["sum"],
        reached_h=aged.groupby("part_id")["exit_h"].max(),
    )


def _predictions(
    laws: PlausibleLaws, part_ids: "pd.Index[int]", spells: pd.DataFrame, table: pd.DataFrame
) -> pd.DataFrame:
    running = as_spells(spells, part_ids)
    prediction, logged = predict_counts(laws, running), floats(table["logged"])
    low, high = prediction.bounds()
    ages = judge_ages(laws, running.where(spells["age_known"].to_numpy()))
    # Each is charged to the oldest part. More than a few would pass for a lean to old ages.
    ages_unsure = floats(table["no_position"]) > np.sqrt(logged) / 2
    columns = {
        "predicted": prediction.typical,
        "low": low,
        "high": high,
        "p_many": prediction.at_least(logged),
        "p_few": prediction.at_most(logged),
        **{name: getattr(ages, name) for name in ("p_young", "p_old", "p_ends", "p_middle")},
        "age_gap": np.where(ages_unsure | np.isnan(ages.p_young), np.nan, ages.gap),
        **{f"quartile_{n + 1}_h": cells for n, cells in enumerate(ages.quartiles_h.T)},
        **{f"in_quarter_{n + 1}": cells for n, cells in enumerate(ages.by_quarter.T)},
    }
    return pd.DataFrame(columns, index=part_ids)[table["running_h"] > 0]


def _unread_shares(fleet: Fleet, then: Fleet) -> "pd.Series[float]":
    """By part type, the share of its engines' running before the cut that was not yet on record."""
    day = day_number(then.today)
    hours = pd.DataFrame(
        {"run": hours_logged_by(fleet.log, day), "seen": hours_logged_by(then.log, day)},
        fleet.log.engines.index,
    )
    by_model = hours.groupby(fleet.register.engines["model_id"]).sum()
    return fleet.register.parts["model_id"].map(1 - by_model["seen"] / by_model["run"])
