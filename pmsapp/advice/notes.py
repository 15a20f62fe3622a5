"""Each job's note: why its interval is kept, or what to know about its advice.

Analyses store these messages, so their codes and the names of their values must not change. Values
are rounded as they are shown, so that many jobs share one stored note.
"""

from collections.abc import Iterator
from enum import StrEnum, auto
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.advice.why_kept import WhyKept
from pmsapp.core.frames import message_column, rows
from pmsapp.fits.estimates import POSTERIOR
from pmsapp.fleet.distributions import Law
from pmsapp.i18n.message import Message, Plural, Text, sentences

RENEWS_NOTHING = Text(
    "kept.renews_nothing",
    "The interval is kept. This job does not renew the part, so the part's life says nothing "
    "about its interval.",
)
CALENDAR_ONLY = Text(
    "kept.calendar_only", "The interval is kept. This job goes by the calendar alone."
)
NOT_THE_SHORTEST = Text(
    "kept.not_the_shortest",
    "The interval is kept. Only the shortest job that renews this part gets advice, and that is "
    "'{job}'.",
)
TOO_FEW_FAILURES = Plural(
    "kept.too_few_failures",
    "The interval is kept. There is too little data: {count} failure of known age, where advice "
    "needs {needed}.",
    "The interval is kept. There is too little data: {count} failures of known age, where "
    "advice needs {needed}.",
)
NO_FIT = Plural(
    "kept.no_fit",
    "The interval is kept. No Weibull distribution fits the {count} failure.",
    "The interval is kept. No Weibull distribution fits the {count} failures.",
)
ONE_EARLY_FAILURE = Text(
    "kept.one_early_failure",
    "The interval is kept. There is only one failure, and no part has run beyond "
    "{oldest_h:hours}. That may have been one faulty part.",
)
ENTER_LIFE_DATA = Text(
    "kept.enter_life_data",
    "To get advice now, enter the maker's life data for the part: {shape:column} and "
    "{scale_h:column}, or {mean_life_h:column}.",
)
NO_WEAR_IN_LOG = Text(
    "kept.no_wear_in_log",
    "The interval is kept. The log does not show wear-out, so renewing the part sooner may "
    "prevent no failure.",
)
NO_WEAR_BY_MAKER = Text(
    "kept.no_wear_by_maker",
    "The interval is kept. The maker's life data do not show wear-out, so renewing the part "
    "sooner may prevent no failure.",
)
COSTS_MISSING = Text(
    "kept.costs_missing",
    "The interval is kept, because costs are missing. Enter {missing:columns}.",
)
COSTS_MISSING_TOO = Text(
    "kept.costs_missing_too", "Costs are missing too. Enter {missing:columns}."
)
FAILURE_IS_CHEAP = Text(
    "kept.failure_is_cheap",
    "The interval is kept. A failure ({failure_cost}) costs no more than the planned job "
    "({planned_cost}). Check {stop_hours:column}, {stop_share:column}, {hourly_revenue:column} "
    "and {failure_extra_cost:column} against {labour_h:column} and {labour_rate:column}.",
)
LIMIT_BELOW_STEP = Text(
    "kept.limit_below_step",
    "The interval is kept. Its upper limit, {limit_h:hours}, is below the machine's "
    "{step_h:column} of {every_h:hours}.",
)
FAILS_WITHIN_A_STEP = Text(
    "kept.fails_within_a_step",
    "The interval is kept. The part would hardly ever last for the shortest interval that can "
    "be recommended. Check its life data, and the machine's {step_h:column}.",
)
BEST_ALREADY = Text(
    "kept.best_already",
    "Keep this interval. It is the best already, and nothing is gained by fitting it into a "
    "group with the others.",
)
GROUP_LOSES_SAVING = Text(
    "kept.group_loses_saving",
    "Keep this interval. If the job were done alone, {other_h:hours} would save about "
    "{share:percent}. But too little is saved once the intervals of its group are multiples of "
    "one another.",
)
GROUP_SAVES_TOO_LITTLE = Text(
    "kept.group_saves_too_little",
    "Keep this interval. If the job were done alone, {other_h:hours} would suit it best. But "
    "too little is saved once the intervals of its group are multiples of one another.",
)
HOW_TO_CHANGE = Text(
    "kept.how_to_change",
    "To change it, give the job an interval group of its own, or set the interval by hand.",
)
LONGER_COSTS_MORE = Text(
    "kept.longer_costs_more",
    "Keep this interval. {other_h:hours} would cost about {share:percent} more.",
)
SHORTER_COSTS_MORE = Text(
    "kept.shorter_costs_more",
    "Keep this interval. {other_h:hours} would mean fewer failures, but would cost about "
    "{share:percent} more.",
)
OTHER_COSTS_THE_SAME = Text(
    "kept.other_costs_the_same",
    "Keep this interval. The best other interval, {other_h:hours}, would cost nearly the same.",
)
SAVING_UNSURE = Text(
    "kept.saving_unsure",
    "Keep this interval. {other_h:hours} may save about {share:percent}, but the chance that it "
    "saves anything is only {chance:chance}.",
)

