"""Whose turn it is to analyse, and how far they are, for any process to see.

The lock says whether the latest task is alive. Its row says who may save: a holder can lose the
lock unnoticed, as when PostgreSQL restarts, but then the next holder's row comes after its own.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.analysis import messages
from pmsapp.analysis.lock import analysis_lock, is_locked
from pmsapp.core.db import Database, utc_now
from pmsapp.core.errors import DatabaseUnavailableError, PmsError
from pmsapp.fleet.models import AnalysisTask
from pmsapp.i18n.message import Message, Text, phrase
from pmsapp.register.copies import require_office

STEPS = (
    phrase("Reading the log"),
    phrase("Fitting the life distributions"),
    phrase("Finding the best intervals"),
    phrase("Saving the advice"),
)
STEP = Text("analysis.step", "Step {number} of {total}: {name}")
_KEPT_TASKS = 100
_TRIES_PAST_A_LOOK = 4
"""Whoever looks to see if the lock is free may hold it for an instant."""


class NotMyTurnError(PmsError):
    pass


@dataclass(frozen=True)
class Turn:
    task_id: int
    started_at: datetime
    """With the id, since a restored database gives its ids out again."""
    author: str
    automatic: bool

    def note(self, session: Session, **values: object) -> None:
        """Raises if the turn has passed to another, which undoes the whole transaction."""
        task = last_task(session)
        if task is None or (task.id, task.started_at) != (self.task_id, self.started_at):
            raise NotMyTurnError(messages.LOST_TURN())
        session.execute(
            sa.update(AnalysisTask).filter_by(id=task.id).values(alive_at=utc_now(), **values)
        )

    def begin_step(self, database: Database, step: int) -> None:
        # The database may well be back by the time there is something to save.
        with suppress(DatabaseUnavailableError), database.write() as session:
            self.note(session, step=step)


@dataclass(frozen=True)
class Progress:
    task: AnalysisTask
    error: Message | None
    now: datetime = field(default_factory=utc_now)

    @property
    def running(self) -> bool:
        return self.error is None and self.task.run_id is None

    @property
    def step(self) -> Message:
        return STEP(number=self.task.step + 1, total=len(STEPS), name=STEPS[self.task.step])

    @property
    def share_done(self) -> float:
        return self.task.step / len(STEPS)


def last_task(session: Session) -> AnalysisTask | None:
    return session.scalar(sa.select(AnalysisTask).order_by(AnalysisTask.id.desc()).limit(1))


def last_progress(session: Session) -> Progress | None:
    task = last_task(session)
    if task is None:
        return None
    if task.run_id is not None:
        return Progress(task, None)
    if task.error:
        return Progress(task, messages.load_error(task.error))
    if is_locked(session):
        return Progress(task, None)
    # If it has ended since the snapshot was taken, then in the snapshot it is still running.
    with Session(session.get_bind()) as later:
        now = later.get(AnalysisTask, task.id)
        return Progress(task, None if now and (now.run_id or now.error) else messages.STOPPED())


@contextmanager
def take_turn(
    database: Database,
    author: str,
    *,
    waiting: Callable[[], None] | None = None,
    automatic_after: int | None = None,
) -> Iterator[Turn]:
    """Whatever ends the block early is noted as the task's error.

    While another has the turn it calls `waiting`, once, and waits; without that it raises. An
    automatic run names the last task that it knows of (0: none), and yields to any later one.
    """

    def keep_trying(tries: int) -> bool:
        if waiting and tries == _TRIES_PAST_A_LOOK:
            waiting()
        return waiting is not None or tries < _TRIES_PAST_A_LOOK

    with database.read() as session:
        require_office(session)
    with analysis_lock(database, keep_trying) as taken:
        if not taken:
            raise NotMyTurnError(messages.RUNNING_ALREADY())
        turn = _begin(database, author, automatic_after)
        try:
            yield turn
        except BaseException as error:
            # If this cannot be written, the free lock still shows that the task has stopped.
            with suppress(PmsError), database.write() as session:
                turn.note(session, error=messages.dump_error(error))
            raise


def _begin(database: Database, author: str, automatic_after: int | None) -> Turn:
    with database.write() as session:
        last, now = last_task(session), utc_now()
        if automatic_after not in (None, last.id if last else 0):
            raise NotMyTurnError(messages.DONE_ELSEWHERE())
        automatic = automatic_after is not None
        task = AnalysisTask(
            author=author, started_at=now, alive_at=now, step=0, automatic=automatic
        )
        session.add(task)
        session.flush()
        session.execute(sa.delete(AnalysisTask).where(AnalysisTask.id <= task.id - _KEPT_TASKS))
        return Turn(task.id, now, author, automatic)
