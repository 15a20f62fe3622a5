"""A wear law for each part type, from the measurements of the whole fleet."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from pmsapp.core.frames import floats, ints
from pmsapp.i18n import words
from pmsapp.reliability.wear_fit import FEWEST_LIVES, FEWEST_MEASUREMENTS, WearLaw, fit_wear
from pmsapp.reliability.wear_gauge import NO_FLOOR, Floor, gauge_floor

# Beyond this deviation of the log life, parts differ a thousandfold: that is no wear law.
_WIDEST_LIFE_SD = 2.0
# Below this, wear would take a thousand times the age to double.
_LEAST_EXPONENT = 0.1


@dataclass(frozen=True)
class PartWear:
    law: WearLaw | None = None
    measurements: int = 0
    """Those fitted."""
    lives: int = 0
    oldest_h: float | None = None
    note: str = "Nothing has been measured yet. Enter measurements of its wear."
    floor: Floor = NO_FLOOR


WearLaws = dict[int, PartWear]


def fit_wear_laws(measured: pd.DataFrame) -> WearLaws:
    """By part id, for those that have any of these placed measurements."""
    return {int(own["part_id"].iloc[0]): _fit(own) for _, own in measured.groupby("part_id")}


def _fit(measured: pd.DataFrame) -> PartWear:
    aged = measured[measured["age_h"] > 0]
    floor = gauge_floor(ints(aged["life"]), floats(aged["age_h"]), floats(aged["value"]))
    used = measured[measured["fitted"] & (measured["age_h"] >= floor.age_h)]
    law = fit_wear(ints(used["life"]), floats(used["age_h"]), floats(used["value"]))
    lives = used["life"].nunique()
    doubt = _doubt(law, lives, len(used))
    law = None if doubt else law
    note = words.sentences(doubt, *_remarks(law, measured, floor))
    return PartWear(law, len(used), lives, used["age_h"].max() if lives else None, note, floor)


def _doubt(law: WearLaw | None, lives: int, measurements: int) -> str:
    if lives < FEWEST_LIVES or measurements < FEWEST_MEASUREMENTS:
        return (
            f"Too few to fit: {words.count(measurements, 'measurement')} of "
            f"{words.count(lives, 'part')}. It takes {FEWEST_MEASUREMENTS} of {FEWEST_LIVES} "
            "parts of known age."
        )
    if law is None:
        return "All were measured at one age. Enter measurements at another."
    flat = law.exponent_bounds[0] <= 0 or law.exponent < _LEAST_EXPONENT
    if flat or law.rate_sd > _WIDEST_LIFE_SD * law.exponent:
        return (
            "The measurements do not clearly grow with age. Enter the wear since new, not the "
            "size, and log every renewal."
        )
    return ""


def _remarks(law: WearLaw | None, measured: pd.DataFrame, floor: Floor) -> Iterator[str]:
    if law and not law.noise_known:
        yield "Too few parts were measured twice, so the spread of rates includes measuring error."
    if unknown := int(measured["age_h"].isna().sum()):
        yield (
            f"Left out: {words.count(unknown, 'measurement')} at an unknown age. Enter the "
            "component's installed_at_h, or its last renewal."
        )
    young = (measured["age_h"] > 0) & (measured["age_h"] < floor.age_h)
    if young.any():
        yield (
            f"Left out: {words.count(int(young.sum()), 'measurement')} of parts younger than "
            f"{words.rounded(floor.age_h)} h, whose wear is too small to tell from gauge error."
        )
    if zeros := int((~measured["fitted"] & ~young).sum()) - unknown:
        yield f"Left out: {words.count(zeros, 'measurement')} of no wear or at no age."
    if estimated := int((measured["fitted"] & ~young & measured["estimated"]).sum()):
        yield f"The hours of {words.count(estimated, 'measurement')} are estimated."
