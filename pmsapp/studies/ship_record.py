"""What one ship's logbook says of a period: the facts that an auditor asks for."""

from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.advice.review import interval_history
from pmsapp.core.bulk import read_frame
from pmsapp.core.fields import EARLIEST_DATE, NAMING, Kind
from pmsapp.core.frames import Record, dates, day_number, differs, ints, look_up, plain, records
from pmsapp.core.rows import Frame, Row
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
from pmsapp.logbook.kinds.common import PART_PUT_IN
from pmsapp.logbook.log import load_readings
from pmsapp.logbook.models import FailureReview
from pmsapp.register.copies import is_ship_copy
from pmsapp.register.models import Engine
from pmsapp.register.queries import Register
from pmsapp.studies.amendments import Amendment, RegisterEdit, amendments, register_edits
from pmsapp.studies.record_rows import (
    ChangedInterval,
    ExchangedPart,
    FailedPart,
    JobTiming,
    MachineHours,
    OutstandingJob,
    OwnInterval,
    PostponedJob,
    WorkDone,
)

_STAMP = ("author", "channel", "recorded_at")
_LISTED = (Status.OVERDUE, Status.POSTPONED, Status.UNKNOWN)
_Row = TypeVar("_Row", bound=Row)


@dataclass(frozen=True)
class ShipRecord:
    """It has the latest version of each entry that is not withdrawn, oldest first."""

    ship: str
    imo: str | None
    period: Period
    today: date
    ships_copy: bool
    machines: list[MachineHours]
    work: list[WorkDone]
    timing: dict[int, list[JobTiming]]
    """By the `seq` of an entry of `work`."""
    outstanding: list[OutstandingJob]
    postponements: list[PostponedJob]
    failures: list[FailedPart]
    exchanges: list[ExchangedPart]
    interval_changes: list[ChangedInterval]
    own_intervals: list[OwnInterval]
    """As they were at the period's end."""
    register_edits: list[RegisterEdit]
    amendments: list[Amendment]
    disagreements: list[tuple[Disagreement, list[Record]]]
    """Each with the entries in question."""


def ship_record(
    session: Session, register: Register, ship_id: int, period: Period, today: date
) -> ShipRecord:
    """It reads nothing of any other ship."""

    def typed(row: type[_Row], frame: pd.DataFrame) -> list[_Row]:
        return row.rows(row.frame(_named(fleet, frame)))

    own = register.of_ships([ship_id])
    fleet = fleet_of(session, own, today)
    at_end = fleet_on(fleet, period.last) if period.last < today else fleet
    work = _with_hours(_entries(session, WORK, WorkDone, ship_id, period), fleet.log.work)
    reports = _entries(session, FAILURES, FailedPart, ship_id, period)
    reports = _reviewed(session, ship_id, _with_hours(reports, fleet.log.failures))
    until_end = Period(EARLIEST_DATE, period.last)
    postponed = _entries(session, POSTPONEMENTS, PostponedJob, ship_id, until_end)
    timing: dict[int, list[JobTiming]] = {}
    for done in typed(JobTiming, jobs_timed(fleet, period.first, period.last)):
        timing.setdefault(done.seq, []).append(done)
    history = _interval_history(fleet)
    (ship,) = records(own.ships)
    return ShipRecord(
        ship=ship["ship"],
        imo=ship["imo"],
        period=period,
        today=today,
        ships_copy=is_ship_copy(session),
        machines=MachineHours.rows(_running_hours(session, fleet, period)),
        work=typed(WorkDone, work),
        timing=timing,
        outstanding=typed(OutstandingJob, _outstanding(at_end, postponed)),
        postponements=typed(PostponedJob, postponed[_within(postponed["date"], period)]),
        failures=typed(FailedPart, _failures(fleet, reports, work)),
        exchanges=typed(ExchangedPart, _exchanges(fleet, period)),
        interval_changes=typed(ChangedInterval, history[_within(history["recorded_at"], period)]),
        own_intervals=typed(OwnInterval, _own_intervals(at_end, history)),
        register_edits=register_edits(session, register.seen_from(ship_id), period),
        amendments=amendments(session, ship_id, period),
        disagreements=[
            (each, _sides(session, each)) for each in find_disagreements(session, own, today)
        ],
    )


def _sides(session: Session, disagreement: Disagreement) -> list[Record]:
    kinds = {kind.name: kind for kind in KINDS}
    return [
        entry
        for name, seq in disagreement.sides
        for entry in fetch(session, revisions(kinds[name]).where(kinds[name].model.seq == seq))
    ]


def _within(moments: "pd.Series[pd.Timestamp]", period: Period) -> "pd.Series[bool]":
    return moments.dt.normalize().between(pd.Timestamp(period.first), pd.Timestamp(period.last))


def _named(fleet: Fleet, frame: pd.DataFrame) -> pd.DataFrame:
    """Add the names of the machine, part and job, and the marks `critical` and `class_item`."""
    register = fleet.register
    frame = frame.assign(engine=frame["engine_id"].map(register.engines["engine"]))
    if "job_id" in frame:
        jobs = register.jobs.reindex(frame["job_id"]).set_index(frame.index)
        frame = frame.assign(job=jobs["job"], class_item=jobs["class_item"].eq(True))
        frame = frame if "part_id" in frame else frame.assign(part_id=jobs["part_id"])
    parts = register.parts.reindex(frame["part_id"]).set_index(frame.index)
    return frame.assign(part=parts["part"], critical=parts["critical"].eq(True))


