"""What there is to say of one component's wear."""

from collections.abc import Iterator

from pmsapp.i18n.message import NOTHING, Message, sentences
from pmsapp.logbook import typing_errors
from pmsapp.wear import messages
from pmsapp.wear.forecasts import Forecast, Worn
from pmsapp.wear.laws import PartWear

_FAR_BEYOND = 2
# A clearance of 0.125 mm keeps its third decimal.
_DECIMALS = 4


def amount(value: float | None, unit: str | None) -> Message:
    """Return an amount of wear, as exactly as it was measured."""
    if value is None:
        return NOTHING
    return typing_errors.amount(round(value, _DECIMALS), unit)


def call_for_work(part: Forecast) -> Message:
    """Return why this component is in due work, or `NOTHING` if it is not."""
    if part.wear is None:
        return NOTHING
    limit = amount(part.wear_limit, part.wear_unit)
    if part.wear == Worn.NEAR_LIMIT:
        warning = messages.LIMIT_SOON if part.next_h is None else messages.LIMIT_BEFORE_NEXT_JOB
        act_h = part.act_h or 0
        action = messages.ACT_WITHIN(hours=act_h) if act_h >= 1 else messages.ACT_NOW()
        return sentences(warning(limit=limit, chance=part.p_limit), action)
    wear = amount(part.value, part.wear_unit)
    if part.wear == Worn.PAST_LIMIT:
        return messages.PAST_LIMIT(day=part.measured_date, wear=wear, limit=limit)
    allowed = amount(part.allowed_wear, part.wear_unit)
    return messages.PAST_ALLOWED(day=part.measured_date, wear=wear, allowed=allowed)


def cautions(part: Forecast, fit: PartWear) -> Message:
    """Return what a forecast lacks, or rests on."""
    return sentences(*_cautions(part, fit))


def _cautions(part: Forecast, fit: PartWear) -> Iterator[Message]:
    if part.wear_limit is None:
        yield messages.NO_LIMIT()
    if part.value is not None and part.highest is not None and part.value < part.highest / 2:
        yield messages.WEAR_FELL()
    if fit.law is None:
        yield messages.NO_LAW()
    elif part.age_h is None:
        yield _without_age(part)
    elif not part.measurements:
        yield messages.FLEETS_FORECAST()
    far_h = _FAR_BEYOND * (fit.oldest_h or 0)
    if part.left_h and part.age_h is not None and part.age_h + part.pace * part.left_h > far_h:
        yield messages.FAR_BEYOND()


def _without_age(part: Forecast) -> Message:
    if part.now_h is None:
        return messages.NO_HOURS()
    return messages.AGE_UNKNOWN() if part.since_h is None else messages.FROM_LAST_MEASUREMENT()
