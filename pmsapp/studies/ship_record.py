"""What one ship's logbook says of a period: the facts that an auditor asks for."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.advice.review import interval_history
from pmsapp.core.bulk import read_frame
from pmsapp.core.fields import EARLIEST_DATE
from pmsapp.core.frames import Record, dates, day_number, differs, ints, look_up, records
from pmsapp.due.hindsight import fleet_on, taken_over
from pmsapp.due.items import Status, due_status
from pmsapp.due.lateness import jobs_timed
from pmsapp.fleet.period import Period
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.serials import exchanges
from pmsapp.fleet.snapshot import Fleet, fleet_of
from pmsapp.logbook.browsing import Selection, fetch, latest_entries, revisions
from pmsapp.logbook.disagreements.case import Disagreement
from pmsapp.logbook.disagreements.finding import find_disagreements
from pmsapp.logbook.kinds import FAILURES, KINDS, POSTPONEMENTS, WORK, EntryKind, Failure
from pmsapp.logbook.log import load_readings
from pmsapp.logbook.models import FailureReview
from pmsapp.register.copies import is_ship_copy
from pmsapp.register.models import Engine
from pmsapp.register.queries import Register
from pmsapp.studies.amendments import Amendment, amendments, register_edits

_STAMP = ("author", "channel", "recorded_at")
_LISTED = (Status.OVERDUE, Status.POSTPONED, Status.UNKNOWN)


@dataclass(frozen=True)
class ShipRecord:
    """Hours are the engines' totals. Entries are those that stand, oldest first.

    An entry's `author`, `channel` and `recorded_at` are those of its first writing.
    """

    ship: Record
    period: Period
    today: date
    ships_copy: bool
    engines: pd.DataFrame
    work: pd.DataFrame
    timing: pd.DataFrame
    """For each entry of `work`, by its `seq`: every job that it did, on every position."""
    outstanding: pd.DataFrame
    """At the period's end: the due list's items that are overdue, postponed or unknown.

    One with a `reason` has that postponement's author.
    """
    postponements: pd.DataFrame
    failures: pd.DataFrame
    """With the parts `found` failed at a job."""
    exchanges: pd.DataFrame
    interval_changes: pd.DataFrame
    departures: pd.DataFrame
    """At the period's end: the intervals in force that are not the maker's."""
    register_edits: list[Record]
    amendments: list[Amendment]
    disagreements: list[tuple[Disagreement, list[Record]]]
    """Each with the entries in question."""


def ship_record(
    session: Session, register: Register, ship_id: int, period: Period, today: date
) -> ShipRecord:
    """It reads nothing of any other ship."""
    own = register.of_ships([ship_id])
    fleet = fleet_of(session, own, today)
    at_end = fleet_on(fleet, period.last) if period.last < today else fleet
    work = _entries(session, fleet, WORK, ship_id, period)
    reports = _entries(session, fleet, FAILURES, ship_id, period)
    items = due_status(at_end)
    postponements = _entries(
        session, fleet, POSTPONEMENTS, ship_id, Period(EARLIEST_DATE, period.last)
    )
    history = _interval_history(fleet)
    return ShipRecord(
        ship=records(own.ships)[0],
        period=period,
        today=today,
        ships_copy=is_ship_copy(session),
        engines=_running_hours(session, fleet, period),
        work=work,
        timing=_named(fleet, jobs_timed(fleet, period.first, period.last)),
        outstanding=_signed(items[items["status"].isin(_LISTED)], postponements),
        postponements=postponements[_within(postponements["date"], period)],
        failures=_failures(fleet, _reviewed(session, ship_id, reports), work),
        exchanges=_exchanges(fleet, period),
        interval_changes=_named(fleet, history[_within(history["recorded_at"], period)]),
        departures=_departures(at_end, history),
        register_edits=register_edits(session, register.seen_from(ship_id), period),
        amendments=amendments(session, ship_id, period),
        disagreements=[
            (each, _sides(session, each)) for each in find_disagreements(session, own, today)
        ],
    )


def _sides(session: Session, disagreement: Disagreement) -> list[Record]:
    tables = {table.name: table for table in KINDS}
    return [
        entry
        for name, seq in disagreement.sides
        for entry in fetch(session, revisions(tables[name]).where(tables[name].model.seq == seq))
    ]


def _within(moments: "pd.Series[pd.Timestamp]", period: Period) -> "pd.Series[bool]":
    return moments.dt.normalize().between(pd.Timestamp(period.first), pd.Timestamp(period.last))


def _named(fleet: Fleet, frame: pd.DataFrame) -> pd.DataFrame:
    """With the names of its engine, part and job, and the marks `critical` and `class_item`."""
    register = fleet.register
    frame = frame.assign(engine=frame["engine_id"].map(register.engines["engine"]))
    if "job_id" in frame:
        jobs = register.jobs.reindex(frame["job_id"]).set_index(frame.index)
        frame = frame.assign(job=jobs["job"], class_item=jobs["class_item"].eq(True))
        frame = frame if "part_id" in frame else frame.assign(part_id=jobs["part_id"])
    parts = register.parts.reindex(frame["part_id"]).set_index(frame.index)
    return frame.assign(part=parts["part"], critical=parts["critical"].eq(True))


def _entries(
    session: Session, fleet: Fleet, table: EntryKind, ship_id: int, period: Period
) -> pd.DataFrame:
    stored = table.model.__table__
    first = stored.alias("first")
    query = (
        latest_entries(table, Selection(ship_id, withdrawn_too=False))
        .join(first, first.c.uuid == stored.c.origin)
        .add_columns(*(first.c[name].label(f"first_{name}") for name in _STAMP))
        .where(stored.c.date.between(period.first, period.last))
    )
    entries = read_frame(session, query).iloc[::-1].reset_index(drop=True)
    entries = entries.assign(**{name: entries[f"first_{name}"] for name in _STAMP})
    if table is not POSTPONEMENTS:
        logged = look_up(entries, fleet.log.work if table is WORK else fleet.log.failures, ["seq"])
        entries = entries.assign(total_h=logged["total_h"], estimated=logged["estimated"])
    return _named(fleet, entries).assign(corrected=entries["revision"] > 0)


def _signed(items: pd.DataFrame, postponements: pd.DataFrame) -> pd.DataFrame:
    """The postponement that an item is under may be older than the period."""
    key = [*KEY, "position", "reason"]
    made = look_up(items, postponements.drop_duplicates(key, keep="last"), key)
    return items.assign(**{name: made[name] for name in _STAMP})


def _reviewed(session: Session, ship_id: int, reports: pd.DataFrame) -> pd.DataFrame:
    """With `review_author`, `review_recorded_at` and `review_note` of the latest review."""
    told = ("author", "recorded_at", "note")
    query = (
        sa.select(Failure.seq, *(FailureReview.__table__.c[name] for name in told))
        .join_from(FailureReview, Failure)
        .join(Engine)
        .where(Engine.ship_id == ship_id)
        .order_by(FailureReview.recorded_at, FailureReview.id)
    )
    latest = read_frame(session, query).drop_duplicates("seq", keep="last")
    review = look_up(reports, latest, ["seq"])
    return reports.assign(**{f"review_{name}": review[name] for name in told})


def _failures(fleet: Fleet, reports: pd.DataFrame, work: pd.DataFrame) -> pd.DataFrame:
    events = fleet.events.failures
    reported = look_up(reports, events[~events["found"]], ["seq"])
    finds = work.merge(events.loc[events["found"], ["seq", "replaced"]])
    # A report on something already retired is no event, but is listed all the same.
    stated = reports["action"].map({"replaced": True, "repaired": False})
    reports = reports.assign(
        found=False,
        replaced=reported["replaced"].astype(object).fillna(stated),
        position=reports["position"].fillna(reported["position"]),
    )
    finds = finds.assign(found=True, at_sea=False, description=finds["note"])
    return pd.concat([reports, finds]).sort_values("date", kind="stable", ignore_index=True)


def _exchanges(fleet: Fleet, period: Period) -> pd.DataFrame:
    found = exchanges(fleet)
    found = found.assign(date=dates(found["day"])).sort_values("day", kind="stable")
    return _named(fleet, found[_within(found["date"], period)])


def _interval_history(fleet: Fleet) -> pd.DataFrame:
    """Oldest first. `taken_over` marks a first import, which hindsight takes as always so."""
    history = interval_history(fleet).iloc[::-1]
    history = history.assign(taken_over=taken_over(history))
    return history[differs(history["before_h"], history["after_h"]) | history["reference"].notna()]


def _departures(at_end: Fleet, history: pd.DataFrame) -> pd.DataFrame:
    plan = at_end.plan[differs(at_end.plan["current_h"], at_end.plan["maker_h"])]
    # The change that brought the interval in: the last by then, or else the import that stated it.
    later = history["recorded_at"].dt.normalize() > pd.Timestamp(at_end.today)
    changes = pd.concat([history[~later].iloc[::-1], history[later]])
    key = [*KEY, "after_h"]
    change = look_up(plan.assign(after_h=plan["current_h"]), changes.drop_duplicates(key), key)
    told = ("reference", "cause", "author", "recorded_at", "run_id", "taken_over")
    return plan.assign(**{name: change[name] for name in told})


def _running_hours(session: Session, fleet: Fleet, period: Period) -> pd.DataFrame:
    """`start_h` and `end_h`, each `..._estimated`, or true of its `..._date` and not of the day
    asked for, where the log begins after it or ends before.
    """
    engines = fleet.register.engines
    engines = engines[~(engines["retired"] < pd.Timestamp(period.first))]
    ids, timeline = ints(engines.index), fleet.log.timeline
    first_day, last_day = day_number(period.first), day_number(period.last)
    for name, day in (("start", first_day - 1), ("end", last_day)):
        days = np.full(len(ids), day)
        before, after = timeline.before(ids, days, inclusive=True), timeline.after(ids, days)
        hours = timeline.hours_on(ids, days)
        begins = (before.row < 0) & (after.day <= last_day)
        ends = (after.row < 0) & (before.day < day)
        engines[f"{name}_h"] = np.where(begins, after.hours, hours)
        engines[f"{name}_estimated"] = (before.day < day) & (before.hours < after.hours)
        engines[f"{name}_date"] = dates(np.select([begins, ends], [after.day, before.day], np.nan))
    readings = load_readings(session, engines.index)
    readings = readings[readings["day"].between(first_day, last_day)]
    changes = readings[readings["replaced_meter_h"].notna()].groupby("engine_id")["date"]
    # With nothing logged in the period, the hours run are unknown rather than none.
    silent = engines["end_date"] < pd.Timestamp(period.first)
    return engines.assign(
        run_h=(engines["end_h"] - engines["start_h"]).mask(silent),
        readings=readings["engine_id"].value_counts().reindex(engines.index, fill_value=0),
        meter_changes=changes.agg(lambda days: ", ".join(days.dt.strftime("%Y-%m-%d"))),
    )
