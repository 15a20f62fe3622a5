"""The columns in which the register is entered."""

from pmsapp.core.fields import Field, Kind, Table, names, position, yes_no

_RETIRED = Field("retired", Kind.DATE)

SHIPS = Table(
    "ships",
    (
        *names("ship"),
        Field("imo", Kind.NAME),
        Field("series", Kind.NAME),
        Field("hourly_revenue", Kind.MONEY),
        Field("daily_cost", Kind.MONEY),
        Field("labour_rate", Kind.MONEY),
        Field("mean_passage_h", Kind.HOURS, positive=True),
        _RETIRED,
    ),
)
MODELS = Table("models", (*names("model"), _RETIRED))
ENGINES = Table(
    "engines",
    (
        *names("ship", "engine", "model"),
        Field("kind", Kind.NAME),
        Field("stop_share", Kind.NUMBER, default=1.0, at_most=1),
        Field("log_from_h", Kind.HOURS),
        Field("step_h", Kind.HOURS, default=250.0, at_least=1),
        Field("warranty_until", Kind.DATE),
        _RETIRED,
    ),
)
PARTS = Table(
    "parts",
    (
        *names("model", "part"),
        Field("quantity", Kind.WHOLE, default=1, at_least=1, at_most=1000),
        Field("part_cost", Kind.MONEY),
        Field("repair_cost", Kind.MONEY),
        Field("stop_hours", Kind.NUMBER),
        Field("failure_extra_cost", Kind.MONEY, default=0.0),
        Field("on_failure", Kind.CHOICE, default="replace", choices=("replace", "repair")),
        yes_no("critical"),
        Field("code", Kind.NAME),
        Field("parent", Kind.NAME),
        yes_no("on_board", default=True),
        Field("shore_hours", Kind.NUMBER),
        Field("shape", Kind.NUMBER, at_least=0.1, at_most=50),
        Field("scale_h", Kind.HOURS, at_least=1, at_most=1e9),
        Field("mean_life_h", Kind.HOURS, at_least=1, at_most=1e9),
        Field("wear_limit", Kind.NUMBER, positive=True),
        Field("wear_unit", Kind.NAME),
        _RETIRED,
    ),
)
COMPONENTS = Table(
    "components",
    (
        *names("ship", "engine", "part"),
        position(required=True),
        Field("serial", Kind.NAME),
        Field("installed_at_h", Kind.HOURS),
        _RETIRED,
    ),
)
JOBS = Table(
    "jobs",
    (
        *names("model", "part", "job"),
        Field("interval_h", Kind.HOURS, at_least=1, at_most=1e6),
        Field("interval_months", Kind.WHOLE, at_least=1, at_most=1200),
        Field("max_interval_h", Kind.HOURS, at_least=1),
        Field("labour_h", Kind.NUMBER),
        Field("material_cost", Kind.MONEY),
        yes_no("renews"),
        Field("level", Kind.WHOLE, default=1, at_least=1),
        Field("ladder", Kind.NAME),
        Field("includes", Kind.TEXT),
        yes_no("fixed_date"),
        yes_no("class_item"),
        yes_no("measures"),
        Field("coverage", Kind.NUMBER, at_most=1),
        Field("detection", Kind.NUMBER, positive=True, at_most=1),
        Field("instructions", Kind.TEXT),
        _RETIRED,
    ),
)

SUBJECTS = {
    "ship": SHIPS,
    "model": MODELS,
    "engine": ENGINES,
    "part": PARTS,
    "job": JOBS,
    "component": COMPONENTS,
}
"""By what one row is. Only forms use `MODELS`: in a file, naming a model makes it."""
