"""Each component's wear: as last measured, the hours to the limit, and whether it needs work."""

from collections.abc import Mapping
from datetime import date
from enum import StrEnum

import numpy as np
import pandas as pd

from pmsapp.core.frames import Arrays, dates, day_numbers, floats, ints, look_up, text
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.snapshot import Fleet
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.register.links import matching_components
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.wear_fit import (
    Lives,
    LogNormal,
    WearLaw,
    age_at_limit,
    hours_from_wear,
    lives_of,
    wear_at,
)
from pmsapp.reliability.wear_gauge import Floor
from pmsapp.wear.laws import PartWear
from pmsapp.wear.log import Measurement, WearClock, ages_at, present_lives
from pmsapp.wear.margins import PART, Margin, inspects

LIKELY = 0.2
"""From this chance of reaching the limit before its next inspection, a part needs work."""
_SHARES = {"left_low_h": 0.025, "act_h": LIKELY, "left_h": 0.5, "left_high_h": 0.975}
_FIGURES = [*_SHARES, "wear_now", "p_limit"]
_DUE_POINT = [
    "engine_id",
    "component_id",
    "job_id",
    "due_h",
    "calendar_day",
    "until_h",
    "until_date",
]
_LONGEST_H = 1e6
_JUMP_SDS, _LEAST_JUMP = 3, 0.1
"""How far above its curve, in the logarithm, a reading shows that the part has left it."""


class Worn(StrEnum):
    """Most urgent first."""

    PAST_LIMIT = "past_limit"
    PAST_ALLOWED = "past_allowed"
    NEAR_LIMIT = "near_limit"


class Forecast(Row, index="component_id"):
    """A component in service. Hours ahead are running hours from the last reported ones."""

    component_id: int
    ship_id: int
    ship: str
    engine_id: int
    engine: str
    part_id: int
    part: str
    position: int
    wear_limit: float | None
    wear_unit: str | None
    allowed_wear: float | None
    now_h: float | None
    """The machine's last reported hours."""
    life: int
    """That of the part now fitted, as in `Measurement`."""
    age_h: float | None
    """In equivalent hours."""
    pace: float
    """The equivalent hours to expect of each running hour."""
    measurements: int
    highest: float | None
    value: float | None
    """The last measurement of the part now fitted."""
    measured_day: float | None
    measured_date: date | None
    since_h: float | None
    """The equivalent hours since that measurement."""
    wear_now: float | None
    left_h: float | None
    """To the limit. `left_low_h` and `left_high_h` are its 95% bounds."""
    left_low_h: float | None
    left_high_h: float | None
    limit_date: date | None
    next_h: float | None
    """Until it is next inspected or renewed."""
    p_limit: float | None
    """The chance of the limit by then; with no such job, within the setting `due_days`."""
    act_h: float | None
    """Until that chance comes to `LIKELY`."""
    act_day: float | None
    wear: Worn | None
    """Why it needs work, if it does."""


def forecast_wear(
    fleet: Fleet,
    clock: WearClock,
    laws: Mapping[int, PartWear],
    measured: Frame[Measurement],
    margins: Frame[Margin],
    items: pd.DataFrame,
) -> Frame[Forecast]:
    """Forecast the components in service of these part types. `items` are the due points."""
    found = _components(fleet, clock, list(laws), measured)
    found["allowed_wear"] = look_up(found, margins, PART)["allowed_wear"]
    found["next_h"] = _next_job_h(fleet, items[items["engine_id"].isin(found["engine_id"])], laws)
    soon_h = found["use_h_per_day"].fillna(HOURS_PER_DAY) * fleet.policy.due_days
    found["ahead_h"] = found["next_h"].fillna(soon_h)
    figures = np.full((len(found), len(_FIGURES)), np.nan)
    for part_id, part in laws.items():
        if part.law and (own := ints(found["part_id"]) == part_id).any():
            figures[own] = np.transpose(_figures(part.law, part.floor, found[own], measured))
    found[_FIGURES] = figures
    past_limit = found["value"] >= found["wear_limit"]
    # What was measured goes before what the law expects.
    found.loc[past_limit, list(_SHARES)] = 0.0
    found.loc[past_limit, "p_limit"] = 1.0
    # The fleet's law alone does not call for work on a part long before its time.
    near = (found["p_limit"] >= LIKELY) & (found["value"].notna() | (found["act_h"] <= soon_h))
    states = [past_limit, found["value"] > found["allowed_wear"], near]
    wear = text(np.select(states, list(Worn), ""), found.index)
    use = found["use_h_per_day"].where(found["use_h_per_day"] > 0)
    found = found.assign(
        wear=wear.where(wear != ""),
        measured_date=dates(found["measured_day"]),
        limit_date=dates((found["now_day"] + found["left_h"] / use).where(found["left_h"] > 0)),
        act_day=found["now_day"] + np.floor(found["act_h"] / use).mask(found["act_h"] == 0, 0),
    )
    return Forecast.frame(found)


