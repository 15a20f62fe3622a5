"""Each component's life distribution, age and jobs, from which its use of spares is computed."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import day_number, floats
from pmsapp.core.rows import Frame
from pmsapp.core.settings import DAYS_PER_YEAR
from pmsapp.fleet.events import present_ages
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet
from pmsapp.register.calendar import CALENDAR_COLUMNS, CalendarInterval
from pmsapp.reliability.spares import Duty
from pmsapp.risk.losses import Horizon
from pmsapp.risk.outlook import RenewingPoint, failures_ahead
from pmsapp.stock.spares_jobs import job_effects

_LAW = ["law", "shape", "scale_h", "exponential_mean_h"]
_PLACE = "other_component_id"


def components_ahead(
    fleet: Fleet, points: Frame[RenewingPoint], horizon: Horizon, ship: str | None
) -> pd.DataFrame:
    """The components in service, with the `failures` that the losses expect of them.

    span_h, pace   the horizon and the hours a day. An idle machine's calendar jobs still fall due
                   over the years, so its time is counted in days instead: it is `standing`.
                   So is a machine without a meter, whose failures cannot be forecast
    """
    parts = fleet.register.only(ship).in_service(fleet.today).components[["engine_id", "part_id"]]
    parts = parts.join(fleet.laws[_LAW], on="part_id")
    parts = parts.join(fleet.register.engines[["ship_id", "metered"]], on="engine_id")
    parts = parts.join(fleet.log.engines[["use_h_per_day", "now_day"]], on="engine_id")
    use = parts["use_h_per_day"]
    standing = (use.eq(0) | ~parts["metered"]) & (horizon.unit == "years")
    horizon_h = horizon.running_h(use).where(parts["metered"])
    parts = parts.assign(
        age_h=present_ages(fleet.events, fleet.log).reindex(parts.index),
        repaired=parts["part_id"].map(fleet.register.parts["on_failure"]).eq("repair"),
        horizon_h=horizon_h,
        standing=standing,
        span_h=horizon_h.mask(standing, horizon.amount * DAYS_PER_YEAR),
        pace=use.where(use > 0).mask(standing, 1.0),
        now_day=parts["now_day"].mask(standing, day_number(fleet.today)),
    )
    return parts.assign(failures=failures_ahead(fleet, points, parts, fleet.plan["current_h"]))


def renewing_jobs(fleet: Fleet, points: Frame[RenewingPoint], parts: pd.DataFrame) -> pd.DataFrame:
    """The `renewing_points` of these components, each with its `kind` as `Duty` names it."""
    plan = fleet.plan[[*KEY, "current_h", *CALENDAR_COLUMNS, "class_item", "fixed_date"]]
    jobs = points.join(parts[["standing", "pace", "now_day"]], on=_PLACE, how="inner")
    jobs = jobs.merge(plan).merge(job_effects(fleet.in_service))
    floating = (
        (jobs["part_id"] == jobs["other_part_id"]) & ~jobs["class_item"] & ~jobs["fixed_date"]
    )
    dated = jobs["due_h"].notna() | jobs["calendar_day"].notna()
    # A job of unknown date has no times of its own, so it goes by the part's age.
    own_times = ~floating & dated
    kinds = {
        "fixed": jobs["takes_spare"] & own_times,
        "renewal": jobs["takes_spare"],
        "assembly": jobs["in_assembly"] & own_times,
    }
    calendar_h = jobs["pace"] * CalendarInterval.of(jobs).mean_days
    return jobs.assign(
        kind=np.select([flags.astype(bool) for flags in kinds.values()], list(kinds), "overhaul"),
        interval_h=np.fmin(jobs["current_h"].mask(jobs["standing"]), calendar_h),
    )


def duty_of(fleet: Fleet, parts: pd.DataFrame, jobs: pd.DataFrame, *, dating: bool = False) -> Duty:
    """As in the losses, the hours count from the last reported and the calendar from today.

    For `dating` a need, both count from the day of those hours, as the due list's dates do.
    """
    left_h = (jobs["due_h"] - jobs["now_h"]).round(6)
    days = jobs["calendar_day"] - day_number(fleet.today)
    ahead = jobs["calendar_day"] - jobs["now_day"] if dating else days
    by_calendar = (ahead * jobs["pace"]).mask(days <= 0, 0.0)
    first_h = np.fmin(left_h.mask(jobs["standing"] & (left_h > 0)), by_calendar)
    jobs = jobs.assign(first_h=np.maximum(first_h, 0))
    chosen = {kind: jobs["kind"] == kind for kind in ("overhaul", "renewal", "fixed", "assembly")}
    chosen["supplied"] = chosen["assembly"] & jobs["supplied"]
    hours = {}
    for kind, among in chosen.items():
        soonest = jobs[among].groupby(_PLACE)[["interval_h", "first_h"]].min().reindex(parts.index)
        hours[f"{kind}_h"] = floats(soonest["interval_h"].fillna(np.inf))
        hours[f"first_{kind}_h"] = floats(soonest["first_h"])

    age_h = floats(parts["age_h"])
    for kind in ("overhaul", "renewal"):
        # Without a known age, the due point says most about it.
        implied_h = np.nan_to_num(hours[f"{kind}_h"], posinf=0) - hours[f"first_{kind}_h"]
        age_h = np.where(np.isnan(age_h), np.maximum(implied_h, 0), age_h)
    for kind in chosen:
        by_age = hours[f"{kind}_h"] - np.nan_to_num(age_h)
        stated_h = hours[f"first_{kind}_h"]
        hours[f"first_{kind}_h"] = np.where(np.isnan(stated_h), np.maximum(by_age, 0), stated_h)
    # An overhaul restarts a renewal whose interval is no longer than its own.
    restarts = (hours["overhaul_h"] >= hours["renewal_h"]) & (
        hours["first_overhaul_h"] < hours["first_renewal_h"]
    )
    hours["first_renewal_h"] = np.where(
        restarts, hours["first_overhaul_h"] + hours["renewal_h"], hours["first_renewal_h"]
    )
    shape = parts["shape"].mask(parts["repaired"] | parts["standing"])
    return Duty(floats(shape), floats(parts["scale_h"]), age_h, **hours)
