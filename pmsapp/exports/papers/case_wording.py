"""What the case for an interval says in words. It argues nothing that the figures do not."""

from collections.abc import Callable, Iterator

from pmsapp.advice.cost_curves import NEARLY_THE_SAME
from pmsapp.advice.interval_case import Bounded, IntervalCase, Option
from pmsapp.exports.labels import LABELLED, RANGE
from pmsapp.exports.papers import case_texts as texts
from pmsapp.fits.estimates import BEYOND_OLDEST, POSTERIOR
from pmsapp.fits.life_study import plausible
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.distributions import Law
from pmsapp.i18n import words
from pmsapp.i18n.message import NOTHING, Message, phrase, sentences
from pmsapp.reliability.intervals import Criterion

OPTION_LABELS = {
    Option.MAKERS: phrase("Maker's"),
    Option.CURRENT: phrase("Current"),
    Option.PROPOSED: phrase("Proposed"),
}
COST_INPUTS = {
    "part_cost": phrase("the part's price"),
    "labour_h": phrase("the job's man-hours"),
    "labour_rate": phrase("the labour rate"),
    "stop_hours": phrase("the length of a stop"),
    "hourly_revenue": phrase("the cost of an hour stopped"),
}
_MINUS = "\N{MINUS SIGN}"
_LEAST_CHANCE, _MOST_CHANCE = 0.001, 0.99


def percent(share: float) -> str:
    """A chance is never shown as certain or impossible."""
    sign = "<" if share < _LEAST_CHANCE else ">" if share > _MOST_CHANCE else ""
    return f"{sign}{words.rounded(100 * min(max(share, _LEAST_CHANCE), _MOST_CHANCE))}%"


def _signed(value: float) -> str:
    return f"{'+' if value > 0 else _MINUS if value < 0 else ''}{words.rounded(abs(value))}"


def _signed_percent(share: float) -> str:
    return f"{_signed(100 * share)}%"


def bounds(estimate: Bounded, shown: Callable[[float], str]) -> Message:
    if estimate.low is None or estimate.high is None:
        return NOTHING
    return RANGE(low=shown(estimate.low), high=shown(estimate.high))


def proposal(case: IntervalCase) -> Message:
    job, before_h, after_h = case.job, case.before.interval_h, case.proposed.interval_h
    if case.baseline is Option.MAKERS:
        text = texts.KEEP
    else:
        text = texts.LENGTHEN if after_h > before_h else texts.SHORTEN
    return text(job=job.job, engine=job.engine, ship=job.ship, before_h=before_h, after_h=after_h)


def findings(case: IntervalCase) -> Iterator[Message]:
    yield LABELLED(label=case.job.part, value=_summary(case))
    if missing := why_no_forecast(case):
        yield missing
    if case.proposed.renewed_h < case.proposed.interval_h:
        yield phrase(
            "At the machine's recent use, the calendar or another job renews the part by "
            "{renewed_h:whole_hours} in any case. The figures hold only while that is so.",
            renewed_h=case.proposed.renewed_h,
        )
    if case.proposed.renewed_h == case.before.renewed_h:
        yield phrase(
            "The part is renewed at the same age as before, so failures and cost do not change."
        )
    else:
        yield from _changes(case)
    yield _origin(case)
    maker_h = case.choices[Option.MAKERS].interval_h
    if case.proposed.interval_h <= maker_h:
        yield phrase("It is within the maker's interval of {maker_h:hours}.", maker_h=maker_h)
    elif not case.not_allowed:
        yield phrase(
            "It is longer than the maker's {maker_h:hours}, so it needs the agreement of the "
            "maker or the class society.",
            maker_h=maker_h,
        )


def _summary(case: IntervalCase) -> Message:
    if case.law.law != POSTERIOR or case.fit_law == Law.WEIBULL:
        return case.summary
    chance = percent(plausible(case.law.posterior).wears_out)
    wears_out = phrase("The chance that the part wears out is {chance}.", chance=chance)
    return sentences(wears_out, distribution_notes.THIN_CHANCE, case.law.note)


def _changes(case: IntervalCase) -> Iterator[Message]:
    before, after = case.before, case.proposed
    basis = texts.BY_MAKERS_DATA() if case.law.law == Law.STATED else None
    if case.more_at_sea and before.at_sea and after.at_sea and case.job.share_at_sea:
        change = _signed(case.more_at_sea.value)
        at_sea = texts.AT_SEA_CHANGE(
            before=before.at_sea.value, after=after.at_sea.value, change=change
        )
        yield sentences(at_sea, _doubt(case.more_at_sea, _signed), basis)
    elif before.per_1000h and after.per_1000h:
        rates = texts.RATE_CHANGE(before=before.per_1000h.value, after=after.per_1000h.value)
        yield sentences(rates, basis)
    if case.cost_change:
        cost = texts.COST_CHANGE(change=_signed_percent(case.cost_change.value))
        yield sentences(cost, _doubt(case.cost_change, _signed_percent), basis)
    if case.chance_to_beat is not None:
        text = texts.BEATS_CURRENT if case.baseline is Option.CURRENT else texts.BEATS_MAKERS
        yield text(chance=percent(case.chance_to_beat))


