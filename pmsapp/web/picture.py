"""The fleet's figures, worked out once and shared by all requests until anything changes."""

import threading
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.accounts.models import AuditEntry
from pmsapp.frames import day_number
from pmsapp.logbook.disagreements.case import Disagreement
from pmsapp.logbook.disagreements.finding import find_disagreements, ships_changed_since
from pmsapp.logbook.models import Ruling
from pmsapp.logbook.tables import LOG_TABLES
from pmsapp.planning.decisions import ladder_states
from pmsapp.planning.due import due_work
from pmsapp.planning.fleet import Fleet, fleet_of
from pmsapp.planning.hindsight import first_day_touched, overdue_shares_on
from pmsapp.planning.life_study import summarise_laws
from pmsapp.planning.losses import Horizon, expected_losses
from pmsapp.planning.models import AnalysisRun, Decision, ScheduleChange
from pmsapp.planning.review import Review, review_advice
from pmsapp.planning.serials import serial_fittings
from pmsapp.register.queries import Register, load_register

T = TypeVar("T")
USUAL_HORIZON = Horizon(1, "years")

# Every change adds a row to one of these append-only tables, whichever process makes it.
_COUNTERS = {
    **{table.name: table.model.seq for table in LOG_TABLES},
    **{m.__tablename__: m.id for m in (AuditEntry, ScheduleChange, AnalysisRun, Decision, Ruling)},
}
_MARK = sa.select(
    *(sa.select(sa.func.max(id_)).scalar_subquery().label(name) for name, id_ in _COUNTERS.items())
)


@dataclass
class _Results:
    today: date | None = None
    mark: dict[str, int] = field(default_factory=dict)
    values: dict[Hashable, Any] = field(default_factory=dict)
    earlier: tuple[dict[str, int], list[Disagreement]] | None = None
    """The disagreements at an earlier mark, of this day and register."""
    lock: threading.RLock = field(default_factory=threading.RLock)


class Pictures:
    """Keeps the results for the latest state of the database."""

    def __init__(self) -> None:
        self._latest = _Results()

    def current(self, session: Session, today: date) -> "Picture":
        mark = {name: n or 0 for name, n in session.execute(_MARK).mappings().one().items()}
        results = self._latest
        if (results.today, results.mark) != (today, mark):
            kept = _untouched_past(session, results, mark)
            results = self._latest = _Results(today, mark, kept, _earlier(results, today, mark))
        return Picture(session, today, results)


def _earlier(
    old: _Results, today: date, mark: dict[str, int]
) -> tuple[dict[str, int], list[Disagreement]] | None:
    audit = AuditEntry.__tablename__
    if old.today != today or old.mark[audit] != mark[audit]:
        return None
    if any(mark[name] < old.mark[name] for name in mark):
        return None
    found = old.values.get("disagreements")
    return old.earlier if found is None else (old.mark, found)


def _untouched_past(session: Session, old: _Results, mark: dict[str, int]) -> dict[Hashable, Any]:
    """Past months take most of the dashboard's time, and today's entries seldom change them."""
    values = old.values.copy()
    past = {day: shares for day, shares in values.items() if isinstance(day, date)}
    if (
        not past
        or "fleet" not in values
        or any(mark[name] < old.mark[name] for name in mark)
        or any(
            mark[m.__tablename__] > old.mark[m.__tablename__] for m in (AuditEntry, ScheduleChange)
        )
    ):
        return {}
    first_day = first_day_touched(session, values["fleet"].log, old.mark)
    return {day: shares for day, shares in past.items() if day_number(day) < first_day}


class Picture:
    """The whole fleet, whoever is asking. The frames are shared: never alter one in place."""

    def __init__(self, session: Session, today: date, results: _Results) -> None:
        self._session, self._today, self._results = session, today, results

    def _once(self, key: Hashable, compute: Callable[[], T]) -> T:
        values = self._results.values
        if key not in values:
            with self._results.lock:
                if key not in values:
                    values[key] = compute()
        value: T = values[key]
        return value

    @property
    def register(self) -> Register:
        return self._once("register", lambda: load_register(self._session))

    @property
    def fleet(self) -> Fleet:
        return self._once("fleet", lambda: fleet_of(self._session, self.register, self._today))

    @property
    def due(self) -> pd.DataFrame:
        return self._once("due", lambda: due_work(self.fleet))

    @property
    def laws(self) -> pd.DataFrame:
        return self._once("laws", lambda: summarise_laws(self.fleet))

    @property
    def serials(self) -> pd.DataFrame:
        return self._once("serials", lambda: serial_fittings(self.fleet))

    @property
    def review(self) -> Review:
        return self._once("review", lambda: review_advice(self._session, self.fleet))

    @property
    def ladders(self) -> pd.DataFrame:
        return self._once("ladders", lambda: ladder_states(self._session, self.review.jobs))

    @property
    def disagreements(self) -> list[Disagreement]:
        return self._once("disagreements", self._find_disagreements)

    def disagreements_of(self, ship_id: int) -> list[Disagreement]:
        """For a page that should not wait for the whole fleet's."""
        return self._once(("disagreements", ship_id), lambda: self._among([ship_id]))

    def _among(self, ship_ids: Collection[int]) -> list[Disagreement]:
        return find_disagreements(self._session, self.register.of_ships(ship_ids), self._today)

    def _find_disagreements(self) -> list[Disagreement]:
        """It takes a ship's whole logbook, so only the ships with news are looked at again."""
        if self._results.earlier is None:
            return find_disagreements(self._session, self.register, self._today)
        mark, earlier = self._results.earlier
        ships = ships_changed_since(self._session, mark)
        found = self._among(ships) + [case for case in earlier if case.ship_id not in ships]
        return sorted(found, key=lambda case: case.turn)

    def study(self, work_out: Callable[[Fleet], T]) -> T:
        """Any function of the fleet alone."""
        return self._once(work_out, lambda: work_out(self.fleet))

    def overdue_on(self, day: date) -> pd.DataFrame:
        return self._once(day, lambda: overdue_shares_on(self.fleet, day))

    def losses(self, horizon: Horizon) -> pd.DataFrame:
        if horizon != USUAL_HORIZON:
            return expected_losses(self.fleet, horizon)
        return self._once("losses", lambda: expected_losses(self.fleet, horizon))
