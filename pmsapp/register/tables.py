"""The fields in which the register is entered."""

from dataclasses import replace

from pmsapp.core.fields import (
    ENGINE,
    JOB,
    LABOUR,
    MODEL,
    PART,
    POSITION,
    SERIAL,
    SHIP,
    STOP_HOURS,
    Field,
    Kind,
    Table,
    in_section,
    split,
)
from pmsapp.i18n.message import phrase
from pmsapp.register.calendar import MOST_DAYS

_RETIRED = Field(
    "retired",
    Kind.DATE,
    label=phrase("Retired on"),
    hint=phrase("From this day it leaves the schedules. Its history stays. Empty this to undo."),
    section=phrase("Retire"),
)
_COSTS = phrase("Costs, for advice and losses")
_RESTORATION = phrase("Restoration and wear")
_JOB_COSTS = phrase("Costs and advice")

SHIPS = Table(
    "ships",
    (
        SHIP,
        Field("imo", Kind.NAME, label=phrase("IMO number"), synonyms=split("imo no, imo number")),
        Field(
            "series",
            Kind.NAME,
            label=phrase("Series"),
            hint=phrase("The name shared by sister ships."),
        ),
        *in_section(
            _COSTS,
            Field(
                "hourly_revenue",
                Kind.MONEY,
                label=phrase("Revenue per hour"),
                hint=phrase("What is lost in an hour stopped at sea."),
            ),
            Field("daily_cost", Kind.MONEY, label=phrase("Upkeep per day")),
            Field(
                "labour_rate",
                Kind.MONEY,
                label=phrase("Labour rate"),
                hint=phrase("Per man-hour."),
                synonyms=("labor rate",),
            ),
        ),
        Field("mean_passage_h", Kind.HOURS, positive=True, label=phrase("Mean passage, h")),
        _RETIRED,
    ),
    title=phrase("Ships"),
    synonyms=split("ship, vessels, fleet, суда"),
)
MODELS = Table("models", (MODEL, _RETIRED), title=phrase("Models"))
ENGINES = Table(
    "engines",
    (
        SHIP,
        replace(
            ENGINE,
            hint=phrase("Any machine, such as Main engine, Generator 1 or Lifeboat."),
        ),
        replace(
            MODEL,
            hint=phrase("Its parts and jobs come from the model. A new name makes a new model."),
        ),
        Field("kind", Kind.NAME, label=phrase("Kind")),
        Field(
            "metered",
            Kind.YES_NO,
            default=True,
            label=phrase("Has an hour meter"),
            hint=phrase("If not, it is never asked for hours, and its jobs go by the calendar."),
            synonyms=split("has meter, has hour meter, has an hour meter"),
        ),
        *in_section(
            phrase("Hours and advice"),
            Field(
                "stop_share",
                Kind.NUMBER,
                default=1.0,
                at_most=1,
                label=phrase("Share of stops that stop the ship"),
                hint=phrase("1 for the main engine; 0 for a pump with a standby."),
            ),
            Field(
                "log_from_h",
                Kind.HOURS,
                label=phrase("Records complete from, h"),
                hint=phrase("0 for a new machine. If empty, from its first reading."),
            ),
            Field(
                "step_h",
                Kind.HOURS,
                default=250.0,
                at_least=1,
                label=phrase("Interval step, h"),
                hint=phrase("Recommended intervals are multiples of this."),
            ),
            Field(
                "warranty_until",
                Kind.DATE,
                label=phrase("Warranty until"),
                hint=phrase("No interval is lengthened during the warranty."),
            ),
        ),
        _RETIRED,
    ),
    title=phrase("Machines"),
    synonyms=split("engine, machinery, двигатели"),
    form_order=("engine", "model", "kind", "metered", "log_from_h"),
)
PARTS = Table(
    "parts",
    (
        MODEL,
        PART,
        Field(
            "quantity",
            Kind.WHOLE,
            default=1,
            at_least=1,
            at_most=1000,
            label=phrase("Quantity"),
            hint=phrase("On each machine. They become positions 1, 2, 3 and so on."),
            synonyms=split("qty, количество"),
        ),
        *in_section(
            _COSTS,
            Field(
                "part_cost",
                Kind.MONEY,
                label=phrase("Part cost"),
                hint=phrase("Of a new part."),
                synonyms=split("price, unit price, cost, цена"),
            ),
            Field(
                "repair_cost",
                Kind.MONEY,
                label=phrase("Repair cost"),
                hint=phrase("If it is repaired, not replaced."),
            ),
            replace(
                STOP_HOURS,
                hint=phrase("After a failure at sea. If empty, the mean of the logged stops."),
            ),
            Field(
                "failure_extra_cost",
                Kind.MONEY,
                default=0.0,
                label=phrase("Extra cost of a failure"),
                hint=phrase("Repair labour and further damage."),
            ),
        ),
        Field(
            "on_failure",
            Kind.CHOICE,
            default="replace",
            choices=("replace", "repair"),
            label=phrase("After a failure"),
            choice_labels={"replace": phrase("Replace"), "repair": phrase("Repair")},
        ),
        Field(
            "critical",
            Kind.YES_NO,
            default=False,
            label=phrase("Critical"),
            hint=phrase(
                "Its intervals are never lengthened, and only the office postpones its jobs."
            ),
            synonyms=split("critical part, critical equipment"),
        ),
        Field(
            "code",
            Kind.NAME,
            label=phrase("Code"),
            synonyms=split("part no, part number, part code"),
        ),
        Field(
            "parent",
            Kind.NAME,
            label=phrase("Part of"),
            hint=phrase("Renewing that assembly renews this part."),
        ),
        *in_section(
            _RESTORATION,
            Field("on_board", Kind.YES_NO, default=True, label=phrase("The crew can restore it")),
            Field("shore_hours", Kind.NUMBER, label=phrase("Repair ashore, h")),
        ),
        *in_section(
            phrase("Maker's life data, used until the log has enough failures"),
            Field(
                "shape",
                Kind.NUMBER,
                at_least=0.1,
                at_most=50,
                label=phrase("Shape"),
                hint=phrase("The Weibull shape. Above 1 the part wears out. If empty, 2."),
            ),
            Field(
                "scale_h",
                Kind.HOURS,
                at_least=1,
                at_most=1e9,
                label=phrase("Scale, h"),
                hint=phrase("The age by which 63% fail. It needs the shape."),
            ),
            Field(
                "mean_life_h",
                Kind.HOURS,
                at_least=1,
                at_most=1e9,
                label=phrase("Mean life, h"),
                hint=phrase("From the maker or an earlier series. It is enough by itself."),
            ),
        ),
        *in_section(
            _RESTORATION,
            Field("wear_limit", Kind.NUMBER, positive=True, label=phrase("Wear limit")),
            Field("wear_unit", Kind.NAME, label=phrase("Wear unit")),
        ),
        _RETIRED,
    ),
    title=phrase("Part types"),
    synonyms=("детали",),
    form_order=split(
        "part, quantity, code, parent, on_failure, critical, part_cost, mean_life_h, shore_hours, "
        "wear_limit, wear_unit"
    ),
)
COMPONENTS = Table(
    "components",
    (
        SHIP,
        ENGINE,
        PART,
        replace(POSITION, required=True),
        replace(
            SERIAL, hint=phrase("Of the first part known here. Later ones come from the logbook.")
        ),
        Field(
            "installed_at_h",
            Kind.HOURS,
            label=phrase("Installed at, h"),
            hint=phrase("The machine's total hours when the part went in, new or overhauled."),
        ),
        _RETIRED,
    ),
    title=phrase("Components"),
)
JOBS = Table(
    "jobs",
    (
        MODEL,
        PART,
        JOB,
        Field(
            "interval_h",
            Kind.HOURS,
            at_least=1,
            at_most=1e6,
            label=phrase("Interval, h"),
            hint=phrase("The maker's interval. With days or months too, whichever comes first."),
            synonyms=split(
                "tbo, interval r/h, interval running hours, frequency hours, frequency hrs"
            ),
        ),
        Field(
            "interval_days",
            Kind.WHOLE,
            at_least=1,
            at_most=MOST_DAYS,
            label=phrase("Interval, days"),
            hint=phrase("1 for a daily job, and 7 for a weekly one."),
            synonyms=split("days, interval day, дней, сутки, суток, днів, діб"),
        ),
        Field(
            "interval_months",
            Kind.WHOLE,
            at_least=1,
            at_most=1200,
            label=phrase("Interval, months"),
            hint=phrase("Give days or months, not both."),
            synonyms=split("months, interval month, interval mths, frequency months"),
        ),
        *in_section(
            _JOB_COSTS,
            Field(
                "max_interval_h",
                Kind.HOURS,
                at_least=1,
                label=phrase("Longest interval, h"),
                hint=phrase("It limits the advice. If empty, twice the maker's interval."),
            ),
            replace(LABOUR, hint=phrase("For one position.")),
            Field(
                "material_cost",
                Kind.MONEY,
                label=phrase("Material cost"),
                hint=phrase("Such as an overhaul kit. If empty, the cost of a new part."),
            ),
        ),
        Field(
            "renews",
            Kind.YES_NO,
            default=False,
            label=phrase("Renews the part"),
            hint=phrase("The part is as good as new afterwards. Only such jobs get advice."),
        ),
        *in_section(
            _JOB_COSTS,
            Field(
                "level",
                Kind.WHOLE,
                default=1,
                at_least=1,
                label=phrase("Level"),
                hint=phrase(
                    "1 is the simplest. Higher levels get multiples of the lower ones' intervals."
                ),
            ),
            Field(
                "ladder",
                Kind.NAME,
                label=phrase("Interval group"),
                hint=phrase("Only to keep a group of jobs apart, such as Turbocharger."),
            ),
            Field("includes", Kind.TEXT, label=phrase("Includes")),
        ),
        Field(
            "fixed_date",
            Kind.YES_NO,
            default=False,
            label=phrase("Fixed date"),
            hint=phrase("It keeps its dates, such as every Monday, whenever it is done."),
        ),
        Field(
            "class_item",
            Kind.YES_NO,
            default=False,
            label=phrase("Class item"),
            hint=phrase("Only the office postpones it."),
            synonyms=split("class, class job"),
        ),
        *in_section(
            phrase("Inspection"),
            Field("measures", Kind.YES_NO, default=False, label=phrase("Measures wear")),
            Field(
                "coverage",
                Kind.NUMBER,
                at_most=1,
                label=phrase("Coverage"),
                hint=phrase("The share of faults that this inspection can see, 0 to 1."),
            ),
            Field(
                "detection",
                Kind.NUMBER,
                positive=True,
                at_most=1,
                label=phrase("Detection"),
                hint=phrase("The chance that it finds such a fault, up to 1."),
            ),
        ),
        Field("instructions", Kind.TEXT, label=phrase("Instructions")),
        _RETIRED,
    ),
    title=phrase("Jobs"),
    form_order=("job", "part", "labour_h", "material_cost", "coverage", "detection"),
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
