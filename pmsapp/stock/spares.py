"""The spares that each ship will use over a horizon, the stock for that, and what to order."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import (
    Record,
    dates,
    day_number,
    floats,
    ints,
    look_up,
    message_column,
    records,
    rows,
)
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.register.calendar import CalendarInterval
from pmsapp.reliability.arrays import Floats, Ints
from pmsapp.reliability.spares import Duty, Use, pooled_use
from pmsapp.risk.losses import Horizon
from pmsapp.risk.messages import IDLE, UNKNOWN_AGES
from pmsapp.risk.outlook import renewing_points
from pmsapp.stock import messages
from pmsapp.stock.on_hand import STORE, Stock
from pmsapp.stock.spares_duty import components_ahead, duty_of, renewing_jobs

_KEYS = [
    *("ship", "model", "part", "code", "components", "expected_use", "planned_use", "failure_use"),
    *("stock_needed", "on_hand", "shortfall", "p_enough", "counted", "count_date", "used_since"),
    *("confidence_percent", "law", "note"),
]
_WHOLE = dict.fromkeys(("stock_needed", "on_hand", "shortfall", "counted", "used_since"), "Int64")
_MOST_DAYS = 36_525
_LEAST_PERCENT, _MOST_PERCENT = 50, 99.9


@dataclass(frozen=True)
class Cover:
    """For how long the stock is to last, and how surely."""

    horizon: Horizon
    percent: float

    def __post_init__(self) -> None:
        if not _LEAST_PERCENT <= self.percent <= _MOST_PERCENT:
            raise PmsError(messages.CONFIDENCE(least=_LEAST_PERCENT, most=_MOST_PERCENT))

    @property
    def description(self) -> Message:
        amount = self.horizon.amount
        if self.horizon.unit == "hours":
            return messages.FOR_HOURS(hours=amount, percent=self.percent)
        # Plural forms are chosen by whole numbers.
        if amount % 1:
            return messages.FOR_PART_YEARS(years=amount, percent=self.percent)
        return messages.FOR_YEARS(count=int(amount), percent=self.percent)


class SpareNeed(Row):
    """A part type on a ship."""

    ship_id: int
    ship: str
    model: str
    part_id: int
    part: str
    code: str | None
    part_cost: float | None
    components: int
    law: Law
    planned_use: float | None
    failure_use: float | None
    expected_use: float | None
    confidence_percent: float
    stock_needed: int | None
    """The least stock that lasts with that confidence."""
    counted: int | None
    """This and the next four are those of `Stock`, and are missing if it was never counted."""
    count_date: date | None
    used_since: int | None
    on_hand: int | None
    overdrawn: int | None
    shortfall: int | None
    p_enough: float | None
    """The chance that the stock on hand lasts."""
    note: Message


class OrderLine(SpareNeed):
    """A part type that is short."""

    cost: float | None
    first_needed: date | None
    """The first day to whose end the stock on hand no longer lasts with the confidence."""


class Spares:
    """A ship's machines of one model draw on one store."""

    def __init__(
        self, fleet: Fleet, stock: Frame[Stock], cover: Cover, ship: str | None = None
    ) -> None:
        self._fleet, self._stock, self.cover = fleet, stock, cover
        points = renewing_points(fleet)
        parts = components_ahead(fleet, points, cover.horizon, ship)
        self._parts = parts.assign(pool=parts.groupby(STORE).ngroup())
        self._jobs = renewing_jobs(fleet, points, parts)

    @cached_property
    def needs(self) -> Frame[SpareNeed]:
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
        # In the losses a failure postpones every job, even that of another part.
        needs["unlike_losses"] = (mean - summed).abs() > 0.02 * summed.clip(lower=2.5)
        needs["expected_use"] = summed.mask(needs["unlike_losses"], mean)
        needed = [use.quantile(self.cover.percent / 100) for use in uses]
        needs["stock_needed"] = pd.Series(needed, dtype=float).where(known)
        needs["shortfall"] = (needs["stock_needed"] - needs["on_hand"]).clip(lower=0)
        enough = _chances_of_lasting(uses, ints(needs["on_hand"].fillna(0)))
        judged = needs["shortfall"].notna() & needs["failure_use"].notna()
        needs["p_enough"] = pd.Series(enough).where(judged)
        needs["confidence_percent"] = self.cover.percent
        needs["note"] = message_column(sentences(*_remarks(row)) for row in rows(needs))
        return SpareNeed.frame(needs.sort_values(["ship", "model", "part"]))

    @cached_property
    def order(self) -> Frame[OrderLine]:
        """What is short, soonest first for each ship."""
        short = self.needs[self.needs["shortfall"] > 0]
        short = short.assign(
            cost=(short["shortfall"] * short["part_cost"]).round(2),
            first_needed=dates(self._first_needed(short)),
        )
        return OrderLine.frame(short.sort_values(["ship", "first_needed"], kind="stable"))

    def _first_needed(self, short: Frame[SpareNeed]) -> Floats:
        """Find each day by bisection."""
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
            return np.asarray(_chances_of_lasting(uses, on_hand[asked]) < self.cover.percent / 100)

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


