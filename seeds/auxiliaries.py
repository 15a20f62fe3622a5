"""Generators, pumps and separators: parts, true laws, jobs and costs.

Each machine's failure rate comes from Bashurov and Tormashev; its split among parts is invented.
"""

import math
from dataclasses import replace

from . import faults
from .equipment import Job, Model, Part, Wear, law_at_rate, random_law


def _machine_rate(resource: float) -> float:
    """The steady failure rate per 1,000 h that gives this potential resource over 20,000 h.

    Solves resource = (1 - exp(-x)) / x for x, the failures in that period.
    """
    failures = 1 / resource
    for _ in range(20):
        failures = -math.expm1(-failures) / resource
    return failures / 20


def _generator(cylinders: int, bore_mm: int, price: float, injector_share: float) -> Model:
    rate = _machine_rate(0.13)
    parts = (
        Part(
            "Injector",
            law_at_rate(2.4, injector_share * rate / cylinders, 1500),
            quantity=cylinders,
            part_cost=420 * price,
            stop_hours=1,
            failure_extra_cost=180,
            faults=faults.INJECTOR,
            jobs=(
                Job(
                    "Overhaul injector",
                    "Clean and test. Set the opening pressure; renew the nozzle if it drips.",
                    interval_h=1500,
                    labour_h=1,
                    material_cost=45 * price,
                    renews=True,
                    ladder="Fuel equipment",
                    as_set=True,
                ),
            ),
        ),
        Part(
            "Injection pump",
            law_at_rate(2.5, 0.2 * rate / cylinders, 6000),
            quantity=cylinders,
            part_cost=1500 * price,
            stop_hours=2,
            failure_extra_cost=250,
            faults=faults.FUEL_PUMP,
            jobs=(
                Job(
                    "Overhaul injection pump",
                    "Examine the plunger and delivery valve, renew the seals, check the timing.",
                    interval_h=6000,
                    labour_h=3,
                    material_cost=260 * price,
                    renews=True,
                    level=2,
                    ladder="Fuel equipment",
                    includes=("Overhaul injector",),
                    as_set=True,
                ),
            ),
        ),
        Part(
            "Cylinder head",
            law_at_rate(3, (0.55 - injector_share) * rate / cylinders, 12000),
            quantity=cylinders,
            part_cost=4200 * price,
            stop_hours=5,
            failure_extra_cost=700,
            faults=faults.HEAD,
            jobs=(
                Job(
                    "Check valve clearances",
                    "Set the clearances with the engine cold. Check that the rotators turn.",
                    interval_h=1500,
                    labour_h=0.5,
                    as_set=True,
                ),
                Job(
                    "Overhaul cylinder head",
                    "Grind the valves and seats, renew the seals and pressure test.",
                    interval_h=12000,
                    labour_h=18,
                    material_cost=1300 * price,
                    renews=True,
                    level=2,
                    ladder="Cylinder unit",
                    includes=("Check valve clearances",),
                    as_set=True,
                ),
            ),
        ),
        Part(
            "Piston and liner",
            random_law(0.05 * rate / cylinders),
            quantity=cylinders,
            part_cost=3800 * price,
            stop_hours=10,
            failure_extra_cost=1200,
            faults=faults.LINER + faults.RINGS,
            jobs=(
                Job(
                    "Overhaul piston and liner",
                    "Draw the piston, renew the rings, hone and gauge the liner.",
                    interval_h=12000,
                    labour_h=10,
                    material_cost=340 * price,
                    renews=True,
                    level=3,
                    ladder="Cylinder unit",
                    as_set=True,
                ),
            ),
        ),
        Part(
            "Big-end bearing",
            law_at_rate(3, 0.02 * rate / cylinders, 24000),
            quantity=cylinders,
            part_cost=260 * price,
            stop_hours=12,
            failure_extra_cost=9000,
            critical=True,
            faults=faults.PLAIN_BEARING,
            jobs=(
                Job(
                    "Renew big-end bearing",
                    "Renew the shells and bolts. Measure the bore for ovality.",
                    interval_h=24000,
                    labour_h=4,
                    renews=True,
                    level=3,
                    ladder="Running gear",
                    as_set=True,
                ),
            ),
        ),
        Part(
            "Turbocharger",
            law_at_rate(3, 0.07 * rate, 12000),
            part_cost=16000 * price,
            repair_cost=3600 * price,
            stop_hours=8,
            failure_extra_cost=4000,
            shore_hours=72,
            faults=faults.TURBOCHARGER,
            jobs=(
                Job(
                    "Overhaul turbocharger",
                    "Clean the rotor and nozzle ring, renew the bearings, record the play.",
                    interval_h=12000,
                    labour_h=14,
                    material_cost=1400 * price,
                    renews=True,
                    level=2,
                    ladder="Turbocharger",
                ),
            ),
        ),
        Part(
            "Governor",
            law_at_rate(0.6, 0.08 * rate, 12000),
            part_cost=2400,
            stop_hours=3,
            failure_extra_cost=150,
            shore_hours=36,
            faults=faults.GOVERNOR,
            jobs=(
                Job(
                    "Overhaul governor",
                    "Exchange for a workshop-tested unit. Set the droop and check load sharing.",
                    interval_h=12000,
                    interval_months=60,
                    labour_h=4,
                    material_cost=800,
                    renews=True,
                    ladder="Governor",
                ),
            ),
        ),
        Part(
            "Safety system",
            random_law(0.03 * rate),
            part_cost=300,
            stop_hours=1,
            failure_extra_cost=50,
            critical=True,
            faults=faults.SAFETY_SYSTEM,
            jobs=(
                Job(
                    "Test trips for annual survey",
                    "Trip the set on overspeed, low oil pressure and high water temperature.",
                    interval_months=12,
                    labour_h=2,
                    fixed_date=True,
                    class_item=True,
                ),
            ),
        ),
    )
    return Model(f"Four-stroke generator {cylinders} cyl, {bore_mm} mm bore", "Generator", parts)


