"""What the case for an interval says in words. It argues nothing that the figures do not."""

from collections.abc import Callable, Iterator

from pmsapp.advice.cost_curves import NEARLY_THE_SAME
from pmsapp.advice.interval_case import IN_FORCE, PROPOSED, Figure, IntervalCase
from pmsapp.fits.estimates import BEYOND_OLDEST, POSTERIOR
from pmsapp.fits.life_study import plausible
from pmsapp.fleet import distribution_notes
from pmsapp.fleet.distributions import Law
from pmsapp.i18n import words
from pmsapp.reliability.intervals import Criterion

_MINUS = "\N{MINUS SIGN}"
_LACKING = {
    "part_cost": "the part's price",
    "labour_h": "the job's man-hours",
    "labour_rate": "the labour rate",
    "stop_hours": "the length of a stop",
    "hourly_revenue": "the cost of an hour stopped",
}


def percent(share: float) -> str:
    """A chance is never shown as certain or impossible."""
    return (
        "<0.1%" if share < 0.001 else ">99%" if share > 0.99 else f"{words.rounded(100 * share)}%"
    )


def signed(value: float) -> str:
    return f"{'+' if value > 0 else _MINUS if value < 0 else ''}{words.rounded(abs(value))}"


def signed_percent(share: float) -> str:
    return f"{signed(100 * share)}%"


def bounds(estimate: Figure, shown: Callable[[float], str]) -> str:
    if estimate.low is None or estimate.high is None:
        return ""
    return f"{shown(estimate.low)} to {shown(estimate.high)}"


def proposal(case: IntervalCase) -> str:
    job = case.job
    before_h, after_h = (case.choices[name].interval_h for name in (case.baseline, PROPOSED))
    change = f"from {words.hours(before_h)} to {words.hours(after_h)}"
    what = f"the interval of “{job['job']}” on {job['engine']} of {job['ship']}"
    if case.baseline != IN_FORCE:
        makers = f"the maker's {words.hours(before_h)}"
        return f"We propose to keep {what} at {words.hours(after_h)}, instead of {makers}."
    return f"We propose to {'lengthen' if after_h > before_h else 'shorten'} {what} {change}."


def findings(case: IntervalCase) -> Iterator[str]:
    yield f"{case.job['part']}: {_summary(case)}"
    before, after = case.choices[case.baseline], case.choices[PROPOSED]
    if missing := why_no_forecast(case):
        yield missing
    if after.renewed_h < after.interval_h:
        yield (
            "At the engine's recent use, the calendar or another job renews the part by "
            f"{words.hours(round(after.renewed_h))} in any case. The figures hold only while that "
            "is so."
        )
    if after.renewed_h == before.renewed_h:
        yield "The part is renewed at the same age as before, so failures and cost do not change."
    else:
        yield from _changes(case)
    yield from _standing(case)


def _summary(case: IntervalCase) -> str:
    if case.law.law != POSTERIOR or case.fit_law == Law.WEIBULL:
        return f"{case.summary[0].lower()}{case.summary[1:]}"
    chance = percent(plausible(case.law.posterior).wears_out)
    return f"the chance that it wears out is {chance}. {distribution_notes.THIN_CHANCE} {case.law.note}"


def _changes(case: IntervalCase) -> Iterator[str]:
    before, after = case.choices[case.baseline], case.choices[PROPOSED]
    basis = ", by the stated law" * (case.law.law == Law.STATED)
    if case.more_at_sea and before.at_sea and after.at_sea and case.job["share_at_sea"]:
        yield (
            f"Failures at sea on this engine{basis}: {words.rounded(after.at_sea.value)} a year "
            f"instead of {words.rounded(before.at_sea.value)}, a change of "
            f"{_with_bounds(case.more_at_sea, signed)}"
        )
    elif before.per_1000h and after.per_1000h:
        yield (
            f"Failures per part and 1,000 h{basis}: {words.rounded(after.per_1000h.value)} instead "
            f"of {words.rounded(before.per_1000h.value)}."
        )
    if case.cost_change:
        yield (
            f"Long-run cost of the job and its failures{basis}: "
            f"{_with_bounds(case.cost_change, signed_percent)}"
        )
    if case.chance_to_beat is not None:
        other = "the interval in force" if case.baseline == IN_FORCE else "the maker's interval"
        yield f"The chance that it costs less than {other} is {percent(case.chance_to_beat)}."


def _with_bounds(change: Figure, shown: Callable[[float], str]) -> str:
    if change.low is None or change.high is None or change.low == change.high:
        return f"{shown(change.value)}."
    doubt = " The data do not settle which way it goes." * (change.low < 0 < change.high)
    return f"{shown(change.value)} (95% bounds: {bounds(change, shown)}).{doubt}"


