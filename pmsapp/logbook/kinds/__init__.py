"""The kinds of logbook entry. Each is declared once, in a module of its own."""

from pmsapp.logbook.kinds.common import EntryKind, Owner, Saving
from pmsapp.logbook.kinds.failures import FAILURES, Failure
from pmsapp.logbook.kinds.hours import HOURS, Reading
from pmsapp.logbook.kinds.measurements import MEASUREMENTS, Measurement
from pmsapp.logbook.kinds.postponements import POSTPONEMENTS, Postponement
from pmsapp.logbook.kinds.stock import STOCK, StockCount
from pmsapp.logbook.kinds.work import WORK, Work

KINDS = (HOURS, FAILURES, WORK, MEASUREMENTS, STOCK, POSTPONEMENTS)
"""In the order in which they are saved: a new meter's reading before the entries on that meter."""
WITH_METER_HOURS = tuple(kind for kind in KINDS if kind.carries_meter_hours and kind is not HOURS)
"""The entries, other than readings, that may carry the meter's hours."""
KINDS_BY_NAME = {kind.name: kind for kind in KINDS}

__all__ = [
    "FAILURES",
    "HOURS",
    "KINDS",
    "KINDS_BY_NAME",
    "MEASUREMENTS",
    "POSTPONEMENTS",
    "STOCK",
    "WITH_METER_HOURS",
    "WORK",
    "EntryKind",
    "Failure",
    "Measurement",
    "Owner",
    "Postponement",
    "Reading",
    "Saving",
    "StockCount",
    "Work",
]
