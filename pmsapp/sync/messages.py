"""What the exchange of packages says to its users."""

from pmsapp.i18n.message import Plural, Text

# A file that cannot be read.
NO_PACKAGE = Text(
    "sync.no_package", "It is not a pmsapp package. If it came zipped, unzip it first."
)
TOO_LARGE = Text("sync.too_large", "It is larger than the limit of {megabytes} MB.")
UNPACKS_TOO_LARGE = Text(
    "sync.unpacks_too_large", "Unpacked, it is larger than the limit of {megabytes} MB."
)
DAMAGED = Text(
    "sync.damaged",
    "It is damaged or has been altered. Ask for a new package, which will hold all that this did.",
)
WRONG_SIGNATURE = Text(
    "sync.wrong_signature",
    "Its signature is wrong, so it is damaged or has been altered. Ask for a new package, which "
    "will hold all that this did. If the ship's key was replaced, she must unpack the new start "
    "file first.",
)
NEWER_FORMAT = Text(
    "sync.newer_format",
    "It has format {found}, and this program reads formats up to {newest}. Install the newer "
    "pmsapp here. Or send a package from here: the answer will be in a format that you can read.",
)
WRONG_COLUMNS = Text(
    "sync.wrong_columns", "Its table '{table}' does not have the columns of its format."
)
BAD_VALUE = Text("sync.bad_value", "Its table '{table}' has a bad value in the column '{name}'.")
BAD_FIELD = Text("sync.bad_field", "It has a bad value for '{name}'. {cause}")
UNKNOWN_TABLE = Text("sync.unknown_table", "It has a table that is not part of its format.")
BROKEN_CHAIN = Text(
    "sync.broken_chain", "A correction in its table '{table}' does not follow the row it corrects."
)
BREAKS_RULE = Text("sync.breaks_rule", "It breaks a rule of the database: {cause}.")

# A file that is in the wrong place.
OWN_KEY = Text("sync.own_key", "It brings a key of its own. Only a start file for a ship may.")
FOR_THE_SHIP = Text("sync.for_the_ship", "It is addressed to the ship. Send it there.")
FOR_THE_OFFICE = Text("sync.for_the_office", "It is addressed to the office. Send it there.")
ANOTHER_COPY = Text(
    "sync.another_copy",
    "It belongs to the exchange between '{ship}' and her office. This copy of {own} is not part "
    "of that exchange.",
)
NEEDS_START_FILE = Text(
    "sync.needs_start_file",
    "It belongs to the exchange between '{ship}' and her office, and is addressed to the ship. A "
    "new copy needs its start file first.",
)
UNKNOWN_COPY = Text(
    "sync.unknown_copy",
    "It belongs to the exchange between '{ship}' and her office. This database has not enrolled "
    "that copy.",
)
ANOTHER_SHIP = Text("sync.another_ship", "It has entries for another ship.")
HOLDS_OTHER_DATA = Text(
    "sync.holds_other_data",
    "It starts a copy for '{ship}', and this database holds other data. Unpack it into a new "
    "database.",
)
START_WITHOUT_EQUIPMENT = Text(
    "sync.start_without_equipment", "It is a start file without equipment. Ask for a new one."
)
OLD_START_FILE = Text(
    "sync.old_start_file", "It is an old start file. This copy has had later packages."
)
NEW_START_FILE = Text(
    "sync.new_start_file",
    "It is a new start file, which replaces this copy's key and keeps its entries. Take it only "
    "if the office has told you about it.",
)
LOST_MACHINE = Text(
    "sync.lost_machine", "The ship has entries for the machine '{name}', which the office has lost."
)
LOST_PART = Text(
    "sync.lost_part", "The ship has entries for the part '{name}', which the office has lost."
)
LOST_JOB = Text(
    "sync.lost_job", "The ship has entries for the job '{name}', which the office has lost."
)
AFTER_A_RESTORE = Text(
    "sync.after_a_restore",
    "This happens when the office's database is put back to an older copy. The entries are safe "
    "on board. The office should restore a newer copy, or see 'After a restore' in "
    "docs/admin/ship-copy.md.",
)
REFUSED = Text("sync.refused", "{file} is refused. {cause}")

# Enrolling.
NOT_ENROLLED = Text("sync.not_enrolled", "{ship} has no copy of her own yet. Enrol her first.")
ENROLLED_ALREADY = Text(
    "sync.enrolled_already",
    "{ship} is enrolled already. A new start file replaces her key, and the office then refuses "
    "her packages until she has unpacked it.",
)
NO_SUCH_FORMAT = Text("sync.no_such_format", "Choose a format from 1 to {newest}.")

# What a package brought.
FROM_SHIP = Text("sync.from_ship", "Package {number:plain} from {ship} is unpacked.")
FROM_OFFICE = Text("sync.from_office", "Package {number:plain} from the office is unpacked.")
REPEATED_FROM_SHIP = Text(
    "sync.repeated_from_ship",
    "Package {number:plain} from {ship} was unpacked before. Nothing changed.",
)
REPEATED_FROM_OFFICE = Text(
    "sync.repeated_from_office",
    "Package {number:plain} from the office was unpacked before. Nothing changed.",
)
NEW_ENTRIES = Plural("sync.new_entries", "It has {count} new entry.", "It has {count} new entries.")
NEW_PHOTOS = Plural("sync.new_photos", "It has {count} new photo.", "It has {count} new photos.")
NEW_EQUIPMENT = Text("sync.new_equipment", "It has the office's equipment and schedules.")
COMPLETED = Plural(
    "sync.completed",
    "{count} entry has gained values that an older release could not take.",
    "{count} entries have gained values that an older release could not take.",
)
OUT_OF_STEP = Text(
    "sync.out_of_step",
    "The two logbooks differ, for example after a restore from a backup. The next packages carry "
    "everything, which fixes that.",
)

# What an older release cannot take.
SHIP_IS_OLDER = Text(
    "sync.ship_is_older",
    "As far as the office knows, {ship} runs an older release of pmsapp, which reads packages of "
    "format {number}. What it cannot take is held back, and is sent after her upgrade.",
)
OFFICE_IS_OLDER = Text(
    "sync.office_is_older",
    "As far as this copy knows, the office runs an older release of pmsapp, which reads packages "
    "of format {number}. What it cannot take is held back, and is sent after its upgrade.",
)
MACHINES_LACKING = Plural(
    "sync.machines_lacking",
    "Her release lacks {count} machine: {names:some}.",
    "Her release lacks {count} machines: {names:some}.",
)
JOBS_LACKING = Plural(
    "sync.jobs_lacking",
    "Her release lacks {count} job, so her due list never shows it: {names:some}.",
    "Her release lacks {count} jobs, so her due list never shows them: {names:some}.",
)
DUE_LATER = Plural(
    "sync.due_later",
    "Her release may show {count} job as due later than the office does: {names:some}.",
    "Her release may show {count} jobs as due later than the office does: {names:some}.",
)
JOB_ON_MACHINE = Text("sync.job_on_machine", "{job} ({machine})")
ENTRIES_HELD_BACK = Plural(
    "sync.entries_held_back", "{count} entry is held back.", "{count} entries are held back."
)
VALUES_HELD_BACK = Plural(
    "sync.values_held_back",
    "{count} value of {name:column} is held back.",
    "{count} values of {name:column} are held back.",
)
SETTINGS_HELD_BACK = Text(
    "sync.settings_held_back", "Her release does not follow these settings: {names:columns}."
)