def _pump_body(rate: float) -> Part:
    return Part(
        "Casing and shaft",
        random_law(rate),
        part_cost=4500,
        repair_cost=350,
        stop_hours=8,
        failure_extra_cost=250,
        shore_hours=48,
        faults=faults.CASING,
        jobs=(
            Job(
                "Check vibration and alignment",
                "Run on load. Note the pressures, motor current and vibration.",
                interval_months=3,
                labour_h=0.5,
                coverage=0.45,
                detection=0.8,
            ),
            Job(
                "Survey pump",
                "Open up for the class surveyor, then show the pump running.",
                interval_months=60,
                labour_h=8,
                level=3,
                class_item=True,
                coverage=0.95,
                detection=0.95,
            ),
        ),
    )


def _pump(name: str, body: Part, *inner: Part) -> Model:
    """The body is never renewed, so the parts under it keep their ages."""
    parts = (body, *(replace(part, parent=body.name) for part in inner))
    return Model(name, "Pump", parts, step_h=500)


# Its failure costs no more than its planned renewal, so a margin of wear does not pay.
_COUPLING = Part(
    "Coupling element",
    law_at_rate(2.5, 0.015, 16000),
    part_cost=90,
    stop_hours=0.5,
    failure_extra_cost=15,
    faults=faults.COUPLING,
    wear=Wear(3, 1.5, 30_000, rate_cv=0.4),
    jobs=(
        Job(
            "Measure coupling backlash",
            "Hold the pump shaft, turn the motor by hand and measure the play gained at the rim.",
            interval_h=4000,
            labour_h=0.5,
            measures=True,
        ),
        Job(
            "Renew coupling element",
            "Renew the rubber element and check the alignment.",
            interval_h=16000,
            renews=True,
        ),
    ),
)


def _seal(rate: float) -> Part:
    return Part(
        "Mechanical seal",
        law_at_rate(2.8, rate, 8000),
        part_cost=320,
        stop_hours=4,
        failure_extra_cost=1000,
        faults=faults.SEAL,
        jobs=(
            Job(
                "Renew mechanical seal",
                "Renew the seal and polish the sleeve. Vent before starting.",
                interval_h=8000,
                interval_months=36,
                labour_h=4,
                renews=True,
            ),
        ),
    )


def _ball_bearings(rate: float) -> Part:
    return Part(
        "Ball bearings",
        law_at_rate(2.6, rate, 16000),
        part_cost=140,
        stop_hours=6,
        failure_extra_cost=1500,
        faults=faults.ROLLING_BEARING,
        jobs=(
            Job(
                "Renew ball bearings",
                "Renew the pump and motor bearings. Align the coupling.",
                interval_h=16000,
                interval_months=60,
                labour_h=7,
                renews=True,
                level=2,
                includes=("Renew mechanical seal",),
            ),
        ),
    )


def _centrifugal_pump(name: str, resource: float, impeller_cost: float) -> Model:
    rate = _machine_rate(resource)
    impeller = Part(
        "Impeller",
        law_at_rate(2.5, 0.15 * rate, 16000),
        part_cost=impeller_cost,
        stop_hours=6,
        failure_extra_cost=500,
        faults=faults.IMPELLER,
        hidden_share=0.5,
        jobs=(
            Job(
                "Inspect impeller",
                "Lift the cover. Look for pitting and measure the wear ring clearance.",
                interval_h=4000,
                interval_months=24,
                labour_h=2,
                coverage=0.5,
            ),
            Job(
                "Overhaul impeller",
                "Build up or renew the impeller, fit new wear rings and balance.",
                interval_h=16000,
                labour_h=8,
                material_cost=0.4 * impeller_cost,
                renews=True,
                level=2,
                includes=("Inspect impeller",),
            ),
        ),
    )
    return _pump(
        name, _pump_body(0.3 * rate), _seal(0.35 * rate), _ball_bearings(0.2 * rate), impeller
    )


