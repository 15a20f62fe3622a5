"""Failures to expect over a horizon, and what their stops at sea will cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import look_up, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.core.settings import DAYS_PER_YEAR
from pmsapp.fits.costs import product
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.events import present_ages
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import NOTHING, Message, sentences
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.risk import messages
from pmsapp.risk.outlook import failures_ahead, renewing_points

_KEY = ["engine_id", "part_id"]
_MEASURES = ("failures", "stop_h", "lost_revenue", "upkeep")
LEVELS = {"part": ["ship", "engine", "part"], "engine": ["ship", "engine"], "ship": ["ship"]}
_LONGEST = {"hours": 1_000_000, "years": 100}
_LAW = ["part", "law", "shape", "scale_h", "exponential_mean_h", "share_at_sea", "stop_hours"]
_ENGINE = ["ship_id", "ship", "engine", "model", "stop_share", "hourly_revenue", "daily_cost"]


class LossFigures(Row):
    """The first four hold under the current intervals. Hours and money are of stops at sea."""

    failures: float | None
    stop_h: float | None
    lost_revenue: float | None
    upkeep: float | None
    recommended_failures: float | None
    recommended_stop_h: float | None
    recommended_lost_revenue: float | None
    recommended_upkeep: float | None
    logged_failures: float | None
    logged_stop_h: float | None
    logged_lost_revenue: float | None
    logged_upkeep: float | None


class PartLosses(LossFigures):
    """A part type on a machine in service."""

    ship_id: int
    ship: str
    engine_id: int
    engine: str
    model: str
    part_id: int
    part: str
    law: Law
    horizon_h: float | None
    logged_h: float | None
    """How far the logged figures look back: as far as the horizon, if the log is that long."""
    note: Message


class TotalLosses(LossFigures):
    """The sums of what is known."""

    parts_left_out: int
    """How many of the rows lack an expected figure."""
    note: Message


_FIGURES = LossFigures.columns()


@dataclass(frozen=True)
class Horizon:
    amount: float
    unit: str
    """'hours' (running hours of every machine) or 'years' (at each machine's recent use)."""

    def __post_init__(self) -> None:
        if self.unit not in _LONGEST:
            raise PmsError(messages.HORIZON_UNIT())
        most = _LONGEST[self.unit]
        if not 0 < self.amount <= most:
            in_years = self.unit == "years"
            raise PmsError(
                messages.HORIZON_YEARS(count=most)
                if in_years
                else messages.HORIZON_HOURS(most=most)
            )

    def running_h(self, use_h_per_day: "pd.Series[float]") -> "pd.Series[float]":
        if self.unit == "years":
            return self.amount * DAYS_PER_YEAR * use_h_per_day
        return pd.Series(float(self.amount), index=use_h_per_day.index)


def expected_losses(fleet: Fleet, horizon: Horizon, ship: str | None = None) -> Frame[PartLosses]:
    components = fleet.register.only(ship).in_service(fleet.today).components[_KEY]
    losses = components.drop_duplicates().join(fleet.laws[_LAW], on="part_id")
    losses = losses.join(fleet.in_service.engines[[*_ENGINE, "metered"]], on="engine_id")
    losses = losses.join(fleet.log.engines[["start_h", "now_h", "use_h_per_day"]], on="engine_id")
    losses = losses.sort_values(["ship", *_KEY], ignore_index=True)
    losses["horizon_h"] = horizon.running_h(losses["use_h_per_day"]).where(losses["metered"])
    losses["repaired"] = losses["part_id"].map(fleet.register.parts["on_failure"]).eq("repair")

    parts = look_up(components, losses, _KEY).join(
        present_ages(fleet.events, fleet.log).rename("age_h")
    )
    unknown = parts["age_h"].isna() & parts["shape"].notna() & parts["shape"].ne(1)
    losses["unknown_ages"] = _total(losses, parts, unknown.astype(float))
    plan, points = fleet.plan, renewing_points(fleet)
    advised_h = plan["recommended_h"].fillna(plan["current_h"])
    for view, interval_h in (("", plan["current_h"]), ("recommended_", advised_h)):
        failures = _total(losses, parts, failures_ahead(fleet, points, parts, interval_h))
        if view:
            unanalysed = plan.loc[plan["run_id"].isna(), "engine_id"]
            failures = failures.mask(losses["engine_id"].isin(unanalysed))
        stop_h = product(failures, losses["share_at_sea"], losses["stop_hours"])
        _add_figures(losses, view, failures, stop_h.where(failures.notna()))
    changed = plan.loc[advised_h.ne(plan["current_h"]) & advised_h.notna(), _KEY]
    advised = look_up(losses, changed.drop_duplicates().assign(job=1), _KEY)["job"].notna()
    losses["advice_unseen"] = advised & losses["law"].eq(Law.EXPONENTIAL)
    _add_logged(fleet, losses)
    return PartLosses.frame(losses.assign(note=_notes(losses)))


def total_losses(losses: Frame[PartLosses], by: list[str]) -> Frame[TotalLosses]:
    """Return the sums, with the columns `by` as their index."""
    incomplete = losses[list(_MEASURES)].isna().any(axis="columns")
    groups = losses.assign(parts_left_out=incomplete).groupby(by, sort=False)
    totals = groups[_FIGURES].sum(min_count=1).join(groups["parts_left_out"].sum())
    totals["note"] = message_column(
        messages.INCOMPLETE(count=count) if count else NOTHING for count in totals["parts_left_out"]
    )
    return TotalLosses.frame(totals)


def _total(
    losses: pd.DataFrame, items: pd.DataFrame, values: "pd.Series[float]"
) -> "pd.Series[float]":
    """The sum for each row of `losses`; missing if any of its values is."""
    sums = values.groupby([items[name] for name in _KEY]).sum(skipna=False)
    return sums.reindex(pd.MultiIndex.from_frame(losses[_KEY]), fill_value=0.0).set_axis(
        losses.index
    )


def _add_figures(
    losses: pd.DataFrame, view: str, failures: "pd.Series[float]", stop_h: "pd.Series[float]"
) -> None:
    ship_stop_h = product(stop_h, losses["stop_share"])
    losses[f"{view}failures"] = failures
    losses[f"{view}stop_h"] = stop_h
    losses[f"{view}lost_revenue"] = product(ship_stop_h, losses["hourly_revenue"])
    losses[f"{view}upkeep"] = product(ship_stop_h, losses["daily_cost"] / HOURS_PER_DAY)


def _add_logged(fleet: Fleet, losses: pd.DataFrame) -> None:
    reach_h = (losses["now_h"] - losses["start_h"]).clip(lower=0)
    losses["logged_h"] = np.minimum(losses["horizon_h"], reach_h)
    failures = fleet.events.failures
    window = look_up(failures, losses, _KEY)
    recent = failures["total_h"] >= window["now_h"] - window["logged_h"]
    stops = (
        failures["stop_hours"].fillna(window["stop_hours"]).where(failures["at_sea"] & recent, 0.0)
    )
    count, stop_h = (
        _total(losses, failures, values).where(losses["logged_h"].notna())
        for values in (recent.astype(float), stops)
    )
    _add_figures(losses, "logged_", count, stop_h)


def _notes(losses: pd.DataFrame) -> np.ndarray:
    unknown = losses.isna()
    lacking = {
        messages.NO_DISTRIBUTION(): unknown["shape"],
        messages.NO_RECENT_USE(): unknown["horizon_h"],
        messages.NO_AGE(): unknown["failures"] & ~unknown["shape"] & ~unknown["horizon_h"],
        messages.NO_STOP_HOURS(): unknown["stop_h"] & unknown["stop_hours"],
        messages.NO_REVENUE(): unknown["lost_revenue"] & unknown["hourly_revenue"],
        messages.NO_DAILY_COST(): unknown["upkeep"] & unknown["daily_cost"],
    }
    # Nothing else that could be entered would give a figure without a meter.
    lacking = {said: flags & losses["metered"] for said, flags in lacking.items()}
    lacking[messages.NO_METER()] = ~losses["metered"]
    lacks = np.column_stack(list(lacking.values())).tolist()
    noted = losses[["horizon_h", "unknown_ages", "failures", "advice_unseen"]]
    return message_column(
        sentences(*compress(lacking, flags), *_remarks(row))
        for flags, row in zip(lacks, rows(noted), strict=True)
    )


def _remarks(row: Any) -> Iterator[Message]:
    if row.horizon_h == 0:
        yield messages.IDLE()
    elif row.unknown_ages and pd.notna(row.failures):
        yield messages.UNKNOWN_AGES(count=int(row.unknown_ages))
    if row.advice_unseen:
        yield messages.ADVICE_UNSEEN()
