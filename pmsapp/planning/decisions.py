"""The office's decisions on ladders, and where each ladder stands after them."""

import hashlib
import json
from enum import StrEnum

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.bulk import read_table
from pmsapp.db import utc_now
from pmsapp.frames import look_up, records, text
from pmsapp.planning.ladders import ladder_keys
from pmsapp.planning.models import Decision

LADDER = ["engine_id", "ladder_key"]
_SUMMED = [
    *("yearly_saving", "within_maker_saving"),
    *("at_sea_current", "at_sea_recommended", "at_sea_within_maker"),
]
_SHOWN = ["job_id", "current_h", "recommended_h", "within_maker_h", "basis"]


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
    return advised.assign(ladder_key=ladder_keys(advised)[1])


def ladder_states(session: Session, jobs: pd.DataFrame) -> pd.DataFrame:
    """One row a ladder: its `state`, and its jobs' figures summed; missing if any part is.

    `token` changes whenever the advice does, or what it is compared with, or the decision.
    """
    advised = rungs(jobs).sort_values([*LADDER, "job_id"])
    flags = ["raises_cost", "within_maker_raises"]
    advised = advised.assign(
        shorter=advised["recommended_h"] < advised["current_h"],
        longer=advised["recommended_h"] > advised["current_h"],
        within_maker_changes=advised["within_maker_h"] != advised["current_h"],
        intervals=_intervals(advised, advised["current_h"]),
        token=text([repr(row) for row in records(advised[[*_SHOWN, *flags]])], advised.index),
    )
    groups = advised.groupby(LADDER)
    first = [
        "ship_id",
        "ship",
        "engine",
        "model",
        "ladder",
        "run_id",
        "outdated",
        "ladder_excess",
        *flags,
    ]
    counted = ["shorter", "longer", "within_maker_changes"]
    ladders = groups[first].first().join(groups[[*counted, *_SUMMED]].sum(skipna=False))
    ladders = ladders.join(groups[["intervals", "token"]].agg(" ".join)).reset_index()
    key = ["engine_id", "intervals"]
    decided = read_table(session, Decision).drop_duplicates(key, keep="last")
    found = look_up(ladders.astype({"intervals": "str"}), decided, key)
    settled = ladders["shorter"] + ladders["longer"] == 0
    shown = zip(ladders["engine_id"], ladders["token"], found["id"].fillna(0), strict=True)
    return ladders.assign(
        token=[hashlib.sha256(f"{a} {b} {c:.0f}".encode()).hexdigest()[:20] for a, b, c in shown],
        state=np.where(settled, State.IN_FORCE, found["verdict"].fillna(State.WAITING)),
        decided_by=found["author"],
        decided_at=found["recorded_at"],
        reason=found["reason"],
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
    session.add(
        Decision(
            engine_id=first["engine_id"],
            ladder=first["ladder"],
            run_id=int(first["run_id"]),
            verdict=verdict,
            reason=reason,
            intervals=" ".join(_intervals(ladder, in_force_h)),
            author=author,
            recorded_at=utc_now(),
        )
    )


def decisions_of(session: Session, engine_id: int) -> list[Decision]:
    query = sa.select(Decision).filter_by(engine_id=engine_id).order_by(Decision.id.desc())
    return list(session.scalars(query))


def _intervals(jobs: pd.DataFrame, in_force_h: "pd.Series[float]") -> "pd.Series[str]":
    triples = zip(jobs["job_id"], jobs["recommended_h"], in_force_h[jobs.index], strict=True)
    return text([json.dumps(triple, separators=(",", ":")) for triple in triples], jobs.index)
