"""The office's decisions on interval groups, and where each group stands after them."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from datetime import datetime
from enum import StrEnum
from itertools import pairwise

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.advice.groups import group_numbers, ladder_keys
from pmsapp.advice.rows import ReviewedJob
from pmsapp.core.bulk import all_of
from pmsapp.core.db import utc_now
from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    cells_at,
    floats,
    ints,
    last_rows,
    records,
    take,
    text,
)
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.models import Decision
from pmsapp.logbook.queries import read_at_least
from pmsapp.reliability.arrays import Floats, Ints

GROUP = ["engine_id", "ladder_key"]
_SUMMED = [
    *("yearly_saving", "within_maker_saving"),
    *("at_sea_current", "at_sea_recommended", "at_sea_within_maker"),
]
_SHARED = [
    *("engine_id", "ship_id", "ship", "engine", "model", "ladder", "outdated"),
    *("ladder_excess", "raises_cost", "ladder_saving_low", "ladder_saving_high", "ladder_chance"),
]
_SHOWN = [
    *("job_id", "current_h", "recommended_h", "within_maker_h", "basis"),
    *("raises_cost", "within_maker_raises"),
]


class State(StrEnum):
    IN_FORCE = "in force"
    WAITING = "waiting"
    APPROVED = "approved"
    """In the form that lengthens nothing; the full advice still needs a reference."""
    OVERRIDDEN = "overridden"
    REJECTED = "rejected"


class GroupedJob(ReviewedJob):
    ladder_key: str
    """With `engine_id`, it tells the job's group."""


class GroupState(Row):
    """One interval group. Its figures are sums over its jobs, missing if any term is."""

    engine_id: int
    ladder_key: str
    ship_id: int
    ship: str
    engine: str
    model: str
    ladder: str | None
    """Its name."""
    state: State
    token: str
    """It changes whenever the advice does, or what that is compared with, or the decision."""
    decided_by: str | None
    decided_at: datetime | None
    reason: str | None
    outdated: bool
    shorter: int
    longer: int
    kept: int
    """These three count its jobs."""
    within_maker_changes: int
    """The number of intervals that change if nothing is lengthened beyond the maker's."""
    yearly_saving: float | None
    within_maker_saving: float | None
    ladder_saving_low: float | None
    ladder_saving_high: float | None
    ladder_chance: float | None
    ladder_excess: float | None
    raises_cost: bool
    within_maker_raises: bool
    at_sea_current: float | None
    at_sea_recommended: float | None
    at_sea_within_maker: float | None


def grouped_jobs(jobs: Frame[ReviewedJob]) -> Frame[GroupedJob]:
    """Return the jobs that are in an interval group."""
    advised = jobs[jobs["recommended_h"].notna()]
    return GroupedJob.frame(advised.assign(ladder_key=text(ladder_keys(advised), advised.index)))


