"""An analysis in a thread of its own, with its progress in the database for any page to show."""

import logging
import threading
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.db import Database, utc_now
from pmsapp.errors import PmsError
from pmsapp.planning.analysis import STEPS, run_analysis
from pmsapp.planning.models import AnalysisTask

_HEARTBEAT_S = 5
_SILENT_FOR = timedelta(seconds=60)
_STOPPED = "The server was stopped before it finished."
_UNEXPECTED = "The program met a fault of its own. The server's log has the details."


@dataclass(frozen=True)
class Progress:
    task: AnalysisTask
    error: str | None

    @property
    def running(self) -> bool:
        return self.error is None and self.task.run_id is None

    @property
    def step(self) -> str:
        return f"Step {self.task.step + 1} of {len(STEPS)}: {STEPS[self.task.step]}"

    @property
    def share_done(self) -> float:
        return self.task.step / len(STEPS)


def last_progress(session: Session) -> Progress | None:
    task = session.scalars(
        sa.select(AnalysisTask).order_by(AnalysisTask.id.desc()).limit(1)
    ).first()
    if task is None:
        return None
    killed = task.run_id is None and utc_now() - task.alive_at > _SILENT_FOR
    return Progress(task, task.error or (_STOPPED if killed else None))


def start_analysis(database: Database, author: str, today: date) -> bool:
    """False if one is running already."""
    with database.write() as session:
        if (progress := last_progress(session)) and progress.running:
            return False
        now = utc_now()
        task = AnalysisTask(author=author, started_at=now, alive_at=now, step=0)
        session.add(task)
        session.flush()
        task_id = task.id
    # Its results are one transaction, so stopping the server need not wait for it.
    arguments = database, task_id, author, today
    threading.Thread(target=_work, args=arguments, name="analysis", daemon=True).start()
    return True


def _work(database: Database, task_id: int, author: str, today: date) -> None:
    def note(**values: object) -> None:
        # If this cannot be written, the task falls silent and shows as stopped.
        with suppress(PmsError), database.write() as session:
            update = sa.update(AnalysisTask).where(AnalysisTask.id == task_id)
            session.execute(update.values(alive_at=utc_now(), **values))

    def beat() -> None:
        while not finished.wait(_HEARTBEAT_S):
            note()

    finished = threading.Event()
    threading.Thread(target=beat, name="analysis heartbeat", daemon=True).start()
    try:
        note(run_id=run_analysis(database, None, author, today, lambda step: note(step=step)))
    except PmsError as error:
        note(error=str(error))
    except Exception:
        logging.getLogger(__name__).exception("The analysis failed.")
        note(error=_UNEXPECTED)
    finally:
        finished.set()
