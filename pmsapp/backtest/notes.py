"""What a backtest found, what to do about it and what it left out, in an engineer's words."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.backtest.verdicts import Verdict
from pmsapp.fleet.distributions import Law
from pmsapp.i18n import words

_MUCH_UNREAD = 0.1
_ACTIONS = {
    Verdict.TOO_MANY: "Do not lengthen its interval. Look for what changed: a batch of spares, "
    "fuel or oil, load, one ship, or fuller reporting.",
    Verdict.TOO_FEW: "First check that failures are still being reported. If they are, the part "
    "lasts longer than the law says, and may be renewed too often.",
    Verdict.TOO_YOUNG: "Renewing sooner will not prevent these. Look at the spares, the fitting "
    "and the running-in before you shorten the interval.",
    Verdict.TOO_OLD: "It wears out more sharply than the law says. Do not lengthen its interval or "
    "postpone its renewal, and check that every renewal is logged.",
    Verdict.YOUNG_AND_OLD: "That points to two kinds of failure, which one law cannot describe. "
    "Read the causes of the young ones, and do not lengthen its interval.",
    Verdict.BUNCHED: "That points to one cause that strikes at a set age. Read the causes, and "
    "consider an inspection or a renewal just before it.",
    Verdict.WATCH: "Chance alone does that to about one part type in twenty. Look again when "
    "more is logged.",
    Verdict.HOURS_MISSING: "Repeat the backtest with the hours interpolated, or cut just after a "
    "round of readings.",
}
_NO_CONSTANT_RATE = (
    "The constant rate stood in for want of data, and the part may well wear out. Do not lengthen "
    "its interval."
)
_WORSENING = "It is worsening faster than its past showed. Find the cause, or plan an overhaul."
_IF_REPAIRED = {
    Verdict.TOO_MANY: _WORSENING,
    Verdict.TOO_OLD: _WORSENING,
    Verdict.BUNCHED: "That points to a run of trouble. Read the causes: one fault may have been "
    "repaired again and again.",
}


def summary(table: pd.DataFrame) -> str:
    """The count of each kind of verdict, and of the failures."""
    verdicts, flagged = table["verdict"].value_counts(), int(table["flagged"].sum())
    tested = int(table["predicted"].notna().sum())
    if not tested:
        return "No law could be tested: that takes a law at the cut, and running after it."
    others = {
        "to watch": verdicts.get(Verdict.WATCH),
        "as predicted": verdicts.get(Verdict.HOLDS),
        "with hours missing": verdicts.get(Verdict.HOURS_MISSING),
        "with too little to tell": verdicts.get(Verdict.TOO_LITTLE),
    }
    counts = [f"{flagged or 'none'} flagged", *(f"{n:,} {what}" for what, n in others.items() if n)]
    untested = len(table) - tested
    # A change in reporting can move every part type too little to flag any.
    telling = table[table["telling"]]
    total = (
        f"The {len(telling):,} with enough to go on predicted {telling['predicted'].sum():,.0f} "
        f"failures in all, against {telling['logged'].sum():,} logged."
    )
    return words.sentences(
        f"{words.count(tested, 'law')} tested: {words.listing(counts)}.",
        total if len(telling) > 1 else None,
        f"{words.count(untested, 'part type')} could not be tested." if untested else None,
    )


def finding(row: Any) -> str:
    logged = words.count(row.logged, "failure")
    if row.verdict == Verdict.NO_RUNNING:
        usable = " that the law can be held against" if row.unknown_age_h or row.gap_h else ""
        return f"The log has no running after the cut{usable}."
    if row.verdict == Verdict.NO_LAW:
        return (
            f"Up to the cut there was no stated law, and no failure that gives one; {logged} "
            f"since. {'Choose a later date, or state' if row.logged else 'State'} its mean life."
        )
    span = f"{row.low:,.0f} to {row.high:,.0f}" if row.high else "none"
    predicted = "under 0.1" if row.predicted < 0.1 else words.rounded(row.predicted)
    return words.sentences(
        f"{logged}, where the law predicted {predicted} (95% range: {span}).",
        _ages(row),
        "The difference is too small to matter."
        if not (
            row.number or row.verdict == Verdict.HOURS_MISSING or row.low <= row.logged <= row.high
        )
        else None,
        "Even three times the predicted number would not stand out."
        if row.verdict == Verdict.TOO_LITTLE
        else None,
    )


def _ages(row: Any) -> str | None:
    if not row.ages:
        return None
    first, second, third, fourth = (int(getattr(row, f"in_quarter_{n}")) for n in range(1, 5))
    young, middle, old = (f"{words.rounded(getattr(row, f'quartile_{n}_h'))} h" for n in (1, 2, 3))
    count = first + second + third + fourth
    # Of the youngest quarter and the younger half, the one that is further off.
    by_quarter = {
        Verdict.TOO_YOUNG: (first, f"below {young}", first + second, f"below {middle}"),
        Verdict.TOO_OLD: (fourth, f"above {old}", third + fourth, f"above {middle}"),
    }
    if row.ages in by_quarter:
        quarter, at_quarter, half, at_half = by_quarter[row.ages]
        by_half = half - count / 2 > quarter - count / 4
        seen, where, share = (
            (half, at_half, "half") if by_half else (quarter, at_quarter, "a quarter")
        )
    elif row.ages == Verdict.BUNCHED:
        seen, where, share = second + third, f"from {young} to {old}", "half"
    else:
        seen, where, share = first + fourth, f"below {young} or above {old}", "half"
    of_known_age = "" if count == row.logged else " of known age"
    return f"{seen:,} of {count:,}{of_known_age} came at ages {where}, where it expects {share}."


def action(row: Any) -> str:
    if not row.flagged:
        return _ACTIONS.get(row.verdict, "")
    step = (_IF_REPAIRED if row.repaired else {}).get(row.verdict, _ACTIONS[row.verdict])
    if row.law == Law.EXPONENTIAL and row.verdict in (Verdict.TOO_MANY, Verdict.TOO_OLD):
        step = _NO_CONSTANT_RATE
    if row.law_now == Law.STATED:
        return f"{step} Correct its stated law, which is still in use."
    if row.law != row.law_now:
        return f"{step} The whole log has since given it another law: try a later date."
    return f"{step} Today's law includes these failures, but blends them with the earlier ones."


def caveats(row: Any) -> str:
    return words.sentences(*_left_out(row), *(() if np.isnan(row.predicted) else _assumed(row)))


def _left_out(row: Any) -> Iterator[str]:
    def running(hours: float, failures: int) -> str:
        return f"{words.hours(round(hours))} with {words.count(failures, 'failure')}"

    if row.unknown_age_h:
        yield (
            f"{running(row.unknown_age_h, row.unknown_age_failures)} left out, as the parts' ages "
            "are unknown; installed_at_h gives the age."
        )
    if row.gap_h:
        yield f"{running(row.gap_h, row.gap_failures)} left out as a gap in the records."
    if row.earlier_finds:
        yield (
            f"{words.count(row.earlier_finds, 'part')} found failed not counted: by the law, that "
            "many broke before the cut."
        )
    if row.unplaced:
        yield (
            f"{words.count(row.unplaced, 'failure')} not counted: at age zero, or outside the "
            "hours on record."
        )


def _assumed(row: Any) -> Iterator[str]:
    if row.no_position:
        untested = ", so the ages are not tested" if np.isnan(row.age_gap) else ""
        yield (
            f"{words.count(row.no_position, 'failure')} without a position charged to the oldest "
            f"part on the engine{untested}."
        )
    if row.reached_h > row.trusted_h:
        yield (
            f"Parts have since reached {words.rounded(row.reached_h)} h; the fit saw none beyond "
            f"{words.rounded(row.oldest_h)} h."
        )
    if row.unread_share > _MUCH_UNREAD:
        yield (
            f"The fit missed {row.unread_share:.0%} of the running before the cut, since the hours "
            "were read only later. That makes a law too gloomy."
        )
