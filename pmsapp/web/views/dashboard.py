"""What needs attention first."""

from datetime import date, timedelta

import pandas as pd
from flask import Blueprint

from pmsapp.db import utc_now
from pmsapp.exchange.sync.links import standings
from pmsapp.frames import Record, dates, plain, records
from pmsapp.logbook import browsing
from pmsapp.logbook.contacts import last_contacts
from pmsapp.logbook.tables import FAILURES, WORK
from pmsapp.planning.decisions import State
from pmsapp.planning.due import Status, stale_engines
from pmsapp.planning.due_lines import DueFilter, group_positions
from pmsapp.planning.hindsight import month_ends, overdue_shares
from pmsapp.web.access import Need, allow
from pmsapp.web.page import Page, current_page, with_ids

blueprint = Blueprint("dashboard", __name__)

_LISTED = 6
_PAST_MONTHS = 11


@blueprint.get("/")
@allow(Need.READ)
def page() -> str:
    current = current_page()
    items = current.of_ship(current.picture.due)
    reports = browsing.latest_entries(FAILURES, browsing.Selection(current.ship_id, closed=False))
    report_count = browsing.count(current.session, reports)
    urgent = report_count or items["status"].isin([Status.OVERDUE, Status.DUE]).any()
    if items["now_h"].isna().all() and not urgent:
        return _first_steps(current)
    overdue = group_positions(items[items["status"] == Status.OVERDUE])
    vital = group_positions(DueFilter(critical_or_class=True).apply(items[items["open"]]))
    worn = group_positions(items[items["wear"].notna()])
    pressing = pd.concat([vital[vital["status"] == Status.OVERDUE], overdue, worn, vital])
    pressing = pressing.drop_duplicates(["engine_id", "job_id", "status"])
    ladders = current.of_ship(current.picture.ladders)
    waiting = ladders[ladders["state"] == State.WAITING]
    saving = waiting.loc[(waiting["yearly_saving"] > 0) & ~waiting["outdated"], "yearly_saving"]
    return current.render(
        "dashboard.html",
        overdue=len(overdue),
        vital=len(vital),
        vital_overdue=int((vital["status"] == Status.OVERDUE).sum()),
        pressing=records(pressing.head(2 * _LISTED)),
        report_count=report_count,
        reports=browsing.fetch(current.session, reports.limit(_LISTED)),
        finds=_recent_finds(current),
        quiet=_quiet_ships(current),
        heard=_last_heard(current),
        link=standings(current.session)[0] if current.on_board else None,
        disagreements=len(current.disagreements),
        analysed=current.picture.review.run is not None,
        waiting=len(waiting),
        saving=len(saving),
        at_stake=saving.sum(),
        best=records(waiting.sort_values("yearly_saving", ascending=False).head(_LISTED)),
        shares=_overdue_by_month(current, items),
    )


def _first_steps(current: Page) -> str:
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
        and pd.notna(current.picture.fleet.log.engines["now_h"][engine["id"]]),
    )


def _recent_finds(current: Page) -> int:
    selection = browsing.Selection(current.ship_id, withdrawn_too=False, found_failed=True)
    recent = WORK.model.date >= current.today - timedelta(days=30)
    return browsing.count(current.session, browsing.latest_entries(WORK, selection).where(recent))


def _quiet_ships(current: Page) -> list[Record]:
    fleet = current.picture.fleet
    engines = current.of_ship(fleet.in_service.engines)
    stale = stale_engines(fleet).join(engines["ship_id"], how="inner")
    ships = stale.groupby(["ship_id", "ship"], as_index=False).agg(
        stale=("engine", "size"), first=("engine", "first"), read_date=("read_date", "max")
    )
    ships["engines"] = ships["ship_id"].map(engines["ship_id"].value_counts())
    return records(ships.sort_values("read_date", na_position="first"))


def _last_heard(current: Page) -> list[Record]:
    """The longest silence first; then those that have never sent anything themselves."""
    contacts, found = last_contacts(current.session), []
    fleet = current.picture.fleet
    read_day = fleet.log.engines["read_day"].groupby(fleet.register.engines["ship_id"]).max()
    read_dates = dict(zip(read_day.index, plain(pd.Series(dates(read_day))), strict=True))
    for ship in current.ships:
        if current.ship_id in (None, ship["id"]):
            contact = contacts.get(ship["id"])
            silent = contact and (utc_now() - contact.heard_at).days
            heard = {"contact": contact, "silent_days": silent}
            found.append(ship | heard | {"read_date": read_dates.get(ship["id"])})
    return sorted(found, key=lambda ship: (not ship["contact"], -(ship["silent_days"] or 0)))


def _overdue_by_month(current: Page, items: pd.DataFrame) -> dict[date, dict[int, Record]]:
    """For each day, each ship's counts."""
    shares = {
        day: current.picture.overdue_on(day) for day in month_ends(current.today, _PAST_MONTHS)
    }
    shares[current.today] = overdue_shares(items)
    return {day: {row["id"]: row for row in with_ids(found)} for day, found in shares.items()}
