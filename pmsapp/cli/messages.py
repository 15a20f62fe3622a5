"""What the commands that look after a database say of their results."""

from pmsapp.i18n.message import Plural, Text

CREATED = Text("command.created", "Created the database {database}.")
KEPT_ASIDE = Text("command.kept_aside", "The database as it was is kept in {path}.")
UP_TO_DATE = Text("command.up_to_date", "The database is up to date (format {format}).")
UPGRADED = Text("command.upgraded", "Upgraded from format {before} to {after}.")
HAS_FAULTS = Text("command.has_faults", "The database {database} has faults.")
NO_FAULTS = Text("command.no_faults", "No faults found in {database}.")
BACKUP_WRITTEN = Text("command.backup_written", "Wrote {path} ({size:size}).")
BACKUP_SOUND = Text("command.backup_sound", "The backup is sound.")
RESTORED = Text("command.restored", "Restored {database}.")
BACKUP_HOLDS = Plural(
    "command.backup_holds",
    "It has {count} ship, and {rows} rows in all, as of {made_at:moment}.",
    "It has {count} ships, and {rows} rows in all, as of {made_at:moment}.",
)
ADD_OVERWRITE = Text("command.add_overwrite", "Or add --overwrite.")
UNSETTLED = Plural(
    "command.unsettled",
    "Warning: the logbook has {count} disagreement. An import refuses hours that contradict "
    "each other and entries that have no place, so settle it first.",
    "Warning: the logbook has {count} disagreements. An import refuses hours that contradict "
    "each other and entries that have no place, so settle them first.",
)
IS_THE_DATABASE = Text(
    "command.is_the_database", "{path} is the database itself. Give another name."
)
CANNOT_WRITE = Text("command.cannot_write", "Cannot write {path}: {cause}.")
DEMO_LOADED = Text("command.demo_loaded", "The simulated fleet is in {database}")
DEMO_WAS_LOADED = Text("command.demo_was_loaded", "The simulated fleet is already in {database}")
NO_HTTPS = Text(
    "command.no_https",
    "Warning: without an HTTPS proxy (--proxy), passwords cross the network unencrypted.",
)
