"""The chance of a stop at sea on a passage that starts today, by ship, machine and part type."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from pmsapp.core.errors import PmsError
from pmsapp.core.frames import dates, day_number, floats, message_column, rows
from pmsapp.core.rows import Frame, Row
from pmsapp.fleet.distributions import Law
from pmsapp.fleet.snapshot import Fleet
from pmsapp.i18n.message import NOTHING, Message, sentences
from pmsapp.logbook.meter import HOURS_PER_DAY
from pmsapp.reliability.arrays import Floats
from pmsapp.reliability.passages_ahead import CERTAIN, chance, stop_hazard
from pmsapp.risk import messages
from pmsapp.risk.voyage_start import DepartingComponent, DepartingEngine, Departure

LONGEST_PASSAGE_H = 5000


class SailingShip(Row, index="ship_id"):
    ship_id: int
    ship: str
    passage_h: float | None
    arrival_day: float | None
    hazard: float | None


class SailingEngine(DepartingEngine):
    run_h: float | None
    hazard: float | None


class SailingComponent(DepartingComponent):
    run_h: float | None
    hazard: float | None
    new_hazard: float | None
    """If it were renewed before sailing."""
    at_usual_rate: bool
    left_out: bool
    """It lacks a life distribution or an age."""


@dataclass(frozen=True)
class Voyage:
    """A hazard is -ln of the chance of no stop, so hazards add."""

    ships: Frame[SailingShip]
    engines: Frame[SailingEngine]
    components: Frame[SailingComponent]


class _Risk(Row):
    ship_id: int
    ship: str
    p_stop: float | None
    unknown_ages: int
    """How many components are assumed to fail at the usual rate."""
    note: Message


class ShipRisk(_Risk):
    passage_h: float | None
    arrival_date: date | None
    has_parts: bool
    left_out: list[str]
    """The names of the parts that `p_stop` lacks."""
    stale: bool


class EngineRisk(_Risk):
    engine_id: int
    engine: str
    run_h: float | None
    stop_share: float
    unreported_h: float
    left_out: list[str]
    stale: bool


class PartRisk(_Risk):
    """A part type on a machine, with all its positions together."""

    engine: str
    part: str
    quantity: int
    law: Law
    run_h: float | None
    share_at_sea: float | None
    oldest_h: float | None
    left_out: bool


def plan_voyage(
    fleet: Fleet, start: Departure, passage_h: float | None = None, ship_id: int | None = None
) -> Voyage:
    """Without a length, each ship makes her mean passage."""
    if passage_h is not None and not 0 < passage_h <= LONGEST_PASSAGE_H:
        raise PmsError(messages.PASSAGE_LENGTH(most=LONGEST_PASSAGE_H))
    ships = fleet.in_service.ships
    ships = ships if ship_id is None else ships[ships.index == ship_id]
    ships = ships[["ship"]].assign(passage_h=passage_h or ships["mean_passage_h"])
    ships["arrival_day"] = day_number(fleet.today) + np.ceil(ships["passage_h"] / HOURS_PER_DAY)

    def running(frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame[frame["ship_id"].isin(ships.index)]
        return frame.assign(run_h=frame["run_share"] * frame["ship_id"].map(ships["passage_h"]))

    engines, components = running(start.engines), _with_hazards(running(start.components))
    engines["hazard"] = _total_hazard(components, ["engine_id"])
    ships["hazard"] = _total_hazard(components, ["ship_id"])
    return Voyage(
        SailingShip.frame(ships), SailingEngine.frame(engines), SailingComponent.frame(components)
    )


def ship_risks(voyage: Voyage) -> Frame[ShipRisk]:
    ships = _with_gaps(voyage.ships, voyage.components, "ship_id")
    ships["stale"] = ships.index.isin(voyage.engines.loc[voyage.engines["stale"], "ship_id"])
    ships = ships.assign(arrival_date=dates(ships["arrival_day"]), run_h=ships["passage_h"])
    ships["note"] = message_column(sentences(*_remarks(ship)) for ship in rows(ships))
    return ShipRisk.frame(_riskiest_first(ships.reset_index(names="ship_id"), []))


def engine_risks(voyage: Voyage) -> Frame[EngineRisk]:
    engines = _with_gaps(voyage.engines, voyage.components, "engine_id")
    engines["note"] = message_column(
        sentences(*_remarks(row), _running(row)) for row in rows(engines)
    )
    return EngineRisk.frame(_riskiest_first(engines.reset_index(names="engine_id"), ["ship"]))


def part_risks(voyage: Voyage) -> Frame[PartRisk]:
    key = ["engine_id", "part_id"]
    components = voyage.components
    groups = components.assign(known_h=components["age_h"].where(components["age_known"]))
    alike = ["ship_id", "ship", "engine", "part", "law", "shape", "run_h", "share_at_sea"]
    parts = groups.groupby(key).agg(
        quantity=("position", "size"),
        oldest_h=("known_h", "max"),
        unknown_ages=("at_usual_rate", "sum"),
        left_out=("left_out", "any"),
    )
    parts = parts.join(components.drop_duplicates(key).set_index(key)[alike])
    parts["hazard"] = _total_hazard(components, key)
    parts["note"] = message_column(map(_part_note, rows(parts)))
    return PartRisk.frame(_riskiest_first(parts.reset_index(), ["ship"]))


def _with_hazards(components: pd.DataFrame) -> pd.DataFrame:
    shape, scale_h, run_h, stopping = (
        floats(components[name]) for name in ("shape", "scale_h", "run_h", "stopping")
    )
    repaired = components["repaired"].to_numpy(dtype=bool)

    def from_age(age_h: Floats) -> Floats:
        return stop_hazard(shape, scale_h, age_h, run_h, stopping, repaired)

    # At a constant rate the age does not matter, and renewing gains exactly nothing.
    aged = from_age(np.where(shape == 1, 0.0, floats(components["age_h"])))
    usual = np.minimum(stopping * floats(components["usual_rate"]) * run_h, CERTAIN)
    # A part that wears out is at least as bad as at the least age that it can have.
    usual = np.where(shape > 1, np.maximum(usual, aged), usual)
    unknown = ~components["age_known"].to_numpy(dtype=bool) & (shape != 1)
    harmless = stopping * run_h == 0
    hazard = np.select([np.isnan(run_h), harmless, unknown], [np.nan, 0.0, usual], aged)
    return components.assign(
        hazard=hazard,
        new_hazard=from_age(np.zeros(len(components))),
        at_usual_rate=unknown & ~harmless & ~np.isnan(hazard),
        left_out=np.isnan(hazard) & ~np.isnan(run_h),
    )


def _total_hazard(components: pd.DataFrame, by: list[str]) -> "pd.Series[float]":
    """The sum of what is known. It is 0 only if nothing that could stop the ship is left out."""
    groups = components.groupby(by)
    total = groups["hazard"].sum(min_count=1)
    return total.mask((total == 0) & groups["left_out"].any())


def _with_gaps(units: pd.DataFrame, components: pd.DataFrame, key: str) -> pd.DataFrame:
    left_out = components[components["left_out"]].drop_duplicates([key, "part"])
    names = left_out.groupby(key)["part"].agg(sorted).to_dict()
    unknown = components.groupby(key)["at_usual_rate"].sum()
    return units.assign(
        has_parts=units.index.isin(components[key]),
        left_out=pd.Series([names.get(id_, []) for id_ in units.index], units.index, dtype=object),
        unknown_ages=unknown.reindex(units.index, fill_value=0),
    )


def _riskiest_first(risks: pd.DataFrame, within: list[str]) -> pd.DataFrame:
    risks = risks.assign(p_stop=chance(floats(risks["hazard"])))
    rising = [*(True for _ in within), False]
    return risks.sort_values([*within, "hazard"], ascending=rising, kind="stable")


def _remarks(unit: Any) -> Iterator[Message]:
    if pd.isna(unit.run_h):
        yield messages.NO_LENGTH()
    if not unit.has_parts:
        yield messages.NO_PARTS()
    if unit.left_out:
        yield messages.PARTS_LEFT_OUT(parts=unit.left_out)
    if unit.unknown_ages:
        yield messages.UNKNOWN_AGES(count=int(unit.unknown_ages))
    if unit.stale:
        yield messages.AGES_ESTIMATED()


def _running(engine: Any) -> Message:
    if not engine.use_known:
        return messages.RUNS_THROUGHOUT() if engine.metered else messages.RUNS_WITHOUT_METER()
    return messages.STAYS_IDLE() if engine.run_share == 0 else NOTHING


def _part_note(part: Any) -> Message:
    if np.isnan(part.run_h):
        return messages.NO_LENGTH()
    if part.left_out:
        return (
            messages.LEFT_OUT_NO_DISTRIBUTION()
            if np.isnan(part.shape)
            else messages.LEFT_OUT_NO_AGE()
        )
    return messages.AT_MEAN_RATE() if part.unknown_ages else NOTHING