def spares_records(needs: Frame[SpareNeed]) -> list[Record]:
    """Their keys are public: outside scripts rely on them."""
    return records(needs[_KEYS].astype(_WHOLE))


def _chances_of_lasting(uses: list[Use], stock: Ints) -> Floats:
    return np.array([use.lasts(held) for use, held in zip(uses, stock, strict=True)], dtype=float)


def _pools(parts: pd.DataFrame, jobs: pd.DataFrame, duty: Duty) -> pd.DataFrame:
    """By pool: what its failures use, and what the forecast lacks."""
    taking = jobs[jobs["takes_spare"]]
    undated = taking[taking["pace"].isna() & CalendarInterval.of(taking).given]
    ages = np.isfinite(duty.renewal_h) | (np.isfinite(duty.shape) & (duty.shape != 1))
    pools = parts.assign(
        failures=parts["failures"].mask(parts["repaired"], 0.0),
        scheduled=np.isfinite(duty.first_renewal_h) | np.isfinite(duty.first_fixed_h),
        undated=parts.index.isin(undated["other_component_id"]),
        no_use=parts["span_h"].isna(),
        no_meter=~parts["metered"],
        unknown_ages=np.isnan(duty.age_h) & ages,
    ).groupby("pool")
    totals = pools[[*STORE, "law", "repaired"]].first()
    totals = totals.join(pools[["scheduled", "undated", "no_use", "no_meter"]].any())
    totals = totals.assign(
        components=pools.size(),
        unknown_ages=pools["unknown_ages"].sum(),
        idle=pools["standing"].all(),
        failure_use=pools["failures"].sum(skipna=False),
    )
    # A repaired part's failures use none, which says nothing if its jobs cannot be placed.
    blind = totals["repaired"] & totals["undated"] & ~totals["scheduled"]
    return totals.assign(no_use=totals["no_use"] | blind).reset_index(drop=True)


def _remarks(row: Any) -> Iterator[Message]:
    if row.no_meter:
        yield messages.NO_METER() if pd.isna(row.expected_use) else messages.ONLY_JOBS_COUNTED()
    elif row.no_use:
        yield messages.NO_RECENT_USE()
    elif pd.isna(row.failure_use):
        yield messages.FAILURES_NOT_COUNTED() if row.scheduled else messages.NO_DISTRIBUTION()
    elif row.idle:
        yield IDLE()
    if row.undated and not row.no_use:
        yield messages.CALENDAR_LEFT_OUT()
    if row.unknown_ages and pd.notna(row.expected_use):
        yield UNKNOWN_AGES(count=row.unknown_ages)
    if row.unlike_losses:
        yield messages.UNLIKE_LOSSES()
    if row.overdrawn > 0:
        yield messages.OVERDRAWN(counted=row.counted, used=row.used_since)
