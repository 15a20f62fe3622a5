"""The spares on board: the last count, less the parts put in since."""

from datetime import date

import pandas as pd

from pmsapp.core.frames import dates, look_up
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.snapshot import Fleet
from pmsapp.register.links import matching_components, parts_under
from pmsapp.stock.spares_jobs import uses_new_part

STORE = ["ship_id", "part_id"]
# Entries at the same hours are one exchange, unless the engine has stood for longer than this.
_SAME_STOP_DAYS = 7
_ENTRY = ["engine_id", "component_id", "part_id", "day", "total_h"]


class Stock(Row):
    """A part type that has been counted on a ship."""

    ship_id: int
    part_id: int
    counted: int
    count_date: date
    """The count holds at the end of this day."""
    used_since: int
    on_hand: int
    overdrawn: int
    """How many more were put in than were counted."""


def stock_on_hand(fleet: Fleet, counts: pd.DataFrame) -> Frame[Stock]:
    """`counts` come from `latest_counts`."""
    used = pd.Series(0, index=counts.index)
    if len(counts):
        put_in = _parts_put_in(fleet, counts["count_day"].min() - _SAME_STOP_DAYS)
        since = put_in[put_in["day"] > look_up(put_in, counts, STORE)["count_day"]]
        totals = since.groupby(STORE, as_index=False).size()
        used = look_up(counts, totals, STORE)["size"].fillna(0).astype(int)
    left = counts["counted"] - used
    stock = counts.assign(
        count_date=dates(counts["count_day"]),
        used_since=used,
        on_hand=left.clip(lower=0),
        overdrawn=(-left).clip(lower=0),
    )
    return Stock.frame(stock)


def _parts_put_in(fleet: Fleet, from_day: float) -> pd.DataFrame:
    """A row for each part taken from a store."""
    register, failures, jobs = fleet.register, fleet.events.failures, fleet.events.jobs
    failures = failures[failures["replaced"] & (failures["day"] >= from_day)]
    jobs = jobs[jobs["job_id"].map(uses_new_part(register.jobs)) & (jobs["day"] >= from_day)]
    jobs = jobs.assign(part_id=jobs["job_id"].map(register.jobs["part_id"]))
    reported = failures[~failures["found"]]
    # Two failure reports are two failures. A part found failed, or a job, may repeat one.
    kinds = reported, failures[failures["found"]], jobs.sort_values("day")
    entries = pd.concat([kind[_ENTRY] for kind in kinds], ignore_index=True)
    entries = entries.astype({"component_id": float}).reset_index(names="entry")
    placed = entries.dropna(subset="component_id")
    twice = _together(placed[placed["entry"] >= len(reported)], placed)
    twice = twice[twice["entry_other"] < twice["entry"]]

    links = matching_components(register, parts_under(register))
    assemblies = placed.merge(links[["component_id", "other_component_id"]].astype(float))
    brought = _together(placed, assemblies.assign(component_id=assemblies["other_component_id"]))
    entries = entries[~entries["entry"].isin(pd.concat([twice["entry"], brought["entry"]]))]
    return entries.assign(ship_id=entries["engine_id"].map(register.engines["ship_id"]))


def _together(entries: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """The pairs on one component on the same day, or at the same hours in one stop."""
    others = others[["entry", "component_id", "day", "total_h"]]
    same_day, same_hours = (
        entries.dropna(subset=when).merge(
            others, on=["component_id", when], suffixes=("", "_other")
        )
        for when in ("day", "total_h")
    )
    one_stop = (same_hours["day"] - same_hours["day_other"]).abs() <= _SAME_STOP_DAYS
    return pd.concat(
        [pairs[["entry", "entry_other"]] for pairs in (same_day, same_hours[one_stop])]
    )
