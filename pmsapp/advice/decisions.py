"""The office's decisions on ladders, and where each ladder stands after them."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import pairwise

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.advice.groups import ladder_keys, ladder_numbers
from pmsapp.core.bulk import all_of
from pmsapp.core.db import utc_now
from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    cells_at,
    floats,
    frame_of,
    ints,
    last_rows,
    records,
    take,
    text,
)
from pmsapp.fleet.models import Decision
from pmsapp.logbook.queries import read_at_least
from pmsapp.reliability.arrays import Floats, Ints

LADDER = ["engine_id", "ladder_key"]
_SUMMED = [
    *("yearly_saving", "within_maker_saving"),
    *("at_sea_current", "at_sea_recommended", "at_sea_within_maker"),
]
_SHARED = [
    *("engine_id", "ship_id", "ship", "engine", "model", "ladder", "run_id", "outdated"),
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


def rungs(jobs: pd.DataFrame) -> pd.DataFrame:
    """Of a review's jobs, those that are on a ladder, each with its `ladder_key`."""
    advised = jobs[jobs["recommended_h"].notna()]
    return advised.assign(ladder_key=text(ladder_keys(advised), advised.index))


def ladder_states(session: Session, jobs: pd.DataFrame) -> pd.DataFrame:
    """One row a ladder: its `state`, and its jobs' figures summed; missing if any part is.

    `token` changes whenever the advice does, or what it is compared with, or the decision.
    """
    advised = arrays_of(jobs, *_SHOWN, *_SHARED, *_SUMMED, "kept", "maker_h")
    number = ladder_numbers(jobs)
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
    ladders = {name: advised[name][starts] for name in _SHARED}
    ladders["ladder_key"] = ladder_keys(jobs)[order][starts]
    ladders["within_maker_raises"] = np.bincount(number, advised["within_maker_raises"]) > 0
    ladders |= {name: ints(np.bincount(number, flags)) for name, flags in counted.items()}
    ladders |= {name: floats(np.bincount(number, advised[name])) for name in _SUMMED}

    places = [slice(*ends) for ends in pairwise([*starts.tolist(), len(number)])]
    triples = _intervals(advised["job_id"], recommended_h, current_h)
    ladders["intervals"] = np.array([" ".join(triples[own]) for own in places], dtype=object)
    stored = Decision.__table__
    engine_ids = np.unique(ladders["engine_id"])
    decided = read_at_least(session, all_of(stored), stored.c.engine_id, engine_ids)
    found = last_rows(ladders, decided, ["engine_id", "intervals"], np.arange(len(decided["id"])))
    last = {(e, k): n for n, (e, k) in enumerate(_ladders_of(decided))}
    beyond = recommended_h > np.maximum(advised["maker_h"], current_h)
    for row in np.flatnonzero((found < 0) & (ladders["within_maker_changes"] == 0)):
        own, at = places[row], last.get((ladders["engine_id"][row], ladders["ladder_key"][row]))
        if at is not None and decided["verdict"][at] == State.APPROVED:
            rungs_now = zip(advised["job_id"][own], current_h[own], beyond[own], strict=True)
            found[row] = at if _asks_nothing_new(rungs_now, decided["intervals"][at]) else -1

    shown = list(zip(*(advised[name].tolist() for name in _SHOWN), strict=True))
    ids = np.append(decided["id"], 0)[found]
    tokens = [
        hashlib.sha256(f"{engine_id} {shown[own]} {id_}".encode()).hexdigest()[:20]
        for engine_id, own, id_ in zip(ladders["engine_id"], places, ids, strict=True)
    ]
    verdict = np.append(decided["verdict"], State.WAITING.value)[found]
    settled = ladders["shorter"] + ladders["longer"] == 0
    return frame_of(
        ladders
        | {
            "token": np.array(tokens, dtype=object),
            "state": np.where(settled, State.IN_FORCE.value, verdict).astype(object),
            "decided_by": cells_at(decided["author"], found),
            "decided_at": cells_at(decided["recorded_at"], found),
            "reason": cells_at(decided["reason"], found),
        }
    )


def _ladders_of(decided: Arrays) -> Iterator[tuple[int, str]]:
    return zip(decided["engine_id"].tolist(), ladder_keys(decided), strict=True)


def _asks_nothing_new(ladder: Iterable[tuple[int, float, bool]], intervals: str) -> bool:
    """Whether an approval of the ladder that lengthens nothing still holds.

    What was then approved holds its place, which can move the rest of the advice a little. But
    while the same intervals are in force and no other job needs a reference, nothing new waits.
    """
    then = {job_id: hours for job_id, *hours in map(json.loads, intervals.split())}
    return all(
        job_id in then
        and then[job_id][1] == current_h
        and (then[job_id][0] > current_h or not beyond)
        for job_id, current_h, beyond in ladder
    )


def record_decision(
    session: Session,
    ladder: pd.DataFrame,
    in_force_h: "pd.Series[float]",
    verdict: State,
    reason: str | None,
    author: str,
) -> None:
    """`ladder` has the rungs of one ladder, and `in_force_h` their intervals from now on."""
    ladder = ladder.sort_values("job_id")
    first = records(ladder[["engine_id", "ladder", "run_id"]].head(1))[0]
    job_ids, recommended_h = ints(ladder["job_id"]), floats(ladder["recommended_h"])
    session.add(
        Decision(
            engine_id=first["engine_id"],
            ladder=first["ladder"],
            run_id=int(first["run_id"]),
            verdict=verdict,
            reason=reason,
            intervals=" ".join(
                _intervals(job_ids, recommended_h, floats(in_force_h[ladder.index]))
            ),
            author=author,
            recorded_at=utc_now(),
        )
    )


def decisions_of(session: Session, engine_id: int) -> list[Decision]:
    query = sa.select(Decision).filter_by(engine_id=engine_id).order_by(Decision.id.desc())
    return list(session.scalars(query))


def _intervals(job_ids: Ints, recommended_h: Floats, in_force_h: Floats) -> list[str]:
    """Each job's as a list in JSON."""
    triples = zip(job_ids.tolist(), recommended_h.tolist(), in_force_h.tolist(), strict=True)
    return [f"[{job_id},{advised_h},{own_h}]" for job_id, advised_h, own_h in triples]
