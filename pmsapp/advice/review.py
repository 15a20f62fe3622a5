"""The stored advice beside the current intervals, priced for a decision."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
import sqlalchemy as sa
from sqlalchemy.orm import Session

# A stored note can be read only after `notes` has declared its texts.
from pmsapp.advice import messages, notes  # noqa: F401
from pmsapp.advice.basis import basis
from pmsapp.advice.groups import group_numbers
from pmsapp.advice.rows import PlannedJob, ReviewedJob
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
    message_column,
)
from pmsapp.core.rows import Frame
from pmsapp.due.items import Status
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fits.life_study import Plausible, plausible
from pmsapp.fleet.models import AnalysisRun, Fit, Recommendation
from pmsapp.fleet.schedules import KEY, IntervalChange
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.i18n.stored import load_message
from pmsapp.logbook.queries import at_least_ids, log_mark
from pmsapp.register.policy import Policy
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.intervals import Criterion

_FROM_PLAN = [*PlannedJob.columns(), "ship_id", "ladder", "level"]
_OF_RUN = sa.bindparam("run_id", type_=sa.Integer)
_ADVICE = sa.select(Recommendation.__table__).where(Recommendation.run_id == _OF_RUN)
_FROM_FIT = ("law", "shape", "scale_h", "failures", "share_at_sea", "posterior")
_FITS = sa.select(*Fit.__table__.c["part_id", "note", *_FROM_FIT]).where(Fit.run_id == _OF_RUN)
_FLAGS = ("failure_free_at_limit", "long_run_at_limit", "kept")
_THRESHOLDS = ("recent_use_days", "weibull_min_failures")


@dataclass(frozen=True)
class Review:
    run: AnalysisRun | None
    """None before the first analysis."""
    jobs: Frame[ReviewedJob]
    """A row for each row of the plan."""


@dataclass(frozen=True)
class Weighed:
    """What an analysis took a part type's life to be, allowing for the little data."""

    run_id: int
    posterior: str
    note: Message

    @cached_property
    def plausible(self) -> Plausible:
        return plausible(self.posterior)


class NamedChange(IntervalChange):
    ship: str
    engine: str
    job: str


def review_advice(session: Session, fleet: Fleet) -> Review:
    """For a narrowed fleet it reads only those machines' advice, and gives the same rows."""
    run = last_run(session)
    given = {"run_id": run.id if run else 0}
    engine_ids = np.unique(fleet.plan["engine_id"])
    engines = at_least_ids(Recommendation.__table__.c.engine_id, engine_ids)
    advice = read_columns(session, _ADVICE.where(engines), given)
    parts = at_least_ids(Fit.__table__.c.part_id, np.unique(advice["part_id"]))
    fits = read_columns(session, _FITS.where(parts), given)
    return Review(run, review_results(fleet, run, advice, fits))


def review_results(
    fleet: Fleet, run: AnalysisRun | None, advice: Arrays, fits: Arrays
) -> Frame[ReviewedJob]:
    """`advice` and `fits` are the run's rows of `Recommendation` and `Fit`."""
    jobs = arrays_of(fleet.plan, *_FROM_PLAN)
    jobs |= _for_each_job(jobs, advice, fits)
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
    return ReviewedJob.frame(jobs)


def log_has_grown(session: Session, run: AnalysisRun | None) -> bool:
    return run is not None and run.log_mark != log_mark(session)


def last_run(session: Session) -> AnalysisRun | None:
    return session.scalar(sa.select(AnalysisRun).order_by(AnalysisRun.id.desc()).limit(1))


def last_weighed(session: Session, part_id: int) -> Weighed | None:
    """Return the part type's fit in the latest analysis, if that has a posterior."""
    run_id = sa.select(sa.func.max(AnalysisRun.id)).scalar_subquery()
    weighed = sa.select(Fit).where(Fit.run_id == run_id, Fit.part_id == part_id)
    fit = session.scalar(weighed)
    if fit is None or fit.posterior is None:
        return None
    return Weighed(fit.run_id, fit.posterior, load_message(fit.note))


def _for_each_job(plan: Arrays, advice: Arrays, fits: Arrays) -> Arrays:
    """Return the stored advice and fit for each row of the plan."""
    advice = advice | {"current_h_then": advice["current_h"]}
    evidence = np.where(fits["law"] == POSTERIOR, fits["note"], np.array(None))
    fits = {name: fits[name] for name in ("part_id", *_FROM_FIT)} | {"evidence": evidence}
    found = find_rows(plan, advice, KEY)
    fitted = np.append(find_rows(advice, fits, ["part_id"]), -1)[found]
    stored = {name: cells_at(cells, found) for name, cells in advice.items()}
    stored |= {name: cells_at(cells, fitted) for name, cells in fits.items()}
    stored |= {flag: np.append(advice[flag], False)[found] for flag in _FLAGS}
    # As floats, whether or not a job of these machines lacks them.
    stored |= {name: floats(stored[name]) for name in ("run_id", "failures")}
    return {name: cells for name, cells in stored.items() if name not in plan}


