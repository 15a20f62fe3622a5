"""The wear to allow at an inspection, for each part type on each machine, at that ship's costs."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pmsapp.core.frames import floats, ints, look_up, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fits.costs import price
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import NOTHING, Message
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.wear_fit import WearLaw
from pmsapp.reliability.wear_margin import ALLOWED, Outcome, best_choice, long_run
from pmsapp.wear import messages
from pmsapp.wear.laws import PartWear
from pmsapp.wear.log import WearClock

PART = ["engine_id", "part_id"]
# Intervals within 1% share one solution, so that 500 ships need a few dozen.
_STEP = 0.01


class Advice(NamedTuple):
    allowed_wear: float = np.nan
    margin: float = np.nan
    """1 - allowed / limit; 0 if no margin pays."""
    saving: float = np.nan
    """As a share of the cost of running every part to the limit."""


class Margin(Row):
    """A part type on a machine in service, with the `Advice` for that machine alone."""

    ship_id: int
    ship: str
    engine_id: int
    engine: str
    part_id: int
    quantity: int
    wear_limit: float | None
    inspection_h: float | None
    """The shortest current interval of a job that measures the part and leaves it in."""
    equivalent_h: float | None
    """That interval with the starts and reversals to expect."""
    planned_cost: float | None
    downtime: float | None
    """(failure cost - planned cost) / planned cost."""
    why_not: Message
    """What the advice lacks, other than a wear law."""
    allowed_wear: float | None
    margin: float | None
    saving: float | None


def allowed_wear(fleet: Fleet, clock: WearClock, laws: Mapping[int, PartWear]) -> Frame[Margin]:
    """Return a row for each of these part types on each machine in service."""
    active = fleet.in_service
    components = active.components[active.components["part_id"].isin(list(laws))]
    places = components.groupby(PART).size().reset_index(name="quantity")
    places = places.join(active.engines[["ship_id", "ship", "engine"]], on="engine_id")
    places = places.join(active.parts["wear_limit"], on="part_id")
    jobs = fleet.plan[fleet.plan["part_id"].isin(list(laws))]
    jobs = jobs.assign(every_h=np.fmin(jobs["current_h"], jobs["calendar_h"]))
    jobs = jobs.sort_values("every_h", kind="stable")
    inspections = jobs[inspects(fleet, jobs)].drop_duplicates(PART)
    # Without a job that renews it, a planned renewal costs the part alone.
    bare = inspections.assign(material_cost=np.nan, labour_h=0.0)
    renewals = pd.concat([jobs[jobs["renews"]], bare], ignore_index=True).drop_duplicates(PART)
    costs = look_up(places, renewals[PART].join(price(renewals)), PART)
    inspection = look_up(places, inspections[[*PART, "job", "every_h"]], PART)
    planned = costs["planned_cost"].where(costs["planned_cost"] > 0)
    places = places.assign(
        job=inspection["job"],
        inspection_h=inspection["every_h"],
        equivalent_h=floats(inspection["every_h"]) * clock.pace(ints(places["engine_id"])),
        planned_cost=planned,
        downtime=costs["failure_cost"] / planned - 1,
        missing=costs["missing"],
    )
    places["why_not"] = message_column(map(_why_not, rows(places)))
    advice = [advise(laws[place.part_id].law, [place]) for place in rows(places)]
    return Margin.frame(
        places.join(pd.DataFrame(advice, columns=list(Advice._fields), dtype=float))
    )


def inspects(fleet: Fleet, jobs: pd.DataFrame) -> "pd.Series[bool]":
    """A job that measures a part and renews it in any case decides nothing by the wear."""
    measuring = fleet.register.jobs.index[fleet.register.jobs["measures"]]
    renewed = fleet.parts_renewed
    renewing = renewed.loc[renewed["part_id"] == renewed["other_part_id"], "job_id"]
    return jobs["job_id"].isin(measuring.difference(pd.Index(renewing)))


def advise(law: WearLaw | None, places: list[Any]) -> Advice:
    """The one allowed wear that costs these rows of one part type least, together."""
    if (cost := cost_per_1000h(law, places)) is None:
        return Advice()
    best, saving = best_choice(cost)
    share, limit = float(ALLOWED[best]), places[0].wear_limit
    return Advice(float(f"{share * limit:.3g}") if best else limit, round(1 - share, 2), saving)


def cost_per_1000h(law: WearLaw | None, places: list[Any]) -> Floats | None:
    """For one part at each of `ALLOWED`: the mean over those rows that lack nothing."""
    places = [place for place in places if not place.why_not]
    if law is None or not places:
        return None
    life_h, total = law.mean_life_h(places[0].wear_limit), np.zeros(len(ALLOWED))
    for place in places:
        steps = round(np.log(place.equivalent_h / life_h) / _STEP)
        cost = _solved(law.exponent, law.rate_cv, steps).cost(place.downtime) * place.planned_cost
        total += place.quantity * cost * place.equivalent_h / place.inspection_h
    return np.asarray(1000 * total / life_h / sum(place.quantity for place in places))


@lru_cache(maxsize=2000)
def _solved(exponent: float, rate_cv: float, steps: int) -> Outcome:
    return long_run(exponent, rate_cv, float(np.exp(steps * _STEP)), ALLOWED)


def _why_not(place: Any) -> Message:
    if pd.isna(place.wear_limit):
        return messages.NO_LIMIT()
    if pd.isna(place.job):
        return messages.NO_INSPECTION()
    if pd.isna(place.inspection_h):
        return messages.NO_INSPECTION_HOURS()
    if place.missing:
        return messages.COSTS_MISSING(missing=place.missing)
    return messages.FREE_RENEWAL() if pd.isna(place.downtime) else NOTHING
