"""Failures and jobs that may have been written down twice."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import read_frame
from pmsapp.core.frames import by_id, concat, frame_of, ints, joined_rows, rows, take
from pmsapp.logbook.disagreements.case import Disagreement, Kind, key_of
from pmsapp.logbook.kinds import FAILURES, WORK, Failure, Work
from pmsapp.logbook.queries import at_least_ids, standing, standing_arrays
from pmsapp.logbook.submission import IMPORT
from pmsapp.register.queries import Register

# A failure at 3 a.m. is put on either day.
_SHIFTS = (-1, 0, 1)
_PLACE = ["engine_id", "part_id"]
_TEXTS = {
    Kind.TWINS: "Both count as failures until this is settled.",
    Kind.WORK: "The job counts as done once, but stands twice in the record.",
}
Settled = set[tuple[int, str]]


def twin_failures(session: Session, register: Register, settled: Settled) -> Iterator[Disagreement]:
    """Reports, and parts found failed at a job."""
    failures = _failures(session, register)
    if len(failures) > 1:
        yield from _questions(session, register.engines, Kind.TWINS, _near_pairs(failures), settled)


def twin_work(session: Session, engines: pd.DataFrame, settled: Settled) -> Iterator[Disagreement]:
    key = ["engine_id", "job_id", "day"]
    work = standing(session, Work, ("job_id", "position", "origin"), engines.index)
    if (twice := work.duplicated(key, keep=False)).any():
        work = work[twice].assign(table=WORK.name)
        pairs = work.merge(work, on=key, suffixes=("", "_other"))
        yield from _questions(session, engines, Kind.WORK, pairs[_may_be_one(pairs)], settled)


def _may_be_one(pairs: pd.DataFrame) -> "pd.Series[bool]":
    itself = (pairs["table"] == pairs["table_other"]) & (pairs["seq"] == pairs["seq_other"])
    return ~itself & ~((pairs["position"] - pairs["position_other"]).abs() > 0)


def _questions(
    session: Session, engines: pd.DataFrame, kind: Kind, pairs: pd.DataFrame, settled: Settled
) -> Iterator[Disagreement]:
    """Each is set beside one earlier at a time, so that five alike make four questions."""
    if pairs.empty:
        return
    first = _first_written(session, pairs)
    pairs = pairs.join(first, on=["table", "origin"])
    pairs = pairs.join(first.add_suffix("_other"), on=["table_other", "origin_other"])
    together = pairs["recorded_at"] == pairs["recorded_at_other"]
    later = pairs["recorded_at"] > pairs["recorded_at_other"]
    # Two rows of one import are meant as two.
    later |= together & pairs["channel"].ne(IMPORT) & (pairs["origin"] > pairs["origin_other"])
    questioned = set()
    for pair in rows(pairs[later].sort_values(["recorded_at_other", "origin_other"])):
        key = key_of(kind, pair.origin, pair.origin_other)
        ship_id = int(engines["ship_id"][pair.engine_id])
        if (ship_id, key) not in settled and pair.origin not in questioned:
            questioned.add(pair.origin)
            sides = ((pair.table_other, pair.seq_other), (pair.table, pair.seq))
            yield Disagreement(kind, key, ship_id, sides, _TEXTS[kind])


def _failures(session: Session, register: Register) -> pd.DataFrame:
    """Those with another of the same part within reach, which few have."""
    columns, engine_ids = ("position", "origin", "hours"), register.engines.index
    reports = standing_arrays(session, Failure, ("part_id", *columns), engine_ids)
    finds = standing_arrays(session, Work, ("job_id", *columns), engine_ids, Work.found_failed)
    finds["part_id"] = ints(by_id(register.jobs["part_id"], finds.pop("job_id")))
    failures = concat(reports, finds)
    tables = np.array([FAILURES.name, WORK.name], dtype=object)
    failures["table"] = tables.repeat([len(reports["seq"]), len(finds["seq"])])
    near = [
        joined_rows(failures, failures | {"day": failures["day"] + shift}, [*_PLACE, "day"])[0]
        for shift in _SHIFTS
    ]
    return frame_of(take(failures, np.bincount(np.concatenate(near)) > 1))


def _near_pairs(failures: pd.DataFrame) -> pd.DataFrame:
    near = pd.concat(failures.assign(day=failures["day"] + shift) for shift in _SHIFTS)
    pairs = failures.merge(near, on=[*_PLACE, "day"], suffixes=("", "_other"))
    # The lives take a find at the hours of another failure in its position for that failure.
    gap_h = (pairs["hours"] - pairs["hours_other"]).abs()
    counted_once = gap_h.eq(0) | (gap_h.isna() & (pairs["date"] == pairs["date_other"]))
    counted_once &= pairs["table"].eq(WORK.name) | pairs["table_other"].eq(WORK.name)
    counted_once &= pairs["position"] == pairs["position_other"]
    return pairs[_may_be_one(pairs) & ~counted_once]


def _first_written(session: Session, pairs: pd.DataFrame) -> pd.DataFrame:
    """Not of revision 0: where both sides have used one id, each has its own."""
    found = []
    for table in (FAILURES, WORK):
        stored, engine_ids = (
            table.model.__table__.c,
            pairs.loc[pairs["table"] == table.name, "engine_id"],
        )
        query = sa.select(stored.origin, stored.recorded_at, stored.channel)
        query = query.where(at_least_ids(stored.engine_id, set(engine_ids)))
        written = read_frame(session, query.order_by(stored.recorded_at))
        found.append(written.drop_duplicates("origin").assign(table=table.name))
    return pd.concat(found).set_index(["table", "origin"])
