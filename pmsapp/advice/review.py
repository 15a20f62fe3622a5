"""The stored advice beside the intervals now in force, priced for a decision."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

from pmsapp.advice.basis import basis
from pmsapp.advice.groups import ladder_numbers
from pmsapp.advice.notes import KEEP
from pmsapp.advice.savings import LongRun, renewed_h, thousands_a_year
from pmsapp.core.bulk import read_columns
from pmsapp.core.frames import (
    Arrays,
    arrays_of,
    cells_at,
    differing_cells,
    find_rows,
    floats,
    frame_of,
)
from pmsapp.due.items import Status
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fleet.models import AnalysisRun, Fit, Recommendation
from pmsapp.fleet.schedules import KEY
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.logbook.queries import at_least_ids, log_mark
from pmsapp.register.policy import Policy
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion

_FROM_PLAN = [
    *(*KEY, "part_id", "ship", "engine", "model", "part", "job", "ladder", "level", "quantity"),
    *("maker_h", "interval_months", "max_interval_h", "current_h", "reference", "on_failure"),
    *("critical", "class_item", "in_warranty", "use_h_per_day", "calendar_h", "ship_id"),
    "step_h",
]
_OF_RUN = sa.bindparam("run_id", type_=sa.Integer)
_ADVICE = sa.select(
    *(
        column
        for column in Recommendation.__table__.c
        if column.key not in ("maker_h", "current_h")
    ),
    Recommendation.current_h.label("current_h_then"),
).where(Recommendation.run_id == _OF_RUN)
_FITS = sa.select(
    *(Fit.part_id, Fit.law, Fit.shape, Fit.scale_h, Fit.mean_life_h, Fit.failures),
    *(Fit.share_at_sea, Fit.posterior, Fit.note.label("evidence")),
).where(Fit.run_id == _OF_RUN)
_FLAGS = ("failure_free_at_limit", "long_run_at_limit", "kept")
_THRESHOLDS = ("recent_use_days", "weibull_min_failures")
_RAISES_COST = "This ladder raises long-run cost; approval needs an override."
_OUTDATED = (
    "The register, a setting or a kept interval has changed since this advice; run 'pms optimise'."
)
_SINCE_KEPT = "Kept: the analysis saw no case for a change, but the interval has changed since."
_UNSURE = "The log leaves its failures too unsure to put one figure on the saving."
_NOT_ANALYSED = "Not analysed yet; run 'pms optimise'."


@dataclass(frozen=True)
class Review:
    """`jobs` has a row for each of the plan's. `run` is None before the first analysis.

    long_run_*             cost of one part per 1,000 h: current, recommended, within_maker
    yearly_saving          for all the job's components, at the engine's recent use
    saving_low, _high      its 95% range, and
    chance_to_beat         the chance that it is above 0; only with a posterior and a change
    ladder_saving_low, _high, ladder_chance    the same for the job's whole ladder
    unsure                 the change's saving has a range, but no single figure
    kept                   the case for a change was too weak, and the interval is still as it was
    evidence               what a posterior rests on
    at_sea_*               failures at sea a year, likewise, in the long run
    raises_cost            the job's ladder costs more in the long run than what is in force
    within_maker_raises    the same for the ladder that lengthens nothing
    ladder_excess          the share by which the ladder's criterion exceeds the separate optima's
    outdated               the engine's advice no longer suits the register
    advice_note, note      the run's own note; and that with the warnings above, for a lone row
    """

    run: AnalysisRun | None
    log_changed: bool
    jobs: pd.DataFrame


def review_advice(session: Session, fleet: Fleet) -> Review:
    """For a narrowed fleet it reads only those engines' advice, and gives the same rows."""
    run = last_run(session)
    jobs = arrays_of(fleet.plan, *_FROM_PLAN)
    jobs |= _stored(session, run.id if run else 0, jobs)
    advised = ~np.isnan(jobs["recommended_h"])
    kept_moved = ~advised & differing_cells(jobs["current_h"], jobs["current_h_then"])
    changed = (jobs["basis"] != np.array(basis(fleet), dtype=object)) | kept_moved
    if run and any(run.settings[name] != getattr(fleet.policy, name) for name in _THRESHOLDS):
        changed[:] = True
    jobs["outdated"] = np.isin(jobs["engine_id"], jobs["engine_id"][changed])
    by_long_run = run is not None and run.settings["criterion"] == Criterion.LONG_RUN
    jobs["at_limit"] = jobs["long_run_at_limit" if by_long_run else "failure_free_at_limit"]
    jobs["changes"] = advised & (jobs["recommended_h"] != jobs["current_h"])
    jobs |= _priced(fleet, frame_of(jobs))
    jobs |= _notes(jobs)
    jobs["kept"] &= ~jobs["changes"]
    return Review(run, _log_changed(session, run), frame_of(jobs))


def review_run(session: Session) -> Review:
    """Without `jobs`."""
    run = last_run(session)
    return Review(run, _log_changed(session, run), pd.DataFrame())


def _log_changed(session: Session, run: AnalysisRun | None) -> bool:
    return run is not None and run.log_mark != log_mark(session)


def last_run(session: Session) -> AnalysisRun | None:
    return session.scalar(sa.select(AnalysisRun).order_by(AnalysisRun.id.desc()).limit(1))


def last_weighed(session: Session, part_id: int) -> Fit | None:
    """The part type's fit in the latest analysis, if that has a posterior."""
    run_id = sa.select(sa.func.max(AnalysisRun.id)).scalar_subquery()
    weighed = sa.select(Fit).where(Fit.run_id == run_id, Fit.posterior.is_not(None))
    return session.scalar(weighed.where(Fit.part_id == part_id))


