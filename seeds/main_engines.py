"""Main engines: parts, true lives, jobs and costs. See docs/methods/demo-fleet.md for sources."""

from dataclasses import dataclass, replace

from . import faults
from .equipment import Job, Law, Model, Part, Wear, law_at_rate, random_law

CYLINDER_UNIT = "Cylinder unit"
EXHAUST_VALVES = "Exhaust valves"
FUEL_EQUIPMENT = "Fuel equipment"
RUNNING_GEAR = "Running gear"
TURBOCHARGER = "Turbocharger"
CRANKSHAFT = "Crankshaft"


@dataclass(frozen=True)
class Rates:
    """Failures per 1,000 h, from the paper on the probability of failure of diesel parts."""

    # Table 1, with replacements: all failures of one part.
    liner: float
    piston: float
    cover: float
    # Table 5: failures at sea of a whole six-cylinder engine.
    fuel_valves: float = 0.38
    bearings: float = 0.346
    fuel_pumps: float = 0.136
    exhaust_valves: float = 0.0952
    telescopic_pipes: float = 0.034


MUROM = Rates(liner=0.0338, piston=0.0304, cover=0.0346)
# Table 5 covers the Murom series alone: the other values given below for its parts are invented.
SIMFEROPOL = Rates(
    liner=0.0338, piston=0.024, cover=0.02, fuel_valves=0.25, bearings=0.1, exhaust_valves=0.26
)
OSTROV_RUSSKIY = Rates(
    liner=0.0074,
    piston=0.0121,
    cover=0.0087,
    fuel_valves=0.1,
    fuel_pumps=0.1 * 396 / 227,  # the ratio in table 4
    bearings=0.04,
    exhaust_valves=0.05,
)


def _per_part(rate_at_sea: float, parts_on_engine: int) -> float:
    return rate_at_sea / Part.sea_share / parts_on_engine


