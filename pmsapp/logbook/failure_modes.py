"""A short list of failure modes after ISO 14224: what was seen, not why. Files may use others."""

FAILURE_MODES = (
    "Fails to start",
    "Fails to stop",
    "Spurious stop",
    "Breakdown",
    "Low output",
    "Erratic output",
    "External leak",
    "Internal leak",
    "Plugged or choked",
    "Overheating",
    "Vibration",
    "Noise",
    "Structural damage",
    "Parameter out of range",
    "Wrong instrument reading",
    "Other",
    "Unknown",
)
