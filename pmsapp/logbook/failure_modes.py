"""A short list of failure modes after ISO 14224: what was seen, not why. Files may use others."""

from pmsapp.i18n.message import phrase

_LABELS = (
    phrase("Fails to start"),
    phrase("Fails to stop"),
    phrase("Spurious stop"),
    phrase("Breakdown"),
    phrase("Low output"),
    phrase("Erratic output"),
    phrase("External leak"),
    phrase("Internal leak"),
    phrase("Plugged or choked"),
    phrase("Overheating"),
    phrase("Vibration"),
    phrase("Noise"),
    phrase("Structural damage"),
    phrase("Parameter out of range"),
    phrase("Wrong instrument reading"),
    phrase("Other"),
    phrase("Unknown"),
)
MODE_LABELS = {label.text.english: label for label in _LABELS}
"""By the mode as it is stored, which is in English whatever the reader's language."""
FAILURE_MODES = tuple(MODE_LABELS)
