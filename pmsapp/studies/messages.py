"""What the comparisons, trends, resources, restoration and inspection stages say."""

from pmsapp.i18n.message import Plural, Text

# Ships and series compared.
GAPS_IN_HOURS = Text(
    "comparison.gaps",
    "{percent:rounded}% of the hours are left out because of gaps in the records. Enter the "
    "missing work, or set {log_from_h:column}.",
)
NO_HOURS = Text("comparison.no_hours", "No hours are logged. Enter running hours on two days.")
NO_SISTER = Text("comparison.no_sister", "No sister ship has logged hours on the same model.")
NO_OTHER_SERIES = Text(
    "comparison.no_other_series", "No other series has logged hours on the same model."
)
NOT_ON_SISTERS = Plural(
    "comparison.not_on_sisters",
    "{count} failure is not compared, because no sister ship has run that part.",
    "{count} failures are not compared, because no sister ship has run those parts.",
)
NOT_IN_OTHER_SERIES = Plural(
    "comparison.not_in_other_series",
    "{count} failure is not compared, because no other series has run that part.",
    "{count} failures are not compared, because no other series has run those parts.",
)
COUNTED_AS_ONE = Text(
    "comparison.counted_as_one",
    "The test counts failures of one part type at the same time as one failure.",
)

# Trends.
NO_PART_HOURS = Text(
    "trend.no_hours",
    "No hours are logged for its parts. Enter its parts, and running hours on two days.",
)
TOO_FEW_FOR_TREND = Plural(
    "trend.too_few",
    "The test needs {count} failure before the end of the log.",
    "The test needs {count} failures at different hours, before the end of the log.",
)
AT_END_OF_LOG = Plural(
    "trend.at_end",
    "The test leaves out {count} failure at the very end of the log.",
    "The test leaves out {count} failures at the very end of the log.",
)
GAPS_LEFT_OUT = Plural(
    "trend.gaps",
    "{count} gap in the records of its parts is left out. Enter the missing work, or set "
    "{log_from_h:column}.",
    "{count} gaps in the records of its parts are left out. Enter the missing work, or set "
    "{log_from_h:column}.",
)

# Potential resource.
PERIOD_RANGE = Text(
    "resource.period_range", "The repair period must be from 1 to {most:hours} of running."
)
BOTH_LEVELS = Text(
    "resource.both_levels", "Give both the design level and the manufacture level, or neither."
)
LEVEL_RANGE = Text("resource.level_range", "A level must be above 0 and at most 1, such as 0.95.")
NO_OPERATION_LEVEL = Text(
    "resource.no_operation_level",
    "There is no operation level, because the resource is higher than the design level times the "
    "manufacture level.",
)
MAKERS_DATA = Text("resource.makers_data", "The figure comes from the maker's life data.")
CONSTANT_RATE = Plural(
    "resource.constant_rate",
    "A constant rate is assumed, from {count} failure.",
    "A constant rate is assumed, from {count} failures.",
)
BEYOND_AGES = Text(
    "resource.beyond_ages",
    "The period lies beyond the ages seen, which end at {oldest_h:whole_hours}.",
)
BEYOND_AGES_OF = Text(
    "resource.beyond_ages_of", "The period lies beyond the ages seen for these parts: {parts:some}."
)
NO_DISTRIBUTIONS = Text(
    "resource.no_distributions",
    "No part has a life distribution yet. Log failures, or enter each part's {mean_life_h:column}.",
)
MAY_BE_LOWER = Text(
    "resource.may_be_lower",
    "The true figure may be lower, because these parts have no life distribution: {parts:some}.",
)
QUADRATIC_TOO_FEW = Plural(
    "resource.quadratic_too_few",
    "There is no quadratic, because it needs {count} failure at a known age.",
    "There is no quadratic, because it needs {count} failures at known ages.",
)
QUADRATIC_NO_AGES = Text(
    "resource.quadratic_no_ages",
    "There is no quadratic, because some parts have no known ages. Enter their "
    "{installed_at_h:column}.",
)
QUADRATIC_LATE_START = Text(
    "resource.quadratic_late_start",
    "There is no quadratic, because the observed curve only starts at {from_h:whole_hours}.",
)
QUADRATIC_EARLY_END = Text(
    "resource.quadratic_early_end",
    "There is no quadratic, because the observed curve ends at {to_h:whole_hours}.",
)
QUADRATIC_EXTENDED = Text(
    "resource.quadratic_extended", "The quadratic is extended beyond the observed curve."
)

# Restoration and inspections.
NO_SHORE_HOURS = Text("restoration.no_shore_hours", "Enter the part's {shore_hours:column}.")
NO_FAILURE_RATE_OF = Text(
    "restoration.no_failure_rate_of",
    "Parts with no logged failure and no {mean_life_h:column} are left out: {parts:some}.",
)
NO_SHORE_HOURS_OF = Text(
    "restoration.no_shore_hours_of", "Enter {shore_hours:column} for these parts: {parts:some}."
)
NO_STOP_HOURS_OF = Text(
    "restoration.no_stop_hours_of", "Enter {stop_hours:column} for these parts: {parts:some}."
)
UNSEEN = Text("inspections.unseen", "No inspection sees these faults.")
INTERVAL_NOT_IN_HOURS = Text(
    "inspections.interval_not_in_hours",
    "Its interval goes by the calendar. Its length in hours needs the machine's recent use.",
)
