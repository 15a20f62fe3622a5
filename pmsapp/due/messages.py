"""What the due list, a postponement and a component's page may have to say."""

from pmsapp.i18n.message import Plural, Text

# Notes on a job.
POSTPONED_TO_HOURS = Text("due.postponed_to_hours", "Postponed until {until_h:hours}: {reason}.")
POSTPONED_TO_DATE = Text("due.postponed_to_date", "Postponed until {until_date}: {reason}.")
POSTPONED_TO_EITHER = Text(
    "due.postponed_to_either", "Postponed until {until_h:hours} or {until_date}: {reason}."
)
WAS_POSTPONED_TO_HOURS = Text(
    "due.was_postponed_to_hours", "It was postponed until {until_h:hours}: {reason}."
)
WAS_POSTPONED_TO_DATE = Text(
    "due.was_postponed_to_date", "It was postponed until {until_date}: {reason}."
)
WAS_POSTPONED_TO_EITHER = Text(
    "due.was_postponed_to_either",
    "It was postponed until {until_h:hours} or {until_date}: {reason}.",
)
NEVER_LOGGED = Text(
    "due.never_logged",
    "This job is not in the logbook, so its due point is unknown. Enter when it was last done.",
)
LAST_HOURS_UNKNOWN = Text(
    "due.last_hours_unknown",
    "The hours at which it was last done are unknown. Add them to that entry.",
)
LAST_DATE_UNKNOWN = Text(
    "due.last_date_unknown", "The date on which it was last done is unknown. Enter it."
)
NO_HOURS_YET = Text("due.no_hours_yet", "The machine has no running hours yet.")
IDLE = Text("due.idle", "There is no forecast, because the machine is idle.")
TOO_FEW_READINGS = Text("due.too_few_readings", "A forecast needs readings on two days.")
PROBABLY_PASSED = Text(
    "due.probably_passed",
    "At recent use, the due hours have probably passed. Enter new running hours to be sure.",
)
HOURS_ESTIMATED = Text(
    "due.hours_estimated", "The hours at which it was last done are estimated from the readings."
)

# A ship with no recent running hours.
SHIP_NO_HOURS_SINCE = Text(
    "due.ship_no_hours_since", "{ship} has reported no running hours since {day}."
)
SHIP_NO_HOURS = Text("due.ship_no_hours", "{ship} has reported no running hours yet.")
NAMED_NO_HOURS_SINCE = Text(
    "due.named_no_hours_since", "{ship} has reported no running hours for {engines} since {day}."
)
NAMED_NO_HOURS = Text(
    "due.named_no_hours", "{ship} has reported no running hours for {engines} yet."
)
MANY_NO_HOURS_SINCE = Plural(
    "due.many_no_hours_since",
    "{ship} has reported no running hours for {count} machine since {day}.",
    "{ship} has reported no running hours for {count} machines since {day}.",
)
MANY_NO_HOURS = Plural(
    "due.many_no_hours",
    "{ship} has reported no running hours for {count} machine yet.",
    "{ship} has reported no running hours for {count} machines yet.",
)

# Postponing.
OFFICE_ONLY = Text(
    "due.office_only",
    "Only the office may postpone a critical or class job. Ask the superintendent.",
)
JUST_DONE = Text("due.just_done", "This job has just been done, so there is nothing to postpone.")
BEYOND_LATEST_HOURS = Text(
    "due.beyond_latest_hours",
    "This is beyond the longest delay allowed, which ends at {latest_h:hours}.",
)
TOO_SHORT_TO_POSTPONE = Text(
    "due.too_short_to_postpone",
    "With an interval of {interval}, the settings allow no delay of a whole day. The job stays "
    "due until it is done.",
)
BEYOND_LATEST_DATE = Text(
    "due.beyond_latest_date",
    "This is beyond the longest delay allowed, which ends on {latest_date}.",
)
NO_DUE_POINT = Text(
    "due.no_due_point",
    "This job has no due point to count the delay from. Enter when it was last done.",
)
LIMIT_NEEDED = Text("due.limit_needed", "This job needs this limit too.")
HOURS_PASSED = Text("due.hours_passed", "The machine has already run {now_h:hours}.")
DAY_PASSED = Text("due.day_passed", "This day has passed.")

# Why a component has no chance of failure.
RETIRED = Text("condition.retired", "It is retired.")
NO_JOB = Text("condition.no_job", "It has no job.")
DUE_NOW = Text("condition.due_now", "Its next job is due now.")
NEXT_HOURS_UNKNOWN = Text(
    "condition.next_hours_unknown", "The running hours until its next job are unknown."
)
NO_DISTRIBUTION = Text("condition.no_distribution", "Its part type has no life distribution yet.")
AGE_UNKNOWN = Text("condition.age_unknown", "Its age is unknown.")
TOO_OLD = Text("condition.too_old", "It is older than its life distribution allows for.")

# Machines without an hour meter
HOURS_JOBS_WITHOUT_METER = Plural(
    "due.hours_jobs_without_meter",
    "{ship}, {engine} has no hour meter, but {count} job of its model has an interval in hours: "
    "{jobs:some}.",
    "{ship}, {engine} has no hour meter, but {count} jobs of its model have an interval in "
    "hours: {jobs:some}.",
)
USE_THE_CALENDAR = Text(
    "due.use_the_calendar",
    "Give such jobs days or months instead of hours. If other machines of the model {model} "
    "have a meter, give this machine a model of its own.",
)
HOURS_SET_ASIDE = Text(
    "due.hours_set_aside",
    "The running hours of {engine} stay in the logbook. They do not count for due work or for "
    "the fits until it has a meter again.",
)
START_NOW_UNKNOWN = Plural(
    "due.start_now_unknown",
    "{count} job counted from a date that only those hours gave, and is now unknown, even if it "
    "was overdue: {jobs:some}. Enter when it was last done.",
    "{count} jobs counted from a date that only those hours gave, and are now unknown, even if "
    "they were overdue: {jobs:some}. Enter when they were last done.",
)
INSTALLED_WITHOUT_METER = Text(
    "due.installed_without_meter",
    "This is not used, because the machine has no hour meter. Enter when its jobs were last "
    "done instead.",
)
NO_METER = Text("condition.no_meter", "The machine has no hour meter.")