def _doubt(change: Bounded, shown: Callable[[float], str]) -> Message:
    if change.low is None or change.high is None or change.low == change.high:
        return NOTHING
    unsettled = phrase("The data do not show whether it rises or falls.")
    return sentences(
        texts.CHANGE_BOUNDS(low=shown(change.low), high=shown(change.high)),
        unsettled if change.low < 0 < change.high else None,
    )


def _origin(case: IntervalCase) -> Message:
    job = case.job
    if job.up_to_date and job.kept and case.proposed.interval_h != job.current_h:
        advice = phrase(
            "The analysis finds the evidence for a change too weak, and keeps the current interval."
        )
    elif case.run_id:
        return texts.RECOMMENDED(run=case.run_id)
    elif job.up_to_date and job.stored_h:
        advice = phrase("The analysis recommends {interval_h:hours}.", interval_h=job.stored_h)
    else:
        advice = phrase("No up-to-date analysis recommends it.")
    return sentences(phrase("The proposed interval was chosen by hand."), advice)


def why_not_allowed(case: IntervalCase) -> Message:
    return sentences(texts.NOT_ALLOWED(), case.not_allowed) if case.not_allowed else NOTHING


def why_no_forecast(case: IntervalCase) -> Message:
    law = case.law
    if not case.trusted_h:
        lack = texts.TOO_FEW if law.weibull_failures < law.failures_needed else texts.NO_FIT
        return sentences(
            lack(count=law.weibull_failures, needed=law.failures_needed),
            phrase(
                "No maker's life data are entered either. So the effect of another interval on "
                "failures and cost cannot be estimated."
            ),
        )
    beyond = {each.interval_h for each in case.choices.values() if each.renewed_h > case.trusted_h}
    if not beyond:
        return NOTHING
    reach = texts.USED_UP_TO if law.law == POSTERIOR else texts.USED_UP_TO_TIMES
    return sentences(
        texts.NO_FIGURES(intervals=[words.hours(hours) for hours in sorted(beyond)]),
        reach(oldest_h=law.oldest_h, trusted_h=case.trusted_h, times=BEYOND_OLDEST),
    )


def same_cost(case: IntervalCase) -> Message:
    job = case.job
    if job.same_cost_low_h is None:
        return NOTHING
    return texts.SAME_COST(
        low_h=job.same_cost_low_h,
        high_h=job.same_cost_high_h,
        share=NEARLY_THE_SAME,
        centre_h=job.recommended_h or job.current_h,
    )


def why_no_costs(case: IntervalCase) -> Message:
    if lacking := [label for name, label in COST_INPUTS.items() if name in case.job.missing]:
        return texts.COSTS_MISSING(lacking=lacking)
    return phrase(
        "There is no cost curve, because the data give no life distribution for these intervals."
    )


def share_at_sea(case: IntervalCase) -> Message:
    job, logged = case.job, case.failures_logged
    if not job.use_h_per_day:
        return phrase("The machine has no recent running hours, so there are no yearly figures.")
    if not logged:
        share = phrase("No failure is logged, so all failures are assumed to happen at sea.")
    elif not job.share_at_sea:
        share = texts.NONE_AT_SEA(count=logged)
    else:
        exact = phrase("That share is taken as exact, and as the same at any interval.")
        share = sentences(texts.SHARE_AT_SEA(count=logged, share=job.share_at_sea), exact)
    return sentences(texts.YEARLY(count=job.quantity, use_h=round(job.use_h_per_day, 1)), share)


def assumptions(case: IntervalCase) -> Iterator[Message]:
    job, law = case.job, case.law
    yield phrase(
        "Lives are pooled over all the fleet's machines of this model, as if they ran alike. Load, "
        "fuel and the part's supplier are not allowed for. Only what was logged counts."
    )
    yield sentences(
        phrase("The job leaves the part as good as new."),
        phrase("A failed part is repaired, and keeps its age.")
        if job.on_failure == "repair"
        else phrase("A failed part is replaced by a new one."),
    )
    if case.trusted_h:
        yield phrase(
            "The figures are long-run means, with every job done on time. They cover this part "
            "alone, and say nothing of faults that the job would reveal in other parts."
        )
    if law.law == Law.WEIBULL:
        yield phrase(
            "The bounds cover all Weibull distributions within 1.92 of the greatest "
            "log-likelihood. They allow for chance in the data, but not for a wrong kind of "
            "distribution or a second kind of failure at greater ages. With few failures they tend "
            "to be too narrow."
        )
    if law.law == POSTERIOR:
        yield phrase(
            "The bounds hold 95% of the weight of the plausible distributions. Before the log is "
            "used, the shape is assumed to be very likely within a factor of 2.7 of the maker's "
            "figure, or of 2 if there is none. The bounds do not allow for a wrong kind of "
            "distribution or a second kind of failure at greater ages."
        )
    if case.run_id:
        yield sentences(
            phrase("The analysis minimises a cautious cost, which gives a failed part no hours.")
            if job.criterion == Criterion.FAILURE_FREE
            else phrase("The analysis minimises the long-run cost."),
            phrase(
                "It does so for all the machine's jobs at once, with intervals that are multiples "
                "of one another. The other jobs are assumed to change as it recommends."
            ),
        )
    yield from distribution_notes.left_out(law, fixes=False)
    yield phrase("The program that made this document is not approved by a class society.")
