"""What the logbook says about the entries and photos that it is given."""

from pmsapp.i18n.message import Plural, Text

# Which entry a row is
ID_OF_ANOTHER_SHIP = Text(
    "logbook.id_of_another_ship",
    "This id belongs to another ship's entry. Correct the ship, or give the row another id.",
)
SAME_ENTRY_TWICE = Text("logbook.same_entry_twice", "An earlier row is this same entry. Keep one.")
IDENTICAL_ROW = Text(
    "logbook.identical_row",
    "This row is identical to an earlier one. Both count. Withdraw one if it is a mistake.",
)
FILES_DISAGREE = Text(
    "logbook.files_disagree",
    "Another file of this import has this entry with other values. Keep one. If they are two "
    "entries, put them in one file or give each an id.",
)
STAYS_CORRECTED = Text(
    "logbook.stays_corrected", "The entry said this before it was corrected. It stays corrected."
)
STAYS_WITHDRAWN = Text(
    "logbook.stays_withdrawn",
    "This entry was withdrawn, and stays withdrawn. To enter the row again, give it an id of its "
    "own.",
)
NOTHING_TO_WITHDRAW = Text(
    "logbook.nothing_to_withdraw", "No stored entry matches this row. It is kept as withdrawn."
)
WITHDRAWAL_DIFFERS = Text(
    "logbook.withdrawal_differs",
    "The entry stored for this day says something else. To withdraw it, give the row as it was "
    "imported, or its id.",
)
POSSIBLE_DUPLICATE = Text(
    "logbook.possible_duplicate",
    "The logbook has another such entry on this day. Both count. Withdraw one if it is wrong.",
)
OTHER_POSITION = Text(
    "logbook.other_position",
    "This looks like a stored entry with another position. Both now count. If they are one entry, "
    "import the old row with {withdrawn:column} set to 'yes'.",
)
OTHER_DATE = Text(
    "logbook.other_date",
    "This looks like the stored entry of {date} with another date. Both now count. If they are "
    "one entry, import the old row with {withdrawn:column} set to 'yes'.",
)

# What a correction changes
CORRECTS_ENTRY = Text("logbook.corrects_entry", "This corrects the entry of {date}.")
VALUE_CHANGED = Text(
    "logbook.value_changed", "The value of {name:column} changes from {old} to {new}."
)
VALUE_ADDED = Text(
    "logbook.value_added", "The value of {name:column} was empty, and becomes {new}."
)
VALUE_REMOVED = Text(
    "logbook.value_removed", "The value of {name:column} was {old}, and becomes empty."
)
NAME_CHANGED = Text("logbook.name_changed", "The name in {name:column} changes.")
SWITCHED_ON = Text("logbook.switched_on", "The value of {name:column} changes from no to yes.")
SWITCHED_OFF = Text("logbook.switched_off", "The value of {name:column} changes from yes to no.")
QUOTED = Text("logbook.quoted", "'{text}'")

# Running hours
DAY_HAS_HIGHER_READING = Text(
    "logbook.day_has_higher_reading",
    "This day already has a reading of {hours:hours}. If that one is wrong, correct it in the "
    "logbook.",
)
BELOW_PREVIOUS = Text(
    "logbook.below_previous",
    "{hours:hours} on {date} is below the previous reading, {other_hours:hours} on {other_date}. "
    "Correct the hours or the date.",
)
ABOVE_NEXT = Text(
    "logbook.above_next",
    "{hours:hours} on {date} is above the next reading, {other_hours:hours} on {other_date}. "
    "Correct the hours or the date.",
)
TOO_FAR_FROM_PREVIOUS = Text(
    "logbook.too_far_from_previous",
    "{hours:hours} on {date} is {rise_h:hours} more than the previous reading, "
    "{other_hours:hours} on {other_date}. A machine can run at most {most_h:hours} in that time. "
    "Correct the hours or the date.",
)
TOO_FAR_FROM_NEXT = Text(
    "logbook.too_far_from_next",
    "{hours:hours} on {date} is {rise_h:hours} less than the next reading, {other_hours:hours} on "
    "{other_date}. A machine can run at most {most_h:hours} in that time. Correct the hours or "
    "the date.",
)
DISAGREES_WITH_ENTRY = Text(
    "logbook.disagrees_with_entry",
    "{hours:hours} on {date} does not agree with an entry of {other_hours:hours} on {other_date} "
    "({kind}). Correct the hours or the date of one of them.",
)
OLD_METER_TOO_LOW = Text(
    "logbook.old_meter_too_low",
    "The old meter cannot have ended at {ended_h:hours}, because it showed {hours:hours} on "
    "{date}. Correct one of them.",
)
IF_METER_REPLACED = Text(
    "logbook.if_meter_replaced",
    "If the meter was replaced, give {replaced_meter_h:column} with the new meter's first reading.",
)
TOTAL_WITH_OLD_METERS = Text(
    "logbook.total_with_old_meters",
    "With the earlier meters, the {hours:hours} of {date} is {total_h:hours} in all.",
)
BREAKS_STORED_ENTRY = Text(
    "logbook.breaks_stored_entry",
    "With this change, a stored entry ({kind}) would be wrong. {fault}",
)
DATED_IN_FUTURE = Text("logbook.dated_in_future", "This is dated in the future.")
FAILURE_WITHOUT_READINGS = Text(
    "logbook.failure_without_readings",
    "This machine has no readings yet, so the failure is kept but not fitted.",
)
FAILURE_BEFORE_LOG = Text(
    "logbook.failure_before_log",
    "This is before the log starts at {start_h:hours}, so it is kept but not fitted. If the "
    "records are complete from an earlier time, set the machine's {log_from_h:column}.",
)
INSTALLED_BEYOND_HOURS = Text(
    "logbook.installed_beyond_hours",
    "The machine has run {now_h:hours}, not {installed_h:hours}. Correct this, or import its "
    "newer hours with it.",
)
INSTALLED_AHEAD_OF_READINGS = Text(
    "logbook.installed_ahead_of_readings",
    "The machine has run {now_h:hours}, not {installed_h:hours}. This counts once a reading "
    "reaches it.",
)

# Photos
PHOTO_TOO_LARGE = Text(
    "logbook.photo_too_large", "The photo has over {millions} million pixels. Make it smaller."
)
NOT_A_PHOTO = Text(
    "logbook.not_a_photo",
    "This is not a whole JPEG or PNG picture. Send the file itself, not a form.",
)
TOO_MANY_PHOTOS = Plural(
    "logbook.too_many_photos",
    "A report takes at most {count} photo.",
    "A report takes at most {count} photos.",
)
