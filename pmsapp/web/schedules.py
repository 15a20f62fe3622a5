"""The schedules page: the maker's interval, the one in force and the recommended one."""

from dataclasses import dataclass

import pandas as pd
from flask import Blueprint

from pmsapp.frames import Record, records
from pmsapp.planning.fleet import load_fleet
from pmsapp.planning.ladders import ladder_keys
from pmsapp.planning.review import interval_history, review_advice, summarise
from pmsapp.web.page import open_page

blueprint = Blueprint("schedules", __name__)


@dataclass(frozen=True)
class _Engine:
    id: int
    name: str
    model: str
    ladders: list[tuple[Record, list[Record]]]
    kept: list[Record]


@blueprint.get("/schedules")
def page() -> str:
    with open_page() as current:
        fleet = load_fleet(current.session, current.today, ship=current.ship)
        review = review_advice(current.session, fleet)
        jobs = review.jobs
        if current.ship is None:
            changes = jobs[jobs["changes"]].sort_values("yearly_saving", ascending=False)
            return current.render(
                "schedules_fleet.html",
                review=review,
                ships=records(summarise(jobs, [jobs["ship"]])),
                best=records(changes.head(15)),
            )
        return current.render(
            "schedules_ship.html",
            review=review,
            engines=[_engine(its_jobs) for _, its_jobs in jobs.groupby("engine_id")],
            history=records(interval_history(fleet)),
        )


def _engine(jobs: pd.DataFrame) -> _Engine:
    advised = jobs[jobs["recommended_h"].notna()].sort_values(["recommended_h", "level"])
    ladders = [
        (records(summarise(rungs, [rungs["engine"]]))[0], records(rungs))
        for _, rungs in advised.groupby(ladder_keys(advised))
    ]
    first = jobs.iloc[0]
    kept = records(jobs[jobs["recommended_h"].isna()])
    return _Engine(int(first["engine_id"]), first["engine"], first["model"], ladders, kept)
