"""What `pms check` says."""

from pmsapp.i18n.message import Plural, Text

MORE_LIKE_THIS = Plural(
    "check.more_like_this", "There is {count} more like this.", "There are {count} more like this."
)
STOPPED_AT_DAMAGE = Text("check.stopped_at_damage", "Nothing else was checked. Restore a backup.")
STOPPED_AT_TABLES = Text("check.stopped_at_tables", "The rows were not checked. Restore a backup.")
STOPPED_AT_ROWS = Text("check.stopped_at_rows", "The log's rules and the advice were not checked.")
TABLE_DAMAGED = Text("check.table_damaged", "The table {table} is damaged: {cause}.")
UNREADABLE_VALUE = Text(
    "check.unreadable_value",
    "Row {row:plain} of table {table} has a value in {odd} that cannot be read.",
)
LOST_ROW = Text(
    "check.lost_row",
    "In table {table}, the row with {key} refers to a row of {parent} that does not exist.",
)
COUNTER_BEHIND = Text(
    "check.counter_behind",
    "The counter of table {table} is behind its rows, so new ones would be refused. Fix it "
    "with: {statement}",
)
TABLE_MISSING = Text("check.table_missing", "The table {table} is missing.")
PART_MISSING = Text(
    "check.part_missing", "In table {table}, this is missing or switched off: {part}."
)
PART_DIFFERS = Text("check.part_differs", "In table {table}, this is not as it should be: {part}.")
PART_FOREIGN = Text("check.part_foreign", "In table {table}, this is not this program's: {part}.")
BROKEN_CHAIN = Text(
    "check.broken_chain",
    "In table {table}, the correction {correction} does not follow from {corrected}, the entry "
    "that it corrects.",
)
DECISION_LACKS_ADVICE = Text(
    "check.decision_lacks_advice",
    "Analysis {run_id:plain} lacks the advice on which decision {id:plain} was made.",
)
CHANGE_LACKS_ADVICE = Text(
    "check.change_lacks_advice",
    "Analysis {run_id:plain} lacks the advice that interval change {id:plain} approved.",
)
ENTRIES_LOST = Text(
    "check.entries_lost",
    "Analysis {run_id:plain} read {kind} up to number {seen}, but they now end at {last}: "
    "entries have been lost.",
)
WRONG_NAME_KEY = Text(
    "check.wrong_name_key",
    "In table {table}, '{name}' is filed under '{key}', so it is not found by its name.",
)
POSITIONS_MISSING = Text(
    "check.positions_missing",
    "{ship}, {engine}, {part}: not all of its {quantity} positions are there.",
)
JOB_UNDER_OTHER_MODEL = Text(
    "check.job_under_other_model", "The job {job} is under another model than its part, {part}."
)
INTERVAL_UNLIKE_HISTORY = Text(
    "check.interval_unlike_history",
    "{ship}, {engine}, {job}: the current interval, or its reference, is not as its history says.",
)
ADVICE_UNLIKE_ANALYSIS = Text(
    "check.advice_unlike_analysis",
    "{ship}, {engine}, {job}: the schedule's recommended interval is not the one in its analysis.",
)
ADVICE_BEHIND = Text(
    "check.advice_behind",
    "{ship}, {engine}, {job}: the schedule lacks the latest analysis's advice.",
)
BROKEN_RULE = Text("check.broken_rule", "{ship}, {engine}, {subject}: {fault}")
INTERVAL_BARRED = Text(
    "check.interval_barred", "The current interval of {interval_h:hours} is not allowed."
)