def _stored(session: Session, run_id: int, plan: Arrays) -> Arrays:
    """The run's advice and fit for each row of the plan."""
    given = {"run_id": run_id}
    engines = at_least_ids(Recommendation.__table__.c.engine_id, np.unique(plan["engine_id"]))
    advice = read_columns(session, _ADVICE.where(engines), given)
    parts = at_least_ids(Fit.__table__.c.part_id, np.unique(advice["part_id"]))
    fits = read_columns(session, _FITS.where(parts), given)
    fits["evidence"][fits["law"] != POSTERIOR] = None
    found = find_rows(plan, advice, KEY)
    fitted = np.append(find_rows(advice, fits, ["part_id"]), -1)[found]
    stored = {name: cells_at(cells, found) for name, cells in advice.items()}
    stored |= {name: cells_at(cells, fitted) for name, cells in fits.items()}
    stored |= {flag: np.append(advice[flag], False)[found] for flag in _FLAGS}
    # As floats, whether or not a job of these engines lacks them.
    stored |= {name: floats(stored[name]) for name in ("run_id", "failures")}
    return {name: cells for name, cells in stored.items() if name not in plan}


def _notes(jobs: Arrays) -> Arrays:
    own, whole = [], []
    moved = differing_cells(jobs["current_h"], jobs["current_h_then"])
    weighed = ~np.isnan(jobs["optimum_h"]) & pd.notna(jobs["evidence"])
    evidence = np.where(weighed, jobs["evidence"], "")
    columns = jobs["note"], evidence, moved, jobs["unsure"], jobs["raises_cost"], jobs["outdated"]
    cells = zip(*(column.tolist() for column in columns), strict=True)
    for note, source, since, unsure, raises, old in cells:
        if not isinstance(note, str):
            own.append("Not analysed yet.")
            whole.append(_NOT_ANALYSED)
            continue
        # The figures of such a note are against the interval that was in force.
        said = _SINCE_KEPT if since and note.startswith(KEEP) else note
        own.append(words.sentences(said, _UNSURE * unsure, source))
        whole.append(words.sentences(own[-1], _RAISES_COST * raises, _OUTDATED * old))
    return {"advice_note": np.array(own, dtype=object), "note": np.array(whole, dtype=object)}


def turning_overdue(items: pd.DataFrame, jobs: pd.DataFrame, policy: Policy) -> "pd.Series[int]":
    """For each of a review's jobs, how many of the due list's items the advice makes overdue."""
    advice = jobs.reset_index(names="row")[["row", *KEY, "current_h", "recommended_h"]]
    placed = items[[*KEY, "remaining_h", "status", "capped"]].merge(advice)
    left_h = placed["remaining_h"] + placed["recommended_h"] - placed["current_h"]
    allowance_h = policy.postpone_percent / 100 * placed["recommended_h"]
    allowance_h = allowance_h.where(placed["capped"].eq(True), np.inf)
    left_h += allowance_h.where(placed["status"] == Status.POSTPONED, 0.0)
    passed = (left_h < 0) & (placed["status"] != Status.OVERDUE)
    return passed.astype(int).groupby(placed["row"]).sum().reindex(jobs.index, fill_value=0)


def interval_history(fleet: Fleet) -> pd.DataFrame:
    """Every change to an interval in force, the latest first."""
    names = fleet.schedules[[*KEY, "ship", "engine", "job"]]
    return fleet.schedule_history.merge(names).sort_values("id", ascending=False)


@np.errstate(invalid="ignore", divide="ignore")
def _priced(fleet: Fleet, jobs: pd.DataFrame) -> Arrays:
    ladder, quantity = ladder_numbers(jobs), floats(jobs["quantity"])
    thousands = thousands_a_year(jobs)

    def per_ladder(cost: Floats) -> Floats:
        return floats(np.bincount(ladder, np.where(np.isnan(cost), 0, cost * quantity))[ladder])

    own_h = {n: floats(jobs[f"{n}_h"]) for n in ("current", "recommended", "within_maker")}
    long_run = LongRun(jobs, {n: renewed_h(jobs, h, fleet.parts_renewed) for n, h in own_h.items()})
    cost = long_run.cost
    found: Arrays = {}
    for name in own_h:
        found[f"long_run_{name}"], failures = long_run.to_show(name)
        found[f"at_sea_{name}"] = failures * floats(jobs["share_at_sea"]) * thousands
    for flag, name in (("raises_cost", "recommended"), ("within_maker_raises", "within_maker")):
        rise = per_ladder(cost[name] - cost["current"])
        found[flag] = (rise > 1e-9 * per_ladder(cost["current"])) & ~np.isnan(own_h[name])
    for saving, name in (("yearly_saving", "recommended"), ("within_maker_saving", "within_maker")):
        saved = found["long_run_current"] - found[f"long_run_{name}"]
        found[saving] = np.where(cost["current"] == cost[name], 0.0, saved) * thousands
    shown = found["long_run_current"] + found["long_run_recommended"]
    found["unsure"] = long_run.changes("current", "recommended") & np.isnan(shown)
    # Weighted by quantity alone, so that an idle engine's advice has its chance too.
    for prefix, chance, total in (
        ("", "chance_to_beat", None),
        ("ladder_", "ladder_chance", ladder),
    ):
        spread = long_run.savings("current", "recommended", quantity, total)
        found[f"{prefix}saving_low"] = spread.low * thousands / quantity
        found[f"{prefix}saving_high"] = spread.high * thousands / quantity
        found[chance] = spread.chance
    advised = ~np.isnan(own_h["recommended"])
    apart = per_ladder(np.where(advised, floats(jobs["cost_per_1000h"]), np.nan))
    excess = per_ladder(floats(jobs["ladder_cost_per_1000h"])) / apart - 1
    return found | {"ladder_excess": np.where(advised, excess.clip(min=0), np.nan)}
