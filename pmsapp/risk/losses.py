"""Failures to expect over a horizon, and what their stops at sea will cost."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import look_up, rows
from pmsapp.core.settings import DAYS_PER_YEAR
from pmsapp.fits.costs import name_missing, product
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.events import present_ages
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.risk.outlook import failures_ahead, renewing_points

_KEY = ["engine_id", "part_id"]
_MEASURES = ("failures", "stop_h", "lost_revenue", "upkeep")
FIGURES = [f"{view}{name}" for view in ("", "recommended_", "logged_") for name in _MEASURES]
LEVELS = {"part": ["ship", "engine", "part"], "engine": ["ship", "engine"], "ship": ["ship"]}
_LONGEST = {"hours": 1_000_000, "years": 100}


@dataclass(frozen=True)
class Horizon:
    amount: float
    unit: str
    """'hours' (running hours of every engine) or 'years' (at each engine's recent use)."""

    def __post_init__(self) -> None:
        if self.unit not in _LONGEST:
            raise PmsError("The horizon must be in hours or years.")
        if not 0 < self.amount <= _LONGEST[self.unit]:
            longest = f"{_LONGEST[self.unit]:,} {self.unit}"
            raise PmsError(f"The horizon must be above 0 and at most {longest}.")

    def running_h(self, use_h_per_day: "pd.Series[float]") -> "pd.Series[float]":
        if self.unit == "years":
            return self.amount * DAYS_PER_YEAR * use_h_per_day
        return pd.Series(float(self.amount), index=use_h_per_day.index)


def expected_losses(fleet: Fleet, horizon: Horizon, ship: str | None = None) -> pd.DataFrame:
    """`FIGURES` for each part type on each engine in service.

    The plain ones hold under the intervals in force. The logged ones are for the last `logged_h`
    running hours: as long as the horizon, if the log reaches that far back.
    """
    components = fleet.register.only(ship).in_service(fleet.today).components[_KEY]
    laws = fleet.laws.drop(columns=["model", "note", "failures"])
    losses = components.drop_duplicates().join(laws, on="part_id")
    losses = losses.join(fleet.in_service.engines, on="engine_id").join(
        fleet.log.engines, on="engine_id"
    )
    losses = losses.sort_values(["ship", *_KEY], ignore_index=True)
    losses["horizon_h"] = horizon.running_h(losses["use_h_per_day"])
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
    losses["missing"] = _missing(losses)
    return losses.assign(note=[" ".join(_remarks(row)) for row in rows(losses)])


def total_losses(losses: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Sums of what is known. `parts_left_out` counts the rows that lack some expected figure."""
    incomplete = losses[list(_MEASURES)].isna().any(axis="columns")
    groups = losses.assign(parts_left_out=incomplete).groupby(by, sort=False)
    totals = groups[FIGURES].sum(min_count=1).join(groups["parts_left_out"].sum())
    totals["note"] = [
        f"Incomplete: figures are missing for {words.count(count, 'part')}." if count else ""
        for count in totals["parts_left_out"]
    ]
    return totals.reset_index()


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


def _missing(losses: pd.DataFrame) -> "pd.Series[str]":
    return name_missing(
        {
            "a life law (logged failures, or the part's mean_life_h)": losses["shape"].isna(),
            "recent use (readings on two days)": losses["horizon_h"].isna(),
            "the part's age (installed_at_h)": losses["failures"].isna()
            & losses[["shape", "horizon_h"]].notna().all(axis="columns"),
            "the part's stop_hours": losses["stop_h"].isna() & losses["stop_hours"].isna(),
            "the ship's hourly_revenue": losses["lost_revenue"].isna()
            & losses["hourly_revenue"].isna(),
            "the ship's daily_cost": losses["upkeep"].isna() & losses["daily_cost"].isna(),
        }
    )


def _remarks(row: Any) -> Iterator[str]:
    if row.missing:
        yield f"Missing: {row.missing}."
    if row.horizon_h == 0:
        yield "The engine is idle."
    elif row.unknown_ages and pd.notna(row.failures):
        yield f"{words.count(int(row.unknown_ages), 'part')} of unknown age taken at the mean rate."
    if row.advice_unseen:
        yield "Taken at a constant rate for want of a fit, so the advice changes nothing here."