def _gear_pump() -> Model:
    rate = _machine_rate(0.37)
    gears = Part(
        "Gears and bushes",
        law_at_rate(2.5, 0.15 * rate, 24000),
        part_cost=2600,
        stop_hours=8,
        failure_extra_cost=1200,
        faults=faults.GEARS,
        jobs=(
            Job(
                "Overhaul gears and bushes",
                "Renew the bushes. Measure the backlash and end clearance.",
                interval_h=24000,
                labour_h=12,
                material_cost=700,
                renews=True,
                level=3,
            ),
        ),
    )
    relief_valve = Part(
        "Relief valve",
        random_law(0.2 * rate),
        part_cost=450,
        repair_cost=60,
        stop_hours=2,
        failure_extra_cost=100,
        faults=faults.RELIEF_VALVE,
    )
    return _pump(
        "Gear pump, lubricating oil",
        _pump_body(0.05 * rate),
        _seal(0.35 * rate),
        _ball_bearings(0.25 * rate),
        gears,
        relief_valve,
    )


def _separator() -> Model:
    rate = _machine_rate(0.21)
    parts = (
        Part(
            "Bowl",
            law_at_rate(2.6, 0.25 * rate, 8000),
            part_cost=14000,
            repair_cost=900,
            stop_hours=5,
            failure_extra_cost=3200,
            shore_hours=60,
            faults=faults.BOWL,
            jobs=(
                Job(
                    "Major service",
                    "Strip the bowl and drive. Check for erosion and set the spindle height.",
                    interval_h=8000,
                    interval_months=36,
                    labour_h=14,
                    material_cost=650,
                    renews=True,
                    level=3,
                    includes=("Intermediate service", "Renew spindle bearings"),
                ),
            ),
        ),
        Part(
            "Bowl seals",
            law_at_rate(2.6, 0.4 * rate, 2000),
            parent="Bowl",
            part_cost=260,
            stop_hours=4,
            failure_extra_cost=700,
            faults=faults.BOWL_SEALS,
            jobs=(
                Job(
                    "Intermediate service",
                    "Clean the disc stack and renew the bowl seals.",
                    interval_h=2000,
                    interval_months=12,
                    max_interval_h=3000,
                    labour_h=5,
                    renews=True,
                ),
            ),
        ),
        Part(
            "Spindle bearings",
            law_at_rate(3, 0.12 * rate, 8000),
            part_cost=380,
            stop_hours=8,
            failure_extra_cost=1600,
            faults=faults.ROLLING_BEARING,
            jobs=(
                Job(
                    "Renew spindle bearings",
                    "Renew the bearings and buffers. Change the oil.",
                    interval_h=8000,
                    labour_h=5,
                    renews=True,
                    level=2,
                ),
            ),
        ),
        Part(
            "Belt and friction pads",
            law_at_rate(2.6, 0.23 * rate, 8000),
            part_cost=180,
            stop_hours=2,
            failure_extra_cost=450,
            faults=faults.DRIVE,
            hidden_share=0.5,
            jobs=(
                Job(
                    "Inspect belt and friction pads",
                    "Check the belt tension and the pad thickness. Time the run-up.",
                    interval_h=2000,
                    labour_h=0.5,
                    coverage=0.5,
                ),
                Job(
                    "Renew belt and friction pads",
                    "Renew the belt and all the pads together. Tension again after a day.",
                    interval_h=8000,
                    labour_h=2,
                    renews=True,
                    includes=("Inspect belt and friction pads",),
                ),
            ),
        ),
    )
    return Model("Self-cleaning disc separator", "Separator", parts)


SMALL_GENERATOR = _generator(6, 200, price=1, injector_share=0.42)
LARGE_GENERATOR = _generator(8, 250, price=1.4, injector_share=0.38)
SEA_WATER_PUMP = replace(
    _centrifugal_pump("Centrifugal pump, sea water", 0.13, impeller_cost=1900),
    independent_parts=(_COUPLING,),
)
FRESH_WATER_PUMP = _centrifugal_pump("Centrifugal pump, fresh water", 0.24, impeller_cost=1100)
LUBE_OIL_PUMP = _gear_pump()
SEPARATOR = _separator()
