"""What a fit says, and what it left out, in an engineer's words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pmsapp.core.frames import rows
from pmsapp.i18n import words
from pmsapp.reliability.life.weibull_fit import Outcome

THIN_CHANCE = "With so thin a log, that chance owes much to what is assumed or borrowed."
_NO_MAXIMUM = {
    Outcome.SHAPE_UNBOUNDED: "the shape grows without limit, as no part outlived the failures",
    Outcome.SHAPE_VANISHES: "the shape runs to 0",
    Outcome.UNDETERMINED: "many laws suit these lives equally well",
}


def describe_laws(laws: pd.DataFrame) -> list[str]:
    return [words.sentences(*findings(law), *left_out(law)) for law in rows(laws)]


def findings(law: Any) -> Iterator[str]:
    if law.failures == 0 and law.exposure_h > 0:
        yield (
            f"No failures in {words.hours(round(law.exposure_h))}, so no fit; the mean life is at "
            f"least {words.hours(round(law.exponential_low_h))} (95%, at a constant rate)."
        )
    elif law.failures == 0:
        yield "No failures and no running hours in the log, so no fit."
    elif law.weibull_outcome == Outcome.FITTED:
        yield from _pattern(law)
    elif law.weibull_outcome in _NO_MAXIMUM:
        yield f"No Weibull maximum exists: {_NO_MAXIMUM[law.weibull_outcome]}."
    if law.failures and law.weibull_failures < law.min_failures:
        of_known_age = " of known age" if law.unknown_age_failures else ""
        yield (
            f"Too little data: {words.count(law.weibull_failures, 'failure')}{of_known_age}, and "
            f"a Weibull fit is used from {law.min_failures}."
        )
    if law.law == "stated":
        scale = words.hours(round(law.scale_h))
        yield f"The stated law is used (shape {words.number(law.shape)}, scale {scale})."
    elif law.law == "exponential":
        yield "A constant failure rate is used, for losses only."


def _pattern(law: Any) -> Iterator[str]:
    enough = law.weibull_failures >= law.min_failures
    if law.weibull_shape_high < 1:
        yield "Shows early failures: a new part is likelier to fail than an old one."
    elif law.weibull_shape_low > 1:
        yield "Wears out: failures grow likelier with age." if enough else "May wear out."
    elif enough:
        yield "No clear trend with age: the failures may be random."


def left_out(law: Any) -> Iterator[str]:
    if law.no_position:
        yield (
            f"{words.count(law.no_position, 'failure')} without a position charged to the oldest "
            "part on the engine."
        )
    if law.unknown_age:
        yield (
            f"{words.count(law.unknown_age, 'life', 'lives')} of unknown age"
            f"{_with(law.unknown_age_failures)} counted for the exponential only; installed_at_h "
            "gives the age."
        )
    if law.before_start:
        yield (
            f"{words.count(law.before_start, 'failure')} before the start of the log not fitted; "
            "log_from_h moves the start."
        )
    if law.at_age_zero:
        yield f"{words.count(law.at_age_zero, 'failure')} at age zero not fitted."
    if law.after_last_reading:
        yield (
            f"{words.count(law.after_last_reading, 'failure')} without hours put at the last "
            "reading; a newer reading will give the right age."
        )
    if law.gaps:
        yield (
            f"{words.count(law.gaps, 'spell')} longer than twice the renewing interval"
            f"{_with(law.gap_failures)} left out as a gap in the records; set the engine's "
            "log_from_h to where its records are complete."
        )


def _with(failures: int) -> str:
    return f" (with {words.count(failures, 'failure')})" if failures else ""