def _notes(jobs: Arrays) -> Arrays:
    """Return each job's `advice_note` and `note`. Many jobs share theirs, so each is made once."""
    load = cache(load_message)

    @cache
    def both_notes(
        stored: str, evidence: str, overtaken: bool, unsure: bool, raises: bool, outdated: bool
    ) -> tuple[Message, Message]:
        own = sentences(
            messages.CHANGED_SINCE_KEPT() if overtaken else load(stored),
            messages.SAVING_HAS_NO_FIGURE() if unsure else None,
            load(evidence),
        )
        return own, sentences(
            own,
            messages.RAISES_COST() if raises else None,
            sentences(messages.OUTDATED(), messages.RUN_OPTIMISE()) if outdated else None,
        )

    optimised, then_h = ~np.isnan(jobs["optimum_h"]), jobs["current_h_then"]
    left_alone = optimised & (np.isnan(jobs["recommended_h"]) | (jobs["recommended_h"] == then_h))
    # The note of a job that was left alone argues for an interval that may have gone since.
    overtaken = left_alone & differing_cells(jobs["current_h"], then_h)
    evidence = np.where(optimised & pd.notna(jobs["evidence"]), jobs["evidence"], "")
    flags = overtaken, jobs["unsure"], jobs["raises_cost"], jobs["outdated"]
    cells = zip(*(column.tolist() for column in (jobs["note"], evidence, *flags)), strict=True)
    none = messages.NOT_ANALYSED(), sentences(messages.NOT_ANALYSED(), messages.RUN_OPTIMISE())
    found = [both_notes(*row) if isinstance(row[0], str) else none for row in cells]
    return {
        "advice_note": message_column(own for own, _ in found),
        "note": message_column(whole for _, whole in found),
    }


def turning_overdue(items: pd.DataFrame, jobs: pd.DataFrame, policy: Policy) -> "pd.Series[int]":
    """Count, for each of a review's jobs, the due list's items that the advice makes overdue."""
    advice = jobs.reset_index(names="row")[["row", *KEY, "current_h", "recommended_h"]]
    placed = items[[*KEY, "remaining_h", "status", "capped"]].merge(advice)
    left_h = placed["remaining_h"] + placed["recommended_h"] - placed["current_h"]
    allowance_h = policy.postpone_percent / 100 * placed["recommended_h"]
    allowance_h = allowance_h.where(placed["capped"].eq(True), np.inf)
    left_h += allowance_h.where(placed["status"] == Status.POSTPONED, 0.0)
    passed = (left_h < 0) & (placed["status"] != Status.OVERDUE)
    return passed.astype(int).groupby(placed["row"]).sum().reindex(jobs.index, fill_value=0)


def interval_history(fleet: Fleet) -> Frame[NamedChange]:
    """Return every change to a current interval, the latest first."""
    names = fleet.schedules[[*KEY, "ship", "engine", "job"]]
    changes = fleet.schedule_history.merge(names)
    return NamedChange.frame(changes.sort_values("id", ascending=False))


@np.errstate(invalid="ignore", divide="ignore")
def _priced(fleet: Fleet, jobs: pd.DataFrame) -> Arrays:
    group, quantity = group_numbers(jobs), floats(jobs["quantity"])
    thousands = thousands_a_year(jobs)

    def per_group(cost: Floats) -> Floats:
        return floats(np.bincount(group, np.where(np.isnan(cost), 0, cost * quantity))[group])

    own_h = {n: floats(jobs[f"{n}_h"]) for n in ("current", "recommended", "within_maker")}
    long_run = LongRun(jobs, {n: renewed_h(jobs, h, fleet.parts_renewed) for n, h in own_h.items()})
    cost = long_run.cost
    found: Arrays = {}
    for name in own_h:
        found[f"long_run_{name}"], failures = long_run.to_show(name)
        found[f"at_sea_{name}"] = failures * floats(jobs["share_at_sea"]) * thousands
    for flag, name in (("raises_cost", "recommended"), ("within_maker_raises", "within_maker")):
        rise = per_group(cost[name] - cost["current"])
        found[flag] = (rise > 1e-9 * per_group(cost["current"])) & ~np.isnan(own_h[name])
    for saving, name in (("yearly_saving", "recommended"), ("within_maker_saving", "within_maker")):
        saved = found["long_run_current"] - found[f"long_run_{name}"]
        found[saving] = np.where(cost["current"] == cost[name], 0.0, saved) * thousands
    shown = found["long_run_current"] + found["long_run_recommended"]
    found["unsure"] = long_run.changes("current", "recommended") & np.isnan(shown)
    # Weighted by quantity alone, so that an idle machine's advice has its chance too.
    for prefix, chance, total in (
        ("", "chance_to_beat", None),
        ("ladder_", "ladder_chance", group),
    ):
        spread = long_run.savings("current", "recommended", quantity, total)
        found[f"{prefix}saving_low"] = spread.low * thousands / quantity
        found[f"{prefix}saving_high"] = spread.high * thousands / quantity
        found[chance] = spread.chance
    advised = ~np.isnan(own_h["recommended"])
    apart = per_group(np.where(advised, floats(jobs["cost_per_1000h"]), np.nan))
    excess = per_group(floats(jobs["ladder_cost_per_1000h"])) / apart - 1
    return found | {"ladder_excess": np.where(advised, excess.clip(min=0), np.nan)}
