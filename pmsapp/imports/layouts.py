"""The columns that a sheet may have: the import tables, and the two layouts that ships use."""

from dataclasses import replace

from pmsapp.core.fields import Field, Kind, Table, names, position, yes_no
from pmsapp.register.tables import JOBS
from pmsapp.saving.tables import TABLES

_INTERVAL = (Field("interval", Kind.NAME), Field("interval_unit", Kind.NAME))
"""Hours or months in one column. They are sorted into the job's two before they are parsed."""
JOB_COLUMNS = (
    *("interval_h", "interval_months", "labour_h", "material_cost"),
    *("renews", "fixed_date", "class_item", "instructions"),
)
PLANNING = Table(
    "planning",
    (
        *names("ship", "engine", "part", "job"),
        position(required=False),
        *_INTERVAL,
        Field("last_date", Kind.DATE),
        Field("last_hours", Kind.HOURS),
        Field("model", Kind.NAME),
        *(spec for spec in JOBS.fields if spec.name in JOB_COLUMNS),
        yes_no("critical"),
        Field("note", Kind.TEXT),
    ),
)
BY_ENGINE = Table("hours", (*names("ship"), Field("date", Kind.DATE, required=True)))
"""Running hours. Each further column is a machine."""
LAYOUTS = {
    **TABLES,
    JOBS.name: replace(JOBS, fields=(*JOBS.fields, *_INTERVAL)),
    PLANNING.name: PLANNING,
}