def _standing(case: IntervalCase) -> Iterator[str]:
    job, proposed_h = case.job, case.choices[PROPOSED].interval_h
    if job["standing"] and job["kept"] and proposed_h != job["current_h"]:
        yield (
            "The proposed interval was chosen by hand. The analysis finds the case for a change "
            "too weak, and keeps the interval in force."
        )
    elif case.run_id:
        yield f"The proposed interval is what the fleet's analysis (no. {case.run_id}) recommends."
    elif job["standing"] and job["stored_h"]:
        advised = words.hours(job["stored_h"])
        yield f"The proposed interval was chosen by hand. The analysis recommends {advised}."
    else:
        yield "The proposed interval was chosen by hand; no up-to-date analysis recommends it."
    if proposed_h <= job["maker_h"]:
        yield f"It is within the maker's interval of {words.hours(job['maker_h'])}."
    elif not case.bar:
        yield (
            f"It is longer than the maker's {words.hours(job['maker_h'])}, so it needs the "
            "agreement of the maker or the class society."
        )


def bar(case: IntervalCase) -> str | None:
    if case.bar is None:
        return None
    fault = case.bar.replace("the job's max_interval_h", "the longest that it allows")
    proposed = words.hours(case.choices[PROPOSED].interval_h)
    return f"The register does not allow this interval, even by agreement: {proposed} is {fault}."


def why_no_forecast(case: IntervalCase) -> str | None:
    law = case.law
    if not case.trusted_h:
        have = f"{words.count(law.weibull_failures, 'failure')} of known age"
        lack = f"The log has {have}; an estimate needs {law.failures_needed}"
        if law.weibull_failures >= law.failures_needed:
            lack = f"No Weibull law fits the {have}"
        return (
            f"{lack}, and no life law is stated. So the effect of another interval on failures "
            "and cost cannot be estimated."
        )
    beyond = {each.interval_h for each in case.choices.values() if each.renewed_h > case.trusted_h}
    if beyond:
        reach = f"{BEYOND_OLDEST} times that"
        if law.law == POSTERIOR:
            reach = words.hours(round(case.trusted_h))
        return (
            f"No figures are given for {words.listing(map(words.hours, sorted(beyond)), 'or')}. "
            f"The oldest part seen ran {words.hours(round(law.oldest_h))}, and the fit is used "
            f"only up to {reach}."
        )
    return None


def same_cost(case: IntervalCase) -> str | None:
    job = case.job
    if job["same_cost_low_h"] is None:
        return None
    low, high = (words.rounded(job[f"same_cost_{end}_h"]) for end in ("low", "high"))
    centre = words.hours(job["recommended_h"] or job["current_h"])
    return f"From about {low} to {high} h it is within {NEARLY_THE_SAME:.0%} of that at {centre}."


def why_no_costs(case: IntervalCase) -> str:
    if lacking := [text for name, text in _LACKING.items() if name in case.job["missing"]]:
        return f"There is no cost curve, since the register lacks {words.listing(lacking)}."
    return "There is no cost curve, since the data give no life law for these intervals."


def share_at_sea(case: IntervalCase) -> str:
    job = case.job
    if not job["use_h_per_day"]:
        return "The engine has no recent running hours, so nothing is given for a year."
    yearly = (
        f"Yearly figures are for the {words.count(job['quantity'], 'position')} of this engine, at "
        f"its recent {words.figure(round(job['use_h_per_day'], 1))} h a day."
    )
    if not case.failures_logged:
        return f"{yearly} With no failure logged, all are taken to happen at sea."
    logged = words.count(case.failures_logged, "failure")
    if not job["share_at_sea"]:
        return f"{yearly} Of {logged} logged none was at sea, so that rate cannot be estimated."
    return (
        f"{yearly} Of {logged} logged, {100 * job['share_at_sea']:.0f}% happened at sea. That "
        "share is taken as exact, and as the same at any interval."
    )


def assumptions(case: IntervalCase) -> Iterator[str]:
    job, law = case.job, case.law
    yield (
        "Lives are pooled over all the fleet's engines of this model, as if they ran alike. Load, "
        "fuel and the part's supplier are not allowed for. Only what was logged counts."
    )
    repaired = job["on_failure"] == "repair"
    after = "repaired and runs on at its age" if repaired else "replaced by a new one"
    yield f"The job leaves the part as good as new. A failed part is {after}."
    if case.trusted_h:
        yield (
            "The figures are long-run means with every job done on time. They cover this part "
            "alone, and say nothing of faults that the job would reveal in others."
        )
    if law.law == Law.WEIBULL:
        yield (
            "The bounds span all Weibull laws within 1.92 of the greatest log-likelihood. They "
            "allow for chance in the data, not for a wrong kind of law or a second kind of failure "
            "at greater ages. With few failures they tend to be too narrow."
        )
    if law.law == POSTERIOR:
        yield (
            "The bounds hold 95% of the weight of the plausible laws. Before the log, the shape is "
            "taken to be very likely within a factor of 2.7 of the stated one, or of 2. The bounds "
            "do not allow for a wrong kind of law or a second kind of failure at greater ages."
        )
    if case.run_id:
        cautious = job["criterion"] == Criterion.FAILURE_FREE
        yield (
            f"The analysis minimises {'a cautious cost' if cautious else 'long-run cost'}"
            f"{', which credits no hours to a part that fails,' * cautious} over all the engine's "
            "jobs at once, with their intervals as multiples of each other. The other jobs are "
            "taken to change as it recommends."
        )
    # What follows the semicolon tells the user how to mend the records.
    yield from (
        f"{text.partition(';')[0].rstrip('.')}." for text in distribution_notes.left_out(law)
    )
    yield "The program that made this document is not approved by a class society."
