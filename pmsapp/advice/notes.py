"""Why a job is kept as it is, and what to know about its advice, in plain words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.advice.cost_curves import NEARLY_THE_SAME
from pmsapp.core.frames import rows
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fleet.distributions import Law
from pmsapp.i18n import words
from pmsapp.reliability.intervals import Criterion

KEEP = "Kept: better to keep this interval, as"
_FOR_BOTH = ["law", "wears_out", "oldest_h", "trusted_h", "maker_h", "current_h", "limit_h"]
_FOR_REASONS = [
    *(*_FOR_BOTH, "renews", "job", "shortest_job", "missing", "failure_cost", "planned_cost"),
    *("step_h", "step_cost", "weibull_failures", "failures_needed", "stated_trust"),
]
_FOR_NOTES = [
    *(*_FOR_BOTH, "held", "weak", "alone_h", "alone_share", "alone_chance", "recommended_h"),
    *("ladder_note", "sooner_h", "sooner_job", "soonest_interval_h", "soonest_job", "shape"),
    *("limit_side", "limit_reason", "optimum_h"),
]


def reasons_to_keep(jobs: pd.DataFrame, criterion: Criterion) -> list[str]:
    """What follows 'Kept:'; empty for a job that can be optimised."""
    return [" ".join(_why_kept(job, criterion)) for job in rows(jobs[_FOR_REASONS])]


def _why_kept(job: Any, criterion: Criterion) -> Iterator[str]:
    if not job.renews:
        yield "this job does not renew the part, so the life law says nothing of its interval."
    elif pd.isna(job.maker_h):
        yield "this job goes by the calendar alone."
    elif job.job != job.shortest_job:
        yield f"only the part's shortest renewing job, '{job.shortest_job}', is optimised."
    elif fault := _law_fault(job, criterion):
        yield fault
        if job.missing:
            yield f"Costs are missing too: enter {job.missing}."
    elif job.missing:
        yield f"costs are missing. Enter {job.missing}."
    elif job.failure_cost <= job.planned_cost:
        yield (
            f"a failure ({words.number(job.failure_cost)}) costs no more than the planned job "
            f"({words.number(job.planned_cost)}). Check stop_hours, stop_share, hourly_revenue "
            "and failure_extra_cost against labour_h and labour_rate."
        )
    elif job.limit_h < job.step_h:
        yield (
            f"its upper limit, {words.hours(job.limit_h)}, is below the engine's step_h of "
            f"{words.hours(job.step_h)}."
        )
    elif not np.isfinite(job.step_cost):
        yield "the part would hardly ever last one step of the ladder. Check its law, and step_h."


def _law_fault(job: Any, criterion: Criterion) -> str | None:
    if job.law in (Law.NONE, Law.EXPONENTIAL):
        failures = words.count(job.weibull_failures, "failure")
        needed = "1 is" if job.failures_needed == 1 else f"{job.failures_needed} are"
        found = f"too little data ({failures} of known age; {needed} needed)"
        if job.weibull_failures >= job.failures_needed:
            found = f"no Weibull law fits the {failures}"
        return f"{found}. To get advice now, state the part's shape and scale_h, or mean_life_h."
    alone = job.law == POSTERIOR and job.weibull_failures == 1 and not job.stated_trust
    if alone and job.trusted_h < job.current_h:
        return (
            f"too little data: one failure, and no part has run beyond "
            f"{words.hours(round(job.oldest_h))}. That may be one faulty part. To get advice now, "
            "state the part's shape and scale_h, or mean_life_h."
        )
    if criterion is Criterion.FAILURE_FREE and not job.wears_out:
        source = "the stated law" if job.law == Law.STATED else "the log"
        return f"{source} does not show wear-out, so renewing sooner may prevent no failure."
    return None


def advice_notes(jobs: pd.DataFrame) -> list[str]:
    """For the jobs that were optimised."""
    return [
        _why_held(job) if job.held else words.sentences(*_remarks(job), job.ladder_note)
        for job in rows(jobs[_FOR_NOTES])
    ]


def _why_held(job: Any) -> str:
    other, share = words.hours(job.alone_h), f"{100 * abs(job.alone_share):.0f}%"
    if job.alone_h == job.current_h:
        why = "it is the best interval already, and nothing is gained by nesting it with the others"
    elif not job.weak:
        gain = f"would save about {share}" if job.alone_share > 0 else "would suit it best"
        why = (
            f"{other} {gain} by itself, but too little of a saving is left once the jobs of its "
            "ladder nest. To change it, give it a ladder of its own or set it by hand"
        )
    elif job.alone_share <= -NEARLY_THE_SAME:
        why = f"{other} would mean fewer failures, but cost about {share} more"
        if job.alone_h > job.current_h:
            why = f"{other} would cost about {share} more"
    elif not job.alone_share >= NEARLY_THE_SAME:
        why = f"the best other interval, {other}, would cost nearly the same"
    else:
        why = (
            f"{other} may save about {share}, but the chance that it saves anything is only "
            f"{words.chance(job.alone_chance)}"
        )
    return f"{KEEP} {why}."


def _remarks(job: Any) -> Iterator[str]:
    weighed = job.law == POSTERIOR
    if job.weak and job.recommended_h != job.current_h:
        yield "By itself it would stay as it is; it changes so that the ladder nests."
    elif weighed and (job.alone_h - job.current_h) * (job.recommended_h - job.current_h) < 0:
        yield f"By itself it would go to {words.hours(job.alone_h)}; the ladder must nest."
    yield from _on_the_optimum(job)
    if job.sooner_h < job.recommended_h != job.current_h and pd.isna(job.sooner_job):
        yield "The calendar comes first; the hours only keep the job on the ladder."
    if job.soonest_interval_h < job.recommended_h:
        yield (
            f"'{job.soonest_job}' renews the part every {words.hours(job.soonest_interval_h)} in "
            "any case, and the saving allows for that. A job that includes another should share "
            "its ladder, at a higher level."
        )
    if job.law == Law.STATED:
        yield "From the stated law, not from the log."
    elif job.shape > 1 and not job.wears_out:
        yield "The log does not yet prove wear-out."
    if weighed and job.trusted_h < min(job.current_h, job.sooner_h):
        yield (
            f"No part has run beyond {words.hours(round(job.oldest_h))}, so the cost of the "
            "interval in force is a projection."
        )
    if job.recommended_h > job.maker_h:
        yield "Longer than the maker's: approval needs a reference."


def _on_the_optimum(job: Any) -> Iterator[str]:
    if job.shape <= 1 and job.law == POSTERIOR:
        yield "The part probably does not wear out, so renewing it may prevent no failure."
    elif job.shape <= 1:
        yield "The part does not wear out, so there is no optimum: renewing it prevents no failure."
    if job.limit_side > 0:
        reason = job.limit_reason
        if job.sooner_h < job.limit_h:
            reason = "the calendar interval at recent use"
            if pd.notna(job.sooner_job):
                reason = f"'{job.sooner_job}' renews the part by then"
        yield (
            f"Cost is still falling at {words.hours(round(job.optimum_h))}, which is a limit "
            f"({reason}), not an optimum."
        )
    elif job.limit_side < 0:
        yield (
            f"Cost is still falling at {words.hours(job.optimum_h)}, which is the lower limit of "
            "the search, not an optimum. Check the planned job's costs."
        )
