"""What needs attention first."""

from datetime import date

import numpy as np
import pandas as pd
from flask import Blueprint, request

from pmsapp.advice.decisions import State
from pmsapp.cache import fleet_views
from pmsapp.cache.changes import RUNS
from pmsapp.core.db import utc_now
from pmsapp.core.frames import Record, plain, records
from pmsapp.due.items import Status, quiet_ships
from pmsapp.due.lines import CHOSEN_BY, DueFilter, sort_lines
from pmsapp.logbook import browsing
from pmsapp.logbook.contacts import last_contacts
from pmsapp.logbook.kinds import FAILURES
from pmsapp.sync.links import standings
from pmsapp.web.access import Need, allow
from pmsapp.web.page import Page, current_page, with_ids

blueprint = Blueprint("dashboard", __name__)

_LISTED = 6
_MOST_SHIPS = 24


@blueprint.get("/")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    lines, engines = current.rows(fleet_views.LINES), current.rows(fleet_views.ENGINES)
    reports = current.rows(fleet_views.OPEN_REPORTS)
    needy = sort_lines(lines[CHOSEN_BY][lines["open"]], "status", descending=False)
    urgent = len(reports) or needy["status"].isin([Status.OVERDUE, Status.DUE]).any()
    if lines["now_h"].isna().all() and not urgent:
        return _first_steps(current, engines)
    overdue = needy[needy["status"] == Status.OVERDUE]
    vital = DueFilter(critical_or_class=True).apply(needy)
    worn = needy[lines["wear"][needy.index].notna()]
    pressing = pd.concat([vital[vital["status"] == Status.OVERDUE], overdue, worn, vital])
    pressing = pressing.drop_duplicates(["engine_id", "job_id", "status"]).head(2 * _LISTED)
    ladders = current.rows(fleet_views.LADDERS)
    waiting = ladders[ladders["state"] == State.WAITING]
    saving = waiting.loc[(waiting["yearly_saving"] > 0) & ~waiting["outdated"], "yearly_saving"]
    ships = [ship for ship in current.ships if current.ship_id in (None, ship["id"])]
    most = len(ships) if request.args.get("ships") == "all" else _MOST_SHIPS
    return current.render(
        "dashboard.html",
        overdue=len(overdue),
        vital=len(vital),
        vital_overdue=int((vital["status"] == Status.OVERDUE).sum()),
        pressing=records(lines.loc[pressing.index]),
        report_count=len(reports),
        reports=_newest(current, reports),
        finds=len(current.rows(fleet_views.RECENT_FINDS)),
        quiet=sorted(quiet_ships(engines), key=lambda ship: ship["read_date"] or date.min),
        heard=_last_heard(current, ships, engines),
        most=most,
        link=standings(current.session)[0] if current.on_board else None,
        disagreements=len(current.disagreements),
        analysed=current.cached.mark[RUNS] > 0,
        waiting=len(waiting),
        saving=len(saving),
        at_stake=saving.sum(),
        best=records(waiting.sort_values("yearly_saving", ascending=False).head(_LISTED)),
        **_overdue_by_month(current, ships, most),
    )


def _first_steps(current: Page, states: pd.DataFrame) -> str:
    register = current.register
    engines = with_ids(current.of_ship(register.in_service(current.today).engines))
    engine = engines[0] if engines else None
    model_id = engine["model_id"] if engine else 0
    return current.render(
        "first_steps.html",
        ship_id=engine["ship_id"]
        if engine
        else current.ship_id or next((s["id"] for s in current.ships), None),
        retired=current.ship_id not in (None, *register.in_service(current.today).ships.index),
        engine=engine,
        has_parts=bool((register.parts["model_id"] == model_id).any()),
        has_jobs=bool((register.jobs["model_id"] == model_id).any()),
        has_hours=engine is not None
        and states.loc[states["engine_id"] == engine["id"], "now_h"].notna().any(),
    )


def _newest(current: Page, reports: pd.DataFrame) -> list[Record]:
    newest = reports.sort_values(["day", "seq"])["seq"].tail(_LISTED).tolist()
    query = browsing.latest_entries(FAILURES, browsing.Selection())
    return browsing.fetch(current.session, query.where(FAILURES.model.seq.in_(newest)))


def _last_heard(current: Page, ships: list[Record], engines: pd.DataFrame) -> list[Record]:
    """The longest silence first; then those that have never sent anything themselves."""
    contacts, now, found = last_contacts(current.session), utc_now(), []
    read = engines.groupby("ship_id")["read_date"].max()
    read_dates = dict(zip(read.index, plain(read), strict=True))
    for ship in ships:
        contact = contacts.get(ship["id"])
        heard = {"contact": contact, "silent_days": contact and (now - contact.heard_at).days}
        found.append(ship | heard | {"read_date": read_dates.get(ship["id"])})
    return sorted(found, key=lambda ship: (not ship["contact"], -(ship["silent_days"] or 0)))


def _overdue_by_month(current: Page, ships: list[Record], most: int) -> Record:
    """For each day, each ship's counts. Of too many ships, those that are worst today."""
    days = fleet_views.overdue_by_month(current.today)
    if len(ships) > most:
        now = current.rows(fleet_views.OVERDUE_NOW).set_index("ship_id")
        share = (now["overdue"] / now["jobs"]).fillna(0).to_dict()
        ships = sorted(ships, key=lambda ship: -share.get(ship["id"], 0))[:most]
    ids, shares = [ship["id"] for ship in ships], {}
    for day, figure in days.items():
        counts = current.rows(figure)
        shown = counts[np.isin(counts["ship_id"], ids)]
        shares[day] = {row["ship_id"]: row for row in records(shown)}
    return {"graded": ships, "shares": shares}
