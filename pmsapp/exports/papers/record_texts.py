"""The texts of a ship's maintenance record."""

from pmsapp.i18n.message import Plural, Text

TITLE_OF_YEAR = Text("record.title_of_year", "Maintenance record {year:plain}")
NOT_APPROVED = Text(
    "record.not_approved", "The program that made this record is not approved by a class society."
)
DISAGREEMENTS = Plural(
    "record.disagreements",
    "The logbook has {count} open disagreement, which may affect these figures. See section 8.",
    "The logbook has {count} open disagreements, which may affect these figures. See section 8.",
)

# The summary on the cover.
MACHINES = Plural(
    "record.machines",
    "{count} machine with an hour meter was in service.",
    "{count} machines with an hour meter were in service.",
)
READINGS = Plural("record.readings", "{count} reading was logged.", "{count} readings were logged.")
WITHOUT_READING = Plural(
    "record.without_reading", "{count} machine has no reading.", "{count} machines have no reading."
)
SIGN_OFFS = Plural("record.sign_offs", "There is {count} sign-off.", "There are {count} sign-offs.")
DONE_LATE = Plural("record.done_late", "{count} was late.", "{count} were late.")
DONE_AS_POSTPONED = Plural(
    "record.done_as_postponed",
    "{count} was late, but within a postponement.",
    "{count} were late, but within a postponement.",
)
DONE_UNJUDGED = Plural(
    "record.done_unjudged",
    "{count} has an unknown due point.",
    "{count} have an unknown due point.",
)
NO_OVERDUE_JOBS = Text("record.no_overdue_jobs", "No job was overdue.")
OVERDUE_JOBS = Plural(
    "record.overdue_jobs", "{count} job was overdue.", "{count} jobs were overdue."
)
CLASS_OR_CRITICAL = Plural(
    "record.class_or_critical",
    "That includes {count} class or critical job.",
    "That includes {count} class or critical jobs.",
)
POSTPONED_JOBS = Plural(
    "record.postponed_jobs", "{count} job was postponed.", "{count} jobs were postponed."
)
UNKNOWN_JOBS = Plural(
    "record.unknown_jobs",
    "The status of {count} job was unknown.",
    "The status of {count} jobs was unknown.",
)
WITHOUT_HOURS = Plural(
    "record.without_hours",
    "{count} machine had no running hours to judge by.",
    "{count} machines had no running hours to judge by.",
)
POSTPONEMENTS = Plural(
    "record.postponements", "There is {count} postponement.", "There are {count} postponements."
)
FAILURES = Plural("record.failures", "There is {count} failure.", "There are {count} failures.")
FAILED_AT_SEA = Plural("record.failed_at_sea", "{count} was at sea.", "{count} were at sea.")
FOUND_AT_A_JOB = Plural(
    "record.found_at_a_job", "{count} was found at a job.", "{count} were found at a job."
)
FAILED_CRITICAL = Plural(
    "record.failed_critical", "{count} was of a critical part.", "{count} were of a critical part."
)
EXCHANGES = Plural(
    "record.exchanges",
    "{count} part was exchanged or renewed.",
    "{count} parts were exchanged or renewed.",
)
HAD_FAILED = Plural(
    "record.had_failed",
    "That includes {count} part that had failed.",
    "That includes {count} parts that had failed.",
)
CHANGES = Plural("record.changes", "There is {count} change.", "There are {count} changes.")
OWN_INTERVALS = Plural(
    "record.own_intervals",
    "At the end, {count} interval differed from the maker's.",
    "At the end, {count} intervals differed from the maker's.",
)
MAKERS_EDITED = Plural(
    "record.makers_edited",
    "There is {count} edit to the maker's intervals.",
    "There are {count} edits to the maker's intervals.",
)
CORRECTIONS = Plural(
    "record.corrections", "There is {count} correction.", "There are {count} corrections."
)
WITHDRAWALS = Plural(
    "record.withdrawals", "There is {count} withdrawal.", "There are {count} withdrawals."
)

# Where there is nothing to list.
NO_READING = Text("record.no_reading", "There is no reading in the period.")
NO_WORK = Text("record.no_work", "No job is recorded as done in the period.")
NOTHING_OUTSTANDING = Text(
    "record.nothing_outstanding", "No job was overdue, postponed or of unknown status."
)
NO_HOURS_BY_THEN = Text(
    "record.no_hours_by_then",
    "There were no running hours for {machines} by then, so overdue jobs may be missing.",
)
NO_POSTPONEMENTS = Text("record.no_postponements", "No job was postponed in the period.")
NO_FAILURES = Text("record.no_failures", "No failure is recorded in the period.")
NO_EXCHANGES = Text("record.no_exchanges", "No part was exchanged or renewed in the period.")
NO_INTERVAL_CHANGES = Text(
    "record.no_interval_changes", "No current interval was changed in the period."
)
NO_AMENDMENTS = Text(
    "record.no_amendments",
    "No entry of the period was corrected or withdrawn, and no other entry was changed during it.",
)

# The cells of the tables.
CLASS = Text("record.class", "[CLASS]")
CRITICAL = Text("record.critical", "[CRITICAL]")
INCLUDES = Text("record.includes", "Includes: {jobs}")
POSITION = Text("record.position", "pos. {position}")
ON_DAY = Text("record.on_day", "on {day}")
DAYS = Plural("record.days", "{count} day", "{count} days")
LATE = Text("record.late", "Late by {by}")
LATE_UP_TO = Text("record.late_up_to", "Late by up to {by}")
LATE_AS_POSTPONED = Text("record.late_as_postponed", "Late by {by}, as postponed")
LATE_AS_POSTPONED_UP_TO = Text("record.late_as_postponed_up_to", "Late by up to {by}, as postponed")
POSTPONED = Text("record.postponed", "Postponed until {limits}.")
WAS_POSTPONED = Text("record.was_postponed", "It was postponed until {limits}.")
NO_REASON = Text("record.no_reason", "No reason is recorded.")
RECORDED_BY = Text("record.recorded_by", "Recorded by {stamp}.")
BY_IMPORT = Text("record.by_import", "{author}, imported {day}")
BY_FORM = Text("record.by_form", "{author}, form {day}")
BY_ON_BOARD_PAGE = Text("record.by_on_board_page", "{author}, on-board page {day}")
BY_SETTLING = Text("record.by_settling", "{author}, settling a disagreement {day}")
METER_REPLACED = Text("record.meter_replaced", "The meter was replaced on {days}.")
FOUND_AT = Text("record.found_at", "It was found at the job “{job}”.")
CORRECTED_SINCE = Text("record.corrected_since", "Corrected later: see section 8.")
OPEN = Text("record.open", "Open")
HISTORY = Text("record.history", "Imported as history.")
AFTER_FAILURE = Text("record.after_failure", "Failure")
FROM_A_FILE = Text("record.from_a_file", "Imported from a file")
CORRECTED = Text("record.corrected", "Corrected.")
WITHDRAWN = Text("record.withdrawn", "Withdrawn.")
