"""The hours in which each component in service was watched, and what happened in them.

Rates and trends both start from this. A gap in the records counts neither its hours nor its events.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pmsapp.core.frames import look_up
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.snapshot import Fleet

KIND = ["engine_id", "part_id"]
# Hours that come from sums of ages are compared with logged ones.
_DECIMALS = 4


class WatchedSpell(Row):
    """A stretch of one part's life. The hours are the machine's."""

    engine_id: int
    part_id: int
    component_id: int
    from_h: float | None
    to_h: float | None
    run_h: float
    failed: bool
    gap: bool
    first: bool
    """It is that of the part that was in place when the log starts."""


class WatchedFailure(Row):
    """A failure since the log's start, outside any gap."""

    engine_id: int
    part_id: int
    day: float
    total_h: float
    at_sea: bool


@dataclass(frozen=True)
class Watched:
    spells: Frame[WatchedSpell]
    """Each component's are in time order."""
    failures: Frame[WatchedFailure]


def watched_log(fleet: Fleet) -> Watched:
    spells = _spells(fleet)
    failures = fleet.events.failures[[*KIND, "component_id", "day", "total_h", "at_sea"]]
    serving = failures["component_id"].isin(fleet.in_service.components.index)
    failures = _since_start(fleet, failures[serving | failures["component_id"].isna()])
    failures = failures.assign(total_h=failures["total_h"].round(_DECIMALS))
    # A failure may lack a position, so the one that ends a gap is known by its hours.
    ends = spells.loc[spells["gap"] & spells["failed"], [*KIND, "to_h"]]
    moment = [*KIND, "total_h"]
    ends = ends.set_axis(moment, axis="columns").groupby(moment, as_index=False).size()
    in_gap = failures.groupby(moment).cumcount() < look_up(failures, ends, moment)["size"]
    run = spells[~spells["gap"]].groupby(KIND, as_index=False)[["run_h"]].sum()
    failures = failures[~in_gap & (look_up(failures, run, KIND)["run_h"] > 0)]
    return Watched(WatchedSpell.frame(spells), WatchedFailure.frame(failures))


def openings(fleet: Fleet, spells: Frame[WatchedSpell]) -> pd.DataFrame:
    """The planned work in these spells: one row for all jobs on a component in a day."""
    jobs = _since_start(fleet, fleet.events.jobs[["engine_id", "component_id", "day", "total_h"]])
    jobs = jobs.drop_duplicates(["component_id", "day"])
    jobs = jobs.assign(total_h=jobs["total_h"].round(_DECIMALS)).sort_values("total_h")
    stretches = spells.loc[spells["run_h"] > 0, ["component_id", "part_id", "from_h", "gap"]]
    placed = pd.merge_asof(
        jobs,
        stretches.sort_values("from_h"),
        left_on="total_h",
        right_on="from_h",
        by="component_id",
        allow_exact_matches=False,
    )
    return placed.loc[placed["gap"].eq(False), KIND].astype("int64")


def _since_start(fleet: Fleet, events: pd.DataFrame) -> pd.DataFrame:
    return events[events["total_h"] > events["engine_id"].map(fleet.log.engines["start_h"])]


def _spells(fleet: Fleet) -> pd.DataFrame:
    kept, gaps = fleet.lives.spells, fleet.lives.gaps
    # The gaps are indexed by their places among all spells, which were cut in time order.
    places = np.delete(np.arange(len(kept) + len(gaps)), gaps.index)
    spells = pd.concat([kept.set_axis(places).assign(gap=False), gaps.assign(gap=True)])
    spells = spells[spells["component_id"].isin(fleet.in_service.components.index)].sort_index()
    run_h = spells["exit_h"] - spells["entry_h"]
    # A component's spells follow each other without a break, up to the machine's present hours.
    left_h = run_h[::-1].groupby(spells["component_id"]).cumsum()[::-1]
    from_h = spells["engine_id"].map(fleet.log.engines["now_h"]) - left_h
    return spells[[*KIND, "component_id", "failed", "gap"]].assign(
        run_h=run_h,
        from_h=from_h.round(_DECIMALS) + 0.0,
        to_h=(from_h + run_h).round(_DECIMALS),
        first=~spells["component_id"].duplicated(),
    )
