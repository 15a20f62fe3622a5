"""The columns in which each kind of entry is made, and what tells one entry from another."""

from dataclasses import dataclass

from pmsapp.core.fields import Field, Kind, Table, names, position, yes_no
from pmsapp.logbook import models


@dataclass(frozen=True)
class LogTable(Table):
    model: type[models.Entry]
    key: tuple[str, ...]
    """Stored columns by which a row without an id is known."""

    @property
    def content(self) -> list[str]:
        """Every stored column that says what happened, as opposed to who recorded it and when."""
        stated = [spec.name for spec in self.fields if spec not in _IDENTITY]
        return [name for name in dict.fromkeys([*self.key, *stated]) if hasattr(self.model, name)]


_DATE = Field("date", Kind.DATE, required=True)
_HOURS = Field("hours", Kind.HOURS)
_PART_PUT_IN = (Field("serial", Kind.NAME), Field("fitted_age_h", Kind.HOURS, default=0.0))
_IDENTITY = (Field("id", Kind.NAME), yes_no("withdrawn"))

HOURS = LogTable(
    "hours",
    (
        *names("ship", "engine"),
        _DATE,
        Field("hours", Kind.HOURS, required=True),
        Field("replaced_meter_h", Kind.HOURS),
        Field("cold_starts", Kind.WHOLE),
        Field("warm_starts", Kind.WHOLE),
        Field("reversals", Kind.WHOLE),
        *_IDENTITY,
    ),
    models.Reading,
    ("engine_id", "date"),
)
FAILURES = LogTable(
    "failures",
    (
        *names("ship", "engine", "part"),
        _DATE,
        position(required=False),
        _HOURS,
        Field("action", Kind.CHOICE, choices=("replaced", "repaired")),
        yes_no("at_sea", default=True),
        Field("stop_hours", Kind.NUMBER),
        Field("mode", Kind.NAME),
        Field("cause", Kind.TEXT),
        Field("description", Kind.TEXT),
        *_PART_PUT_IN,
        *_IDENTITY,
    ),
    models.Failure,
    ("engine_id", "part_id", "position", "date"),
)
WORK = LogTable(
    "work",
    (
        *names("ship", "engine", "job"),
        _DATE,
        position(required=False),
        _HOURS,
        yes_no("found_failed"),
        Field("labour_h", Kind.NUMBER),
        Field("note", Kind.TEXT),
        *_PART_PUT_IN,
        *_IDENTITY,
    ),
    models.Work,
    ("engine_id", "job_id", "position", "date"),
)
MEASUREMENTS = LogTable(
    "measurements",
    (
        *names("ship", "engine", "part"),
        position(required=True),
        _DATE,
        Field("value", Kind.NUMBER, required=True),
        _HOURS,
        *_IDENTITY,
    ),
    models.Measurement,
    ("engine_id", "part_id", "position", "date"),
)
STOCK = LogTable(
    "stock",
    (
        *names("ship", "model", "part"),
        _DATE,
        Field("on_hand", Kind.WHOLE, required=True),
        *_IDENTITY,
    ),
    models.StockCount,
    ("ship_id", "part_id", "date"),
)
POSTPONEMENTS = LogTable(
    "postponements",
    (
        *names("ship", "engine", "job"),
        position(required=True),
        _DATE,
        Field("reason", Kind.TEXT, required=True),
        Field("until_h", Kind.HOURS),
        Field("until_date", Kind.DATE),
        yes_no("capped"),
        *_IDENTITY,
    ),
    models.Postponement,
    ("engine_id", "job_id", "position", "date"),
)

LOG_TABLES = (HOURS, FAILURES, WORK, MEASUREMENTS, STOCK, POSTPONEMENTS)
METERED = (FAILURES, WORK, MEASUREMENTS)
"""The entries, other than readings, that may carry the meter's hours."""
