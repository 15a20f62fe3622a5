"""Worn components among the due points."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import day_number, rows, text
from pmsapp.fleet.snapshot import Fleet
from pmsapp.wear.assessment import study_parts
from pmsapp.wear.forecasts import Worn
from pmsapp.wear.laws import WearLaws
from pmsapp.wear.margins import inspects
from pmsapp.wear.notes import call_for_work

_NO_RENEWING_JOB = " To log the renewal, give the part a job that renews it."


def with_wear(fleet: Fleet, items: pd.DataFrame, fits: WearLaws | None) -> pd.DataFrame:
    """Marks one job of each worn component with `wear`, `wear_day` and `wear_note`.

    A part without a job that measures or renews it gets a line of its own, which has no status
    yet. Its `job_id` is minus the part's id, so that it is no job's.
    """
    items = items.assign(wear=text(None, items.index), wear_day=np.nan, wear_note="")
    worn = _worn(fleet, items, fits)
    if worn is None or worn.empty:
        return items
    near = worn["wear"] == Worn.NEAR_LIMIT
    jobs = items[items["component_id"].isin(worn.index)]
    jobs = jobs[jobs["renews"] | inspects(fleet, jobs)]
    # A forecast calls for a measurement, and a measurement for a renewal.
    jobs = jobs.assign(second_best=jobs["renews"] == jobs["component_id"].map(near))
    jobs = jobs.sort_values(["second_best", "remaining_h", "calendar_day", "job_id"])
    chosen = jobs.drop_duplicates("component_id")["component_id"]
    renewed = worn["part_id"].isin(fleet.parts_renewed["other_part_id"])
    notes = text([call_for_work(part) for part in rows(worn)], worn.index)
    act_day = worn["act_day"].fillna(day_number(fleet.today))
    marks = worn[["wear"]].assign(
        wear_day=act_day.where(near, worn["measured_day"]),
        wear_note=notes.where(renewed | near, notes + _NO_RENEWING_JOB),
    )
    items.loc[chosen.index, marks.columns] = marks.loc[chosen].set_index(chosen.index)
    alone = worn[~worn.index.isin(chosen)]
    if alone.empty:
        return items
    lines = _own_lines(fleet, alone).join(marks).reset_index(names="component_id")
    lines = lines.reindex(columns=items.columns).astype(items.dtypes.to_dict())
    return pd.concat([items, lines], ignore_index=True)


def _worn(fleet: Fleet, items: pd.DataFrame, fits: WearLaws | None) -> pd.DataFrame | None:
    measured = (fleet.wear_pool or fleet).log.measurements["part_id"] if fits is None else fits
    parts = fleet.in_service.parts
    part_ids = parts.index[parts["wear_limit"].notna() & parts.index.isin(set(measured))]
    if part_ids.empty:
        return None
    return study_parts(fleet, part_ids, items, fits).forecasts.dropna(subset="wear")


def _own_lines(fleet: Fleet, worn: pd.DataFrame) -> pd.DataFrame:
    lines = worn[["ship_id", "ship", "engine_id", "engine", "part_id", "part", "position"]]
    lines = lines.join(fleet.log.engines, on="engine_id")
    return lines.join(fleet.register.parts["critical"], on="part_id").assign(
        job_id=-lines["part_id"],
        job="Renew worn " + lines["part"],
        **dict.fromkeys(("renews", "fixed_date", "class_item", "estimated", "capped"), False),
    )
