"""What the advice says, apart from the notes that an analysis stores."""

from pmsapp.i18n.message import Text

# Added to a stored note.
NOT_ANALYSED = Text("review.not_analysed", "This job has not been analysed yet.")
CHANGED_SINCE_KEPT = Text(
    "review.changed_since_kept",
    "The analysis saw no reason to change the interval, but it has been changed since.",
)
SAVING_HAS_NO_FIGURE = Text(
    "review.saving_has_no_figure",
    "The log leaves the number of failures too unsure to give one figure for the saving.",
)
RAISES_COST = Text(
    "review.raises_cost", "This interval group raises long-run cost, so approval needs an override."
)
OUTDATED = Text(
    "review.outdated", "The equipment, a setting or a kept interval has changed since this advice."
)
RUN_OPTIMISE = Text("review.run_optimise", "Run 'pms optimise'.")

# The rule on intervals longer than the maker's.
CALENDAR_ONLY = Text(
    "interval.calendar_only",
    "An interval of {interval_h:hours} is not allowed, because the job goes by the calendar alone.",
)
LONGER_BUT_CRITICAL = Text(
    "interval.longer_but_critical",
    "{interval_h:hours} is longer than the maker's {maker_h:hours}. That is not allowed for a "
    "critical part.",
)
LONGER_IN_WARRANTY = Text(
    "interval.longer_in_warranty",
    "{interval_h:hours} is longer than the maker's {maker_h:hours}. That is not allowed in "
    "warranty.",
)
LONGER_THAN_LIMIT = Text(
    "interval.longer_than_limit",
    "{interval_h:hours} is longer than the maker's {maker_h:hours}, and longer than the job's "
    "limit of {longest_h:hours}.",
)
LONGER_WITHOUT_REFERENCE = Text(
    "interval.longer_without_reference",
    "{interval_h:hours} is longer than the maker's {maker_h:hours}. That needs a reference to "
    "the agreement of the maker or the class society.",
)
REVERTED = Text(
    "interval.reverted", "{ship}, {engine}, {job}: the maker's interval applies again. {fault}"
)
FIX_THE_ROW = Text("interval.fix_the_row", "Correct or remove the row.")
IMPORTED_BEFORE = Text(
    "interval.imported_before",
    "This row was imported before, and the interval has since been changed to "
    "{current_h:hours}. That interval stays. To go back, give the row a new reference.",
)
CURRENT_ALREADY = Text("interval.current_already", "This is the current interval already.")
JOB_RETIRED = Text("interval.job_retired", "This job is no longer in service on this machine.")

ABOUT_JOB = Text("approval.about_job", "{engine}, {job}: {fault}")
HELD_FOR_COST = Text(
    "approval.held_for_cost",
    "{place:commas}: this interval group is held back, because it raises long-run cost.",
)
HELD_AS_REJECTED = Text(
    "approval.held_as_rejected",
    "{place:commas}: this interval group is held back, because it was rejected.",
)
SAY_WHY_REJECTED = Text("approval.say_why_rejected", "Say why the advice is rejected.")
NO_ADVICE_YET = Text("approval.no_advice_yet", "There is no advice to approve yet.")
CHANGED_SINCE_SHOWN = Text(
    "approval.changed_since_shown",
    "The advice, the current intervals or the decision have changed since the page was shown. "
    "Look at them as they are now.",
)
EQUIPMENT_CHANGED = Text(
    "approval.equipment_changed",
    "The equipment, a setting or a kept interval has changed since the last analysis, for "
    "{engines}.",
)
LOG_CHANGED = Text("approval.log_changed", "New log entries change the advice for {engines}.")
