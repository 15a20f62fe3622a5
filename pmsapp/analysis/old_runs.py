"""Keeping frequent analyses from filling the disk."""

import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.fleet.models import (
    AnalysisRun,
    Decision,
    Fit,
    Recommendation,
    Schedule,
    ScheduleChange,
)


def drop_unused_results(session: Session, newest_id: int) -> None:
    """The fits and advice of each earlier automatic run, unless the office has decided on it.

    The run's own row stays, with its settings and its place in the log, so no id comes twice.
    The tables' triggers refuse to let anything else go.
    """

    def names_it(model: type[Fit | Decision | ScheduleChange]) -> sa.Exists:
        return sa.exists().where(model.run_id == AnalysisRun.id)

    unused = sa.select(AnalysisRun.id).where(
        AnalysisRun.automatic,
        AnalysisRun.id < newest_id,
        names_it(Fit),
        ~names_it(Decision),
        ~names_it(ScheduleChange),
    )
    connection = session.connection()
    for run_id in session.scalars(unused).all():
        # Only a job that has left service since still has this run's advice.
        connection.execute(
            sa.update(Schedule).filter_by(run_id=run_id).values(recommended_h=None, run_id=None)
        )
        for model in (Recommendation, Fit):
            connection.execute(sa.delete(model).filter_by(run_id=run_id))
