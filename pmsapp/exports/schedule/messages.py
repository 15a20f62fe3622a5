"""What a schedule says, and why one may be refused."""

from pmsapp.i18n.message import Plural, Text

END_AND_MONTHS = Text(
    "schedule.end_and_months", "Give the last day or the number of months, not both."
)
TOO_FAR = Plural(
    "schedule.too_far",
    "A schedule reaches at most {count} year ahead, to {furthest}.",
    "A schedule reaches at most {count} years ahead, to {furthest}.",
)
WOULD_END = Text("schedule.would_end", "This one would end on {end}.")
ALREADY_ENDED = Text(
    "schedule.already_ended",
    "The period ended on {end}. Work that is already done is in the logbook.",
)
ENDS_BEFORE_START = Text(
    "schedule.ends_before_start", "The period would end on {end}, before its start on {start}."
)
TOO_MANY_LINES = Plural(
    "schedule.too_many_lines",
    "This schedule has {count} line, and the limit is {most}. Choose a shorter period, one "
    "ship or one machine.",
    "This schedule has {count} lines, and the limit is {most}. Choose a shorter period, one "
    "ship or one machine.",
)
NO_MACHINE_ON_SHIP = Text("schedule.no_machine_on_ship", "{ship} has no machine '{name}'.")
NO_MACHINE_IN_FLEET = Text("schedule.no_machine_in_fleet", "The fleet has no machine '{name}'.")
NO_DATE = Text("schedule.no_date", "The running hours give no date.")
OUTSIDE_PERIOD = Text("schedule.outside_period", "It falls outside the period.")
NO_HOURS_SINCE = Text("schedule.no_hours_since", "No running hours have been reported since {day}.")
STARTS_TODAY = Text(
    "schedule.starts_today",
    "The plan starts on {start}. Work that was done before then is in the logbook.",
)
UNDATED_LAST = Plural(
    "schedule.undated_last",
    "{count} job has no date, and is listed last.",
    "{count} jobs have no date, and are listed last.",
)
ONLY_OPEN = Text("schedule.only_open", "Only the jobs that need attention now are listed.")
ONLY_STATUS = Text(
    "schedule.only_status", "Only the jobs whose status is now “{status}” are listed."
)
ONLY_CRITICAL_OR_CLASS = Text(
    "schedule.only_critical_or_class", "Only critical and class jobs are listed."
)
ONLY_MATCHING = Text("schedule.only_matching", "Only the jobs that match '{text}' are listed.")
