"""The latest analysis, against the same analysis worked out afresh."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp import __version__
from pmsapp.admin.check.findings import listed
from pmsapp.advice.review import last_run
from pmsapp.analysis.run import compute, office_mark
from pmsapp.core.bulk import read_frame
from pmsapp.core.frames import Mask, differing_cells, find_rows, floats
from pmsapp.fits.stored import unpack_laws
from pmsapp.fleet.models import Fit, Recommendation
from pmsapp.fleet.snapshot import load_fleet
from pmsapp.i18n import words
from pmsapp.logbook.queries import log_mark
from pmsapp.reliability.intervals import Criterion, Estimate

# Another processor may round otherwise, and a search for a minimum magnifies that.
_TOLERANCE = 1e-5
# The plausible laws are stored in steps, and that rounding may fall to the next.
_LAWS_TOLERANCE = 1e-3


def compare_with_rebuild(session: Session) -> tuple[list[str], str]:
    """The differences, and a sentence on what was compared."""
    run = last_run(session)
    if run is None:
        return [], "There is no analysis to rebuild."
    cause = None
    if run.settings["version"] != __version__ or run.office_mark is None:
        cause = "another version of pmsapp made it"
    elif (run.log_mark, run.office_mark) != (log_mark(session), office_mark(session)):
        cause = "the log, the register, the settings or an interval has changed since"
    if cause:
        return [], f"Analysis {run.id} was not rebuilt, as {cause}. The next one replaces it."
    fleet = load_fleet(session, run.as_of)
    chosen = Criterion(str(run.settings["criterion"])), Estimate(str(run.settings["estimate"]))
    fits, advice = compute(fleet, *chosen)
    parts, engines, jobs = fleet.register.parts, fleet.register.engines, fleet.register.jobs

    def part(part_id: int) -> str:
        return f"{parts['model'][part_id]}, {parts['part'][part_id]}"

    def job(engine_id: int, job_id: int) -> str:
        place = engines["ship"][engine_id], engines["engine"][engine_id], jobs["job"][job_id]
        return ", ".join(place)

    faults = [
        *_differences(session, run.id, Fit, fits, part),
        *_differences(session, run.id, Recommendation, advice, job),
    ]
    if faults:
        return faults, f"Analysis {run.id} differs from its rebuild. 'pms optimise' replaces it."
    sizes = words.count(len(fits), "fit"), words.count(len(advice), "recommendation")
    return [], f"Analysis {run.id} equals its rebuild: {words.listing(sizes)}."


def _differences(
    session: Session,
    run_id: int,
    model: type[Fit | Recommendation],
    rebuilt: pd.DataFrame,
    name: Callable[..., str],
) -> list[str]:
    table = model.__table__
    key = [column.name for column in table.primary_key if column.name != "run_id"]
    stored = read_frame(session, sa.select(table).where(table.c.run_id == run_id))
    places = find_rows(rebuilt, stored, key)
    both, twins = rebuilt[places >= 0], stored.iloc[places[places >= 0]]
    compared = [column for column in table.columns if column.name in rebuilt]
    unlike = pd.DataFrame({c.name: _unlike(c, twins[c.name], both[c.name]) for c in compared})

    def say(frame: pd.DataFrame, wrong: Mask, what: Callable[[int], str]) -> list[str]:
        return listed(
            np.flatnonzero(wrong),
            lambda row: f"{name(*frame[key].iloc[row])}: analysis {run_id} {what(row)}.",
        )

    def differing(row: int) -> str:
        return f"differs from a rebuild in {words.some_of([*unlike.columns[unlike.iloc[row]]])}"

    noun, surplus = model.__tablename__, ~np.isin(np.arange(len(stored)), places)
    return [
        *say(rebuilt, places < 0, lambda _: f"lacks its {noun}"),
        *say(stored, surplus, lambda _: f"has a {noun} that a rebuild does not"),
        *say(both, unlike.any(axis="columns").to_numpy(), differing),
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
