"""An analysis run: fit, optimise, and write the advice into the schedules."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import cache

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp import __version__
from pmsapp.accounts.models import AuditEntry
from pmsapp.advice.optimiser import advise
from pmsapp.advice.rows import Advice
from pmsapp.analysis.old_runs import drop_unused_results
from pmsapp.analysis.turn import Turn, take_turn
from pmsapp.core.bulk import insert_frame
from pmsapp.core.db import Database, utc_now
from pmsapp.core.frames import text
from pmsapp.core.rows import Frame
from pmsapp.fits.estimates import LifeEstimate, estimate_laws
from pmsapp.fleet.models import AnalysisRun, Fit, Recommendation, ScheduleChange
from pmsapp.fleet.schedules import KEY, write_schedules
from pmsapp.fleet.snapshot import Fleet, load_fleet
from pmsapp.i18n.stored import dump_message
from pmsapp.logbook.log import Log
from pmsapp.logbook.queries import log_mark
from pmsapp.register.tables import SUBJECTS
from pmsapp.reliability.intervals import Criterion, Estimate

_HELD, _HELD_AS_A_TRIAL = timedelta(hours=1), timedelta(days=1)


def run_analysis(
    database: Database,
    criterion: Criterion | None,
    author: str,
    today: date,
    report: Callable[[int], None] = lambda _: None,
    *,
    estimate: Estimate | None = None,
    waiting: Callable[[], None] = lambda: None,
    hold: bool = False,
    read: Callable[[Log], None] = lambda _: None,
) -> int:
    """`analyse`, in this process and in its turn. `waiting` is called if it must wait for that."""

    def begin_step(step: int) -> None:
        turn.begin_step(database, step)
        report(step)

    with take_turn(database, author, waiting=waiting) as turn:
        return analyse(database, turn, today, begin_step, criterion, estimate, hold=hold, read=read)


def analyse(
    database: Database,
    turn: Turn,
    today: date,
    report: Callable[[int], None],
    criterion: Criterion | None = None,
    estimate: Estimate | None = None,
    *,
    hold: bool = False,
    read: Callable[[Log], None] = lambda _: None,
) -> int:
    """Return the run's id. It computes between two transactions, so that nobody waits for it.

    Without a criterion or an estimate it takes the fleet's. `report` is told which of the steps
    begins. With `hold`, no automatic run replaces it at once: `pms approve` takes the latest
    advice, which should be what `pms optimise` has just shown. `read` is given the log, for a
    caller who would otherwise read it all again.
    """
    with database.read() as session:
        fleet = load_fleet(session, today)
        run = AnalysisRun(log_mark=log_mark(session), office_mark=office_mark(session))
    read(fleet.log)
    report(1)
    estimate = estimate or Estimate(fleet.policy.estimate)
    criterion = criterion or Criterion(fleet.policy.criterion)
    fits, advice = map(as_stored, compute(fleet, criterion, estimate, lambda: report(2)))
    report(3)
    run.recorded_at, run.as_of = utc_now(), today
    run.author, run.automatic = turn.author, turn.automatic
    run.settings = {
        "criterion": criterion.value,
        "estimate": estimate.value,
        "recent_use_days": fleet.policy.recent_use_days,
        "weibull_min_failures": fleet.policy.weibull_min_failures,
        "version": __version__,
        "notes": "messages",
    }
    if hold:
        usual = (criterion.value, estimate.value) == (fleet.policy.criterion, fleet.policy.estimate)
        run.stands_until = run.recorded_at + (_HELD if usual else _HELD_AS_A_TRIAL)
    with database.write() as session:
        session.add(run)
        session.flush()
        run_id = run.id
        turn.note(session, run_id=run_id)
        insert_frame(session, Fit, fits.assign(run_id=run_id))
        advice["run_id"] = run_id
        insert_frame(session, Recommendation, advice)
        write_schedules(session, advice[[*KEY, "recommended_h", "run_id"]])
        drop_unused_results(session, run_id)
    return run_id


def compute(
    fleet: Fleet,
    criterion: Criterion,
    estimate: Estimate,
    fitted: Callable[[], None] = lambda: None,
) -> tuple[Frame[LifeEstimate], Frame[Advice]]:
    """Return a run's results. `pms check` rebuilds them with this too."""
    laws = estimate_laws(fleet, estimate)
    fitted()
    return laws, advise(fleet, criterion, laws)


def as_stored(results: pd.DataFrame) -> pd.DataFrame:  # any columns
    """Return the fits or the advice as their table holds them."""
    notes = text(list(map(cache(dump_message), results["note"].tolist())), results.index)
    return results.assign(note=notes).reset_index(drop=results.index.name is None)


def stores_messages(run: AnalysisRun) -> bool:
    """Say whether the run's notes are messages. Early releases stored English sentences."""
    return run.settings.get("notes") == "messages"


def office_mark(session: Session) -> dict[str, int]:
    """Moves with any change to the register, the settings or a current interval."""
    audited = sa.select(AuditEntry.id).where(AuditEntry.subject.in_([*SUBJECTS, "settings"]))
    return {
        "register": session.scalar(audited.order_by(AuditEntry.id.desc()).limit(1)) or 0,
        "intervals": session.scalar(sa.select(sa.func.max(ScheduleChange.id))) or 0,
    }
