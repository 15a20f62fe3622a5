"""The planned work that was asked for. Every format shows this, and computes nothing itself."""

from dataclasses import dataclass
from datetime import date

import pandas as pd
from sqlalchemy.orm import Session

from pmsapp.cache.fleet_views import due_list
from pmsapp.cache.store import CachedFleet
from pmsapp.core.errors import FieldError
from pmsapp.core.names import name_key, suggestion
from pmsapp.core.rows import Frame
from pmsapp.due.items import DueItem, due_work, engine_states, stale_ships
from pmsapp.due.lines import DueFilter, in_view
from pmsapp.exports.labels import RANGE, STATUS_LABELS
from pmsapp.exports.schedule import messages
from pmsapp.exports.schedule.lines import Line, plan_lines
from pmsapp.exports.schedule.period import Period
from pmsapp.exports.schedule.uids import Uids
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, phrase, sentences
from pmsapp.i18n.message import gettext as _
from pmsapp.register.policy import is_simulated

TITLE = phrase("Maintenance plan")


@dataclass(frozen=True)
class Wanted:
    """The due list's filters. They choose jobs as they stand today, with all their occurrences."""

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
    filters: Message
    """What the filters leave out, if anything."""
    stale: dict[str, Message]
    """A warning for each ship that has no recent running hours."""
    simulated: bool
    undated_uids: dict[str, str]
    """By ship, for a calendar's one event that lists her jobs without a date."""

    @property
    def scope(self) -> str:
        return ", ".join(filter(None, (self.ship or _("Whole fleet"), self.engine)))

    @property
    def subject(self) -> str:
        return f"{self.scope}, {RANGE(low=self.period.start, high=self.period.end)}"

    @property
    def gaps(self) -> list[Message]:
        """What a reader might miss in the plan: the past, and the jobs without a date."""
        undated = {(line.ship, line.engine, line.job) for line in self.lines if line.date is None}
        cut = messages.STARTS_TODAY(start=self.period.start)
        last = messages.UNDATED_LAST(count=len(undated))
        return [message for message, holds in ((cut, self.period.cut), (last, undated)) if holds]

    @property
    def warnings(self) -> list[Message]:
        return [*self.stale.values(), *self.gaps]


def current_plan(cached: CachedFleet, wanted: Wanted, period: Period) -> Plan:
    """Make the plan from what a server has in memory."""
    own = cached.of_ship(cached.register.ship_id(wanted.ship) if wanted.ship else None)
    return make_plan(cached.session, own.fleet, wanted, period, due_list(own))


def make_plan(
    session: Session,
    fleet: Fleet,
    wanted: Wanted,
    period: Period,
    due: Frame[DueItem] | None = None,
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
        engines = _named(engines, wanted.engine, ship)
        engine = engines["engine"].iloc[0]
    items = items[items["engine_id"].isin(engines.index)]
    items = DueFilter(None, wanted.text, wanted.critical_or_class).apply(items)
    uids = Uids(session)
    lines = plan_lines(fleet, in_view(items, wanted.status), period, uids)
    states = engine_states(fleet)
    stale = set(states.loc[states["stale"] & states.index.isin(engines.index), "ship"])
    return Plan(
        ship=ship,
        engine=engine,
        period=period,
        today=fleet.today,
        lines=lines,
        filters=_describe_filters(wanted),
        stale={s["ship"]: s["sentence"] for s in stale_ships(states) if s["ship"] in stale},
        simulated=is_simulated(session),
        undated_uids=uids.of_undated(fleet.register.engines),
    )


def _named(engines: pd.DataFrame, name: str, ship: str | None) -> pd.DataFrame:
    """In the whole fleet, this returns each ship's machine of this name."""
    found = engines[engines["engine"].map(name_key) == name_key(name)]
    if found.empty:
        missing = messages.NO_MACHINE_ON_SHIP if ship else messages.NO_MACHINE_IN_FLEET
        hint = suggestion(name, engines["engine"])
        raise FieldError("engine", sentences(missing(ship=ship, name=name), hint))
    return found


def _describe_filters(wanted: Wanted) -> Message:
    status, text = STATUS_LABELS.get(wanted.status), " ".join(wanted.text.split())
    return sentences(
        messages.ONLY_OPEN() if wanted.status == "open" else None,
        messages.ONLY_STATUS(status=status) if status else None,
        messages.ONLY_CRITICAL_OR_CLASS() if wanted.critical_or_class else None,
        messages.ONLY_MATCHING(text=text) if text else None,
    )
