"""An analysis run: fit, optimise, and write the advice into the schedules."""

from collections.abc import Callable
from datetime import date

from pmsapp import __version__
from pmsapp.bulk import insert_frame
from pmsapp.db import Database, utc_now
from pmsapp.logbook.queries import log_mark
from pmsapp.planning.advice import advise
from pmsapp.planning.estimates import estimate_laws
from pmsapp.planning.fleet import load_fleet
from pmsapp.planning.models import AnalysisRun, Fit, Recommendation
from pmsapp.planning.schedules import KEY, write_schedules
from pmsapp.register.copies import require_office
from pmsapp.reliability.intervals import Criterion, Estimate

STEPS = ("Reading the log", "Fitting the life laws", "Finding the best intervals", "Saving")


def run_analysis(
    database: Database,
    criterion: Criterion | None,
    author: str,
    today: date,
    report: Callable[[int], None] = lambda _: None,
    *,
    estimate: Estimate | None = None,
) -> int:
    """Returns the run's id. The sums are done between two transactions, so nobody waits on them.

    Without a criterion or an estimate it takes the fleet's. `report` is told which of the `STEPS`
    begins.
    """
    with database.read() as session:
        require_office(session)
        fleet = load_fleet(session, today)
        mark = log_mark(session)
    report(1)
    estimate = estimate or Estimate(fleet.policy.estimate)
    laws = estimate_laws(fleet, estimate)
    report(2)
    criterion = criterion or Criterion(fleet.policy.criterion)
    advice = advise(fleet, criterion, laws)
    report(3)
    run = AnalysisRun(
        recorded_at=utc_now(),
        author=author,
        as_of=today,
        log_mark=mark,
        settings={
            "criterion": criterion.value,
            "estimate": estimate.value,
            "recent_use_days": fleet.policy.recent_use_days,
            "weibull_min_failures": fleet.policy.weibull_min_failures,
            "version": __version__,
        },
    )
    with database.write() as session:
        session.add(run)
        session.flush()
        run_id = run.id
        insert_frame(session, Fit, laws.reset_index().assign(run_id=run_id))
        advice["run_id"] = run_id
        insert_frame(session, Recommendation, advice)
        write_schedules(session, advice[[*KEY, "recommended_h", "run_id"]])
    return run_id
