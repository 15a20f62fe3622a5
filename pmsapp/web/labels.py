"""What each column is called on a page, and the line of help under its field."""

import re

LABELS = {
    "imo": "IMO number",
    "hourly_revenue": "Revenue per hour",
    "daily_cost": "Upkeep per day",
    "labour_rate": "Labour rate",
    "mean_passage_h": "Mean passage, h",
    "stop_share": "Share of stops that stop the ship",
    "log_from_h": "Records complete from, h",
    "step_h": "Interval step, h",
    "password_again": "Password",
    "old_password": "Present password",
    "stop_hours": "Stop, h",
    "failure_extra_cost": "Extra cost of a failure",
    "on_failure": "After a failure",
    "parent": "Part of",
    "on_board": "The crew can restore it",
    "shore_hours": "Repair ashore, h",
    "scale_h": "Scale, h",
    "mean_life_h": "Mean life, h",
    "installed_at_h": "Installed at, h",
    "interval_h": "Interval, h",
    "interval_months": "Interval, months",
    "max_interval_h": "Longest interval, h",
    "labour_h": "Man-hours",
    "renews": "Renews the part",
    "class_item": "Class item",
    "measures": "Measures wear",
    "retired": "Retired on",
    "hours": "Meter, h",
    "replaced_meter_h": "Old meter ended at, h",
    "serial": "Serial number",
    "fitted_age_h": "Its hours since overhaul",
    "mode": "Failure mode",
    "note": "Findings",
    "value": "Wear",
    "until_h": "Until, h",
    "until_date": "Until date",
    "due_percent": "Due within, % of the interval",
    "due_days": "Due at most, days ahead",
    "stale_days": "Quiet after, days",
    "recent_use_days": "Recent use, days",
    "weibull_min_failures": "Failures needed for a fit",
    "postpone_percent": "Longest delay, %",
    "postpone_days": "Longest calendar delay, days",
    "cold_start_h": "A cold start wears as, h",
    "warm_start_h": "A warm start wears as, h",
    "reversal_h": "A reversal wears as, h",
    "spares_percent": "Confidence for spares, %",
    "planned_cost": "Cost of the planned job",
    "failure_cost": "Cost of a failure",
}

HINTS = {
    "ships.series": "The name shared by sister ships.",
    "ships.hourly_revenue": "What an hour stopped at sea loses.",
    "ships.labour_rate": "Per man-hour.",
    "engines.engine": "Any machine with an hour meter, such as Main engine or Generator 1.",
    "engines.model": "Its parts and jobs come from the model. A new name makes a new model.",
    "engines.stop_share": "1 for the main engine; 0 for a pump with a standby.",
    "engines.log_from_h": "0 for a new engine. Empty: from its first reading.",
    "engines.step_h": "Recommended intervals are multiples of this.",
    "engines.warranty_until": "No interval is lengthened in warranty.",
    "parts.quantity": "On each engine; they become positions 1, 2, 3 ...",
    "parts.parent": "Renewing that assembly renews this part.",
    "parts.critical": "Its intervals are never lengthened, and only the office postpones its jobs.",
    "parts.part_cost": "A new part.",
    "parts.repair_cost": "If it is repaired, not replaced.",
    "parts.stop_hours": "After a failure at sea. Empty: the mean of those logged.",
    "parts.failure_extra_cost": "Repair labour and further damage.",
    "parts.mean_life_h": "From the maker or an earlier series. Enough by itself.",
    "parts.shape": "Weibull; above 1 it wears out. Empty: 2.",
    "parts.scale_h": "The age by which 63% fail. Needs the shape.",
    "jobs.interval_h": "The maker's. Give hours, months or both.",
    "jobs.interval_months": "Whichever comes first.",
    "jobs.max_interval_h": "Limits the advice. Empty: twice the maker's.",
    "jobs.renews": "As good as new afterwards. Only such jobs get advice.",
    "jobs.fixed_date": "It keeps its anniversary, whenever it is done.",
    "jobs.class_item": "Only the office postpones it.",
    "jobs.labour_h": "For one position.",
    "jobs.material_cost": "Such as an overhaul kit. Empty: a new part.",
    "jobs.level": "1 is the simplest. Higher levels get multiples of the lower ones.",
    "jobs.ladder": "Only to keep a group apart, such as Turbocharger.",
    "jobs.coverage": "The share of faults that this inspection can see, 0 to 1.",
    "jobs.detection": "The chance that it finds such a fault, up to 1.",
    "components.serial": "Of the part first known here. Later ones come from the logbook.",
    "components.installed_at_h": "The engine's total hours when it went in new or overhauled.",
    "hours.replaced_meter_h": "Only on the first reading of a new meter.",
    "failures.position": "The cylinder or unit number.",
    "failures.hours": "What the meter showed. Empty: estimated from the readings.",
    "failures.stop_hours": "How long the engine was stopped.",
    "failures.mode": "What was seen.",
    "failures.cause": "Why it happened, if known.",
    "failures.fitted_age_h": "0 for a new or overhauled part.",
    "work.position": "Empty: all positions.",
    "work.hours": "What the meter showed. Empty: estimated from the readings.",
    "measurements.value": "Since new, not the size.",
    "measurements.hours": "What the meter showed. Empty: estimated from the readings.",
    "settings.currency": "A label, such as USD. Changing it converts nothing.",
    "settings.criterion": "Failure-free is cautious. Long-run gives the least cost. It holds from "
    "the next analysis.",
    "settings.estimate": "Posterior weighs every life law that the log leaves plausible, and "
    "says how sure the advice is. Point takes the likeliest law as certain.",
    "settings.stale_days": "An engine with no reading for this long is reported.",
    "settings.recent_use_days": "Forecasts take the mean use over this many days.",
    "settings.weibull_min_failures": "With fewer, forecasts and the point estimate use the stated "
    "law, if there is one. The posterior needs one failure.",
    "settings.postpone_percent": "Of the interval; all postponements together.",
    "retired": "From this day it leaves the schedules. Its history stays. Empty it to undo.",
}

_PLAIN_COLUMNS = ("part_cost", "repair_cost", "material_cost", "found_failed", "warranty_until")
_COLUMN = re.compile(rf"\b({'|'.join(n for n in (*LABELS, *_PLAIN_COLUMNS) if '_' in n)})\b")


def label(column: str) -> str:
    return LABELS.get(column) or column.replace("_", " ").capitalize()


def hint(table: str, column: str) -> str:
    return HINTS.get(f"{table}.{column}") or HINTS.get(column, "")


def plain(message: str) -> str:
    """The services' messages name columns as files do; on a page they name the fields."""
    message = str(message).replace(
        "for the exponential only", "for the failure rate, not for wear-out"
    )
    return _COLUMN.sub(lambda found: f"\u201c{label(found[0])}\u201d", message)
