"""Results as plain records. Their keys are public: outside scripts rely on them."""

from pmsapp.core.frames import Record, records
from pmsapp.core.rows import Frame
from pmsapp.due.items import DueItem
from pmsapp.register.calendar import CALENDAR_COLUMNS, WHOLE_CALENDAR

_DUE_KEYS = [
    *("ship", "engine", "part", "position", "job", "due_h", "remaining_h", "due_date", "status"),
    *("current_h", *CALENDAR_COLUMNS, "calendar_date", "forecast_date", "forecast_passed"),
    *("since_date", "since_h", "estimated", "stale", "until_h", "until_date", "critical"),
    *("class_item", "wear", "note"),
]


def due_records(items: Frame[DueItem]) -> list[Record]:
    return records(items[_DUE_KEYS].astype(WHOLE_CALENDAR))
