"""Each component as it is now: its age, its next job, and its chance of failing before that."""

from datetime import date

import numpy as np
import pandas as pd

from pmsapp.core.frames import day_number, day_numbers, floats
from pmsapp.core.rows import Frame, Row
from pmsapp.due import messages
from pmsapp.due.items import DueItem, Status
from pmsapp.due.notes import first_that_applies
from pmsapp.fleet.serials import Fitting, fittings
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message
from pmsapp.reliability.life.weibull import cumulative_hazard


class Condition(Row, index="id"):
    """A component as it is now."""

    id: int
    engine_id: int
    part_id: int
    part: str
    position: int
    retired: date | None
    serial: str | None
    age_h: float | None
    """Its hours since new or overhaul."""
    next_job: str | None
    status: Status | None
    """That of its next job."""
    next_h: float | None
    """The running hours until then."""
    p_failure: float | None
    """The chance of a failure in those hours."""
    why_not: Message
    """Why that chance is missing."""


def component_conditions(
    fleet: Fleet,
    items: Frame[DueItem],
    engine_id: int,
    laws: pd.DataFrame | None = None,
    stays: Frame[Fitting] | None = None,
) -> Frame[Condition]:
    """Return one machine's components, retired ones too. `items` is the fleet's due list.

    With `laws`, return only the components of their part types. `stays` are the `fittings` of
    those components, if the caller has them already.
    """
    components = fleet.register.components
    laws = (fleet.laws if laws is None else laws)[["part", "shape", "scale_h"]]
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
        messages.RETIRED: ~found.index.isin(fleet.in_service.components.index),
        messages.NO_METER: np.full(len(found), not fleet.register.engines["metered"][engine_id]),
        messages.NO_JOB: np.asarray(found["next_job"].isna()),
        messages.DUE_NOW: floats(found["next_h"]) <= 0,
        messages.NEXT_HOURS_UNKNOWN: np.isnan(floats(found["next_h"])),
        messages.NO_DISTRIBUTION: np.isnan(shape),
        messages.AGE_UNKNOWN: np.isnan(age_h),
        messages.TOO_OLD: np.isnan(p_failure),
    }
    p_failure = np.where(np.any(list(reasons.values()), axis=0), np.nan, p_failure)
    found = found.assign(p_failure=p_failure, why_not=first_that_applies(reasons))
    return Condition.frame(found.sort_values(["part_id", "position"]))


def _next_jobs(fleet: Fleet, items: pd.DataFrame, engine_id: int) -> pd.DataFrame:
    items = items[items["engine_id"] == engine_id]
    use = items["use_h_per_day"].where(items["use_h_per_day"] > 0)

    def hours_to(hours: "pd.Series[float]", day: "pd.Series[float]") -> "pd.Series[float]":
        """Count from the last hours reported, as the age does."""
        by_date = ((day - items["now_day"]) * use).mask(day < day_number(fleet.today), 0.0)
        return pd.Series(np.fmin(hours - items["now_h"], by_date))

    left_h = hours_to(items["due_h"], items["calendar_day"])
    until_day = pd.Series(day_numbers(items["until_date"]), index=items.index)
    postponed_h = np.fmax(left_h, hours_to(items["until_h"], until_day))
    jobs = items.assign(next_h=left_h.mask(items["status"] == Status.POSTPONED, postponed_h))
    # Wear calls for its job by a date of its own, whatever the job's interval has left.
    worn = items["wear"].notna() & (items["status"] == Status.DUE)
    by_wear_h = hours_to(items["due_h"], items["wear_day"]).clip(lower=0).fillna(0)
    jobs["next_h"] = jobs["next_h"].mask(worn, np.fmin(left_h, by_wear_h))
    # Without use to go by, a job that has a date comes before one that has only hours.
    jobs["rank"] = jobs["next_h"].mask(jobs["next_h"].isna() & items["calendar_day"].notna(), 0.0)
    first = jobs.sort_values(["rank", "urgency", "due_date"]).drop_duplicates("component_id")
    first = first.set_index("component_id")[["job", "status", "next_h"]]
    return first.rename(columns={"job": "next_job"})
