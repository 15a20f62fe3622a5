"""A fleet whose schedule can be worked out by hand, and readers for the exported files."""

import io
import json
import subprocess

from icalendar import Calendar
from openpyxl import load_workbook

from tests.office import TODAY, ago, on

OTHER = 'Заря "&G/1"'
FORMULA = "=1+1"
REASON = "No spare; see C:\\New, <b>\x07\nEND:VEVENT"
_PUMP = {"ship": OTHER, "engine": "Помпа"}
_JOBS = {
    FORMULA: {"interval_h": 1500, "labour_h": 10.4},
    "Late": {"interval_h": 3000},
    "Put off": {"interval_h": 3000},
    "Survey": {"interval_months": 12, "class_item": "yes", "labour_h": 1},
    "Both": {"interval_h": 9000, "interval_months": 6},
    "Never logged": {"interval_h": 8000},
}


def fill(office):
    """Aurora's engine runs 20 h a day and stands at 10,000 h. The other ship's is idle."""
    office.load(
        ships=[{}, {"ship": OTHER}],
        engines=[{}, _PUMP | {"model": "P"}],
        parts=[{"quantity": 3}, {"model": "P", "part": "Крыльчатка"}],
        jobs=[
            *({"job": name, **job} for name, job in _JOBS.items()),
            {"model": "P", "part": "Крыльчатка", "job": "Замена", "interval_h": 4000},
        ],
        hours=[ago(300, 4000), ago(0, 10000), ago(300, 700, **_PUMP), ago(40, 700, **_PUMP)],
        work=[
            ago(10, 9800.4, job=FORMULA),
            ago(160, 6800, job="Late", position=1),
            ago(155, 6900, job="Late", position=2),
            ago(50, 9000, job="Late", position=3),
            ago(160, 6800, job="Put off"),
            on("2025-11-01", job="Survey"),
            on("2026-05-01", 9380, job="Both"),
            ago(100, 700, job="Замена", **_PUMP),
        ],
        postponements=[
            {"job": "Put off", "position": n, "date": TODAY, "reason": REASON, "until_h": 10400}
            for n in (1, 2, 3)
        ],
    )


def export(office, format_, *options):
    file = office.folder / "schedule"
    office.run("export", "schedule", "--format", format_, "-o", file, *options)
    return file.read_bytes()


def lines(office, *options):
    return json.loads(export(office, "json", *options))


def events(data):
    calendar = Calendar.from_ical(data)
    assert [error for part in calendar.walk() for error in part.errors] == []
    return calendar.walk("VEVENT")


def sheets(data):
    return load_workbook(io.BytesIO(data)).worksheets


def pdf_pages(data):
    command = ["pdftotext", "-layout", "-", "-"]
    text = subprocess.run(command, input=data, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]
