"""A wear law for each part type, from the measurements of the whole fleet."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from pmsapp.core.frames import floats, ints
from pmsapp.core.rows import Frame
from pmsapp.i18n.message import NOTHING, Message, sentences
from pmsapp.reliability.wear_fit import FEWEST_LIVES, FEWEST_MEASUREMENTS, WearLaw, fit_wear
from pmsapp.reliability.wear_gauge import NO_FLOOR, Floor, gauge_floor
from pmsapp.wear import messages
from pmsapp.wear.log import Measurement

# Beyond this deviation of the log life, parts differ a thousandfold: that is no wear law.
_WIDEST_LIFE_SD = 2.0
# Below this, wear would take a thousand times the age to double.
_LEAST_EXPONENT = 0.1


@dataclass(frozen=True)
class PartWear:
    law: WearLaw | None = None
    measurements: int = 0
    """How many the fit used."""
    lives: int = 0
    oldest_h: float | None = None
    note: Message = field(default_factory=messages.NOT_MEASURED)
    floor: Floor = NO_FLOOR


WearLaws = dict[int, PartWear]


def fit_wear_laws(measured: Frame[Measurement]) -> WearLaws:
    """By part id, for those that have any of these placed measurements."""
    return {int(own["part_id"].iloc[0]): _fit(own) for _, own in measured.groupby("part_id")}


def _fit(measured: Frame[Measurement]) -> PartWear:
    aged = measured[measured["age_h"] > 0]
    floor = gauge_floor(ints(aged["life"]), floats(aged["age_h"]), floats(aged["value"]))
    used = measured[measured["fitted"] & (measured["age_h"] >= floor.age_h)]
    law = fit_wear(ints(used["life"]), floats(used["age_h"]), floats(used["value"]))
    lives = used["life"].nunique()
    refusal = _why_no_law(law, lives, len(used))
    law = None if refusal else law
    note = sentences(refusal, *_remarks(law, measured, floor))
    return PartWear(law, len(used), lives, used["age_h"].max() if lives else None, note, floor)


def _why_no_law(law: WearLaw | None, lives: int, measurements: int) -> Message:
    if lives < FEWEST_LIVES or measurements < FEWEST_MEASUREMENTS:
        return messages.TOO_FEW(
            measurements=measurements,
            parts=lives,
            fewest=FEWEST_MEASUREMENTS,
            fewest_parts=FEWEST_LIVES,
        )
    if law is None:
        return messages.ONE_AGE()
    flat = law.exponent_bounds[0] <= 0 or law.exponent < _LEAST_EXPONENT
    if flat or law.rate_sd > _WIDEST_LIFE_SD * law.exponent:
        return messages.NO_GROWTH()
    return NOTHING


def _remarks(law: WearLaw | None, measured: Frame[Measurement], floor: Floor) -> Iterator[Message]:
    if law and not law.noise_known:
        yield messages.ERROR_IN_SPREAD()
    if unknown := int(measured["age_h"].isna().sum()):
        yield messages.LEFT_OUT_AGE_UNKNOWN(count=unknown)
    young = (measured["age_h"] > 0) & (measured["age_h"] < floor.age_h)
    if young.any():
        yield messages.LEFT_OUT_YOUNG(count=int(young.sum()), age_h=floor.age_h)
    if zeros := int((~measured["fitted"] & ~young).sum()) - unknown:
        yield messages.LEFT_OUT_ZERO(count=zeros)
    if estimated := int((measured["fitted"] & ~young & measured["estimated"]).sum()):
        yield messages.HOURS_ESTIMATED(count=estimated)