def _entries(
    session: Session, kind: EntryKind, row: type[Row], ship_id: int, period: Period
) -> pd.DataFrame:
    stored = kind.model.__table__
    first = stored.alias("first")
    query = (
        latest_entries(kind, Selection(ship_id, withdrawn_too=False))
        .join(first, first.c.uuid == stored.c.origin)
        .add_columns(*(first.c[name].label(f"first_{name}") for name in _STAMP))
        .where(stored.c.date.between(period.first, period.last))
    )
    entries = read_frame(session, query).iloc[::-1].reset_index(drop=True)
    entries = entries.assign(**{name: entries[f"first_{name}"] for name in _STAMP})
    return entries.assign(corrected=entries["revision"] > 0, details=_details(kind, row, entries))


def _details(kind: EntryKind, row: type[Row], entries: pd.DataFrame) -> "pd.Series[Any]":
    """Return each entry's texts that `row` has no column for, so a new text field is shown too.

    The part that was put in is left to the list of exchanges.
    """
    elsewhere = {*NAMING, *row.columns(), *(spec.name for spec in PART_PUT_IN)}
    fields = [
        spec
        for spec in kind.form_fields
        if spec.kind in (Kind.NAME, Kind.TEXT) and spec.name not in elsewhere
    ]
    texts = [(spec, plain(entries[spec.name])) for spec in fields]
    details = [
        tuple((spec, cells[place]) for spec, cells in texts if cells[place])
        for place in range(len(entries))
    ]
    return pd.Series(details, index=entries.index, dtype=object)


def _with_hours(entries: pd.DataFrame, log: pd.DataFrame) -> pd.DataFrame:
    logged = look_up(entries, log, ["seq"])
    return entries.assign(total_h=logged["total_h"], estimated=logged["estimated"].eq(True))


def _outstanding(at_end: Fleet, postponements: pd.DataFrame) -> pd.DataFrame:
    items = due_status(at_end)
    items = items[items["status"].isin(_LISTED)]
    key = [*KEY, "position", "reason"]
    made = look_up(items, postponements.drop_duplicates(key, keep="last"), key)
    return items.assign(
        calendar_date=dates(items["calendar_day"]),
        now_date=dates(items["now_day"]),
        **{name: made[name] for name in _STAMP},
    )


def _reviewed(session: Session, ship_id: int, reports: pd.DataFrame) -> pd.DataFrame:
    """Add `review_author`, `review_recorded_at` and `review_note` of the latest review."""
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
    found = work.merge(events.loc[events["found"], ["seq", "replaced"]])
    # A report on something already retired makes no event, but is listed all the same.
    stated = reports["action"].map({"replaced": True, "repaired": False})
    reports = reports.assign(
        found_at=None,
        replaced=reported["replaced"].astype(object).fillna(stated),
        position=reports["position"].fillna(reported["position"]),
    )
    found = found.assign(found_at=found["job"], at_sea=False, description=found["note"])
    both = pd.concat([reports, found.drop(columns="job_id")])
    return both.sort_values("date", kind="stable", ignore_index=True)


def _exchanges(fleet: Fleet, period: Period) -> pd.DataFrame:
    found = exchanges(fleet)
    found = found.assign(date=dates(found["day"])).sort_values("day", kind="stable")
    return found[_within(found["date"], period)]


def _interval_history(fleet: Fleet) -> pd.DataFrame:
    """Return the changes, oldest first, with `taken_over` as `Decided` has it."""
    history = interval_history(fleet).iloc[::-1]
    history = history.assign(taken_over=taken_over(history))
    return history[differs(history["before_h"], history["after_h"]) | history["reference"].notna()]


def _own_intervals(at_end: Fleet, history: pd.DataFrame) -> pd.DataFrame:
    plan = at_end.plan[differs(at_end.plan["current_h"], at_end.plan["maker_h"])]
    # The change that brought the interval in: the last by then, or else the import that stated it.
    later = history["recorded_at"].dt.normalize() > pd.Timestamp(at_end.today)
    changes = pd.concat([history[~later].iloc[::-1], history[later]])
    key = [*KEY, "after_h"]
    change = look_up(plan.assign(after_h=plan["current_h"]), changes.drop_duplicates(key), key)
    told = ("reference", "cause", "author", "recorded_at", "run_id", "taken_over")
    return plan.assign(**{name: change[name] for name in told})


def _running_hours(session: Session, fleet: Fleet, period: Period) -> Frame[MachineHours]:
    engines = fleet.register.engines
    engines = engines[engines["metered"] & ~(engines["retired"] < pd.Timestamp(period.first))]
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
    unlogged = engines["end_date"] < pd.Timestamp(period.first)
    engines = engines.assign(
        run_h=(engines["end_h"] - engines["start_h"]).mask(unlogged),
        readings=readings["engine_id"].value_counts().reindex(engines.index, fill_value=0),
        meter_changes=pd.Series({id_: tuple(plain(days)) for id_, days in changes}, dtype=object),
    )
    return MachineHours.frame(engines.reset_index(drop=True))
