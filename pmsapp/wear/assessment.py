"""All that the measurements say: the laws, the allowed wear and each component's forecast."""

from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from pmsapp.core.rows import Frame
from pmsapp.fleet.due_points import due_points
from pmsapp.fleet.snapshot import Fleet
from pmsapp.wear.forecasts import Forecast, forecast_wear
from pmsapp.wear.laws import PartWear, WearLaws, fit_wear_laws
from pmsapp.wear.log import Measurement, WearClock, placed_measurements
from pmsapp.wear.margins import Margin, allowed_wear


@dataclass(frozen=True)
class WearStudy:
    laws: dict[int, PartWear]
    measured: Frame[Measurement]
    margins: Frame[Margin]
    forecasts: Frame[Forecast]


def wearing_parts(fleet: Fleet, fits: WearLaws | None = None) -> "pd.Index[int]":
    """The part types in service that have a wear limit, a measuring job or a measurement."""
    parts, jobs = fleet.in_service.parts, fleet.in_service.jobs
    wearing = parts["wear_limit"].notna() | parts.index.isin(jobs.loc[jobs["measures"], "part_id"])
    measured = fleet.log.measurements["part_id"] if fits is None else list(fits)
    return parts.index[wearing | parts.index.isin(measured)]


def study_wear(fleet: Fleet) -> WearStudy:
    return study_parts(fleet, wearing_parts(fleet), due_points(fleet))


def study_parts(
    fleet: Fleet, part_ids: Collection[int], items: pd.DataFrame, fits: WearLaws | None = None
) -> WearStudy:
    """`items` are the due points. The laws also count the parts that are retired.

    `fits` are the whole fleet's, if the caller has them already.
    """
    clock, pool = WearClock(fleet), fleet.wear_pool
    measured = placed_measurements(fleet, clock)
    if fits is None:
        pooled = placed_measurements(pool, WearClock(pool)) if pool else measured
        fits = fit_wear_laws(pooled[pooled["part_id"].isin(part_ids)])
    laws = {int(part_id): fits.get(part_id, PartWear()) for part_id in part_ids}
    margins = allowed_wear(fleet, clock, laws)
    forecasts = forecast_wear(fleet, clock, laws, measured, margins, items)
    return WearStudy(laws, measured, margins, forecasts)
