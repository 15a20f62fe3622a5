"""Failures and jobs that may have been written down twice."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.core.bulk import read_frame
from pmsapp.core.frames import by_id, concat, frame_of, ints, joined_rows, rows, take
from pmsapp.logbook.disagreements import messages
from pmsapp.logbook.disagreements.case import Disagreement, Kind, key_of
from pmsapp.logbook.kinds import FAILURES, WORK, Failure, Work
from pmsapp.logbook.queries import at_least_ids, standing, standing_arrays
from pmsapp.logbook.submission import IMPORT
from pmsapp.register.queries import Register

# A failure at 3 a.m. is put on either day.
_SHIFTS = (-1, 0, 1)
_PLACE = ["engine_id", "part_id"]
_TEXTS = {
    Kind.DUPLICATE_FAILURE: messages.BOTH_FAILURES_COUNT(),
    Kind.DUPLICATE_WORK: messages.JOB_COUNTS_ONCE(),
}
Settled = set[tuple[int, str]]


def duplicate_failures(
    session: Session, register: Register, settled: Settled
) -> Iterator[Disagreement]:
    """Look among the failure reports, and among the parts that were found failed at a job."""
    failures = _failures(session, register)
    if len(failures) > 1:
        yield from _disagreements(
            session, register.engines, Kind.DUPLICATE_FAILURE, _near_pairs(failures), settled
        )


def duplicate_work(
    session: Session, engines: pd.DataFrame, settled: Settled
) -> Iterator[Disagreement]:
    key = ["engine_id", "job_id", "day"]
    work = standing(session, Work, ("job_id", "position", "origin"), engines.index)
    if (twice := work.duplicated(key, keep=False)).any():
        work = work[twice].assign(table=WORK.name)
        pairs = work.merge(work, on=key, suffixes=("", "_other"))
        yield from _disagreements(
            session, engines, Kind.DUPLICATE_WORK, pairs[_may_be_one(pairs)], settled
        )


def _may_be_one(pairs: pd.DataFrame) -> "pd.Series[bool]":
    itself = (pairs["table"] == pairs["table_other"]) & (pairs["seq"] == pairs["seq_other"])
    return ~itself & ~((pairs["position"] - pairs["position_other"]).abs() > 0)


def _disagreements(
    session: Session, engines: pd.DataFrame, kind: Kind, pairs: pd.DataFrame, settled: Settled
) -> Iterator[Disagreement]:
    """Pair each entry with one earlier entry, so that five alike make four disagreements."""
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
    """Return the few failures that have another of the same part within a day."""
    columns, engine_ids = ("position", "origin", "hours"), register.engines.index
    reports = standing_arrays(session, Failure, ("part_id", *columns), engine_ids)
    found = standing_arrays(session, Work, ("job_id", *columns), engine_ids, Work.found_failed)
    found["part_id"] = ints(by_id(register.jobs["part_id"], found.pop("job_id")))
    failures = concat(reports, found)
    tables = np.array([FAILURES.name, WORK.name], dtype=object)
    failures["table"] = tables.repeat([len(reports["seq"]), len(found["seq"])])
    near = [
        joined_rows(failures, failures | {"day": failures["day"] + shift}, [*_PLACE, "day"])[0]
        for shift in _SHIFTS
    ]
    return frame_of(take(failures, np.bincount(np.concatenate(near)) > 1))


def _near_pairs(failures: pd.DataFrame) -> pd.DataFrame:
    near = pd.concat(failures.assign(day=failures["day"] + shift) for shift in _SHIFTS)
    pairs = failures.merge(near, on=[*_PLACE, "day"], suffixes=("", "_other"))
    # A part found failed at the same hours as another failure in its position counts as that one.
    gap_h = (pairs["hours"] - pairs["hours_other"]).abs()
    counted_once = gap_h.eq(0) | (gap_h.isna() & (pairs["date"] == pairs["date_other"]))
    counted_once &= pairs["table"].eq(WORK.name) | pairs["table_other"].eq(WORK.name)
    counted_once &= pairs["position"] == pairs["position_other"]
    return pairs[_may_be_one(pairs) & ~counted_once]


def _first_written(session: Session, pairs: pd.DataFrame) -> pd.DataFrame:
    """Return each entry's earliest revision. Where both sides used one id, revision 0 varies."""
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
