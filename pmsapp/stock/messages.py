"""What the forecast of spares says."""

from pmsapp.i18n.message import Plural, Text

CONFIDENCE = Text(
    "spares.confidence", "The confidence must be a percentage from {least} to {most}, such as 95."
)
FOR_HOURS = Text(
    "spares.for_hours",
    "The stock is planned for the next {hours:hours} of running, with {percent}% confidence.",
)
FOR_YEARS = Plural(
    "spares.for_years",
    "The stock is planned for {count} year ahead, with {percent}% confidence.",
    "The stock is planned for {count} years ahead, with {percent}% confidence.",
)
FOR_PART_YEARS = Text(
    "spares.for_part_years",
    "The stock is planned for {years} years ahead, with {percent}% confidence.",
)

NO_RECENT_USE = Text(
    "spares.no_recent_use",
    "There is no forecast, because the machine's recent use is unknown. Enter running hours on "
    "two days.",
)
NO_METER = Text(
    "spares.no_meter",
    "There is no forecast, because a machine with this part has no hour meter. Only its jobs "
    "can be counted, and only in a plan for years ahead.",
)
ONLY_JOBS_COUNTED = Text(
    "spares.only_jobs_counted",
    "Failures on a machine without an hour meter cannot be forecast, and are not counted.",
)
FAILURES_NOT_COUNTED = Text(
    "spares.failures_not_counted",
    "Failures are not counted, because the part has no life distribution. Log its failures, or "
    "enter its {mean_life_h:column}.",
)
NO_DISTRIBUTION = Text(
    "spares.no_distribution",
    "There is no forecast, because the part has no life distribution. Log its failures, or enter "
    "its {mean_life_h:column}.",
)
CALENDAR_LEFT_OUT = Text(
    "spares.calendar_left_out",
    "Calendar intervals are left out, because the machine is idle or its use is unknown.",
)
UNLIKE_LOSSES = Text(
    "spares.unlike_losses",
    "The expected use is not the sum of the planned and the failed parts, because some jobs keep "
    "their dates after a failure.",
)
OVERDRAWN = Text(
    "spares.overdrawn",
    "More were used than were counted (counted: {counted}, used since: {used}). The stock is "
    "taken as 0. Count it again.",
)