def _cylinder_unit(cylinders: int, bore_mm: int, rates: Rates) -> tuple[Part, ...]:
    return (
        Part(
            "Cylinder liner",
            random_law(rates.liner),
            quantity=cylinders,
            part_cost=14000,
            stop_hours=4,
            failure_extra_cost=1500,
            faults=faults.LINER,
            wear=Wear(round(0.008 * bore_mm, 1), 1.1, 100_000, rate_cv=0.3),
            sea_share=0.7,  # table 5 over table 1, as for pistons and covers
            jobs=(
                Job(
                    "Gauge cylinder liner",
                    "Gauge the bore both ways at each template hole. Remove the wear ridge.",
                    interval_h=12000,
                    labour_h=3,
                    measures=True,
                ),
            ),
        ),
        Part(
            "Piston",
            random_law(rates.piston),
            quantity=cylinders,
            part_cost=9500,
            stop_hours=4,
            failure_extra_cost=1500,
            faults=faults.PISTON,
            sea_share=0.7,
            jobs=(
                Job(
                    "Overhaul piston",
                    "Draw the piston. Clean, gauge the grooves and crown, and pressure test.",
                    interval_h=12000,
                    labour_h=36,
                    material_cost=900,
                    renews=True,
                    level=3,
                    ladder=CYLINDER_UNIT,
                    includes=(
                        "Renew piston rings",
                        "Overhaul stuffing box",
                        "Overhaul cylinder cover",
                        "Gauge cylinder liner",
                    ),
                ),
            ),
        ),
        Part(
            "Piston rings",
            law_at_rate(3, 0.014, 12000),
            quantity=cylinders,
            parent="Piston",
            part_cost=1400,
            stop_hours=4,
            failure_extra_cost=1600,
            faults=faults.RINGS,
            hidden_share=0.75,
            jobs=(
                Job(
                    "Inspect rings through scavenge ports",
                    "Turn the engine. Press each ring to check that it is whole and free.",
                    interval_h=1500,
                    labour_h=0.5,
                    coverage=0.75,
                    detection=0.9,
                    as_set=True,
                ),
                Job(
                    "Renew piston rings",
                    "Fit a full set. Check the gaps and axial clearances, then run in.",
                    interval_h=12000,
                    labour_h=20,
                    renews=True,
                    level=2,
                    ladder=CYLINDER_UNIT,
                ),
            ),
        ),
        Part(
            "Stuffing box",
            law_at_rate(2.5, 0.008, 12000),
            quantity=cylinders,
            parent="Piston",
            part_cost=1800,
            stop_hours=2,
            failure_extra_cost=400,
            faults=faults.STUFFING_BOX,
            sea_share=0.2,
            jobs=(
                Job(
                    "Overhaul stuffing box",
                    "Renew the lamellas and springs. Check the ring end gaps.",
                    interval_h=12000,
                    labour_h=8,
                    material_cost=550,
                    renews=True,
                    level=2,
                    ladder=CYLINDER_UNIT,
                ),
            ),
        ),
        Part(
            "Telescopic pipe",
            random_law(_per_part(rates.telescopic_pipes, 6)),
            quantity=cylinders,
            part_cost=1100,
            stop_hours=2,
            failure_extra_cost=200,
            faults=faults.TELESCOPIC_PIPE,
        ),
        Part(
            "Cylinder cover",
            random_law(rates.cover),
            quantity=cylinders,
            part_cost=11000,
            stop_hours=2.3,
            failure_extra_cost=800,
            faults=faults.COVER,
            sea_share=0.6,
            jobs=(
                Job(
                    "Overhaul cylinder cover",
                    "Clean the cooling bores, test for cracks and grind the valve seatings.",
                    interval_h=12000,
                    labour_h=12,
                    material_cost=350,
                    renews=True,
                    level=2,
                    ladder=CYLINDER_UNIT,
                    includes=("Overhaul starting air valve",),
                ),
            ),
        ),
        Part(
            "Exhaust valve",
            law_at_rate(2.8, _per_part(rates.exhaust_valves, 6), 6000),
            quantity=cylinders,
            part_cost=5200,
            stop_hours=2,
            failure_extra_cost=500,
            faults=faults.EXHAUST_VALVE,
            used_spare_share=0.12,
            jobs=(
                Job(
                    "Overhaul exhaust valve",
                    "Exchange the valve. Grind the seat and spindle, and renew the seals.",
                    interval_h=6000,
                    labour_h=16,
                    material_cost=1500,
                    renews=True,
                    ladder=EXHAUST_VALVES,
                ),
            ),
        ),
        Part(
            "Starting air valve",
            random_law(0.006),
            quantity=cylinders,
            part_cost=1300,
            stop_hours=1,
            failure_extra_cost=100,
            faults=faults.STARTING_VALVE,
            sea_share=0.3,
            jobs=(
                Job(
                    "Overhaul starting air valve",
                    "Lap the seat, renew the seals and test for tightness.",
                    interval_h=12000,
                    labour_h=3,
                    material_cost=90,
                    renews=True,
                    ladder=CYLINDER_UNIT,
                ),
            ),
        ),
        Part(
            "Cylinder lubricator",
            law_at_rate(0.6, 0.018, 16000),
            quantity=cylinders,
            part_cost=1500,
            stop_hours=0.5,
            failure_extra_cost=100,
            faults=faults.LUBRICATOR,
            jobs=(
                Job(
                    "Overhaul cylinder lubricator",
                    "Renew the seals, charge the accumulator and check the feed at each quill.",
                    interval_h=16000,
                    labour_h=3,
                    material_cost=180,
                    renews=True,
                    ladder=CYLINDER_UNIT,
                ),
            ),
        ),
    )


def _fuel_equipment(cylinders: int, rates: Rates) -> tuple[Part, ...]:
    return (
        Part(
            "Fuel valve",
            law_at_rate(3, _per_part(rates.fuel_valves, 12), 8000),
            quantity=2 * cylinders,
            part_cost=1100,
            stop_hours=1.5,
            failure_extra_cost=600,
            faults=faults.INJECTOR,
            jobs=(
                Job(
                    "Overhaul fuel valve",
                    "Renew the nozzle and seals. Test the opening pressure and tightness.",
                    interval_h=8000,
                    labour_h=2.5,
                    material_cost=300,
                    renews=True,
                    ladder=FUEL_EQUIPMENT,
                ),
            ),
        ),
        Part(
            "Fuel pump",
            law_at_rate(3, _per_part(rates.fuel_pumps, 6), 16000),
            quantity=cylinders,
            part_cost=4800,
            stop_hours=2.5,
            failure_extra_cost=1200,
            faults=faults.FUEL_PUMP,
            used_spare_share=0.08,
            jobs=(
                Job(
                    "Overhaul fuel pump",
                    "Renew the plunger, barrel and suction valve. Check the timing.",
                    interval_h=16000,
                    labour_h=12,
                    material_cost=1400,
                    renews=True,
                    level=2,
                    ladder=FUEL_EQUIPMENT,
                    includes=("Overhaul fuel valve",),
                ),
            ),
        ),
    )


