"""Each machine and component as a passage would find it today, whatever the passage's length."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.core.frames import day_number
from pmsapp.core.rows import Frame, Row
from pmsapp.due.items import stale_engines
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.events import present_ages
from pmsapp.fleet.snapshot import Fleet
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.risk.failure_flows import usual_rate

_DRIVING_STOP_SHARE = 0.5
"""From this stop_share on a machine is taken to drive the ship, as each of twin engines does."""


class DepartingEngine(Row, index="engine_id"):
    ship_id: int
    ship: str
    engine_id: int
    engine: str
    stop_share: float
    metered: bool
    run_share: float
    """The share of a passage for which it runs."""
    use_known: bool
    """If not, it is assumed to run for the whole passage."""
    unreported_h: float
    """What it has probably run since its last known hours."""
    stale: bool


class DepartingComponent(Row, index="component_id"):
    component_id: int
    ship_id: int
    ship: str
    engine_id: int
    engine: str
    part_id: int
    part: str
    position: int
    run_share: float
    law: Law
    shape: float | None
    scale_h: float | None
    wears_out: bool
    repaired: bool
    age_known: bool
    age_h: float
    """With the unreported hours. If the age is not known, this is the least that it can be."""
    usual_rate: float | None
    """Failures per hour of a part of unknown age."""
    share_at_sea: float | None
    stopping: float | None
    """The share of its failures that stop the ship at sea."""


@dataclass(frozen=True)
class Departure:
    """What is in service."""

    engines: Frame[DepartingEngine]
    components: Frame[DepartingComponent]


def departure(fleet: Fleet) -> Departure:
    engines = fleet.in_service.engines[["ship_id", "ship", "engine", "stop_share", "metered"]]
    engines = engines.join(fleet.log.engines)
    share = _run_share(engines)
    engines = engines.assign(
        run_share=share.fillna(1.0),
        use_known=share.notna(),
        unreported_h=unreported_h(fleet, engines, engines["now_day"]),
        stale=engines.index.isin(stale_engines(fleet).index),
    )
    return Departure(DepartingEngine.frame(engines), _components(fleet, engines))


def unreported_h(
    fleet: Fleet, rows: pd.DataFrame, since_day: "pd.Series[float]"
) -> "pd.Series[float]":
    """The hours run at recent use since this day, or since the last known hours if that is later.

    `rows` have their machine's `now_day` and `use_h_per_day`.
    """
    days = day_number(fleet.today) - np.fmax(rows["now_day"], since_day)
    return (rows["use_h_per_day"] * days).clip(lower=0).fillna(0.0)


def _run_share(engines: pd.DataFrame) -> "pd.Series[float]":
    """Its use against that of the machine that drives the ship, as if it ran only at sea."""
    drives = engines["stop_share"] >= _DRIVING_STOP_SHARE

    def against_driver(use: "pd.Series[float]") -> "pd.Series[float]":
        at_sea = use.where(drives & (use > 0)).groupby(engines["ship_id"]).transform("max")
        return use / at_sea

    # After a lay-up, recent use says nothing of what runs at sea.
    share = against_driver(engines["use_h_per_day"])
    share = share.fillna(against_driver(engines["mean_h_per_day"]))
    share = share.fillna(engines["use_h_per_day"] / HOURS_PER_DAY)
    return share.clip(upper=1).mask(drives, 1.0)


def _components(fleet: Fleet, engines: pd.DataFrame) -> Frame[DepartingComponent]:
    laws = ["part", "law", "shape", "scale_h", "wears_out", "share_at_sea", "stop_hours"]
    found = fleet.in_service.components[["engine_id", "part_id", "position"]]
    found = found.join(fleet.laws[[*laws, "exponential_mean_h"]], on="part_id")
    found = found.join(engines, on="engine_id")
    found["repaired"] = found["part_id"].map(fleet.register.parts["on_failure"]).eq("repair")
    age_h = present_ages(fleet.events, fleet.log).reindex(found.index)
    last = fleet.events.renewals.drop_duplicates("component_id", keep="last")
    renewed_day = last.set_index("component_id")["day"].reindex(found.index)
    # A part with no renewal in the log has run at least as long as the log.
    least_h = (found["now_h"] - found["start_h"]).clip(lower=0).fillna(0.0)
    stopping = found["share_at_sea"] * found["stop_share"]
    found = found.assign(
        wears_out=found["wears_out"].astype(bool),
        age_known=age_h.notna(),
        age_h=age_h.fillna(least_h) + unreported_h(fleet, found, renewed_day),
        usual_rate=usual_rate(fleet, found),
        stopping=stopping.mask(found["stop_hours"] == 0, 0.0),
    )
    return DepartingComponent.frame(found)
