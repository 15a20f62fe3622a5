"""What an import says of a planning sheet."""

from pmsapp.i18n.message import Text

# The header and the rows

HOURS_OR_DAY_NUMBER = Text(
    "planning.hours_or_day_number",
    "'{cell}' could be running hours or a spreadsheet's day number. Put dates and hours in "
    "separate columns. If these are dates, choose last_date for this column with {column:option}.",
)
INTERVAL_OR_TIME_LEFT = Text(
    "planning.interval_or_time_left",
    "This could be an interval or the time that is left, since another column has the intervals. "
    "Choose {name} or skip for this column with {column:option}.",
)
FILLED_FROM_ABOVE = Text(
    "planning.filled_from_above", "An empty machine, part or job is read as the one above it."
)
POSITION_IN_NAME = Text(
    "planning.position_in_name", "A number such as 'No. 3' in a name is read as the position."
)
POSITION_FROM_ABOVE = Text(
    "planning.position_from_above",
    "A position also applies to the rows below it, if their jobs are listed more than once.",
)
DITTO_OF_NOTHING = Text(
    "planning.ditto_of_nothing", "'{cell}' repeats the cell above, which is empty. Enter the value."
)
TAKEN_FOR_HEADING = Text(
    "planning.taken_for_heading",
    "'{cell}' is alone in its row, so it is read as a heading and not as a job.",
)
STILL_FOR = Text("planning.still_for", "The rows below it are still for {names:commas}.")

# Intervals

NOT_AN_INTERVAL = Text(
    "planning.not_an_interval",
    "'{cell}' is not an interval. Write it as 8000, 500 h, 10 days, 6 months or Weekly.",
)
SECOND_INTERVAL = Text(
    "planning.second_interval",
    "'{cell}' gives the job a second interval of the same kind. Keep one.",
)
TWO_MEANINGS = Text(
    "planning.two_meanings",
    "'{cell}' means different things to different people. Write it as 2 weeks or 6 months.",
)
UNIT_MISSING = Text(
    "planning.unit_missing",
    "'{cell}' could be hours, days or months. Add its unit, as in 6 months.",
)
UNPLANNED = Text("planning.unplanned", "'{cell}' is not an interval, so the row is left out.")

# Ships and machines

OTHER_MODEL = Text(
    "planning.other_model", "The model of {engine} is {model}. Correct the model or the machine."
)
FIX_OR_ADD_SHIP = Text(
    "planning.fix_or_add_ship", "Correct the name, or add the ship to the table ships."
)
FIX_OR_ADD_MACHINE = Text(
    "planning.fix_or_add_machine", "Correct the name, or add the machine to the table engines."
)
FIX_OR_GIVE_MODEL = Text(
    "planning.fix_or_give_model",
    "Correct the name. Or, to add the machine, give its model in a column or with {model:option}.",
)
MACHINE_ADDED = Text(
    "planning.machine_added", "{engine} is added to {ship}, with the model '{model}'."
)

# Parts and jobs

MORE_POSITIONS = Text(
    "planning.more_positions", "Every machine of the model {model} gets positions up to {highest}."
)
PART_ADDED = Text("planning.part_added", "'{name}' is added as a new part.")
JOB_ADDED = Text("planning.job_added", "'{name}' is added as a new job.")
TAKEN_TO_RENEW = Text(
    "planning.taken_to_renew",
    "Because of their names, these jobs are taken to renew their parts: {jobs}. To change that, "
    "add a column 'renews'.",
)
JOB_DIFFERS = Text(
    "planning.job_differs",
    "Row {row:plain} gives this job another value. Make them agree, or rename one job.",
)
INTERVAL_DIFFERS_BY_MACHINE = Text(
    "planning.interval_differs_by_machine",
    "Row {row:plain} gives this job another interval. Give the maker's interval in both rows. One "
    "machine's own interval belongs in the table schedules.",
)
STORED_HOURS = Text("planning.stored_hours", "The stored interval of '{job}' is {hours:hours}.")
STORED_CALENDAR = Text("planning.stored_calendar", "The stored interval of '{job}' is {interval}.")
NO_STORED_HOURS = Text("planning.no_stored_hours", "'{job}' has no stored interval in hours.")
NO_STORED_CALENDAR = Text(
    "planning.no_stored_calendar", "'{job}' has no stored interval in days or months."
)
BECOMES_HOURS = Text("planning.becomes_hours", "The interval becomes {hours:hours}.")
BECOMES_CALENDAR = Text("planning.becomes_calendar", "The interval becomes {interval}.")
SHARED_BY_MODEL = Text(
    "planning.shared_by_model",
    "This applies to every machine of the model {model}. Correct this cell, or change the job of "
    "the model. One machine's own interval belongs in the table schedules.",
)

# When a job was last done

HOURS_NEED_DATE = Text(
    "planning.hours_need_date",
    "This row has the hours at which the job was last done, but not the date. Enter the date, "
    "even roughly.",
)
SAME_JOB_COUNTS_ONCE = Text(
    "planning.same_job_counts_once",
    "Row {row:plain} has this job on the same part and position. The two rows count as one.",
)
SAME_JOB_DONE_TWICE = Text(
    "planning.same_job_done_twice",
    "Row {row:plain} has this job on the same part and position. Give each row its own part or "
    "position. Earlier work belongs in the table work.",
)
