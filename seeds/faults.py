"""What the engineers write when a part fails: mode, cause and description."""

from .equipment import Fault

LINER = (
    Fault(
        "Structural damage",
        "Thermal stress",
        "Jacket water pressure fluctuating; crack below the collar.",
    ),
    Fault(
        "Overheating", "Poor lubrication", "Liner wall temperature alarm; running surface scuffed."
    ),
)
PISTON = (
    Fault("Structural damage", "Thermal stress", "Cooling oil loss and smoke; crown cracked."),
    Fault(
        "Structural damage", "Poor atomisation", "Crown burnt through in line with the fuel spray."
    ),
    Fault("Breakdown", "Overheating", "Knocking and high cooling oil outlet temperature."),
)
RINGS = (
    Fault("Structural damage", "Groove wear", "Top ring broken; blow-by marks on the ring lands."),
    Fault("Low output", "Deposits", "Rings stuck in their grooves; compression pressure low."),
)
STUFFING_BOX = (
    Fault("Internal leak", "Wear", "Heavy flow from the drain; scraper rings worn out."),
)
TELESCOPIC_PIPE = (
    Fault("Internal leak", "Misalignment", "Piston cooling flow alarm; pipe scored."),
)
COVER = (
    Fault(
        "Structural damage",
        "Thermal stress",
        "Water at the indicator cock; crack near a valve bore.",
    ),
    Fault("External leak", "Seal failure", "Gas blowing at the joint to the liner."),
)
EXHAUST_VALVE = (
    Fault(
        "Structural damage",
        "Hot corrosion",
        "Exhaust temperature high, compression low; seat burnt.",
    ),
    Fault("Internal leak", "Deposits", "Exhaust temperature rising; dents across the seat."),
    Fault("Erratic output", "Deposits", "Valve slow to close; spindle tight in its guide."),
)
STARTING_VALVE = (
    Fault("Internal leak", "Seat wear", "Starting air branch pipe hot."),
    Fault("Fails to start", "Corrosion", "Engine would not start on this cylinder."),
)
INJECTOR = (
    Fault("Internal leak", "Seat wear", "Dark smoke and high exhaust temperature; nozzle drips."),
    Fault("Low output", "Fuel quality", "Cylinder not firing; needle stuck."),
    Fault("Plugged or choked", "Deposits", "Exhaust temperature low; nozzle holes coked."),
)
FUEL_PUMP = (
    Fault("Breakdown", "Fuel quality", "Rack would not move; plunger seized in the barrel."),
    Fault("Low output", "Wear", "Peak pressure low at full index."),
    Fault("External leak", "Cavitation", "Fuel leakage alarm; valve seat eroded."),
)
LUBRICATOR = (
    Fault("Plugged or choked", "Assembly fault", "No-flow alarm; plunger jammed by swarf."),
    Fault("Internal leak", "Defective spare", "Accumulator lost its charge; diaphragm split."),
)
PLAIN_BEARING = (
    Fault("Overheating", "Dirty oil", "Bearing temperature high; lining wiped."),
    Fault(
        "Structural damage", "Fatigue", "Flakes of bearing metal in the oil filter; lining cracked."
    ),
)
CRANKSHAFT = (Fault("Structural damage", "Dirty oil", "Journal scored; ground in place."),)
CHAIN = (Fault("Structural damage", "Fatigue", "Noise from the chain case; rollers cracked."),)
TURBOCHARGER = (
    Fault("Vibration", "Deposits", "Heavy vibration; rotor fouled and out of balance."),
    Fault("Erratic output", "Foreign object", "Repeated surging; nozzle ring vanes bent."),
)
ROLLING_BEARING = (
    Fault("Noise", "Fatigue", "Rumbling and vibration; races pitted."),
    Fault("Overheating", "Poor lubrication", "Housing too hot to touch; cage broken."),
)
AIR_COOLER = (
    Fault("Internal leak", "Corrosion", "Water at the air receiver drain; tubes plugged."),
)
SAFETY_SYSTEM = (
    Fault("Spurious stop", "Sensor fault", "Engine stopped with all readings normal."),
)
HEAD = (
    Fault(
        "Structural damage", "Hot corrosion", "Exhaust temperature high; exhaust valve seat burnt."
    ),
    Fault("External leak", "Seal failure", "Cooling water leaking at a valve seat ring."),
)
GOVERNOR = (
    Fault("Erratic output", "Assembly fault", "Load swinging between the sets; linkage binding."),
    Fault("Breakdown", "Defective spare", "Set would not take load; actuator dead."),
)
CASING = (Fault("External leak", "Erosion", "Casing weeping; built up with repair compound."),)
SEAL = (
    Fault("External leak", "Wear", "Steady leak along the shaft; seal faces scored."),
    Fault("External leak", "Dry running", "Spray from the seal; stationary ring cracked."),
)
IMPELLER = (
    Fault("Low output", "Cavitation", "Discharge pressure low; vanes eaten away."),
    Fault("Low output", "Erosion", "Discharge pressure low; wear rings far past the limit."),
)
COUPLING = (Fault("Noise", "Wear", "Knocking at the start; rubber element torn."),)
GEARS = (Fault("Low output", "Wear", "Pressure low with hot oil; teeth and bushes scored."),)
RELIEF_VALVE = (Fault("Low output", "Dirty oil", "Pressure would not build; valve stuck open."),)
BOWL = (
    Fault("Vibration", "Deposits", "Vibration trip; sludge packed unevenly in the disc stack."),
    Fault("Plugged or choked", "Scale", "Bowl would not open; operating water ports blocked."),
)
BOWL_SEALS = (Fault("Internal leak", "Wear", "Oil at the sludge outlet; main seal ring cut."),)
DRIVE = (Fault("Low output", "Wear", "Slow to reach speed; friction pads worn, belt glazed."),)
