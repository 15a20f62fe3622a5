"""What the engineers write when a part fails: mode, cause and description."""

from .equipment import Fault

LINER = (
    Fault("Crack", "Thermal stress", "Jacket water pressure fluctuating; crack below the collar."),
    Fault("Scuffing", "Poor lubrication", "Liner wall temperature alarm; running surface scuffed."),
)
PISTON = (
    Fault("Crack", "Thermal stress", "Cooling oil loss and smoke; crown cracked."),
    Fault("Burning", "Poor atomisation", "Crown burnt through in line with the fuel spray."),
    Fault("Seizure", "Overheating", "Knocking and high cooling oil outlet temperature."),
)
RINGS = (
    Fault("Breakage", "Groove wear", "Top ring broken; blow-by marks on the ring lands."),
    Fault("Sticking", "Deposits", "Rings stuck in their grooves; compression pressure low."),
)
STUFFING_BOX = (Fault("Leak", "Wear", "Heavy flow from the drain; scraper rings worn out."),)
TELESCOPIC_PIPE = (Fault("Leak", "Misalignment", "Piston cooling flow alarm; pipe scored."),)
COVER = (
    Fault("Crack", "Thermal stress", "Water at the indicator cock; crack near a valve bore."),
    Fault("Leak", "Seal failure", "Gas blowing at the joint to the liner."),
)
EXHAUST_VALVE = (
    Fault("Burning", "Hot corrosion", "Exhaust temperature high, compression low; seat burnt."),
    Fault("Blow-by", "Deposits", "Exhaust temperature rising; dents across the seat."),
    Fault("Sticking", "Deposits", "Valve slow to close; spindle tight in its guide."),
)
STARTING_VALVE = (
    Fault("Leak", "Seat wear", "Starting air branch pipe hot."),
    Fault("Sticking", "Corrosion", "Engine would not start on this cylinder."),
)
INJECTOR = (
    Fault("Dribbling", "Seat wear", "Dark smoke and high exhaust temperature; nozzle drips."),
    Fault("Sticking", "Fuel quality", "Cylinder not firing; needle stuck."),
    Fault("Blockage", "Deposits", "Exhaust temperature low; nozzle holes coked."),
)
FUEL_PUMP = (
    Fault("Seizure", "Fuel quality", "Rack would not move; plunger seized in the barrel."),
    Fault("Low output", "Wear", "Peak pressure low at full index."),
    Fault("Leak", "Cavitation", "Fuel leakage alarm; valve seat eroded."),
)
LUBRICATOR = (
    Fault("No flow", "Assembly fault", "No-flow alarm; plunger jammed by swarf."),
    Fault("Leak", "Defective spare", "Accumulator lost its charge; diaphragm split."),
)
PLAIN_BEARING = (
    Fault("Wiping", "Dirty oil", "Bearing temperature high; lining wiped."),
    Fault("Crack", "Fatigue", "Flakes of bearing metal in the oil filter; lining cracked."),
)
CHAIN = (Fault("Crack", "Fatigue", "Noise from the chain case; rollers cracked."),)
TURBOCHARGER = (
    Fault("Vibration", "Deposits", "Heavy vibration; rotor fouled and out of balance."),
    Fault("Surging", "Foreign object", "Repeated surging; nozzle ring vanes bent."),
)
ROLLING_BEARING = (
    Fault("Noise", "Fatigue", "Rumbling and vibration; races pitted."),
    Fault("Overheating", "Poor lubrication", "Housing too hot to touch; cage broken."),
)
AIR_COOLER = (Fault("Leak", "Corrosion", "Water at the air receiver drain; tubes plugged."),)
SAFETY_SYSTEM = (Fault("False trip", "Sensor fault", "Engine stopped with all readings normal."),)
HEAD = (
    Fault("Burning", "Hot corrosion", "Exhaust temperature high; exhaust valve seat burnt."),
    Fault("Leak", "Seal failure", "Cooling water leaking at a valve seat ring."),
)
GOVERNOR = (
    Fault("Hunting", "Assembly fault", "Load swinging between the sets; linkage binding."),
    Fault("No response", "Defective spare", "Set would not take load; actuator dead."),
)
CASING = (Fault("Leak", "Erosion", "Casing weeping; built up with repair compound."),)
SEAL = (
    Fault("Leak", "Wear", "Steady leak along the shaft; seal faces scored."),
    Fault("Leak", "Dry running", "Spray from the seal; stationary ring cracked."),
)
IMPELLER = (
    Fault("Low output", "Cavitation", "Discharge pressure low; vanes eaten away."),
    Fault("Low output", "Erosion", "Discharge pressure low; wear rings far past the limit."),
)
GEARS = (Fault("Low output", "Wear", "Pressure low with hot oil; teeth and bushes scored."),)
RELIEF_VALVE = (Fault("Sticking", "Dirty oil", "Pressure would not build; valve stuck open."),)
BOWL = (
    Fault("Vibration", "Deposits", "Vibration trip; sludge packed unevenly in the disc stack."),
    Fault("No discharge", "Scale", "Bowl would not open; operating water ports blocked."),
)
BOWL_SEALS = (Fault("Leak", "Wear", "Oil at the sludge outlet; main seal ring cut."),)
DRIVE = (Fault("Low speed", "Wear", "Slow to reach speed; friction pads worn, belt glazed."),)
