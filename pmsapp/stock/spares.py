"""The spares that each ship will use over a horizon, the stock for that, and what to order."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import Record, dates, day_number, floats, ints, look_up, records, rows
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.spares import Duty, Use, pooled_use
from pmsapp.risk.losses import Horizon
from pmsapp.risk.outlook import renewing_points
from pmsapp.stock.on_hand import STORE
from pmsapp.stock.spares_duty import components_ahead, duty_of, renewing_jobs

_KEYS = [
    *("ship", "model", "part", "code", "components", "expected_use", "planned_use", "failure_use"),
    *("stock_needed", "on_hand", "shortfall", "p_enough", "counted", "count_date", "used_since"),
    *("confidence_percent", "law", "note"),
]
_WHOLE = dict.fromkeys(("stock_needed", "on_hand", "shortfall", "counted", "used_since"), "Int64")
_MOST_DAYS = 36_525


@dataclass(frozen=True)
class Cover:
    """For how long the stock is to last, and how surely."""

    horizon: Horizon
    percent: float

    def __post_init__(self) -> None:
        if not 50 <= self.percent <= 99.9:
            raise PmsError("The confidence must be a percentage from 50 to 99.9, such as 95.")

    def __str__(self) -> str:
        amount = self.horizon.amount
        unit = "running hour" if self.horizon.unit == "hours" else "year"
        span = unit if amount == 1 else f"{words.number(amount)} {unit}s"
        return f"the next {span}, with {words.number(self.percent)}% confidence"


class Spares:
    """A ship's engines of one model draw on one store. `stock` is from `stock_on_hand`."""

    def __init__(
        self, fleet: Fleet, stock: pd.DataFrame, cover: Cover, ship: str | None = None
    ) -> None:
        self._fleet, self._stock, self.cover = fleet, stock, cover
        points = renewing_points(fleet)
        parts = components_ahead(fleet, points, cover.horizon, ship)
        self._parts = parts.assign(pool=parts.groupby(STORE).ngroup())
        self._jobs = renewing_jobs(fleet, points, parts)

    @cached_property
    def needs(self) -> pd.DataFrame:
        """A row for each part type on each ship."""
        register, parts = self._fleet.register, self._parts
        duty = duty_of(self._fleet, parts, self._jobs)
        needs = _pools(parts, self._jobs, duty)
        span_h = floats(parts["span_h"].fillna(0))
        uses, planned = pooled_use(duty, span_h, ints(parts["pool"]), len(needs))
        needs = needs.join(register.ships["ship"], on="ship_id")
        needs = needs.join(register.parts[["model", "part", "code", "part_cost"]], on="part_id")
        needs = needs.join(look_up(needs, self._stock, STORE).drop(columns=STORE))
        known = ~needs["no_use"] & (needs["failure_use"].notna() | needs["scheduled"])
        needs["planned_use"] = pd.Series(planned.round(9)).where(known)
        summed = needs["planned_use"] + needs["failure_use"].fillna(0)
        mean = pd.Series([use.mean() for use in uses], dtype=float)
        # The losses let a failure put off every job, even another part's.
        needs["unlike_losses"] = (mean - summed).abs() > 0.02 * summed.clip(lower=2.5)
        needs["expected_use"] = summed.mask(needs["unlike_losses"], mean)
        needed = [use.quantile(self.cover.percent / 100) for use in uses]
        needs["stock_needed"] = pd.Series(needed, dtype=float).where(known)
        needs["shortfall"] = (needs["stock_needed"] - needs["on_hand"]).clip(lower=0)
        enough = _lasting(uses, ints(needs["on_hand"].fillna(0)))
        judged = needs["shortfall"].notna() & needs["failure_use"].notna()
        needs["p_enough"] = pd.Series(enough).where(judged)
        needs["confidence_percent"] = self.cover.percent
        needs["note"] = [" ".join(_remarks(row)) for row in rows(needs)]
        return needs.sort_values(["ship", "model", "part"])

    @cached_property
    def order(self) -> pd.DataFrame:
        """What is short, soonest first for each ship, with its `cost` and `first_needed`."""
        short = self.needs[self.needs["shortfall"] > 0]
        short = short.assign(
            cost=(short["shortfall"] * short["part_cost"]).round(2),
            first_needed=dates(self._first_needed(short)),
        )
        return short.sort_values(["ship", "first_needed"], kind="stable")

    def _first_needed(self, short: pd.DataFrame) -> Floats:
        """The first day to whose end the stock on hand no longer lasts with the confidence."""
        if short.empty:
            return np.empty(0)
        parts = self._parts[self._parts["pool"].isin(short.index)]
        duty = duty_of(self._fleet, parts, self._jobs, dating=True)
        pool, on_hand = short.index.get_indexer(pd.Index(parts["pool"])), ints(short["on_hand"])
        today = day_number(self._fleet.today)
        pace, span_h = floats(parts["pace"].fillna(0)), floats(parts["span_h"])
        lag_days = floats((today - parts["now_day"]).fillna(0))

        def runs_out(days: Floats, asked: Ints) -> Floats:
            among = np.flatnonzero(np.isin(pool, asked))
            run_h = pace[among] * (lag_days[among] + days[pool[among]] + 1) - 1e-3
            run_h = np.clip(run_h, 0, span_h[among] + pace[among] * np.abs(lag_days[among]))
            local = np.searchsorted(asked, pool[among])
            uses, _ = pooled_use(duty.take(among), run_h, local, len(asked))
            return np.asarray(_lasting(uses, on_hand[asked]) < self.cover.percent / 100)

        last = np.zeros(len(short))
        np.maximum.at(last, pool, floats((parts["span_h"] / parts["pace"]).fillna(0)))
        last = np.minimum(np.ceil(last), _MOST_DAYS)
        # It lasts to the end of day `low`, and not of day `high`; beyond `last` that is unknown.
        low, high = np.full(len(short), -1.0), last + 1
        middle = np.zeros(len(short))
        while len(asked := np.flatnonzero(high - low > 1)):
            out = runs_out(middle, asked)
            high[asked] = np.where(out, middle[asked], high[asked])
            low[asked] = np.where(out, low[asked], middle[asked])
            middle = (low + high) // 2
        return np.where(high <= last, today + high, np.nan)