def _bearing(name: str, quantity: int, rates: Rates, part_cost: float, *extra: Job) -> Part:
    overhaul = Job(
        f"Overhaul {name.lower()}",
        "Open up, renew the shells, examine the journal and record the clearance.",
        interval_h=32000,
        labour_h=20,
        renews=True,
        level=3,
        ladder=RUNNING_GEAR,
    )
    return Part(
        name,
        # Table 5 does not tell the 20 bearings of a six-cylinder engine apart.
        law_at_rate(1.8, _per_part(rates.bearings, 20), 32000),
        quantity=quantity,
        part_cost=part_cost,
        stop_hours=4,
        failure_extra_cost=2500,
        critical=True,
        faults=faults.PLAIN_BEARING,
        jobs=(overhaul, *extra),
    )


def _running_gear(cylinders: int, rates: Rates) -> tuple[Part, ...]:
    survey = Job(
        "Survey crankpin bearing",
        "Present the bearing and pin to the class surveyor, with the clearance records.",
        interval_months=60,
        labour_h=6,
        level=2,
        class_item=True,
    )
    deflections = Job(
        "Take deflections and main bearing clearances",
        "Measure afloat with the engine warm. Note the draught and trim.",
        interval_h=4000,
        interval_months=12,
        labour_h=0.75,
        measures=True,
        as_set=True,
    )
    return (
        replace(_bearing("Crankpin bearing", cylinders, rates, 3200, survey), parent=CRANKSHAFT),
        _bearing("Crosshead bearing", cylinders, rates, 4200),
        replace(
            _bearing("Main bearing", cylinders + 2, rates, 3000, deflections),
            parent=CRANKSHAFT,
            wear=Wear(500, 1.3, 75_000, rate_cv=0.35, unit="\N{MICRO SIGN}m"),
        ),
        Part(
            "Thrust bearing",
            law_at_rate(2, 0.008, 32000),
            parent=CRANKSHAFT,
            part_cost=9000,
            stop_hours=4,
            failure_extra_cost=6000,
            critical=True,
            shore_hours=72,
            faults=faults.PLAIN_BEARING,
            jobs=(
                Job(
                    "Overhaul thrust bearing",
                    "Turn out the pads, renew any that are worn and record the axial clearance.",
                    interval_h=32000,
                    labour_h=24,
                    material_cost=2500,
                    renews=True,
                    level=3,
                    ladder=RUNNING_GEAR,
                ),
            ),
        ),
        Part(
            "Camshaft chain",
            Law(2, 169260),
            stated_mean_life_h=150000,
            part_cost=22000,
            stop_hours=4,
            failure_extra_cost=8000,
            shore_hours=96,
            faults=faults.CHAIN,
            jobs=(
                Job(
                    "Inspect and tension camshaft chain",
                    "Check the links, guide bars and oil sprays. Set the tension.",
                    interval_h=4000,
                    labour_h=4,
                ),
            ),
        ),
    )


# Never renewed, so the bearings under it keep their ages.
_CRANKSHAFT = Part(
    CRANKSHAFT,
    random_law(0.005),
    stated_mean_life_h=200000,
    part_cost=400000,
    repair_cost=30000,
    stop_hours=4,
    failure_extra_cost=10000,
    critical=True,
    shore_hours=240,
    faults=faults.CRANKSHAFT,
    jobs=(
        Job(
            "Inspect crankcase",
            "Look for bearing metal, loose bolts and slipped shrink marks. Check the oil flow.",
            interval_h=4000,
            labour_h=3,
            coverage=0.35,
            detection=0.7,
        ),
        Job(
            "Examine journals and fillets",
            "Turn the engine and examine each journal, web and fillet with a lamp and mirror.",
            interval_h=16000,
            labour_h=10,
            level=2,
            coverage=0.7,
            detection=0.85,
        ),
        Job(
            "Crack test crankshaft",
            "Test the fillets and oil holes with magnetic particles, before the class surveyor.",
            interval_months=60,
            labour_h=24,
            level=3,
            class_item=True,
            coverage=0.95,
            detection=0.95,
        ),
    ),
)

