"""Wear as plain records. Their keys are public: outside scripts rely on them."""

import pandas as pd

from pmsapp.core.frames import Record, records, rows, text
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n import words
from pmsapp.reliability.wear_fit import WearLaw
from pmsapp.wear.assessment import WearStudy
from pmsapp.wear.forecasts import Worn
from pmsapp.wear.laws import PartWear
from pmsapp.wear.margins import NO_LIMIT, Advice, advise
from pmsapp.wear.notes import call_for_work, cautions

NO_MARGIN = "A margin does not pay: run it to the limit."
FORECAST_KEYS = [
    *("ship", "engine", "part", "position", "age_h", "measurements", "value", "measured_date"),
    *("wear_now", "allowed_wear", "wear_limit", "wear_unit", "left_h", "left_low_h"),
    *("left_high_h", "limit_date", "next_h", "p_limit", "wear", "note"),
]
_LAW_KEYS = ("exponent", "rate_cv", "rate_sd", "noise_sd", "exponent_ci", "rate", "median_life_h")


def part_results(fleet: Fleet, study: WearStudy, ship_id: int | None) -> dict[int, Record]:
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
        part_id: _part_result(part, study.laws[part_id], margins[margins["part_id"] == part_id])
        | {"needing_work": int(worn.get(part_id, 0))}
        for part_id, part in zip(parts.index.tolist(), names, strict=True)
    }


def _part_result(part: Record, fit: PartWear, margins: pd.DataFrame) -> Record:
    advice = advise(fit.law, list(rows(margins)))
    figures = advice._asdict() | {
        "allowed_low": margins["allowed_wear"].min(),
        "allowed_high": margins["allowed_wear"].max(),
    }
    return {
        **part,
        **_law_figures(fit.law, part["wear_limit"]),
        **{key: None if pd.isna(value) else float(value) for key, value in figures.items()},
        "margin_pays": None if pd.isna(advice.margin) else advice.margin > 0,
        "measurements": fit.measurements,
        "lives": fit.lives,
        "note": words.sentences(*_advice_notes(part, advice, margins), fit.note),
    }


def _law_figures(law: WearLaw | None, limit: float | None) -> Record:
    if law is None:
        return dict.fromkeys(_LAW_KEYS)
    figures = (
        *(law.exponent, law.rate_cv, law.rate_sd, law.noise_sd if law.noise_known else None),
        *(list(law.exponent_bounds), law.median_rate, law.median_life_h(limit) if limit else None),
    )
    return dict(zip(_LAW_KEYS, figures, strict=True))


def _advice_notes(part: Record, advice: Advice, margins: pd.DataFrame) -> list[str]:
    if part["wear_limit"] is None:
        return [NO_LIMIT]
    if margins.empty:
        return ["No engine in service has this part."]
    lacking = margins.loc[margins["why_not"] != "", "why_not"]
    notes = [NO_MARGIN] if advice.margin == 0 else []
    if 0 < len(lacking) < len(margins):
        notes.append(f"No advice for {words.count(len(lacking), 'engine')}.")
    return [*notes, *dict.fromkeys(lacking)]


def by_urgency(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Those that need work first, and then those nearest to their limit."""
    rank = forecasts["wear"].map({worn: rank for rank, worn in enumerate(Worn)})
    order = ["rank", "left_h", "ship", "engine_id", "part_id", "position"]
    return forecasts.assign(rank=rank).sort_values(order)


def with_notes(study: WearStudy, forecasts: pd.DataFrame) -> pd.DataFrame:
    notes = [
        words.sentences(call_for_work(part), *cautions(part, study.laws[part.part_id]))
        for part in rows(forecasts)
    ]
    return forecasts.assign(note=text(notes, forecasts.index))