def spares_records(needs: pd.DataFrame) -> list[Record]:
    """Their keys are public: outside scripts rely on them."""
    return records(needs[_KEYS].astype(_WHOLE))


def _lasting(uses: list[Use], stock: Ints) -> Floats:
    return np.array([use.lasts(held) for use, held in zip(uses, stock, strict=True)], dtype=float)


def _pools(parts: pd.DataFrame, jobs: pd.DataFrame, duty: Duty) -> pd.DataFrame:
    """By pool: what its failures use, and what the forecast lacks."""
    taking = jobs[jobs["takes_spare"]]
    undated = taking[taking["interval_months"].notna() & taking["pace"].isna()]
    ages = np.isfinite(duty.renewal_h) | (np.isfinite(duty.shape) & (duty.shape != 1))
    pools = parts.assign(
        failures=parts["failures"].mask(parts["repaired"], 0.0),
        scheduled=np.isfinite(duty.first_renewal_h) | np.isfinite(duty.first_fixed_h),
        undated=parts.index.isin(undated["other_component_id"]),
        no_use=parts["span_h"].isna(),
        unknown_ages=np.isnan(duty.age_h) & ages,
    ).groupby("pool")
    totals = pools[[*STORE, "law", "repaired"]].first()
    totals = totals.join(pools[["scheduled", "undated", "no_use"]].any())
    totals = totals.assign(
        components=pools.size(),
        unknown_ages=pools["unknown_ages"].sum(),
        idle=pools["standing"].all(),
        failure_use=pools["failures"].sum(skipna=False),
    )
    # A repaired part's failures use none, which says nothing if its jobs cannot be placed.
    blind = totals["repaired"] & totals["undated"] & ~totals["scheduled"]
    return totals.assign(no_use=totals["no_use"] | blind).reset_index(drop=True)


def _remarks(row: Any) -> Iterator[str]:
    if row.no_use:
        yield "No forecast without the engine's recent use. Enter running hours on two days."
    elif pd.isna(row.failure_use):
        lacking = "Failures are not counted" if row.scheduled else "No forecast"
        yield f"{lacking}: no life law. Log the part's failures, or enter its mean_life_h."
    elif row.idle:
        yield "The engine is idle."
    if row.undated and not row.no_use:
        yield "Calendar intervals are left out: the engine is idle, or its use is unknown."
    if row.unknown_ages and pd.notna(row.expected_use):
        yield f"{words.count(row.unknown_ages, 'part')} of unknown age taken at the mean rate."
    if row.unlike_losses:
        yield "The expected use follows the jobs' own times; the failures are those of the losses."
    if row.overdrawn > 0:
        yield (
            f"The log draws the stock below zero: {row.counted:,.0f} counted, "
            f"{row.used_since:,.0f} put in since. It is taken as 0; count it again."
        )
