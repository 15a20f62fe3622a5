"""The columns that a sheet may have: the import tables, and the two layouts that ships use."""

from dataclasses import replace

from pmsapp.core.fields import MODEL, POSITION, SHIP, Asked, Field, Kind, Table, names, split
from pmsapp.i18n.message import phrase
from pmsapp.logbook.kinds import HOURS, WORK
from pmsapp.register.calendar import CALENDAR_COLUMNS
from pmsapp.register.tables import ENGINES, JOBS, PARTS
from pmsapp.saving.tables import TABLES

_INTERVAL = (
    Field(
        "interval",
        Kind.NAME,
        label=phrase("Interval"),
        hint=phrase(
            "Such as {examples:or}.",
            examples=(
                "12000",
                "500 hrs",
                "weekly",
                "10 days",
                "monthly",
                "2 yrs",
                "8000 h / 2 years",
            ),
        ),
    ),
    Field("interval_unit", Kind.NAME, label=phrase("Unit of the interval")),
    Field(
        "interval_weeks",
        Kind.NAME,
        label=phrase("Interval, weeks"),
        synonyms=split("weeks, interval week, недель, тижнів"),
    ),
)
"""Other ways to give an interval. They are sorted into the job's columns before they are parsed."""
INTERVALS = ("interval_h", *CALENDAR_COLUMNS)
WORK_TEXTS = tuple(
    spec
    for spec in WORK.fields
    if spec.kind in (Kind.NAME, Kind.TEXT)
    and not spec.required
    and spec.asked in (Asked.ONCE, Asked.PER_JOB)
)
"""What a planning sheet may say of the last time that a job was done, beside when."""
JOB_COLUMNS = (
    *(*INTERVALS, "labour_h", "material_cost"),
    *("renews", "fixed_date", "class_item", "instructions"),
)
PLANNING = Table(
    "planning",
    (
        *names("ship", "engine", "part", "job"),
        replace(
            POSITION,
            hint=phrase("The cylinder or unit number, or a range such as 1-6. If empty, all."),
        ),
        *_INTERVAL,
        Field("last_date", Kind.DATE, label=phrase("Last done on")),
        Field(
            "last_hours",
            Kind.HOURS,
            label=phrase("Last done at, h"),
            hint=phrase("What the meter showed then."),
        ),
        replace(MODEL, required=False, hint=phrase("Only for a machine that is not stored yet.")),
        *(spec for spec in JOBS.fields if spec.name in JOB_COLUMNS),
        ENGINES["metered"],
        PARTS["critical"],
        *WORK_TEXTS,
    ),
    title=phrase("Planning sheet"),
)
BY_ENGINE = Table(HOURS.name, (SHIP, HOURS["date"]))
"""Running hours. Each further column is a machine."""
LAYOUTS = {
    **TABLES,
    JOBS.name: replace(JOBS, fields=(*JOBS.fields, *_INTERVAL)),
    PLANNING.name: PLANNING,
}
