"""Which messages a backtest gives: what it found, what to do about it and what it left out."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.backtest import messages
from pmsapp.backtest.verdicts import Verdict
from pmsapp.fleet.distributions import Law
from pmsapp.i18n.message import NOTHING, Message, sentences

_MUCH_UNREAD = 0.1
_ACTIONS = {
    Verdict.TOO_MANY: messages.IF_TOO_MANY(),
    Verdict.TOO_FEW: messages.IF_TOO_FEW(),
    Verdict.TOO_YOUNG: messages.IF_TOO_YOUNG(),
    Verdict.TOO_OLD: messages.IF_TOO_OLD(),
    Verdict.YOUNG_AND_OLD: messages.IF_YOUNG_AND_OLD(),
    Verdict.BUNCHED: messages.IF_BUNCHED(),
    Verdict.WATCH: messages.IF_TO_WATCH(),
    Verdict.HOURS_MISSING: messages.IF_HOURS_MISSING(),
}
_IF_REPAIRED = {
    Verdict.TOO_MANY: messages.IF_WORSENING(),
    Verdict.TOO_OLD: messages.IF_WORSENING(),
    Verdict.BUNCHED: messages.IF_REPAIRED_OFTEN(),
}


def summary(table: pd.DataFrame) -> Message:
    """Count each kind of verdict, and the failures."""
    verdicts, tested = Counter(table["verdict"]), int(table["predicted"].notna().sum())
    if not tested:
        return messages.NONE_TESTED()
    counts = messages.VERDICT_COUNTS(
        flagged=int(table["flagged"].sum()),
        watch=verdicts[Verdict.WATCH],
        holds=verdicts[Verdict.HOLDS],
        too_little=verdicts[Verdict.TOO_LITTLE],
    )
    without_hours, untested = verdicts[Verdict.HOURS_MISSING], len(table) - tested
    # A change in reporting can move every part type too little to flag any.
    telling = table[table["telling"]]
    totals = messages.TOTALS(
        tested=len(telling), predicted=telling["predicted"].sum(), logged=telling["logged"].sum()
    )
    return sentences(
        messages.TESTED(count=tested),
        counts,
        messages.WITH_HOURS_MISSING(count=without_hours) if without_hours else None,
        totals if len(telling) > 1 else None,
        messages.NOT_TESTED(count=untested) if untested else None,
    )


def finding(row: Any) -> Message:
    if row.verdict == Verdict.NO_RUNNING:
        left_out = row.unknown_age_h or row.gap_h
        return messages.NO_USABLE_RUNNING() if left_out else messages.NO_RUNNING()
    if row.verdict == Verdict.NO_LAW:
        fix = messages.LATER_CUT_OR_ENTER_LIFE() if row.logged else messages.ENTER_LIFE()
        return sentences(messages.NO_DISTRIBUTION(count=row.logged), fix)
    compared = messages.HARDLY_ANY_PREDICTED if row.predicted < 0.1 else messages.PREDICTED
    explained = row.number or row.verdict == Verdict.HOURS_MISSING
    return sentences(
        compared(count=row.logged, predicted=row.predicted, low=row.low, high=row.high),
        _ages(row) if row.ages else None,
        None if explained or row.low <= row.logged <= row.high else messages.SMALL_DIFFERENCE(),
        messages.TOO_LITTLE() if row.verdict == Verdict.TOO_LITTLE else None,
    )


def _ages(row: Any) -> Message:
    first, second, third, fourth = (int(getattr(row, f"in_quarter_{n}")) for n in range(1, 5))
    young_h, middle_h, old_h = (getattr(row, f"quartile_{n}_h") for n in (1, 2, 3))
    total = first + second + third + fourth
    # The end quarter is named, or its half if that is further from what is expected.
    if row.ages == Verdict.TOO_YOUNG:
        if second > total / 4:
            return messages.AGES_BELOW(
                seen=first + second, total=total, young_h=middle_h, share=0.5
            )
        return messages.AGES_BELOW(seen=first, total=total, young_h=young_h, share=0.25)
    if row.ages == Verdict.TOO_OLD:
        if third > total / 4:
            return messages.AGES_ABOVE(seen=third + fourth, total=total, old_h=middle_h, share=0.5)
        return messages.AGES_ABOVE(seen=fourth, total=total, old_h=old_h, share=0.25)
    if row.ages == Verdict.BUNCHED:
        return messages.AGES_BETWEEN(seen=second + third, total=total, young_h=young_h, old_h=old_h)
    return messages.AGES_OUTSIDE(seen=first + fourth, total=total, young_h=young_h, old_h=old_h)


def action(row: Any) -> Message:
    if not row.flagged:
        return _ACTIONS.get(row.verdict, NOTHING)
    step = (_IF_REPAIRED if row.repaired else {}).get(row.verdict, _ACTIONS[row.verdict])
    if row.law == Law.EXPONENTIAL and row.verdict in (Verdict.TOO_MANY, Verdict.TOO_OLD):
        step = messages.IF_NO_CONSTANT_RATE()
    if row.law_now == Law.STATED:
        return sentences(step, messages.CORRECT_MAKERS_DATA())
    if row.law != row.law_now:
        return sentences(step, messages.TRY_LATER_CUT())
    return sentences(step, messages.BLENDED_TODAY())


def caveats(row: Any) -> Message:
    return sentences(*_left_out(row), *(() if np.isnan(row.predicted) else _assumed(row)))


def _left_out(row: Any) -> Iterator[Message]:
    if row.unknown_age_h:
        yield messages.UNKNOWN_AGES(run_h=row.unknown_age_h, count=row.unknown_age_failures)
    if row.gap_h:
        yield messages.GAP(run_h=row.gap_h, count=row.gap_failures)
    if row.earlier_finds:
        yield messages.FOUND_EARLIER(count=row.earlier_finds)
    if row.unplaced:
        yield messages.UNPLACED(count=row.unplaced)


def _assumed(row: Any) -> Iterator[Message]:
    if row.no_position:
        yield messages.NO_POSITION(count=row.no_position)
        if np.isnan(row.age_gap):
            yield messages.AGES_NOT_TESTED()
    if row.reached_h > row.trusted_h:
        yield messages.OLDER_THAN_FITTED(reached_h=row.reached_h, oldest_h=row.oldest_h)
    if row.unread_share > _MUCH_UNREAD:
        yield messages.UNREAD_HOURS(share=row.unread_share)
