"""The planned work that was asked for. Every format shows this, and works out nothing itself."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.cache.fleet_views import due_list
from pmsapp.cache.store import CachedFleet
from pmsapp.core.errors import FieldError
from pmsapp.core.names import name_key, suggestion
from pmsapp.due.items import due_work, engine_states, quiet_ships
from pmsapp.due.lines import DueFilter, in_view
from pmsapp.exports.schedule.lines import Line, plan_lines
from pmsapp.exports.schedule.period import Period
from pmsapp.exports.schedule.uids import Uids
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.register.policy import is_simulated

TITLE = "Maintenance plan"
SIMULATED = "Simulated data: no real ship."


@dataclass(frozen=True)
class Wanted:
    """The due list's filters. They choose jobs as they stand today, with all their turns."""

    ship: str | None = None
    engine: str | None = None
    status: str = "all"
    text: str = ""
    critical_or_class: bool = False


@dataclass(frozen=True)
class Plan:
    ship: str | None
    """None for the whole fleet."""
    engine: str | None
    period: Period
    today: date
    lines: list[Line]
    """By date; those without one last."""
    choice: str
    """A sentence on the filters, if any job is left out by them."""
    stale: dict[str, str]
    """A sentence for each ship whose running hours are old."""
    simulated: bool
    undated_uids: dict[str, str]
    """By ship, for a calendar's one event that lists her jobs without a date."""

    @property
    def scope(self) -> str:
        return ", ".join(filter(None, (self.ship or "Whole fleet", self.engine)))

    @property
    def subject(self) -> str:
        return f"{self.scope}, {self.period.start} to {self.period.end}"

    @property
    def gaps(self) -> list[str]:
        undated = {(line.ship, line.engine, line.job) for line in self.lines if line.date is None}
        cut = f"The plan starts on {self.period.start}. Work done before is in the logbook."
        last = f"Without a date, and listed last: {words.count(len(undated), 'job')}."
        return [text for text, holds in ((cut, self.period.cut), (last, undated)) if holds]

    @property
    def warnings(self) -> list[str]:
        return [*self.stale.values(), *self.gaps]


def current_plan(cached: CachedFleet, wanted: Wanted, period: Period) -> Plan:
    """From what a server has in memory."""
    own = cached.of_ship(cached.register.ship_id(wanted.ship) if wanted.ship else None)
    return make_plan(cached.session, own.fleet, wanted, period, due_list(own))


def make_plan(
    session: Session, fleet: Fleet, wanted: Wanted, period: Period, due: pd.DataFrame | None = None
) -> Plan:
    """`due` is the fleet's due list, if that is at hand."""
    items = due_work(fleet) if due is None else due
    engines, ship, engine = fleet.register.engines, None, None
    if wanted.ship is not None:
        ship_id = fleet.register.ship_id(wanted.ship)
        engines, ship = (
            engines[engines["ship_id"] == ship_id],
            fleet.register.ships["ship"][ship_id],
        )
    if wanted.engine is not None:
        engines = _named(engines, wanted.engine, ship or "The fleet")
        engine = engines["engine"].iloc[0]
    items = items[items["engine_id"].isin(engines.index)]
    items = DueFilter(None, wanted.text, wanted.critical_or_class).apply(items)
    uids = Uids(session)
    lines = plan_lines(fleet, in_view(items, wanted.status), period, uids)
    states = engine_states(fleet)
    quiet = set(states.loc[states["stale"] & states.index.isin(engines.index), "ship"])
    return Plan(
        ship=ship,
        engine=engine,
        period=period,
        today=fleet.today,
        lines=lines,
        choice=_choice(wanted),
        stale={s["ship"]: s["sentence"] for s in quiet_ships(states) if s["ship"] in quiet},
        simulated=is_simulated(session),
        undated_uids=uids.of_undated(fleet.register.engines),
    )


def _named(engines: pd.DataFrame, name: str, owner: str) -> pd.DataFrame:
    """In the whole fleet, each ship's engine of this name."""
    found = engines[engines["engine"].map(name_key) == name_key(name)]
    if found.empty:
        hint = suggestion(name, engines["engine"])
        raise FieldError("engine", f"{owner} has no engine '{name}'.{hint}")
    return found


def _choice(wanted: Wanted) -> str:
    status = {"all": "", "open": "now need a look"}.get(wanted.status, f"are now {wanted.status}")
    conditions = [
        status,
        "are critical or class items" if wanted.critical_or_class else "",
        f"match '{' '.join(wanted.text.split())}'" if wanted.text.strip() else "",
    ]
    stated = list(filter(None, conditions))
    return f"Only the jobs that {words.listing(stated)}." if stated else ""