MOVES_FOR_GROUP = Text(
    "advice.moves_for_group",
    "If done alone, the job would keep its interval. It changes to fit its interval group.",
)
OPPOSITE_ALONE = Text(
    "advice.opposite_alone",
    "If done alone, the job would go to {alone_h:hours}. But it must fit its interval group.",
)
NO_WEAR_OUT = Text(
    "advice.no_wear_out",
    "The part does not wear out, so there is no optimum. Renewing it prevents no failure.",
)
PROBABLY_NO_WEAR_OUT = Text(
    "advice.probably_no_wear_out",
    "The part probably does not wear out, so renewing it may prevent no failure.",
)
AT_UPPER_LIMIT = Text(
    "advice.at_upper_limit",
    "Cost is still falling at {limit_h:hours}, so that is a limit and not an optimum.",
)
LIMIT_CRITICAL = Text(
    "advice.limit_critical", "The limit is the maker's interval, because the part is critical."
)
LIMIT_WARRANTY = Text(
    "advice.limit_warranty",
    "The limit is the maker's interval, because the machine is in warranty.",
)
LIMIT_ENTERED = Text("advice.limit_entered", "The limit is the job's {max_interval_h:column}.")
LIMIT_TWICE = Text("advice.limit_twice", "The limit is twice the maker's interval.")
LIMIT_AGES_SEEN = Text(
    "advice.limit_ages_seen", "The ages seen in the log do not support a longer interval."
)
LIMIT_CALENDAR = Text("advice.limit_calendar", "The limit is the calendar interval, at recent use.")
LIMIT_OTHER_JOB = Text("advice.limit_other_job", "'{job}' renews the part by then.")
AT_LOWER_LIMIT = Text(
    "advice.at_lower_limit",
    "Cost is still falling at {limit_h:hours}, which is the lower limit of the search and not "
    "an optimum. Check the costs of the planned job.",
)
CALENDAR_FIRST = Text(
    "advice.calendar_first",
    "The calendar interval comes first. The hours only keep the job in its interval group.",
)
RENEWED_SOONER = Text(
    "advice.renewed_sooner",
    "'{job}' renews the part every {every_h:hours} in any case, and the saving allows for that. "
    "A job that includes another should be in the same interval group, at a higher level.",
)
FROM_MAKER = Text("advice.from_maker", "This is based on the maker's life data, not on the log.")
WEAR_NOT_PROVED = Text("advice.wear_not_proved", "The log does not yet prove wear-out.")
PROJECTED = Text(
    "advice.projected",
    "No part has run beyond {oldest_h:hours}, so the cost of the current interval is a projection.",
)
NEEDS_REFERENCE = Text(
    "advice.needs_reference",
    "This is longer than the maker's interval, so approval needs a reference.",
)
DOES_NOT_DIVIDE = Text(
    "advice.does_not_divide",
    "'{job}' includes this job, but its {its_h:hours} is not a multiple of this interval. No "
    "multiple of the {step_h:hours} step would divide it.",
)


class Limit(StrEnum):
    """What sets a job's upper limit."""

    CRITICAL = auto()
    WARRANTY = auto()
    ENTERED = auto()
    TWICE_THE_MAKERS = auto()
    AGES_SEEN = auto()


_LIMITS = {
    Limit.CRITICAL: LIMIT_CRITICAL,
    Limit.WARRANTY: LIMIT_WARRANTY,
    Limit.ENTERED: LIMIT_ENTERED,
    Limit.TWICE_THE_MAKERS: LIMIT_TWICE,
    Limit.AGES_SEEN: LIMIT_AGES_SEEN,
}
_FOR_BOTH = ["law", "oldest_h", "current_h", "limit_h", "alone_h"]
_FOR_KEPT = [
    *(*_FOR_BOTH, "why_kept", "shortest_job", "missing", "failure_cost", "planned_cost", "step_h"),
    *("weibull_failures", "failures_needed", "alone_share", "alone_chance"),
]
_FOR_ADVISED = [
    *(*_FOR_BOTH, "wears_out", "trusted_h", "maker_h", "weak", "recommended_h", "group_note"),
    *("sooner_h", "sooner_job", "soonest_interval_h", "soonest_job", "shape", "limit_side"),
    *("limit_reason", "optimum_h"),
]


def write_notes(jobs: pd.DataFrame) -> np.ndarray:
    """Return a message for each of the optimiser's rows."""
    kept = jobs["why_kept"].notna().to_numpy()
    notes = np.empty(len(jobs), dtype=object)
    notes[kept] = message_column(map(_why_kept, rows(jobs.loc[kept, _FOR_KEPT])))
    advised = rows(jobs.loc[~kept, _FOR_ADVISED])
    notes[~kept] = message_column(sentences(*_remarks(job), job.group_note) for job in advised)
    return notes


