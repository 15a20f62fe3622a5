"""Without an id, a row whose date or position was corrected is a new entry beside the old one."""

import numpy as np
import pandas as pd

from pmsapp.core.batch import Batch
from pmsapp.core.frames import Mask, look_up, records, same_values
from pmsapp.logbook import messages
from pmsapp.logbook.identity import NEW
from pmsapp.logbook.kinds import HOURS, WITH_METER_HOURS, EntryKind
from pmsapp.reliability.arrays import Ints

_NEAR_DAYS = 3


def check_new_rows(
    table: EntryKind, batch: Batch, revisions: pd.DataFrame, entry: Ints, compared: list[str]
) -> None:
    if revisions.empty or not (is_new := (entry == NEW) & batch.rows["id"].isna()).any():
        return
    new = batch.rows[is_new]
    unmatched = revisions[_stands(revisions) & ~revisions["entry"].isin(entry)]
    if unmatched.empty:
        return
    columns = [*table.key, "hours"] if table in WITH_METER_HOURS else compared
    for row in _rows_like(new[new["withdrawn"]], unmatched, list(table.key)):
        batch.refuse_row(row, "withdrawn", messages.WITHDRAWAL_DIFFERS())
    if "position" in columns:
        for row in _rows_like(new, unmatched, [name for name in columns if name != "position"]):
            batch.warn_row(row, "position", messages.OTHER_POSITION())
    left, right = same_values(new, unmatched, [name for name in columns if name != "date"])
    pairs = pd.merge_asof(
        new.assign(values=left).reset_index(names="row").sort_values("date"),
        pd.DataFrame(
            {"values": right, "date": unmatched["date"], "stored": unmatched["date"]}
        ).sort_values("date"),
        on="date",
        by="values",
        direction="nearest",
    )
    # Equal values far apart are usual (an idle machine), unless the file should have had the row.
    span = batch.rows["date"].min(), batch.rows["date"].max()
    likely = (pairs["date"] - pairs["stored"]).abs().dt.days.le(_NEAR_DAYS)
    likely |= pairs["stored"].between(*span)
    if table in WITH_METER_HOURS:
        likely |= pairs["hours"].notna() & pairs["stored"].notna()
    for pair in records(pairs.loc[likely, ["row", "stored"]]):
        batch.warn_row(pair["row"], "date", messages.OTHER_DATE(date=pair["stored"]))


def check_duplicates(table: EntryKind, batch: Batch, revisions: pd.DataFrame, entry: Ints) -> None:
    """Typing an entry again does not correct the first, and two people may report one event."""
    # What cannot be corrected is meant to be entered again.
    if not table.correctable or not (is_new := entry == NEW).any():
        return
    new, standing = batch.rows[is_new], revisions[_stands(revisions)]
    key = list(table.key)
    # Within a batch a lower reading is only warned of: the higher one may yet be refused.
    for row in _rows_like(new, standing, key).union(new.index[new.duplicated(key)]):
        batch.warn_row(row, "date", messages.POSSIBLE_DUPLICATE())
    if table is HOURS and len(standing):
        _refuse_lower_readings(batch, standing, is_new)


def _refuse_lower_readings(batch: Batch, standing: pd.DataFrame, is_new: Mask) -> None:
    key = list(HOURS.key)
    stored = standing.groupby(key, as_index=False)[["hours", "replaced_meter_h"]].max()
    that_day = look_up(batch.rows, stored, key)
    one_meter = that_day["replaced_meter_h"].isna() & batch.rows["replaced_meter_h"].isna()
    # Of a day's readings the highest counts, so a lower one would correct nothing.
    batch.refuse(
        one_meter & is_new & (batch.rows["hours"] < that_day["hours"]),
        "hours",
        lambda row: messages.DAY_HAS_HIGHER_READING(hours=that_day["hours"][row.Index]),
    )


def _stands(revisions: pd.DataFrame) -> "pd.Series[bool]":
    return revisions["latest"] & ~revisions["withdrawn"]


def _rows_like(new: pd.DataFrame, stored: pd.DataFrame, columns: list[str]) -> "pd.Index[int]":
    """The numbers of the new rows that agree with some stored one in these columns."""
    if new.empty:
        return new.index
    left, right = same_values(new, stored, columns)
    return new.index[np.isin(left, right)]
