"""Worn components among the due points."""

import numpy as np
import pandas as pd

from pmsapp.core.frames import day_number, message_column, text
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import NOTHING, Message, sentences
from pmsapp.wear import messages
from pmsapp.wear.assessment import study_parts
from pmsapp.wear.forecasts import Forecast, Worn
from pmsapp.wear.laws import WearLaws
from pmsapp.wear.margins import inspects
from pmsapp.wear.notes import call_for_work


class WearMark(Row, index="component_id"):
    """What wear adds to a line of the due list."""

    component_id: int
    wear: Worn
    wear_day: float
    """The day on which wear makes the work due."""
    wear_note: Message


def with_wear(
    fleet: Fleet, items: pd.DataFrame, fits: WearLaws | None
) -> pd.DataFrame:  # any columns
    """Add the columns of `WearMark`, and fill them in for one job of each worn component.

    A part without a job that measures or renews it gets a line of its own, which has no status
    yet. Its `job_id` is minus the part's id, so that no job has the same.
    """
    no_notes = np.full(len(items), NOTHING, dtype=object)
    items = items.assign(wear=text(None, items.index), wear_day=np.nan, wear_note=no_notes)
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
    marks = _marks(fleet, worn)
    items.loc[chosen.index, marks.columns] = marks.loc[chosen].set_index(chosen.index)
    alone = worn[~worn.index.isin(chosen)]
    if alone.empty:
        return items
    lines = _own_lines(fleet, alone).join(marks).reset_index(names="component_id")
    lines = lines.reindex(columns=items.columns).astype(items.dtypes.to_dict())
    return pd.concat([items, lines], ignore_index=True)


def _marks(fleet: Fleet, worn: Frame[Forecast]) -> Frame[WearMark]:
    near = worn["wear"] == Worn.NEAR_LIMIT
    can_log = near | worn["part_id"].isin(fleet.parts_renewed["other_part_id"])
    notes = message_column(
        sentences(call_for_work(part), None if has_job else messages.NO_RENEWING_JOB())
        for part, has_job in zip(Forecast.rows(worn), can_log, strict=True)
    )
    act_day = worn["act_day"].fillna(day_number(fleet.today))
    day = act_day.where(near, worn["measured_day"])
    return WearMark.frame(worn.assign(wear_day=day, wear_note=notes))


def _worn(fleet: Fleet, items: pd.DataFrame, fits: WearLaws | None) -> Frame[Forecast] | None:
    measured = (fleet.wear_pool or fleet).log.measurements["part_id"] if fits is None else fits
    parts = fleet.in_service.parts
    part_ids = parts.index[parts["wear_limit"].notna() & parts.index.isin(set(measured))]
    if part_ids.empty:
        return None
    return study_parts(fleet, part_ids, items, fits).forecasts.dropna(subset="wear")


def _own_lines(fleet: Fleet, worn: Frame[Forecast]) -> pd.DataFrame:
    lines = worn[["ship_id", "ship", "engine_id", "engine", "part_id", "part", "position"]]
    lines = lines.join(fleet.log.engines, on="engine_id")
    return lines.join(fleet.register.parts["critical"], on="part_id").assign(
        job_id=-lines["part_id"],
        # Scripts know the line by this name, so it is the same for every reader.
        job=[messages.RENEW_WORN.english.format(part=part) for part in lines["part"]],
        **dict.fromkeys(("renews", "fixed_date", "class_item", "estimated", "capped"), False),
    )
