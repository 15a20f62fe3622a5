"""The latest analysis, against the same analysis computed afresh."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp import __version__
from pmsapp.admin.check.findings import listed
from pmsapp.advice.review import last_run
from pmsapp.analysis.run import as_stored, compute, office_mark, stores_messages
from pmsapp.core.bulk import read_frame
from pmsapp.core.frames import Mask, differing_cells, find_rows, floats
from pmsapp.fits.stored import unpack_laws
from pmsapp.fleet.models import Fit, Recommendation
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.i18n.message import Message, Text
from pmsapp.logbook.queries import log_mark
from pmsapp.reliability.intervals import Criterion, Estimate

# Another processor may round otherwise, and a search for a minimum magnifies that.
_TOLERANCE = 1e-5
# The plausible distributions are stored in steps, and a value may round to the next step.
_LAWS_TOLERANCE = 1e-3

NO_ANALYSIS = Text("rebuild.no_analysis", "There is no analysis to rebuild.")
OTHER_VERSION = Text(
    "rebuild.other_version",
    "Analysis {run_id:plain} was not rebuilt, because another version of pmsapp made it. The "
    "next analysis replaces it.",
)
OVERTAKEN = Text(
    "rebuild.overtaken",
    "Analysis {run_id:plain} was not rebuilt, because the log, the equipment, the settings or "
    "an interval has changed since. The next analysis replaces it.",
)
DIFFERS = Text(
    "rebuild.differs",
    "Analysis {run_id:plain} differs from its rebuild. 'pms optimise' replaces it.",
)
EQUAL = Text(
    "rebuild.equal",
    "Analysis {run_id:plain} equals its rebuild (fits: {fits}; recommendations: "
    "{recommendations}).",
)
LACKS_FIT = Text("rebuild.lacks_fit", "{place:commas}: analysis {run_id:plain} lacks its fit.")
LACKS_RECOMMENDATION = Text(
    "rebuild.lacks_recommendation",
    "{place:commas}: analysis {run_id:plain} lacks its recommendation.",
)
SURPLUS_FIT = Text(
    "rebuild.surplus_fit",
    "{place:commas}: analysis {run_id:plain} has a fit that a rebuild does not have.",
)
SURPLUS_RECOMMENDATION = Text(
    "rebuild.surplus_recommendation",
    "{place:commas}: analysis {run_id:plain} has a recommendation that a rebuild does not have.",
)
ROW_DIFFERS = Text(
    "rebuild.row_differs",
    "{place:commas}: analysis {run_id:plain} differs from a rebuild in {columns:some}.",
)
_LACKING_AND_SURPLUS = {
    Fit: (LACKS_FIT, SURPLUS_FIT),
    Recommendation: (LACKS_RECOMMENDATION, SURPLUS_RECOMMENDATION),
}


def compare_with_rebuild(session: Session) -> tuple[list[Message], Message]:
    """Return the differences, and a message on what was compared."""
    run = last_run(session)
    if run is None:
        return [], NO_ANALYSIS()
    if run.settings["version"] != __version__ or run.office_mark is None:
        return [], OTHER_VERSION(run_id=run.id)
    if (run.log_mark, run.office_mark) != (log_mark(session), office_mark(session)):
        return [], OVERTAKEN(run_id=run.id)
    fleet = load_fleet(session, run.as_of)
    chosen = Criterion(str(run.settings["criterion"])), Estimate(str(run.settings["estimate"]))
    fits, advice = map(as_stored, compute(fleet, *chosen))
    if not stores_messages(run):
        fits, advice = fits.drop(columns="note"), advice.drop(columns="note")
    parts, engines, jobs = fleet.register.parts, fleet.register.engines, fleet.register.jobs

    def part(part_id: int) -> tuple[str, ...]:
        return parts["model"][part_id], parts["part"][part_id]

    def job(engine_id: int, job_id: int) -> tuple[str, ...]:
        return engines["ship"][engine_id], engines["engine"][engine_id], jobs["job"][job_id]

    faults = [
        *_differences(session, run.id, Fit, fits, part),
        *_differences(session, run.id, Recommendation, advice, job),
    ]
    if faults:
        return faults, DIFFERS(run_id=run.id)
    return [], EQUAL(run_id=run.id, fits=len(fits), recommendations=len(advice))


def _differences(
    session: Session,
    run_id: int,
    model: type[Fit | Recommendation],
    rebuilt: pd.DataFrame,
    name: Callable[..., tuple[str, ...]],
) -> list[Message]:
    table = model.__table__
    key = [column.name for column in table.primary_key if column.name != "run_id"]
    stored = read_frame(session, sa.select(table).where(table.c.run_id == run_id))
    places = find_rows(rebuilt, stored, key)
    both, matching = rebuilt[places >= 0], stored.iloc[places[places >= 0]]
    compared = [column for column in table.columns if column.name in rebuilt]
    unlike = pd.DataFrame({c.name: _unlike(c, matching[c.name], both[c.name]) for c in compared})

    def say(frame: pd.DataFrame, wrong: Mask, text: Text) -> list[Message]:
        def describe(row: int) -> Message:
            message = partial(text, place=name(*frame[key].iloc[row]), run_id=run_id)
            if text is ROW_DIFFERS:
                return message(columns=tuple(unlike.columns[unlike.iloc[row]]))
            return message()

        return listed(np.flatnonzero(wrong), describe)

    lacking, surplus = _LACKING_AND_SURPLUS[model]
    return [
        *say(rebuilt, places < 0, lacking),
        *say(stored, ~np.isin(np.arange(len(stored)), places), surplus),
        *say(both, unlike.any(axis="columns").to_numpy(), ROW_DIFFERS),
    ]


def _unlike(
    column: sa.ColumnElement[Any], stored: "pd.Series[Any]", rebuilt: "pd.Series[Any]"
) -> Mask:
    if column is Fit.__table__.c.posterior:
        return np.array(list(map(_other_laws, stored, rebuilt)), dtype=bool)
    if column.type.python_type is str:
        return differing_cells(stored, rebuilt)
    # What is infinite is stored as missing.
    wanted = np.where(np.isfinite(floats(rebuilt)), floats(rebuilt), np.nan)
    return ~np.isclose(floats(stored), wanted, rtol=_TOLERANCE, equal_nan=True)


def _other_laws(stored: object, rebuilt: object) -> bool:
    if not (isinstance(stored, str) and isinstance(rebuilt, str)):
        return isinstance(stored, str) or isinstance(rebuilt, str)
    try:
        return not np.allclose(unpack_laws(stored), unpack_laws(rebuilt), rtol=_LAWS_TOLERANCE)
    except ValueError:
        return True
