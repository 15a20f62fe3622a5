"""Each component as it is now: its age, its next job, and its chance of failing before that."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import day_number, day_numbers, floats, text
from pmsapp.due.items import Status
from pmsapp.fleet.serials import fittings
from pmsapp.fleet.snapshot import Fleet
from pmsapp.reliability.life.weibull import cumulative_hazard


def component_conditions(
    fleet: Fleet,
    items: pd.DataFrame,
    engine_id: int,
    laws: pd.DataFrame | None = None,
    stays: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """One engine's components by id, retired ones too. `items` is the fleet's due list.

    With `laws`, only the components of their part types. `stays` are the `fittings` of those
    wanted, if they are at hand.

    next_job, next_h   the job that comes first, and the running hours until then
    p_failure          the chance of a failure in those hours; `why_not` says why it is missing
    """
    components = fleet.register.components
    laws = (fleet.laws if laws is None else laws)[["part", "law", "shape", "scale_h"]]
    own = (components["engine_id"] == engine_id) & components["part_id"].isin(laws.index)
    components = components[own].drop(columns="serial")
    stays = fittings(fleet, components.index) if stays is None else stays
    stays = stays.drop_duplicates("component_id", keep="last")
    found = components.join(stays.set_index("component_id")[["age_h", "serial"]])
    found = found.join(laws, on="part_id").join(_next_jobs(fleet, items, engine_id))
    shape, scale_h = floats(found["shape"]), floats(found["scale_h"])
    # At a constant rate the age does not matter.
    age_h = np.where(shape == 1, 0.0, floats(found["age_h"]))
    with np.errstate(invalid="ignore"):
        hazard = cumulative_hazard(age_h + floats(found["next_h"]), shape, scale_h)
        p_failure = -np.expm1(cumulative_hazard(age_h, shape, scale_h) - hazard)
    reasons = {
        "it is retired": ~found.index.isin(fleet.in_service.components.index),
        "it has no job": found["next_job"].isna(),
        "its next job is due now": found["next_h"] <= 0,
        "the running hours until its next job are unknown": found["next_h"].isna(),
        "its part type has no life law yet": found["shape"].isna(),
        "its age is unknown": np.isnan(age_h),
        "it is older than its life law allows for": np.isnan(p_failure),
    }
    why_not = text(
        np.select([np.asarray(r) for r in reasons.values()], list(reasons), ""), found.index
    )
    found = found.assign(p_failure=np.where(why_not == "", p_failure, np.nan), why_not=why_not)
    return found.sort_values(["part_id", "position"])


def _next_jobs(fleet: Fleet, items: pd.DataFrame, engine_id: int) -> pd.DataFrame:
    items = items[items["engine_id"] == engine_id]
    use = items["use_h_per_day"].where(items["use_h_per_day"] > 0)

    def hours_to(hours: "pd.Series[float]", day: "pd.Series[float]") -> "pd.Series[float]":
        """From the last hours reported, where the age stands too."""
        by_date = ((day - items["now_day"]) * use).mask(day < day_number(fleet.today), 0.0)
        return pd.Series(np.fmin(hours - items["now_h"], by_date))

    left_h = hours_to(items["due_h"], items["calendar_day"])
    until_day = pd.Series(day_numbers(items["until_date"]), index=items.index)
    put_off_h = np.fmax(left_h, hours_to(items["until_h"], until_day))
    jobs = items.assign(next_h=left_h.mask(items["status"] == Status.POSTPONED, put_off_h))
    # Wear calls for its job by a date of its own, whatever the job's interval has left.
    worn = items["wear"].notna() & (items["status"] == Status.DUE)
    by_wear_h = hours_to(items["due_h"], items["wear_day"]).clip(lower=0).fillna(0)
    jobs["next_h"] = jobs["next_h"].mask(worn, np.fmin(left_h, by_wear_h))
    # Without use to go by, a job that has a date comes before one that has only hours.
    jobs["turn"] = jobs["next_h"].mask(jobs["next_h"].isna() & items["calendar_day"].notna(), 0.0)
    first = jobs.sort_values(["turn", "urgency", "due_date"]).drop_duplicates("component_id")
    first = first.set_index("component_id")[["job", "status", "next_h"]]
    return first.rename(columns={"job": "next_job"})
