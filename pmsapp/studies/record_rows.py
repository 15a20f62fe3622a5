"""The rows of a ship's maintenance record. Hours are the machines' totals."""

import datetime as dt

from pmsapp.core.fields import Field
from pmsapp.core.rows import Row
from pmsapp.due.items import Status
from pmsapp.due.lateness import TimedJob
from pmsapp.fleet.serials import PartExchange

Details = tuple[tuple[Field, str], ...]
"""An entry's further texts, each with the field that declares it."""


class MachineHours(Row):
    engine: str
    model: str
    retired: dt.date | None
    start_h: float | None
    start_estimated: bool
    start_date: dt.date | None
    """The day of `start_h`, only if the log begins after the period does or ends before it."""
    end_h: float | None
    end_estimated: bool
    end_date: dt.date | None
    """Likewise for `end_h`."""
    run_h: float | None
    """Missing if nothing was logged in the period."""
    readings: int
    meter_changes: tuple[dt.date, ...] | None


class OfPart(Row):
    """Anything about a part of a machine."""

    engine_id: int
    engine: str
    part: str
    critical: bool


class OfJob(OfPart):
    job_id: int
    job: str
    class_item: bool


class Logged(Row):
    """An entry as it stands now, with the author, channel and time of its first version."""

    seq: int
    date: dt.date
    position: int | None
    author: str
    channel: str
    recorded_at: dt.datetime
    corrected: bool
    details: Details


class WorkDone(Logged, OfJob):
    total_h: float | None
    estimated: bool
    found_failed: bool
    note: str | None


class JobTiming(TimedJob, OfJob):
    """A job that an entry did on one position: the entry's own job, or one that it includes."""


class OutstandingJob(OfJob):
    """A job that was overdue, postponed or of unknown status at the period's end."""

    position: int
    status: Status
    due_h: float | None
    calendar_date: dt.date | None
    now_h: float | None
    now_date: dt.date | None
    remaining_h: float | None
    reason: str | None
    """This and the rest are of its postponement, which may be older than the period."""
    until_h: float | None
    until_date: dt.date | None
    author: str | None
    channel: str | None
    recorded_at: dt.datetime | None


class PostponedJob(Logged, OfJob):
    reason: str
    until_h: float | None
    until_date: dt.date | None


class FailedPart(Logged, OfPart):
    """A failure report, or a part that was found failed at a job."""

    total_h: float | None
    estimated: bool
    found_at: str | None
    """The job at which it was found failed."""
    at_sea: bool
    stop_hours: float | None
    replaced: bool | None
    description: str | None
    closed: bool | None
    """This and the rest are of a report's latest review."""
    review_author: str | None
    review_recorded_at: dt.datetime | None
    review_note: str | None


class ExchangedPart(PartExchange, OfPart):
    date: dt.date
    job: str | None


class Decided(OfJob):
    """How an interval was decided. See `ScheduleChange`."""

    reference: str | None
    cause: str | None
    author: str | None
    recorded_at: dt.datetime | None
    run_id: int | None
    taken_over: bool | None
    """It came with the first import, and so applies to all earlier work too."""


class ChangedInterval(Decided):
    id: int
    before_h: float | None
    after_h: float | None
    """Missing for a return to the maker's interval."""
    reason: str | None


class OwnInterval(Decided):
    """A current interval that is not the maker's."""

    maker_h: float | None
    current_h: float | None
