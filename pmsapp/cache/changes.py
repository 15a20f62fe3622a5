"""How far the database reaches, and which ships a change concerns, whichever process made it."""

from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.models import AuditEntry
from pmsapp.core.bulk import Query
from pmsapp.fleet.models import AnalysisRun, Decision, ScheduleChange
from pmsapp.logbook.kinds import KINDS, Failure
from pmsapp.logbook.models import FailureReview, Ruling
from pmsapp.register.models import Engine
from pmsapp.register.queries import Register

AUDIT, RUNS, INTERVALS = (m.__tablename__ for m in (AuditEntry, AnalysisRun, ScheduleChange))
# Every change adds a row to one of these tables, and the writers number them in turn.
_TABLES: dict[str, Any] = {
    **{table.name: table.model.__table__ for table in KINDS},
    **{
        model.__tablename__: model.__table__
        for model in (AuditEntry, ScheduleChange, AnalysisRun, Decision, Ruling, FailureReview)
    },
}


@dataclass(frozen=True)
class Mark:
    """The number of each table's last row, and its time, which tells a restored database apart."""

    numbers: tuple[int, ...]
    moments: tuple[datetime | None, ...]

    def __getitem__(self, table: str) -> int:
        return self.numbers[list(_TABLES).index(table)]


def _number(name: str) -> sa.Column[int]:
    (column,) = _TABLES[name].primary_key
    number: sa.Column[int] = column
    return number


_NUMBERS = sa.select(*(sa.select(sa.func.max(_number(name))).scalar_subquery() for name in _TABLES))
_MOMENTS = sa.select(
    *(
        sa.select(table.c.recorded_at).where(_number(name) == sa.bindparam(name)).scalar_subquery()
        for name, table in _TABLES.items()
    )
)


def read_mark(session: Session) -> Mark:
    numbers = tuple(number or 0 for number in session.execute(_NUMBERS).one())
    return Mark(numbers, _moments(session, numbers))


def _moments(session: Session, numbers: tuple[int, ...]) -> tuple[datetime | None, ...]:
    return tuple(session.execute(_MOMENTS, dict(zip(_TABLES, numbers, strict=True))).one())


def grew_from(session: Session, mark: Mark) -> bool:
    """This snapshot has all that there was at the mark."""
    return _moments(session, mark.numbers) == mark.moments


def ships_with_news(session: Session, then: Mark, now: Mark) -> set[int]:
    """Those with new entries, intervals, decisions, rulings or reviews."""
    ships: set[int] = set()
    for name in _TABLES:
        if now[name] > then[name] and name not in (AUDIT, RUNS):
            ships.update(session.scalars(_ships_after(name), {"number": then[name]}))
    return ships


@cache
def _ships_after(name: str) -> Query:
    rows = _TABLES[name]
    if "failure_uuid" in rows.c:
        rows = rows.join(Failure.__table__)
    if "ship_id" in _TABLES[name].c:
        ship_id = rows.c.ship_id
    else:
        engine_id = (Failure if "failure_uuid" in _TABLES[name].c else rows.c).engine_id
        ship_id = sa.select(Engine.ship_id).where(Engine.id == engine_id).scalar_subquery()
    # With DISTINCT, SQLite would sooner walk a whole index than the few last rows.
    return sa.select(ship_id).select_from(rows).where(_number(name) > sa.bindparam("number"))


def ship_digests(register: Register) -> dict[int, int]:
    """For each ship, a number that changes with anything of hers or of her engines' models."""
    engines, jobs = register.engines, register.jobs
    includes = register.includes.reset_index(drop=True)
    models = (
        row_digests(register.models),
        digests_by(register.parts, register.parts["model_id"]),
        digests_by(jobs, jobs["model_id"]),
        digests_by(includes, includes["job_id"].map(jobs["model_id"]), index=False),
    )
    components = digests_by(register.components, register.components["engine_id"])
    borrowed = [_at(digests, engines["model_id"]) for digests in models]
    whole = engines.assign(around=sum(borrowed, _at(components, engines.index)))
    ships = register.ships
    found = row_digests(ships) + _at(digests_by(whole, engines["ship_id"]), ships.index)
    return dict(zip(ships.index.tolist(), found.tolist(), strict=True))


def row_digests(frame: pd.DataFrame, *, index: bool = True) -> "pd.Series[int]":
    return pd.util.hash_pandas_object(frame, index=index)


def digests_by(
    frame: pd.DataFrame, owner: "pd.Series[int]", *, index: bool = True
) -> "pd.Series[int]":
    """The order of an owner's rows does not matter."""
    return row_digests(frame, index=index).groupby(owner).sum()


def _at(digests: "pd.Series[int]", ids: Any) -> Any:
    return digests.reindex(ids, fill_value=0).to_numpy(dtype="uint64")
