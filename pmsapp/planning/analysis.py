"""An analysis run: fit, optimise, and write the advice into the schedules."""

from datetime import date

from pmsapp import __version__, settings
from pmsapp.bulk import insert_frame
from pmsapp.db import Database, utc_now
from pmsapp.logbook.queries import log_mark
from pmsapp.planning.advice import advise
from pmsapp.planning.fleet import load_fleet
from pmsapp.planning.models import AnalysisRun, Fit, Recommendation
from pmsapp.planning.schedules import KEY, write_schedules
from pmsapp.reliability.intervals import Criterion


def run_analysis(database: Database, criterion: Criterion, author: str, today: date) -> int:
    """Returns the run's id. The sums are done between two transactions, so nobody waits on them."""
    with database.read() as session:
        fleet = load_fleet(session, today)
        mark = log_mark(session)
    advice = advise(fleet, criterion)
    run = AnalysisRun(
        recorded_at=utc_now(),
        author=author,
        as_of=today,
        log_mark=mark,
        settings={
            "criterion": criterion.value,
            "estimate": "point",
            "recent_use_days": settings.RECENT_USE_DAYS,
            "weibull_min_failures": settings.WEIBULL_MIN_FAILURES,
            "version": __version__,
        },
    )
    with database.write() as session:
        session.add(run)
        session.flush()
        run_id = run.id
        fits = fleet.laws.reset_index(names="part_id")
        insert_frame(session, Fit, fits.assign(run_id=run_id))
        advice["run_id"] = run_id
        insert_frame(session, Recommendation, advice)
        write_schedules(session, advice[[*KEY, "recommended_h", "run_id"]])
    return run_id
