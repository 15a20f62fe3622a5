"""The disagreements, and what the office may decide about them."""

from pmsapp.i18n.message import Text

# What kind of disagreement it is
TITLE_FUTURE = Text("disagreement.title_future", "Dated in the future")
TITLE_HOURS = Text("disagreement.title_hours", "Hours that contradict each other")
TITLE_CONFLICTING_EDITS = Text("disagreement.title_conflicting_edits", "Two versions of one entry")
TITLE_READINGS = Text("disagreement.title_readings", "Two readings for one day")
TITLE_DUPLICATE_FAILURE = Text(
    "disagreement.title_duplicate_failure", "One failure reported twice?"
)
TITLE_DUPLICATE_WORK = Text("disagreement.title_duplicate_work", "One job signed off twice?")
TITLE_RETIRED = Text("disagreement.title_retired", "Entry for something retired")

# What is wrong, and what counts until it is settled
WRONG_CLOCK = Text(
    "disagreement.wrong_clock",
    "The clock was probably wrong. The entry counts as it is dated, so correct the date.",
)
HIGHER_HOURS_COUNT = Text(
    "disagreement.higher_hours_count", "Until then, due work goes by the higher hours."
)
EDITED_IN_TWO_PLACES = Text(
    "disagreement.edited_in_two_places",
    "The entry was changed in two places at once. For now, the version on the left counts.",
)
LATER_READING_LOWER = Text(
    "disagreement.later_reading_lower",
    "The later reading is lower. Of a day's readings, the highest counts.",
)
BOTH_FAILURES_COUNT = Text(
    "disagreement.both_failures_count", "Both count as failures until this is settled."
)
JOB_COUNTS_ONCE = Text(
    "disagreement.job_counts_once", "The job counts as done once, but it is in the record twice."
)
POSITION_GONE = Text(
    "disagreement.position_gone",
    "This machine no longer has this position, so the entry does not count. Correct the entry, or "
    "the machine under Equipment.",
)
ENGINE_RETIRED = Text(
    "disagreement.engine_retired",
    "The machine is retired from {date}, so it is on no due list. If it is still in use, change "
    "that under Equipment.",
)
JOB_RETIRED = Text(
    "disagreement.job_retired",
    "The job is retired from {date}, so it is on no due list. If it is still in use, change that "
    "under Equipment.",
)
COMPONENT_RETIRED = Text(
    "disagreement.component_retired",
    "The component is retired from {date}, so it is on no due list. If it is still in use, change "
    "that under Equipment.",
)

# Verdicts
NO_SUCH_VERDICT = Text("disagreement.no_such_verdict", "Choose one of the buttons.")
KEEP_IT = Text("disagreement.keep_it", "Keep it")
WITHDRAW_IT = Text("disagreement.withdraw_it", "Withdraw it")
KEEP_BOTH = Text("disagreement.keep_both", "Keep both")
TWO_FAILURES = Text("disagreement.two_failures", "They are two failures")
TWO_ENTRIES = Text("disagreement.two_entries", "They are two entries")
TAKE_BOTH_CHANGES = Text("disagreement.take_both_changes", "Take both changes")

# About the first entry
FIRST_HEADING = Text("disagreement.first_heading", "The first entry")
WITHDRAW_FIRST = Text("disagreement.withdraw_first", "Withdraw the first entry")
KEEP_FIRST_ENTRY = Text(
    "disagreement.keep_first_entry", "Keep the first entry, and withdraw the second"
)
KEEP_FIRST_VERSION = Text("disagreement.keep_first_version", "Keep the first version")
KEEP_FIRST_WITHDRAWAL = Text(
    "disagreement.keep_first_withdrawal", "Keep the first version, which withdraws the entry"
)
FIRST_NOT_FOUND_FAILED = Text(
    "disagreement.first_not_found_failed", "One failure: untick 'found failed' in the first entry"
)

# About the second entry
SECOND_HEADING = Text("disagreement.second_heading", "The second entry")
WITHDRAW_SECOND = Text("disagreement.withdraw_second", "Withdraw the second entry")
KEEP_SECOND_ENTRY = Text(
    "disagreement.keep_second_entry", "Keep the second entry, and withdraw the first"
)
KEEP_SECOND_VERSION = Text("disagreement.keep_second_version", "Keep the second version")
KEEP_SECOND_WITHDRAWAL = Text(
    "disagreement.keep_second_withdrawal", "Keep the second version, which withdraws the entry"
)
SECOND_NOT_FOUND_FAILED = Text(
    "disagreement.second_not_found_failed", "One failure: untick 'found failed' in the second entry"
)

# About the ship's entry
SHIP_HEADING = Text("disagreement.ship_heading", "The ship's entry")
WITHDRAW_SHIP = Text("disagreement.withdraw_ship", "Withdraw the ship's entry")
KEEP_SHIP_ENTRY = Text(
    "disagreement.keep_ship_entry", "Keep the ship's entry, and withdraw the office's"
)
KEEP_SHIP_VERSION = Text("disagreement.keep_ship_version", "Keep the ship's version")
KEEP_SHIP_WITHDRAWAL = Text(
    "disagreement.keep_ship_withdrawal", "Keep the ship's version, which withdraws the entry"
)
SHIP_NOT_FOUND_FAILED = Text(
    "disagreement.ship_not_found_failed", "One failure: untick 'found failed' in the ship's entry"
)

# About the office's entry
OFFICE_HEADING = Text("disagreement.office_heading", "The office's entry")
WITHDRAW_OFFICE = Text("disagreement.withdraw_office", "Withdraw the office's entry")
KEEP_OFFICE_ENTRY = Text(
    "disagreement.keep_office_entry", "Keep the office's entry, and withdraw the ship's"
)
KEEP_OFFICE_VERSION = Text("disagreement.keep_office_version", "Keep the office's version")
KEEP_OFFICE_WITHDRAWAL = Text(
    "disagreement.keep_office_withdrawal", "Keep the office's version, which withdraws the entry"
)
OFFICE_NOT_FOUND_FAILED = Text(
    "disagreement.office_not_found_failed",
    "One failure: untick 'found failed' in the office's entry",
)

# The record of a ruling
RULING_SUBJECT = Text("disagreement.ruling_subject", "{title} ({entry})")
RULING_SUBJECT_OF_TWO = Text("disagreement.ruling_subject_of_two", "{title} ({first}; {second})")
RULED_ENTRY = Text("disagreement.ruled_entry", "{place}, {date}, by {author}")
