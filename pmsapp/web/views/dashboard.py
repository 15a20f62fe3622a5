"""What needs attention first."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from flask import Blueprint, request

from pmsapp.advice.decisions import GroupState, State
from pmsapp.cache import fleet_views
from pmsapp.core.changes import Subject
from pmsapp.core.db import utc_now
from pmsapp.core.frames import Record, plain
from pmsapp.due.hindsight import OverdueShare
from pmsapp.due.items import Status, stale_ships
from pmsapp.due.lines import CHOSEN_BY, DueFilter, DueLine, sort_lines
from pmsapp.i18n import words
from pmsapp.logbook import browsing
from pmsapp.logbook.contacts import last_contacts
from pmsapp.logbook.kinds import FAILURES
from pmsapp.logbook.models import Contact
from pmsapp.register.rows import EngineRow
from pmsapp.sync.links import standings
from pmsapp.web.access import Need, allow
from pmsapp.web.page import Page, current_page

blueprint = Blueprint("dashboard", __name__)

_LISTED = 6
_MOST_SHIPS = 24


@dataclass(frozen=True)
class LastHeard:
    ship_id: int
    ship: str
    contact: Contact | None
    silent_days: int | None
    read_date: date | None
    """Of her latest running hours, whoever entered them."""


@dataclass(frozen=True)
class ShipShares:
    ship_id: int
    ship: str
    shares: list[OverdueShare | None]
    """One for each day shown. There is none before her first entry."""


@blueprint.get("/")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    lines, engines = current.rows(fleet_views.LINES), current.rows(fleet_views.ENGINES)
    reports = current.rows(fleet_views.OPEN_REPORTS)
    needing = sort_lines(lines[CHOSEN_BY][lines["open"]], "status", descending=False)
    urgent = len(reports) or needing["status"].isin([Status.OVERDUE, Status.DUE]).any()
    working = lines["now_h"].notna() | lines["engine_id"].isin(current.register.without_meter)
    if not working.any() and not urgent:
        return _first_steps(current, engines)
    overdue = needing[needing["status"] == Status.OVERDUE]
    vital = DueFilter(critical_or_class=True).apply(needing)
    worn = needing[lines["wear"][needing.index].notna()]
    pressing = pd.concat([vital[vital["status"] == Status.OVERDUE], overdue, worn, vital])
    pressing = pressing.drop_duplicates(["engine_id", "job_id", "status"]).head(2 * _LISTED)
    groups = current.rows(fleet_views.LADDERS)
    waiting = groups[groups["state"] == State.WAITING]
    saving = waiting.loc[(waiting["yearly_saving"] > 0) & ~waiting["outdated"], "yearly_saving"]
    ships = [ship for ship in current.ships if current.ship_id in (None, ship["id"])]
    most = len(ships) if request.args.get("ships") == "all" else _MOST_SHIPS
    return current.render(
        "dashboard.html",
        overdue=len(overdue),
        vital=len(vital),
        vital_overdue=int((vital["status"] == Status.OVERDUE).sum()),
        pressing=DueLine.rows(lines.loc[pressing.index]),
        report_count=len(reports),
        reports=_newest(current, reports),
        found_failed=len(current.rows(fleet_views.RECENT_FINDS)),
        without_hours=sorted(stale_ships(engines), key=lambda ship: ship["read_date"] or date.min),
        heard=_last_heard(current, ships, engines),
        most=most,
        exchange=standings(current.session)[0] if current.on_board else None,
        disagreements=len(current.disagreements),
        analysed=current.cached.mark[Subject.RUNS] > 0,
        waiting=len(waiting),
        saving=len(saving),
        possible_saving=saving.sum(),
        best=GroupState.rows(waiting.sort_values("yearly_saving", ascending=False).head(_LISTED)),
        days={
            day: words.dated(day, "LLL yy") for day in fleet_views.overdue_by_month(current.today)
        },
        overdue_shares=_overdue_by_month(current, ships, most),
    )


def _first_steps(current: Page, states: pd.DataFrame) -> str:
    register, serving = current.register, current.register.in_service(current.today)
    engine = next(iter(EngineRow.rows(current.of_ship(serving.engines).head(1))), None)
    model_id = engine.model_id if engine else 0
    any_ship_id = current.ship_id or next((ship["id"] for ship in current.ships), None)
    return current.render(
        "first_steps.html",
        ship_id=engine.ship_id if engine else any_ship_id,
        retired=current.ship_id not in (None, *serving.ships.index),
        engine=engine,
        has_parts=bool((register.parts["model_id"] == model_id).any()),
        has_jobs=bool((register.jobs["model_id"] == model_id).any()),
        has_hours=engine is not None
        and states.loc[states["engine_id"] == engine.id, "now_h"].notna().any(),
    )


def _newest(current: Page, reports: pd.DataFrame) -> list[Record]:
    newest = reports.sort_values(["day", "seq"])["seq"].tail(_LISTED).tolist()
    query = browsing.latest_entries(FAILURES, browsing.Selection())
    return browsing.fetch(current.session, query.where(FAILURES.model.seq.in_(newest)))


def _last_heard(current: Page, ships: list[Record], engines: pd.DataFrame) -> list[LastHeard]:
    """Return the longest silence first, and last the ships that have never sent anything."""
    contacts, now, found = last_contacts(current.session), utc_now(), []
    read = engines.groupby("ship_id")["read_date"].max()
    read_dates = dict(zip(read.index, plain(read), strict=True))
    for ship in ships:
        contact = contacts.get(ship["id"])
        days = (now - contact.heard_at).days if contact else None
        found.append(LastHeard(ship["id"], ship["ship"], contact, days, read_dates.get(ship["id"])))
    return sorted(found, key=lambda heard: (not heard.contact, -(heard.silent_days or 0)))


def _overdue_by_month(current: Page, ships: list[Record], most: int) -> list[ShipShares]:
    """If there are too many ships, return those that are worst today."""
    if len(ships) > most:
        now = current.rows(fleet_views.OVERDUE_NOW).set_index("ship_id")
        share = (now["overdue"] / now["jobs"]).fillna(0).to_dict()
        ships = sorted(ships, key=lambda ship: -share.get(ship["id"], 0))[:most]
    found = {ship["id"]: ShipShares(ship["id"], ship["ship"], []) for ship in ships}
    for view in fleet_views.overdue_by_month(current.today).values():
        counts = current.rows(view)
        shown = counts[np.isin(counts["ship_id"], list(found))].set_index("ship_id")
        by_ship = {row.ship_id: row for row in OverdueShare.rows(shown)}
        for ship_id, ship in found.items():
            ship.shares.append(by_ship.get(ship_id))
    return list(found.values())