def _why_kept(job: Any) -> Message:
    match job.why_kept:
        case WhyKept.RENEWS_NOTHING:
            return RENEWS_NOTHING()
        case WhyKept.CALENDAR_ONLY:
            return CALENDAR_ONLY()
        case WhyKept.NOT_THE_SHORTEST:
            return NOT_THE_SHORTEST(job=job.shortest_job)
        case WhyKept.COSTS_MISSING:
            return COSTS_MISSING(missing=job.missing)
        case WhyKept.FAILURE_IS_CHEAP:
            return FAILURE_IS_CHEAP(
                failure_cost=round(job.failure_cost, 2), planned_cost=round(job.planned_cost, 2)
            )
        case WhyKept.LIMIT_BELOW_STEP:
            return LIMIT_BELOW_STEP(limit_h=round(job.limit_h, 2), every_h=job.step_h)
        case WhyKept.FAILS_WITHIN_A_STEP:
            return FAILS_WITHIN_A_STEP()
    if lacks := _what_the_life_data_lack(job):
        return sentences(lacks, COSTS_MISSING_TOO(missing=job.missing) if job.missing else None)
    return _why_too_weak(job)


def _what_the_life_data_lack(job: Any) -> Message | None:
    match job.why_kept:
        case WhyKept.TOO_FEW_FAILURES:
            too_few = TOO_FEW_FAILURES(count=job.weibull_failures, needed=job.failures_needed)
            return sentences(too_few, ENTER_LIFE_DATA())
        case WhyKept.NO_FIT:
            return sentences(NO_FIT(count=job.weibull_failures), ENTER_LIFE_DATA())
        case WhyKept.ONE_EARLY_FAILURE:
            return sentences(ONE_EARLY_FAILURE(oldest_h=round(job.oldest_h)), ENTER_LIFE_DATA())
        case WhyKept.NO_WEAR_OUT:
            return NO_WEAR_BY_MAKER() if job.law == Law.STATED else NO_WEAR_IN_LOG()
    return None


def _why_too_weak(job: Any) -> Message:
    other_h, share = job.alone_h, round(abs(job.alone_share), 2)
    match job.why_kept:
        case WhyKept.BEST_ALREADY:
            return BEST_ALREADY()
        case WhyKept.GROUP_SAVES_TOO_LITTLE if job.alone_share > 0:
            return sentences(GROUP_LOSES_SAVING(other_h=other_h, share=share), HOW_TO_CHANGE())
        case WhyKept.GROUP_SAVES_TOO_LITTLE:
            return sentences(GROUP_SAVES_TOO_LITTLE(other_h=other_h), HOW_TO_CHANGE())
        case WhyKept.OTHER_COSTS_MORE if other_h > job.current_h:
            return LONGER_COSTS_MORE(other_h=other_h, share=share)
        case WhyKept.OTHER_COSTS_MORE:
            return SHORTER_COSTS_MORE(other_h=other_h, share=share)
        case WhyKept.OTHER_COSTS_THE_SAME:
            return OTHER_COSTS_THE_SAME(other_h=other_h)
        case WhyKept.SAVING_UNSURE:
            return SAVING_UNSURE(other_h=other_h, share=share, chance=round(job.alone_chance, 4))
    raise ValueError(f"There is no note for {job.why_kept}.")


def _remarks(job: Any) -> Iterator[Message]:
    weighed = job.law == POSTERIOR
    if job.weak and job.recommended_h != job.current_h:
        yield MOVES_FOR_GROUP()
    elif weighed and (job.alone_h - job.current_h) * (job.recommended_h - job.current_h) < 0:
        yield OPPOSITE_ALONE(alone_h=job.alone_h)
    yield from _on_the_optimum(job)
    if job.sooner_h < job.recommended_h != job.current_h and pd.isna(job.sooner_job):
        yield CALENDAR_FIRST()
    if job.soonest_interval_h < job.recommended_h:
        yield RENEWED_SOONER(job=job.soonest_job, every_h=job.soonest_interval_h)
    if job.law == Law.STATED:
        yield FROM_MAKER()
    elif job.shape > 1 and not job.wears_out:
        yield WEAR_NOT_PROVED()
    if weighed and job.trusted_h < min(job.current_h, job.sooner_h):
        yield PROJECTED(oldest_h=round(job.oldest_h))
    if job.recommended_h > job.maker_h:
        yield NEEDS_REFERENCE()


def _on_the_optimum(job: Any) -> Iterator[Message]:
    if job.shape <= 1:
        yield PROBABLY_NO_WEAR_OUT() if job.law == POSTERIOR else NO_WEAR_OUT()
    if job.limit_side > 0:
        yield AT_UPPER_LIMIT(limit_h=round(job.optimum_h))
        if job.sooner_h < job.limit_h:
            by_calendar = pd.isna(job.sooner_job)
            yield LIMIT_CALENDAR() if by_calendar else LIMIT_OTHER_JOB(job=job.sooner_job)
        else:
            yield _LIMITS[job.limit_reason]()
    elif job.limit_side < 0:
        yield AT_LOWER_LIMIT(limit_h=round(job.optimum_h, 2))
