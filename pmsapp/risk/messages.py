"""What the expected losses and the risk of a passage say."""

from pmsapp.i18n.message import Plural, Text

HORIZON_UNIT = Text("risk.horizon_unit", "The horizon must be in hours or years.")
HORIZON_HOURS = Text("risk.horizon_hours", "The horizon must be above 0 and at most {most:hours}.")
HORIZON_YEARS = Plural(
    "risk.horizon_years",
    "The horizon must be above 0 and at most {count} year.",
    "The horizon must be above 0 and at most {count} years.",
)
PASSAGE_LENGTH = Text(
    "risk.passage_length", "The passage must be above 0 and at most {most:hours}."
)

# Expected losses.
NO_DISTRIBUTION = Text(
    "risk.no_distribution",
    "The part has no life distribution. Log its failures, or enter its {mean_life_h:column}.",
)
NO_RECENT_USE = Text(
    "risk.no_recent_use", "The machine's recent use is unknown. Enter running hours on two days."
)
NO_METER = Text(
    "risk.no_meter", "There is no forecast of failures, because the machine has no hour meter."
)
NO_AGE = Text("risk.no_age", "The part's age is unknown. Enter its {installed_at_h:column}.")
NO_STOP_HOURS = Text("risk.no_stop_hours", "Enter the part's {stop_hours:column}.")
NO_REVENUE = Text("risk.no_revenue", "Enter the ship's {hourly_revenue:column}.")
NO_DAILY_COST = Text("risk.no_daily_cost", "Enter the ship's {daily_cost:column}.")
IDLE = Text("risk.idle", "The machine is idle.")
UNKNOWN_AGES = Plural(
    "risk.unknown_ages",
    "{count} part of unknown age is assumed to fail at the mean rate.",
    "{count} parts of unknown age are assumed to fail at the mean rate.",
)
ADVICE_UNSEEN = Text(
    "risk.advice_unseen",
    "There are too few failures for a fit, so a constant rate is assumed, and the recommended "
    "interval changes nothing here.",
)
INCOMPLETE = Plural(
    "risk.incomplete",
    "The total is incomplete: figures are missing for {count} part.",
    "The total is incomplete: figures are missing for {count} parts.",
)

# Clear passages.
NO_MEAN_PASSAGE = Text(
    "risk.no_mean_passage", "To count passages, enter the ship's {mean_passage_h:column}."
)
RATE_RISES = Text(
    "risk.rate_rises",
    "Its failure rate rises with age, so a constant rate overstates the risk of a young part.",
)
RATE_FALLS = Text(
    "risk.rate_falls",
    "Its failure rate falls with age, so a constant rate understates the risk of a young part.",
)
NO_WEAR_LAW = Text("risk.no_wear_law", "It has no wear law yet. Enter measurements of its wear.")
WITHOUT_DISTRIBUTION = Text(
    "risk.without_distribution", "Parts without a life distribution are left out: {parts:some}."
)
AGES_IGNORED = Plural(
    "risk.ages_ignored",
    "The failure rate of {count} part type changes with age, but ages and planned renewals are "
    "ignored here.",
    "The failure rates of {count} part types change with age, but ages and planned renewals are "
    "ignored here.",
)

# The next passage.
NO_LENGTH = Text(
    "risk.no_length", "Give the passage's hours, or enter the ship's {mean_passage_h:column}."
)
LEFT_OUT_NO_DISTRIBUTION = Text(
    "risk.left_out_no_distribution",
    "A part without a life distribution is left out. Log its failures, or enter its "
    "{mean_life_h:column}.",
)
LEFT_OUT_NO_AGE = Text(
    "risk.left_out_no_age",
    "A part of unknown age is left out. Enter its {installed_at_h:column}, or its last renewal.",
)
AT_MEAN_RATE = Text(
    "risk.at_mean_rate", "Where its age is unknown, the part is assumed to fail at the mean rate."
)
NO_PARTS = Text("risk.no_parts", "No parts have been entered.")
PARTS_LEFT_OUT = Text(
    "risk.parts_left_out",
    "Parts without a life distribution or a known age are left out: {parts:some}.",
)
AGES_ESTIMATED = Text(
    "risk.ages_estimated",
    "There are no recent running hours, so the ages are estimates. Enter new readings.",
)
RUNS_THROUGHOUT = Text(
    "risk.runs_throughout",
    "It is assumed to run for the whole passage. To know its use, enter running hours on two days.",
)
RUNS_WITHOUT_METER = Text(
    "risk.runs_without_meter", "It has no hour meter, and is assumed to run for the whole passage."
)
STAYS_IDLE = Text("risk.stays_idle", "It has not run recently, and is assumed to stay idle.")

# Jobs in port.
GAINS_NOTHING = Text("risk.gains_nothing", "It gains nothing once the jobs above are done.")
GAIN_IS_AVERAGE = Text(
    "risk.gain_is_average", "A part's age is unknown, so the gain is an average."
)
WEAR_OUT_UNPROVEN = Text(
    "risk.wear_out_unproven", "The log does not yet prove that the part wears out."
)
NO_LABOUR = Text("risk.no_labour", "The job's man-hours are unknown. Enter its {labour_h:column}.")
