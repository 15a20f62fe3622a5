"""Wear by part type and by component, as the reports and the pages give it."""

from dataclasses import dataclass, fields, replace

import pandas as pd

from pmsapp.core.frames import Record, message_column, records, rows
from pmsapp.core.rows import Frame
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import Message, sentences
from pmsapp.reliability.wear_fit import WearLaw
from pmsapp.wear import messages
from pmsapp.wear.assessment import WearStudy
from pmsapp.wear.forecasts import Forecast, Worn
from pmsapp.wear.laws import PartWear
from pmsapp.wear.margins import Advice, Margin, advise
from pmsapp.wear.notes import call_for_work, cautions

# These keys are public: outside scripts rely on them.
FORECAST_KEYS = [
    *("ship", "engine", "part", "position", "age_h", "measurements", "value", "measured_date"),
    *("wear_now", "allowed_wear", "wear_limit", "wear_unit", "left_h", "left_low_h"),
    *("left_high_h", "limit_date", "next_h", "p_limit", "wear", "note"),
]


class NotedForecast(Forecast):
    note: Message


@dataclass(frozen=True, kw_only=True)
class PartResult:
    """A part type's wear law and allowed wear. The names of the fields are public JSON keys."""

    model: str
    part: str
    wear_limit: float | None
    wear_unit: str | None
    exponent: float | None = None
    rate_cv: float | None = None
    rate_sd: float | None = None
    noise_sd: float | None = None
    exponent_ci: list[float] | None = None
    rate: float | None = None
    median_life_h: float | None = None
    allowed_wear: float | None
    margin: float | None
    saving: float | None
    allowed_low: float | None
    allowed_high: float | None
    """The range of the single machines' own allowed wear."""
    margin_pays: bool | None
    measurements: int
    lives: int
    note: Message
    needing_work: int

    def as_record(self) -> Record:
        return {field.name: getattr(self, field.name) for field in fields(self)}


def part_results(fleet: Fleet, study: WearStudy, ship_id: int | None) -> dict[int, PartResult]:
    """By part id. The law is the whole fleet's, and the advice is for this ship, or for all."""
    parts = fleet.in_service.seen_from(ship_id).parts
    parts = parts[parts.index.isin(list(study.laws))].sort_values(["model", "part"])
    margins, forecasts = (
        frame if ship_id is None else frame[frame["ship_id"] == ship_id]
        for frame in (study.margins, study.forecasts)
    )
    worn = forecasts.groupby("part_id")["wear"].count()
    names = records(parts[["model", "part", "wear_limit", "wear_unit"]])
    return {
        id_: _part_result(
            part, study.laws[id_], margins[margins["part_id"] == id_], int(worn.get(id_, 0))
        )
        for id_, part in zip(parts.index.tolist(), names, strict=True)
    }


def _part_result(part: Record, fit: PartWear, margins: Frame[Margin], worn: int) -> PartResult:
    advice = advise(fit.law, list(rows(margins)))
    result = PartResult(
        **part,
        allowed_wear=_known(advice.allowed_wear),
        margin=_known(advice.margin),
        saving=_known(advice.saving),
        allowed_low=_known(margins["allowed_wear"].min()),
        allowed_high=_known(margins["allowed_wear"].max()),
        margin_pays=None if pd.isna(advice.margin) else advice.margin > 0,
        measurements=fit.measurements,
        lives=fit.lives,
        note=sentences(_advice_note(part, advice, margins), fit.note),
        needing_work=worn,
    )
    return result if fit.law is None else _with_law(result, fit.law)


def _known(figure: float) -> float | None:
    return None if pd.isna(figure) else float(figure)


def _with_law(result: PartResult, law: WearLaw) -> PartResult:
    return replace(
        result,
        exponent=law.exponent,
        rate_cv=law.rate_cv,
        rate_sd=law.rate_sd,
        noise_sd=law.noise_sd if law.noise_known else None,
        exponent_ci=list(law.exponent_bounds),
        rate=law.median_rate,
        median_life_h=law.median_life_h(result.wear_limit) if result.wear_limit else None,
    )


def _advice_note(part: Record, advice: Advice, margins: Frame[Margin]) -> Message:
    if part["wear_limit"] is None:
        return messages.NO_LIMIT()
    if margins.empty:
        return messages.NOT_IN_SERVICE()
    reasons = [reason for reason in margins["why_not"] if reason]
    return sentences(
        messages.NO_MARGIN() if advice.margin == 0 else None,
        messages.NO_ADVICE_FOR(count=len(reasons)) if 0 < len(reasons) < len(margins) else None,
        *dict.fromkeys(reasons),
    )


def by_urgency(forecasts: Frame[Forecast]) -> Frame[Forecast]:
    """Those that need work come first, and then those nearest to their limit."""
    rank = forecasts["wear"].map({worn: rank for rank, worn in enumerate(Worn)})
    order = ["rank", "left_h", "ship", "engine_id", "part_id", "position"]
    return Forecast.frame(forecasts.assign(rank=rank).sort_values(order))


def with_notes(study: WearStudy, forecasts: Frame[Forecast]) -> Frame[NotedForecast]:
    notes = message_column(
        sentences(call_for_work(part), cautions(part, study.laws[part.part_id]))
        for part in Forecast.rows(forecasts)
    )
    return NotedForecast.frame(forecasts.assign(note=notes))