def ladder_states(session: Session, jobs: Frame[ReviewedJob]) -> Frame[GroupState]:
    advised = arrays_of(jobs, *_SHOWN, *_SHARED, *_SUMMED, "kept", "maker_h")
    number = group_numbers(jobs)
    order = np.lexsort((advised["job_id"], number))
    order = order[~np.isnan(advised["recommended_h"][order])]
    advised = take(advised, order)
    _, starts, number = np.unique(number[order], return_index=True, return_inverse=True)
    current_h, recommended_h = advised["current_h"], advised["recommended_h"]
    counted = {
        "shorter": recommended_h < current_h,
        "longer": recommended_h > current_h,
        "kept": advised["kept"],
        "within_maker_changes": advised["within_maker_h"] != current_h,
    }
    groups = {name: advised[name][starts] for name in _SHARED}
    groups["ladder_key"] = ladder_keys(jobs)[order][starts]
    groups["within_maker_raises"] = np.bincount(number, advised["within_maker_raises"]) > 0
    groups |= {name: ints(np.bincount(number, flags)) for name, flags in counted.items()}
    groups |= {name: floats(np.bincount(number, advised[name])) for name in _SUMMED}

    places = [slice(*ends) for ends in pairwise([*starts.tolist(), len(number)])]
    triples = _intervals(advised["job_id"], recommended_h, current_h)
    groups["intervals"] = np.array([" ".join(triples[own]) for own in places], dtype=object)
    stored = Decision.__table__
    engine_ids = np.unique(groups["engine_id"])
    decided = read_at_least(session, all_of(stored), stored.c.engine_id, engine_ids)
    found = last_rows(groups, decided, ["engine_id", "intervals"], np.arange(len(decided["id"])))
    last = {(e, k): n for n, (e, k) in enumerate(_groups_of(decided))}
    beyond = recommended_h > np.maximum(advised["maker_h"], current_h)
    for row in np.flatnonzero((found < 0) & (groups["within_maker_changes"] == 0)):
        own, at = places[row], last.get((groups["engine_id"][row], groups["ladder_key"][row]))
        if at is not None and decided["verdict"][at] == State.APPROVED:
            jobs_now = zip(advised["job_id"][own], current_h[own], beyond[own], strict=True)
            found[row] = at if _asks_nothing_new(jobs_now, decided["intervals"][at]) else -1

    shown = list(zip(*(advised[name].tolist() for name in _SHOWN), strict=True))
    ids = np.append(decided["id"], 0)[found]
    tokens = [
        hashlib.sha256(f"{engine_id} {shown[own]} {id_}".encode()).hexdigest()[:20]
        for engine_id, own, id_ in zip(groups["engine_id"], places, ids, strict=True)
    ]
    verdict = np.append(decided["verdict"], State.WAITING.value)[found]
    settled = groups["shorter"] + groups["longer"] == 0
    return GroupState.frame(
        groups
        | {
            "token": np.array(tokens, dtype=object),
            "state": np.where(settled, State.IN_FORCE.value, verdict).astype(object),
            "decided_by": cells_at(decided["author"], found),
            "decided_at": cells_at(decided["recorded_at"], found),
            "reason": cells_at(decided["reason"], found),
        }
    )


def _groups_of(decided: Arrays) -> Iterator[tuple[int, str]]:
    return zip(decided["engine_id"].tolist(), ladder_keys(decided), strict=True)


def _asks_nothing_new(jobs: Iterable[tuple[int, float, bool]], intervals: str) -> bool:
    """Say whether an approval of the group that lengthens nothing still holds.

    What was then approved holds its place, which can move the rest of the advice a little. But
    while the intervals stay the same and no other job needs a reference, nothing new waits.
    """
    then = {job_id: hours for job_id, *hours in map(json.loads, intervals.split())}
    return all(
        job_id in then
        and then[job_id][1] == current_h
        and (then[job_id][0] > current_h or not beyond)
        for job_id, current_h, beyond in jobs
    )


def record_decision(
    session: Session,
    jobs: Frame[GroupedJob],
    in_force_h: "pd.Series[float]",
    verdict: State,
    reason: str | None,
    author: str,
) -> None:
    """`jobs` are those of one group, and `in_force_h` has their intervals from now on."""
    jobs = jobs.sort_values("job_id")
    first = records(jobs[["engine_id", "ladder", "run_id"]].head(1))[0]
    job_ids, recommended_h = ints(jobs["job_id"]), floats(jobs["recommended_h"])
    session.add(
        Decision(
            engine_id=first["engine_id"],
            ladder=first["ladder"],
            run_id=int(first["run_id"]),
            verdict=verdict,
            reason=reason,
            intervals=" ".join(_intervals(job_ids, recommended_h, floats(in_force_h[jobs.index]))),
            author=author,
            recorded_at=utc_now(),
        )
    )


def decisions_of(session: Session, engine_id: int) -> list[Decision]:
    query = sa.select(Decision).filter_by(engine_id=engine_id).order_by(Decision.id.desc())
    return list(session.scalars(query))


def _intervals(job_ids: Ints, recommended_h: Floats, in_force_h: Floats) -> list[str]:
    """Return each job's id and intervals as a list in JSON."""
    triples = zip(job_ids.tolist(), recommended_h.tolist(), in_force_h.tolist(), strict=True)
    return [f"[{job_id},{advised_h},{own_h}]" for job_id, advised_h, own_h in triples]
