"""Where each job on each component falls due: one function of the register and the log."""

import numpy as np
import pandas as pd

from pmsapp.frames import dates, look_up
from pmsapp.logbook.submission import IMPORT
from pmsapp.planning.calendar import add_months, next_fixed_day
from pmsapp.planning.events import ORDER, Cause
from pmsapp.planning.fleet import Fleet
from pmsapp.settings import DAYS_PER_MONTH

_ITEM = ["component_id", "job_id"]
_BASE = [*_ITEM, *ORDER, "day", "total_h", "estimated", "age_h"]
_FROM_PLAN = [
    *("engine_id", "part_id", "job_id", "ship", "engine", "part", "job", "current_h"),
    *("interval_months", "renews", "fixed_date", "class_item", "critical", "ship_id", "labour_h"),
]


def due_points(fleet: Fleet) -> pd.DataFrame:
    """One row for each job on each component in service.

    since_day, since_h   when the job was last done or restarted
    due_h, calendar_day  NaN where the job has no such interval, or its start is unknown
    latest_h, latest_date  how far it may be put off; counted from the due point, so in all
    until_h, until_date  the limits of a postponement made since
    """
    components = fleet.in_service.components[["engine_id", "part_id", "position"]]
    items = fleet.plan[_FROM_PLAN].merge(components.reset_index(names="component_id"))
    start = look_up(items, _starts(fleet, items), _ITEM)
    # A used spare has had the inspections that fell within its hours.
    used_h = start["age_h"].where(items["renews"], start["age_h"] % items["current_h"])
    items = items.assign(
        since_day=start["day"],
        since_h=start["total_h"],
        estimated=start["estimated"].eq(True),
        due_h=(start["total_h"] - used_h + items["current_h"]).round(6),
        calendar_day=add_months(start["day"], items["interval_months"]),
    )
    fixed = look_up(items, _fixed_days(fleet, items), _ITEM)["calendar_day"]
    items["calendar_day"] = fixed.fillna(items["calendar_day"])
    share = fleet.policy.postpone_percent / 100
    days = (share * DAYS_PER_MONTH * items["interval_months"]).clip(
        upper=fleet.policy.postpone_days
    )
    items["latest_h"] = (items["due_h"] + share * items["current_h"]).round(6)
    items["latest_date"] = dates(items["calendar_day"] + np.floor(days))
    return items.join(_postponements(fleet, items))


def _starts(fleet: Fleet, items: pd.DataFrame) -> pd.DataFrame:
    """For each item, the event from which its interval counts."""
    renewals = fleet.events.renewals
    done = fleet.events.jobs.sort_values(["day", "order_h"]).drop_duplicates(_ITEM, keep="last")
    done = done.merge(items[[*_ITEM, "renews"]])
    fitted = renewals.drop_duplicates(["component_id", "order_h"])
    age_h = look_up(done, fitted, ["component_id", "order_h"])["age_h"]
    done["age_h"] = age_h.where(done["renews"], 0.0)

    def latest(*causes: Cause) -> pd.DataFrame:
        found = renewals[renewals["cause"].isin(causes)].drop(columns="job_id")
        return found.sort_values(["day", "order_h"]).drop_duplicates("component_id", keep="last")

    # Class and fixed-date jobs belong to the position, whichever part is in it.
    floating = items[~items["class_item"] & ~items["fixed_date"]]
    replaced = floating[_ITEM].merge(latest(Cause.REPLACED, Cause.ASSEMBLY))
    restarts = [replaced, _renewed_by_longer_job(fleet, floating), done]
    # Entries go by their dates, in case their hours disagree; the register has only hours.
    logged = _last(restarts, ["day", "order_h"])
    installed = latest(Cause.INSTALLED)
    logged = _last([floating[_ITEM].merge(installed), logged], ORDER)
    as_built = (
        items[_ITEM].merge(pd.concat([installed, latest(Cause.START)])).dropna(subset="total_h")
    )
    as_built = as_built.sort_values("order_h", ascending=False)
    first_overhaul = renewals[renewals["cause"] == Cause.JOB].drop_duplicates("component_id")
    never_inspected = floating.loc[~floating["renews"], _ITEM].merge(
        first_overhaul.drop(columns="job_id")
    )
    return _last([never_inspected, as_built, logged], [])


def _last(candidates: list[pd.DataFrame], order: list[str]) -> pd.DataFrame:
    """For each item the last in this order, and among equals the last given."""
    found = pd.concat([frame[_BASE] for frame in candidates], ignore_index=True)
    return found.sort_values(order, kind="stable").drop_duplicates(_ITEM, keep="last")


def _renewed_by_longer_job(fleet: Fleet, items: pd.DataFrame) -> pd.DataFrame:
    """A part just renewed needs no overhaul; but an overhaul does not put off its renewal."""
    renewals = fleet.events.renewals
    by_job = renewals[renewals["cause"] == Cause.JOB].drop_duplicates(_ITEM, keep="last")
    both = items.loc[items["renews"], _ITEM].merge(by_job, on="component_id", suffixes=("", "_by"))
    intervals = fleet.register.jobs[["interval_h", "interval_months"]]
    own, other = (intervals.reindex(both[name]).to_numpy() for name in ("job_id", "job_id_by"))
    longer = np.any(other >= own, axis=1) & ~np.any(other < own, axis=1)
    return both.loc[np.asarray(longer, dtype=bool)]


def _fixed_days(fleet: Fleet, items: pd.DataFrame) -> pd.DataFrame:
    fixed = items.loc[items["fixed_date"] & items["interval_months"].notna()]
    if fixed.empty:
        return fixed[_ITEM].assign(calendar_day=np.nan)
    done = fleet.events.jobs[[*_ITEM, "day"]].merge(fixed[[*_ITEM, "interval_months"]])
    histories = done.sort_values("day").groupby([*_ITEM, "interval_months"], as_index=False)
    days = histories.agg(done=("day", list))
    following = list(map(next_fixed_day, days["done"], days["interval_months"]))
    return days[_ITEM].assign(calendar_day=np.array(following, dtype=np.float64))


def _postponements(fleet: Fleet, items: pd.DataFrame) -> pd.DataFrame:
    key = ["engine_id", "job_id", "position"]
    in_order = fleet.log.postponements.sort_values("day", kind="stable")
    found = look_up(items, in_order.drop_duplicates(key, keep="last"), key)
    # The cap follows a shorter interval or a withdrawn job. A file's limits stand as given.
    found["capped"] = found["channel"].notna() & found["channel"].ne(IMPORT)
    for limit, latest_allowed in (("until_h", "latest_h"), ("until_date", "latest_date")):
        beyond = items[latest_allowed].notna() & ~(found[limit] <= items[latest_allowed])
        found[limit] = found[limit].mask(found["capped"] & beyond, items[latest_allowed])
    # Done on the day of the postponement or later: the postponement is spent.
    live = ~(found["day"] <= items["since_day"])
    return found.loc[live, ["until_h", "until_date", "reason", "capped"]]