_AIR_AND_SAFETY = (
    Part(
        "Turbocharger",
        Law(2.5, 29000),  # with its bearings, about the rate in table 5
        part_cost=120000,
        repair_cost=14000,
        stop_hours=4,
        failure_extra_cost=5000,
        shore_hours=48,
        faults=faults.TURBOCHARGER,
        jobs=(
            Job(
                "Overhaul turbocharger",
                "Land the rotor for cleaning and balancing. Check the nozzle ring and casings.",
                interval_h=24000,
                labour_h=48,
                material_cost=9000,
                renews=True,
                level=2,
                ladder=TURBOCHARGER,
                includes=("Renew turbocharger bearings",),
            ),
        ),
    ),
    Part(
        "Turbocharger bearings",
        law_at_rate(3, 0.012, 12000),
        parent="Turbocharger",
        part_cost=3800,
        stop_hours=4,
        failure_extra_cost=15000,
        faults=faults.PLAIN_BEARING,
        jobs=(
            Job(
                "Renew turbocharger bearings",
                "Renew both bearings. Record the rotor's axial and radial play.",
                interval_h=12000,
                labour_h=14,
                renews=True,
                ladder=TURBOCHARGER,
            ),
        ),
    ),
    Part(
        "Scavenge air cooler",
        Law(1.5, 60000),
        part_cost=26000,
        repair_cost=600,
        stop_hours=3,
        failure_extra_cost=300,
        faults=faults.AIR_COOLER,
        sea_share=0.4,
        jobs=(
            Job(
                "Clean scavenge air cooler",
                "Circulate cleaner on the air side, rinse, and brush the tubes.",
                interval_h=4000,
                interval_months=9,
                labour_h=8,
                material_cost=150,
            ),
        ),
    ),
    Part(
        "Safety system",
        random_law(0.02),
        part_cost=600,
        stop_hours=0.5,
        failure_extra_cost=50,
        critical=True,
        faults=faults.SAFETY_SYSTEM,
        jobs=(
            Job(
                "Test oil mist detector",
                "Clean the sensors, apply test mist and check the alarm and slow-down.",
                interval_months=3,
                coverage=0.4,
                detection=0.9,
            ),
            Job(
                "Test shut-downs for annual survey",
                "Trip the engine on overspeed, low oil pressure and thrust bearing temperature.",
                interval_months=12,
                labour_h=4,
                level=2,
                fixed_date=True,
                class_item=True,
                coverage=0.9,
                detection=0.95,
            ),
        ),
    ),
)


def _two_stroke(cylinders: int, bore_mm: int, rates: Rates) -> Model:
    parts = (
        *_cylinder_unit(cylinders, bore_mm, rates),
        *_fuel_equipment(cylinders, rates),
        *_running_gear(cylinders, rates),
        *_AIR_AND_SAFETY,
    )
    # The costs above are for a 500 mm bore.
    factor = (bore_mm / 500) ** 1.5
    return Model(
        f"Two-stroke {cylinders} cyl, {bore_mm} mm bore",
        "Main engine",
        tuple(_priced(part, factor) for part in parts),
        step_h=500,
        independent_parts=(_priced(_CRANKSHAFT, factor),),
    )


def _priced(part: Part, factor: float) -> Part:
    def scaled(cost: float | None) -> float | None:
        return None if cost is None else round(cost * factor, -1)

    return replace(
        part,
        part_cost=round(part.part_cost * factor, -1),
        repair_cost=scaled(part.repair_cost),
        jobs=tuple(replace(job, material_cost=scaled(job.material_cost)) for job in part.jobs),
    )


# Laletin gives only ratios to the part's cost. With these rates for the ship they come out
# exactly: 1.54 h x 22.90 = 0.154 x 229, and 0.35 h x 334.34 = 0.511 x 229.
LALETIN_LABOUR_RATE = 22.90
LALETIN_HOURLY_REVENUE = 334.34
_LALETIN_LAW = Law(1.2, 1289)
_LALETIN_VALVE = Part(
    "Exhaust valve",
    _LALETIN_LAW,
    stated_law=_LALETIN_LAW,
    quantity=7,
    part_cost=229,
    stop_hours=0.35,
    failure_extra_cost=0,
    faults=faults.EXHAUST_VALVE,
    jobs=(
        Job(
            "Overhaul exhaust valve",
            "Exchange the valve for a reconditioned one and land the old one.",
            interval_h=1500,
            labour_h=1.54,
            renews=True,
            ladder=EXHAUST_VALVES,
        ),
    ),
)


def _laletin_engine() -> Model:
    model = _two_stroke(7, 740, MUROM)
    parts = tuple(_LALETIN_VALVE if p.name == _LALETIN_VALVE.name else p for p in model.parts)
    return replace(model, parts=parts, step_h=250)


BULK_CARRIER_ENGINE = _two_stroke(6, 500, MUROM)
TANKER_ENGINE = _two_stroke(6, 600, SIMFEROPOL)
REEFER_ENGINE = _two_stroke(8, 460, OSTROV_RUSSKIY)
LALETIN_ENGINE = _laletin_engine()
