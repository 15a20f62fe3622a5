"""The ships: three series, the machines on board, and the ships with a story of their own."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from random import Random

from . import auxiliaries, main_engines
from .equipment import Model

YEAR_DAYS = 365.25


class Duty(Enum):
    """When a machine runs."""

    PROPULSION = auto()
    POWER = auto()
    ALWAYS = auto()
    WITH_MAIN_ENGINE = auto()


@dataclass(frozen=True)
class Engine:
    name: str
    model: Model
    duty: Duty
    stop_share: float
    unit: int = 1  # its number among the machines that share the duty
    reading_days: int = 28
    idle_days: int = 0  # out of use for so many days up to today
    meter_replaced: bool = False
    log_days: int | None = None  # work and failures go back less far than the readings
    undocumented: tuple[str, ...] = ()  # jobs with no record of when they were last done
    lengthened_h: tuple[tuple[str, int], ...] = ()  # job and interval in force
    nearly_worn: tuple[str, ...] = ()  # parts of which one is close to its wear limit
    # Failures beyond the laws, as a multiple of their rates: throughout, and rising to today.
    extra_failures: float = 0
    extra_failures_today: float = 0


@dataclass(frozen=True)
class Ship:
    name: str
    series: "Series"
    hourly_revenue: float
    daily_cost: float
    labour_rate: float
    age_days: int
    log_days: int
    engines: tuple[Engine, ...]
    last_reading_days_ago: int
    silent_days: int = 0
    warranty_days_left: int | None = None
    second_hand: bool = False  # nobody knows which parts are the original ones
    stock_counted: bool = True
    short_of_spares: bool = False


@dataclass(frozen=True)
class Series:
    name: str
    ship_prefix: str
    ship_names: tuple[str, ...]
    main_engine: Model
    generator: Model
    age_years: tuple[float, float]
    hourly_revenue: float
    daily_cost: float
    mean_passage_h: float  # table 2 of the paper on diesel failures
    mean_port_h: float
    second_generator_h: int  # a day, at sea


SERIES = (
    Series(
        "Quarnholm bulk carriers (simulated)",
        "Quarnholm",
        ("Ridge", "Crag", "Cairn", "Scree", "Summit", "Plateau", "Bluff", "Moraine"),
        main_engines.BULK_CARRIER_ENGINE,
        auxiliaries.SMALL_GENERATOR,
        age_years=(9, 12),
        hourly_revenue=540,
        daily_cost=5400,
        mean_passage_h=143,
        mean_port_h=65,
        second_generator_h=0,
    ),
    Series(
        "Velmouth tankers (simulated)",
        "Velmouth",
        ("Sound", "Inlet", "Narrows", "Reach", "Lagoon", "Estuary", "Shoal", "Fairway"),
        main_engines.TANKER_ENGINE,
        auxiliaries.SMALL_GENERATOR,
        age_years=(7, 9),
        hourly_revenue=920,
        daily_cost=7300,
        mean_passage_h=174,
        mean_port_h=77,
        second_generator_h=2,
    ),
    Series(
        "Oskerry reefers (simulated)",
        "Oskerry",
        ("Rime", "Flurry", "Sleet", "Floe", "Glacier", "Icicle", "Thaw", "Tundra"),
        main_engines.REEFER_ENGINE,
        auxiliaries.LARGE_GENERATOR,
        age_years=(6.5, 8),
        hourly_revenue=740,
        daily_cost=6200,
        mean_passage_h=135,
        mean_port_h=59,
        second_generator_h=12,
    ),
)


def _engines(series: Series) -> tuple[Engine, ...]:
    engines = [Engine("Main engine", series.main_engine, Duty.PROPULSION, 1, reading_days=7)]
    engines += [
        Engine(f"Generator {unit}", series.generator, Duty.POWER, 0.05, unit, reading_days=7)
        for unit in (1, 2, 3)
    ]
    for name, model, duty, stop_share in (
        ("Sea water pump", auxiliaries.SEA_WATER_PUMP, Duty.ALWAYS, 0.05),
        ("Jacket water pump", auxiliaries.FRESH_WATER_PUMP, Duty.WITH_MAIN_ENGINE, 0.05),
        ("Lube oil pump", auxiliaries.LUBE_OIL_PUMP, Duty.WITH_MAIN_ENGINE, 0.1),
        ("Fuel separator", auxiliaries.SEPARATOR, Duty.WITH_MAIN_ENGINE, 0.02),
    ):
        engines += [
            Engine(f"{name} 1", model, duty, stop_share),
            Engine(f"{name} 2", model, duty, 0, unit=2),
        ]
    return tuple(engines)


def _plain_ship(number: int, years: float, seed: int) -> Ship:
    sister, series_index = divmod(number, len(SERIES))
    series = SERIES[series_index]
    lap, name_index = divmod(sister, len(series.ship_names))
    name = f"{series.ship_prefix} {series.ship_names[name_index]}" + (f" {lap + 1}" if lap else "")
    rng = Random(f"{seed}/{name}")
    # A log longer than the usual eight years needs older ships.
    age_days = round(rng.uniform(*series.age_years) * max(1, years / 8) * YEAR_DAYS)
    return Ship(
        name,
        series,
        hourly_revenue=round(series.hourly_revenue * rng.uniform(0.92, 1.08), -1),
        daily_cost=round(series.daily_cost * rng.uniform(0.95, 1.05), -1),
        labour_rate=rng.randint(23, 28),
        age_days=age_days,
        log_days=min(age_days, round(years * YEAR_DAYS)),
        engines=_engines(series),
        last_reading_days_ago=rng.randrange(7),
    )


def _change_engine(ship: Ship, changed: Engine) -> Ship:
    return replace(
        ship, engines=tuple(changed if e.name == changed.name else e for e in ship.engines)
    )


def _engine(ship: Ship, name: str) -> Engine:
    return next(engine for engine in ship.engines if engine.name == name)


def _replaced_meter(ship: Ship) -> Ship:
    return _change_engine(ship, replace(_engine(ship, "Generator 2"), meter_replaced=True))


def _lengthened_interval(ship: Ship) -> Ship:
    lengthened_h = (("Overhaul injector", 2000),)
    return _change_engine(ship, replace(_engine(ship, "Generator 1"), lengthened_h=lengthened_h))


def _laletin_engine(ship: Ship) -> Ship:
    # These valves fail about twice a month, and from the first failure on the advice would no
    # longer follow the stated law alone.
    engine = replace(_engine(ship, "Main engine"), model=main_engines.LALETIN_ENGINE, log_days=14)
    return replace(
        _change_engine(ship, engine),
        hourly_revenue=main_engines.LALETIN_HOURLY_REVENUE,
        labour_rate=main_engines.LALETIN_LABOUR_RATE,
    )


def _second_hand(ship: Ship) -> Ship:
    undocumented = ("Overhaul crosshead bearing", "Overhaul thrust bearing")
    return replace(
        _change_engine(ship, replace(_engine(ship, "Main engine"), undocumented=undocumented)),
        age_days=ship.age_days + 1400,
        log_days=min(ship.log_days, 430),
        second_hand=True,
    )


def _in_warranty(ship: Ship) -> Ship:
    return replace(ship, age_days=250, log_days=min(ship.log_days, 250), warranty_days_left=115)


def _idle_separator(ship: Ship) -> Ship:
    return _change_engine(ship, replace(_engine(ship, "Fuel separator 2"), idle_days=400))


def _silent(ship: Ship) -> Ship:
    return replace(ship, silent_days=43, last_reading_days_ago=43)


def _nearly_worn(ship: Ship) -> Ship:
    parts = ("Cylinder liner", "Main bearing")
    return _change_engine(ship, replace(_engine(ship, "Main engine"), nearly_worn=parts))


def _short_of_spares(ship: Ship) -> Ship:
    return replace(ship, short_of_spares=True)


def _worse_than_her_sisters(ship: Ship) -> Ship:
    return replace(ship, engines=tuple(replace(e, extra_failures=1) for e in ship.engines))


def _getting_worse(ship: Ship) -> Ship:
    return _change_engine(ship, replace(_engine(ship, "Generator 3"), extra_failures_today=12))


def _stock_not_counted(ship: Ship) -> Ship:
    return replace(ship, stock_counted=False)


# By the ship's number, so a smaller fleet has as many as fit.
_STORIES = {
    0: (_replaced_meter, _nearly_worn),
    1: (_nearly_worn, _short_of_spares),
    2: (_lengthened_interval, _nearly_worn, _short_of_spares),
    3: (_laletin_engine,),
    4: (_second_hand,),
    5: (_in_warranty,),
    6: (_idle_separator,),
    7: (_silent,),
    8: (_worse_than_her_sisters,),
    9: (_getting_worse,),
    11: (_stock_not_counted,),
}


def build_ship(number: int, years: float, seed: int) -> Ship:
    """The fleet's ship with this number, counted from 0; the same in a fleet of any size."""
    ship = _plain_ship(number, years, seed)
    for story in _STORIES.get(number, ()):
        ship = story(ship)
    return ship
