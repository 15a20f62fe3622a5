"""A component's wear in sentences."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pmsapp.i18n import words
from pmsapp.wear.forecasts import Worn
from pmsapp.wear.laws import PartWear
from pmsapp.wear.margins import NO_LIMIT

_FAR_BEYOND = 2


def amount(value: float, unit: object) -> str:
    """As measured: a clearance of 0.125 mm keeps its third decimal."""
    figure = f"{value:,.4f}".rstrip("0").rstrip(".")
    return f"{figure} {unit}" if isinstance(unit, str) else figure


def call_for_work(part: Any) -> str:
    """Why this row of the forecasts is in due work; nothing if it is not."""
    if pd.isna(part.wear):
        return ""
    limit = f"the limit of {amount(part.wear_limit, part.wear_unit)}"
    if part.wear == Worn.NEAR_LIMIT:
        chance = "over 99" if part.p_limit > 0.99 else f"{100 * part.p_limit:.0f}"
        when = "soon" if pd.isna(part.next_h) else "before it is next inspected or renewed"
        within = f"within {words.rounded(part.act_h)} h" if part.act_h >= 1 else "now"
        return (
            f"Its wear may reach {limit} {when} (chance {chance}%). Measure or renew it {within}."
        )
    found = f"Worn {amount(part.value, part.wear_unit)} on {part.measured_date:%Y-%m-%d}"
    if part.wear == Worn.PAST_LIMIT:
        return f"{found}: it has reached {limit}. Renew it."
    return f"{found}: past the allowed {amount(part.allowed_wear, part.wear_unit)}. Renew it."


def cautions(part: Any, fit: PartWear) -> Iterator[str]:
    """What a forecast lacks, or rests on."""
    if pd.isna(part.wear_limit):
        yield NO_LIMIT
    if part.value < part.highest / 2:
        yield "It measured over twice as much before. If it was renewed since, log that."
    if fit.law is None:
        yield "Its part type has no wear law yet."
    elif pd.isna(part.age_h):
        yield _without_age(part)
    elif not part.measurements:
        yield "The part now fitted has not been measured, so the forecast is the fleet's."
    far_h = _FAR_BEYOND * (fit.oldest_h or 0)
    if part.left_h > 0 and part.age_h + part.pace * part.left_h > far_h:
        yield "The limit lies far beyond the ages measured."


def _without_age(part: Any) -> str:
    if pd.isna(part.now_h):
        return "The engine has no running hours yet."
    if pd.isna(part.since_h):
        return "Its age is unknown. Enter its installed_at_h, or a measurement with hours."
    return "Its age is unknown, so the forecast runs from its last measurement at the fleet's rate."