def own_lives(found: pd.DataFrame, measured: Frame[Measurement], floor: Floor) -> Lives:
    """What the measurements say of the parts that are now in these components."""
    place = pd.Index(found["life"]).get_indexer(pd.Index(measured["life"]))
    # A young part that is worn beyond any error of the gauge is the very one to warn of.
    clear = (measured["age_h"] >= floor.age_h) | (measured["value"] > 2 * floor.wear)
    used = (place >= 0) & (measured["fitted"] & clear).to_numpy(dtype=bool)
    age_h, wear = floats(measured["age_h"])[used], floats(measured["value"])[used]
    return lives_of(ints(place[used]), age_h, wear, len(found))


def _components(
    fleet: Fleet, clock: WearClock, part_ids: list[int], measured: Frame[Measurement]
) -> pd.DataFrame:
    active = fleet.in_service
    found = active.components.loc[active.components["part_id"].isin(part_ids), [*PART, "position"]]
    found = (
        found.join(active.engines[["ship_id", "ship", "engine"]], on="engine_id")
        .join(active.parts[["part", "wear_limit", "wear_unit"]], on="part_id")
        .join(fleet.log.engines[["now_h", "now_day", "use_h_per_day"]], on="engine_id")
    )
    engine, now_h = ints(found["engine_id"]), floats(found["now_h"])
    life = present_lives(fleet, ints(found.index))
    # A bore is gauged at several places in a day, and the worst one decides.
    last = measured.sort_values(["day", "value"]).drop_duplicates("life", keep="last")
    last = last.set_index("life").reindex(life)
    values = measured.groupby("life")["value"].agg(["size", "max"]).reindex(life)
    more: Arrays = {
        "life": life,
        "age_h": ages_at(fleet, clock, life, now_h),
        "pace": clock.pace(engine),
        "measurements": ints(values["size"].fillna(0)),
        "highest": floats(values["max"]),
        "value": floats(last["value"]),
        "measured_day": floats(last["day"]),
        "since_h": clock.at(engine, now_h) - clock.at(engine, floats(last["total_h"])),
    }
    return found.assign(**more)


def _next_job_h(
    fleet: Fleet, items: pd.DataFrame, laws: Mapping[int, PartWear]
) -> "pd.Series[float]":
    """By component, the running hours until a job inspects it or, through any link, renews it."""
    now = fleet.log.engines[["now_h", "now_day", "use_h_per_day"]]
    items = items[_DUE_POINT].join(now, on="engine_id")
    use = items["use_h_per_day"].where(items["use_h_per_day"] > 0)

    def hours_to(total_h: "pd.Series[float]", day: Floats) -> Floats:
        return floats(np.fmin(total_h - items["now_h"], (day - items["now_day"]) * use))

    left_h = hours_to(items["due_h"], floats(items["calendar_day"]))
    postponed_h = hours_to(items["until_h"], day_numbers(items["until_date"]))
    jobs = items[["component_id", "job_id"]].assign(next_h=np.fmax(left_h, postponed_h).clip(min=0))
    renewed = fleet.parts_renewed[fleet.parts_renewed["other_part_id"].isin(list(laws))]
    links = matching_components(fleet.in_service, renewed).merge(jobs)
    inspections = jobs[inspects(fleet, jobs)].set_index("component_id")["next_h"]
    renewals = links.set_index("other_component_id")["next_h"]
    both: pd.Series[float] = pd.concat([inspections, renewals])
    return both.groupby(level=0).min()


def _figures(
    law: WearLaw, floor: Floor, found: pd.DataFrame, measured: Frame[Measurement]
) -> list[Floats]:
    """The `_FIGURES` of one part type. Without a limit, all but the wear now are NaN."""
    limit, age_h, pace = found["wear_limit"].iloc[0], floats(found["age_h"]), floats(found["pace"])
    lives, known = own_lives(found, measured, floor), ~np.isnan(age_h)
    by_age, by_wear = (
        age_at_limit(law, lives, limit),
        hours_from_wear(law, floats(found["value"]), limit),
    )
    value, since_h = floats(found["value"]), floats(found["since_h"])
    expected = wear_at(law, lives, np.where(age_h > since_h, age_h - since_h, np.nan)).quantile(0.5)
    # Averaged with its earlier readings, a liner that has just scuffed would look sound.
    jumped = value > np.fmax(
        expected * np.exp(max(_JUMP_SDS * law.noise_sd, _LEAST_JUMP)), 2 * floor.wear
    )
    jumped &= ~np.isnan(expected)
    sooner = by_wear.quantile(0.5) - since_h < by_age.quantile(0.5) - age_h
    on_curve = known & ~(jumped & sooner)
    life = LogNormal(
        np.where(on_curve, by_age.log_median, by_wear.log_median),
        np.where(on_curve, by_age.log_sd, by_wear.log_sd),
        law.lives,
    )
    run_h = np.where(on_curve, age_h, since_h)
    now = np.where(age_h == 0, 0, wear_at(law, lives, age_h).quantile(0.5))
    left_h = [np.maximum(life.quantile(share) - run_h, 0) / pace for share in _SHARES.values()]
    return [
        *(np.where(hours < _LONGEST_H, hours, np.nan) for hours in left_h),
        np.where(jumped, np.fmax(now, value), now),
        life.chance_below(run_h + pace * floats(found["ahead_h"])),
    ]
