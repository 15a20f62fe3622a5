"""When an analysis runs by itself.

Everything is read from the database, except how long the log has been unchanged. So servers agree,
and one that was off through the night knows it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import takewhile

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp import __version__
from pmsapp.advice.review import last_run
from pmsapp.analysis.background import start_analysis
from pmsapp.analysis.run import office_mark
from pmsapp.analysis.turn import Progress, last_progress
from pmsapp.core.db import Database
from pmsapp.fleet.models import AnalysisRun, AnalysisTask
from pmsapp.logbook.queries import log_mark
from pmsapp.register.copies import is_ship_copy
from pmsapp.register.models import Engine, Job

_NIGHT_AT = timedelta(hours=2)
_PAUSE = timedelta(minutes=1)
_LONGEST_WAIT = timedelta(minutes=10)
_SHORTEST_REST, _LONGEST_REST = timedelta(minutes=5), timedelta(hours=1)
_REST_PER_WORK = 9
_RETRIES = [timedelta(minutes=minutes) for minutes in (1, 5, 15, 60, 240)]
"""The wait after one failure, after two in a row, and so on."""


@dataclass
class _Unanalysed:
    """Changes that this server has seen, and the run that they came after."""

    run_id: int
    marks: object
    first_seen: datetime
    last_moved: datetime


class AnalysisTimer:
    def __init__(self, database: Database, local_now: Callable[[], datetime]) -> None:
        self._database, self._local_now = database, local_now
        self._changes: _Unanalysed | None = None

    def look(self) -> bool:
        """Start an analysis if one is due, and say whether that was so. Cheap: call it often."""
        local = self._local_now()
        now = local.astimezone(UTC).replace(tzinfo=None)
        with self._database.read() as session:
            if is_ship_copy(session) or not _has_jobs(session):
                return False
            run = last_run(session)
            cause = self._cause(session, run, local, now)
            progress = last_progress(session)
            if cause is None or (progress and _resting(session, progress, now)):
                return False
            if run and run.is_held(now):
                return False
            after = progress.task.id if progress else 0
        author = f"the timer ({cause})"
        return start_analysis(self._database, author, local.date(), automatic_after=after)

    def _cause(
        self, session: Session, run: AnalysisRun | None, local: datetime, now: datetime
    ) -> str | None:
        if run is None:
            return "no advice yet"
        # By the date, so that servers in different time zones share one night.
        if run.as_of < (local - _NIGHT_AT).date():
            return "nightly"
        if run.settings["version"] != __version__ or run.office_mark is None:
            return "new version"
        marks = log_mark(session), office_mark(session)
        if marks == (run.log_mark, run.office_mark) or not self._settled(run.id, marks, now):
            return None
        return "changes in the office" if marks[0] == run.log_mark else "new entries"

    def _settled(self, run_id: int, marks: object, now: datetime) -> bool:
        """Entries come in bursts, so it waits for a pause; but there may never be one."""
        if self._changes is None or self._changes.run_id != run_id:
            self._changes = _Unanalysed(run_id, marks, now, now)
        seen = self._changes
        if seen.marks != marks:
            seen.marks, seen.last_moved = marks, now
        return not (
            _within(seen.last_moved, _PAUSE, now) and _within(seen.first_seen, _LONGEST_WAIT, now)
        )


def _has_jobs(session: Session) -> bool:
    return bool(session.scalar(sa.select(sa.exists().where(Job.model_id == Engine.model_id))))


def _resting(session: Session, progress: Progress, now: datetime) -> bool:
    task = progress.task
    if progress.running:
        return True
    rest = min(_REST_PER_WORK * (task.alive_at - task.started_at), _LONGEST_REST)
    if progress.error:
        latest = sa.select(AnalysisTask.run_id).order_by(AnalysisTask.id.desc())
        run_ids = session.scalars(latest.limit(len(_RETRIES))).all()
        failures = len(list(takewhile(lambda run_id: run_id is None, run_ids)))
        rest = max(rest, _RETRIES[failures - 1])
    elif task.automatic:
        rest = max(rest, _SHORTEST_REST)
    return _within(task.alive_at, rest, now)


def _within(moment: datetime, span: timedelta, now: datetime) -> bool:
    """On either side, so that a clock once set to a wrong year does not stop all analyses."""
    return abs(now - moment) < span
