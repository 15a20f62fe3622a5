"""What a fit found, and what it left out.

Analyses store these messages, so their codes and the names of their values must not change.
Each `law` is a row of the fleet's life distributions.
"""

from collections.abc import Iterator
from typing import Any

from pmsapp.i18n.message import Message, Plural, Text, phrase, sentences
from pmsapp.reliability.life.weibull_fit import Outcome

THIN_CHANCE = phrase(
    "The log has few failures, so that chance depends largely on what is assumed or borrowed."
)

NO_FAILURES = Text(
    "fit.no_failures",
    "There were no failures in {run_h:hours}, so there is no fit. The mean life is at least "
    "{least_h:hours} (with 95% confidence, at a constant failure rate).",
)
NO_HOURS = Text("fit.no_hours", "The log has no failures and no running hours, so there is no fit.")
SHAPE_UNBOUNDED = Text(
    "fit.shape_unbounded",
    "No Weibull distribution fits best. No part outlived the failures, so the shape grows "
    "without limit.",
)
SHAPE_VANISHES = Text(
    "fit.shape_vanishes", "No Weibull distribution fits best, because the shape falls towards 0."
)
UNDETERMINED = Text(
    "fit.undetermined",
    "No Weibull distribution fits best, because many suit these lives equally well.",
)
FAILS_EARLY = Text("fit.fails_early", "The part fails early.")
WEARS_OUT = Text("fit.wears_out", "The part wears out.")
MAY_WEAR_OUT = Text("fit.may_wear_out", "The part may wear out.")
NO_TREND = Text("fit.no_trend", "There is no clear trend with age.")
NEW_IS_WORSE = Text("fit.new_is_worse", "A new part is more likely to fail than an old one.")
OLD_IS_WORSE = Text("fit.old_is_worse", "Failures become more likely with age.")
MAY_BE_RANDOM = Text("fit.may_be_random", "The failures may be random.")
TOO_FEW = Plural(
    "fit.too_few",
    "There is too little data: {count} failure of known age, where a Weibull fit needs {needed}.",
    "There is too little data: {count} failures of known age, where a Weibull fit needs {needed}.",
)
MAKERS_DATA_USED = Text(
    "fit.makers_data_used", "The maker's life data are used (shape {shape}, scale {scale_h:hours})."
)
CONSTANT_RATE_USED = Text(
    "fit.constant_rate_used", "A constant failure rate is used, for losses only."
)
NO_POSITION = Plural(
    "fit.no_position",
    "{count} failure has no position, and is counted against the oldest part on the machine.",
    "{count} failures have no position, and are counted against the oldest part on the machine.",
)
UNKNOWN_AGE = Plural(
    "fit.unknown_age",
    "{count} life of unknown age counts for the failure rate, but not for wear-out.",
    "{count} lives of unknown age count for the failure rate, but not for wear-out.",
)
WITH_FAILURES = Plural(
    "fit.with_failures", "That includes {count} failure.", "That includes {count} failures."
)
GIVE_THE_AGE = Text("fit.give_the_age", "To give a part's age, enter {installed_at_h:column}.")
BEFORE_START = Plural(
    "fit.before_start",
    "{count} failure is before the start of the log, and is not fitted.",
    "{count} failures are before the start of the log, and are not fitted.",
)
MOVE_THE_START = Text(
    "fit.move_the_start", "To move the start, enter the machine's {log_from_h:column}."
)
NO_METER = Plural(
    "fit.no_meter",
    "{count} failure is on a machine without an hour meter, and is not fitted.",
    "{count} failures are on machines without an hour meter, and are not fitted.",
)
AT_AGE_ZERO = Plural(
    "fit.at_age_zero",
    "{count} failure at age zero is not fitted.",
    "{count} failures at age zero are not fitted.",
)
AFTER_LAST_READING = Plural(
    "fit.after_last_reading",
    "{count} failure has no running hours, and is placed at the last reading.",
    "{count} failures have no running hours, and are placed at the last reading.",
)
AWAIT_A_READING = Text("fit.await_a_reading", "A newer reading will give the right age.")
GAPS = Plural(
    "fit.gaps",
    "{count} period is longer than twice the interval of renewal, and is left out as a gap in "
    "the records.",
    "{count} periods are longer than twice the interval of renewal, and are left out as gaps in "
    "the records.",
)
SKIP_THE_GAPS = Text(
    "fit.skip_the_gaps",
    "Set the machine's {log_from_h:column} to the hours from which its records are complete.",
)

_NO_BEST_FIT = {
    Outcome.SHAPE_UNBOUNDED: SHAPE_UNBOUNDED,
    Outcome.SHAPE_VANISHES: SHAPE_VANISHES,
    Outcome.UNDETERMINED: UNDETERMINED,
}


def describe_law(law: Any) -> Message:
    return sentences(*findings(law), *left_out(law))


def findings(law: Any) -> Iterator[Message]:
    if law.failures == 0 and law.exposure_h > 0:
        yield NO_FAILURES(run_h=round(law.exposure_h), least_h=round(law.exponential_low_h))
    elif law.failures == 0:
        yield NO_HOURS()
    elif law.weibull_outcome == Outcome.FITTED:
        yield from trend(law)
    elif law.weibull_outcome in _NO_BEST_FIT:
        yield _NO_BEST_FIT[law.weibull_outcome]()
    if law.failures and law.weibull_failures < law.min_failures:
        yield TOO_FEW(count=law.weibull_failures, needed=law.min_failures)
    if law.law == "stated":
        yield MAKERS_DATA_USED(shape=round(law.shape, 2), scale_h=round(law.scale_h))
    elif law.law == "exponential":
        yield CONSTANT_RATE_USED()


def trend(law: Any) -> tuple[Message, ...]:
    """Return what a Weibull fit shows. With enough failures, that is a verdict and its meaning."""
    enough = law.weibull_failures >= law.min_failures
    if law.weibull_shape_high < 1:
        return FAILS_EARLY(), NEW_IS_WORSE()
    if law.weibull_shape_low > 1:
        return (WEARS_OUT(), OLD_IS_WORSE()) if enough else (MAY_WEAR_OUT(),)
    return (NO_TREND(), MAY_BE_RANDOM()) if enough else ()


def left_out(law: Any, *, fixes: bool = True) -> Iterator[Message]:
    """Yield each thing that was assumed or left out. `fixes` adds how to complete the records."""
    for count, what, failures, fix in (
        (law.no_position, NO_POSITION, 0, None),
        (law.unknown_age, UNKNOWN_AGE, law.unknown_age_failures, GIVE_THE_AGE),
        (law.before_start, BEFORE_START, 0, MOVE_THE_START),
        (law.no_meter, NO_METER, 0, None),
        (law.at_age_zero, AT_AGE_ZERO, 0, None),
        (law.after_last_reading, AFTER_LAST_READING, 0, AWAIT_A_READING),
        (law.gaps, GAPS, law.gap_failures, SKIP_THE_GAPS),
    ):
        if count:
            yield sentences(
                what(count=count),
                WITH_FAILURES(count=failures) if failures else None,
                fix() if fix and fixes else None,
            )
