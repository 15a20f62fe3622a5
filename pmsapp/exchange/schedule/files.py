"""The formats of a plan, and its file's name and writing."""

import os
import re
import tempfile
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pmsapp.errors import PmsError
from pmsapp.exchange.schedule.ical import as_calendar
from pmsapp.exchange.schedule.plain import as_csv, as_json
from pmsapp.exchange.schedule.plan import Plan
from pmsapp.exchange.schedule.wall_plan import as_pdf
from pmsapp.exchange.schedule.workbook import as_workbook

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Format:
    media_type: str
    render: Callable[[Plan], bytes]


FORMATS = {
    "json": Format("application/json", as_json),
    "csv": Format("text/csv", as_csv),
    "xlsx": Format(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", as_workbook
    ),
    "ics": Format("text/calendar", as_calendar),
    "pdf": Format("application/pdf", as_pdf),
}


def file_name(plan: Plan, format_: str) -> str:
    """Of a ship's name only letters and digits, which are safe in a header and on any disk."""
    ship = "-".join(re.findall(r"\w+", unicodedata.normalize("NFKC", plan.ship or "fleet")))
    parts = "schedule", ship[:_LONGEST_NAME], str(plan.period.start), "simulated" * plan.simulated
    return f"{'-'.join(filter(None, parts))}.{format_}"


def save_file(path: Path, content: bytes) -> None:
    """An earlier file stays until this one is whole."""
    # A link must lead to the new file, not be replaced by it.
    path = path.resolve()
    if not path.parent.is_dir() or (path.exists() and not path.is_file()):
        raise PmsError(f"Cannot write {path}. Give a file's name, in a folder that exists.")
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".pms-") as scratch:
            with (draft := Path(scratch, "draft")).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        # Its own text would name the draft.
        raise PmsError(f"Cannot write {path}: {error.strerror or error}.") from error
